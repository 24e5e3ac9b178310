//! `pcenter`: place p centers so that the farthest client is as near as possible to one of them.
//!
//! Distances lead from a center to a client. The problem is NP-hard, and there are two methods.
//! `voronoi` is a local search on network Voronoi regions, from many random starts. `exact` solves
//! set cover problems with row generation, and either proves its placement optimal or gives a lower
//! bound. Neither stores the distances between all pairs of a large graph.

mod exact;
pub(super) mod options;
mod row_generation;

use std::time::Duration;

pub use options::{PCenterMethod, PCenterOptions};

pub use super::voronoi::gpu::SELF_TEST;

use super::feasibility::RequiredGroups;
use super::incumbent::Incumbent;
use super::limit::TimeLimit;
use super::problem::Problem;
use super::voronoi::Voronoi;
use super::voronoi::partition::{Partition, VoronoiLabel};
use crate::graph::{Decimal, Graph, Scale};
use crate::paths::sequential::{self, UNREACHED};
use crate::runtime::job::{Runner, decode, fingerprint};
use crate::util::random::Random;
use crate::{Error, Result};
use exact::{Exact, ExactState};

/// The time that the exact method takes at most, unless told otherwise.
const EXACT_TIME: Duration = Duration::from_secs(60);

/// A center, and the clients to which it is the nearest.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Region {
    /// The center.
    pub center: u32,
    /// The number of its clients.
    pub clients: usize,
    /// The distance of the farthest; 0 if there is none.
    pub radius: Decimal,
}

/// A placement of centers.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct PCenter {
    /// The p centers with their regions, in vertex order.
    pub regions: Vec<Region>,
    /// The greatest distance from a client's nearest center to the client.
    pub radius: Decimal,
    /// No placement has a radius below this.
    pub lower_bound: Decimal,
    /// Whether the bound equals the radius, which proves that no placement is better.
    pub optimal: bool,
    /// The first client at the greatest distance.
    pub worst_served: u32,
    /// The vertices that had to be served, ascending.
    pub clients: Vec<u32>,
    labels: Vec<VoronoiLabel>,
    scale: Scale,
}

impl PCenter {
    /// The index in [`Self::regions`] of the center nearest to `vertex`, and its distance, unless
    /// no center reaches it. A center serves itself, and other ties go to the first.
    pub fn assignment(&self, vertex: u32) -> Option<(usize, Decimal)> {
        let label =
            self.labels.get(vertex as usize).filter(|&&label| label != VoronoiLabel::NONE)?;
        Some((label.region as usize, self.scale.of(label.distance)))
    }
}

/// Places centers on `graph`. When it is cancelled or out of time, it returns the best so far.
pub fn pcenter(graph: &Graph, options: &PCenterOptions, runner: &dyn Runner) -> Result<PCenter> {
    graph.require_lengths()?;
    let is_exact = options.method == PCenterMethod::Exact;
    let limit =
        &TimeLimit::new(options.time_limit.or(is_exact.then_some(EXACT_TIME)), runner.stop());
    let problem = &Problem::new(graph, options)?;
    let required = RequiredGroups::new(problem, limit, runner)?;
    let (clients, lower_bound) = problem.scattered_clients();
    let mut incumbent = Incumbent { centers: Vec::new(), radius: UNREACHED, lower_bound };

    let Problem { p, fixed, sites, clients: served, .. } = problem;
    let meaning = || (options.method.to_string(), graph.fingerprint(), p, fixed, sites, served);
    let seed = (!is_exact).then_some(options.seed);
    let print = if runner.resources().checkpointed { fingerprint(&(meaning(), seed)) } else { 0 };
    let voronoi = Voronoi { problem, options, limit, runner };
    if !is_exact {
        voronoi.many_starts(&required, &mut incumbent, print)?;
        return describe(problem, incumbent);
    }

    // The exact method resumes from a checkpoint, or starts from one Voronoi descent.
    let state = match runner.recall(print)? {
        Some(saved) => decode(&saved)?,
        None => {
            let required = required.draw(&clients, &mut Random::new(options.seed, 0));
            let start = problem.placement(required.into_iter().chain(clients.iter().copied()));
            voronoi.run([start].into_iter(), &mut incumbent, |_| {})?;
            ExactState { incumbent, clients, probes: 0 }
        }
    };
    // Rank 0 runs the proof alone.
    let (ranks, mut incumbent) = (runner.collectives(), state.incumbent.clone());
    if ranks.rank() == 0 && !incumbent.centers.is_empty() {
        if runner.resources().threads == 0 {
            runner.warn("the proof runs on the CPU; only --method voronoi stays on GPUs");
        }
        incumbent = Exact::run(problem, state, [options.seed, print], limit, runner)?;
    }
    describe(problem, ranks.broadcast_value(incumbent)?)
}

/// The result, with its radius from one serial search that knows only the centers.
fn describe(problem: &Problem<'_>, incumbent: Incumbent) -> Result<PCenter> {
    let Incumbent { mut centers, lower_bound, radius: claimed } = incumbent;
    if centers.is_empty() {
        return Err(Error::Interrupted);
    }
    centers.sort_unstable();
    let (graph, scale) = (problem.graph, problem.graph.scale());
    let distances = problem.distances_from(&centers);
    let served = problem.clients.iter().map(|&v| (distances[v as usize], v));
    let (radius, worst_served) = served.rev().max_by_key(|far| far.0).expect("there is a client");
    if radius != claimed || radius < lower_bound {
        return Err(wrong(format_args!("the radius {}", scale.of(radius)), scale.of(claimed)));
    }

    let mut partition = Partition::empty(graph);
    partition.move_to(graph, &centers);
    let region = |(center, farthest): (u32, Option<(u64, u32)>)| Region {
        center,
        clients: 0,
        radius: scale.of(farthest.map_or(0, |far| far.0)),
    };
    let mut regions: Vec<_> =
        centers.into_iter().zip(partition.farthest(problem)).map(region).collect();
    let labels = partition.labels;
    problem.clients.iter().for_each(|&v| regions[labels[v as usize].region as usize].clients += 1);
    let (optimal, radius, lower_bound) =
        (radius == lower_bound, scale.of(radius), scale.of(lower_bound));
    let clients = problem.clients.clone();
    Ok(PCenter { regions, radius, lower_bound, optimal, worst_served, clients, labels, scale })
}

fn wrong(found: impl std::fmt::Display, claimed: Decimal) -> Error {
    Error::wrong(format_args!("{found}, not {claimed}"))
}

/// Checks the assignment of every vertex by a serial reference search from each center. It does not
/// check the lower bound.
pub fn verify(graph: &Graph, placement: &PCenter, runner: &dyn Runner) -> Result<()> {
    for (region, Region { center, .. }) in (0..).zip(&placement.regions) {
        runner.stop().check()?;
        let distances = sequential::distances(graph.outgoing(), *center);
        for (distance, label) in distances.into_iter().zip(&placement.labels) {
            if distance < label.distance || label.region == region && distance != label.distance {
                let found = format_args!("a distance of {}", graph.scale().of(distance));
                return Err(wrong(found, graph.scale().of(label.distance)));
            }
        }
    }
    Ok(())
}
