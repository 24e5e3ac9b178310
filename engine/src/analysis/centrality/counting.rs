//! The job that counts paths. Its items are the sources of the folded graph, and all routes give
//! the same parts, so workers of any kind can share a run or resume it.

use super::brandes_phast::Roads;
use super::brandes_phast::down_graph::{self, Descent};
use super::brandes_phast::lane_distances::K;
use super::brandes_serial::Plain;
use super::degree_one::Forest;
use super::dependency::{Counted, Gain, Needs};
use super::reduced_graph::{Batches, Core, Part};
use super::{brandes_batched, gpu};
use crate::Result;
use crate::graph::Graph;
use crate::graph::symmetry::Orbits;
use crate::paths::contraction::{Aim, Hierarchy};
use crate::paths::multi_source::lanes::is_wide;
use crate::paths::multi_source::{Algorithm, Probe, Reach, time_to_contract};
use crate::runtime::device::Device;
use crate::runtime::job::{self, Job, PerNode, Plan, Runner, Worker};
use crate::util::simd::Level;

enum Route {
    Plain,
    Lanes,
    Roads(Box<PerNode<Descent>>),
}

struct Counting<'a> {
    graph: &'a Graph,
    core: PerNode<Core>,
    sources: Vec<u32>,
    route: Route,
    cpu_seconds: f64,
    simd: Level,
}

/// Counts the paths from the `sample`, or from all vertices. Returns the method too.
pub fn count(
    graph: &Graph,
    sample: Option<&[u32]>,
    orbits: &Orbits,
    needs: Needs,
    algorithm: Algorithm,
    runner: &dyn Runner,
) -> Result<(Counted, Algorithm)> {
    let n = graph.vertices();
    // Many files list an undirected graph as arcs both ways. It folds just as well.
    let is_mutual =
        sample.is_none() && (!graph.is_directed() || graph.outgoing() == graph.incoming());
    let forest = if is_mutual { Forest::new(graph) } else { Forest::bare(n) };
    let folded = is_mutual.then(|| graph.induced(&forest.core).into_undirected());
    let core = Core::new(folded.as_ref().unwrap_or(graph), &forest, needs);
    let chosen = sample.map_or_else(|| orbits.sources(), <[u32]>::to_vec);
    let in_core: Vec<u32> = chosen
        .iter()
        .filter_map(|v| forest.core.binary_search(v).ok())
        .map(|at| at as u32)
        .collect();
    let mut sources = core.layout.numbers(&in_core);
    sources.sort_unstable();
    let (route, cpu_seconds) = choose(&core, &sources, algorithm, runner)?;
    let core = PerNode::new(core, &runner.resources());
    let job = Counting { graph, core, sources, route, cpu_seconds, simd: Level::chosen()? };
    let part = runner.sum(&job)?;

    let whole = |v: u32| forest.core[job.core.layout.order.old()[v as usize] as usize] as usize;
    let (mut vertices, mut ends) = (vec![Gain::default(); n], vec![(Reach::default(), 0.0); n]);
    (0..).zip(part.vertices).for_each(|(v, gain)| vertices[whole(v)] = gain);
    part.sources.into_iter().for_each(|(v, reach, paths)| ends[whole(v)] = (reach, paths));
    orbits.complete(&mut vertices, |mut sum, gain| {
        sum += gain;
        sum
    });
    orbits.complete(&mut ends, |a, b| (a.0.and(b.0), a.1 + b.1));

    let list: Vec<_> = graph
        .edge_list()
        .filter(|_| needs.edges)
        .map(|(u, v, _)| (u as usize, v as usize))
        .collect();
    // An edge of the folded graph takes half its gain to each of two arcs, or both halves to one edge.
    let both_ways = |u: usize, v: usize| {
        let keys = if graph.is_directed() { [(u, v), (v, u)] } else { [(u.min(v), u.max(v)); 2] };
        keys.iter().filter_map(|key| list.binary_search(key).ok()).collect::<Vec<_>>()
    };
    let mut edges = vec![Gain::default(); list.len()];
    for ((u, v, _), gain) in job.core.layout.edges().zip(part.edges) {
        let places = both_ways(whole(u), whole(v));
        match is_mutual {
            true => places.into_iter().for_each(|edge| edges[edge] += gain.times(0.5)),
            false => edges[places[0]] = gain,
        }
    }
    complete_edges(&mut edges, orbits, |edge| {
        let [u, v] = [list[edge].0, list[edge].1].map(|end| orbits.image(end as u32) as usize);
        both_ways(u, v)[0]
    });

    let ran = match (&job.route, runner.resources().all_threads, graph.is_weighted()) {
        (Route::Roads(_), ..) => Algorithm::Phast,
        (Route::Plain, 1.., true) => Algorithm::Dijkstra,
        (Route::Plain, 1.., false) => Algorithm::Bfs,
        _ => Algorithm::Mslc,
    };
    let (reach, paths): (Vec<_>, _) = ends.into_iter().unzip();
    let mut counted =
        Counted { vertices, edges, reach: if needs.reach { reach } else { Vec::new() } };
    forest.unfold(graph, &mut counted, paths, both_ways);
    Ok((counted, ran))
}

