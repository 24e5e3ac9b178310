//! When a search must end: at a time, on request, or after an amount of work.

use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicU64, AtomicUsize};
use std::time::{Duration, Instant};

use crate::runtime::job::CancelToken;
use crate::{Error, Result};

/// The time that a search for a proof takes at most, unless told otherwise.
pub const DEFAULT_TIME: Duration = Duration::from_secs(60);

/// A deadline, together with the user's request to cancel.
pub struct TimeLimit {
    deadline: Option<Instant>,
    stop: CancelToken,
}

impl TimeLimit {
    pub fn new(time: Option<Duration>, stop: &CancelToken) -> Self {
        let deadline = time.and_then(|time| Instant::now().checked_add(time));
        Self { deadline, stop: stop.clone() }
    }

    pub fn is_reached(&self) -> bool {
        self.stop.is_requested() || self.deadline.is_some_and(|end| Instant::now() >= end)
    }

    /// [`Error::Interrupted`] once it is reached.
    pub fn check(&self) -> Result<()> {
        if self.is_reached() { Err(Error::Interrupted) } else { Ok(()) }
    }

    /// A budget of `steps`.
    pub fn allow(&self, steps: u64) -> WorkBudget<'_> {
        WorkBudget { limit: self, allowed: steps.into(), spent: 0.into() }
    }
}

/// A budget of work, in steps of about a nanosecond. Steps are counted and not timed, so a
/// search takes the same course on every machine.
pub struct WorkBudget<'a> {
    limit: &'a TimeLimit,
    allowed: AtomicU64,
    spent: AtomicUsize,
}

impl WorkBudget<'_> {
    /// Counts `steps`, and returns `None` once the work must end.
    pub fn spend(&self, steps: usize) -> Option<()> {
        let spent = self.spent.fetch_add(steps, Relaxed) as u64;
        (spent < self.allowed.load(Relaxed) && !self.limit.is_reached()).then_some(())
    }

    pub fn left(&self) -> u64 {
        self.allowed.load(Relaxed).saturating_sub(self.spent.load(Relaxed) as u64)
    }

    /// Ends the work of all threads that share the budget.
    pub fn cancel(&self) {
        self.allowed.store(0, Relaxed);
    }
}
