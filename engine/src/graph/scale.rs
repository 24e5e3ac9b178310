//! Exact decimal weights: integers, and the power of ten that they count.

use std::cmp::Ordering;
use std::fmt;
use std::hash::{Hash, Hasher};

use serde::{Deserialize, Serialize};

use super::MAX_DISTANCE;
use crate::{Error, Result};

/// One unit of weight stands for `10^-decimals`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Scale {
    /// The digits after the decimal point. Negative where a unit is ten or more.
    pub decimals: i32,
}

impl Scale {
    /// Weights are whole numbers.
    pub const WHOLE: Self = Self { decimals: 0 };

    /// What a count of `units` stands for.
    pub fn of(self, units: impl Into<i128>) -> Decimal {
        Decimal { units: units.into(), decimals: self.decimals }
    }

    /// What one unit stands for, to the nearest `f64`.
    pub fn unit(self) -> f64 {
        self.of(1).to_f64()
    }

    /// The most units that lie within `radius`, which is taken as the shortest decimal that prints
    /// as it. An infinite one takes in every path.
    pub fn radius(self, radius: f64) -> Result<u64> {
        if radius.is_nan() || radius < 0.0 {
            return Err(Error::Usage(format!("{radius} is no distance; give --radius 0 or more")));
        }
        let text = format!("{:e}", radius.abs());
        let Some((digits, exponent)) = text.split_once('e') else { return Ok(MAX_DISTANCE) };
        let (whole, fraction) = digits.split_once('.').unwrap_or((digits, ""));
        let mantissa: u64 = [whole, fraction].concat().parse().expect("at most 17 digits");
        let exponent: i32 = exponent.parse().expect("a whole number");
        let shift = exponent - fraction.len() as i32 + self.decimals;
        let power = 10u64.saturating_pow(shift.unsigned_abs());
        let units = if shift < 0 { mantissa / power } else { mantissa.saturating_mul(power) };
        Ok(units.min(MAX_DISTANCE))
    }

    /// The nearest `f64` to a distance of so many `units`; infinite for `u64::MAX`, which is no path.
    #[inline]
    pub fn distance_to_f64(self, units: u64) -> f64 {
        if units == u64::MAX { f64::INFINITY } else { self.of(units).to_f64() }
    }
}

/// An exact decimal number, compared by value. It prints with all its digits and no trailing zeros;
/// given a precision, it rounds halves away from zero.
#[derive(Clone, Copy, Debug, Default)]
pub struct Decimal {
    units: i128,
    decimals: i32,
}

impl Decimal {
    /// The number is `units() / 10^decimals()`.
    pub fn units(self) -> i128 {
        self.units
    }

    /// The number is `units() / 10^decimals()`.
    pub fn decimals(self) -> i32 {
        self.decimals
    }

    /// The nearest `f64`.
    #[inline]
    pub fn to_f64(self) -> f64 {
        let magnitude = u64::try_from(self.units.unsigned_abs()).ok();
        match magnitude.and_then(|units| nearest_f64(units, self.decimals)) {
            Some(value) if self.units < 0 => -value,
            Some(value) => value,
            None => self.parsed(),
        }
    }

    #[cold]
    fn parsed(self) -> f64 {
        format!("{}e{}", self.units, -self.decimals).parse().expect("a well-formed number")
    }

    /// The same number with `more` decimals, unless its units would not fit.
    fn finer(self, more: u32) -> Option<i128> {
        if self.units == 0 { Some(0) } else { self.units.checked_mul(10i128.checked_pow(more)?) }
    }

    fn rounded(self, decimals: i32) -> Self {
        let Ok(fewer @ 1..) = u32::try_from(self.decimals.saturating_sub(decimals)) else {
            return self;
        };
        let units = 10i128.checked_pow(fewer).map_or(0, |unit| {
            self.units / unit
                + self.units.signum() * i128::from((self.units % unit).abs() >= unit / 2)
        });
        Self { units, decimals }
    }
}

/// For each k, 10^-k as a mantissa with its top bit set, rounded down, and the power of two by
/// which it is too large. 5^54 is the last power that leaves a `u128` room for long division.
const RECIPROCALS: [(u64, u32); 55] = {
    let (mut table, mut k) = ([(0, 0); 55], 0);
    while k < table.len() {
        let divisor = 5u128.pow(k as u32);
        let (mut quotient, mut remainder, mut shift) = (1 / divisor, 1 % divisor, 0);
        while quotient < 1 << 63 {
            (quotient, remainder, shift) =
                (2 * quotient + 2 * remainder / divisor, 2 * remainder % divisor, shift + 1);
        }
        table[k] = (quotient as u64, shift + k as u32);
        k += 1;
    }
    table
};

