//! The [`Device`] trait: all that a job knows of a GPU.
//!
//! A job uploads arrays of 32-bit words, submits lists of kernel launches, and downloads results.
//! The kernels are listed in [`kernels`]; each backend implements all of them.

pub mod kernels;
mod queue;
mod tiles;

use std::any::Any;
use std::fmt;
use std::time::Duration;

use super::context::CancelToken;
pub use crate::error::DeviceError;
pub use kernels::Kernel;
pub use queue::Queue;
pub use tiles::{Step, Tile, Tiler};

/// The units that a job keeps in flight on a device, so that it works while the host reads back.
pub const IN_FLIGHT: usize = 2;

/// A GPU, or something that stands for one.
///
/// Several threads use a device at once, each with a unit in flight. One thread's calls take effect
/// in the order in which it makes them. Threads share only buffers that no kernel writes, and an
/// upload is visible to all of them once it has returned. No call panics or waits for ever.
pub trait Device: Send + Sync {
    /// What the device is, and its limits.
    fn info(&self) -> &Info;

    /// Requested once nobody waits for this device any longer. Long work on the host that only
    /// serves the device should end then.
    fn abandoned(&self) -> CancelToken {
        CancelToken::default()
    }

    /// A buffer of `words` 32-bit words, at least 1, with unspecified contents.
    fn allocate(&self, words: usize) -> Result<Buffer, DeviceError>;

    /// Writes `words` into `buffer`, from word `offset` on.
    fn upload(&self, buffer: &Buffer, offset: usize, words: &[u32]) -> Result<(), DeviceError>;

    /// Starts `launches`, each after the one before has finished. It need not wait for them.
    fn submit(&self, launches: &[Launch<'_>]) -> Result<(), DeviceError>;

    /// Waits for this thread's launches, then fills `words` from `buffer`, from word `offset` on.
    fn download(
        &self,
        buffer: &Buffer,
        offset: usize,
        words: &mut [u32],
    ) -> Result<(), DeviceError>;
}

impl dyn Device + '_ {
    /// A new buffer that holds `values`.
    pub fn holding<T: bytemuck::Pod>(&self, values: &[T]) -> Result<Buffer, DeviceError> {
        let words = bytemuck::cast_slice(values);
        let buffer = self.allocate(words.len().max(2))?;
        if !words.is_empty() {
            self.upload(&buffer, 0, words)?;
        }
        Ok(buffer)
    }

    /// Refuses work that takes `bytes` in all where `memory` is allowed, or that has an array of
    /// more `words` than one buffer holds.
    pub fn require_room(&self, memory: u64, bytes: u64, words: usize) -> crate::Result<()> {
        let most = self.info().buffer_words;
        if words > most {
            let (what, cure) = (format!("one array on {}", self.info()), "use the CPU");
            return Err(crate::Error::Memory {
                what,
                needed: 4 * words as u64,
                available: 4 * most as u64,
                cure,
            });
        }
        if bytes > memory { Err(self.too_small(bytes, memory)) } else { Ok(()) }
    }

    /// The error for a result that cannot be right.
    pub fn wrong(&self, symptom: &str) -> crate::Error {
        DeviceError::fault(self.info(), format_args!("{symptom}; update its driver")).into()
    }

    /// The error for work that needs `needed` bytes of this device, where `available` are allowed.
    pub fn too_small(&self, needed: u64, available: u64) -> crate::Error {
        let (what, cure) =
            (format!("the work on {}", self.info()), "raise --memory, or use the CPU");
        crate::Error::Memory { what, needed, available, cure }
    }
}

/// A known-answer test of some kernels. Drivers have bugs, so a device must pass it before a job
/// trusts those kernels.
#[derive(Debug)]
pub struct SelfTest {
    /// What the kernels do together.
    pub name: &'static str,
    /// The kernels that it runs.
    pub kernels: &'static [&'static Kernel],
    /// Runs them on a tiny input, and tells whether the answer is right.
    pub run: fn(&dyn Device) -> crate::Result<bool>,
}

