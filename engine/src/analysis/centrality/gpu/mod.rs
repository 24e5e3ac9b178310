//! Brandes's algorithm on a device: a block of sources, one in each lane.
//!
//! A graph that contracts, such as a road map, takes a few sweeps through its `hierarchy`. Any other
//! goes by `levels`. Both fill the same records, which `state` sums into scores on the device.
//!
//! Path counts are integer mantissas with an exponent of their own. So they cannot overflow, need no
//! optional feature of a card, and come out the same on all cards.

mod contraction;
mod hierarchy;
pub mod levels;
pub mod state;

use std::ops::Range;
use std::sync::Arc;

use super::degree_one::PrunedTrees;
use super::dependency::Requested;
use super::reduced_graph::{PartialScores, ReducedGraph};
use crate::Result;
use crate::graph::EdgeList;
use crate::paths::contraction::{ContractionParams, Hierarchy};
use crate::paths::multi_source::lanes::gpu::block::{Footprint, Lanes, WARP};
use crate::paths::multi_source::lanes::gpu::phast::{SweepPlan, UpwardSearch};
use crate::paths::multi_source::lanes::gpu::segments::Segments;
use crate::paths::multi_source::lanes::is_wide;
use crate::runtime::device::kernels::{
    BRANDES_ACCUMULATE, BRANDES_BFS, BRANDES_COUNT, BRANDES_DEPTH, BRANDES_SCORE, BRANDES_ZEROS,
    PHAST_ACCUMULATE, PHAST_COUNT,
};
use crate::runtime::device::{Device, IN_FLIGHT, Queue, SelfTest};
use crate::runtime::job::{CancelToken, Worker, WorkerContext};
pub use contraction::DeviceHierarchy;
use contraction::has_finite_counts;
use hierarchy::Sweeps;
use levels::{DeviceArcs, Levels};
use state::{BrandesBlock, DeviceVertices, RECORD};

/// The most lanes in a hierarchy. One thread sums a vertex's scores over all of them.
const WIDEST: usize = 2048;

/// How one worker counts paths.
enum Method<'a> {
    Levels(Levels),
    Hierarchy(Sweeps, UpwardSearch<'a>),
}

/// Workers that count paths from `sources`, in the `hierarchy` if there is one.
pub fn workers<'a>(
    device: &'a dyn Device,
    memory: u64,
    reduced: &'a ReducedGraph,
    hierarchy: Option<&'a Hierarchy>,
    sources: &'a [u32],
) -> Result<Vec<Worker<'a, PartialScores>>> {
    let hierarchy = hierarchy.filter(|it| has_finite_counts(it));

    // Work out how wide a block can be.
    let (graph, words) = (&reduced.reordered, 1 + usize::from(is_wide(reduced.longest)));
    let (n, directions) = (graph.vertices(), 1 + u64::from(graph.is_directed()));
    let (rows, graph_bytes, (search_bytes, lane_bytes), widest) = match hierarchy {
        Some(hierarchy) => {
            ([n, n], 2 * SweepPlan::bytes(hierarchy, words), UpwardSearch::bytes(n), WIDEST)
        }
        None => {
            let rows = Segments::rows(device, graph.incoming(), words).max(Segments::rows(
                device,
                graph.outgoing(),
                words,
            ));
            let zeros_and_depths = 4 * n * (1 + usize::from(reduced.has_zeros));
            let arcs = graph.outgoing();
            (
                [rows, 2 * rows],
                Segments::bytes(arcs, words),
                (0, zeros_and_depths),
                Segments::widest(arcs, words),
            )
        }
    };
    let footprint = Footprint {
        shared_bytes: directions * graph_bytes
            + DeviceVertices::bytes(reduced)
            + IN_FLIGHT as u64 * search_bytes,
        lane_bytes: 4 * (RECORD * rows[0] + words * rows[1]) + n / 4 + lane_bytes + 64,
        lane_words: RECORD * rows[0],
        widest,
    };
    let fit = footprint.fit(device, memory, sources.len())?;
    let widest = Lanes { count: fit.lanes, words };

    // Upload the graph once, and give each worker a block.
    let vertices = Arc::new(DeviceVertices::new(device, reduced)?);
    let methods: Result<Vec<_>> = match hierarchy {
        Some(hierarchy) => {
            let plan = SweepPlan { hierarchy, widest };
            let sweeps = Sweeps::new(device, plan, graph.is_directed())?;
            (0..fit.workers)
                .map(|_| Ok(Method::Hierarchy(sweeps.clone(), UpwardSearch::new(device, plan)?)))
                .collect()
        }
        None => {
            let arcs = DeviceArcs::new(device, reduced, words)?;
            (0..fit.workers)
                .map(|_| Levels::new(device, reduced, arcs.clone(), widest).map(Method::Levels))
                .collect()
        }
    };
    let worker = |method| {
        let (state, vertices) =
            (BrandesBlock::new(device, reduced, &vertices, rows, widest)?, Arc::clone(&vertices));
        let worker = Worker::new(
            fit.lanes.min(WARP),
            move |unit: Range<usize>, context: &mut WorkerContext| {
                let mut part = reduced.blank();
                for sources in sources[unit].chunks(fit.lanes) {
                    let queue = &mut Queue::new(device, context);
                    let lanes = state.block.begin(queue, sources)?;
                    queue.fill(&state.records, RECORD * n * lanes.count, 0)?;
                    match &method {
                        Method::Levels(levels) => levels.count(queue, &state, &vertices, lanes)?,
                        Method::Hierarchy(sweeps, upward) => {
                            sweeps.count(queue, upward, &state, &vertices, lanes, sources)?
                        }
                    }
                    state.score(queue, reduced, &vertices, lanes, sources, &mut part)?;
                }
                Ok(part)
            },
        );
        Ok(Worker { grain: fit.lanes, ..worker })
    };
    methods?.into_iter().map(worker).collect()
}

