//! A hierarchy laid out for [counting paths](crate::analysis::centrality::brandes_phast).

use super::lane_distances::{K, LANES};
use crate::analysis::centrality::dependency::Dependency;
use crate::analysis::centrality::lane_f64::{Row, gather};
use crate::analysis::centrality::reduced_graph::{PartialScores, ReducedGraph};
use crate::paths::contraction::{Counts, Hierarchy, Triangle};

/// About the seconds that one thread takes.
pub fn seconds(vertices: usize, arcs: usize, sources: usize) -> f64 {
    sources.div_ceil(LANES) as f64 * (20.0 * vertices as f64 + 8.0 * arcs as f64) * 1e-9
}

/// One position of the descent.
#[derive(Clone, Copy)]
pub struct DownVertex {
    pub arcs: u32,
    /// Those of the tree that was folded into the vertex.
    pub multiplicity: u32,
    pub height: u64,
}

/// A descending arc.
#[derive(Clone, Copy)]
pub struct DownArc {
    /// The position of its higher end.
    pub above: u32,
    pub length: u64,
    pub multiple: f64,
}

/// A hierarchy that counts, with its descent laid out in the order in which it runs.
#[derive(Clone)]
pub struct DownGraph {
    pub hierarchy: Hierarchy,
    pub visits: Vec<DownVertex>,
    pub steps: Vec<DownArc>,
    /// See [`ReducedGraph::shift`].
    pub shift: u32,
}

impl DownGraph {
    pub fn new(reduced: &ReducedGraph, hierarchy: Hierarchy) -> Self {
        let down = hierarchy.down();
        let visit = |(position, &v): (u32, &u32)| DownVertex {
            arcs: down.degree(position) as u32,
            multiplicity: reduced.multiplicities[v as usize],
            height: reduced.heights[v as usize],
        };
        let visits = (0..).zip(hierarchy.positions.old()).map(visit).collect();
        let arcs = (0..down.vertices() as u32).flat_map(|position| down.weighted(position));
        let step =
            |((above, length), &multiple)| DownArc { above, length: length as u64, multiple };
        let steps = arcs.zip(&hierarchy.counts.multiples).map(step).collect();
        Self { visits, steps, hierarchy, shift: reduced.shift }
    }

    /// About the bytes of one worker, if every vertex needs rows of its own.
    pub fn bytes(&self) -> u64 {
        let vertices = (4 * size_of::<Row<K>>() + 140) * self.visits.len();
        (vertices + 24 * self.hierarchy.counts.multiples.len()) as u64
    }

    /// About the seconds that one thread takes.
    pub fn seconds(&self, sources: usize) -> f64 {
        seconds(self.visits.len(), self.steps.len(), sources)
    }

    /// Empties the `arc_dependencies` of arcs and the `junctions` of positions into `part`.
    pub fn sink(
        &self,
        arc_dependencies: &mut [[f64; 2]],
        junctions: &mut [[f64; 2]],
        part: &mut PartialScores,
    ) {
        let Counts { multiples, triangles, edges } = &self.hierarchy.counts;
        let dependency = |sums| Dependency { sums, ..Dependency::default() };
        for (&v, sums) in self.hierarchy.positions.old().iter().zip(junctions) {
            part.vertices[v as usize] += dependency(std::mem::take(sums));
        }
        for &Triangle { whole, halves, middle } in triangles.iter().rev() {
            // An arc that no batch has used may stand for infinitely many paths.
            if arc_dependencies[whole] != [0.0; 2] {
                let paths = multiples[halves[0]] * multiples[halves[1]];
                let flow = arc_dependencies[whole].map(|flow| flow / multiples[whole] * paths);
                part.vertices[middle as usize] += dependency(flow);
                halves.iter().for_each(|&half| gather(&mut arc_dependencies[half], flow));
            }
        }
        for (edge, arc) in part.edges.iter_mut().zip(edges) {
            *edge +=
                dependency(arc.map_or([0.0; 2], |arc| {
                    arc_dependencies[arc].map(|flow| flow / multiples[arc])
                }));
        }
        arc_dependencies.fill([0.0; 2]);
    }
}
