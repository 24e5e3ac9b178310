//! One run of simulated annealing, a *chain*, with adaptive temperature.
//!
//! The right temperature T differs a thousandfold between problems and symmetries, but the right
//! rate of accepted uphill moves hardly does. So the cooling schedule prescribes that rate q, and T
//! follows it by feedback:
//!
//! ```text
//! after an accepted uphill move:  T ← T · (1 − GAIN)
//! after every candidate:          T ← T · (1 + GAIN · q)
//! ```
//!
//! The random number U of the Metropolis rule is drawn before scoring. A candidate is accepted if
//! its cost is at most the current one plus −T · ln U, so the scorer can abandon it early. Each
//! step has its own random stream, so a chain does not depend on where it pauses or on what scores
//! it.

use std::time::Instant;

use serde::{Deserialize, Serialize};

use super::Score;
use super::neighbourhood::Neighbourhood;
use super::scorer::{Cost, Scorer};
use super::voltage_graph::{UndoLog, VoltageGraph};
use crate::Result;
use crate::util::random::Random;

/// The relative change in temperature for one uphill move.
const GAIN: f64 = 0.02;

/// A graph for which this many moves in a row are illegal has no neighbours.
const TRIES: usize = 100_000;

/// The extra cost of each hop beyond the target diameter.
const PENALTY: u64 = 2;

/// A smaller diameter is within reach once fewer than this share of the pairs stand in its way.
const NEAR: f64 = 0.02;

/// A graph and its score.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(super) struct Record {
    pub voltages: VoltageGraph,
    pub score: Score,
}

/// A chain's cooling schedule, and when it ends.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub(super) struct Schedule {
    pub seed: u64,
    /// The share of candidates that are accepted uphill, at the start and at the end.
    pub uphill: [f64; 2],
    /// Whether to target a diameter one below the best so far, once few pairs are that far apart.
    pub is_bold: bool,
    /// The score that ends the search.
    pub bound: Score,
    /// The number of evaluations, unless a clock ends the chain.
    pub quota: Option<u64>,
    /// The evaluations from one look at the schedule and the clock to the next.
    pub batch: u64,
}

/// A period for which a chain runs without a pause.
#[derive(Clone, Copy, Debug)]
pub(super) struct TimeSlice {
    pub start: Instant,
    pub seconds: f64,
    /// For a chain with no quota, how far through its schedule it is at the start and at the end.
    pub progress: [f64; 2],
}

/// A chain's whole state, so that it can be paused, sent to another rank and saved.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(super) struct Chain {
    schedule: Schedule,
    current: VoltageGraph,
    /// The cost of `current`, under `cost`.
    energy: u64,
    cost: Cost,
    temperature: f64,
    is_stuck: bool,
    pub best: Record,
    pub evaluations: u64,
}

impl Chain {
    pub fn new(start: Record, schedule: Schedule) -> Self {
        let mut chain = Self {
            schedule,
            current: start.voltages.clone(),
            energy: u64::MAX,
            cost: Cost { aim: u32::MAX, penalty: PENALTY },
            temperature: 1.0,
            is_stuck: false,
            best: start,
            evaluations: 0,
        };
        if chain.best.score != Score::UNKNOWN {
            chain.set_target();
        }
        chain
    }

    pub fn is_finished(&self) -> bool {
        let Schedule { quota, bound, .. } = self.schedule;
        self.is_stuck || quota == Some(self.evaluations) || self.best.score.meets(bound)
    }

    /// Sets the target diameter and recomputes the energy. The current graph must be the best one.
    fn set_target(&mut self) {
        let Record { voltages, score } = &self.best;
        let (n, size) = (voltages.order() as f64, voltages.group.size() as u64);
        let is_near = (score.farthest_pairs as f64) < NEAR * n * n;
        let aims_lower =
            self.schedule.is_bold && is_near && score.diameter > self.schedule.bound.diameter;
        self.cost.aim = score.diameter - u32::from(aims_lower);
        let beyond = if aims_lower { score.farthest_pairs / size } else { 0 };
        let sum = u64::try_from(score.distance_sum / u128::from(size)).unwrap_or(u64::MAX);
        self.energy = sum.saturating_add(self.cost.penalty * beyond);
    }

    /// Anneals until the time slice or the chain ends. After an error it can go on as if nothing happened.
    pub fn advance(
        &mut self,
        neighbourhood: &Neighbourhood,
        scorer: &mut dyn Scorer,
        slice: TimeSlice,
    ) -> Result<()> {
        let Schedule { uphill: [first, last], quota, batch, .. } = self.schedule;
        let mut undo_log = UndoLog::new(&self.current);
        while !self.is_finished() {
            let used = slice.start.elapsed().as_secs_f64() / slice.seconds;
            let start = self.evaluations / batch * batch;
            let progress = match (quota, slice.progress) {
                (Some(quota), _) => start as f64 / quota as f64,
                (None, [from, to]) => from + (to - from) * used.min(1.0),
            };
            let warming = 1.0 + GAIN * first * (last / first).powf(progress);
            while self.evaluations < start + batch && !self.is_finished() {
                self.step(neighbourhood, scorer, &mut undo_log, warming)?;
            }
            if slice.start.elapsed().as_secs_f64() >= slice.seconds {
                break;
            }
        }
        Ok(())
    }

    /// Proposes one move, and accepts or undoes it.
    #[inline]
    fn step(
        &mut self,
        neighbourhood: &Neighbourhood,
        scorer: &mut dyn Scorer,
        undo_log: &mut UndoLog,
        warming: f64,
    ) -> Result<()> {
        let mut random = Random::new(self.schedule.seed, self.evaluations);
        undo_log.clear();
        // The first candidate is the start itself, unless its score is known.
        if self.best.score != Score::UNKNOWN
            && !(0..TRIES).any(|_| neighbourhood.try_move(&mut self.current, &mut random, undo_log))
        {
            self.is_stuck = true;
            return Ok(());
        }
        // The Metropolis rule, as the greatest cost to accept.
        let slack = -self.temperature * (1.0 - random.fraction()).ln();
        let most = self.energy.saturating_add(slack as u64);
        let scored = scorer.score(&self.current, self.cost, most);
        if let Ok(Some((score, energy))) = scored {
            self.temperature *= if energy > self.energy { 1.0 - GAIN } else { 1.0 };
            self.energy = energy;
            if score < self.best.score {
                self.best.voltages.copy_from(&self.current);
                self.best.score = score;
                self.set_target();
            }
        } else {
            self.current.undo(undo_log);
            scored?;
        }
        // Where nearly every move keeps the cost or disconnects the graph, no temperature reaches
        // the prescribed rate, so it needs a cap.
        self.temperature = (self.temperature * warming).min(self.energy as f64);
        self.evaluations += 1;
        Ok(())
    }
}
