//! The first rows of a table, and what their columns hold.

use std::borrow::Cow;

use hashbrown::HashSet;

use super::ends::untyped;
use super::fields::{BYTES, BadQuote, Cells, Separator};
use super::preamble::is_comment;
use crate::io::escape::trim;
use crate::io::input::at_line;
use crate::io::roles::is_number;
use crate::util::text::quoted;
use crate::{Error, Result};

pub(in crate::io) struct Row<'a> {
    pub line: usize,
    pub text: &'a str,
    pub cells: Cells<'a>,
}

/// The header, if any, and the first rows below it.
pub(super) struct Sample<'a> {
    pub names: Option<&'a [Cow<'a, str>]>,
    pub rows: &'a [Row<'a>],
}

impl Row<'_> {
    pub fn last_line(&self) -> usize {
        self.line + self.text.matches('\n').count()
    }
}

/// The lines of `head` and their numbers, joined where a quoted cell seems to span them.
pub(super) fn records(mut head: &str) -> impl Iterator<Item = (usize, &str)> {
    let mut next = 1;
    std::iter::from_fn(move || {
        let first = head.split_inclusive('\n').next()?;
        let is_open = |separator: &Separator| {
            separator.cut(first, &mut Vec::new()) == Err(BadQuote::Unclosed)
        };
        let spanning = (first.contains('"') && !is_comment(first)).then(|| {
            let whole = |separator: Separator| separator.cut(head, &mut Vec::new()).ok();
            BYTES.into_iter().filter(is_open).find_map(whole)
        });
        let (record, line);
        (record, head) = head.split_at(spanning.flatten().unwrap_or(first.len()));
        (line, next) = (next, next + record.matches('\n').count());
        Some((line, record.strip_suffix('\n').unwrap_or(record)))
    })
}

impl Sample<'_> {
    pub fn name(&self, column: usize) -> Option<&str> {
        self.names?.get(column).map(|name| untyped(trim(name))).filter(|name| !name.is_empty())
    }

    pub fn values(&self, column: usize) -> impl Iterator<Item = &str> {
        let cells = self.rows.iter().filter_map(move |row| row.cells.get(column));
        cells.map(|cell| trim(cell)).filter(|cell| !cell.is_empty())
    }

    /// The column's name in quotes, or else its number from 1.
    pub fn title(&self, column: usize) -> String {
        self.name(column).map_or((column + 1).to_string(), quoted)
    }

    pub fn column(&self, column: usize) -> Vec<&str> {
        self.values(column).collect()
    }

    pub fn distinct(&self, column: usize) -> HashSet<&str> {
        self.values(column).collect()
    }

    /// Whether at least half of the labels in one column are also in the other, in other rows, as
    /// is usual for the ends of edges.
    pub fn share_labels(&self, [one, other]: [usize; 2]) -> bool {
        let (these, those) = (self.distinct(one), self.distinct(other));
        let loops = self.rows.iter().filter(|row| row.cells.get(one) == row.cells.get(other));
        let fewer = these.len().min(those.len());
        fewer > 2
            && 2 * these.intersection(&those).count() >= fewer
            && 2 * loops.count() < self.rows.len()
    }

    /// Whether the column holds anything but a data frame's unnamed index.
    pub fn is_filled(&self, column: usize) -> bool {
        match self.names {
            Some(_) => self.name(column).is_some(),
            None => self.values(column).next().is_some(),
        }
    }

    pub fn is_numeric(&self, column: usize) -> bool {
        self.values(column).next().is_some() && self.values(column).all(is_number)
    }

    pub fn is_mostly_numeric(&self, column: usize) -> bool {
        2 * self.values(column).filter(|cell| is_number(cell)).count() > self.rows.len()
    }

    /// The column with this name, or this number from 1.
    pub fn find(&self, wanted: &str) -> Result<usize> {
        let names = self.names.unwrap_or_default();
        let width = self.rows.iter().map(|row| row.cells.len()).fold(names.len(), usize::max);
        let by_number = wanted.parse::<usize>().ok().filter(|number| (1..=width).contains(number));
        by_number.map(|number| number - 1).or_else(|| position(names, wanted)).ok_or_else(|| {
            let offer = match self.names {
                Some(names) => format!("one of {}", quoted(&names.join(", "))),
                None => format!("a number from 1 to {width}, or a name in the header"),
            };
            Error::Input(format!("there is no column {}; choose {offer}", quoted(wanted)))
        })
    }

    /// Refuses edges in a notation whose signs would become vertices or parts of them.
    pub fn refuse_notations(&self) -> Result<()> {
        let Some(first) = self.rows.first() else { return Ok(()) };
        let has_arrow = |row: &Row<'_>| {
            let is_arrow = |cell| ["->", "<-", "<->", "-->", "--", "-", "=>", "→"].contains(&cell);
            row.cells.len() > 2 && is_arrow(&*row.cells[1]) && !row.text.contains('"')
        };
        let is_bracketed = |row: &Row<'_>| {
            row.text.trim_start().starts_with(['(', '['])
                && row.cells.first().is_some_and(|cell| !cell.contains([')', ']']))
                && row.cells.last().is_some_and(|cell| cell.ends_with([')', ']']))
        };
        let is_printed =
            |row: &Row<'_>| row.text.trim_start().starts_with('[') && row.text.contains(",] ");
        let fault = if self.names.is_none() && self.rows.iter().all(has_arrow) {
            "has an arrow between its ends; use --columns 1,3, and --directed for arcs"
        } else if self.names.is_none() && self.rows.iter().all(is_bracketed) {
            "is an edge in brackets; remove them"
        } else if self.rows.iter().all(is_printed) {
            "is a row as R prints it; save the table with write.csv"
        } else {
            return Ok(());
        };
        Err(at_line(first.line, format!("{} {fault}", quoted(first.text))))
    }

    pub fn ambiguity(&self, columns: usize) -> Error {
        let cure = "say which make an edge with --columns SOURCE,TARGET[,WEIGHT]";
        match (self.names, self.rows.first()) {
            (None, Some(row)) => {
                let text = quoted(row.text);
                at_line(row.line, format!("{text} has {columns} columns and no header; {cure}"))
            }
            (names, _) => {
                let names = quoted(&names.unwrap_or_default().join(","));
                Error::Input(format!("the columns {names} name no source and target; {cure}"))
            }
        }
    }
}

pub(super) fn position(names: &[Cow<'_, str>], wanted: &str) -> Option<usize> {
    let exact = names.iter().position(|name| name == wanted);
    exact.or_else(|| {
        names.iter().position(|name| {
            [trim(name), untyped(trim(name))]
                .iter()
                .any(|it| it.to_lowercase() == wanted.to_lowercase())
        })
    })
}
