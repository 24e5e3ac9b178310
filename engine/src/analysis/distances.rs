//! `distances`: the distance from each of some sources to each of some targets, as a stream of
//! rows in source order.
//!
//! Predecessors follow from a whole row of distances, so they are the same for every method. An
//! edge of length zero counts as infinitesimally long, which keeps them free of cycles.
//!
//! Time is that of a [`MultiSource`] from the sources. Beside its memory there is a bounded window of rows.

use std::collections::VecDeque;
use std::ops::{ControlFlow, Range};

use serde::{Deserialize, Serialize};

use crate::graph::{Decimal, Graph, Scale};
use crate::paths::bfs;
use crate::paths::multi_source::{Accumulator, Algorithm, MultiSource, Output};
use crate::paths::sequential::{self, UNREACHED};
use crate::runtime::device::Device;
use crate::runtime::job::{self, Counters, Job, Merge, Plan, Runner, Worker};
use crate::util::memory;
use crate::{Error, Result};

/// The bytes of rows that may be under way, for each CPU thread.
const BUFFERED: u64 = 128 << 20;

/// Which predecessors come with a distance.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub enum Paths {
    /// None.
    #[default]
    None,
    /// The first in vertex order.
    One,
    /// The vertex before the target on every shortest path.
    All,
}

/// Which distances to find, and how.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct DistancesOptions {
    /// The distinct sources; all vertices by default.
    pub from: Option<Vec<u32>>,
    /// The distinct targets; all vertices by default.
    pub to: Option<Vec<u32>>,
    /// The predecessors.
    pub paths: Paths,
    /// The method.
    pub algorithm: Algorithm,
}

/// The rows of some consecutive sources.
#[derive(Debug, Default, Serialize, Deserialize)]
pub struct Block {
    sources: Vec<u32>,
    distances: Vec<u64>,
    /// Where the predecessors of each pair end.
    ends: Vec<usize>,
    predecessors: Vec<u32>,
}

impl Block {
    /// Each source's row, with distances in units of `scale`.
    pub fn rows(&self, scale: Scale) -> impl Iterator<Item = Row<'_>> {
        let width = self.distances.len() / self.sources.len().max(1);
        let row =
            move |(index, &source)| Row { source, block: self, first: index * width, width, scale };
        self.sources.iter().enumerate().map(row)
    }
}

/// The distances from one source. Targets are counted as they were asked for.
#[derive(Clone, Copy, Debug)]
pub struct Row<'a> {
    source: u32,
    block: &'a Block,
    first: usize,
    width: usize,
    scale: Scale,
}

impl<'a> Row<'a> {
    /// In [`Self::units`], the distance to a target that no path leads to.
    pub const UNREACHED: u64 = UNREACHED;

    /// The source.
    pub fn source(&self) -> u32 {
        self.source
    }

    /// The distance to each target; none where no path leads.
    pub fn distances(&self) -> impl ExactSizeIterator<Item = Option<Decimal>> + use<'a> {
        let scale = self.scale;
        self.units().iter().map(move |&units| (units != UNREACHED).then(|| scale.of(units)))
    }

    /// The same as a plain slice, in units of `10^-decimals`, the graph's own.
    pub fn units(&self) -> &'a [u64] {
        &self.block.distances[self.first..][..self.width]
    }

    /// The same as the nearest `f64`s; infinite where no path leads.
    pub fn floats(&self) -> impl ExactSizeIterator<Item = f64> + use<'a> {
        let scale = self.scale;
        self.units().iter().map(move |&units| scale.distance_to_f64(units))
    }

    /// The vertices just before target number `index`, as far as [`Paths`] asked for them.
    pub fn predecessors(&self, index: usize) -> &'a [u32] {
        let (Block { ends, predecessors, .. }, pair) = (self.block, self.first + index);
        let Some(&end) = ends.get(pair).filter(|_| index < self.width) else { return &[] };
        &predecessors[pair.checked_sub(1).map_or(0, |before| ends[before])..end]
    }
}

/// The vertices in `list`, checked; all of them for none.
pub fn vertices(graph: &Graph, list: &Option<Vec<u32>>) -> Result<Vec<u32>> {
    let n = graph.vertices();
    let Some(list) = list else { return Ok((0..n as u32).collect()) };
    let mut seen = vec![false; n];
    match list
        .iter()
        .find(|&&v| seen.get_mut(v as usize).is_none_or(|seen| std::mem::replace(seen, true)))
    {
        None => Ok(list.clone()),
        Some(v) => Err(Error::Usage(format!(
            "vertex {v} is listed twice, or is not below {n}; list each once"
        ))),
    }
}

