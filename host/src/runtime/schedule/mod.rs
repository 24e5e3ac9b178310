//! The scheduler: runs any job on CPU threads, GPUs and ranks.
//!
//! `balancer` decides who gets which unit. `workers` runs a rank's workers. On rank 0 `coordinator` connects
//! the two and merges the results; on the other ranks `relay` connects the crew to the desk. A
//! run too brief for all that is a `sprint`.

mod coordinator;
mod fast_path;
mod load_balancer;
mod remote;
pub mod simulation;
mod worker_pool;

use std::sync::{Arc, Mutex, OnceLock};

use farness_engine::runtime::collectives::Collectives;
use farness_engine::runtime::device::{Device, DeviceError, Kind, SelfTest};
use farness_engine::runtime::job::{
    AnyPart, CancelToken, Counters, Merge, Plan, Resources, Runner, Task,
};
use farness_engine::util::memory;
use farness_engine::util::simd::SimdLevel;
use farness_engine::{Error, Result};
use rayon::{ThreadPool, ThreadPoolBuilder};

use super::checkpoint::{Checkpoint, Saved};
use crate::api::events::{Event, Listener};
use crate::api::options::EngineOptions;
use crate::api::usage::{Usage, WorkerUsage};
use crate::lock;
use crate::runtime::cluster::{Channel, Cluster};
use crate::runtime::devices::{Affinity, Gpus};
use crate::runtime::threads::thread_pool;
use coordinator::Coordinator;
use worker_pool::WorkerPool;

/// A job that takes the CPU less than this is not worth starting a GPU for.
const SMALL_SECONDS: f64 = 1.0;

/// The share of the available memory that workers take, unless told otherwise.
const MEMORY_SHARE: f64 = 0.8;

/// The workers of this rank, and its part in every run.
pub struct Scheduler {
    cluster: Arc<Cluster>,
    resources: Resources,
    affinity: Affinity,
    gpus: Gpus,
    /// Runs the job's own code, and its parallel loops.
    pool: ThreadPool,
    /// The CPU workers, once a run has needed them.
    pinned: OnceLock<ThreadPool>,
    checkpoint: Option<Mutex<Checkpoint>>,
    listener: Option<Listener>,
    stop: CancelToken,
    stats: Mutex<JobStats>,
}

/// What has happened since the current job began.
#[derive(Default)]
struct JobStats {
    /// The fingerprint of the run that the checkpoint belongs to: the first that had one.
    checkpointed: Option<u64>,
    resumed_units: u64,
    /// By the device's slot; `None` for the CPU.
    work: std::collections::BTreeMap<Option<usize>, (u64, Counters)>,
}

impl Scheduler {
    /// Settles which cores and GPUs are this rank's. All ranks call it together.
    pub fn new(options: &EngineOptions) -> Result<Self> {
        Self::with_gpus(options, Gpus::new(&options.devices, &options.ranks.0)?)
    }

    /// The same, with `gpus` in place of those that `options` names.
    pub fn with_gpus(options: &EngineOptions, gpus: Gpus) -> Result<Self> {
        let cluster = Arc::clone(&options.ranks.0);
        SimdLevel::chosen()?;
        let ranks: &dyn Collectives = &*cluster;
        let affinity = Affinity::new(options.threads, &cluster)?;
        let threads = if options.devices.has_cpu() { affinity.threads() } else { 0 };
        let free =
            || (memory::available() as f64 * MEMORY_SHARE) as u64 / affinity.local_ranks as u64;
        let resources = Resources {
            threads,
            all_threads: ranks.all_reduce_sum(threads as u64)? as usize,
            memory_nodes: affinity.nodes(),
            memory: options.memory.unwrap_or_else(free),
            split: options.split,
            checkpointed: options.checkpoint.is_some(),
        };
        let checkpoint = |path| Mutex::new(Checkpoint::new(path, options.checkpoint_interval));
        let scheduler = Self {
            pool: thread_pool(ThreadPoolBuilder::new().num_threads(affinity.threads()))?,
            pinned: OnceLock::new(),
            checkpoint: options.checkpoint.clone().map(checkpoint),
            listener: options.listener.clone(),
            stop: options.cancel.0.clone(),
            stats: Mutex::default(),
            cluster,
            resources,
            affinity,
            gpus,
        };
        scheduler.affinity.warning.iter().for_each(|line| scheduler.warn(line));
        Ok(scheduler)
    }

