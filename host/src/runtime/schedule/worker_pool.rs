//! The workers of one rank, for one run. Each is a thread that takes units from its mailbox and
//! sends [`WorkerEvent`]s back.

use std::ops::Range;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Arc;
use std::sync::mpsc::{Receiver, Sender, channel};
use std::time::Instant;

use farness_engine::runtime::device::{Device, DeviceError};
use farness_engine::runtime::job::{AnyPart, CancelToken, Runner, Task, Worker, WorkerContext};
use farness_engine::{Error, Result};

use super::Scheduler;
use super::load_balancer::WorkerSpec;

/// What a worker tells its rank. A worker is known by its device, if any, and its number there.
pub enum WorkerEvent {
    /// It is ready for units, which go to this mailbox.
    Joined(WorkerId, WorkerSpec, Sender<Range<usize>>),
    /// One of the threads and devices has sent `Joined` for all its workers, or has none.
    Started,
    /// Its oldest unit took this many seconds, and gave this part.
    Finished(WorkerId, f64, AnyPart),
    /// Its device has failed.
    Lost(WorkerId),
    /// The run cannot go on.
    Failed(Error),
}

/// A worker within its rank: 0 for the CPU or its device's number from 1, and its number there.
pub type WorkerId = (usize, usize);

/// What the workers of a run share.
pub struct WorkerPool<'a> {
    scheduler: &'a Scheduler,
    task: &'a dyn Task,
    events: Sender<WorkerEvent>,
    stop: CancelToken,
}

impl<'a> WorkerPool<'a> {
    /// Starts `threads` CPU workers and those of `devices`, and calls `lead` with their notes and
    /// the number of [`WorkerEvent::Started`] to come. When it returns, they stop.
    pub fn run<T>(
        scheduler: &'a Scheduler,
        task: &'a dyn Task,
        threads: usize,
        devices: &[Arc<dyn Device>],
        lead: impl FnOnce(Receiver<WorkerEvent>, usize) -> Result<T>,
    ) -> Result<T> {
        let (events, heard) = channel();
        let workers = &Self { scheduler, task, events, stop: CancelToken::default() };
        let pool = (threads > 0).then(|| scheduler.pinned_pool()).transpose()?;
        std::thread::scope(|scope| {
            for (index, device) in (1..).zip(devices) {
                let thread = std::thread::Builder::new();
                let work = move || workers.guard(|| workers.drive(index, &**device));
                if let Err(cause) = thread.spawn_scoped(scope, work) {
                    return Err(Error::io("start a thread", cause));
                }
            }
            let lead = || {
                let outcome = lead(heard, threads + devices.len());
                workers.stop.request();
                outcome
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

    /// Turns a worker's error or panic into a note, so that nobody waits for it.
    fn guard(&self, work: impl FnOnce() -> Result<()>) {
        let broke = |_| Err(Error::Failed("a worker broke down; please report this".into()));
        if let Err(error) = catch_unwind(AssertUnwindSafe(work)).unwrap_or_else(broke) {
            self.tell(WorkerEvent::Failed(error));
        }
    }

    fn join(&self, id: WorkerId, worker: &Worker<'_, AnyPart>) -> Receiver<Range<usize>> {
        let (mailbox, units) = channel();
        let spec = WorkerSpec { gpu: id.0 > 0, step: worker.step, grain: worker.grain };
        self.tell(WorkerEvent::Joined(id, spec, mailbox));
        units
    }

    fn compute(&self, thread: usize) -> Result<()> {
        let worker = self.task.cpu_worker(self.scheduler.affinity.node_of(thread))?;
        let units = self.join((0, thread), &worker);
        self.tell(WorkerEvent::Started);
        self.serve((0, thread), None, worker, units)
    }

    fn drive(&self, index: usize, device: &dyn Device) -> Result<()> {
        let workers = match self.workers_for(device) {
            Ok(workers) => workers,
            // One that was asked for by name must have room for the job.
            Err(
                error @ (Error::Memory { .. }
                | Error::Device(DeviceError { out_of_memory: true, .. })),
            ) if self.scheduler.gpus.are_named() => return Err(error),
            Err(error) => self.scheduler.drop_device(device, error).map(|()| Vec::new())?,
        };
        std::thread::scope(|scope| {
            for (number, worker) in workers.into_iter().enumerate() {
                let (id, units) = ((index, number), self.join((index, number), &worker));
                let work = move || self.guard(|| self.serve(id, Some(device), worker, units));
                let thread = std::thread::Builder::new().spawn_scoped(scope, work);
                if let Err(cause) = thread {
                    self.tell(WorkerEvent::Failed(Error::io("start a thread", cause)));
                }
            }
            self.tell(WorkerEvent::Started);
        });
        Ok(())
    }

    /// Asks for less and less memory until the device has it.
    fn workers_for<'d>(&'d self, device: &'d dyn Device) -> Result<Vec<Worker<'d, AnyPart>>> {
        let (mut memory, mut refusal) = (self.scheduler.device_memory(device), None);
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
            let outcome = (worker.run)(unit, &mut context);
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
