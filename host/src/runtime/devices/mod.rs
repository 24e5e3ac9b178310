//! Which cores and GPUs a rank works on.

mod affinity;
mod choice;
mod gpus;

pub use affinity::Affinity;
pub use choice::Devices;
pub use gpus::{Gpus, enumerate, run_self_test};
