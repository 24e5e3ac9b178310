//! The scheduling policy: who gets which items, and how many. It is told the time and does no I/O,
//! so a simulation can drive it as well as a run can.
//!
//! A worker's first unit is small, and measures it. After that a unit is half of the worker's fair
//! share of what is left, so units shrink as the end nears and all workers finish together. While
//! there is plenty, a worker holds a second unit and never waits for an answer. One that is so
//! slow that its least unit would end after everyone else gets none.

use std::collections::VecDeque;
use std::ops::Range;

use farness_engine::runtime::job::Plan;
use serde::{Deserialize, Serialize};

use crate::runtime::ranges::Ranges;

/// How long a unit may take: short enough for smooth progress, and to lose little to a fault.
const UNIT_SECONDS: f64 = 0.25;

/// With many workers, units are longer, so that rank 0 has this long for each.
const SECONDS_PER_RESULT: f64 = 0.002;

/// How much larger than the one before a unit may be. Early items may be unusually cheap.
const GROWTH: f64 = 4.0;

/// What the policy knows of a worker before it has run.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub struct WorkerSpec {
    /// Whether it drives a GPU.
    pub gpu: bool,
    /// Its units are multiples of this many items.
    pub step: usize,
    /// The fewest items that it runs at full speed.
    pub grain: usize,
}

struct WorkerState {
    spec: WorkerSpec,
    alive: bool,
    /// The unit that it is running, and perhaps the next.
    units: VecDeque<Range<usize>>,
    /// When it started the first of them.
    since: f64,
    /// The cost and the seconds of its units so far, the older ones fading.
    record: Option<(f64, f64)>,
    last_cost: f64,
}

impl WorkerState {
    fn rate(&self) -> Option<f64> {
        self.record.map(|(cost, seconds)| cost / seconds)
    }
}

/// The state of one run.
pub struct LoadBalancer {
    items: usize,
    /// The cost of all items before each, where costs differ.
    cumulative: Option<Vec<f64>>,
    gpu_items: Option<usize>,
    window: Option<usize>,
    free: Ranges,
    finished: Ranges,
    workers: Vec<WorkerState>,
}

/// The run as a whole, at one moment.
struct Estimate {
    /// The seconds to the end, if all workers shared the rest perfectly.
    horizon: f64,
    fastest: f64,
    workers: usize,
    /// The first item that is not for GPUs, if that is fixed.
    border: Option<usize>,
}

impl LoadBalancer {
    /// For the items of `plan` that are not `finished` already.
    pub fn new(plan: &Plan, finished: Ranges) -> Self {
        let sums = |costs: &Vec<f64>| {
            let running = costs.iter().scan(0.0, |sum, cost| {
                *sum += cost.max(1e-9);
                Some(*sum)
            });
            [0.0].into_iter().chain(running).collect()
        };
        let (cumulative, free) = (plan.costs.as_ref().map(sums), finished.complement(plan.items));
        let Plan { items, gpu_items, window, .. } = *plan;
        Self { items, cumulative, gpu_items, window, free, finished, workers: Vec::new() }
    }

    /// Adds a worker, and returns its number.
    pub fn join(&mut self, spec: WorkerSpec) -> usize {
        let units = VecDeque::new();
        self.workers.push(WorkerState {
            spec,
            alive: true,
            units,
            since: 0.0,
            record: None,
            last_cost: 0.0,
        });
        self.workers.len() - 1
    }

    /// Notes that `worker` has finished its oldest unit, in `seconds`, and returns that unit.
    pub fn finish(&mut self, worker: usize, seconds: f64, now: f64) -> Range<usize> {
        let unit = self.workers[worker].units.pop_front().expect("a result is for a unit");
        let (cost, state) = (self.cost(&unit), &mut self.workers[worker]);
        let (old_cost, old_seconds) = state.record.unwrap_or_default();
        state.record = Some((old_cost / 2.0 + cost, old_seconds / 2.0 + seconds.max(1e-9)));
        state.since = now;
        self.finished.insert(unit.clone());
        unit
    }

    /// Drops `worker`, and frees its units for the others.
    pub fn lose(&mut self, worker: usize) {
        self.workers[worker].alive = false;
        self.workers[worker].units.drain(..).for_each(|unit| self.free.insert(unit));
    }

    /// The number of finished items.
    pub fn finished(&self) -> usize {
        self.finished.count()
    }

