//! Successive halving: divides a budget among the symmetries.
//!
//! A large symmetry makes candidates cheap and the search space small, and which one does best
//! cannot be told in advance. So all plausible groups enter, each as an *entrant* with its best
//! graph so far.
//!
//! 1. A *stage* gives every entrant at least two annealing chains, one of which targets a smaller
//!    diameter, and then drops the worse half. Later stages get more of the budget.
//! 2. A stage takes as many *rounds* as it needs. In a round, a fixed number of chains run side by
//!    side.
//! 3. A last round, at a low temperature, polishes the best graph under the least symmetry.

use std::cmp::Reverse;
use std::time::Duration;

use serde::{Deserialize, Serialize};

use super::Score;
use super::chain::{Chain, Record, Schedule};
use super::group::Group;
use super::matrix::MatrixShape;
use super::neighbourhood::Neighbourhood;
use super::problem::Instance;
use crate::runtime::collectives::share;
use crate::util::random::Random;

/// The share of uphill moves that a chain starts with, and one that is to stay near its start.
const HOT: f64 = 0.03;
const COLD: f64 = 0.001;

/// By how much that share falls in the course of a chain.
const COOLING: f64 = 100.0;

/// The most twisted groups that enter, and the most orbits that one may have.
const TWISTED_GROUPS: usize = 48;
const TWISTED_ORBITS: usize = 16;

/// What a search may spend.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub(super) enum Budget {
    Time(Duration),
    Evaluations(u64),
}

/// What stays the same throughout a search.
#[derive(Clone, Copy, Debug)]
pub(super) struct Rules {
    pub problem: Instance,
    pub bound: Score,
    pub budget: Budget,
    pub seed: u64,
    /// Whether the user gave the first graph, which half of the chains then stay close to.
    pub has_start: bool,
}

impl Rules {
    /// The estimated time of one evaluation under a symmetry.
    pub fn seconds(&self, group: Group) -> f64 {
        MatrixShape::new(self.problem.order, self.problem.degree, group)
            .seconds(self.bound.diameter + 1)
    }

    /// About how many *sweeps* the whole budget buys: evaluations for each orbit of edges.
    fn sweeps(&self, group: Group) -> f64 {
        let evaluations = match self.budget {
            Budget::Time(time) => time.as_secs_f64() / self.seconds(group),
            Budget::Evaluations(count) => count as f64,
        };
        evaluations / ((self.problem.order / group.size() * self.problem.degree) as f64 / 2.0)
    }

    /// Whether a `group` leaves room for a small diameter. With few independent cycles among the
    /// bases, the graph is a lattice of low dimension, which grows too slowly.
    fn is_roomy(&self, group: Group) -> bool {
        let Instance { order, degree, .. } = self.problem;
        let cycles = (order / group.copies * degree.saturating_sub(2)) as f64 / 2.0 + 1.0;
        order <= 64 || cycles >= 0.7 * (order as f64).log2()
    }

    /// Those of the descending cyclic `groups` that are worth a try.
    pub fn plausible(&self, mut groups: Vec<Group>) -> Vec<Group> {
        if groups.iter().any(|&group| self.is_roomy(group)) {
            groups.retain(|&group| self.is_roomy(group));
        }
        let affordable = groups.iter().filter(|&&group| self.sweeps(group) >= 200.0).count();
        groups.truncate(affordable.max(4));
        groups
    }

    /// The twisted groups that are worth a try: the least commutative, as long as each can have a
    /// thousand sweeps.
    pub fn twisted(&self) -> Vec<Group> {
        let mut groups = Group::twisted(self.problem.order, TWISTED_ORBITS);
        groups.retain(|&group| self.is_roomy(group));
        groups.sort_by_key(|group| Reverse((group.commutators() * group.twists, group.size())));
        let mut spent = 0.0;
        groups.retain(|&group| {
            spent += 1000.0 / self.sweeps(group);
            spent <= 1.0
        });
        groups.truncate(TWISTED_GROUPS);
        groups
    }
}

/// One round of chains.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
struct HalvingRound {
    /// How many of the leading entrants take part; none for the polish.
    entrants: usize,
    /// The chains that its stage has run before.
    earlier: usize,
    /// The part of the budget that is spent when it starts and ends.
    span: [f64; 2],
}

/// Where a search stands. Every rank holds all of it.
#[derive(Serialize, Deserialize)]
pub(super) struct Halving {
    pub budget: Budget,
    /// The best graph under each symmetry, as ranked when the stage began.
    pub entrants: Vec<Record>,
    /// The rounds that have not ended, from the last to the current one.
    rounds: Vec<HalvingRound>,
    /// The number of chains in a round.
    width: usize,
    pub chains: Vec<Chain>,
    /// The evaluations of the rounds that have ended.
    pub evaluations: u64,
    /// The time that has been spent, and that had been when the current round began.
    pub seconds: f64,
    began: f64,
}

