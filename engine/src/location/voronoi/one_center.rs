//! One round of the Voronoi method: the 1-center of each region, as a [`Job`].
//!
//! A search toward a client bounds every site's eccentricity from below. So search from the site
//! with the least bound, then toward its farthest client, and stop once no bound is below the best
//! eccentricity seen. That takes a few searches, where all pairs would take one per vertex.
//!
//! A CPU thread takes one region at a time, and a GPU a batch. Both break ties by local index, so
//! they try the same sites in the same order.

use std::ops::Range;

use rayon::prelude::*;

use super::gpu::{self, CenterSearch, Footprint};
use super::partition::Partition;
use super::subgraph::Subgraph;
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

/// The nodes in a batch that keeps a card busy. A V100 runs 160,000 threads at once, and only a
/// part of the batch is in the frontier.
const FULL_BATCH: usize = 1 << 20;

/// A region's number, and its better center.
pub type Move = (u32, u32);

/// A region whose center may move.
struct OpenRegion {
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
    /// Each vertex's index among the members of its region.
    local_indices: Vec<u32>,
    open: Vec<OpenRegion>,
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
        let (members, mut local_indices) = (partition.members(), vec![0; partition.labels.len()]);
        let mut open = Vec::new();
        let regions = partition.farthest(problem).into_iter().enumerate();
        for (region, farthest) in regions.skip(problem.fixed.len()) {
            let Some((radius, farthest)) = farthest.filter(|far| far.0 > enough) else { continue };
            let hash = Some(fingerprint(&&members[region]));
            if std::mem::replace(&mut solved[region], hash) != hash {
                for (&v, index) in members[region].iter().zip(0..) {
                    local_indices[v as usize] = index;
                }
                open.push(OpenRegion { region: region as u32, radius, farthest });
            }
        }
        open.sort_by_key(|open| std::cmp::Reverse(members[open.region as usize].len()));
        Self {
            problem,
            partition,
            limit,
            members,
            local_indices,
            open,
            gpu_threshold: None,
            whole_seconds: 0.0,
        }
    }

    /// Solves all regions on this rank's threads.
    pub fn solve_here(&self) -> Result<Vec<Move>> {
        Ok(self.open.par_iter().filter_map(|open| self.on_cpu(open)).collect())
    }

    /// About the nanoseconds that all regions take on one thread.
    pub fn steps(&self) -> f64 {
        let share = self.sizes().sum::<usize>() as f64 / self.local_indices.len() as f64;
        SEARCHES * share * self.problem.search_steps() as f64
    }

    fn members_of(&self, open: &OpenRegion) -> &[u32] {
        &self.members[open.region as usize]
    }

    fn sizes(&self) -> impl Iterator<Item = usize> {
        self.open.iter().map(|open| self.members_of(open).len())
    }

    fn subgraph(&self, open: &OpenRegion) -> Subgraph {
        let (graph, members) = (self.problem.graph, self.members_of(open));
        let (mut offsets, mut targets, mut lengths) = (vec![0], Vec::new(), Vec::new());
        for &u in members {
            for (v, length) in graph.outgoing().weighted(u) {
                if self.partition.labels[v as usize].region == open.region {
                    targets.push(self.local_indices[v as usize]);
                    lengths.push(length);
                }
            }
            offsets.push(targets.len());
        }
        let outgoing = Adjacency::new(offsets, targets, Some(lengths));
        let marked = |marks: &[bool]| {
            (0..members.len() as u32).filter(|&v| marks[members[v as usize] as usize]).collect()
        };
        Subgraph {
            incoming: graph.is_directed().then(|| outgoing.reversed()),
            outgoing,
            sites: marked(&self.problem.is_site),
            clients: marked(&self.problem.is_client),
            radius: open.radius,
            farthest: self.local_indices[open.farthest as usize],
        }
    }

    /// The region's 1-center, if it is strictly better than its center; when out of time or
    /// tries, the best so far.
    fn on_cpu(&self, open: &OpenRegion) -> Option<Move> {
        let region = self.subgraph(open);
        let mut dijkstra = Dijkstra::new(region.outgoing.vertices());
        let mut bounds: Vec<(u64, u32)> = region.sites.iter().map(|&site| (0, site)).collect();
        let (mut best, mut witness, mut found) = (region.radius, region.farthest, None);
        for _ in (0..self.problem.tries).take_while(|_| !self.limit.is_reached()) {
            // Raise the bounds, and take the site with the least.
            dijkstra.run(region.incoming.as_ref().unwrap_or(&region.outgoing), &[witness]);
            let distances = dijkstra.distances();
            bounds.retain_mut(|(bound, site)| {
                *bound = distances[*site as usize].max(*bound);
                *bound < best
            });
            let Some(least) = (0..bounds.len()).min_by_key(|&i| bounds[i]) else { break };
            let (bound, site) = bounds.swap_remove(least);

            // Find its eccentricity. If that meets its bound, no site does better.
            dijkstra.run(&region.outgoing, &[site]);
            let distances = dijkstra.distances();
            let clients = region.clients.iter().map(|&v| (distances[v as usize], v));
            let (eccentricity, farthest) = clients.fold((0, 0), Ord::max);
            if eccentricity < best {
                (best, found) = (eccentricity, Some(site));
            }
            if eccentricity == bound {
                break;
            }
            witness = farthest;
        }
        found.map(|site| (open.region, self.members_of(open)[site as usize]))
    }

    /// What [`Self::on_cpu`] gives for each of `batch`.
    fn on_gpu(
        &self,
        device: &dyn Device,
        search: &CenterSearch<'_>,
        batch: &[OpenRegion],
        context: &mut WorkerContext,
    ) -> Result<Vec<Move>> {
        let regions = batch.iter().map(|open| self.subgraph(open));
        let found = search.run(regions, self.problem.tries, self.limit, context)?;
        let moves = batch.iter().zip(found).filter_map(|(open, site)| {
            let center = self.members_of(open).get(site? as usize);
            Some(center.map(|&center| (open.region, center)))
        });
        moves.collect::<Option<_>>().ok_or_else(|| device.wrong("a center lies outside its region"))
    }

    fn footprints(&self) -> Vec<Footprint> {
        let graph = self.problem.graph;
        let directions = &[graph.outgoing(), graph.incoming()][..=graph.is_directed().into()];
        let of = |open| Footprint::of(self.members_of(open).iter().copied(), directions);
        self.open.iter().map(of).collect()
    }
}

