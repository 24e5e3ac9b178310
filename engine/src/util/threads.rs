//! Thread pools of our own.

use rayon::{ThreadPool, ThreadPoolBuilder};

use crate::{Error, Result};

/// Starts the threads of `pool`.
pub fn thread_pool(pool: ThreadPoolBuilder) -> Result<ThreadPool> {
    pool.build()
        .map_err(|cause| Error::Failed(format!("cannot start threads: {cause}; lower --threads")))
}

/// Runs `work` on the calling thread's rayon pool, or else on a new one that suits so many `items`.
///
/// Rayon's global pool is never started: it ignores the user's limit on threads, and hangs in a
/// process that has forked.
pub fn on_own_pool<T: Send>(items: usize, work: impl FnOnce() -> Result<T> + Send) -> Result<T> {
    /// The fewest items that are worth a thread.
    const GRAIN: usize = 1 << 15;
    if rayon::current_thread_index().is_some() {
        return work();
    }
    let cores = if items < 2 * GRAIN {
        1
    } else {
        std::thread::available_parallelism().map_or(1, usize::from)
    };
    thread_pool(ThreadPoolBuilder::new().num_threads(cores.min(1 + items / GRAIN)))?.install(work)
}
