//! DIMACS: `p sp N M` with arcs `a U V LENGTH`, or `p edge N M` with edges `e U V [LENGTH]`.
//! Lines that start with `c` are comments. The PACE challenges' form leaves out the `e`.
//!
//! Without a `p` line the vertices are the numbers that appear, so they may start at 0.

use super::numbered::{self, counts, end_of_line, expected};
use crate::Result;
use crate::graph::Labels;
use crate::io::assemble::{Direction, Edges, ParsedGraph};
use crate::io::decimal::integer;
use crate::io::input::{Block, Text};
use crate::io::interner::{LabelInterner, LocalLabels};
use crate::io::limits::{check_count, check_promise};
use crate::io::roles::FEW;
use crate::io::weights::Weights;
use crate::io::{ReadOptions, ReadReport};

const COMMENT: [char; 4] = ['c', 'C', '#', '%'];

pub(super) fn parse(
    text: &mut Text<'_>,
    options: &ReadOptions,
    reading: &mut ReadReport,
) -> Result<ParsedGraph> {
    let first = content(text.head()).next().and_then(|line| line.chars().next());
    if let Some(letter @ ('a' | 'e')) = first {
        return without_problem_line(letter == 'a', text, options, reading);
    }
    let (directed, n, m) = text.first_line(&COMMENT, |line| {
        let lower = line.to_ascii_lowercase();
        let mut words = lower.split_ascii_whitespace();
        match (words.next(), words.next(), counts(words).as_deref()) {
            (Some("p"), Some("max" | "min" | "asn" | "cnf"), _) | (_, _, None) => None,
            (Some("p"), Some(kind), Some(&[n, m])) => Some((kind == "sp", n, m)),
            _ => None,
        }
        .ok_or_else(|| expected("p sp N M` or `p edge N M", "DIMACS", line))
    })?;
    check_promise(n, m)?;

    let (letter, shape) = if directed { ("a", "a U V LENGTH") } else { ("e", "e U V") };
    let edges = numbered::edges(text, |line| {
        // These give a vertex a value or a place, tell how the graph was made, or hold a solution.
        let is_aside = matches!(
            line.as_bytes(),
            [b'n' | b'd' | b'v' | b'x' | b's' | b'b' | b'l', b' ' | b'\t', ..]
        );
        if is_aside || line.starts_with(COMMENT) {
            return Ok(None);
        }
        let mut words = line.split_ascii_whitespace();
        let is_bare = !directed && line.starts_with(|c: char| c.is_ascii_digit());
        if !is_bare && !words.next().is_some_and(|word| word.eq_ignore_ascii_case(letter)) {
            return Err(expected(shape, "DIMACS", line));
        }
        let weighted = directed || words.clone().nth(2).is_some();
        let edge = numbered::edge(&mut words, n, weighted, options)?;
        end_of_line(words).map(|()| Some(edge))
    })?;

    let listed = edges.ends.len();
    // Some colouring benchmarks list each edge both ways but count it once.
    if directed || listed as u64 != m.saturating_mul(2) {
        check_count(m, listed, if directed { "arcs" } else { "edges" })?;
    }
    reading.weight = Some(format!("the lengths on the `{letter}` lines"));
    Ok(ParsedGraph::new(Labels::counting(1, n as usize), edges, Direction::Said { directed }))
}

fn content(head: &str) -> impl Iterator<Item = &str> {
    head.lines().map(str::trim).filter(|line| !line.is_empty() && !line.starts_with(COMMENT))
}

/// Whether `head` has nothing but comments and arcs `a U V LENGTH`, or edges `e U V`. A few of the
/// latter may be a star around a vertex called `e`.
pub(in crate::io) fn is_bare_arcs(head: &str) -> bool {
    let all_are = |letter: &str, width: usize| {
        content(head).take(100).all(|line| {
            let words: Vec<&str> = line.split_ascii_whitespace().take(5).collect();
            words.len() == width
                && words[0] == letter
                && integer(words[1]).and(integer(words[2])).is_some()
        })
    };
    let lines = content(head).take(FEW).count();
    (lines > 0 && all_are("a", 4)) || (lines == FEW && all_are("e", 3))
}

fn without_problem_line(
    directed: bool,
    text: &mut Text<'_>,
    options: &ReadOptions,
    reading: &mut ReadReport,
) -> Result<ParsedGraph> {
    let (letter, shape) = if directed { ("a", "a U V LENGTH") } else { ("e", "e U V") };
    let parse_block = |block: &Block| -> Result<(LocalLabels, Weights)> {
        let (mut labels, mut weights) = (LocalLabels::default(), Weights::default());
        for line in block.lines().filter(|line| content(line.text).next().is_some()) {
            let mut words = line.text.split_ascii_whitespace();
            let has_letter = words.next() == Some(letter);
            let mut vertex = || integer(words.next()?).filter(|&v| v >= 0);
            let (true, Some(u), Some(v)) = (has_letter, vertex(), vertex()) else {
                return Err(line.error(expected(shape, "DIMACS", line.text)));
            };
            let word = words.next().or(directed.then_some(""));
            let weight = word.map_or(Ok(None), |word| options.length(word));
            if let Some(weight) = weight.map_err(|cause| line.error(cause))? {
                weights.set(labels.ends.len(), weight)?;
            }
            end_of_line(words).map_err(|cause| line.error(cause))?;
            labels.ends.push([u, v]);
        }
        Ok((labels, weights))
    };
    let (mut interner, mut weights) = (LabelInterner::default(), Weights::default());
    text.in_parallel(parse_block, |_, part| {
        let (labels, part_weights) = part?;
        weights.append(interner.edges(), &part_weights)?;
        interner.append(&labels)
    })?;
    let (labels, ends) = interner.finish()?;
    reading.notes.push("there is no `p` line, so the vertices are those that appear".into());
    reading.weight = Some(format!("the lengths on the `{letter}` lines"));
    Ok(ParsedGraph::new(labels, Edges { ends, weights }, Direction::Said { directed }))
}
