//! What the formats share whose vertices are the numbers 1 to n.

use std::str::SplitAsciiWhitespace;

use crate::Result;
use crate::io::ReadOptions;
use crate::io::assemble::Edges;
use crate::io::decimal::{Number, integer};
use crate::io::input::{Block, Text};
use crate::util::text::quoted;

/// The words of a line.
pub(super) type Words<'a> = SplitAsciiWhitespace<'a>;

/// An edge's ends and its weight.
pub(super) type Edge = ([u32; 2], Option<Number>);

/// The counts in a header, if all its words are counts.
pub(super) fn counts<'a>(words: impl Iterator<Item = &'a str>) -> Option<Vec<u64>> {
    words.take(8).map(|word| integer(word)?.try_into().ok()).collect()
}

/// The complaint about a line that is not what `format` has at this place.
pub(super) fn expected(shape: &str, format: &str, line: &str) -> String {
    format!(
        "{format} has `{shape}` here, not {}; correct it, or name another format with --format",
        quoted(line)
    )
}

/// The vertex that `word` numbers from 1.
#[inline]
pub(super) fn vertex(word: Option<&str>, n: u64) -> Result<u32, String> {
    let word = word.ok_or("a vertex is missing; the file seems cut off")?;
    match integer(word) {
        Some(v) if v >= 1 && v as u64 <= n => Ok(v as u32 - 1),
        _ => Err(format!(
            "{} is not a vertex from 1 to {n}; correct it, or the count in the header",
            quoted(word)
        )),
    }
}

/// Takes two vertices, then a weight if the format has one here and it is wanted.
#[inline]
pub(super) fn edge(
    words: &mut Words<'_>,
    n: u64,
    weighted: bool,
    options: &ReadOptions,
) -> Result<Edge, String> {
    let ends = [vertex(words.next(), n)?, vertex(words.next(), n)?];
    let weight = if weighted { options.length(words.next().unwrap_or_default())? } else { None };
    Ok((ends, weight))
}

/// Refuses what is left of a line, unless it is a comment.
#[inline]
pub(super) fn end_of_line<'a>(mut words: impl Iterator<Item = &'a str>) -> Result<(), String> {
    match words.next().filter(|word| !word.starts_with(['#', '%'])) {
        Some(word) => Err(format!("{} is one value too many; correct the line", quoted(word))),
        None => Ok(()),
    }
}

/// Parses the rest of `text` on all threads. `parse` finds the edge, if any, in a line that is not
/// blank.
pub(super) fn edges(
    text: &mut Text<'_>,
    parse: impl Fn(&str) -> Result<Option<Edge>, String> + Sync,
) -> Result<Edges> {
    let parse_block = |block: &Block| -> Result<Edges> {
        let mut part = Edges::default();
        for line in block.lines() {
            let content = line.text.trim_ascii_start();
            if !content.is_empty()
                && let Some((ends, weight)) = parse(content).map_err(|cause| line.error(cause))?
            {
                part.push(ends, weight)?;
            }
        }
        Ok(part)
    };
    let mut all = Edges::default();
    text.in_parallel(parse_block, |_, part| all.append(&part?))?;
    Ok(all)
}
