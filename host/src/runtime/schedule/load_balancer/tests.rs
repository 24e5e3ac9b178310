//! The policy on a virtual clock.

use farness_engine::util::random::Random;

use super::*;

const CPU: WorkerSpec = WorkerSpec { gpu: false, step: 512, grain: 512 };
const GPU: WorkerSpec = WorkerSpec { gpu: true, step: 64, grain: 2048 };

/// How often the coordinator looks at the clock.
const TICK: f64 = 0.025;

#[derive(Clone, Copy, Debug)]
struct Simulated {
    spec: WorkerSpec,
    rate: f64,
    joins: f64,
    /// From this time on it delivers nothing.
    hangs: f64,
}

fn at(rate: f64, spec: WorkerSpec) -> Simulated {
    Simulated { spec, rate, joins: 0.0, hangs: f64::INFINITY }
}

struct Outcome {
    seconds: f64,
    /// For each worker, the units whose results counted.
    won: Vec<Vec<Range<usize>>>,
}

impl Outcome {
    fn items_of(&self, worker: usize) -> usize {
        self.won[worker].iter().map(Range::len).sum()
    }
}

/// Runs `plan`, and asserts that every item is delivered exactly once. `workers` join in order.
fn run(plan: &Plan, workers: &[Simulated]) -> Outcome {
    let mut balancer = LoadBalancer::new(plan, Ranges::default());
    balancer.trusts_gpus = plan.gpu_items.is_some();
    let (mut now, mut ends, mut won) = (0.0f64, Vec::new(), vec![Vec::new(); workers.len()]);
    let mut free_at = Vec::new();
    while balancer.finished() < plan.items {
        assert!(now < 1e4, "the run stalls: {workers:?}");
        while let Some(worker) = workers.get(free_at.len()).filter(|worker| worker.joins <= now) {
            balancer.join(worker.spec);
            free_at.push(now);
        }
        for (worker, unit) in balancer.dispatch(now) {
            let seconds = balancer.cost(&unit) / workers[worker].rate;
            free_at[worker] = free_at[worker].max(now) + seconds;
            if free_at[worker] < workers[worker].hangs {
                ends.push((free_at[worker], worker, seconds));
            }
        }
        ends.sort_by(|a, b| b.0.total_cmp(&a.0));
        match ends.pop_if(|end| end.0 <= now + TICK) {
            Some((end, worker, seconds)) => {
                now = end;
                won[worker].extend(balancer.finish(worker, seconds, now));
            }
            None => now += TICK,
        }
    }
    let mut all: Vec<usize> = won.iter().flatten().cloned().flatten().collect();
    all.sort_unstable();
    assert!(all.into_iter().eq(0..plan.items), "{workers:?}");
    Outcome { seconds: now, won }
}

fn plan(items: usize) -> Plan {
    Plan { items, ..Plan::default() }
}

/// Voronoi regions, the largest first.
fn regions() -> Plan {
    Plan { costs: Some((1..=40).rev().map(f64::from).collect()), ..plan(40) }
}

fn one_at_a_time(gpu: bool) -> WorkerSpec {
    WorkerSpec { gpu, step: 1, grain: 1 }
}

#[test]
fn unequal_workers_finish_close_to_the_ideal() {
    for workers in [
        &[at(1e4, CPU), at(1e4, CPU)][..],
        &[at(1e4, CPU), at(1e3, CPU)],
        &[at(2e5, GPU), at(1e4, CPU), at(1e4, CPU), at(5e4, GPU)],
    ] {
        let ideal = 200_000.0 / workers.iter().map(|worker| worker.rate).sum::<f64>();
        assert!(run(&plan(200_000), workers).seconds < 1.05 * ideal, "{workers:?}");
    }
}

