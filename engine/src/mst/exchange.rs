//! The supersteps in which the ranks settle their picks.

use std::time::Instant;

use rayon::prelude::*;
use serde::{Deserialize, Serialize};

use super::bsp::{Bsp, Round};
use super::supervertices::{MinEdges, NO_KEY, TASK};
use crate::Result;
use crate::runtime::collectives::{Collectives, share};
use crate::util::bitset::{self, SharedBits};

/// One rank's part in a superstep, or its work between the last barrier and the end of a round.
#[derive(Clone, Copy, Serialize, Deserialize)]
struct Superstep {
    round: usize,
    work_seconds: f64,
    sent: usize,
    received: usize,
    barrier: bool,
}

/// Settles the picks of all ranks, and records what each superstep costs.
pub struct Exchange<'a> {
    ranks: &'a dyn Collectives,
    /// The arcs of the forest that this rank has settled.
    chosen: SharedBits,
    /// The trees after each round so far.
    trees: Vec<usize>,
    supersteps: Vec<Superstep>,
    /// When the last superstep ended.
    since: Instant,
}

impl<'a> Exchange<'a> {
    /// For a graph of so many `arcs`.
    pub fn new(ranks: &'a dyn Collectives, arcs: usize) -> Self {
        let (trees, supersteps) = Default::default();
        Self { ranks, chosen: SharedBits::new(arcs), trees, supersteps, since: Instant::now() }
    }

    /// Gives each tree its partner on all ranks. One superstep takes the picks to the
    /// rank that is in charge of each tree, and a second tells all ranks the winners.
    pub fn settle(&mut self, min_edges: &mut MinEdges) -> Result<()> {
        let (trees, rank, size) = (min_edges.keys.len(), self.ranks.rank(), self.ranks.size());
        if size > 1 {
            let offers = |to: usize| {
                let picked = share(trees, to, size)
                    .filter(|&tree| to != rank && min_edges.keys[tree] != NO_KEY);
                let offer = |tree: usize| {
                    [
                        min_edges.keys[tree],
                        (tree as u64) << 32 | u64::from(min_edges.partners[tree]),
                    ]
                };
                picked.map(offer).collect::<Vec<_>>()
            };
            let outgoing: Vec<_> = (0..size).into_par_iter().map(offers).collect();
            let words = |lists: &[Vec<[u64; 2]>]| lists.iter().map(|list| 4 * list.len()).sum();
            let incoming = self.superstep(
                words(&outgoing),
                |ranks| ranks.exchange(outgoing),
                |lists| words(lists),
            )?;
            for [key, ends] in incoming.into_iter().flatten() {
                min_edges.offer((ends >> 32) as usize, key, ends as u32);
            }
        }
        let own = share(trees, rank, size);
        min_edges.keys[own.clone()].par_chunks(TASK).for_each(|keys| {
            self.chosen.extend(keys.iter().filter(|&&key| key != NO_KEY).map(|&key| key as u32));
        });
        if size > 1 {
            let all = self.gather(&min_edges.partners[own])?;
            min_edges.partners.copy_from_slice(&all);
        }
        Ok(())
    }

    /// Ends a round that has left so many `trees`.
    pub fn end_round(&mut self, trees: usize) {
        self.note(self.work_so_far());
        self.trees.push(trees);
    }

    /// The arcs of the whole forest as a bit set, the rounds, and the machine. What follows the
    /// last round, to learn that it was the last and to gather the forest, counts toward it.
    pub fn finish(mut self) -> Result<(Vec<u64>, Vec<Round>, Bsp)> {
        if self.ranks.size() > 1 {
            let all = self.gather(&bitset::members(&self.chosen.words()).collect::<Vec<_>>())?;
            self.chosen.extend(all);
        }
        self.note(self.work_so_far());
        let round = |&trees| Round { trees, ..Round::default() };
        let mut rounds: Vec<_> = self.trees.iter().map(round).collect();
        let all = self.ranks.gather(self.supersteps)?;
        for (index, step) in all[0].iter().enumerate() {
            let Some(round) = rounds.iter_mut().take(step.round + 1).next_back() else { break };
            let steps = || all.iter().map(|steps| steps[index]);
            round.words_sent += steps().map(|step| step.sent as u64).sum::<u64>();
            round.h += steps().map(|step| step.sent.max(step.received) as u64).fold(0, u64::max);
            round.work_seconds += steps().map(|step| step.work_seconds).fold(0.0, f64::max);
            round.barriers += u64::from(step.barrier);
        }
        Ok((self.chosen.words(), rounds, Bsp::measure(self.ranks)?))
    }

    fn gather(&mut self, own: &[u32]) -> Result<Vec<u32>> {
        let sent = own.len() * (self.ranks.size() - 1);
        self.superstep(sent, |ranks| ranks.concatenate(own), |all| all.len() - own.len())
    }

    /// Runs a collective that sends so many words, and whose result tells how many it `received`.
    fn superstep<T>(
        &mut self,
        sent: usize,
        collective: impl FnOnce(&dyn Collectives) -> Result<T>,
        received: impl FnOnce(&T) -> usize,
    ) -> Result<T> {
        let step = self.work_so_far();
        let value = collective(self.ranks)?;
        self.note(Superstep { sent, received: received(&value), barrier: true, ..step });
        Ok(value)
    }

    fn work_so_far(&self) -> Superstep {
        let (round, work_seconds) = (self.trees.len(), self.since.elapsed().as_secs_f64());
        Superstep { round, work_seconds, sent: 0, received: 0, barrier: false }
    }

    fn note(&mut self, step: Superstep) {
        self.supersteps.push(step);
        self.since = Instant::now();
    }
}
