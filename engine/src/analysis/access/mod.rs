//! `access`: each origin's nearest destination, and the opportunities within reach of it.
//!
//! The nearest destinations come from one run of Dijkstra's algorithm, backward from all of them at
//! once. The totals are the cumulative-opportunity measure of accessibility, or with a decay f the
//! gravity measure (Hansen, 1959), cut off at the radius R:
//!
//! ```text
//! total(s) = Σ opportunities(t) · f(d(s, t))     for the destinations t with d(s, t) ≤ R
//! ```
//!
//! They take a search of `paths::local` from each origin, or backward from each destination
//! if those are fewer. One search serves all radii.

mod decay;
mod gpu;
mod job;
mod problem;
mod query;
mod verify;

pub use decay::Decay;
pub use gpu::SELF_TEST;
pub use query::{Access, AccessOptions};
pub use verify::verify;

use super::nearest_source::nearest_source;
use crate::Result;
use crate::graph::Graph;
use crate::paths::local::LocalSearch;
use crate::paths::multi_source::Algorithm;
use crate::runtime::job::Runner;
use crate::util::memory;
use decay::Impedance;
use job::{AccessJob, COSTS};
use problem::Problem;

/// Finds what each origin has access to.
pub fn access(graph: &Graph, options: &AccessOptions, runner: &dyn Runner) -> Result<Access> {
    options.check()?;
    graph.require_lengths()?;
    let origins = graph.distinct(&graph.listed(options.from.as_deref())?);
    let opportunities =
        graph.demands(&options.to, options.opportunities.as_deref(), "opportunities")?;
    let (totals, algorithm) = match options.radii.is_empty() {
        true => (Vec::new(), Algorithm::Dijkstra),
        false => totals(graph, options, &origins, &opportunities, runner)?,
    };
    let service_areas = nearest_source(graph, &options.backward_search(), runner)?;
    Ok(Access {
        nearest: origins.iter().map(|&v| service_areas.sources[v as usize]).collect(),
        units: origins.iter().map(|&v| service_areas.units[v as usize]).collect(),
        origins,
        destinations: graph.distinct(&options.to),
        radii: options.radii.clone(),
        decay: options.decay,
        totals,
        service_areas,
        algorithm,
        scale: graph.scale(),
    })
}

/// For each radius, the total of each of `origins`; and the method that ran.
fn totals(
    graph: &Graph,
    options: &AccessOptions,
    origins: &[u32],
    opportunities: &[f64],
    runner: &dyn Runner,
) -> Result<(Vec<Vec<f64>>, Algorithm)> {
    let (n, scale, radii) = (graph.vertices(), graph.scale(), &options.radii);
    memory::require(32 * (n * radii.len()) as u64, "the totals for all radii")?;
    let offering: Vec<u32> = (0..n as u32).filter(|&v| opportunities[v as usize] > 0.0).collect();
    let is_backward = offering.len() < origins.len();
    let mut reordered = LocalSearch::reorder(graph);
    if is_backward {
        reordered.reverse();
    }
    let greatest = scale.radius(radii.iter().copied().fold(0.0, f64::max))?;
    let radius = LocalSearch::tightened(&reordered, greatest);
    let impedances = radii.iter().map(|&own| Impedance::new(own, options.decay, scale, radius));
    let (numbers, mut is_origin) = (reordered.numbers(origins), vec![false; n]);
    numbers.iter().for_each(|&v| is_origin[v as usize] = true);
    let problem = Problem {
        opportunities: reordered.order.old().iter().map(|&v| opportunities[v as usize]).collect(),
        is_origin,
        impedances: impedances.collect::<Result<_>>()?,
        is_backward,
    };
    let sources = if is_backward { &offering } else { origins };
    let job = AccessJob {
        problem,
        search: LocalSearch::new(reordered, sources, radius, COSTS, options.algorithm, runner)?,
        fingerprint: graph.fingerprint(),
        is_cpu_only: matches!(options.algorithm, Algorithm::Bfs | Algorithm::Dijkstra),
    };
    let sums = runner.sum(&job)?;
    let column = |column| numbers.iter().map(|&v| sums.get(v as usize, column)).collect();
    Ok(((0..radii.len()).map(column).collect(), job.search.algorithm(runner)))
}
