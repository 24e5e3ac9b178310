//! A p-median problem on a graph, and what its clients cost.

use crate::location::assignment::Assignment;
use crate::location::demands::Demands;
use crate::location::problem::Problem;
use crate::paths::sequential::UNREACHED;
use crate::util::random::Random;

/// What a unit of demand costs.
#[derive(Clone, Copy, PartialEq, serde::Serialize)]
pub enum Objective {
    /// Its distance from the nearest center.
    Distance,
    /// 1 beyond this radius, and 0 within it. That is maximal covering (Church and ReVelle).
    Beyond(u64),
}

impl Objective {
    /// The sum over clients, each with its demand and distance; `u128::MAX` if it is infinite.
    pub fn total(self, clients: impl Iterator<Item = (u64, u64)>) -> u128 {
        let cost = |(demand, distance): (u64, u64)| match self {
            Self::Distance if distance == UNREACHED && demand > 0 => u128::MAX,
            Self::Distance => u128::from(demand) * u128::from(distance),
            Self::Beyond(radius) => u128::from(demand) * u128::from(distance > radius),
        };
        clients.map(cost).fold(0, u128::saturating_add)
    }
}

/// The clients whose cost the new centers can change.
pub struct Instance<'a> {
    pub problem: &'a Problem<'a>,
    pub demands: &'a Demands,
    pub objective: Objective,
    /// Those with much demand first, as they should represent groups; otherwise nearby ones together.
    pub clients: Vec<u32>,
    /// Each vertex's distance from the fixed centers.
    pub from_fixed: Vec<u64>,
}

impl<'a> Instance<'a> {
    pub fn new(problem: &'a Problem<'a>, demands: &'a Demands, objective: Objective) -> Self {
        let (from_fixed, mut clients) =
            (problem.distances_from(&problem.fixed), problem.clients.clone());
        clients.retain(|&v| {
            objective.total([(demands.of(v), from_fixed[v as usize])].into_iter()) > 0
        });
        let places = problem.locality();
        clients.sort_by_key(|&v| (demands.of(v).leading_zeros() / 2, places[v as usize]));
        Self { problem, demands, objective, clients, from_fixed }
    }

    /// Each vertex's distance from the fixed centers and `sites`.
    pub fn distances(&self, sites: &[u32]) -> Vec<u64> {
        self.problem.distances_from(&[&self.problem.fixed, sites].concat())
    }

    /// What `clients` cost at these `distances`.
    pub fn cost(&self, clients: &[u32], distances: &[u64]) -> u128 {
        self.objective.total(clients.iter().map(|&v| (self.demands.of(v), distances[v as usize])))
    }

    /// A first placement, as in k-means++: after the `required` sites, it draws clients in
    /// proportion to their costs, and opens the site nearest to each.
    pub fn first_sites(&self, required: Vec<u32>, random: &mut Random) -> Vec<u32> {
        let problem = self.problem;
        let nearest = Assignment::new(problem.graph, problem.sites.clone());
        let mut sites = required;
        while sites.len() < problem.free() {
            let (distances, mut sum) = (self.distances(&sites), 0.0);
            let add = |&v: &u32| {
                sum += self.cost(&[v], &distances) as f64;
                sum
            };
            let sums: Vec<f64> = self.clients.iter().map(add).collect();
            // A search of the graph per site would be too slow for a large p.
            let before = sites.len();
            for _ in 0..(1 + before / 2).min(problem.free() - before) {
                let drawn = sum * random.fraction();
                let client = self.clients.get(sums.partition_point(|&sum| sum <= drawn));
                sites.extend(client.and_then(|&v| nearest.center(v)));
            }
            sites = problem.graph.distinct(&sites);
            if sites.len() == before {
                break;
            }
        }
        problem.placement(sites).split_off(problem.fixed.len())
    }
}
