//! What runs a job: the scheduler, checkpoints, MPI ranks, and the choice of cores and GPUs.

pub mod atomic_file;
pub mod checkpoint;
pub mod cluster;
pub mod devices;
pub mod journal;
pub mod ranges;
pub mod schedule;
