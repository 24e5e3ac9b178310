//! A float with a 64-bit exponent, for path counts. Those overflow `f64` on a grid of 520 by 520.

use std::ops::{Add, Div, Mul};

/// Counts up to this are safe in `f64`: their sums and reciprocals still are.
pub const SAFE: f64 = 1e250;

/// A number that is not negative.
pub trait Count:
    Copy + From<f64> + Into<f64> + Add<Output = Self> + Mul<Output = Self> + Div<Output = Self>
{
}

impl Count for f64 {}
impl Count for WideFloat {}

/// An `f64` times a power of two of its own.
#[derive(Clone, Copy, Debug)]
pub struct WideFloat(f64, i64);

/// `value` times 2 to the power `exponent`, to infinity or zero where that is out of range.
pub fn scaled(value: f64, exponent: i64) -> f64 {
    let power = |exponent: i64| f64::from_bits(((1023 + exponent) as u64) << 52);
    let exponent = exponent.clamp(-2000, 2000);
    value * power(exponent / 2) * power(exponent - exponent / 2)
}

impl WideFloat {
    /// Moves the magnitude of `value` into the exponent.
    fn new(value: f64, exponent: i64) -> Self {
        let own = (value.to_bits() >> 52) as i64 - 1023;
        if value == 0.0 {
            Self(0.0, i64::MIN / 4)
        } else {
            Self(scaled(value, -own), exponent + own)
        }
    }
}

impl From<f64> for WideFloat {
    fn from(value: f64) -> Self {
        Self::new(value, 0)
    }
}

impl From<WideFloat> for f64 {
    fn from(WideFloat(value, exponent): WideFloat) -> Self {
        scaled(value, exponent)
    }
}

impl Add for WideFloat {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        let top = self.1.max(other.1);
        Self::new(scaled(self.0, self.1 - top) + scaled(other.0, other.1 - top), top)
    }
}

impl Mul for WideFloat {
    type Output = Self;

    fn mul(self, other: Self) -> Self {
        Self::new(self.0 * other.0, self.1.saturating_add(other.1))
    }
}

impl Div for WideFloat {
    type Output = Self;

    fn div(self, other: Self) -> Self {
        Self::new(self.0 / other.0, self.1.saturating_sub(other.1))
    }
}
