//! The kernels for sums within a radius. Distances are those of `lanes.rs`, and wide floats and
//! records those of `brandes.rs`. The radius is inclusive, finite, and has the words `low` and `high`.

registry! {
    /// Makes each distance beyond the radius infinite, and its record zero, with one thread per value.
    RADIUS_CLIP = radius_clip(wide, low, high; distances, records);

    /// Sums each lane's distances to the targets within the radius. The source of lane i is row i,
    /// which is left out. Threads take chunks of rows as in `LANES_SUM`, and distances are shifted
    /// right by `shift` bits once they have been compared with the radius.
    ///
    /// `targets` has 4 words per row: its demand as a wide float, 1 if it is a target, and a spare
    /// word. Thread `t` writes 12 words from `sums[12 * t]` on: the sum in 3 words, the number of
    /// targets, the greatest distance in 2 words, and three wide floats:
    ///
    /// ```text
    /// Σ demand / d  for d > 0        Σ demand        Σ demand · d
    /// ```
    RADIUS_REACH = radius_reach(wide, lanes, len, chunk, low, high, shift; distances, targets, sums);

    /// Sums opportunities, each times its decay. Thread `t` takes origin `o = t % origins`, and `chunk`
    /// of the `len` destinations from `chunk * (t / origins)` on. The distance to destination i is
    /// value number `o * origin_stride + i * stride`.
    ///
    /// ```text
    /// totals[t] = Σ opportunities[i] · p((R − d) / R)     for the destinations with d ≤ R
    /// ```
    ///
    /// The polynomial p has so many `terms`, whose `coefficients` start at the lowest power. With
    /// more than one, R is above 0. All these numbers are wide floats.
    RADIUS_TOTALS = radius_totals(wide, origins, origin_stride, len, stride, chunk, low, high, terms; distances, opportunities, coefficients, totals);
}
