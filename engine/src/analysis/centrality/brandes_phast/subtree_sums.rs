//! The vertices that a root stands for, and what they add to each lane.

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

/// Sums over some vertices, as seen from a root that all shortest paths to them pass.
#[derive(Clone, Copy, Default)]
pub struct SubtreeSums {
    /// Their number, and that of the paths to them.
    multiplicity: u32,
    paths: f64,
    /// The sum of their distances, and the greatest.
    sum: Halves<u64>,
    height: u64,
}

impl SubtreeSums {
    /// A root, with all that was folded into it.
    #[inline(always)]
    pub fn of(&DownVertex { multiplicity, height, .. }: &DownVertex) -> Self {
        Self { multiplicity, paths: multiplicity.into(), sum: [0; 2], height }
    }

    /// Adds another such vertex, to which `paths` of length `distance` lead.
    #[inline(always)]
    pub fn graft(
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

    /// Adds to `back` what ends in this tree, in the lanes of `mask`, whose sources have `multiplicities`
    /// and `counts` of paths to the root. Returns the flow that would end in a root of mass 1.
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

/// A [`SubtreeSums`] in each lane, as seen from its source.
pub struct LaneTotals {
    multiplicity: Row<K>,
    paths: Row<K>,
    sum: Halves<Row<K>>,
    height: Row<K>,
    /// What is left to add to the mass and the sum of every lane.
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

    /// Adds `tree` to the lanes of `mask`, whose `counts` of paths to its root have `distances`.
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
            let weighed =
                |half: usize| Vec512(lengths.map(|length| halves(length)[half] * multiplicity));
            let mut sum = [weighed(0), weighed(1)];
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

    /// What `lane` reaches, and by how many paths.
    pub fn of(&self, lane: usize) -> (DistanceStats, f64) {
        let rows = [&self.multiplicity, &self.sum[0], &self.sum[1], &self.height, &self.paths];
        let [multiplicity, low, high, greatest, paths] = rows.map(|row| lane_f64::lane(row, lane));
        let pairs = multiplicity + self.shared[0];
        let sum = u128::from(low + self.shared[1]) + (u128::from(high + self.shared[2]) << 32);
        (DistanceStats { pairs, sum, greatest, harmonic: 0.0 }, f64::from_bits(paths))
    }
}
