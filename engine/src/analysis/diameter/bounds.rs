//! Bounds on eccentricities, from the searches of a few pivots.
//!
//! A search from and to x bounds every v of its strong component (Takes and Kosters, 2011):
//!
//! ```text
//! max(d(v, x), ecc(x) − d(x, v))  ≤  ecc(v)  ≤  d(v, x) + ecc(x)
//! ```
//!
//! A vertex is *open* as a source, or as a target, while a pair with that end could still be longer
//! than the longest so far. Only pairs with two open ends matter. So ecc(x) in the upper bound
//! ranges over the open targets alone, and falls as they close, as in iFUB and DiFUB (Crescenzi et
//! al., 2013). The diameter is settled when no source is open, or no target.
//!
//! Memory is a few rows of distances.

use std::cmp::Reverse;

use super::upper::UpperBounds;
use crate::graph::{Components, Graph};
use crate::paths::bfs;
use crate::paths::sequential::UNREACHED;

/// The central searches that are kept, to tighten their bounds as more vertices close.
const PIVOTS: usize = 3;

/// An end of a pair.
#[derive(Clone, Copy, PartialEq)]
pub enum End {
    Source,
    Target,
}

/// Why a vertex is searched.
#[derive(PartialEq)]
pub enum Kind {
    /// It is near all others, so it bounds them from above, now and later.
    Central,
    /// It is far from some, so it bounds them from below.
    Peripheral,
}

/// The greatest finite one of the `distances` of some vertices, and the first vertex that has it.
pub fn farthest(distances: &[u64], among: impl Iterator<Item = u32>) -> Option<(u64, u32)> {
    let finite =
        among.map(|v| (distances[v as usize], v)).filter(|&(distance, _)| distance != UNREACHED);
    finite.min_by_key(|&(distance, _)| Reverse(distance))
}

/// The distances from a vertex, and in a directed graph to it.
struct Pivot {
    vertex: u32,
    rows: Vec<Vec<u64>>,
}

/// Lower and upper bounds on the eccentricities, and the best diameter and radius found so far.
pub struct Bounds<'a> {
    graph: &'a Graph,
    components: Components,
    /// The vertices of the largest component, ascending.
    pub largest: Vec<u32>,
    /// A lower bound on each vertex's eccentricity within its component.
    lower: Vec<u64>,
    /// For the sources, and in a directed graph for the targets.
    upper: Vec<UpperBounds<'a>>,
    searched: Vec<bool>,
    pivots: Vec<Pivot>,
    pub searches: usize,
    /// The longest distance so far, and its ends.
    pub diameter: (u64, [u32; 2]),
    /// The least eccentricity so far in the largest component, and its vertex.
    pub radius: (u64, u32),
}

impl<'a> Bounds<'a> {
    pub fn new(graph: &'a Graph) -> Self {
        let (n, components) = (graph.vertices(), Components::new(graph));
        let largest = components.largest();
        Self {
            graph,
            upper: UpperBounds::for_each_end(graph, &components, &largest),
            components,
            largest,
            lower: vec![0; n],
            searched: vec![false; n],
            pivots: Vec::new(),
            searches: 0,
            diameter: (0, [0, 0]),
            radius: (u64::MAX, 0),
        }
    }

    fn at(&self, end: End) -> &UpperBounds<'a> {
        &self.upper[end as usize % self.upper.len()]
    }

    pub fn is_searched(&self, v: u32) -> bool {
        self.searched[v as usize]
    }

    /// The vertices that are open as that `end`, ascending.
    pub fn open(&self, end: End) -> &[u32] {
        &self.at(end).open
    }

    /// The end at which fewer vertices are open, and those.
    pub fn fewest_open(&self) -> (End, &[u32]) {
        let [sources, targets] = [End::Source, End::Target].map(|end| (end, self.open(end)));
        if targets.1.len() < sources.1.len() { targets } else { sources }
    }

    /// The open vertex with the greatest upper bound.
    pub fn loosest(&self, end: End) -> Option<u32> {
        self.open(end).iter().copied().min_by_key(|&v| Reverse(self.at(end).of(v)))
    }

    /// The vertex that could be most central, if it could beat the center so far.
    pub fn open_center(&self) -> Option<u32> {
        let members = self.largest.iter().copied();
        if self.searches == 0 {
            return members.min_by_key(|&v| Reverse(self.graph.outgoing().degree(v)));
        }
        let best = members.map(|v| (self.lower[v as usize], v)).min();
        best.filter(|&best| best < self.radius).map(|(_, v)| v)
    }

    /// A central vertex whose search may bound the loosest source and those near it.
    pub fn middle(&self) -> Option<u32> {
        let (of, v) = (&self.components.of, self.loosest(End::Source)?);
        let fresh = (0..of.len() as u32)
            .filter(|&u| !self.is_searched(u) && of[u as usize] == of[v as usize]);
        fresh.min_by_key(|&u| (self.lower[u as usize], Reverse(self.graph.outgoing().degree(u))))
    }

    /// Searches from and to `x`. Returns the farthest vertex that has not been searched.
    pub fn search(&mut self, x: u32, kind: Kind) -> Option<u32> {
        let (graph, all) = (self.graph, 0..self.graph.vertices() as u32);
        let (from, to) = rayon::join(
            || bfs::distances(graph.outgoing(), graph.incoming(), x),
            || graph.is_directed().then(|| bfs::distances(graph.incoming(), graph.outgoing(), x)),
        );
        let pivot = Pivot { vertex: x, rows: [from].into_iter().chain(to).collect() };
        let (from, to) = (&pivot.rows[0], &pivot.rows[pivot.rows.len() - 1]);
        self.searches += pivot.rows.len();
        self.searched[x as usize] = true;

        // Update the diameter, the lower bounds and the radius.
        let out = farthest(from, all.clone()).map(|(length, v)| (length, [x, v]));
        let back = farthest(to, all.clone()).map(|(length, v)| (length, [v, x]));
        for found in out.into_iter().chain(back) {
            self.diameter = if found.0 > self.diameter.0 { found } else { self.diameter };
        }
        let of = &self.components.of;
        let members = || all.clone().filter(|&v| of[v as usize] == of[x as usize]);
        let (eccentricity, witness) = farthest(from, members()).expect("x reaches itself");
        for v in members().map(|v| v as usize) {
            self.lower[v] = self.lower[v].max(to[v]).max(eccentricity - from[v]);
        }
        if self.largest.binary_search(&x).is_ok() {
            self.radius = self.radius.min((eccentricity, x));
        }

        // Update the upper bounds, from this search and from the kept ones.
        for pivot in [&pivot].into_iter().chain(&self.pivots) {
            for end in 0..self.upper.len() {
                let other = self.upper.len() - 1 - end;
                let targets = self.upper[other].open.iter().copied();
                let reach = farthest(&pivot.rows[end], targets).map_or(0, |(length, _)| length);
                self.upper[end].bound_by(pivot.vertex, &pivot.rows[other], reach, of);
                self.upper[end].close(self.diameter.0);
            }
        }
        if graph.is_directed() && self.largest.binary_search(&x).is_err() {
            for upper in &mut self.upper {
                upper.pass_upstream(of);
                upper.close(self.diameter.0);
            }
        }

        let open = farthest(from, self.open(End::Target).iter().copied()).map(|(_, v)| v);
        if kind == Kind::Central {
            self.pivots.push(pivot);
            self.pivots.sort_by_key(|pivot| self.lower[pivot.vertex as usize]);
            self.pivots.truncate(PIVOTS);
        }
        Some(witness).filter(|&v| !self.is_searched(v)).or(open)
    }
}
