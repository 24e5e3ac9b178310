//! Floats that cannot overflow, for path counts, rounded exactly as in the WGSL kernels.

use core::ops::{Add, Div, Mul};

/// A mantissa, 0 or from 2^30 to below 2^31, and a power of two.
#[derive(Clone, Copy)]
#[repr(C, align(8))]
pub struct WideFloat(u32, i32);

impl WideFloat {
    pub const ZERO: Self = Self(0, 0);

    /// For a whole number from 1 to below 2^31.
    pub fn whole(number: u32) -> Self {
        let shift = number.leading_zeros() - 1;
        Self(number << shift, -(shift as i32))
    }

    /// The leading 31 bits of any number.
    pub fn of_u64(number: u64) -> Self {
        if number == 0 {
            Self::ZERO
        } else if number >> 31 == 0 {
            Self::whole(number as u32)
        } else {
            let excess = 33 - ((number >> 32) as u32).leading_zeros();
            Self((number >> excess) as u32, excess as i32)
        }
    }

    /// For 0, or a normal number above it.
    pub fn of_f64(number: f64) -> Self {
        let bits = number.to_bits();
        let mantissa = (bits >> 22) as u32 & 0x3fff_ffff | 1 << 30;
        if bits == 0 {
            Self::ZERO
        } else {
            Self(mantissa, (bits >> 52) as i32 - 1053)
        }
    }

    pub fn from_words([mantissa, exponent]: [u32; 2]) -> Self {
        Self(mantissa, exponent as i32)
    }

    pub fn words(self) -> [u32; 2] {
        [self.0, self.1 as u32]
    }

    pub fn is_zero(self) -> bool {
        self.0 == 0
    }
}

impl Add for WideFloat {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        let is_high = other.0 == 0 || (self.0 != 0 && self.1 >= other.1);
        let (high, low) = if is_high { (self, other) } else { (other, self) };
        let gap = (high.1 - low.1) as u32;
        if low.0 == 0 || gap >= 32 {
            return high;
        }
        let sum = high.0 + ((low.0 + (1 << gap >> 1)) >> gap);
        if sum >> 31 == 0 {
            Self(sum, high.1)
        } else {
            Self((sum + 1) >> 1, high.1 + 1)
        }
    }
}

impl Mul for WideFloat {
    type Output = Self;

    fn mul(self, other: Self) -> Self {
        let top = ((u64::from(self.0) * u64::from(other.0)) >> 30) as u32;
        let carry = top >> 31;
        Self(top >> carry, self.1 + other.1 + 30 + carry as i32)
    }
}

impl Div for WideFloat {
    type Output = Self;

    /// For an `other` above 0.
    fn div(self, other: Self) -> Self {
        let shift = 30 + i32::from(self.0 < other.0);
        let quotient = (u64::from(self.0) << shift) / u64::from(other.0.max(1));
        Self(quotient as u32, self.1 - other.1 - shift)
    }
}
