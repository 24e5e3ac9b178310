//! How much an opportunity counts at a distance.

use std::fmt;
use std::str::FromStr;

use serde::Serialize;

use crate::graph::Scale;
use crate::util::simd::Lane;
use crate::{Error, Result};

/// The Taylor series of exp, as far as `f64` needs it between -1 and 1.
const EXP_SERIES: [f64; 19] = {
    let (mut series, mut k) = ([1.0; 19], 1);
    while k < series.len() {
        series[k] = series[k - 1] / k as f64;
        k += 1;
    }
    series
};

/// The terms of that series that a device needs for its 31 bits.
const DEVICE_TERMS: usize = 13;

/// The factor of an opportunity at a distance d within the radius R.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub enum Decay {
    /// 1.
    #[default]
    None,
    /// 1 − d/R.
    Linear,
    /// exp(−d/R).
    Exponential,
}

impl fmt::Display for Decay {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::None => "none",
            Self::Linear => "linear",
            Self::Exponential => "exponential",
        })
    }
}

impl FromStr for Decay {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let found = [Self::None, Self::Linear, Self::Exponential]
            .into_iter()
            .find(|it| it.to_string() == text);
        found.ok_or_else(|| {
            Error::Usage(format!("{text:?} is no decay; use none, linear or exponential"))
        })
    }
}

/// A radius with its decay, in the units of a graph.
#[derive(Clone, Copy, Debug, Serialize)]
pub struct Impedance {
    /// The greatest distance that counts.
    pub limit: u64,
    /// The radius is `limit + rest`.
    rest: f64,
    decay: Decay,
}

impl Impedance {
    /// For a graph in which no distance of interest is above `longest`.
    pub fn new(radius: f64, decay: Decay, scale: Scale, longest: u64) -> Result<Self> {
        let limit = scale.radius(radius)?.min(longest);
        let rest = (radius - scale.of(limit).to_f64()).max(0.0) / scale.unit();
        // All that lies within a radius of 0 counts in full, and so does all within a boundless one.
        let decays = limit > 0 && rest < 1e20 * limit as f64;
        Ok(if decays {
            Self { limit, rest, decay }
        } else {
            Self { limit, rest: 0.0, decay: Decay::None }
        })
    }

    /// The factor at each of some `distances`, which is 0 beyond the radius. The compiler
    /// vectorizes the loops over them.
    #[inline(always)]
    pub fn factors<T: Lane, const N: usize>(&self, distances: &[T; N]) -> [f64; N] {
        let (limit, radius) = (T::clamped(self.limit), self.limit as f64 + self.rest);
        let mut factors = [1.0; N];
        match self.decay {
            Decay::None => {}
            Decay::Linear => {
                for (factor, &distance) in factors.iter_mut().zip(distances) {
                    let left = limit.into() - distance.min(limit).into();
                    *factor = (left as f64 + self.rest) / radius;
                }
            }
            Decay::Exponential if N == 1 => {
                factors[0] = (distances[0].into() as f64 / -radius).exp()
            }
            Decay::Exponential => {
                let mut powers = [0.0; N];
                for (power, &distance) in powers.iter_mut().zip(distances) {
                    *power = distance.min(limit).into() as f64 / -radius;
                }
                factors = [0.0; N];
                for &coefficient in EXP_SERIES.iter().rev() {
                    for (factor, power) in factors.iter_mut().zip(&powers) {
                        *factor = *factor * power + coefficient;
                    }
                }
            }
        }
        for (factor, &distance) in factors.iter_mut().zip(distances) {
            *factor = if distance <= limit { *factor } else { 0.0 };
        }
        factors
    }

    /// The factor as a polynomial in (limit − d) / limit, lowest power first. No coefficient is
    /// negative, so a device can sum it in its unsigned floats.
    pub fn polynomial(&self) -> Vec<f64> {
        let radius = self.limit as f64 + self.rest;
        let share = self.limit as f64 / radius;
        match self.decay {
            Decay::None => vec![1.0],
            Decay::Linear => vec![self.rest / radius, share],
            Decay::Exponential => {
                let term =
                    |(k, coefficient): (i32, &f64)| (-share).exp() * coefficient * share.powi(k);
                (0..).zip(&EXP_SERIES[..DEVICE_TERMS]).map(term).collect()
            }
        }
    }
}
