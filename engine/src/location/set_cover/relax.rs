//! The linear relaxation of a cover, on both sides of eight splits at once.
//!
//! The method is the augmented Lagrangian with one sweep of coordinate descent between updates of
//! the prices. It needs only the matrix, starts well from a parent's solution, and has no branch
//! that depends on a value. So sixteen variants of a problem share its passes, one in each SIMD
//! lane, and strong branching costs about as much as one bound.

use std::array::from_fn;

use super::Cover;
use super::split::Side;
use crate::util::simd::{SimdLevel, dispatch};

const LANES: usize = 16;

/// The splits that one relaxation can weigh.
pub const SPLITS: usize = LANES / 2;

/// The weight of the penalty on a row that is not covered exactly.
const PENALTY: f32 = 0.3;

/// How far prices move toward their next estimate after a sweep.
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

fn lane(split: usize, side: Side) -> usize {
    2 * split + usize::from(side == Side::Without)
}

/// A cover with a row for each split, which binds in one lane, and whose columns are shut in the next.
pub struct Relaxation<'a> {
    cover: &'a Cover,
    splits: &'a [Vec<u32>],
    columns: super::Jagged,
    primal: Vec<Lanes>,
    /// The most that each share may be.
    caps: Vec<Lanes>,
    duals: Vec<Lanes>,
    /// Each row's price plus the penalty on its shortfall: where positive, its next price.
    urges: Vec<Lanes>,
}

impl<'a> Relaxation<'a> {
    /// Starts from the guess that `cover` holds.
    pub fn new(cover: &'a Cover, splits: &'a [Vec<u32>]) -> Self {
        let mut rows = cover.rows.clone();
        let mut duals: Vec<_> = cover.duals.iter().map(|&price| Lanes::all(price)).collect();
        let mut demands = vec![Lanes::all(1.0); rows.len()];
        let mut caps = vec![Lanes::all(f32::MAX); cover.sites.len()];
        for (index, split) in splits.iter().enumerate() {
            rows.push(split.iter().copied());
            duals.push(Lanes::all(0.0));
            demands.push(Lanes(from_fn(|at| f32::from(at == lane(index, Side::With)))));
            split.iter().for_each(|&j| caps[j as usize].0[lane(index, Side::Without)] = 0.0);
        }
        let urge = |((row, demand), &price): ((&[u32], Lanes), &Lanes)| {
            let supply: f32 = row.iter().map(|&j| cover.primal[j as usize]).sum();
            price.with(demand, |price, demand| price + PENALTY * (demand - supply))
        };
        let urges = rows.iter().zip(demands).zip(&duals).map(urge).collect();
        let primal = cover.primal.iter().map(|&share| Lanes::all(share)).collect();
        Self { cover, splits, columns: rows.transposed(caps.len()), primal, caps, duals, urges }
    }

    /// Makes `sweeps` passes over the matrix.
    pub fn improve(&mut self, simd: SimdLevel, sweeps: usize) {
        dispatch!(simd, _isa => for _ in 0..sweeps {
            self.sweep();
        });
    }

    #[inline(always)]
    fn sweep(&mut self) {
        let urges = &mut self.urges[..];
        for j in 0..self.primal.len() {
            let (rows, share) = (&self.columns[j], self.primal[j]);
            let mut gain = Lanes::all(-1.0);
            for &i in rows {
                gain = gain.with(urges[i as usize], |gain, urge| gain + positive(urge));
            }
            let step = 1.0 / (PENALTY * rows.len().max(1) as f32);
            let next = share.with(gain, |share, gain| positive(share + step * gain));
            let next = next.with(self.caps[j], |next, cap| if next < cap { next } else { cap });
            let relief = next.with(share, |next, share| PENALTY * (next - share));
            if relief.0.iter().fold(0, |bits, relief| bits | relief.to_bits()) != 0 {
                self.primal[j] = next;
                for &i in rows {
                    urges[i as usize] = urges[i as usize].with(relief, |urge, less| urge - less);
                }
            }
        }
        for (price, urge) in self.duals.iter_mut().zip(urges) {
            let next = price.with(*urge, |price, urge| positive(price + DAMPING * (urge - price)));
            *urge = urge.with(next.with(*price, |next, price| next - price), |a, b| a + b);
            *price = next;
        }
    }

    /// For each split, an estimate of the optimum on each side: the Lagrangian's current value.
    pub fn estimates(&self) -> Vec<[f32; 2]> {
        let mut value = Lanes::all(0.0);
        for &share in &self.primal {
            value = value.with(share, |value, share| value + share);
        }
        for (&price, &urge) in self.duals.iter().zip(&self.urges) {
            let term = price.with(urge, |price, urge| price * (urge - price) / PENALTY);
            value = value.with(term, |value, term| value + term);
        }
        value.0.as_chunks().0[..self.splits.len()].to_vec()
    }

    /// The cover with the guess of one lane, and none of that lane's restrictions.
    pub fn guess(&self, split: usize, side: Side) -> Cover {
        let pick = |all: &[Lanes]| all.iter().map(|lanes| lanes.0[lane(split, side)]).collect();
        let duals = pick(&self.duals[..self.cover.rows.len()]);
        Cover { primal: pick(&self.primal), duals, ..self.cover.clone() }
    }

    /// The cover on one side of a split.
    pub fn child(&self, split: usize, side: Side) -> Cover {
        let (mut child, columns) = (self.guess(split, side), &self.splits[split]);
        if side == Side::Without {
            return child.without(|j| columns.binary_search(j).is_ok());
        }
        child.require(columns, self.duals[self.cover.rows.len() + split].0[lane(split, side)]);
        child
    }
}
