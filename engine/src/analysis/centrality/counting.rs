//! The job that runs Brandes's algorithm: degree-1 reduction, the choice of a variant, and its
//! workers.
//!
//! The work items are the sources of the reduced graph. All variants give the same partial results,
//! so workers of any kind can share a run or resume it.

use super::brandes_batched;
use super::brandes_mslc::{self, BrandesMslc};
use super::brandes_phast::BrandesPhast;
use super::brandes_phast::down_graph::{self, DownGraph};
use super::brandes_phast::lane_distances::K;
use super::brandes_serial::BrandesSerial;
use super::degree_one::PrunedTrees;
use super::dependency::{Counted, Dependency, Requested};
use super::gpu::{self, DeviceHierarchy};
use super::reduced_graph::{Batches, PartialScores, ReducedGraph};
use crate::Result;
use crate::graph::Graph;
use crate::graph::symmetry::Orbits;
use crate::paths::contraction::{ContractionParams, Hierarchy};
use crate::paths::multi_source::lanes::is_wide;
use crate::paths::multi_source::{
    Algorithm, DistanceStats, GraphProfile, time_to_contract, without_sinks,
};
use crate::runtime::device::Device;
use crate::runtime::job::{self, Job, PerNode, Plan, Runner, Worker};
use crate::util::simd::SimdLevel;

enum Variant {
    Serial,
    Batched,
    Mslc,
    Phast(Box<PerNode<DownGraph>>),
}

struct Counting<'a> {
    graph: &'a Graph,
    reduced: PerNode<ReducedGraph>,
    sources: Vec<u32>,
    variant: Variant,
    cpu_seconds: f64,
    for_gpus: DeviceHierarchy,
    simd: SimdLevel,
}

/// Counts the paths from the `sample`, or from all vertices. Also returns the algorithm that ran.
pub fn count(
    graph: &Graph,
    sample: Option<&[u32]>,
    orbits: &Orbits,
    requested: Requested,
    algorithm: Algorithm,
    runner: &dyn Runner,
) -> Result<(Counted, Algorithm)> {
    let n = graph.vertices();
    // Many files list an undirected graph as arcs both ways. Degree-1 reduction applies there too.
    let is_mutual =
        sample.is_none() && (!graph.is_directed() || graph.outgoing() == graph.incoming());
    let trees = if is_mutual { PrunedTrees::new(graph) } else { PrunedTrees::bare(n) };
    let folded = is_mutual.then(|| graph.induced(&trees.kept).into_undirected());
    let reduced = ReducedGraph::new(folded.as_ref().unwrap_or(graph), &trees, requested);
    let chosen = sample.map_or_else(|| orbits.sources(), <[u32]>::to_vec);
    let chosen = without_sinks(graph, chosen, runner);
    let in_core: Vec<u32> = chosen
        .iter()
        .filter_map(|v| trees.kept.binary_search(v).ok())
        .map(|at| at as u32)
        .collect();
    let mut sources = reduced.reordered.numbers(&in_core);
    sources.sort_unstable();
    let profile = GraphProfile::new(&reduced.reordered, &sources);
    let (variant, cpu_seconds) = choose(&reduced, &profile, sources.len(), algorithm, runner)?;
    let for_gpus = DeviceHierarchy::new(&reduced, &profile, algorithm, runner)?;
    let reduced = PerNode::new(reduced, &runner.resources());
    let job = Counting {
        graph,
        reduced,
        sources,
        variant,
        cpu_seconds,
        for_gpus,
        simd: SimdLevel::chosen()?,
    };
    let part = runner.sum(&job)?;

    // Map the results back to the graph's vertex ids, and complete them by symmetry.
    let whole =
        |v: u32| trees.kept[job.reduced.reordered.order.old()[v as usize] as usize] as usize;
    let (mut vertices, mut ends) =
        (vec![Dependency::default(); n], vec![(DistanceStats::default(), 0.0); n]);
    (0..).zip(part.vertices).for_each(|(v, dependency)| vertices[whole(v)] = dependency);
    part.sources.into_iter().for_each(|(v, reach, paths)| ends[whole(v)] = (reach, paths));
    orbits.complete(&mut vertices, |mut sum, dependency| {
        sum += dependency;
        sum
    });
    orbits.complete(&mut ends, |a, b| (a.0.and(b.0), a.1 + b.1));

    let list: Vec<_> = graph
        .edge_list()
        .filter(|_| requested.edges)
        .map(|(u, v, _)| (u as usize, v as usize))
        .collect();
    // An edge of the reduced graph gives half its dependency to each of two arcs, or all to one edge.
    let both_ways = |u: usize, v: usize| {
        let keys = if graph.is_directed() { [(u, v), (v, u)] } else { [(u.min(v), u.max(v)); 2] };
        keys.iter().filter_map(|key| list.binary_search(key).ok()).collect::<Vec<_>>()
    };
    let mut edges = vec![Dependency::default(); list.len()];
    for ((u, v, _), dependency) in job.reduced.reordered.edges().zip(part.edges) {
        let places = both_ways(whole(u), whole(v));
        match is_mutual {
            true => places.into_iter().for_each(|edge| edges[edge] += dependency.times(0.5)),
            false => edges[places[0]] = dependency,
        }
    }
    complete_edges(&mut edges, orbits, |edge| {
        let [u, v] = [list[edge].0, list[edge].1].map(|end| orbits.image(end as u32) as usize);
        both_ways(u, v)[0]
    });

    let ran = match (&job.variant, runner.resources().all_threads, graph.is_weighted()) {
        (Variant::Phast(_), ..) => Algorithm::Phast,
        _ if job.for_gpus.is_built() && runner.resources().all_threads == 0 => Algorithm::Phast,
        (Variant::Serial, 1.., true) => Algorithm::Dijkstra,
        (Variant::Serial, 1.., false) => Algorithm::Bfs,
        _ => Algorithm::Mslc,
    };
    let (reach, paths): (Vec<_>, _) = ends.into_iter().unzip();
    let mut counted =
        Counted { vertices, edges, reach: if requested.reach { reach } else { Vec::new() } };
    trees.expand_scores(graph, &mut counted, paths, both_ways);
    Ok((counted, ran))
}

