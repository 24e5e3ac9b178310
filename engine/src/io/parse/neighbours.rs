//! Lists of neighbours, one vertex per line. A vertex alone on its line may be isolated.
//!
//! - An adjacency list, as NetworkX writes it, is `VERTEX NEIGHBOUR ...`. A colon or an arrow may
//!   follow the vertex.
//! - NetworkX's multi-line form has `VERTEX COUNT`, then `NEIGHBOUR {ATTRIBUTES}` on so many lines.
//! - Cytoscape's SIF is `VERTEX RELATION NEIGHBOUR ...`. If the file has tabs, only they separate.

use hashbrown::HashSet;

use super::numbered::expected;
use super::table::ends::surely_ends;
use super::table::fields::{Cells, Separator, TAB, entries, is_dictionary};
use super::table::preamble::{is_blank, is_comment};
use super::table::records::for_each_row;
use crate::io::assemble::{Direction, Edges, ParsedGraph};
use crate::io::decimal::integer;
use crate::io::input::Text;
use crate::io::interner::LabelledEdges;
use crate::io::roles::{is_number, plain};
use crate::io::warnings::near_duplicates;
use crate::io::weights::Weights;
use crate::io::{ReadOptions, ReadReport};
use crate::util::text::quoted;
use crate::{Error, Result};

pub(super) fn parse_sif(
    text: &mut Text<'_>,
    _: &ReadOptions,
    reading: &mut ReadReport,
) -> Result<ParsedGraph> {
    let separator = if text.head().contains('\t') { TAB } else { Separator::Blanks };
    let mut edges = LabelledEdges::default();
    for_each_row(text, separator, 1, |cells, line| {
        let names_ends = line.number == 1 && surely_ends(cells) == Some([0, 2]);
        let cells: Vec<&str> =
            cells.iter().map(|cell| &**cell).filter(|it| !it.is_empty()).collect();
        match cells[..] {
            [] => Ok(()),
            [vertex] => edges.push_vertex(vertex),
            [_, _] => Err(line.error(expected("VERTEX RELATION NEIGHBOUR", "SIF", line.text))),
            // Pathway Commons and scripts add a header.
            _ if names_ends => Ok(()),
            [_, relation, ..] if line.number == 1 && plain(relation) == "interactiontype" => Ok(()),
            [vertex, _, ref neighbours @ ..] => {
                neighbours.iter().try_for_each(|it| edges.push([vertex, it]))
            }
        }
    })?;
    finish(edges, Weights::default(), reading)
}

pub(super) fn parse_adjacency_list(
    text: &mut Text<'_>,
    options: &ReadOptions,
    reading: &mut ReadReport,
) -> Result<ParsedGraph> {
    let is_neighbour = |line: &str| matches!(&Separator::Blanks.cells(line)[..], [_, attributes] if is_dictionary(attributes));
    if content(text.head()).take(200).any(is_neighbour) {
        return parse_multiline(text, options, reading);
    }
    let (separator, mut edges) = (separator_of(text.head()), LabelledEdges::default());
    for_each_row(text, separator, 1, |cells, line| match labels(cells)[..] {
        [] => Ok(()),
        [vertex] => edges.push_vertex(vertex),
        [.., last] if last.starts_with('{') => Err(line.error(format!(
            "{} has attributes among the neighbours; write the graph as an edge list",
            quoted(line.text)
        ))),
        [vertex, ref neighbours @ ..] => {
            neighbours.iter().try_for_each(|it| edges.push([vertex, it]))
        }
    })?;
    finish(edges, Weights::default(), reading)
}

fn parse_multiline(
    text: &mut Text<'_>,
    options: &ReadOptions,
    reading: &mut ReadReport,
) -> Result<ParsedGraph> {
    let (mut edges, mut weights) = (LabelledEdges::default(), Weights::default());
    let (mut vertex, mut awaited, mut listed) = (String::new(), 0u64, 0);
    for_each_row(text, Separator::Blanks, 1, |cells, line| {
        let shape = if awaited == 0 { "VERTEX COUNT" } else { "NEIGHBOUR {ATTRIBUTES}" };
        let fault = || line.error(expected(shape, "a multi-line adjacency list", line.text));
        let [label, value] = &cells[..] else { return Err(fault()) };
        if awaited == 0 {
            (vertex, awaited) = (label.to_string(), value.parse().map_err(|_| fault())?);
            return edges.push_vertex(label);
        }
        if !is_dictionary(value) {
            return Err(fault());
        }
        weights.choose(listed, entries(value.trim_end()), options, |cause| line.error(cause))?;
        (awaited, listed) = (awaited - 1, listed + 1);
        edges.push([&vertex, label])
    })?;
    if awaited > 0 {
        return Err(Error::Input("the last list is cut off; download or export it again".into()));
    }
    finish(edges, weights, reading)
}

