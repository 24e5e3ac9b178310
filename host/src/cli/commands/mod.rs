//! One module per command, each with its `Args` and a `run`.

pub mod access;
pub mod centrality;
pub mod convert;
pub mod devices;
pub mod diameter;
pub mod distances;
pub mod golf;
pub mod graph500;
pub mod location;
pub mod manual;
pub mod mst;
pub mod nearest;
pub mod scaling;
pub mod summary;
