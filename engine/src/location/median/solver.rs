//! Solves one p-median problem: the Lagrangian bound, then annealing and branching in turn.
//!
//! The relaxation guides the rest. Its multipliers say which clients need longer lists, its savings
//! rule sites out, and the few sites that it opens at times are where the local search looks.

use rayon::prelude::*;

use super::branch::Tree;
use super::costs::Costs;
use super::lagrangian::{Ascent, Pricing};
use super::swap::Swaps;
use crate::Result;
use crate::location::limit::TimeLimit;
use crate::util::random::Random;

/// The ascent has stalled once so many rounds together have gained little.
const PATIENCE: usize = 4;

/// Branching needs a copy of the matrix per thread, and gets nowhere on one with more entries.
const BRANCHING_ENTRIES: usize = 1 << 23;

/// The annealing runs that start from one placement.
const RUNS: u64 = 2;

/// The least starting temperature, as a fraction of the cost per open site.
const HEAT: f64 = 0.01;

/// The true problem, of which a [`Costs`] holds a part.
pub trait Model {
    /// The true cost if `sites` are open; `u128::MAX` if they leave a client unserved.
    fn evaluate(&mut self, sites: &[u32]) -> u128;

    /// Lengthens the lists of clients whose caps are hardly above the true costs `wanted`, in the
    /// columns of `sites`. Returns how many of them there were.
    fn extend(&mut self, costs: &mut Costs, sites: &[u32], wanted: &[f64]) -> Result<usize>;

    /// A site may be forgotten if no placement with it costs less than this.
    fn cutoff(&self) -> u128;

    /// Takes note of a lower `bound`. An error ends the search.
    fn report(&mut self, bound: u128) -> Result<()>;
}

/// A search in progress.
pub struct Solver<'a> {
    costs: Costs,
    model: &'a mut dyn Model,
    limit: &'a TimeLimit,
    random: Random,
    ascent: Ascent,
    /// The sites that have not been ruled out, ascending. Those of `best` never are.
    pub sites: Vec<u32>,
    best: Vec<u32>,
    /// The true cost of `best`.
    upper: u128,
    lower: u128,
    /// The greatest bound of the relaxation alone, and its multipliers.
    pub relaxed: (u128, Vec<f64>),
}

impl<'a> Solver<'a> {
    /// Starts from the placement `best`, which serves all clients, and from `ascent`.
    pub fn new(
        costs: Costs,
        model: &'a mut dyn Model,
        sites: Vec<u32>,
        best: Vec<u32>,
        ascent: Ascent,
        random: Random,
        limit: &'a TimeLimit,
    ) -> Self {
        let (upper, relaxed) = (model.evaluate(&best), (0, ascent.multipliers.clone()));
        Self { costs, model, limit, random, ascent, sites, best, upper, lower: 0, relaxed }
    }

    fn is_solved(&self) -> bool {
        self.lower >= self.upper
    }

    fn raise(&mut self, bound: u128) -> Result<()> {
        self.lower = self.lower.max(bound.min(self.upper));
        self.model.report(self.lower)
    }

    /// Raises the bound until it stalls, or is within the fraction `enough` of the best cost.
    pub fn relax(&mut self, enough: f64) -> Result<()> {
        let (mut history, mut pricing) = (Vec::new(), self.price()?);
        while self.lower as f64 <= (1.0 - enough) * self.upper as f64 && !self.is_solved() {
            let core = self.core(&mut pricing);
            self.ascent.climb(&self.costs, &core, self.upper, self.limit);
            if history.len() % 2 == 0 {
                let likeliest = self.ascent.likeliest(&core, self.shortlist());
                self.descend(&likeliest[..self.costs.p], &likeliest)?;
            }
            let extended =
                self.model.extend(&mut self.costs, &self.sites, &self.ascent.multipliers)?;
            pricing = self.price()?;
            history.push(self.relaxed.0);
            if let Some(&before) = history.iter().rev().nth(PATIENCE)
                && self.relaxed.0 - before <= (self.upper - self.lower) / 20
                && self.ascent.has_settled()
                && 100 * extended <= self.costs.caps.len()
            {
                break;
            }
        }
        self.descend(&self.best.clone(), &self.sites.clone())?;
        self.try_to_prove()
    }

    /// The bound at the current multipliers, over all sites. Drops those that it rules out.
    fn price(&mut self) -> Result<Pricing> {
        let mut pricing = Pricing::new(&self.costs, &self.sites, &self.ascent.scaled(&self.costs));
        let bound = pricing.bound(&self.costs);
        if bound > self.relaxed.0 {
            self.relaxed = (bound, self.ascent.multipliers.clone());
        }
        let mut is_kept = vec![false; self.costs.columns.len()];
        let viable = pricing.fix(&self.costs, self.upper.max(self.model.cutoff()));
        viable.iter().flatten().chain(&self.best).for_each(|&site| is_kept[site as usize] = true);
        for site in self.sites.extract_if(.., |site| !is_kept[*site as usize]) {
            self.costs.columns[site as usize] = Vec::new();
        }
        pricing.savings.retain(|it| is_kept[it.1 as usize]);
        self.raise(bound).map(|()| pricing)
    }

