//! Edges that a program holds in arrays, made into a graph under the same rules as a file's.

use rayon::prelude::*;

use super::assemble::{Direction, Edges, ParsedGraph};
use super::decimal::Number;
use super::interner::{LabelInterner, LocalLabels};
use super::limits::check_promise;
use super::options::ReadOptions;
use super::report::ReadReport;
use super::weights::Weights;
use crate::graph::{Coordinates, Graph, Labels};
use crate::util::text::counted;
use crate::{Error, Result};

/// The lengths that one thread converts at a time.
const PIECE: usize = 1 << 14;

/// The ends of some edges.
#[derive(Clone, Debug)]
pub enum Ends {
    /// The source and the target of each edge in turn.
    Labels(Labels),
    /// Vertex numbers.
    Numbers {
        /// The number of vertices.
        vertices: usize,
        /// The source and the target of each edge.
        ends: Vec<[u32; 2]>,
    },
}

/// A graph as arrays.
#[derive(Clone, Debug)]
pub struct EdgeArrays {
    ends: Ends,
    /// For each edge.
    pub lengths: Option<Vec<f64>>,
    /// For each vertex.
    pub labels: Option<Labels>,
    /// For each vertex.
    pub coordinates: Option<Coordinates>,
}

impl EdgeArrays {
    /// Edges with no lengths.
    pub fn new(ends: Ends) -> Self {
        Self { ends, lengths: None, labels: None, coordinates: None }
    }

    /// The number of edges.
    pub fn edges(&self) -> usize {
        match &self.ends {
            Ends::Labels(labels) => labels.len() / 2,
            Ends::Numbers { ends, .. } => ends.len(),
        }
    }

    pub(super) fn build(self, options: &ReadOptions, reading: &mut ReadReport) -> Result<Graph> {
        let (own_labels, ends) = self.ends.numbered()?;
        let n = own_labels.len();
        let labels = self.labels.unwrap_or(own_labels);
        require_one_each(labels.len(), "label", n, "vertices")?;
        if let Some(coordinates) = &self.coordinates {
            require_one_each(coordinates.points.len(), "point", n, "vertices")?;
        }
        let mut weights = Weights::default();
        if let Some(lengths) = self.lengths {
            require_one_each(lengths.len(), "length", ends.len(), "edges")?;
            weights = exact(&lengths, &ends, &labels, options)?;
        }
        let parsed = ParsedGraph::new(labels, Edges { ends, weights }, Direction::Unsaid);
        ParsedGraph { coordinates: self.coordinates, ..parsed }.build(options, reading)
    }
}

impl Ends {
    /// The labels in vertex order, and the edges between their numbers.
    fn numbered(self) -> Result<(Labels, Vec<[u32; 2]>)> {
        match self {
            Self::Numbers { vertices, ends } => {
                check_promise(vertices as u64, 0)?;
                match ends.iter().find(|ends| ends.iter().any(|&v| v as usize >= vertices)) {
                    None => Ok((Labels::counting(0, vertices), ends)),
                    Some([u, v]) => Err(Error::Input(format!(
                        "the edge {u} {v} leaves the {vertices} vertices; number them from 0"
                    ))),
                }
            }
            Self::Labels(labels) => {
                let (mut local, mut interner) = (LocalLabels::default(), LabelInterner::default());
                for first in (0..labels.len() as u32).step_by(2) {
                    let [source, target] =
                        [first, first + 1].map(|end| labels.get(end).to_string());
                    local.push([&source, &target])?;
                }
                interner.append(&local)?;
                interner.finish()
            }
        }
    }
}

fn require_one_each(given: usize, noun: &str, wanted: usize, owners: &str) -> Result<()> {
    if given == wanted {
        return Ok(());
    }
    Err(Error::Input(format!("{} for {wanted} {owners}; give one for each", counted(given, noun))))
}

/// Each length as the shortest decimal that prints as it.
fn exact(
    lengths: &[f64],
    ends: &[[u32; 2]],
    labels: &Labels,
    options: &ReadOptions,
) -> Result<Weights> {
    let piece = |(lengths, ends): (&[f64], &[[u32; 2]])| {
        let (mut weights, mut digits) = (Weights::default(), ryu::Buffer::new());
        for (edge, (&length, ends)) in lengths.iter().zip(ends).enumerate() {
            let text = digits.format(length);
            let number = options.admit(Number::parse(text), text).map_err(|fault| {
                let [u, v] = ends.map(|end| labels.get(end));
                Error::Input(format!("on the edge {u} {v}, {fault}"))
            })?;
            if let Some(number) = number {
                weights.set(edge, number)?;
            }
        }
        Ok(weights)
    };
    let pieces: Vec<Result<Weights>> =
        lengths.par_chunks(PIECE).zip(ends.par_chunks(PIECE)).map(piece).collect();
    let mut all = Weights::default();
    for (index, weights) in pieces.into_iter().enumerate() {
        all.append(index * PIECE, &weights?)?;
    }
    Ok(all)
}
