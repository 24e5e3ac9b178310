//! What a map adds to any result's table: streets, snap distances, and a geometry for each row.

use farness_engine::graph::geometry::Point;
use farness_engine::graph::{Labels, StreetIndex, Streets};

use super::table::{Shapes, Subject, Table, Values};
use crate::Graph;

impl<'a> Table<'a> {
    /// Adds the columns that a map gives its rows, after the result's own. `lists_all_edges` adds a
    /// row for each street that no edge stands for too.
    pub(crate) fn on_map(self, lists_all_edges: bool) -> Self {
        let graph = self.graph;
        match (self.subject(), graph.inner.streets()) {
            (Subject::Edge, Some(streets)) => self.with_streets(streets, lists_all_edges),
            (Subject::Vertex, _) if self.vertices(0).iter().any(|&v| graph.is_point(v)) => {
                self.with_snap_distance("snap_distance", 0)
            }
            _ => self,
        }
    }

    /// Adds the snap distance of each vertex in column number `key`; none for one that is no point.
    pub(crate) fn with_snap_distance(self, name: &'static str, key: usize) -> Self {
        let distance = |&v: &u32| self.graph.snap_distance(v).map_or(f64::NAN, millimetres);
        let distances = self.vertices(key).iter().map(distance).collect();
        self.with(name, Values::Reals(distances))
    }

    /// Adds each edge's street.
    fn with_streets(mut self, streets: &Streets, add_unused: bool) -> Self {
        let index = StreetIndex::new(streets);
        let edges = self.vertices(0).iter().zip(self.vertices(1));
        let mut of_row: Vec<Option<usize>> = edges.map(|(&u, &v)| index.get(u, v)).collect();

        // No shortest path takes a loop or the longer of two parallel streets, so they score 0.
        if add_unused {
            let mut unused = Vec::new();
            for (number, street) in streets.all.iter().enumerate() {
                let arcs = street.arcs(self.graph.is_directed());
                for arc in arcs.filter(|&[u, v]| index.get(u, v) != Some(number)) {
                    unused.push(arc);
                    of_row.push(Some(number));
                }
            }
            self.add_rows_of_zeros(&unused);
        }

        let texts = |labels: &Labels| {
            let text = |street: usize| labels.get(streets.all[street].feature).to_string();
            Values::Text(of_row.iter().map(|street| street.map(text).unwrap_or_default()).collect())
        };
        let length =
            |street: &Option<usize>| street.map_or(0.0, |it| millimetres(streets.all[it].length));
        self = self
            .with("street_id", texts(&streets.source.ids))
            .with("name", texts(&streets.source.names))
            .with("length", Values::Reals(of_row.iter().map(length).collect()));
        self.shapes = Shapes::Streets(of_row);
        self
    }

    /// Where `row` lies, in the coordinates of the graph: one point for a vertex, and a line for an
    /// edge, which follows its street. It is empty if the row has no known place.
    pub fn geometry(&self, row: usize) -> Vec<[f64; 2]> {
        let graph = self.graph;
        match (&self.shapes, graph.inner.streets(), self.subject()) {
            (Shapes::Lines(lines), ..) => lines[row].clone(),
            (Shapes::Streets(of_row), Some(streets), _) if let Some(street) = of_row[row] => {
                streets.shape_from(street, self.vertices(0)[row])
            }
            (.., Subject::Vertex) => Vec::from_iter(graph.position(self.vertices(0)[row])),
            (.., Subject::Edge) => straight(graph, self.vertices(0)[row], self.vertices(1)[row]),
            _ => Vec::new(),
        }
    }

    /// [`Self::geometry`] in well-known binary, as GIS libraries take it.
    pub fn wkb(&self, row: usize) -> Option<Vec<u8>> {
        const LITTLE_ENDIAN: u8 = 1;
        let (points, mut bytes) = (self.geometry(row), vec![LITTLE_ENDIAN]);
        match points.len() {
            0 => return None,
            1 => bytes.extend(1u32.to_le_bytes()),
            count => bytes.extend([2, count as u32].map(u32::to_le_bytes).as_flattened()),
        }
        bytes.extend(points.as_flattened().iter().flat_map(|value| value.to_le_bytes()));
        Some(bytes)
    }
}

/// The line between two vertices; empty unless both have a place.
pub(crate) fn straight(graph: &Graph, u: u32, v: u32) -> Vec<Point> {
    let ends = graph.coordinates().map(|all| [u, v].map(|end| all.points[end as usize]));
    ends.filter(|ends| ends.as_flattened().iter().all(|it| it.is_finite()))
        .map_or(Vec::new(), Vec::from)
}

/// `length` without the digits that no map can vouch for. One below 1 may be in a large unit.
fn millimetres(length: f64) -> f64 {
    let per_unit = if length >= 1.0 { 1e3 } else { 1e9 };
    (length * per_unit).round() / per_unit
}
