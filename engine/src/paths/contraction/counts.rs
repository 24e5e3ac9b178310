//! The paths that each arc of a hierarchy stands for.

use rayon::prelude::*;

use super::Hierarchy;
use crate::paths::reordered::ReorderedGraph;

/// Some of the paths of arc `whole` are those of two other arcs, which meet in `middle`.
#[derive(Clone, Copy, Debug)]
pub struct Triangle {
    pub whole: usize,
    pub halves: [usize; 2],
    /// Under the layout's numbers.
    pub middle: u32,
}

/// Arcs are numbered through [`Hierarchy::down`], and then through [`Hierarchy::up`] if that differs.
#[derive(Clone, Debug, Default)]
pub struct Counts {
    /// How many paths each arc stands for.
    pub multiples: Vec<f64>,
    /// How shortcuts are made up, from the bottom up.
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
        let (slope, first) =
            if from > to { (self.up(), self.first_upward_arc()) } else { (self.down(), 0) };
        let (lower, higher) = (from.max(to), from.min(to));
        let index = slope.neighbours(lower).iter().position(|&end| end == higher)?;
        let arc = slope.span(lower).start + index;
        Some((first + arc, slope.weights()?[arc]))
    }
}
