//! The kernels of the bit matrix (bit-parallel BFS, or MS-BFS).
//!
//! Row v of a *matrix* has one bit for each source of a block: whether that source has reached v. A
//! row is `width` 64-bit words, and adjacent threads take adjacent words.

registry! {
    /// Starts a block of `count` sources, with one thread per word of `matrix`.
    ///
    /// `column_of` numbers each row among all sources, and the block starts at number `first`. A
    /// source's row gets its own bit. The spare bits from `count` on are set in every row, so that a
    /// row which all sources have reached is all ones.
    BITS_INIT = bits_init(width, first, count; column_of, matrix);

    /// One level of the BFS over one tile of arcs, with one thread per word of each segment:
    ///
    /// ```text
    /// after[v] = own[v] | before[u] | ...     for the arcs u → v of the segment
    /// ```
    ///
    /// A thread stops reading once its word is full. `own` and `before` are slabs of the same matrix,
    /// and may be one buffer. If the top bit of `rows[s]` is set, other segments share the row, and
    /// the result is ORed in atomically; `after` must then hold no bit that `own` lacks.
    ///
    /// `counts` has two 64-bit values per level, which grow by the bits gained and by the words of
    /// `before` that were read. The launch does nothing if the level before gained none, so spare
    /// levels can be recorded ahead. `level` is at least 1. If `by_row` is 1, the first word of each
    /// row's record in `sums` grows by the bits that it gained.
    BITS_OR = bits_or(width, level, by_row; rows, starts, targets, before, own, after, counts, sums);

    /// Adds one level to the sums of each row, with one thread per row.
    ///
    /// A record is 8 words: the bits g just gained, the pairs, the greatest distance, a spare word,
    /// the 64-bit sum of the distances, and the sum of their reciprocals as a wide float. It takes
    /// g pairs at distance `hops`, and sets g to 0.
    BITS_SUM = bits_sum(hops; sums);

    /// Adds the set bits among the first `len` 64-bit words of `matrix` to the 64-bit value
    /// `counts[level]`, which measures bandwidth. Thread `t` takes words `t`, `t + threads`, and so
    /// on: at most 64 of them.
    BITS_COUNT = bits_count(len, level; matrix, counts);
}
