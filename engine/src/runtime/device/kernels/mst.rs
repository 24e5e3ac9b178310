//! The kernels of Borůvka's algorithm.
//!
//! An edge is four words: the trees a and b that it joins, its arc and its weight. Edges compare by
//! weight and then by arc. The length of a list of edges is an entry in `counts`, so that the host
//! can record several rounds without learning it. A tree's entry in `parents` is all ones until the
//! tree joins another.

registry! {
    /// One of the three stages that find each tree's lightest edge.
    ///
    /// Thread t offers edge t to both of its trees, if `t < counts[length]`. Two 32-bit minima stand
    /// in for one of 64 bits:
    ///
    /// ```text
    /// stage 0:  weights[a]  = min(weights[a], weight)
    /// stage 1:  arcs[a]     = min(arcs[a], arc)        if weight = weights[a]
    /// stage 2:  partners[a] = b                        if also arc = arcs[a]
    /// ```
    MST_LIGHTEST = mst_lightest(stage, length; edges, counts, weights, arcs, partners);

    /// Hooks each tree onto its partner.
    ///
    /// Thread t does nothing if `hooked_in[t]` is above 0, or `partners[t]` is all ones. Of two trees
    /// that have picked each other the lower stays a root, and resets its `weights` and `arcs` to all
    /// ones. Any other tree sets `parents[t] = partners[t]` and `hooked_in[t] = round`, adds 1 to
    /// `counts[hooks]`, and keeps its entry in `arcs` for good: that edge is in the forest.
    MST_HOOK = mst_hook(round, hooks; partners, weights, arcs, parents, hooked_in, counts);

    /// Pointer jumping. If `hooked_in[t] = round`, thread t moves `parents[t]` up by 31 steps, or to
    /// the root. Whatever another thread writes meanwhile is an ancestor too, so a launch divides
    /// every depth by at least 32.
    MST_JUMP = mst_jump(round; hooked_in, parents);

    /// Contracts a list of edges.
    ///
    /// If `t < counts[length]`, thread t replaces each end of edge t of `before` by its entry in
    /// `parents`, unless that is all ones. If the ends then differ, it appends the edge to `after`,
    /// whose length is `counts[new_length]`. The order is unspecified.
    MST_CONTRACT = mst_contract(length, new_length; parents, before, after, counts);
}
