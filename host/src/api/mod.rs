//! The public types. `lib.rs` exports them.

pub mod access;
pub mod builder;
pub mod devices;
pub mod distances;
pub mod edge_list;
pub mod engine;
pub mod events;
pub mod files;
pub mod golf;
pub mod graph;
pub mod jobs;
pub mod locate;
mod location;
pub mod options;
pub mod ranks;
pub mod scaling;
pub mod usage;
pub mod vertex_list;
