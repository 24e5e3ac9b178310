//! Which cores and GPUs a rank works on.

mod affinity;
mod choice;
mod gpus;

pub use affinity::Placement;
pub use choice::Devices;
pub use gpus::{Gpus, examine, survey};
