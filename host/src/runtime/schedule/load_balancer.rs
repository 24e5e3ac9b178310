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
const SECONDS_A_RESULT: f64 = 0.002;

/// How much larger than the one before a unit may be. Early items may be unusually cheap.
const GROWTH: f64 = 4.0;

/// What the policy knows of a worker before it has run.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub struct Shape {
    /// Whether it drives a GPU.
    pub gpu: bool,
    /// Its units are multiples of this many items.
    pub step: usize,
    /// The fewest items that it runs at full speed.
    pub grain: usize,
}

struct Hand {
    shape: Shape,
    alive: bool,
    /// The unit that it is running, and perhaps the next.
    units: VecDeque<Range<usize>>,
    /// When it started the first of them.
    since: f64,
    /// The cost and the seconds of its units so far, the older ones fading.
    record: Option<(f64, f64)>,
    last_cost: f64,
}

impl Hand {
    fn rate(&self) -> Option<f64> {
        self.record.map(|(cost, seconds)| cost / seconds)
    }
}

/// The state of one run.
pub struct Ledger {
    items: usize,
    /// The cost of all items before each, where costs differ.
    cumulative: Option<Vec<f64>>,
    gpu_items: Option<usize>,
    window: Option<usize>,
    free: Ranges,
    finished: Ranges,
    hands: Vec<Hand>,
}

/// The run as a whole, at one moment.
struct Outlook {
    /// The seconds to the end, if all workers shared the rest perfectly.
    horizon: f64,
    fastest: f64,
    workers: usize,
    /// The first item that is not for GPUs, if that is fixed.
    border: Option<usize>,
}

