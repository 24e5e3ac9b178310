//! The formats with an edge a line.

use std::borrow::Cow;
use std::io::{self, Write};

use crate::graph::{Graph, Label, Labels};
use crate::io::decimal::is_grid_point;
use crate::io::escape::{self, in_quotes};

/// How each edge is spelled.
struct Lines<'a> {
    labels: &'a Labels,
    escape: fn(&str) -> Cow<'_, str>,
    start: &'a str,
    separator: &'a str,
    end: &'a str,
    /// Whether the target comes first.
    turned: bool,
}

impl<'a> Lines<'a> {
    fn new(labels: &'a Labels) -> Self {
        Self { labels, escape: word, start: "", separator: " ", end: "\n", turned: false }
    }

    fn write(&self, graph: &Graph, out: &mut impl Write) -> io::Result<()> {
        let (mut line, mut digits) = (Vec::new(), itoa::Buffer::new());
        for (u, v, weight) in graph.edge_list() {
            line.clear();
            line.extend(self.start.as_bytes());
            for end in if self.turned { [v, u] } else { [u, v] } {
                match self.labels.get(end) {
                    Label::Integer(number) => line.extend(digits.format(number).as_bytes()),
                    Label::Text(text) => line.extend((self.escape)(text).as_bytes()),
                }
                line.extend(self.separator.as_bytes());
            }
            if graph.is_weighted() {
                escape::push_decimal(&mut line, graph.scale().of(weight));
            } else {
                line.pop();
            }
            line.extend(self.end.as_bytes());
            out.write_all(&line)?;
        }
        Ok(())
    }
}

/// A label between blanks.
fn word(text: &str) -> Cow<'_, str> {
    let is_plain = |c: char| c.is_alphanumeric() || "_-+.:/@'".contains(c);
    if text.chars().all(is_plain) && text != "//" {
        text.into()
    } else {
        in_quotes(&text.replace('\n', "\\n").replace('\r', "\\r")).into()
    }
}

/// A label in a table. Bare, an edge from `source` to `target` would be a second header.
fn cell(text: &str) -> Cow<'_, str> {
    if text == "source" { in_quotes(text).into() } else { escape::cell(text) }
}

/// SNAP's form: its comments carry the direction, and show a cut-off copy.
pub(super) fn edge_list(graph: &Graph, out: &mut impl Write) -> io::Result<()> {
    writeln!(out, "# {} graph", if graph.is_directed() { "Directed" } else { "Undirected" })?;
    writeln!(out, "# Nodes: {} Edges: {}", graph.vertices(), graph.edges())?;
    writeln!(out, "# source target{}", if graph.is_weighted() { " weight" } else { "" })?;
    let is_point = |label| matches!(label, Label::Text(text) if is_grid_point(text));
    let mut lines = Lines::new(graph.labels());
    if graph.labels().iter().all(is_point) {
        lines.escape = |point| point.into();
    }
    lines.write(graph, out)
}

/// Gephi's form: a column `type` carries the direction, where there is one.
pub(super) fn table(graph: &Graph, separator: &str, out: &mut impl Write) -> io::Result<()> {
    let mut names = vec!["source", "target"];
    names.extend(graph.is_weighted().then_some("weight"));
    names.extend(graph.is_directed().then_some("type"));
    writeln!(out, "{}", names.join(separator))?;
    let end = &if graph.is_directed() { format!("{separator}Directed\n") } else { "\n".into() };
    Lines { escape: cell, separator, end, ..Lines::new(graph.labels()) }.write(graph, out)
}

pub(super) fn dimacs(graph: &Graph, out: &mut impl Write) -> io::Result<()> {
    let (problem, start) = if graph.is_directed() { ("sp", "a ") } else { ("edge", "e ") };
    writeln!(out, "p {problem} {} {}", graph.vertices(), graph.edges())?;
    let end = if graph.is_directed() && !graph.is_weighted() { " 1\n" } else { "\n" };
    Lines { start, end, ..Lines::new(&Labels::counting(1, graph.vertices())) }.write(graph, out)
}

/// A symmetric matrix lists its lower triangle.
pub(super) fn matrix_market(graph: &Graph, out: &mut impl Write) -> io::Result<()> {
    let field = match graph.scale().decimals {
        _ if !graph.is_weighted() => "pattern",
        0 => "integer",
        _ => "real",
    };
    let (n, turned) = (graph.vertices(), !graph.is_directed());
    let symmetry = if turned { "symmetric" } else { "general" };
    writeln!(out, "%%MatrixMarket matrix coordinate {field} {symmetry}")?;
    writeln!(out, "{n} {n} {}", graph.edges())?;
    Lines { turned, ..Lines::new(&Labels::counting(1, n)) }.write(graph, out)
}
