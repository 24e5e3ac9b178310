//! The priority queue of every Dijkstra-like search.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

/// A binary heap that pops the least [`HeapKey`] first. There is no decrease-key: a search pushes a
/// vertex again, and skips an entry that is no longer its vertex's best.
pub type Heap = BinaryHeap<HeapKey>;

/// A distance, a tie-break and a vertex, in one integer that compares without a branch.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct HeapKey(Reverse<u128>);

impl HeapKey {
    /// The entry for `vertex` at `distance`.
    #[inline(always)]
    pub fn new(distance: u64, vertex: u32) -> Self {
        Self::with_tie_break(distance, 0, vertex)
    }

    /// Among equal distances, the least `tie_break` comes first.
    #[inline(always)]
    pub fn with_tie_break(distance: u64, tie_break: u32, vertex: u32) -> Self {
        Self(Reverse(u128::from(distance) << 64 | u128::from(tie_break) << 32 | u128::from(vertex)))
    }

    /// The distance.
    #[inline(always)]
    pub fn distance(self) -> u64 {
        (self.0.0 >> 64) as u64
    }

    /// The tie-break.
    #[inline(always)]
    pub fn tie_break(self) -> u32 {
        (self.0.0 >> 32) as u32
    }

    /// The vertex.
    #[inline(always)]
    pub fn vertex(self) -> u32 {
        self.0.0 as u32
    }
}
