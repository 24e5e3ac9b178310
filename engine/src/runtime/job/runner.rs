//! What an algorithm may ask of the machine. `host` implements it.

use std::ops::Range;
use std::sync::Arc;

use serde::Serialize;
use serde::de::DeserializeOwned;

use super::task::Erased;
use super::{AnyPart, CancelToken, Counters, Job, Merge, Resume, Sum, Task, decode, encode};
use crate::runtime::collectives::Collectives;
use crate::runtime::device::{Device, SelfTest};
use crate::{Error, Result};

/// How the bit matrix is shared out.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Split {
    /// Whichever is estimated to be faster.
    #[default]
    Auto,
    /// Each worker takes its own sources.
    Columns,
    /// All workers take the same sources, each its own vertices, and exchange them every level.
    Rows,
}

/// What a run may use.
#[derive(Clone, Copy, Debug)]
pub struct Resources {
    /// This rank's CPU workers: 0 if the CPU is not among its devices.
    pub threads: usize,
    /// The CPU workers of all ranks.
    pub all_threads: usize,
    /// The NUMA nodes that this rank's threads lie in.
    pub memory_nodes: usize,
    /// The bytes that this rank's workers may take together.
    pub memory: u64,
    /// How the bit matrix is shared out.
    pub split: Split,
    /// Whether there is a checkpoint to keep.
    pub checkpointed: bool,
}

impl Resources {
    /// One thread, with no limit on memory.
    pub const ONE: Self = Self {
        threads: 1,
        all_threads: 1,
        memory_nodes: 1,
        memory: u64::MAX,
        split: Split::Auto,
        checkpointed: false,
    };
}

/// The workers of a run, and its user.
///
/// Independent units go through [`run`](Self#method.run) or [`sum`](Self#method.sum). Work that
/// goes in rounds uses rayon, [`Self::devices`] and [`Self::collectives`], and says who did it
/// through [`Self::record_work`].
pub trait Runner: Sync {
    /// What the run may use.
    fn resources(&self) -> Resources;

    /// The other ranks.
    fn collectives(&self) -> &dyn Collectives;

    /// Whether the user has cancelled.
    fn stop(&self) -> &CancelToken;

    /// Runs `task` on all ranks. Rank 0's `total` gets the parts.
    fn schedule(&self, task: &dyn Task, total: &mut dyn Merge<AnyPart>) -> Result<()>;

    /// This rank's GPUs for work that goes in rounds, and takes one thread about `cpu_seconds`. They
    /// have passed `test`.
    ///
    /// Beside CPU threads, these are only the GPUs that are open in time and measured to be faster,
    /// and one that overruns fails like a lost one. A job that got none may ask again between steps.
    fn devices(&self, test: &'static SelfTest, cpu_seconds: f64) -> Result<Vec<Arc<dyn Device>>>;

    /// The bytes of `device` that a job may take.
    fn device_memory(&self, device: &dyn Device) -> u64;

    /// Goes on without `device`, with a warning: for good if it has failed, and for this job if it
    /// lacks memory or is too slow. An `error` that is not the device's comes back.
    fn drop_device(&self, device: &dyn Device, error: Error) -> Result<()>;

    /// Records work done outside [`Self::schedule`] by a device, or by the CPU for none.
    fn record_work(&self, device: Option<&dyn Device>, units: u64, counters: Counters);

    /// The state in the checkpoint, on every rank, for a search that keeps its own. A checkpoint
    /// with another `fingerprint` is an error.
    fn recall(&self, fingerprint: u64) -> Result<Option<Vec<u8>>>;

    /// Whether it is time for [`Self::remember`].
    fn checkpoint_is_due(&self) -> bool;

    /// Writes the checkpoint, if there is one, with the `state` after `units` of work.
    fn remember(&self, fingerprint: u64, units: u64, state: Vec<u8>);

    /// Shows where a search stands, in place of the last such line.
    fn status(&self, line: &str);

    /// Tells the user of something that does not stop the run.
    fn warn(&self, line: &str);
}

impl dyn Runner + '_ {
    /// Runs `job` on all ranks. Rank 0's `total` gets the parts.
    pub fn run<J: Job>(&self, job: &J, total: &mut dyn Merge<J::Part>) -> Result<()> {
        self.schedule(job, &mut Erased(total))
    }

    /// Runs `job` on all ranks, and gives each of them the sum of its parts.
    pub fn sum<J: Job<Part: Sum>>(&self, job: &J) -> Result<J::Part> {
        let mut total = Total(J::Part::default());
        self.run(job, &mut total)?;
        self.collectives().broadcast_value(total.0)
    }
}

struct Total<P>(P);

impl<P: Sum + Serialize + DeserializeOwned> Merge<P> for Total<P> {
    fn merge(&mut self, _: Range<usize>, part: P) -> Result<()> {
        self.0.add(part);
        Ok(())
    }

    fn resumable(&mut self) -> Option<&mut dyn Resume> {
        Some(self)
    }
}

impl<P: Serialize + DeserializeOwned> Resume for Total<P> {
    fn save(&mut self) -> Result<Vec<u8>> {
        Ok(encode(&self.0))
    }

    fn restore(&mut self, saved: &[u8]) -> Result<()> {
        decode(saved).map(|total| self.0 = total)
    }
}
