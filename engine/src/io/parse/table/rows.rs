//! The rows of one block of a table. Rows of plain numbers take a fast path.

use super::decimal_separator::DecimalSeparators;
use super::direction::{DirectionColumns, Way};
use super::ends::split_edge_name;
use super::fields::{BadQuote, Cells, SEMICOLON, Separator, TAB, entries, is_dictionary};
use super::footer::{is_footnote, is_total};
use super::layout::{Layout, Weight};
use super::preamble::{is_blank, is_comment, starts_with_error};
use crate::Result;
use crate::io::ReadOptions;
use crate::io::decimal::{Number, plain_start};
use crate::io::escape::{trim, unguarded};
use crate::io::input::{Block, Line};
use crate::io::interner::LocalLabels;
use crate::io::roles::is_number;
use crate::io::weights::Weights;
use crate::util::text::quoted;

/// The edges of a block.
#[derive(Default)]
pub(super) struct Part {
    pub labels: LocalLabels,
    /// The ends of the rows that are closed both ways, which are vertices all the same.
    pub closed: LocalLabels,
    pub weights: Weights,
    pub arcs: Vec<bool>,
    pub separators: DecimalSeparators,
    /// The comments and repeated headers among the rows.
    pub skipped: usize,
    /// The line of a row of totals that ends the block.
    pub total: Option<usize>,
    /// The last row, if a quoted cell carries it into the next block.
    pub unfinished: Option<Block>,
}

pub(super) struct Rows<'a> {
    pub layout: &'a Layout,
    pub options: &'a ReadOptions,
}

