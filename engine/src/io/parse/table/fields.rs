//! Cutting a row into cells, and telling from a sample of rows where to cut.
//!
//! Quotes follow RFC 4180. Two things that NetworkX writes without quotes also make one cell: a
//! dictionary that ends the row, and a tuple between blanks.

use std::borrow::Cow;

use memchr::memchr;

use super::ends::surely_ends;
use crate::io::decimal::{Number, is_grid_point};
use crate::io::escape::trim;

/// What stands between two cells.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(in crate::io) enum Separator {
    /// Any run of spaces and tabs.
    Blanks,
    /// One such byte.
    Byte(u8),
}

pub(in crate::io) const TAB: Separator = Separator::Byte(b'\t');
pub(in crate::io) const COMMA: Separator = Separator::Byte(b',');
pub(in crate::io) const SEMICOLON: Separator = Separator::Byte(b';');

/// The bytes that may separate cells. A tie goes to the first.
pub(super) const BYTES: [Separator; 4] = [TAB, SEMICOLON, COMMA, Separator::Byte(b'|')];

/// Why a row cannot be cut.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(in crate::io) enum BadQuote {
    Unclosed,
    FollowedByText,
}

impl std::fmt::Display for BadQuote {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str(match self {
            Self::Unclosed => "a quote is never closed; close it, or download the file again",
            Self::FollowedByText => "text follows a closing quote; double any quote inside a cell",
        })
    }
}

pub(in crate::io) type Cells<'a> = Vec<Cow<'a, str>>;

/// The most cells that a row is cut into: a spreadsheet's width. The rest is the last cell.
const MAX_CELLS: usize = 1 << 14;

impl Separator {
    /// Cuts the row that `text` starts with, leaving out empty cells at its end. Returns the row's
    /// length with its line feed; a quoted cell may make that several lines.
    pub fn cut<'a>(self, text: &'a str, cells: &mut Cells<'a>) -> Result<usize, BadQuote> {
        cells.clear();
        let len = match self {
            Self::Blanks => cut_at_blanks(text, cells)?,
            Self::Byte(byte) => cut_at(byte, text, cells)?,
        };
        while cells.pop_if(|cell| cell.is_empty()).is_some() {}
        Ok(len)
    }

    /// The cells of one line; none if its quotes are amiss.
    pub fn cells(self, line: &str) -> Cells<'_> {
        let mut cells = Vec::new();
        self.cut(line, &mut cells).map(|_| cells).unwrap_or_default()
    }

    /// The separator of `lines`, none of which is blank or a comment. `named_csv` settles doubts.
    pub fn of(lines: &[&str], named_csv: bool) -> Self {
        let has_header = |separator: &Self| {
            let mut rows = lines.iter().take(12).map(|line| separator.cells(line));
            rows.any(|row| surely_ends(&row).is_some())
                && rows.next().is_none_or(|row| row.len() > 1)
        };
        let cuts = |separator: Self| {
            let is_cut = |line: &&&str| {
                let cells = separator.cells(line);
                let is_torn =
                    |cell: &str| cell.contains(" \"") && cell.matches('"').count() % 2 == 1;
                cells.iter().filter(|cell| !cell.is_empty()).count() > 1
                    && !is_torn(&cells[0])
                    && !cells[0].contains(" {'")
            };
            lines.iter().filter(is_cut).count()
        };
        let fits = |separator: &Self| match *separator {
            TAB => !tabs_are_padding(lines),
            COMMA => !commas_are_inside_words(lines, named_csv),
            _ => true,
        };
        let likely = || BYTES.into_iter().filter(|&separator| cuts(separator) > 0).filter(fits);
        let by_header = likely().find(has_header);
        let by_majority = || {
            let best = likely().rev().max_by_key(|&separator| cuts(separator));
            best.filter(|&separator| 2 * cuts(separator) > lines.len())
        };
        by_header.or_else(by_majority).unwrap_or(Self::Blanks)
    }

    /// What the report calls it.
    pub fn name(self) -> &'static str {
        match self {
            Self::Blanks => "blanks",
            TAB => "tabs",
            COMMA => "commas",
            SEMICOLON => "semicolons",
            Self::Byte(_) => "bars",
        }
    }
}

/// Whether tabs only line up columns that blanks or commas separate.
fn tabs_are_padding(lines: &[&str]) -> bool {
    let widths = |separator: Separator| lines.iter().map(move |line| separator.cells(line).len());
    let even = widths(Separator::Blanks).min() == widths(Separator::Blanks).max();
    let is_padded = |line: &&str| {
        let is_numbers = |cell: &str| {
            cell.contains(' ') && cell.split_whitespace().all(|word| Number::parse(word).is_some())
        };
        !line.contains('"')
            && TAB.cells(line).iter().any(|cell| cell.is_empty() || is_numbers(cell))
    };
    (even && lines.iter().any(is_padded))
        || lines.iter().all(|line| line.contains(",\t") || line.contains(";\t"))
}

