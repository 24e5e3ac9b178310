//! Rows with their geometries, as a GeoPackage 1.2 with one layer, which is named after the file.
//!
//! SQLite needs a file of its own to seek in, so the database is made in a temporary one and copied.

use std::io;
use std::path::Path;

use farness_engine::graph::geometry::{Point, bounds};
use farness_engine::io::escape::in_quotes;
use rusqlite::types::Value;
use rusqlite::{Connection, params, params_from_iter};
use tempfile::NamedTempFile;

use crate::output::picture::map::credit;
use crate::output::table::{Cell, Subject, Table, Values};
use crate::runtime::atomic_file::AtomicFile;
use crate::{Error, Result};

/// The ids of longitude and latitude, and of a plane with no known CRS.
const WGS_84: i32 = 4326;
const PLANE: i32 = -1;

/// The tables and the three systems that the standard requires. The application id spells `GPKG`.
const SCHEMA: &str = r#"
PRAGMA application_id = 0x47504B47;
PRAGMA user_version = 10200;
PRAGMA journal_mode = OFF;
PRAGMA synchronous = OFF;
BEGIN;
CREATE TABLE gpkg_spatial_ref_sys (
    srs_name TEXT NOT NULL, srs_id INTEGER NOT NULL PRIMARY KEY, organization TEXT NOT NULL,
    organization_coordsys_id INTEGER NOT NULL, definition TEXT NOT NULL, description TEXT);
CREATE TABLE gpkg_contents (
    table_name TEXT NOT NULL PRIMARY KEY, data_type TEXT NOT NULL, identifier TEXT UNIQUE,
    description TEXT DEFAULT '',
    last_change DATETIME NOT NULL DEFAULT (strftime('%Y-%m-%dT%H:%M:%fZ','now')),
    min_x DOUBLE, min_y DOUBLE, max_x DOUBLE, max_y DOUBLE,
    srs_id INTEGER REFERENCES gpkg_spatial_ref_sys (srs_id));
CREATE TABLE gpkg_geometry_columns (
    table_name TEXT NOT NULL UNIQUE REFERENCES gpkg_contents (table_name), column_name TEXT NOT NULL,
    geometry_type_name TEXT NOT NULL, srs_id INTEGER NOT NULL REFERENCES gpkg_spatial_ref_sys (srs_id),
    z TINYINT NOT NULL, m TINYINT NOT NULL, PRIMARY KEY (table_name, column_name));
INSERT INTO gpkg_spatial_ref_sys VALUES
    ('Undefined Cartesian SRS', -1, 'NONE', -1, 'undefined', NULL),
    ('Undefined geographic SRS', 0, 'NONE', 0, 'undefined', NULL),
    ('WGS 84', 4326, 'EPSG', 4326, 'GEOGCS["WGS 84",DATUM["WGS_1984",SPHEROID["WGS 84",6378137,298.257223563]],PRIMEM["Greenwich",0],UNIT["degree",0.0174532925199433],AUTHORITY["EPSG","4326"]]', NULL);
"#;

pub struct GeoPackageFile {
    file: AtomicFile,
    database: Connection,
    scratch: NamedTempFile,
    /// The statement that adds a row.
    insert: String,
    system: i32,
    /// The corners of the box round all rows so far.
    extent: Option<[Point; 2]>,
}

impl GeoPackageFile {
    pub fn new(file: AtomicFile, header: &Table<'_>) -> Result<Self> {
        let scratch =
            NamedTempFile::new().map_err(|cause| Error::io("make a temporary file", cause))?;
        let system =
            if header.graph.coordinates().is_some_and(|it| it.geographic) { WGS_84 } else { PLANE };
        let layer = layer_name(file.path());
        let database =
            start(scratch.path(), &layer, system, header).map_err(|it| failure(&file, it))?;
        let values = ", ?".repeat(header.columns().len());
        let insert = format!("INSERT INTO {} VALUES (NULL, ?{values})", in_quotes(&layer));
        Ok(Self { file, database, scratch, insert, system, extent: None })
    }

