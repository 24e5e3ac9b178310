//! GeoPackage: an SQLite database with a table per layer, and a short header before each geometry.

use std::path::Path;

use rusqlite::config::DbConfig;
use rusqlite::limits::Limit;
use rusqlite::types::ValueRef;
use rusqlite::{Connection, MAIN_DB, OpenFlags};

use super::crs::epsg_code;
use super::layer::{Layer, Purpose};
use super::wkb::{self, Geometry};
use crate::io::escape::in_quotes;
use crate::io::input::{Stream, read_all};
use crate::io::limits::MAX_LINE;
use crate::util::text::{quoted, terminal};
use crate::{Error, Result};

/// The bytes of SQLite's header that are 2 in write-ahead mode, and else 1.
const JOURNAL_MODE: std::ops::Range<usize> = 18..20;

/// A row of `gpkg_geometry_columns`, with its CRS.
struct Entry {
    table: String,
    column: String,
    kind: String,
    crs: Option<String>,
}

/// Reads a layer from `stream`, which is all of the regular file at `path` if there is one.
pub(super) fn read(
    stream: Stream<'_>,
    path: Option<&Path>,
    purpose: Purpose<'_>,
    details: &mut Vec<String>,
) -> Result<Layer> {
    let database = open(stream, path)?;
    let entries = entries(&database).map_err(damaged)?;
    let fits = |entry: &Entry| match purpose.kind {
        "lines" => entry.kind.contains("LINE") || entry.kind.ends_with("CURVE"),
        _ => entry.kind.contains("POINT"),
    };
    let layers: Vec<_> = entries.iter().map(|entry| (entry.table.clone(), fits(entry))).collect();
    let entry = &entries[purpose.choose(&layers)?];
    details.push(format!("layer {}", quoted(&entry.table)));
    features(&database, entry, purpose)
}

fn open(stream: Stream<'_>, path: Option<&Path>) -> Result<Connection> {
    // While QGIS has a file open, its latest edits are in a log beside it. But SQLite would create
    // such a log to read a file that has none, so that one is read from a copy.
    let has_log = |path: &Path| Path::new(&format!("{}-wal", path.display())).exists();
    let needs_log = stream.magic.get(JOURNAL_MODE) == Some(&[2, 2]);
    let database = match path.filter(|path| !needs_log || has_log(path)) {
        Some(path) => {
            // A name that starts with `file:` would be taken for a URI.
            let path = Path::new(".").join(path);
            Connection::open_with_flags(path, OpenFlags::SQLITE_OPEN_READ_ONLY).map_err(damaged)?
        }
        None => {
            let mut bytes = read_all(stream.bytes)?;
            bytes.get_mut(JOURNAL_MODE).unwrap_or_default().fill(1);
            let mut copy = Connection::open_in_memory().map_err(damaged)?;
            copy.deserialize_read_exact(MAIN_DB, &bytes[..], bytes.len(), true).map_err(damaged)?;
            copy
        }
    };
    // A view is a program, which need never end.
    for feature in [DbConfig::SQLITE_DBCONFIG_ENABLE_VIEW, DbConfig::SQLITE_DBCONFIG_TRUSTED_SCHEMA]
    {
        database.set_db_config(feature, false).map_err(damaged)?;
    }
    database.set_limit(Limit::SQLITE_LIMIT_LENGTH, MAX_LINE as i32).map_err(damaged)?;
    Ok(database)
}

fn entries(database: &Connection) -> rusqlite::Result<Vec<Entry>> {
    let mut query = database.prepare(
        "SELECT table_name, column_name, upper(geometry_type_name), upper(organization), \
         organization_coordsys_id, definition \
         FROM gpkg_geometry_columns LEFT JOIN gpkg_spatial_ref_sys USING (srs_id) LIMIT 10000",
    )?;
    let entry = |row: &rusqlite::Row<'_>| {
        let (organization, wkt): (Option<String>, Option<String>) = (row.get(3)?, row.get(5)?);
        let is_defined = |wkt: &String| wkt.contains('[') && !wkt.contains("Undefined");
        let crs = match organization.as_deref() {
            Some("EPSG") => {
                // The WKT serves where the code is newer than our table of them.
                let code: u32 = row.get(4)?;
                wkt.filter(|wkt| epsg_code(wkt) == Some(code)).or(Some(format!("EPSG:{code}")))
            }
            _ => wkt.filter(is_defined),
        };
        Ok(Entry { table: row.get(0)?, column: row.get(1)?, kind: row.get(2)?, crs })
    };
    query.query_map([], entry)?.collect()
}

/// The name of each column that `SELECT *` gives, and whether it is the key. The statement would
/// tell its names too, but `rusqlite` panics on one that is not UTF-8.
fn columns(database: &Connection, table: &str) -> rusqlite::Result<Vec<(String, bool)>> {
    let mut query =
        database.prepare("SELECT name, pk = 1 FROM pragma_table_xinfo(?) WHERE hidden <> 1")?;
    query.query_map([table], |row| Ok((text(row.get_ref(0)?), row.get(1)?)))?.collect()
}

fn features(database: &Connection, entry: &Entry, purpose: Purpose<'_>) -> Result<Layer> {
    let mut query =
        database.prepare(&format!("SELECT * FROM {}", in_quotes(&entry.table))).map_err(damaged)?;
    let columns = columns(database, &entry.table).map_err(damaged)?;
    let shape = query.column_index(&entry.column).map_err(damaged)?;
    let key = columns.iter().position(|&(_, is_key)| is_key);

    let mut layer = Layer { crs: entry.crs.clone(), ..Layer::default() };
    let mut kept = Vec::new();
    for (column, (name, _)) in columns.iter().enumerate().filter(|(column, _)| *column != shape) {
        let field = layer.field_number(name)?;
        if (purpose.keeps)(name) {
            kept.push((column, field));
        }
    }
    let mut rows = query.query([]).map_err(damaged)?;
    while let Some(row) = rows.next().map_err(damaged)? {
        let cell = |column: usize| row.get_ref(column).map_err(damaged);
        for &(column, field) in &kept {
            layer.fields[field].set(layer.rows, text(cell(column)?))?;
        }
        if let Some(key) = key {
            layer.set_feature_id(text(cell(key)?))?;
        }
        layer.push(geometry(cell(shape)?).ok_or_else(|| layer.bad_geometry())?)?;
    }
    Ok(layer)
}

fn text(value: ValueRef<'_>) -> String {
    match value {
        ValueRef::Null | ValueRef::Blob(_) => String::new(),
        ValueRef::Integer(number) => number.to_string(),
        ValueRef::Real(number) => number.to_string(),
        ValueRef::Text(bytes) => String::from_utf8_lossy(bytes).into_owned(),
    }
}

/// `GP`, a version, flags and a CRS come first, then an envelope whose size the flags give.
fn geometry(value: ValueRef<'_>) -> Option<Geometry> {
    match value {
        ValueRef::Null => Some(Geometry::Empty),
        ValueRef::Blob([b'G', b'P', _, flags, _, _, _, _, rest @ ..]) => {
            let envelope = [0, 32, 48, 48, 64].get(usize::from(flags >> 1 & 7))?;
            wkb::parse(rest.get(*envelope..)?)
        }
        _ => None,
    }
}

fn damaged(error: rusqlite::Error) -> Error {
    let cause: String = error.to_string().chars().take(200).collect();
    Error::Input(format!(
        "it is cut off, damaged or no plain GeoPackage ({}); export the layer again",
        terminal(&cause)
    ))
}
