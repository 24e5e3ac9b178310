//! The 1-centers of a batch of regions, found on a device.
//!
//! The regions lie side by side as one graph, and each runs the searches that
//! [`one_center`](crate::location::voronoi::one_center) describes, at its own pace. A *cycle* is
//! some rounds of relaxation, and then two launches in which each region that has settled updates
//! its bounds and starts its next search. The host records many cycles ahead, and reads back only
//! 48 bytes per region: no distance leaves the device.

use super::blocks::{
    BLOCK, BlockGraph, BlockGraphBuilder, IDLE_BLOCK_BYTES, LABEL_WORDS, LabelBuffers, RegionState,
};
use crate::Result;
use crate::location::limit::TimeLimit;
use crate::location::voronoi::subgraph::Subgraph;
use crate::runtime::device::kernels::{VORONOI_ADVANCE, VORONOI_REDUCE};
use crate::runtime::device::{Buffer, Device, Queue};
use crate::runtime::job::WorkerContext;

// A region's phases, and a node's roles, as the kernels number them.
const FROM_SITE: u32 = 1;
const NOT_STARTED: u32 = 2;
const FINISHED: u32 = 3;
const SITE: u32 = 1;
const CLIENT: u32 = 2;

const NO_CENTER: u32 = u32::MAX;

/// The fewest cycles between readbacks: on roads, enough for most regions. The number grows by half
/// each time, up to [`MOST_CYCLES`].
const FIRST_CYCLES: u32 = 8;

const MOST_CYCLES: u32 = 64;

/// The bounds on the rounds in a cycle. Even a search of one block takes two.
const ROUNDS_PER_CYCLE: [usize; 2] = [4, 32];

/// The traffic of [`VORONOI_REDUCE`] per node: it reads two entries and writes three.
const REDUCE_BYTES: usize = 80;

/// A node's entry in `members`: a 64-bit bound, its local index and its roles.
type Member = [u32; 4];

/// Regions on a device, ready to be searched.
struct Batch {
    graph: BlockGraph,
    states: Vec<RegionState>,
    members: Vec<Member>,
    /// Each block's region.
    owners: Vec<u32>,
}

impl Batch {
    fn upload(
        device: &dyn Device,
        regions: impl Iterator<Item = Subgraph>,
        tries: u32,
    ) -> Result<Self> {
        let mut regions = regions.peekable();
        let directions = regions.peek().map_or(1, |region| region.directions().len());
        let mut builder = BlockGraphBuilder::new(device, directions);
        let (mut states, mut members, mut owners) = (Vec::new(), Vec::new(), Vec::new());
        for (number, region) in regions.enumerate() {
            let placement = builder.push(number, &region.directions())?;
            owners.resize(placement.blocks.end, number as u32);
            members.resize(BLOCK * placement.blocks.end, Member::default());
            for (vertices, role) in [(&region.sites, SITE), (&region.clients, CLIENT)] {
                for &v in vertices {
                    let [.., index, roles] = &mut members[placement.node_of[v as usize] as usize];
                    (*index, *roles) = (v, *roles | role);
                }
            }
            states.push(RegionState {
                phase: NOT_STARTED,
                tries,
                first_block: placement.blocks.start as u32,
                end_block: placement.blocks.end as u32,
                source: placement.node_of[region.farthest as usize],
                center: NO_CENTER,
                radius: region.radius,
                ..RegionState::default()
            });
        }
        Ok(Self { graph: builder.finish()?, states, members, owners })
    }
}

/// The state of the searches, for batches of up to some number of nodes.
pub struct CenterSearch<'a> {
    device: &'a dyn Device,
    labels: LabelBuffers,
    members: Buffer,
    candidates: Buffer,
}

impl<'a> CenterSearch<'a> {
    /// The bytes per node, rounded up.
    pub const NODE_BYTES: u64 = LabelBuffers::NODE_BYTES + size_of::<Member>() as u64;

    pub fn new(device: &'a dyn Device, nodes: usize) -> Result<Self> {
        Ok(Self {
            device,
            labels: LabelBuffers::new(device, nodes)?,
            members: device.allocate(4 * nodes)?,
            candidates: device.allocate(4 * nodes / BLOCK)?,
        })
    }

