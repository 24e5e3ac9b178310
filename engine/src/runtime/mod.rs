//! The three traits that algorithms are written against. The `farness` crate and the GPU backends
//! implement them.
//!
//! - [`device::Device`] runs named kernels on a GPU;
//! - [`job::Job`] splits work into units, which a [`job::Runner`] hands to workers;
//! - [`collectives::Collectives`] exchanges data between MPI ranks.

pub mod bandwidth;
pub mod collectives;
mod context;
pub mod device;
pub mod job;
