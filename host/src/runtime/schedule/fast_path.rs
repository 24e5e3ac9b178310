//! A run that is over in a blink, on the CPU of one process: guided self-scheduling.
//!
//! Waking a thread can take as long as a unit does, so there is no coordinator to ask. Each thread
//! claims its next unit from an atomic counter, and the partial results merge at the end.

use std::ops::Range;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use farness_engine::Result;
use farness_engine::runtime::job::{AnyPart, Merge, Plan, Runner, Task, WorkerContext};
use rayon::prelude::*;

use super::Scheduler;

/// The longest run, in seconds on all threads.
const LONGEST: f64 = 0.1;

/// Work that takes one thread less than this is not worth waking another for.
const TINY: f64 = 0.0005;

/// Whether `plan` is that brief on `threads`, and all its parts may be held at once.
pub fn suits(plan: &Plan, threads: usize) -> bool {
    plan.cpu_seconds < LONGEST * threads as f64 && plan.window.is_none_or(|most| plan.items <= most)
}

pub fn run(
    scheduler: &Scheduler,
    task: &dyn Task,
    plan: &Plan,
    threads: usize,
    total: &mut dyn Merge<AnyPart>,
) -> Result<()> {
    let threads = threads.min(1 + (plan.cpu_seconds / TINY) as usize);
    let next = AtomicUsize::new(0);
    let work = |_| -> Result<Vec<(Range<usize>, AnyPart)>> {
        let mut parts = Vec::new();
        if next.load(Relaxed) == plan.items {
            return Ok(parts);
        }
        let (mut worker, mut context) =
            (task.cpu_worker(0)?, WorkerContext::new(&scheduler.stop_for(plan)));
        let (step, grain) = (worker.step, worker.grain);
        // Units shrink as the end nears. Items of unequal cost go a few at a time.
        let end = |start: usize| {
            let share = match (threads, &plan.costs) {
                (1, _) => plan.items,
                (_, None) => (plan.items - start) / (2 * threads),
                (_, Some(_)) => 1,
            };
            plan.items.min(start + share.max(grain).next_multiple_of(step))
        };
        let claim = |start| (start < plan.items).then(|| end(start));
        while let Ok(start) = next.fetch_update(Relaxed, Relaxed, claim) {
            let part = (worker.run)(start..end(start), &mut context)?;
            parts.push((start..end(start), part));
        }
        scheduler.record_work(None, parts.len() as u64, context.counters);
        Ok(parts)
    };
    let all: Vec<_> =
        (0..threads).into_par_iter().with_max_len(1).map(work).collect::<Result<_>>()?;
    let mut parts: Vec<_> = all.into_iter().flatten().collect();
    parts.sort_by_key(|(unit, _)| unit.start);
    parts.into_iter().try_for_each(|(unit, part)| total.merge(unit, part))
}
