//! Searches that stop at a radius.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use crate::graph::Adjacency;
use crate::paths::sequential::UNREACHED;

/// Dijkstra's method, up to a radius.
pub struct BoundedDijkstra {
    distances: Vec<u64>,
    heap: BinaryHeap<Reverse<u128>>,
}

impl BoundedDijkstra {
    /// For graphs of `n` vertices.
    pub fn new(n: usize) -> Self {
        Self { distances: vec![UNREACHED; n], heap: BinaryHeap::new() }
    }

    /// The distance of `v` from the nearest source so far.
    pub fn distance(&self, v: u32) -> u64 {
        self.distances[v as usize]
    }

    /// Adds a source. Visits the vertices within `radius` that it brings nearer, nearest first.
    pub fn add_source(
        &mut self,
        arcs: &Adjacency,
        source: u32,
        radius: u64,
        mut visit: impl FnMut(u32, u64),
    ) {
        self.distances[source as usize] = 0;
        self.heap.push(Reverse(source.into()));
        while let Some(Reverse(entry)) = self.heap.pop() {
            let (distance, u) = ((entry >> 64) as u64, entry as u32);
            if distance == self.distances[u as usize] {
                visit(u, distance);
                for (v, length) in arcs.weighted(u) {
                    let through = distance + length as u64;
                    if through <= radius && through < self.distances[v as usize] {
                        self.distances[v as usize] = through;
                        self.heap.push(Reverse(u128::from(through) << 64 | u128::from(v)));
                    }
                }
            }
        }
    }

    /// The vertices within `radius` of `source` with their distances, nearest first. It leaves no
    /// trace, so it costs only what it reaches.
    pub fn ball(&mut self, arcs: &Adjacency, source: u32, radius: u64) -> Vec<(u32, u64)> {
        let mut ball = Vec::new();
        self.add_source(arcs, source, radius, |v, distance| ball.push((v, distance)));
        ball.iter().for_each(|&(v, _)| self.distances[v as usize] = UNREACHED);
        ball
    }
}
