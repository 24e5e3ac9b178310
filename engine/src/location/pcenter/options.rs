//! What a caller can say about a p-center problem.

use std::time::Duration;

/// A way to place centers.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum PCenterMethod {
    /// Closes the gap between a placement and a lower bound.
    #[default]
    Exact,
    /// Moves each center to the middle of its region, from many random starts.
    Voronoi,
}

impl std::fmt::Display for PCenterMethod {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.pad(match self {
            Self::Exact => "exact",
            Self::Voronoi => "voronoi",
        })
    }
}

/// How to place centers.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct PCenterOptions {
    /// The number of centers, fixed ones included; 1 by default.
    pub p: usize,
    /// The method.
    pub method: PCenterMethod,
    /// The centers that exist already. They need not be candidates.
    pub fixed: Vec<u32>,
    /// The vertices that may get a center; all by default.
    pub candidates: Option<Vec<u32>>,
    /// The vertices that must be served; all by default.
    pub clients: Option<Vec<u32>>,
    /// When to settle for the best so far. By default that is after 60 s for the exact method,
    /// and never for the Voronoi method.
    pub time_limit: Option<Duration>,
    /// The starts of the Voronoi method; 20 by default.
    pub starts: usize,
    /// The seed of all random choices; 1 by default.
    pub seed: u64,
    /// Regions with at least this many vertices go to GPUs, and the others to CPU threads. By
    /// default their measured speeds decide.
    pub gpu_threshold: Option<usize>,
    /// Partitions from scratch in every round, to measure what the repair gains.
    #[doc(hidden)]
    pub full_repartition: bool,
}

impl Default for PCenterOptions {
    fn default() -> Self {
        Self {
            p: 1,
            method: PCenterMethod::Exact,
            fixed: Vec::new(),
            candidates: None,
            clients: None,
            time_limit: None,
            starts: 20,
            seed: 1,
            gpu_threshold: None,
            full_repartition: false,
        }
    }
}
