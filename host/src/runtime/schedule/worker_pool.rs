//! The workers of one rank, for one run.
//!
//! Each worker is a thread that takes units from its mailbox and sends [`WorkerEvent`]s back. CPU
//! workers start at once. A GPU's workers join when it has been opened, tested and given the graph,
//! and reach it through a detached device, so the end of the run never waits for its driver.

use std::ops::Range;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::mpsc::{Receiver, Sender, channel};
use std::thread::Scope;
use std::time::{Duration, Instant};

use farness_engine::runtime::device::{Device, DeviceError, SelfTest};
use farness_engine::runtime::job::{AnyPart, CancelToken, Runner, Task, Worker, WorkerContext};
use farness_engine::util::threads::on_own_pool;
use farness_engine::{Error, Result};
use serde::{Deserialize, Serialize};

use super::Scheduler;
use super::load_balancer::WorkerSpec;
use crate::runtime::devices::{Preparation, Preparing};

/// A worker within its rank.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct WorkerId {
    /// The number of its GPU in this run; none for the CPU.
    gpu: Option<usize>,
    /// Its number on that device.
    index: usize,
}

/// How far a rank's workers have come in starting.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub enum Milestone {
    /// Those that the run waits for have joined.
    Ready,
    /// All that ever will have joined.
    Complete,
}

/// What a rank's workers tell it.
pub enum WorkerEvent {
    /// A worker is ready for units, which go to this mailbox.
    Joined(WorkerId, WorkerSpec, Sender<Range<usize>>),
    /// Sent once for each milestone.
    Reached(Milestone),
    /// A worker's oldest unit took this many seconds, and gave this partial result.
    Finished(WorkerId, f64, AnyPart),
    /// A worker's GPU has failed.
    Lost(WorkerId),
    /// The run cannot go on.
    Failed(Error),
}

/// Which workers a run has on this rank.
#[derive(Clone, Copy)]
pub struct Staffing {
    /// The CPU workers, and the memory that they take together.
    pub threads: usize,
    pub cpu_bytes: u64,
    /// If GPUs take part, the test of the kernels.
    pub gpu_test: Option<&'static SelfTest>,
    /// Whether the run starts only once the GPUs have joined.
    pub waits_for_gpus: bool,
}

/// What the workers of a run share.
pub struct WorkerPool<'a> {
    scheduler: &'a Scheduler,
    task: &'a dyn Task,
    staffing: Staffing,
    events: Sender<WorkerEvent>,
    /// Requested when the run is over.
    stop: CancelToken,
    /// For each [`Milestone`], the threads that have yet to report.
    outstanding: [AtomicUsize; 2],
}

impl<'a> WorkerPool<'a> {
    /// Starts the workers, and calls `lead` with their events. When it returns, they stop.
    pub fn run<T>(
        scheduler: &'a Scheduler,
        task: &'a dyn Task,
        staffing: Staffing,
        lead: impl FnOnce(Receiver<WorkerEvent>) -> Result<T>,
    ) -> Result<T> {
        let ((events, heard), threads) = (channel(), staffing.threads);
        // The search for GPUs reports too, even where there is none to make.
        let outstanding =
            [threads + usize::from(staffing.waits_for_gpus), threads + 1].map(AtomicUsize::new);
        let workers =
            &Self { scheduler, task, staffing, events, stop: CancelToken::default(), outstanding };
        let pool = (threads > 0).then(|| scheduler.pinned_pool()).transpose()?;
        std::thread::scope(|scope| {
            match staffing.gpu_test {
                Some(test) => workers.spawn(scope, move || workers.start_gpus(scope, test)),
                None => workers.has_started(true),
            }
            let lead = || {
                // Also after a panic, or the scope would wait for ever.
                let _stop = StopOnDrop(&workers.stop);
                lead(heard)
            };
            let Some(pool) = pool else { return lead() };
            pool.in_place_scope(|scope| {
                scope.spawn_broadcast(move |_, thread| {
                    if thread.index() < threads {
                        workers.guard(|| workers.compute(thread.index()));
                    }
                });
                lead()
            })
        })
    }

    /// Once the run is over nobody listens, which is fine.
    fn tell(&self, event: WorkerEvent) {
        let _ = self.events.send(event);
    }

    /// Turns a worker's error or panic into an event, so that nobody waits for it.
    fn guard(&self, work: impl FnOnce() -> Result<()>) {
        let broke = |_| Err(Error::Failed("a worker broke down; please report this".into()));
        if let Err(error) = catch_unwind(AssertUnwindSafe(work)).unwrap_or_else(broke) {
            self.tell(WorkerEvent::Failed(error));
        }
    }

