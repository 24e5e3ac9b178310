//! Vertex reordering: permutations of the ids, and a BFS clustering that gives nearby vertices
//! nearby ids.

use rayon::prelude::*;

use super::adjacency::bands;
use super::sorter::prefix_sums;
use super::{Adjacency, Graph};

const ABSENT: u32 = u32::MAX;

/// New numbers for some or all of the vertices.
#[derive(Clone, Debug)]
pub struct Permutation {
    old: Vec<u32>,
    new: Vec<u32>,
    /// The boundaries of ranges of new numbers that no arc leaves, from 0 to the number of
    /// vertices.
    component_starts: Vec<u32>,
}

impl Permutation {
    /// Gives number `i` to vertex `old[i]` of a graph with `n` vertices.
    pub fn from_old(old: Vec<u32>, n: usize) -> Self {
        let mut new = vec![ABSENT; n];
        old.iter().enumerate().for_each(|(i, &v)| new[v as usize] = i as u32);
        Self { component_starts: vec![0, old.len() as u32], old, new }
    }

    /// Numbers the vertices so that each run of `size` is a compact ball, as far as the graph
    /// allows. Each weakly connected component gets consecutive numbers.
    ///
    /// Nearby sources reach any vertex at about the same time, which is what lets a
    /// batch of them share one search. Neighbours also land near each other in memory.
    pub fn locality_order(graph: &Graph, size: usize) -> Self {
        let both = [graph.outgoing(), graph.incoming()];
        Self::locality_order_over(if graph.is_directed() { &both } else { &both[..1] }, size)
    }

    /// [`Self::locality_order`], for balls that grow over the arcs of all `directions`.
    pub fn locality_order_over(directions: &[&Adjacency], size: usize) -> Self {
        let n = directions[0].vertices();
        let mut order =
            Self { old: Vec::with_capacity(n), new: vec![ABSENT; n], component_starts: Vec::new() };
        // Numbered vertices that may still have a neighbour without a number, with how many of
        // their neighbours have been looked at. The newest is on top, so balls lie side by side.
        let mut rim: Vec<(u32, u32)> = Vec::new();
        let mut ball = std::collections::VecDeque::new();
        let mut root = 0;
        while order.old.len() < n {
            let Some((v, looked)) = ball.pop_front().or_else(|| rim.pop()) else {
                root = (root..n)
                    .find(|&v| order.new[v] == ABSENT)
                    .expect("a vertex has no number yet");
                order.component_starts.push(order.old.len() as u32);
                order.append(root as u32);
                ball.push_back((root as u32, 0));
                continue;
            };
            let neighbours = directions.iter().flat_map(|arcs| arcs.neighbours(v));
            for (i, &u) in neighbours.enumerate().skip(looked as usize) {
                if order.new[u as usize] == ABSENT {
                    order.append(u);
                    ball.push_back((u, 0));
                    if order.old.len().is_multiple_of(size) {
                        rim.extend(ball.drain(..).rev());
                        rim.push((v, i as u32 + 1));
                        break;
                    }
                }
            }
        }
        order.component_starts.push(n as u32);
        order
    }

    /// Sorts each run of `size` by degree, within its components. The end of a loop over each
    /// vertex's arcs is then a predictable branch.
    pub fn sort_runs(&mut self, size: usize, arcs: &Adjacency) {
        for component in self.component_starts.windows(2) {
            let (mut start, end) = (component[0] as usize, component[1] as usize);
            while start < end {
                let run = start..end.min((start + 1).next_multiple_of(size));
                start = run.end;
                self.old[run].sort_by_key(|&v| arcs.degree(v));
            }
        }
        (0..).zip(&self.old).for_each(|(number, &v)| self.new[v as usize] = number);
    }

    /// `csr` under the new numbers, without the vertices that are left out. Each adjacency list
    /// keeps its old sequence.
    pub fn apply(&self, csr: &Adjacency) -> Adjacency {
        let kept =
            |v: u32| csr.weighted(v).filter_map(|(u, weight)| Some((self.new_number(u)?, weight)));
        let whole = self.old().len() == csr.vertices();
        let offsets = prefix_sums(
            self.old().iter().map(|&v| if whole { csr.degree(v) } else { kept(v).count() }),
        );
        let arcs = offsets[self.old().len()];
        let mut targets = vec![0; arcs];
        let mut weights = csr.weights().map(|_| vec![0; arcs]);
        bands(&offsets, &mut targets, weights.as_deref_mut()).into_par_iter().for_each(
            |mut band| {
                let arcs = self.old()[band.rows.clone()].iter().flat_map(|&v| kept(v));
                arcs.enumerate().for_each(|(slot, (u, weight))| band.set(slot, u, weight));
            },
        );
        Adjacency::new(offsets, targets, weights)
    }

    fn append(&mut self, v: u32) {
        self.new[v as usize] = self.old.len() as u32;
        self.old.push(v);
    }

    /// A range of new numbers around `number` that no arc leaves: for [`Self::locality_order`], its
    /// weakly connected component.
    pub fn component_range(&self, number: u32) -> std::ops::Range<usize> {
        let next = self.component_starts.partition_point(|&start| start <= number);
        self.component_starts[next - 1] as usize..self.component_starts[next] as usize
    }

    /// Every [`Self::component_range`], in order.
    pub fn component_ranges(&self) -> impl Iterator<Item = std::ops::Range<usize>> {
        self.component_starts.windows(2).map(|ends| ends[0] as usize..ends[1] as usize)
    }

    /// The least range that holds the components of all `numbers`.
    pub fn component_span(&self, numbers: &[u32]) -> std::ops::Range<usize> {
        let ends = numbers.iter().min().zip(numbers.iter().max());
        ends.map_or(0..0, |(&first, &last)| {
            self.component_range(first).start..self.component_range(last).end
        })
    }

    /// The old number of each vertex, in the new order.
    #[inline]
    pub fn old(&self) -> &[u32] {
        &self.old
    }

    /// The new number of each vertex, in the old order; `u32::MAX` for one that is left out.
    #[inline]
    pub fn new_numbers(&self) -> &[u32] {
        &self.new
    }

    /// The new number of `v`, unless it is left out.
    #[inline]
    pub fn new_number(&self, v: u32) -> Option<u32> {
        Some(self.new[v as usize]).filter(|&number| number != ABSENT)
    }
}
