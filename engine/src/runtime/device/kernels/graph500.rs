//! The kernels of the Graph500 searches, for graphs whose arcs go both ways.
//!
//! A tile's segment s holds arcs `starts[s]..starts[s + 1]` of vertex `rows[s]`. A hub has many
//! segments, and they all run in one launch. `degrees` has each vertex's arcs, in a unit that keeps
//! their sum within 32 bits. Each level or round has a *record* of counters, from which the next
//! launches decide what to do, so that the host can record many ahead.

registry! {
    /// Starts a level of breadth-first search: its frontier is what the last level has seen.
    ///
    /// `seen`, `visited` and `frontier` have a bit per vertex. Thread t takes word t:
    ///
    /// ```text
    /// frontier = seen & !visited        visited = seen
    /// ```
    ///
    /// The level's record is three words from `parents[record]` on, just after the last level's, so
    /// that one readback fetches the tree and the records. The launch adds the frontier's vertices to
    /// the first word and their `degrees` to the second. It sets the third, the unexplored arcs, to
    /// the last level's third less its second.
    BFS_ADVANCE = bfs_advance(record; degrees, seen, visited, frontier, parents);

    /// One level of direction-optimizing breadth-first search, over one tile.
    ///
    /// With the record `[vertices, arcs, unexplored]` at `parents[record]`, it does nothing if
    /// `vertices` is 0, and goes bottom-up if `arcs > max(unexplored / alpha, least_arcs)`.
    ///
    /// - Top-down, thread t takes every `lanes`th arc u → v of segment `t / lanes`, if u is in
    ///   `frontier`.
    /// - Bottom-up, thread t takes segment t of a vertex v that is not in `seen`, and stops at its
    ///   first neighbour u in `frontier`.
    ///
    /// Whoever first sets v's bit in `seen` sets `parents[v] = u`. There are `lanes` threads per
    /// segment either way.
    BFS_EXPAND = bfs_expand(lanes, record, alpha, least_arcs; rows, starts, targets, frontier, seen, parents);

    /// Starts a round of Δ-stepping: picks its frontier.
    ///
    /// Round i of a batch has the record `[least, arcs, earlier, Δ]` at `records[4i]`; `index` is i.
    /// Δ is that of the record before, doubled if that had `arcs < earlier / 16`. `earlier` is the
    /// sum of that record's `arcs` and `earlier`. Thread 0 stores both.
    ///
    /// Thread v does nothing unless v is *pending*: `distances[v] < expanded[v]`. Then:
    ///
    /// ```text
    /// if distances[v] - least < Δ:  expanded[v] = distances[v], expanded_in[v] = round, arcs += degrees[v]
    /// otherwise:                    the next record's least = min(least, distances[v])
    /// ```
    SSSP_SELECT = sssp_select(round, index; degrees, distances, expanded, expanded_in, records);

    /// Relaxes the arcs of a round's frontier, over one tile. An arc is its target and its weight.
    ///
    /// Thread t takes every `lanes`th arc u → v of segment `t / lanes`, if `expanded_in[u] = round`:
    ///
    /// ```text
    /// distances[v] = min(distances[v], expanded[u] + weight)      capped at 2^32 - 1
    /// ```
    ///
    /// Each distance that it lowers also lowers `least` in record `index + 1`.
    SSSP_EXPAND = sssp_expand(lanes, round, index; rows, starts, arcs, expanded, expanded_in, distances, records);

    /// Finds the tree from the final distances, over one tile. Threads are as in [`SSSP_EXPAND`].
    ///
    /// A thread lowers `parents[v]` to the first of its neighbours u for which
    ///
    /// ```text
    /// distances[u] + weight = distances[v]    and    expanded_in[u] < expanded_in[v]
    /// ```
    ///
    /// The vertex that gave v its distance passes both tests, and the second keeps edges of weight
    /// 0 from closing a cycle.
    SSSP_PARENTS = sssp_parents(lanes; rows, starts, arcs, distances, expanded_in, parents);

    /// Relaxes the arcs that the host lists, for a search that several devices or ranks share.
    ///
    /// Task `t / lanes` is four words `[first, end, distance, u]`. Thread t takes every `lanes`th of
    /// the arcs `first..end`. If `distance` plus its weight, capped at 2^32 - 1, lowers its target's
    /// entry in `distances`, it appends the three words `[target, that sum, u]` to `paths`, which has
    /// `count[0]` such entries.
    SSSP_RELAX = sssp_relax(lanes; tasks, targets, weights, distances, paths, count);
}
