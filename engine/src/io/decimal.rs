//! Decimal numbers, read exactly.

/// `mantissa × 10^exponent`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct Number {
    /// After a decimal point it never ends in 0.
    pub mantissa: i64,
    pub exponent: i16,
    /// Whether the text had more digits than the mantissa holds.
    pub rounded: bool,
}

impl Number {
    /// The greatest power of ten that a number may reach, or a weight may be counted in.
    pub const RANGE: i32 = 300;

    pub const fn whole(mantissa: i64) -> Self {
        Self { mantissa, exponent: 0, rounded: false }
    }

    /// The length of an edge that is not there.
    pub const INFINITE: Self = Self { mantissa: 1, exponent: i16::MAX, rounded: false };

    /// The shortest decimal that prints as `value`; none for NaN or a value out of range.
    pub fn of_float(value: impl ryu::Float) -> Option<Self> {
        let mut digits = ryu::Buffer::new();
        let text = digits.format(value);
        Self::parse(text).or_else(|| Self::parse_unusual(text))
    }

    /// The nearest `f64`, to within a unit in its last place.
    pub fn to_float(self) -> f64 {
        let power = 10f64.powi(i32::from(self.exponent).abs());
        if self.exponent < 0 { self.mantissa as f64 / power } else { self.mantissa as f64 * power }
    }

    /// Reads infinity as programs print it, or a hexadecimal float.
    #[cold]
    pub fn parse_unusual(text: &str) -> Option<Self> {
        let unsigned = text.strip_prefix('+').unwrap_or(text);
        if ["inf", "infinity", "∞", "1.#inf"].iter().any(|it| it.eq_ignore_ascii_case(unsigned)) {
            return Some(Self::INFINITE);
        }
        Self::of_float(hexadecimal_float(text).filter(|value| value.is_finite())?)
    }

    /// Reads `12`, `-.5`, `1e3` or Fortran's `1.5D-3`.
    pub fn parse(text: &str) -> Option<Self> {
        Self::parse_start(text.as_bytes()).filter(|&(_, len)| len == text.len()).map(|it| it.0)
    }

    /// Reads the number that `bytes` start with, and its length.
    #[inline]
    pub fn parse_start(bytes: &[u8]) -> Option<(Self, usize)> {
        const LAST: i64 = i64::MAX / 10;
        let negative = bytes.first() == Some(&b'-');
        let start = usize::from(negative || bytes.first() == Some(&b'+'));
        let (mut at, mut mantissa, mut exponent, mut point) = (start, 0i64, 0i64, false);
        // The first digit that did not fit, and whether any such digit was not 0.
        let (mut lost, mut rounded) = (None, false);
        loop {
            match bytes.get(at) {
                Some(&byte @ b'0'..=b'9') => {
                    let digit = i64::from(byte - b'0');
                    if mantissa < LAST || (mantissa == LAST && digit < 7 && lost.is_none()) {
                        mantissa = mantissa * 10 + digit;
                        exponent -= i64::from(point);
                    } else {
                        lost = lost.or(Some(digit));
                        rounded |= digit != 0;
                        exponent += i64::from(!point);
                    }
                }
                Some(b'.') if !point => point = true,
                _ => break,
            }
            at += 1;
        }
        if at == start + usize::from(point) {
            return None;
        }
        mantissa += i64::from(lost >= Some(5));
        if let Some(b'e' | b'E' | b'd' | b'D') = bytes.get(at) {
            let sign = usize::from(matches!(bytes.get(at + 1), Some(b'+' | b'-')));
            let digits = bytes[at + 1 + sign..].iter().take_while(|b| b.is_ascii_digit()).count();
            let power = str::from_utf8(&bytes[at + 1..][..sign + digits]).ok()?;
            exponent += i64::from(power.parse::<i16>().ok()?);
            at += 1 + sign + digits;
        }
        if mantissa == 0 {
            return Some((Self::whole(0), at));
        }
        while exponent < 0 && mantissa % 10 == 0 {
            (mantissa, exponent) = (mantissa / 10, exponent + 1);
        }
        if exponent > 0 && exponent + i64::from(mantissa.ilog10()) > Self::RANGE.into() {
            return None;
        }
        let mantissa = if negative { -mantissa } else { mantissa };
        Some((Self { mantissa, exponent: exponent.try_into().ok()?, rounded }, at))
    }

    /// The value, if it is a whole number that fits.
    pub fn to_integer(self) -> Option<i64> {
        let power = 10i64.checked_pow(self.exponent.try_into().ok()?)?;
        self.mantissa.checked_mul(power).filter(|_| !self.rounded)
    }
}

