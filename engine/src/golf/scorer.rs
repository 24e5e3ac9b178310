//! Finds the diameter and the distance sum of a voltage graph, with early termination.
//!
//! The sum of all distances is the sum, over the BFS levels, of the pairs that are still unreached.
//! A level finds at most d − 1 times as many pairs as the one before, as in the Moore bound. That
//! bounds the sum from below at every level, and a candidate is abandoned once the bound exceeds
//! what the caller would accept.

use std::time::Instant;

use serde::{Deserialize, Serialize};

use super::matrix::{FoldedMatrix, MatrixShape};
use super::voltage_graph::VoltageGraph;
use crate::runtime::job::CancelToken;
use crate::util::simd::{Isa, SimdLevel, dispatch};
use crate::{Error, Result};

/// How good a connected graph is. The lesser score is the better one.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Score {
    /// The greatest distance.
    pub diameter: u32,
    /// The sum of the distances over all ordered pairs.
    pub distance_sum: u128,
    /// The ordered pairs that lie a diameter apart.
    pub farthest_pairs: u64,
}

impl Score {
    /// That of a graph which has not been scored.
    pub(super) const UNKNOWN: Self =
        Self { diameter: u32::MAX, distance_sum: 0, farthest_pairs: 0 };

    /// Whether it is as good as `bound`, so that nothing is better.
    pub(super) fn meets(self, bound: Self) -> bool {
        (self.diameter, self.distance_sum) == (bound.diameter, bound.distance_sum)
    }
}

/// What is minimised: the sum of the distances from one vertex of each orbit, where each hop beyond
/// `aim` counts `penalty` more.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub(super) struct Cost {
    pub aim: u32,
    pub penalty: u64,
}

impl Cost {
    /// The cost of `pairs` that are more than `hops` apart, for their next hop.
    #[inline(always)]
    pub fn of(self, hops: u32, pairs: u64) -> u64 {
        if hops < self.aim { pairs } else { pairs.saturating_mul(1 + self.penalty) }
    }
}

/// A score, with its [`Cost`].
pub(super) type Scored = (Score, u64);

/// Whatever scores candidates.
pub(super) trait Scorer {
    /// The score of `voltages`, unless it is disconnected or costs more than `most`.
    fn score(&mut self, voltages: &VoltageGraph, cost: Cost, most: u64) -> Result<Option<Scored>>;
}

/// The scorer of one thread.
pub(super) struct AsplScorer {
    matrix: FoldedMatrix,
    simd: SimdLevel,
    stop: CancelToken,
    /// When to give up on a score, as if cancelled.
    pub deadline: Option<Instant>,
}

impl AsplScorer {
    /// A scorer for graphs that are shaped like `voltages`.
    pub fn new(voltages: &VoltageGraph, stop: &CancelToken) -> Result<Self> {
        let matrix =
            FoldedMatrix::new(MatrixShape::new(voltages.order(), voltages.degree, voltages.group))?;
        Ok(Self { matrix, simd: SimdLevel::chosen()?, stop: stop.clone(), deadline: None })
    }

    /// [`Scorer::score`], for rows that are loaded `WORDS` words at a time.
    #[inline(always)]
    fn run<const WORDS: usize>(
        &mut self,
        isa: impl Isa,
        voltages: &VoltageGraph,
        cost: Cost,
        most: u64,
    ) -> Result<Option<Scored>> {
        let (shape, mut score, mut spent) = (self.matrix.shape, Score::default(), 0u64);
        self.matrix.rewire::<WORDS>(isa, voltages);
        for first in (0..shape.targets).step_by(shape.block()) {
            self.matrix.select_block(first);
            let targets = (shape.targets - first).min(shape.block()) as u64;
            let pairs = targets * voltages.order() as u64;
            let (mut hops, mut missing) = (0, pairs - targets);
            while missing > 0 {
                if self.stop.is_requested() || self.deadline.is_some_and(|at| Instant::now() > at) {
                    return Err(Error::Interrupted);
                }
                // One BFS level: every pair that is still missing is one hop farther apart.
                spent = spent.saturating_add(cost.of(hops, missing));
                score.distance_sum += u128::from(missing);
                let reached = self.matrix.reach::<WORDS>(isa, hops as usize + 1);
                let found = missing - (pairs - reached);
                (hops, missing) = (hops + 1, pairs - reached);

                // Bound the cost from below, by the most that the next few levels could find.
                let (mut least, mut left, mut shell) = (spent, missing, found);
                for ahead in 0..4 {
                    least = least.saturating_add(cost.of(hops + ahead, left));
                    shell = shell.saturating_mul(voltages.degree as u64 - 1);
                    left = left.saturating_sub(shell);
                }
                if found == 0 || least > most {
                    return Ok(None);
                }
                if hops > score.diameter {
                    (score.diameter, score.farthest_pairs) = (hops, 0);
                }
                score.farthest_pairs += if hops == score.diameter { found } else { 0 };
            }
        }
        // Each target stands for its whole orbit.
        score.distance_sum *= voltages.group.size() as u128;
        score.farthest_pairs *= voltages.group.size() as u64;
        Ok(Some((score, spent)))
    }
}

impl Scorer for AsplScorer {
    fn score(&mut self, voltages: &VoltageGraph, cost: Cost, most: u64) -> Result<Option<Scored>> {
        match self.matrix.shape.chunk {
            16 => dispatch!(self.simd, isa => self.run::<2>(isa, voltages, cost, most)),
            32 => dispatch!(self.simd, isa => self.run::<4>(isa, voltages, cost, most)),
            64 => dispatch!(self.simd, isa => self.run::<8>(isa, voltages, cost, most)),
            _ => dispatch!(self.simd, isa => self.run::<16>(isa, voltages, cost, most)),
        }
    }
}
