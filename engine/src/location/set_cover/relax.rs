//! Lagrangian relaxation of set cover, for both branches of eight splits at once.
//!
//! This is the augmented Lagrangian method, with one sweep of coordinate descent over the primal
//! values x between updates of the multipliers u. With ρ the penalty weight,
//!
//! ```text
//! y(i)  = u(i) + ρ · (1 − Σ x(j) over the columns of row i)
//! x(j) += (Σ max(y(i), 0) over the rows of column j − 1) / (ρ · number of those rows)
//! u(i) += DAMPING · (y(i) − u(i))
//! ```
//!
//! and x and u are kept at or above 0. It needs only the matrix, starts well from a parent node's
//! solution, and treats all values alike. So sixteen variants of a problem share its passes, one
//! per SIMD lane, and strong branching costs about as much as one bound.

use std::array::from_fn;

use super::Cover;
use super::split::Side;
use crate::util::simd::{SimdLevel, dispatch};

const LANES: usize = 16;

/// The splits that one relaxation can evaluate.
pub const SPLITS: usize = LANES / 2;

/// ρ: the weight of the penalty on a row that is not covered exactly once.
const PENALTY: f32 = 0.3;

/// How far the multipliers move toward their next estimate after a sweep.
const DAMPING: f32 = 0.7;

#[derive(Clone, Copy)]
#[repr(align(64))]
struct Lanes([f32; LANES]);

impl Lanes {
    #[inline(always)]
    fn all(value: f32) -> Self {
        Self([value; LANES])
    }

    #[inline(always)]
    fn with(self, other: Self, op: impl Fn(f32, f32) -> f32) -> Self {
        let mut out = self;
        for lane in 0..LANES {
            out.0[lane] = op(self.0[lane], other.0[lane]);
        }
        out
    }
}

/// The greater of `value` and 0. Compilers keep this form, unlike a comparison, in vector lanes.
#[inline(always)]
fn positive(value: f32) -> f32 {
    f32::from_bits(value.to_bits().cast_signed().max(0).cast_unsigned())
}

/// The lane that solves one side of a split.
fn lane(split: usize, side: Side) -> usize {
    2 * split + usize::from(side == Side::Without)
}

/// The relaxation of a cover with one extra row per split. In the split's first lane that row must
/// be covered. In its second, the row's columns are fixed at 0.
pub struct Relaxation<'a> {
    cover: &'a Cover,
    splits: &'a [Vec<u32>],
    columns: super::Jagged,
    primal: Vec<Lanes>,
    /// The upper bound on each primal value.
    caps: Vec<Lanes>,
    duals: Vec<Lanes>,
    /// y(i): each row's multiplier plus the penalty on its shortfall.
    shifted_duals: Vec<Lanes>,
}

impl<'a> Relaxation<'a> {
    /// Starts from the solution that `cover` holds.
    pub fn new(cover: &'a Cover, splits: &'a [Vec<u32>]) -> Self {
        let mut rows = cover.rows.clone();
        let mut duals: Vec<_> = cover.duals.iter().map(|&dual| Lanes::all(dual)).collect();
        let mut demands = vec![Lanes::all(1.0); rows.len()];
        let mut caps = vec![Lanes::all(f32::MAX); cover.sites.len()];
        for (index, split) in splits.iter().enumerate() {
            rows.push(split.iter().copied());
            duals.push(Lanes::all(0.0));
            demands.push(Lanes(from_fn(|at| f32::from(at == lane(index, Side::With)))));
            split.iter().for_each(|&j| caps[j as usize].0[lane(index, Side::Without)] = 0.0);
        }
        let shifted_dual = |((row, demand), &dual): ((&[u32], Lanes), &Lanes)| {
            let supply: f32 = row.iter().map(|&j| cover.primal[j as usize]).sum();
            dual.with(demand, |dual, demand| dual + PENALTY * (demand - supply))
        };
        let shifted_duals = rows.iter().zip(demands).zip(&duals).map(shifted_dual).collect();
        let primal = cover.primal.iter().map(|&x| Lanes::all(x)).collect();
        Self {
            cover,
            splits,
            columns: rows.transposed(caps.len()),
            primal,
            caps,
            duals,
            shifted_duals,
        }
    }

    /// Makes `sweeps` passes over the matrix.
    pub fn improve(&mut self, simd: SimdLevel, sweeps: usize) {
        dispatch!(simd, _isa => for _ in 0..sweeps {
            self.sweep();
        });
    }

    #[inline(always)]
    fn sweep(&mut self) {
        // Coordinate descent on x, with y kept up to date.
        let shifted_duals = &mut self.shifted_duals[..];
        for j in 0..self.primal.len() {
            let (rows, x) = (&self.columns[j], self.primal[j]);
            let mut slope = Lanes::all(-1.0);
            for &i in rows {
                slope = slope.with(shifted_duals[i as usize], |slope, shifted_dual| {
                    slope + positive(shifted_dual)
                });
            }
            let step = 1.0 / (PENALTY * rows.len().max(1) as f32);
            let next = x.with(slope, |x, slope| positive(x + step * slope));
            let next = next.with(self.caps[j], |next, cap| if next < cap { next } else { cap });
            let change = next.with(x, |next, x| PENALTY * (next - x));
            if change.0.iter().fold(0, |bits, change| bits | change.to_bits()) != 0 {
                self.primal[j] = next;
                for &i in rows {
                    shifted_duals[i as usize] = shifted_duals[i as usize]
                        .with(change, |shifted_dual, less| shifted_dual - less);
                }
            }
        }
        // Update the multipliers.
        for (dual, shifted_dual) in self.duals.iter_mut().zip(shifted_duals) {
            let next = dual.with(*shifted_dual, |dual, shifted_dual| {
                positive(dual + DAMPING * (shifted_dual - dual))
            });
            *shifted_dual =
                shifted_dual.with(next.with(*dual, |next, dual| next - dual), |a, b| a + b);
            *dual = next;
        }
    }

    /// For each split, an estimate of the optimum on each side: the Lagrangian's current value.
    pub fn estimates(&self) -> Vec<[f32; 2]> {
        let mut value = Lanes::all(0.0);
        for &x in &self.primal {
            value = value.with(x, |value, x| value + x);
        }
        for (&dual, &shifted_dual) in self.duals.iter().zip(&self.shifted_duals) {
            let term = dual
                .with(shifted_dual, |dual, shifted_dual| dual * (shifted_dual - dual) / PENALTY);
            value = value.with(term, |value, term| value + term);
        }
        value.0.as_chunks().0[..self.splits.len()].to_vec()
    }

    /// The cover with one lane's solution, but without that lane's restrictions.
    pub fn solution(&self, split: usize, side: Side) -> Cover {
        let pick = |all: &[Lanes]| all.iter().map(|lanes| lanes.0[lane(split, side)]).collect();
        let duals = pick(&self.duals[..self.cover.rows.len()]);
        Cover { primal: pick(&self.primal), duals, ..self.cover.clone() }
    }

    /// The cover on one side of a split.
    pub fn child(&self, split: usize, side: Side) -> Cover {
        let (mut child, columns) = (self.solution(split, side), &self.splits[split]);
        if side == Side::Without {
            return child.without(|j| columns.binary_search(j).is_ok());
        }
        child.require(columns, self.duals[self.cover.rows.len() + split].0[lane(split, side)]);
        child
    }
}
