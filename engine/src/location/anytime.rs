//! What a search that may end at any time holds: its best placement and its bound. It shows them,
//! and keeps them in the checkpoint.

use serde::{Deserialize, Serialize};

use super::limit::TimeLimit;
use super::problem::Problem;
use super::searches::Searches;
use crate::runtime::job::{Runner, decode, encode, fingerprint};
use crate::{Error, Result};

/// The best placement so far, for a cost that is to be least.
#[derive(Default, Serialize, Deserialize)]
pub struct Best {
    /// The centers other than the fixed ones.
    pub sites: Vec<u32>,
    pub cost: u128,
    /// No placement costs less.
    pub bound: u128,
    /// The number of times that either has improved.
    steps: u64,
}

/// Puts a cost and its bound in words.
pub type Wording<'a> = &'a dyn Fn(u128, u128) -> String;

/// A search in progress.
pub struct Anytime<'a> {
    pub best: Best,
    pub searches: &'a Searches<'a>,
    wording: Wording<'a>,
    fingerprint: u64,
}

impl Anytime<'_> {
    /// Runs `search` on rank 0, from the checkpoint if there is one, and gives every rank the best
    /// that it has found. It must offer a placement before it looks at the limit. `meaning` is what
    /// else than `problem` defines the cost.
    pub fn run(
        problem: &Problem<'_>,
        meaning: &impl Serialize,
        wording: Wording<'_>,
        limit: &TimeLimit,
        runner: &dyn Runner,
        search: impl FnOnce(&mut Anytime<'_>) -> Result<()>,
    ) -> Result<Best> {
        let Problem { graph, p, fixed, sites, clients, .. } = problem;
        let print = || fingerprint(&(meaning, graph.fingerprint(), p, fixed, sites, clients));
        let fingerprint = if runner.resources().checkpointed { print() } else { 0 };
        let best = match runner.recall(fingerprint)? {
            Some(saved) => decode(&saved)?,
            None => Best { cost: u128::MAX, ..Best::default() },
        };
        Searches::lead(graph, limit, runner, |searches| {
            let mut anytime = Anytime { best, searches, wording, fingerprint };
            match search(&mut anytime) {
                Ok(()) | Err(Error::Interrupted) => {}
                Err(error @ Error::Memory { .. }) => {
                    runner.warn(&format!("stopped early: {error}"))
                }
                Err(error) => return Err(error),
            }
            anytime.save();
            Ok(anytime.best)
        })
    }

    /// Keeps `sites` if their `cost` is the least so far.
    pub fn offer(&mut self, sites: &[u32], cost: u128) {
        if cost < self.best.cost {
            (self.best.sites, self.best.cost) = (sites.to_vec(), cost);
            self.best.steps += 1;
        }
    }

    /// Takes note that no placement which is better than the best costs less than `bound`. It ends
    /// the search with [`Error::Interrupted`] at the limit, and once there is no gap.
    pub fn raise(&mut self, bound: u128) -> Result<()> {
        let Searches { runner, limit, .. } = self.searches;
        if bound.min(self.best.cost) > self.best.bound {
            self.best.bound = bound.min(self.best.cost);
            self.best.steps += 1;
        }
        runner.status(&(self.wording)(self.best.cost, self.best.bound));
        if runner.checkpoint_is_due() {
            self.save();
        }
        if self.best.bound >= self.best.cost { Err(Error::Interrupted) } else { limit.check() }
    }

    fn save(&self) {
        self.searches.runner.remember(self.fingerprint, self.best.steps, encode(&self.best));
    }
}
