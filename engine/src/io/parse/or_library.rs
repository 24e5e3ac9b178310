//! OR-Library's p-median problems: `N M P`, then M lines `U V LENGTH`. Where an edge is repeated
//! the last length holds, as the published optima assume.

use super::numbered::{self, counts, end_of_line, expected};
use crate::Result;
use crate::graph::{Labels, Repeats};
use crate::io::assemble::{Direction, ParsedGraph};
use crate::io::input::Text;
use crate::io::limits::{check_count, check_promise};
use crate::io::{ReadOptions, ReadReport};

pub(super) fn parse(
    text: &mut Text<'_>,
    options: &ReadOptions,
    reading: &mut ReadReport,
) -> Result<ParsedGraph> {
    let [n, m, p] = text.first_line(&['#'], |line| {
        let header = counts(line.split_ascii_whitespace()).and_then(|all| all.try_into().ok());
        header.ok_or_else(|| expected("N M P", "OR-Library", line))
    })?;
    check_promise(n, m)?;
    let edges = numbered::edges(text, |line| {
        let mut words = line.split_ascii_whitespace();
        let edge = numbered::edge(&mut words, n, true, options)?;
        end_of_line(words).map(|()| Some(edge))
    })?;
    check_count(m, edges.ends.len(), "edges")?;

    reading.p = usize::try_from(p).ok();
    reading.details.push(format!("p = {p}"));
    reading.weight = Some("column 3; of a repeated edge, the last".into());
    let labels = Labels::counting(1, n as usize);
    let parsed = ParsedGraph::new(labels, edges, Direction::Said { directed: false });
    Ok(ParsedGraph { repeats: Repeats::Last, ..parsed })
}
