//! Collectors: reduce a batched search's rows of distances to sums, a histogram or rows by source.

use std::marker::PhantomData;

use crate::paths::multi_source::{Accumulator, DistanceStats, OutputPlan};
use crate::util::simd::{Isa, Lane, Vec512};

/// Takes the distances of one vertex.
pub(super) trait Collect<const K: usize> {
    fn vertex(&mut self, isa: impl Isa, v: u32, row: &[Vec512; K]);
}

/// Sums up each lane in registers.
pub(super) struct Sums<T, const K: usize, const WRAP: bool> {
    /// Two vectors of 64-bit sums per vector of 32-bit lanes. For 64-bit lanes, their sums modulo
    /// 2^64 and, if those may `WRAP`, the sums of their upper halves.
    sums: [[Vec512; 2]; K],
    greatest: [Vec512; K],
    /// The vertices that a lane reaches, among those that not all do.
    reached: [Vec512; K],
    reached_by_all: u64,
    harmonic: Option<Vec<f64>>,
    lane: PhantomData<T>,
}

impl<T: Lane, const K: usize, const WRAP: bool> Sums<T, K, WRAP> {
    #[inline(always)]
    pub(super) fn new(harmonic: bool) -> Self {
        let (zeros, harmonic) = ([Vec512::ZERO; K], harmonic.then(|| vec![0.0; K * T::PER_LINE]));
        Self {
            sums: [[Vec512::ZERO; 2]; K],
            greatest: zeros,
            reached: zeros,
            reached_by_all: 0,
            harmonic,
            lane: PhantomData,
        }
    }

    #[inline(always)]
    pub(super) fn by_lane(self) -> Vec<DistanceStats> {
        let (sums, greatest, reached) = (self.sums, self.greatest, self.reached);
        let sum = |pair: &[Vec512; 2], lane: usize| {
            let words = bytemuck::cast_slice::<_, u64>(pair);
            let upper = if WRAP { words[T::PER_LINE + lane] } else { 0 };
            (u128::from(upper) << 32) + u128::from(words[lane].wrapping_sub(upper << 32))
        };
        let sums = sums.iter().flat_map(|pair| (0..T::PER_LINE).map(move |lane| sum(pair, lane)));
        let lanes = |lines: &[Vec512]| {
            bytemuck::cast_slice::<_, T>(lines)
                .iter()
                .map(|&lane| lane.into())
                .collect::<Vec<u64>>()
        };
        let (greatest, reached) = (lanes(&greatest), lanes(&reached));
        let reach = |(lane, sum): (usize, u128)| DistanceStats {
            pairs: (self.reached_by_all + reached[lane]).saturating_sub(1),
            sum,
            greatest: greatest[lane],
            harmonic: self.harmonic.as_ref().map_or(0.0, |sums| sums[lane]),
        };
        sums.enumerate().map(reach).collect()
    }
}

impl<T: Lane, const K: usize, const WRAP: bool> Collect<K> for Sums<T, K, WRAP> {
    #[inline(always)]
    fn vertex(&mut self, isa: impl Isa, _: u32, row: &[Vec512; K]) {
        let (mut row, infinite) = (*row, T::INFINITE.splat());
        // An infinite lane has every bit of the others.
        let mut bits = row[0];
        for &line in &row[1..] {
            bits = isa.or(bits, line);
        }
        if T::equal(isa, bits, infinite) == 0 {
            self.reached_by_all += 1;
        } else {
            for (line, reached) in row.iter_mut().zip(&mut self.reached) {
                let finite = !T::equal(isa, *line, infinite);
                *reached = T::add(isa, *reached, T::keep(isa, finite, T::clamped(1).splat()));
                *line = T::keep(isa, finite, *line);
            }
        }
        for (k, &line) in row.iter().enumerate() {
            self.greatest[k] = T::greatest(isa, self.greatest[k], line);
            if size_of::<T>() == 8 {
                self.sums[k][0] = isa.add64(self.sums[k][0], line);
            } else {
                let [low, high] = isa.widen(line);
                self.sums[k] = [isa.add64(self.sums[k][0], low), isa.add64(self.sums[k][1], high)];
            }
        }
        if WRAP {
            for (sums, line) in self.sums.iter_mut().zip(&row) {
                sums[1] = isa.add64(sums[1], Vec512(line.0.map(|distance| distance >> 32)));
            }
        }
        if let Some(sums) = &mut self.harmonic {
            let copy = row;
            for (sum, &distance) in sums.iter_mut().zip(bytemuck::cast_slice::<_, T>(&copy)) {
                let distance = distance.into() as f64;
                *sum += if distance > 0.0 { 1.0 / distance } else { 0.0 };
            }
        }
    }
}

