//! The inner loop of the search, for searches written elsewhere.

use super::Score;
use super::group::Group;
use super::problem::Instance;
use super::scorer::{AsplScorer, Cost, Scorer};
use super::voltage_graph::{UndoLog, Vertex, VoltageGraph};
use crate::Result;
use crate::runtime::job::CancelToken;
use crate::util::memory;

/// The worst score that is still of interest. The default is no limit.
#[derive(Clone, Copy, Debug, Default)]
#[non_exhaustive]
pub struct Limit {
    /// The greatest diameter.
    pub diameter: Option<u32>,
    /// The greatest sum of the distances over all ordered pairs.
    pub distance_sum: Option<u128>,
}

/// A graph of bounded degree that is cheap to change and to score, on the calling thread. Only
/// [`Self::new`] allocates.
///
/// It keeps a symmetry of order g: with the edge u-v come those that adding n/g to both ends, modulo
/// n, leads to. That makes a score g times cheaper.
pub struct Evaluator {
    voltages: VoltageGraph,
    undo_log: UndoLog,
    scorer: AsplScorer,
}

impl std::fmt::Debug for Evaluator {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Evaluator").field("order", &self.voltages.order()).finish_non_exhaustive()
    }
}

impl Evaluator {
    /// A graph with no edges yet. `symmetry` must divide `order`; 1 is none.
    pub fn new(order: usize, degree: usize, symmetry: usize) -> Result<Self> {
        let problem = Instance::new(order, degree, None)?;
        problem.require_symmetry(symmetry)?;
        memory::require(problem.bytes(symmetry).saturating_mul(2), "the evaluator")?;
        let voltages = VoltageGraph::new(order, problem.degree, Group::cyclic(symmetry));
        Ok(Self {
            scorer: AsplScorer::new(&voltages, &CancelToken::default())?,
            undo_log: UndoLog::new(&voltages),
            voltages,
        })
    }

    fn vertex(&self, v: u32) -> Option<Vertex> {
        ((v as usize) < self.voltages.order()).then(|| self.voltages.vertex(v))
    }

    /// Adds the edge u-v and its images. It returns false, and changes nothing, if the edge is a
    /// loop, is there already, names no vertex, or would break the bound on the degree.
    pub fn connect(&mut self, u: u32, v: u32) -> bool {
        let ends = self.vertex(u).zip(self.vertex(v));
        ends.is_some_and(|(u, v)| self.voltages.connect(u, v, self.undo_log.clear()))
    }

    /// Removes the edge u-v and its images, and returns whether it was there.
    pub fn disconnect(&mut self, u: u32, v: u32) -> bool {
        let ends = self.vertex(u).zip(self.vertex(v));
        ends.is_some_and(|(u, v)| self.voltages.disconnect(u, v, self.undo_log.clear()))
    }

    /// The neighbours of `v`, in no particular order.
    pub fn neighbours(&self, v: u32) -> impl Iterator<Item = u32> {
        let all = self.vertex(v).into_iter().flat_map(|v| self.voltages.neighbours(v));
        all.map(|u| self.voltages.number(u))
    }

    /// Every edge once.
    pub fn edges(&self) -> impl Iterator<Item = (u32, u32)> {
        self.voltages.edges().map(|[u, v]| (u, v))
    }

    /// The exact score, unless the graph is disconnected or beyond the `limit`. The work ends as
    /// soon as either is certain.
    pub fn score(&mut self, limit: Limit) -> Option<Score> {
        let cost = Cost { aim: limit.diameter.unwrap_or(u32::MAX), penalty: u64::MAX - 1 };
        let sum = limit.distance_sum.unwrap_or(u128::MAX) / self.voltages.group.size() as u128;
        let most = sum.min(u128::from(u64::MAX - 1)) as u64;
        let scored = self.scorer.score(&self.voltages, cost, most).expect("nobody can stop it");
        scored.map(|(score, _)| score)
    }
}
