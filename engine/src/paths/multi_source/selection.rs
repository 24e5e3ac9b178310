//! Algorithm selection: resolves `auto` by the cost model of [`GraphProfile`].

use super::lanes::DownwardPass;
use super::profile::GraphProfile;
use super::{Algorithm, OutputPlan};
use crate::Result;
use crate::graph::Graph;
use crate::paths::contraction::{ContractionParams, Hierarchy};
use crate::paths::reordered::ReorderedGraph;
use crate::runtime::job::{Runner, Split};
use crate::util::simd::Vec512;

/// How much contraction may cost before it is abandoned, as a share of the fallback algorithm's
/// time: on a road-like graph, and on any other.
const WASTE: [f64; 2] = [0.4, 0.03];

/// A contraction that was asked for by name gets at least this many seconds.
const PATIENCE: f64 = 5.0;

/// How much more an arc costs in a BFS whose frontiers stay small, as on roads. A large frontier is
/// read sequentially.
const THIN: f64 = 3.0;

/// How many threads one GPU is taken to be worth, on an algorithm that it can run.
const THREADS_PER_GPU: f64 = 16.0;

/// What the choice rests on.
pub(super) struct SelectionInput<'a> {
    pub reordered: &'a ReorderedGraph,
    pub profile: &'a GraphProfile,
    pub output_plan: &'a OutputPlan,
    pub sources: usize,
    pub weighted: bool,
    pub longest: u64,
}

/// The seconds that contraction may take, if it is to be tried, for a job that then takes `with`
/// seconds and otherwise `without`.
pub(crate) fn time_to_contract(
    wanted: Algorithm,
    reordered: &ReorderedGraph,
    profile: &GraphProfile,
    [with, without]: [f64; 2],
) -> Option<f64> {
    match wanted {
        Algorithm::Phast => Some(without.max(PATIENCE)),
        Algorithm::Auto if Hierarchy::seconds(reordered) + with < 0.7 * without => {
            Some(without * WASTE[usize::from(!profile.is_road_like())])
        }
        _ => None,
    }
}

/// The `sources` that reach some other vertex. In a web crawl most do not, and would leave their
/// lanes idle. A checkpoint numbers all sources, so with one they all stay.
pub(crate) fn without_sinks(graph: &Graph, mut sources: Vec<u32>, runner: &dyn Runner) -> Vec<u32> {
    let has_arcs = |&v: &u32| graph.outgoing().degree(v) > 0;
    if graph.is_directed() && !runner.resources().checkpointed && sources.iter().any(has_arcs) {
        sources.retain(has_arcs);
    }
    sources
}

/// Resolves `wanted` to the algorithm that will run. For PHAST, also builds its hierarchy.
pub(super) fn choose(
    wanted: Algorithm,
    input: &SelectionInput<'_>,
    runner: &dyn Runner,
) -> Result<(Algorithm, Option<DownwardPass>)> {
    let SelectionInput { reordered, profile, output_plan, sources, weighted, longest } = *input;
    let (threads, split) = (runner.resources().all_threads, runner.resources().split);
    wanted.require_suitable(weighted, threads)?;
    // The time on all threads, of an algorithm that runs `batch` sources at once.
    let wall = |seconds: f64, batch: usize| {
        seconds / threads.clamp(1, sources.div_ceil(batch).max(1)) as f64
    };
    let [single, batched] = match weighted {
        true => [
            (Algorithm::Dijkstra, wall(profile.dijkstra(), 1)),
            (Algorithm::Mslc, wall(profile.mslc(), 32)),
        ],
        false => [
            (Algorithm::Bfs, wall(profile.bfs(), 1)),
            (Algorithm::BitMatrix, wall(profile.bit_matrix(output_plan), Vec512::BITS)),
        ],
    };

    // The time without a hierarchy, which PHAST must beat.
    let fallback = if weighted {
        profile.dijkstra().min(profile.mslc())
    } else {
        profile.bfs().min(profile.bit_matrix(output_plan))
            * if profile.is_road_like() { THIN } else { 1.0 }
    };
    // With no CPU threads, every level is a full pass. But for closeness by hops, only the graph
    // may decide whether it is contracted: that choice sets the meaning of a checkpoint's partial
    // results.
    let fallback =
        match threads == 0 && (weighted || !matches!(output_plan, OutputPlan::PerVertex { .. })) {
            true => fallback.max(profile.full_levels() / THREADS_PER_GPU),
            false => fallback,
        };
    if !matches!(wanted, Algorithm::Auto | Algorithm::Phast) {
        return Ok((wanted, None));
    }
    // Try PHAST, within a budget for contraction.
    let seconds =
        time_to_contract(wanted, reordered, profile, [profile.phast(output_plan), fallback]);
    if let Some(seconds) = seconds.filter(|_| wanted == Algorithm::Phast || split != Split::Rows) {
        runner.status("contracting the graph");
        if let Some(hierarchy) = Hierarchy::new(
            reordered,
            ContractionParams::distances(longest, seconds),
            runner.stop(),
        )? {
            return Ok((Algorithm::Phast, Some(DownwardPass::new(hierarchy, output_plan))));
        }
    }

    // Otherwise take the batched algorithm, unless single searches beat it even with the GPUs'
    // help.
    let mut best = batched.0;
    if threads > 0 && split != Split::Rows && single.1 < batched.1 {
        let test = batched.0.self_test().expect("batches run on devices");
        let gpus =
            runner.collectives().all_reduce_sum(runner.devices(test, fallback)?.len() as u64)?;
        let helped = profile.full_levels() / (THREADS_PER_GPU * gpus as f64);
        best = if helped < single.1 { batched.0 } else { single.0 };
    }
    if wanted == Algorithm::Phast && runner.collectives().rank() == 0 {
        runner.warn(&format!("this graph does not contract, so {best} runs in place of phast"));
    }
    Ok((best, None))
}
