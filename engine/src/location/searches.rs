//! The distance work of `pmedian` and `cover`: which sites lie within some span of each client.
//!
//! The solver runs on rank 0, and asks for such pairs as it goes. Each request is a [`Job`] for all
//! ranks. Its searches start from the clients or from the sites, whichever is less work. They are
//! bounded ones, or where neighbourhoods are large the full rows of a [`MultiSource`], which GPUs share.

use std::ops::{ControlFlow, Range};
use std::sync::OnceLock;

use rayon::prelude::*;
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

use super::limit::TimeLimit;
use crate::graph::{Adjacency, Graph};
use crate::paths::bounded::{self, BoundedDijkstra};
use crate::paths::multi_source::{Accumulator, Algorithm, MultiSource, Output};
use crate::runtime::device::Device;
use crate::runtime::job::{Job, Merge, Plan, Runner, Worker, WorkerContext};
use crate::{Error, Result};

/// Above this mean degree, a search gains by taking each vertex's arcs shortest first.
const DENSE: usize = 32;

/// The most searches that estimate the size of a request.
const PROBES: usize = 16;

/// The bytes of results that may be under way, per worker.
const BUFFERED: f64 = 32e6;

/// The pairs of one of `sites` and one of `clients` whose distance lies in the client's span.
#[derive(Serialize, Deserialize)]
pub struct Request {
    pub sites: Vec<u32>,
    pub clients: Vec<u32>,
    pub spans: Vec<Range<u64>>,
}

/// A site and a client, by their places in a [`Request`].
#[derive(Serialize, Deserialize)]
pub struct Pair {
    pub site: u32,
    pub client: u32,
    pub distance: u64,
}

/// Answers requests.
pub struct Searches<'a> {
    pub graph: &'a Graph,
    pub limit: &'a TimeLimit,
    pub runner: &'a dyn Runner,
    /// In a dense graph, the outgoing and the incoming arcs by length.
    sorted: [OnceLock<Adjacency>; 2],
}

impl<'a> Searches<'a> {
    /// Runs `solve` on rank 0, while the others take their shares of its requests. All get its result.
    pub fn lead<T: Serialize + DeserializeOwned + Default>(
        graph: &'a Graph,
        limit: &'a TimeLimit,
        runner: &'a dyn Runner,
        solve: impl FnOnce(&Self) -> Result<T>,
    ) -> Result<T> {
        let (searches, ranks) =
            (Self { graph, limit, runner, sorted: Default::default() }, runner.collectives());
        if ranks.rank() > 0 {
            while let Some(request) = ranks.broadcast_value(None::<Request>)? {
                searches.run(&request, &mut |_| {})?;
            }
            return ranks.broadcast_value(T::default());
        }
        if runner.resources().threads == 0 {
            runner.warn("the solver runs on the CPU; only its distances come from GPUs");
        }
        let result = solve(&searches)?;
        ranks.broadcast_value(None::<Request>)?;
        ranks.broadcast_value(result)
    }

    /// Gives `take` the pairs of `request`. At the limit it ends with [`Error::Interrupted`], and
    /// with [`Error::Memory`] if they would raise the `held` bytes above what is allowed.
    pub fn pairs(
        &self,
        request: Request,
        held: &mut u64,
        bytes_per_pair: u64,
        mut take: impl FnMut(Pair),
    ) -> Result<()> {
        self.limit.check()?;
        let request = self.runner.collectives().broadcast_value(Some(request))?;
        let available = self.runner.resources().memory;
        let is_whole = self.run(&request.expect("rank 0 keeps its own"), &mut |pairs| {
            *held += bytes_per_pair * pairs.len() as u64;
            if *held <= available {
                pairs.into_iter().for_each(&mut take);
            }
        })?;
        if *held > available {
            let what = "listing the sites near each client".into();
            return Err(Error::Memory { what, needed: *held, available, cure: "raise --memory" });
        }
        if is_whole { Ok(()) } else { Err(Error::Interrupted) }
    }

    /// About the number of pairs of `request`.
    pub fn estimate(&self, request: &Request) -> f64 {
        Side::new(self, request, true).probe().pairs
    }

    fn is_dense(&self) -> bool {
        self.graph.is_weighted() && self.graph.outgoing().arcs() > DENSE * self.graph.vertices()
    }

