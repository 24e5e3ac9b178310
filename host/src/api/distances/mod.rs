//! Distances from sources to targets: as rows for a function, as a matrix, as a file, or as one route.

mod file;
mod routes;
mod sink;

use std::ops::ControlFlow;
use std::path::Path;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use farness_engine::analysis::distances::{self, Query, RepeatedRows};
use farness_engine::analysis::nearest_source;
use farness_engine::runtime::job::Runner;

use super::engine::Engine;
use super::graph::Graph;
use crate::output::writers::npy::MatrixFile;
use crate::runtime::journal::Journal;
use crate::{
    Algorithm, DistancesOptions, Element, NearestSourceOptions, NearestSources, Paths, Result,
    Route, Row,
};
use file::DistanceFile;
use sink::{Pair, Rows, Sink, Totals, Verifier};

/// The distances in a row that fills a page of a file.
const WIDE_ROW: usize = 512;

/// What [`Engine::write_distances`] found, in brief.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Distances {
    /// The pairs of a source and a target; under a radius or a number of nearest targets, those
    /// that are kept.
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
        let query = Query::new(&graph.inner, options)?;
        let verifier = Verifier::new(graph, &query, self.options.verify);
        let (mut rows, mut wrong) = (0, Ok(()));
        let mut checked = |row: Row<'_>| {
            wrong = verifier.check(rows, row);
            rows += 1;
            if wrong.is_ok() { take(row) } else { ControlFlow::Break(()) }
        };
        let job = |runner: &dyn Runner| distances::each_row(&query, &mut checked, runner);
        self.run(Some(graph), job, Algorithm::to_string)?;
        self.usage.verification = verifier.coverage(rows);
        wrong
    }

    /// Fills `out` with a row for each source and a column for each target, row after row. The
    /// workers convert and write their own rows. See [`Element`] for what each type holds.
    ///
    /// It ignores [`DistancesOptions::paths`], and keeps no checkpoint. Among ranks, only rank 0's
    /// `out` is used. After an error, it is filled in part.
    ///
    /// ```
    /// # use farness::*;
    /// let graph = Graph::from_edges(3, [(0, 1), (1, 2)])?;
    /// let (mut options, mut matrix) = (DistancesOptions::default(), [0.0f32; 6]);
    /// (options.from, options.radius) = (Some(vec![1, 0]), Some(1.0));
    /// Engine::new(&EngineOptions::default())?.distance_matrix(&graph, &options, &mut matrix)?;
    /// assert_eq!(matrix, [1.0, 0.0, 1.0, 0.0, 1.0, f32::INFINITY]);
    /// # Ok::<(), Error>(())
    /// ```
    pub fn distance_matrix<T: Element>(
        &mut self,
        graph: &Graph,
        options: &DistancesOptions,
        out: &mut [T],
    ) -> Result<()> {
        self.fill_matrices(graph, options, out, None)
    }

    /// [`Self::distance_matrix`], and in a matrix of the same shape the vertex before each target,
    /// as [`Paths::One`] chooses it. Where there is none, that is
    /// [`NO_VERTEX`](crate::output::NO_VERTEX).
    pub fn predecessor_matrix<T: Element>(
        &mut self,
        graph: &Graph,
        options: &DistancesOptions,
        distances: &mut [T],
        predecessors: &mut [u32],
    ) -> Result<()> {
        self.fill_matrices(graph, options, distances, Some(predecessors))
    }

    fn fill_matrices<T: Element>(
        &mut self,
        graph: &Graph,
        options: &DistancesOptions,
        out: &mut [T],
        predecessors: Option<&mut [u32]>,
    ) -> Result<()> {
        let mut options = options.clone();
        options.paths = if predecessors.is_some() { Paths::One } else { Paths::None };
        let query = Query::new(&graph.inner, &options)?;
        let verifier = Verifier::new(graph, &query, self.options.verify);
        let check = |index, row: Row<'_>| verifier.check(index, row);
        let job =
            |runner: &dyn Runner| distances::matrix(&query, out, predecessors, &check, runner);
        self.run(Some(graph), job, Algorithm::to_string)?;
        self.usage.verification = verifier.coverage(query.sources().len());
        Ok(())
    }

    /// Finds the distances, and writes them to `path` if there is one: as a table (`.csv`, `.tsv`,
    /// `.json`, `.parquet`), as a matrix (`.npy`), or as a layer of routes (`.geojson`, `.gpkg`).
    /// A file that its disk has no room for is refused before the work. With a checkpoint, the rows
    /// so far are kept beside it.
    pub fn write_distances(
        &mut self,
        graph: &Graph,
        options: &DistancesOptions,
        path: Option<&Path>,
    ) -> Result<Distances> {
        let query = Query::new(&graph.inner, options)?;
        let verifier = Verifier::new(graph, &query, self.options.verify);
        let writes = self.options.ranks.rank() == 0;
        let checkpoint = self.options.checkpoint.as_deref().filter(|_| writes);
        let journal = checkpoint.map(Journal::beside);
        let create = |path| DistanceFile::create(path, graph, &query, options, checkpoint);
        let file = self.scheduler.install(|| path.filter(|_| writes).map(create).transpose())?;

        // A journal and a pipe need the rows in order, and narrow rows are not worth a write each.
        let in_any_order = matches!(&file, Some(DistanceFile::Matrix(file)) if file.can_seek())
            && journal.is_none()
            && query.targets().len() >= WIDE_ROW;
        let (algorithm, totals) = if self.runner().collectives().broadcast_value(in_any_order)? {
            let file = file.and_then(DistanceFile::into_matrix);
            self.scatter_rows(graph, &query, verifier, file)?
        } else {
            let rows = Rows::new(graph, options, verifier, file);
            let mut sink = Sink { rows, repeats: RepeatedRows::new(&query)?, journal };
            let job = |runner: &dyn Runner| distances::stream(&query, &mut sink, runner);
            let algorithm = self.run(Some(graph), job, Algorithm::to_string)?;
            self.scheduler.install(|| sink.rows.file.map(DistanceFile::commit).transpose())?;
            sink.journal.into_iter().for_each(Journal::discard);
            (algorithm, sink.rows.totals)
        };
        self.usage.verification = verifier.coverage(query.sources().len());

        let Totals { pairs, unreachable_pairs, first } = totals;
        // Only rank 0 has seen the rows.
        let (pairs, unreachable_pairs) =
            self.runner().collectives().broadcast_value((pairs, unreachable_pairs))?;
        let mut route = None;
        if let (&[source], &[target]) = (query.sources(), query.targets()) {
            let (start, end) = if options.incoming { (target, source) } else { (source, target) };
            let route = route.insert(self.route(graph, start, end)?);
            if pairs == 0 {
                (route.distance, route.vertices) = (None, Vec::new());
            }
        }
        let is_written = path.is_some();
        Ok(Distances { pairs, unreachable_pairs, route, algorithm, first, is_written })
    }

    /// Has the workers write their rows to rank 0's `file`.
    fn scatter_rows(
        &mut self,
        graph: &Graph,
        query: &Query<'_>,
        verifier: Verifier<'_>,
        file: Option<MatrixFile>,
    ) -> Result<(Algorithm, Totals)> {
        let reached = AtomicU64::new(0);
        let put = |index, row: Row<'_>| {
            verifier.check(index, row)?;
            reached.fetch_add(row.entries().count() as u64, Relaxed);
            file.as_ref().map_or(Ok(()), |file| file.put(index, row))
        };
        let job = |runner: &dyn Runner| distances::scatter(query, &put, runner);
        let algorithm = self.run(Some(graph), job, Algorithm::to_string)?;
        file.map(MatrixFile::commit).transpose()?;
        let (reached, all) =
            (reached.into_inner(), query.sources().len() as u64 * query.targets().len() as u64);
        let pairs = if query.is_bounded() { reached } else { all };
        Ok((algorithm, Totals { pairs, unreachable_pairs: pairs - reached, first: Vec::new() }))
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

    /// Each vertex's nearest source, its distance and its predecessor. It takes one search, on one
    /// CPU thread.
    ///
    /// ```
    /// # use farness::*;
    /// let path = Graph::from_edges(5, [(0, 1), (1, 2), (2, 3), (3, 4)])?;
    /// let mut options = NearestSourceOptions::default();
    /// options.from = vec![4, 0];
    /// let found = Engine::new(&EngineOptions::default())?.nearest_source(&path, &options)?;
    /// assert_eq!((found.sources, found.units), (vec![0, 0, 4, 4, 4], vec![0, 1, 2, 1, 0]));
    /// # Ok::<(), Error>(())
    /// ```
    pub fn nearest_source(
        &mut self,
        graph: &Graph,
        options: &NearestSourceOptions,
    ) -> Result<NearestSources> {
        let job =
            |runner: &dyn Runner| nearest_source::nearest_source(&graph.inner, options, runner);
        let found = self.run(Some(graph), job, |_| Algorithm::Dijkstra.to_string())?;
        self.verify(|_, _| {
            nearest_source::verify(&graph.inner, options, &found)?;
            Ok("every vertex, by a plain serial search".into())
        })?;
        Ok(found)
    }
}