/// Gives `sink`, on rank 0, the rows of all sources in order. Returns the method that ran.
pub fn distances(
    graph: &Graph,
    options: &DistancesOptions,
    sink: &mut dyn Merge<Block>,
    runner: &dyn Runner,
) -> Result<Algorithm> {
    graph.require_lengths()?;
    let (sources, targets) = (vertices(graph, &options.from)?, vertices(graph, &options.to)?);
    let (resources, paths) = (runner.resources(), options.paths);
    let spec = BlockSpec { graph, sources: &sources, targets: &targets, paths };
    if sources.is_empty() || targets.is_empty() {
        return Ok(options.algorithm);
    }
    if let ([source], Algorithm::Auto, 1..) =
        (&sources[..], options.algorithm, resources.all_threads)
        && !resources.checkpointed
    {
        if runner.collectives().rank() == 0 {
            let row = bfs::distances(graph.outgoing(), graph.incoming(), *source);
            runner.record_work(None, 1, Counters::default());
            sink.merge(0..1, spec.picked(0..1, &row))?;
        }
        return Ok(if graph.is_weighted() { Algorithm::Dijkstra } else { Algorithm::Bfs });
    }
    let searched = if paths == Paths::None { targets.clone() } else { vertices(graph, &None)? };
    let per_row = 8 * searched.len() as u64
        + if paths == Paths::None { 0 } else { 24 * targets.len() as u64 };
    memory::require_within(resources.memory / 2, per_row, "one row of distances")?;
    let workers = resources.all_threads.max(2 * runner.collectives().size());
    let buffered = (resources.memory / 2).min(BUFFERED * workers as u64);
    let window = runner.collectives().broadcast_value((buffered / per_row).max(1) as usize)?;
    let searches =
        MultiSource::new(graph, &sources, Output::Rows(searched), options.algorithm, runner)?;
    let job = RowJob { searches, spec, window, step: (window / workers).max(1) };
    runner.run(&job, sink).map(|()| job.searches.algorithm())
}

/// [`distances`] for a function, which may end the job. It cannot be resumed.
pub fn each_row(
    graph: &Graph,
    options: &DistancesOptions,
    take: impl FnMut(Row<'_>) -> ControlFlow<()>,
    runner: &dyn Runner,
) -> Result<Algorithm> {
    struct Each<F> {
        take: F,
        scale: Scale,
        has_enough: bool,
    }

    impl<F: FnMut(Row<'_>) -> ControlFlow<()>> Merge<Block> for Each<F> {
        fn merge(&mut self, _: Range<usize>, block: Block) -> Result<()> {
            self.has_enough = block.rows(self.scale).try_for_each(&mut self.take).is_break();
            if self.has_enough { Err(Error::Interrupted) } else { Ok(()) }
        }
    }
    let mut each = Each { take, scale: graph.scale(), has_enough: false };
    let outcome = distances(graph, options, &mut each, runner);
    if each.has_enough { Ok(options.algorithm) } else { outcome }
}

/// What a [`Block`] holds.
#[derive(Clone, Copy)]
struct BlockSpec<'a> {
    graph: &'a Graph,
    sources: &'a [u32],
    targets: &'a [u32],
    paths: Paths,
}

impl BlockSpec<'_> {
    /// The block of `unit`, from its rows over all vertices.
    fn picked(&self, unit: Range<usize>, rows: &[u64]) -> Block {
        let mut block = Block { sources: self.sources[unit].to_vec(), ..Block::default() };
        let has_zeros = self.paths != Paths::None
            && self.graph.outgoing().weights().is_some_and(|all| all.contains(&0));
        for (&source, row) in block.sources.iter().zip(rows.chunks(self.graph.vertices())) {
            block.distances.extend(self.targets.iter().map(|&v| row[v as usize]));
            let zeros = has_zeros.then(|| fewest_zeros(self.graph, source, row));
            for &v in self.targets.iter().filter(|_| self.paths != Paths::None) {
                let leads_here = |&(u, weight): &(u32, i64)| {
                    let (u, v) = (u as usize, v as usize);
                    row[u] != UNREACHED
                        && row[u] + weight as u64 == row[v]
                        && zeros
                            .as_ref()
                            .is_none_or(|zeros| zeros[u] + u32::from(weight == 0) == zeros[v])
                };
                let all = self.graph.incoming().weighted(v).filter(leads_here).map(|(u, _)| u);
                block.predecessors.extend(all.take(if self.paths == Paths::One {
                    1
                } else {
                    usize::MAX
                }));
                block.ends.push(block.predecessors.len());
            }
        }
        block
    }
}

