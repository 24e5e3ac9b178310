//! Tables with an edge a row: edge lists, CSV and TSV.
//!
//! The first rows settle the [`Layout`]. The rest is parsed in blocks on all threads, each as if
//! it started a row. Where a quoted cell proves that wrong, the block is parsed again behind the
//! row's start.

mod columns;
mod decimal_separator;
mod direction;
pub(super) mod ends;
pub(in crate::io) mod fields;
mod footer;
pub(in crate::io) mod head;
mod header;
mod layout;
pub(super) mod matrix;
mod matrix_shape;
pub(super) mod neo4j;
pub(in crate::io) mod preamble;
pub(in crate::io) mod records;
mod rows;
mod sample;

use crate::graph::{Label, Labels};
use crate::io::assemble::{Direction, Edges, ParsedGraph};
use crate::io::decimal::integer;
use crate::io::input::{Block, Text, at_line};
use crate::io::interner::{LabelInterner, LocalLabels};
use crate::io::limits::{MAX_CELL, check_count, check_promise, push, reserve};
use crate::io::roles::{is_in, words};
use crate::io::warnings::near_duplicates;
use crate::io::weights::Weights;
use crate::io::{Format, ReadOptions, ReadReport};
use crate::util::text::{counted, quoted};
use crate::{Error, Result};
use decimal_separator::DecimalSeparators;
use direction::DirectionColumns;
use fields::{BadQuote, COMMA};
use head::Head;
use layout::{IF_NUMBERED, Layout};
use matrix_shape::MatrixShape;
use rows::{Part, Rows};
use sample::Sample;

/// The format of a table that is no plain list of edges. `format` is what it seemed to be so far.
pub(in crate::io) fn special_format(
    text: &Text<'_>,
    format: Format,
    options: &ReadOptions,
) -> Option<Format> {
    if options.columns.is_some() {
        return None;
    }
    let head = Head::new(text, Some(format));
    if neo4j::key_columns(&head).is_some() {
        return Some(Format::Neo4j);
    }
    let has_edge_header =
        preamble::Preamble::new(head.comments.iter().map(|it| it.1)).directed.is_some();
    let may_be_matrix = options.weight.is_none() && !has_edge_header;
    (may_be_matrix && MatrixShape::of(&head, false).is_some()).then_some(Format::Matrix)
}

/// How likely a sheet of a workbook is to hold the edges, by its header, its name and its values.
pub(in crate::io) fn sheet_score(name: &str, text: &Text<'_>) -> u8 {
    let head = Head::new(text, Some(Format::Workbook));
    let is_graph =
        head.first_rows().iter().take(12).any(|row| ends::likely_ends(&row.cells).is_some())
            || MatrixShape::of(&head, false).is_some();
    let is_named =
        words(name).iter().any(|word| is_in("edges edge edgelist links arcs ties", word));
    let is_linked = Sample { names: None, rows: &head.rows }.share_labels([0, 1]);
    4 * u8::from(is_graph) + 2 * u8::from(is_named) + u8::from(is_linked)
}

pub(super) fn parse(
    text: &mut Text<'_>,
    options: &ReadOptions,
    reading: &mut ReadReport,
) -> Result<ParsedGraph> {
    let layout = Layout::new(text, options, reading)?;
    while text.line_number() < layout.start && text.next_line()?.is_some() {}

    let rows = Rows { layout: &layout, options };
    let mut table = Table::default();
    text.in_parallel(
        |block| rows.parse(block),
        |block, part| match table.unfinished.take() {
            None => table.append(part?),
            Some(start) if start.text.len() > MAX_CELL => {
                Err(at_line(start.line, BadQuote::Unclosed))
            }
            Some(start) => {
                table.append(rows.parse(&Block { text: start.text + &block.text, ..start })?)
            }
        },
    )?;
    table.finish(&layout, reading)
}

/// The parts so far.
#[derive(Default)]
struct Table {
    ends: LabelInterner,
    weights: Weights,
    arcs: Vec<bool>,
    closed: Vec<LocalLabels>,
    total: Option<usize>,
    separators: DecimalSeparators,
    skipped: usize,
    unfinished: Option<Block>,
}

impl Table {
    fn append(&mut self, part: Part) -> Result<()> {
        if let Some(line) = self.total.filter(|_| !part.labels.ends.is_empty()) {
            return Err(at_line(line, "a row of totals stands among the edges; remove it"));
        }
        self.total = self.total.or(part.total);
        if !part.closed.ends.is_empty() {
            push(&mut self.closed, part.closed)?;
        }
        self.weights.append(self.ends.edges(), &part.weights)?;
        self.ends.append(&part.labels)?;
        reserve(&mut self.arcs, part.arcs.len())?;
        self.arcs.extend(part.arcs);
        self.separators.append(&part.separators);
        self.skipped += part.skipped;
        self.unfinished = part.unfinished;
        Ok(())
    }

