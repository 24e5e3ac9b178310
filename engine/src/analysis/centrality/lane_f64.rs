//! SIMD arithmetic on rows of `f64`, with one lane per source of a batch. A mask has one bit per
//! lane.

use super::reduced_graph::ReducedGraph;
use crate::util::simd::{Isa, Vec512};

/// `K` vectors of eight lanes each.
pub type Row<const K: usize> = [Vec512; K];

/// What dependency accumulation keeps at a vertex v, per source s: one row for betweenness and one
/// for stress. With t ranging over the targets that shortest paths reach through v, and μ a
/// vertex's multiplicity,
///
/// ```text
/// betweenness = Σ μ(s) · μ(t) · σ(v, t) / σ(s, t)        stress = Σ μ(s) · μ(t) · σ(v, t)
/// ```
///
/// Before the term of t = v is added, σ(s, v) times these is the dependency of s on v.
pub type BackwardTerms<const K: usize> = [Row<K>; 2];

/// Builds a row from an expression for its vector `k`. A closure might not be inlined.
macro_rules! lines {
    ($k:ident => $line:expr) => {{
        let mut row = [Vec512::ZERO; K];
        for ($k, line) in row.iter_mut().enumerate() {
            *line = $line;
        }
        row
    }};
}

/// The bits in one `lane` of `row`.
#[inline(always)]
pub fn lane<const K: usize>(row: &Row<K>, lane: usize) -> u64 {
    row[lane / 8].0[lane % 8]
}

#[inline(always)]
pub fn set<const K: usize>(row: &mut Row<K>, lane: usize, value: f64) {
    row[lane / 8].0[lane % 8] = value.to_bits();
}

/// The multiplicity of each lane's source.
pub fn source_multiplicities<const K: usize>(reduced: &ReducedGraph, sources: &[u32]) -> Row<K> {
    let mut row = [Vec512::ZERO; K];
    for (lane, &source) in sources.iter().enumerate() {
        set(&mut row, lane, reduced.multiplicities[source as usize].into());
    }
    row
}

/// The lanes of `mask`, and zero in the others.
#[inline(always)]
pub fn keep<const K: usize>(isa: impl Isa, mask: u32, a: &Row<K>) -> Row<K> {
    lines!(k => isa.keep64(mask >> (8 * k), a[k]))
}

#[inline(always)]
pub fn add<const K: usize>(isa: impl Isa, a: &Row<K>, b: &Row<K>) -> Row<K> {
    lines!(k => isa.add(a[k], b[k]))
}

#[inline(always)]
pub fn mul<const K: usize>(isa: impl Isa, a: &Row<K>, b: &Row<K>) -> Row<K> {
    lines!(k => isa.mul(a[k], b[k]))
}

#[inline(always)]
pub fn times<const K: usize>(isa: impl Isa, a: &Row<K>, factor: f64) -> Row<K> {
    mul(isa, a, &[Vec512::of_f64(factor); K])
}

/// `a + b` in the lanes of `mask`, and `a` in the others.
#[inline(always)]
pub fn add_where<const K: usize>(isa: impl Isa, mask: u32, a: &Row<K>, b: &Row<K>) -> Row<K> {
    add(isa, a, &keep(isa, mask, b))
}

/// The dot product of the first rows, and that of the second.
#[inline(always)]
pub fn dots<const K: usize>(isa: impl Isa, a: [&Row<K>; 2], b: &BackwardTerms<K>) -> [f64; 2] {
    let (mut first, mut second) = (isa.mul(a[0][0], b[0][0]), isa.mul(a[1][0], b[1][0]));
    for k in 1..K {
        first = isa.add(first, isa.mul(a[0][k], b[0][k]));
        second = isa.add(second, isa.mul(a[1][k], b[1][k]));
    }
    isa.sums(first, second)
}

/// The sum of all lanes, and the sum of their squares if that is `wanted`.
#[inline(always)]
pub fn sum_and_squares<const K: usize>(isa: impl Isa, row: &Row<K>, wanted: bool) -> [f64; 2] {
    let mut sums = [Vec512::ZERO; 2];
    for &line in row {
        sums[0] = isa.add(sums[0], line);
        if wanted {
            sums[1] = isa.add(sums[1], isa.mul(line, line));
        }
    }
    isa.sums(sums[0], sums[1])
}

/// One step of dependency accumulation, over an arc that stands for `multiple` paths: adds
/// `multiple` times its head's terms `from` to its tail's terms `to`, in the lanes of `mask`.
/// Returns the arc's dependency over all lanes, given the path `counts` at its tail.
#[inline(always)]
pub fn propagate_back<const K: usize>(
    isa: impl Isa,
    mask: u32,
    (to, counts): (&mut BackwardTerms<K>, &Row<K>),
    from: &BackwardTerms<K>,
    multiple: f64,
) -> [f64; 2] {
    let mut arc_dependencies = [Vec512::ZERO; 2];
    for k in 0..K {
        let weights = isa.keep64(mask >> (8 * k), Vec512::of_f64(multiple));
        for kind in 0..2 {
            let terms = isa.mul(from[kind][k], weights);
            to[kind][k] = isa.add(to[kind][k], terms);
            arc_dependencies[kind] = isa.add(arc_dependencies[kind], isa.mul(terms, counts[k]));
        }
    }
    isa.sums(arc_dependencies[0], arc_dependencies[1])
}

/// Adds one pair of betweenness and stress to another.
#[inline(always)]
pub fn gather(to: &mut [f64; 2], dependency: [f64; 2]) {
    *to = [to[0] + dependency[0], to[1] + dependency[1]];
}
