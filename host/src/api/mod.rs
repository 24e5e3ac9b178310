//! The public types. `lib.rs` exports them.

pub mod engine;
pub mod events;
pub mod golf;
pub mod graph;
pub mod options;
pub mod usage;
