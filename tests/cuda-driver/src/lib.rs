//! A stand-in for NVIDIA's driver, so that tests run the real PTX on a machine with no card.
//!
//! Built as a shared library, it exports the driver calls that farness makes (`api`), keeps
//! contexts and streams (`driver`), and runs kernels in an interpreter ([`ptx`]). Environment
//! variables stage faults (`settings`). Linked into a test, it offers [`install`] and [`folder`],
//! which put that shared library in the driver's place.
//!
//! It shows that kernels compute the right values, stay within their buffers and do not race, and
//! it counts the memory that they touch. It shows nothing about speed.

#[allow(unsafe_code)]
mod api;
mod driver;
#[cfg(target_os = "linux")]
#[allow(unsafe_code)]
mod install;
pub mod ptx;
mod settings;

#[cfg(target_os = "linux")]
pub use install::{folder, install};

/// What the log has in the place of a kernel's name for a copy to the card.
pub const UPLOAD: &str = "<upload>";
/// The same for a copy from the card.
pub const DOWNLOAD: &str = "<download>";
