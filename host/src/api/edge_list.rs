//! A graph from labels and `f64` lengths in memory, under the same rules as a file.

use farness_engine::graph::{Coordinates, Labels};
use farness_engine::io::{self, EdgeArrays, Ends};
use farness_engine::util::threads::on_own_pool;

use super::engine::Engine;
use super::graph::Graph;
use crate::{ReadOptions, Result};

/// Collects a [`Graph`] from labels and `f64` lengths.
///
/// It is built as if read from a file: a length counts as the shortest decimal that prints as it,
/// lengths are rounded only where a path would not fit in 64 bits, and [`Graph::reading`] tells of
/// all that was rounded or dropped. [`ReadOptions`] give the direction.
///
/// ```
/// use farness::{EdgeListBuilder, ReadOptions};
///
/// let roads = EdgeListBuilder::from_labels([("Bonn", "Mainz"), ("Mainz", "Trier")]);
/// let roads = roads.lengths([0.1, 0.25]).build(&ReadOptions::default())?;
/// assert_eq!(roads.labels().collect::<Vec<_>>(), ["Bonn", "Mainz", "Trier"]);
/// assert_eq!(roads.edges().next().unwrap().2.to_string(), "0.1");
/// # Ok::<(), farness::Error>(())
/// ```
#[derive(Clone, Debug)]
#[must_use]
pub struct EdgeListBuilder(EdgeArrays);

impl EdgeListBuilder {
    /// Edges between labels. The vertices are those that appear, in the order that a file would
    /// give them: by value if all are whole numbers, else by first appearance.
    pub fn from_labels<L: AsRef<str>>(edges: impl IntoIterator<Item = (L, L)>) -> Self {
        let ends = edges.into_iter().flat_map(|(source, target)| [source, target]);
        Self(EdgeArrays::new(Ends::Labels(Labels::from_text(ends))))
    }

    /// Edges between the numbers below `vertices`.
    pub fn from_numbers(vertices: usize, edges: impl IntoIterator<Item = (u32, u32)>) -> Self {
        let ends = edges.into_iter().map(|(u, v)| [u, v]).collect();
        Self(EdgeArrays::new(Ends::Numbers { vertices, ends }))
    }

    /// Gives each edge a length. An infinite one means that there is no edge.
    pub fn lengths(mut self, lengths: impl IntoIterator<Item = f64>) -> Self {
        self.0.lengths = Some(lengths.into_iter().collect());
        self
    }

    /// Gives each vertex a name, in place of its number.
    pub fn labels(mut self, labels: impl IntoIterator<Item: AsRef<str>>) -> Self {
        self.0.labels = Some(Labels::from_text(labels));
        self
    }

    /// Gives each vertex an x and a y, which if `geographic` are longitude and latitude in degrees.
    pub fn coordinates(
        mut self,
        points: impl IntoIterator<Item = [f64; 2]>,
        geographic: bool,
    ) -> Self {
        self.0.coordinates = Some(Coordinates::new(points.into_iter().collect(), geographic));
        self
    }

    /// The graph. [`Engine::build`] does the same on an engine's threads.
    pub fn build(self, options: &ReadOptions) -> Result<Graph> {
        on_own_pool(self.0.edges(), || Graph::timed(|| io::from_arrays(self.0, options)))
    }
}

impl Engine {
    /// [`EdgeListBuilder::build`], on this engine's threads.
    pub fn build(&self, builder: EdgeListBuilder, options: &ReadOptions) -> Result<Graph> {
        let graph = self.scheduler.install(|| builder.build(options))?;
        graph.reading().warnings.iter().for_each(|warning| self.runner().warn(warning));
        Ok(graph)
    }
}