    fn arcs(&self, incoming: bool) -> &Adjacency {
        let arcs = if incoming { self.graph.incoming() } else { self.graph.outgoing() };
        let sorted = &self.sorted[usize::from(incoming && self.graph.is_directed())];
        if self.is_dense() { sorted.get_or_init(|| shortest_first(arcs)) } else { arcs }
    }

    /// Runs the job on all ranks, and tells rank 0 whether every search was made.
    fn run(&self, request: &Request, take: &mut dyn FnMut(Vec<Pair>)) -> Result<bool> {
        struct Sink<'a>(&'a mut dyn FnMut(Vec<Pair>), bool);

        impl Merge<Option<Vec<Pair>>> for Sink<'_> {
            fn merge(&mut self, _: Range<usize>, part: Option<Vec<Pair>>) -> Result<()> {
                self.1 &= part.map(&mut *self.0).is_some();
                Ok(())
            }
        }

        let probed = |from_clients| {
            let side = Side::new(self, request, from_clients);
            (side.probe(), side)
        };
        let (mut work, mut side) = probed(true);
        if request.sites.len() < request.clients.len() {
            let other = probed(false);
            if other.0.vertices < work.vertices {
                (work, side) = other;
            }
        }
        let (sources, targets) = (side.sources(), side.targets());
        let (n, per_search) = (self.graph.vertices(), work.vertices / sources.len() as f64);
        let threads = self.runner.resources().all_threads;
        let is_bounded = threads > 0
            && (self.is_dense()
                || bounded::beats_full_rows(per_search, sources.len(), targets.len(), n));
        let (graph, mut rows) = (self.graph.reversed_if(side.from_clients && !is_bounded), None);
        let mut bytes = size_of::<Pair>() as f64 * (work.pairs / sources.len() as f64 + 1.0);
        if !is_bounded {
            let output = Output::Rows(targets.to_vec());
            rows = Some(MultiSource::new(&graph, sources, output, Algorithm::Auto, self.runner)?);
            bytes += 8.0 * targets.len() as f64;
        }
        let step = (BUFFERED / bytes) as usize + 1;
        let window = step * threads.max(2 * self.runner.collectives().size());
        let mut sink = Sink(take, true);
        self.runner.run(&PairJob { side, rows, work, step, window }, &mut sink)?;
        Ok(sink.1)
    }
}

fn shortest_first(arcs: &Adjacency) -> Adjacency {
    let row = |v: u32| {
        let mut row: Vec<_> = arcs.weighted(v).collect();
        row.sort_unstable_by_key(|arc| arc.1);
        row
    };
    let (mut targets, mut weights) = (Vec::new(), Vec::new());
    for vertices in Vec::from_iter(0..arcs.vertices() as u32).chunks(256) {
        let rows: Vec<_> = vertices.par_iter().map(|&v| row(v)).collect();
        targets.extend(rows.iter().flatten().map(|arc| arc.0));
        weights.extend(rows.iter().flatten().map(|arc| arc.1));
    }
    Adjacency::new(arcs.offsets().to_vec(), targets, Some(weights))
}

/// What all searches of a request meet together.
#[derive(Default)]
struct Work {
    vertices: f64,
    pairs: f64,
}

/// A request, as searches from its clients or from its sites.
struct Side<'a> {
    searches: &'a Searches<'a>,
    request: &'a Request,
    from_clients: bool,
    arcs: &'a Adjacency,
    /// Per vertex, its place among the targets.
    places: Vec<Option<u32>>,
    /// Where the longest span ends.
    farthest: u64,
}

impl<'a> Side<'a> {
    fn new(searches: &'a Searches<'a>, request: &'a Request, from_clients: bool) -> Self {
        let mut places = vec![None; searches.graph.vertices()];
        let targets = if from_clients { &request.sites } else { &request.clients };
        (0..).zip(targets).for_each(|(place, &v)| places[v as usize] = Some(place));
        let farthest = request.spans.iter().map(|span| span.end).max().unwrap_or(1);
        Self {
            searches,
            request,
            from_clients,
            arcs: searches.arcs(from_clients),
            places,
            farthest,
        }
    }

