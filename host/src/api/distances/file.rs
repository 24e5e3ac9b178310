//! The table or matrix of distances, and whether its disk has room for it.

use std::borrow::Cow;
use std::path::Path;

use farness_engine::analysis::distances::Query;
use farness_engine::io::escape::in_quotes;
use farness_engine::paths::sequential;

use super::routes::RouteFile;
use crate::output::table::{Subject, Table, Values};
use crate::output::writers::npy::{MatrixFile, labels_beside};
use crate::output::writers::{TableFile, is_layer};
use crate::runtime::atomic_file::require_room;
use crate::{DistancesOptions, Error, Graph, Paths, Result, Row};

/// A disk with this many bytes free per pair is spared a trial.
const AMPLE_BYTES: f64 = 1000.0;

/// About the pairs of a trial, and the most sources that they come from.
const TRIAL_PAIRS: usize = 1 << 19;
const TRIAL_SOURCES: usize = 16;

/// A file of distances that is being written.
pub enum DistanceFile<'a> {
    Table { file: TableFile<'a>, has_paths: bool },
    Matrix(MatrixFile),
    Routes(Box<RouteFile<'a>>),
}

impl<'a> DistanceFile<'a> {
    /// Starts the file, unless it or the rows beside the `checkpoint` would fill their disk.
    pub fn create(
        path: &Path,
        graph: &'a Graph,
        query: &Query<'_>,
        options: &DistancesOptions,
        checkpoint: Option<&Path>,
    ) -> Result<Self> {
        let (sources, targets) = (query.sources(), query.targets());
        let (pairs, has_paths) = (query.expected_pairs(), options.paths != Paths::None);
        if let Some(checkpoint) = checkpoint {
            require_room(checkpoint, pairs, "drop --checkpoint, which keeps the rows as well")?;
        }
        let cure = "narrow --from or --to, or choose another disk";
        if let Some(labels) = labels_beside(path) {
            if has_paths {
                return Err(Error::Usage(
                    "a matrix has no room for --paths; write a table, such as .csv".into(),
                ));
            }
            require_room(path, 8.0 * sources.len() as f64 * targets.len() as f64, cure)?;
            return MatrixFile::create(path, &labels, graph, sources, targets).map(Self::Matrix);
        }
        if is_layer(path) {
            require_room(path, AMPLE_BYTES * pairs, cure)?;
            let header = table(graph, 0, &[], &[], None);
            return RouteFile::create(path, header, query, options.incoming)
                .map(|it| Self::Routes(it.into()));
        }
        let start =
            || TableFile::create(path, &table(graph, 0, &[], &[], has_paths.then(Vec::new)));
        if require_room(path, AMPLE_BYTES * pairs, cure).is_err() {
            require_room(
                path,
                bytes_per_pair(start()?, graph, [sources, targets], has_paths)? * pairs,
                cure,
            )?;
        }
        Ok(Self::Table { file: start()?, has_paths })
    }

    /// Adds the distances from one source, of which a table takes those in `listing`.
    pub fn append(&mut self, graph: &Graph, row: Row<'_>, listing: &Listing<'_>) -> Result<()> {
        match self {
            Self::Matrix(matrix) => matrix.append(row),
            Self::Routes(routes) => {
                let Listing { targets, units, .. } = listing;
                routes.append(row.source(), table(graph, row.source(), targets, units, None))
            }
            Self::Table { file, has_paths } => {
                let Listing { targets, units, .. } = listing;
                let before = has_paths.then(|| {
                    (0..targets.len())
                        .map(|at| predecessors(graph, row, listing.index(at)))
                        .collect()
                });
                file.append(&table(graph, row.source(), targets, units, before))
            }
        }
    }

    /// The matrix, if it is one.
    pub fn into_matrix(self) -> Option<MatrixFile> {
        if let Self::Matrix(matrix) = self { Some(matrix) } else { None }
    }

    /// Puts the file in its place.
    pub fn commit(self) -> Result<()> {
        match self {
            Self::Table { file, .. } => file.end()?.commit(),
            Self::Routes(routes) => routes.file.end()?.commit(),
            Self::Matrix(matrix) => matrix.commit(),
        }
    }
}

/// The pairs of a row that a table lists, in its order.
pub struct Listing<'a> {
    pub targets: Cow<'a, [u32]>,
    pub units: Cow<'a, [u64]>,
    /// The index of each among all targets, unless it lists them all.
    indices: Option<Vec<usize>>,
}

