//! Upper bounds on the distances from each vertex to the open targets. The bounds for targets are
//! the same, on the reversed arcs.
//!
//! Between strong components, bounds pass against the arcs, as in ExactSumSweep (Borassi et al.,
//! 2015): a path goes by its component's pivot, and leaves by the arc with the greatest bound. That
//! is loose for the many vertices that lead into the largest component. So their targets are split:
//! a search from the largest component bounds those that it reaches, and the pass only the others.

use std::cmp::Reverse;

use crate::graph::{Adjacency, Components, Graph};
use crate::paths::sequential::{Dijkstra, UNREACHED};

pub struct UpperBounds<'a> {
    arcs: &'a Adjacency,
    /// The vertices whose bound is above the longest distance so far, ascending.
    pub open: Vec<u32>,
    upper: Vec<u64>,
    /// The bounds for only those targets that the largest component does not reach.
    elsewhere: Vec<u64>,
    /// The number of the largest component, and whether it reaches each vertex.
    largest: u32,
    is_downstream: Vec<bool>,
    /// The vertices outside it, by component, each after all that it has arcs to.
    downstream_first: Vec<u32>,
    /// Their distances from and to their component's pivot, its vertex of greatest degree.
    from_pivot: Vec<u64>,
    to_pivot: Vec<u64>,
}

impl<'a> UpperBounds<'a> {
    /// The bounds for sources, and in a directed graph those for targets.
    pub fn for_each_end(graph: &'a Graph, components: &Components, largest: &[u32]) -> Vec<Self> {
        let (n, of) = (graph.vertices(), |v: u32| components.of[v as usize]);
        let largest = largest.first().map_or(0, |&v| of(v));
        let mut others: Vec<u32> = (0..n as u32).filter(|&v| of(v) != largest).collect();
        others.sort_by_key(|&v| (Reverse(of(v)), Reverse(graph.outgoing().degree(v))));
        let small = others.chunk_by(|&a, &b| of(a) == of(b));
        let pivots: Vec<u32> = small.map(|members| members[0]).collect();

        let directions = &[graph.outgoing(), graph.incoming()][..1 + graph.is_directed() as usize];
        let within = |arcs: &&Adjacency| {
            let (mut search, mut distances) = (Dijkstra::new(n), vec![0; n]);
            if pivots.len() < others.len() {
                let inner = arcs.filtered(|u, v, _| of(u) == of(v) && of(u) != largest);
                let has_arcs = pivots.iter().copied().filter(|&v| inner.degree(v) > 0);
                search.run(&inner, &has_arcs.collect::<Vec<_>>());
            }
            for &v in search.settled() {
                distances[v as usize] = search.distances()[v as usize];
            }
            distances
        };
        let rows: Vec<_> = directions.iter().map(within).collect();

        let bounds = |(end, &arcs): (usize, &&'a Adjacency)| {
            let mut downstream_first = others.clone();
            if end == 1 {
                downstream_first.reverse();
            }
            let mut is_downstream: Vec<bool> = (0..n as u32).map(|v| of(v) == largest).collect();
            let against = directions[directions.len() - 1 - end];
            for members in downstream_first.chunk_by(|&a, &b| of(a) == of(b)).rev() {
                let mut tails = members.iter().flat_map(|&v| against.neighbours(v));
                let is_reached = tails.any(|&u| is_downstream[u as usize]);
                members.iter().for_each(|&v| is_downstream[v as usize] = is_reached);
            }
            let mut bounds = Self {
                arcs,
                open: (0..n as u32).collect(),
                upper: vec![u64::MAX; n],
                elsewhere: vec![0; n],
                largest,
                is_downstream,
                downstream_first,
                from_pivot: rows[end].clone(),
                to_pivot: rows[rows.len() - 1 - end].clone(),
            };
            bounds.pass_upstream(&components.of);
            bounds
        };
        directions.iter().enumerate().map(bounds).collect()
    }

    pub fn of(&self, v: u32) -> u64 {
        self.upper[v as usize]
    }

    /// Closes the vertices that cannot beat the `longest` distance so far.
    pub fn close(&mut self, longest: u64) {
        self.open.retain(|&v| self.upper[v as usize] > longest);
    }

    /// Bounds the open vertices by their distances `to` a `pivot` that has every open target that
    /// it reaches within `reach`. `of` gives each vertex's component.
    pub fn bound_by(&mut self, pivot: u32, to: &[u64], reach: u64, of: &[u32]) {
        let home = of[pivot as usize];
        for v in self.open.iter().map(|&v| v as usize).filter(|&v| to[v] != UNREACHED) {
            let through = to[v].saturating_add(reach);
            if of[v] == home {
                self.upper[v] = self.upper[v].min(through);
            } else if home == self.largest {
                self.upper[v] = self.upper[v].min(through.max(self.elsewhere[v]));
            }
        }
    }

    /// Passes the bounds against the arcs between strong components.
    pub fn pass_upstream(&mut self, of: &[u32]) {
        for members in self.downstream_first.chunk_by(|&a, &b| of[a as usize] == of[b as usize]) {
            // The two bounds for the component's pivot.
            let (mut upper, mut elsewhere) = (0, 0);
            for &u in members {
                let within = self.from_pivot[u as usize];
                (upper, elsewhere) = (upper.max(within), elsewhere.max(within));
                for (v, length) in self.arcs.weighted(u) {
                    let (v, exit) = (v as usize, within.saturating_add(length as u64));
                    if of[v] != of[u as usize] {
                        upper = upper.max(exit.saturating_add(self.upper[v]));
                        if !self.is_downstream[v] {
                            elsewhere = elsewhere.max(exit.saturating_add(self.elsewhere[v]));
                        }
                    }
                }
            }
            for v in members.iter().map(|&v| v as usize) {
                self.upper[v] = self.upper[v].min(self.to_pivot[v].saturating_add(upper));
                self.elsewhere[v] = self.upper[v].min(self.to_pivot[v].saturating_add(elsewhere));
            }
        }
    }
}
