//! PHAST on a device (after Delling, Goldberg, Nowatzyk and Werneck).
//!
//! The downward sweep is the same for all sources, and stays on the device. The upward search is
//! tiny, and differs: the host lists the search space of each warp's 32 sources as one chain. Only
//! the rows in those are initialised, so the block is written once and read about once per arc.
//!
//! Rows are numbered as the graph's vertices, not by their positions in the hierarchy.

use super::block::{DistanceBlock, Lanes, WARP};
use super::chains::{Batch, Sweep, piece_words, push_entry};
use super::segments::push_length;
use crate::Result;
use crate::graph::Adjacency;
use crate::paths::contraction::Hierarchy;
use crate::runtime::device::kernels::{LANES_INIT, PHAST_SWEEP, wide_float};
use crate::runtime::device::{Buffer, Device, Queue};

/// The words of one warp's upward search in one launch. On a road map that is the whole of it.
const UPWARD_WORDS: usize = 1 << 13;

/// A set of the hierarchy's arcs. Each joins a lower and a higher vertex.
#[derive(Clone, Copy, PartialEq)]
pub enum Arcs {
    Upward,
    Downward,
}

/// The order of a sweep, and so the end of each arc that it updates: from the top down the lower
/// one, and from the bottom up the higher one.
#[derive(Clone, Copy, PartialEq)]
pub enum Order {
    TopDown,
    BottomUp,
}

/// A hierarchy, and how its sweeps are laid out for a device.
#[derive(Clone, Copy)]
pub struct SweepPlan<'a> {
    pub hierarchy: &'a Hierarchy,
    /// The most lanes.
    pub widest: Lanes,
}

impl SweepPlan<'_> {
    /// The words of an arc: its other end, its length, and its paths if the hierarchy counts.
    fn stride(hierarchy: &Hierarchy, words: usize) -> usize {
        1 + words + if hierarchy.counts.multiples.is_empty() { 0 } else { 2 }
    }

    /// About the bytes of one sweep.
    pub fn bytes(hierarchy: &Hierarchy, words: usize) -> u64 {
        let arcs = hierarchy.up().arcs().max(hierarchy.down().arcs());
        4 * (3 * hierarchy.up().vertices() + Self::stride(hierarchy, words) * arcs) as u64
    }

    /// Uploads a sweep over `arcs` in this `order`.
    pub fn upload(self, device: &dyn Device, arcs: Arcs, order: Order) -> Result<Sweep> {
        let Self { hierarchy, widest: Lanes { count, words } } = self;
        let (at_lower_end, first_number) = match arcs {
            Arcs::Upward => (hierarchy.up(), hierarchy.first_upward_arc()),
            Arcs::Downward => (hierarchy.down(), 0),
        };
        // Each arc's index rides along as its weight, so that it survives the reversal.
        let indices = (0..at_lower_end.arcs() as i64).collect();
        let mut lists = Adjacency::new(
            at_lower_end.offsets().to_vec(),
            at_lower_end.targets().to_vec(),
            Some(indices),
        );
        let mut positions = Vec::from_iter(0..lists.vertices() as u32);
        if order == Order::BottomUp {
            lists = lists.reversed();
            positions.reverse();
        }
        let (vertex, lengths) =
            (hierarchy.positions.old(), at_lower_end.weights().unwrap_or_default());
        let entry = |position: u32, chain: &mut Vec<u32>| {
            push_entry(chain, vertex[position as usize], |chain| {
                for (end, index) in lists.weighted(position) {
                    chain.push(vertex[end as usize]);
                    push_length(chain, lengths[index as usize], words);
                    let paths = hierarchy.counts.multiples.get(first_number + index as usize);
                    chain.extend(paths.into_iter().flat_map(|&paths| wide_float::from_f64(paths)));
                }
            });
        };
        Sweep::new(
            device,
            &positions,
            |position| lists.neighbours(position),
            entry,
            Self::stride(hierarchy, words),
            count,
        )
    }
}

/// One worker's upward searches.
pub struct UpwardSearch<'a> {
    hierarchy: &'a Hierarchy,
    /// The rows that a downward sweep visits in several pieces, which must keep their values.
    long_rows: Vec<u32>,
    /// The rows that are initialised: as a list, and with a bit for each row.
    rows: Buffer,
    started: Buffer,
    chains: Buffer,
}

impl<'a> UpwardSearch<'a> {
    /// The bytes that one takes: whatever its lanes, and for each lane.
    pub fn bytes(vertices: usize) -> (u64, usize) {
        (5 * vertices as u64, 4 * UPWARD_WORDS.min(64 + 8 * vertices) / WARP)
    }

