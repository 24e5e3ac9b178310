//! The distances of one vertex from a batch of sources, in as few lines as they fit.

use std::marker::PhantomData;

use crate::util::simd::{Isa, Lane, Vec512};

/// The lines of a [row](crate::analysis::centrality::lane_f64) in a hierarchy, and its lanes. Twice as many lanes make half as
/// many batches, each with about half again as many roots.
pub const K: usize = 4;
pub const LANES: usize = 8 * K;

/// A distance for each lane, in `N` lines.
#[derive(Clone, Copy)]
pub struct LaneDistances<T, const N: usize>([Vec512; N], PhantomData<T>);

impl<T: Lane, const N: usize> LaneDistances<T, N> {
    #[inline(always)]
    pub fn unreached() -> Self {
        const { assert!(N * T::PER_LINE == LANES) };
        Self([T::INFINITE.splat(); N], PhantomData)
    }

    /// Makes this the vertex of the source in `lane`.
    pub fn start(&mut self, lane: usize) {
        bytemuck::cast_slice_mut(&mut self.0)[lane] = T::clamped(0);
    }

    /// Lowers each lane to that of `from` plus `length`.
    #[inline(always)]
    pub fn relax(&mut self, isa: impl Isa, from: &Self, length: u64) {
        for k in 0..N {
            self.0[k] = T::relax(isa, self.0[k], from.0[k], T::clamped(length));
        }
    }

    /// The lanes that equal those of `from` plus `length`.
    #[inline(always)]
    pub fn tight(&self, isa: impl Isa, from: &Self, length: u64) -> u32 {
        let mut mask = 0;
        for k in 0..N {
            let sums = T::add(isa, from.0[k], T::clamped(length).splat());
            mask |= T::equal(isa, self.0[k], sums) << (T::PER_LINE * k);
        }
        mask
    }

    /// The lanes that reach the vertex.
    #[inline(always)]
    pub fn reached(&self, isa: impl Isa) -> u32 {
        !self.tight(isa, &Self::unreached(), 0)
    }

    /// All lanes but the one that starts at the vertex.
    #[inline(always)]
    pub fn others(&self, isa: impl Isa) -> u32 {
        !self.tight(isa, &Self([Vec512::ZERO; N], PhantomData), 0)
    }

    /// Line `k` of the same distances in lanes of 64 bits.
    #[inline(always)]
    pub fn wide(&self, isa: impl Isa, k: usize) -> Vec512 {
        if T::PER_LINE == 8 { self.0[k] } else { isa.widen(self.0[k / 2])[k % 2] }
    }
}
