//! `mslc` and `phast`: a batch of sources shares one search, with one SIMD *lane* per source.
//!
//! A vertex's *row* holds its distances from all sources of the batch. Lanes have 32 bits where a
//! bound shows that all distances fit, and 64 otherwise. An algorithm only has to pass each
//! vertex's final row to a [`Collect`], once.

mod collect;
pub mod gpu;
mod mslc;
mod phast;

use std::marker::PhantomData;

pub(super) use collect::BYTES_PER_BIN;
pub(super) use mslc::{BYTES_PER_VERTEX as MSLC_BYTES_PER_VERTEX, worker as mslc_worker};
pub(super) use phast::{DownwardPass, worker as phast_worker};

use super::{Accumulator, DistanceStats, OutputPlan};
use crate::Result;
use crate::runtime::job::{CancelToken, Worker};
use crate::util::simd::{Isa, Lane, SimdLevel, Vec512, dispatch};
use collect::{Bins, Collect, RowCollector, Sums};

/// The input that `mslc` and `phast` share.
#[derive(Clone, Copy)]
pub(super) struct LaneParams<'a> {
    pub sources: &'a [u32],
    pub output_plan: &'a OutputPlan,
    pub vertices: usize,
    /// No distance is greater.
    pub longest: u64,
    pub simd: SimdLevel,
}

/// Whether distances of up to `longest` need 64 bits.
pub fn is_wide(longest: u64) -> bool {
    longest >= u32::INFINITE.into()
}

/// A search from as many sources as `K` vectors have lanes.
trait BatchSearch<T: Lane, const K: usize>: Send {
    /// Passes to `collect` each vertex that any of `sources` reaches, and perhaps others.
    fn run(
        &mut self,
        isa: impl Isa,
        sources: &[u32],
        stop: &CancelToken,
        collect: &mut impl Collect<K>,
    ) -> Result<()>;
}

/// Sets the distance in `lane` to 0: this row is that of the lane's source.
fn start<T: Lane, const K: usize>(row: &mut [Vec512; K], lane: usize) {
    bytemuck::cast_slice_mut::<_, T>(row)[lane] = T::clamped(0);
}

/// Lowers `row` to `from` plus `length`.
#[inline(always)]
fn relax<T: Lane, const K: usize>(
    isa: impl Isa,
    row: &mut [Vec512; K],
    from: &[Vec512; K],
    length: T,
) {
    for k in 0..K {
        row[k] = T::relax(isa, row[k], from[k], length);
    }
}

/// The distance statistics of each source of `batch`.
fn sums<T: Lane, const K: usize, const WRAP: bool>(
    search: &mut impl BatchSearch<T, K>,
    simd: SimdLevel,
    batch: &[u32],
    harmonic: bool,
    stop: &CancelToken,
) -> Result<Vec<DistanceStats>> {
    dispatch!(simd, isa => {
        let mut sums = Sums::<T, K, WRAP>::new(harmonic);
        search.run(isa, batch, stop, &mut sums).map(|()| sums.by_lane())
    })
}

/// A worker that runs `search` batch by batch, with the collector that the output needs.
fn worker<'a, T: Lane, const K: usize>(
    params: LaneParams<'a>,
    mut search: impl BatchSearch<T, K> + 'a,
) -> Worker<'a, Accumulator> {
    let LaneParams { sources, output_plan, simd, .. } = params;
    let lanes = K * T::PER_LINE;
    let wrap = params.longest.checked_mul(params.vertices as u64).is_none();
    Worker::new(lanes, move |unit, context| {
        let (mut accumulator, stop) = (output_plan.blank(unit.len()), &context.stop);
        let mut bins =
            matches!(output_plan, OutputPlan::Histogram).then(|| Bins::<T>::new(params.longest));
        for (first, batch) in (0..).step_by(lanes).zip(sources[unit].chunks(lanes)) {
            stop.check()?;
            if let Some(bins) = &mut bins {
                dispatch!(simd, isa => search.run(isa, batch, stop, bins))?;
            } else if let OutputPlan::Totals | OutputPlan::PerVertex { .. } = output_plan {
                let harmonic = matches!(output_plan, OutputPlan::PerVertex { harmonic: true, .. });
                let reach = match size_of::<T>() == 8 && wrap {
                    true => sums::<T, K, true>(&mut search, simd, batch, harmonic, stop)?,
                    false => sums::<T, K, false>(&mut search, simd, batch, harmonic, stop)?,
                };
                batch.iter().zip(reach).for_each(|(&source, reach)| {
                    output_plan.credit(&mut accumulator, source, reach)
                });
            } else {
                let mut each = RowCollector::<T> {
                    output_plan,
                    accumulator: &mut accumulator,
                    first,
                    batch,
                    lane: PhantomData,
                };
                dispatch!(simd, isa => search.run(isa, batch, stop, &mut each))?;
            }
        }
        if let Some(bins) = bins {
            bins.add_to(&mut accumulator);
        }
        Ok(accumulator)
    })
}
