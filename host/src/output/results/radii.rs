//! The names of results that come once per radius.

/// What follows the name of a column or a key: `_800`, if that radius is one of `several`.
pub fn suffix(radius: Option<f64>, several: bool) -> String {
    match radius {
        Some(radius) if several => format!("_{}", radius.abs()),
        _ => String::new(),
    }
}

/// The radii, for a person.
pub fn listed(radii: &[f64]) -> String {
    radii.iter().map(f64::to_string).collect::<Vec<_>>().join(", ")
}