/// How long a backend waits for a device before it counts as hung: `FARNESS_GPU_TIMEOUT` seconds,
/// else a minute.
pub fn gpu_timeout() -> Result<Duration, String> {
    const NAME: &str = "FARNESS_GPU_TIMEOUT";
    let Some(text) = std::env::var_os(NAME) else { return Ok(Duration::from_secs(60)) };
    let seconds = text.to_str().and_then(|text| text.parse().ok()).filter(|&s: &f64| s > 0.0);
    seconds
        .and_then(|seconds| Duration::try_from_secs_f64(seconds).ok())
        .ok_or_else(|| format!("{NAME}={text:?} is not a positive number of seconds"))
}

/// A device that a backend has found, and not yet opened.
pub trait Adapter: Send + Sync {
    /// What the device is, and its limits.
    fn info(&self) -> &Info;

    /// Opens it. Each call gives an independent device.
    fn open(&self) -> Result<Box<dyn Device>, DeviceError>;
}

/// What a backend finds on this machine.
#[derive(Default)]
pub struct Enumeration {
    /// The usable devices.
    pub adapters: Vec<Box<dyn Adapter>>,
    /// Why others, or all, are not usable: one line each, with the remedy.
    pub problems: Vec<String>,
}

/// The kinds of worker.
#[derive(
    Clone, Copy, Debug, Default, PartialEq, Eq, Hash, serde::Serialize, serde::Deserialize,
)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Kind {
    /// Threads that run SIMD code.
    #[default]
    Cpu,
    /// A Vulkan, Metal or DirectX 12 adapter.
    Wgpu,
    /// An NVIDIA card under its CUDA driver.
    Cuda,
}

impl fmt::Display for Kind {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Cpu => "cpu",
            Self::Wgpu => "wgpu",
            Self::Cuda => "cuda",
        })
    }
}

/// What a device is, and its limits. Known before it is opened.
#[derive(Clone, Debug, Default)]
pub struct Info {
    /// The backend.
    pub kind: Kind,
    /// Its number within the backend, as in `wgpu:0`.
    pub index: usize,
    /// The name that its driver gives.
    pub name: String,
    /// Whether it is emulated on the CPU.
    pub software: bool,
    /// Its PCI address as `dddd:bb:dd.f` in lower case, which tells one card under two backends.
    pub pci_address: Option<String>,
    /// What tells apart the slices of a card, which share its address.
    pub uuid: Option<u128>,
    /// Whether it can be open only once at a time.
    pub exclusive: bool,
    /// The bytes of memory that jobs may plan to use.
    pub memory: u64,
    /// Whether that memory is the host's, so that what the device takes, the CPU cannot have. It is
    /// for integrated GPUs, Apple silicon and software adapters.
    pub shares_host_memory: bool,
    /// The most words in one buffer.
    pub buffer_words: usize,
}

impl fmt::Display for Info {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}:{} ({})", self.kind, self.index, self.name)
    }
}

/// Memory on a device. Dropping it frees it, once the launches that use it have finished.
pub struct Buffer {
    handle: Box<dyn Any + Send + Sync>,
    words: usize,
}

impl Buffer {
    /// Wraps a backend's own handle.
    pub fn new(handle: impl Any + Send + Sync, words: usize) -> Self {
        Self { handle: Box::new(handle), words }
    }

    /// The backend's own handle.
    ///
    /// # Panics
    /// If another backend made the buffer.
    pub fn handle<T: Any>(&self) -> &T {
        self.handle.downcast_ref().expect("a buffer stays on the device that made it")
    }

    /// The size, in 32-bit words.
    pub fn words(&self) -> usize {
        self.words
    }
}

/// One run of a kernel.
#[derive(Clone)]
pub struct Launch<'a> {
    /// The kernel.
    pub kernel: &'static Kernel,
    /// The number of threads that have work, from 1 to 2^31. A backend starts whole groups of
    /// [`kernels::GROUP`] threads, and the kernel leaves those out of range idle.
    pub threads: u32,
    /// A value for each of [`Kernel::params`].
    pub params: Vec<u32>,
    /// A buffer for each of [`Kernel::buffers`]. One that is written appears only once.
    pub buffers: Vec<&'a Buffer>,
}
