//! The kernels of the Graph500 searches.

registry! {
    /// A top-down level of one search, over one tile. `frontier` and `seen` have a bit for each
    /// vertex. Thread `t` takes every `lanes`th arc of segment `s = t / lanes`, from arc `t % lanes`
    /// on, if `rows[s]` is in `frontier`. Whoever first sets a target's bit in `seen` makes
    /// `rows[s]` its entry in `parents`.
    BFS_TOP_DOWN = bfs_top_down(lanes; rows, starts, targets, frontier, seen, parents);

    /// A bottom-up level. Unless `rows[t]` is in `seen`, thread `t` seeks a target of segment `t`
    /// in `frontier`. Whoever first sets the row's bit in `seen` makes that target its parent.
    BFS_BOTTOM_UP = bfs_bottom_up(; rows, starts, targets, frontier, seen, parents);

    /// Task `t / lanes` is four words `[first, end, distance, u]`. Thread `t` takes every `lanes`th
    /// of the arcs `first..end`, from `t % lanes` on. If `distance` plus its weight, capped at
    /// 2^32 - 1, lowers its target's entry in `distances`, the three words `[target, that sum, u]`
    /// are appended to `paths`, which has `count[0]` such entries.
    SSSP_RELAX = sssp_relax(lanes; tasks, targets, weights, distances, paths, count);
}
