//! The downward graph of a contraction hierarchy, stored in the order in which PHAST sweeps it, and
//! the unpacking of shortcuts that turns its arc dependencies into scores.

use super::lane_distances::{K, LANES};
use crate::analysis::centrality::dependency::Dependency;
use crate::analysis::centrality::lane_f64::{Row, gather};
use crate::analysis::centrality::reduced_graph::{PartialScores, ReducedGraph};
use crate::paths::contraction::{Counts, Hierarchy, Triangle};

/// The estimated seconds that one thread takes for `sources`, given the downward graph's size.
pub fn seconds(vertices: usize, arcs: usize, sources: usize) -> f64 {
    sources.div_ceil(LANES) as f64 * (20.0 * vertices as f64 + 8.0 * arcs as f64) * 1e-9
}

/// A vertex of the downward graph.
#[derive(Clone, Copy)]
pub struct DownVertex {
    /// The number of downward arcs into it.
    pub arcs: u32,
    /// See [`ReducedGraph::multiplicities`].
    pub multiplicity: u32,
    /// See [`ReducedGraph::heights`].
    pub height: u64,
}

/// A downward arc.
#[derive(Clone, Copy)]
pub struct DownArc {
    /// The position of its tail, the higher end.
    pub above: u32,
    pub length: u64,
    /// The number of the graph's paths that it stands for.
    pub multiple: f64,
}

/// A hierarchy with path counts, and a copy of its downward arcs that a sweep reads sequentially.
#[derive(Clone)]
pub struct DownGraph {
    pub hierarchy: Hierarchy,
    /// By position.
    pub vertices: Vec<DownVertex>,
    /// Grouped by head, in order of position. An arc's index is its number in [`Counts`].
    pub down_arcs: Vec<DownArc>,
    /// See [`ReducedGraph::shift`].
    pub shift: u32,
}

impl DownGraph {
    pub fn new(reduced: &ReducedGraph, hierarchy: Hierarchy) -> Self {
        let down = hierarchy.down();
        let vertex = |(position, &v): (u32, &u32)| DownVertex {
            arcs: down.degree(position) as u32,
            multiplicity: reduced.multiplicities[v as usize],
            height: reduced.heights[v as usize],
        };
        let vertices = (0..).zip(hierarchy.positions.old()).map(vertex).collect();
        let arcs = (0..down.vertices() as u32).flat_map(|position| down.weighted(position));
        let down_arc =
            |((above, length), &multiple)| DownArc { above, length: length as u64, multiple };
        let down_arcs = arcs.zip(&hierarchy.counts.multiples).map(down_arc).collect();
        Self { vertices, down_arcs, hierarchy, shift: reduced.shift }
    }

    /// The estimated bytes of one worker, in the worst case that every vertex is explicit.
    pub fn bytes(&self) -> u64 {
        let vertices = (4 * size_of::<Row<K>>() + 140) * self.vertices.len();
        (vertices + 24 * self.hierarchy.counts.multiples.len()) as u64
    }

    /// The estimated seconds that one thread takes for `sources`.
    pub fn seconds(&self, sources: usize) -> f64 {
        seconds(self.vertices.len(), self.down_arcs.len(), sources)
    }

    /// Adds the dependencies of the hierarchy's arcs and vertices to `part`, as scores of the
    /// graph's own edges and vertices, and resets them to zero.
    pub fn unpack_shortcuts(
        &self,
        arc_dependencies: &mut [[f64; 2]],
        vertex_dependencies: &mut [[f64; 2]],
        part: &mut PartialScores,
    ) {
        let Counts { multiples, triangles, edges } = &self.hierarchy.counts;
        let dependency = |sums| Dependency { sums, ..Dependency::default() };
        for (&v, sums) in self.hierarchy.positions.old().iter().zip(vertex_dependencies) {
            part.vertices[v as usize] += dependency(std::mem::take(sums));
        }
        // Unpack shortcuts from the top down. Each triangle takes a share of its shortcut's
        // dependency, in proportion to its paths, and gives it to its middle vertex and both
        // halves.
        for &Triangle { whole, halves, middle } in triangles.iter().rev() {
            // An arc that no batch has used may stand for infinitely many paths.
            if arc_dependencies[whole] != [0.0; 2] {
                let paths = multiples[halves[0]] * multiples[halves[1]];
                let share = arc_dependencies[whole].map(|total| total / multiples[whole] * paths);
                part.vertices[middle as usize] += dependency(share);
                halves.iter().for_each(|&half| gather(&mut arc_dependencies[half], share));
            }
        }
        // An edge is one of the paths that its arc stands for.
        for (edge, arc) in part.edges.iter_mut().zip(edges) {
            *edge +=
                dependency(arc.map_or([0.0; 2], |arc| {
                    arc_dependencies[arc].map(|total| total / multiples[arc])
                }));
        }
        arc_dependencies.fill([0.0; 2]);
    }
}
