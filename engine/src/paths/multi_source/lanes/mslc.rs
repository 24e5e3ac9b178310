//! MSLC: multi-source label correcting (Yasui, Fujisawa, Sato, Suzumura and Goto).
//!
//! 32 nearby sources share one priority queue, keyed on the least of a vertex's distances. When a
//! vertex leaves the queue, most of its other lanes are final as well. The rest are *corrected*
//! later, by scanning the vertex again.
//!
//! Corrections stay out of the heap. A vertex's *rank* is its place in the order of leaving the
//! heap, and a vertex that needs another scan sets the bit at its rank in a bitmap. The bitmap is
//! processed only at intervals, in rank order, so that one scan carries many corrections.
//!
//! On roads a batch costs about as much as three single searches. A worker holds 288 bytes per
//! vertex.

use std::marker::PhantomData;

use super::{BatchSearch, Collect, LaneParams, is_wide, relax, start};
use crate::Result;
use crate::graph::Adjacency;
use crate::paths::heap::{Heap, HeapKey};
use crate::paths::multi_source::Accumulator;
use crate::runtime::job::{CancelToken, Worker};
use crate::util::memory::Pages;
use crate::util::simd::{Isa, Lane, Vec512};

pub const BYTES_PER_VERTEX: u64 = 288;

/// The fewest arcs that the search advances by between two passes of corrections.
const STRIDE: usize = 256;

const UNRANKED: u32 = u32::MAX;

pub fn worker<'a>(arcs: &'a Adjacency, params: LaneParams<'a>) -> Result<Worker<'a, Accumulator>> {
    Ok(match is_wide(params.longest) {
        true => super::worker(params, Mslc::<u64, 4>::new(arcs)?),
        false => super::worker(params, Mslc::<u32, 2>::new(arcs)?),
    })
}

struct Mslc<'a, T, const K: usize> {
    arcs: &'a Adjacency,
    /// Infinite between searches.
    rows: Pages<[Vec512; K]>,
    /// Each vertex's distance from the nearest source.
    keys: Vec<u64>,
    ranks: Vec<u32>,
    by_rank: Vec<u32>,
    /// A bit per rank: whether that vertex's row has fallen since its last scan.
    stale: Vec<u64>,
    heap: Heap,
    lane: PhantomData<T>,
}

impl<'a, T: Lane, const K: usize> Mslc<'a, T, K> {
    fn new(arcs: &'a Adjacency) -> Result<Self> {
        let (n, rows) =
            (arcs.vertices(), Pages::filled(arcs.vertices(), [T::INFINITE.splat(); K])?);
        let (keys, ranks, stale) = (vec![u64::MAX; n], vec![UNRANKED; n], vec![0; n.div_ceil(64)]);
        Ok(Self {
            arcs,
            rows,
            keys,
            ranks,
            by_rank: Vec::new(),
            stale,
            heap: Heap::new(),
            lane: PhantomData,
        })
    }
}

impl<T: Lane, const K: usize> BatchSearch<T, K> for Mslc<'_, T, K> {
    #[inline(always)]
    fn run(
        &mut self,
        isa: impl Isa,
        sources: &[u32],
        stop: &CancelToken,
        collect: &mut impl Collect<K>,
    ) -> Result<()> {
        let Self { arcs, keys, ranks, by_rank, stale, heap, .. } = self;
        let (rows, keys, ranks, stale) =
            (&mut self.rows[..], &mut keys[..], &mut ranks[..], &mut stale[..]);
        for (lane, &source) in sources.iter().enumerate() {
            start::<T, K>(&mut rows[source as usize], lane);
            keys[source as usize] = 0;
            heap.push(HeapKey::new(0, source));
        }
        // The first word of `stale` that may have a bit.
        let mut lowest = usize::MAX;
        let mut quota = STRIDE;
        while !heap.is_empty() || lowest != usize::MAX {
            stop.check()?;
            // Advance as in Dijkstra's algorithm, for as many arcs as the last corrections took.
            let mut work = 0;
            while work < quota
                && let Some(entry) = heap.pop()
            {
                let (key, u) = (entry.distance(), entry.vertex());
                if ranks[u as usize] != UNRANKED {
                    continue;
                }
                ranks[u as usize] = by_rank.len() as u32;
                by_rank.push(u);
                work += arcs.degree(u);
                let row = rows[u as usize];
                for (v, weight) in arcs.weighted(u) {
                    let lowered = lower::<T, K>(isa, &mut rows[v as usize], &row, weight);
                    mark(stale, &mut lowest, ranks[v as usize], lowered);
                    if key + (weight as u64) < keys[v as usize] {
                        keys[v as usize] = key + weight as u64;
                        heap.push(HeapKey::new(keys[v as usize], v));
                    }
                }
            }
            // One pass of corrections. Bits that it sets in earlier words wait for the next pass.
            let (mut word, mut cost) = (std::mem::replace(&mut lowest, usize::MAX), 0);
            while word < by_rank.len().div_ceil(64) {
                if stale[word] == 0 {
                    word += 1;
                    continue;
                }
                let u = by_rank[64 * word + stale[word].trailing_zeros() as usize];
                stale[word] &= stale[word] - 1;
                cost += arcs.degree(u);
                let (row, mut behind) = (rows[u as usize], usize::MAX);
                for (v, weight) in arcs.weighted(u) {
                    let lowered = lower::<T, K>(isa, &mut rows[v as usize], &row, weight);
                    mark(stale, &mut behind, ranks[v as usize], lowered);
                }
                if behind < word {
                    lowest = lowest.min(behind);
                }
            }
            quota = STRIDE.max(cost);
        }
        // Hand over the final rows, and reset for the next batch.
        for v in by_rank.drain(..) {
            collect.vertex(isa, v, &rows[v as usize]);
            (rows[v as usize], keys[v as usize], ranks[v as usize]) =
                ([T::INFINITE.splat(); K], u64::MAX, UNRANKED);
        }
        Ok(())
    }
}

/// Relaxes one arc, and tells whether that changed a lane.
#[inline(always)]
fn lower<T: Lane, const K: usize>(
    isa: impl Isa,
    row: &mut [Vec512; K],
    from: &[Vec512; K],
    weight: i64,
) -> bool {
    let (old, mut lost) = (*row, Vec512::ZERO);
    relax(isa, row, from, T::clamped(weight as u64));
    for k in 0..K {
        // A value that falls loses its highest changed bit.
        lost = isa.or(lost, isa.without(old[k], row[k]));
    }
    isa.any(lost)
}

/// Sets the bit of a ranked vertex that has been `lowered`, without a branch.
#[inline(always)]
fn mark(stale: &mut [u64], lowest: &mut usize, rank: u32, lowered: bool) {
    let due = lowered & (rank != UNRANKED);
    let word = (rank as usize / 64).min(stale.len() - 1);
    stale[word] |= u64::from(due) << (rank % 64);
    *lowest = (*lowest).min(std::hint::select_unpredictable(due, word, usize::MAX));
}
