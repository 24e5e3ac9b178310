//! The rows of a table, one at a time, for the readers that need no parallel parsing.

use super::fields::{BadQuote, Cells, Separator};
use super::preamble::{is_blank, is_comment};
use crate::Result;
use crate::io::input::{Line, Text, at_line};
use crate::io::limits::MAX_CELL;

/// Calls `visit` with each row from the line `start` on, but for blank rows and comments.
pub(in crate::io) fn for_each_row(
    text: &mut Text<'_>,
    separator: Separator,
    start: usize,
    mut visit: impl FnMut(&Cells<'_>, Line<'_>) -> Result<()>,
) -> Result<()> {
    // A row that a quoted cell carries on to the next line, and its first line's number.
    let mut open: Option<(String, usize)> = None;
    while let Some(mut line) = text.next_line()? {
        let joined;
        if let Some((mut row, number)) = open.take() {
            row.extend(["\n", line.text]);
            if row.len() > MAX_CELL {
                return Err(at_line(number, BadQuote::Unclosed));
            }
            if line.text.matches('"').count() % 2 == 0 {
                open = Some((row, number));
                continue;
            }
            joined = row;
            line = Line { text: &joined, number };
        } else if line.number < start || is_blank(line.text) || is_comment(line.text) {
            continue;
        }
        let mut cells = Vec::new();
        match separator.cut(line.text, &mut cells) {
            Ok(_) => visit(&cells, line)?,
            Err(BadQuote::Unclosed) if separator != Separator::Blanks => {
                open = Some((line.text.into(), line.number));
            }
            Err(fault) => return Err(line.error(fault)),
        }
    }
    open.map_or(Ok(()), |(_, number)| Err(at_line(number, BadQuote::Unclosed)))
}
