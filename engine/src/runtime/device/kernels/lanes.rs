//! The kernels for distances from many sources: Bellman-Ford in lanes, and PHAST.
//!
//! `distances` has a row of `lanes` values for each vertex, one *lane* per source, and adjacent
//! threads take adjacent lanes. A value has 64 bits if `wide` is 1, else 32. *Infinite* is all bits
//! but the top one. `sources` has the row of each lane's source.
//!
//! # Segments
//!
//! A kernel over a tile gives thread `t` lane `t % lanes` of segment `s = first + t / lanes`. That is
//! the arcs `starts[s]..starts[s + 1]` of row `rows[s]`, each its other end and a length of
//! `1 + wide` words. A *hub* has several segments, all in one launch. Each has the top bit of
//! `rows[s]` set, and writes its partial result to the extra row `partials + s`. A second launch,
//! with `combine` set to 1, has one segment per hub, whose arcs lead to those extra rows.
//!
//! # Chains
//!
//! A sweep through a contraction hierarchy gives thread `t` lane `t % lanes` of chain
//! `c = t / sharing`, which is the words `chains[c]..chains[c + 1]` of `chains`. A *chain* lists
//! rows to visit in order. Each entry is a row, the number of words that follow, and its arcs, of
//! `stride` words each: the other end, the length, and for path counts a wide float. A row may
//! depend on earlier rows of its chain, but not on another chain of the same launch.
//! `sharing` is the number of consecutive threads that walk one chain.

registry! {
    /// Starts rows of distances, with one thread per value: 0 at each lane's source, and infinite
    /// elsewhere. The rows are those in `rows` if `listed` is 1, else all from 0 on.
    LANES_INIT = lanes_init(wide, lanes, listed; rows, sources, distances);

    /// One round of Bellman-Ford over segments. `read` and `written` are the offsets of the two
    /// halves of `distances`, in values, so no thread reads what another is writing:
    ///
    /// ```text
    /// written[v] = min(read[v], read[u] + length)     for the arcs u → v
    /// ```
    ///
    /// It sets `changed[round]` to 1 if that lowers a value. It does nothing if `round` is above 0
    /// and `changed[round - 1]` is 0, so spare rounds can be recorded ahead.
    LANES_RELAX = lanes_relax(wide, lanes, first, partials, combine, read, written, round; rows, starts, arcs, changed, distances);

    /// Part of PHAST's upward or downward sweep, over chains:
    ///
    /// ```text
    /// d(v) = min(d(v), d(u) + length)     for the arcs u → v
    /// ```
    ///
    /// `started` has a bit for each row. Where that is 0, the row has not been initialised, and its
    /// own value counts as infinite.
    PHAST_SWEEP = phast_sweep(wide, lanes, sharing, stride; chains, started, distances);

    /// Sums each lane's finite distances but its source's own. Thread `t` takes lane `t % lanes` of
    /// `chunk` of the `len` rows, from row `chunk * (t / lanes)` on.
    ///
    /// It writes 8 words from `sums[8 * t]` on: the sum in 3 words, the number of pairs, the greatest
    /// distance in 2 words, and if `harmonic` is 1 the sum of the positive distances' reciprocals, as
    /// a wide float.
    ///
    /// If `weighted` is 1, each row is the root of a pruned tree, and `trees` has 4 words for it: its
    /// multiplicity, a spare word, and its 64-bit height. A distance is then shifted right by `shift`
    /// bits, counts that many times, and is extended by the height for the greatest. Otherwise
    /// `shift` is 0.
    LANES_SUM = lanes_sum(wide, lanes, len, chunk, harmonic, weighted, shift; distances, sources, trees, sums);

    /// Counts 32-bit distances up to `greatest`, with one thread per value. Each bin has `copies`
    /// adjacent counters, and thread `t` adds to number `t % copies`.
    LANES_HISTOGRAM = lanes_histogram(greatest, copies; distances, bins);
}
