//! The distances to one vertex from a batch of sources, one per SIMD lane, in 32 or 64 bits.

use std::marker::PhantomData;

use crate::util::simd::{Isa, Lane, Vec512};

/// The 512-bit vectors in a [`Row`](crate::analysis::centrality::lane_f64::Row) of path counts.
/// Twice as many would halve the number of batches, but give each about 1.5 times as many explicit
/// vertices.
pub const K: usize = 4;
/// The sources in a batch.
pub const LANES: usize = 8 * K;

/// One distance per lane, in `N` vectors.
#[derive(Clone, Copy)]
pub struct LaneDistances<T, const N: usize>([Vec512; N], PhantomData<T>);

impl<T: Lane, const N: usize> LaneDistances<T, N> {
    #[inline(always)]
    pub fn unreached() -> Self {
        const { assert!(N * T::PER_LINE == LANES) };
        Self([T::INFINITE.splat(); N], PhantomData)
    }

    /// Sets the distance in `lane` to zero: this vertex is that lane's source.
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

    /// The mask of the lanes in which an arc of `length` is tight: they equal `from` plus `length`.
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

    /// Lanes `8 * k..8 * k + 8`, widened to 64 bits.
    #[inline(always)]
    pub fn wide(&self, isa: impl Isa, k: usize) -> Vec512 {
        if T::PER_LINE == 8 { self.0[k] } else { isa.widen(self.0[k / 2])[k % 2] }
    }
}
