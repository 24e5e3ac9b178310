//! Serial single-source shortest paths: BFS, and Dijkstra's algorithm on a binary heap.
//!
//! Both keep their arrays from one search to the next and clear only what they touched, so a search
//! costs what it reaches: O(n + m) by hops, and O(m log n) by lengths.

use super::heap::{Heap, HeapKey};
use crate::graph::{Adjacency, Graph};
use crate::util::random::Random;

/// The distance of a vertex that no path leads to.
pub const UNREACHED: u64 = u64::MAX;

/// Breadth-first search. Takes 5 bytes per vertex.
pub struct Bfs {
    seen: Vec<bool>,
    /// One slot longer than the graph: every neighbour is written, and only new ones stay.
    queue: Vec<u32>,
}

impl Bfs {
    /// For graphs of `n` vertices.
    pub fn new(n: usize) -> Self {
        Self { seen: vec![false; n], queue: vec![0; n + 1] }
    }

    /// Calls `visit` with each number of hops from `source`, and the vertices that lie there.
    #[inline]
    pub fn run(&mut self, arcs: &Adjacency, source: u32, mut visit: impl FnMut(usize, &[u32])) {
        let (seen, queue) = (&mut self.seen[..], &mut self.queue[..]);
        (seen[source as usize], queue[0]) = (true, source);
        let (mut level, mut hops) = (0..1, 0);
        while !level.is_empty() {
            visit(hops, &queue[level.clone()]);
            let mut len = level.end;
            for head in level.clone() {
                if len == seen.len() {
                    break;
                }
                for &v in arcs.neighbours(queue[head]) {
                    queue[len] = v;
                    len += usize::from(!std::mem::replace(&mut seen[v as usize], true));
                }
            }
            (level, hops) = (level.end..len, hops + 1);
        }
        if level.end > seen.len() / 32 {
            seen.fill(false);
        } else {
            queue[..level.end].iter().for_each(|&v| seen[v as usize] = false);
        }
    }
}

/// Dijkstra's algorithm. Takes 12 bytes per vertex, and its heap.
pub struct Dijkstra {
    distances: Vec<u64>,
    settled: Vec<u32>,
    heap: Heap,
}

impl Dijkstra {
    /// For graphs of `n` vertices.
    pub fn new(n: usize) -> Self {
        Self { distances: vec![UNREACHED; n], settled: Vec::new(), heap: Heap::new() }
    }

    /// Finds each vertex's distance from the nearest of `sources`.
    pub fn run(&mut self, arcs: &Adjacency, sources: &[u32]) {
        let Self { distances, settled, heap } = self;
        settled.drain(..).for_each(|v| distances[v as usize] = UNREACHED);
        for &source in sources {
            if std::mem::replace(&mut distances[source as usize], 0) != 0 {
                heap.push(HeapKey::new(0, source));
            }
        }
        while let Some(key) = heap.pop() {
            let (distance, u) = (key.distance(), key.vertex());
            if distance > distances[u as usize] {
                continue;
            }
            settled.push(u);
            for (v, weight) in arcs.weighted(u) {
                let through = distance + weight as u64;
                if through < distances[v as usize] {
                    distances[v as usize] = through;
                    heap.push(HeapKey::new(through, v));
                }
            }
        }
    }

    /// The distances that the last run found.
    pub fn distances(&self) -> &[u64] {
        &self.distances
    }

    /// The vertices that it reached, nearest first.
    pub fn settled(&self) -> &[u32] {
        &self.settled
    }
}

/// How many serial searches a check can afford in a few seconds.
pub fn affordable(graph: &Graph) -> usize {
    const STEPS: usize = 100_000_000;
    (STEPS / (graph.vertices() + graph.outgoing().arcs()).max(1)).max(8)
}

/// The sources that a check can afford: all of them, or a seeded sample.
pub fn affordable_sources(graph: &Graph, seed: u64) -> Vec<u32> {
    Random::new(seed, 0).sample(graph.vertices(), affordable(graph))
}

/// Each vertex's distance from `source`: hops in an unweighted graph, else lengths.
pub fn distances(arcs: &Adjacency, source: u32) -> Vec<u64> {
    if arcs.weights().is_some() {
        let mut search = Dijkstra::new(arcs.vertices());
        search.run(arcs, &[source]);
        return search.distances;
    }
    hops(arcs, source)
}

/// Each vertex's hops from `source`, whatever the weights.
pub fn hops(arcs: &Adjacency, source: u32) -> Vec<u64> {
    let mut distances = vec![UNREACHED; arcs.vertices()];
    Bfs::new(arcs.vertices()).run(arcs, source, |hops, level| {
        level.iter().for_each(|&v| distances[v as usize] = hops as u64);
    });
    distances
}