    fn sources(&self) -> &'a [u32] {
        if self.from_clients { &self.request.clients } else { &self.request.sites }
    }

    fn targets(&self) -> &'a [u32] {
        if self.from_clients { &self.request.sites } else { &self.request.clients }
    }

    #[inline]
    fn pair(&self, source: usize, target: u32, distance: u64) -> Option<Pair> {
        let (site, client) =
            if self.from_clients { (target, source as u32) } else { (source as u32, target) };
        let is_wanted = self.request.spans[client as usize].contains(&distance);
        is_wanted.then_some(Pair { site, client, distance })
    }

    fn dijkstra(&self) -> BoundedDijkstra {
        let mut search = BoundedDijkstra::new(self.places.len());
        search.arcs_ascend = self.searches.is_dense();
        search
    }

    /// Adds the pairs of source number `source`, and returns the number of vertices that it took.
    fn search(&self, source: usize, search: &mut BoundedDijkstra, pairs: &mut Vec<Pair>) -> usize {
        let end = if self.from_clients { self.request.spans[source].end } else { self.farthest };
        let mut settled = 0;
        search.search(self.arcs, &[self.sources()[source]], end - 1, |v, distance| {
            settled += 1;
            if let Some(target) = self.places[v as usize]
                && let Some(pair) = self.pair(source, target, distance)
            {
                pairs.push(pair);
            }
            ControlFlow::Continue(())
        });
        settled
    }

    /// Searches from a few evenly spaced sources. Every rank comes to the same figures.
    fn probe(&self) -> Work {
        let count = self.sources().len();
        let sample = (0..count).step_by(count.div_ceil(PROBES).max(PROBES));
        let (mut work, weight) = (Work::default(), count as f64 / sample.len() as f64);
        let (mut search, mut pairs) = (self.dijkstra(), Vec::new());
        for source in sample {
            work.vertices += weight * self.search(source, &mut search, &mut pairs) as f64;
            work.pairs += weight * pairs.drain(..).len() as f64;
        }
        work
    }
}

/// Its items are the sources. A unit that the limit cuts short gives no pairs.
struct PairJob<'a> {
    side: Side<'a>,
    rows: Option<MultiSource<'a>>,
    work: Work,
    /// The most sources whose results a worker should hold.
    step: usize,
    window: usize,
}

impl PairJob<'_> {
    /// A worker for pairs, from one for full rows.
    fn adapt<'w>(&'w self, worker: Worker<'w, Accumulator>) -> Worker<'w, Option<Vec<Pair>>> {
        let (step, grain) = (worker.step.min(self.step), worker.grain.min(self.step));
        let (mut find_rows, side) = (worker.run, &self.side);
        let run = move |unit: Range<usize>, context: &mut WorkerContext| {
            if side.searches.limit.is_reached() {
                return Ok(None);
            }
            let (rows, mut pairs) = (find_rows(unit.clone(), context)?.rows, Vec::new());
            for (source, row) in unit.zip(rows.chunks(side.targets().len())) {
                let pair = |(target, &distance)| side.pair(source, target, distance);
                pairs.extend((0..).zip(row).filter_map(pair));
            }
            Ok(Some(pairs))
        };
        Worker { step, grain, run: Box::new(run) }
    }
}

impl Job for PairJob<'_> {
    type Part = Option<Vec<Pair>>;

    fn plan(&self) -> Plan {
        let bounded = || Plan {
            items: self.side.sources().len(),
            cpu_seconds: self.work.vertices * bounded::SECONDS_PER_VERTEX,
            cpu_bytes: 16 * self.side.places.len() as u64,
            ..Plan::default()
        };
        let plan = self.rows.as_ref().map_or_else(bounded, Job::plan);
        let noun = if plan.cpu_seconds > 1.0 { "searches" } else { "" };
        Plan { noun, winds_down: true, window: Some(self.window), ..plan }
    }

    fn cpu_worker(&self, node: usize) -> Result<Worker<'_, Self::Part>> {
        if let Some(rows) = &self.rows {
            return Ok(self.adapt(Job::cpu_worker(rows, node)?));
        }
        let mut search = self.side.dijkstra();
        Ok(Worker::new(1, move |unit, _| {
            let mut pairs = Vec::new();
            for source in unit {
                if self.side.searches.limit.is_reached() {
                    return Ok(None);
                }
                self.side.search(source, &mut search, &mut pairs);
            }
            Ok(Some(pairs))
        }))
    }

    fn device_workers<'w>(
        &'w self,
        device: &'w dyn Device,
        memory: u64,
    ) -> Result<Vec<Worker<'w, Self::Part>>> {
        let Some(rows) = &self.rows else { return Ok(Vec::new()) };
        let workers = Job::device_workers(rows, device, memory)?;
        Ok(workers.into_iter().map(|worker| self.adapt(worker)).collect())
    }
}
