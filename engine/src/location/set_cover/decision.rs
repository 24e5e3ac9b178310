//! Decides one instance by local search and branch and bound in turn, with growing budgets.
//!
//! Local search is good at finding a cover, and branch and bound at proving that there is none.
//! Nobody knows beforehand which of the two answers holds.

use rayon::prelude::*;

use super::branch::{BranchAndBound, Root};
use super::local::Swaps;
use super::{Cover, Verdict};
use crate::location::limit::{TimeLimit, WorkBudget};
use crate::util::random::Random;
use crate::util::simd::SimdLevel;

/// From this many steps on, threads share a search. Shorter ones stay repeatable.
const PARALLEL_STEPS: u64 = 100_000_000;

/// Which answer is worth a long search.
#[derive(Clone, Copy, PartialEq)]
pub enum Emphasis {
    /// A cover, though a proof of infeasibility would do.
    Radius,
    /// Only a proof of infeasibility.
    Bound,
}

/// Whether `k` columns cover a matrix. Local search starts from its first `k`.
pub struct CoverDecision<'a> {
    cover: Cover,
    k: usize,
    seed: u64,
    limit: &'a TimeLimit,
    simd: SimdLevel,
    root: Option<Root>,
}

impl<'a> CoverDecision<'a> {
    pub fn new(cover: Cover, k: usize, seed: u64, limit: &'a TimeLimit, simd: SimdLevel) -> Self {
        Self { cover: cover.without_implied_rows(), k, seed, limit, simd, root: None }
    }

    /// The answer, if a short run of each search finds it. A failure is charged to `budget`,
    /// however little of it is left.
    pub fn try_briefly(&mut self, budget: &WorkBudget<'_>) -> Option<Verdict> {
        let verdict = self.local_search(self.short_run()).or_else(|| self.branch(self.short_run()));
        if verdict.is_none() {
            budget.spend(3 * self.short_run() as usize);
        }
        verdict
    }

    /// The answer, unless `budget` runs out first.
    pub fn solve(&mut self, emphasis: Emphasis, budget: &WorkBudget<'_>) -> Option<Verdict> {
        let mut steps = self.short_run();
        loop {
            // A search that starts afresh should have time to get beyond the one before.
            steps = steps.saturating_mul(4);
            let is_last = steps >= budget.left() / 2;
            steps = if is_last { budget.left().max(steps / 2) } else { steps };
            let found = (emphasis == Emphasis::Radius).then(|| self.local_search(steps)).flatten();
            let verdict = found.or_else(|| self.branch(steps));
            if budget.spend(steps as usize).is_none() || verdict.is_some() || is_last {
                return verdict;
            }
        }
    }

    /// The sites of a fractional cover with their primal values, after [`Self::try_briefly`] has failed.
    pub fn primal(&self) -> Vec<(u32, f32)> {
        self.root.as_ref().map(Root::primal).unwrap_or_default()
    }

    /// The steps of a short run.
    fn short_run(&self) -> u64 {
        500_000 + 300 * self.cover.size() as u64
    }

    fn threads(steps: u64) -> usize {
        if steps >= PARALLEL_STEPS { rayon::current_num_threads() } else { 1 }
    }

    /// Local search, with an independent run on each thread.
    fn local_search(&self, steps: u64) -> Option<Verdict> {
        let threads = Self::threads(steps);
        let budget = self.limit.allow(steps.saturating_mul(threads as u64));
        let run = |thread| {
            let random = Random::new(self.seed ^ steps, thread as u64);
            Swaps::new(&self.cover, self.k, random).run(&budget).inspect(|_| budget.cancel())
        };
        (0..threads).into_par_iter().find_map_any(run).map(Verdict::Covered)
    }

    /// Branch and bound. The root node is solved once, and kept for later calls.
    fn branch(&mut self, steps: u64) -> Option<Verdict> {
        let (simd, threads) = (self.simd, Self::threads(steps));
        if self.root.is_none() {
            let search =
                BranchAndBound { simd, budget: &self.limit.allow(u64::MAX), parallel: false };
            self.root = search.root(self.cover.clone(), self.k);
        }
        let budget = &self.limit.allow(steps.saturating_mul(threads as u64));
        BranchAndBound { simd, budget, parallel: threads > 1 }.decide(self.root.as_ref()?, self.k)
    }
}
