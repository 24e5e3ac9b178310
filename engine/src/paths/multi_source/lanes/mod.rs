//! `mslc` and `phast`: a batch of sources shares one search, each in a SIMD lane of its own.
//!
//! Lanes have 32 bits where a bound shows that all distances fit, else 64. A method only has to
//! show each vertex's final row to a [`Collect`], once.

pub mod block;
mod collect;
pub mod gpu;
mod mslc;
mod phast;

use std::marker::PhantomData;

pub(super) use collect::BYTES_A_BIN;
pub(super) use mslc::{BYTES_A_VERTEX as MSLC_BYTES_A_VERTEX, worker as mslc_worker};
pub(super) use phast::{Pass, worker as phast_worker};

use super::{Goal, Reach, Tally};
use crate::Result;
use crate::runtime::job::{Stop, Worker};
use crate::util::simd::{Isa, Lane, Level, Line, dispatch};
use collect::{Bins, Collect, Each, Sums};

/// What the lane methods work to.
#[derive(Clone, Copy)]
pub(super) struct Brief<'a> {
    pub sources: &'a [u32],
    pub goal: &'a Goal,
    pub vertices: usize,
    /// No distance is greater.
    pub longest: u64,
    pub simd: Level,
}

/// Whether distances of up to `longest` need 64 bits.
pub fn is_wide(longest: u64) -> bool {
    longest >= u32::INFINITE.into()
}

/// A search from up to `K` lines of sources.
trait Search<T: Lane, const K: usize>: Send {
    /// Shows `collect` each vertex that any of `sources` reaches, and perhaps others.
    fn run(
        &mut self,
        isa: impl Isa,
        sources: &[u32],
        stop: &Stop,
        collect: &mut impl Collect<K>,
    ) -> Result<()>;
}

/// A row in which only `lane` has arrived, at distance 0.
fn start<T: Lane, const K: usize>(row: &mut [Line; K], lane: usize) {
    bytemuck::cast_slice_mut::<_, T>(row)[lane] = T::clamped(0);
}

/// Lowers `row` to `from` plus `length`.
#[inline(always)]
fn relax<T: Lane, const K: usize>(isa: impl Isa, row: &mut [Line; K], from: &[Line; K], length: T) {
    for k in 0..K {
        row[k] = T::relax(isa, row[k], from[k], length);
    }
}

/// What each source of `batch` reaches.
fn sums<T: Lane, const K: usize, const WRAP: bool>(
    search: &mut impl Search<T, K>,
    simd: Level,
    batch: &[u32],
    harmonic: bool,
    stop: &Stop,
) -> Result<Vec<Reach>> {
    dispatch!(simd, isa => {
        let mut sums = Sums::<T, K, WRAP>::new(harmonic);
        search.run(isa, batch, stop, &mut sums).map(|()| sums.by_lane())
    })
}

fn worker<'a, T: Lane, const K: usize>(
    brief: Brief<'a>,
    mut search: impl Search<T, K> + 'a,
) -> Worker<'a, Tally> {
    let Brief { sources, goal, simd, .. } = brief;
    let lanes = K * T::PER_LINE;
    let wrap = brief.longest.checked_mul(brief.vertices as u64).is_none();
    Worker::new(lanes, move |unit, watch| {
        let (mut tally, stop) = (goal.blank(unit.len()), &watch.stop);
        let mut bins = matches!(goal, Goal::Histogram).then(|| Bins::<T>::new(brief.longest));
        for (first, batch) in (0..).step_by(lanes).zip(sources[unit].chunks(lanes)) {
            stop.check()?;
            if let Some(bins) = &mut bins {
                dispatch!(simd, isa => search.run(isa, batch, stop, bins))?;
            } else if let Goal::Totals | Goal::Reach { .. } = goal {
                let harmonic = matches!(goal, Goal::Reach { harmonic: true, .. });
                let reach = match size_of::<T>() == 8 && wrap {
                    true => sums::<T, K, true>(&mut search, simd, batch, harmonic, stop)?,
                    false => sums::<T, K, false>(&mut search, simd, batch, harmonic, stop)?,
                };
                batch
                    .iter()
                    .zip(reach)
                    .for_each(|(&source, reach)| goal.credit(&mut tally, source, reach));
            } else {
                let mut each =
                    Each::<T> { goal, tally: &mut tally, first, batch, lane: PhantomData };
                dispatch!(simd, isa => search.run(isa, batch, stop, &mut each))?;
            }
        }
        if let Some(bins) = bins {
            bins.add_to(&mut tally);
        }
        Ok(tally)
    })
}
