//! Matrix Market: a banner, the sizes, then entries `ROW COLUMN [VALUE]` or, in an `array`, all
//! values column by column. A `general` matrix is directed; the others list one triangle.
//!
//! A listed zero is an edge of length zero, except in an array, where it is no edge.
//!
//! Copies in the wild have lost the banner or the sizes. Without the banner the direction is not
//! known, and without the sizes the entries are an edge list.

use super::numbered::{self, counts, end_of_line, expected};
use super::table;
use crate::graph::Labels;
use crate::io::assemble::{Direction, Edges, ParsedGraph};
use crate::io::decimal::is_zero;
use crate::io::input::{Line, Text, at_line};
use crate::io::limits::{check_count, check_promise};
use crate::io::{ReadOptions, ReadReport};
use crate::{Error, Result};

const BANNER: &str = "%%MatrixMarket matrix coordinate real|integer|pattern general|symmetric";

struct Banner {
    dense: bool,
    /// The numbers in one entry: 0 in a pattern, 2 if it is complex.
    values: usize,
    general: bool,
    skew: bool,
}

impl Banner {
    fn parse(line: &str) -> Option<Self> {
        let lower = line.to_ascii_lowercase();
        let words: Vec<_> = lower.trim_start_matches('%').split_whitespace().take(6).collect();
        let ["matrixmarket", "matrix", layout, field, symmetry] = words[..] else { return None };
        let dense = ["coordinate", "array"].iter().position(|&known| known == layout)? == 1;
        let values = match field {
            "pattern" if !dense => 0,
            "real" | "double" | "integer" | "unsigned-integer" => 1,
            "complex" => 2,
            _ => return None,
        };
        let (general, skew) = (symmetry == "general", symmetry == "skew-symmetric");
        (general || skew || symmetry == "symmetric" || symmetry == "hermitian").then_some(Self {
            dense,
            values,
            general,
            skew,
        })
    }
}

pub(super) fn parse(
    text: &mut Text<'_>,
    options: &ReadOptions,
    reading: &mut ReadReport,
) -> Result<ParsedGraph> {
    let first = banner_line(text.head());
    let has_banner = first.is_some();
    let banner = match first {
        Some(Line { text, number }) => Banner::parse(text)
            .ok_or_else(|| at_line(number, expected(BANNER, "Matrix Market", text)))?,
        None => {
            reading.details.push("no banner".into());
            let values = rows(text.head()).nth(1).map_or(0, |row| usize::from(row.len() > 2));
            Banner { dense: false, values, general: false, skew: false }
        }
    };
    let direction = match banner.general {
        _ if !has_banner => Direction::Unsaid,
        true => Direction::Said { directed: true },
        false => Direction::Symmetric,
    };
    if (banner.values == 2 || (banner.skew && banner.values > 0)) && !options.unweighted {
        let kind = if banner.skew { "skew-symmetric" } else { "complex" };
        return Err(Error::Input(format!("a {kind} matrix holds no lengths; use --unweighted")));
    }
    if !banner.dense && !has_sizes(text, banner.values) {
        reading
            .notes
            .push("there is no line of sizes, so the vertices are those that appear".into());
        let parsed = table::parse(text, options, reading)?;
        return Ok(if has_banner { ParsedGraph { direction, ..parsed } } else { parsed });
    }
    let (n, entries) = text.first_line(&['%'], |line| {
        match (counts(line.split_ascii_whitespace()).as_deref(), banner.dense) {
            (Some(&[rows, columns, ..]), _) if rows != columns => Err(format!(
                "the matrix is {rows} by {columns}, but a graph's is square; choose another file"
            )),
            (Some(&[n, _, entries]), false) => Ok((n, entries)),
            (Some(&[n, _]), true) => Ok((n, 0)),
            _ => Err(expected("ROWS COLUMNS ENTRIES", "Matrix Market", line)),
        }
    })?;
    check_promise(n, entries)?;

    let edges = if banner.dense {
        array(text, n, &banner, options)?
    } else {
        let edges = numbered::edges(text, |line| {
            if line.starts_with('%') {
                return Ok(None);
            }
            let mut words = line.split_ascii_whitespace();
            let edge = numbered::edge(&mut words, n, banner.values > 0, options)?;
            if options.unweighted {
                Ok(Some(edge))
            } else {
                end_of_line(words).map(|()| Some(edge))
            }
        })?;
        check_count(entries, edges.ends.len(), "entries")?;
        edges
    };
    reading.weight = Some("the entries' values".into());
    Ok(ParsedGraph::new(Labels::counting(1, n as usize), edges, direction))
}

