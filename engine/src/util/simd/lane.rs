//! Distances in lanes of 32 or 64 bits, so that a kernel is written once for both.

use bytemuck::{Pod, cast};

use super::{Isa, Vec512};

/// An unsigned distance. [`Self::INFINITE`] leaves the top bit free, so a sum of two never wraps.
pub trait Lane: Pod + Ord + Into<u64> + Send + Sync {
    /// The lanes in a [`Vec512`].
    const PER_LINE: usize = size_of::<Vec512>() / size_of::<Self>();

    /// The distance of a vertex that has not been reached.
    const INFINITE: Self;

    /// `value`, or [`Self::INFINITE`] if that is less.
    fn clamped(value: u64) -> Self;

    /// This value in every lane.
    fn splat(self) -> Vec512;

    /// Sums, lane by lane.
    fn add(isa: impl Isa, a: Vec512, b: Vec512) -> Vec512;

    /// The lesser of `a` and `b + length`, lane by lane. None of the three may pass [`Self::INFINITE`].
    fn relax(isa: impl Isa, a: Vec512, b: Vec512, length: Self) -> Vec512;

    /// Maxima, lane by lane. Neither may pass [`Self::INFINITE`].
    fn greatest(isa: impl Isa, a: Vec512, b: Vec512) -> Vec512;

    /// A bit for each lane in which `a` equals `b`.
    fn equal(isa: impl Isa, a: Vec512, b: Vec512) -> u32;

    /// The lanes in `mask`, and zero in the others.
    fn keep(isa: impl Isa, mask: u32, a: Vec512) -> Vec512;
}

macro_rules! lane {
    ($lane:ty: $add:ident, $relax:ident, $max:ident, $equal:ident, $keep:ident) => {
        impl Lane for $lane {
            const INFINITE: Self = Self::MAX >> 1;

            #[inline(always)]
            fn clamped(value: u64) -> Self {
                value.min(Self::INFINITE.into()) as Self
            }

            #[inline(always)]
            fn splat(self) -> Vec512 {
                cast([self; Self::PER_LINE])
            }

            #[inline(always)]
            fn add(isa: impl Isa, a: Vec512, b: Vec512) -> Vec512 {
                isa.$add(a, b)
            }

            #[inline(always)]
            fn relax(isa: impl Isa, a: Vec512, b: Vec512, length: Self) -> Vec512 {
                isa.$relax(a, b, length)
            }

            #[inline(always)]
            fn greatest(isa: impl Isa, a: Vec512, b: Vec512) -> Vec512 {
                isa.$max(a, b)
            }

            #[inline(always)]
            fn equal(isa: impl Isa, a: Vec512, b: Vec512) -> u32 {
                isa.$equal(a, b)
            }

            #[inline(always)]
            fn keep(isa: impl Isa, mask: u32, a: Vec512) -> Vec512 {
                isa.$keep(mask, a)
            }
        }
    };
}

lane!(u32: add32, relax32, max32, equal32, keep32);
lane!(u64: add64, relax64, max64, equal64, keep64);
