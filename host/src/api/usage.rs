//! Who did the work of a job.

use farness_engine::runtime::device::Kind;
use farness_engine::runtime::job::Counters;
use farness_engine::util::text::counted;
use serde::{Deserialize, Serialize};

use crate::output::Report;
use crate::output::json::{Json, object};

/// What a job took.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Usage {
    /// The method that ran, as the command names it.
    pub algorithm: String,
    /// The time that reading its graph took.
    pub load_seconds: f64,
    /// Its time, with preprocessing and the start-up of devices.
    pub seconds: f64,
    /// The units that a checkpoint spared it.
    pub resumed_units: u64,
    /// The CPU and each GPU that was named or opened, of each rank.
    pub workers: Vec<WorkerUsage>,
    /// Whether a search was cancelled, and gave its best result so far.
    pub interrupted: bool,
    /// If the result was verified, what that covered.
    pub verification: Option<String>,
}

impl Usage {
    /// The run, as the command prints it.
    pub fn report(&self) -> Report {
        /// The text lists this many workers.
        const LISTED: usize = 8;
        let Self { algorithm, load_seconds, seconds, resumed_units, workers, .. } = self;
        let mut report = Report::default();
        if let Some(covered) = &self.verification {
            report.line("verified", covered).key("verified", true).key("verification", &**covered);
        }
        report.line(
            "run",
            format_args!("{algorithm}, {seconds:.3} s, after {load_seconds:.3} s to load"),
        );

        let units = |count: u64| counted(count as usize, "unit");
        let has_ranks = workers.iter().any(|worker| worker.rank > 0);
        let line = |worker: &WorkerUsage| {
            let rank = if has_ranks { format!("rank {} ", worker.rank) } else { String::new() };
            format!("{rank}{} ({}): {}", worker.kind, worker.name, units(worker.units))
        };
        report.lines("workers", workers.iter().take(LISTED).map(line));
        if workers.len() > LISTED {
            report
                .line("", format_args!("and {} more, which --json lists", workers.len() - LISTED));
        }
        if *resumed_units > 0 {
            report.line("resumed", format_args!("{} from the checkpoint", units(*resumed_units)));
        }
        let run = object! {
            "algorithm": &**algorithm,
            "load_seconds": *load_seconds,
            "seconds": *seconds,
            "resumed_units": *resumed_units,
            "workers": Json::from_iter(workers.iter().map(WorkerUsage::json)),
        };
        report.key("run", run);
        report
    }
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
    /// The bytes of those results.
    #[serde(default)]
    pub bytes_read_back: u64,
}

impl WorkerUsage {
    fn json(&self) -> Json {
        object! {
            "kind": self.kind.to_string(),
            "name": &*self.name,
            "rank": self.rank,
            "units": self.units,
            "bytes": self.bytes,
            "dispatches": self.dispatches,
            "readbacks": self.readbacks,
            "bytes_read_back": self.bytes_read_back,
        }
    }

    pub(crate) fn new(
        kind: Kind,
        name: String,
        rank: usize,
        units: u64,
        counters: Counters,
    ) -> Self {
        let Counters { bytes, dispatches, readbacks, bytes_read_back } = counters;
        Self { kind, name, rank, units, bytes, dispatches, readbacks, bytes_read_back }
    }
}
