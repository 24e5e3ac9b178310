//! Building blocks that know nothing of graphs.

pub(crate) mod bitset;
pub(crate) mod jagged;
pub mod memory;
pub mod random;
pub mod setting;
pub mod simd;
pub mod text;
pub mod threads;