    /// The local index of each region's 1-center, if that is strictly better than its center; when
    /// out of time or `tries`, the best so far.
    pub fn run(
        &self,
        regions: impl Iterator<Item = Subgraph>,
        tries: usize,
        limit: &TimeLimit,
        context: &mut WorkerContext,
    ) -> Result<Vec<Option<u32>>> {
        let Self { device, labels, members, candidates } = self;
        let tries = u32::try_from(tries).unwrap_or(u32::MAX);
        let mut batch = Batch::upload(*device, regions, tries)?;
        let (regions, owners) = (&device.holding(&batch.states)?, &device.holding(&batch.owners)?);
        let (count, blocks) = (batch.states.len(), batch.graph.blocks());
        let blocks_of = |state: &RegionState| (state.end_block - state.first_block) as usize;
        let largest = batch.states.iter().map(blocks_of).fold(0, usize::max);

        let mut queue = Queue::new(*device, context);
        queue.write(members, 0, &batch.members)?;
        for copy in &labels.copies {
            queue.fill(copy, LABEL_WORDS * BLOCK * blocks, u32::MAX)?;
        }
        queue.fill(&labels.changed, 2 * blocks, 0)?;
        let advance = |round| [candidates, members, regions, labels.after(round), &labels.changed];
        let (advance_threads, advance_bytes) = (BLOCK * count, IDLE_BLOCK_BYTES * count);
        queue.launch(&VORONOI_ADVANCE, advance_threads, advance_bytes, &[1], &advance(1))?;

        // A planar region is about √blocks across, and a round takes a search one block farther.
        let [fewest, most] = ROUNDS_PER_CYCLE;
        let rounds = (fewest + largest.isqrt()).min(most) as u32;
        let (mut round, mut cycles, mut progress) = (1, 0, Progress::default());
        while batch.states.iter().any(|state| state.phase != FINISHED) && !limit.is_reached() {
            let ahead = (cycles / 2).clamp(FIRST_CYCLES, MOST_CYCLES);
            for _ in 0..ahead {
                batch.graph.relax(&mut queue, round + 1..round + rounds + 1, labels, regions)?;
                round += rounds;
                let ([even, odd], nodes) = (&labels.copies, BLOCK * blocks);
                let buffers = [owners, regions, even, odd, members, candidates];
                let most_bytes = REDUCE_BYTES * nodes;
                queue.launch_at_most(&VORONOI_REDUCE, nodes, most_bytes, &[round], &buffers)?;
                queue.count_bytes(IDLE_BLOCK_BYTES * blocks);
                let buffers = advance(round);
                queue.launch(
                    &VORONOI_ADVANCE,
                    advance_threads,
                    advance_bytes,
                    &[round],
                    &buffers,
                )?;
            }
            cycles += ahead;
            queue.read(regions, 0, &mut batch.states)?;
            // Bellman-Ford ends within a round per node, so some search must have ended by then.
            if progress.stalled_rounds(&batch.states, round) as usize > BLOCK * (largest + 1) {
                return Err(device.wrong("the searches never settle"));
            }
        }

        let mut centers = Vec::new();
        for state in &batch.states {
            let searches = 2 * tries.saturating_sub(state.tries) as usize + 1;
            let reduced = REDUCE_BYTES * BLOCK * blocks_of(state) * searches;
            queue.count_bytes(1024 * state.kibibytes as usize + reduced);
            centers.push((state.center != NO_CENTER).then_some(state.center));
        }
        Ok(centers)
    }
}

/// Notices a device on which no search ever ends.
#[derive(Default)]
struct Progress {
    /// A sum over the regions that falls whenever a search ends.
    searches_left: u64,
    /// The round after which it was last seen to change.
    round: u32,
}

impl Progress {
    /// The rounds for which no search has been seen to end, given the `states` after `round`.
    fn stalled_rounds(&mut self, states: &[RegionState], round: u32) -> u32 {
        let running = states.iter().filter(|state| state.phase != FINISHED);
        let searches_left =
            running.map(|it| 2 * u64::from(it.tries) + u64::from(it.phase != FROM_SITE)).sum();
        if searches_left != self.searches_left {
            *self = Self { searches_left, round };
        }
        round - self.round
    }
}
