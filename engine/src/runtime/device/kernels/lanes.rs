//! The kernels of MSLC and PHAST, which keep a distance per vertex and source.

registry! {
    /// Starts a block of distances: rows of `lanes` values, each of 64 bits if `wide` is 1, else
    /// of 32. Thread `t` sets value `t` to 0 if `column_of[t / lanes] - first` is `t % lanes`,
    /// else to *infinite*: all bits but the top one.
    LANES_INIT = lanes_init(wide, lanes, first; column_of, distances);

    /// Relaxes arcs. Thread `t` takes lane `t % lanes` of segment `first + t / lanes`. An arc is its
    /// other end and a length of `1 + wide` words. `own`, `read` and `written` are offsets into
    /// `distances`, in values: the least of the row's value under `own` and of each arc's length
    /// plus its other end's value under `read` goes to the row under `written`.
    ///
    /// It sets `changed[round]` to 1 when that lowers a value, and does nothing if `round` is above
    /// 0 and `changed[round - 1]` is 0.
    LANES_RELAX = lanes_relax(wide, lanes, first, own, read, written, round; rows, starts, arcs, changed, distances);

    /// Sums a block of distances. Thread `t` takes lane `t % lanes` of 1,024 of the `len` rows, from
    /// row `1024 * (t / lanes)` on. It writes 8 words from `sums[8 * t]` on, about the finite values:
    /// their sum in 3 words, their number, the greatest in 2 words, the `f32` sum of the reciprocals
    /// of the positive ones, and 0.
    LANES_SUM = lanes_sum(wide, lanes, len; distances, sums);
}