/// The banner among the leading comments.
pub(in crate::io) fn banner_line(head: &str) -> Option<Line<'_>> {
    let lines = head.lines().map(str::trim).zip(1..).map(|(text, number)| Line { text, number });
    lines.take_while(|line| line.text.is_empty() || line.text.starts_with('%')).find(|line| {
        let start = line.text.trim_start_matches(['%', ' ']).get(..12);
        start.is_some_and(|start| start.eq_ignore_ascii_case("MatrixMarket"))
    })
}

/// The first few words of each line that is no comment.
fn rows(head: &str) -> impl Iterator<Item = Vec<&str>> {
    let lines = head.lines().map(str::trim).filter(|it| !it.is_empty() && !it.starts_with('%'));
    lines.map(|line| line.split_ascii_whitespace().take(5).collect())
}

/// Whether an entry lies within `sizes`.
fn fits(entry: &[&str], sizes: [u64; 2]) -> bool {
    let index = |k: usize| entry.get(k)?.parse::<u64>().ok();
    (0..2).all(|k| index(k).is_some_and(|index| (1..=sizes[k]).contains(&index)))
}

/// Whether the first row holds the sizes, and not an entry with so many `values`.
fn has_sizes(text: &Text<'_>, values: usize) -> bool {
    let mut rows = rows(text.head());
    let Some(first) = rows.next() else { return true };
    let Some(&[height, width, entries]) = counts(first.into_iter()).as_deref() else {
        return false;
    };
    let count = rows.count() as u64;
    let all_fit = || self::rows(text.head()).skip(1).all(|row| fits(&row, [height, width]));
    if height == width {
        values != 1 || count == entries || (height > 1 && count < entries) || all_fit()
    } else {
        count == entries && all_fit()
    }
}

/// Whether a file with no banner and another extension starts with `N N ENTRIES`, and has those.
pub(in crate::io) fn starts_with_sizes(text: &Text<'_>) -> bool {
    let mut rows = rows(text.head());
    let first = rows.next().and_then(|row| counts(row.into_iter()));
    let Some(&[n, width, entries]) = first.as_deref() else { return false };
    let mut count = 0;
    let all_fit = n == width
        && n > 2
        && rows.all(|row| {
            count += 1;
            row.len() <= 3 && fits(&row, [n, n])
        });
    all_fit && count > 2 && (count == entries || (!text.head_is_all() && count < entries))
}

fn array(text: &mut Text<'_>, n: u64, banner: &Banner, options: &ReadOptions) -> Result<Edges> {
    let top = |column: u64| if banner.general { 0 } else { column + u64::from(banner.skew) };
    let mut cells = (0..n)
        .flat_map(|column| (top(column)..n).map(move |row| [row as u32, column as u32]))
        .flat_map(|cell| std::iter::repeat_n(cell, banner.values));
    let (mut edges, mut found) = (Edges::default(), 0);
    while let Some(line) = text.next_line()? {
        for word in line.text.split_ascii_whitespace().take_while(|word| !word.starts_with('%')) {
            found += 1;
            // The two parts of a complex number are one edge.
            let is_new = |ends: &[u32; 2]| !is_zero(word) && edges.ends.last() != Some(ends);
            if let Some(ends) = cells.next().filter(is_new) {
                edges.push(ends, options.length(word).map_err(|cause| line.error(cause))?)?;
            }
        }
    }
    let triangle = n * (n + 1) / 2 - if banner.skew { n } else { 0 };
    let cells = if banner.general { n * n } else { triangle };
    check_count(cells * banner.values as u64, found, "values").map(|()| edges)
}
