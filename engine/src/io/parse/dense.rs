//! What the formats share that spell out every cell of an adjacency or distance matrix.
//!
//! The entry in row u and column v is the length of the arc u → v. Zero, infinity and a missing
//! value are no edge, and the diagonal is ignored. A symmetric matrix is undirected, and a matrix
//! of 0 and 1 is unweighted. In a cost table, though, 0 is a cost and the diagonal counts.

use std::hash::BuildHasher;

use hashbrown::DefaultHashBuilder;

use crate::io::assemble::{Direction, Edges};
use crate::io::decimal::Number;
use crate::io::weights::Weights;
use crate::io::{ReadOptions, ReadReport};
use crate::util::text::quoted;
use crate::{Error, Result};

/// The entries so far.
pub(in crate::io) struct DenseMatrix<'a> {
    options: &'a ReadOptions,
    edges: Edges,
    hasher: DefaultHashBuilder,
    /// The sum of a hash of each edge, negated below the diagonal. It is 0 in a symmetric matrix.
    imbalance: u64,
    /// Whether any cell has a value, above the diagonal and below it.
    has_values: [bool; 2],
    /// The same for edges.
    has_edges: [bool; 2],
    is_binary: bool,
    /// Whether the diagonal is all 1 so far; none before its first cell.
    has_unit_diagonal: Option<bool>,
}

/// Whether a cell says that its value is missing.
pub(in crate::io) fn is_missing(cell: &str) -> bool {
    matches!(cell, "" | "-" | "." | "NA" | "N/A" | "n/a" | "#N/A" | "null" | "None")
        || cell.eq_ignore_ascii_case("nan")
}

/// The 1 or 0 that a cell of a Boolean matrix stands for.
pub(in crate::io) fn truth_value(cell: &str) -> Option<Number> {
    let at = ["false", "true"].iter().position(|word| word.eq_ignore_ascii_case(cell))?;
    Some(Number::whole(at as i64))
}

impl<'a> DenseMatrix<'a> {
    pub fn new(options: &'a ReadOptions) -> Self {
        Self {
            options,
            edges: Edges::default(),
            hasher: DefaultHashBuilder::default(),
            imbalance: 0,
            has_values: [false; 2],
            has_edges: [false; 2],
            is_binary: true,
            has_unit_diagonal: None,
        }
    }

    /// Takes the cell `text` in row u and column v, with the plain `number` that it spells, if any.
    #[inline]
    pub fn set(
        &mut self,
        [u, v]: [u32; 2],
        number: Option<Number>,
        text: &str,
        locate: impl FnOnce(String) -> Error,
    ) -> Result<()> {
        let is_table = self.options.cost_table;
        if u == v && !is_table {
            *self.has_unit_diagonal.get_or_insert(true) &= number == Some(Number::whole(1));
            return Ok(());
        }
        if number.is_none() && is_missing(text) {
            // A site stays one, even if it reaches no client.
            return if is_table { self.edges.push([u, v], Some(Number::INFINITE)) } else { Ok(()) };
        }
        let triangle = usize::from(u > v);
        self.has_values[triangle] |= u != v;
        let ReadOptions { unweighted, allow_negative, .. } = *self.options;
        let number = match number.or_else(|| Number::parse_unusual(text).or(truth_value(text))) {
            Some(cost) if is_table && cost.mantissa >= 0 => {
                return self.edges.push([u, v], Some(cost));
            }
            Some(Number { mantissa: 0, .. } | Number::INFINITE) => return Ok(()),
            Some(number) if number.mantissa > 0 || unweighted || allow_negative => number,
            number => {
                let fault = if number.is_some() { "negative" } else { "no number" };
                return Err(locate(format!(
                    "the entry {} is {fault}; write a length, or 0 where there is no edge",
                    quoted(text)
                )));
            }
        };
        let weight = (!unweighted).then_some(number);
        let hash = self.hasher.hash_one((u.min(v), u.max(v), weight));
        self.imbalance =
            self.imbalance.wrapping_add(if u < v { hash } else { hash.wrapping_neg() });
        self.has_edges[triangle] = true;
        self.is_binary &= number == Number::whole(1);
        self.edges.push([u, v], weight)
    }

    /// The edges of a matrix whose rows and columns are the same vertices.
    pub fn finish_square(mut self, reading: &mut ReadReport) -> (Edges, Direction) {
        let ReadOptions { unweighted, weights_are, directed, .. } = *self.options;
        if self.has_unit_diagonal == Some(true)
            && !(self.is_binary || unweighted)
            && weights_are.is_none()
        {
            reading.warnings.push(
                "the entries were read as lengths, but the diagonal is 1, as among similarities; \
                 use --weights-are strengths, or --weights-are lengths if they are"
                    .into(),
            );
        }
        let direction = if self.has_values[0] != self.has_values[1] {
            reading.details.push("one triangle".into());
            Direction::Symmetric
        } else if self.options.cost_table {
            Direction::Said { directed: true }
        } else if self.imbalance == 0 {
            self.edges.keep_upper_triangle();
            reading.details.push("symmetric".into());
            Direction::Symmetric
        } else {
            if self.has_edges[0] != self.has_edges[1] && directed.is_none() {
                reading.warnings.push(
                    "one triangle of the matrix is all 0, so all arcs lead one way; use \
                     --undirected if it stands for a symmetric matrix, or --directed if not"
                        .into(),
                );
            }
            Direction::Said { directed: true }
        };
        (self.finish(reading), direction)
    }

    /// The edges as they were given.
    pub fn finish(mut self, reading: &mut ReadReport) -> Edges {
        if self.is_binary && !(self.options.converts_weights() || self.options.cost_table) {
            self.edges.weights = Weights::default();
        }
        reading.weight = Some("the entries".into());
        self.edges
    }
}
