//! The job that finds the rows of a query. Its items are distinct sources.

use super::builder::BlockBuilder;
use super::query::{Bound, Paths, Query};
use super::row::Block;
use crate::Result;
use crate::paths::bfs;
use crate::paths::bounded::{self, BoundedDijkstra};
use crate::paths::multi_source::{Accumulator, Algorithm, MultiSource, Output};
use crate::runtime::device::Device;
use crate::runtime::job::{self, Counters, Job, Merge, Plan, Runner, Worker};
use crate::util::memory;
use crate::util::simd::SimdLevel;

/// The bytes of rows that may be under way, per CPU thread.
const BUFFERED: u64 = 128 << 20;

/// How rows are found.
enum Method<'a> {
    /// The only row, by one search that all threads of rank 0 share.
    Single,
    /// Full rows, which a bound then thins out.
    Full {
        searches: Box<MultiSource<'a>>,
        /// Per target, its place in such a row.
        places: Vec<u32>,
    },
    /// One search per source, which ends at the bound and settles about so many `vertices`.
    Bounded { bound: Bound, vertices: f64 },
}

/// Finds the rows of some sources, which merge in order.
pub(super) struct RowJob<'a> {
    query: &'a Query<'a>,
    sources: Vec<u32>,
    method: Method<'a>,
    window: usize,
    /// The most rows in a worker's least unit.
    step: usize,
    simd: SimdLevel,
}

impl<'a> RowJob<'a> {
    /// Chooses the method for the distinct `sources`. There must be a source and a target.
    pub fn new(query: &'a Query<'a>, sources: Vec<u32>, runner: &dyn Runner) -> Result<Self> {
        let (resources, graph, targets) = (runner.resources(), &*query.graph, query.targets());
        let (n, simd) = (graph.vertices(), SimdLevel::chosen()?);
        query.algorithm.require_suitable(graph.is_weighted(), resources.all_threads)?;
        let may_choose = query.algorithm == Algorithm::Auto && resources.all_threads > 0;
        if may_choose && sources.len() == 1 && !query.is_bounded() && !resources.checkpointed {
            return Ok(Self { query, sources, method: Method::Single, window: 1, step: 1, simd });
        }

        // Predecessors need the distances to all vertices.
        let has_paths = query.paths != Paths::None;
        let searched = if has_paths { graph.listed(None)? } else { graph.distinct(targets) };
        let mut bounded = None;
        if let Some(bound) = query.bound {
            let near = query.probe(bound);
            let pays = bounded::beats_full_rows(near.vertices, sources.len(), searched.len(), n);
            if may_choose && pays || matches!(query.algorithm, Algorithm::Dijkstra | Algorithm::Bfs)
            {
                bounded = Some((bound, near));
            }
        }

        // As many rows may be under way as fit the buffers. A sparse one may well be four times
        // as long as the probes were.
        let per_pair = if has_paths { 24 } else { 0 };
        let per_row = match bounded {
            Some((_, near)) => (targets.len().min(4 * near.entries as usize) + 4) * (12 + per_pair),
            None => 8 * searched.len().max(targets.len()) + per_pair * targets.len(),
        } as u64;
        memory::require_within(resources.memory / 2, per_row, "one row of distances")?;
        let workers = resources.all_threads.max(2 * runner.collectives().size());
        let buffered = (resources.memory / 2).min(BUFFERED * workers as u64);
        let window = runner.collectives().broadcast_value((buffered / per_row).max(1) as usize)?;

        let method = if let Some((bound, near)) = bounded {
            Method::Bounded { bound, vertices: near.vertices }
        } else {
            let mut place_of = vec![0; n];
            (0..).zip(&searched).for_each(|(place, &v)| place_of[v as usize] = place);
            let places = targets.iter().map(|&v| place_of[v as usize]).collect();
            let rows = Output::Rows(searched);
            let searches = MultiSource::new(graph, &sources, rows, query.algorithm, runner)?;
            Method::Full { searches: searches.into(), places }
        };
        Ok(Self { query, sources, method, window, step: (window / workers).max(1), simd })
    }

