//! The kernels of Borůvka's algorithm.

registry! {
    /// Offers edge `t`, four words `[a, b, arc, weight]`, to the trees `a` and `b`. Stage 0 lowers a
    /// tree's entry in `weights` to its least weight. Stage 1 lowers that in `arcs` to its least
    /// arc of that weight. Stage 2 sets that in `partners` to the other end of that edge.
    MST_LIGHTEST = mst_lightest(stage; edges, weights, arcs, partners);

    /// Maps both ends of edge `t` of `before` through `renumbering`. If they then differ, it is
    /// appended to `after`, whose length is `counts[piece]`. The order is unspecified.
    MST_MERGE = mst_merge(piece; renumbering, before, after, counts);
}