    pub fn append(&mut self, table: &Table<'_>) -> Result<()> {
        let failed = |cause| failure(&self.file, cause);
        let mut insert = self.database.prepare(&self.insert).map_err(failed)?;
        for row in 0..table.rows() {
            self.extent =
                bounds(table.geometry(row).into_iter().chain(self.extent.into_iter().flatten()));
            // `GP`, version 1, and flags for little-endian with no envelope.
            let blob = |wkb: Vec<u8>| [b"GP\0\x01", &self.system.to_le_bytes(), &wkb[..]].concat();
            let cells = table.columns().iter().map(|column| value(table.cell(column, row)));
            let geometry = Value::from(table.wkb(row).map(blob));
            insert
                .execute(params_from_iter([geometry].into_iter().chain(cells)))
                .map_err(failed)?;
        }
        Ok(())
    }

    pub fn end(self) -> Result<AtomicFile> {
        let Self { mut file, database, mut scratch, extent, .. } = self;
        let failed = |cause| failure(&file, cause);
        if let Some([[west, south], [east, north]]) = extent {
            let update = "UPDATE gpkg_contents SET min_x = ?, min_y = ?, max_x = ?, max_y = ?";
            database.execute(update, [west, south, east, north]).map_err(failed)?;
        }
        database.execute_batch("COMMIT").map_err(failed)?;
        drop(database);
        io::copy(&mut scratch, &mut file).map_err(|cause| file.error(cause))?;
        Ok(file)
    }
}

/// The stem of `path`, unless SQLite or GeoPackage reserves that name.
fn layer_name(path: &Path) -> String {
    let stem = path.file_stem().unwrap_or_default().to_string_lossy();
    let is_reserved =
        ["gpkg", "sqlite_", "rtree_"].iter().any(|it| stem.to_lowercase().starts_with(it));
    if is_reserved { "result".into() } else { stem.into() }
}

/// A database with an empty layer, in an open transaction.
fn start(
    path: &Path,
    layer: &str,
    system: i32,
    header: &Table<'_>,
) -> rusqlite::Result<Connection> {
    let database = Connection::open(path)?;
    database.execute_batch(SCHEMA)?;
    let kind = if header.subject() == Subject::Vertex { "POINT" } else { "LINESTRING" };
    let mut columns = format!("fid INTEGER PRIMARY KEY AUTOINCREMENT NOT NULL, geom {kind}");
    for column in header.columns() {
        let kind = match column.values {
            Values::Vertices(_) | Values::Text(_) => "TEXT",
            Values::Counts(_) => "INTEGER",
            Values::Flags(_) => "BOOLEAN",
            _ => "REAL",
        };
        columns += &format!(", {} {kind}", in_quotes(&column.name));
    }
    database.execute(&format!("CREATE TABLE {} ({columns})", in_quotes(layer)), [])?;
    database.execute(
        "INSERT INTO gpkg_contents (table_name, data_type, identifier, description, srs_id) \
         VALUES (?1, 'features', ?1, ?2, ?3)",
        params![layer, credit(header.graph).unwrap_or_default(), system],
    )?;
    database.execute(
        "INSERT INTO gpkg_geometry_columns VALUES (?, 'geom', ?, ?, 0, 0)",
        params![layer, kind, system],
    )?;
    Ok(database)
}

fn value(cell: Cell<'_>) -> Value {
    match cell {
        Cell::Label(label) => label.to_string().into(),
        Cell::Count(count) => (count as i64).into(),
        Cell::Exact(exact) => exact.to_f64().into(),
        Cell::Real(real) => real.into(),
        Cell::Flag(flag) => flag.into(),
        Cell::Infinite | Cell::Missing => Value::Null,
    }
}

fn failure(file: &AtomicFile, cause: rusqlite::Error) -> Error {
    file.error(io::Error::other(cause))
}
