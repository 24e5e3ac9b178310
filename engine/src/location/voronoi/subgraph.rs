//! One region, cut out of the graph.

use crate::graph::Adjacency;

/// A region as a 1-center problem of its own. Its vertices have local indices, in the graph's order.
pub struct Subgraph {
    pub outgoing: Adjacency,
    /// Absent if it would equal `outgoing`.
    pub incoming: Option<Adjacency>,
    /// The vertices that may get the center, ascending.
    pub sites: Vec<u32>,
    /// The vertices that must be served, ascending.
    pub clients: Vec<u32>,
    /// The eccentricity of the present center.
    pub radius: u64,
    /// A client at that distance.
    pub farthest: u32,
}

impl Subgraph {
    /// The outgoing arcs, and then the incoming ones if they differ.
    pub fn directions(&self) -> Vec<&Adjacency> {
        [&self.outgoing].into_iter().chain(&self.incoming).collect()
    }
}
