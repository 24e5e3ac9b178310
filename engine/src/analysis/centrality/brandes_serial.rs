//! Brandes's algorithm, one source at a time, by BFS or Dijkstra's algorithm.
//!
//! It takes any graph and path counts of any size, so the other variants fall back on it. The
//! shortest-path DAG is stored as one list of *tight* arcs, u → v with d(u) + length = d(v),
//! grouped by tail. There are no predecessor lists.

use super::dependency::Dependency;
use super::reduced_graph::{Batches, PartialScores, ReducedGraph};
use super::wide_float::{Count, SAFE, WideFloat};
use crate::Result;
use crate::paths::heap::{Heap, HeapKey};
use crate::paths::multi_source::DistanceStats;
use crate::paths::reordered::ReorderedGraph;
use crate::paths::sequential::UNREACHED;
use crate::runtime::job::CancelToken;

/// The estimated bytes of one worker.
pub fn bytes(reordered: &ReorderedGraph) -> u64 {
    (88 * reordered.vertices() + 8 * reordered.outgoing().arcs()) as u64
}

pub struct BrandesSerial<'a> {
    reduced: &'a ReducedGraph,
    distances: Vec<u64>,
    /// The fewest arcs of length zero on a shortest path.
    zeros: Vec<u32>,
    /// The vertices reached, nearest first.
    order: Vec<u32>,
    /// The arcs of the shortest-path DAG, grouped by tail.
    tight: Vec<usize>,
    /// Where the arcs of each vertex of `order` start in `tight`.
    starts: Vec<usize>,
    heap: Heap,
    /// Per vertex: σ, and the backward terms of betweenness and stress.
    narrow: Vec<[f64; 3]>,
    /// The same, for a source whose path counts overflow `f64`.
    wide: Vec<[WideFloat; 3]>,
}

impl<'a> BrandesSerial<'a> {
    pub fn new(reduced: &'a ReducedGraph) -> Self {
        let (n, arcs) = (reduced.reordered.vertices(), reduced.reordered.outgoing().arcs());
        let (order, starts, heap, narrow, wide) = Default::default();
        Self {
            reduced,
            distances: vec![UNREACHED; n],
            zeros: vec![0; n],
            order,
            tight: vec![0; arcs + 1],
            starts,
            heap,
            narrow,
            wide,
        }
    }

    /// Finds the distances from `source`, and its shortest-path DAG.
    fn search(&mut self, source: u32) {
        self.order.drain(..).for_each(|v| self.distances[v as usize] = UNREACHED);
        (self.distances[source as usize], self.zeros[source as usize]) = (0, 0);
        self.starts.clear();
        self.starts.push(0);
        match self.reduced.reordered.outgoing().weights() {
            None => self.search_by_hops(source),
            Some(lengths) => self.search_by_lengths(source, lengths),
        }
    }

    fn search_by_hops(&mut self, source: u32) {
        let Self { reduced, distances, order, tight, starts, .. } = self;
        let (arcs, mut len) = (reduced.reordered.outgoing(), 0);
        order.push(source);
        while let Some(&u) = order.get(starts.len() - 1) {
            let next = distances[u as usize] + 1;
            for (arc, &v) in arcs.span(u).zip(arcs.neighbours(u)) {
                let distance = &mut distances[v as usize];
                if *distance == UNREACHED {
                    *distance = next;
                    order.push(v);
                }
                tight[len] = arc;
                len += usize::from(*distance == next);
            }
            starts.push(len);
        }
    }