    fn spawn<'s>(
        &'s self,
        scope: &'s Scope<'s, '_>,
        work: impl FnOnce() -> Result<()> + Send + 's,
    ) {
        if let Err(cause) =
            std::thread::Builder::new().spawn_scoped(scope, move || self.guard(work))
        {
            self.tell(WorkerEvent::Failed(Error::io("start a thread", cause)));
        }
    }

    /// The milestones that wait for a CPU thread, or for a `gpu`.
    fn milestones(&self, gpu: bool) -> &'static [Milestone] {
        if gpu && !self.staffing.waits_for_gpus {
            &[Milestone::Complete]
        } else {
            &[Milestone::Ready, Milestone::Complete]
        }
    }

    /// Reports that a CPU thread or a `gpu` has all its workers joined, or will have none.
    fn has_started(&self, gpu: bool) {
        for &milestone in self.milestones(gpu) {
            if self.outstanding[milestone as usize].fetch_sub(1, Ordering::AcqRel) == 1 {
                self.tell(WorkerEvent::Reached(milestone));
            }
        }
    }

    fn join(&self, id: WorkerId, worker: &Worker<'_, AnyPart>) -> Receiver<Range<usize>> {
        let (mailbox, units) = channel();
        let spec = WorkerSpec { gpu: id.gpu.is_some(), step: worker.step, grain: worker.grain };
        self.tell(WorkerEvent::Joined(id, spec, mailbox));
        units
    }

    fn compute(&self, index: usize) -> Result<()> {
        let (id, worker) = (
            WorkerId { gpu: None, index },
            self.task.cpu_worker(self.scheduler.affinity.node_of(index))?,
        );
        let units = self.join(id, &worker);
        self.has_started(false);
        self.serve(id, None, worker, units)
    }

    /// Finds the GPUs, and starts a thread for each.
    fn start_gpus<'s>(&'s self, scope: &'s Scope<'s, '_>, test: &'static SelfTest) -> Result<()> {
        let gpus = self
            .scheduler
            .gpus
            .prepare(Preparation { test, measure: false }, &|| self.stop.is_requested());
        for &milestone in self.milestones(true) {
            self.outstanding[milestone as usize].fetch_add(gpus.len(), Ordering::AcqRel);
        }
        for (number, gpu) in gpus.into_iter().enumerate() {
            self.spawn(scope, move || self.drive(number, gpu));
        }
        self.has_started(true);
        Ok(())
    }

    /// Waits for one GPU, loads the job onto it, and runs its workers.
    fn drive(&self, number: usize, preparing: Preparing) -> Result<()> {
        let gpu = Arc::clone(&preparing.gpu);
        let Some(device) = self.scheduler.await_gpu(preparing, &|| self.stop.is_requested())?
        else {
            self.has_started(true);
            return Ok(());
        };
        let device = &*gpu.detach(device, &self.stop, Duration::MAX);
        let workers = match on_own_pool(0, || self.load(device)) {
            Ok(workers) => workers,
            Err(_) if self.stop.is_requested() => return Ok(()),
            // A GPU that was named in place of the CPU must have room for the job.
            Err(
                error @ (Error::Memory { .. }
                | Error::Device(DeviceError { out_of_memory: true, .. })),
            ) if self.staffing.threads == 0 && self.scheduler.gpus.are_named() => {
                return Err(error);
            }
            Err(error) => self.scheduler.drop_device(device, error).map(|()| Vec::new())?,
        };
        std::thread::scope(|scope| {
            for (index, worker) in workers.into_iter().enumerate() {
                let id = WorkerId { gpu: Some(number), index };
                let units = self.join(id, &worker);
                self.spawn(scope, move || {
                    on_own_pool(0, move || self.serve(id, Some(device), worker, units))
                });
            }
            self.has_started(true);
        });
        Ok(())
    }

    /// The workers of `device`. It asks for less and less memory until the device has it.
    fn load<'d>(&'d self, device: &'d dyn Device) -> Result<Vec<Worker<'d, AnyPart>>> {
        let (mut memory, mut refusal) =
            (self.scheduler.memory_of(device, self.staffing.cpu_bytes), None);
        loop {
            match (self.task.device_workers(device, memory), refusal) {
                (Err(Error::Device(fault)), _) if fault.out_of_memory && memory > 0 => {
                    (memory, refusal) = (memory / 2, Some(fault));
                }
                (Err(Error::Memory { .. }), Some(fault)) => return Err(fault.into()),
                (outcome, _) => return outcome,
            }
        }
    }

    /// Runs a worker's units until the run is over, or its GPU fails.
    fn serve(
        &self,
        id: WorkerId,
        device: Option<&dyn Device>,
        mut worker: Worker<'_, AnyPart>,
        units: Receiver<Range<usize>>,
    ) -> Result<()> {
        let mut context = WorkerContext::new(&self.stop);
        for unit in units {
            let start = Instant::now();
            let outcome = self.stop.check().and_then(|()| (worker.run)(unit, &mut context));
            if self.stop.is_requested() {
                break;
            }
            if let Some(device) = device {
                if let Err(Error::Device(fault)) = &outcome {
                    self.scheduler.retire(device, fault);
                }
                if self.scheduler.gpus.is_retired(device) {
                    self.tell(WorkerEvent::Lost(id));
                    break;
                }
            }
            let part = outcome?;
            self.scheduler.record_work(device, 1, std::mem::take(&mut context.counters));
            self.tell(WorkerEvent::Finished(id, start.elapsed().as_secs_f64(), part));
        }
        Ok(())
    }
}

struct StopOnDrop<'a>(&'a CancelToken);

impl Drop for StopOnDrop<'_> {
    fn drop(&mut self) {
        self.0.request();
    }
}