/// As [`Orbits::complete`], for edges. An edge's cycle may be shorter than the symmetry's order.
fn complete_edges(edges: &mut [Dependency], orbits: &Orbits, image: impl Fn(usize) -> usize) {
    let mut done = vec![orbits.order() == 1; edges.len()];
    for first in 0..edges.len() {
        let cycle = std::iter::successors(Some(first), |&edge| {
            (!done[first]).then(|| image(edge)).filter(|&next| next != first)
        });
        let (cycle, mut sum): (Vec<_>, _) =
            (cycle.filter(|_| !done[first]).collect(), Dependency::default());
        cycle.iter().for_each(|&edge| sum += edges[edge]);
        for &edge in &cycle {
            (edges[edge], done[edge]) = (sum.times((orbits.order() / cycle.len()) as f64), true);
        }
    }
}

/// The variant for CPU workers, and the seconds that it would take one thread.
fn choose(
    reduced: &ReducedGraph,
    profile: &GraphProfile,
    sources: usize,
    wanted: Algorithm,
    runner: &dyn Runner,
) -> Result<(Variant, f64)> {
    let (reordered, resources) = (&reduced.reordered, runner.resources());
    let weighted = reordered.outgoing().weights().is_some();
    wanted.require_suitable(weighted, resources.all_threads)?;
    let plain = if weighted { 1.5 * profile.dijkstra() } else { 4.0 * profile.bfs() };
    let fits = |bytes: u64| bytes <= resources.memory;
    // A batch shares its shortest paths only if its sources lie close together.
    let is_dense = 4 * sources >= reordered.vertices() || wanted == Algorithm::Mslc;
    let shares_paths = is_dense && !reduced.has_zeros && fits(brandes_mslc::bytes(reordered));
    let usual = match wanted {
        Algorithm::Bfs | Algorithm::Dijkstra => return Ok((Variant::Serial, plain)),
        _ if shares_paths && (weighted || profile.is_deep() && wanted != Algorithm::BitMatrix) => {
            (Variant::Mslc, plain / 4.0)
        }
        _ if weighted || !fits(brandes_batched::bytes(reordered)) => (Variant::Serial, plain),
        _ => (Variant::Batched, plain / if profile.is_road_like() { 1.5 } else { 4.0 }),
    };
    if resources.all_threads == 0 {
        return Ok(usual);
    }
    let obstacles = [
        (reduced.requested.squares, "on the CPU, phast gives no standard errors"),
        (reduced.has_zeros, "these lengths have too many digits and zeros for phast"),
    ];
    let obstacle = obstacles.into_iter().find_map(|(holds, cause)| holds.then_some(cause));
    let passes = down_graph::seconds(reordered.vertices(), reordered.outgoing().arcs(), sources);
    // Graphs with lengths mostly either contract many times faster than this, or fail early.
    let without = if weighted { plain } else { usual.1 };
    let Some(seconds) = time_to_contract(wanted, reordered, profile, [passes, without]) else {
        return Ok(usual);
    };
    let aim = ContractionParams::paths(reduced.longest, seconds);
    let hierarchy =
        obstacle.map_or_else(|| Hierarchy::new(reordered, aim, runner.stop()), |_| Ok(None))?;
    let down_graph = hierarchy.map(|hierarchy| DownGraph::new(reduced, hierarchy));
    if let Some(down_graph) = down_graph.filter(|it| it.bytes() <= resources.memory) {
        let seconds = down_graph.seconds(sources);
        if seconds < usual.1 || wanted == Algorithm::Phast {
            return Ok((Variant::Phast(PerNode::new(down_graph, &resources).into()), seconds));
        }
    } else if wanted == Algorithm::Phast && runner.collectives().rank() == 0 {
        let cause = obstacle.unwrap_or("phast finds no hierarchy that fits in memory");
        runner.warn(&format!("{cause}, so another method runs in its place"));
    }
    Ok(usual)
}