    fn search_by_lengths(&mut self, source: u32, lengths: &[i64]) {
        let Self { reduced, distances, zeros, order, tight, starts, heap, .. } = self;
        let (arcs, mut len) = (reduced.reordered.outgoing(), 0);
        // Dijkstra's algorithm. Ties go to the path with fewer zero-length arcs, which keeps the
        // DAG acyclic.
        heap.push(HeapKey::new(0, source));
        while let Some(key) = heap.pop() {
            let (distance, own_zeros, u) = (key.distance(), key.tie_break(), key.vertex());
            if (distance, own_zeros) != (distances[u as usize], zeros[u as usize]) {
                continue;
            }
            order.push(u);
            // Few arcs are as good as the best so far, and only those can turn out tight.
            let first = len;
            for (arc, (&v, &length)) in
                arcs.span(u).zip(arcs.neighbours(u).iter().zip(&lengths[arcs.span(u)]))
            {
                tight[len] = arc;
                len += usize::from(distance + length as u64 <= distances[v as usize]);
            }
            for &arc in &tight[first..len] {
                let (v, length) = (arcs.targets()[arc] as usize, lengths[arc] as u64);
                let through = (distance + length, own_zeros + u32::from(length == 0));
                if through < (distances[v], zeros[v]) {
                    (distances[v], zeros[v]) = through;
                    heap.push(HeapKey::with_tie_break(through.0, through.1, v as u32));
                }
            }
            starts.push(len);
        }

        // Now that the distances are final, keep only the candidate arcs that are tight.
        let (mut first, mut len) = (0, 0);
        for (&u, end) in order.iter().zip(&mut starts[1..]) {
            let (distance, own_zeros) = (distances[u as usize], zeros[u as usize]);
            for index in std::mem::replace(&mut first, *end)..*end {
                let arc = tight[index];
                let (v, length) = (arcs.targets()[arc] as usize, lengths[arc] as u64);
                tight[len] = arc;
                len += usize::from(
                    (distance + length == distances[v])
                        & (own_zeros + u32::from(length == 0) == zeros[v]),
                );
            }
            *end = len;
        }
    }

    /// Adds the dependencies of the last search's source to `part`. Returns false, and adds
    /// nothing, if a path count exceeds `limit`.
    fn score<C: Count>(
        &self,
        state: &mut Vec<[C; 3]>,
        limit: f64,
        part: &mut PartialScores,
    ) -> bool {
        let (reduced, targets, zero) =
            (self.reduced, self.reduced.reordered.outgoing().targets(), C::from(0.0));
        let dag = || {
            self.order
                .iter()
                .zip(self.starts.windows(2))
                .map(|(&u, span)| (u as usize, &self.tight[span[0]..span[1]]))
        };
        // Forward pass: count the shortest paths.
        let source = self.order[0];
        state.resize(self.distances.len(), [zero; 3]);
        self.order.iter().for_each(|&v| state[v as usize][0] = zero);
        state[source as usize][0] = C::from(1.0);
        for (u, arcs) in dag() {
            let paths = state[u][0];
            if paths.into() > limit {
                return false;
            }
            arcs.iter()
                .map(|&arc| targets[arc] as usize)
                .for_each(|v| state[v][0] = state[v][0] + paths);
        }

        // Backward pass: dependency accumulation, from the farthest vertex.
        let (own, mut reach) =
            (C::from(reduced.multiplicities[source as usize].into()), DistanceStats::default());
        for (u, arcs) in dag().rev() {
            let (paths, mut back) = (state[u][0], [zero; 2]);
            let dependency =
                |back: [C; 2]| Dependency::of(back.map(|back| (own * paths * back).into()));
            for &arc in arcs {
                let [_, betweenness, stress] = state[targets[arc] as usize];
                back = [back[0] + betweenness, back[1] + stress];
                if reduced.requested.edges {
                    part.edges[reduced.edge_of[arc] as usize] += dependency([betweenness, stress]);
                }
            }
            let multiplicity = C::from(reduced.multiplicities[u].into());
            state[u] = [paths, back[0] + multiplicity / paths, back[1] + multiplicity];
            if u == source as usize {
                part.sources.push((source, reach, back[1].into()));
            } else {
                part.vertices[u] += dependency(back);
                reach = reach.and(reduced.reached(u as u32, self.distances[u] >> reduced.shift));
            }
        }
        true
    }
}

impl Batches for BrandesSerial<'_> {
    const LANES: usize = 1;

    fn run(
        &mut self,
        sources: &[u32],
        part: &mut PartialScores,
        stop: &CancelToken,
    ) -> Result<bool> {
        let (mut narrow, mut wide) =
            (std::mem::take(&mut self.narrow), std::mem::take(&mut self.wide));
        for &source in sources {
            stop.check()?;
            self.search(source);
            if !self.score(&mut narrow, SAFE, part) {
                self.score(&mut wide, f64::INFINITY, part);
            }
        }
        (self.narrow, self.wide) = (narrow, wide);
        Ok(true)
    }
}
