//! Brandes's algorithm within a radius, one source at a time.
//!
//! It takes any graph and path counts of any size, so the lanes fall back on it, and it is the
//! reference of `--verify`.

use super::accumulator::{AccumulatorBuilder, TargetSums};
use super::pairs::{BETWEENNESS, Pairs, SAFE_COUNT};
use crate::analysis::centrality::dependency::Dependency;
use crate::analysis::centrality::wide_float::{Count, WideFloat};
use crate::graph::Adjacency;
use crate::paths::heap::HeapKey;
use crate::paths::local::{Frontier, useful_arcs};
use crate::paths::multi_source::DistanceStats;
use crate::paths::sequential::UNREACHED;

/// The state of a vertex: σ, and what it passes back for betweenness and stress.
type Terms<C> = (C, [C; 2]);

/// An arc of the shortest-path DAG.
#[derive(Clone, Copy)]
struct TightArc {
    tail: u32,
    head: u32,
    index: usize,
}

pub struct Serial<'a> {
    graph: &'a Adjacency,
    pairs: &'a Pairs,
    /// Per vertex, its distance and the fewest arcs of length zero on a shortest path.
    labels: Vec<(u64, u32)>,
    frontier: Frontier,
    /// The vertices reached, nearest first, each with where its arcs end in `dag`.
    order: Vec<(u32, usize)>,
    dag: Vec<TightArc>,
    narrow: Vec<Terms<f64>>,
    /// For a source whose path counts overflow `f64`.
    wide: Vec<Terms<WideFloat>>,
}

impl<'a> Serial<'a> {
    pub fn new(graph: &'a Adjacency, pairs: &'a Pairs) -> Self {
        let labels = vec![(UNREACHED, 0); graph.vertices()];
        let (frontier, order, dag, narrow, wide) = Default::default();
        Self { graph, pairs, labels, frontier, order, dag, narrow, wide }
    }

    /// Adds the pairs from `source` to `accumulator`. Returns the number of arcs that it scanned.
    pub fn run(&mut self, source: u32, accumulator: &mut AccumulatorBuilder) -> usize {
        let scanned = self.search(source);
        if self.pairs.wanted.distances {
            for (column, &radius) in (0..).zip(&self.pairs.radii) {
                accumulator.reach.push((source, column, self.reach(radius)));
            }
        }
        if self.pairs.wanted.paths() {
            let (mut narrow, mut wide) =
                (std::mem::take(&mut self.narrow), std::mem::take(&mut self.wide));
            if self.count(&mut narrow) <= SAFE_COUNT {
                self.accumulate(&mut narrow, accumulator);
            } else {
                self.count(&mut wide);
                self.accumulate(&mut wide, accumulator);
            }
            (self.narrow, self.wide) = (narrow, wide);
        }
        scanned
    }

    /// Dijkstra's algorithm. Ties go to the path with fewer arcs of length zero, which keeps the
    /// DAG acyclic.
    fn search(&mut self, source: u32) -> usize {
        let Self { graph, pairs, labels, frontier, order, dag, .. } = self;
        let (radius, mut scanned) = (pairs.radius(), 0);
        order.drain(..).for_each(|(v, _)| labels[v as usize].0 = UNREACHED);
        dag.clear();
        labels[source as usize] = (0, 0);
        frontier.push(graph, HeapKey::new(0, source));
        let extended = |(distance, zeros): (u64, u32), length: i64| {
            (distance + length as u64, zeros + u32::from(length == 0))
        };
        while let Some(key) = frontier.pop() {
            let (label, u) = ((key.distance(), key.tie_break()), key.vertex());
            if label != labels[u as usize] {
                continue;
            }
            for (index, (v, length)) in graph.span(u).zip(useful_arcs(graph, u, label.0, radius)) {
                let through = extended(label, length);
                scanned += 1;
                if through.0 <= radius && through <= labels[v as usize] {
                    dag.push(TightArc { tail: u, head: v, index });
                    if std::mem::replace(&mut labels[v as usize], through) != through {
                        frontier.push(graph, HeapKey::with_tie_break(through.0, through.1, v));
                    }
                }
            }
            order.push((u, dag.len()));
        }

        // Now that the labels are final, keep only the arcs that are still tight.
        let (mut first, mut len) = (0, 0);
        for (_, end) in order {
            for candidate in std::mem::replace(&mut first, *end)..*end {
                let arc @ TightArc { tail, head, index } = dag[candidate];
                let length = graph.weights().map_or(1, |lengths| lengths[index]);
                dag[len] = arc;
                len +=
                    usize::from(extended(labels[tail as usize], length) == labels[head as usize]);
            }
            *end = len;
        }
        dag.truncate(len);
        scanned
    }

