//! The exact method: a search on the radius, by set cover with row generation.
//!
//! A *probe* asks whether the new centers can serve a sample of the clients within some radius,
//! which is a set cover problem. If they cannot, neither can they serve all clients, so the lower
//! bound rises. If they can, the cover is evaluated on the whole graph: either it lowers the
//! incumbent's radius, or clients that it misses join the sample as new rows.
//!
//! Probes far from the optimum are easy, and those near it are hard. So each gets a work budget,
//! which doubles when it is too small to move either bound.

use std::collections::HashSet;

use rayon::prelude::*;
use serde::{Deserialize, Serialize};

use super::row_generation::ClientSample;
use crate::location::incumbent::Incumbent;
use crate::location::limit::{TimeLimit, WorkBudget};
use crate::location::problem::Problem;
use crate::location::set_cover::{CoverDecision, Emphasis, Verdict};
use crate::location::voronoi::one_center::VoronoiRound;
use crate::location::voronoi::partition::Partition;
use crate::paths::bounded::BoundedDijkstra;
use crate::paths::sequential::UNREACHED;
use crate::runtime::job::{Counters, Runner, encode};
use crate::util::random::Random;
use crate::util::simd::SimdLevel;
use crate::util::text::Bytes;
use crate::{Error, Result};

/// A step of less than the radius divided by this is not worth a probe of its own.
const NARROW: u64 = 1000;

/// How often a probe strengthens its relaxation before it searches at length.
const TIGHTENINGS: usize = 3;

/// With so few clients, a hard probe takes them all.
const FEW_CLIENTS: usize = 2000;

/// A client that a fractional cover serves less than this is worth sampling.
const NEGLECTED: f32 = 0.9;

/// All that a checkpoint keeps.
#[derive(Serialize, Deserialize)]
pub struct ExactState {
    pub incumbent: Incumbent,
    pub clients: Vec<u32>,
    pub probes: u64,
}

/// A search in progress.
pub struct Exact<'a> {
    problem: &'a Problem<'a>,
    limit: &'a TimeLimit,
    runner: &'a dyn Runner,
    fingerprint: u64,
    simd: SimdLevel,
    random: Random,
    incumbent: Incumbent,
    sample: ClientSample<'a>,
    /// The regions of the last placement that was tried, where the next probe starts.
    partition: Partition,
    probes: u64,
    /// The steps that a probe may take.
    probe_steps: u64,
}

impl<'a> Exact<'a> {
    /// Improves `state` until it is optimal, or the limit is reached.
    pub fn run(
        problem: &'a Problem<'a>,
        state: ExactState,
        [seed, fingerprint]: [u64; 2],
        limit: &'a TimeLimit,
        runner: &'a dyn Runner,
    ) -> Result<Incumbent> {
        let ExactState { incumbent, clients, probes } = state;
        let mut partition = Partition::empty(problem.graph);
        partition.move_to(problem.graph, &incumbent.centers);
        let mut exact = Self {
            problem,
            limit,
            runner,
            fingerprint,
            simd: SimdLevel::chosen()?,
            random: Random::new(seed, probes),
            sample: ClientSample::new(problem, incumbent.radius.saturating_sub(1)),
            incumbent,
            partition,
            probes,
            probe_steps: 20_000_000 + 100 * problem.search_steps() as u64,
        };
        match exact.add_clients(&clients).and_then(|()| exact.close_gap()) {
            Ok(()) | Err(Error::Interrupted) => {}
            Err(error @ Error::Memory { .. }) => runner.warn(&format!("stopped early: {error}")),
            Err(error) => return Err(error),
        }
        exact.save();
        runner.record_work(None, exact.probes - probes, Counters::default());
        Ok(exact.incumbent)
    }

    fn gap(&self) -> u64 {
        self.incumbent.radius - self.incumbent.lower_bound
    }

    /// Probes until the gap is closed. The limit ends it with [`Error::Interrupted`].
    fn close_gap(&mut self) -> Result<()> {
        let mut stride = Some(self.gap() / 2);
        while self.gap() > 0 {
            let (before, mut rise) = (self.incumbent.radius, Some(self.gap() / 3));
            // The sides take turns, so that a search that is cut short has moved both.
            while stride.or(rise).is_some() {
                let bound = self.incumbent.lower_bound;
                stride = stride.map_or(Ok(None), |stride| self.lower_radius(stride))?;
                if self.incumbent.lower_bound == bound {
                    rise = rise.map_or(Ok(None), |rise| self.raise_bound(rise))?;
                }
            }
            stride = Some(if self.incumbent.radius < before { self.gap() / 6 } else { 0 });
            self.probe_steps = self.probe_steps.saturating_mul(2);
        }
        Ok(())
    }

