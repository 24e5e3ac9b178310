//! Rank 0's side of a run: it sends out the units that the load balancer chooses, merges the partial
//! results, shows the progress and keeps the checkpoint.

use std::collections::{BTreeMap, HashMap};
use std::ops::Range;
use std::sync::mpsc::{Receiver, Sender};
use std::time::{Duration, Instant};

use farness_engine::runtime::collectives::Collectives;
use farness_engine::runtime::job::{AnyPart, Merge, Plan, Runner, Task, encode};
use farness_engine::{Error, Result};

use super::Scheduler;
use super::load_balancer::{LoadBalancer, WorkerSpec};
use super::messages::{ToCoordinator, ToWorker};
use super::worker_pool::{Milestone, WorkerEvent, WorkerId};
use crate::api::events::Event;
use crate::runtime::checkpoint::Saved;
use crate::runtime::cluster::Channel;

/// How often a lone process looks for a cancellation or a late unit, and progress is shown.
const TICK: Duration = Duration::from_millis(25);

/// A run that has this many seconds to go is worth a notice.
const LONG_SECONDS: f64 = 30.0;

/// A unit, and its partial result.
type Delivery = (Range<usize>, AnyPart);

/// Where a worker's units go.
enum WorkerChannel {
    Here(Sender<Range<usize>>),
    There(usize, WorkerId),
}

pub struct Coordinator<'a> {
    scheduler: &'a Scheduler,
    task: &'a dyn Task,
    plan: &'a Plan,
    total: &'a mut dyn Merge<AnyPart>,
    /// All but the state, which `total` has.
    saved: Saved,
    checkpointed: bool,
    balancer: LoadBalancer,
    channels: Vec<WorkerChannel>,
    numbers: HashMap<(usize, WorkerId), usize>,
    /// Parts that must wait for earlier ones, by first item.
    early: BTreeMap<usize, (usize, AnyPart)>,
    /// For each [`Milestone`], the ranks that have not reached it.
    behind: [usize; 2],
    start: Instant,
}

impl<'a> Coordinator<'a> {
    /// Starts from the checkpoint, if there is one.
    pub fn open(
        scheduler: &'a Scheduler,
        task: &'a dyn Task,
        plan: &'a Plan,
        fingerprint: Option<u64>,
        total: &'a mut dyn Merge<AnyPart>,
    ) -> Result<Self> {
        let mut saved = Saved { fingerprint: fingerprint.unwrap_or(0), ..Saved::default() };
        if let Some(found) = fingerprint.map(|print| scheduler.resume(print)).transpose()?.flatten()
        {
            total.resumable().map_or(Ok(()), |total| total.restore(&found.state))?;
            saved = Saved { state: Vec::new(), ..found };
        }
        let (mut balancer, checkpointed) =
            (LoadBalancer::new(plan, saved.merged.clone()), fingerprint.is_some());
        balancer.trusts_gpus = scheduler.forces_gpus();
        let (channels, numbers, early) = Default::default();
        let start = Instant::now();
        Ok(Self {
            scheduler,
            task,
            plan,
            total,
            saved,
            checkpointed,
            balancer,
            channels,
            numbers,
            early,
            behind: [scheduler.cluster.size(); 2],
            start,
        })
    }

    /// Runs the job to its end. However it ends, the checkpoint holds all that was merged.
    pub fn lead(mut self, events: Receiver<WorkerEvent>) -> Result<()> {
        let outcome = self.dispatch_until_done(&events);
        self.save();
        self.scheduler.show(Event::Finished);
        if self.checkpointed && outcome.is_err() && self.saved.units > 0 {
            self.scheduler.show(Event::Notice("the same command resumes from the checkpoint"));
        }
        outcome?;
        self.dismiss_ranks()
    }

    fn dispatch_until_done(&mut self, events: &Receiver<WorkerEvent>) -> Result<()> {
        let (cluster, stop) = (&self.scheduler.cluster, self.scheduler.stop_for(self.plan));
        let (mut heard, mut shown, mut warned, mut is_busy) =
            (Instant::now(), Instant::now(), false, false);
        while self.behind[Milestone::Ready as usize] > 0
            || self.balancer.finished() < self.plan.items
        {
            stop.check()?;

            // Hear what the workers here have to say, and one message from another rank.
            let wait = match cluster.size() {
                1 => TICK,
                _ if is_busy => Duration::ZERO,
                _ => cluster.backoff(heard.elapsed()),
            };
            let local: Vec<_> =
                events.recv_timeout(wait).into_iter().chain(events.try_iter()).collect();
            let remote = cluster.poll(Channel::Schedule)?;
            is_busy = !local.is_empty() || remote.is_some();
            let mut parts = Vec::new();
            for event in local {
                parts.extend(self.on_event(event)?);
            }
            if let Some((rank, message)) = remote {
                parts.extend(self.on_message(rank, &message)?);
            }
            if is_busy {
                heard = Instant::now();
            }
            self.scheduler.show_warnings_of_ranks()?;

            // Dispatch before merging, so that no worker waits for that.
            let is_tick = shown.elapsed() >= TICK;
            if (is_busy || is_tick) && self.behind[Milestone::Ready as usize] == 0 {
                self.dispatch()?;
            }
            parts.into_iter().try_for_each(|(unit, part)| self.merge(unit, part))?;

            if self.checkpointed && self.scheduler.checkpoint_is_due() {
                self.save();
            }
            if is_tick {
                shown = Instant::now();
                self.show_progress(&mut warned);
            }
        }
        Ok(())
    }

