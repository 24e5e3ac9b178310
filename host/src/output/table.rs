//! The column view of a result, which every writer and front end reads.

use std::borrow::Cow;

use farness_engine::graph::{Label, Scale};
use farness_engine::paths::sequential::UNREACHED;

use crate::{Decimal, Graph};

/// In a column of vertices, stands for none.
pub const NO_VERTEX: u32 = u32::MAX;

/// What each row of a [`Table`] is about.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Subject {
    /// The vertex in the first column.
    Vertex,
    /// The edge between the vertices in the first two columns.
    Edge,
    /// Nothing that has a place on a map, such as a bin of a histogram.
    Other,
}

/// The values of a [`Column`].
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Values<'a> {
    /// Vertex numbers, or [`NO_VERTEX`]. A file has their labels.
    Vertices(Cow<'a, [u32]>),
    /// Counts.
    Counts(Cow<'a, [u64]>),
    /// Exact numbers.
    Decimals(Cow<'a, [Decimal]>),
    /// Distances in units of `10^-decimals` (see [`Graph::decimals`]); `u64::MAX` where no path leads.
    Distances(Cow<'a, [u64]>),
    /// Scores and measurements; NaN where there is none.
    Reals(Cow<'a, [f64]>),
    /// True or false.
    Flags(Cow<'a, [bool]>),
    /// Any text.
    Text(Cow<'a, [String]>),
}

impl Values<'_> {
    /// The number of values.
    pub fn len(&self) -> usize {
        match self {
            Self::Vertices(all) => all.len(),
            Self::Counts(all) | Self::Distances(all) => all.len(),
            Self::Decimals(all) => all.len(),
            Self::Reals(all) => all.len(),
            Self::Flags(all) => all.len(),
            Self::Text(all) => all.len(),
        }
    }

    /// Whether there are none.
    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    /// The nearest `f64` of each value, if they are numbers.
    pub(crate) fn to_f64(&self, scale: Scale) -> Option<Vec<f64>> {
        Some(match self {
            Self::Counts(all) => all.iter().map(|&count| count as f64).collect(),
            Self::Decimals(all) => all.iter().map(|number| number.to_f64()).collect(),
            Self::Distances(all) => all.iter().map(|&units| scale.distance_to_f64(units)).collect(),
            Self::Reals(all) => all.to_vec(),
            Self::Vertices(_) | Self::Flags(_) | Self::Text(_) => return None,
        })
    }
}

/// A named column.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Column<'a> {
    /// Its name, as in the header of a file.
    pub name: Cow<'static, str>,
    /// A value for each row.
    pub values: Values<'a>,
}

/// Columns of equal length, about one graph.
#[derive(Clone, Debug)]
pub struct Table<'a> {
    pub(crate) graph: &'a Graph,
    subject: Subject,
    columns: Vec<Column<'a>>,
    pub(crate) shapes: Shapes,
}

/// Where the geometry of each row comes from.
#[derive(Clone, Debug)]
pub(crate) enum Shapes {
    /// From the places of its vertices.
    Vertices,
    /// From the street with this number.
    Streets(Vec<Option<usize>>),
    /// It is given.
    Lines(Vec<Vec<[f64; 2]>>),
}

/// One value of a row, as a writer of text sees it.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Cell<'a> {
    /// It stays text.
    Label(Label<'a>),
    Count(u64),
    Exact(Decimal),
    Real(f64),
    Flag(bool),
    /// The distance of an unreachable pair.
    Infinite,
    Missing,
}

impl<'a> Table<'a> {
    pub(crate) fn new(graph: &'a Graph, subject: Subject) -> Self {
        Self { graph, subject, columns: Vec::new(), shapes: Shapes::Vertices }
    }

    /// A row for each of `vertices`, in the column `vertex`.
    pub(crate) fn of_vertices(graph: &'a Graph, vertices: impl Into<Cow<'a, [u32]>>) -> Self {
        Self::new(graph, Subject::Vertex).with("vertex", Values::Vertices(vertices.into()))
    }

    /// A row for each of `edges`, in the columns `source` and `target`.
    pub(crate) fn of_edges(graph: &'a Graph, edges: impl Iterator<Item = (u32, u32)>) -> Self {
        let (sources, targets): (Vec<_>, Vec<_>) = edges.unzip();
        Self::new(graph, Subject::Edge)
            .with("source", Values::Vertices(sources.into()))
            .with("target", Values::Vertices(targets.into()))
    }

    /// Adds a column.
    pub(crate) fn with(mut self, name: impl Into<Cow<'static, str>>, values: Values<'a>) -> Self {
        debug_assert!(self.columns.is_empty() || self.rows() == values.len());
        self.columns.push(Column { name: name.into(), values });
        self
    }

    /// Adds a column, unless it is empty because it was not asked for.
    pub(crate) fn with_any(self, name: impl Into<Cow<'static, str>>, values: Values<'a>) -> Self {
        if values.is_empty() { self } else { self.with(name, values) }
    }

    /// Adds a row for each of these `edges`, with zeros for its values.
    pub(crate) fn add_rows_of_zeros(&mut self, edges: &[[u32; 2]]) {
        let rows = self.rows() + edges.len();
        for (key, column) in self.columns.iter_mut().enumerate() {
            match &mut column.values {
                Values::Vertices(all) => all
                    .to_mut()
                    .extend(edges.iter().map(|ends| ends.get(key).unwrap_or(&NO_VERTEX))),
                Values::Counts(all) | Values::Distances(all) => all.to_mut().resize(rows, 0),
                Values::Decimals(all) => all.to_mut().resize(rows, Decimal::default()),
                Values::Reals(all) => all.to_mut().resize(rows, 0.0),
                Values::Flags(all) => all.to_mut().resize(rows, false),
                Values::Text(all) => all.to_mut().resize(rows, String::new()),
            }
        }
    }

    /// The vertices in column number `key`.
    pub(crate) fn vertices(&self, key: usize) -> &[u32] {
        let Values::Vertices(all) = &self.columns[key].values else {
            unreachable!("keys are vertices")
        };
        all
    }

    /// What each row is about.
    pub fn subject(&self) -> Subject {
        self.subject
    }

    /// The number of rows.
    pub fn rows(&self) -> usize {
        self.columns.first().map_or(0, |column| column.values.len())
    }

    /// The columns, in the order of a file.
    pub fn columns(&self) -> &[Column<'a>] {
        &self.columns
    }

    /// The column `name` as the nearest `f64`s, if there is one and it holds numbers.
    pub fn numbers(&self, name: &str) -> Option<Vec<f64>> {
        let column = self.columns.iter().find(|column| column.name == name)?;
        column.values.to_f64(self.graph.inner.scale())
    }

    /// The leading columns that say which vertex or edge a row is about, and the others.
    pub(crate) fn keys_and_values(&self) -> (&[Column<'a>], &[Column<'a>]) {
        self.columns.split_at(match self.subject {
            Subject::Vertex => 1,
            Subject::Edge => 2,
            Subject::Other => 0,
        })
    }

    /// The value of one of its columns in `row`.
    #[inline(always)]
    pub(crate) fn cell<'c>(&'c self, column: &'c Column<'_>, row: usize) -> Cell<'c> {
        match &column.values {
            Values::Vertices(all) if all[row] == NO_VERTEX => Cell::Missing,
            Values::Vertices(all) => Cell::Label(self.graph.inner.labels().get(all[row])),
            Values::Counts(all) => Cell::Count(all[row]),
            Values::Decimals(all) => Cell::Exact(all[row]),
            Values::Distances(all) if all[row] == UNREACHED => Cell::Infinite,
            Values::Distances(all) => Cell::Exact(self.graph.inner.scale().of(all[row])),
            Values::Reals(all) if all[row].is_nan() => Cell::Missing,
            Values::Reals(all) => Cell::Real(all[row]),
            Values::Flags(all) => Cell::Flag(all[row]),
            Values::Text(all) => Cell::Label(Label::Text(&all[row])),
        }
    }
}
