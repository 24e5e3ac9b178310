//! Rank 0's side of a run: it deals the units, merges the parts and keeps the checkpoint.

use std::collections::{BTreeMap, HashMap};
use std::ops::Range;
use std::sync::mpsc::{Receiver, Sender};
use std::time::{Duration, Instant};

use farness_engine::runtime::collectives::Collectives;
use farness_engine::runtime::job::{AnyPart, Merge, Plan, Runner, Task, encode};
use farness_engine::{Error, Result};

use super::Scheduler;
use super::load_balancer::{Ledger, Shape};
use super::remote::{self, Order};
use super::worker_pool::{Note, Seat};
use crate::api::events::Event;
use crate::runtime::checkpoint::Saved;
use crate::runtime::cluster::Channel;

/// How often a lone process looks for a cancellation, and progress is shown.
const TICK: Duration = Duration::from_millis(25);

/// A run that has this many seconds to go is worth a notice.
const LONG_SECONDS: f64 = 30.0;

/// Where a worker's units go.
enum Address {
    Here(Sender<Range<usize>>),
    There(usize, Seat),
}

pub struct Desk<'a> {
    scheduler: &'a Scheduler,
    task: &'a dyn Task,
    plan: &'a Plan,
    total: &'a mut dyn Merge<AnyPart>,
    /// All but the state, which `total` has.
    saved: Saved,
    checkpointed: bool,
    ledger: Ledger,
    addresses: Vec<Address>,
    numbers: HashMap<(usize, Seat), usize>,
    /// Parts that must wait for earlier ones, by first item.
    early: BTreeMap<usize, (usize, AnyPart)>,
    start: Instant,
}

impl<'a> Desk<'a> {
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
        let (ledger, checkpointed) =
            (Ledger::new(plan, saved.merged.clone()), fingerprint.is_some());
        let (addresses, numbers, early) = Default::default();
        let start = Instant::now();
        Ok(Self {
            scheduler,
            task,
            plan,
            total,
            saved,
            checkpointed,
            ledger,
            addresses,
            numbers,
            early,
            start,
        })
    }

    /// Runs the job to its end, once the `starting` threads and devices here and all other ranks
    /// are ready. However it ends, the checkpoint holds all that was merged.
    pub fn lead(mut self, notes: Receiver<Note>, starting: usize) -> Result<()> {
        let cluster = &self.scheduler.cluster;
        let outcome = self.deal_until_done(&notes, starting + cluster.size() - 1);
        self.save();
        self.scheduler.show(Event::Finished);
        if self.checkpointed && outcome.is_err() && self.saved.units > 0 {
            self.scheduler.show(Event::Notice("the same command resumes from the checkpoint"));
        }
        outcome?;
        (1..cluster.size())
            .for_each(|rank| cluster.send(rank, Channel::Schedule, encode(&Order::End)));
        cluster.flush()
    }

    fn deal_until_done(&mut self, notes: &Receiver<Note>, mut starting: usize) -> Result<()> {
        let cluster = &self.scheduler.cluster;
        let (mut heard, mut shown, mut warned) = (Instant::now(), Instant::now(), false);
        let (mut is_busy, stop) = (false, self.scheduler.stop_for(self.plan));
        if starting == 0 {
            self.deal()?;
        }
        while starting > 0 || self.ledger.finished() < self.plan.items {
            stop.check()?;
            let wait = match cluster.size() {
                1 => TICK,
                _ if is_busy => Duration::ZERO,
                _ => cluster.nap(heard.elapsed()),
            };
            let mut news = Vec::new();
            for note in notes.recv_timeout(wait).into_iter().chain(notes.try_iter()) {
                news.push(match note {
                    Note::Joined(seat, shape, mailbox) => {
                        self.join(0, seat, shape, Address::Here(mailbox))
                    }
                    Note::Started => News::Started,
                    Note::Finished(seat, seconds, part) => self.finish(0, seat, seconds, part),
                    Note::Lost(seat) => self.lose(0, seat),
                    Note::Failed(error) => return Err(error),
                });
            }
            if let Some((rank, message)) = cluster.poll(Channel::Schedule)? {
                news.push(match remote::open(&message)? {
                    (remote::Report::Joined(seat, shape), _) => {
                        self.join(rank, seat, shape, Address::There(rank, seat))
                    }
                    (remote::Report::Ready, _) => News::Started,
                    (remote::Report::Finished(seat, seconds), part) => {
                        self.finish(rank, seat, seconds, self.task.unpack(part)?)
                    }
                    (remote::Report::Lost(seat), _) => self.lose(rank, seat),
                });
            }
            self.scheduler.show_warnings_of_ranks()?;
            is_busy = !news.is_empty();
            if is_busy {
                heard = Instant::now();
                starting -= news.iter().filter(|news| matches!(news, News::Started)).count();
                // Deal before merging, so that nobody waits for that.
                if starting == 0 {
                    self.deal()?;
                }
                for news in news {
                    if let News::Part(unit, part) = news {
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

    fn join(&mut self, rank: usize, seat: Seat, shape: Shape, address: Address) -> News {
        self.numbers.insert((rank, seat), self.ledger.join(shape));
        self.addresses.push(address);
        News::Other
    }

    fn finish(&mut self, rank: usize, seat: Seat, seconds: f64, part: AnyPart) -> News {
        News::Part(self.ledger.finish(self.numbers[&(rank, seat)], seconds, self.now()), part)
    }

    fn lose(&mut self, rank: usize, seat: Seat) -> News {
        self.ledger.lose(self.numbers[&(rank, seat)]);
        News::Other
    }

    fn deal(&mut self) -> Result<()> {
        if !self.ledger.has_workers() && self.ledger.finished() < self.plan.items {
            return Err(Error::no_worker());
        }
        for (worker, unit) in self.ledger.deal(self.now()) {
            match &self.addresses[worker] {
                // A worker that has gone has said so, and that note frees this unit.
                Address::Here(mailbox) => drop(mailbox.send(unit)),
                &Address::There(rank, seat) => {
                    self.scheduler.cluster.send(
                        rank,
                        Channel::Schedule,
                        encode(&Order::Unit(seat, unit)),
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
        let seconds = self.ledger.remaining_seconds(self.now());
        let remaining = seconds.and_then(|seconds| Duration::try_from_secs_f64(seconds).ok());
        let Plan { items: total, noun, hint, .. } = *self.plan;
        self.scheduler.show(Event::Progress {
            done: self.ledger.finished(),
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
enum News {
    Started,
    Part(Range<usize>, AnyPart),
    Other,
}