impl<'a> Listing<'a> {
    /// All pairs of `row`, or those within the bound of `query`.
    pub fn new(query: &'a Query<'_>, row: Row<'a>, nearest_first: bool) -> Self {
        if !query.is_bounded() {
            return Self {
                targets: query.targets().into(),
                units: row.units().into(),
                indices: None,
            };
        }
        let mut entries: Vec<_> = row.entries().collect();
        if nearest_first {
            entries.sort_by_key(|(_, distance)| distance.units());
        }
        Self {
            targets: entries.iter().map(|&(index, _)| query.targets()[index]).collect(),
            units: entries.iter().map(|(_, distance)| distance.units() as u64).collect(),
            indices: Some(entries.iter().map(|&(index, _)| index).collect()),
        }
    }

    /// The index among all targets of the pair that is listed `at` this position.
    pub fn index(&self, at: usize) -> usize {
        self.indices.as_ref().map_or(at, |indices| indices[at])
    }
}

/// The pairs of one source.
fn table<'a>(
    graph: &'a Graph,
    source: u32,
    targets: &'a [u32],
    distances: &'a [u64],
    predecessors: Option<Vec<String>>,
) -> Table<'a> {
    let table = Table::new(graph, Subject::Other)
        .with("source", Values::Vertices(vec![source; targets.len()].into()))
        .with("target", Values::Vertices(targets.into()))
        .with("distance", Values::Distances(distances.into()));
    let table = match predecessors {
        Some(lists) => table.with("predecessors", Values::Text(Cow::Owned(lists))),
        None => table,
    };
    if graph.points.distances.is_empty() {
        return table;
    }
    table
        .with_snap_distance("source_snap_distance", 0)
        .with_snap_distance("target_snap_distance", 1)
}

/// Writes some pairs to the `trial` file, with each target in place of its predecessors, and
/// discards it.
fn bytes_per_pair(
    mut trial: TableFile<'_>,
    graph: &Graph,
    [sources, targets]: [&[u32]; 2],
    has_paths: bool,
) -> Result<f64> {
    let count = (TRIAL_PAIRS / targets.len()).clamp(1, TRIAL_SOURCES);
    let targets: Vec<u32> =
        targets.iter().copied().step_by(targets.len().div_ceil(TRIAL_PAIRS)).collect();
    let mut pairs = 0;
    for &source in sources.iter().step_by(sources.len().div_ceil(count)) {
        let all = sequential::distances(graph.inner.outgoing(), source);
        let distances: Vec<u64> = targets.iter().map(|&v| all[v as usize]).collect();
        let before = has_paths.then(|| targets.iter().map(|&v| graph.name(v)).collect());
        trial.append(&table(graph, source, &targets, &distances, before))?;
        pairs += targets.len();
    }
    Ok(trial.end()?.written()? as f64 / pairs as f64)
}

/// The labels before target number `index`, with semicolons between them, quoted as in CSV where
/// they need it.
pub fn predecessors(graph: &Graph, row: Row<'_>, index: usize) -> String {
    let mut list = String::new();
    for (position, &v) in row.predecessors(index).iter().enumerate() {
        let label = graph.name(v);
        list += if position > 0 { ";" } else { "" };
        list += &if label.contains([';', '"']) { in_quotes(&label) } else { label };
    }
    list
}
