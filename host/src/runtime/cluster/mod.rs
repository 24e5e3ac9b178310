//! The ranks of a run: the `Collectives` trait, built on point-to-point messages.
//!
//! MPI's own collectives spin a core while they wait, and cannot be left when another rank fails.
//! So every wait here polls, sleeps, and ends as soon as any rank reports an error.

mod launcher;
#[cfg(feature = "mpi")]
#[allow(unsafe_code)]
mod mpi;

use std::collections::VecDeque;
use std::io::ErrorKind;
use std::sync::{Arc, Mutex, MutexGuard};
use std::time::{Duration, Instant};

use farness_engine::runtime::collectives::Collectives;
use farness_engine::runtime::job::{decode, encode};
use farness_engine::{Error, Result};
use serde::{Deserialize, Serialize};

pub use launcher::Launcher;

/// Carries messages of any length between ranks, in order for each pair of them.
trait Network: Send {
    /// Starts sending, and does not wait.
    fn send(&mut self, to: usize, message: Vec<u8>);

    /// A message that has arrived, with its sender.
    fn receive(&mut self) -> Option<(usize, Vec<u8>)>;

    /// Whether all that was sent has left.
    fn is_flushed(&mut self) -> bool;
}

/// What a message is for. It travels as the last byte.
#[derive(Clone, Copy)]
pub enum Channel {
    /// Between the scheduler on rank 0 and the workers elsewhere.
    Schedule,
    /// A line for rank 0 to show.
    Warning,
    /// A rank has nothing more to send, or rank 0 has heard that from all.
    Shutdown,
    Collective,
    Failure,
}

/// An error on its way to other ranks.
#[derive(Clone, Serialize, Deserialize)]
enum Failure {
    Usage(String),
    Other(String),
    ClosedPipe,
    Interrupted,
}

impl From<Failure> for Error {
    fn from(failure: Failure) -> Self {
        match failure {
            Failure::Usage(message) => Self::Usage(message),
            Failure::Other(message) => Self::Failed(message),
            Failure::ClosedPipe => Self::io("write", ErrorKind::BrokenPipe.into()),
            Failure::Interrupted => Self::Interrupted,
        }
    }
}

/// The network, and the messages that have arrived and not been taken.
#[derive(Default)]
struct Mailbox {
    network: Option<Box<dyn Network>>,
    inboxes: [VecDeque<(usize, Vec<u8>)>; Channel::Failure as usize],
    failure: Option<Failure>,
    /// The messages sent to each rank, and those received from all but rank 0.
    sent: Vec<u64>,
    received: u64,
}

impl Mailbox {
    /// Takes in what has arrived, until there is `enough`.
    fn collect(&mut self, enough: impl Fn(&Self) -> bool) {
        while !enough(self)
            && let Some((from, mut message)) = self.network.as_mut().and_then(|net| net.receive())
        {
            self.received += u64::from(from > 0);
            match message.pop().and_then(|channel| self.inboxes.get_mut(usize::from(channel))) {
                Some(inbox) => inbox.push_back((from, message)),
                None => {
                    let failure =
                        decode(&message).unwrap_or_else(|e| Failure::Other(e.to_string()));
                    self.failure.get_or_insert(failure);
                }
            }
        }
    }

    fn is_flushed(&mut self) -> bool {
        self.network.as_mut().is_none_or(|network| network.is_flushed())
    }

    /// How long to sleep between polls, after `idle` without news. Some networks move a message
    /// only while its sender polls.
    fn backoff(&mut self, idle: Duration) -> Duration {
        let longest = if self.is_flushed() { 2000 } else { 200 };
        (idle / 8).clamp(Duration::from_micros(20), Duration::from_micros(longest))
    }
}

/// This process among the ranks.
pub struct Cluster {
    rank: usize,
    size: usize,
    /// The name of the machine that it runs on.
    pub host: String,
    mailbox: Arc<Mutex<Mailbox>>,
}

impl Cluster {
    /// A process on its own.
    pub fn alone() -> Self {
        Self { rank: 0, size: 1, host: String::new(), mailbox: Arc::default() }
    }

    /// Joins the other ranks, if a launcher has started any.
    pub fn join() -> Result<Self> {
        match Launcher::detect() {
            None => Ok(Self::alone()),
            #[cfg(feature = "mpi")]
            Some(launcher) => mpi::join(&launcher),
            #[cfg(not(feature = "mpi"))]
            Some(Launcher { rank: 0, size: None }) => Ok(Self::alone()),
            #[cfg(not(feature = "mpi"))]
            Some(_) => Err(Error::Usage(
                "started as several ranks, but built without MPI; rebuild with `--features mpi`, or start one process".into()
            )),
        }
    }

