//! What is asked of `centrality`.

use super::metrics::Metrics;
use crate::graph::symmetry::Symmetry;
use crate::paths::local::check_radii;
use crate::paths::multi_source::Algorithm;
use crate::{Error, Result};

/// Which scores to compute, and how.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct CentralityOptions {
    /// The scores. By default all but harmonic; with a `sample`, stress and betweenness.
    pub metrics: Option<Metrics>,
    /// Also give stress and betweenness for each edge.
    pub edges: bool,
    /// Count only the pairs within each of these distances, which are inclusive. One pass serves
    /// them all, and [`Centrality::by_radius`](super::Centrality::by_radius) has the scores.
    pub radii: Vec<f64>,
    /// Count only the pairs that start at one of these vertices; by default all.
    pub from: Option<Vec<u32>>,
    /// Count only the pairs that end at one of these; by default all.
    pub to: Option<Vec<u32>>,
    /// The demand of each of `from`, or else of each vertex; by default 1. A pair counts as the
    /// product of the demands of its ends.
    pub from_demand: Option<Vec<f64>>,
    /// The same for `to`.
    pub to_demand: Option<Vec<f64>>,
    /// Let a path count for the stress and betweenness of its own ends too.
    pub endpoints: bool,
    /// Estimate from this many sources, at least 2.
    pub sample: Option<usize>,
    /// Estimate betweenness alone, so that with probability 0.9 every normalized score is within
    /// this error.
    pub error: Option<f64>,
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
            radii: Vec::new(),
            from: None,
            to: None,
            from_demand: None,
            to_demand: None,
            endpoints: false,
            sample: None,
            error: None,
            seed: 1,
            normalize: false,
            symmetry,
            algorithm,
        }
    }
}

impl CentralityOptions {
    /// The metrics that these options select, unless they contradict each other.
    pub fn resolved(&self) -> Result<Metrics> {
        if let Some(error) = self.error {
            return self.resolved_within(error);
        }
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
            _ if self.endpoints && !metrics.needs_paths() => {
                "--endpoints applies to betweenness and stress; add one to --metrics"
            }
            _ if matches!(self.symmetry, Symmetry::Order(2..)) && !self.counts_all_pairs() => {
                "a symmetry serves only the plain scores of all pairs; drop --symmetry"
            }
            _ => return check_radii(&self.radii).map(|()| metrics),
        };
        Err(Error::Usage(cause.into()))
    }

    fn resolved_within(&self, error: f64) -> Result<Metrics> {
        let betweenness = Metrics { betweenness: true, ..Metrics::NONE };
        let cause = if !(error > 0.0 && error < 1.0) {
            "--error is a share of all pairs; give a number between 0 and 1, such as 0.01"
        } else if self.sample.is_some() {
            "--error chooses the size of its own sample; drop --sample"
        } else if self.edges || self.metrics.is_some_and(|metrics| metrics != betweenness) {
            "--error estimates only the betweenness of vertices; for more, use --sample"
        } else if !self.counts_all_pairs() {
            "--error estimates only the plain scores of all pairs; for others, use --sample"
        } else {
            return Ok(betweenness);
        };
        Err(Error::Usage(cause.into()))
    }

    pub(super) fn has_demands(&self) -> bool {
        self.from_demand.is_some() || self.to_demand.is_some()
    }

    /// Whether every pair counts once, for the vertices between its ends.
    pub(super) fn counts_all_pairs(&self) -> bool {
        let has_lists = self.from.is_some() || self.to.is_some();
        self.radii.is_empty() && !has_lists && !self.has_demands() && !self.endpoints
    }
}
