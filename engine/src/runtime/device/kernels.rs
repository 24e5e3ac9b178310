//! The catalogue of kernels: the contract between jobs and backends.
//!
//! Every kernel takes `threads`, then its [`Kernel::params`], all `u32`, then its
//! [`Kernel::buffers`]. In WGSL the first two make the uniform struct at binding 0 and buffers
//! follow from binding 1. In CUDA they are the arguments, in that order.
//!
//! A 64-bit value is two words, low one first, at an even index.

/// The threads in a workgroup or block.
pub const GROUP: u32 = 256;

/// The name and signature of a kernel.
#[derive(Debug, PartialEq, Eq)]
pub struct Kernel {
    /// The name of its WGSL file and of its CUDA function.
    pub name: &'static str,
    /// The names of its scalar parameters, after `threads`. At most 15.
    pub params: &'static [&'static str],
    /// The names of its buffers. At most 8.
    pub buffers: &'static [&'static str],
}

macro_rules! registry {
    ($($(#[$doc:meta])* $constant:ident = $name:ident($($param:ident),*; $($buffer:ident),*);)*) => {
        $($(#[$doc])* pub static $constant: Kernel = Kernel {
            name: stringify!($name),
            params: &[$(stringify!($param)),*],
            buffers: &[$(stringify!($buffer)),*],
        };)*

        /// Every kernel.
        pub static ALL: &[&Kernel] = &[$(&$constant),*];
    };
}

registry! {
    /// Thread `t` sets word `t` of `words` to `value`.
    FILL = fill(value; words);

    /// One round of a Voronoi partition over one step of arcs. A *claim* is four words: a 64-bit
    /// distance, a word that is 0 at a center and else all ones, and a region. Claims compare in
    /// that order, and all ones is no claim. An arc is its tail and the two words of its length.
    ///
    /// Thread `t` takes segment `first + t`, whose row no other thread has. It lowers the row in
    /// `after` to the least of its claim in `before` and those that its arcs extend from there,
    /// and sets `latest[0]` to `round` if that is a change. It does nothing once
    /// `latest[0] + 1 < round`.
    CLAIMS_RELAX = claims_relax(first, round; rows, starts, arcs, before, after, latest);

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

    /// Offers edge `t`, four words `[a, b, arc, weight]`, to the trees `a` and `b`. Stage 0 lowers a
    /// tree's entry in `weights` to its least weight. Stage 1 lowers that in `arcs` to its least
    /// arc of that weight. Stage 2 sets that in `partners` to the other end of that edge.
    MST_LIGHTEST = mst_lightest(stage; edges, weights, arcs, partners);

    /// Maps both ends of edge `t` of `before` through `renumbering`. If they then differ, it is
    /// appended to `after`, whose length is `counts[piece]`. The order is unspecified.
    MST_MERGE = mst_merge(piece; renumbering, before, after, counts);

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

    /// Lowers `zeros`, toward the fewest arcs of length zero on any shortest path. Threads, segments,
    /// arcs and `changed` are as in [`LANES_RELAX`]. An arc into a row is *tight* in a lane when its
    /// length plus its other end's distance is the row's finite distance. The row's number falls to
    /// that of the other end of each tight arc, plus 1 if its length is zero.
    PATHS_ZEROS = paths_zeros(wide, lanes, first, round; rows, starts, arcs, distances, zeros, changed);

    /// Raises `depths`, toward the most arcs on any path that counts: each row's to 1 more than that
    /// of the other end of each *step*. A step is a tight arc over which [`PATHS_ZEROS`] would give
    /// the row's number. Unless `ranked` is 1, no length is zero and `zeros` is taken to be all 0.
    PATHS_DEPTH = paths_depth(wide, lanes, first, round, ranked; rows, starts, arcs, distances, zeros, changed, depths);

    /// Counts shortest paths, in the lanes whose depth is `level`. `records` has 4 *big* numbers for
    /// each distance. A big number is a mantissa, 0 or from 2^30 to below 2^31, and a signed power
    /// of two. The first, the count, becomes 1 at the source, and elsewhere gains the counts over
    /// the row's steps. The second becomes the row's mass over that count.
    PATHS_COUNT = paths_count(wide, lanes, first, level, ranked; rows, starts, arcs, distances, zeros, depths, masses, records);

    /// Walks back, in the lanes whose depth is `level`, over the steps *out of* each row. From
    /// each other end, the row's third number gains the second and third, and its fourth gains the
    /// mass and the fourth.
    PATHS_BACK = paths_back(wide, lanes, first, level, ranked; rows, starts, arcs, distances, zeros, depths, masses, records);

    /// Thread `t` writes 5 big numbers to `scores`: over the lanes, the sums of betweenness and
    /// stress, each times its lane's entry in `sources`; the sums of their squares; and for a
    /// vertex, its fourth number in the lane whose source it is.
    ///
    /// If `edges` is 0 they are those of vertex `first + t`, where it is not the source: its count
    /// times its third and fourth numbers. Otherwise `ends` has 4 words for each thread: an arc's
    /// two ends and its 64-bit length. They are what [`PATHS_BACK`] sends over it, times the count
    /// of the end that gains; if `edges` is 2, in whichever direction it is a step.
    PATHS_SCORE = paths_score(wide, lanes, first, edges, ranked; ends, distances, zeros, masses, sources, records, scores);
}
