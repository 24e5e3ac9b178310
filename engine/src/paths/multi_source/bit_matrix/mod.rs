//! `bit-matrix`: bit-parallel BFS, also called multi-source BFS or MS-BFS (Nakao, Murai and Sato,
//! HPC Asia 2020).
//!
//! Row v of the matrix has one bit per source, set once that source has reached v. Level k computes
//!
//! ```text
//! row'[v] = row[v] | OR of row[u] over the arcs u → v
//! ```
//!
//! and the new bits are the pairs that are k hops apart. Columns are independent, so a *block* of
//! them is a unit of work. A block takes O(m) row operations per level, and a worker holds two rows
//! per vertex.
//!
//! A pair is credited to its row, which is its target. For [`OutputPlan::PerVertex`] the graph is
//! therefore reversed.

mod cpu;
mod device_csr;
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

/// Records that the sources in `words`, the first of which is number `first` of its chunk, are
/// `hops` from `v`.
#[inline(always)]
fn place(
    output_plan: &OutputPlan,
    accumulator: &mut Accumulator,
    first: usize,
    v: u32,
    words: &[u64],
    hops: usize,
) {
    for (index, &word) in words.iter().enumerate() {
        set_bits(word).for_each(|bit| {
            output_plan.place(accumulator, first + 64 * index + bit, v, hops as u64)
        });
    }
}
