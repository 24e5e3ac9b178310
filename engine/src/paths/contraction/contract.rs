//! Vertex ordering and contraction, in parallel rounds over independent sets.
//!
//! A round's *candidates* are the vertices whose priority is lower than all their neighbours'. No
//! two are adjacent, so all threads can run their witness searches at once.
//!
//! ```text
//! priority(v) = RATIO · shortcuts added / arcs removed + LEVEL · level(v)
//! ```
//!
//! The second term spreads contraction evenly over the graph. The first is costly to compute, so it
//! is updated lazily, when a vertex becomes a candidate. Nothing depends on a clock or on the
//! number of threads, so every process of a cluster builds the same hierarchy.

use std::sync::Mutex;

use rayon::prelude::*;

use super::ContractionParams;
use super::remaining::Links;
use super::witness::{RemainingGraph, WitnessResult, Witnesses};
use crate::Result;
use crate::paths::reordered::ReorderedGraph;
use crate::runtime::job::CancelToken;
use crate::util::simd::{SimdLevel, dispatch};

/// The weights of the two terms of a vertex's priority.
const RATIO: u32 = 512;
const LEVEL: u32 = 48;

/// A candidate is contracted if its updated priority exceeds no neighbour's by more than this.
const SLACK: u32 = 80;

/// The steps that are worth handing to another thread.
const TASK: f64 = 1024.0;

/// The most shortcuts per vertex and arc of the graph.
const FILL: usize = 32;

pub(super) struct Contraction {
    pub links: Links,
    /// Per vertex, one more than the highest level among its contracted neighbours, or 0.
    pub levels: Vec<u32>,
    /// If paths are counted, the path of each shortcut, from the bottom up.
    pub paths: Vec<[u32; 3]>,
    /// The first term of each priority, as last computed or guessed.
    ratios: Vec<u32>,
    priorities: Vec<u32>,
    /// Whether each vertex is a candidate in this round.
    leaving: Vec<bool>,
    /// Whether each vertex has been contracted.
    gone: Vec<bool>,
    params: ContractionParams,
    /// The number of arcs examined so far.
    steps: u64,
    /// How many more shortcuts there may be.
    room: usize,
}

/// A candidate's updated ratio, and whether it is contracted in this round.
struct Decision {
    vertex: u32,
    ratio: u32,
    is_contracted: bool,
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

    /// Contracts every vertex. Returns false if that would exceed the budget of steps or shortcuts.
    pub fn run(&mut self, simd: SimdLevel, stop: &CancelToken) -> Result<bool> {
        let mut left: Vec<u32> = (0..self.gone.len() as u32).collect();
        let searches: Vec<Mutex<Witnesses>> =
            (0..rayon::current_num_threads()).map(|_| Mutex::default()).collect();
        while !left.is_empty() {
            // Select an independent set.
            let candidates = left.par_iter().with_min_len(TASK as usize).copied();
            let candidates: Vec<u32> = candidates.filter(|&v| self.comes_first(v)).collect();
            let (pairs, cost) = self.least_cost(&candidates);
            // If all the vertices that remain cost as much as these must, it is hopeless.
            if pairs > self.room || self.steps as f64 + cost * left.len() as f64 > self.params.steps
            {
                return Ok(false);
            }
            // Search for witnesses in parallel, then change the graph in a fixed order.
            candidates.iter().for_each(|&v| self.leaving[v as usize] = true);
            let simulated = candidates.par_chunks((TASK / cost).ceil() as usize).map(|vertices| {
                stop.check()?;
                let search = &searches[rayon::current_thread_index().unwrap_or(0)];
                Ok(self.simulate(vertices, &mut search.lock().expect("no search panics"), simd))
            });
            self.apply(simulated.collect::<Result<_>>()?);
            self.steps += left.len() as u64;
            left.retain(|&v| !self.gone[v as usize]);
        }
        Ok(true)
    }

    fn priority(&self, v: u32, ratio: u32) -> u32 {
        ratio.saturating_add(LEVEL.saturating_mul(self.levels[v as usize]))
    }

