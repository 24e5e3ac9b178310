//! `pmedian`: place p centers so that the sum of demand × distance to the nearest is least.
//!
//! Distances lead from a center to a client. The problem is NP-hard. The search holds a placement
//! and a lower bound, and ends when they meet or at its time limit.

use std::time::Duration;

use super::assignment::{Assignment, Region};
use super::demands::Demands;
use super::limit::{DEFAULT_TIME, TimeLimit};
use super::median::{self, Objective};
use super::problem::{Problem, Roles};
use crate::Result;
use crate::graph::{Decimal, Graph, Scale};
use crate::paths::sequential::UNREACHED;
use crate::runtime::job::Runner;

/// How to place medians.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct PMedianOptions {
    /// The number of centers, fixed ones included; 1 by default.
    pub p: usize,
    /// The centers that exist already. They need not be candidates.
    pub fixed: Vec<u32>,
    /// The vertices that may get a center; all by default.
    pub candidates: Option<Vec<u32>>,
    /// The vertices to serve; all by default.
    pub clients: Option<Vec<u32>>,
    /// The demand of each of `clients`, or without those of each vertex; 1 each by default.
    pub demand: Option<Vec<f64>>,
    /// When to settle for the best so far; after 60 s by default.
    pub time_limit: Option<Duration>,
    /// The seed of all random choices; 1 by default.
    pub seed: u64,
}

impl Default for PMedianOptions {
    fn default() -> Self {
        let (candidates, clients, demand, time_limit) = Default::default();
        Self { p: 1, fixed: Vec::new(), candidates, clients, demand, time_limit, seed: 1 }
    }
}

/// A placement of medians.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct PMedian {
    /// The p centers with their regions, in vertex order.
    pub regions: Vec<Region>,
    /// The sum over the clients of demand × distance from the nearest center.
    pub cost: Decimal,
    /// No placement costs less than this.
    pub lower_bound: Decimal,
    /// Whether the bound equals the cost, which proves that no placement is better.
    pub optimal: bool,
    /// The total demand.
    pub demand: Decimal,
    /// The vertices to serve, ascending. One with a demand of 0 may be out of reach.
    pub clients: Vec<u32>,
    assignment: Assignment,
}

impl PMedian {
    /// The index in [`Self::regions`] of the center nearest to `vertex`, and its distance, unless
    /// no center reaches it. A center serves itself, and other ties go to the first.
    pub fn assignment(&self, vertex: u32) -> Option<(usize, Decimal)> {
        self.assignment.of(vertex)
    }
}

/// Places medians on `graph`. When it is cancelled or out of time, it returns the best so far.
pub fn pmedian(graph: &Graph, options: &PMedianOptions, runner: &dyn Runner) -> Result<PMedian> {
    let limit = &TimeLimit::new(options.time_limit.or(Some(DEFAULT_TIME)), runner.stop());
    let (candidates, clients) = (options.candidates.as_deref(), options.clients.as_deref());
    let roles = Roles { p: Some(options.p), fixed: &options.fixed, candidates, clients };
    let problem = Problem::new(graph, roles)?;
    let demands = &Demands::new(&problem, clients, options.demand.as_deref(), runner)?;
    let decimal = |cost| demands.decimal(cost, graph.scale());
    let wording = |cost: u128, bound: u128| {
        let gap = 100.0 * (1.0 - bound as f64 / cost.max(1) as f64);
        format!("cost {}, lower bound {}, gap {gap:.2}%", decimal(cost), decimal(bound))
    };
    let (best, assignment) = median::solve(
        &problem,
        demands,
        Objective::Distance,
        options.seed,
        &wording,
        limit,
        runner,
    )?;
    Ok(PMedian {
        regions: assignment.regions(&problem.clients, demands, UNREACHED),
        cost: decimal(best.cost),
        lower_bound: decimal(best.bound),
        optimal: best.bound == best.cost,
        demand: demands.decimal(demands.total(), Scale::WHOLE),
        clients: problem.clients,
        assignment,
    })
}

/// Checks the assignment of every vertex, from which the cost is summed. It does not check the bound.
pub fn verify(graph: &Graph, placement: &PMedian, runner: &dyn Runner) -> Result<()> {
    placement.assignment.verify(graph, runner)
}