    /// The sites that the next steps of the ascent look at: those that it has opened of late, those
    /// with the greatest savings, and a random sample, which stands for its neighbours.
    fn core(&mut self, pricing: &mut Pricing) -> Vec<u32> {
        let count = (self.sites.len() / 16).max(5 * self.costs.p + 100);
        if 3 * count >= self.sites.len() {
            return self.sites.clone();
        }
        pricing.savings.select_nth_unstable(count);
        let sample = self.random.sample(self.sites.len(), count);
        let mut core = self.ascent.likeliest(&self.sites, count);
        core.retain(|&site| self.ascent.shares[site as usize] > 1e-3);
        core.extend(pricing.savings[..count].iter().map(|it| it.1));
        core.extend(sample.into_iter().map(|k| self.sites[k as usize]));
        core.extend(&self.best);
        core.sort_unstable();
        core.dedup();
        core
    }

    /// The number of sites that a quick local search looks at.
    fn shortlist(&self) -> usize {
        5 * self.costs.p + 20
    }

    fn descend(&mut self, start: &[u32], candidates: &[u32]) -> Result<()> {
        let mut swaps = Swaps::new(&self.costs, start);
        swaps.descend(candidates, self.limit);
        self.offer(swaps.sites)
    }

    /// Keeps `sites` if they are the best so far. If they only seem so, lists are too short.
    fn offer(&mut self, sites: Vec<u32>) -> Result<()> {
        let served = self.costs.served(&sites);
        let seeming = self.costs.bound(served.iter().sum::<i64>().into());
        if seeming >= self.upper {
            return Ok(());
        }
        let cost = self.model.evaluate(&sites);
        if cost < self.upper {
            (self.best, self.upper) = (sites, cost);
        }
        if cost > seeming {
            let unit = self.costs.one().recip();
            let wanted = |(&cost, &cap)| if cost == cap { cap as f64 * unit } else { 0.0 };
            let wanted: Vec<f64> = served.iter().zip(&self.costs.caps).map(wanted).collect();
            self.model.extend(&mut self.costs, &self.sites, &wanted)?;
        }
        Ok(())
    }

    /// Complementary slackness: with each multiplier between its client's two least costs, the bound
    /// equals the best cost if the best sites save most. An ascent only tends to that.
    fn try_to_prove(&mut self) -> Result<()> {
        let swaps = Swaps::new(&self.costs, &self.best);
        let pairs = self.ascent.scaled(&self.costs).into_iter().zip(swaps.two_nearest());
        let between: Vec<_> = pairs.map(|(at, (first, second))| at.clamp(first, second)).collect();
        self.raise(Pricing::new(&self.costs, &self.sites, &between).bound(&self.costs))
    }

    /// Anneals from the best placement, for about so many `steps` per run.
    pub fn anneal(&mut self, steps: usize) -> Result<()> {
        // The shortlist varies in length and the temperature in height, as no one choice suits all.
        let count = self.shortlist() << self.random.index(3);
        let mut candidates = self.ascent.likeliest(&self.sites, count);
        candidates.extend(&self.best);
        let per_site = self.upper as f64 * self.costs.one() / self.costs.p as f64;
        let seed = self.random.bits();
        let run = |run| {
            let (mut swaps, mut random) =
                (Swaps::new(&self.costs, &self.best), Random::new(seed, run));
            let heat = per_site * HEAT * 4f64.powf(random.fraction());
            swaps.anneal(&candidates, steps, heat, &mut random, self.limit);
            swaps.descend(&self.sites, self.limit);
            swaps.sites
        };
        let found: Vec<_> = (0..RUNS).into_par_iter().map(run).collect();
        found.into_iter().try_for_each(|sites| self.offer(sites))?;
        self.raise(0)
    }

    /// Goes on until the best placement is proven optimal, or the model ends the search.
    pub fn prove(&mut self) -> Result<()> {
        let (mut tree, mut steps) = (None, 10_000 * self.costs.caps.len());
        while !self.is_solved() {
            self.anneal(steps)?;
            self.ascent.step = self.ascent.step.max(0.05);
            self.relax(0.0)?;
            if tree.is_none() && self.costs.entries(&self.sites) <= BRANCHING_ENTRIES {
                tree = Some(Tree::new(&self.sites, &self.relaxed.1, self.lower));
            }
            let mut spent = 0;
            while let Some(tree) = tree.as_mut().filter(|_| spent < 4 * steps && !self.is_solved())
            {
                let (taken, placements) = tree.advance(&self.costs, self.upper, self.limit);
                spent += taken + self.costs.caps.len();
                placements.into_iter().try_for_each(|sites| self.offer(sites))?;
                self.raise(tree.bound().unwrap_or(u128::MAX))?;
            }
            steps = steps.saturating_add(steps / 2).min(1 << 32);
        }
        Ok(())
    }
}
