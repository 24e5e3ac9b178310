//! Dependencies: the contributions of sources to betweenness and stress, as they are accumulated.

use std::ops::AddAssign;

use serde::{Deserialize, Serialize};

use crate::paths::multi_source::DistanceStats;

/// The outputs that are needed besides the betweenness of vertices.
#[derive(Clone, Copy, Debug, Serialize)]
pub struct Requested {
    pub stress: bool,
    pub edges: bool,
    /// Sums of squares, for the standard errors of a sample.
    pub squares: bool,
    /// Each source's distance statistics.
    pub reach: bool,
}

/// Brandes's dependency δ of some sources on one vertex or edge, and its counterpart for stress.
#[derive(Clone, Copy, Debug, Default, Serialize, Deserialize)]
pub struct Dependency {
    /// Betweenness, then stress.
    pub sums: [f64; 2],
    /// The sums of the squares of what each source adds.
    pub squares: [f64; 2],
}

impl Dependency {
    /// What one source adds.
    #[inline(always)]
    pub fn of(sums: [f64; 2]) -> Self {
        Self { sums, squares: sums.map(|sum| sum * sum) }
    }

    pub fn times(self, factor: f64) -> Self {
        Self {
            sums: self.sums.map(|sum| sum * factor),
            squares: self.squares.map(|sum| sum * factor * factor),
        }
    }
}

impl AddAssign for Dependency {
    #[inline(always)]
    fn add_assign(&mut self, other: Self) {
        for kind in 0..2 {
            self.sums[kind] += other.sums[kind];
            self.squares[kind] += other.squares[kind];
        }
    }
}

/// Scores over ordered pairs, in the order of the graph's vertices and edges.
pub struct Counted {
    pub vertices: Vec<Dependency>,
    pub edges: Vec<Dependency>,
    /// Each vertex's distance statistics. Empty unless requested.
    pub reach: Vec<DistanceStats>,
}
