//! What a running job tells its caller, and how the caller cancels it.

use std::fmt;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

use farness_engine::runtime::job::CancelToken;

/// News from a running job.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub enum Event<'a> {
    /// How far the job has come. Sent about 40 times a second.
    #[non_exhaustive]
    Progress {
        /// The items that are finished.
        done: usize,
        /// The items in all.
        total: usize,
        /// What the items are, such as `sources`.
        noun: &'a str,
        /// The estimated time to the end.
        remaining: Option<Duration>,
    },
    /// Where a search stands, in place of the last such line.
    Status(&'a str),
    /// The work that `Progress` or `Status` spoke of has ended.
    Finished,
    /// Something that is good to know.
    Notice(&'a str),
    /// Something went wrong, and the job goes on.
    Warning(&'a str),
}

/// A function that hears [`Event`]s. Any thread may call it.
#[derive(Clone)]
pub struct Listener(Arc<dyn Fn(Event<'_>) + Send + Sync>);

impl Listener {
    /// Calls `hear` with each event.
    pub fn new(hear: impl Fn(Event<'_>) + Send + Sync + 'static) -> Self {
        Self(Arc::new(hear))
    }

    /// Passes it an event.
    pub fn hear(&self, event: Event<'_>) {
        (self.0)(event);
    }
}

impl fmt::Debug for Listener {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("Listener")
    }
}

/// Cancels jobs from another thread. Its clones share one request.
#[derive(Clone, Debug, Default)]
pub struct Cancel(pub(crate) CancelToken);

impl Cancel {
    /// Ends the running job, and later ones until a [`reset`](Self::reset). A search that improves
    /// a result returns the best so far; any other job returns [`Error::Interrupted`](crate::Error).
    pub fn cancel(&self) {
        self.0.request();
    }

    /// Whether it has been cancelled.
    pub fn is_cancelled(&self) -> bool {
        self.0.is_requested()
    }

    /// The flag behind it. A signal handler may set it, to cancel.
    pub fn flag(&self) -> Arc<AtomicBool> {
        Arc::clone(&self.0.0)
    }

    /// Lets jobs run again. Call it between jobs.
    pub fn reset(&self) {
        self.0.0.store(false, Ordering::Relaxed);
    }
}
