//! What the coordinator on rank 0 and the other ranks say to each other during a run.

use std::ops::Range;

use farness_engine::{Error, Result};
use serde::{Deserialize, Serialize};

use super::load_balancer::WorkerSpec;
use super::worker_pool::{Milestone, WorkerId};

/// To rank 0: a [`WorkerEvent`](super::worker_pool::WorkerEvent), or the reply to the end.
#[derive(Serialize, Deserialize)]
pub enum ToCoordinator {
    Joined(WorkerId, WorkerSpec),
    Reached(Milestone),
    /// The partial result follows it in the message.
    Finished(WorkerId, f64),
    Lost(WorkerId),
    /// This rank says nothing more in this run.
    Ended,
}

impl ToCoordinator {
    /// The one that `message` starts with, and the bytes after it.
    pub fn decode(message: &[u8]) -> Result<(Self, &[u8])> {
        postcard::take_from_bytes(message).map_err(|_| {
            Error::Failed("the ranks do not understand each other; use one version".into())
        })
    }
}

/// From rank 0.
#[derive(Serialize, Deserialize)]
pub enum ToWorker {
    Unit(WorkerId, Range<usize>),
    End,
}