    pub fn new(
        device: &dyn Device,
        SweepPlan { hierarchy, widest }: SweepPlan<'a>,
    ) -> Result<Self> {
        let (down, limit) = (hierarchy.down(), device.info().buffer_words);
        let (n, stride) = (down.vertices(), SweepPlan::stride(hierarchy, widest.words));
        let is_long = |&position: &u32| 2 + stride * down.degree(position) > piece_words(limit);
        let long_rows = (0..n as u32)
            .filter(is_long)
            .map(|position| hierarchy.positions.old()[position as usize]);
        let chain_words = widest.count.div_ceil(WARP) * UPWARD_WORDS.min(64 + 8 * n);
        Ok(Self {
            hierarchy,
            long_rows: long_rows.collect(),
            rows: device.allocate(n)?,
            started: device.allocate(n.div_ceil(32))?,
            chains: device.allocate(chain_words.min(limit))?,
        })
    }

    /// Finds the distances from the `sources` of `block`: upward from each, then by `downward`.
    pub fn phast<'q>(
        &'q self,
        queue: &mut Queue<'q>,
        block: &'q DistanceBlock,
        lanes: Lanes,
        sources: &[u32],
        downward: &'q Sweep,
    ) -> Result<()> {
        // List each warp's search space, and the rows that lie in any.
        let n = self.hierarchy.up().vertices();
        let (mut local_indices, mut rows) = (vec![u32::MAX; n], self.long_rows.clone());
        let mut chains: Vec<_> = sources
            .chunks(WARP)
            .map(|some| self.chain(some, lanes.words, &mut local_indices, &mut rows))
            .collect();
        let mut started = vec![0u32; n.div_ceil(32)];
        rows.retain(|&row| {
            let (word, bit) = (&mut started[row as usize / 32], 1 << (row % 32));
            std::mem::replace(word, *word | bit) & bit == 0
        });

        queue.write(&self.rows, 0, &rows)?;
        queue.write(&self.started, 0, &started)?;
        let bytes =
            lanes.bytes(rows.len(), rows.len()) + Lanes { words: 1, ..lanes }.bytes(0, rows.len());
        queue.launch(
            &LANES_INIT,
            rows.len() * lanes.count,
            bytes,
            &lanes.params(&[1]),
            &[&self.rows, &block.sources, &block.distances],
        )?;

        // Search upward, as much of each chain at a time as the buffer holds.
        let (stride, most) = (1 + lanes.words, (self.chains.words() - 1) / chains.len() - 1);
        let mut left: Vec<_> = chains.iter_mut().map(Vec::as_mut_slice).collect();
        while left.iter().any(|chain| !chain.is_empty()) {
            let mut batch = Batch::default();
            left.iter_mut().for_each(|chain| batch.take(chain, stride, most.min(UPWARD_WORDS)));
            let (words, size) = batch.encode();
            queue.write(&self.chains, 0, &words)?;
            let warp = Lanes { count: lanes.count.min(WARP), ..lanes };
            let bytes = size.bytes(warp) + warp.bytes(0, size.entries);
            let buffers = [&self.chains, &self.started, &block.distances];
            queue.launch(
                &PHAST_SWEEP,
                lanes.count,
                bytes,
                &lanes.params(&[WARP, stride]),
                &buffers,
            )?;
        }
        downward.record(queue, &PHAST_SWEEP, lanes, 0, &[&self.started, &block.distances])
    }

    /// The upward search from `sources` as a chain: each vertex of their search space pulls from the
    /// lower ones. Its vertices are added to `rows`.
    fn chain(
        &self,
        sources: &[u32],
        words: usize,
        local_indices: &mut [u32],
        rows: &mut Vec<u32>,
    ) -> Vec<u32> {
        let (up, vertex) = (self.hierarchy.up(), |position: u32| {
            self.hierarchy.positions.old()[position as usize]
        });
        let space = self.hierarchy.upward_search_space(sources, local_indices);
        let arcs_of =
            |&below: &u32| up.weighted(below).map(move |(above, length)| (above, below, length));
        let mut arcs: Vec<_> = space.iter().flat_map(arcs_of).collect();
        // Lower vertices have later positions, and come first.
        arcs.sort_unstable_by_key(|&(above, ..)| std::cmp::Reverse(above));
        let mut chain = Vec::new();
        for into_one in arcs.chunk_by(|a, b| a.0 == b.0) {
            push_entry(&mut chain, vertex(into_one[0].0), |chain| {
                for &(_, below, length) in into_one {
                    chain.push(vertex(below));
                    push_length(chain, length, words);
                }
            });
        }
        for position in space {
            local_indices[position as usize] = u32::MAX;
            rows.push(vertex(position));
        }
        chain
    }
}
