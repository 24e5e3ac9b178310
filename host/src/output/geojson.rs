//! Vertices and edges with their values, as GeoJSON (RFC 7946), for QGIS and its kin.

use std::io::{BufWriter, Write};
use std::path::Path;

use farness_engine::Result;
use farness_engine::graph::Graph;
use serde_json::{Map, Value, json};

use super::{AtomicFile, Cell, map, number};

/// A collection of features that is being written. Coordinates go out as they came in.
pub struct Features<'a> {
    file: BufWriter<AtomicFile>,
    points: &'a [[f64; 2]],
    /// What goes before the next feature.
    lead: &'static str,
}

const OPENING: &str = "{\"type\":\"FeatureCollection\",\"features\":[\n";

impl<'a> Features<'a> {
    /// Whether `path` asks for GeoJSON.
    pub fn suits(path: &Path) -> bool {
        path.extension().is_some_and(|name| name.eq_ignore_ascii_case("geojson"))
    }

    /// Starts the file. It is an error if `graph` has no coordinates.
    pub fn create(path: &Path, graph: &'a Graph) -> Result<Self> {
        let points = &map::coordinates(graph, "GeoJSON")?.points;
        Ok(Self { file: BufWriter::new(AtomicFile::create(path)?), points, lead: OPENING })
    }

    /// Adds a point for one of `vertices` or a line through more, with a property for each column.
    pub fn add(&mut self, vertices: &[u32], columns: &[&str], cells: &[Cell<'_>]) -> Result<()> {
        let places: Vec<_> = vertices.iter().map(|&v| self.points[v as usize]).collect();
        let geometry = match &places[..] {
            _ if places.iter().flatten().any(|value| !value.is_finite()) => Value::Null,
            [place] => json!({"type": "Point", "coordinates": place}),
            _ => json!({"type": "LineString", "coordinates": places}),
        };
        let value = |cell: &Cell<'_>| match *cell {
            Cell::Label(label) => label.to_string().into(),
            Cell::Count(count) => count.into(),
            Cell::Exact(exact) => number(exact),
            Cell::Real(real) => real.into(),
            Cell::Flag(flag) => flag.into(),
            Cell::Infinite => Value::Null,
        };
        let properties: Map<_, _> =
            columns.iter().map(|&name| name.into()).zip(cells.iter().map(value)).collect();
        let feature = json!({"type": "Feature", "geometry": geometry, "properties": properties});
        let lead = std::mem::replace(&mut self.lead, ",\n");
        write!(self.file, "{lead}{feature}").map_err(|cause| self.file.get_ref().error(cause))
    }

    /// Puts the file in its place.
    pub fn finish(mut self) -> Result<()> {
        let opening = if self.lead == OPENING { OPENING } else { "" };
        let ended = writeln!(self.file, "{opening}\n]}}").and_then(|()| self.file.flush());
        let file = self.file.into_parts().0;
        ended.map_err(|cause| file.error(cause))?;
        file.commit()
    }
}
