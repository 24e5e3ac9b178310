//! What `centrality` answers, and how that follows from the sums of its searches.

use super::dependency::{Counted, Dependency};
use super::metrics::Metrics;
use crate::graph::{Decimal, Graph};
use crate::paths::multi_source::{Algorithm, DistanceStats};

/// Stress or betweenness, of all vertices or all edges.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Scores {
    /// The scores. Stress is infinite where it passes `f64`.
    pub values: Vec<f64>,
    /// Their standard errors if they are estimates, else empty.
    pub errors: Vec<f64>,
}

/// Scores in vertex order, and in the order of the graph's edges. They look outward from a vertex.
/// What was not asked for is empty.
///
/// Where the options name a radius, sources or targets, only those pairs count. With demands, every
/// sum has each pair times the product of the demands of its ends.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Centrality {
    /// The number r of other vertices that each reaches.
    pub reached: Vec<u32>,
    /// With demands, the weight of those pairs. It takes the place of r in `closeness`.
    pub reached_demand: Vec<f64>,
    /// The sum of its distances to them.
    pub farness: Vec<Decimal>,
    /// (r / farness) · (r / (n − 1)), or 0.
    pub closeness: Vec<f64>,
    /// The greatest of those distances.
    pub eccentricity: Vec<Decimal>,
    /// 1 / eccentricity, or 0.
    pub graph: Vec<f64>,
    /// The sum of 1 / distance, over the positive distances.
    pub harmonic: Vec<f64>,
    /// The shortest paths that pass through each vertex. Undirected pairs count once.
    pub stress: Scores,
    /// The same, with each pair's paths sharing a weight of 1.
    pub betweenness: Scores,
    /// The shortest paths that use each edge.
    pub edge_stress: Scores,
    /// The same, with each pair's paths sharing a weight of 1.
    pub edge_betweenness: Scores,
    /// Whether the edges were scored.
    pub has_edges: bool,
    /// Whether every pair counts once: no radius, list, demand or end point was asked for.
    pub counts_all_pairs: bool,
    /// Whether the scores are exact, not estimates.
    pub exact: bool,
    /// The sources that the scores cover.
    pub sources: usize,
    /// The sources that they stand for, which are more if they are estimates.
    pub all_sources: usize,
    /// The error that was allowed for normalized betweenness, if any.
    pub error: Option<f64>,
    /// The pairs or sources that were drawn to keep within it; 0 if the scores are exact.
    pub samples: u64,
    /// The method that ran.
    pub algorithm: Algorithm,
    /// The radius of these scores: the first that was asked for, if any.
    pub radius: Option<f64>,
    /// The scores within the other radii.
    pub(super) further: Vec<Centrality>,
}

/// What a check of some scores compares.
pub struct Check {
    /// The sources that it covers.
    pub sources: Vec<u32>,
    /// The scores from those, by plain serial searches of the graph as it is.
    pub plain: Centrality,
    /// If they are only some, the path counts from them by the workers and the method that ran.
    pub partial: Option<Centrality>,
}

impl Centrality {
    /// The scores within each radius, in the order of the options. The first are these themselves.
    pub fn by_radius(&self) -> impl Iterator<Item = &Self> {
        std::iter::once(self).chain(&self.further)
    }

    /// The indices of the `count` highest of some `scores`, highest first. Those that differ only
    /// by rounding keep their order.
    pub fn highest(scores: &[f64], count: usize) -> Vec<usize> {
        let rounded = |index: usize| scores[index].to_bits().saturating_add(1 << 11) >> 12;
        let key = |&index: &usize| (std::cmp::Reverse(rounded(index)), index);
        let mut indices: Vec<usize> = (0..scores.len()).collect();
        if count < indices.len() {
            indices.select_nth_unstable_by_key(count, key);
            indices.truncate(count);
        }
        indices.sort_by_key(key);
        indices
    }

