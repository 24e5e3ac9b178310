//! Brandes's algorithm within a radius on a device: that of the whole graph, level by level, on the
//! neighbourhood of a block of sources.
//!
//! Paths are counted once. The radii are then taken from the greatest down: each makes the
//! distances beyond it infinite, which takes those vertices out of the DAG, and runs a backward pass.

use std::cmp::Reverse;

use super::accumulator::{Accumulator, AccumulatorBuilder, TargetSums};
use super::pairs::{Pairs, Wanted};
use crate::Result;
use crate::analysis::centrality::dependency::Requested;
use crate::analysis::centrality::gpu::levels::{DeviceArcs, Levels};
use crate::analysis::centrality::gpu::state::{BrandesBlock, DeviceVertices, RECORD};
use crate::analysis::centrality::reduced_graph::ReducedGraph;
use crate::graph::EdgeList;
use crate::paths::local::LocalSearch;
use crate::paths::local::gpu::{Block, Blocks, CHUNK, State, words_of};
use crate::paths::multi_source::{DistanceStats, LANES_SELF_TEST};
use crate::runtime::device::kernels::{RADIUS_CLIP, RADIUS_REACH, wide_float};
use crate::runtime::device::{Buffer, Device, Queue, SelfTest};
use crate::runtime::job::{Sum, Worker, WorkerContext};

/// The words that one thread of [`RADIUS_REACH`] gives.
const REACH_WORDS: usize = 12;

/// Workers for the `pairs` of `search`.
pub fn workers<'a>(
    device: &'a dyn Device,
    memory: u64,
    search: &'a LocalSearch,
    pairs: &'a Pairs,
) -> Result<Vec<Worker<'a, Accumulator>>> {
    // Path counts take a record, a depth and a number of zeros.
    let state = match pairs.wanted.paths() {
        true => State { words: RECORD + 2, record_words: RECORD, shared_bytes: 80 },
        false => State { shared_bytes: 16, ..State::default() },
    };
    Blocks::workers(device, memory, search, state, || {
        let mut accumulator = AccumulatorBuilder::new(search.graph.outgoing(), pairs);
        move |blocks: &mut Blocks<'a>, mut sources: &[u32], context: &mut WorkerContext| {
            while let Some(block) = blocks.next(&mut sources)? {
                let run = BlockRun { device, search, pairs, block };
                if pairs.wanted.paths() {
                    run.count_paths(context, &mut accumulator)?;
                } else {
                    let found = run.block.distances(device, context)?;
                    run.sum_distances(context, &found.distances, &mut accumulator)?;
                }
            }
            Ok(accumulator.take())
        }
    })
}

struct BlockRun<'a> {
    device: &'a dyn Device,
    search: &'a LocalSearch,
    pairs: &'a Pairs,
    block: Block<'a>,
}