impl Rows<'_> {
    pub fn parse(&self, block: &Block) -> Result<Part> {
        let mut part = Part::default();
        part.labels.ends.reserve((block.text.len() / 12).min(1 << 16));
        let (mut rest, mut number, mut cells) = (&block.text[..], block.line, Vec::new());
        while !rest.is_empty() {
            let before = part.labels.ends.len();
            rest = &rest[self.plain_rows(rest.as_bytes(), &mut part)?..];
            number += part.labels.ends.len() - before;

            let line = Line { text: rest.split('\n').next().unwrap_or_default(), number };
            let mut len = rest.len().min(line.text.len() + 1);
            if self.is_remark(line.text) {
                part.skipped += 1;
            } else if !is_blank(line.text) {
                len = match self.layout.separator.cut(rest, &mut cells) {
                    Ok(len) => len,
                    Err(BadQuote::Unclosed) if self.layout.separator != Separator::Blanks => {
                        part.unfinished = Some(Block { text: rest.into(), line: number });
                        break;
                    }
                    Err(fault) => return Err(line.error(fault)),
                };
                let lacks_tabs = || cells.len() == 1 && !line.text.contains('\t');
                if self.layout.separator == TAB && lacks_tabs() && !is_footnote(&cells) {
                    cells = Separator::Blanks.cells(line.text);
                }
                let text = rest[..len].trim_end_matches('\n');
                // A spreadsheet's sum may have no label.
                let is_bare_sum = matches!(&cells[..], [u, v, sum] if u.is_empty() && v.is_empty() && is_number(sum));
                if (is_bare_sum || is_total(&cells))
                    && (part.total.is_some() || self.is_footer(&rest[len..]))
                {
                    part.total.get_or_insert(number);
                } else if is_footnote(&cells) {
                    part.skipped += 1;
                } else {
                    self.row(&cells, Line { text, number }, &mut part)?;
                }
            }
            number += rest[line.text.len()..len].bytes().filter(|&byte| byte == b'\n').count();
            rest = &rest[len..];
        }
        Ok(part)
    }

    /// Takes rows such as `12 345` or `12,345,6.7` while they last, and returns their length.
    fn plain_rows(&self, bytes: &[u8], part: &mut Part) -> Result<usize> {
        let Layout { separator, ends, weight, direction, width, sides, .. } = self.layout;
        let ReadOptions { unweighted, drop_zeros, .. } = *self.options;
        // A plain number is finite, so where only hops count it need not be read.
        let is_read = matches!(weight, Weight::Column(_)) && (!unweighted || drop_zeros);
        let weighted = is_read && *weight == Weight::Column(2);
        if *ends != [0, 1] || is_read != weighted || direction.is_some() || sides.is_some() {
            return Ok(0);
        }
        let gaps = match *separator {
            Separator::Blanks => [b' ', b'\t'],
            Separator::Byte(byte) => [byte; 2],
        };
        let is_gap = |at: usize| bytes.get(at).is_some_and(|&it| it == gaps[0] || it == gaps[1]);
        // The end of a row that goes on with numbers that are not read, `{}`, or a last gap.
        let unread = |mut at: usize| {
            for _ in 2 + usize::from(weighted)..*width {
                let Some(cell) = is_gap(at).then(|| &bytes[at + 1..]) else { break };
                let len = match weight {
                    Weight::Dictionary => cell.starts_with(b"{}").then_some(2),
                    _ => Number::parse_start(cell).map(|(_, len)| len),
                };
                let Some(len) = len else { break };
                at += 1 + len;
            }
            at += usize::from(is_gap(at));
            (bytes.get(at) == Some(&b'\n')).then_some(at)
        };
        let row = |mut at: usize, separators: &DecimalSeparators| {
            let (source, len) = plain_start(&bytes[at..])?;
            at += len;
            let (target, len) = is_gap(at).then(|| plain_start(&bytes[at + 1..]))??;
            at += 1 + len;
            let mut length = None;
            if weighted {
                let text = is_gap(at).then(|| &bytes[at + 1..])?;
                let (number, len) = match plain_start(text) {
                    Some((whole, len)) if text.get(len) == Some(&b'\n') || is_gap(at + 1 + len) => {
                        (Number::whole(whole), len)
                    }
                    _ if !separators.knows_points() => return None,
                    _ => Number::parse_start(text).filter(|(number, _)| number.mantissa >= 0)?,
                };
                (length, at) = (Some(number), at + 1 + len);
            }
            if bytes.get(at) != Some(&b'\n') {
                at = unread(at)?;
            }
            Some(([source, target], length, at + 1))
        };
        let mut done = 0;
        while let Some((ends, length, next)) = row(done, &part.separators) {
            if let Some(length) = length {
                part.weights.set(part.labels.ends.len(), length)?;
            }
            part.labels.ends.push(ends);
            done = next;
        }
        Ok(done)
    }

    /// Whether no line of `text` is an edge.
    fn is_footer(&self, text: &str) -> bool {
        text.lines().filter(|line| !is_blank(line) && !is_comment(line)).all(|line| {
            let cells = self.layout.separator.cells(line);
            is_footnote(&cells) || (cells.iter().any(|cell| cell.is_empty()) && is_total(&cells))
        })
    }

    fn is_remark(&self, line: &str) -> bool {
        let is_edge = || {
            self.layout.hashtags
                && !line.trim_start()[1..].starts_with(' ')
                && self.layout.separator.cells(line).len()
                    > self.layout.ends[0].max(self.layout.ends[1])
        };
        (is_comment(line) && !is_edge()) || self.layout.header.as_deref() == Some(line)
    }

    fn row(&self, cells: &Cells<'_>, line: Line<'_>, part: &mut Part) -> Result<()> {
        let layout = self.layout;
        let cell = |column: usize| cells.get(column).map_or("", |cell| &**cell);
        let complain = |fault: &str| Err(line.error(format!("{} {fault}", quoted(line.text))));
        let is_surplus = match layout.weight {
            Weight::Dictionary => cells.len() > 2 && !is_dictionary(cell(2)),
            _ => cells.len() > layout.width && !is_comment(cell(layout.width)),
        };
        if is_surplus {
            return complain(&format!(
                "has {} values, too many for this table; quote labels that hold {}, or use \
                 --columns, or --format adjlist for lists of neighbours",
                cells.len(),
                layout.separator.name()
            ));
        }
        let mut labels = layout.ends.map(cell);
        if layout.ends[0] == layout.ends[1] {
            labels = split_edge_name(labels[0]).unwrap_or_default();
        }
        if labels.contains(&"") {
            return complain("lacks one of an edge's two ends; complete or remove the line");
        }
        if labels.into_iter().any(starts_with_error) && !line.text.contains("\"#") {
            return complain("has a spreadsheet's error for a vertex; correct the cell");
        }
        if is_dictionary(labels[1]) && !line.text.contains("\"{") {
            return complain("belongs to an adjacency list; use --format adjlist");
        }
        // As whole numbers, 1.000 would be vertex 1.
        if layout.separator == SEMICOLON && labels.iter().any(|it| it.ends_with(".000")) {
            return complain("may hold thousands or decimals; write vertices without separators");
        }
        if layout.separator != Separator::Blanks {
            labels = labels.map(unguarded);
        }

        let prefixed =
            layout.sides.as_ref().map(|sides| [0, 1].map(|k| [&sides[k], labels[k]].concat()));
        let [source, target] = prefixed.as_ref().map_or(labels, |[u, v]| [u, v]);

        let way = match layout.direction {
            None => return self.edge([source, target], layout.weight, cells, line, part),
            Some(DirectionColumns::Costs { forward, backward }) => {
                return self.both_ways([source, target], [forward, backward], cells, line, part);
            }
            Some(DirectionColumns::Type(column)) => Way::of_type(cell(column))
                .ok_or("is neither Directed nor Undirected; correct its type"),
            Some(DirectionColumns::OneWay { column, lettered }) => {
                Way::of_one_way(cell(column), lettered)
                    .ok_or("is not one-way by yes, no or -1; correct it, or use --undirected")
            }
        };
        let way = match way {
            Ok(way) => way,
            Err(fault) => return complain(fault),
        };
        part.arcs.push(way != Way::Both);
        let ends = if way == Way::Backward { [target, source] } else { [source, target] };
        self.edge(ends, layout.weight, cells, line, part)
    }

    /// Adds an arc for each direction whose cost, in the columns `costs`, is given and not negative.
    fn both_ways(
        &self,
        [source, target]: [&str; 2],
        costs: [usize; 2],
        cells: &Cells<'_>,
        line: Line<'_>,
        part: &mut Part,
    ) -> Result<()> {
        let is_open = costs.map(|column| {
            let cost = cells.get(column).map_or("", |cell| trim(cell));
            !(cost.starts_with('-') || matches!(cost, "" | "NA" | "NULL" | "\\N"))
        });
        let weight = self.layout.weight;
        let weight_back =
            if weight == Weight::Column(costs[0]) { Weight::Column(costs[1]) } else { weight };
        if is_open[0] {
            self.edge([source, target], weight, cells, line, part)?;
        }
        if is_open[1] {
            self.edge([target, source], weight_back, cells, line, part)?;
        }
        if is_open == [false; 2] {
            part.closed.push([source, target])?;
        }
        Ok(())
    }

    #[inline]
    fn edge(
        &self,
        ends: [&str; 2],
        weight: Weight,
        cells: &Cells<'_>,
        line: Line<'_>,
        part: &mut Part,
    ) -> Result<()> {
        let (options, edge) = (self.options, part.labels.ends.len());
        match weight {
            Weight::Column(column) => {
                let text = cells.get(column).map_or("", |cell| trim(cell));
                let number = if options.unweighted {
                    Number::parse(text).or_else(|| Number::parse(&text.replacen(',', ".", 1)))
                } else {
                    part.separators.read(text, line.number)
                };
                if let Some(length) = options.admit(number, text).map_err(|it| line.error(it))? {
                    part.weights.set(edge, length)?;
                }
            }
            Weight::Dictionary if cells.len() > 2 => {
                part.weights
                    .choose(edge, entries(trim(&cells[2])), options, |it| line.error(it))?;
            }
            _ => {}
        }
        part.labels.push(ends)
    }
}
