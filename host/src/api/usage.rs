//! Who did the work of a job.

use farness_engine::runtime::device::Kind;
use farness_engine::runtime::job::Counters;
use serde::{Deserialize, Serialize};

/// What a job took.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Usage {
    /// Its time, with preprocessing and the start-up of devices.
    pub seconds: f64,
    /// The units that a checkpoint spared it.
    pub resumed_units: u64,
    /// The CPU and each open GPU, of each rank.
    pub workers: Vec<WorkerUsage>,
}

/// What one GPU did, or the CPU threads of one rank together.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[non_exhaustive]
pub struct WorkerUsage {
    /// The CPU, or the way to the GPU.
    pub kind: Kind,
    /// The name of the GPU, or the threads and their instruction set.
    pub name: String,
    /// The rank that it belongs to.
    pub rank: usize,
    /// The units that it finished.
    pub units: u64,
    /// The bytes of search state that it read and wrote, where the method counts them.
    pub bytes: u64,
    /// The kernels that it launched.
    pub dispatches: u64,
    /// The times that the host waited for its results.
    pub readbacks: u64,
}

impl WorkerUsage {
    pub(crate) fn new(
        kind: Kind,
        name: String,
        rank: usize,
        units: u64,
        counters: Counters,
    ) -> Self {
        let Counters { bytes, dispatches, readbacks } = counters;
        Self { kind, name, rank, units, bytes, dispatches, readbacks }
    }
}
