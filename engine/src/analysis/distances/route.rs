//! One shortest path.

use super::predecessors::Predecessors;
use crate::Result;
use crate::graph::{Decimal, Graph};
use crate::paths::bfs;
use crate::paths::sequential::UNREACHED;

/// One shortest path.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Route {
    /// Where it starts.
    pub source: u32,
    /// Where it ends.
    pub target: u32,
    /// Its length; none if no path leads there.
    pub distance: Option<Decimal>,
    /// Its vertices, with both ends; empty if there is no path.
    pub vertices: Vec<u32>,
}

impl Route {
    /// Its edges, in order.
    pub fn edges(&self) -> impl Iterator<Item = (u32, u32)> {
        self.vertices.windows(2).map(|ends| (ends[0], ends[1]))
    }
}

/// The shortest path from `source` to `target` that [`Paths::One`](super::Paths::One) leads along.
pub fn route(graph: &Graph, source: u32, target: u32) -> Result<Route> {
    graph.require_lengths()?;
    graph.listed(Some(&[source, target]))?;
    Ok(routes(graph, source, &[target]).remove(0))
}

/// The [`route`] to each of `targets`, from one search. All must be vertices of `graph`.
pub fn routes(graph: &Graph, source: u32, targets: &[u32]) -> Vec<Route> {
    let row = bfs::distances(graph.outgoing(), graph.incoming(), source);
    let mut predecessors = Predecessors::new(graph);
    predecessors.start(source, &row);
    let route = |&target: &u32| {
        let end = (row[target as usize] != UNREACHED).then_some(target);
        let mut vertices: Vec<_> =
            std::iter::successors(end, |&v| predecessors.of(v, &row).next()).collect();
        vertices.reverse();
        let distance = end.map(|end| graph.scale().of(row[end as usize]));
        Route { source, target, distance, vertices }
    };
    targets.iter().map(route).collect()
}