    /// Runs `work` with rayon limited to this rank's threads.
    pub fn install<T: Send>(&self, work: impl FnOnce() -> T + Send) -> T {
        self.pool.install(work)
    }

    /// Runs one job, and tells who did the work. All ranks call it together.
    pub fn job<T: Send>(
        &self,
        job: impl FnOnce(&dyn Runner) -> Result<T> + Send,
    ) -> Result<(T, Usage)> {
        *lock(&self.stats) = JobStats::default();
        let start = std::time::Instant::now();
        let outcome = self.install(|| {
            self.gpus.open_named(&|line| self.show(Event::Notice(line)))?;
            job(self)
        });
        self.show(Event::Finished);
        let (value, seconds) = (outcome?, start.elapsed().as_secs_f64());

        let stats = lock(&self.stats);
        let cpu = format!("{} × {}", self.resources.threads, SimdLevel::chosen()?.name());
        let cpu = (self.resources.threads > 0).then_some((None, Kind::Cpu, cpu));
        let gpus =
            self.gpus.opened().map(|(slot, info)| (Some(slot), info.kind, info.name.clone()));
        let workers = cpu.into_iter().chain(gpus).map(|(slot, kind, name)| {
            let (units, counters) = stats.work.get(&slot).copied().unwrap_or_default();
            WorkerUsage::new(kind, name, self.cluster.rank(), units, counters)
        });
        let (workers, resumed_units) = (workers.collect::<Vec<_>>(), stats.resumed_units);
        let unused = self.checkpoint.is_some() && stats.checkpointed.is_none();
        drop(stats);
        let workers = self.collectives().gather(workers)?.concat();
        self.show_warnings_of_ranks()?;
        if unused {
            self.show(Event::Warning("this job keeps no checkpoint, so none was written"));
        }
        Ok((value, Usage { seconds, resumed_units, workers, ..Usage::default() }))
    }

    fn pinned_pool(&self) -> Result<&ThreadPool> {
        if let Some(pool) = self.pinned.get() {
            return Ok(pool);
        }
        let affinity = self.affinity.clone();
        let pool = ThreadPoolBuilder::new().num_threads(affinity.threads());
        let pool = thread_pool(pool.start_handler(move |thread| affinity.pin(thread)))?;
        Ok(self.pinned.get_or_init(|| pool))
    }

    /// Only rank 0 shows anything.
    fn show(&self, event: Event<'_>) {
        self.listener
            .iter()
            .filter(|_| self.cluster.rank() == 0)
            .for_each(|listener| listener.hear(event));
    }

    fn show_warnings_of_ranks(&self) -> Result<()> {
        while let Some((rank, line)) = self.cluster.poll(Channel::Warning)? {
            self.show(Event::Warning(&format!("rank {rank}: {}", String::from_utf8_lossy(&line))));
        }
        Ok(())
    }

    /// Drops a device that has failed, with a warning.
    fn retire(&self, device: &dyn Device, fault: &DeviceError) {
        if self.gpus.retire(device) {
            self.warn(&format!("dropped {fault}"));
        }
    }

    /// What ends a run of `plan` at once.
    fn stop_for(&self, plan: &Plan) -> CancelToken {
        if plan.winds_down { CancelToken::default() } else { self.stop.clone() }
    }

    /// Whether the checkpoint is for the run with `fingerprint`.
    fn claims_checkpoint(&self, fingerprint: u64) -> bool {
        self.checkpoint.is_some()
            && *lock(&self.stats).checkpointed.get_or_insert(fingerprint) == fingerprint
    }

    fn resume(&self, fingerprint: u64) -> Result<Option<Saved>> {
        let Some(checkpoint) = self.checkpoint.as_ref().filter(|_| self.cluster.rank() == 0) else {
            return Ok(None);
        };
        let saved = lock(checkpoint).read(fingerprint)?;
        lock(&self.stats).resumed_units = saved.as_ref().map_or(0, |saved| saved.units);
        Ok(saved)
    }

    /// A run is worth more than its checkpoint, so a failed write does not end it.
    fn save(&self, saved: impl FnOnce() -> Result<Saved>) {
        if let Some(checkpoint) = self.checkpoint.as_ref().filter(|_| self.cluster.rank() == 0)
            && let Err(error) = lock(checkpoint).write(saved)
        {
            self.warn(&format!("{error}; the checkpoint stays as it was"));
        }
    }

