//! The graphs, formats and algorithms behind the `farness` crate. Internal: nothing here is a
//! stable API.
//!
//! [`io`] reads a file into a [`graph`]. The jobs, in [`analysis`], [`location`], [`mst`], [`golf`]
//! and [`graph500`], are built from the algorithms in [`paths`], and reach threads, GPUs and ranks
//! only through the traits in [`runtime`].

pub mod analysis;
pub mod error;
pub mod golf;
pub mod graph;
pub mod graph500;
pub mod io;
pub mod location;
pub mod mst;
pub mod paths;
pub mod runtime;
pub mod self_test;
pub mod util;

pub use error::{Error, Result};
