//! METIS: `N M [FMT [NCON]]`, then a line for each vertex with its neighbours. The three digits of
//! FMT say whether a line starts with a size and with NCON vertex weights, and whether each
//! neighbour is followed by an edge weight. A blank line is a vertex without neighbours.

use std::hash::BuildHasher;

use super::numbered::{counts, expected, vertex};
use crate::graph::Labels;
use crate::io::assemble::{Direction, Edges, ParsedGraph};
use crate::io::input::Text;
use crate::io::limits::{check_count, check_promise};
use crate::io::{ReadOptions, ReadReport};
use crate::{Error, Result};

struct Header {
    n: u64,
    m: u64,
    /// The numbers before a line's first neighbour.
    skipped: usize,
    weighted: bool,
}

impl Header {
    fn parse(line: &str) -> Option<Self> {
        let (n, m, flags, constraints) = match counts(line.split_ascii_whitespace())?[..] {
            [n, m] => (n, m, 0, 1),
            [n, m, flags] => (n, m, flags, 1),
            [n, m, flags, constraints] => (n, m, flags, constraints.max(1)),
            _ => return None,
        };
        let [sizes, vertex_weights, weighted] = [flags / 100, flags / 10 % 10, flags % 10];
        (sizes.max(vertex_weights).max(weighted) <= 1).then(|| {
            let skipped = (sizes + vertex_weights * constraints) as usize;
            Self { n, m, skipped, weighted: weighted == 1 }
        })
    }
}

pub(super) fn parse(
    text: &mut Text<'_>,
    options: &ReadOptions,
    reading: &mut ReadReport,
) -> Result<ParsedGraph> {
    let Header { n, m, skipped, weighted } = text.first_line(&['%', '#'], |line| {
        Header::parse(line).ok_or_else(|| expected("N M [FMT [NCON]]", "METIS", line))
    })?;
    check_promise(n, m)?;

    let directed = options.directed == Some(true);
    let (mut edges, mut rows, mut entries, mut loops) = (Edges::default(), 0, 0, 0);
    // Each edge's hash enters once from either end, so the two cancel.
    let (hasher, mut unmatched) = (hashbrown::DefaultHashBuilder::default(), 0u64);
    while let Some(line) = text.next_line()? {
        let content = line.text.trim_ascii();
        if content.starts_with('%') || (content.is_empty() && rows == n) {
            continue;
        }
        if rows == n {
            return Err(line.error(format!(
                "the METIS header declares only {n} vertices; correct it, or use --format edgelist"
            )));
        }
        let u = rows as u32;
        rows += 1;
        let mut words = content.split_ascii_whitespace().skip(skipped);
        while let Some(word) = words.next() {
            let v = vertex(Some(word), n).map_err(|cause| line.error(cause))?;
            let weight =
                if weighted { options.length(words.next().unwrap_or_default()) } else { Ok(None) };
            let weight = weight.map_err(|cause| line.error(cause))?;
            entries += 1;
            loops += usize::from(u == v);
            let hash = hasher.hash_one((u.min(v), u.max(v), weight));
            unmatched = unmatched.wrapping_add(hash.wrapping_mul(u.cmp(&v) as i64 as u64));
            if u <= v || directed {
                edges.push([u, v], weight)?;
            }
        }
    }

    // Writers differ on how a loop counts. Editors drop the blank lines of the last vertices.
    let counts_agree = [entries, entries + loops, entries - loops].contains(&(2 * m as usize))
        || (directed && entries as u64 == m);
    if !counts_agree {
        check_count(n, rows as usize, "vertices")?;
        check_count(2 * m, entries, "neighbours (two for each edge)")?;
    }
    if unmatched != 0 && !directed {
        return Err(Error::Input(
            "METIS lists each edge alike at both its ends, but this file does not; look for a \
             stray blank line, or use --directed"
                .into(),
        ));
    }
    reading.weight = Some("the edge weights".into());
    Ok(ParsedGraph::new(
        Labels::counting(1, n as usize),
        edges,
        Direction::Said { directed: false },
    ))
}
