//! From the sums over some pairs to the scores for each radius.

use super::accumulator::{Accumulator, TargetSums};
use super::pairs::Pairs;
use crate::Result;
use crate::analysis::centrality::dependency::{Counted, Dependency};
use crate::analysis::centrality::options::CentralityOptions;
use crate::analysis::centrality::scores::Centrality;
use crate::graph::{Decimal, Graph, Scale};
use crate::paths::multi_source::Algorithm;
use crate::paths::reordered::ReorderedGraph;

/// A request, under the graph's own vertex ids.
#[derive(Clone, Copy)]
pub struct Scoring<'a> {
    pub graph: &'a Graph,
    pub options: &'a CentralityOptions,
    pub pairs: &'a Pairs,
    /// The sources that the sums cover. Path counts are scaled up to all those of `pairs`.
    pub sources: &'a [u32],
}

impl Scoring<'_> {
    /// The scores, from a `accumulator` on the graph that was `searched`, which may be reversed.
    pub fn scores(
        &self,
        accumulator: &Accumulator,
        searched: &ReorderedGraph,
        is_reversed: bool,
        algorithm: Algorithm,
    ) -> Result<Centrality> {
        let (Self { graph, options, pairs, .. }, metrics) = (*self, self.options.resolved()?);
        let (n, old) = (graph.vertices(), searched.order.old());
        let (population, weights) =
            (pairs.sources.iter().flatten().count(), PairWeights::new(pairs));
        let edge_of =
            if options.edges { edges_of_arcs(graph, searched, is_reversed) } else { Vec::new() };
        let of_radius = |column: usize| {
            let mut scores = Centrality {
                radius: options.radii.get(column).copied(),
                exact: self.sources.len() == population,
                sources: self.sources.len(),
                all_sources: population,
                has_edges: options.edges,
                algorithm,
                ..Centrality::default()
            };
            if metrics.needs_paths() {
                let of_vertex = |&v: &u32| accumulator.vertices.get(v as usize, column);
                let vertices = searched.order.new_numbers().iter().map(of_vertex).collect();
                let mut edges =
                    vec![Dependency::default(); if options.edges { graph.edges() } else { 0 }];
                for (arc, &edge) in edge_of.iter().enumerate() {
                    edges[edge] += accumulator.arcs.get(arc, column);
                }
                scores.take_paths(graph, &Counted { vertices, edges, reach: Vec::new() }, metrics);
                if options.normalize {
                    let through =
                        |v| if options.endpoints { weights.all } else { weights.without(v) };
                    scores.normalize(graph, through, weights.all);
                }
            }
            if metrics.needs_distances() {
                let mut reach = vec![TargetSums::default(); n];
                for &(source, _, own) in
                    accumulator.reach.iter().filter(|entry| entry.1 as usize == column)
                {
                    reach[old[source as usize] as usize] = own;
                }
                let stats: Vec<_> = reach.iter().map(|own| own.stats).collect();
                let targets = pairs.targets.iter().flatten().count();
                let others = |v: usize| (targets - usize::from(pairs.targets[v].is_some())) as f64;
                scores.take_distances(graph, &stats, metrics, others);
                if pairs.wanted.demands {
                    self.weigh_distances(&mut scores, &reach, &weights);
                }
            }
            scores
        };
        let further = (1..pairs.radii.len()).map(of_radius).collect();
        Ok(Centrality { further, ..of_radius(0) })
    }

    /// Puts the weights of pairs in place of their number, in the scores that are sums.
    fn weigh_distances(
        &self,
        scores: &mut Centrality,
        reach: &[TargetSums],
        weights: &PairWeights<'_>,
    ) {
        let scale = self.graph.scale();
        for (v, reach) in reach.iter().enumerate() {
            let [own, as_target] = self.pairs.demands(v as u32);
            scores.reached_demand.push(own * reach.demand);
            if let Some(harmonic) = scores.harmonic.get_mut(v) {
                *harmonic *= own;
            }
            if let Some(farness) = scores.farness.get_mut(v) {
                *farness = rounded(own * reach.weighted_sum, scale);
                let (sum, share) = (
                    reach.weighted_sum * scale.unit(),
                    reach.demand / (weights.targets - as_target).max(reach.demand),
                );
                scores.closeness[v] =
                    if own * sum > 0.0 { reach.demand / sum * share } else { 0.0 };
            }
        }
    }
}

/// So many `units` of `scale`, to 15 significant digits.
fn rounded(units: f64, scale: Scale) -> Decimal {
    let more = if units > 0.0 { (14 - units.log10().floor() as i32).min(300) } else { 0 };
    Scale { decimals: scale.decimals + more }.of((units * 10f64.powi(more)).round() as i128)
}

/// The total weight of the ordered pairs, whatever their distances.
struct PairWeights<'a> {
    pairs: &'a Pairs,
    /// The demand of all sources, and of all targets.
    sources: f64,
    targets: f64,
    all: f64,
}

impl<'a> PairWeights<'a> {
    fn new(pairs: &'a Pairs) -> Self {
        let [sources, targets]: [f64; 2] =
            [&pairs.sources, &pairs.targets].map(|ends| ends.iter().flatten().sum());
        let from = |v: usize| {
            let [as_source, as_target] = pairs.demands(v as u32);
            as_source * (targets - as_target)
        };
        Self { pairs, sources, targets, all: (0..pairs.sources.len()).map(from).sum() }
    }

    /// The weight of the pairs that do not have `v` as an end.
    fn without(&self, v: usize) -> f64 {
        let [as_source, as_target] = self.pairs.demands(v as u32);
        self.all - as_source * (self.targets - as_target) - as_target * (self.sources - as_source)
    }
}

/// For each outgoing arc of `searched`, the index of its edge among those of `graph`.
fn edges_of_arcs(graph: &Graph, searched: &ReorderedGraph, is_reversed: bool) -> Vec<usize> {
    let edges: Vec<_> = graph.edge_list().map(|(u, v, _)| (u, v)).collect();
    let (old, arcs) = (searched.order.old(), searched.outgoing());
    let edge = |(tail, head): (u32, u32)| {
        let (u, v) = (old[tail as usize], old[head as usize]);
        let is_turned = if graph.is_directed() { is_reversed } else { u > v };
        edges.binary_search(&if is_turned { (v, u) } else { (u, v) }).expect("every arc is an edge")
    };
    let all =
        (0..arcs.vertices() as u32).flat_map(|u| arcs.neighbours(u).iter().map(move |&v| (u, v)));
    all.map(edge).collect()
}
