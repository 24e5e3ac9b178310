//! One round of the Voronoi method: the 1-center of each region, as a [`Job`].
//!
//! A search toward a client bounds every site's eccentricity from below. So search from the site
//! with the least bound, then toward its farthest client, and stop once no bound is below the best
//! eccentricity seen. That takes a few searches, where all pairs would take one a vertex.

use std::ops::Range;

use rayon::prelude::*;

use super::gpu;
use super::partition::Partition;
use super::subgraph::{SearchDirection, Subgraph};
use crate::Result;
use crate::graph::Adjacency;
use crate::location::limit::TimeLimit;
use crate::location::problem::Problem;
use crate::paths::sequential::Dijkstra;
use crate::runtime::device::{Device, IN_FLIGHT};
use crate::runtime::job::{Job, Plan, Worker, WorkerContext, fingerprint};
use crate::util::jagged::Jagged;

/// About the searches that a region takes.
const SEARCHES: f64 = 5.0;

/// A region's place in the placement, and its better center.
pub type Move = (u32, u32);

/// A region whose center may move.
struct Open {
    region: u32,
    radius: u64,
    farthest: u32,
}

/// The regions that may have a better center, largest first.
pub struct VoronoiRound<'a> {
    problem: &'a Problem<'a>,
    partition: &'a Partition,
    limit: &'a TimeLimit,
    members: Jagged,
    /// Each vertex's place among the members of its region.
    places: Vec<u32>,
    open: Vec<Open>,
    /// The fewest vertices of a region that goes to a GPU, if that is fixed.
    pub gpu_threshold: Option<usize>,
    /// The work that decides whether GPUs start, if it is more than this round's.
    pub whole_seconds: f64,
}

impl<'a> VoronoiRound<'a> {
    /// Takes the regions with a radius above `enough`. `solved` holds a hash of each region as of
    /// its last round, so that one that has not changed since is left alone.
    pub fn new(
        problem: &'a Problem<'a>,
        partition: &'a Partition,
        enough: u64,
        solved: &mut [Option<u64>],
        limit: &'a TimeLimit,
    ) -> Self {
        let (members, mut places) = (partition.members(), vec![0; partition.labels.len()]);
        let mut open = Vec::new();
        let regions = partition.farthest(problem).into_iter().enumerate();
        for (region, farthest) in regions.skip(problem.fixed.len()) {
            let Some((radius, farthest)) = farthest.filter(|far| far.0 > enough) else { continue };
            let hash = Some(fingerprint(&&members[region]));
            if std::mem::replace(&mut solved[region], hash) != hash {
                members[region].iter().zip(0..).for_each(|(&v, place)| places[v as usize] = place);
                open.push(Open { region: region as u32, radius, farthest });
            }
        }
        open.sort_by_key(|open| std::cmp::Reverse(members[open.region as usize].len()));
        Self {
            problem,
            partition,
            limit,
            members,
            places,
            open,
            gpu_threshold: None,
            whole_seconds: 0.0,
        }
    }

    /// Solves all regions on this rank's threads.
    pub fn solve_here(&self) -> Result<Vec<Move>> {
        let moves = self.open.par_iter().map(|open| self.on_cpu(open).transpose());
        moves.flatten().collect()
    }

    /// About the nanoseconds that all regions take on one thread.
    pub fn steps(&self) -> f64 {
        let share = self.sizes().sum::<usize>() as f64 / self.places.len() as f64;
        SEARCHES * share * self.problem.search_steps() as f64
    }

    fn sizes(&self) -> impl Iterator<Item = usize> {
        self.open.iter().map(|open| self.members[open.region as usize].len())
    }

    fn subgraph(&self, region: u32) -> Subgraph {
        let graph = self.problem.graph;
        let (mut offsets, mut targets, mut lengths) = (vec![0], Vec::new(), Vec::new());
        for &u in &self.members[region as usize] {
            for (v, length) in graph.outgoing().weighted(u) {
                if self.partition.labels[v as usize].region == region {
                    targets.push(self.places[v as usize]);
                    lengths.push(length);
                }
            }
            offsets.push(targets.len());
        }
        let outgoing = Adjacency::new(offsets, targets, Some(lengths));
        Subgraph { incoming: graph.is_directed().then(|| outgoing.reversed()), outgoing }
    }

