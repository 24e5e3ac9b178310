//! Centrality over some pairs, and access: the jobs that search within a radius.

mod access;
mod centrality;
mod command;

use farness::{Algorithm, Engine};
use farness_tests::cases::{shapes, weighted_shapes};
use farness_tests::{Case, devices, engine};

/// A way to run a job, and the relative error that it may have.
struct Method {
    name: String,
    engine: Engine,
    algorithm: Algorithm,
    tolerance: f64,
}

/// Both methods of the CPU, and with `gpus` every kind of device.
fn methods(gpus: bool) -> Vec<Method> {
    let on_gpus = devices(if gpus { &["wgpu", "cuda"] } else { &[] });
    let on_cpu = [("cpu", Algorithm::Dijkstra, 1e-9), ("cpu", Algorithm::Mslc, 1e-9)];
    let all = on_cpu.into_iter().chain(on_gpus.into_iter().map(|it| (it, Algorithm::Auto, 1e-6)));
    let method = |(device, algorithm, tolerance)| Method {
        name: format!("{algorithm} on {device}"),
        engine: engine(device),
        algorithm,
        tolerance,
    };
    all.map(method).collect()
}

/// The named shapes that the oracle scores quickly.
fn small_shapes() -> Vec<Case> {
    shapes().into_iter().chain(weighted_shapes()).filter(|case| case.n <= 40).collect()
}

/// The lengths of random graphs: none, with ties, with zeros, past 32 bits, and with no bits to spare.
const LENGTHS: [&[i64]; 5] =
    [&[], &[1, 2, 3], &[0, 0, 1, 2], &[4_000_000_000, 8_000_000_000], &[0, 1 << 58]];

/// Radii, out of order, that are one to three times the longest edge, so that some pairs lie on them.
fn radii(case: &Case) -> Vec<f64> {
    let longest = case.edges.iter().map(|edge| edge.2).max().unwrap_or(1).max(1) as f64;
    // A power of two this large does not print with all its digits, so keep clear of the rim.
    let unit = if longest > 1e15 { 1.1 * longest } else { longest };
    vec![2.0 * unit, 0.0, 3.0 * unit, unit]
}

/// Every `step`th vertex from the last down, and a demand for each, of which some are 0.
fn some(case: &Case, step: usize) -> (Vec<u32>, Vec<f64>) {
    (0..case.n as u32).rev().step_by(step).map(|v| (v, f64::from(v % 5) * 0.75)).unzip()
}

#[track_caller]
fn assert_close(found: &[f64], expected: &[f64], tolerance: f64, what: &str) {
    let is_close =
        |(found, expected): (&f64, &f64)| (found - expected).abs() <= tolerance * expected;
    let agree = found.len() == expected.len() && found.iter().zip(expected).all(is_close);
    assert!(agree, "{what}:\n{found:?} is not\n{expected:?}");
}
