//! The inner loops of one level of bit-parallel BFS on the CPU.

use std::ops::Range;

use crate::graph::Adjacency;
use crate::util::simd::{Isa, Vec512, prefetch, set_bits};

/// The prefetch distance, in arcs.
pub const AHEAD: usize = 128;

/// With fewer rows than this, both matrices stay in a core's own cache and prefetches only cost.
pub const CACHED_ROWS: usize = 4096;

/// A visitor for the bits that a level sets.
pub trait RowVisit {
    /// Whether [`Self::visit`] does anything.
    const IS_ACTIVE: bool = true;

    /// The sources in `fresh` are `hops` from `v`. The words of `ones` sum to their number.
    #[inline(always)]
    fn visit(&mut self, _hops: usize, _v: u32, _fresh: Vec512, _ones: Vec512) {}

    /// Visits `fresh`, and returns the population count of each of its words.
    #[inline(always)]
    fn enter(&mut self, isa: impl Isa, hops: usize, v: u32, fresh: Vec512) -> Vec512 {
        let ones = isa.ones(fresh);
        self.visit(hops, v, fresh, ones);
        ones
    }
}

impl RowVisit for () {
    const IS_ACTIVE: bool = false;
}

/// Lists the marked ones of `rows`, once each, and clears their marks. Returns their number.
#[inline(always)]
pub fn list_marked(rows: impl Iterator<Item = u32>, marks: &mut [bool], list: &mut [u32]) -> usize {
    rows.fold(0, |len, v| {
        list[len] = v;
        len + usize::from(std::mem::take(&mut marks[v as usize]))
    })
}

/// [`list_marked`] for a range, which is read 64 marks at a time.
#[inline(always)]
pub fn list_range(rows: &Range<usize>, marks: &mut [bool], list: &mut [u32]) -> usize {
    let mut len = 0;
    for (first, some) in rows.clone().step_by(64).zip(marks[rows.clone()].chunks_mut(64)) {
        let word =
            some.iter().enumerate().fold(0, |word, (bit, &mark)| word | u64::from(mark) << bit);
        some.fill(false);
        for bit in set_bits(word) {
            list[len] = (first + bit) as u32;
            len += 1;
        }
    }
    len
}

/// The OR of `row` and the rows of `v`'s neighbours.
#[inline(always)]
pub fn pulled(isa: impl Isa, arcs: &Adjacency, seen: &[Vec512], v: u32, mut row: Vec512) -> Vec512 {
    let span = arcs.span(v);
    let now = &arcs.targets()[span.clone()];
    match arcs.targets().get(span.start + AHEAD..span.end + AHEAD) {
        Some(soon) if seen.len() > CACHED_ROWS => {
            for (&u, &soon) in now.iter().zip(soon) {
                prefetch(seen, soon as usize);
                row = isa.or(row, seen[u as usize]);
            }
        }
        _ => {
            for &u in now {
                row = isa.or(row, seen[u as usize]);
            }
        }
    }
    row
}

/// Pulls all `rows` into `next`, and returns the number of new bits.
#[inline(always)]
pub fn pull(
    isa: impl Isa,
    arcs: &Adjacency,
    rows: &Range<usize>,
    [seen, next]: [&mut [Vec512]; 2],
    hops: usize,
    visit: &mut impl RowVisit,
) -> u64 {
    let mut new_bits = Vec512::ZERO;
    for v in rows.clone() {
        let row = pulled(isa, arcs, seen, v as u32, seen[v]);
        next[v] = row;
        new_bits = isa.add64(new_bits, visit.enter(isa, hops, v as u32, isa.without(row, seen[v])));
    }
    new_bits.sum()
}

/// [`pull`] for a connected, undirected graph after its first level, where the neighbours' rows
/// hold all that a row does. Returns all the bits in `next`.
#[inline(always)]
pub fn recount(
    isa: impl Isa,
    arcs: &Adjacency,
    rows: &Range<usize>,
    seen: &[Vec512],
    next: &mut [Vec512],
) -> u64 {
    let mut ones = Vec512::ZERO;
    for (v, slot) in rows.clone().zip(&mut next[rows.clone()]) {
        let row = pulled(isa, arcs, seen, v as u32, Vec512::ZERO);
        (*slot, ones) = (row, isa.add64(ones, isa.ones(row)));
    }
    ones.sum()
}

/// Adds the candidates in `next` to the `listed` rows, marks those that change, and returns the
/// number of new bits.
#[inline(always)]
pub fn commit(
    isa: impl Isa,
    listed: &[u32],
    [seen, next]: [&mut [Vec512]; 2],
    marks: &mut [bool],
    hops: usize,
    visit: &mut impl RowVisit,
) -> u64 {
    let mut new_bits = Vec512::ZERO;
    for (i, &v) in listed.iter().enumerate() {
        let soon = listed.get(i + AHEAD / 4).map_or(0, |&v| v as usize);
        prefetch(seen, soon);
        prefetch(next, soon);
        let fresh = isa.without(next[v as usize], seen[v as usize]);
        (seen[v as usize], marks[v as usize]) = (isa.or(seen[v as usize], fresh), isa.any(fresh));
        new_bits = isa.add64(new_bits, visit.enter(isa, hops, v, fresh));
    }
    new_bits.sum()
}
