//! The table or matrix of distances, and whether its disk has room for it.

use std::path::Path;

use farness_engine::analysis::distances::Row;
use farness_engine::graph::{Decimal, Graph, Label};
use farness_engine::io::escape::in_quotes;
use farness_engine::paths::sequential::{self, UNREACHED};
use farness_engine::{Error, Result};

use super::Args;
use crate::output::{Cell, Matrix, Table, require_room};

const COLUMNS: [&str; 4] = ["source", "target", "distance", "predecessors"];

/// A disk with this many bytes free for each row is spared a trial.
const AMPLE: f64 = 1000.0;

/// About the rows of a trial, and the most sources that they come from.
const TRIAL: [usize; 2] = [1 << 19, 16];

/// What `-o` names.
pub enum File {
    Table { table: Table, columns: usize },
    Matrix(Matrix),
}

impl File {
    pub fn create(path: &Path, graph: &Graph, axes: [&[u32]; 2], args: &Args) -> Result<Self> {
        let pairs = axes[0].len() as f64 * axes[1].len() as f64;
        if let Some(checkpoint) = &args.running.checkpoint {
            require_room(checkpoint, pairs, "drop --checkpoint, which keeps the rows as well")?;
        }
        let cure = "narrow --from or --to, or choose another disk";
        if Matrix::suits(path) {
            if args.paths.is_some() {
                return Err(Error::Usage(
                    "a matrix has no room for --paths; write a table, such as .csv".into(),
                ));
            }
            require_room(path, 8.0 * pairs, cure)?;
            return Matrix::create(path, graph.labels(), axes).map(Self::Matrix);
        }
        let columns = 3 + usize::from(args.paths.is_some());
        if require_room(path, AMPLE * pairs, cure).is_err() {
            require_room(path, bytes_per_row(path, graph, axes, columns)? * pairs, cure)?;
        }
        Table::create(path, &COLUMNS[..columns]).map(|table| Self::Table { table, columns })
    }

    /// Adds the distances from one source to the `targets`.
    pub fn row(&mut self, graph: &Graph, targets: &[u32], row: Row<'_>) -> Result<()> {
        match self {
            Self::Matrix(matrix) => {
                matrix.row(row.distances().map(|it| it.map_or(f64::INFINITY, Decimal::to_f64)))
            }
            Self::Table { table, columns } => {
                let (labels, pairs) = (graph.labels(), targets.iter().zip(row.distances()));
                let source = labels.get(row.source());
                pairs.enumerate().try_for_each(|(index, (&target, distance))| {
                    let before = predecessors(graph, row, index);
                    let labels = [source, labels.get(target), Label::Text(&before)];
                    table.row(&cells(labels, distance)[..*columns])
                })
            }
        }
    }

    pub fn finish(self) -> Result<()> {
        match self {
            Self::Table { table, .. } => table.finish(),
            Self::Matrix(matrix) => matrix.finish(),
        }
    }
}

#[inline]
fn cells([source, target, before]: [Label<'_>; 3], distance: Option<Decimal>) -> [Cell<'_>; 4] {
    let distance = distance.map_or(Cell::Infinite, Cell::Exact);
    [Cell::Label(source), Cell::Label(target), distance, Cell::Label(before)]
}

/// Writes the rows of a few sources on trial, with each target in place of its predecessors.
fn bytes_per_row(path: &Path, graph: &Graph, axes: [&[u32]; 2], columns: usize) -> Result<f64> {
    let (mut table, mut rows) = (Table::create(path, &COLUMNS[..columns])?, 0.0);
    let ([sources, targets], label) = (axes, |v| graph.labels().get(v));
    let count = (TRIAL[0] / targets.len()).clamp(1, TRIAL[1]);
    for &source in sources.iter().step_by(sources.len().div_ceil(count)) {
        let distances = sequential::distances(graph.outgoing(), source);
        for &target in targets.iter().step_by(targets.len().div_ceil(TRIAL[0])) {
            let units = Some(distances[target as usize]).filter(|&units| units != UNREACHED);
            let distance = units.map(|units| graph.scale().of(units));
            table.row(&cells([source, target, target].map(label), distance)[..columns])?;
            rows += 1.0;
        }
    }
    Ok(table.weigh()? as f64 / rows)
}

/// Labels with semicolons between them, quoted as in CSV where they need it.
pub fn predecessors(graph: &Graph, row: Row<'_>, index: usize) -> String {
    let mut list = String::new();
    for (place, &v) in row.predecessors(index).iter().enumerate() {
        let label = graph.labels().get(v).to_string();
        list += if place > 0 { ";" } else { "" };
        list += &if label.contains([';', '"']) { in_quotes(&label) } else { label };
    }
    list
}