    fn finish(mut self, layout: &Layout, reading: &mut ReadReport) -> Result<ParsedGraph> {
        if let Some(start) = self.unfinished {
            return Err(at_line(start.line, BadQuote::Unclosed));
        }
        self.separators.settle(layout.separator, reading)?;
        let listed = self.ends.edges();
        // Some headers count an edge once where the rows have it both ways.
        if let Some(declared) = layout.preamble.edges.filter(|&declared| declared > listed as u64) {
            check_count(declared, listed, "edges")?;
        }
        if self.skipped > 0 {
            let lines = counted(self.skipped, "line");
            reading.notes.push(format!("skipped {lines} of comment or header among the edges"));
        }
        reading
            .notes
            .extend(self.total.map(|line| format!("the total on line {line} was skipped")));
        if let Some(konect) = layout.preamble.konect {
            let notes = [
                (
                    konect.bipartite,
                    "the two sides' vertices are labelled L1, L2, ... and R1, R2, ...",
                ),
                (konect.dynamic, "the graph changes over time; all that ever exists was read"),
            ];
            reading.notes.extend(notes.iter().filter(|it| it.0).map(|it| it.1.into()));
        }

        self.closed.iter().try_for_each(|closed| self.ends.append(closed))?;
        let (mut labels, mut ends) = self.ends.finish()?;
        ends.truncate(listed);
        match layout.counts {
            Some(([n, m], line)) if m != listed as u64 || n < labels.len() as u64 => {
                return Err(at_line(
                    line,
                    format!(
                        "as a header it declares {n} vertices and {m} edges, but {} and {listed} \
                         follow, so the file seems cut off; as an edge it lacks a value",
                        labels.len()
                    ),
                ));
            }
            Some(([n, _], line)) => {
                reading.details.push(format!("counts on line {line}"));
                labels = with_isolated(labels, &mut ends, n)?;
            }
            None => reading.notes.extend(doubt_first_row(layout, &labels, &ends)),
        }
        reading.notes.extend(doubt_strays(&labels));
        reading.warnings.extend(near_duplicates(&labels)?);
        self.weights.column = layout.weight_name.clone();
        let direction = match layout.preamble.directed {
            _ if matches!(layout.direction, Some(DirectionColumns::Costs { .. })) => {
                Direction::Said { directed: true }
            }
            _ if matches!(layout.direction, Some(DirectionColumns::OneWay { .. }))
                && !self.arcs.contains(&true) =>
            {
                Direction::Symmetric
            }
            _ if !self.arcs.is_empty() => Direction::Each(self.arcs),
            Some(directed) => Direction::Said { directed },
            None => Direction::Unsaid,
        };
        Ok(ParsedGraph::new(labels, Edges { ends, weights: self.weights }, direction))
    }
}

/// All `n` declared vertices: from 1 if `n` is one of the labels, else from 0.
fn with_isolated(labels: Labels, ends: &mut [[u32; 2]], n: u64) -> Result<Labels> {
    if labels.len() as u64 == n {
        return Ok(labels);
    }
    check_promise(n, 0)?;
    let first = i64::from(labels.iter().any(|label| label == Label::Integer(n as i64)));
    for end in ends.as_flattened_mut() {
        *end = match labels.get(*end) {
            Label::Integer(v) if (first..first + n as i64).contains(&v) => (v - first) as u32,
            label => {
                return Err(Error::Input(format!(
                    "the header declares {n} numbered vertices, and {} is not one; correct it",
                    quoted(&label.to_string())
                )));
            }
        };
    }
    Ok(Labels::counting(first, n as usize))
}

/// A note where the first row was read as an edge, but would also do as a header.
fn doubt_first_row(layout: &Layout, labels: &Labels, ends: &[[u32; 2]]) -> Option<String> {
    let (first, rest) = ends.split_first().filter(|(_, rest)| rest.len() > 2)?;
    let is_apart = |v: &u32| !rest.as_flattened().contains(v);
    let [source, target] = first.map(|v| labels.get(v));
    let cure = match (source, target) {
        (Label::Integer(n), Label::Integer(m))
            if m == rest.len() as i64
                && n >= labels.len() as i64 - 2
                && first.iter().any(is_apart) =>
        {
            "if it counts the vertices and edges, put # before it"
        }
        (Label::Integer(0), Label::Integer(1))
            if layout.header.is_none()
                && layout.separator == COMMA
                && layout.width == 2
                && is_apart(&first[0]) =>
        {
            IF_NUMBERED
        }
        _ if layout.doubtful && first.iter().all(is_apart) => {
            "if it is a header, name its columns with --columns"
        }
        _ => return None,
    };
    let row = quoted(&format!("{source} {target}"));
    Some(format!("the first row, {row}, was read as an edge; {cure}"))
}

/// A note where a few labels among whole numbers are not, such as `NaN` for a missing one.
fn doubt_strays(labels: &Labels) -> Option<String> {
    let Labels::Text { .. } = labels else { return None };
    let is_stray =
        |label: &Label<'_>| matches!(label, Label::Text(text) if integer(text).is_none());
    let strays: Vec<_> = labels.iter().filter(is_stray).take(4).collect();
    let names: Vec<_> = strays.iter().map(|label| quoted(&label.to_string())).collect();
    ((1..4).contains(&names.len()) && labels.len() > 3 * names.len())
        .then(|| format!("among whole numbers, these were read as vertices: {}", names.join(", ")))
}