impl Counting<'_> {
    /// A worker that falls back on [`BrandesSerial`] for the batches that `variant` cannot count.
    fn worker<'a, B: Batches + 'a>(
        &'a self,
        reduced: &'a ReducedGraph,
        mut variant: B,
    ) -> Worker<'a, PartialScores> {
        let mut plain = None;
        Worker::new(B::LANES, move |unit, context| {
            let mut part = reduced.blank();
            for batch in self.sources[unit].chunks(B::LANES) {
                if !variant.run(batch, &mut part, &context.stop)? {
                    plain.get_or_insert_with(|| BrandesSerial::new(reduced)).run(
                        batch,
                        &mut part,
                        &context.stop,
                    )?;
                }
            }
            variant.finish(&mut part);
            Ok(part)
        })
    }
}

impl Job for Counting<'_> {
    type Part = PartialScores;

    fn plan(&self) -> Plan {
        let (reordered, scored) = (
            &self.reduced.reordered,
            self.reduced.multiplicities.len() + self.reduced.edge_of.len(),
        );
        let bytes = match &self.variant {
            Variant::Serial => super::brandes_serial::bytes(reordered),
            Variant::Batched => brandes_batched::bytes(reordered),
            Variant::Mslc => brandes_mslc::bytes(reordered),
            Variant::Phast(down_graph) => down_graph.bytes(),
        };
        Plan {
            items: self.sources.len(),
            noun: "sources",
            hint: (!self.reduced.requested.squares)
                .then_some("--sample 1000 would estimate betweenness and stress far sooner"),
            cpu_seconds: self.cpu_seconds,
            cpu_bytes: bytes + (scored * size_of::<Dependency>()) as u64,
            self_test: Some(if self.for_gpus.is_built() {
                &gpu::HIERARCHY_SELF_TEST
            } else {
                &gpu::SELF_TEST
            }),
            ..Plan::default()
        }
    }

    fn fingerprint(&self) -> Option<u64> {
        let ReducedGraph { reordered, requested, .. } = &*self.reduced;
        let items = (reordered.order.old(), &self.sources);
        Some(job::fingerprint(&("paths", self.graph.fingerprint(), items, requested)))
    }

    fn cpu_worker(&self, node: usize) -> Result<Worker<'_, PartialScores>> {
        let reduced = self.reduced.on(node);
        Ok(match &self.variant {
            Variant::Serial => self.worker(reduced, BrandesSerial::new(reduced)),
            Variant::Batched => {
                self.worker(reduced, brandes_batched::BrandesBatched::new(reduced, self.simd)?)
            }
            Variant::Mslc if is_wide(reduced.longest + 1) => {
                self.worker(reduced, BrandesMslc::<u64, 4>::new(reduced, self.simd)?)
            }
            Variant::Mslc => self.worker(reduced, BrandesMslc::<u32, 2>::new(reduced, self.simd)?),
            Variant::Phast(down_graph) if is_wide(reduced.longest) => self.worker(
                reduced,
                BrandesPhast::<u64, K>::new(reduced, down_graph.on(node), self.simd),
            ),
            Variant::Phast(down_graph) => self.worker(
                reduced,
                BrandesPhast::<u32, { K / 2 }>::new(reduced, down_graph.on(node), self.simd),
            ),
        })
    }

    fn device_workers<'a>(
        &'a self,
        device: &'a dyn Device,
        memory: u64,
    ) -> Result<Vec<Worker<'a, PartialScores>>> {
        let hierarchy = match &self.variant {
            Variant::Phast(down_graph) => Some(&down_graph.hierarchy),
            _ => self.for_gpus.get(&self.reduced, &device.abandoned())?,
        };
        gpu::workers(device, memory, &self.reduced, hierarchy, &self.sources)
    }
}