    /// Ends the run on the other ranks. What their late workers still sent is dropped here, or the
    /// next run would hear it.
    fn dismiss_ranks(&self) -> Result<()> {
        let (cluster, start) = (&self.scheduler.cluster, Instant::now());
        (1..cluster.size())
            .for_each(|rank| cluster.send(rank, Channel::Schedule, encode(&ToWorker::End)));
        let mut waiting = cluster.size() - 1;
        while waiting > 0 {
            match cluster.poll(Channel::Schedule)? {
                Some((_, message)) => {
                    waiting -= usize::from(matches!(
                        ToCoordinator::decode(&message)?.0,
                        ToCoordinator::Ended
                    ))
                }
                None => std::thread::sleep(cluster.backoff(start.elapsed())),
            }
        }
        cluster.flush()
    }

    fn now(&self) -> f64 {
        self.start.elapsed().as_secs_f64()
    }

    /// Takes note of an event on this rank. Returns a partial result that is to be merged.
    fn on_event(&mut self, event: WorkerEvent) -> Result<Option<Delivery>> {
        match event {
            WorkerEvent::Joined(id, spec, mailbox) => {
                self.join(0, id, spec, WorkerChannel::Here(mailbox))
            }
            WorkerEvent::Reached(milestone) => self.behind[milestone as usize] -= 1,
            WorkerEvent::Finished(id, seconds, part) => {
                return Ok(self.finish(0, id, seconds).zip(Some(part)));
            }
            WorkerEvent::Lost(id) => self.balancer.lose(self.numbers[&(0, id)]),
            WorkerEvent::Failed(error) => return Err(error),
        }
        Ok(None)
    }

    /// The same for a message from another `rank`.
    fn on_message(&mut self, rank: usize, message: &[u8]) -> Result<Option<Delivery>> {
        let (message, part) = ToCoordinator::decode(message)?;
        match message {
            ToCoordinator::Joined(id, spec) => {
                self.join(rank, id, spec, WorkerChannel::There(rank, id))
            }
            ToCoordinator::Reached(milestone) => self.behind[milestone as usize] -= 1,
            ToCoordinator::Finished(id, seconds) => {
                return self
                    .finish(rank, id, seconds)
                    .map(|unit| Ok((unit, self.task.unpack(part)?)))
                    .transpose();
            }
            ToCoordinator::Lost(id) => self.balancer.lose(self.numbers[&(rank, id)]),
            ToCoordinator::Ended => {}
        }
        Ok(None)
    }

    fn join(&mut self, rank: usize, id: WorkerId, spec: WorkerSpec, channel: WorkerChannel) {
        self.numbers.insert((rank, id), self.balancer.join(spec));
        self.channels.push(channel);
    }

    /// The unit that a worker has finished, unless another worker was first.
    fn finish(&mut self, rank: usize, id: WorkerId, seconds: f64) -> Option<Range<usize>> {
        self.balancer.finish(self.numbers[&(rank, id)], seconds, self.now())
    }

    fn dispatch(&mut self) -> Result<()> {
        let may_get_workers =
            self.balancer.has_workers() || self.behind[Milestone::Complete as usize] > 0;
        if !may_get_workers && self.balancer.finished() < self.plan.items {
            return Err(Error::no_worker());
        }
        for (worker, unit) in self.balancer.dispatch(self.now()) {
            match &self.channels[worker] {
                // A worker that has gone has said so, and that event frees this unit.
                WorkerChannel::Here(mailbox) => drop(mailbox.send(unit)),
                &WorkerChannel::There(rank, id) => {
                    self.scheduler.cluster.send(
                        rank,
                        Channel::Schedule,
                        encode(&ToWorker::Unit(id, unit)),
                    );
                }
            }
        }
        Ok(())
    }

    fn merge(&mut self, unit: Range<usize>, part: AnyPart) -> Result<()> {
        self.early.insert(unit.start, (unit.end, part));
        while let Some(entry) = self.early.first_entry()
            && (self.plan.window.is_none() || *entry.key() == self.saved.merged.first_gap())
        {
            let (start, (end, part)) = entry.remove_entry();
            // A merge that fails midway leaves a total that no checkpoint may hold.
            self.total.merge(start..end, part).inspect_err(|_| self.checkpointed = false)?;
            self.saved.merged.insert(start..end);
            self.saved.units += 1;
        }
        Ok(())
    }

    fn save(&mut self) {
        if let Some(total) = self.total.resumable().filter(|_| self.checkpointed) {
            let Saved { fingerprint, units, ref merged, .. } = self.saved;
            self.scheduler.save(|| {
                Ok(Saved { fingerprint, units, merged: merged.clone(), state: total.save()? })
            });
        }
    }

    fn show_progress(&self, warned: &mut bool) {
        if self.plan.noun.is_empty() {
            return;
        }
        let seconds = self.balancer.remaining_seconds(self.now());
        let remaining = seconds.and_then(|seconds| Duration::try_from_secs_f64(seconds).ok());
        let Plan { items: total, noun, hint, .. } = *self.plan;
        self.scheduler.show(Event::Progress {
            done: self.balancer.finished(),
            total,
            noun,
            remaining,
        });
        if let (Some(remaining), Some(hint)) = (remaining, hint)
            && self.now() > 1.0
            && remaining.as_secs_f64() > LONG_SECONDS
            && !std::mem::replace(warned, true)
        {
            let time = indicatif::HumanDuration(remaining);
            self.scheduler.show(Event::Notice(&format!("about {time} to go; {hint}")));
        }
    }
}