impl Ledger {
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
        Self { items, cumulative, gpu_items, window, free, finished, hands: Vec::new() }
    }

    /// Adds a worker, and returns its number.
    pub fn join(&mut self, shape: Shape) -> usize {
        let units = VecDeque::new();
        self.hands.push(Hand {
            shape,
            alive: true,
            units,
            since: 0.0,
            record: None,
            last_cost: 0.0,
        });
        self.hands.len() - 1
    }

    /// Notes that `worker` has finished its oldest unit, in `seconds`, and returns that unit.
    pub fn finish(&mut self, worker: usize, seconds: f64, now: f64) -> Range<usize> {
        let unit = self.hands[worker].units.pop_front().expect("a result is for a unit");
        let (cost, hand) = (self.cost(&unit), &mut self.hands[worker]);
        let (old_cost, old_seconds) = hand.record.unwrap_or_default();
        hand.record = Some((old_cost / 2.0 + cost, old_seconds / 2.0 + seconds.max(1e-9)));
        hand.since = now;
        self.finished.insert(unit.clone());
        unit
    }

    /// Drops `worker`, and frees its units for the others.
    pub fn lose(&mut self, worker: usize) {
        self.hands[worker].alive = false;
        self.hands[worker].units.drain(..).for_each(|unit| self.free.insert(unit));
    }

    /// The number of finished items.
    pub fn finished(&self) -> usize {
        self.finished.count()
    }

    /// Whether any worker is left.
    pub fn has_workers(&self) -> bool {
        self.hands.iter().any(|hand| hand.alive)
    }

    /// The estimated seconds to the end, once a worker has been measured.
    pub fn remaining_seconds(&self, now: f64) -> Option<f64> {
        Some(self.outlook(now).horizon).filter(|seconds| seconds.is_finite())
    }

    /// Gives a unit to each worker that should have one now.
    pub fn deal(&mut self, now: f64) -> Vec<(usize, Range<usize>)> {
        let (outlook, mut dealt) = (self.outlook(now), Vec::new());
        // Idle workers choose first, and among them GPUs.
        for (held, gpu) in [(0, true), (0, false), (1, true), (1, false)] {
            for worker in 0..self.hands.len() {
                let hand = &self.hands[worker];
                if hand.alive
                    && (hand.units.len(), hand.shape.gpu) == (held, gpu)
                    && let Some(unit) = self.next_unit(hand, &outlook, now)
                {
                    let (cost, hand) = (self.cost(&unit), &mut self.hands[worker]);
                    hand.since = if held == 0 { now } else { hand.since };
                    hand.last_cost = cost;
                    hand.units.push_back(unit.clone());
                    self.free.remove(&unit);
                    dealt.push((worker, unit));
                }
            }
        }
        dealt
    }

    fn cost(&self, items: &Range<usize>) -> f64 {
        self.cumulative
            .as_ref()
            .map_or(items.len() as f64, |sums| sums[items.end] - sums[items.start])
    }

    /// The cost that `hand` holds and has not yet worked off.
    fn backlog(&self, hand: &Hand, now: f64) -> f64 {
        let held: f64 = hand.units.iter().map(|unit| self.cost(unit)).sum();
        (held - hand.rate().unwrap_or(0.0) * (now - hand.since)).max(0.0)
    }

    fn outlook(&self, now: f64) -> Outlook {
        let alive = || self.hands.iter().filter(|hand| hand.alive);
        let rates = || alive().filter_map(Hand::rate);
        let (workers, measured) = (alive().count(), rates().count());
        let free: f64 = self.free.within(0..self.items).map(|range| self.cost(&range)).sum();
        let left = free + alive().map(|hand| self.backlog(hand, now)).sum::<f64>();
        let mixed = alive().any(|hand| hand.shape.gpu) && alive().any(|hand| !hand.shape.gpu);
        Outlook {
            horizon: left / (rates().sum::<f64>() * workers as f64 / measured as f64),
            fastest: rates().fold(0.0, f64::max),
            workers,
            border: self.gpu_items.filter(|_| mixed),
        }
    }

    fn next_unit(&self, hand: &Hand, outlook: &Outlook, now: f64) -> Option<Range<usize>> {
        let Shape { gpu, step, grain } = hand.shape;
        let bounds = match (outlook.border, self.window) {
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
        let most = self.window.map_or(self.items, |window| window / (2 * outlook.workers));
        let Some(rate) = hand.rate() else {
            let fair = self.items.div_ceil(outlook.workers);
            return hand.units.is_empty().then(|| take(grain.min(fair).min(most)));
        };

        let (least, efficient) = (self.cost(&take(step)), self.cost(&take(grain)));
        if outlook.border.is_none()
            && least / rate > outlook.horizon + 1.25 * least / outlook.fastest
        {
            return None;
        }
        let share = outlook.horizon * rate - self.backlog(hand, now);
        if !hand.units.is_empty() && share < 2.0 * efficient {
            return None;
        }
        let longest = UNIT_SECONDS.max(SECONDS_A_RESULT * outlook.workers as f64);
        let cost = (share / 2.0)
            .min(longest * rate)
            .min(GROWTH * hand.last_cost)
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
    fn run(plan: &Plan, workers: &[(Shape, f64)]) -> (f64, Vec<Vec<Range<usize>>>) {
        let mut ledger = Ledger::new(plan, Ranges::default());
        workers.iter().for_each(|&(shape, _)| _ = ledger.join(shape));
        let (mut now, mut ends, mut taken) = (0.0f64, Vec::new(), vec![Vec::new(); workers.len()]);
        let mut free_at = vec![0.0f64; workers.len()];
        while ledger.finished() < plan.items {
            for (worker, unit) in ledger.deal(now) {
                let seconds = ledger.cost(&unit) / workers[worker].1;
                free_at[worker] = free_at[worker].max(now) + seconds;
                ends.push((free_at[worker], worker, seconds));
            }
            ends.sort_by(|a, b| b.0.total_cmp(&a.0));
            let (end, worker, seconds) = ends.pop().expect("work is under way until the end");
            now = end;
            taken[worker].push(ledger.finish(worker, seconds, now));
        }
        assert_eq!(taken.iter().flatten().map(Range::len).sum::<usize>(), plan.items);
        (now, taken)
    }

    const CPU: Shape = Shape { gpu: false, step: 512, grain: 512 };
    const GPU: Shape = Shape { gpu: true, step: 64, grain: 2048 };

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
            .map(|gpu| (Shape { gpu, step: 1, grain: 1 }, [1.0, 9.0][usize::from(gpu)]));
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
        let mut ledger = Ledger::new(&Plan { items: 1024, ..Plan::default() }, Ranges::default());
        let [first, second] = [CPU, CPU].map(|shape| ledger.join(shape));
        assert_eq!(ledger.deal(0.0), [(first, 0..512), (second, 512..1024)]);
        ledger.lose(first);
        ledger.finish(second, 1.0, 1.0);
        assert_eq!(ledger.deal(1.0), [(second, 0..512)]);
    }
}
