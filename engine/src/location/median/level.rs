//! An instance with its clients in groups, as the [`Model`] of a solver.
//!
//! A group stands at its representative r with all its demand. For any site s and member i,
//! d(s, i) ≥ d(s, r) − d(i, r). So a placement's true cost is at least its cost here less the
//! *error* Σ demand(i) · d(i, r). For a cover, each group's radius is widened by its greatest
//! d(i, r), and there is no error. With one client per group, the level is the instance itself.

use super::costs::{Costs, Entry};
use super::instance::{Instance, Objective};
use super::solver::Model;
use crate::Result;
use crate::graph::MAX_DISTANCE;
use crate::location::anytime::Anytime;
use crate::location::net::Net;
use crate::location::searches::{Pair, Request};

/// The bytes of an entry, with the spare room of its column.
pub const ENTRY_BYTES: u64 = size_of::<Entry>() as u64 + 2;

/// A list grows once its client's multiplier is this near to the cap.
const PRESSED: f64 = 0.95;

struct Group {
    vertex: u32,
    demand: u64,
    /// The sites that are nearer than this are listed.
    listed: u64,
    /// No site this far away or farther is of use.
    horizon: u64,
}

/// Sites are numbered as in [`Problem::sites`](crate::location::problem::Problem::sites).
pub struct Level<'a, 'b> {
    instance: &'a Instance<'a>,
    anytime: &'a mut Anytime<'b>,
    groups: Vec<Group>,
    pub error: u128,
    /// The least by which a list's reach grows.
    stride: u64,
    bytes: u64,
}

impl<'a, 'b> Level<'a, 'b> {
    /// `typical` is about a client's distance from its center.
    pub fn new(
        instance: &'a Instance<'a>,
        net: &Net,
        typical: u64,
        anytime: &'a mut Anytime<'b>,
    ) -> Self {
        let group = |&vertex: &u32| {
            let horizon = match instance.objective {
                Objective::Distance => instance.from_fixed[vertex as usize].min(MAX_DISTANCE + 1),
                Objective::Beyond(radius) => radius + 1,
            };
            Group { vertex, demand: 0, listed: 0, horizon }
        };
        let (mut groups, mut error) = (Vec::from_iter(net.representatives.iter().map(group)), 0);
        for (&client, &(group, distance)) in instance.clients.iter().zip(&net.members) {
            let (group, demand) = (&mut groups[group as usize], instance.demands.of(client));
            group.demand += demand;
            match instance.objective {
                Objective::Distance => error += u128::from(demand) * u128::from(distance),
                Objective::Beyond(radius) => {
                    group.horizon = group.horizon.max((radius + distance).min(MAX_DISTANCE) + 1);
                }
            }
        }
        Self { instance, anytime, groups, error, stride: typical / 4 + 1, bytes: 0 }
    }

    /// The demand of each group.
    pub fn demands(&self) -> Vec<f64> {
        self.groups.iter().map(|group| group.demand as f64).collect()
    }

    /// Lists the `sites` that are nearer to some groups than their `reaches`. A cover lists all at once.
    pub fn list(
        &mut self,
        costs: &mut Costs,
        sites: &[u32],
        reaches: Vec<(usize, u64)>,
    ) -> Result<()> {
        let vertices = sites.iter().map(|&site| self.instance.problem.sites[site as usize]);
        let mut request = Request { sites: vertices.collect(), clients: vec![], spans: vec![] };
        let is_cover = self.instance.objective != Objective::Distance;
        for &(index, reach) in &reaches {
            let group = &mut self.groups[index];
            let reach = if is_cover { group.horizon } else { reach.min(group.horizon) };
            request.clients.push(group.vertex);
            request.spans.push(group.listed..reach);
            group.listed = reach;
        }
        let cap = |group: &Group| {
            u128::from(group.demand) * if is_cover { 1 } else { u128::from(group.listed) }
        };
        costs.make_room(self.groups.iter().map(cap).sum());
        for &(index, _) in &reaches {
            costs.caps[index] = costs.scaled(cap(&self.groups[index]));
        }
        let take = |Pair { site, client, distance }| {
            let index = reaches[client as usize].0;
            let rate = if is_cover { 0 } else { self.groups[index].demand };
            costs.push(sites[site as usize], index as u32, u128::from(rate) * u128::from(distance));
        };
        self.anytime.searches.pairs(request, &mut self.bytes, ENTRY_BYTES, take)
    }
}

impl Model for Level<'_, '_> {
    fn evaluate(&mut self, sites: &[u32]) -> u128 {
        let Self { instance, groups, .. } = self;
        let sites: Vec<u32> = sites.iter().map(|&it| instance.problem.sites[it as usize]).collect();
        let distances = instance.distances(&sites);
        self.anytime.offer(&sites, instance.cost(&instance.clients, &distances));
        let served = groups.iter().map(|group| (group, distances[group.vertex as usize]));
        if instance.objective == Objective::Distance {
            return instance.objective.total(served.map(|(it, distance)| (it.demand, distance)));
        }
        let missed = served.filter(|(group, distance)| *distance >= group.horizon);
        missed.map(|(group, _)| u128::from(group.demand)).sum()
    }

    fn extend(&mut self, costs: &mut Costs, sites: &[u32], wanted: &[f64]) -> Result<usize> {
        let longer = |(index, (group, &wanted)): (usize, (&Group, &f64))| {
            let is_pressed = wanted >= PRESSED * group.demand as f64 * group.listed as f64;
            let reach = group.listed + self.stride.max(group.listed / 4);
            (is_pressed && group.listed < group.horizon).then_some((index, reach))
        };
        let reaches: Vec<_> =
            self.groups.iter().zip(wanted).enumerate().filter_map(longer).collect();
        match reaches.len() {
            0 => Ok(0),
            count => self.list(costs, sites, reaches).map(|()| count),
        }
    }

    fn cutoff(&self) -> u128 {
        self.anytime.best.cost + self.error
    }

    fn report(&mut self, bound: u128) -> Result<()> {
        self.anytime.raise(bound.saturating_sub(self.error))
    }
}
