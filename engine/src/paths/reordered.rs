//! A graph in CSR form, renumbered for locality ahead of searches from many sources.

use std::cmp::Reverse;
use std::ops::Range;

use crate::graph::{Adjacency, Graph, MAX_DISTANCE, Permutation};
use crate::paths::sequential::{self, Dijkstra, UNREACHED};

/// The arcs of a graph under the vertex ids of a [`Permutation`].
#[derive(Clone, Debug)]
pub struct ReorderedGraph {
    /// The map between old and new ids.
    pub order: Permutation,
    outgoing: Adjacency,
    incoming: Option<Adjacency>,
}

impl ReorderedGraph {
    /// Renumbers `graph` so that each run of `ball` consecutive ids is a cluster of nearby vertices.
    pub fn for_locality(graph: &Graph, ball: usize) -> Self {
        Self::new(graph, Permutation::locality_order(graph, ball))
    }

    /// Renumbers `graph` by `order`, which leaves out no vertex.
    pub fn new(graph: &Graph, order: Permutation) -> Self {
        let outgoing = order.apply(graph.outgoing());
        let incoming = graph.is_directed().then(|| order.apply(graph.incoming()));
        Self { order, outgoing, incoming }
    }

    /// `graph` under its own ids, as one component. The caller must check that it is connected.
    pub fn as_numbered(graph: &Graph) -> Self {
        let order = Permutation::from_old((0..graph.vertices() as u32).collect(), graph.vertices());
        Self {
            order,
            outgoing: graph.outgoing().clone(),
            incoming: graph.is_directed().then(|| graph.incoming().clone()),
        }
    }

    /// Treats the graph as undirected, which is faster, if every arc has a reverse of equal length.
    pub fn pair_up(&mut self, graph: &Graph) {
        self.incoming.take_if(|_| graph.outgoing() == graph.incoming());
    }

    /// Reverses every arc.
    pub fn reverse(&mut self) {
        if let Some(incoming) = &mut self.incoming {
            std::mem::swap(incoming, &mut self.outgoing);
        }
    }

    /// The number of vertices.
    #[inline]
    pub fn vertices(&self) -> usize {
        self.outgoing.vertices()
    }

    /// Whether edges have a direction.
    #[inline]
    pub fn is_directed(&self) -> bool {
        self.incoming.is_some()
    }

    /// For each vertex, the arcs that leave it.
    #[inline]
    pub fn outgoing(&self) -> &Adjacency {
        &self.outgoing
    }

    /// For each vertex, the arcs that enter it.
    #[inline]
    pub fn incoming(&self) -> &Adjacency {
        self.incoming.as_ref().unwrap_or(&self.outgoing)
    }

    /// Every edge once, as `(source, target, weight)`. An undirected one starts at its lower end.
    pub fn edges(&self) -> impl Iterator<Item = (u32, u32, i64)> {
        let arcs = |u| self.outgoing.weighted(u).map(move |(v, weight)| (u, v, weight));
        (0..self.vertices() as u32).flat_map(arcs).filter(|&(u, v, _)| self.is_directed() || u < v)
    }

    /// An upper bound on all distances, tight enough to tell whether they fit in 32 bits.
    pub fn longest(&self) -> u64 {
        let (n, arcs) = (self.vertices() as u32, &self.outgoing);
        let Some(weights) = arcs.weights() else { return u64::from(n).saturating_sub(1) };
        // A path leaves each vertex at most once, which gives a loose bound.
        let heaviest = |v: u32| weights[arcs.span(v)].iter().max().map_or(0, |&most| most as u64);
        let loose = (0..n).map(heaviest).fold(0, u64::saturating_add);
        if loose < i32::MAX as u64 {
            return loose;
        }
        // For a tighter one, search from and to a vertex of high degree in each weak component.
        let hub = |component: Range<usize>| {
            let degree = |v: u32| arcs.degree(v).min(self.incoming().degree(v));
            component.map(|v| v as u32).min_by_key(|&v| Reverse(degree(v)))
        };
        let hubs: Vec<u32> = self.order.component_ranges().filter_map(hub).collect();
        let distances = |arcs| {
            let mut search = Dijkstra::new(n as usize);
            search.run(arcs, &hubs);
            search
        };
        let (from, to) = (distances(arcs), self.incoming.as_ref().map(distances));
        let (from, to) = (from.distances(), to.as_ref().unwrap_or(&from).distances());
        // A path crosses the hub's strong component once, and there it could go by the hub. Then
        // come one arc out of it, and at most one from each vertex outside it.
        let bound = |component: Range<usize>| {
            let (mut out, mut back, mut exit, mut outside) = (0, 0, 0, 0u64);
            for v in component {
                if from[v].max(to[v]) == UNREACHED {
                    outside = outside.saturating_add(heaviest(v as u32));
                } else {
                    (out, back) = (out.max(from[v]), back.max(to[v]));
                    let exits =
                        arcs.weighted(v as u32).filter(|arc| to[arc.0 as usize] == UNREACHED);
                    exit = exits.fold(exit, |most, (_, length)| most.max(length as u64));
                }
            }
            [back, exit, outside].into_iter().fold(out, u64::saturating_add)
        };
        self.order.component_ranges().map(bound).max().unwrap_or(0).min(loose).min(MAX_DISTANCE)
    }

