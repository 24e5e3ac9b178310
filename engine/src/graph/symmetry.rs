//! Graph automorphisms that let a few sources stand for all.
//!
//! An automorphism, or *symmetry*, is a permutation that maps edges to edges of the same weight and
//! direction. A vertex and its image then have the same distances. When all its cycles (its
//! *orbits*) have length g, one source per orbit suffices: n/g searches in place of n.
//!
//! Two kinds are tried: the shift v → (v + n/g) mod n, and, where the labels are the points `x,y`
//! of a rectangle, its rotation by 180° (g = 2) or 90° (g = 4). A wrong guess usually fails at its
//! first edge, so trying every divisor of n costs about one pass over the graph.

use std::str::FromStr;

use crate::graph::lattice::Lattice;
use crate::graph::{Adjacency, Graph};
use crate::{Error, Result};

/// Which symmetry to use.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Symmetry {
    /// The largest that can be found.
    #[default]
    Auto,
    /// None: search from every vertex.
    None,
    /// The one of this order. It is verified.
    Order(usize),
}

impl FromStr for Symmetry {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        match (text, text.parse()) {
            ("auto", _) => Ok(Self::Auto),
            ("none", _) => Ok(Self::None),
            (_, Ok(order @ 1..)) => Ok(Self::Order(order)),
            _ => Err(Error::Usage("use auto, none or a whole number from 1".into())),
        }
    }
}

/// The cycles of a verified symmetry.
#[derive(Clone, Debug)]
pub struct Orbits {
    n: usize,
    order: usize,
    /// n/g.
    step: usize,
    /// For a grid's rotation, the image of each vertex. Without it, v maps to (v + n/g) mod n.
    turned: Option<Vec<u32>>,
}

impl Orbits {
    /// Finds or verifies what `wanted` asks for.
    pub fn new(graph: &Graph, wanted: Symmetry) -> Result<Self> {
        let n = graph.vertices();
        let orders = match wanted {
            Symmetry::None | Symmetry::Order(1) => {
                return Ok(Self { n, order: 1, step: n, turned: None });
            }
            Symmetry::Auto => divisors(n),
            Symmetry::Order(order) if order != 0 && n.is_multiple_of(order) => vec![order],
            Symmetry::Order(order) => {
                return Err(Error::Usage(format!(
                    "a symmetry of {order} does not divide {n} vertices; use --symmetry auto"
                )));
            }
        };
        // Points that fill no rectangle are names like any others.
        let grid = Lattice::of(graph).ok().flatten();
        let mut first_breach = None;
        for order in orders {
            let turned = grid.as_ref().and_then(|(lattice, cells)| turn(*lattice, cells, order));
            for turned in turned.into_iter().map(Some).chain([None]) {
                let orbits = Self { n, order, step: n / order, turned };
                let Some(ends) = orbits.breach(graph) else { return Ok(orbits) };
                first_breach.get_or_insert((order, ends, ends.map(|v| orbits.image(v))));
            }
        }
        let Some((order, ends, images)) = first_breach else {
            return Self::new(graph, Symmetry::None);
        };
        let name = |v| graph.labels().get(v).to_string().escape_debug().to_string();
        let ([from, to], [left, right]) = (ends.map(name), images.map(name));
        Err(Error::Input(format!(
            "there is no symmetry of {order}: the edge {from} {to} has no like edge \
             {left} {right}; use --symmetry auto"
        )))
    }

    /// An edge whose image is missing or has another weight.
    fn breach(&self, graph: &Graph) -> Option<[u32; 2]> {
        let arcs = graph.outgoing();
        let weight = |arc: usize| arcs.weights().map(|weights| weights[arc]);
        // From the end, where a shift wraps round: that is where a lattice breaks it.
        (0..if self.order > 1 { self.n as u32 } else { 0 })
            .rev()
            .filter(|&u| !self.shifts_row(arcs, u))
            .find_map(|u| {
                let image = self.image(u);
                let broken = arcs.span(u).find(|&arc| {
                    let found =
                        arcs.neighbours(image).binary_search(&self.image(arcs.targets()[arc]));
                    !found.is_ok_and(|at| weight(arcs.span(image).start + at) == weight(arc))
                });
                broken.map(|arc| [u, arcs.targets()[arc]])
            })
    }

    /// Whether this is a shift, and takes row `u` to its image's row. It keeps a row sorted, except
    /// that the targets which wrap round come first, so this needs no search.
    #[inline]
    fn shifts_row(&self, arcs: &Adjacency, u: u32) -> bool {
        let (from, to) = (arcs.span(u), arcs.span(self.image(u)));
        let (row, images) = (&arcs.targets()[from.clone()], &arcs.targets()[to.clone()]);
        let wrapped = row.iter().filter(|&&v| self.image(v) < v).count();
        let is_kept = |(at, &v): (usize, &u32)| {
            let moved = (at + wrapped).min((at + wrapped).wrapping_sub(row.len()));
            images[moved] == self.image(v)
                && arcs.weights().is_none_or(|all| all[from.start + at] == all[to.start + moved])
        };
        self.turned.is_none() && row.len() == images.len() && row.iter().enumerate().all(is_kept)
    }

    /// The length of every cycle.
    pub fn order(&self) -> usize {
        self.order
    }

    /// The next vertex in `v`'s cycle.
    #[inline]
    pub fn image(&self, v: u32) -> u32 {
        if let Some(images) = &self.turned {
            return images[v as usize];
        }
        let shifted = v as usize + self.step;
        shifted.min(shifted.wrapping_sub(self.n)) as u32
    }

    /// `v`, then the rest of its cycle.
    fn cycle(&self, v: u32) -> impl Iterator<Item = u32> + Clone {
        std::iter::successors(Some(v), |&v| Some(self.image(v))).take(self.order)
    }

    /// The first vertex of each cycle, ascending.
    pub fn sources(&self) -> Vec<u32> {
        let is_first = |&v: &u32| self.turned.is_none() || self.cycle(v).all(|u| u >= v);
        (0..self.n as u32).filter(is_first).take(self.step).collect()
    }

    /// Gives each vertex the sum of `values` over its cycle. That turns what the sources
    /// contribute to a score into what all vertices do.
    pub fn complete<T: Copy>(&self, values: &mut [T], add: impl Fn(T, T) -> T) {
        for source in self.sources() {
            let cycle = self.cycle(source);
            let sum = cycle.clone().map(|v| values[v as usize]).reduce(&add);
            cycle.for_each(|v| values[v as usize] = sum.expect("a cycle is not empty"));
        }
    }
}

/// The divisors of `n`, descending.
pub(crate) fn divisors(n: usize) -> Vec<usize> {
    let small = (1..=n.isqrt()).filter(|&step| n.is_multiple_of(step));
    let mut all: Vec<_> = small.clone().map(|step| n / step).chain(small.rev()).collect();
    all.dedup();
    all
}

/// The image of each vertex under the lattice's turn of this `order`, if it has one.
fn turn(lattice: Lattice, cells: &[u32], order: usize) -> Option<Vec<u32>> {
    (order > 1 && lattice.can_turn(order)).then(|| {
        let mut vertex_at = vec![0; cells.len()];
        (0..).zip(cells).for_each(|(v, &cell)| vertex_at[cell as usize] = v);
        cells.iter().map(|&cell| vertex_at[lattice.turn(cell, order) as usize]).collect()
    })
}
