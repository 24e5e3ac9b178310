//! `centrality`: closeness, graph centrality, stress and betweenness, exact or sampled.
//!
//! Scores that need only distances come from a [`MultiSource`] search. Stress and betweenness use
//! Brandes's algorithm. From each source, a forward pass counts the shortest paths σ(v) to every
//! vertex. A backward pass, the dependency accumulation, then visits the arcs v → w of the
//! shortest-path DAG, farthest first:
//!
//! ```text
//! b(v) += 1/σ(w) + b(w)        betweenness(v) += σ(v) · b(v)
//! s(v) += 1 + s(w)             stress(v)      += σ(v) · s(v)
//! ```
//!
//! So σ(v) · b(v) is Brandes's dependency δ(v). The forward pass gives the distances too. A source
//! takes O(n + m) time by hops and O(m log n) by lengths, and a worker holds a few hundred bytes
//! per vertex. [`Centrality`] defines the scores.
//!
//! `degree_one` first prunes the trees that hang from the graph (degree-1 reduction). `counting`
//! then runs one of four variants on what is left:
//!
//! - `brandes_batched`: multi-source BFS (MS-BFS), for unweighted graphs;
//! - `brandes_phast`: PHAST on a contraction hierarchy, for road-like graphs;
//! - `brandes_serial`: one source at a time, for all others;
//! - `gpu`: on devices.

mod brandes_batched;
mod brandes_phast;
mod brandes_serial;
mod counting;
mod degree_one;
mod dependency;
mod gpu;
mod lane_f64;
mod metrics;
mod reduced_graph;
mod verify;
mod wide_float;

pub use gpu::{HIERARCHY_SELF_TEST, SELF_TEST};
pub use metrics::Metrics;
pub use verify::verify;

use crate::graph::symmetry::{Orbits, Symmetry};
use crate::graph::{Decimal, Graph};
use crate::paths::multi_source::{Algorithm, DistanceStats, MultiSource, Output};
use crate::runtime::job::Runner;
use crate::util::random::Random;
use crate::{Error, Result};
use dependency::{Counted, Dependency, Requested};

/// Which scores to compute, and how.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct CentralityOptions {
    /// The scores. By default all but harmonic; with a `sample`, stress and betweenness.
    pub metrics: Option<Metrics>,
    /// Also give stress and betweenness for each edge.
    pub edges: bool,
    /// Estimate from this many sources, at least 2.
    pub sample: Option<usize>,
    /// The seed of the sample; 1 by default.
    pub seed: u64,
    /// Divide betweenness by the number of pairs that could contribute.
    pub normalize: bool,
    /// A symmetry of the graph, so that one source per orbit is enough.
    pub symmetry: Symmetry,
    /// The algorithm. For stress and betweenness, `Bfs` and `Dijkstra` take one source at a time,
    /// `BitMatrix` and `Mslc` take a batch in SIMD lanes, and `Phast` uses a contraction hierarchy.
    pub algorithm: Algorithm,
}

impl Default for CentralityOptions {
    fn default() -> Self {
        let (symmetry, algorithm) = Default::default();
        Self {
            metrics: None,
            edges: false,
            sample: None,
            seed: 1,
            normalize: false,
            symmetry,
            algorithm,
        }
    }
}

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
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Centrality {
    /// The number r of other vertices that each reaches.
    pub reached: Vec<u32>,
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
    /// Whether the scores are exact, not estimates.
    pub exact: bool,
    /// The sources that the scores cover.
    pub sources: usize,
    /// The method that ran.
    pub algorithm: Algorithm,
}

impl CentralityOptions {
    /// The metrics that these options select, unless they contradict each other.
    pub fn resolved(&self) -> Result<Metrics> {
        let usual = if self.sample.is_some() { Metrics::PATHS } else { Metrics::default() };
        let metrics = self.metrics.unwrap_or(usual);
        let cause = match self.sample {
            Some(0 | 1) => "a standard error needs two sources; raise --sample",
            Some(_) if metrics.needs_distances() => {
                "--sample estimates only betweenness and stress; drop the other --metrics"
            }
            _ if self.edges && !metrics.needs_paths() => {
                "--edges gives betweenness and stress; add one to --metrics"
            }
            _ if !metrics.needs_distances() && !metrics.needs_paths() => {
                "no score is asked for; name one in --metrics"
            }
            _ => return Ok(metrics),
        };
        Err(Error::Usage(cause.into()))
    }
}

