//! Driver calls on threads that nobody has to wait for.
//!
//! A call into a GPU's driver cannot be interrupted: opening takes up to seconds, and a readback
//! lasts until the card is done. So such calls run on threads of their own, and the caller waits
//! only for as long as it still wants the answer.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::mpsc::{Receiver, RecvTimeoutError, sync_channel};
use std::sync::{Arc, Condvar, Mutex, PoisonError};
use std::time::Duration;

use crate::lock;

/// How often a caller asks itself whether it still wants an answer.
const POLL: Duration = Duration::from_millis(1);

/// A count of the calls that are under way, answered or not.
#[derive(Clone, Default)]
pub struct Activity(Arc<(Mutex<usize>, Condvar)>);

/// A call that is ready to run on any thread.
pub type Call = Box<dyn FnOnce() + Send>;

/// One call that is under way. It ends when this is dropped.
pub struct Busy(Activity);

impl Activity {
    pub fn begin(&self) -> Busy {
        *lock(&self.0.0) += 1;
        Busy(self.clone())
    }

    pub fn is_idle(&self) -> bool {
        *lock(&self.0.0) == 0
    }

    pub fn wait_until_idle(&self) {
        let (count, ended) = &*self.0;
        drop(
            ended
                .wait_while(lock(count), |count| *count > 0)
                .unwrap_or_else(PoisonError::into_inner),
        );
    }

    /// Wraps `call` for another thread, and gives the means to wait for its answer.
    pub fn package<T: Send + 'static>(
        &self,
        call: impl FnOnce() -> T + Send + 'static,
    ) -> (Call, Answer<T>) {
        let (busy, (reply, answer)) = (self.begin(), sync_channel(1));
        let run = move || {
            let outcome = catch_unwind(AssertUnwindSafe(call));
            drop(busy);
            // After a panic, the caller finds the channel closed.
            if let Ok(value) = outcome {
                let _ = reply.send(value);
            }
        };
        (Box::new(run), Answer(answer))
    }

    /// Starts `call` on a new thread.
    pub fn spawn<T: Send + 'static>(&self, call: impl FnOnce() -> T + Send + 'static) -> Answer<T> {
        let (run, answer) = self.package(call);
        // If the thread cannot start, the caller finds the channel closed.
        let _ = std::thread::Builder::new().spawn(run);
        answer
    }
}

impl Drop for Busy {
    fn drop(&mut self) {
        let (count, ended) = &*self.0.0;
        *lock(count) -= 1;
        ended.notify_all();
    }
}

/// The answer to a call on another thread.
pub struct Answer<T>(Receiver<T>);

/// Why there is no answer.
pub enum NoAnswer {
    /// The caller no longer wanted it. The call goes on.
    GaveUp,
    /// The call panicked, or could not start.
    BrokeDown,
}

impl<T> Answer<T> {
    /// Waits for it, until `gives_up`.
    pub fn wait(self, gives_up: &dyn Fn() -> bool) -> Result<T, NoAnswer> {
        loop {
            match self.0.recv_timeout(POLL) {
                Ok(value) => return Ok(value),
                Err(RecvTimeoutError::Disconnected) => return Err(NoAnswer::BrokeDown),
                Err(RecvTimeoutError::Timeout) if gives_up() => return Err(NoAnswer::GaveUp),
                Err(RecvTimeoutError::Timeout) => {}
            }
        }
    }
}