/// As [`Orbits::complete`], for edges. An edge's cycle may be shorter than the symmetry's order.
fn complete_edges(edges: &mut [Gain], orbits: &Orbits, image: impl Fn(usize) -> usize) {
    let mut done = vec![orbits.order() == 1; edges.len()];
    for first in 0..edges.len() {
        let cycle = std::iter::successors(Some(first), |&edge| {
            (!done[first]).then(|| image(edge)).filter(|&next| next != first)
        });
        let (cycle, mut sum): (Vec<_>, _) =
            (cycle.filter(|_| !done[first]).collect(), Gain::default());
        cycle.iter().for_each(|&edge| sum += edges[edge]);
        for &edge in &cycle {
            (edges[edge], done[edge]) = (sum.times((orbits.order() / cycle.len()) as f64), true);
        }
    }
}

/// The route for CPU workers, and the seconds that it would take one thread.
fn choose(
    core: &Core,
    sources: &[u32],
    wanted: Algorithm,
    runner: &dyn Runner,
) -> Result<(Route, f64)> {
    let (layout, resources) = (&core.layout, runner.resources());
    let (probe, weighted) = (Probe::new(layout, sources), layout.outgoing().weights().is_some());
    wanted.require_suitable(weighted, resources.all_threads)?;
    let plain = if weighted { 1.5 * probe.dijkstra() } else { 4.0 * probe.bfs() };
    let lanes_fit = brandes_batched::bytes(layout) <= resources.memory;
    let usual = match wanted {
        Algorithm::Bfs | Algorithm::Dijkstra => return Ok((Route::Plain, plain)),
        _ if weighted || !lanes_fit => (Route::Plain, plain),
        _ => (Route::Lanes, plain / if probe.is_road_like() { 1.5 } else { 4.0 }),
    };
    let obstacles = [
        (resources.all_threads == 0, "phast counts paths only on the CPU"),
        (core.needs.squares, "phast gives no standard errors"),
        (core.has_zeros, "these lengths have too many digits and zeros for phast"),
    ];
    let obstacle = obstacles.into_iter().find_map(|(holds, cause)| holds.then_some(cause));
    let passes = down_graph::seconds(layout.vertices(), layout.outgoing().arcs(), sources.len());
    let Some(seconds) = time_to_contract(wanted, layout, &probe, [passes, usual.1]) else {
        return Ok(usual);
    };
    let aim = Aim::paths(core.longest, seconds);
    let hierarchy =
        obstacle.map_or_else(|| Hierarchy::new(layout, aim, runner.stop()), |_| Ok(None))?;
    let descent = hierarchy.map(|hierarchy| Descent::new(core, hierarchy));
    if let Some(descent) = descent.filter(|it| it.bytes() <= resources.memory) {
        let seconds = descent.seconds(sources.len());
        if seconds < usual.1 || wanted == Algorithm::Phast {
            return Ok((Route::Roads(PerNode::new(descent, &resources).into()), seconds));
        }
    } else if wanted == Algorithm::Phast && runner.collectives().rank() == 0 {
        let cause = obstacle.unwrap_or("phast finds no hierarchy that fits in memory");
        runner.warn(&format!("{cause}, so another method runs in its place"));
    }
    Ok(usual)
}

impl Counting<'_> {
    /// A worker that falls back on `plain` for the batches that `route` cannot count.
    fn worker<'a, B: Batches + 'a>(&'a self, core: &'a Core, mut route: B) -> Worker<'a, Part> {
        let mut plain = None;
        Worker::new(B::LANES, move |unit, watch| {
            let mut part = core.blank();
            for batch in self.sources[unit].chunks(B::LANES) {
                if !route.run(batch, &mut part, &watch.stop)? {
                    plain.get_or_insert_with(|| Plain::new(core)).run(
                        batch,
                        &mut part,
                        &watch.stop,
                    )?;
                }
            }
            route.finish(&mut part);
            Ok(part)
        })
    }
}

impl Job for Counting<'_> {
    type Part = Part;

    fn plan(&self) -> Plan {
        let (layout, scored) =
            (&self.core.layout, self.core.masses.len() + self.core.edge_of.len());
        let bytes = match &self.route {
            Route::Plain => super::brandes_serial::bytes(layout),
            Route::Lanes => brandes_batched::bytes(layout),
            Route::Roads(descent) => descent.bytes(),
        };
        Plan {
            items: self.sources.len(),
            noun: "sources",
            hint: (!self.core.needs.squares)
                .then_some("--sample 1000 would estimate betweenness and stress far sooner"),
            cpu_seconds: self.cpu_seconds,
            cpu_bytes: bytes + (scored * size_of::<Gain>()) as u64,
            check: Some(&gpu::CHECK),
            ..Plan::default()
        }
    }

    fn fingerprint(&self) -> Option<u64> {
        let Core { layout, needs, .. } = &*self.core;
        let items = (layout.order.old(), &self.sources);
        Some(job::fingerprint(&("paths", self.graph.fingerprint(), items, needs)))
    }

    fn cpu_worker(&self, node: usize) -> Result<Worker<'_, Part>> {
        let core = self.core.on(node);
        Ok(match &self.route {
            Route::Plain => self.worker(core, Plain::new(core)),
            Route::Lanes => self.worker(core, brandes_batched::Lanes::new(core, self.simd)?),
            Route::Roads(descent) if is_wide(core.longest) => {
                self.worker(core, Roads::<u64, K>::new(core, descent.on(node), self.simd))
            }
            Route::Roads(descent) => {
                self.worker(core, Roads::<u32, { K / 2 }>::new(core, descent.on(node), self.simd))
            }
        })
    }

    fn device_workers<'a>(
        &'a self,
        device: &'a dyn Device,
        memory: u64,
    ) -> Result<Vec<Worker<'a, Part>>> {
        gpu::workers(device, memory, &self.core, &self.sources)
    }
}