/// Scores `graph`.
pub fn centrality(
    graph: &Graph,
    options: &CentralityOptions,
    runner: &dyn Runner,
) -> Result<Centrality> {
    graph.require_lengths()?;
    let (n, metrics) = (graph.vertices(), options.resolved()?);
    let sample = options
        .sample
        .filter(|&count| count < n)
        .map(|count| Random::new(options.seed, 0).sample(n, count));
    let orbits =
        Orbits::new(graph, if sample.is_some() { Symmetry::None } else { options.symmetry })?;
    let sources = sample.as_ref().map_or(n, Vec::len);
    let mut result = Centrality {
        exact: sample.is_none(),
        sources,
        has_edges: options.edges,
        ..Centrality::default()
    };

    // Brandes's algorithm, which also gives each source's distance statistics.
    let ((searched, unit), mut reach) = (options.algorithm.simplified(graph), Vec::new());
    if metrics.needs_paths() {
        let requested = Requested {
            stress: metrics.stress,
            edges: options.edges,
            squares: sample.is_some(),
            reach: metrics.needs_distances(),
        };
        let (counted, algorithm) = counting::count(
            &searched,
            sample.as_deref(),
            &orbits,
            requested,
            options.algorithm,
            runner,
        )?;
        result.take_paths(graph, &counted, metrics, options);
        if [&result.stress, &result.edge_stress]
            .iter()
            .any(|scores| scores.values.contains(&f64::INFINITY))
            && runner.collectives().rank() == 0
        {
            runner
                .warn("some stress passes 1e308, and is given as inf; betweenness is not affected");
        }
        (reach, result.algorithm) = (counted.reach, algorithm);
    }
    // A search for distances alone. Harmonic centrality always needs one, because a pruned vertex's
    // sum of reciprocals does not follow from its parent's.
    if metrics.harmonic || !metrics.needs_paths() {
        let output = Output::PerVertex { harmonic: metrics.harmonic };
        let searches =
            MultiSource::new(&searched, &orbits.sources(), output, options.algorithm, runner)?;
        reach = searches.run(runner)?.reach;
        orbits.complete(&mut reach, DistanceStats::and);
        if !metrics.needs_paths() {
            result.algorithm = searches.algorithm();
        }
    }
    reach.iter_mut().for_each(|reach| *reach = reach.stretched(unit));
    result.take_distances(graph, &reach, metrics);
    Ok(result)
}

impl Centrality {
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

    /// Fills in the scores that follow from each vertex's distance statistics.
    fn take_distances(&mut self, graph: &Graph, reach: &[DistanceStats], metrics: Metrics) {
        let (scale, others) = (graph.scale(), graph.vertices() as f64 - 1.0);
        let over = |value: f64, length: &Decimal| {
            if length.units() > 0 { value / length.to_f64() } else { 0.0 }
        };
        if metrics.needs_distances() {
            self.reached = reach.iter().map(|it| it.pairs as u32).collect();
        }
        if metrics.closeness {
            self.farness = reach.iter().map(|it| scale.of(it.sum as i128)).collect();
            let closeness = |(&r, farness)| over(f64::from(r) * (f64::from(r) / others), farness);
            self.closeness = self.reached.iter().zip(&self.farness).map(closeness).collect();
        }
        if metrics.graph {
            self.eccentricity = reach.iter().map(|it| scale.of(it.greatest)).collect();
            self.graph = self.eccentricity.iter().map(|length| over(1.0, length)).collect();
        }
        if metrics.harmonic {
            self.harmonic = reach.iter().map(|it| it.harmonic / scale.unit()).collect();
        }
    }

    /// Fills in stress and betweenness, scaled for sampling, direction and normalization.
    fn take_paths(
        &mut self,
        graph: &Graph,
        counted: &Counted,
        metrics: Metrics,
        options: &CentralityOptions,
    ) {
        let (n, k) = (graph.vertices() as f64, self.sources as f64);
        let once = if graph.is_directed() { 1.0 } else { 0.5 };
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
        let scores = |dependencies: &[Dependency], kind: usize, factor: f64| Scores {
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
        let share = |pairs: f64| if options.normalize { 1.0 / pairs.max(1.0) } else { once };
        if metrics.betweenness {
            self.betweenness = scores(&counted.vertices, 0, share((n - 1.0) * (n - 2.0)));
            self.edge_betweenness = scores(&counted.edges, 0, share(n * (n - 1.0)));
        }
        if metrics.stress {
            (self.stress, self.edge_stress) =
                (scores(&counted.vertices, 1, once), scores(&counted.edges, 1, once));
        }
    }
}
