//! DIMACS: `p sp N M` with arcs `a U V LENGTH`, or `p edge N M` with edges `e U V [LENGTH]`.
//! Lines that start with `c` are comments. The PACE challenges' form leaves out the `e`.

use super::numbered::{self, counts, end_of_line, expected};
use crate::Result;
use crate::graph::Labels;
use crate::io::assemble::{Direction, ParsedGraph};
use crate::io::input::Text;
use crate::io::limits::{check_count, check_promise};
use crate::io::{ReadOptions, ReadReport};

const COMMENT: [char; 4] = ['c', 'C', '#', '%'];

pub(super) fn parse(
    text: &mut Text<'_>,
    options: &ReadOptions,
    reading: &mut ReadReport,
) -> Result<ParsedGraph> {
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