    /// Probes `stride` below the radius, and returns the next stride unless this side is stuck. A
    /// stride of 1 asks for any improvement at all, so its infeasibility proves optimality.
    fn lower_radius(&mut self, stride: u64) -> Result<Option<u64>> {
        if self.gap() == 0 {
            return Ok(None);
        }
        let least = self.incumbent.radius / NARROW;
        let stride = Some(stride.min(self.gap() / 2)).filter(|&stride| stride > least).unwrap_or(1);
        let target = self.incumbent.radius - stride;
        let is_settled = self.probe(target, Emphasis::Radius)?;
        let next = if self.incumbent.radius <= target { 2 * stride.max(least) } else { stride / 3 };
        Ok((is_settled || stride > 1).then_some(next))
    }

    /// Probes `rise` above the bound, and returns the next rise unless this side is stuck.
    fn raise_bound(&mut self, rise: u64) -> Result<Option<u64>> {
        let rise = rise.min(self.gap() / 2);
        if rise <= (self.gap() / 12).max(self.incumbent.radius / NARROW) {
            return Ok(None);
        }
        let is_settled = self.probe(self.incumbent.lower_bound + rise, Emphasis::Bound)?;
        Ok(Some(if is_settled { rise } else { rise / 3 }))
    }

    /// Decides whether `radius` is feasible, and updates the incumbent. Returns false if the budget
    /// runs out first.
    fn probe(&mut self, radius: u64, emphasis: Emphasis) -> Result<bool> {
        self.probes += 1;
        let (budget, mut tightenings) = (self.limit.allow(self.probe_steps), 0..TIGHTENINGS);
        let is_open = |now: &Incumbent| (now.lower_bound..now.radius).contains(&radius);
        while is_open(&self.incumbent) && budget.spend(self.problem.search_steps()).is_some() {
            self.report()?;
            // Build the sample's cover problem, and try it briefly.
            let current = &self.partition.centers[self.problem.fixed.len()..];
            let cover = self.sample.cover(radius, current);
            budget.spend(50 * cover.size());
            let (k, seed) = (self.problem.free(), self.random.bits());
            let mut decision = CoverDecision::new(cover, k, seed, self.limit, self.simd);
            let verdict = decision.try_briefly(&budget);
            // If it is hard, add rows that cut off the fractional cover before a long search.
            if verdict.is_none()
                && tightenings.next().is_some()
                && self.tighten(&decision.primal(), radius)?
            {
                continue;
            }
            match verdict.or_else(|| decision.solve(emphasis, &budget)) {
                Some(Verdict::Covered(sites)) => self.attempt(&sites, radius, &budget)?,
                Some(Verdict::Infeasible) => {
                    self.incumbent.lower_bound = self.sample.next_radius(radius)
                }
                None => break,
            }
        }
        if is_open(&self.incumbent) { self.report().map(|()| false) } else { Ok(true) }
    }

    /// Tries a cover of the sample on the whole graph. Regions that exceed `radius` move to their
    /// 1-centers, and the farthest clients of those that do so before or after join the sample.
    fn attempt(&mut self, sites: &[u32], radius: u64, budget: &WorkBudget<'_>) -> Result<()> {
        let problem = self.problem;
        let mut centers = self.aligned_placement(sites);
        let (mut solved, mut seen, mut missed) =
            (vec![None; problem.p], HashSet::new(), Vec::new());
        while seen.insert(centers.clone()) {
            // Evaluate the placement, and note the clients that it misses.
            self.partition.move_to(problem.graph, &centers);
            let reached = self.partition.radius(problem);
            self.incumbent.offer(&centers, reached);
            let farthest = self.partition.farthest(problem).into_iter().flatten();
            let beyond = farthest.filter(|&(far, v)| far > radius && self.sample.lacks(v, radius));
            missed.extend(beyond.map(|(_, client)| client));
            if reached == UNREACHED {
                let is_lost = |v: &&u32| self.partition.labels[**v as usize].distance == UNREACHED;
                missed.extend(problem.clients.iter().find(is_lost));
                break;
            }
            if self.limit.is_reached() || reached > radius && seen.len() > 1 {
                break;
            }
            // A success is polished to the end, as every improvement may save a probe.
            let enough = if reached > radius { radius } else { self.incumbent.lower_bound };
            let round =
                VoronoiRound::new(problem, &self.partition, enough, &mut solved, self.limit);
            budget.spend(round.steps() as usize);
            for (region, center) in round.solve_here()? {
                centers[region as usize] = center;
            }
        }
        self.sample.narrow(self.incumbent.radius.saturating_sub(1));
        self.add_clients(&missed)
    }

