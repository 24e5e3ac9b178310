//! Swap local search (Teitz and Bart), with the cached nearest and second-nearest sites of Whitaker
//! and of FasterPAM (Schubert and Rousseeuw).
//!
//! One pass over a site's column finds the best open site to exchange it for. So a try costs the
//! site's neighbourhood, and not the number of clients.

use super::costs::{Costs, Entry};
use crate::location::limit::TimeLimit;
use crate::util::random::Random;

/// The tries between two looks at the clock.
const BATCH: usize = 64;

/// A client's two cheapest ways to be served. Its cap counts as one, in slot p.
#[derive(Clone, Copy)]
struct Nearest {
    first: i64,
    second: i64,
    slot: u32,
}

/// A placement: p *slots*, each with an open site.
pub struct Swaps<'a> {
    costs: &'a Costs,
    pub sites: Vec<u32>,
    /// The total cost, in fixed point.
    pub value: i64,
    is_open: Vec<bool>,
    /// Per client, the cost and slot of each open site that lists it.
    offers: Vec<Vec<(i64, u32)>>,
    nearest: Vec<Nearest>,
    /// Per slot, what closing its site would add.
    losses: Vec<i64>,
    /// The slot with the least loss.
    cheapest: usize,
    /// Per slot, how much of its loss the site being tried would make up; and where that is not 0.
    refunds: Vec<i64>,
    refunded: Vec<u32>,
}

impl<'a> Swaps<'a> {
    /// Opens the p distinct `sites`.
    pub fn new(costs: &'a Costs, sites: &[u32]) -> Self {
        let unserved = |&cap: &i64| Nearest { first: cap, second: cap, slot: costs.p as u32 };
        let mut swaps = Self {
            costs,
            sites: sites.to_vec(),
            value: costs.caps.iter().sum(),
            is_open: vec![false; costs.columns.len()],
            offers: vec![Vec::new(); costs.caps.len()],
            nearest: costs.caps.iter().map(unserved).collect(),
            losses: vec![0; costs.p + 1],
            cheapest: 0,
            refunds: vec![0; costs.p + 1],
            refunded: Vec::new(),
        };
        (0..).zip(sites).for_each(|(slot, &site)| swaps.open(slot, site));
        swaps.find_cheapest();
        swaps
    }

    /// Makes every swap with one of `candidates` that gains, until there is none.
    pub fn descend(&mut self, candidates: &[u32], limit: &TimeLimit) {
        let mut idle = 0;
        for (tries, &site) in candidates.iter().cycle().enumerate() {
            if idle == candidates.len() || tries % BATCH == 0 && limit.is_reached() {
                return;
            }
            idle += 1;
            if let Some((..0, slot)) = self.best_swap(site) {
                self.swap(slot, site);
                idle = 0;
            }
        }
    }

    /// Simulated annealing: tries random `candidates` for about so many `steps`, while the temperature
    /// falls from `heat` to a twentieth of it. It ends at the best placement that it has met.
    pub fn anneal(
        &mut self,
        candidates: &[u32],
        steps: usize,
        heat: f64,
        random: &mut Random,
        limit: &TimeLimit,
    ) {
        let (mut best, mut spent) = ((self.value, self.sites.clone()), 0);
        while spent < steps && !limit.is_reached() {
            let temperature = heat * 0.05f64.powf(spent as f64 / steps as f64);
            for _ in 0..BATCH {
                let site = candidates[random.index(candidates.len())];
                let entries = self.costs.columns[site as usize].len();
                spent += 50 + 3 * entries;
                if let Some((change, slot)) = self.best_swap(site)
                    && change as f64 <= -temperature * random.fraction().ln()
                {
                    self.swap(slot, site);
                    spent += 20 * entries + self.costs.p;
                    if self.value < best.0 {
                        best = (self.value, self.sites.clone());
                    }
                }
            }
        }
        *self = Self::new(self.costs, &best.1);
    }

    /// The least change in cost from opening `site`, and the slot that it takes; none if it is open.
    fn best_swap(&mut self, site: u32) -> Option<(i64, u32)> {
        if self.is_open[site as usize] {
            return None;
        }
        let mut gain = 0;
        for &Entry { client, cost } in &self.costs.columns[site as usize] {
            let Nearest { first, second, slot } = self.nearest[client as usize];
            gain += (first - cost).max(0);
            let refund = (second - cost.max(first)).max(0);
            if self.refunds[slot as usize] == 0 && refund > 0 {
                self.refunded.push(slot);
            }
            self.refunds[slot as usize] += refund;
        }
        let mut best = (self.losses[self.cheapest], self.cheapest as u32);
        for slot in self.refunded.drain(..) {
            let refund = std::mem::take(&mut self.refunds[slot as usize]);
            best = best.min((self.losses[slot as usize] - refund, slot));
        }
        Some((best.0 - gain, best.1))
    }

    fn swap(&mut self, slot: u32, site: u32) {
        let old = std::mem::replace(&mut self.sites[slot as usize], site);
        self.is_open[old as usize] = false;
        for &Entry { client, cost } in &self.costs.columns[old as usize] {
            self.offers[client as usize].retain(|offer| offer.1 != slot);
            if cost <= self.nearest[client as usize].second {
                self.reassign(client as usize);
            }
        }
        self.open(slot, site);
        self.find_cheapest();
    }

    fn open(&mut self, slot: u32, site: u32) {
        self.is_open[site as usize] = true;
        for &Entry { client, cost } in &self.costs.columns[site as usize] {
            self.offers[client as usize].push((cost, slot));
            if cost < self.nearest[client as usize].second {
                self.reassign(client as usize);
            }
        }
    }

    fn reassign(&mut self, client: usize) {
        let cap = self.costs.caps[client];
        let mut new = Nearest { first: cap, second: cap, slot: self.costs.p as u32 };
        for &(cost, slot) in &self.offers[client] {
            new.second = new.second.min(cost.max(new.first));
            if cost < new.first {
                (new.first, new.slot) = (cost, slot);
            }
        }
        let old = std::mem::replace(&mut self.nearest[client], new);
        self.losses[old.slot as usize] -= old.second - old.first;
        self.losses[new.slot as usize] += new.second - new.first;
        self.value += new.first - old.first;
    }

    fn find_cheapest(&mut self) {
        self.cheapest = (0..self.costs.p).min_by_key(|&slot| self.losses[slot]).unwrap_or(0);
    }

    /// Per client, the costs of its two cheapest ways to be served.
    pub fn two_nearest(&self) -> impl Iterator<Item = (i64, i64)> {
        self.nearest.iter().map(|nearest| (nearest.first, nearest.second))
    }
}
