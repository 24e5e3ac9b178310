//! The Voronoi partition of a whole graph on a device: one search, from all centers at once.

use super::blocks::{
    BLOCK, BlockGraph, BlockGraphBuilder, Footprint, LABEL_WORDS, LabelBuffers, RegionState,
};
use crate::Result;
use crate::graph::Adjacency;
use crate::location::voronoi::partition::VoronoiLabel;
use crate::runtime::device::{Buffer, Device, Queue};
use crate::runtime::job::WorkerContext;

/// The rounds before the first readback. They double up to [`MOST_ROUNDS`].
const FIRST_ROUNDS: u32 = 16;

const MOST_ROUNDS: u32 = 256;

/// A graph that stays on a device from one partition to the next.
pub struct Partitioner {
    graph: BlockGraph,
    node_of: Vec<u32>,
    labels: LabelBuffers,
    /// To the kernel, the whole graph is one region.
    state: Buffer,
}

impl Partitioner {
    /// Uploads the `incoming` arcs of a graph, within `memory` bytes of `device`.
    pub fn new(device: &dyn Device, memory: u64, incoming: &Adjacency) -> Result<Self> {
        let Footprint { nodes, tile_bytes } =
            Footprint::of(0..incoming.vertices() as u32, &[incoming]);
        let bytes = LabelBuffers::NODE_BYTES * nodes as u64 + tile_bytes;
        device.require_room(memory, bytes, LABEL_WORDS * nodes)?;
        let mut builder = BlockGraphBuilder::new(device, 1);
        Ok(Self {
            node_of: builder.push(0, &[incoming])?.node_of,
            graph: builder.finish()?,
            labels: LabelBuffers::new(device, nodes)?,
            state: device.holding(&[RegionState::default()])?,
        })
    }

    /// Lowers `labels` until no arc improves one. A failure leaves them as they were.
    pub fn relax(
        &self,
        device: &dyn Device,
        labels: &mut [VoronoiLabel],
        context: &mut WorkerContext,
    ) -> Result<()> {
        let mut by_node = vec![VoronoiLabel::NONE; BLOCK * self.graph.blocks()];
        self.node_of.iter().zip(&*labels).for_each(|(&node, &it)| by_node[node as usize] = it);

        // Every block counts as changed in round 0.
        let (mut queue, mut state) = (Queue::new(device, context), [RegionState::default()]);
        queue.write(self.labels.after(0), 0, &by_node)?;
        queue.write(&self.state, 0, &state)?;
        queue.fill(&self.labels.changed, 2 * self.graph.blocks(), 0)?;

        let mut done = 0;
        while state[0].latest == done {
            if done as usize > by_node.len() {
                return Err(device.wrong("the regions never settle"));
            }
            let last = done + done.clamp(FIRST_ROUNDS, MOST_ROUNDS);
            self.graph.relax(&mut queue, done + 1..last + 1, &self.labels, &self.state)?;
            queue.read(&self.state, 0, &mut state)?;
            done = last;
        }
        queue.count_bytes(1024 * state[0].kibibytes as usize);

        queue.read(self.labels.after(done), 0, &mut by_node)?;
        labels.iter_mut().zip(&self.node_of).for_each(|(it, &node)| *it = by_node[node as usize]);
        Ok(())
    }
}
