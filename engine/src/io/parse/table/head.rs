//! The start of a table, cut into cells, from which its layout is told.

use super::ends::{Certainty, likely_ends};
use super::fields::{COMMA, Cells, Separator};
use super::footer::{is_footnote, is_total};
use super::header::{find_units, has_asked_names, name_row_numbers};
use super::preamble::{is_blank, is_comment};
use super::sample::{Row, records};
use crate::io::escape::trim;
use crate::io::input::Text;
use crate::io::roles::is_number;
use crate::io::{Format, ReadOptions};
use crate::util::text::{counted, quoted};

/// The rows that the separator and the header are told from.
const SAMPLE: usize = 40;

/// The rows that the columns' roles are told from.
const LONG_SAMPLE: usize = 1000;

/// The most rows of totals and footnotes.
const FOOTER: usize = 4;

/// The start of a table, cut into cells.
pub(in crate::io) struct Head<'a> {
    pub separator: Separator,
    /// The comments above the first row, with their line numbers.
    pub comments: Vec<(usize, &'a str)>,
    /// The first rows, without a row of units, or the totals and footnotes that close them.
    pub rows: Vec<Row<'a>>,
    pub units: Option<Row<'a>>,
    /// Whether there are no more rows.
    pub is_all: bool,
}

impl<'a> Head<'a> {
    pub fn new(text: &'a Text<'_>, format: Option<Format>) -> Self {
        let lines = || records(text.head()).filter(|(_, text)| !is_blank(text));
        let is_hint = |text: &str| text.len() <= 6 && text.to_ascii_lowercase().starts_with("sep=");
        let is_remark = |text: &str| is_comment(text) || is_hint(text);
        let comments = lines().take_while(|(_, text)| is_remark(text)).collect();

        let content: Vec<_> =
            lines().filter(|(_, text)| !is_remark(text)).take(LONG_SAMPLE).collect();
        let texts: Vec<_> = content.iter().take(SAMPLE).map(|&(_, text)| text).collect();
        let separator = match format {
            Some(Format::Workbook | Format::Parquet) => COMMA,
            _ => Separator::of(&texts, format == Some(Format::Csv)),
        };
        let is_all = text.head_is_all() && content.len() < LONG_SAMPLE;
        let row = |(line, text)| Row { line, text, cells: separator.cells(text) };
        let mut rows: Vec<_> = content.into_iter().map(row).collect();
        let is_footer = |row: &mut Row<'_>| is_total(&row.cells) || is_footnote(&row.cells);
        let fewest = rows.len().saturating_sub(FOOTER).max(2);
        while rows.len() > fewest && rows.pop_if(is_footer).is_some() {}
        let sampled = rows.len().min(SAMPLE);
        name_row_numbers(&mut rows[..sampled]);
        let units = find_units(&rows[..sampled]).map(|index| rows.remove(index));
        Self { separator, comments, rows, units, is_all }
    }

    pub fn first_rows(&self) -> &[Row<'a>] {
        &self.rows[..self.rows.len().min(SAMPLE)]
    }

    /// The names in the last comment, if that is a header.
    pub fn commented_names(&self, options: &ReadOptions) -> Option<Cells<'a>> {
        let text = trim(self.comments.last()?.1).trim_start_matches(['#', '%', '/']);
        [self.separator, Separator::Blanks].into_iter().map(|it| it.cells(text)).find(|names| {
            let is_likely = likely_ends(names).is_some() && Certainty::of(names) != Certainty::Low;
            (is_likely || has_asked_names(names, options))
                && self.rows.first().is_none_or(|row| row.cells.len() == names.len())
        })
    }

    /// A warning if some of `comments` would do as edges whose first label starts with `#`.
    pub fn doubt_comments(&self, comments: &[(usize, &str)]) -> Option<String> {
        let width = self.first_rows().last()?.cells.len();
        let is_shaped = |(_, text): &&(usize, &str)| {
            let starts_label = |c: char| c.is_alphanumeric() || c == '_';
            text.strip_prefix('#').is_some_and(|rest| rest.starts_with(starts_label))
                && self.separator.cells(text).len() == width
        };
        let shaped: Vec<&str> = comments.iter().filter(is_shaped).map(|it| it.1).collect();
        // A remark of two words is shaped so too, but its second word is no vertex.
        let is_edge = |text: &&&str| {
            self.separator.cells(text).iter().skip(1).any(|cell| {
                cell.starts_with('#')
                    || is_number(cell)
                    || self.rows.iter().any(|row| row.cells.contains(cell))
            })
        };
        let example = shaped.iter().take(SAMPLE).find(is_edge).or(shaped.get(1))?;
        Some(format!(
            "{} shaped like an edge, such as {}, started with # and counted as comment; put a \
             label that starts with # in quotes",
            counted(shaped.len(), "line"),
            quoted(example)
        ))
    }
}
