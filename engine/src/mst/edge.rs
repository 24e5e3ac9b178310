//! Edges between trees, and how they are merged when trees join.

use std::hint::select_unpredictable;

use bytemuck::{Pod, Zeroable};

/// The logarithm of the pairs of trees that a [`Merger`] remembers.
const SLOT_BITS: u32 = 13;

/// An edge between two trees.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub struct Edge {
    /// The trees.
    pub ends: [u32; 2],
    /// 32 bits that order its weight, above its index among the graph's arcs. No two are equal.
    pub key: u64,
}

/// Drops the edges within a tree, and most of those that a lighter one runs beside.
///
/// It remembers where it last saw each pair of trees, in a table small enough for the L1 cache.
/// A pair that it has forgotten keeps two edges, which costs time and changes no result.
pub struct Merger(Box<[u32; 1 << SLOT_BITS]>);

impl Default for Merger {
    fn default() -> Self {
        Self(Box::new([0; 1 << SLOT_BITS]))
    }
}

impl Merger {
    /// Renumbers the ends of `edges`, merges them at the front, and tells how many are left.
    #[inline(always)]
    pub fn merge(&mut self, edges: &mut [Edge], renumber: impl Fn(u32) -> u32) -> usize {
        for edge in edges.iter_mut() {
            let [a, b] = edge.ends.map(&renumber);
            edge.ends = [a.min(b), a.max(b)];
        }
        let mut kept = 0;
        for next in 0..edges.len() {
            let edge = edges[next];
            let pair: u64 = bytemuck::cast(edge.ends);
            let slot = &mut self.0
                [(pair.wrapping_mul(0x9e37_79b9_7f4a_7c15) >> (64 - SLOT_BITS)) as usize];
            edges[kept] = edge;
            let seen = kept.min(*slot as usize);
            let place = select_unpredictable(
                bytemuck::cast::<_, u64>(edges[seen].ends) == pair,
                seen,
                kept,
            );
            edges[place].key = edges[place].key.min(edge.key);
            *slot = place as u32;
            kept += usize::from((place == kept) & (edge.ends[0] != edge.ends[1]));
        }
        kept
    }
}
