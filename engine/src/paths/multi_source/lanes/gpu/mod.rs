//! `mslc` and `phast` on a device: a block of sources, one in each lane.
//!
//! With a contraction hierarchy a block takes one upward and one downward sweep (`phast`). Without
//! one, all arcs are relaxed until nothing changes (`segments`). Sums and histograms are taken on the
//! device (`block`), so only a table of distances is ever downloaded whole.

pub mod block;
pub mod chains;
pub mod phast;
pub mod rounds;
pub mod segments;

use std::marker::PhantomData;
use std::ops::Range;
use std::sync::Arc;

use super::{LaneParams, RowCollector, is_wide};
use crate::Result;
use crate::graph::EdgeList;
use crate::paths::contraction::{ContractionParams, Hierarchy};
use crate::paths::multi_source::{Accumulator, DistanceStats, OutputPlan};
use crate::paths::reordered::ReorderedGraph;
use crate::runtime::device::kernels::{
    LANES_HISTOGRAM, LANES_INIT, LANES_RELAX, LANES_SUM, PHAST_SWEEP,
};
use crate::runtime::device::{Buffer, Device, IN_FLIGHT, Queue, SelfTest};
use crate::runtime::job::{CancelToken, Worker, WorkerContext};
use crate::util::simd::{Lane, SimdLevel};
use block::{DistanceBlock, Footprint, Lanes, Summing, WARP};
use chains::Sweep;
use phast::{Arcs, Order, SweepPlan, UpwardSearch};
use rounds::Rounds;
use segments::Segments;

/// The most lanes of PHAST. Wider blocks would be too coarse to balance.
const WIDEST_PHAST: usize = 4096;

/// The words of a histogram's bins, where the graph has fewer vertices.
const BIN_WORDS: usize = 1 << 12;

/// How one worker finds distances. The graph is shared with the device's other workers.
enum Method<'a> {
    BellmanFord(Arc<Segments>, Rounds),
    Phast(Arc<Sweep>, UpwardSearch<'a>),
}

/// Workers for `phast` if there is a `hierarchy`, else for Bellman-Ford.
pub(in crate::paths::multi_source) fn workers<'a>(
    device: &'a dyn Device,
    memory: u64,
    reordered: &'a ReorderedGraph,
    hierarchy: Option<&'a Hierarchy>,
    params: LaneParams<'a>,
) -> Result<Vec<Worker<'a, Accumulator>>> {
    // Work out how wide a block can be.
    let (n, arcs, words) =
        (reordered.vertices(), reordered.incoming(), 1 + usize::from(is_wide(params.longest)));
    let bins = if matches!(params.output_plan, OutputPlan::Histogram) {
        n.max(BIN_WORDS.min(device.info().buffer_words))
    } else {
        1
    };
    let (rows, graph_bytes, (search_bytes, lane_bytes), widest) = match hierarchy {
        Some(hierarchy) => {
            (n, SweepPlan::bytes(hierarchy, words), UpwardSearch::bytes(n), WIDEST_PHAST)
        }
        None => (
            2 * Segments::rows(device, arcs, words),
            Segments::bytes(arcs, words),
            (0, 0),
            Segments::widest(arcs, words),
        ),
    };
    let footprint = Footprint {
        shared_bytes: graph_bytes + IN_FLIGHT as u64 * (search_bytes + 4 * bins as u64),
        lane_bytes: 4 * words * rows + n / 4 + lane_bytes + 64,
        lane_words: words * rows,
        widest,
    };
    let fit = footprint.fit(device, memory, params.sources.len())?;
    let widest = Lanes { count: fit.lanes, words };

    // Upload the graph once, and give each worker a block.
    let methods: Result<Vec<_>> = match hierarchy {
        Some(hierarchy) => {
            let plan = SweepPlan { hierarchy, widest };
            let downward = Arc::new(plan.upload(device, Arcs::Downward, Order::TopDown)?);
            (0..fit.workers)
                .map(|_| Ok(Method::Phast(Arc::clone(&downward), UpwardSearch::new(device, plan)?)))
                .collect()
        }
        None => {
            let segments = Arc::new(Segments::new(device, arcs, words)?);
            (0..fit.workers)
                .map(|_| Ok(Method::BellmanFord(Arc::clone(&segments), Rounds::new(device)?)))
                .collect()
        }
    };
    let worker = |method| {
        let (block, bins) = (DistanceBlock::new(device, n, rows, widest)?, device.allocate(bins)?);
        let searcher = Searcher { params, method, block, bins };
        let worker = Worker::new(
            fit.lanes.min(WARP),
            move |unit: Range<usize>, context: &mut WorkerContext| {
                let mut accumulator = params.output_plan.blank(unit.len());
                for (first, sources) in
                    (0..).step_by(fit.lanes).zip(params.sources[unit].chunks(fit.lanes))
                {
                    searcher.search(
                        &mut Queue::new(device, context),
                        sources,
                        first,
                        &mut accumulator,
                    )?;
                }
                Ok(accumulator)
            },
        );
        Ok(Worker { grain: fit.lanes, ..worker })
    };
    methods?.into_iter().map(worker).collect()
}

