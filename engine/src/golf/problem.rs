//! An instance of the order/degree problem: its constraints, and the Moore bound on its score.

use serde::Serialize;

use super::Score;
use super::voltage_graph::Vertex;
use crate::graph::lattice::Lattice;
use crate::graph::symmetry::divisors;
use crate::graph::{EdgeList, Graph, MAX_VERTICES};
use crate::{Error, Result};

/// The constraints. On a grid, a vertex's number is its cell.
#[derive(Clone, Copy, Debug, Serialize)]
pub(super) struct Instance {
    pub order: usize,
    /// The greatest degree; below the order.
    pub degree: usize,
    /// The points, and the greatest length of an edge.
    pub grid: Option<(Lattice, usize)>,
}

impl Instance {
    /// Rejects constraints that allow no connected graph.
    pub fn new(order: usize, degree: usize, grid: Option<(Lattice, usize)>) -> Result<Self> {
        let least = order.saturating_sub(1).min(2);
        if !(2..=MAX_VERTICES).contains(&order) {
            return Err(Error::Usage(format!(
                "the order is {order}; use from 2 to {MAX_VERTICES} vertices"
            )));
        }
        if degree < least {
            return Err(Error::Usage(format!(
                "no graph of order {order} and degree {degree} is connected; raise --degree to {least}"
            )));
        }
        if matches!(grid, Some((_, 0))) {
            let cause = "no grid graph of length 0 is connected; raise --length to 1";
            return Err(Error::Usage(cause.into()));
        }
        let grid = grid.map(|(it, length)| (it, length.min(it.width + it.height - 2)));
        Ok(Self { order, degree: degree.min(order - 1), grid })
    }

    /// The orders of the symmetries that a graph can have, descending.
    pub fn symmetries(&self) -> Vec<usize> {
        let fits = |&g: &usize| self.grid.is_none_or(|(lattice, _)| lattice.can_turn(g));
        divisors(self.order).into_iter().filter(fits).collect()
    }

    /// Rejects a symmetry that is not among [`Self::symmetries`].
    pub fn require_symmetry(&self, g: usize) -> Result<()> {
        let (all, order) = (self.symmetries(), self.order);
        if all.contains(&g) {
            return Ok(());
        }
        let cause = match self.grid {
            Some((Lattice { width, height }, _)) if order.is_multiple_of(g) => {
                format!("a {width} × {height} grid has no rotation of order {g}")
            }
            _ => format!("a symmetry of {g} does not divide {order} vertices"),
        };
        let nearest = all.iter().min_by_key(|other| other.abs_diff(g)).unwrap_or(&1);
        Err(Error::Usage(format!("{cause}; use --symmetry {nearest} or auto")))
    }

    /// The memory of one voltage graph with a symmetry of `g`.
    pub fn bytes(&self, g: usize) -> u64 {
        ((self.order / g) as u64 * self.degree as u64).saturating_mul(size_of::<Vertex>() as u64)
    }

    /// The least diameter and distance sum. At most d(d − 1)^(k − 1) vertices lie k hops from any
    /// one (Moore's bound). On a grid, those within k hops also lie within k lengths.
    pub fn bound(&self) -> Score {
        let (mut bound, n) = (Score::default(), self.order);
        let mut add = |source: u32, copies: usize| {
            let (mut hops, mut reached, mut tree, mut shell) = (0, 1, 1usize, self.degree);
            while reached < n {
                bound.distance_sum += (n - reached) as u128 * copies as u128;
                hops += 1;
                (tree, shell) = (n.min(tree + shell), n.min(shell * (self.degree - 1)));
                let near = self.grid.map(|(it, length)| it.ball(source, hops as usize * length));
                reached = tree.min(near.unwrap_or(n));
            }
            bound.diameter = bound.diameter.max(hops);
        };
        match self.grid {
            None => add(0, n),
            Some((lattice, _)) => {
                // A point stands for its mirror images.
                let half = |side: usize| {
                    (0..side.div_ceil(2))
                        .map(move |at| (at, if 2 * at + 1 == side { 1 } else { 2 }))
                };
                for (x, across) in half(lattice.width) {
                    half(lattice.height).for_each(|(y, up)| add(lattice.cell([x, y]), across * up));
                }
            }
        }
        bound
    }

    /// The mean that a `score`'s sum stands for.
    pub fn aspl(&self, score: Score) -> f64 {
        score.distance_sum as f64 / (self.order as f64 * (self.order - 1) as f64)
    }

    /// The graph with these edges, labelled as in Graph Golf's files.
    pub fn graph(&self, edges: Vec<[u32; 2]>) -> Result<Graph> {
        let mut list = EdgeList::numbered(self.order, edges);
        if let Some((lattice, _)) = self.grid {
            list.labels = lattice.labels();
        }
        Ok(list.build()?.0)
    }
}
