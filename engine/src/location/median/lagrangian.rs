//! The Lagrangian bound on the assignment constraints, raised by the volume algorithm (Barahona and
//! Anbil).
//!
//! Give each client i a multiplier λ(i) between 0 and its cap. With c(i, j) its cost from site j,
//!
//! ```text
//! ρ(j) = Σ max(λ(i) − c(i, j), 0)           the saving of site j
//! L(λ) = Σ λ(i) − the p greatest savings    no placement costs less
//! ```
//!
//! That holds for any multipliers. Floating point only proposes them, and L is computed in
//! integers, so rounding can weaken a bound but never falsify one.

use std::cmp::Reverse;

use rayon::prelude::*;

use super::costs::{Costs, Entry};
use crate::location::limit::TimeLimit;

/// The steps of an ascent between two looks at what it has gained.
pub const ROUND: usize = 30;

/// From this many entries on, threads share the columns.
const PARALLEL_ENTRIES: usize = 1 << 18;

// These four come from trials on road networks and on TSPLIB's points. None is critical.
/// What a step that raises the bound does to the next, and what one that fails does.
const GROWTH: f64 = 1.2;
const DECAY: f64 = 0.95;
/// The least weight of a new subgradient in the average.
const LEAST_WEIGHT: f64 = 0.03;
/// Steps aim at least this fraction above the bound, or they would vanish just below the goal.
const LEAST_GAP: f64 = 1e-4;

/// L(λ), over some of the sites.
pub struct Pricing {
    /// The sites with their savings: the p greatest first, then the next greatest.
    pub savings: Vec<(Reverse<i64>, u32)>,
    value: i128,
}

impl Pricing {
    /// There must be at least p `sites`.
    pub fn new(costs: &Costs, sites: &[u32], multipliers: &[i64]) -> Self {
        let saving = |&site: &u32| {
            let term = |entry: &Entry| (multipliers[entry.client as usize] - entry.cost).max(0);
            (Reverse(costs.columns[site as usize].iter().map(term).sum::<i64>()), site)
        };
        let mut savings: Vec<_> = if costs.entries(sites) < PARALLEL_ENTRIES {
            sites.iter().map(saving).collect()
        } else {
            sites.par_iter().map(saving).collect()
        };
        if costs.p < savings.len() {
            savings.select_nth_unstable(costs.p);
        }
        let saved: i128 = savings[..costs.p].iter().map(|it| i128::from(it.0.0)).sum();
        Self { value: i128::from(multipliers.iter().sum::<i64>()) - saved, savings }
    }

    /// No placement among its sites has a lower true cost.
    pub fn bound(&self, costs: &Costs) -> u128 {
        costs.bound(self.value)
    }

    /// The p sites that the relaxation opens.
    pub fn chosen(&self, costs: &Costs) -> impl Iterator<Item = u32> {
        self.savings[..costs.p].iter().map(|it| it.1)
    }

    /// Reduced-cost fixing: the sites that every placement with a true cost below `cutoff` has, and
    /// the others that one may have. Both ascend.
    pub fn fix(&self, costs: &Costs, cutoff: u128) -> [Vec<u32>; 2] {
        let (chosen, others) = self.savings.split_at(costs.p);
        let last_in = chosen.iter().map(|it| it.0.0).min().unwrap_or(0);
        let is_ruled_out = |rise: i64| costs.bound(self.value + i128::from(rise)) >= cutoff;
        let (mut open, mut free) = (Vec::new(), Vec::new());
        for &(Reverse(saving), site) in chosen {
            let is_needed = others.first().is_none_or(|next| is_ruled_out(saving - next.0.0));
            if is_needed { open.push(site) } else { free.push(site) }
        }
        free.extend(others.iter().filter(|it| !is_ruled_out(last_in - it.0.0)).map(|it| it.1));
        open.sort_unstable();
        free.sort_unstable();
        [open, free]
    }
}

/// The state of the volume algorithm: a subgradient method that steps from the best multipliers so
/// far, along an average of the subgradients.
pub struct Ascent {
    /// λ, as true costs.
    pub multipliers: Vec<f64>,
    /// Per site, how often the relaxation has opened it of late. This tends to a solution of the
    /// linear relaxation.
    pub shares: Vec<f32>,
    /// Per client, the average of 1 less the number of sites that serve it.
    direction: Vec<f64>,
    /// The step, as a fraction of Polyak's.
    pub step: f64,
    iterations: usize,
}