impl BlockRun<'_> {
    fn count_paths(
        &self,
        context: &mut WorkerContext,
        accumulator: &mut AccumulatorBuilder,
    ) -> Result<()> {
        let (&Self { device, pairs, .. }, Block { near, lanes, rows, .. }) = (self, &self.block);
        let (reduced, lanes, cells) = (self.as_reduced(), *lanes, near.size() * lanes.count);
        let demands = near.vertices.iter().map(|&v| pairs.demands(v));
        let vertices =
            DeviceVertices::with_demands(device, &reduced, demands, pairs.wanted.endpoints)?;
        let levels =
            Levels::new(device, &reduced, DeviceArcs::new(device, &reduced, lanes.words)?, lanes)?;
        let state = BrandesBlock::new(device, &reduced, &vertices, [*rows, 2 * rows], lanes)?;
        let (sources, buffers) = (self.block.sources(), [&state.block.distances, &state.records]);
        let clip = |radius: u64| {
            let [low, high] = words_of(radius);
            [lanes.words - 1, low, high].map(|word| word as u32)
        };
        let clip_bytes = lanes.bytes(0, near.size()) + lanes.scattered_bytes(near.size());

        // The forward pass, within the greatest radius.
        let queue = &mut Queue::new(device, context);
        state.block.begin(queue, &sources)?;
        queue.fill(&state.records, RECORD * cells, 0)?;
        let deepest = levels.forward(queue, &state, &vertices, lanes, |queue| {
            queue.launch(&RADIUS_CLIP, cells, clip_bytes, &clip(pairs.radius()), &buffers)
        })?;
        queue.read(&state.records, 0, &mut [0u32])?;
        if pairs.wanted.distances {
            self.sum_distances(context, &state.block.distances, accumulator)?;
        }

        // A backward pass for each radius.
        let queue = &mut Queue::new(device, context);
        let mut radii: Vec<_> = pairs.radii.iter().copied().enumerate().collect();
        radii.sort_by_key(|&(_, radius)| Reverse(radius));
        for (column, radius) in radii {
            queue.launch(&RADIUS_CLIP, cells, clip_bytes, &clip(radius), &buffers)?;
            levels.backward(queue, &state, &vertices, lanes, deepest)?;
            let mut part = reduced.blank();
            state.score(queue, &reduced, &vertices, lanes, &sources, &mut part)?;
            for (rank, dependency) in part.vertices.into_iter().enumerate() {
                accumulator.vertices.row(near.vertices[rank] as usize)[column] += dependency;
                for arc in near.span(rank).filter(|_| pairs.wanted.edges) {
                    let index =
                        near.arc_in(self.search.graph.outgoing(), rank, near.arcs[arc].place);
                    accumulator.arcs.row(index)[column] += part.edges[arc];
                }
            }
        }
        Ok(())
    }

    /// The neighbourhood, as the input of Brandes's algorithm.
    fn as_reduced(&self) -> ReducedGraph {
        let (near, Wanted { edges, squares, .. }) = (self.block.near, self.pairs.wanted);
        ReducedGraph {
            reordered: self.block.graph.clone(),
            shift: self.pairs.shift,
            has_zeros: self.pairs.has_zeros,
            longest: self.search.radius,
            multiplicities: vec![1; near.size()],
            heights: vec![0; near.size()],
            edge_of: if edges { (0..near.arcs.len() as u32).collect() } else { Vec::new() },
            requested: Requested { stress: true, edges, squares, reach: false },
        }
    }

    /// Adds what each lane reaches within each radius, given its `distances`.
    fn sum_distances(
        &self,
        context: &mut WorkerContext,
        distances: &Buffer,
        accumulator: &mut AccumulatorBuilder,
    ) -> Result<()> {
        let (&Self { device, pairs, .. }, Block { near, lanes, .. }) = (self, &self.block);
        let target = |&v: &u32| {
            let [mantissa, exponent] = wide_float::from_f64(pairs.demands(v)[1]);
            [mantissa, exponent, pairs.targets[v as usize].is_some().into(), 0]
        };
        let targets = device.holding(&near.vertices.iter().map(target).collect::<Vec<_>>())?;
        let sums = device.allocate(REACH_WORDS * near.size().div_ceil(CHUNK) * lanes.count)?;
        let queue = &mut Queue::new(device, context);
        for (column, &radius) in (0..).zip(&pairs.radii) {
            let (len, [low, high]) = (near.size_within(radius), words_of(radius));
            let mut chunks = vec![[0; REACH_WORDS]; len.div_ceil(CHUNK) * lanes.count];
            let params = lanes.params(&[len, CHUNK, low, high, pairs.shift as usize]);
            let bytes = lanes.bytes(len, len) + size_of_val(&chunks[..]);
            queue.launch(
                &RADIUS_REACH,
                chunks.len(),
                bytes,
                &params,
                &[distances, &targets, &sums],
            )?;
            queue.read(&sums, 0, &mut chunks)?;
            for (lane, &source) in near.vertices[..lanes.count].iter().enumerate() {
                let own = chunks[lane..].iter().step_by(lanes.count).map(reach_of);
                accumulator.reach.push((
                    source,
                    column,
                    own.fold(TargetSums::default(), TargetSums::and),
                ));
            }
        }
        Ok(())
    }
}

fn reach_of(words: &[u32; REACH_WORDS]) -> TargetSums {
    let whole =
        |words: &[u32]| words.iter().rev().fold(0, |high, &low| high << 32 | u128::from(low));
    let real = |at: usize| wide_float::to_f64([words[at], words[at + 1]]);
    let (sum, pairs, greatest) = (whole(&words[..3]), words[3].into(), whole(&words[4..6]) as u64);
    let stats = DistanceStats { pairs, sum, greatest, harmonic: real(6) };
    TargetSums { stats, demand: real(8), weighted_sum: real(10) }
}

/// A path of four vertices within one and two edges, in both widths, where each source has the
/// demand 2 and each target 3; and then the kernels of whole graphs.
pub static SELF_TEST: SelfTest = SelfTest {
    name: "path counts within a radius",
    kernels: &[&RADIUS_CLIP, &RADIUS_REACH],
    run: |device| {
        for unit in [1, 3_000_000_000] {
            let weights = Some(vec![unit as i64; 3]);
            let list = EdgeList { weights, ..EdgeList::numbered(4, vec![[0, 1], [1, 2], [2, 3]]) };
            let search = LocalSearch::from_all(&list.build()?.0, 2 * unit)?;
            let pairs = Pairs {
                sources: vec![Some(2.0); 4],
                targets: vec![Some(3.0); 4],
                radii: vec![unit, 2 * unit],
                shift: 0,
                has_zeros: false,
                wanted: Wanted { scores: [true; 2], distances: true, ..Wanted::default() },
            };
            let mut accumulator = Accumulator::default();
            let mut workers = workers(device, 1 << 20, &search, &pairs)?;
            accumulator.add((workers[0].run)(0..4, &mut WorkerContext::default())?);
            let all = accumulator
                .reach
                .iter()
                .map(|entry| entry.2)
                .fold(TargetSums::default(), TargetSums::and);
            let through = |column| accumulator.vertices.get(1, column).sums[0];
            let unit_length = unit as f64;
            let found = [
                through(0),
                through(1),
                all.demand,
                all.weighted_sum / unit_length,
                all.stats.harmonic * unit_length,
            ];
            let is_right = |(found, known): (&f64, f64)| (found - known).abs() < 1e-5;
            if !found.iter().zip([0.0, 12.0, 48.0, 60.0, 42.0]).all(is_right)
                || (all.stats.pairs, all.stats.sum) != (16, 20 * u128::from(unit))
            {
                return Ok(false);
            }
        }
        Ok((LANES_SELF_TEST.run)(device)?
            && (crate::analysis::centrality::gpu::SELF_TEST.run)(device)?)
    },
};
