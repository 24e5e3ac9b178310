//! The p-median solver, which also does maximal covering: a p-median whose costs are 0 or 1.
//!
//! - `instance` is the problem on the graph.
//! - `costs` holds, for each client, only the sites that are about as near as its multiplier.
//! - `lagrangian` gives the bound, `swap` the placements and `branch` the proof. `solver` runs them.
//! - `level` puts nearby clients in groups.
//!
//! The lists still have some 2 n² / p entries. Where that is many, this file solves ever finer
//! levels. Each gives a placement and a sound bound, rules out sites, and hands its multipliers on.

mod branch;
mod costs;
mod instance;
mod lagrangian;
mod level;
mod solver;
mod swap;

pub use instance::Objective;

use super::anytime::{Anytime, Best, Wording};
use super::assignment::Assignment;
use super::demands::Demands;
use super::feasibility::RequiredGroups;
use super::limit::TimeLimit;
use super::net::Net;
use super::problem::Problem;
use super::searches::Request;
use crate::graph::MAX_DISTANCE;
use crate::paths::sequential::UNREACHED;
use crate::runtime::job::Runner;
use crate::util::random::Random;
use crate::{Error, Result};
use costs::Costs;
use instance::Instance;
use lagrangian::Ascent;
use level::{ENTRY_BYTES, Level};
use solver::Solver;

/// The entries of the first level, which takes about a second.
const FIRST_ENTRIES: f64 = 4e6;

/// How many times as many each further level has.
const REFINEMENT: f64 = 6.0;

/// The most entries of any level: 2 GB, and twice that for the instance itself.
const MOST_ENTRIES: f64 = 1.5e8;

/// The fewest groups per center that give a useful placement.
const GROUPS_PER_CENTER: usize = 8;

/// The best placement that it finds within `limit`, with its assignment.
pub fn solve(
    problem: &Problem<'_>,
    demands: &Demands,
    objective: Objective,
    seed: u64,
    wording: Wording<'_>,
    limit: &TimeLimit,
    runner: &dyn Runner,
) -> Result<(Best, Assignment)> {
    let mut random = Random::new(seed, 0);
    let instance = Instance::new(problem, demands, objective);
    let mut required = Vec::new();
    if objective == Objective::Distance {
        let mut clients = instance.clients.clone();
        clients.sort_unstable();
        let groups = RequiredGroups::new(&problem.serving(clients), limit, runner)?;
        required = groups.draw(&[], &mut random);
    }
    let best = Anytime::run(problem, &(objective, demands), wording, limit, runner, |anytime| {
        let sites = instance.first_sites(required, &mut random);
        anytime.offer(&sites, instance.cost(&instance.clients, &instance.distances(&sites)));
        // No client costs less than it would with every site open.
        let is_forced = problem.free() == 0;
        let widest = instance.distances(if is_forced { &[] } else { &problem.sites });
        anytime.raise(instance.cost(&instance.clients, &widest))?;
        refine(&instance, anytime, random)
    })?;

    // The result stands on a search that knows only the centers.
    let assignment = Assignment::new(problem.graph, [&problem.fixed[..], &best.sites].concat());
    let cost =
        objective.total(problem.clients.iter().map(|&v| (demands.of(v), assignment.distance(v))));
    if cost != best.cost || cost < best.bound {
        return Err(Error::wrong(wording(cost, best.bound)));
    }
    Ok((best, assignment))
}

/// Where a client's part of a level starts, per unit of demand.
#[derive(Clone, Copy, Default)]
struct Start {
    multiplier: f64,
    /// The sites that are nearer than this are listed.
    reach: u64,
}