impl Ascent {
    pub fn new(multipliers: Vec<f64>, sites: usize, step: f64) -> Self {
        let direction = vec![0.0; multipliers.len()];
        Self { multipliers, shares: vec![0.0; sites], direction, step, iterations: 0 }
    }

    /// The multipliers in fixed point, within their caps.
    pub fn scaled(&self, costs: &Costs) -> Vec<i64> {
        let one = costs.one();
        let within = |(&multiplier, &cap): (&f64, &i64)| ((multiplier * one) as i64).clamp(0, cap);
        self.multipliers.iter().zip(&costs.caps).map(within).collect()
    }

    /// Takes a [`ROUND`] of steps as if there were only `sites`, toward the true cost `goal`.
    pub fn climb(
        &mut self,
        costs: &Costs,
        sites: &[u32],
        goal: u128,
        limit: &TimeLimit,
    ) -> Pricing {
        let mut center = self.scaled(costs);
        let mut best = Pricing::new(costs, sites, &center);
        // Multipliers differ by orders of magnitude, so each moves in proportion to its size.
        let mean = center.iter().sum::<i64>() as f64 / center.len() as f64 + costs.one();
        let size = |(&at, &cap): (&i64, &i64)| (cap as f64).min(2.0 * at as f64 + mean);
        let sizes: Vec<f64> = center.iter().zip(&costs.caps).map(size).collect();
        let (mut trial, mut slopes) = (center.clone(), vec![0; center.len()]);
        if self.iterations == 0 {
            self.average(costs, sites, &best, &center, &mut slopes);
        }
        for _ in 0..ROUND {
            let mut norm = 0.0;
            for (i, &slope) in self.direction.iter().enumerate() {
                let is_blocked = center[i] == if slope > 0.0 { costs.caps[i] } else { 0 };
                norm += if is_blocked { 0.0 } else { sizes[i] * slope * slope };
            }
            if best.bound(costs) >= goal || limit.is_reached() {
                break;
            }
            let gap = goal as f64 * costs.one() - best.value as f64;
            let length = if norm > 0.0 {
                self.step * gap.max(LEAST_GAP * best.value as f64) / norm
            } else {
                0.0
            };
            for (i, trial) in trial.iter_mut().enumerate() {
                let change = (length * self.direction[i]).clamp(-0.5, 0.5) * sizes[i];
                *trial = (center[i] + change as i64).clamp(0, costs.caps[i]);
            }
            let pricing = Pricing::new(costs, sites, &trial);
            self.average(costs, sites, &pricing, &trial, &mut slopes);
            if pricing.value > best.value {
                best = pricing;
                std::mem::swap(&mut center, &mut trial);
                self.step = (self.step * GROWTH).min(2.0);
            } else {
                self.step = (self.step * DECAY).max(1e-4);
            }
        }
        let unit = costs.one().recip();
        self.multipliers = center.into_iter().map(|at| at as f64 * unit).collect();
        best
    }

    /// Takes the subgradient at `multipliers`, and the sites that are chosen there, into the averages.
    fn average(
        &mut self,
        costs: &Costs,
        sites: &[u32],
        pricing: &Pricing,
        multipliers: &[i64],
        slopes: &mut [i32],
    ) {
        self.iterations += 1;
        let weight = (2.0 / (self.iterations + 1) as f64).max(LEAST_WEIGHT);
        sites.iter().for_each(|&site| self.shares[site as usize] *= 1.0 - weight as f32);
        slopes.fill(1);
        for site in pricing.chosen(costs) {
            self.shares[site as usize] += weight as f32;
            for &Entry { client, cost } in &costs.columns[site as usize] {
                slopes[client as usize] -= i32::from(cost < multipliers[client as usize]);
            }
        }
        for (i, mean) in self.direction.iter_mut().enumerate() {
            // A client at its cap may go unserved.
            let slope = if multipliers[i] == costs.caps[i] { slopes[i].min(0) } else { slopes[i] };
            *mean += weight * (f64::from(slope) - *mean);
        }
    }

    /// Whether its steps have become short.
    pub fn has_settled(&self) -> bool {
        self.step < 0.02
    }

    /// The `count` of `sites` with the greatest shares.
    pub fn likeliest(&self, sites: &[u32], count: usize) -> Vec<u32> {
        let mut sites = sites.to_vec();
        sites.sort_by(|&a, &b| self.shares[b as usize].total_cmp(&self.shares[a as usize]));
        sites.truncate(count);
        sites
    }
}