#[test]
fn a_fast_gpu_that_opens_late_still_gets_most_column_blocks() {
    let gpu = Simulated { joins: 0.5, ..at(2e5, GPU) };
    for window in [None, Some(65_536)] {
        let outcome = run(&Plan { window, ..plan(1_000_000) }, &[at(1e4, CPU), at(1e4, CPU), gpu]);
        assert!(
            outcome.items_of(2) > 850_000 && outcome.seconds < 5.6,
            "{window:?}: {}",
            outcome.seconds
        );
        let widest = outcome.won[2].iter().map(Range::len).max();
        assert!(widest > Some(4 * GPU.grain));
    }
}

#[test]
fn a_fast_gpu_gets_the_large_regions_and_a_fixed_border_holds() {
    let border = |plan: &Plan, joins: f64| {
        let gpu = Simulated { joins, ..at(900.0, one_at_a_time(true)) };
        let won = run(plan, &[at(100.0, one_at_a_time(false)), gpu]).won;
        let border = won[1].iter().map(|unit| unit.end).max().unwrap();
        assert!(won[0].iter().all(|unit| unit.start >= border));
        border
    };
    assert!((26..=30).contains(&border(&regions(), 0.0)));
    assert!((22..=30).contains(&border(&regions(), 0.3)));
    assert_eq!(border(&Plan { gpu_items: Some(3), ..regions() }, 0.0), 3);
}

#[test]
fn no_gpu_holds_up_a_run_however_slow_late_or_stuck() {
    let mut random = Random::new(1, 0);
    for _ in 0..300 {
        let (plan, cpu, gpu) = match random.index(3) {
            0 => (plan(5_000 + random.index(50_000)), at(1e4, CPU), GPU),
            1 => (Plan { window: Some(8192), ..plan(30_000) }, at(1e4, CPU), GPU),
            _ => (regions(), at(300.0, one_at_a_time(false)), one_at_a_time(true)),
        };
        let gpu = Simulated {
            spec: gpu,
            rate: cpu.rate * 2f64.powi(random.index(16) as i32 - 11),
            joins: 0.1 * random.index(8) as f64,
            hangs: [f64::INFINITY, 0.0, 0.4, 1.0][random.index(4)],
        };
        let (alone, beside) = (run(&plan, &[cpu]).seconds, run(&plan, &[cpu, gpu, gpu]).seconds);
        assert!(beside < 1.05 * alone + 0.1, "{beside} against {alone}: {gpu:?}");
    }
}

#[test]
fn a_window_bounds_the_units() {
    let outcome = run(&Plan { window: Some(4096), ..plan(100_000) }, &[at(1e6, CPU), at(1e7, GPU)]);
    assert!(outcome.won.iter().flatten().all(|unit| unit.len() <= 1024));
}

#[test]
fn the_first_result_wins() {
    for gpu_wins in [true, false] {
        let mut balancer = LoadBalancer::new(&plan(2048), Ranges::default());
        let gpu = balancer.join(GPU);
        assert_eq!(balancer.dispatch(0.0), [(gpu, 0..2048)]);
        let cpu = balancer.join(CPU);
        assert_eq!(balancer.dispatch(0.0), [(cpu, 0..512)]);
        let (first, second) = if gpu_wins { (gpu, cpu) } else { (cpu, gpu) };
        assert_eq!(balancer.finish(first, 1.0, 1.0), Some(0..if gpu_wins { 2048 } else { 512 }));
        assert_eq!(balancer.finish(second, 2.0, 2.0), None);
        assert_eq!(balancer.free.count() + balancer.finished(), 2048);
    }
}

#[test]
fn a_lost_workers_units_go_to_the_others() {
    let mut balancer = LoadBalancer::new(&plan(1024), Ranges::default());
    let [first, second] = [CPU, CPU].map(|spec| balancer.join(spec));
    assert_eq!(balancer.dispatch(0.0), [(first, 0..512), (second, 512..1024)]);
    balancer.lose(first);
    balancer.finish(second, 1.0, 1.0);
    assert_eq!(balancer.dispatch(1.0), [(second, 0..512)]);
}
