//! What an engine may use.

use std::path::PathBuf;
use std::time::Duration;

use crate::{Cancel, Devices, Error, Listener, Ranks, Result, Split};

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

/// The bytes of a size such as `512M`, for [`EngineOptions::memory`].
///
/// Units are powers of 1024, however they are spelled.
pub fn parse_size(text: &str) -> Result<u64> {
    let lower = text.to_ascii_lowercase();
    let bare = lower.strip_suffix("ib").or(lower.strip_suffix('b')).unwrap_or(&lower);
    let unit =
        (1..).zip("kmgt".chars()).find_map(|(power, unit)| Some((bare.strip_suffix(unit)?, power)));
    let (digits, power) = unit.unwrap_or((bare, 0));
    let bytes = digits.trim().parse().map(|number: f64| number * 1024f64.powi(power));
    let bytes = bytes.ok().filter(|bytes| bytes.is_finite() && *bytes >= 1.0);
    bytes
        .map(|bytes| bytes as u64)
        .ok_or_else(|| Error::Usage("write a size such as 512M or 8G".into()))
}

#[cfg(test)]
mod tests {
    #[test]
    fn sizes_are_binary_in_every_spelling() {
        let sizes = ["100", "2k", "1.5 MiB", "8GB", "0", "-1M", "lots"]
            .map(|text| super::parse_size(text).ok());
        assert_eq!(sizes, [Some(100), Some(2048), Some(3 << 19), Some(8 << 30), None, None, None]);
    }
}
