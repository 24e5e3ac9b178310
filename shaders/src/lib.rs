//! Internal to farness: the wgpu device, for Vulkan, Metal and DirectX 12.
//!
//! The kernels are the files under `kernels/`. They need no optional feature and no limit above
//! the defaults; larger buffers are used where an adapter has them.

mod budget;
mod device;
mod source;
mod survey;
#[cfg(test)]
mod translation;

pub use survey::enumerate;
