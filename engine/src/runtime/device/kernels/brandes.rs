//! The kernels of Brandes's algorithm. Lanes, segments and chains are those of `lanes.rs`.
//!
//! A *wide float* is a mantissa, 0 or from 2^30 to below 2^31, and a signed power of two, so path
//! counts cannot overflow. `records` has four of them for each vertex v in each lane, all 0 at first:
//!
//! | name | is |
//! |---|---|
//! | `count` | σ(v), the number of shortest paths from the lane's source |
//! | `own_term` | `demands[v]` as a target, over σ(v) |
//! | `betweenness`, `stress` | the dependency of the source on v, divided by σ(v) |
//!
//! `demands` has two wide floats per vertex: how much it counts as a source, and as a target. After
//! degree-1 reduction, both are the number of vertices that it stands for.
//!
//! An arc u → v is *tight* in a lane when d(u) + length is the finite d(v). If `zero_ties` is 0, the
//! tight arcs are the source's shortest-path DAG. If it is 1, some lengths are zero: `zeros` then has
//! the fewest such arcs on a shortest path, and a tight arc is in the DAG only if it keeps to that.
//! A vertex's *depth* is the most arcs on a path to it in the DAG. By hops, that is its distance.

registry! {
    /// One level of a bottom-up BFS over segments, which counts paths as it goes. `wide` is 0.
    ///
    /// An unreached v with arcs from vertices at `level - 1` gets the distance `level`, and the sum
    /// of their counts. At level 0 each source gets the count 1. `changed` is as in `LANES_RELAX`.
    BRANDES_BFS = brandes_bfs(wide, lanes, first, partials, combine, level, round; rows, starts, arcs, demands, changed, distances, records);

    /// One round toward `zeros`, over segments. It needs no launch to combine hubs.
    ///
    /// ```text
    /// zeros[v] = min(zeros[v], zeros[u] + (length == 0))     for the tight arcs u → v
    /// ```
    BRANDES_ZEROS = brandes_zeros(wide, lanes, first, partials, round; rows, starts, arcs, distances, zeros, changed);

    /// One round toward `depths`, over segments. It needs no launch to combine hubs.
    ///
    /// ```text
    /// depths[v] = max(depths[v], depths[u] + 1)     for the arcs u → v of the DAG
    /// ```
    BRANDES_DEPTH = brandes_depth(wide, lanes, first, partials, round, zero_ties; rows, starts, arcs, distances, zeros, changed, depths);

    /// One level of the forward pass, over segments of incoming arcs. A thread does nothing unless
    /// its vertex v has the depth `level`. Launch the levels from 0 on.
    ///
    /// ```text
    /// σ(v) = Σ σ(u)     for the arcs u → v of the DAG; 1 at the source
    /// ```
    BRANDES_COUNT = brandes_count(wide, lanes, first, partials, combine, level, zero_ties; rows, starts, arcs, distances, zeros, depths, demands, records);

    /// One level of the backward pass (dependency accumulation), over segments of outgoing arcs. A
    /// thread does nothing unless its vertex v has the depth `level`. Launch the deepest level first.
    ///
    /// ```text
    /// betweenness[v] = Σ own_term[w] + betweenness[w]     for the arcs v → w of the DAG
    /// stress[v]      = Σ demands[w] + stress[w]
    /// ```
    BRANDES_ACCUMULATE = brandes_accumulate(wide, lanes, first, partials, combine, level, zero_ties; rows, starts, arcs, distances, zeros, depths, demands, records);

    /// The forward pass in a hierarchy, over chains of incoming arcs. An arc stands for m paths.
    ///
    /// ```text
    /// σ(v) += m · σ(u)     for the tight arcs u → v; σ is 1 at the source
    /// ```
    PHAST_COUNT = phast_count(wide, lanes, sharing, stride; chains, distances, demands, records);

    /// The backward pass in a hierarchy, over chains of outgoing arcs.
    ///
    /// ```text
    /// betweenness[v] += m · (own_term[w] + betweenness[w])     for the tight arcs v → w
    /// stress[v]      += m · (demands[w] + stress[w])
    /// ```
    PHAST_ACCUMULATE = phast_accumulate(wide, lanes, sharing, stride; chains, distances, demands, records);

    /// Sums the scores of one vertex or edge over all lanes, each times its source's demand.
    ///
    /// Thread `t` writes 5 wide floats to `scores`: betweenness, stress, the sums of their squares,
    /// and for a vertex that is some lane's source, its `stress` in that lane.
    ///
    /// If `edges` is 0 they are those of vertex `first + t`: σ(v) times its two dependencies.
    /// If `endpoints` is 1, the paths that start or end at v count too.
    ///
    /// Otherwise `ends` has 4 words for each thread: an arc's two ends v and w, and its 64-bit length.
    /// Its scores are σ(v) times w's term in the sums of `BRANDES_ACCUMULATE`, where it is in the
    /// DAG. If `edges` is 2, it is tried in both directions.
    BRANDES_SCORE = brandes_score(wide, lanes, first, edges, endpoints, zero_ties; ends, distances, zeros, demands, sources, records, scores);
}
