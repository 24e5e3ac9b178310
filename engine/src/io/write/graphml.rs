//! GraphML, with any further values for the vertices and edges. A node's id is its label.

use std::io::{self, Write};

use crate::graph::{Decimal, Graph};
use crate::io::escape::xml;

/// Values to write beside a graph, such as scores.
#[derive(Clone, Debug, Default)]
pub struct Attributes {
    /// Each with a value for every vertex, in vertex order.
    pub vertices: Vec<Attribute>,
    /// Each with a value for every edge, in the order of [`Graph::edge_list`].
    pub edges: Vec<Attribute>,
}

/// A named value for each vertex, or each edge.
#[derive(Clone, Debug)]
pub struct Attribute {
    /// What other tools will call it.
    pub name: String,
    /// The values.
    pub values: Values,
}

/// The values of an attribute.
#[derive(Clone, Debug)]
pub enum Values {
    /// Whole numbers.
    Integers(Vec<i64>),
    /// Exact numbers, written with all their digits.
    Decimals(Vec<Decimal>),
    /// Floating-point numbers. NaN is no value.
    Reals(Vec<f64>),
    /// True or false.
    Flags(Vec<bool>),
}

impl Attribute {
    /// The attribute `name`.
    pub fn new(name: impl Into<String>, values: Values) -> Self {
        Self { name: name.into(), values }
    }
}

impl Values {
    pub(super) fn len(&self) -> usize {
        match self {
            Self::Integers(all) => all.len(),
            Self::Decimals(all) => all.len(),
            Self::Reals(all) => all.len(),
            Self::Flags(all) => all.len(),
        }
    }

    fn kind(&self) -> &'static str {
        match self {
            Self::Integers(_) => "long",
            Self::Decimals(_) | Self::Reals(_) => "double",
            Self::Flags(_) => "boolean",
        }
    }

    fn get(&self, index: usize) -> Option<String> {
        Some(match self {
            Self::Integers(all) => all[index].to_string(),
            Self::Decimals(all) => all[index].to_string(),
            Self::Reals(all) if all[index].is_nan() => return None,
            // GraphML's types are Java's, and Python and C read this spelling too.
            Self::Reals(all) => format!("{:?}", all[index]).replace("inf", "Infinity"),
            Self::Flags(all) => all[index].to_string(),
        })
    }
}

pub(super) fn write(graph: &Graph, extra: &Attributes, out: &mut impl Write) -> io::Result<()> {
    let places = places(graph);
    let of_vertices: Vec<_> = places.iter().chain(&extra.vertices).collect();
    let of_edges: Vec<_> = extra.edges.iter().collect();

    writeln!(out, r#"<?xml version="1.0" encoding="UTF-8"?>"#)?;
    writeln!(out, r#"<graphml xmlns="http://graphml.graphdrawing.org/xmlns">"#)?;
    let mut key = |id: &str, owner: &str, name: &str, kind: &str| {
        let name = xml(name);
        writeln!(out, r#"  <key id="{id}" for="{owner}" attr.name="{name}" attr.type="{kind}"/>"#)
    };
    if graph.is_weighted() {
        key("weight", "edge", "weight", "double")?;
    }
    for (owner, attributes) in [("node", &of_vertices), ("edge", &of_edges)] {
        for (k, attribute) in attributes.iter().enumerate() {
            key(&format!("{owner}{k}"), owner, &attribute.name, attribute.values.kind())?;
        }
    }

    let direction = if graph.is_directed() { "directed" } else { "undirected" };
    writeln!(out, r#"  <graph edgedefault="{direction}">"#)?;
    let id = |v: u32| xml(&graph.labels().get(v).to_string()).into_owned();
    for v in 0..graph.vertices() {
        write!(out, r#"    <node id="{}">"#, id(v as u32))?;
        finish("node", &of_vertices, v, out)?;
    }
    for (edge, (u, v, weight)) in graph.edge_list().enumerate() {
        write!(out, r#"    <edge source="{}" target="{}">"#, id(u), id(v))?;
        if graph.is_weighted() {
            write!(out, r#"<data key="weight">{}</data>"#, graph.scale().of(weight))?;
        }
        finish("edge", &of_edges, edge, out)?;
    }
    writeln!(out, "  </graph>\n</graphml>")
}

/// The coordinates, as attributes.
fn places(graph: &Graph) -> Vec<Attribute> {
    let Some(all) = graph.coordinates() else { return Vec::new() };
    let names = if all.geographic { ["longitude", "latitude"] } else { ["x", "y"] };
    let values = |axis: usize| Values::Reals(all.points.iter().map(|point| point[axis]).collect());
    (0..2).map(|axis| Attribute::new(names[axis], values(axis))).collect()
}

/// Writes the values at `index`, and closes the element.
fn finish(
    element: &str,
    attributes: &[&Attribute],
    index: usize,
    out: &mut impl Write,
) -> io::Result<()> {
    for (k, attribute) in attributes.iter().enumerate() {
        if let Some(value) = attribute.values.get(index) {
            write!(out, r#"<data key="{element}{k}">{value}</data>"#)?;
        }
    }
    writeln!(out, "</{element}>")
}
