//! Dynamic load balancing: decides which items each worker gets next.
//!
//! This is factoring (self-scheduling in chunks of falling size), weighted by measured speed. A
//! chunk is called a *unit* here, as in the report.
//!
//! 1. A worker's first unit is small, and measures its throughput. It may join at any time.
//! 2. Each later unit is half of its share of the remaining work, so units shrink toward the end
//!    and the workers finish together.
//! 3. While much work remains, a second unit is queued, to hide the round trip to rank 0.
//! 4. A worker gets nothing if even its smallest unit would finish after all the others.
//! 5. A worker that would be idle gets a *backup*: a piece of a GPU's unit that is unmeasured or
//!    late (speculative re-execution). The first result wins. If that is the backup's, the GPU's
//!    unit is void, and its other items are free again.
//!
//! The caller passes in the time and there is no I/O, so `scaling --simulate` and the tests run this
//! same code on a virtual clock.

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

/// A GPU's unit is overdue once it has taken this many times its expected time, and so many
/// seconds more. Units of equal size vary by less, and a busy host adds milliseconds.
const OVERDUE_FACTOR: f64 = 1.5;
const OVERDUE_SECONDS: f64 = 0.02;

/// A GPU takes a host thread and memory bandwidth, so it must do this share of a CPU thread's work.
const LEAST_GPU_SHARE: f64 = 0.25;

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

/// A unit that a worker holds.
struct Unit {
    items: Range<usize>,
    /// Whether another worker has already delivered some of them.
    is_void: bool,
}

struct WorkerState {
    spec: WorkerSpec,
    alive: bool,
    /// The unit that it is running, and perhaps the next.
    units: VecDeque<Unit>,
    /// When it started the first of them.
    since: f64,
    /// The cost and the seconds of its units so far, the older ones fading.
    record: Option<(f64, f64)>,
    last_cost: f64,
}

impl WorkerState {
    /// The cost that it works off per second, once that is measured.
    fn rate(&self) -> Option<f64> {
        self.record.map(|(cost, seconds)| cost / seconds)
    }

    /// The items of its units that still count.
    fn live_units(&self) -> impl Iterator<Item = &Range<usize>> {
        self.units.iter().filter(|unit| !unit.is_void).map(|unit| &unit.items)
    }
}

/// The state of one run.
pub struct LoadBalancer {
    items: usize,
    /// The cost of all items before each, where costs differ.
    cumulative: Option<Vec<f64>>,
    gpu_items: Option<usize>,
    window: Option<usize>,
    /// Whether GPUs keep their units however slow they are, as the user can ask.
    pub trusts_gpus: bool,
    free: Ranges,
    finished: Ranges,
    workers: Vec<WorkerState>,
}

/// The run as a whole, at one moment. It counts on no GPU that is overdue.
struct Estimate {
    /// The seconds to the end, if all workers shared the rest perfectly.
    horizon: f64,
    /// The greatest rate of any worker, and of any CPU thread.
    fastest: f64,
    fastest_thread: f64,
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
        Self {
            items,
            cumulative,
            gpu_items,
            window,
            trusts_gpus: false,
            free,
            finished,
            workers: Vec::new(),
        }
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

    /// Notes that `worker` has finished its oldest unit, in `seconds`. Returns that unit's items,
    /// unless it lost to another worker and its result must be dropped.
    pub fn finish(&mut self, worker: usize, seconds: f64, now: f64) -> Option<Range<usize>> {
        let Unit { items, is_void } =
            self.workers[worker].units.pop_front().expect("a result is for a unit");
        let (cost, state) = (self.cost(&items), &mut self.workers[worker]);
        let (old_cost, old_seconds) = state.record.unwrap_or_default();
        state.record = Some((old_cost / 2.0 + cost, old_seconds / 2.0 + seconds.max(1e-9)));
        state.since = now;
        if is_void {
            return None;
        }
        self.finished.insert(items.clone());

        // A partial result cannot be cut, so any unit that overlaps this one has lost whole.
        let mut losers = Vec::new();
        for unit in self.workers.iter_mut().flat_map(|state| &mut state.units) {
            if !unit.is_void && unit.items.start < items.end && items.start < unit.items.end {
                unit.is_void = true;
                losers.push(unit.items.clone());
            }
        }
        losers.into_iter().for_each(|items| self.release(items));
        Some(items)
    }

    /// Drops `worker`, and frees its units for the others.
    pub fn lose(&mut self, worker: usize) {
        self.workers[worker].alive = false;
        for unit in std::mem::take(&mut self.workers[worker].units) {
            self.release(unit.items);
        }
    }