    /// The region's 1-center, if it is strictly better than its center; when out of time or
    /// tries, the best so far. `search` fills in the distances from or toward a member.
    fn one_center(
        &self,
        open: &Open,
        mut search: impl FnMut(SearchDirection, u32, &mut [u64]) -> Result<()>,
    ) -> Result<Option<Move>> {
        let members = &self.members[open.region as usize];
        let those = |marks: &[bool]| -> Vec<usize> {
            (0..members.len()).filter(|&place| marks[members[place] as usize]).collect()
        };
        let clients = those(&self.problem.is_client);
        let mut bounds: Vec<_> = those(&self.problem.is_site).into_iter().map(|v| (0, v)).collect();
        let (mut best, mut found) = (open.radius, None);
        let mut witness = self.places[open.farthest as usize];
        let mut distances = vec![0; members.len()];
        for _ in (0..self.problem.tries).take_while(|_| !self.limit.is_reached()) {
            search(SearchDirection::Toward, witness, &mut distances)?;
            bounds.retain_mut(|(bound, site)| {
                *bound = distances[*site].max(*bound);
                *bound < best
            });
            let Some(least) = (0..bounds.len()).min_by_key(|&i| bounds[i]) else { break };
            let (bound, site) = bounds.swap_remove(least);
            search(SearchDirection::From, site as u32, &mut distances)?;
            let (radius, farthest) =
                clients.iter().map(|&v| (distances[v], v)).fold((0, 0), Ord::max);
            if radius < best {
                (best, found) = (radius, Some((open.region, members[site])));
            }
            if radius == bound {
                break;
            }
            witness = farthest as u32;
        }
        Ok(found)
    }

    fn on_cpu(&self, open: &Open) -> Result<Option<Move>> {
        let Subgraph { outgoing, incoming } = &self.subgraph(open.region);
        let mut dijkstra = Dijkstra::new(outgoing.vertices());
        self.one_center(open, |way, source, distances| {
            let arcs = incoming.as_ref().filter(|_| matches!(way, SearchDirection::Toward));
            dijkstra.run(arcs.unwrap_or(outgoing), &[source]);
            distances.copy_from_slice(dijkstra.distances());
            Ok(())
        })
    }

    fn worker<'w>(
        &'w self,
        solve: impl Fn(&Open, &mut WorkerContext) -> Result<Option<Move>> + Send + 'w,
    ) -> Worker<'w, Vec<Move>> {
        Worker::new(1, move |unit: Range<usize>, context: &mut WorkerContext| {
            self.open[unit].iter().filter_map(|open| solve(open, context).transpose()).collect()
        })
    }

    /// The vertices of the largest region, and a bound on its arcs.
    fn largest(&self) -> (usize, usize) {
        let arcs = |open: &Open| {
            let members = self.members[open.region as usize].iter();
            members.map(|&v| self.problem.graph.outgoing().degree(v)).sum()
        };
        (self.sizes().next().unwrap_or(0), self.open.iter().map(arcs).max().unwrap_or(0))
    }
}

impl Job for VoronoiRound<'_> {
    type Part = Vec<Move>;

    fn plan(&self) -> Plan {
        let (vertices, arcs) = self.largest();
        Plan {
            items: self.open.len(),
            winds_down: true,
            cpu_seconds: (1e-9 * self.steps()).max(self.whole_seconds),
            cpu_bytes: (60 * vertices + 24 * arcs) as u64,
            check: Some(&gpu::SELF_TEST),
            costs: Some(self.sizes().map(|size| size as f64).collect()),
            gpu_items: self.gpu_threshold.map(|least| self.sizes().filter(|&n| n >= least).count()),
            ..Plan::default()
        }
    }

    fn cpu_worker(&self, _: usize) -> Result<Worker<'_, Vec<Move>>> {
        Ok(self.worker(|open, _| self.on_cpu(open)))
    }

    fn device_workers<'a>(
        &'a self,
        device: &'a dyn Device,
        memory: u64,
    ) -> Result<Vec<Worker<'a, Vec<Move>>>> {
        let (vertices, arcs) = self.largest();
        let ways = 1 + usize::from(self.problem.graph.is_directed());
        let count = gpu::room(device, memory, vertices, ways * arcs)?.min(IN_FLIGHT);
        let worker = |_| {
            let labels = gpu::DeviceLabels::new(device, vertices)?;
            Ok(self.worker(move |open, context| {
                let region_csr = gpu::RegionCsr::new(device, &self.subgraph(open.region))?;
                self.one_center(open, |way, source, distances| {
                    labels.search(region_csr.leading(way), source, distances, context)
                })
            }))
        };
        (0..count).map(worker).collect()
    }
}