    /// How many CPU workers fit in memory.
    fn threads_for(&self, plan: &Plan, devices: &[Arc<dyn Device>]) -> Result<usize> {
        let Resources { threads, memory, .. } = self.resources;
        if threads > 0 && devices.is_empty() {
            memory::require_within(memory, plan.cpu_bytes, "one thread's work")?;
        }
        Ok(threads
            .min(plan.items)
            .min((memory / plan.cpu_bytes.max(1)).min(threads as u64) as usize))
    }
}

impl Runner for Scheduler {
    fn resources(&self) -> Resources {
        self.resources
    }

    fn collectives(&self) -> &dyn Collectives {
        &*self.cluster
    }

    fn stop(&self) -> &CancelToken {
        &self.stop
    }

    fn schedule(&self, task: &dyn Task, total: &mut dyn Merge<AnyPart>) -> Result<()> {
        let plan = task.plan();
        self.stop_for(&plan).check()?;
        if plan.items == 0 {
            return Ok(());
        }
        let devices = plan.check.map(|check| self.devices(check, plan.cpu_seconds)).transpose()?;
        let devices = devices.unwrap_or_default();
        let threads = self.threads_for(&plan, &devices)?;
        let fingerprint =
            self.checkpoint.as_ref().and(total.resumable()).and_then(|_| task.fingerprint());
        let fingerprint = fingerprint.filter(|&fingerprint| self.claims_checkpoint(fingerprint));

        let alone = self.cluster.size() == 1 && devices.is_empty() && fingerprint.is_none();
        if alone && fast_path::suits(&plan, threads) {
            return fast_path::run(self, task, &plan, threads, total);
        }
        if self.cluster.rank() > 0 {
            let follow = |events, starting| remote::follow(self, task, &plan, events, starting);
            return WorkerPool::run(self, task, threads, &devices, follow);
        }
        let coordinator = Coordinator::open(self, task, &plan, fingerprint, total)?;
        WorkerPool::run(self, task, threads, &devices, |events, starting| {
            coordinator.lead(events, starting)
        })
    }

    fn devices(&self, check: &'static SelfTest, cpu_seconds: f64) -> Result<Vec<Arc<dyn Device>>> {
        let worthwhile = cpu_seconds >= SMALL_SECONDS * self.resources.all_threads as f64;
        self.gpus.ready(check, worthwhile, &|line| self.warn(line))
    }

    fn device_memory(&self, device: &dyn Device) -> u64 {
        device.info().memory.min(self.resources.memory)
    }

    fn drop_device(&self, device: &dyn Device, error: Error) -> Result<()> {
        match error {
            Error::Device(fault) if !fault.out_of_memory => self.retire(device, &fault),
            Error::Device(_) | Error::Memory { .. } => {
                self.warn(&format!("going on without a GPU: {error}"))
            }
            error => return Err(error),
        }
        Ok(())
    }

    fn record_work(&self, device: Option<&dyn Device>, units: u64, counters: Counters) {
        let mut stats = lock(&self.stats);
        let work =
            stats.work.entry(device.and_then(|device| self.gpus.slot_of(device))).or_default();
        work.0 += units;
        work.1 += counters;
    }

    fn recall(&self, fingerprint: u64) -> Result<Option<Vec<u8>>> {
        if !self.claims_checkpoint(fingerprint) {
            return Ok(None);
        }
        self.collectives().broadcast_value(self.resume(fingerprint)?.map(|saved| saved.state))
    }

    fn checkpoint_is_due(&self) -> bool {
        self.cluster.rank() == 0 && self.checkpoint.as_ref().is_some_and(|file| lock(file).is_due())
    }

    fn remember(&self, fingerprint: u64, units: u64, state: Vec<u8>) {
        if self.claims_checkpoint(fingerprint) {
            self.save(|| Ok(Saved { fingerprint, units, state, ..Saved::default() }));
        }
    }

    fn status(&self, line: &str) {
        self.show(Event::Status(line));
    }

    fn warn(&self, line: &str) {
        match self.cluster.rank() {
            0 => self.show(Event::Warning(line)),
            _ => self.cluster.send(0, Channel::Warning, line.into()),
        }
    }
}
