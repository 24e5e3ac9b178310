//! Contraction: takes the vertices out, and joins each one's neighbours by the shortcuts that keep
//! their distances.
//!
//! It goes in rounds. A round takes the vertices that come before all their neighbours, so no two
//! are adjacent and all threads can judge them at once. First come those that add the fewest
//! shortcuts for each link that they remove, with a penalty for depth, which spreads the work evenly.
//! That ratio is costly to know, so it is refreshed only when a vertex's turn seems to have come.
//! Nothing depends on a clock or on the number of threads, so every rank builds the same hierarchy.

use std::sync::Mutex;

use rayon::prelude::*;

use super::ContractionParams;
use super::remaining::Links;
use super::witness::{RemainingGraph, WitnessResult, Witnesses};
use crate::Result;
use crate::paths::reordered::ReorderedGraph;
use crate::runtime::job::CancelToken;
use crate::util::simd::{SimdLevel, dispatch};

/// What a shortcut for each removed link weighs in a vertex's priority, and what a level does.
const RATIO: u32 = 512;
const LEVEL: u32 = 48;

/// A vertex goes if it proves to be no more than this much worse than its best neighbour.
const SLACK: u32 = 80;

/// The steps that are worth handing to another thread.
const TASK: f64 = 1024.0;

/// The most shortcuts for each vertex and arc of the graph.
const FILL: usize = 32;

pub(super) struct Contraction {
    pub links: Links,
    pub levels: Vec<u32>,
    /// If paths are counted, the path of each shortcut, from the bottom up.
    pub paths: Vec<[u32; 3]>,
    /// Shortcuts for each link, as last found or guessed.
    ratios: Vec<u32>,
    priorities: Vec<u32>,
    leaving: Vec<bool>,
    gone: Vec<bool>,
    params: ContractionParams,
    /// The links looked at so far.
    steps: u64,
    /// How many more shortcuts there may be.
    room: usize,
}

/// What a vertex's turn has shown.
struct Decision {
    vertex: u32,
    ratio: u32,
    goes: bool,
}

impl Contraction {
    pub fn new(reordered: &ReorderedGraph, params: ContractionParams) -> Self {
        let (n, links) = (reordered.vertices(), Links::new(reordered));
        let ratios: Vec<u32> = (0..n as u32).map(|v| guess(&links, v)).collect();
        Self {
            links,
            levels: vec![0; n],
            paths: Vec::new(),
            priorities: ratios.clone(),
            ratios,
            leaving: vec![false; n],
            gone: vec![false; n],
            params,
            steps: 0,
            room: FILL * (n + reordered.outgoing().arcs()).max(1 << 16),
        }
    }

    /// Contracts every vertex, unless that takes more steps than the aim allows.
    pub fn run(&mut self, simd: SimdLevel, stop: &CancelToken) -> Result<bool> {
        let mut left: Vec<u32> = (0..self.gone.len() as u32).collect();
        let searches: Vec<Mutex<Witnesses>> =
            (0..rayon::current_num_threads()).map(|_| Mutex::default()).collect();
        while !left.is_empty() {
            let due = left.par_iter().with_min_len(TASK as usize).copied();
            let due: Vec<u32> = due.filter(|&v| self.comes_first(v)).collect();
            let (pairs, cost) = self.least_cost(&due);
            // If all the vertices that remain cost as much as these must, it is hopeless.
            if pairs > self.room || self.steps as f64 + cost * left.len() as f64 > self.params.steps
            {
                return Ok(false);
            }
            due.iter().for_each(|&v| self.leaving[v as usize] = true);
            let judged = due.par_chunks((TASK / cost).ceil() as usize).map(|vertices| {
                stop.check()?;
                let search = &searches[rayon::current_thread_index().unwrap_or(0)];
                Ok(self.judge(vertices, &mut search.lock().expect("no search panics"), simd))
            });
            self.carry_out(judged.collect::<Result<_>>()?);
            self.steps += left.len() as u64;
            left.retain(|&v| !self.gone[v as usize]);
        }
        Ok(true)
    }