    /// Whether `v` is a local minimum of priority.
    #[inline]
    fn comes_first(&self, v: u32) -> bool {
        // A hash breaks ties. If ids did, a path would lose only one vertex per round.
        let rank = |v: u32| {
            u64::from(self.priorities[v as usize]) << 32 | u64::from(v.wrapping_mul(0x9e37_79b9))
        };
        self.links.neighbours(v).all(|u| rank(v) < rank(u))
    }

    /// The most shortcuts that the candidates can add, and the least steps that they take on
    /// average.
    fn least_cost(&self, candidates: &[u32]) -> (usize, f64) {
        let (mut all, mut steps) = (0, 0.0);
        for &v in candidates {
            let entries = self.links.leading_to(v).len();
            let pairs = entries * self.links.out_of(v).len();
            all += pairs;
            steps += 4.0 + pairs as f64 * (1.0 + entries as f64 / 8.0);
        }
        (all, steps / candidates.len() as f64)
    }

    /// Simulates the contraction of each candidate, and keeps the changes of those that are still
    /// good enough.
    fn simulate(
        &self,
        candidates: &[u32],
        search: &mut Witnesses,
        simd: SimdLevel,
    ) -> (Vec<Decision>, WitnessResult) {
        let Self { links, leaving, params, .. } = self;
        let remaining =
            RemainingGraph { links, leaving, ties: !params.counts, longest: params.longest };
        let mut result = WitnessResult::default();
        let decide = |&vertex: &u32| {
            let (shortcuts, redundant_arcs) = (result.shortcuts.len(), result.redundant_arcs.len());
            dispatch!(simd, isa => search.simulate(isa, remaining, vertex, &mut result));
            let added = result.shortcuts.len() - shortcuts;
            let ratio = (RATIO as usize * added / links.degree(vertex).max(1)) as u32;
            let to_beat = self.priority(vertex, ratio).saturating_sub(SLACK);
            let is_contracted =
                links.neighbours(vertex).all(|u| to_beat <= self.priorities[u as usize]);
            if !is_contracted {
                result.shortcuts.truncate(shortcuts);
                result.redundant_arcs.truncate(redundant_arcs);
            }
            Decision { vertex, ratio, is_contracted }
        };
        (candidates.iter().map(decide).collect(), result)
    }

    /// Applies a round's decisions to the graph.
    fn apply(&mut self, simulated: Vec<(Vec<Decision>, WitnessResult)>) {
        let mut touched = Vec::new();
        for (decisions, WitnessResult { shortcuts, redundant_arcs, steps }) in simulated {
            for Decision { vertex, ratio, is_contracted } in decisions {
                let v = vertex as usize;
                (self.ratios[v], self.priorities[v]) = (ratio, self.priority(vertex, ratio));
                (self.leaving[v], self.gone[v]) = (false, is_contracted);
                for u in self.links.neighbours(vertex).filter(|_| is_contracted) {
                    self.levels[u as usize] = self.levels[u as usize].max(self.levels[v] + 1);
                    // No neighbour is leaving, so that flag is free to tell who is on the list.
                    if !std::mem::replace(&mut self.leaving[u as usize], true) {
                        touched.push(u);
                    }
                }
            }
            redundant_arcs.into_iter().for_each(|arc| self.links.remove(arc));
            shortcuts.iter().for_each(|&shortcut| self.links.add(shortcut));
            self.paths.extend(shortcuts.iter().filter(|_| self.params.counts).map(|it| it.path));
            self.room -= shortcuts.len();
            self.steps += steps;
        }
        // Clean the neighbours' adjacency lists, and update their priorities.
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

/// An optimistic ratio from the degree alone. A vertex that it makes a candidate too early is put
/// back.
fn guess(links: &Links, v: u32) -> u32 {
    let degree = (links.out_of(v).len() + links.leading_to(v).len()) / 2;
    RATIO * degree.saturating_sub(1).min(6) as u32 / 4
}
