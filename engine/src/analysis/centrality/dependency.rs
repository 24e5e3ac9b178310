//! Betweenness and stress as they are summed up.

use std::ops::AddAssign;

use serde::{Deserialize, Serialize};

use crate::paths::multi_source::DistanceStats;

/// What is wanted beside the betweenness of vertices.
#[derive(Clone, Copy, Debug, Serialize)]
pub struct Requested {
    pub stress: bool,
    pub edges: bool,
    /// For standard errors.
    pub squares: bool,
    pub reach: bool,
}

/// What sources add to the betweenness and the stress of a vertex or an edge.
#[derive(Clone, Copy, Debug, Default, Serialize, Deserialize)]
pub struct Dependency {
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
    pub reach: Vec<DistanceStats>,
}