/// Whether blanks separate words such as `3,4`, a grid point or a decimal, or `(3, 4)`.
fn commas_are_inside_words(lines: &[&str], named_csv: bool) -> bool {
    lines.iter().all(|line| {
        let words = Separator::Blanks.cells(line);
        let is_whole = |word: &Cow<'_, str>| {
            is_grid_point(word)
                || word.starts_with(['(', '{'])
                || !(named_csv || word.contains(','))
        };
        words.len() > 1 && words.iter().all(is_whole)
    })
}

fn line_end(text: &str, from: usize) -> usize {
    memchr(b'\n', &text.as_bytes()[from..]).map_or(text.len(), |len| from + len)
}

/// The content of the quotes that `text` starts with, and what follows them.
fn unquote(text: &str) -> Result<(Cow<'_, str>, &str), BadQuote> {
    let mut end = 1;
    loop {
        end += memchr(b'"', &text.as_bytes()[end..]).ok_or(BadQuote::Unclosed)?;
        if !text[end + 1..].starts_with('"') {
            let inside = &text[1..end];
            let cell = if inside.contains('"') {
                inside.replace("\"\"", "\"").into()
            } else {
                inside.into()
            };
            return Ok((cell, &text[end + 1..]));
        }
        end += 2;
    }
}

/// Whether `rest`, the end of a line, is a Python dictionary.
pub(in crate::io) fn is_dictionary(rest: &str) -> bool {
    (rest.starts_with("{'") || rest.starts_with("{\"") || rest.starts_with("{}"))
        && trim(rest).ends_with('}')
}

fn cut_at<'a>(separator: u8, text: &'a str, cells: &mut Cells<'a>) -> Result<usize, BadQuote> {
    let (mut at, mut end) = (0, line_end(text, 0));
    loop {
        let rest = text[at..end].trim_start_matches(' ');
        let start = end - rest.len();
        let next = |from: usize, end: usize| {
            let len = text.as_bytes()[from..end].iter().position(|&byte| byte == separator);
            len.map_or(end, |len| from + len)
        };
        if rest.starts_with('"') {
            let (cell, after) = unquote(&text[start..])?;
            let closed = text.len() - after.len();
            if closed > end {
                end = line_end(text, closed);
            }
            at = next(closed, end);
            if !trim(&text[closed..at]).is_empty() {
                return Err(BadQuote::FollowedByText);
            }
            cells.push(cell);
        } else {
            let is_last = is_dictionary(rest) || cells.len() >= MAX_CELLS;
            at = if is_last { end } else { next(start, end) };
            let cell = trim(&text[start..at]);
            cells.push(if at == end { cell.trim_end_matches(';') } else { cell }.into());
        }
        if at == end {
            return Ok(text.len().min(end + 1));
        }
        at += 1;
    }
}

fn cut_at_blanks<'a>(text: &'a str, cells: &mut Cells<'a>) -> Result<usize, BadQuote> {
    let end = line_end(text, 0);
    let mut rest = trim(trim(&text[..end]).trim_end_matches([',', ';']));
    while !rest.is_empty() && (cells.len() < 2 || !rest.starts_with(['#', '%'])) {
        let (cell, after) = if rest.starts_with('"') {
            unquote(rest)?
        } else {
            let from = match rest.as_bytes()[0] {
                _ if is_dictionary(rest) || cells.len() >= MAX_CELLS => rest.len(),
                b'(' => tuple_len(rest),
                _ => 0,
            };
            let len = rest[from..].find(char::is_whitespace).map_or(rest.len(), |len| from + len);
            (rest[..len].into(), &rest[len..])
        };
        cells.push(cell);
        rest = after.trim_start();
        if !rest.is_empty() && rest.len() == after.len() {
            return Err(BadQuote::FollowedByText);
        }
    }
    Ok(text.len().min(end + 1))
}

/// The length of the brackets that `text` starts with, or 0 if they do not close soon.
fn tuple_len(text: &str) -> usize {
    let mut depth = 0;
    let closes = |byte: u8| {
        depth += i32::from(byte == b'(') - i32::from(byte == b')');
        depth == 0
    };
    text.bytes().take(256).position(closes).map_or(0, |last| last + 1)
}

/// The outermost `(key, value)` pairs of a Python dictionary.
pub(in crate::io) fn entries(dictionary: &str) -> impl Iterator<Item = (&str, &str)> {
    let (mut depth, mut quote, mut escaped) = (0i64, None, false);
    let separates = move |c: char| {
        match (quote, c) {
            (Some(_), _) if escaped => escaped = false,
            (Some(_), '\\') => escaped = true,
            (Some(open), _) => quote = quote.filter(|_| c != open),
            (None, '\'' | '"') => quote = Some(c),
            (None, '(' | '[' | '{') => depth += 1,
            (None, ')' | ']' | '}') => depth -= 1,
            (None, _) => return c == ',' && depth == 0,
        }
        false
    };
    dictionary[1..dictionary.len() - 1].split(separates).filter_map(|entry| {
        let entry = entry.trim_start();
        let quote = entry.chars().next().filter(|c| matches!(c, '\'' | '"'))?;
        let (key, value) = entry[1..].split_once(quote)?;
        Some((key, value.trim_start_matches([':', ' ']).trim_end()))
    })
}
