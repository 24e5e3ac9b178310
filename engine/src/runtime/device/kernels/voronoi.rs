//! The kernels of the Voronoi heuristic for p-center.

registry! {
    /// One round of a Voronoi partition over one step of arcs. A *claim* is four words: a 64-bit
    /// distance, a word that is 0 at a center and else all ones, and a region. Claims compare in
    /// that order, and all ones is no claim. An arc is its tail and the two words of its length.
    ///
    /// Thread `t` takes segment `first + t`, whose row no other thread has. It lowers the row in
    /// `after` to the least of its claim in `before` and those that its arcs extend from there,
    /// and sets `latest[0]` to `round` if that is a change. It does nothing once
    /// `latest[0] + 1 < round`.
    CLAIMS_RELAX = claims_relax(first, round; rows, starts, arcs, before, after, latest);
}
