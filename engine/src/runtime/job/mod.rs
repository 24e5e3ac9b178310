//! The [`Job`] trait: all that the scheduler knows of an algorithm.
//!
//! A job is a sequence of independent *items*, such as sources or regions. A *unit* is a range of
//! items, the chunk of the scheduling literature. A [`Worker`] turns a unit into a partial result,
//! its *part*, and parts merge in any order. A [`Runner`] dispatches units to CPU threads, GPUs and
//! ranks, and adds progress, cancellation and checkpoints.
//!
//! Every rank runs the same code on the same graph, and so must start the same jobs in the same
//! sequence. A choice that depends on a clock or on local hardware is therefore made on rank 0 and
//! broadcast, through [`Collectives`](crate::runtime::collectives::Collectives).

mod device_group;
mod runner;
mod task;

use std::ops::Range;
use std::sync::OnceLock;

use serde::Serialize;
use serde::de::DeserializeOwned;

pub use crate::runtime::collectives::{decode, encode};
pub use crate::runtime::context::{CancelToken, Counters, WorkerContext};
pub use device_group::{DeviceFailure, DeviceGroup};
pub use runner::{Resources, Runner, Split};
pub use task::{AnyPart, Task};

use crate::Result;
use crate::runtime::device::{Device, SelfTest};

/// Work that splits into independent units.
pub trait Job: Sync {
    /// The result of one unit.
    type Part: Serialize + DeserializeOwned + Send + 'static;

    /// What there is to do.
    fn plan(&self) -> Plan;

    /// A hash of all that gives items and parts their meaning. Only a job that has one is
    /// checkpointed, and a command runs at most one such job.
    fn fingerprint(&self) -> Option<u64> {
        None
    }

    /// A worker for the calling thread, which is pinned in NUMA node `node`. It takes at most
    /// [`Plan::cpu_bytes`].
    fn cpu_worker(&self, node: usize) -> Result<Worker<'_, Self::Part>>;

    /// Workers for `device`, each with a unit in flight, that take at most `memory` bytes of it
    /// together. They allocate here and not later: when the device runs out, the runner asks again
    /// with less `memory`. Called only if [`Plan::self_test`] is set.
    fn device_workers<'a>(
        &'a self,
        device: &'a dyn Device,
        memory: u64,
    ) -> Result<Vec<Worker<'a, Self::Part>>>;
}

/// What a job has to do, and what it takes.
#[derive(Clone, Debug, Default)]
pub struct Plan {
    /// The number of items.
    pub items: usize,
    /// What the items are, for a progress bar: `sources`. Empty for a run that shows none.
    pub noun: &'static str,
    /// Whether its units end early by themselves after a cancellation. The run then goes on to its
    /// end, so that all ranks stay in step.
    pub winds_down: bool,
    /// What to tell a user who faces a long wait.
    pub hint: Option<&'static str>,
    /// The estimated time of all items on one thread. A small job does not start a GPU.
    pub cpu_seconds: f64,
    /// The memory of one CPU worker.
    pub cpu_bytes: u64,
    /// The known-answer test of the kernels that it uses; none for a job that needs the CPU.
    pub self_test: Option<&'static SelfTest>,
    /// The relative cost of each item, descending, where they differ. GPUs then start from the
    /// large end and CPU threads from the small one, and measured speed decides where they meet.
    pub costs: Option<Vec<f64>>,
    /// Fixes where they meet: this many leading items go to GPUs, as long as both kinds work.
    pub gpu_items: Option<usize>,
    /// For parts that must merge in item order: how many items may be under way or waiting.
    pub window: Option<usize>,
}

/// Runs units on one thread.
pub struct Worker<'a, P> {
    /// Units start and end at multiples of this many items, where they can.
    pub step: usize,
    /// The fewest items that run at full speed.
    pub grain: usize,
    /// Runs a unit.
    pub run: Box<Run<'a, P>>,
}