    /// The first `size` ranks as a cluster of their own, if this is one of them. Meanwhile the
    /// others may only wait for a broadcast.
    pub fn first(&self, size: usize) -> Option<Self> {
        let part = || Self {
            rank: self.rank,
            size,
            host: self.host.clone(),
            mailbox: Arc::clone(&self.mailbox),
        };
        (self.rank < size).then(part)
    }

    fn mailbox(&self) -> MutexGuard<'_, Mailbox> {
        crate::lock(&self.mailbox)
    }

    /// How long to sleep between polls, after `idle` without news.
    pub fn backoff(&self, idle: Duration) -> Duration {
        self.mailbox().backoff(idle)
    }

    /// Starts sending `message`.
    pub fn send(&self, to: usize, channel: Channel, mut message: Vec<u8>) {
        message.push(channel as u8);
        let mut mailbox = self.mailbox();
        let ranks = mailbox.sent.len().max(to + 1);
        mailbox.sent.resize(ranks, 0);
        mailbox.sent[to] += 1;
        mailbox.network.iter_mut().next().expect("other ranks exist").send(to, message);
    }

    /// The next message on `channel`, with its sender; or another rank's error.
    pub fn poll(&self, channel: Channel) -> Result<Option<(usize, Vec<u8>)>> {
        let mut mailbox = self.mailbox();
        // Results can be large, so those after the next stay with their senders.
        mailbox.collect(|mailbox| !mailbox.inboxes[Channel::Schedule as usize].is_empty());
        mailbox.is_flushed();
        match &mailbox.failure {
            Some(failure) => Err(failure.clone().into()),
            None => Ok(mailbox.inboxes[channel as usize].pop_front()),
        }
    }

    /// Polls until `ready` has something. A short wait yields, and a longer one sleeps.
    fn wait<T>(&self, mut ready: impl FnMut(&mut Mailbox) -> Option<T>) -> T {
        let start = Instant::now();
        loop {
            let mut mailbox = self.mailbox();
            mailbox.collect(|_| false);
            if let Some(value) = ready(&mut mailbox) {
                return value;
            }
            let backoff = mailbox.backoff(start.elapsed());
            drop(mailbox);
            if start.elapsed() < Duration::from_micros(500) {
                std::thread::yield_now();
            } else {
                std::thread::sleep(backoff);
            }
        }
    }

    /// [`Self::wait`], unless a rank fails first.
    fn wait_or_fail<T>(&self, mut ready: impl FnMut(&mut Mailbox) -> Option<T>) -> Result<T> {
        self.wait(|mailbox| match &mailbox.failure {
            Some(failure) => Some(Err(failure.clone().into())),
            None => ready(mailbox).map(Ok),
        })
    }

    fn receive(&self, from: usize) -> Result<Vec<u8>> {
        self.wait_or_fail(|mailbox| {
            let inbox = &mut mailbox.inboxes[Channel::Collective as usize];
            inbox.remove(inbox.iter().position(|message| message.0 == from)?).map(|found| found.1)
        })
    }

    /// Waits for this rank's messages to leave. MPI moves them only while it is being called.
    pub fn flush(&self) -> Result<()> {
        self.wait_or_fail(|mailbox| mailbox.is_flushed().then_some(()))
    }

    /// This rank's children in a binomial tree with rank 0 at its root, farthest first.
    fn children(&self) -> impl Iterator<Item = usize> {
        let bits = (self.rank | self.size.next_power_of_two()).trailing_zeros();
        (0..bits).rev().map(|bit| self.rank | 1 << bit).filter(|&child| child < self.size)
    }

    fn parent(&self) -> Option<usize> {
        self.rank.checked_sub(1).map(|below| self.rank & below)
    }

    /// Ends MPI, whoever else still holds this cluster.
    pub fn close(&self) {
        drop(self.mailbox().network.take());
    }

    /// Leaves together with all other ranks. Each returns the first error that reached rank 0.
    ///
    /// MPI may end only once every message has been received, so the farewells count them.
    pub fn finish(&self, outcome: Result<()>) -> Result<()> {
        if self.size == 1 {
            return outcome;
        }
        let heard = self.mailbox().failure.is_some();
        let mut failure = outcome.err().map(|error| match error {
            Error::Usage(message) => Failure::Usage(message),
            Error::Interrupted => Failure::Interrupted,
            Error::Io { source, .. } if source.kind() == ErrorKind::BrokenPipe => {
                Failure::ClosedPipe
            }
            error if heard || self.rank == 0 => Failure::Other(error.to_string()),
            error => Failure::Other(format!("rank {}: {error}", self.rank)),
        });
        let shutdown =
            |mailbox: &mut Mailbox| mailbox.inboxes[Channel::Shutdown as usize].pop_front();
        if self.rank > 0 {
            failure.iter().for_each(|failure| self.send(0, Channel::Failure, encode(failure)));
            self.wait(|mailbox| mailbox.is_flushed().then_some(()));
            let sent = encode(&self.mailbox().sent);
            self.send(0, Channel::Shutdown, sent);
            let expected: u64;
            (failure, expected) = decode(&self.wait(shutdown).1)?;
            self.wait(|mailbox| (mailbox.received >= expected).then_some(()));
        } else {
            let (mut left, mut told) = (self.size - 1, false);
            let mut expected = vec![0u64; self.size];
            while left > 0 {
                if let (Some(failure), false) = (&failure, told) {
                    (1..self.size).for_each(|to| self.send(to, Channel::Failure, encode(failure)));
                    told = true;
                }
                let gone = self.wait(|mailbox| {
                    failure = failure.take().or_else(|| mailbox.failure.clone());
                    let gone = shutdown(mailbox);
                    (gone.is_some() || failure.is_some() && !told).then_some(gone)
                });
                if let Some((_, sent)) = gone {
                    let sent: Vec<u64> = decode(&sent)?;
                    expected.iter_mut().zip(sent).for_each(|(all, more)| *all += more);
                    left -= 1;
                }
            }
            (1..self.size)
                .for_each(|to| self.send(to, Channel::Shutdown, encode(&(&failure, expected[to]))));
        }
        self.wait(|mailbox| mailbox.is_flushed().then_some(()));
        failure.map_or(Ok(()), |failure| Err(failure.into()))
    }
}