    /// Drops arcs that are longer than the path through some hub, and so lie on no shortest path.
    /// Where lengths vary, that is most arcs of a dense graph. It takes a few searches, so it is
    /// done only ahead of many `sources`.
    pub fn drop_redundant_arcs(&mut self, sources: usize) {
        const HUBS: usize = 4;
        let n = self.vertices();
        if self.outgoing.weights().is_none() || self.outgoing.arcs() < 8 * n || sources < 16 * HUBS
        {
            return;
        }
        let mut hubs: Vec<u32> = (0..n as u32).collect();
        hubs.select_nth_unstable_by_key(HUBS, |&v| (Reverse(self.outgoing.degree(v)), v));
        hubs[..HUBS].sort_unstable();
        for &hub in &hubs[..HUBS] {
            let from = sequential::distances(&self.outgoing, hub);
            let to = self.incoming.as_ref().map(|arcs| sequential::distances(arcs, hub));
            let via_hub = |u: u32, v: u32| {
                to.as_ref().unwrap_or(&from)[u as usize].saturating_add(from[v as usize])
            };
            self.outgoing = self.outgoing.filtered(|u, v, length| length as u64 <= via_hub(u, v));
            self.incoming = self
                .incoming
                .take()
                .map(|arcs| arcs.filtered(|v, u, length| length as u64 <= via_hub(u, v)));
        }
    }

    /// The same arcs, with `change` applied to each weight.
    pub fn reweighted(&self, change: impl Fn(i64) -> i64) -> Self {
        let changed = |arcs: &Adjacency| {
            let weights =
                arcs.weights().map(|weights| weights.iter().map(|&old| change(old)).collect());
            Adjacency::new(arcs.offsets().to_vec(), arcs.targets().to_vec(), weights)
        };
        let (outgoing, incoming) = (changed(&self.outgoing), self.incoming.as_ref().map(changed));
        Self { order: self.order.clone(), outgoing, incoming }
    }

    /// The new ids of `vertices`.
    pub fn numbers(&self, vertices: &[u32]) -> Vec<u32> {
        vertices.iter().map(|&v| self.order.new_numbers()[v as usize]).collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::graph::EdgeList;
    use crate::util::random::Random;

    fn reordered(
        n: usize,
        ends: Vec<[u32; 2]>,
        weights: Vec<i64>,
        directed: bool,
    ) -> ReorderedGraph {
        let list = EdgeList { weights: Some(weights), directed, ..EdgeList::numbered(n, ends) };
        ReorderedGraph::for_locality(&list.build().unwrap().0, 16)
    }

    #[test]
    fn no_distance_exceeds_the_longest() {
        for seed in 0..500 {
            let mut random = Random::new(seed, 0);
            let n = 2 + random.index(14);
            let ends: Vec<_> = (0..random.index(3 * n))
                .map(|_| [(); 2].map(|()| random.index(n) as u32))
                .collect();
            let weights = ends.iter().map(|_| 1 << (30 + random.index(9))).collect();
            let reordered = reordered(n, ends, weights, seed % 4 > 0);
            let all = (0..n as u32).flat_map(|v| sequential::distances(reordered.outgoing(), v));
            assert!(all.filter(|&it| it != UNREACHED).max() <= Some(reordered.longest()), "{seed}");
        }
    }

    #[test]
    fn a_one_way_dead_end_leaves_the_longest_tight() {
        let ends: Vec<_> = (1..100).flat_map(|v| [[0, v], [v, 0]]).chain([[7, 100]]).collect();
        let weights = vec![1 << 40; ends.len()];
        assert_eq!(reordered(101, ends, weights, true).longest(), 3 << 40);
    }
}
