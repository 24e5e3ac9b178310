//! One region, cut out of the graph.

use crate::graph::Adjacency;

/// The direction of a search.
#[derive(Clone, Copy)]
pub enum SearchDirection {
    From,
    Toward,
}

/// A region as a graph of its own.
pub struct Subgraph {
    pub outgoing: Adjacency,
    /// Absent if it would equal `outgoing`.
    pub incoming: Option<Adjacency>,
}
