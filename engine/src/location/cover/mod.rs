//! `cover`: the fewest centers that have every client within a radius (Toregas et al.), or the p
//! centers that have the most demand within it (Church and ReVelle).
//!
//! Both are NP-hard. The search holds a placement and a bound, and ends when they meet or at its
//! time limit.

mod fewest;

use std::time::Duration;

use super::assignment::{Assignment, Region};
use super::demands::Demands;
use super::limit::{DEFAULT_TIME, TimeLimit};
use super::median::{self, Objective};
use super::problem::{Problem, Roles};
use crate::graph::{Decimal, Graph, Scale};
use crate::runtime::job::Runner;
use crate::util::text::{counted, quoted};
use crate::{Error, Result};

/// What to cover, and with how many centers.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct CoverOptions {
    /// A client is covered if a center is at most this far from it, in the graph's own units. It is
    /// taken as the shortest decimal that prints as it; 0 by default.
    pub radius: f64,
    /// The number of centers, fixed ones included. By default, the fewest that cover all clients.
    pub p: Option<usize>,
    /// The centers that exist already. They need not be candidates.
    pub fixed: Vec<u32>,
    /// The vertices that may get a center; all by default.
    pub candidates: Option<Vec<u32>>,
    /// The vertices to cover; all by default.
    pub clients: Option<Vec<u32>>,
    /// The demand of each of `clients`, or without those of each vertex; 1 each by default. Without
    /// `p` it is only reported, as every client must be covered.
    pub demand: Option<Vec<f64>>,
    /// When to settle for the best so far; after 60 s by default.
    pub time_limit: Option<Duration>,
    /// The seed of all random choices; 1 by default.
    pub seed: u64,
}

impl Default for CoverOptions {
    fn default() -> Self {
        let (p, fixed, candidates, clients, demand, time_limit) = Default::default();
        Self { radius: 0.0, p, fixed, candidates, clients, demand, time_limit, seed: 1 }
    }
}

/// A placement of centers that cover clients.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Cover {
    /// The centers with the clients that they cover, in vertex order.
    pub regions: Vec<Region>,
    /// The demand within the radius of a center.
    pub covered: Decimal,
    /// The total demand.
    pub demand: Decimal,
    /// If no p was given: fewer centers than this cannot cover all clients.
    pub lower_bound: Option<usize>,
    /// If p was given: no p centers cover more demand than this.
    pub upper_bound: Option<Decimal>,
    /// Whether the bound is reached, which proves that no placement is better.
    pub optimal: bool,
    /// The vertices to cover, ascending.
    pub clients: Vec<u32>,
    /// The radius that was asked for.
    pub radius: f64,
    within: u64,
    assignment: Assignment,
}

impl Cover {
    /// The index in [`Self::regions`] of the center nearest to `vertex`, and its distance, unless
    /// no center reaches it. A center serves itself, and other ties go to the first.
    pub fn assignment(&self, vertex: u32) -> Option<(usize, Decimal)> {
        self.assignment.of(vertex)
    }

    /// Whether a center is within the radius of `vertex`.
    pub fn covers(&self, vertex: u32) -> bool {
        self.assignment(vertex).is_some() && self.assignment.distance(vertex) <= self.within
    }
}

/// Places centers on `graph`. When it is cancelled or out of time, it returns the best so far.
pub fn cover(graph: &Graph, options: &CoverOptions, runner: &dyn Runner) -> Result<Cover> {
    let limit = &TimeLimit::new(options.time_limit.or(Some(DEFAULT_TIME)), runner.stop());
    let CoverOptions { radius, p, seed, .. } = *options;
    let within = graph.scale().radius(radius)?;
    let (candidates, clients) = (options.candidates.as_deref(), options.clients.as_deref());
    let problem = Problem::new(graph, Roles { p, fixed: &options.fixed, candidates, clients })?;
    let demands = &Demands::new(&problem, clients, options.demand.as_deref(), runner)?;
    match out_of_reach(&problem, within, radius) {
        Some(cause) if p.is_none() => {
            return Err(Error::Input(format!(
                "{cause}; raise --radius, add to --candidates, name fewer --clients, or give -p to cover what can be"
            )));
        }
        Some(cause) if runner.collectives().rank() == 0 => {
            runner.warn(&format!("{cause}; raise --radius or add to --candidates to change that"));
        }
        _ => {}
    }

    let all_but = |missed: u128| demands.decimal(demands.total() - missed, Scale::WHOLE);
    let (best, assignment) = if p.is_some() {
        let wording =
            |cost, bound| format!("covered {}, upper bound {}", all_but(cost), all_but(bound));
        median::solve(&problem, demands, Objective::Beyond(within), seed, &wording, limit, runner)?
    } else {
        fewest::solve(&problem, within, seed, limit, runner)?
    };
    Ok(Cover {
        regions: assignment.regions(&problem.clients, demands, within),
        covered: all_but(if p.is_some() { best.cost } else { 0 }),
        demand: all_but(0),
        lower_bound: p.is_none().then_some(best.bound as usize),
        upper_bound: p.map(|_| all_but(best.bound)),
        optimal: best.bound == best.cost,
        clients: problem.clients,
        radius,
        within,
        assignment,
    })
}

/// Names the clients that no site could cover, if there are any.
fn out_of_reach(problem: &Problem<'_>, within: u64, radius: f64) -> Option<String> {
    let distances = problem.distances_from(&[&problem.fixed[..], &problem.sites].concat());
    let mut lost = problem.clients.iter().filter(|&&v| distances[v as usize] > within);
    let first = quoted(&problem.graph.labels().get(*lost.next()?).to_string());
    let others = match lost.count() {
        0 => String::new(),
        count => format!(", nor of {}", counted(count, "other")),
    };
    Some(format!("no allowed site is within {radius} of the client {first}{others}"))
}

/// Checks the assignment of every vertex, which says who is covered. It does not check the bound.
pub fn verify(graph: &Graph, placement: &Cover, runner: &dyn Runner) -> Result<()> {
    placement.assignment.verify(graph, runner)
}