impl Halving {
    /// Plans all rounds, with `width` chains in each, and starts the first.
    pub fn new(rules: &Rules, entrants: Vec<Record>, width: usize) -> Self {
        let halved = |&count: &usize| (count > 1).then_some(count.div_ceil(2));
        let stage_sizes: Vec<_> = std::iter::successors(Some(entrants.len()), halved).collect();
        let polish = if entrants.len() > 1 { 0.04 } else { 0.0 };
        let unit = (1.0 - polish) / (1..=stage_sizes.len()).sum::<usize>() as f64;
        let (mut rounds, mut spent) = (Vec::new(), 0.0);
        for (stage, &entrants) in stage_sizes.iter().enumerate() {
            let count = (2 * entrants).div_ceil(width);
            for round in 0..count {
                let span = [spent, spent + unit * (stage + 1) as f64 / count as f64];
                rounds.push(HalvingRound { entrants, earlier: round * width, span });
                spent = span[1];
            }
        }
        rounds.extend((polish > 0.0).then_some(HalvingRound {
            entrants: 0,
            earlier: 0,
            span: [spent, 1.0],
        }));
        rounds.reverse();
        rounds[0].span[1] = 1.0;
        let (budget, chains) = (rules.budget, Vec::new());
        let mut it = Self {
            budget,
            entrants,
            rounds,
            width,
            chains,
            evaluations: 0,
            seconds: 0.0,
            began: 0.0,
        };
        it.start_round(rules);
        it
    }

    /// A new search for another budget, which starts from the best graphs of this one.
    pub fn sequel(mut self, rules: &Rules, mut entrants: Vec<Record>, width: usize) -> Self {
        self.collect();
        entrants
            .retain(|new| self.entrants.iter().all(|it| it.voltages.group != new.voltages.group));
        entrants.extend(self.entrants);
        Self { evaluations: self.evaluations, ..Self::new(rules, entrants, width) }
    }

    /// The candidates that have been scored.
    pub fn evaluations(&self) -> u64 {
        self.evaluations + self.chains.iter().map(|chain| chain.evaluations).sum::<u64>()
    }

    /// The seconds at which the current round begins and ends, unless all is over. It takes its share
    /// of the time that is left, so that a round that overruns does not use up the next one's time.
    pub fn span(&self) -> Option<[f64; 2]> {
        let [from, to] = self.rounds.last()?.span;
        let Budget::Time(time) = self.budget else { return Some([0.0, f64::INFINITY]) };
        let left = time.as_secs_f64() - self.began;
        Some([self.began, self.began + left * (to - from) / (1.0 - from)])
    }

    /// The best graph so far. Of equals, the most symmetric.
    pub fn best(&self) -> &Record {
        let all = self.entrants.iter().chain(self.chains.iter().map(|chain| &chain.best));
        all.min_by_key(|record| rank(record)).expect("a search has an entrant")
    }

    /// Takes the results of the chains.
    fn collect(&mut self) {
        for Chain { best, evaluations, .. } in self.chains.drain(..) {
            self.evaluations += evaluations;
            let mut same =
                self.entrants.iter_mut().filter(|it| it.voltages.group == best.voltages.group);
            if let Some(entrant) = same.find(|entrant| best.score < entrant.score) {
                *entrant = best;
            }
        }
    }

    /// Ends the current round, and starts the next.
    pub fn end_round(&mut self, rules: &Rules) {
        self.collect();
        self.rounds.pop();
        self.began = self.seconds;
        if self.best().score.meets(rules.bound) {
            self.rounds.clear();
        }
        self.start_round(rules);
    }

    /// Creates the chains of the current round, if there is one. They go to the entrants in turn.
    fn start_round(&mut self, rules: &Rules) {
        let Some(&HalvingRound { entrants, earlier, span: [from, to] }) = self.rounds.last() else {
            return;
        };
        if earlier == 0 {
            self.entrants.sort_by_key(rank);
        }
        let polished = (entrants == 0).then(|| self.loosened(rules.problem));
        let mut random = Random::new(rules.seed, self.rounds.len() as u64);
        let chain = |index: usize| {
            let (trial, lap) = (earlier + index, (earlier + index) / entrants.max(1));
            let start = polished.as_ref().unwrap_or_else(|| &self.entrants[trial % entrants]);
            let group = start.voltages.group;
            let quota = match rules.budget {
                Budget::Time(_) => None,
                Budget::Evaluations(all) => {
                    let [from, to] = [from, to].map(|part| (all as f64 * part) as usize);
                    Some(share(to - from, index, self.width).len() as u64)
                }
            };
            // A chain that has little time to settle must not go far uphill.
            let sweeps = rules.sweeps(group) * (to - from) / quota.map_or(1, |_| self.width) as f64;
            let is_cold = polished.is_some() || (rules.has_start && lap % 4 < 2);
            let warmest = (sweeps * 1e-4).clamp(1e-6, if is_cold { COLD } else { HOT });
            let schedule = Schedule {
                seed: random.bits(),
                uphill: [warmest, warmest / COOLING],
                is_bold: lap % 2 == 1,
                bound: rules.bound,
                quota,
                batch: (1e-4 / rules.seconds(group)).ceil() as u64,
            };
            Chain::new(start.clone(), schedule)
        };
        self.chains = (0..self.width).map(chain).collect();
    }

    /// The best graph, under the least of its symmetries that has entered.
    fn loosened(&self, problem: Instance) -> Record {
        let Record { voltages, score } = self.best();
        let groups = self.entrants.iter().map(|entrant| entrant.voltages.group);
        let within = |it: &Group| it.twists == 1 && voltages.group.copies.is_multiple_of(it.copies);
        let least = groups.filter(within).min().unwrap_or(voltages.group);
        let edges = Neighbourhood::new(problem, voltages.group).edges(voltages);
        Record { voltages: Neighbourhood::new(problem, least).voltages(edges), score: *score }
    }
}

fn rank(Record { voltages, score }: &Record) -> (u32, u128, usize) {
    (score.diameter, score.distance_sum, voltages.bases)
}
