//! Brandes's algorithm level by level, for any graph.
//!
//! By hops, a BFS counts the paths as it finds the distances. By lengths, Bellman-Ford finds the
//! distances, more rounds give each vertex its depth in the shortest-path DAG, and the paths are
//! counted one depth at a time. Dependencies are then accumulated from the deepest level back.

use std::sync::Arc;

use super::state::{BrandesBlock, DeviceVertices};
use crate::Result;
use crate::analysis::centrality::reduced_graph::ReducedGraph;
use crate::paths::multi_source::lanes::gpu::block::{Lanes, Summing};
use crate::paths::multi_source::lanes::gpu::rounds::Rounds;
use crate::paths::multi_source::lanes::gpu::segments::Segments;
use crate::runtime::device::kernels::{
    BRANDES_ACCUMULATE, BRANDES_BFS, BRANDES_COUNT, BRANDES_DEPTH, BRANDES_ZEROS,
};
use crate::runtime::device::{Buffer, Device, Queue};

/// The arcs of the graph, both ways. In an undirected graph they are the same.
#[derive(Clone)]
pub struct DeviceArcs {
    incoming: Arc<Segments>,
    outgoing: Arc<Segments>,
}

impl DeviceArcs {
    pub fn new(device: &dyn Device, reduced: &ReducedGraph, words: usize) -> Result<Self> {
        let (graph, upload) =
            (&reduced.reordered, |arcs| Segments::new(device, arcs, words).map(Arc::new));
        let incoming = upload(graph.incoming())?;
        let outgoing =
            if graph.is_directed() { upload(graph.outgoing())? } else { Arc::clone(&incoming) };
        Ok(Self { incoming, outgoing })
    }
}

/// One worker's means of counting by levels.
pub struct Levels {
    arcs: DeviceArcs,
    vertices: usize,
    zero_ties: usize,
    /// For the distances, the zeros and the depths, each of which takes its own number of rounds.
    rounds: [Rounds; 3],
    /// In a weighted graph. By hops, a vertex's depth is its distance.
    depths: Option<Buffer>,
}

impl Levels {
    pub fn new(
        device: &dyn Device,
        reduced: &ReducedGraph,
        arcs: DeviceArcs,
        widest: Lanes,
    ) -> Result<Self> {
        let (vertices, is_weighted) =
            (reduced.multiplicities.len(), reduced.reordered.outgoing().weights().is_some());
        Ok(Self {
            arcs,
            vertices,
            zero_ties: reduced.has_zeros.into(),
            rounds: [Rounds::new(device)?, Rounds::new(device)?, Rounds::new(device)?],
            depths: is_weighted.then(|| device.allocate(vertices * widest.count)).transpose()?,
        })
    }

