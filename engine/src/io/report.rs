//! What was understood of a file, for the report.

use super::{Format, ReadOptions};
use crate::graph::Dropped;
use crate::util::text::counted;

/// How a file was read, so that a misreading shows.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct ReadReport {
    /// The format; none for a generated graph.
    pub format: Option<Format>,
    /// More about the file's form, such as `gzip`, `UTF-16LE` or `SNAP header`.
    pub details: Vec<String>,
    /// Whether edges have a direction, and why.
    pub direction: String,
    /// The column or attribute that gave the weights, if any did.
    pub weight: Option<String>,
    /// The listed edges that the graph does not hold.
    pub dropped: Dropped,
    /// Anything else that changed or was left out, such as rounding.
    pub notes: Vec<String>,
    /// The number of centers that an OR-Library file asks for.
    pub p: Option<usize>,
    /// If only the largest component was kept, the number that each of its vertices had before.
    pub kept: Option<Vec<u32>>,
}

impl ReadReport {
    /// The report, as `(heading, text)` lines. Text from the file is already escaped.
    pub fn lines(&self) -> Vec<(&'static str, String)> {
        let mut lines = Vec::new();
        if let Some(format) = self.format {
            let parts = [&[format.to_string()], &self.details[..]].concat();
            lines.push(("format", parts.join(", ")));
            lines.push(("direction", self.direction.clone()));
        }
        lines.extend(self.weight.clone().map(|weight| ("weights", weight)));
        let dropped: Vec<String> =
            [(self.dropped.self_loops, "self-loop"), (self.dropped.repeats, "repeated edge")]
                .into_iter()
                .filter(|&(count, _)| count > 0)
                .map(|(count, noun)| counted(count, noun))
                .collect();
        if !dropped.is_empty() {
            lines.push(("dropped", dropped.join(", ")));
        }
        lines.extend(self.notes.iter().map(|note| ("note", note.clone())));
        lines
    }

    /// Whether the graph is directed, given what the file `said`. Records the reason.
    pub(super) fn settle_direction(&mut self, said: Option<bool>, options: &ReadOptions) -> bool {
        let directed = options.directed.or(said).unwrap_or(false);
        let word = if directed { "directed" } else { "undirected" };
        self.direction = match (options.directed, said) {
            (Some(_), _) => format!("{word}, by --{word}"),
            (None, Some(_)) => format!("{word}, as the file says"),
            (None, None) => format!("{word}, as the file does not say (--directed reads arcs)"),
        };
        directed
    }
}
