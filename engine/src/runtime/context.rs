//! What a worker checks and counts as it goes.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use serde::{Deserialize, Serialize};

use crate::{Error, Result};

/// A request to stop, shared by all its clones.
#[derive(Clone, Debug, Default)]
pub struct CancelToken(pub Arc<AtomicBool>);

impl CancelToken {
    /// Makes the request.
    pub fn request(&self) {
        self.0.store(true, Ordering::Relaxed);
    }

    /// Whether it has been made.
    #[inline]
    pub fn is_requested(&self) -> bool {
        self.0.load(Ordering::Relaxed)
    }

    /// [`Error::Interrupted`] once it has been made. Long loops call this every few milliseconds.
    #[inline]
    pub fn check(&self) -> Result<()> {
        if self.is_requested() { Err(Error::Interrupted) } else { Ok(()) }
    }
}

/// What a worker has asked of its hardware. These are counts, so they hold for any device.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Counters {
    /// The bytes of search state that its kernels read and wrote, where they count them.
    pub bytes: u64,
    /// Kernel launches.
    pub dispatches: u64,
    /// Waits for a result from a device.
    pub readbacks: u64,
    /// The bytes of those results.
    pub bytes_read_back: u64,
}

impl std::ops::AddAssign for Counters {
    fn add_assign(&mut self, other: Self) {
        self.bytes += other.bytes;
        self.dispatches += other.dispatches;
        self.readbacks += other.readbacks;
        self.bytes_read_back += other.bytes_read_back;
    }
}

/// A device's measured speed, in bytes per second.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Throughput(pub f64);

impl Throughput {
    /// Whether it has moved from its first guess.
    pub fn is_measured(self) -> bool {
        self.0 != Self::default().0
    }
}

impl Default for Throughput {
    /// Slower than any card, so that the first submissions are safe.
    fn default() -> Self {
        Self(1e9)
    }
}

/// What a worker carries from unit to unit: the cancellation flag, and its counters.
#[derive(Debug, Default)]
pub struct WorkerContext {
    /// Whether to go on.
    pub stop: CancelToken,
    /// What it has moved.
    pub counters: Counters,
    pub(crate) throughput: Throughput,
}

impl WorkerContext {
    /// Starts counting.
    pub fn new(stop: &CancelToken) -> Self {
        Self { stop: stop.clone(), ..Self::default() }
    }
}
