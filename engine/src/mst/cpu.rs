//! The work of a round that is done for each edge, on the threads of the CPU.

use std::hint::select_unpredictable;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicU32, AtomicU64};

use rayon::prelude::*;

use super::edge::{Edge, Merger};
use super::supervertices::MinEdges;
use crate::util::simd::{AsAtomic, prefetch};

/// The prefetch distance, in edges.
const AHEAD: usize = 16;

/// Contracts the edges of `blocks`, if their trees have new numbers, and offers them to `min_edges`.
pub fn round(blocks: &mut [Vec<Edge>], renumbering: Option<&[u32]>, min_edges: &mut MinEdges) {
    let (keys, partners) = (u64::shared(&mut min_edges.keys), u32::shared(&mut min_edges.partners));
    blocks.par_iter_mut().for_each_init(Merger::default, |merger, edges| {
        if let Some(renumbering) = renumbering {
            let kept = merger.merge(edges, |tree| renumbering[tree as usize]);
            edges.truncate(kept);
        }
        // Lower each tree's key. A load spares most atomics.
        each_end(edges, keys, |[tree, _], key| {
            if key < keys[tree as usize].load(Relaxed) {
                keys[tree as usize].fetch_min(key, Relaxed);
            }
        });
    });
    // The edge that has a tree's key gives it its partner. Others write to a spare word, which
    // costs less than a branch.
    blocks.par_iter().for_each(|edges| {
        let spare = AtomicU32::new(0);
        each_end(edges, keys, |[tree, partner], key| {
            let won = key == keys[tree as usize].load(Relaxed);
            select_unpredictable(won, &partners[tree as usize], &spare).store(partner, Relaxed);
        });
    });
}

/// Calls `visit` with each edge, once from each end, having prefetched that end's entry in `keys`.
#[inline(always)]
fn each_end(edges: &[Edge], keys: &[AtomicU64], visit: impl Fn([u32; 2], u64)) {
    for (index, &Edge { ends: [a, b], key }) in edges.iter().enumerate() {
        if let Some(soon) = edges.get(index + AHEAD) {
            prefetch(keys, soon.ends[0] as usize);
            prefetch(keys, soon.ends[1] as usize);
        }
        visit([a, b], key);
        visit([b, a], key);
    }
}
