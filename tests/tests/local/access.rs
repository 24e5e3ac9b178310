//! Nearest destinations and opportunities, against the oracle.

use std::cell::RefCell;

use farness::{AccessOptions, Decay};
use farness_tests::cases::{for_random, grid, star};
use farness_tests::{Case, oracle};

use crate::{LENGTHS, Method, assert_close, methods, radii, small_shapes, some};

fn factor(decay: Decay, distance: f64, radius: f64) -> f64 {
    let share = if distance == 0.0 { 0.0 } else { distance / radius };
    match decay {
        _ if distance > radius => 0.0,
        Decay::Linear if share > 0.0 => (radius - distance) / radius,
        Decay::Exponential => (-share).exp(),
        _ => 1.0,
    }
}

/// Searches run from the origins where those are fewer, and else back from the destinations.
fn compare_with_the_oracle(case: &Case, methods: &mut [Method]) {
    let (graph, distances) = (case.graph(), oracle::distances(case));
    let decays = [Decay::None, Decay::Linear, Decay::Exponential];
    for (decay, [origins, destinations]) in
        decays.into_iter().flat_map(|it| [(it, [1, 3]), (it, [4, 1])])
    {
        let (from, (to, opportunities)) = (some(case, origins).0, some(case, destinations));
        let distance = |s: u32, t: u32| distances[s as usize][t as usize];
        let nearest = |&s: &u32| {
            let reached = to.iter().filter_map(|&t| Some((t, distance(s, t)? as u64)));
            reached.min_by_key(|pair| pair.1).unwrap_or((u32::MAX, u64::MAX))
        };
        let total = |s: u32, radius: f64| {
            let term = |(&t, offered): (&u32, &f64)| {
                Some(offered * factor(decay, distance(s, t)? as f64, radius))
            };
            to.iter().zip(&opportunities).filter_map(term).sum()
        };
        let mut options = AccessOptions::default();
        (options.from, options.to) = (Some(from.clone()), to.clone());
        (options.opportunities, options.decay) = (Some(opportunities.clone()), decay);
        options.radii = [radii(case), vec![2.5, f64::INFINITY]].concat();
        for Method { name, engine, algorithm, tolerance } in &mut *methods {
            options.algorithm = *algorithm;
            let (found, what) = (
                engine.access(&graph, &options).unwrap(),
                format!("{decay}, {name}, {}", case.name),
            );
            let known: (Vec<_>, Vec<_>) = from.iter().map(nearest).unzip();
            assert_eq!((found.nearest, found.units), known, "{what}");
            assert_eq!(found.totals.len(), options.radii.len());
            for (&radius, totals) in options.radii.iter().zip(&found.totals) {
                let known: Vec<f64> = from.iter().map(|&s| total(s, radius)).collect();
                assert_close(totals, &known, *tolerance, &format!("within {radius}, {what}"));
            }
        }
    }
}

#[test]
fn named_shapes_agree_with_the_oracle() {
    let mut methods = methods(false);
    for case in small_shapes().into_iter().chain([grid(12, 10).weighted(&[1, 2, 3])]) {
        compare_with_the_oracle(&case, &mut methods);
    }
}

#[test]
fn random_graphs_agree_with_the_oracle() {
    let methods = RefCell::new(methods(false));
    for_random(120, 14, &LENGTHS, |case| compare_with_the_oracle(case, &mut methods.borrow_mut()));
}

#[test]
fn devices_agree_with_the_oracle() {
    let mut methods = methods(true);
    let [hops, lengths, long] =
        [star(70), grid(5, 4).weighted(LENGTHS[2]), grid(4, 3).directed().weighted(LENGTHS[3])];
    for case in [hops, lengths, long, Case::new("no edges", 3, [])] {
        compare_with_the_oracle(&case, &mut methods[2..]);
    }
}