    /// Whether any worker is left.
    pub fn has_workers(&self) -> bool {
        self.workers.iter().any(|state| state.alive)
    }

    /// The estimated seconds to the end, once a worker has been measured.
    pub fn remaining_seconds(&self, now: f64) -> Option<f64> {
        Some(self.estimate(now).horizon).filter(|seconds| seconds.is_finite())
    }

    /// Gives a unit to each worker that should have one now.
    pub fn dispatch(&mut self, now: f64) -> Vec<(usize, Range<usize>)> {
        let (estimate, mut dispatched) = (self.estimate(now), Vec::new());
        // Idle workers choose first, and among them GPUs.
        for (held, gpu) in [(0, true), (0, false), (1, true), (1, false)] {
            for worker in 0..self.workers.len() {
                let state = &self.workers[worker];
                if state.alive
                    && (state.units.len(), state.spec.gpu) == (held, gpu)
                    && let Some(unit) = self.next_unit(state, &estimate, now)
                {
                    let (cost, state) = (self.cost(&unit), &mut self.workers[worker]);
                    state.since = if held == 0 { now } else { state.since };
                    state.last_cost = cost;
                    state.units.push_back(unit.clone());
                    self.free.remove(&unit);
                    dispatched.push((worker, unit));
                }
            }
        }
        dispatched
    }

    fn cost(&self, items: &Range<usize>) -> f64 {
        self.cumulative
            .as_ref()
            .map_or(items.len() as f64, |sums| sums[items.end] - sums[items.start])
    }

    /// The cost that `state` holds and has not yet worked off.
    fn backlog(&self, state: &WorkerState, now: f64) -> f64 {
        let held: f64 = state.units.iter().map(|unit| self.cost(unit)).sum();
        (held - state.rate().unwrap_or(0.0) * (now - state.since)).max(0.0)
    }

    fn estimate(&self, now: f64) -> Estimate {
        let alive = || self.workers.iter().filter(|state| state.alive);
        let rates = || alive().filter_map(WorkerState::rate);
        let (workers, measured) = (alive().count(), rates().count());
        let free: f64 = self.free.within(0..self.items).map(|range| self.cost(&range)).sum();
        let left = free + alive().map(|state| self.backlog(state, now)).sum::<f64>();
        let mixed = alive().any(|state| state.spec.gpu) && alive().any(|state| !state.spec.gpu);
        Estimate {
            horizon: left / (rates().sum::<f64>() * workers as f64 / measured as f64),
            fastest: rates().fold(0.0, f64::max),
            workers,
            border: self.gpu_items.filter(|_| mixed),
        }
    }