    /// The leading vertices of `order` that lie within `radius`.
    fn within(&self, radius: u64) -> &[(u32, usize)] {
        &self.order[..self.order.partition_point(|&(v, _)| self.labels[v as usize].0 <= radius)]
    }

    fn reach(&self, radius: u64) -> TargetSums {
        let target = |&(v, _): &(u32, usize)| {
            let (demand, distance) =
                (self.pairs.targets[v as usize]?, self.labels[v as usize].0 >> self.pairs.shift);
            let harmonic = if distance > 0 { demand / distance as f64 } else { 0.0 };
            let stats = DistanceStats { harmonic, ..DistanceStats::at(distance, 1) };
            Some(TargetSums { stats, demand, weighted_sum: demand * distance as f64 })
        };
        self.within(radius)[1..]
            .iter()
            .filter_map(target)
            .fold(TargetSums::default(), TargetSums::and)
    }

    /// The forward pass: counts the shortest paths. Returns the greatest count.
    fn count<C: Count>(&self, state: &mut Vec<Terms<C>>) -> f64 {
        let (zero, mut most) = (C::from(0.0), 1.0);
        state.resize(self.labels.len(), (zero, [zero; 2]));
        self.order.iter().for_each(|&(v, _)| state[v as usize].0 = zero);
        state[self.order[0].0 as usize].0 = C::from(1.0);
        for arc in &self.dag {
            let paths = state[arc.head as usize].0 + state[arc.tail as usize].0;
            state[arc.head as usize].0 = paths;
            most = f64::max(most, paths.into());
        }
        most
    }

    /// The backward pass for each radius: accumulates dependencies, from the farthest vertex.
    fn accumulate<C: Count>(&self, state: &mut [Terms<C>], accumulator: &mut AccumulatorBuilder) {
        let (Pairs { radii, wanted, .. }, zero) = (self.pairs, C::from(0.0));
        let source_demand = self.pairs.demands(self.order[0].0)[0];
        for (column, &radius) in radii.iter().enumerate() {
            for (rank, &(u, end)) in self.within(radius).iter().enumerate().rev() {
                let (paths, mut below) = (state[u as usize].0, [zero; 2]);
                let dependency =
                    |terms: [C; 2]| Dependency::of(terms.map(|it| (paths * it).into()));
                let start = if rank > 0 { self.order[rank - 1].1 } else { 0 };
                for arc in &self.dag[start..end] {
                    if self.labels[arc.head as usize].0 <= radius {
                        let terms = state[arc.head as usize].1;
                        below = [below[0] + terms[0], below[1] + terms[1]];
                        if wanted.edges {
                            accumulator.arcs.row(arc.index)[column] += dependency(terms);
                        }
                    }
                }
                let weight = if rank > 0 { source_demand * self.pairs.demands(u)[1] } else { 0.0 };
                let mut own = [C::from(weight); 2];
                own[BETWEENNESS] = own[BETWEENNESS] / paths;
                let terms = [below[0] + own[0], below[1] + own[1]];
                state[u as usize].1 = terms;
                if wanted.endpoints || rank > 0 {
                    let counted = if wanted.endpoints { terms } else { below };
                    accumulator.vertices.row(u as usize)[column] += dependency(counted);
                }
            }
        }
    }
}