type Run<'a, P> = dyn FnMut(Range<usize>, &mut WorkerContext) -> Result<P> + Send + 'a;

impl<'a, P: 'a> Worker<'a, P> {
    /// A worker that takes `step` items at a time.
    pub fn new(
        step: usize,
        run: impl FnMut(Range<usize>, &mut WorkerContext) -> Result<P> + Send + 'a,
    ) -> Self {
        Self { step, grain: step, run: Box::new(run) }
    }

    /// The same worker, with `finish` applied to each part.
    pub fn map<Q>(self, mut finish: impl FnMut(Range<usize>, P) -> Q + Send + 'a) -> Worker<'a, Q> {
        let Self { step, grain, mut run } = self;
        let run = move |items: Range<usize>, context: &mut WorkerContext| {
            run(items.clone(), context).map(|part| finish(items, part))
        };
        Worker { step, grain, run: Box::new(run) }
    }
}

/// Where the parts of a job go.
pub trait Merge<P> {
    /// Takes the part for `items`.
    fn merge(&mut self, items: Range<usize>, part: P) -> Result<()>;

    /// The means to checkpoint it, if it has any.
    fn resumable(&mut self) -> Option<&mut dyn Resume> {
        None
    }
}

/// A total that a checkpoint can hold.
pub trait Resume {
    /// All that has been merged.
    fn save(&mut self) -> Result<Vec<u8>>;

    /// Goes back to what [`Self::save`] gave.
    fn restore(&mut self, saved: &[u8]) -> Result<()>;
}

/// A part that adds up, from a default of nothing. See [`Runner::sum`](Runner#method.sum).
pub trait Sum: Default {
    /// Adds `other`.
    fn add(&mut self, other: Self);
}

impl<T> Sum for Vec<T> {
    fn add(&mut self, other: Self) {
        self.extend(other);
    }
}

/// Adds `other` to `total`, element by element. Missing elements count as the default.
pub fn add_each<T: Default + Clone>(total: &mut Vec<T>, other: Vec<T>, add: impl Fn(&mut T, T)) {
    if total.is_empty() {
        *total = other;
        return;
    }
    total.resize(total.len().max(other.len()), T::default());
    total.iter_mut().zip(other).for_each(|(sum, value)| add(sum, value));
}

/// Read-only data with a copy in each NUMA node that uses it.
pub struct PerNode<T> {
    original: T,
    copies: Vec<OnceLock<T>>,
}

impl<T: Clone> PerNode<T> {
    /// With one node there is nothing to copy.
    pub fn new(original: T, resources: &Resources) -> Self {
        let copies = if resources.memory_nodes > 1 { resources.memory_nodes } else { 0 };
        Self { original, copies: (0..copies).map(|_| OnceLock::new()).collect() }
    }

    /// The copy in `node`. The first caller makes it, so its pages land where that thread runs.
    pub fn on(&self, node: usize) -> &T {
        let copy = self.copies.get(node);
        copy.map_or(&self.original, |copy| copy.get_or_init(|| self.original.clone()))
    }
}

impl<T> std::ops::Deref for PerNode<T> {
    type Target = T;

    fn deref(&self) -> &T {
        &self.original
    }
}

/// A hash for [`Job::fingerprint`].
pub fn fingerprint(meaning: &impl Serialize) -> u64 {
    xxhash_rust::xxh3::xxh3_64(&encode(meaning))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_node_gets_one_copy_unless_it_is_alone() {
        let on =
            |memory_nodes| PerNode::new(vec![7], &Resources { memory_nodes, ..Resources::ONE });
        let (one, two) = (on(1), on(2));
        assert_eq!(one.on(0).as_ptr(), one.as_ptr());
        assert_eq!(two.on(1).as_ptr(), two.on(1).as_ptr());
        assert_ne!(two.on(0).as_ptr(), two.on(1).as_ptr());
    }
}