/// Counts the paths of a square with a tail, whose far corners are tied, and tells whether the
/// scores are right.
fn counts_a_square(
    device: &dyn Device,
    lengths: Option<[i64; 5]>,
    contracts: bool,
) -> Result<bool> {
    let ends = vec![[0, 1], [0, 2], [1, 3], [2, 3], [3, 4]];
    let graph =
        EdgeList { weights: lengths.map(Vec::from), ..EdgeList::numbered(5, ends) }.build()?.0;
    let requested = Requested { stress: true, edges: true, squares: false, reach: true };
    let reduced = ReducedGraph::new(&graph, &PrunedTrees::bare(5), requested);
    let contract = || {
        Hierarchy::new(
            &reduced.reordered,
            ContractionParams::paths(reduced.longest, 1.0),
            &CancelToken::default(),
        )
    };
    let hierarchy = if contracts { contract()? } else { None };
    let mut workers = workers(device, 1 << 20, &reduced, hierarchy.as_ref(), &[0, 1, 2, 3, 4])?;
    let part = (workers[0].run)(0..5, &mut WorkerContext::default())?;
    let known = [[1.0, 2.0], [2.0, 4.0], [2.0, 4.0], [7.0, 10.0], [0.0, 0.0], [8.0, 10.0]];
    let found =
        part.vertices.iter().chain(part.edges.last()).flat_map(|dependency| dependency.sums);
    let is_right =
        found.zip(known.as_flattened()).all(|(found, known)| (found - known).abs() < 1e-6);
    Ok(is_right && part.sources.iter().all(|(_, stats, _)| stats.pairs == 4))
}

/// Counting in a hierarchy, in both widths.
pub static HIERARCHY_SELF_TEST: SelfTest = SelfTest {
    name: "path counts in a hierarchy",
    kernels: &[&PHAST_COUNT, &PHAST_ACCUMULATE, &BRANDES_SCORE],
    run: |device| {
        Ok(counts_a_square(device, None, true)?
            && counts_a_square(device, Some([3_000_000_000; 5]), true)?)
    },
};

/// That, and counting by levels: by hops, in both widths, and with zeros among lengths that leave no
/// bits for them.
pub static SELF_TEST: SelfTest = SelfTest {
    name: "path counts",
    kernels: &[&BRANDES_BFS, &BRANDES_ZEROS, &BRANDES_DEPTH, &BRANDES_COUNT, &BRANDES_ACCUMULATE],
    run: |device| {
        for lengths in [
            None,
            Some([1; 5]),
            Some([3_000_000_000; 5]),
            Some([1 << 60, 1 << 60, 1 << 60, 1 << 60, 0]),
        ] {
            if !counts_a_square(device, lengths, false)? {
                return Ok(false);
            }
        }
        (HIERARCHY_SELF_TEST.run)(device)
    },
};