/// `units / 10^decimals`, correctly rounded, by one multiplication (after Eisel and Lemire). It
/// gives up where the product is too near the middle between two floats to tell.
#[inline]
fn nearest_f64(units: u64, decimals: i32) -> Option<f64> {
    if units == 0 || decimals == 0 {
        return Some(units as f64);
    }
    let &(reciprocal, shift) = RECIPROCALS.get(usize::try_from(decimals).ok()?)?;
    let zeros = units.leading_zeros();
    // The true product lies between `top` and `top + 2`.
    let top = ((u128::from(units << zeros) * u128::from(reciprocal)) >> 66) as i64;
    let power = f64::from_bits(u64::from(1023 + 66 - shift - zeros) << 52);
    (top as f64 == (top + 2) as f64).then_some(top as f64 * power)
}

impl Ord for Decimal {
    fn cmp(&self, other: &Self) -> Ordering {
        if self.decimals > other.decimals {
            return other.cmp(self).reverse();
        }
        match self.finer(self.decimals.abs_diff(other.decimals)) {
            Some(units) => units.cmp(&other.units),
            None => self.units.cmp(&0),
        }
    }
}

impl PartialOrd for Decimal {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl PartialEq for Decimal {
    fn eq(&self, other: &Self) -> bool {
        self.cmp(other).is_eq()
    }
}

impl Eq for Decimal {}

impl Hash for Decimal {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.to_f64().to_bits().hash(state);
    }
}

impl fmt::Display for Decimal {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { units, decimals } =
            f.precision().map_or(*self, |places| self.rounded(places as i32));
        let (places, zeros) =
            (decimals.max(0) as usize, if units == 0 { 0 } else { (-decimals).max(0) as usize });
        let digits = format!("{:01$}", units.unsigned_abs(), places + 1) + &"0".repeat(zeros);
        let (whole, fraction) = digits.split_at(digits.len() - places);
        let fraction =
            format!("{:0<1$}", fraction.trim_end_matches('0'), f.precision().unwrap_or(0));
        f.pad_integral(
            units >= 0,
            "",
            &[whole, if fraction.is_empty() { "" } else { "." }, &fraction].concat(),
        )
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn decimals_round_and_pad_as_numbers_do() {
        let (a, b) = (Scale { decimals: 3 }.of(123_456), Scale { decimals: 2 }.of(-995));
        assert_eq!(
            format!("{a:.2}|{a:9}|{a:.5}|{b:.1}|{b:07}|{b:.0}"),
            "123.46|  123.456|123.45600|-10.0|-009.95|-10"
        );
    }

    #[test]
    fn decimals_compare_by_value() {
        let of = |units: i128, decimals| Scale { decimals }.of(units);
        assert!(
            [of(-1, -60), of(-15, 1), of(0, -60), of(1, 60), of(2, 0), of(1, -60)]
                .is_sorted_by(|a, b| a < b)
        );
        assert_eq!(
            std::collections::HashSet::from([of(1, 0), of(1000, 3), of(0, 2), of(0, 0)]).len(),
            2
        );
    }

    #[test]
    fn every_decimal_becomes_its_nearest_float() {
        let mut random = crate::util::random::Random::new(1, 0);
        for round in 0..200_000 {
            let bits = (random.index(1 << 32) as u64) << 32 | random.index(1 << 32) as u64;
            let number = Scale { decimals: round % 60 - 2 }.of(bits >> random.index(64));
            assert_eq!(number.to_f64(), number.parsed(), "{number}");
        }
    }

    #[test]
    fn a_radius_is_the_decimal_that_it_prints_as() {
        for (radius, decimals, units) in [
            (0.3, 1, 3),
            (0.3, 18, 3 * 10u64.pow(17)),
            (0.29, 2, 29),
            (2.99, 0, 2),
            (1999.0, -3, 1),
            (-0.0, 40, 0),
            (1e-300, 3, 0),
            (1e300, 0, MAX_DISTANCE),
            (f64::INFINITY, 2, MAX_DISTANCE),
        ] {
            assert_eq!(Scale { decimals }.radius(radius).unwrap(), units, "{radius}");
        }
        assert!(Scale::WHOLE.radius(f64::NAN).is_err() && Scale::WHOLE.radius(-1.0).is_err());
    }

    #[test]
    fn decimals_print_exactly() {
        let cases = [
            (2, 9, "0.000000002"),
            (-1250, 3, "-1.25"),
            (3000, 3, "3"),
            (12, -3, "12000"),
            (0, -3, "0"),
        ];
        for (units, decimals, text) in cases {
            let number = Scale { decimals }.of(units);
            assert_eq!(
                (number.to_string().as_str(), number.to_f64()),
                (text, text.parse().unwrap())
            );
        }
    }
}