/// One worker's state.
struct Searcher<'a> {
    params: LaneParams<'a>,
    method: Method<'a>,
    block: DistanceBlock,
    bins: Buffer,
}

impl Searcher<'_> {
    /// Adds one block of `sources`, which start at number `first` of their unit.
    fn search<'q>(
        &'q self,
        queue: &mut Queue<'q>,
        sources: &[u32],
        first: usize,
        accumulator: &mut Accumulator,
    ) -> Result<()> {
        let (block, output_plan) = (&self.block, self.params.output_plan);
        let lanes = block.begin(queue, sources)?;
        match &self.method {
            Method::BellmanFord(segments, rounds) => {
                segments.bellman_ford(queue, block, lanes, rounds)?
            }
            Method::Phast(downward, upward) => {
                upward.phast(queue, block, lanes, sources, downward)?
            }
        }
        match output_plan {
            OutputPlan::Totals | OutputPlan::PerVertex { .. } => {
                let harmonic = matches!(output_plan, OutputPlan::PerVertex { harmonic: true, .. });
                let by_lane =
                    block.sum(queue, lanes, &block.distances, Summing { harmonic, trees: None })?;
                sources
                    .iter()
                    .zip(by_lane)
                    .for_each(|(&source, stats)| output_plan.credit(accumulator, source, stats));
            }
            OutputPlan::Histogram => {
                let pairs = block.histogram(queue, lanes, &self.bins)?;
                pairs
                    .into_iter()
                    .enumerate()
                    .for_each(|(hops, pairs)| accumulator.count(hops, pairs));
            }
            OutputPlan::Rows { .. } if lanes.words == 2 => {
                self.download::<u64>(queue, sources, first, accumulator)?
            }
            OutputPlan::Rows { .. } => self.download::<u32>(queue, sources, first, accumulator)?,
        }
        Ok(())
    }

    fn download<T: Lane>(
        &self,
        queue: &mut Queue<'_>,
        batch: &[u32],
        first: usize,
        accumulator: &mut Accumulator,
    ) -> Result<()> {
        let mut all = vec![T::INFINITE; self.params.vertices * batch.len()];
        queue.read(&self.block.distances, 0, &mut all)?;
        let mut rows = RowCollector {
            output_plan: self.params.output_plan,
            accumulator,
            first,
            batch,
            lane: PhantomData,
        };
        (0..).zip(all.chunks(batch.len())).for_each(|(v, row)| rows.lanes(v, row));
        Ok(())
    }
}

/// A triangle with a slow side, a tail and a lone vertex: in both widths, and by both methods.
pub static SELF_TEST: SelfTest = SelfTest {
    name: "shortest paths",
    kernels: &[&LANES_INIT, &LANES_RELAX, &PHAST_SWEEP, &LANES_SUM, &LANES_HISTOGRAM],
    run: |device| {
        for (unit, output_plan) in [(1, OutputPlan::Histogram), (3_000_000_000, OutputPlan::Totals)]
        {
            let (ends, weights) =
                (vec![[0, 1], [1, 2], [0, 2], [2, 3]], [1, 2, 5, 4].map(|length| length * unit));
            let graph = EdgeList { weights: Some(weights.into()), ..EdgeList::numbered(8, ends) }
                .build()?
                .0;
            let (reordered, longest) =
                (ReorderedGraph::for_locality(&graph, WARP), 7 * unit as u64);
            let params = LaneParams {
                sources: &[0, 1, 2, 3, 4],
                output_plan: &output_plan,
                vertices: 8,
                longest,
                simd: SimdLevel::Portable,
            };
            let contracted = Hierarchy::new(
                &reordered,
                ContractionParams::distances(longest, 1.0),
                &CancelToken::default(),
            )?;
            for hierarchy in [None, contracted.as_ref()] {
                let mut workers = workers(device, 1 << 20, &reordered, hierarchy, params)?;
                let DistanceStats { pairs, sum, greatest, .. } =
                    (workers[0].run)(0..5, &mut WorkerContext::default())?.all();
                if (pairs, sum, greatest) != (12, 46 * unit as u128, longest) {
                    return Ok(false);
                }
            }
        }
        Ok(true)
    },
};
