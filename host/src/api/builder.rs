//! A graph from vertex numbers and exact whole weights.

use farness_engine::graph::{EdgeList, MAX_DISTANCE, Scale};
use farness_engine::io;
use farness_engine::util::threads::on_own_pool;

use super::graph::Graph;
use crate::{Error, Result};

impl Graph {
    /// The undirected, unweighted graph with these edges. [`GraphBuilder`] makes other kinds, and
    /// [`EdgeListBuilder`](crate::EdgeListBuilder) takes labels and `f64` lengths.
    pub fn from_edges(
        vertices: usize,
        edges: impl IntoIterator<Item = (u32, u32)>,
    ) -> Result<Self> {
        GraphBuilder::new(vertices).edges(edges).build()
    }
}

/// Collects the edges of a [`Graph`]. Self-loops are dropped, and repeats merge into the lightest.
///
/// ```
/// let roads = farness::GraphBuilder::new(3).directed().decimals(1);
/// let roads = roads.weighted_edges([(0, 1, 15), (1, 2, 4)]).build()?;
/// assert_eq!(roads.edges().next().unwrap().2.to_string(), "1.5");
/// # Ok::<(), farness::Error>(())
/// ```
#[derive(Clone, Debug)]
#[must_use]
pub struct GraphBuilder(EdgeList);

impl GraphBuilder {
    /// An undirected graph with no edges yet.
    pub fn new(vertices: usize) -> Self {
        Self(EdgeList::numbered(vertices, Vec::new()))
    }

    /// Makes every edge an arc, from its first vertex to its second.
    pub fn directed(mut self) -> Self {
        self.0.directed = true;
        self
    }

    /// Makes weights count units of `10^-decimals`, not whole numbers.
    pub fn decimals(mut self, decimals: u8) -> Self {
        self.0.scale = Scale { decimals: decimals.into() };
        self
    }

    /// Adds edges of one hop; or of one unit, beside weighted ones.
    pub fn edges(mut self, edges: impl IntoIterator<Item = (u32, u32)>) -> Self {
        self.0.ends.extend(edges.into_iter().map(|(u, v)| [u, v]));
        self.0.weights.iter_mut().for_each(|weights| weights.resize(self.0.ends.len(), 1));
        self
    }

    /// Adds edges with weights. Only a spanning forest accepts negative ones.
    pub fn weighted_edges(mut self, edges: impl IntoIterator<Item = (u32, u32, i64)>) -> Self {
        let weights = self.0.weights.get_or_insert_with(|| vec![1; self.0.ends.len()]);
        for (u, v, weight) in edges {
            self.0.ends.push([u, v]);
            weights.push(weight);
        }
        self
    }

    /// The graph, unless an edge names no vertex or a path could be too long for 63 bits.
    pub fn build(mut self) -> Result<Graph> {
        let n = self.0.labels.len();
        if let Some([u, v]) = self.0.ends.iter().find(|ends| ends.iter().any(|&v| v as usize >= n))
        {
            return Err(Error::Input(format!(
                "the edge {u} {v} leaves the {n} vertices; number them from 0"
            )));
        }
        let sizes = || self.0.weights.iter().flatten().map(|weight| weight.unsigned_abs());
        let (heaviest, edges) =
            (sizes().max().unwrap_or(0), self.0.ends.iter().copied().zip(sizes()));
        if io::path_bound(n, heaviest, edges)?.max(heaviest.into()) > MAX_DISTANCE.into() {
            return Err(Error::Input(
                "a path could be too long for 63 bits; use coarser units".into(),
            ));
        }
        if self.0.weights.is_none() {
            self.0.scale = Scale::WHOLE;
        }
        on_own_pool(self.0.ends.len(), || self.0.build()).map(|(graph, _)| Graph::new(graph))
    }
}
