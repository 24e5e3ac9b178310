//! Runs successive halving on all ranks.
//!
//! It proceeds in time slices of a fraction of a second. In each, every rank advances its own
//! chains. Then the ranks exchange a few numbers, from which all draw the same conclusion: to go
//! on, to save, to end the round or to stop. Graphs are exchanged only for the last three.

use std::time::{Duration, Instant};

use serde::{Deserialize, Serialize};

use super::Score;
use super::chain::Chain;
use super::chain_runner::ChainRunner;
use super::halving::{Budget, Halving, Rules};
use crate::Result;
use crate::runtime::job::{Runner, encode};

const SLICE_SECONDS: f64 = 0.25;

/// A search under way.
pub(super) struct Run<'a> {
    pub runner: &'a dyn Runner,
    pub rules: &'a Rules,
    pub chain_runner: ChainRunner<'a>,
    /// The rank of each worker. Chains are assigned to them round-robin.
    pub homes: Vec<usize>,
    pub halving: Halving,
    pub fingerprint: u64,
}

/// What a rank tells the others after a slice.
#[derive(Serialize, Deserialize)]
struct RankUpdate {
    seconds: f64,
    evaluations: u64,
    /// The best score that it knows, and the symmetry of that graph.
    best: (Score, usize),
    is_finished: bool,
    is_cancelled: bool,
    wants_checkpoint: bool,
}

impl Run<'_> {
    /// Runs to the end of the budget or of `time_limit`, which count from `start`. Returns whether
    /// it was cancelled first.
    pub fn run_to_end(&mut self, start: Instant, time_limit: Option<Duration>) -> Result<bool> {
        let earlier = self.halving.seconds;
        let left = match self.rules.budget {
            Budget::Time(time) => Some(time.saturating_sub(Duration::from_secs_f64(earlier))),
            Budget::Evaluations(_) => time_limit,
        };
        self.chain_runner.deadline = left.and_then(|left| start.checked_add(left));
        while let Some([from, to]) = self.halving.span() {
            let now = self.halving.seconds;
            if now < to {
                let seconds = SLICE_SECONDS.min(to - now);
                let progress = [now, now + seconds].map(|at| ((at - from) / (to - from)).max(0.0));
                let own = own(&mut self.halving.chains, &self.homes, self.runner);
                self.chain_runner.advance(
                    own.map(|(_, chain)| chain).collect(),
                    seconds,
                    progress,
                )?;
            }

            // Exchange updates. Rank 0's clock holds for all.
            let own_update = self.update(earlier + start.elapsed().as_secs_f64());
            let updates = self.runner.collectives().gather(own_update)?;
            let RankUpdate { seconds, wants_checkpoint, .. } = updates[0];
            self.halving.seconds = seconds;
            let best = updates.iter().map(|it| it.best).min().expect("there is a rank");
            self.show(best, updates.iter().map(|it| it.evaluations).sum());

            // A repeatable run must not end a chain for what another has found by then.
            let (is_timed, is_cancelled) =
                (to.is_finite(), updates.iter().any(|it| it.is_cancelled));
            let is_solved = is_timed && best.0.meets(self.rules.bound);
            let round_ends = seconds >= to || is_solved || updates.iter().all(|it| it.is_finished);
            let is_late = time_limit.is_some_and(|limit| seconds - earlier >= limit.as_secs_f64());
            if round_ends || is_cancelled || is_late || wants_checkpoint {
                self.share_chains()?;
            }
            if round_ends {
                self.halving.end_round(self.rules);
            }
            let stops = is_cancelled || (is_late && !is_timed) || self.halving.span().is_none();
            if wants_checkpoint || (stops && self.runner.resources().checkpointed) {
                let (units, state) = (self.halving.evaluations(), encode(&self.halving));
                self.runner.remember(self.fingerprint, units, state);
            }
            if stops {
                return Ok(is_cancelled);
            }
        }
        Ok(false)
    }

    fn update(&mut self, seconds: f64) -> RankUpdate {
        let best = self.halving.best();
        let best = (best.score, best.voltages.group.copies);
        let own: Vec<_> = own(&mut self.halving.chains, &self.homes, self.runner).collect();
        RankUpdate {
            seconds,
            evaluations: own.iter().map(|(_, chain)| chain.evaluations).sum(),
            best,
            is_finished: own.iter().all(|(_, chain)| chain.is_finished()),
            is_cancelled: self.runner.stop().is_requested(),
            wants_checkpoint: self.runner.checkpoint_is_due(),
        }
    }

    /// Brings every rank's copy of every chain up to date.
    fn share_chains(&mut self) -> Result<()> {
        let own = own(&mut self.halving.chains, &self.homes, self.runner);
        let own: Vec<_> = own.map(|(index, chain)| (index, chain.clone())).collect();
        for (index, chain) in self.runner.collectives().gather(own)?.into_iter().flatten() {
            self.halving.chains[index] = chain;
        }
        Ok(())
    }

    fn show(&self, (best, symmetry): (Score, usize), in_this_round: u64) {
        if best == Score::UNKNOWN {
            return;
        }
        let Rules { problem, bound, budget, .. } = self.rules;
        let (aspl, evaluations) = (problem.aspl(best), self.halving.evaluations + in_this_round);
        let spent = match budget {
            Budget::Time(time) => format!("{:.0} of {time:.0?}", self.halving.seconds),
            Budget::Evaluations(_) => format!("{:.0}s", self.halving.seconds),
        };
        self.runner.status(&format!(
            "{spent}: diameter {}, ASPL {aspl:.6} (gap {:.6}), symmetry {symmetry}, {evaluations} evaluations",
            best.diameter,
            aspl - problem.aspl(*bound),
        ));
    }
}

/// The chains that this rank advances, with their numbers.
fn own<'a>(
    chains: &'a mut [Chain],
    homes: &[usize],
    runner: &dyn Runner,
) -> impl Iterator<Item = (usize, &'a mut Chain)> {
    let rank = runner.collectives().rank();
    chains.iter_mut().enumerate().filter(move |(index, _)| homes[index % homes.len()] == rank)
}