/// Solves one level after another, until one is the instance itself or memory is short.
fn refine(instance: &Instance<'_>, anytime: &mut Anytime<'_>, mut random: Random) -> Result<()> {
    let (Instance { problem, clients, .. }, searches) = (instance, anytime.searches);
    let most = MOST_ENTRIES.min((searches.runner.resources().memory / ENTRY_BYTES / 4) as f64);
    let (mut starts, typical) = first_starts(instance, &anytime.best.sites);
    let mut sites: Vec<u32> = (0..problem.sites.len() as u32).collect();
    let (mut entries, mut radius, mut groups_before) = (FIRST_ENTRIES.min(most), typical, 0);
    loop {
        let number = |v: &u32| problem.sites.partition_point(|site| site < v) as u32;
        let best: Vec<u32> = anytime.best.sites.iter().map(number).collect();
        sites.extend(&best);
        sites.sort_unstable();
        sites.dedup();

        // Form as many groups as `entries` allow.
        let request = Request {
            sites: sites.iter().map(|&site| problem.sites[site as usize]).collect(),
            clients: clients.clone(),
            spans: clients.iter().map(|&v| 0..starts[v as usize].reach).collect(),
        };
        let groups =
            (clients.len() as f64 * (entries / searches.estimate(&request)).min(1.0)) as usize;
        let groups = groups.max(GROUPS_PER_CENTER * problem.free());
        if entries >= most && 2 * groups < clients.len() && 2 * groups < 3 * groups_before {
            searches.runner.warn(&format!(
                "stopped early: {groups_before} groups of the {} clients are all that it can hold; \
                 for a smaller gap, name fewer --candidates",
                clients.len()
            ));
            return Ok(());
        }
        let net = Net::of_about(problem.graph, clients, groups, &mut radius);
        groups_before = groups.max(net.representatives.len());

        // List the sites near each group.
        let cost = anytime.best.cost;
        let mut level = Level::new(instance, &net, typical, anytime);
        let (demands, error) = (level.demands(), level.error);
        let own = || net.representatives.iter().map(|&v| starts[v as usize]);
        let mut costs = Costs::new(problem.free(), problem.sites.len(), demands.len());
        level.list(&mut costs, &sites, own().map(|start| start.reach).enumerate().collect())?;

        let multipliers = own().zip(&demands).map(|(start, demand)| start.multiplier * demand);
        let ascent = Ascent::new(multipliers.collect(), problem.sites.len(), 0.1);
        let random = Random::new(random.bits(), 0);
        let mut solver =
            Solver::new(costs, &mut level, sites, best, ascent, random, searches.limit);
        if demands.len() == clients.len() {
            solver.relax(0.0)?;
            return solver.prove();
        }
        // A bound need not be much finer than the error.
        solver.relax(error as f64 / cost as f64 / 20.0)?;
        solver.anneal(5 * entries as usize)?;

        for (&client, &(group, _)) in clients.iter().zip(&net.members) {
            let start = &mut starts[client as usize];
            start.multiplier = solver.relaxed.1[group as usize] / demands[group as usize];
            if instance.objective == Objective::Distance {
                start.reach = ((1.2 * start.multiplier) as u64).min(MAX_DISTANCE) + 1;
            }
        }
        (sites, entries) = (solver.sites, most.min(REFINEMENT * entries));
    }
}

/// Per vertex, a start that is guessed from the regions of `sites`; and a typical distance.
fn first_starts(instance: &Instance<'_>, sites: &[u32]) -> (Vec<Start>, u64) {
    let Instance { problem, demands, clients, .. } = instance;
    let mut starts = vec![Start::default(); problem.graph.vertices()];
    if let Objective::Beyond(radius) = instance.objective {
        starts.fill(Start { multiplier: 0.5, reach: radius + 1 });
        return (starts, radius);
    }
    let assignment = Assignment::new(problem.graph, [&problem.fixed, sites].concat());
    let (regions, unit) =
        (assignment.regions(clients, demands, UNREACHED), problem.graph.scale().unit());
    for &v in clients {
        let (region, distance) = assignment.of(v).expect("the placement serves all clients");
        let mean = regions[region].cost.to_f64() / regions[region].demand.to_f64() / unit;
        let distance = distance.units() as f64;
        let reach = (distance.max(1.5 * mean) as u64).min(MAX_DISTANCE) + 1;
        starts[v as usize] = Start { multiplier: distance.midpoint(mean), reach };
    }
    let served = clients.iter().map(|&v| (demands.of(v), assignment.distance(v)));
    (starts, (Objective::Distance.total(served) / demands.total()) as u64)
}
