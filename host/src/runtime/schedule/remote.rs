//! Every other rank's side of a run: it passes its workers' notes to rank 0, and units back.

use std::collections::HashMap;
use std::ops::Range;
use std::sync::mpsc::Receiver;
use std::time::Instant;

use farness_engine::runtime::job::{Plan, Task, decode, encode};
use farness_engine::{Error, Result};
use serde::{Deserialize, Serialize};

use super::Scheduler;
use super::load_balancer::WorkerSpec;
use super::worker_pool::{WorkerEvent, WorkerId};
use crate::runtime::cluster::Channel;

/// To rank 0. The part of a finished unit follows it in the message.
#[derive(Serialize, Deserialize)]
pub enum ToCoordinator {
    Joined(WorkerId, WorkerSpec),
    /// All workers of this rank have joined.
    Ready,
    Finished(WorkerId, f64),
    Lost(WorkerId),
}

/// From rank 0.
#[derive(Serialize, Deserialize)]
pub enum ToWorker {
    Unit(WorkerId, Range<usize>),
    End,
}

/// The report in `message`, and the bytes after it.
pub fn open(message: &[u8]) -> Result<(ToCoordinator, &[u8])> {
    postcard::take_from_bytes(message).map_err(|_| {
        Error::Failed("the ranks do not understand each other; use one version".into())
    })
}

/// Relays until rank 0 ends the run. The `starting` threads and devices have yet to join.
pub fn follow(
    scheduler: &Scheduler,
    task: &dyn Task,
    plan: &Plan,
    events: Receiver<WorkerEvent>,
    mut starting: usize,
) -> Result<()> {
    let cluster = &scheduler.cluster;
    let report = |report: ToCoordinator, part: &[u8]| {
        cluster.send(0, Channel::Schedule, [&encode(&report), part].concat())
    };
    let (mut mailboxes, mut heard) = (HashMap::new(), Instant::now());
    if starting == 0 {
        report(ToCoordinator::Ready, &[]);
    }
    let stop = scheduler.stop_for(plan);
    loop {
        stop.check()?;
        for event in events
            .recv_timeout(cluster.backoff(heard.elapsed()))
            .into_iter()
            .chain(events.try_iter())
        {
            heard = Instant::now();
            match event {
                WorkerEvent::Joined(id, spec, mailbox) => {
                    mailboxes.insert(id, mailbox);
                    report(ToCoordinator::Joined(id, spec), &[]);
                }
                WorkerEvent::Started if starting > 1 => starting -= 1,
                WorkerEvent::Started => report(ToCoordinator::Ready, &[]),
                WorkerEvent::Finished(id, seconds, part) => {
                    report(ToCoordinator::Finished(id, seconds), &task.pack(part))
                }
                WorkerEvent::Lost(id) => report(ToCoordinator::Lost(id), &[]),
                WorkerEvent::Failed(error) => return Err(error),
            }
        }
        while let Some((_, message)) = cluster.poll(Channel::Schedule)? {
            match decode(&message)? {
                // A worker that has gone has said so, and that report frees this unit.
                ToWorker::Unit(id, unit) => drop(mailboxes[&id].send(unit)),
                ToWorker::End => return Ok(()),
            }
        }
    }
}