    /// The method that was chosen.
    pub fn algorithm(&self) -> Algorithm {
        match &self.method {
            Method::Full { searches, .. } => searches.algorithm(),
            _ if self.query.graph.is_weighted() => Algorithm::Dijkstra,
            _ => Algorithm::Bfs,
        }
    }

    /// Runs `job`, which is this one or wraps it, and gives rank 0's `sink` its blocks.
    pub fn run(
        &self,
        job: &impl Job<Part = Block>,
        sink: &mut dyn Merge<Block>,
        runner: &dyn Runner,
    ) -> Result<Algorithm> {
        if !matches!(self.method, Method::Single) {
            runner.run(job, sink)?;
        } else if runner.collectives().rank() == 0 {
            let (graph, sources) = (&self.query.graph, &self.sources);
            let row = bfs::distances(graph.outgoing(), graph.incoming(), sources[0]);
            runner.record_work(None, 1, Counters::default());
            sink.merge(0..1, self.builder().pick(sources, row, self.query.targets()))?;
        }
        Ok(self.algorithm())
    }

    fn builder(&self) -> BlockBuilder<'_> {
        BlockBuilder::new(self.query, self.simd)
    }

    /// A worker for blocks, from one for full rows.
    fn adapt<'w>(
        &'w self,
        worker: Worker<'w, Accumulator>,
        places: &'w [u32],
    ) -> Worker<'w, Block> {
        let mut builder = self.builder();
        self.limit(worker.map(move |unit, all| builder.pick(&self.sources[unit], all.rows, places)))
    }

    fn limit<'w>(&self, worker: Worker<'w, Block>) -> Worker<'w, Block> {
        Worker { step: worker.step.min(self.step), grain: worker.grain.min(self.step), ..worker }
    }

    fn bounded_worker(&self, bound: Bound) -> Worker<'_, Block> {
        let mut builder = self.builder();
        let mut search = BoundedDijkstra::new(self.query.graph.vertices());
        self.limit(Worker::new(1, move |unit, context| {
            let sources = &self.sources[unit];
            let mut block = builder.empty(sources);
            for &source in sources {
                context.stop.check()?;
                builder.search(&mut block, source, bound, &mut search);
            }
            Ok(block)
        }))
    }
}

impl Job for RowJob<'_> {
    type Part = Block;

    fn plan(&self) -> Plan {
        let (items, window) = (self.sources.len(), Some(self.window));
        match &self.method {
            Method::Single => unreachable!("a single search is not scheduled"),
            Method::Full { searches, .. } => Plan { window, ..Job::plan(&**searches) },
            Method::Bounded { vertices, .. } => Plan {
                items,
                noun: "sources",
                cpu_seconds: items as f64 * vertices * bounded::SECONDS_PER_VERTEX,
                cpu_bytes: 16 * self.query.graph.vertices() as u64,
                window,
                ..Plan::default()
            },
        }
    }

    fn fingerprint(&self) -> Option<u64> {
        let (Query { graph, bound, paths, .. }, targets) = (self.query, self.query.targets());
        Some(match &self.method {
            Method::Full { searches, .. } if bound.is_none() => {
                job::fingerprint(&(Job::fingerprint(&**searches), targets, paths))
            }
            // Both methods give the same sparse rows, so either may resume the other.
            _ => job::fingerprint(&(graph.fingerprint(), &self.sources, targets, paths, bound)),
        })
    }

    fn cpu_worker(&self, node: usize) -> Result<Worker<'_, Block>> {
        match &self.method {
            Method::Single => unreachable!("a single search is not scheduled"),
            Method::Full { searches, places } => {
                Ok(self.adapt(Job::cpu_worker(&**searches, node)?, places))
            }
            &Method::Bounded { bound, .. } => Ok(self.bounded_worker(bound)),
        }
    }

    fn device_workers<'w>(
        &'w self,
        device: &'w dyn Device,
        memory: u64,
    ) -> Result<Vec<Worker<'w, Block>>> {
        let Method::Full { searches, places } = &self.method else { return Ok(Vec::new()) };
        let workers = Job::device_workers(&**searches, device, memory)?;
        Ok(workers.into_iter().map(|worker| self.adapt(worker, places)).collect())
    }
}
