//! The public face of a graph.

use std::time::Instant;

use farness_engine::graph;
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
}

impl Graph {
    pub(crate) fn new(inner: graph::Graph) -> Self {
        Self { inner, reading: ReadReport::default(), notes: Vec::new(), load_seconds: 0.0 }
    }

    /// The graph that `load` gives, with the time that it took.
    pub(crate) fn timed(load: impl FnOnce() -> Result<Loaded>) -> Result<Self> {
        let start = Instant::now();
        let Loaded { graph: inner, reading } = load()?;
        let notes =
            reading.lines().into_iter().map(|(topic, text)| format!("{topic}: {text}")).collect();
        Ok(Self { inner, reading, notes, load_seconds: start.elapsed().as_secs_f64() })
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
        let understood = object! {
            "format": format.map(Format::name),
            "details": details.clone(),
            "weight": weight.clone(),
            "dropped": object! {"self_loops": dropped.self_loops, "repeats": dropped.repeats},
            "notes": notes.clone(),
            "warnings": warnings.clone(),
        };
        report.key("reading", understood);
        for (heading, text) in self.reading.lines() {
            let are_lengths =
                heading == "weights" && self.reading.weights_are == WeightsAre::Lengths;
            let remark = if are_lengths { ", as lengths (--unweighted ignores them)" } else { "" };
            report.line(heading, text + remark);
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

    pub(crate) fn has(&self, vertex: u32) -> bool {
        (vertex as usize) < self.vertex_count()
    }

    /// The name of a vertex that it [has](Self::has).
    pub(crate) fn name(&self, vertex: u32) -> String {
        self.inner.labels().get(vertex).to_string()
    }
}