    /// A placement with `sites`, ordered so that the centers that stay keep their region numbers.
    fn aligned_placement(&self, sites: &[u32]) -> Vec<u32> {
        let current = &self.partition.centers;
        let wanted = self.problem.placement(sites.iter().chain(current).copied());
        let [old, new] = [current, &wanted].map(|all| all.iter().collect::<HashSet<_>>());
        let mut arrivals = wanted.iter().filter(|center| !old.contains(center));
        let keep_or_replace =
            |center| if new.contains(center) { Some(center) } else { arrivals.next() };
        current.iter().filter_map(keep_or_replace).copied().collect()
    }

    /// Separation: samples clients that the fractional cover `primal` serves too little, which
    /// strengthens its bound. Returns whether there were any.
    fn tighten(&mut self, primal: &[(u32, f32)], radius: u64) -> Result<bool> {
        let Problem { graph, clients, p, .. } = self.problem;
        let mut wanted: Vec<u32> =
            clients.iter().copied().filter(|&v| self.sample.lacks(v, radius)).collect();
        if clients.len() > FEW_CLIENTS {
            let mut service = vec![0.0; graph.vertices()];
            for primal in primal.chunks(64) {
                let ball = |search: &mut BoundedDijkstra, &(site, _): &_| {
                    search.ball(graph.outgoing(), site, radius)
                };
                let balls: Vec<_> = primal
                    .par_iter()
                    .map_init(|| BoundedDijkstra::new(graph.vertices()), ball)
                    .collect();
                for (ball, (_, share)) in balls.iter().zip(primal) {
                    ball.iter().for_each(|&(v, _)| service[v as usize] += share);
                }
                self.report()?;
            }
            // The worst of each region, so that they lie apart.
            let label = |v: u32| self.partition.labels[v as usize];
            wanted.retain(|&v| service[v as usize] < NEGLECTED);
            wanted
                .sort_by_cached_key(|&v| ((32.0 * service[v as usize]) as u32, !label(v).distance));
            let mut has_one = vec![false; p + 1];
            let region = |v: u32| (label(v).region as usize).min(*p);
            wanted.retain(|&v| !std::mem::replace(&mut has_one[region(v)], true));
        }
        self.add_clients(&wanted).map(|()| !wanted.is_empty())
    }

    /// Adds `clients` to the sample, as time and memory allow.
    fn add_clients(&mut self, clients: &[u32]) -> Result<()> {
        for batch in clients.chunks(16 * rayon::current_num_threads()) {
            let (needed, available) = (self.sample.bytes(), self.runner.resources().memory);
            if needed > available {
                let what = format!("a sample of {} clients", self.sample.clients().len());
                return Err(Error::Memory { what, needed, available, cure: "raise --memory" });
            }
            self.report()?;
            self.sample.add(batch);
        }
        Ok(())
    }

    /// Shows where the search stands, keeps the checkpoint, and ends the search at the limit.
    fn report(&self) -> Result<()> {
        let Incumbent { radius, lower_bound, .. } = self.incumbent;
        let scale = self.problem.graph.scale();
        self.runner.status(&format!(
            "radius {}, lower bound {}, gap {:.2}%, {} clients in {}",
            scale.of(radius),
            scale.of(lower_bound),
            100.0 * self.gap() as f64 / radius.max(1) as f64,
            self.sample.clients().len(),
            Bytes(self.sample.bytes())
        ));
        if self.runner.checkpoint_is_due() {
            self.save();
        }
        self.limit.check()
    }

    fn save(&self) {
        let (incumbent, clients) = (self.incumbent.clone(), self.sample.clients().collect());
        let state = ExactState { incumbent, clients, probes: self.probes };
        self.runner.remember(self.fingerprint, self.probes, encode(&state));
    }
}
