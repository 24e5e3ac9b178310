//! The kernels of the bit matrix (MS-BFS).

registry! {
    /// Starts a block of the bit matrix. `matrix` has rows of `width` 64-bit words and a thread for
    /// each word. Row `r` becomes zero but for bit `column_of[r] - first`, if that difference,
    /// taken modulo 2^32, is below `count`.
    BITS_INIT = bits_init(width, first, count; column_of, matrix);

    /// One level of the bit matrix over one tile of arcs. Thread `t` takes 64-bit word `t % width`
    /// of segment `s = t / width`. It ORs that word of the rows `targets[starts[s]..starts[s + 1]]`
    /// of `before` into row `rows[s] & 0x7fff_ffff` of `after`: atomically if the top bit of
    /// `rows[s]` is set, else by a plain store that replaces the word.
    ///
    /// It does nothing once the block is finished: when `level >= 2` and the 64-bit values
    /// `counts[level - 1]` and `counts[level - 2]` are equal, or when `counts[level - 1]` equals
    /// `full_low + 2^32 * full_high`. `level` is at least 1.
    BITS_OR = bits_or(width, level, full_low, full_high; rows, starts, targets, counts, before, after);

    /// Adds the set bits among the first `len` 64-bit words of `matrix` to the 64-bit value
    /// `counts[level]`. Thread `t` takes words `t`, `t + threads`, and so on: at most 64 of them.
    BITS_COUNT = bits_count(len, level; matrix, counts);
}