/// How many of the leading `regions` fit in `room` together: at least one.
fn batch_len(regions: &[Footprint], room: Footprint) -> usize {
    let mut sum = Footprint::default();
    let fits = |region: &&Footprint| {
        sum.nodes += region.nodes;
        sum.tile_bytes += region.tile_bytes;
        sum.nodes <= room.nodes && sum.tile_bytes <= room.tile_bytes
    };
    regions.iter().take_while(fits).count().max(1)
}

/// The number of workers for `regions` in `memory` bytes of `device`, and the room of each.
fn plan_batches(
    device: &dyn Device,
    memory: u64,
    regions: &[Footprint],
) -> Result<(usize, Footprint)> {
    let bytes = |it: Footprint| CenterSearch::NODE_BYTES * it.nodes as u64 + it.tile_bytes;
    let largest = Footprint {
        nodes: regions.iter().map(|region| region.nodes).fold(0, usize::max),
        tile_bytes: regions.iter().map(|region| region.tile_bytes).fold(0, u64::max),
    };
    device.require_room(memory, bytes(largest), gpu::LABEL_WORDS * largest.nodes)?;

    // A second worker packs a batch while the first one's runs, but splitting a single batch in
    // two would only double the launches.
    let all_nodes: usize = regions.iter().map(|region| region.nodes).sum();
    let copies = (memory / bytes(largest).max(1)) as usize;
    let workers = all_nodes.div_ceil(FULL_BATCH).min(copies).clamp(1, IN_FLIGHT);

    let most_nodes = FULL_BATCH.min(device.info().buffer_words / gpu::LABEL_WORDS).min(all_nodes);
    let nodes = largest.nodes.saturating_mul(copies / workers).min(most_nodes).max(largest.nodes);
    let tile_bytes = memory / workers as u64 - CenterSearch::NODE_BYTES * nodes as u64;
    Ok((workers, Footprint { nodes, tile_bytes }))
}

impl Job for VoronoiRound<'_> {
    type Part = Vec<Move>;

    fn plan(&self) -> Plan {
        let outgoing = self.problem.graph.outgoing();
        let arcs_of = |open| self.members_of(open).iter().map(|&v| outgoing.degree(v)).sum();
        let most_arcs = self.open.iter().map(arcs_of).fold(0, usize::max);
        Plan {
            items: self.open.len(),
            winds_down: true,
            cpu_seconds: (1e-9 * self.steps()).max(self.whole_seconds),
            cpu_bytes: (60 * self.sizes().next().unwrap_or(0) + 24 * most_arcs) as u64,
            self_test: Some(&gpu::SELF_TEST),
            costs: Some(self.sizes().map(|size| size as f64).collect()),
            gpu_items: self.gpu_threshold.map(|least| self.sizes().filter(|&n| n >= least).count()),
            ..Plan::default()
        }
    }

    fn cpu_worker(&self, _: usize) -> Result<Worker<'_, Vec<Move>>> {
        Ok(Worker::new(1, |unit: Range<usize>, _: &mut WorkerContext| {
            Ok(self.open[unit].iter().filter_map(|open| self.on_cpu(open)).collect())
        }))
    }

    fn device_workers<'a>(
        &'a self,
        device: &'a dyn Device,
        memory: u64,
    ) -> Result<Vec<Worker<'a, Vec<Move>>>> {
        let footprints = self.footprints();
        let (workers, room) = plan_batches(device, memory, &footprints)?;
        let grain = batch_len(&footprints, room);
        let worker = |_| {
            let (search, footprints) = (CenterSearch::new(device, room.nodes)?, footprints.clone());
            let run = move |mut unit: Range<usize>, context: &mut WorkerContext| {
                let mut moves = Vec::new();
                while !unit.is_empty() && !self.limit.is_reached() {
                    let len = batch_len(&footprints[unit.clone()], room);
                    let batch = &self.open[unit.start..][..len];
                    moves.extend(self.on_gpu(device, &search, batch, context)?);
                    unit.start += len;
                }
                Ok(moves)
            };
            let mut worker = Worker::new(1, run);
            worker.grain = grain;
            Ok(worker)
        };
        (0..workers).map(worker).collect()
    }
}
