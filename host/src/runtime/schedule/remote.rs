//! Every other rank's side of a run: it passes its workers' notes to rank 0, and units back.

use std::collections::HashMap;
use std::ops::Range;
use std::sync::mpsc::Receiver;
use std::time::Instant;

use farness_engine::runtime::job::{Plan, Task, decode, encode};
use farness_engine::{Error, Result};
use serde::{Deserialize, Serialize};

use super::Scheduler;
use super::load_balancer::Shape;
use super::worker_pool::{Note, Seat};
use crate::runtime::cluster::Channel;

/// To rank 0. The part of a finished unit follows it in the message.
#[derive(Serialize, Deserialize)]
pub enum Report {
    Joined(Seat, Shape),
    /// All workers of this rank have joined.
    Ready,
    Finished(Seat, f64),
    Lost(Seat),
}

/// From rank 0.
#[derive(Serialize, Deserialize)]
pub enum Order {
    Unit(Seat, Range<usize>),
    End,
}

/// The report in `message`, and the bytes after it.
pub fn open(message: &[u8]) -> Result<(Report, &[u8])> {
    postcard::take_from_bytes(message).map_err(|_| {
        Error::Failed("the ranks do not understand each other; use one version".into())
    })
}

/// Relays until rank 0 ends the run. The `starting` threads and devices have yet to join.
pub fn follow(
    scheduler: &Scheduler,
    task: &dyn Task,
    plan: &Plan,
    notes: Receiver<Note>,
    mut starting: usize,
) -> Result<()> {
    let cluster = &scheduler.cluster;
    let report = |report: Report, part: &[u8]| {
        cluster.send(0, Channel::Schedule, [&encode(&report), part].concat())
    };
    let (mut mailboxes, mut heard) = (HashMap::new(), Instant::now());
    if starting == 0 {
        report(Report::Ready, &[]);
    }
    let stop = scheduler.stop_for(plan);
    loop {
        stop.check()?;
        for note in
            notes.recv_timeout(cluster.nap(heard.elapsed())).into_iter().chain(notes.try_iter())
        {
            heard = Instant::now();
            match note {
                Note::Joined(seat, shape, mailbox) => {
                    mailboxes.insert(seat, mailbox);
                    report(Report::Joined(seat, shape), &[]);
                }
                Note::Started if starting > 1 => starting -= 1,
                Note::Started => report(Report::Ready, &[]),
                Note::Finished(seat, seconds, part) => {
                    report(Report::Finished(seat, seconds), &task.pack(part))
                }
                Note::Lost(seat) => report(Report::Lost(seat), &[]),
                Note::Failed(error) => return Err(error),
            }
        }
        while let Some((_, message)) = cluster.poll(Channel::Schedule)? {
            match decode(&message)? {
                // A worker that has gone has said so, and that report frees this unit.
                Order::Unit(seat, unit) => drop(mailboxes[&seat].send(unit)),
                Order::End => return Ok(()),
            }
        }
    }
}
