//! Branch and bound on the sites, with the Lagrangian bound and reduced-cost fixing at each node.
//!
//! The node with the least bound goes first, so the bound of the whole tree rises steadily. Where
//! that would take too much memory, the search goes depth first.

use std::cmp::Reverse;
use std::collections::BTreeMap;
use std::sync::Arc;

use rayon::prelude::*;

use super::costs::Costs;
use super::lagrangian::{Ascent, ROUND};
use super::swap::Swaps;
use crate::location::limit::TimeLimit;

/// The nodes that are solved at once. It is fixed, so the search is the same on any machine.
const BATCH: usize = 16;

/// The bytes of waiting nodes beyond which the search goes depth first.
const WAITING_BYTES: usize = 1 << 28;

/// The placements that have all the sites `open`, and otherwise only `free` ones.
struct Node {
    /// None of them has a lower true cost.
    bound: u128,
    open: Vec<u32>,
    free: Vec<u32>,
    /// Where its ascent starts.
    multipliers: Arc<[f64]>,
}

/// What solving a node gave.
#[derive(Default)]
struct Outcome {
    children: Vec<Node>,
    placements: Vec<Vec<u32>>,
    steps: usize,
}

/// The nodes that wait, by their bounds, and the latest first among equals.
pub struct Tree {
    waiting: BTreeMap<(u128, Reverse<u64>), Node>,
    /// Those of a depth-first search.
    stack: Vec<Node>,
    nodes: u64,
}

impl Tree {
    /// A tree of all placements among `sites`.
    pub fn new(sites: &[u32], multipliers: &[f64], bound: u128) -> Self {
        let (free, multipliers) = (sites.to_vec(), multipliers.into());
        let root = Node { bound, open: Vec::new(), free, multipliers };
        Self { waiting: BTreeMap::new(), stack: vec![root], nodes: 0 }
    }

    /// The least bound of a node that waits, if any does.
    pub fn bound(&self) -> Option<u128> {
        self.stack.iter().chain(self.waiting.values().next()).map(|node| node.bound).min()
    }

    /// Solves some nodes. Returns the steps that it took, and placements that may cost less than
    /// `cutoff`. These have left the tree, so the caller must evaluate each.
    pub fn advance(
        &mut self,
        costs: &Costs,
        cutoff: u128,
        limit: &TimeLimit,
    ) -> (usize, Vec<Vec<u32>>) {
        self.waiting.split_off(&(cutoff, Reverse(u64::MAX)));
        let next = || self.stack.pop().or_else(|| Some(self.waiting.pop_first()?.1));
        let batch: Vec<Node> = std::iter::from_fn(next).take(BATCH).collect();
        let solve = |node: Node| node.solve(costs, cutoff, limit);
        let outcomes: Vec<_> = batch.into_par_iter().with_max_len(1).map(solve).collect();
        let (mut steps, mut placements) = (0, Vec::new());
        for outcome in outcomes {
            steps += outcome.steps;
            placements.extend(outcome.placements);
            for node in outcome.children {
                self.nodes += 1;
                let bytes = 8 * node.multipliers.len() + 4 * (costs.p + node.free.len()) + 128;
                if self.waiting.len() * bytes < WAITING_BYTES {
                    self.waiting.insert((node.bound, Reverse(self.nodes)), node);
                } else {
                    self.stack.push(node);
                }
            }
        }
        (steps, placements)
    }
}

impl Node {
    fn solve(mut self, all: &Costs, cutoff: u128, limit: &TimeLimit) -> Outcome {
        let mut outcome = Outcome::default();
        if self.bound >= cutoff || self.open.len() + self.free.len() < all.p {
            return outcome;
        }
        if self.open.len() == all.p || self.open.len() + self.free.len() == all.p {
            outcome.placements.push(self.open.into_iter().chain(self.free).take(all.p).collect());
            return outcome;
        }

        // Climb for as long as that promises to close the node. Sites are now columns of `costs`.
        let costs = &all.restricted(&self.open, &self.free);
        let mut columns: Vec<u32> = (0..self.free.len() as u32).collect();
        let mut ascent = Ascent::new(self.multipliers.to_vec(), columns.len(), 0.3);
        let mut before = 0;
        let (needed, mut undecided) = loop {
            outcome.steps += ROUND * (costs.entries(&columns) + 8 * costs.caps.len());
            let pricing = ascent.climb(costs, &columns, cutoff, limit);
            let bound = pricing.bound(costs);
            if bound >= cutoff {
                return outcome;
            }
            let [needed, undecided] = pricing.fix(costs, cutoff);
            columns = [&needed[..], &undecided].concat();
            self.bound = self.bound.max(bound);
            if bound.saturating_sub(before) <= (cutoff - bound) / 5 || limit.is_reached() {
                break (needed, undecided);
            }
            before = bound;
        };

        // Round the relaxation to a placement.
        let sites = |columns: &[u32]| -> Vec<u32> {
            columns.iter().map(|&column| self.free[column as usize]).collect()
        };
        let likeliest = ascent.likeliest(&columns, 3 * costs.p);
        let mut swaps = Swaps::new(costs, &likeliest[..costs.p]);
        swaps.descend(&likeliest, limit);
        if costs.bound(swaps.value.into()) < cutoff {
            outcome.placements.push([self.open.clone(), sites(&swaps.sites)].concat());
        }

        // Branch on the site whose share is nearest to one half.
        let doubt = |k: usize| (ascent.shares[undecided[k] as usize] - 0.5).abs();
        let split = (0..undecided.len()).min_by(|&a, &b| doubt(a).total_cmp(&doubt(b)));
        let split = split.map(|k| self.free[undecided.remove(k) as usize]);
        let (open, free) = ([self.open.clone(), sites(&needed)].concat(), sites(&undecided));
        let (bound, multipliers) = (self.bound, Arc::<[f64]>::from(ascent.multipliers));
        let child =
            |open| Self { bound, open, free: free.clone(), multipliers: multipliers.clone() };
        outcome.children.push(child(open.clone()));
        if let Some(site) = split.filter(|_| open.len() < all.p) {
            outcome.children.push(child([open, vec![site]].concat()));
        }
        outcome
    }
}
