//! The choice of scores.

use std::str::FromStr;

use crate::{Error, Result};

/// Which scores to compute. It parses from a comma list of their names.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Metrics {
    /// Closeness, with farness.
    pub closeness: bool,
    /// Graph centrality, with eccentricity.
    pub graph: bool,
    /// Harmonic centrality.
    pub harmonic: bool,
    /// Stress.
    pub stress: bool,
    /// Betweenness.
    pub betweenness: bool,
}

impl Default for Metrics {
    /// All but harmonic.
    fn default() -> Self {
        Self { closeness: true, graph: true, ..Self::PATHS }
    }
}

impl Metrics {
    /// No score, as a start.
    pub const NONE: Self =
        Self { closeness: false, graph: false, harmonic: false, stress: false, betweenness: false };

    pub(super) const PATHS: Self = Self { stress: true, betweenness: true, ..Self::NONE };

    pub(super) fn needs_distances(self) -> bool {
        self.closeness || self.graph || self.harmonic
    }

    pub(super) fn needs_paths(self) -> bool {
        self.stress || self.betweenness
    }
}

impl FromStr for Metrics {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let mut metrics = Self::NONE;
        for name in text.to_lowercase().split(',').map(str::trim) {
            match name {
                "closeness" | "farness" => metrics.closeness = true,
                "graph" | "eccentricity" => metrics.graph = true,
                "harmonic" => metrics.harmonic = true,
                "stress" => metrics.stress = true,
                "betweenness" => metrics.betweenness = true,
                "all" => metrics = Self { harmonic: true, ..Self::default() },
                _ => {
                    let names =
                        "closeness, graph, eccentricity, harmonic, stress, betweenness or all";
                    return Err(Error::Usage(format!("{name:?} is not a metric; use {names}")));
                }
            }
        }
        Ok(metrics)
    }
}
