//! The distances within a radius from a batch of nearby sources, with one SIMD lane per source.
//!
//! This is multi-source label correcting (MSLC) on the batch's neighbourhood, with no queue. The
//! order of ranks is nearly right for every lane, so one pass in that order settles most of them. A
//! bitmap marks the vertices whose row has fallen since their last scan, and further passes correct
//! those. Rows start just beyond the radius, not at infinity, so no longer path is ever passed on.

use std::marker::PhantomData;

use super::neighbourhood::Neighbourhood;
use crate::Result;
use crate::runtime::job::CancelToken;
use crate::util::simd::{Isa, Lane, Vec512};

/// The sources of a batch. A mask of lanes is a `u32`.
pub const LANES: usize = 32;

/// Per rank of a neighbourhood, a row of [`LANES`] distances of type `T`, in `K` vectors.
pub struct LaneDistances<T, const K: usize> {
    rows: Vec<[Vec512; K]>,
    /// A bit per rank: whether its row has fallen since its last scan.
    stale: Vec<u64>,
    lane: PhantomData<T>,
}

/// For radii below 2^31 - 1, and for all others.
pub type Narrow = LaneDistances<u32, 2>;
pub type Wide = LaneDistances<u64, 4>;

impl<T: Lane, const K: usize> LaneDistances<T, K> {
    pub fn new() -> Self {
        const { assert!(K * T::PER_LINE == LANES) };
        Self { rows: Vec::new(), stale: Vec::new(), lane: PhantomData }
    }

    /// Finds the distances from the first `sources` ranks of `near`. Those above `radius` become
    /// `radius + 1`.
    ///
    /// Sources that lie far apart need many corrections. It gives up, and returns false, once it has
    /// scanned more vertices than a search from each source in turn could have.
    #[inline(always)]
    pub fn find(
        &mut self,
        isa: impl Isa,
        near: &Neighbourhood,
        sources: usize,
        radius: u64,
        stop: &CancelToken,
    ) -> Result<bool> {
        let words = near.size().div_ceil(64);
        self.rows.clear();
        self.rows.resize(near.size(), [T::clamped(radius + 1).splat(); K]);
        self.stale.clear();
        self.stale.resize(words, 0);
        let (rows, stale) = (&mut self.rows[..], &mut self.stale[..]);
        for (lane, row) in rows[..sources].iter_mut().enumerate() {
            bytemuck::cast_slice_mut::<_, T>(row)[lane] = T::clamped(0);
        }
        stale[0] = (1 << sources) - 1;

        // Each pass goes a little farther than the last, so that what lies behind is mostly final
        // before it is passed on. The step grows with the work, which bounds the number of passes.
        let (mut first, mut end, mut budget) = (0, 1, LANES * near.size());
        while first < words {
            stop.check()?;
            let mut scans = 0;
            for word in first..end {
                while stale[word] != 0 {
                    let u = 64 * word + stale[word].trailing_zeros() as usize;
                    stale[word] &= stale[word] - 1;
                    scans += 1;
                    let from = rows[u];
                    for arc in &near.arcs[near.span(u)] {
                        let (v, mut lost) = (arc.head as usize, Vec512::ZERO);
                        for (line, &from) in rows[v].iter_mut().zip(&from) {
                            let lowered = T::relax(isa, *line, from, T::clamped(arc.length));
                            // A value that falls loses its highest changed bit.
                            lost = isa.or(lost, isa.without(*line, lowered));
                            *line = lowered;
                        }
                        stale[v / 64] |= u64::from(isa.any(lost)) << (v % 64);
                    }
                }
            }
            // Reading 16 words of the bitmap costs about as much as a scan.
            let Some(left) = budget.checked_sub(scans + end / 16) else { return Ok(false) };
            budget = left;
            first = stale.iter().position(|&word| word != 0).unwrap_or(words);
            end = words.min(end + 1 + scans / 128 + end / 64);
        }
        Ok(true)
    }

    /// The distances of `rank`.
    #[inline(always)]
    pub fn row(&self, rank: usize) -> &[T; LANES] {
        bytemuck::cast_slice(&self.rows[rank]).try_into().expect("a row has that many lanes")
    }

    /// The lanes in which `rank` lies within `radius`.
    #[inline(always)]
    pub fn within(&self, isa: impl Isa, rank: usize, radius: u64) -> u32 {
        let (radius, mut mask) = (T::clamped(radius).splat(), 0);
        for (k, &line) in self.rows[rank].iter().enumerate() {
            mask |= T::equal(isa, T::greatest(isa, line, radius), radius) << (k * T::PER_LINE);
        }
        mask
    }

    /// The lanes in which the distance of `head` is that of `tail` plus `length`.
    #[inline(always)]
    pub fn tight(&self, isa: impl Isa, tail: usize, length: u64, head: usize) -> u32 {
        let (length, mut mask) = (T::clamped(length).splat(), 0);
        for (k, (&near, &far)) in self.rows[tail].iter().zip(&self.rows[head]).enumerate() {
            mask |= T::equal(isa, T::add(isa, near, length), far) << (k * T::PER_LINE);
        }
        mask
    }
}