    /// Fills the records of `state`, which are zero.
    pub fn count<'a>(
        &'a self,
        queue: &mut Queue<'a>,
        state: &'a BrandesBlock,
        vertices: &'a DeviceVertices,
        lanes: Lanes,
    ) -> Result<()> {
        let deepest = self.forward(queue, state, vertices, lanes, |_| Ok(()))?;
        self.backward(queue, state, vertices, lanes, deepest)
    }

    /// The buffers of both passes.
    fn buffers<'a>(
        &'a self,
        state: &'a BrandesBlock,
        vertices: &'a DeviceVertices,
    ) -> [&'a Buffer; 5] {
        let BrandesBlock { block, records, zeros, .. } = state;
        let depths = self.depths.as_ref().unwrap_or(&block.distances);
        [&block.distances, zeros, depths, &vertices.demands, records]
    }

    /// Finds the distances and counts the paths. Returns the greatest depth. By lengths, `prune`
    /// runs between the two, and may make distances infinite.
    pub fn forward<'a>(
        &'a self,
        queue: &mut Queue<'a>,
        state: &'a BrandesBlock,
        vertices: &'a DeviceVertices,
        lanes: Lanes,
        prune: impl FnOnce(&mut Queue<'a>) -> Result<()>,
    ) -> Result<usize> {
        let Some(depths) = &self.depths else {
            return self.breadth_first(queue, state, vertices, lanes);
        };
        let (incoming, buffers) = (&self.arcs.incoming, self.buffers(state, vertices));
        incoming.bellman_ford(queue, &state.block, lanes, &self.rounds[0])?;
        prune(queue)?;
        let deepest = self.find_depths(queue, state, depths, lanes)?;
        (0..=deepest).try_for_each(|level| {
            incoming.record(queue, &BRANDES_COUNT, lanes, &[level, self.zero_ties], &buffers)
        })?;
        queue.count_bytes(self.pass_bytes(lanes, deepest + 1));
        Ok(deepest)
    }

    /// Accumulates the dependencies, from the `deepest` level back.
    pub fn backward<'a>(
        &'a self,
        queue: &mut Queue<'a>,
        state: &'a BrandesBlock,
        vertices: &'a DeviceVertices,
        lanes: Lanes,
        deepest: usize,
    ) -> Result<()> {
        let (outgoing, buffers) = (&self.arcs.outgoing, self.buffers(state, vertices));
        for level in (0..deepest).rev() {
            outgoing.record(
                queue,
                &BRANDES_ACCUMULATE,
                lanes,
                &[level, self.zero_ties],
                &buffers,
            )?;
        }
        queue.count_bytes(self.pass_bytes(lanes, deepest));
        Ok(())
    }

    /// Finds the distances and the counts by hops. Returns the greatest distance.
    fn breadth_first<'a>(
        &'a self,
        queue: &mut Queue<'a>,
        state: &'a BrandesBlock,
        vertices: &'a DeviceVertices,
        lanes: Lanes,
    ) -> Result<usize> {
        let (BrandesBlock { block, records, .. }, incoming, rounds) =
            (state, &self.arcs.incoming, &self.rounds[0]);
        block.init(queue, lanes, &block.distances)?;
        let buffers = [&vertices.demands, &rounds.changed, &block.distances, records];
        let levels = rounds.run(queue, self.vertices, |queue, round| {
            incoming.record(queue, &BRANDES_BFS, lanes, &[round.number, round.flag], &buffers)
        })?;
        // A vertex reads its arcs at every level until it is reached, which takes half of them.
        let scans = incoming.scan_bytes(lanes) * levels / 2;
        queue.count_bytes(
            (levels + 1) * incoming.visit_bytes(lanes) + scans + self.record_bytes(lanes),
        );
        Ok(levels.saturating_sub(1))
    }

    /// Finds the zeros if they are needed, and the depths. Returns the greatest depth.
    fn find_depths<'a>(
        &'a self,
        queue: &mut Queue<'a>,
        state: &'a BrandesBlock,
        depths: &'a Buffer,
        lanes: Lanes,
    ) -> Result<usize> {
        let (BrandesBlock { block, zeros, .. }, incoming, n) =
            (state, &self.arcs.incoming, self.vertices);
        let ([_, for_zeros, for_depths], narrow) = (&self.rounds, Lanes { words: 1, ..lanes });
        let mut rounds = 0;
        if self.zero_ties == 1 {
            block.init(queue, narrow, zeros)?;
            let buffers = [&block.distances, zeros, &for_zeros.changed];
            rounds += 1 + for_zeros.run(queue, n, |queue, round| {
                incoming.record(queue, &BRANDES_ZEROS, lanes, &[round.flag], &buffers)
            })?;
        }
        queue.fill(depths, n * lanes.count, 0)?;
        let buffers = [&block.distances, zeros, &for_depths.changed, depths];
        rounds += 1 + for_depths.run(queue, n, |queue, round| {
            incoming.record(queue, &BRANDES_DEPTH, lanes, &[round.flag, self.zero_ties], &buffers)
        })?;
        queue.count_bytes(rounds * (incoming.visit_bytes(lanes) + 2 * incoming.scan_bytes(lanes)));
        let by_lane = block.sum(queue, narrow, depths, Summing::default())?;
        Ok(by_lane.iter().map(|stats| stats.greatest as usize).max().unwrap_or(0).min(n))
    }

    /// About the bytes of a pass over so many `levels`. A warp reads a vertex's arcs at each depth
    /// that one of its lanes has there.
    fn pass_bytes(&self, lanes: Lanes, levels: usize) -> usize {
        let arcs = &self.arcs.incoming;
        levels * arcs.visit_bytes(lanes)
            + levels.isqrt().min(lanes.count) * arcs.scan_bytes(lanes)
            + self.record_bytes(lanes)
    }

    /// About the bytes of records in one pass: each vertex's own, and those over the arcs of the DAG.
    /// By hops that is about a third of all arcs; by lengths, ties are rare.
    fn record_bytes(&self, lanes: Lanes) -> usize {
        let dag_arcs =
            if self.depths.is_some() { self.vertices } else { self.arcs.incoming.arcs / 3 };
        lanes.scattered_bytes(self.vertices + 2 * dag_arcs)
    }
}
