//! Speeds in km/h, from OpenStreetMap's `maxspeed` and `highway` tags.

pub(super) const WALKING: f64 = 5.0;
pub(super) const CYCLING: f64 = 15.0;

/// The speed of a car on a class of road that has no usable limit. `docs/maps.md` lists them too.
pub(super) fn of_class(highway: &str) -> f64 {
    match highway {
        "motorway" => 100.0,
        "trunk" => 80.0,
        "motorway_link" | "primary" => 60.0,
        "trunk_link" | "secondary" => 50.0,
        "primary_link" | "secondary_link" | "tertiary" => 40.0,
        "living_street" => 10.0,
        _ => 30.0,
    }
}

/// The limit that a `maxspeed` tag gives. Several, for lanes or stretches, give their mean. Words
/// such as `none`, `signals` and `CH:urban` give none.
pub(super) fn of_limit(maxspeed: &str) -> Option<f64> {
    let one = |text: &str| {
        let text = text.trim();
        let digits = text.find(|c: char| !c.is_ascii_digit() && c != '.').unwrap_or(text.len());
        let factor = match text[digits..].trim() {
            "" | "km/h" | "kmh" | "kph" => 1.0,
            "mph" => 1.609_344,
            "knots" => 1.852,
            _ => return None,
        };
        Some(text[..digits].parse::<f64>().ok()? * factor).filter(|kmh| (1.0..=300.0).contains(kmh))
    };
    let limits: Vec<f64> = maxspeed.split(['|', ';']).filter_map(one).collect();
    (!limits.is_empty()).then(|| limits.iter().sum::<f64>() / limits.len() as f64)
}

#[cfg(test)]
mod tests {
    #[test]
    fn limits_are_read_as_mappers_write_them() {
        let tags =
            ["50", "25 mph", "70|100", "80; 50", "none", "signals", "CH:urban", "0", "70100"];
        let usable = [Some(50.0), Some(25.0 * 1.609_344), Some(85.0), Some(65.0)];
        assert_eq!(tags.map(super::of_limit)[..], [&usable[..], &[None; 5]].concat());
    }
}
