//! Maps: OpenStreetMap extracts, layers of lines, points, and what is written of them.

mod layers;
mod osm;
mod output;
mod points;
mod public;
mod town;

use std::collections::HashMap;

use farness_tests::{Farness, Folder, farness};

/// The command `words`, to be run in `folder` on the CPU.
fn run(folder: &Folder, words: &str) -> Farness {
    farness(words).args(["--device", "cpu"]).within(folder)
}

/// The distance that `farness distances` gives with these `words`; infinite if no path leads there.
#[track_caller]
fn distance(folder: &Folder, words: &str) -> f64 {
    run(folder, &format!("distances {words}")).json()["distance"].as_f64().unwrap_or(f64::INFINITY)
}

/// The rows of a table with a header, whose cells have no `separator` in them.
fn rows(text: &str, separator: char) -> Vec<HashMap<String, String>> {
    let mut lines = text.lines().map(|line| line.split(separator).map(String::from));
    let header = lines.next().unwrap();
    lines.map(|cells| header.clone().zip(cells).collect()).collect()
}

/// Asserts that `found` lies within `tolerance` of `expected`.
#[track_caller]
fn assert_near(found: f64, expected: f64, tolerance: f64) {
    assert!((found - expected).abs() <= tolerance, "{found} is not {expected}");
}
