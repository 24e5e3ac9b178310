//! Internal to farness: the CUDA device.
//!
//! The kernels are Rust, under `kernels/`. `build-ptx` compiles them to `kernels.ptx`, which is
//! embedded here and which the driver compiles for the card at hand. The driver is loaded at run
//! time, so neither building nor running needs a CUDA toolkit, and a machine with no driver is an
//! ordinary case.
//!
//! `driver` wraps the calls and holds all the unsafe code, `survey` finds the cards, and `device`
//! implements the `Device` trait.

mod device;
#[allow(unsafe_code)]
mod driver;
mod signature;
mod survey;

pub use survey::enumerate;

/// Every kernel of the registry, as PTX for sm_70 and later.
pub const PTX: &str = include_str!("../kernels.ptx");
