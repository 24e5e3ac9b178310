//! Writes [`Table`]s in the format that a file's extension names.

mod geojson;
mod graphml;
pub mod npy;
mod parquet;
mod text;

use std::path::Path;

use farness_engine::util::threads::on_own_pool;

use super::picture::map;
use super::table::Table;
use crate::runtime::atomic_file::{AtomicFile, require_writable};
use crate::{Error, Graph, Result};

/// What the rows of a result cover. Each level allows the formats of those before it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Coverage {
    /// Nothing that has a place: plain tables only.
    NoPlaces,
    /// Some vertices or edges, which a map layer can hold.
    Some,
    /// All vertices or all edges, in order, which a graph file can hold as attributes.
    All,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum FileKind {
    Csv,
    Tsv,
    Json,
    Parquet,
    GeoJson,
    GraphMl,
}

/// Each kind's extension, and the coverage that it needs.
const KINDS: [(FileKind, &str, Coverage); 6] = [
    (FileKind::Csv, "csv", Coverage::NoPlaces),
    (FileKind::Tsv, "tsv", Coverage::NoPlaces),
    (FileKind::Json, "json", Coverage::NoPlaces),
    (FileKind::Parquet, "parquet", Coverage::NoPlaces),
    (FileKind::GeoJson, "geojson", Coverage::Some),
    (FileKind::GraphMl, "graphml", Coverage::All),
];

fn kind_of(path: &Path, coverage: Coverage) -> Result<FileKind> {
    let allowed = || KINDS.iter().filter(|kind| kind.2 <= coverage);
    let extension = path.extension().unwrap_or_default();
    allowed().find(|kind| extension.eq_ignore_ascii_case(kind.1)).map(|kind| kind.0).ok_or_else(
        || {
            let mut names: Vec<_> = allowed().map(|kind| format!(".{}", kind.1)).collect();
            let last = names.pop().unwrap_or_default();
            let (path, names) = (path.display(), names.join(", "));
            Error::Usage(format!("{path} is no kind of table; end it in {names} or {last}"))
        },
    )
}

/// Finds out whether a result on `graph` can be written to `path`.
pub fn check(graph: &Graph, coverage: Coverage, path: &Path) -> Result<()> {
    if kind_of(path, coverage)? == FileKind::GeoJson {
        map::coordinates(graph, "GeoJSON")?;
    }
    require_writable(path)
}

/// Writes the first of `tables`; GraphML holds them all.
pub fn write(tables: &[Table<'_>], coverage: Coverage, path: &Path) -> Result<()> {
    match kind_of(path, coverage)? {
        FileKind::GraphMl => graphml::write(tables, path),
        FileKind::GeoJson => geojson::write(&tables[0], path),
        _ => on_own_pool(tables[0].rows(), || {
            let mut file = TableFile::create(path, &tables[0])?;
            file.append(&tables[0])?;
            file.end()?.commit()
        }),
    }
}

/// A plain table that is written a piece at a time, so that any length takes little memory.
pub enum TableFile<'a> {
    Text(text::TextFile),
    Parquet(Box<parquet::ParquetFile<'a>>),
}

impl<'a> TableFile<'a> {
    /// Starts a file with the columns of `header`, and none of its rows.
    pub fn create(path: &Path, header: &Table<'a>) -> Result<Self> {
        let (kind, file) = (kind_of(path, Coverage::NoPlaces)?, AtomicFile::create(path)?);
        Ok(match kind {
            FileKind::Parquet => Self::Parquet(parquet::ParquetFile::new(file, header)?.into()),
            FileKind::Json => Self::Text(text::TextFile::json(file, header)),
            FileKind::Tsv => Self::Text(text::TextFile::separated(file, header, "\t")),
            _ => Self::Text(text::TextFile::separated(file, header, ",")),
        })
    }

    /// Adds the rows of a table that has the same columns.
    pub fn append(&mut self, table: &Table<'_>) -> Result<()> {
        match self {
            Self::Text(file) => file.append(table),
            Self::Parquet(file) => file.append(table),
        }
    }

    /// Ends the table. The file is then ready to be committed.
    pub fn end(self) -> Result<AtomicFile> {
        match self {
            Self::Text(file) => file.end(),
            Self::Parquet(file) => file.end(),
        }
    }
}

#[cfg(test)]
mod tests;
