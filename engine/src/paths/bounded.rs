//! Dijkstra's algorithm, bounded by a radius or by its caller.
//!
//! A search costs what it reaches, however large the graph is: the arrays are kept from one search
//! to the next, and only the entries that were touched are cleared.

use std::ops::ControlFlow;

use super::heap::{Heap, HeapKey};
use super::sequential::UNREACHED;
use crate::graph::Adjacency;

/// About the time that a search takes per vertex that it settles, on a road network.
pub const SECONDS_PER_VERTEX: f64 = 50e-9;

/// Whether searches from so many `sources`, which each settle so many `vertices` of `n`, take less
/// time than a [`MultiSource`](super::multi_source::MultiSource) needs for their full rows of `width`.
pub fn beats_full_rows(vertices: f64, sources: usize, width: usize, n: usize) -> bool {
    // In units of one settled vertex: a contraction, and per source a lane of PHAST and its row.
    let (set_up, per_source) = (30.0 * n as f64, n as f64 / 32.0 + width as f64 / 12.0);
    sources as f64 * (vertices - per_source) < set_up
}

/// The state of bounded searches on one thread: 8 bytes per vertex, and what a search reaches.
pub struct BoundedDijkstra {
    distances: Vec<u64>,
    /// The vertices whose distance is not [`UNREACHED`].
    touched: Vec<u32>,
    heap: Heap,
    /// Whether each vertex's arcs come shortest first, so that the first too long one ends its turn.
    pub arcs_ascend: bool,
}

impl BoundedDijkstra {
    /// For graphs of `n` vertices.
    pub fn new(n: usize) -> Self {
        Self {
            distances: vec![UNREACHED; n],
            touched: Vec::new(),
            heap: Heap::new(),
            arcs_ascend: false,
        }
    }

    /// The distance of `v` from the nearest source since the last [`Self::search`] began. It is
    /// final for a vertex that has been visited.
    pub fn distance(&self, v: u32) -> u64 {
        self.distances[v as usize]
    }

    /// [`Self::distance`] for every vertex.
    pub fn distances(&self) -> &[u64] {
        &self.distances
    }

    /// Starts afresh. Visits the vertices within `radius` of any of `sources` with their distances,
    /// nearest first, until `visit` breaks. The radius is inclusive.
    #[inline]
    pub fn search(
        &mut self,
        arcs: &Adjacency,
        sources: &[u32],
        radius: u64,
        visit: impl FnMut(u32, u64) -> ControlFlow<()>,
    ) {
        self.touched.drain(..).for_each(|v| self.distances[v as usize] = UNREACHED);
        sources.iter().for_each(|&source| self.relax(source, 0));
        self.settle(arcs, radius, visit);
    }

    /// Adds a source to those so far. Visits the vertices within `radius` that it brings nearer.
    pub fn add_source(
        &mut self,
        arcs: &Adjacency,
        source: u32,
        radius: u64,
        mut visit: impl FnMut(u32, u64),
    ) {
        self.label(source, 0);
        self.settle(arcs, radius, |v, distance| {
            visit(v, distance);
            ControlFlow::Continue(())
        });
    }

    /// The vertices within `radius` of `source` with their distances, nearest first.
    pub fn ball(&mut self, arcs: &Adjacency, source: u32, radius: u64) -> Vec<(u32, u64)> {
        let mut ball = Vec::new();
        self.search(arcs, &[source], radius, |v, distance| {
            ball.push((v, distance));
            ControlFlow::Continue(())
        });
        ball
    }

    #[inline(always)]
    fn relax(&mut self, v: u32, distance: u64) {
        if distance < self.distances[v as usize] {
            self.label(v, distance);
        }
    }

    #[inline(always)]
    fn label(&mut self, v: u32, distance: u64) {
        if std::mem::replace(&mut self.distances[v as usize], distance) == UNREACHED {
            self.touched.push(v);
        }
        self.heap.push(HeapKey::new(distance, v));
    }

    #[inline(always)]
    fn settle(
        &mut self,
        arcs: &Adjacency,
        radius: u64,
        mut visit: impl FnMut(u32, u64) -> ControlFlow<()>,
    ) {
        while let Some(key) = self.heap.pop() {
            let (distance, u) = (key.distance(), key.vertex());
            if distance > self.distances[u as usize] {
                continue;
            }
            if visit(u, distance).is_break() {
                return self.heap.clear();
            }
            for (v, length) in arcs.weighted(u) {
                if distance + length as u64 <= radius {
                    self.relax(v, distance + length as u64);
                } else if self.arcs_ascend {
                    break;
                }
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::graph::generate::generate;
    use crate::paths::sequential;

    #[test]
    fn a_search_that_was_cut_short_leaves_no_trace_in_the_next() {
        let graph = generate("gen:grid,w=12,h=9,max-weight=9", 1).unwrap();
        let (arcs, mut search) = (graph.outgoing(), BoundedDijkstra::new(graph.vertices()));
        for source in 0..graph.vertices() as u32 {
            search.search(arcs, &[0, 50], u64::MAX, |_, distance| {
                if distance > 9 { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
            });
            let mut within: Vec<_> =
                (0..).zip(sequential::distances(arcs, source)).filter(|it| it.1 <= 14).collect();
            within.sort_by_key(|&(v, distance)| (distance, v));
            assert_eq!(search.ball(arcs, source, 14), within);
        }
    }
}
