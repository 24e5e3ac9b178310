//! The [`Engine`], and what it does around every job: time it, verify it, and record its usage.

use std::fmt;
use std::time::Instant;

use farness_engine::runtime::job::Runner;

use super::graph::Graph;
use super::options::EngineOptions;
use super::usage::Usage;
use crate::Result;
use crate::runtime::schedule::Scheduler;

/// Threads and GPUs that run jobs, one at a time. GPUs stay open from one job to the next.
///
/// All work runs on the engine's own threads, never on rayon's global pool. A job never waits for a
/// GPU that is slower than the CPU, but dropping the engine does: see [`Self::is_idle`].
pub struct Engine {
    pub(super) scheduler: Scheduler,
    pub(super) options: EngineOptions,
    pub(super) usage: Usage,
    /// The time that finding named GPUs took. It counts toward the first job.
    setup_seconds: f64,
}

impl Drop for Engine {
    fn drop(&mut self) {
        self.scheduler.gpus.wait_until_idle();
    }
}

impl fmt::Debug for Engine {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Engine").field("usage", &self.usage).finish_non_exhaustive()
    }
}

impl Engine {
    /// Starts the threads. It fails if a GPU that `options` names is absent.
    pub fn new(options: &EngineOptions) -> Result<Self> {
        let start = Instant::now();
        let scheduler = Scheduler::new(options)?;
        scheduler.announce_software();
        let setup_seconds =
            if options.devices.names_gpus() { start.elapsed().as_secs_f64() } else { 0.0 };
        Ok(Self { scheduler, options: options.clone(), usage: Usage::default(), setup_seconds })
    }

    /// What the last job took, and who did its work.
    pub fn usage(&self) -> &Usage {
        &self.usage
    }

    /// Whether its GPUs are at rest. After a job, one may still be opening, or finishing work that
    /// the CPU has done sooner.
    ///
    /// Drivers may crash if the process exits meanwhile, so dropping the engine waits for them. A
    /// program that cannot wait forgets the engine, and ends with `_exit`.
    pub fn is_idle(&self) -> bool {
        self.scheduler.gpus.are_idle()
    }

    pub(super) fn runner(&self) -> &dyn Runner {
        &self.scheduler
    }

    /// Runs a job on `graph`, and records its usage under the name that `algorithm` gives.
    pub(super) fn run<T: Send>(
        &mut self,
        graph: Option<&Graph>,
        job: impl FnOnce(&dyn Runner) -> Result<T> + Send,
        algorithm: impl FnOnce(&T) -> String,
    ) -> Result<T> {
        let (value, usage) = self.scheduler.job(job)?;
        self.usage = Usage {
            algorithm: algorithm(&value),
            load_seconds: graph.map_or(0.0, |graph| graph.load_seconds),
            seconds: usage.seconds + std::mem::take(&mut self.setup_seconds),
            ..usage
        };
        Ok(value)
    }

    /// Under [`EngineOptions::verify`], runs `check` with the seed for its sample, and records
    /// what it says that it covered. An interrupted job is not kept waiting for that.
    pub(super) fn verify(
        &mut self,
        check: impl FnOnce(u64, &dyn Runner) -> Result<String> + Send,
    ) -> Result<()> {
        if self.options.verify && !self.usage.interrupted {
            let covered =
                self.scheduler.install(|| check(self.options.verify_seed, &self.scheduler))?;
            self.usage.verification = Some(covered);
        }
        Ok(())
    }
}

/// What a check by serial searches from `sources` of the `vertices` covered.
pub(super) fn coverage(sources: usize, vertices: usize) -> String {
    let which =
        if sources == vertices { "all".into() } else { format!("a sample of {sources} of the") };
    format!("{which} {vertices} sources, by plain serial searches")
}