fn finish(edges: LabelledEdges, weights: Weights, reading: &mut ReadReport) -> Result<ParsedGraph> {
    let (labels, ends) = edges.finish()?;
    reading.warnings.extend(near_duplicates(&labels)?);
    Ok(ParsedGraph::new(labels, Edges { ends, weights }, Direction::Unsaid))
}

fn content(head: &str) -> impl Iterator<Item = &str> {
    head.lines().filter(|line| !is_blank(line) && !is_comment(line))
}

fn separator_of(head: &str) -> Separator {
    // A line with one label says nothing, and `a: b, c` and `(0, 1) (0, 2)` are cut at blanks.
    let has_several = |line: &&str| line.trim().contains([' ', '\t', ',', ';', '|']);
    let lines: Vec<&str> = content(head).filter(has_several).take(40).collect();
    if lines.iter().all(|line| has_mark(line) || line.starts_with('(')) {
        Separator::Blanks
    } else {
        Separator::of(&lines, false)
    }
}

/// Whether a colon or an arrow follows the first word.
fn has_mark(line: &str) -> bool {
    let mut words = line.split_whitespace();
    words.next().is_some_and(|word| word.ends_with(':')) || matches!(words.next(), Some(":" | "->"))
}

/// The vertex of a row and its neighbours, without the punctuation between them.
fn labels<'a>(cells: &'a Cells<'_>) -> Vec<&'a str> {
    let mut labels: Vec<&str> = cells.iter().map(|cell| &**cell).collect();
    let is_marked = labels.first().is_some_and(|it| it.ends_with(':'))
        || matches!(labels.get(1), Some(&(":" | "->")));
    if is_marked {
        labels[0] = labels[0].trim_end_matches(':');
        labels[1..].iter_mut().for_each(|it| *it = it.trim_matches([',', ';', '[', ']']));
    }
    labels.retain(|label| !matches!(*label, "" | ":" | "->"));
    labels
}

/// Whether `head` starts an adjacency list. `is_all` says that it is the whole file.
pub(in crate::io) fn is_adjacency_list(head: &str, is_all: bool) -> bool {
    // NetworkX writes the command, the time and the graph's name as comments.
    let mut comments = head.lines().take_while(|line| line.starts_with('#')).take(3);
    if comments.any(|line| line.starts_with("# GMT ")) {
        return true;
    }

    // Otherwise each vertex must start one row, and the rows must differ in length as no table's do.
    let lines = || content(head).take(200);
    let gaps = |line: &str| line.trim().matches([' ', '\t', ',', ';', '|']).count();
    let is_marked = lines().all(|line| has_mark(line) && !line.contains("->"));
    if !is_marked && lines().map(gaps).min() == lines().map(gaps).max() {
        return false;
    }
    let separator = separator_of(head);
    let cells: Vec<Cells<'_>> = lines().map(|line| separator.cells(line)).collect();
    let rows: Vec<Vec<&str>> = cells.iter().map(labels).collect();
    let vertices: HashSet<&str> = rows.iter().filter_map(|row| row.first().copied()).collect();
    let widths: HashSet<usize> = rows.iter().map(Vec::len).collect();
    let neighbours = || rows.iter().flat_map(|row| row.iter().skip(1));
    let are_vertices = if is_all && rows.len() < 200 {
        5 * neighbours().filter(|it| vertices.contains(**it)).count() >= 4 * neighbours().count()
    } else {
        widths.len() > 3 && rows.iter().flatten().all(|label| integer(label).is_some())
    };
    let has_weights = neighbours().any(|it| is_number(it) && integer(it).is_none());
    let is_ragged = widths.len() > 2 && rows.len() > 3;
    vertices.len() == rows.len()
        && rows.len() > 1
        && !has_weights
        && (is_marked || (is_ragged && are_vertices))
}
