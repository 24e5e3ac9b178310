//! `pcenter`: place p centers so that the farthest client is as near as possible to one of them.
//!
//! Distances lead from a center to a client. The problem is NP-hard, and there are two methods.
//! `voronoi` is a local search on network Voronoi regions, from many random starts. `exact` solves
//! set cover problems with row generation, and either proves its placement optimal or gives a lower
//! bound. Neither stores the distances between all pairs of a large graph.

mod exact;
pub(super) mod options;
mod row_generation;

pub use options::{PCenterMethod, PCenterOptions};

pub use super::voronoi::gpu::SELF_TEST;

use super::assignment::{Assignment, Region};
use super::demands::Demands;
use super::feasibility::RequiredGroups;
use super::incumbent::Incumbent;
use super::limit::{DEFAULT_TIME, TimeLimit};
use super::problem::{Problem, Roles};
use super::voronoi::Voronoi;
use crate::graph::{Decimal, Graph};
use crate::paths::sequential::UNREACHED;
use crate::runtime::job::{Runner, decode, fingerprint};
use crate::util::random::Random;
use crate::{Error, Result};
use exact::{Exact, ExactState};

/// The exact method only polishes with 1-centers. On roads a few tries find one, but on a ring or
/// a random graph it would take one for each site.
const POLISHING_TRIES: usize = 12;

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
    assignment: Assignment,
}

impl PCenter {
    /// The index in [`Self::regions`] of the center nearest to `vertex`, and its distance, unless
    /// no center reaches it. A center serves itself, and other ties go to the first.
    pub fn assignment(&self, vertex: u32) -> Option<(usize, Decimal)> {
        self.assignment.of(vertex)
    }
}

/// Places centers on `graph`. When it is cancelled or out of time, it returns the best so far.
pub fn pcenter(graph: &Graph, options: &PCenterOptions, runner: &dyn Runner) -> Result<PCenter> {
    let is_exact = options.method == PCenterMethod::Exact;
    let limit =
        &TimeLimit::new(options.time_limit.or(is_exact.then_some(DEFAULT_TIME)), runner.stop());
    let (candidates, clients) = (options.candidates.as_deref(), options.clients.as_deref());
    let roles = Roles { p: Some(options.p), fixed: &options.fixed, candidates, clients };
    let tries = if is_exact { POLISHING_TRIES } else { graph.vertices() };
    let problem = &Problem { tries, ..Problem::new(graph, roles)? };
    if options.starts == 0 {
        return Err(Error::Usage("0 starts find nothing; give --starts 1 or more".into()));
    }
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
    let scale = problem.graph.scale();
    let distances = problem.distances_from(&centers);
    let served = problem.clients.iter().map(|&v| (distances[v as usize], v));
    let (radius, worst_served) = served.rev().max_by_key(|far| far.0).expect("there is a client");
    if radius != claimed || radius < lower_bound {
        return Err(Error::wrong(format_args!(
            "the radius {}, not {}",
            scale.of(radius),
            scale.of(claimed)
        )));
    }

    let assignment = Assignment::new(problem.graph, centers);
    let regions = assignment.regions(&problem.clients, &Demands::ones(problem), UNREACHED);
    let (optimal, radius, lower_bound) =
        (radius == lower_bound, scale.of(radius), scale.of(lower_bound));
    let clients = problem.clients.clone();
    Ok(PCenter { regions, radius, lower_bound, optimal, worst_served, clients, assignment })
}

/// Checks the assignment of every vertex. It does not check the lower bound.
pub fn verify(graph: &Graph, placement: &PCenter, runner: &dyn Runner) -> Result<()> {
    placement.assignment.verify(graph, runner)
}
