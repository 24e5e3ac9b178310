//! The one error type. Every message is a single line that names the cause and the remedy.

use std::{fmt, io};

use crate::util::setting::{Setting, respell};
use crate::util::text::Bytes;

/// The result of anything that can fail in farness.
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// Why a call failed.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The options make no sense, alone or together.
    #[error("{0}")]
    Usage(String),

    /// An input file, or a value taken from it, cannot be used.
    #[error("{0}")]
    Input(String),

    /// The operating system refused a read or a write.
    #[error("cannot {action}: {source}")]
    #[non_exhaustive]
    Io {
        /// What was being done, such as `read roads.gr`.
        action: String,
        /// The refusal.
        source: io::Error,
    },

    /// The work needs more memory than there is, or than was allowed.
    #[error("{what} needs {}, but only {} is available; {cure}", Bytes(*.needed), Bytes(*.available))]
    #[non_exhaustive]
    Memory {
        /// What the memory is for.
        what: String,
        /// The least number of bytes that would do.
        needed: u64,
        /// The number of bytes on offer.
        available: u64,
        /// What to change.
        cure: &'static str,
    },

    /// A GPU is absent, too small or faulty.
    #[error(transparent)]
    Device(#[from] DeviceError),

    /// The run broke down: a rank failed, no worker is left, or a check found a wrong result.
    #[error("{0}")]
    Failed(String),

    /// The run was cancelled.
    #[error("interrupted")]
    Interrupted,
}

impl Error {
    /// The option that cures it, if there is one: the first that its advice names.
    ///
    /// A front end that spells options in its own way passes the message through [`respell`].
    pub fn remedy(&self) -> Option<Setting> {
        // A message gives the cause, and after a semicolon the remedy.
        let message = self.to_string();
        let first = |text: &str| {
            let mut named = None;
            respell(text, |setting| named.get_or_insert_with(|| setting.clone()).to_string());
            named
        };
        message.rsplit_once("; ").and_then(|(_, cure)| first(cure)).or_else(|| first(&message))
    }

    /// An [`Error::Io`] that reads "cannot `action`: `source`".
    pub fn io(action: impl Into<String>, source: io::Error) -> Self {
        Self::Io { action: action.into(), source }
    }

    /// The error of a run whose devices have all been dropped.
    #[doc(hidden)]
    pub fn no_worker() -> Self {
        Self::Failed("no worker is left; add cpu to --device".into())
    }

    /// The error of a check in which the serial reference has `found` something else.
    pub(crate) fn wrong(found: impl fmt::Display) -> Self {
        Self::Failed(format!(
            "the result is wrong: a serial reference search finds {found}; try --device cpu, and report this"
        ))
    }
}

/// Why a device cannot go on.
#[derive(Clone, Debug, thiserror::Error)]
#[error("{device}: {message}")]
#[non_exhaustive]
pub struct DeviceError {
    /// The device, as the user would name it.
    pub device: String,
    /// The call that failed, and how.
    pub message: String,
    /// Whether the device only lacks memory, so that a smaller unit may still work.
    pub out_of_memory: bool,
    /// Whether the device is sound, but was given up because the CPU is faster.
    pub too_slow: bool,
}

impl DeviceError {
    /// A fault that retrying will not mend.
    #[doc(hidden)]
    pub fn fault(device: impl fmt::Display, message: impl fmt::Display) -> Self {
        Self {
            device: device.to_string(),
            message: message.to_string(),
            out_of_memory: false,
            too_slow: false,
        }
    }

    /// The error of a call that nobody waits for any longer.
    #[doc(hidden)]
    pub fn too_slow(device: impl fmt::Display) -> Self {
        let message =
            "it is slower than the CPU on this job, so it is left out; --force-gpus keeps it";
        Self { too_slow: true, ..Self::fault(device, message) }
    }

    /// A failed allocation of `bytes`.
    #[doc(hidden)]
    pub fn out_of_memory(device: impl fmt::Display, bytes: u64) -> Self {
        let message =
            format!("no room for {} more; free its memory, or use --device cpu", Bytes(bytes));
        Self { out_of_memory: true, ..Self::fault(device, message) }
    }
}
