//! Writes [`Table`]s in the format that a file's extension names.

mod geojson;
#[cfg(feature = "gis")]
mod geopackage;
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
    GeoPackage,
    GraphMl,
}

/// Each kind's extension, and the coverage that it needs.
const KINDS: [(FileKind, &str, Coverage); 7] = [
    (FileKind::Csv, "csv", Coverage::NoPlaces),
    (FileKind::Tsv, "tsv", Coverage::NoPlaces),
    (FileKind::Json, "json", Coverage::NoPlaces),
    (FileKind::Parquet, "parquet", Coverage::NoPlaces),
    (FileKind::GeoJson, "geojson", Coverage::Some),
    (FileKind::GeoPackage, "gpkg", Coverage::Some),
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
    require_places(graph, kind_of(path, coverage)?)?;
    require_writable(path)
}

/// Whether `path` names a map layer.
pub fn is_layer(path: &Path) -> bool {
    matches!(kind_of(path, Coverage::Some), Ok(FileKind::GeoJson | FileKind::GeoPackage))
}

/// Refuses a map layer that cannot be written.
fn require_places(graph: &Graph, kind: FileKind) -> Result<()> {
    match kind {
        FileKind::GeoJson => map::coordinates(graph, "GeoJSON").map(drop),
        FileKind::GeoPackage if cfg!(feature = "gis") => {
            map::coordinates(graph, "a GeoPackage").map(drop)
        }
        FileKind::GeoPackage => Err(Error::Usage(
            "this farness cannot write a GeoPackage; build it with --features gis".into(),
        )),
        _ => Ok(()),
    }
}

/// Writes the first of `tables`, with what a map adds to it. GraphML holds them all as they are.
pub fn write(mut tables: Vec<Table<'_>>, coverage: Coverage, path: &Path) -> Result<()> {
    if kind_of(path, coverage)? == FileKind::GraphMl {
        return graphml::write(&tables, path);
    }
    let table = tables.swap_remove(0).on_map(coverage == Coverage::All);
    on_own_pool(table.rows(), || {
        let mut file = TableFile::create_any(path, &table, coverage)?;
        file.append(&table)?;
        file.end()?.commit()
    })
}

/// A table or a layer that is written a piece at a time, so that any length takes little memory.
pub enum TableFile<'a> {
    Text(text::TextFile),
    Parquet(Box<parquet::ParquetFile<'a>>),
    GeoJson(geojson::GeoJsonFile),
    #[cfg(feature = "gis")]
    GeoPackage(Box<geopackage::GeoPackageFile>),
}

impl<'a> TableFile<'a> {
    /// Starts a file with the columns of `header`, and none of its rows.
    pub fn create(path: &Path, header: &Table<'a>) -> Result<Self> {
        Self::create_any(path, header, Coverage::NoPlaces)
    }

    /// The same, in any format that the rows' `coverage` allows, other than GraphML.
    pub fn create_any(path: &Path, header: &Table<'a>, coverage: Coverage) -> Result<Self> {
        let kind = kind_of(path, coverage)?;
        require_places(header.graph, kind)?;
        let file = AtomicFile::create(path)?;
        Ok(match kind {
            FileKind::GeoJson => Self::GeoJson(geojson::GeoJsonFile::new(file, header)),
            #[cfg(feature = "gis")]
            FileKind::GeoPackage => {
                Self::GeoPackage(geopackage::GeoPackageFile::new(file, header)?.into())
            }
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
            Self::GeoJson(file) => file.append(table),
            #[cfg(feature = "gis")]
            Self::GeoPackage(file) => file.append(table),
        }
    }

    /// Ends the table. The file is then ready to be committed.
    pub fn end(self) -> Result<AtomicFile> {
        match self {
            Self::Text(file) => file.end(),
            Self::Parquet(file) => file.end(),
            Self::GeoJson(file) => file.end(),
            #[cfg(feature = "gis")]
            Self::GeoPackage(file) => file.end(),
        }
    }
}

#[cfg(test)]
mod tests;