/// Counts the pairs at each number of hops. Neighbouring lanes often fall in one bin, where each
/// would wait for the last, so they take turns among several counters.
pub(super) struct Bins<T> {
    /// The last bin takes the lanes that are not reached.
    counters: Vec<[u64; TURNS]>,
    lane: PhantomData<T>,
}

const TURNS: usize = 4;
pub const BYTES_PER_BIN: u64 = size_of::<[u64; TURNS]>() as u64;

impl<T: Lane> Bins<T> {
    pub(super) fn new(longest: u64) -> Self {
        Self { counters: vec![[0; TURNS]; longest as usize + 2], lane: PhantomData }
    }

    pub(super) fn add_to(self, accumulator: &mut Accumulator) {
        for (hops, counters) in self.counters[..self.counters.len() - 1].iter().enumerate() {
            accumulator.count(hops, counters.iter().sum());
        }
    }
}

impl<T: Lane, const K: usize> Collect<K> for Bins<T> {
    #[inline(always)]
    fn vertex(&mut self, _: impl Isa, _: u32, row: &[Vec512; K]) {
        let Some(last) = self.counters.len().checked_sub(1) else { return };
        for lanes in bytemuck::cast_slice::<_, T>(row).as_chunks::<TURNS>().0 {
            for (turn, &hops) in lanes.iter().enumerate() {
                self.counters[last.min(hops.into() as usize)][turn] += 1;
            }
        }
    }
}

/// Fills a histogram or rows, one distance at a time.
pub(super) struct RowCollector<'a, T> {
    pub output_plan: &'a OutputPlan,
    pub accumulator: &'a mut Accumulator,
    /// The number of the batch's first source within its chunk.
    pub first: usize,
    pub batch: &'a [u32],
    pub lane: PhantomData<T>,
}

impl<T: Lane> RowCollector<'_, T> {
    #[inline(always)]
    pub(super) fn lanes(&mut self, v: u32, row: &[T]) {
        let Self { output_plan, accumulator, first, batch, .. } = self;
        let finite =
            row[..batch.len()].iter().enumerate().filter(|(_, distance)| **distance != T::INFINITE);
        let finite = finite.map(|(lane, &distance)| (lane, distance.into()));
        match **output_plan {
            OutputPlan::Histogram => {
                finite.for_each(|(_, hops)| accumulator.count(hops as usize, 1))
            }
            OutputPlan::Rows { ref column_of, .. } if column_of[v as usize] == u32::MAX => {}
            OutputPlan::Rows { .. } => finite.for_each(|(lane, distance)| {
                output_plan.place(accumulator, *first + lane, v, distance)
            }),
            OutputPlan::Totals | OutputPlan::PerVertex { .. } => {
                unreachable!("sums are taken lane by lane")
            }
        }
    }
}

impl<T: Lane, const K: usize> Collect<K> for RowCollector<'_, T> {
    #[inline(always)]
    fn vertex(&mut self, _: impl Isa, v: u32, row: &[Vec512; K]) {
        self.lanes(v, bytemuck::cast_slice(row));
    }
}
