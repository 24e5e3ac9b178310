//! The side of a run on every rank but 0: a proxy that passes its workers' events to the
//! coordinator, and the coordinator's units to its workers.

use std::collections::HashMap;
use std::sync::mpsc::Receiver;
use std::time::Instant;

use farness_engine::Result;
use farness_engine::runtime::job::{CancelToken, Task, decode, encode};

use super::messages::{ToCoordinator, ToWorker};
use super::worker_pool::WorkerEvent;
use crate::runtime::cluster::{Channel, Cluster};

/// Relays until rank 0 ends the run.
pub fn follow(
    cluster: &Cluster,
    task: &dyn Task,
    stop: &CancelToken,
    events: Receiver<WorkerEvent>,
) -> Result<()> {
    let send = |message: ToCoordinator, part: &[u8]| {
        cluster.send(0, Channel::Schedule, [&encode(&message), part].concat())
    };
    let (mut mailboxes, mut heard) = (HashMap::new(), Instant::now());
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
                    send(ToCoordinator::Joined(id, spec), &[]);
                }
                WorkerEvent::Reached(milestone) => send(ToCoordinator::Reached(milestone), &[]),
                WorkerEvent::Finished(id, seconds, part) => {
                    send(ToCoordinator::Finished(id, seconds), &task.pack(part))
                }
                WorkerEvent::Lost(id) => send(ToCoordinator::Lost(id), &[]),
                WorkerEvent::Failed(error) => return Err(error),
            }
        }
        while let Some((_, message)) = cluster.poll(Channel::Schedule)? {
            match decode(&message)? {
                // A worker that has gone has said so, and that message frees this unit.
                ToWorker::Unit(id, unit) => drop(mailboxes[&id].send(unit)),
                ToWorker::End => {
                    send(ToCoordinator::Ended, &[]);
                    return cluster.flush();
                }
            }
        }
    }
}
