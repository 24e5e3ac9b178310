//! The kernel registry: the GPU kernel contracts between jobs and backends.
//!
//! Each module declares its kernels as `CONSTANT = name(params; buffers)`, under a comment that
//! says what a thread does. `shaders/kernels/<name>.wgsl` and the function `name` in
//! `cuda/kernels` both implement that.
//!
//! Every kernel takes `threads`, then its [`Kernel::params`], all `u32`, then its
//! [`Kernel::buffers`]. In WGSL the first two make the uniform struct at binding 0 and buffers
//! follow from binding 1. In CUDA they are the arguments, in that order.
//!
//! A 64-bit value is two words, low one first, at an even index.

/// The threads in a workgroup or block.
pub const GROUP: u32 = 256;

/// The name and signature of a kernel.
#[derive(Debug, PartialEq, Eq)]
pub struct Kernel {
    /// The name of its WGSL file and of its CUDA function.
    pub name: &'static str,
    /// The names of its scalar parameters, after `threads`. At most 15.
    pub params: &'static [&'static str],
    /// The names of its buffers. At most 8.
    pub buffers: &'static [&'static str],
}

/// Declares the kernels of one module, and lists them in its `KERNELS`.
macro_rules! registry {
    ($($(#[$doc:meta])* $constant:ident = $name:ident($($param:ident),*; $($buffer:ident),*);)*) => {
        $($(#[$doc])* pub static $constant: $crate::runtime::device::Kernel =
            $crate::runtime::device::Kernel {
                name: stringify!($name),
                params: &[$(stringify!($param)),*],
                buffers: &[$(stringify!($buffer)),*],
            };)*

        pub(in crate::runtime::device) const KERNELS: &[&$crate::runtime::device::Kernel] = &[$(&$constant),*];
    };
}

mod bit_matrix;
mod brandes;
mod graph500;
mod lanes;
mod mst;
mod radius;
mod voronoi;
pub mod wide_float;

pub use bit_matrix::*;
pub use brandes::*;
pub use graph500::*;
pub use lanes::*;
pub use mst::*;
pub use radius::*;
pub use voronoi::*;

registry! {
    /// Thread `t` sets word `t` of `words` to `value`.
    FILL = fill(value; words);
}

const MODULES: &[&[&Kernel]] = &[
    KERNELS,
    bit_matrix::KERNELS,
    brandes::KERNELS,
    graph500::KERNELS,
    lanes::KERNELS,
    mst::KERNELS,
    radius::KERNELS,
    voronoi::KERNELS,
];

/// Every kernel.
pub static ALL: &[&Kernel] = &{
    // A constant has no iterators, so the lists are joined by hand.
    const fn count(modules: &[&[&Kernel]]) -> usize {
        match modules {
            [] => 0,
            [first, rest @ ..] => first.len() + count(rest),
        }
    }
    const fn nth(modules: &[&[&'static Kernel]], n: usize) -> &'static Kernel {
        let (first, rest) = modules.split_first().expect("n is below the count");
        if n < first.len() { first[n] } else { nth(rest, n - first.len()) }
    }
    let mut all = [&FILL; count(MODULES)];
    let mut n = 0;
    while n < all.len() {
        all[n] = nth(MODULES, n);
        n += 1;
    }
    all
};
