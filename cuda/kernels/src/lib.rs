//! The CUDA kernels, with one module per family.
//!
//! The contract of each is in the registry, `engine/src/runtime/device/kernels/`. A kernel takes
//! `threads`, its scalars and its buffers, under the registry's names and in its order.
//!
//! SAFETY, for every kernel: nothing checks an index on the card. The job that launches a kernel
//! gives it buffers of the sizes that its contract implies, and the tests' stand-in driver checks
//! every access.

#![no_std]
#![feature(abi_ptx, asm_experimental_arch, stdarch_nvptx)]
#![deny(warnings)]

mod array;
mod glue;
pub mod prelude;
mod warp;

mod bfs;
mod bits;
mod brandes;
mod fill;
mod lanes;
mod mst;
mod phast;
mod radius;
mod sssp;
mod voronoi;
mod wide_float;