    /// Fills in the scores that follow from each vertex's distance statistics. `others` gives the
    /// number of targets that a vertex has besides itself.
    pub(super) fn take_distances(
        &mut self,
        graph: &Graph,
        reach: &[DistanceStats],
        metrics: Metrics,
        others: impl Fn(usize) -> f64,
    ) {
        let scale = graph.scale();
        let over = |value: f64, length: &Decimal| {
            if length.units() > 0 { value / length.to_f64() } else { 0.0 }
        };
        if metrics.needs_distances() {
            self.reached = reach.iter().map(|it| it.pairs as u32).collect();
        }
        if metrics.closeness {
            self.farness = reach.iter().map(|it| scale.of(it.sum as i128)).collect();
            let closeness = |v: usize| {
                let r = f64::from(self.reached[v]);
                over(r * (r / others(v)), &self.farness[v])
            };
            self.closeness = (0..reach.len()).map(closeness).collect();
        }
        if metrics.graph {
            self.eccentricity = reach.iter().map(|it| scale.of(it.greatest)).collect();
            self.graph = self.eccentricity.iter().map(|length| over(1.0, length)).collect();
        }
        if metrics.harmonic {
            self.harmonic = reach.iter().map(|it| it.harmonic / scale.unit()).collect();
        }
    }

    /// Fills in stress and betweenness, scaled for sampling and direction.
    pub(super) fn take_paths(&mut self, graph: &Graph, counted: &Counted, metrics: Metrics) {
        let (n, k) = (self.all_sources as f64, self.sources.max(1) as f64);
        let factor = share_of_ordered_pair(graph);
        // A sample is drawn without replacement, so its error vanishes as it nears all vertices.
        let error = |sum: f64, squares: f64| {
            let variance = (squares - sum * (sum / k)) / (k - 1.0);
            if squares.is_finite() {
                n * (variance.max(0.0) * (1.0 - k / n) / k).sqrt()
            } else {
                f64::INFINITY
            }
        };
        let exact = self.exact;
        let scores = |dependencies: &[Dependency], kind: usize| Scores {
            values: dependencies
                .iter()
                .map(|dependency| dependency.sums[kind] * (n / k) * factor)
                .collect(),
            errors: dependencies
                .iter()
                .filter(|_| !exact)
                .map(|dependency| error(dependency.sums[kind], dependency.squares[kind]) * factor)
                .collect(),
        };
        if metrics.betweenness {
            (self.betweenness, self.edge_betweenness) =
                (scores(&counted.vertices, 0), scores(&counted.edges, 0));
        }
        if metrics.stress {
            (self.stress, self.edge_stress) =
                (scores(&counted.vertices, 1), scores(&counted.edges, 1));
        }
    }

    /// Divides betweenness by the weight of the ordered pairs that could contribute: those that
    /// could pass `through` a vertex, and for an edge `all`.
    pub(super) fn normalize(&mut self, graph: &Graph, through: impl Fn(usize) -> f64, all: f64) {
        let share = share_of_ordered_pair(graph);
        let divide = |Scores { values, errors }: &mut Scores, pairs: &dyn Fn(usize) -> f64| {
            for (index, score) in values.iter_mut().enumerate().chain(errors.iter_mut().enumerate())
            {
                if pairs(index) > 0.0 {
                    *score *= 1.0 / (share * pairs(index));
                }
            }
        };
        divide(&mut self.betweenness, &through);
        divide(&mut self.edge_betweenness, &|_| all);
    }

    /// [`Self::normalize`] where every pair counts once.
    pub(super) fn normalize_over_all_pairs(&mut self, graph: &Graph) {
        let n = graph.vertices() as f64;
        self.normalize(graph, |_| (n - 1.0) * (n - 2.0), n * (n - 1.0));
    }
}

/// An undirected pair counts once, so each of its two directions counts a half.
pub(super) fn share_of_ordered_pair(graph: &Graph) -> f64 {
    if graph.is_directed() { 1.0 } else { 0.5 }
}
