//! The kernels of the Voronoi method: block-asynchronous Bellman-Ford, and the bounds that find a
//! region's 1-center.
//!
//! A *node* is a vertex, or takes some of a hub's arcs. A *block* is [`GROUP`](super::GROUP)
//! consecutive nodes of one region, and the work of one workgroup.
//!
//! A *label* is four words: a 64-bit distance, a word that is 0 at a source and else all ones, and
//! the source's number. Labels compare in that order, and all ones is no label.
//!
//! `regions` has 12 words per region:
//!
//! | word | name | meaning |
//! |---|---|---|
//! | 0 | `latest` | the last round that changed one of its labels |
//! | 1 | `kibibytes` | the memory traffic of its active blocks so far |
//! | 2 | `phase` | 0 in a search toward a client, 1 in one from a site, 2 before the first, 3 after the last |
//! | 3 | `tries` | the sites that may still be tried |
//! | 4, 5 | `first_block`, `end_block` | its blocks |
//! | 6 | `source` | the node at which the search starts |
//! | 7 | `center` | the local index of the best site so far |
//! | 8, 9 | `radius` | that site's eccentricity |
//! | 10, 11 | `bound` | the lower bound on the eccentricity of `source` |
//!
//! A region has *settled* after `round` if `latest < round`.

registry! {
    /// One round of label correcting, over one tile of blocks.
    ///
    /// Workgroup b takes block `first + b`, in the direction `min(phase, directions - 1)`. Its entry
    /// e = `directions · b + direction` in `headers` is four words: the start and end of its list in
    /// `predecessors`, its region, and its traffic in KiB. Its node i has the arcs from
    /// `starts[GROUP · e + i]` to the next start. An arc is its tail, a 64-bit length and a spare word.
    ///
    /// The block is in the frontier if a predecessor p has `changed[2p + (round - 1) % 2] = round - 1`.
    /// Otherwise it does nothing. It writes to `after`, for each node v:
    ///
    /// ```text
    /// label[v] = min(before[v], before[u] + length(u, v) for each arc u → v)
    /// ```
    ///
    /// But first it repeats that step in workgroup memory, up to 64 times, over the leading arcs of
    /// each node that lie within the block: at most 4. If a label has changed, it notes `round` in
    /// `changed` and in its region's `latest`. Every block must be its own predecessor, which keeps
    /// `before` and `after` equal outside the frontier.
    VORONOI_RELAX = voronoi_relax(first, directions, round; headers, predecessors, starts, arcs, before, after, changed, regions);

    /// Reduces each block of a search that has settled to one candidate for the next source.
    ///
    /// Thread t takes node t, whose region is `owners[t / GROUP]`. Its entry in `members` is a 64-bit
    /// bound, its local index, and its roles: 1 for a site plus 2 for a client. The block's entry in
    /// `candidates` becomes the least of these, compared like labels, or all ones:
    ///
    /// ```text
    /// phase 0, per site:    (bound, index, t)         after bound = max(bound, distance)
    /// phase 1, per client:  (!distance, !index, t)    and the source's bound becomes all ones
    /// ```
    ///
    /// It then clears the node's label in both `labels` and `copies`.
    VORONOI_REDUCE = voronoi_reduce(round; owners, regions, labels, copies, members, candidates);

    /// Starts the next search of each region that has settled, or ends its searches.
    ///
    /// Workgroup r takes region r, and the least of its blocks' `candidates`:
    ///
    /// - after phase 0, the site with the least bound is tried, if that is below `radius`;
    /// - after phase 1, `center` and `radius` are updated from the farthest client. It is the next
    ///   source, unless its distance equals `bound` or no try is left;
    /// - in phase 2, the first search starts from `source`.
    ///
    /// A new source gets its label in `labels`, and its block counts as changed in `round`.
    VORONOI_ADVANCE = voronoi_advance(round; candidates, members, regions, labels, changed);
}
