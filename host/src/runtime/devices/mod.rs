//! Which cores and GPUs a rank works on.

mod activity;
mod affinity;
mod choice;
mod detached;
mod gpu;
mod gpus;

pub use affinity::Affinity;
pub use choice::Devices;
pub use gpu::{Preparation, Preparing, run_self_test};
pub use gpus::{Gpus, enumerate};
