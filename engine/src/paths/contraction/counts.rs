//! Path counts for a contraction hierarchy: how many of the graph's paths each arc stands for.
//!
//! An arc u → w stands for the edge between its ends, if that is as short as the arc, and for the
//! paths of each of its *triangles* u → v → w through a lower vertex:
//!
//! ```text
//! m(u → w) = (1 or 0) + Σ m(u → v) · m(v → w)
//! ```

use rayon::prelude::*;

use super::Hierarchy;
use crate::paths::reordered::ReorderedGraph;

/// One way to unpack the arc `whole`: two arcs of the same total length, which meet in `middle`.
#[derive(Clone, Copy, Debug)]
pub struct Triangle {
    pub whole: usize,
    pub halves: [usize; 2],
    /// A vertex id, not a position.
    pub middle: u32,
}

/// The path counts of all arcs. The arcs of [`Hierarchy::down`] are numbered first, and then those
/// of [`Hierarchy::up`] if the graph is directed.
#[derive(Clone, Debug, Default)]
pub struct Counts {
    /// How many paths each arc stands for.
    pub multiples: Vec<f64>,
    /// In the order in which their middle vertices were contracted.
    pub triangles: Vec<Triangle>,
    /// The arc of each of [`ReorderedGraph::edges`]; none for an edge on no shortest path.
    pub edges: Vec<Option<usize>>,
}

impl Counts {
    /// `paths` has the three vertices of each shortcut that was added, from the bottom up.
    pub(super) fn new(
        hierarchy: &Hierarchy,
        reordered: &ReorderedGraph,
        paths: &[[u32; 3]],
    ) -> Self {
        let edge = |(u, v, length)| Some(hierarchy.arc(u, v).filter(|arc| arc.1 == length)?.0);
        let edges: Vec<_> = reordered.edges().map(edge).collect();
        // A later shortcut may have been shorter, and then this one counts for nothing.
        let triangle = |&[u, middle, w]: &[u32; 3]| {
            let (first, second) = (hierarchy.arc(u, middle)?, hierarchy.arc(middle, w)?);
            let (whole, _) = hierarchy.arc(u, w).filter(|arc| arc.1 == first.1 + second.1)?;
            Some(Triangle { whole, halves: [first.0, second.0], middle })
        };
        let triangles: Vec<_> = paths.par_iter().with_min_len(1024).filter_map(triangle).collect();
        let mut multiples = vec![0.0; hierarchy.first_upward_arc() + hierarchy.up().arcs()];
        edges.iter().flatten().for_each(|&arc| multiples[arc] = 1.0);
        for &Triangle { whole, halves: [first, second], .. } in &triangles {
            multiples[whole] += multiples[first] * multiples[second];
        }
        Self { multiples, triangles, edges }
    }
}

impl Hierarchy {
    /// The number of the first arc of [`Self::up`].
    pub fn first_upward_arc(&self) -> usize {
        self.up_and_down[1..].iter().map(|down| down.arcs()).sum()
    }

    /// The number and the length of the arc from vertex `u` to vertex `v`.
    fn arc(&self, u: u32, v: u32) -> Option<(usize, i64)> {
        let [from, to] = [u, v].map(|end| self.positions.new_numbers()[end as usize]);
        let (arcs, first) =
            if from > to { (self.up(), self.first_upward_arc()) } else { (self.down(), 0) };
        let (lower, higher) = (from.max(to), from.min(to));
        let index = arcs.neighbours(lower).iter().position(|&end| end == higher)?;
        let arc = arcs.span(lower).start + index;
        Some((first + arc, arcs.weights()?[arc]))
    }
}
