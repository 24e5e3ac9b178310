//! What the comments above a table say: SNAP's and KONECT's headers.

use crate::io::escape::trim;

/// What the comments say.
#[derive(Default)]
pub(super) struct Preamble {
    pub directed: Option<bool>,
    /// The number of rows.
    pub edges: Option<u64>,
    pub konect: Option<Konect>,
    pub snap: bool,
}

/// KONECT's `% FORMAT WEIGHTS`. Rows are `SOURCE TARGET [WEIGHT [TIME]]`.
#[derive(Clone, Copy)]
pub(super) struct Konect {
    /// Whether the two columns number different sets of vertices.
    pub bipartite: bool,
    /// Whether column 3 is a weight, not a count of repeats or an event.
    pub weighted: bool,
    /// Whether rows add and remove edges.
    pub dynamic: bool,
}

impl Preamble {
    pub fn new<'a>(comments: impl Iterator<Item = &'a str>) -> Self {
        let mut said = Self::default();
        for comment in comments {
            let lower = trim(comment).trim_start_matches(['#', '%', '/']).to_ascii_lowercase();
            let words = lower.split([' ', '\t', ',', ';', ':']).filter(|word| !word.is_empty());
            match words.take(8).collect::<Vec<_>>()[..] {
                [format @ ("sym" | "asym" | "bip"), ref weights @ ..] if weights.len() < 2 => {
                    let weights = weights.first().copied().unwrap_or("unweighted");
                    said.directed = Some(format == "asym");
                    said.konect = Some(Konect {
                        bipartite: format == "bip",
                        weighted: !["unweighted", "positive", "dynamic"].contains(&weights),
                        dynamic: weights == "dynamic",
                    });
                }
                ["directed", "false" | "no" | "0", ..] => said.directed = Some(false),
                [word @ ("directed" | "undirected"), ..] if said.directed.is_none() => {
                    said.directed = Some(word == "directed");
                }
                ["nodes", _, "edges", edges, ..] => {
                    (said.edges, said.snap) = (edges.parse().ok(), true);
                }
                [_, "road", "network", "has", _, "vertices", "and", edges] => {
                    said.edges = edges.parse().ok();
                }
                [edges, rows, _] if said.konect.is_some() && rows.parse::<u64>().is_ok() => {
                    said.edges = edges.parse().ok();
                }
                _ => {}
            }
        }
        said
    }
}

pub(in crate::io) fn is_comment(line: &str) -> bool {
    let line = line.trim_start();
    (line.starts_with(['#', '%']) && !starts_with_error(line)) || line.starts_with("// ")
}

/// Whether `text` starts with what a spreadsheet shows where a formula failed.
pub(super) fn starts_with_error(text: &str) -> bool {
    const ERRORS: [&str; 7] = ["#N/A", "#REF!", "#DIV/0!", "#VALUE!", "#NAME?", "#NUM!", "#NULL!"];
    text.starts_with('#') && ERRORS.iter().any(|error| text.starts_with(error))
}

/// Whether a line holds nothing but separators, as a spreadsheet's empty row does, or a Markdown
/// fence.
pub(in crate::io) fn is_blank(line: &str) -> bool {
    !line.starts_with(|c: char| c.is_ascii_alphanumeric())
        && (line.starts_with("```")
            || line.split([',', ';', '\t', '|']).all(|cell| matches!(trim(cell), "" | "\"\"")))
}
