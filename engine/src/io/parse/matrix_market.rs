//! Matrix Market: a banner, the sizes, then entries `ROW COLUMN [VALUE]` or, in an `array`, all
//! values column by column. A `general` matrix is directed; the others list one triangle.
//!
//! A listed zero is an edge of length zero, except in an array, where it is no edge.

use super::numbered::{self, counts, end_of_line, expected};
use crate::graph::Labels;
use crate::io::assemble::{Direction, Edges, ParsedGraph};
use crate::io::decimal::is_zero;
use crate::io::input::Text;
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
    let banner = text.first_line(&[], |line| {
        Banner::parse(line).ok_or_else(|| expected(BANNER, "Matrix Market", line))
    })?;
    if (banner.values == 2 || (banner.skew && banner.values > 0)) && !options.unweighted {
        let kind = if banner.skew { "skew-symmetric" } else { "complex" };
        return Err(Error::Input(format!("a {kind} matrix holds no lengths; use --unweighted")));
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
    let direction =
        if banner.general { Direction::Said { directed: true } } else { Direction::Symmetric };
    Ok(ParsedGraph::new(Labels::counting(1, n as usize), edges, direction))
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
