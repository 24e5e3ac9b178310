//! `bit-matrix`: many breadth-first searches at once, one in each bit of a row.
//!
//! Row v holds the sources that have reached v. A level ORs the rows of v's in-neighbours into it,
//! and the bits that it gains are the pairs that lie that many hops apart (Nakao, Murai and Sato,
//! HPC Asia 2020). Columns are independent, so a block of them is a unit. A block takes O(m) row
//! operations a level, and a worker holds two rows a vertex.
//!
//! A pair is credited to its row, the vertex that is reached. For [`OutputPlan::PerVertex`] the layout is
//! therefore reversed.

mod cpu;
mod gpu;
mod level;
mod rows;

pub(super) use cpu::{BitMatrix, worker as cpu_worker};
pub use gpu::SELF_TEST;
pub(super) use gpu::workers as device_workers;
pub(super) use rows::histogram as split_by_rows;

use super::{Accumulator, OutputPlan};
use crate::paths::reordered::ReorderedGraph;
use crate::util::simd::set_bits;

/// The most bits that the columns of `sources` can come to hold. In an undirected graph they do,
/// which saves the level that would find nothing new.
fn capacity(reordered: &ReorderedGraph, sources: &[u32]) -> u64 {
    sources.iter().map(|&source| reordered.order.component_range(source).len() as u64).sum()
}

/// Records that the sources in `words`, the first of which is number `first` of its unit, are
/// `hops` from `v`.
#[inline(always)]
fn place(
    goal: &OutputPlan,
    accumulator: &mut Accumulator,
    first: usize,
    v: u32,
    words: &[u64],
    hops: usize,
) {
    for (index, &word) in words.iter().enumerate() {
        set_bits(word)
            .for_each(|bit| goal.place(accumulator, first + 64 * index + bit, v, hops as u64));
    }
}
