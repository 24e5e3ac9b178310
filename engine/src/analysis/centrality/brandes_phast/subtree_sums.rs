//! The vertices that a root stands for, and what they add to each lane.

use super::down_graph::Visit;
use super::lane_distances::{Distances, K};
use crate::analysis::centrality::lane_f64::{self, Back, Row};
use crate::paths::multi_source::Reach;
use crate::util::simd::{Isa, Lane, Line};

/// A sum of distances, as the sums of their low 32 bits and of the rest. Those cannot overflow.
type Halves<T> = [T; 2];

#[inline(always)]
fn halves(distance: u64) -> Halves<u64> {
    [distance & u64::from(u32::MAX), distance >> 32]
}

/// Sums over some vertices, as seen from a root that all shortest paths to them pass.
#[derive(Clone, Copy, Default)]
pub struct Tree {
    /// Their number, and that of the paths to them.
    mass: u32,
    paths: f64,
    /// The sum of their distances, and the greatest.
    sum: Halves<u64>,
    height: u64,
}

impl Tree {
    /// A root, with all that was folded into it.
    #[inline(always)]
    pub fn of(&Visit { mass, height, .. }: &Visit) -> Self {
        Self { mass, paths: mass.into(), sum: [0; 2], height }
    }

    /// Adds another such vertex, to which `paths` of length `distance` lead.
    #[inline(always)]
    pub fn graft(&mut self, &Visit { mass, height, .. }: &Visit, distance: u64, paths: f64) {
        self.mass += mass;
        self.paths += f64::from(mass) * paths;
        for (sum, half) in self.sum.iter_mut().zip(halves(distance)) {
            *sum += u64::from(mass) * half;
        }
        self.height = self.height.max(distance + height);
    }

    /// Adds to `back` what ends in this tree, in the lanes of `mask`, whose sources have `masses`
    /// and `counts` of paths to the root. Returns the flow that would end in a root of mass 1.
    #[inline(always)]
    pub fn seed(
        &self,
        isa: impl Isa,
        mask: u32,
        masses: &Row<K>,
        counts: &Row<K>,
        back: &mut Back<K>,
    ) -> [f64; 2] {
        let (mass, paths) = (Line::of_f64(self.mass.into()), Line::of_f64(self.paths));
        let mut flows = [Line::ZERO; 2];
        for k in 0..K {
            let sources = isa.keep64(mask >> (8 * k), masses[k]);
            let shares = isa.keep64(mask >> (8 * k), isa.div(isa.mul(sources, mass), counts[k]));
            back[0][k] = isa.add(back[0][k], shares);
            back[1][k] = isa.add(back[1][k], isa.mul(sources, paths));
            flows = [isa.add(flows[0], sources), isa.add(flows[1], isa.mul(sources, counts[k]))];
        }
        isa.sums(flows[0], flows[1])
    }
}

/// A [`Tree`] in each lane, as seen from its source.
pub struct Totals {
    mass: Row<K>,
    paths: Row<K>,
    sum: Halves<Row<K>>,
    height: Row<K>,
    /// What is left to add to the mass and the sum of every lane.
    shared: [u64; 3],
    /// See [`crate::analysis::centrality::reduced_graph::Core::shift`].
    shift: u32,
}

impl Totals {
    #[inline(always)]
    pub fn new(shift: u32) -> Self {
        let none = [Line::ZERO; K];
        Self { mass: none, paths: none, sum: [none; 2], height: none, shared: [0; 3], shift }
    }

    /// Adds `tree` to the lanes of `mask`, whose `counts` of paths to its root have `distances`.
    #[inline(always)]
    pub fn add<T: Lane, const N: usize>(
        &mut self,
        isa: impl Isa,
        mask: u32,
        distances: &Distances<T, N>,
        counts: &Row<K>,
        tree: &Tree,
    ) {
        let mass = u64::from(tree.mass);
        if mask == u32::MAX {
            let [masses, low, high] = self.shared;
            self.shared = [masses + mass, low + tree.sum[0], high + tree.sum[1]];
        }
        for (k, &counts) in counts.iter().enumerate() {
            let lengths = distances.wide(isa, k).0.map(|distance| distance >> self.shift);
            let mut paths = isa.mul(counts, Line::of_f64(tree.paths));
            let weighed = |half: usize| Line(lengths.map(|length| halves(length)[half] * mass));
            let mut sum = [weighed(0), weighed(1)];
            let mut height = isa.add64(Line(lengths), tree.height.splat());
            if mask != u32::MAX {
                let mask = mask >> (8 * k);
                self.mass[k] = isa.add64(self.mass[k], isa.keep64(mask, mass.splat()));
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
    pub fn of(&self, lane: usize) -> (Reach, f64) {
        let rows = [&self.mass, &self.sum[0], &self.sum[1], &self.height, &self.paths];
        let [mass, low, high, greatest, paths] = rows.map(|row| lane_f64::lane(row, lane));
        let pairs = mass + self.shared[0];
        let sum = u128::from(low + self.shared[1]) + (u128::from(high + self.shared[2]) << 32);
        (Reach { pairs, sum, greatest, harmonic: 0.0 }, f64::from_bits(paths))
    }
}
