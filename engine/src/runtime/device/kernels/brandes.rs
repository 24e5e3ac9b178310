//! The kernels of Brandes's algorithm.

registry! {
    /// Lowers `zeros`, toward the fewest arcs of length zero on any shortest path. Threads, segments,
    /// arcs and `changed` are as in [`LANES_RELAX`](super::LANES_RELAX). An arc into a row is *tight* in a lane when its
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
