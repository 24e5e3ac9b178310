//! Sums over the tree of vertices derived from one explicit vertex r.
//!
//! All shortest paths to a [derived](super::downward) vertex pass through r. So the tree is summed
//! once, in scalars, and each lane then treats it as a single target at r. Every sum weights a
//! vertex by its multiplicity μ, the number of vertices that it stands for after degree-1
//! reduction.

use super::down_graph::DownVertex;
use super::lane_distances::{K, LaneDistances};
use crate::analysis::centrality::lane_f64::{self, BackwardTerms, Row};
use crate::paths::multi_source::DistanceStats;
use crate::util::simd::{Isa, Lane, Vec512};

/// A sum of distances, as the sums of their low 32 bits and of the rest. Those cannot overflow.
type Halves<T> = [T; 2];

#[inline(always)]
fn halves(distance: u64) -> Halves<u64> {
    [distance & u64::from(u32::MAX), distance >> 32]
}

/// Sums over a set of vertices v, measured from an explicit vertex r that all shortest paths to
/// them pass through.
#[derive(Clone, Copy, Default)]
pub struct SubtreeSums {
    /// Σ μ(v).
    multiplicity: u32,
    /// Σ μ(v) · σ(r, v).
    paths: f64,
    /// Σ μ(v) · d(r, v).
    sum: Halves<u64>,
    /// The greatest distance from r, pruned trees included.
    height: u64,
}

impl SubtreeSums {
    /// The set that holds r alone.
    #[inline(always)]
    pub fn of(&DownVertex { multiplicity, height, .. }: &DownVertex) -> Self {
        Self { multiplicity, paths: multiplicity.into(), sum: [0; 2], height }
    }

    /// Adds a vertex at `distance` from r, with `paths` shortest paths from r.
    #[inline(always)]
    pub fn add_derived(
        &mut self,
        &DownVertex { multiplicity, height, .. }: &DownVertex,
        distance: u64,
        paths: f64,
    ) {
        self.multiplicity += multiplicity;
        self.paths += f64::from(multiplicity) * paths;
        for (sum, half) in self.sum.iter_mut().zip(halves(distance)) {
            *sum += u64::from(multiplicity) * half;
        }
        self.height = self.height.max(distance + height);
    }

    /// Adds to r's backward terms `back` the paths that end in this set, in the lanes of `mask`.
    /// `multiplicities` holds μ(s) and `counts` holds σ(s, r):
    ///
    /// ```text
    /// betweenness += μ(s) · Σ μ(v) / σ(s, r)        stress += μ(s) · Σ μ(v) · σ(r, v)
    /// ```
    ///
    /// Returns the dependency from the paths to one target with μ(v) = σ(r, v) = 1, over all lanes.
    #[inline(always)]
    pub fn add_own_terms(
        &self,
        isa: impl Isa,
        mask: u32,
        multiplicities: &Row<K>,
        counts: &Row<K>,
        back: &mut BackwardTerms<K>,
    ) -> [f64; 2] {
        let (multiplicity, paths) =
            (Vec512::of_f64(self.multiplicity.into()), Vec512::of_f64(self.paths));
        let mut arc_dependencies = [Vec512::ZERO; 2];
        for k in 0..K {
            let sources = isa.keep64(mask >> (8 * k), multiplicities[k]);
            let shares =
                isa.keep64(mask >> (8 * k), isa.div(isa.mul(sources, multiplicity), counts[k]));
            back[0][k] = isa.add(back[0][k], shares);
            back[1][k] = isa.add(back[1][k], isa.mul(sources, paths));
            arc_dependencies = [
                isa.add(arc_dependencies[0], sources),
                isa.add(arc_dependencies[1], isa.mul(sources, counts[k])),
            ];
        }
        isa.sums(arc_dependencies[0], arc_dependencies[1])
    }
}

/// The sums of [`SubtreeSums`] per lane, measured from the lane's source.
pub struct LaneTotals {
    multiplicity: Row<K>,
    paths: Row<K>,
    sum: Halves<Row<K>>,
    height: Row<K>,
    /// The multiplicity and the two halves of the sum that all lanes have in common. Trees that
    /// every lane reaches add to these once, in scalars.
    shared: [u64; 3],
    /// See [`crate::analysis::centrality::reduced_graph::ReducedGraph::shift`].
    shift: u32,
}

impl LaneTotals {
    #[inline(always)]
    pub fn new(shift: u32) -> Self {
        let none = [Vec512::ZERO; K];
        Self {
            multiplicity: none,
            paths: none,
            sum: [none; 2],
            height: none,
            shared: [0; 3],
            shift,
        }
    }

    /// Adds `tree` to the lanes of `mask`. `distances` and `counts` are those of its explicit
    /// vertex.
    #[inline(always)]
    pub fn add<T: Lane, const N: usize>(
        &mut self,
        isa: impl Isa,
        mask: u32,
        distances: &LaneDistances<T, N>,
        counts: &Row<K>,
        tree: &SubtreeSums,
    ) {
        let multiplicity = u64::from(tree.multiplicity);
        if mask == u32::MAX {
            let [multiplicities, low, high] = self.shared;
            self.shared = [multiplicities + multiplicity, low + tree.sum[0], high + tree.sum[1]];
        }
        for (k, &counts) in counts.iter().enumerate() {
            let lengths = distances.wide(isa, k).0.map(|distance| distance >> self.shift);
            let mut paths = isa.mul(counts, Vec512::of_f64(tree.paths));
            let weighted =
                |half: usize| Vec512(lengths.map(|length| halves(length)[half] * multiplicity));
            let mut sum = [weighted(0), weighted(1)];
            let mut height = isa.add64(Vec512(lengths), tree.height.splat());
            if mask != u32::MAX {
                let mask = mask >> (8 * k);
                self.multiplicity[k] =
                    isa.add64(self.multiplicity[k], isa.keep64(mask, multiplicity.splat()));
                for (sum, own) in sum.iter_mut().zip(tree.sum) {
                    *sum = isa.keep64(mask, isa.add64(*sum, own.splat()));
                }
                (paths, height) = (isa.keep64(mask, paths), isa.keep64(mask, height));
            }
            self.paths[k] = isa.add(self.paths[k], paths);
            for (total, sum) in self.sum.iter_mut().zip(sum) {
                total[k] = isa.add64(total[k], sum);
            }
            self.height[k] = isa.max64(self.height[k], height);
        }
    }

    /// The distance statistics of the source in `lane`, and the number of shortest paths from it.
    pub fn of(&self, lane: usize) -> (DistanceStats, f64) {
        let rows = [&self.multiplicity, &self.sum[0], &self.sum[1], &self.height, &self.paths];
        let [multiplicity, low, high, greatest, paths] = rows.map(|row| lane_f64::lane(row, lane));
        let pairs = multiplicity + self.shared[0];
        let sum = u128::from(low + self.shared[1]) + (u128::from(high + self.shared[2]) << 32);
        (DistanceStats { pairs, sum, greatest, harmonic: 0.0 }, f64::from_bits(paths))
    }
}
