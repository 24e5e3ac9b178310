//! What some sources add to the scores, for each radius.

use serde::{Deserialize, Serialize};

use super::pairs::Pairs;
use crate::analysis::centrality::dependency::Dependency;
use crate::graph::Adjacency;
use crate::paths::local::{Sums, SumsBuilder};
use crate::paths::multi_source::DistanceStats;
use crate::runtime::job::Sum;

/// Sums over the targets within one radius of a source. Distances are not shifted.
#[derive(Clone, Copy, Debug, Default, Serialize, Deserialize)]
pub struct TargetSums {
    /// Of these, only the reciprocals are weighted by the targets' demands.
    pub stats: DistanceStats,
    /// The demand of the targets.
    pub demand: f64,
    /// The sum of their demands times their distances.
    pub weighted_sum: f64,
}

impl TargetSums {
    /// The sums over the targets of both.
    #[inline(always)]
    pub fn and(self, other: Self) -> Self {
        Self {
            stats: self.stats.and(other.stats),
            demand: self.demand + other.demand,
            weighted_sum: self.weighted_sum + other.weighted_sum,
        }
    }
}

/// The part of a unit, or the total of many. Each radius has a column.
#[derive(Default, Serialize, Deserialize)]
pub struct Accumulator {
    pub vertices: Sums<Dependency>,
    /// By the index of an outgoing arc.
    pub arcs: Sums<Dependency>,
    /// A source, a column, and what it reaches.
    pub reach: Vec<(u32, u32, TargetSums)>,
}

impl Sum for Accumulator {
    fn add(&mut self, part: Self) {
        self.vertices.add(part.vertices);
        self.arcs.add(part.arcs);
        self.reach.extend(part.reach);
    }
}

/// Builds the parts of one worker.
pub struct AccumulatorBuilder {
    pub vertices: SumsBuilder<Dependency>,
    pub arcs: SumsBuilder<Dependency>,
    pub reach: Vec<(u32, u32, TargetSums)>,
}

impl AccumulatorBuilder {
    pub fn new(graph: &Adjacency, pairs: &Pairs) -> Self {
        let (columns, arcs) =
            (pairs.radii.len(), if pairs.wanted.edges { graph.arcs() } else { 0 });
        Self {
            vertices: SumsBuilder::new(graph.vertices(), columns),
            arcs: SumsBuilder::new(arcs, columns),
            reach: Vec::new(),
        }
    }

    /// All that has been added since the last call.
    pub fn take(&mut self) -> Accumulator {
        let reach = std::mem::take(&mut self.reach);
        Accumulator { vertices: self.vertices.take(), arcs: self.arcs.take(), reach }
    }
}
