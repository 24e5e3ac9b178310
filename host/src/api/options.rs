//! What an engine may use.

use std::path::PathBuf;
use std::time::Duration;

use crate::{Cancel, Devices, Listener, Ranks, Split};

/// How to set up an [`Engine`](crate::Engine). The default uses the whole machine, silently.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct EngineOptions {
    /// The CPU and GPUs to work on.
    pub devices: Devices,
    /// The CPU threads; by default one for each core that this process may use.
    pub threads: Option<usize>,
    /// The bytes that the CPU workers may take together, and each GPU; by default most of what is free.
    /// An integrated GPU shares them with the CPU.
    pub memory: Option<u64>,
    /// Wait for the GPUs and leave them their work, even where the CPU is measured to be faster.
    pub force_gpus: bool,
    /// How the bit matrix is shared out.
    pub split: Split,
    /// A file in which a job keeps its progress, and from which the same job resumes.
    pub checkpoint: Option<PathBuf>,
    /// The least time between two checkpoints; 30 seconds by default.
    pub checkpoint_interval: Duration,
    /// Hears of progress and warnings.
    pub listener: Option<Listener>,
    /// Keep a clone of this to cancel jobs.
    pub cancel: Cancel,
    /// Check each result, or a sample of it, by a serial reference algorithm. A wrong one is an
    /// error, and [`Usage::verification`](crate::Usage::verification) says what was covered.
    pub verify: bool,
    /// The seed of that sample; 1 by default.
    pub verify_seed: u64,
    /// The MPI ranks that share each job; by default this process alone.
    pub ranks: Ranks,
}

impl Default for EngineOptions {
    fn default() -> Self {
        Self {
            devices: Devices::default(),
            threads: None,
            memory: None,
            force_gpus: false,
            split: Split::Auto,
            checkpoint: None,
            checkpoint_interval: Duration::from_secs(30),
            listener: None,
            cancel: Cancel::default(),
            verify: false,
            verify_seed: 1,
            ranks: Ranks::default(),
        }
    }
}
