//! Vertices or edges with their values, as GeoJSON (RFC 7946). Coordinates go out as they came in.

use std::io::{self, BufWriter, Write};
use std::path::Path;

use crate::Result;
use crate::output::json::{Json, object};
use crate::output::picture::map;
use crate::output::table::{Cell, Column, Table, Values};
use crate::runtime::atomic_file::AtomicFile;

pub fn write(table: &Table<'_>, path: &Path) -> Result<()> {
    let points = &map::coordinates(table.graph, "GeoJSON")?.points;
    let mut file = AtomicFile::create(path)?;
    let written = collection(table, points, &mut BufWriter::new(&mut file));
    written.map_err(|cause| file.error(cause))?;
    file.commit()
}

fn collection(table: &Table<'_>, points: &[[f64; 2]], out: &mut impl Write) -> io::Result<()> {
    writeln!(out, "{{\"type\":\"FeatureCollection\",\"features\":[")?;
    for row in 0..table.rows() {
        let property =
            |column: &Column<'_>| (column.name.to_string(), value(table.cell(column, row)));
        let properties = Json::Object(table.columns().iter().map(property).collect());
        let feature = object! {"type": "Feature", "geometry": geometry(table, row, points), "properties": properties};
        write!(out, "{}{feature}", if row > 0 { ",\n" } else { "" })?;
    }
    writeln!(out, "\n]}}")?;
    out.flush()
}

/// A point for a vertex or a line for an edge; none if an end has no coordinates.
fn geometry(table: &Table<'_>, row: usize, points: &[[f64; 2]]) -> Json {
    let point = |column: &Column<'_>| match &column.values {
        Values::Vertices(all) => {
            Some(points[all[row] as usize]).filter(|point| point.iter().all(|it| it.is_finite()))
        }
        _ => None,
    };
    let ends: Option<Vec<_>> = table.keys_and_values().0.iter().map(point).collect();
    match ends.as_deref() {
        None => Json::Null,
        Some([point]) => object! {"type": "Point", "coordinates": point.to_vec()},
        Some(ends) => {
            object! {"type": "LineString", "coordinates": Json::from_iter(ends.iter().map(|end| end.to_vec()))}
        }
    }
}

fn value(cell: Cell<'_>) -> Json {
    match cell {
        Cell::Label(label) => label.to_string().into(),
        Cell::Count(count) => count.into(),
        Cell::Exact(exact) => exact.into(),
        Cell::Real(real) => real.into(),
        Cell::Flag(flag) => flag.into(),
        Cell::Infinite | Cell::Missing => Json::Null,
    }
}
