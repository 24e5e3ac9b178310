//! Distances from sources to targets: as rows for a function, as a file, or as one route.

mod file;
mod sink;

use std::ops::ControlFlow;
use std::path::Path;

use farness_engine::analysis::distances;
use farness_engine::runtime::job::Runner;

use super::engine::Engine;
use super::graph::Graph;
use crate::runtime::journal::Journal;
use crate::{Algorithm, DistancesOptions, Result, Route, Row};
use file::DistanceFile;
use sink::{Pair, Rows, Sink};

/// What [`Engine::write_distances`] found, in brief.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Distances {
    /// The pairs of a source and a target.
    pub pairs: u64,
    /// Those that no path joins.
    pub unreachable_pairs: u64,
    /// A shortest path, if there was one source and one target.
    pub route: Option<Route>,
    /// The method that ran.
    pub algorithm: Algorithm,
    /// The first few pairs, for a report of distances that were not written.
    pub(crate) first: Vec<Pair>,
    pub(crate) is_written: bool,
}

impl Engine {
    /// Calls `take` with the distances from each source, in order, until it breaks. Memory stays
    /// bounded however many there are. This job keeps no checkpoint.
    ///
    /// ```
    /// # use farness::*;
    /// let graph = Graph::from_edges(4, [(0, 1), (1, 2)])?;
    /// let mut options = DistancesOptions::default();
    /// (options.from, options.paths) = (Some(vec![2]), Paths::One);
    /// Engine::new(&EngineOptions::default())?.distances(&graph, &options, |row| {
    ///     assert_eq!(row.units(), [2, 1, 0, Row::UNREACHED]);
    ///     assert!(row.floats().eq([2.0, 1.0, 0.0, f64::INFINITY]));
    ///     assert_eq!(row.predecessors(0), [1]);
    ///     std::ops::ControlFlow::Continue(())
    /// })?;
    /// # Ok::<(), Error>(())
    /// ```
    pub fn distances(
        &mut self,
        graph: &Graph,
        options: &DistancesOptions,
        mut take: impl FnMut(Row<'_>) -> ControlFlow<()> + Send,
    ) -> Result<()> {
        let mut verifier = self.verifier(graph, options)?;
        let mut wrong = Ok(());
        let checked = |row: Row<'_>| {
            wrong = verifier.as_mut().map_or(Ok(()), |verifier| verifier.check(row));
            if wrong.is_ok() { take(row) } else { ControlFlow::Break(()) }
        };
        let job = |runner: &dyn Runner| distances::each_row(&graph.inner, options, checked, runner);
        self.run(Some(graph), job, Algorithm::to_string)?;
        self.usage.verification = verifier.map(|verifier| verifier.coverage());
        wrong
    }

    /// Finds the distances, and writes them to `path` if there is one: as a table (`.csv`, `.tsv`,
    /// `.json`, `.parquet`) or as a matrix (`.npy`). A file that its disk has no room for is refused
    /// before the work. With a checkpoint, the rows so far are kept beside it.
    pub fn write_distances(
        &mut self,
        graph: &Graph,
        options: &DistancesOptions,
        path: Option<&Path>,
    ) -> Result<Distances> {
        let sources = distances::vertices(&graph.inner, &options.from)?;
        let targets = distances::vertices(&graph.inner, &options.to)?;
        let writes = self.options.ranks.rank() == 0;
        let checkpoint = self.options.checkpoint.as_deref().filter(|_| writes);
        let create = |path| {
            DistanceFile::create(path, graph, [&sources, &targets], options.paths, checkpoint)
        };
        let file = self.scheduler.install(|| path.filter(|_| writes).map(create).transpose())?;
        let rows = Rows::new(graph, &targets, file, self.verifier(graph, options)?);
        let mut sink = Sink { rows, journal: checkpoint.map(Journal::beside) };

        let job =
            |runner: &dyn Runner| distances::distances(&graph.inner, options, &mut sink, runner);
        let algorithm = self.run(Some(graph), job, Algorithm::to_string)?;

        let Sink { rows: Rows { file, verifier, unreachable_pairs, first, .. }, journal } = sink;
        self.scheduler.install(|| file.map(DistanceFile::commit).transpose())?;
        journal.into_iter().for_each(Journal::discard);
        self.usage.verification = verifier.map(|verifier| verifier.coverage());
        let route = match (&sources[..], &targets[..]) {
            (&[source], &[target]) => Some(self.route(graph, source, target)?),
            _ => None,
        };
        let pairs = sources.len() as u64 * targets.len() as u64;
        Ok(Distances {
            pairs,
            unreachable_pairs,
            route,
            algorithm,
            first,
            is_written: path.is_some(),
        })
    }

    /// One shortest path from `source` to `target`.
    ///
    /// ```
    /// # use farness::*;
    /// let graph = GraphBuilder::new(3).weighted_edges([(0, 1, 2), (1, 2, 2), (0, 2, 5)]).build()?;
    /// let route = Engine::new(&EngineOptions::default())?.route(&graph, 0, 2)?;
    /// assert_eq!((route.vertices, route.distance.map(Decimal::to_f64)), (vec![0, 1, 2], Some(4.0)));
    /// # Ok::<(), Error>(())
    /// ```
    pub fn route(&self, graph: &Graph, source: u32, target: u32) -> Result<Route> {
        self.scheduler.install(|| distances::route(&graph.inner, source, target))
    }

    fn verifier<'a>(
        &self,
        graph: &'a Graph,
        options: &DistancesOptions,
    ) -> Result<Option<sink::Verifier<'a>>> {
        if !self.options.verify {
            return Ok(None);
        }
        let sources = options.from.as_ref().map_or(graph.vertex_count(), Vec::len);
        Ok(Some(sink::Verifier::new(
            graph,
            distances::vertices(&graph.inner, &options.to)?,
            sources,
        )))
    }
}
