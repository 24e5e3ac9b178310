//! Neighbourhoods for a device.
//!
//! The host finds the neighbourhood of a block of up to 1,024 sources, by one search, and uploads
//! it as a graph of its own. The kernels for whole graphs then run on that. Neighbourhoods differ in
//! size, so buffers are allocated per block, and a block is narrowed until it fits.

use super::neighbourhood::Neighbourhood;
use super::search::LocalSearch;
use crate::Result;
use crate::graph::{Adjacency, Graph, Labels, Scale};
use crate::paths::multi_source::lanes::gpu::block::{DistanceBlock, Footprint, Lanes, WARP};
use crate::paths::multi_source::lanes::gpu::rounds::Rounds;
use crate::paths::multi_source::lanes::gpu::segments::Segments;
use crate::paths::reordered::ReorderedGraph;
use crate::runtime::device::{Device, IN_FLIGHT, Queue};
use crate::runtime::job::{Worker, WorkerContext};

/// The most sources in a block. More would share too little of their neighbourhood.
const WIDEST: usize = 1024;

/// The terms that one thread of a kernel adds up: few enough to lose less than 1e-6 by rounding.
pub const CHUNK: usize = 256;

/// A 64-bit parameter of a kernel.
pub fn words_of(value: u64) -> [usize; 2] {
    [value as u32 as usize, (value >> 32) as usize]
}

/// What a job keeps on the device, beside two distances per vertex and lane.
#[derive(Clone, Copy, Default)]
pub struct State {
    /// The words per vertex and lane: in all, and in the largest buffer.
    pub words: usize,
    pub record_words: usize,
    /// The bytes per vertex and per arc.
    pub shared_bytes: usize,
}

/// Some consecutive sources, and their neighbourhood. Lane i belongs to its vertex i.
pub struct Block<'a> {
    pub near: &'a Neighbourhood,
    /// The same neighbourhood, as a directed graph.
    pub graph: ReorderedGraph,
    pub lanes: Lanes,
    /// The rows of a buffer, with those for the partial results of hubs.
    pub rows: usize,
}

impl Block<'_> {
    /// The vertex of each lane's source.
    pub fn sources(&self) -> Vec<u32> {
        (0..self.lanes.count as u32).collect()
    }

    /// Finds the distances in every lane. Those within the radius are exact, and all others lie
    /// beyond it.
    pub fn distances(
        &self,
        device: &dyn Device,
        context: &mut WorkerContext,
    ) -> Result<DistanceBlock> {
        let arcs = Segments::new(device, self.graph.incoming(), self.lanes.words)?;
        let block = DistanceBlock::new(device, self.near.size(), 2 * self.rows, self.lanes)?;
        let rounds = Rounds::new(device)?;
        let queue = &mut Queue::new(device, context);
        block.begin(queue, &self.sources())?;
        arcs.bellman_ford(queue, &block, self.lanes, &rounds)?;
        Ok(block)
    }
}

/// Cuts the sources of a search into blocks that fit a device.
pub struct Blocks<'a> {
    device: &'a dyn Device,
    memory: u64,
    search: &'a LocalSearch,
    state: State,
    near: Neighbourhood,
    /// The sources that the next block tries to take.
    width: usize,
}

impl<'a> Blocks<'a> {
    /// The workers of `device`. `new_run` makes the function with which one of them turns the
    /// sources of a unit into a part.
    pub fn workers<P: 'a, R>(
        device: &'a dyn Device,
        memory: u64,
        search: &'a LocalSearch,
        state: State,
        new_run: impl Fn() -> R,
    ) -> Result<Vec<Worker<'a, P>>>
    where
        R: FnMut(&mut Self, &[u32], &mut WorkerContext) -> Result<P> + Send + 'a,
    {
        let worker = |_| {
            let (near, mut run) = (Neighbourhood::new(search.graph.vertices()), new_run());
            let mut blocks = Self { device, memory, search, state, near, width: WIDEST };
            // A device that is too small for the first block gets no work.
            blocks.next(&mut &search.sources[..])?;
            let grain = blocks.width.min(search.sources.len().div_ceil(IN_FLIGHT));
            let worker = Worker::new(grain.clamp(1, WARP), move |unit, context| {
                run(&mut blocks, &search.sources[unit], context)
            });
            Ok(Worker { grain: grain.max(1), ..worker })
        };
        (0..IN_FLIGHT).map(worker).collect()
    }

    /// Takes the next block off the front of `sources`, if any are left.
    pub fn next(&mut self, sources: &mut &[u32]) -> Result<Option<Block<'_>>> {
        let (whole, words) = (self.search.graph.outgoing(), 1 + usize::from(self.search.is_wide()));
        while !sources.is_empty() {
            let count = self.width.min(sources.len());
            self.near.find(whole, &sources[..count], self.search.radius);
            let graph = self.subgraph();
            let rows = [graph.incoming(), graph.outgoing()]
                .map(|arcs| Segments::rows(self.device, arcs, words));
            let rows = rows[0].max(rows[1]);
            let fitting = self.footprint(graph.outgoing(), rows, words);
            let fitting = fitting.fit(self.device, self.memory, IN_FLIGHT * WIDEST);
            // Fewer sources have a smaller neighbourhood, so even a refusal is final only for one.
            self.width = match fitting {
                Ok(fit) => fit.lanes,
                Err(error) if count == 1 => return Err(error),
                Err(_) => 1,
            };
            if self.width >= count {
                *sources = &sources[count..];

                return Ok(Some(Block {
                    near: &self.near,
                    graph,
                    lanes: Lanes { count, words },
                    rows,
                }));
            }
            self.width = self.width.max(count / 4);
        }
        Ok(None)
    }

    fn subgraph(&self) -> ReorderedGraph {
        let Neighbourhood { starts, arcs, .. } = &self.near;
        let is_weighted = self.search.graph.outgoing().weights().is_some();
        let lengths = is_weighted.then(|| arcs.iter().map(|arc| arc.length as i64).collect());
        let arcs =
            Adjacency::new(starts.clone(), arcs.iter().map(|arc| arc.head).collect(), lengths);
        let labels = Labels::counting(0, self.near.size());
        ReorderedGraph::as_numbered(&Graph::from_adjacency(arcs, true, labels, Scale::WHOLE))
    }

    /// Each worker has a graph of its own, with its arcs both ways.
    fn footprint(&self, arcs: &Adjacency, rows: usize, words: usize) -> Footprint {
        let own = (self.state.shared_bytes * (arcs.vertices() + arcs.arcs())) as u64;
        Footprint {
            shared_bytes: IN_FLIGHT as u64 * (2 * Segments::bytes(arcs, words) + own),
            lane_bytes: 4 * rows * (2 * words + self.state.words) + rows / 2 + 128,
            lane_words: (rows * self.state.record_words.max(2 * words)).max(16),
            widest: Segments::widest(arcs, words).min(WIDEST),
        }
    }
}
