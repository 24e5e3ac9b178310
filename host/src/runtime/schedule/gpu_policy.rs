//! When a job gets GPUs, and how much of their memory.
//!
//! A run of independent units takes any GPU, since the load balancer measures it and backs it up. A
//! job that goes in rounds cannot run a round twice at once. Beside CPU threads it gets a GPU only
//!
//! - if that opens within a small share of the job's estimated time,
//! - if it is measured to stream through memory faster than those threads, and
//! - for as long as it has not taken far more time than they would need for the whole job.
//!
//! A GPU that overruns fails like a lost one, and the job goes on without it.

use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;
use std::time::{Duration, Instant};

use farness_engine::Result;
use farness_engine::runtime::bandwidth;
use farness_engine::runtime::device::{Device, DeviceError, SelfTest};
use farness_engine::runtime::job::{CancelToken, Runner};

use super::Scheduler;
use crate::Event;
use crate::lock;
use crate::runtime::devices::{Preparation, Preparing};

/// A job that takes each thread less than this is not worth a search for GPUs.
const SMALL_SECONDS: f64 = 1.0;

/// The share of its estimated time that a job in rounds waits for GPUs to open, and the most seconds.
const WAITING_SHARE: f64 = 0.05;
const LONGEST_WAIT: f64 = 2.0;

/// How many times the CPU's bandwidth a GPU must have. Rounds also cost it uploads and readbacks.
const LEAST_ADVANTAGE: f64 = 2.0;

/// A GPU is abandoned after this many times the CPU's estimated time, and so many seconds more.
const PATIENCE_FACTOR: f64 = 2.0;
const PATIENCE_SECONDS: f64 = 0.25;

impl Scheduler {
    /// Whether the user wants GPUs to work even where they are slower.
    pub(super) fn forces_gpus(&self) -> bool {
        self.force_gpus.load(Relaxed)
    }

    /// Whether to look at GPUs at all, for work that takes one thread `cpu_seconds`.
    pub(super) fn considers_gpus(&self, cpu_seconds: f64) -> bool {
        let is_large = cpu_seconds >= SMALL_SECONDS * self.resources.all_threads as f64;
        self.gpus.may_exist() && (self.gpus.are_named() || is_large || self.forces_gpus())
    }

    /// The device of a GPU that is being prepared, unless the caller `gives_up` first. One that
    /// fails is dropped with a warning; but if it was named in place of the CPU, that is an error.
    pub(super) fn await_gpu(
        &self,
        preparing: Preparing,
        gives_up: &dyn Fn() -> bool,
    ) -> Result<Option<Arc<dyn Device>>> {
        let gpu = Arc::clone(&preparing.gpu);
        preparing.wait(gives_up).or_else(|fault| {
            if self.resources.threads == 0 {
                return Err(fault.into());
            }
            if gpu.retire() {
                self.warn(&format!("dropped {fault}"));
            }
            Ok(None)
        })
    }

    /// Every GPU that passes `test`, however long that takes.
    pub(super) fn all_devices(&self, test: &'static SelfTest) -> Result<Vec<Arc<dyn Device>>> {
        let gpus = self.gpus.prepare(Preparation { test, measure: false }, &|| false);
        gpus.into_iter().filter_map(|gpu| self.await_gpu(gpu, &|| false).transpose()).collect()
    }

    /// The GPUs for a job in rounds, by the rules above.
    pub(super) fn devices_for_rounds(
        &self,
        test: &'static SelfTest,
        cpu_seconds: f64,
    ) -> Result<Vec<Arc<dyn Device>>> {
        if !self.considers_gpus(cpu_seconds) {
            return Ok(Vec::new());
        }
        if self.resources.threads == 0 || self.forces_gpus() {
            return self.all_devices(test);
        }
        // A job that asks again between its steps has had its wait.
        let seconds = cpu_seconds / self.resources.all_threads as f64;
        let has_waited = std::mem::replace(&mut lock(&self.stats).has_waited, true);
        let (start, wait) = (
            Instant::now(),
            if has_waited { 0.0 } else { (WAITING_SHARE * seconds).min(LONGEST_WAIT) },
        );
        let gives_up = || start.elapsed().as_secs_f64() >= wait || self.stop.is_requested();
        let patience = Duration::try_from_secs_f64(PATIENCE_FACTOR * seconds + PATIENCE_SECONDS)
            .unwrap_or(Duration::MAX);

        let mut devices = Vec::new();
        for preparing in self.gpus.prepare(Preparation { test, measure: true }, &gives_up) {
            let gpu = Arc::clone(&preparing.gpu);
            let Some(device) = self.await_gpu(preparing, &gives_up)? else { continue };
            if lock(&self.stats).too_slow.contains(&self.gpus.index_of(&*device)) {
                continue;
            }
            if gpu.bandwidth() >= LEAST_ADVANTAGE * self.cpu_bandwidth()? {
                devices.push(gpu.detach(device, &CancelToken::default(), patience));
            } else {
                self.leave_out(&*device);
            }
        }
        Ok(devices)
    }

    fn cpu_bandwidth(&self) -> Result<f64> {
        if let Some(&rate) = self.cpu_bandwidth.get() {
            return Ok(rate);
        }
        let rate = self.install(bandwidth::of_threads)?;
        Ok(*self.cpu_bandwidth.get_or_init(|| rate))
    }

    /// Keeps a GPU out of the rounds of this job, and says so.
    pub(super) fn leave_out(&self, device: &dyn Device) {
        if lock(&self.stats).too_slow.insert(self.gpus.index_of(device)) {
            self.show(Event::Notice(&DeviceError::too_slow(device.info()).to_string()));
        }
    }

    /// The bytes of `device` that a job may take while its CPU workers take `cpu_bytes`.
    ///
    /// An integrated GPU has no memory of its own. All such GPUs share what the CPU leaves of the
    /// one budget.
    pub(super) fn memory_of(&self, device: &dyn Device, cpu_bytes: u64) -> u64 {
        let (info, budget) = (device.info(), self.resources.memory);
        let sharing = self.gpus.found().iter().filter(|gpu| gpu.info().shares_host_memory).count();
        let own = if info.shares_host_memory {
            budget.saturating_sub(cpu_bytes) / sharing.max(1) as u64
        } else {
            budget
        };
        own.min(info.memory)
    }
}
