//! The scheduler: runs any job on CPU threads, GPUs and MPI ranks.
//!
//! A job's work is a sequence of items, such as sources. One *run* hands them out in *units* to
//! workers, and merges the partial results on rank 0. This is master-worker self-scheduling:
//!
//! | module | on | does |
//! |---|---|---|
//! | `load_balancer` | rank 0 | decides who gets which unit, from measured speeds |
//! | `coordinator` | rank 0 | sends the units, merges the results, keeps the checkpoint |
//! | `worker_pool` | every rank | runs its CPU and GPU workers |
//! | `remote` | other ranks | connects its workers to the coordinator, by `messages` |
//! | `fast_path` | a lone process | runs a brief job on the CPU with none of the above |
//! | `gpu_policy` | every rank | decides whether a job gets GPUs at all |
//!
//! A GPU never holds up a run: CPU workers start while it opens, its late units are run again, and
//! nobody waits for the loser.

mod coordinator;
mod fast_path;
mod gpu_policy;
mod load_balancer;
mod messages;
mod remote;
pub mod simulation;
mod worker_pool;

use std::collections::{BTreeMap, BTreeSet};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex, OnceLock};

use farness_engine::runtime::collectives::Collectives;
use farness_engine::runtime::device::{Device, DeviceError, Kind, SelfTest};
use farness_engine::runtime::job::{
    AnyPart, CancelToken, Counters, Merge, Plan, Resources, Runner, Task,
};
use farness_engine::util::memory;
use farness_engine::util::simd::SimdLevel;
use farness_engine::util::threads::thread_pool;
use farness_engine::{Error, Result};
use rayon::{ThreadPool, ThreadPoolBuilder};

use super::checkpoint::{Checkpoint, Saved};
use crate::api::events::{Event, Listener};
use crate::api::options::EngineOptions;
use crate::api::usage::{Usage, WorkerUsage};
use crate::lock;
use crate::runtime::cluster::{Channel, Cluster};
use crate::runtime::devices::{Affinity, Gpus, Preparation};
use coordinator::Coordinator;
use worker_pool::{Staffing, WorkerPool};

/// The share of the available memory that workers take, unless told otherwise.
const MEMORY_SHARE: f64 = 0.8;

/// The workers of this rank, and its part in every run.
pub struct Scheduler {
    cluster: Arc<Cluster>,
    resources: Resources,
    affinity: Affinity,
    pub gpus: Gpus,
    force_gpus: AtomicBool,
    /// What a GPU must beat to get a job in rounds, once that is measured.
    cpu_bandwidth: OnceLock<f64>,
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
    /// Whether it has waited for GPUs to open, and those that it has found too slow.
    has_waited: bool,
    too_slow: BTreeSet<Option<usize>>,
    /// By the GPU's index; `None` for the CPU.
    work: BTreeMap<Option<usize>, (u64, Counters)>,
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
            force_gpus: options.force_gpus.into(),
            cpu_bandwidth: OnceLock::new(),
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

    /// Says which of its GPUs are software devices.
    pub fn announce_software(&self) {
        let software = self.gpus.found().iter().map(|gpu| gpu.info()).filter(|info| info.software);
        for name in software.map(ToString::to_string).collect::<BTreeSet<_>>() {
            self.show(Event::Notice(&format!(
                "{name} is a software device: its times say nothing of a GPU's"
            )));
        }
    }

    /// Sets [`EngineOptions::force_gpus`] for the jobs to come.
    pub fn force_gpus(&self, force: bool) {
        self.force_gpus.store(force, Ordering::Relaxed);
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
            if self.resources.threads == 0 || self.forces_gpus() {
                self.all_devices(Preparation::OPEN.test)?;
            }
            job(self)
        });
        self.show(Event::Finished);
        let (value, seconds) = (outcome?, start.elapsed().as_secs_f64());

        let stats = lock(&self.stats);
        let cpu = format!("{} × {}", self.resources.threads, SimdLevel::chosen()?.name());
        let cpu = (self.resources.threads > 0).then_some((None, Kind::Cpu, cpu));
        let gpus = self
            .gpus
            .found()
            .iter()
            .enumerate()
            .filter(|(_, gpu)| self.gpus.are_named() || gpu.is_open());
        let gpus = gpus.map(|(index, gpu)| (Some(index), gpu.info().kind, gpu.info().name.clone()));
        let workers = cpu.into_iter().chain(gpus).map(|(index, kind, name)| {
            let (units, counters) = stats.work.get(&index).copied().unwrap_or_default();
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

    /// The workers for `plan`: as many threads as fit in memory, and any GPUs.
    fn staffing(&self, plan: &Plan) -> Result<Staffing> {
        let Resources { threads: allowed, memory, .. } = self.resources;
        let threads = (memory / plan.cpu_bytes.max(1)).min(allowed.min(plan.items) as u64) as usize;
        let gpu_test = plan.self_test.filter(|_| self.considers_gpus(plan.cpu_seconds));
        if allowed > 0
            && threads == 0
            && gpu_test.map_or(Ok(Vec::new()), |test| self.all_devices(test))?.is_empty()
        {
            memory::require_within(memory, plan.cpu_bytes, "one thread's work")?;
        }
        let waits_for_gpus = threads == 0 || self.forces_gpus();
        Ok(Staffing {
            threads,
            cpu_bytes: threads as u64 * plan.cpu_bytes,
            gpu_test,
            waits_for_gpus,
        })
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
        let staffing = self.staffing(&plan)?;
        let fingerprint =
            self.checkpoint.as_ref().and(total.resumable()).and_then(|_| task.fingerprint());
        let fingerprint = fingerprint.filter(|&fingerprint| self.claims_checkpoint(fingerprint));

        // No GPU could take part in a run that is over this soon.
        let is_alone =
            self.cluster.size() == 1 && !staffing.waits_for_gpus && fingerprint.is_none();
        if is_alone && fast_path::suits(&plan, staffing.threads) {
            return fast_path::run(self, task, &plan, staffing.threads, total);
        }
        if self.cluster.rank() > 0 {
            let follow =
                |events| remote::follow(&self.cluster, task, &self.stop_for(&plan), events);
            return WorkerPool::run(self, task, staffing, follow);
        }
        let coordinator = Coordinator::open(self, task, &plan, fingerprint, total)?;
        WorkerPool::run(self, task, staffing, |events| coordinator.lead(events))
    }

    fn devices(&self, test: &'static SelfTest, cpu_seconds: f64) -> Result<Vec<Arc<dyn Device>>> {
        self.devices_for_rounds(test, cpu_seconds)
    }

    /// A job in rounds does not say what its CPU side takes, so that is left half of the budget.
    fn device_memory(&self, device: &dyn Device) -> u64 {
        self.memory_of(
            device,
            if self.resources.threads > 0 { self.resources.memory / 2 } else { 0 },
        )
    }

    fn drop_device(&self, device: &dyn Device, error: Error) -> Result<()> {
        match error {
            Error::Device(fault) if fault.too_slow => self.leave_out(device),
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
            stats.work.entry(device.and_then(|device| self.gpus.index_of(device))).or_default();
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
