//! Wide floats as the host sees them: a mantissa, 0 or from 2^30 to below 2^31, and a signed power
//! of two.

/// The nearest `f64`; infinite where that is out of range.
pub fn to_f64([mantissa, exponent]: [u32; 2]) -> f64 {
    // In two steps, since the power alone may be out of range.
    let exponent = (exponent as i32).clamp(-2000, 2000);
    f64::from(mantissa) * 2f64.powi(exponent / 2) * 2f64.powi(exponent - exponent / 2)
}

/// The leading 31 bits of `number`, which is not negative. A subnormal one becomes 0.
pub fn from_f64(number: f64) -> [u32; 2] {
    let bits = number.to_bits();
    if number < f64::MIN_POSITIVE {
        [0; 2]
    } else {
        [(bits >> 22) as u32 & 0x3fff_ffff | 1 << 30, ((bits >> 52) as u32).wrapping_sub(1053)]
    }
}
