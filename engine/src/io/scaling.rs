//! Fixed-point scaling: from exact decimal lengths to integers that no path can overflow.

use rayon::prelude::*;

use super::ReadReport;
use super::decimal::Number;
use crate::Result;
use crate::graph::{MAX_DISTANCE, Scale};
use crate::util::memory;

/// The least number of weights that is worth a thread.
pub(super) const GRAIN: usize = 1 << 16;

/// One length per edge, each `mantissa × 10^exponent`.
pub(super) struct Decimals {
    pub mantissas: Vec<i64>,
    pub exponents: Vec<i16>,
    /// Whether any length has lost digits already.
    pub rounded: bool,
}

impl Decimals {
    /// Scales the lengths by the finest power of ten at which no path overflows.
    pub fn into_integers(
        mut self,
        n: usize,
        ends: &[[u32; 2]],
        reading: &mut ReadReport,
    ) -> Result<(Vec<i64>, Scale)> {
        // A loop is dropped, so it has no say in the scale.
        for (edge, _) in ends.iter().enumerate().filter(|(_, [u, v])| u == v) {
            (self.mantissas[edge], self.exponents[edge]) = (0, 0);
        }
        let exact = -i32::from(self.exponents.iter().copied().min().unwrap_or(0).min(0));
        let decimals = self.finest_that_fits(exact.min(Number::RANGE), n, ends)?;
        let changed = (self.mantissas.par_iter_mut().zip(&self.exponents).with_min_len(GRAIN))
            .map(|(mantissa, &exponent)| {
                let shift = i32::from(exponent) + decimals;
                let units = shifted(mantissa.unsigned_abs(), shift);
                let changed = shift < 0 && shifted(units, -shift) != mantissa.unsigned_abs();
                *mantissa = units as i64 * mantissa.signum();
                changed
            })
            .reduce(|| false, |a, b| a | b);
        if changed || self.rounded {
            reading.notes.push(format!(
                "weights were rounded to multiples of 1e{}, so that any path's length fits in 64 bits",
                -decimals
            ));
        }
        Ok((self.mantissas, Scale { decimals }))
    }

    /// The most decimals, up to `decimals`, at which no path is longer than [`MAX_DISTANCE`].
    fn finest_that_fits(&self, mut decimals: i32, n: usize, ends: &[[u32; 2]]) -> Result<i32> {
        let size = |edge: usize, decimals: i32| {
            shifted(self.mantissas[edge].unsigned_abs(), i32::from(self.exponents[edge]) + decimals)
        };
        let edges = || (0..ends.len()).into_par_iter().with_min_len(GRAIN);
        let heaviest = loop {
            let heaviest = edges().map(|edge| (size(edge, decimals), edge)).max().unwrap_or((0, 0));
            if heaviest.0 <= MAX_DISTANCE {
                break heaviest.0;
            }
            // Sizes saturate, so go by magnitudes first.
            let magnitude = |edge: usize| {
                let digits = self.mantissas[edge].unsigned_abs().checked_ilog10()?;
                Some(digits as i32 + i32::from(self.exponents[edge]))
            };
            decimals = (decimals - 1).min(18 - edges().filter_map(magnitude).max().unwrap_or(0));
        };
        let sizes = ends.iter().enumerate().map(|(edge, &ends)| (ends, size(edge, decimals)));
        let mut bound = path_bound(n, heaviest, sizes)?;
        // Coarser rounding may add up to one unit per edge.
        let mut slack = 0;
        while bound + slack > MAX_DISTANCE.into() {
            (bound, slack, decimals) = (bound / 10, n as u128, decimals - 1);
        }
        Ok(decimals)
    }
}

/// A bound on the weight of any path or forest, tight enough to tell whether it is within
/// [`MAX_DISTANCE`]. `heaviest` is the greatest of the `sizes`.
///
/// Root a tree anywhere, and each edge belongs to the vertex below it. So the bound is the sum of
/// each vertex's heaviest edge, leaving out one vertex. Direction and repeats do not change it,
/// which lets a converted graph keep its scale.
pub fn path_bound(
    n: usize,
    heaviest: u64,
    sizes: impl Iterator<Item = ([u32; 2], u64)>,
) -> Result<u128> {
    let rough = u128::from(heaviest) * n.saturating_sub(1) as u128;
    if rough <= MAX_DISTANCE.into() {
        return Ok(rough);
    }
    memory::require(8 * n as u64, "scaling the weights")?;
    let mut at_vertex = vec![0; n];
    for (ends, size) in sizes {
        ends.iter().for_each(|&v| at_vertex[v as usize] = size.max(at_vertex[v as usize]));
    }
    Ok(at_vertex.into_iter().map(u128::from).sum::<u128>() - u128::from(heaviest))
}

/// `size × 10^shift`, rounded half up. It saturates.
#[inline]
fn shifted(size: u64, shift: i32) -> u64 {
    const POWERS: [u64; 20] = {
        let (mut powers, mut k) = ([1; 20], 1);
        while k < 20 {
            powers[k] = powers[k - 1] * 10;
            k += 1;
        }
        powers
    };
    match POWERS.get(shift.unsigned_abs() as usize) {
        Some(&power) if shift >= 0 => size.saturating_mul(power),
        Some(&power) => (size + power / 2) / power,
        None if shift > 0 => size.saturating_mul(u64::MAX),
        None => 0,
    }
}
