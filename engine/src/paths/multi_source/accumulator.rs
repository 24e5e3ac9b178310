//! What a multi-source search keeps of its distances: totals, sums per vertex, or whole rows.

use serde::{Deserialize, Serialize};

use crate::paths::sequential::UNREACHED;
use crate::runtime::job::{Sum, add_each};

/// What to keep.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
pub enum Output {
    /// [`Accumulator::totals`] over all pairs, and in an unweighted graph [`Accumulator::histogram`].
    Totals,
    /// [`Accumulator::reach`], with or without [`DistanceStats::harmonic`].
    PerVertex {
        /// Whether to sum reciprocals, which costs a division per pair.
        harmonic: bool,
    },
    /// [`Accumulator::rows`], for these distinct targets.
    Rows(Vec<u32>),
}

/// Sums over the finite distances between some pairs of distinct vertices.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct DistanceStats {
    /// The number of them.
    pub pairs: u64,
    /// Their sum.
    pub sum: u128,
    /// The greatest.
    pub greatest: u64,
    /// The sum of the reciprocals of the positive ones.
    pub harmonic: f64,
}

impl DistanceStats {
    /// `pairs` pairs that are `distance` apart.
    #[inline(always)]
    pub fn at(distance: u64, pairs: u64) -> Self {
        let (sum, greatest) =
            (u128::from(distance) * u128::from(pairs), if pairs > 0 { distance } else { 0 });
        Self { pairs, sum, greatest, harmonic: 0.0 }
    }

    /// A result of [`Self::at`] with its reciprocals, which cost a division.
    #[inline(always)]
    pub fn with_harmonic(self) -> Self {
        let harmonic =
            if self.greatest > 0 { self.pairs as f64 / self.greatest as f64 } else { 0.0 };
        Self { harmonic, ..self }
    }

    /// [`Self::at`], with the reciprocals if `harmonic` ones are wanted.
    #[inline(always)]
    pub(super) fn of(distance: u64, pairs: u64, harmonic: bool) -> Self {
        if harmonic { Self::at(distance, pairs).with_harmonic() } else { Self::at(distance, pairs) }
    }

    /// The same pairs, with every distance `factor` times as long.
    pub fn stretched(self, factor: u64) -> Self {
        let Self { pairs, sum, greatest, harmonic } = self;
        let (sum, greatest) = (sum * u128::from(factor), greatest * factor);
        Self { pairs, sum, greatest, harmonic: harmonic / factor as f64 }
    }

    /// The pairs of both.
    #[inline(always)]
    pub fn and(self, other: Self) -> Self {
        Self {
            pairs: self.pairs + other.pairs,
            sum: self.sum + other.sum,
            greatest: self.greatest.max(other.greatest),
            harmonic: self.harmonic + other.harmonic,
        }
    }
}

/// The partial result of some sources. Only what the [`Output`] names is filled.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Accumulator {
    /// Over all pairs, in a weighted graph.
    pub totals: DistanceStats,
    /// The pairs at each number of hops, in an unweighted one.
    pub histogram: Vec<u64>,
    /// For each vertex, over the pairs that start there.
    pub reach: Vec<DistanceStats>,
    /// For each source, its distance to each target, or [`UNREACHED`].
    pub rows: Vec<u64>,
}

impl Accumulator {
    /// Counts `pairs` that are `hops` apart.
    #[inline]
    pub fn count(&mut self, hops: usize, pairs: u64) {
        if hops > 0 && pairs > 0 {
            if self.histogram.len() <= hops {
                self.histogram.resize(hops + 1, 0);
            }
            self.histogram[hops] += pairs;
        }
    }

    /// The totals, whether they were kept as such or as a histogram.
    pub fn all(&self) -> DistanceStats {
        let bins = (0..).zip(&self.histogram).map(|(hops, &pairs)| DistanceStats::at(hops, pairs));
        bins.fold(self.totals, DistanceStats::and)
    }
}

impl Sum for Accumulator {
    fn add(&mut self, other: Self) {
        self.totals = self.totals.and(other.totals);
        add_each(&mut self.histogram, other.histogram, |sum, pairs| *sum += pairs);
        add_each(&mut self.reach, other.reach, |sum, reach| *sum = sum.and(reach));
        self.rows.extend(other.rows);
    }
}

/// An [`Output`] under the vertex ids of the reordered graph, as the algorithms use it.
#[derive(Clone, Debug)]
pub(crate) enum OutputPlan {
    Totals,
    Histogram,
    PerVertex {
        harmonic: bool,
        vertices: usize,
    },
    /// The column of each vertex, `u32::MAX` for none; and the number of columns.
    Rows {
        column_of: Vec<u32>,
        width: usize,
    },
}

impl OutputPlan {
    /// The empty result for a chunk of `sources`.
    pub fn blank(&self, sources: usize) -> Accumulator {
        let mut accumulator = Accumulator::default();
        match *self {
            Self::Totals | Self::Histogram => {}
            Self::PerVertex { vertices, .. } => {
                accumulator.reach = vec![DistanceStats::default(); vertices]
            }
            Self::Rows { width, .. } => accumulator.rows = vec![UNREACHED; sources * width],
        }
        accumulator
    }

    /// Adds pairs that start at `source`, where sums are wanted.
    #[inline]
    pub fn credit(&self, accumulator: &mut Accumulator, source: u32, reach: DistanceStats) {
        let harmonic = if matches!(self, Self::PerVertex { harmonic: true, .. }) {
            reach.harmonic
        } else {
            0.0
        };
        let sum = accumulator.reach.get_mut(source as usize).unwrap_or(&mut accumulator.totals);
        *sum = sum.and(DistanceStats { harmonic, ..reach });
    }

    /// Records that source number `row` of the chunk is `distance` from `v`, if rows are wanted.
    #[inline(always)]
    pub fn place(&self, accumulator: &mut Accumulator, row: usize, v: u32, distance: u64) {
        if let Self::Rows { column_of, width } = self
            && column_of[v as usize] != u32::MAX
        {
            accumulator.rows[row * width + column_of[v as usize] as usize] = distance;
        }
    }
}