/// A number as C's `%a` prints it: `0x1.cp+1` is (1 + 12/16) × 2¹.
pub(super) fn hexadecimal_float(text: &str) -> Option<f64> {
    let sign = if text.starts_with('-') { -1.0 } else { 1.0 };
    let text = text.strip_prefix(['-', '+']).unwrap_or(text);
    let digits = text.strip_prefix("0x").or_else(|| text.strip_prefix("0X"))?;
    let (digits, power) = digits.split_once(['p', 'P'])?;
    let (whole, fraction) = digits.split_once('.').unwrap_or((digits, ""));
    let mantissa = u128::from_str_radix(&[whole, fraction].concat(), 16).ok()?;
    let mantissa = mantissa as f64 / 16f64.powi(fraction.len().try_into().ok()?);
    Some(sign * mantissa * 2f64.powi(power.parse::<i16>().ok()?.into()))
}

/// A whole number in any spelling, such as `7`, `7.0` or `7e0`.
#[inline]
pub(super) fn integer(text: &str) -> Option<i64> {
    text.parse().ok().or_else(|| Number::parse(text)?.to_integer())
}

/// Whether `text` is 0, in any spelling.
#[inline]
pub(super) fn is_zero(text: &str) -> bool {
    text == "0" || Number::parse(text).is_some_and(|number| number.mantissa == 0)
}

/// Whether `text` is two numbers around a comma: a point of a grid, or a number with a decimal comma.
pub(super) fn is_grid_point(text: &str) -> bool {
    text.split_once(',').is_some_and(|(x, y)| Number::parse(x).and(Number::parse(y)).is_some())
}

/// The number that `bytes` start with, and its length, if it is written as it would be printed:
/// up to 18 digits, with no sign and no leading zero.
#[inline(always)]
pub(super) fn plain_start(bytes: &[u8]) -> Option<(i64, usize)> {
    const EACH: u64 = u64::MAX / 255;
    let (value, len) = match bytes.first_chunk().map(|word| u64::from_le_bytes(*word)) {
        // Eight bytes at once: find the first that is no digit, then add up pairs of neighbours.
        Some(word) if word & (0x10 * EACH) != 0x10 * EACH || word & (0xc0 * EACH) != 0 => {
            let digits = word ^ (0x30 * EACH);
            let others = (digits.wrapping_add(0x76 * EACH) | digits) & (0x80 * EACH);
            let len = others.trailing_zeros() / 8;
            let digits = digits.checked_shl(64 - 8 * len)?;
            let pairs = digits.wrapping_mul(10).wrapping_add(digits >> 8) & 0x00ff_00ff_00ff_00ff;
            let fours = pairs.wrapping_mul(100).wrapping_add(pairs >> 16) & 0x0000_ffff_0000_ffff;
            (i64::from(fours.wrapping_mul(10_000).wrapping_add(fours >> 32) as u32), len as usize)
        }
        _ => {
            let len = bytes.iter().take(19).take_while(|byte| byte.is_ascii_digit()).count();
            let digits = bytes.get(..len).filter(|_| (1..19).contains(&len))?;
            (digits.iter().fold(0, |value, byte| value * 10 + i64::from(byte - b'0')), len)
        }
    };
    (bytes[0] != b'0' || len == 1).then_some((value, len))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn numbers_are_exact() {
        let parts = |text| Number::parse(text).map(|n| (n.mantissa, n.exponent, n.rounded));
        assert_eq!(parts("-.250"), Some((-25, -2, false)));
        assert_eq!(parts("1.5D+3"), Some((15, 2, false)));
        assert_eq!(parts("0e-9"), Some((0, 0, false)));
        assert_eq!(parts("9223372036854775806"), Some((i64::MAX - 1, 0, false)));
        assert_eq!(parts("1.000000000000000000000000e+00"), Some((1, 0, false)));
        assert_eq!(parts("0.66666666666666666666666"), Some((6666666666666666667, -19, true)));
        assert_eq!(parts("92233720368547758091"), Some((922337203685477581, 2, true)));
        for text in ["", ".", "-", "1e", "1e+", "1.2.3", "nan", "inf", "1e301", "0x10", "1 "] {
            assert_eq!(parts(text), None, "{text}");
        }
    }

    #[test]
    fn plain_numbers_of_every_length_end_at_every_byte() {
        for len in 1..=18 {
            let digits = &"987654321012345678"[..len];
            for end in (0..=255u8).filter(|byte| !byte.is_ascii_digit()) {
                let bytes = [digits.as_bytes(), &[end], b"1 345678"].concat();
                assert_eq!(plain_start(&bytes), Some((digits.parse().unwrap(), len)));
            }
        }
        for text in ["", "07", "07 45678", "-1 345678", "1234567890123456789"] {
            assert_eq!(plain_start(text.as_bytes()), None, "{text}");
        }
    }
}
