//! A job with its types erased, so that one compiled scheduler serves all jobs.

use std::any::Any;
use std::ops::Range;

use super::{Job, Merge, Plan, Resume, Worker, decode, encode};
use crate::Result;
use crate::runtime::device::Device;

/// Some job's [`Job::Part`].
pub type AnyPart = Box<dyn Any + Send>;

/// A [`Job`], as a [`Runner`](super::Runner) sees it.
pub trait Task: Sync {
    /// See [`Job::plan`].
    fn plan(&self) -> Plan;

    /// See [`Job::fingerprint`].
    fn fingerprint(&self) -> Option<u64>;

    /// See [`Job::cpu_worker`].
    fn cpu_worker(&self, node: usize) -> Result<Worker<'_, AnyPart>>;

    /// See [`Job::device_workers`].
    fn device_workers<'a>(
        &'a self,
        device: &'a dyn Device,
        memory: u64,
    ) -> Result<Vec<Worker<'a, AnyPart>>>;

    /// A part as bytes, for another rank.
    fn pack(&self, part: AnyPart) -> Vec<u8>;

    /// The reverse of [`Self::pack`].
    fn unpack(&self, bytes: &[u8]) -> Result<AnyPart>;
}

impl<J: Job> Task for J {
    fn plan(&self) -> Plan {
        Job::plan(self)
    }

    fn fingerprint(&self) -> Option<u64> {
        Job::fingerprint(self)
    }

    fn cpu_worker(&self, node: usize) -> Result<Worker<'_, AnyPart>> {
        Ok(Job::cpu_worker(self, node)?.map(erase))
    }

    fn device_workers<'a>(
        &'a self,
        device: &'a dyn Device,
        memory: u64,
    ) -> Result<Vec<Worker<'a, AnyPart>>> {
        let workers = Job::device_workers(self, device, memory)?;
        Ok(workers.into_iter().map(|worker| worker.map(erase)).collect())
    }

    fn pack(&self, part: AnyPart) -> Vec<u8> {
        encode(&recover::<J::Part>(part))
    }

    fn unpack(&self, bytes: &[u8]) -> Result<AnyPart> {
        Ok(Box::new(decode::<J::Part>(bytes)?))
    }
}

fn erase<P: Any + Send>(_: Range<usize>, part: P) -> AnyPart {
    Box::new(part)
}

fn recover<P: Any>(part: AnyPart) -> P {
    *part.downcast().expect("a part goes back to the job that made it")
}

/// A [`Merge`] of `P` that takes erased parts.
pub(super) struct Erased<'a, P>(pub &'a mut dyn Merge<P>);

impl<P: Any> Merge<AnyPart> for Erased<'_, P> {
    fn merge(&mut self, items: Range<usize>, part: AnyPart) -> Result<()> {
        self.0.merge(items, recover(part))
    }

    fn resumable(&mut self) -> Option<&mut dyn Resume> {
        self.0.resumable()
    }
}
