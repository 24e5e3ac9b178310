//! The public face of a graph.

use std::time::Instant;

use farness_engine::graph::geometry::Point;
use farness_engine::graph::{self, Components};
use farness_engine::io::Loaded;

use crate::output::Report;
use crate::output::json::{Json, object};
use crate::{Coordinates, Decimal, Format, ReadReport, Result, WeightsAre};

/// A graph with no self-loops or repeated edges. Its vertices are numbered from 0.
#[derive(Clone, Debug)]
pub struct Graph {
    pub(crate) inner: graph::Graph,
    reading: ReadReport,
    /// The lines of `reading`.
    notes: Vec<String>,
    pub(crate) load_seconds: f64,
    pub(crate) points: Points,
}

/// The points that were snapped to a graph. They are its last vertices.
#[derive(Clone, Debug, Default)]
pub(crate) struct Points {
    /// Where each lies, off the network.
    pub positions: Vec<Point>,
    /// The straight way from there to its vertex.
    pub distances: Vec<f64>,
    /// The time that it took to read and snap them.
    pub seconds: f64,
}

impl Points {
    pub fn append(&mut self, more: Self) {
        self.positions.extend(more.positions);
        self.distances.extend(more.distances);
        self.seconds += more.seconds;
    }
}

impl Graph {
    pub(crate) fn new(inner: graph::Graph) -> Self {
        Self {
            inner,
            reading: ReadReport::default(),
            notes: Vec::new(),
            load_seconds: 0.0,
            points: Points::default(),
        }
    }

    /// The graph that `load` gives, with the time that it took.
    pub(crate) fn timed(load: impl FnOnce() -> Result<Loaded>) -> Result<Self> {
        let start = Instant::now();
        let Loaded { graph: inner, reading } = load()?;
        let notes =
            reading.lines().into_iter().map(|(topic, text)| format!("{topic}: {text}")).collect();
        Ok(Self { reading, notes, load_seconds: start.elapsed().as_secs_f64(), ..Self::new(inner) })
    }

    /// `inner`, which is this graph with `points` snapped to it.
    pub(crate) fn with_points(&self, inner: graph::Graph, points: Points) -> Self {
        let (reading, notes) = (self.reading.clone(), self.notes.clone());
        Self { inner, reading, notes, load_seconds: self.load_seconds, points }
    }

    /// What was understood of its file, in lines for a person: the format, the direction, the
    /// weights, and anything that was dropped or rounded.
    pub fn notes(&self) -> &[String] {
        &self.notes
    }

    /// The same as data.
    pub fn reading(&self) -> &ReadReport {
        &self.reading
    }

    /// Its size and how it was read, as the command prints them.
    pub fn report(&self) -> Report {
        let direction = if self.is_directed() { "directed" } else { "undirected" };
        let weights = if self.is_weighted() { "weighted" } else { "unweighted" };
        let (mut report, vertices, edges) =
            (Report::default(), self.vertex_count(), self.edge_count());
        report.line(
            "graph",
            format_args!("{vertices} vertices, {edges} edges, {direction}, {weights}"),
        );
        report.key("graph", self.size_and_kind());

        let ReadReport { format, details, weight, dropped, notes, warnings, .. } = &self.reading;
        let mut understood = object! {
            "format": format.map(Format::name),
            "details": details.clone(),
            "weight": weight.clone(),
            "dropped": object! {"self_loops": dropped.self_loops, "repeats": dropped.repeats},
            "notes": notes.clone(),
            "warnings": warnings.clone(),
        };
        if let Some(map) = &self.reading.map {
            understood.set("profile", map.profile.clone());
            understood.set("streets", map.streets);
            understood.set("kilometres", map.in_metres.then_some(map.length as f64 / 1000.0));
            understood.set("largest_component_share", map.connected_share());
        }
        report.key("reading", understood);
        for (heading, text) in self.reading.lines() {
            let are_lengths =
                heading == "weights" && self.reading.weights_are == WeightsAre::Lengths;
            let remark = if are_lengths && self.reading.map.is_none() {
                ", as lengths (--unweighted ignores them)"
            } else {
                ""
            };
            report.line(heading, text + remark);
        }
        let distances = &self.points.distances;
        if let Some(most) = distances.iter().copied().reduce(f64::max) {
            let (count, mean) =
                (distances.len(), distances.iter().sum::<f64>() / distances.len() as f64);
            let unit = if self.coordinates().is_some_and(|it| it.geographic) { " m" } else { "" };
            report.line("points", format_args!("{count}, snapped from {mean:.1}{unit} away on average, and {most:.1}{unit} at most"));
            report.key(
                "points",
                object! {"count": count, "mean_snap_distance": mean, "max_snap_distance": most, "seconds": self.points.seconds},
            );
        }
        report
    }