/// For each vertex, the fewest edges of length zero on a shortest path to it.
fn fewest_zeros(graph: &Graph, source: u32, row: &[u64]) -> Vec<u32> {
    let (mut zeros, mut queue) = (vec![u32::MAX; row.len()], VecDeque::from([source]));
    zeros[source as usize] = 0;
    while let Some(u) = queue.pop_front() {
        for (v, weight) in graph.outgoing().weighted(u) {
            let through = zeros[u as usize] + u32::from(weight == 0);
            if row[u as usize] + weight as u64 == row[v as usize] && through < zeros[v as usize] {
                zeros[v as usize] = through;
                if weight == 0 { queue.push_back(v) } else { queue.push_front(v) }
            }
        }
    }
    zeros
}

/// One shortest path.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Route {
    /// Where it starts.
    pub source: u32,
    /// Where it ends.
    pub target: u32,
    /// Its length; none if no path leads there.
    pub distance: Option<Decimal>,
    /// Its vertices, with both ends; empty if there is no path.
    pub vertices: Vec<u32>,
}

impl Route {
    /// Its edges, in order.
    pub fn edges(&self) -> impl Iterator<Item = (u32, u32)> {
        self.vertices.windows(2).map(|ends| (ends[0], ends[1]))
    }
}

/// The shortest path from `source` to `target` that [`Paths::One`] leads along.
pub fn route(graph: &Graph, source: u32, target: u32) -> Result<Route> {
    graph.require_lengths()?;
    for end in [source, target] {
        vertices(graph, &Some(vec![end]))?;
    }
    let row = bfs::distances(graph.outgoing(), graph.incoming(), source);
    let targets: Vec<u32> = (0..graph.vertices() as u32).collect();
    let block = BlockSpec { graph, sources: &[source], targets: &targets, paths: Paths::One }
        .picked(0..1, &row);
    let found = block.rows(Scale::WHOLE).next().expect("there is one source");
    let end = (row[target as usize] != UNREACHED).then_some(target);
    let mut vertices: Vec<_> =
        std::iter::successors(end, |&v| found.predecessors(v as usize).first().copied()).collect();
    vertices.reverse();
    let distance = end.map(|end| graph.scale().of(row[end as usize]));
    Ok(Route { source, target, distance, vertices })
}

/// Checks a `row` for `targets` by a plain serial search.
pub fn verify(graph: &Graph, targets: &[u32], row: Row<'_>) -> Result<()> {
    let plain = sequential::distances(graph.outgoing(), row.source);
    if row.units().iter().eq(targets.iter().map(|&v| &plain[v as usize])) {
        return Ok(());
    }
    Err(Error::wrong(format_args!("other distances from {}", graph.labels().get(row.source))))
}

/// A sweep whose rows merge in order.
struct RowJob<'a> {
    searches: MultiSource<'a>,
    spec: BlockSpec<'a>,
    window: usize,
    /// The most rows in a worker's least unit.
    step: usize,
}

impl<'a> RowJob<'a> {
    fn adapt(&self, worker: Worker<'a, Accumulator>) -> Worker<'a, Block> {
        let spec = self.spec;
        let worker = worker.map(move |unit, accumulator| match spec.paths {
            Paths::None => Block {
                sources: spec.sources[unit].to_vec(),
                distances: accumulator.rows,
                ..Block::default()
            },
            _ => spec.picked(unit, &accumulator.rows),
        });
        Worker { step: worker.step.min(self.step), grain: worker.grain.min(self.step), ..worker }
    }
}

impl Job for RowJob<'_> {
    type Part = Block;

    fn plan(&self) -> Plan {
        Plan { window: Some(self.window), ..Job::plan(&self.searches) }
    }

    fn fingerprint(&self) -> Option<u64> {
        let BlockSpec { targets, paths, .. } = self.spec;
        Some(job::fingerprint(&(Job::fingerprint(&self.searches), targets, paths)))
    }

    fn cpu_worker(&self, node: usize) -> Result<Worker<'_, Block>> {
        Job::cpu_worker(&self.searches, node).map(|worker| self.adapt(worker))
    }

    fn device_workers<'a>(
        &'a self,
        device: &'a dyn Device,
        memory: u64,
    ) -> Result<Vec<Worker<'a, Block>>> {
        Ok(Job::device_workers(&self.searches, device, memory)?
            .into_iter()
            .map(|worker| self.adapt(worker))
            .collect())
    }
}