    fn next_unit(
        &self,
        state: &WorkerState,
        estimate: &Estimate,
        now: f64,
    ) -> Option<Range<usize>> {
        let WorkerSpec { gpu, step, grain } = state.spec;
        let bounds = match (estimate.border, self.window) {
            (Some(border), _) => [border..self.items, 0..border][usize::from(gpu)].clone(),
            (_, Some(window)) => 0..self.finished.first_gap().saturating_add(window),
            _ => 0..self.items,
        };
        let backward = self.cumulative.is_some() && !gpu;
        let mut ranges = self.free.within(bounds.clone());
        let mut range = if backward { ranges.next_back() } else { ranges.next() }?;
        if self.window.is_some() && range.end == bounds.end {
            // A window's edge is no place to cut a step.
            range = self.free.within(range.start..range.end.next_multiple_of(step)).next()?;
        }
        let take = |count: usize| {
            let count = count.max(1).next_multiple_of(step).min(range.len());
            if backward { range.end - count..range.end } else { range.start..range.start + count }
        };
        let most = self.window.map_or(self.items, |window| window / (2 * estimate.workers));
        let Some(rate) = state.rate() else {
            let fair = self.items.div_ceil(estimate.workers);
            return state.units.is_empty().then(|| take(grain.min(fair).min(most)));
        };

        let (least, efficient) = (self.cost(&take(step)), self.cost(&take(grain)));
        if estimate.border.is_none()
            && least / rate > estimate.horizon + 1.25 * least / estimate.fastest
        {
            return None;
        }
        let share = estimate.horizon * rate - self.backlog(state, now);
        if !state.units.is_empty() && share < 2.0 * efficient {
            return None;
        }
        let longest = UNIT_SECONDS.max(SECONDS_PER_RESULT * estimate.workers as f64);
        let cost = (share / 2.0)
            .min(longest * rate)
            .min(GROWTH * state.last_cost)
            .max(efficient.min(share));
        let count = match &self.cumulative {
            None => cost as usize,
            Some(_) => {
                (1..=range.len()).take_while(|&count| self.cost(&take(count)) <= cost).count()
            }
        };
        // A last unit rounds up, or it would leave a crumb that costs a whole unit's overhead.
        Some(take(if cost < share { count.min(most) / step * step } else { count.min(most) }))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Runs `plan` on workers of the given speeds. Returns the time, and each worker's units.
    fn run(plan: &Plan, workers: &[(WorkerSpec, f64)]) -> (f64, Vec<Vec<Range<usize>>>) {
        let mut balancer = LoadBalancer::new(plan, Ranges::default());
        workers.iter().for_each(|&(spec, _)| _ = balancer.join(spec));
        let (mut now, mut ends, mut taken) = (0.0f64, Vec::new(), vec![Vec::new(); workers.len()]);
        let mut free_at = vec![0.0f64; workers.len()];
        while balancer.finished() < plan.items {
            for (worker, unit) in balancer.dispatch(now) {
                let seconds = balancer.cost(&unit) / workers[worker].1;
                free_at[worker] = free_at[worker].max(now) + seconds;
                ends.push((free_at[worker], worker, seconds));
            }
            ends.sort_by(|a, b| b.0.total_cmp(&a.0));
            let (end, worker, seconds) = ends.pop().expect("work is under way until the end");
            now = end;
            taken[worker].push(balancer.finish(worker, seconds, now));
        }
        assert_eq!(taken.iter().flatten().map(Range::len).sum::<usize>(), plan.items);
        (now, taken)
    }

    const CPU: WorkerSpec = WorkerSpec { gpu: false, step: 512, grain: 512 };
    const GPU: WorkerSpec = WorkerSpec { gpu: true, step: 64, grain: 2048 };

    #[test]
    fn unequal_workers_finish_close_to_the_ideal() {
        let plan = Plan { items: 200_000, ..Plan::default() };
        for workers in [
            &[(CPU, 1e4), (CPU, 1e4)][..],
            &[(CPU, 1e4), (CPU, 1e3)],
            &[(GPU, 2e5), (CPU, 1e4), (CPU, 1e4), (GPU, 5e4)],
        ] {
            let ideal = plan.items as f64 / workers.iter().map(|worker| worker.1).sum::<f64>();
            assert!(run(&plan, workers).0 < 1.05 * ideal, "{workers:?}");
        }
    }

    #[test]
    fn gpus_take_the_costly_items_and_a_fixed_border_holds() {
        let costs = Some((1..=40).rev().map(f64::from).collect());
        let plan = Plan { items: 40, costs, ..Plan::default() };
        let workers = [true, false]
            .map(|gpu| (WorkerSpec { gpu, step: 1, grain: 1 }, [1.0, 9.0][usize::from(gpu)]));
        let border = |plan: &Plan| {
            let taken = run(plan, &workers).1;
            let border = taken[0].iter().map(|unit| unit.end).max().unwrap();
            assert!(taken[1].iter().all(|unit| unit.start >= border));
            border
        };
        assert!((26..=30).contains(&border(&plan)));
        assert_eq!(border(&Plan { gpu_items: Some(3), ..plan }), 3);
    }

    #[test]
    fn a_window_bounds_the_units() {
        let plan = Plan { items: 100_000, window: Some(4096), ..Plan::default() };
        let taken = run(&plan, &[(CPU, 1e6), (GPU, 1e7)]).1;
        assert!(taken.iter().flatten().all(|unit| unit.len() <= 1024));
    }

    #[test]
    fn a_lost_workers_units_go_to_the_others() {
        let mut balancer =
            LoadBalancer::new(&Plan { items: 1024, ..Plan::default() }, Ranges::default());
        let [first, second] = [CPU, CPU].map(|spec| balancer.join(spec));
        assert_eq!(balancer.dispatch(0.0), [(first, 0..512), (second, 512..1024)]);
        balancer.lose(first);
        balancer.finish(second, 1.0, 1.0);
        assert_eq!(balancer.dispatch(1.0), [(second, 0..512)]);
    }
}