impl Collectives for Cluster {
    fn rank(&self) -> usize {
        self.rank
    }

    fn size(&self) -> usize {
        self.size
    }

    fn broadcast(&self, bytes: Vec<u8>) -> Result<Vec<u8>> {
        let bytes = self.parent().map_or(Ok(bytes), |parent| self.receive(parent))?;
        for child in self.children() {
            self.send(child, Channel::Collective, [&bytes[..]].concat());
            self.flush()?;
        }
        Ok(bytes)
    }

    fn all_reduce(&self, values: &mut [u64], combine: fn(u64, u64) -> u64) -> Result<()> {
        if self.size == 1 {
            return Ok(());
        }
        for child in self.children() {
            let bytes = self.receive(child)?;
            for (value, &other) in values.iter_mut().zip(bytes.as_chunks().0) {
                *value = combine(*value, u64::from_ne_bytes(other));
            }
        }
        let own: &mut [u8] = bytemuck::cast_slice_mut(values);
        self.parent().inspect(|&parent| self.send(parent, Channel::Collective, own.to_vec()));
        let all = self.broadcast(if self.rank == 0 { own.to_vec() } else { Vec::new() })?;
        own.copy_from_slice(&all);
        Ok(())
    }

    fn all_gather(&self, bytes: Vec<u8>) -> Result<Vec<Vec<u8>>> {
        // Round a ring, so that a rank has one piece on its way at a time.
        let mut all = vec![Vec::new(); self.size];
        all[self.rank] = bytes;
        let back = |steps: usize| (self.rank + self.size - steps) % self.size;
        for step in 1..self.size {
            self.send(back(self.size - 1), Channel::Collective, all[back(step - 1)].clone());
            all[back(step)] = self.receive(back(1))?;
        }
        self.flush().map(|()| all)
    }

    fn all_to_all(&self, mut messages: Vec<Vec<u8>>) -> Result<Vec<Vec<u8>>> {
        let others = || (1..self.size).map(|step| (self.rank + step) % self.size);
        others()
            .for_each(|to| self.send(to, Channel::Collective, std::mem::take(&mut messages[to])));
        for from in others().rev() {
            messages[from] = self.receive(from)?;
        }
        self.flush().map(|()| messages)
    }
}

#[cfg(test)]
mod tests;
