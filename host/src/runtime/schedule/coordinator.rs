//! Rank 0's side of a run: it deals the units, merges the parts and keeps the checkpoint.

use std::collections::{BTreeMap, HashMap};
use std::ops::Range;
use std::sync::mpsc::{Receiver, Sender};
use std::time::{Duration, Instant};

use farness_engine::runtime::collectives::Collectives;
use farness_engine::runtime::job::{AnyPart, Merge, Plan, Runner, Task, encode};
use farness_engine::{Error, Result};

use super::Scheduler;
use super::load_balancer::{LoadBalancer, WorkerSpec};
use super::remote::{self, ToWorker};
use super::worker_pool::{WorkerEvent, WorkerId};
use crate::api::events::Event;
use crate::runtime::checkpoint::Saved;
use crate::runtime::cluster::Channel;

/// How often a lone process looks for a cancellation, and progress is shown.
const TICK: Duration = Duration::from_millis(25);

/// A run that has this many seconds to go is worth a notice.
const LONG_SECONDS: f64 = 30.0;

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
        let (balancer, checkpointed) =
            (LoadBalancer::new(plan, saved.merged.clone()), fingerprint.is_some());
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
            start,
        })
    }

    /// Runs the job to its end, once the `starting` threads and devices here and all other ranks
    /// are ready. However it ends, the checkpoint holds all that was merged.
    pub fn lead(mut self, events: Receiver<WorkerEvent>, starting: usize) -> Result<()> {
        let cluster = &self.scheduler.cluster;
        let outcome = self.dispatch_until_done(&events, starting + cluster.size() - 1);
        self.save();
        self.scheduler.show(Event::Finished);
        if self.checkpointed && outcome.is_err() && self.saved.units > 0 {
            self.scheduler.show(Event::Notice("the same command resumes from the checkpoint"));
        }
        outcome?;
        (1..cluster.size())
            .for_each(|rank| cluster.send(rank, Channel::Schedule, encode(&ToWorker::End)));
        cluster.flush()
    }

    fn dispatch_until_done(
        &mut self,
        events: &Receiver<WorkerEvent>,
        mut starting: usize,
    ) -> Result<()> {
        let cluster = &self.scheduler.cluster;
        let (mut heard, mut shown, mut warned) = (Instant::now(), Instant::now(), false);
        let (mut is_busy, stop) = (false, self.scheduler.stop_for(self.plan));
        if starting == 0 {
            self.dispatch()?;
        }
        while starting > 0 || self.balancer.finished() < self.plan.items {
            stop.check()?;
            let wait = match cluster.size() {
                1 => TICK,
                _ if is_busy => Duration::ZERO,
                _ => cluster.backoff(heard.elapsed()),
            };
            let mut actions = Vec::new();
            for event in events.recv_timeout(wait).into_iter().chain(events.try_iter()) {
                actions.push(match event {
                    WorkerEvent::Joined(id, spec, mailbox) => {
                        self.join(0, id, spec, WorkerChannel::Here(mailbox))
                    }
                    WorkerEvent::Started => Action::Started,
                    WorkerEvent::Finished(id, seconds, part) => self.finish(0, id, seconds, part),
                    WorkerEvent::Lost(id) => self.lose(0, id),
                    WorkerEvent::Failed(error) => return Err(error),
                });
            }
            if let Some((rank, message)) = cluster.poll(Channel::Schedule)? {
                actions.push(match remote::open(&message)? {
                    (remote::ToCoordinator::Joined(id, spec), _) => {
                        self.join(rank, id, spec, WorkerChannel::There(rank, id))
                    }
                    (remote::ToCoordinator::Ready, _) => Action::Started,
                    (remote::ToCoordinator::Finished(id, seconds), part) => {
                        self.finish(rank, id, seconds, self.task.unpack(part)?)
                    }
                    (remote::ToCoordinator::Lost(id), _) => self.lose(rank, id),
                });
            }
            self.scheduler.show_warnings_of_ranks()?;
            is_busy = !actions.is_empty();
            if is_busy {
                heard = Instant::now();
                starting -=
                    actions.iter().filter(|actions| matches!(actions, Action::Started)).count();
                // Deal before merging, so that nobody waits for that.
                if starting == 0 {
                    self.dispatch()?;
                }
                for actions in actions {
                    if let Action::Part(unit, part) = actions {
                        self.merge(unit, part)?;
                    }
                }
            }
            if self.checkpointed && self.scheduler.checkpoint_is_due() {
                self.save();
            }
            if shown.elapsed() >= TICK && !self.plan.noun.is_empty() {
                shown = Instant::now();
                self.show_progress(&mut warned);
            }
        }
        Ok(())
    }

    fn now(&self) -> f64 {
        self.start.elapsed().as_secs_f64()
    }

    fn join(
        &mut self,
        rank: usize,
        id: WorkerId,
        spec: WorkerSpec,
        address: WorkerChannel,
    ) -> Action {
        self.numbers.insert((rank, id), self.balancer.join(spec));
        self.channels.push(address);
        Action::Other
    }

    fn finish(&mut self, rank: usize, id: WorkerId, seconds: f64, part: AnyPart) -> Action {
        Action::Part(self.balancer.finish(self.numbers[&(rank, id)], seconds, self.now()), part)
    }

    fn lose(&mut self, rank: usize, id: WorkerId) -> Action {
        self.balancer.lose(self.numbers[&(rank, id)]);
        Action::Other
    }

    fn dispatch(&mut self) -> Result<()> {
        if !self.balancer.has_workers() && self.balancer.finished() < self.plan.items {
            return Err(Error::no_worker());
        }
        for (worker, unit) in self.balancer.dispatch(self.now()) {
            match &self.channels[worker] {
                // A worker that has gone has said so, and that note frees this unit.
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

/// What is left to do about a note, once the ledger knows of it.
enum Action {
    Started,
    Part(Range<usize>, AnyPart),
    Other,
}