    /// Frees those of `items` that are neither finished nor in a unit that counts.
    fn release(&mut self, items: Range<usize>) {
        self.free.insert(items.clone());
        self.finished.within(items).for_each(|done| self.free.remove(&done));
        self.workers
            .iter()
            .flat_map(WorkerState::live_units)
            .for_each(|held| self.free.remove(held));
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

    /// Gives a unit to each worker that should have one now. Units become late with no event, so
    /// the caller asks again as time passes.
    pub fn dispatch(&mut self, now: f64) -> Vec<(usize, Range<usize>)> {
        let (estimate, mut dispatched, mut doubtful) = (self.estimate(now), Vec::new(), None);
        // Idle workers choose first, and among them GPUs.
        for (held, gpu) in [(0, true), (0, false), (1, true), (1, false)] {
            for worker in 0..self.workers.len() {
                let state = &self.workers[worker];
                if !state.alive
                    || (state.units.len(), state.spec.gpu) != (held, gpu)
                    || self.is_useless(state, &estimate)
                {
                    continue;
                }
                let mut items = self.next_unit(state, &estimate, now);
                // A GPU that is not measured is no likelier to deliver than the unit's worker.
                if items.is_none() && held == 0 && (!gpu || state.rate().is_some()) {
                    items = backup(
                        doubtful.get_or_insert_with(|| self.doubtful_items(&estimate, now)),
                        state.spec,
                    );
                }
                let Some(items) = items else { continue };
                let (cost, state) = (self.cost(&items), &mut self.workers[worker]);
                if held == 0 {
                    state.since = now;
                }
                state.last_cost = cost;
                state.units.push_back(Unit { items: items.clone(), is_void: false });
                self.free.remove(&items);
                dispatched.push((worker, items));
            }
        }
        dispatched
    }

    fn cost(&self, items: &Range<usize>) -> f64 {
        self.cumulative
            .as_ref()
            .map_or(items.len() as f64, |sums| sums[items.end] - sums[items.start])
    }

    /// The cost that a worker holds and has not yet worked off.
    fn backlog(&self, state: &WorkerState, now: f64) -> f64 {
        let held: f64 = state.units.iter().map(|unit| self.cost(&unit.items)).sum();
        (held - state.rate().unwrap_or(0.0) * (now - state.since)).max(0.0)
    }

    /// Whether it is a measured GPU that should have delivered by now.
    fn is_overdue(&self, state: &WorkerState, now: f64) -> bool {
        let (Some(rate), Some(unit)) = (state.rate(), state.units.front()) else { return false };
        state.spec.gpu
            && !self.trusts_gpus
            && now - state.since > OVERDUE_FACTOR * self.cost(&unit.items) / rate + OVERDUE_SECONDS
    }

    /// Whether it is a GPU too slow to be worth driving.
    fn is_useless(&self, state: &WorkerState, estimate: &Estimate) -> bool {
        state.spec.gpu
            && !self.trusts_gpus
            && state.rate().is_some_and(|rate| rate < LEAST_GPU_SHARE * estimate.fastest_thread)
    }

    fn estimate(&self, now: f64) -> Estimate {
        let working =
            || self.workers.iter().filter(|state| state.alive && !self.is_overdue(state, now));
        let rates = || working().filter_map(WorkerState::rate);
        let (workers, measured) = (working().count(), rates().count());
        let free: f64 = self.free.within(0..self.items).map(|range| self.cost(&range)).sum();
        let left = free + working().map(|state| self.backlog(state, now)).sum::<f64>();
        let threads = || working().filter(|state| !state.spec.gpu);
        Estimate {
            // Workers that are not yet measured count as average ones.
            horizon: left / (rates().sum::<f64>() * workers as f64 / measured as f64),
            fastest: rates().fold(0.0, f64::max),
            fastest_thread: threads().filter_map(WorkerState::rate).fold(0.0, f64::max),
            workers: workers.max(1),
            border: if (1..workers).contains(&threads().count()) { self.gpu_items } else { None },
        }
    }

    /// Rules 1 to 4: a unit of free items.
    fn next_unit(
        &self,
        state: &WorkerState,
        estimate: &Estimate,
        now: f64,
    ) -> Option<Range<usize>> {
        // Find a run of free items. Where costs differ, threads start from the cheap end.
        let WorkerSpec { gpu, step, grain } = state.spec;
        let bounds = match (estimate.border, self.window) {
            (Some(border), _) if gpu => 0..border,
            (Some(border), _) => border..self.items,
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

        // A first unit is as small as runs at full speed.
        let most = self.window.map_or(self.items, |window| window / (2 * estimate.workers));
        let Some(rate) = state.rate() else {
            let fair = self.items.div_ceil(estimate.workers);
            return state.units.is_empty().then(|| take(grain.min(fair).min(most)));
        };

        // Leave out a worker that would end last, or that has enough already.
        let (least, efficient) = (self.cost(&take(step)), self.cost(&take(grain)));
        if estimate.border.is_none()
            && least / rate > estimate.horizon + 1.25 * least / estimate.fastest
        {
            return None;
        }
        let share = estimate.horizon * rate - self.backlog(state, now);
        if !state.units.is_empty() && (share < 2.0 * efficient || self.is_overdue(state, now)) {
            return None;
        }

        // Take half of its share, within the limits on a unit's time and growth.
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

    /// Rule 5: the items that only GPUs hold which are unmeasured, overdue, or far slower than one
    /// CPU thread would be.
    fn doubtful_items(&self, estimate: &Estimate, now: f64) -> Ranges {
        let is_doubtful = |holder: &&WorkerState| {
            let is_far_slower = |rate: f64| {
                let held: f64 = holder.live_units().map(|items| self.cost(items)).sum();
                self.backlog(holder, now) / rate > 2.0 * held / estimate.fastest_thread
            };
            holder.spec.gpu
                && !self.trusts_gpus
                && (holder.rate().is_none_or(is_far_slower) || self.is_overdue(holder, now))
        };
        let (doubtful, others): (Vec<_>, Vec<_>) = self.workers.iter().partition(is_doubtful);
        let mut items = Ranges::default();
        doubtful
            .into_iter()
            .flat_map(WorkerState::live_units)
            .for_each(|held| items.insert(held.clone()));
        if items.count() > 0 {
            others
                .into_iter()
                .flat_map(WorkerState::live_units)
                .for_each(|held| items.remove(held));
        }
        items
    }
}

/// Takes the earliest of the `doubtful` items, as many as a worker runs at full speed.
fn backup(doubtful: &mut Ranges, spec: WorkerSpec) -> Option<Range<usize>> {
    let items = doubtful.within(0..usize::MAX).next()?;
    let items =
        items.start..items.end.min(items.start + spec.grain.max(1).next_multiple_of(spec.step));
    doubtful.remove(&items);
    Some(items)
}

#[cfg(test)]
mod tests;