    fn priority(&self, v: u32, ratio: u32) -> u32 {
        ratio.saturating_add(LEVEL.saturating_mul(self.levels[v as usize]))
    }

    #[inline]
    fn comes_first(&self, v: u32) -> bool {
        // Ties are scattered, or a path would lose one vertex in a round.
        let rank = |v: u32| {
            u64::from(self.priorities[v as usize]) << 32 | u64::from(v.wrapping_mul(0x9e37_79b9))
        };
        self.links.neighbours(v).all(|u| rank(v) < rank(u))
    }

    /// The most shortcuts that `due` can add, and the mean of the steps that each must take.
    fn least_cost(&self, due: &[u32]) -> (usize, f64) {
        let (mut all, mut steps) = (0, 0.0);
        for &v in due {
            let entries = self.links.leading_to(v).len();
            let pairs = entries * self.links.out_of(v).len();
            all += pairs;
            steps += 4.0 + pairs as f64 * (1.0 + entries as f64 / 8.0);
        }
        (all, steps / due.len() as f64)
    }

    fn judge(
        &self,
        due: &[u32],
        search: &mut Witnesses,
        simd: SimdLevel,
    ) -> (Vec<Decision>, WitnessResult) {
        let Self { links, leaving, params, .. } = self;
        let remaining =
            RemainingGraph { links, leaving, ties: !params.counts, longest: params.longest };
        let mut result = WitnessResult::default();
        let verdict = |&vertex: &u32| {
            let (shortcuts, redundant_arcs) = (result.shortcuts.len(), result.redundant_arcs.len());
            dispatch!(simd, isa => search.judge(isa, remaining, vertex, &mut result));
            let added = result.shortcuts.len() - shortcuts;
            let ratio = (RATIO as usize * added / links.degree(vertex).max(1)) as u32;
            let to_beat = self.priority(vertex, ratio).saturating_sub(SLACK);
            let goes = links.neighbours(vertex).all(|u| to_beat <= self.priorities[u as usize]);
            if !goes {
                result.shortcuts.truncate(shortcuts);
                result.redundant_arcs.truncate(redundant_arcs);
            }
            Decision { vertex, ratio, goes }
        };
        (due.iter().map(verdict).collect(), result)
    }

    fn carry_out(&mut self, judged: Vec<(Vec<Decision>, WitnessResult)>) {
        let mut touched = Vec::new();
        for (verdicts, WitnessResult { shortcuts, redundant_arcs, steps }) in judged {
            for Decision { vertex, ratio, goes } in verdicts {
                let v = vertex as usize;
                (self.ratios[v], self.priorities[v]) = (ratio, self.priority(vertex, ratio));
                (self.leaving[v], self.gone[v]) = (false, goes);
                for u in self.links.neighbours(vertex).filter(|_| goes) {
                    self.levels[u as usize] = self.levels[u as usize].max(self.levels[v] + 1);
                    // No neighbour is leaving, so that flag is free to tell who is on the list.
                    if !std::mem::replace(&mut self.leaving[u as usize], true) {
                        touched.push(u);
                    }
                }
            }
            redundant_arcs.into_iter().for_each(|detour| self.links.forget(detour));
            shortcuts.iter().for_each(|&shortcut| self.links.add(shortcut));
            self.paths.extend(shortcuts.iter().filter(|_| self.params.counts).map(|it| it.path));
            self.room -= shortcuts.len();
            self.steps += steps;
        }
        self.links.tidy(&touched, &self.gone);
        for vertex in touched {
            let (v, guess) = (vertex as usize, guess(&self.links, vertex));
            if guess < RATIO / 2 {
                self.ratios[v] = self.ratios[v].min(guess);
            }
            (self.priorities[v], self.leaving[v]) = (self.priority(vertex, self.ratios[v]), false);
            self.steps += self.links.degree(vertex) as u64;
        }
    }
}

/// An optimistic ratio: a vertex that it brings up too early is put back.
fn guess(links: &Links, v: u32) -> u32 {
    let degree = (links.out_of(v).len() + links.leading_to(v).len()) / 2;
    RATIO * degree.saturating_sub(1).min(6) as u32 / 4
}