    /// The value of the JSON key `graph`.
    pub(crate) fn size_and_kind(&self) -> Json {
        object! {
            "vertices": self.vertex_count(),
            "edges": self.edge_count(),
            "directed": self.is_directed(),
            "weighted": self.is_weighted(),
        }
    }

    /// The number of vertices.
    pub fn vertex_count(&self) -> usize {
        self.inner.vertices()
    }

    /// The number of edges.
    pub fn edge_count(&self) -> usize {
        self.inner.edges()
    }

    /// Every edge once, as source, target and length, in order. An unweighted edge has length 1.
    pub fn edges(&self) -> impl Iterator<Item = (u32, u32, Decimal)> {
        self.inner.edge_list().map(|(u, v, weight)| (u, v, self.inner.scale().of(weight)))
    }

    /// Whether edges have a direction.
    pub fn is_directed(&self) -> bool {
        self.inner.is_directed()
    }

    /// Whether edges have lengths.
    pub fn is_weighted(&self) -> bool {
        self.inner.is_weighted()
    }

    /// Lengths and distances are whole multiples of `10^-decimals`.
    pub fn decimals(&self) -> i32 {
        self.inner.scale().decimals
    }

    /// The nearest `f64` to a distance of so many such units; infinite for `u64::MAX`.
    #[inline]
    pub fn distance_to_f64(&self, units: u64) -> f64 {
        self.inner.scale().distance_to_f64(units)
    }

    /// Where the vertices lie, if that is known.
    pub fn coordinates(&self) -> Option<&Coordinates> {
        self.inner.coordinates()
    }

    /// The name of `vertex`, if there is such a vertex.
    pub fn label(&self, vertex: u32) -> Option<String> {
        self.has(vertex).then(|| self.name(vertex))
    }

    /// The name of every vertex, in order.
    pub fn labels(&self) -> impl ExactSizeIterator<Item = String> {
        self.inner.labels().iter().map(|label| label.to_string())
    }

    /// The vertices with these names. The error for an unknown one suggests the nearest.
    pub fn find(&self, labels: &[impl AsRef<str>]) -> Result<Vec<u32>> {
        self.inner.labels().find(labels)
    }

    /// If `vertex` is a point that was snapped to the network, the straight way from the point to
    /// there: in metres, or with no CRS in the units of the coordinates. No distance includes it.
    pub fn snap_distance(&self, vertex: u32) -> Option<f64> {
        self.points.distances.get(self.point_number(vertex)?).copied()
    }

    /// The vertices that are points.
    pub(crate) fn points(&self) -> Vec<u32> {
        ((self.vertex_count() - self.points.distances.len()) as u32..self.vertex_count() as u32)
            .collect()
    }

    pub(crate) fn is_point(&self, vertex: u32) -> bool {
        self.snap_distance(vertex).is_some()
    }

    fn point_number(&self, vertex: u32) -> Option<usize> {
        (vertex as usize).checked_sub(self.vertex_count() - self.points.distances.len())
    }

    /// Where `vertex` is shown: a point where it lies itself, and not where it snapped to.
    pub(crate) fn position(&self, vertex: u32) -> Option<Point> {
        let own = self.point_number(vertex).and_then(|point| self.points.positions.get(point));
        let position = own.or(self.coordinates()?.points.get(vertex as usize))?;
        position.iter().all(|value| value.is_finite()).then_some(*position)
    }

    /// The largest strong component of a map that has others too. Nearly every extract has scraps
    /// at its rim, so this is what facilities serve unless the user says otherwise.
    pub(crate) fn main_component(&self) -> Option<Vec<u32>> {
        self.inner.streets()?;
        Some(Components::new(&self.inner).largest()).filter(|main| main.len() < self.vertex_count())
    }

    /// The weight of the edge from `u` to `v`, if there is one.
    pub(crate) fn weight(&self, u: u32, v: u32) -> Option<i64> {
        self.inner.outgoing().weighted(u).find(|arc| arc.0 == v).map(|arc| arc.1)
    }

    pub(crate) fn has(&self, vertex: u32) -> bool {
        (vertex as usize) < self.vertex_count()
    }

    /// The name of a vertex that it [has](Self::has).
    pub(crate) fn name(&self, vertex: u32) -> String {
        self.inner.labels().get(vertex).to_string()
    }
}
