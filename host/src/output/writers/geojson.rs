//! Rows with their geometries, as GeoJSON (RFC 7946). With no known CRS, coordinates go out as they
//! came in.

use std::io::Write;

use crate::Result;
use crate::output::json::{Json, object};
use crate::output::picture::map::credit;
use crate::output::table::{Cell, Column, Table};
use crate::runtime::atomic_file::AtomicFile;

/// The bytes that gather before a write.
const BUFFER: usize = 1 << 17;

pub struct GeoJsonFile {
    file: AtomicFile,
    pending: String,
    has_rows: bool,
}

impl GeoJsonFile {
    pub fn new(file: AtomicFile, header: &Table<'_>) -> Self {
        let credit =
            credit(header.graph).map(|text| format!("\"attribution\":{},", Json::from(text)));
        let pending = format!(
            "{{\"type\":\"FeatureCollection\",{}\"features\":[\n",
            credit.unwrap_or_default()
        );
        Self { file, pending, has_rows: false }
    }

    pub fn append(&mut self, table: &Table<'_>) -> Result<()> {
        for row in 0..table.rows() {
            let property =
                |column: &Column<'_>| (column.name.to_string(), value(table.cell(column, row)));
            let properties = Json::Object(table.columns().iter().map(property).collect());
            let feature = object! {"type": "Feature", "geometry": geometry(&table.geometry(row)), "properties": properties};
            if std::mem::replace(&mut self.has_rows, true) {
                self.pending += ",\n";
            }
            self.pending += &feature.to_string();
            if self.pending.len() >= BUFFER {
                self.flush()?;
            }
        }
        Ok(())
    }

    pub fn end(mut self) -> Result<AtomicFile> {
        self.pending += "\n]}\n";
        self.flush().map(|()| self.file)
    }

    fn flush(&mut self) -> Result<()> {
        let pending = std::mem::take(&mut self.pending);
        self.file.write_all(pending.as_bytes()).map_err(|cause| self.file.error(cause))
    }
}

fn geometry(points: &[[f64; 2]]) -> Json {
    match points {
        [] => Json::Null,
        [point] => object! {"type": "Point", "coordinates": point.to_vec()},
        _ => {
            object! {"type": "LineString", "coordinates": Json::from_iter(points.iter().map(|it| it.to_vec()))}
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
