//! Scores over some pairs, against the oracle and against the scores of all pairs.

use std::cell::RefCell;

use farness::{Algorithm, CentralityOptions, Decimal, Graph, ReadOptions};
use farness_tests::cases::{diamonds, for_random, grid, star};
use farness_tests::oracle::{self, Paths};
use farness_tests::{Case, engine};

use crate::{LENGTHS, Method, assert_close, methods, radii, small_shapes, some};

fn options(metrics: &str) -> CentralityOptions {
    let mut options = CentralityOptions::default();
    options.metrics = Some(metrics.parse().unwrap());
    options
}

/// Requests with radii, with lists and demands, with few targets, and with distances alone.
fn requests(case: &Case) -> [CentralityOptions; 4] {
    let mut all =
        [options("all"), options("all"), options("stress,betweenness"), options("harmonic,graph")];
    let [within, weighted, few_targets, distances] = &mut all;
    let ((from, from_demand), (to, to_demand)) = (some(case, 2), some(case, 3));
    (within.radii, within.edges) = (radii(case), true);
    (weighted.from, weighted.from_demand) = (Some(from), Some(from_demand));
    (weighted.to, weighted.to_demand) = (Some(to.clone()), Some(to_demand));
    (weighted.radii, weighted.endpoints, weighted.edges) =
        (vec![f64::INFINITY, radii(case)[0]], true, true);
    (few_targets.to, few_targets.edges, few_targets.normalize) = (Some(to), true, true);
    distances.radii = radii(case);
    all
}

/// Each vertex's demand, if it is listed.
fn ends(n: usize, list: &Option<Vec<u32>>, demands: &Option<Vec<f64>>) -> Vec<Option<f64>> {
    let row = |v: usize| {
        list.as_ref().map_or(Some(v), |list| list.iter().position(|&it| it as usize == v))
    };
    (0..n).map(|v| row(v).map(|row| demands.as_ref().map_or(1.0, |all| all[row]))).collect()
}

/// The columns that `options` should give within `radius`, by their definitions.
fn expected(
    case: &Case,
    options: &CentralityOptions,
    radius: f64,
) -> Vec<(&'static str, Vec<f64>)> {
    let (n, paths, distances) = (case.n, Paths::new(case), oracle::distances(case));
    let sources = ends(n, &options.from, &options.from_demand);
    let targets = ends(n, &options.to, &options.to_demand);
    let all = (0..n * n).map(|pair| (pair / n, pair % n)).filter(|(s, t)| s != t);
    let listed: Vec<_> = all.filter_map(|(s, t)| Some((s, t, sources[s]? * targets[t]?))).collect();
    let distance = |s: usize, t: usize| distances[s][t].map_or(f64::NAN, |units| units as f64);
    let counted: Vec<_> =
        listed.iter().copied().filter(|&(s, t, _)| distance(s, t) <= radius).collect();

    let passes =
        |v: usize, &(s, t, _): &(usize, usize, f64)| options.endpoints || (s != v && t != v);
    let scaled = |[betweenness, stress]: [f64; 2], possible: f64| {
        let once = if case.directed { 1.0 } else { 0.5 };
        let factor = if options.normalize && possible > 0.0 { 1.0 / possible } else { once };
        (betweenness * factor, stress * once)
    };
    let of_vertex = |v: usize| {
        let possible = listed.iter().filter(|pair| passes(v, pair)).map(|pair| pair.2).sum();
        scaled(
            paths.through_for(counted.iter().copied().filter(|pair| passes(v, pair)), v, v),
            possible,
        )
    };
    let of_edge = |(u, v, _): (u32, u32, Decimal)| {
        let arc =
            |u: u32, v: u32| paths.through_for(counted.iter().copied(), u as usize, v as usize);
        let (along, back) = (arc(u, v), if case.directed { [0.0; 2] } else { arc(v, u) });
        scaled([along[0] + back[0], along[1] + back[1]], listed.iter().map(|pair| pair.2).sum())
    };
    let per_source = |fold: fn(f64, f64, f64) -> f64| -> Vec<f64> {
        let own = |v: usize| counted.iter().filter(move |pair| pair.0 == v);
        (0..n)
            .map(|v| {
                own(v).fold(0.0, |so_far, &(s, t, weight)| fold(so_far, distance(s, t), weight))
            })
            .collect()
    };

    let (metrics, mut columns) = (options.metrics.unwrap(), Vec::new());
    if metrics.betweenness {
        let (betweenness, stress) = (0..n).map(of_vertex).unzip();
        let (edge_betweenness, edge_stress) = case.graph().edges().map(of_edge).unzip();
        columns.extend([("betweenness", betweenness), ("stress", stress)]);
        columns.extend([("edge betweenness", edge_betweenness), ("edge stress", edge_stress)]);
    }
    if metrics.harmonic {
        columns.push(("reached", per_source(|count, _, _| count + 1.0)));
        columns.push(("eccentricity", per_source(|most, d, _| most.max(d))));
        columns.push(("harmonic", per_source(|sum, d, w| if d > 0.0 { sum + w / d } else { sum })));
    }
    if metrics.closeness {
        let (weight, farness) =
            (per_source(|sum, _, w| sum + w), per_source(|sum, d, w| sum + w * d));
        let closeness = |v: usize| {
            let possible: f64 = listed.iter().filter(|pair| pair.0 == v).map(|pair| pair.2).sum();
            if farness[v] > 0.0 { weight[v] / farness[v] * weight[v] / possible } else { 0.0 }
        };
        columns.push(("closeness", (0..n).map(closeness).collect()));
        columns.push(("farness", farness));
    }
    columns
}

fn column(scores: &farness::Centrality, name: &str) -> Vec<f64> {
    let floats = |all: &[Decimal]| all.iter().map(|it| it.to_f64()).collect();
    match name {
        "betweenness" => scores.betweenness.values.clone(),
        "stress" => scores.stress.values.clone(),
        "edge betweenness" => scores.edge_betweenness.values.clone(),
        "edge stress" => scores.edge_stress.values.clone(),
        "reached" => scores.reached.iter().map(|&count| count.into()).collect(),
        "eccentricity" => floats(&scores.eccentricity),
        "farness" => floats(&scores.farness),
        "closeness" => scores.closeness.clone(),
        "harmonic" => scores.harmonic.clone(),
        _ => unreachable!("there is no {name}"),
    }
}

fn compare_with_the_oracle(case: &Case, methods: &mut [Method]) {
    let graph = case.graph();
    for (request, mut options) in requests(case).into_iter().enumerate() {
        let radii =
            if options.radii.is_empty() { vec![f64::INFINITY] } else { options.radii.clone() };
        let known: Vec<_> = radii.iter().map(|&radius| expected(case, &options, radius)).collect();
        for Method { name, engine, algorithm, tolerance } in &mut *methods {
            options.algorithm = *algorithm;
            let found = engine.centrality(&graph, &options);
            let found = found.unwrap_or_else(|error| {
                panic!("{error}: request {request}, {name}, {}", case.name)
            });
            assert_eq!(found.by_radius().count(), known.len());
            for (scores, known) in found.by_radius().zip(&known) {
                for (metric, values) in known {
                    let what = format!(
                        "{metric} within {:?}, request {request}, {name}, {}",
                        scores.radius, case.name
                    );
                    assert_close(&column(scores, metric), values, *tolerance, &what);
                }
            }
        }
    }
}

#[test]
fn named_shapes_agree_with_the_oracle() {
    let mut methods = methods(false);
    small_shapes().iter().for_each(|case| compare_with_the_oracle(case, &mut methods));
}

#[test]
fn random_graphs_agree_with_the_oracle() {
    let methods = RefCell::new(methods(false));
    for_random(120, 14, &LENGTHS, |case| compare_with_the_oracle(case, &mut methods.borrow_mut()));
}

#[test]
fn devices_agree_with_the_oracle() {
    let mut methods = methods(true);
    for (kind, lengths) in LENGTHS.into_iter().enumerate() {
        let case = if kind % 2 == 0 { grid(4, 3) } else { grid(4, 3).directed() };
        let case = if lengths.is_empty() { case } else { case.weighted(lengths) };
        compare_with_the_oracle(&case, &mut methods[2..]);
    }
    compare_with_the_oracle(&Case::new("no edges", 3, []), &mut methods[2..]);
}

#[test]
fn many_batches_and_hubs_give_what_one_source_at_a_time_does() {
    let mut methods = methods(true);
    for (case, radius) in [(grid(20, 15).weighted(&[1, 2, 3]), 5.0), (star(300), 2.0)] {
        let (graph, mut options) = (case.graph(), options("all"));
        (options.radii, options.edges, options.from) = (vec![radius], true, Some(some(&case, 4).0));
        let mut run = |method: &mut Method| {
            options.algorithm = method.algorithm;
            method.engine.centrality(&graph, &options).unwrap()
        };
        let plain = run(&mut methods[0]);
        for method in &mut methods[1..] {
            let found = run(method);
            assert_eq!((&found.reached, &found.farness), (&plain.reached, &plain.farness));
            for metric in ["betweenness", "edge stress", "harmonic"] {
                assert_close(
                    &column(&found, metric),
                    &column(&plain, metric),
                    method.tolerance,
                    &method.name,
                );
            }
        }
    }
}

#[test]
fn a_boundless_radius_gives_the_scores_of_all_pairs() {
    // The diamonds have more paths than a double holds. On the long path, lanes give up.
    let named = ["gen:grid,w=30,h=20,max-weight=9", "gen:kronecker,scale=8", "gen:grid,w=900,h=1"];
    let graphs = named.map(|name| Graph::read(name, &ReadOptions::default()).unwrap());
    let mut engine = engine("cpu");
    for graph in graphs.into_iter().chain([diamonds(1030).graph()]) {
        let mut options = options("betweenness");
        (options.edges, options.normalize, options.sample) = (true, true, Some(100));
        let all = engine.centrality(&graph, &options).unwrap();
        (options.radii, options.algorithm) = (vec![f64::INFINITY], Algorithm::Mslc);
        let local = engine.centrality(&graph, &options).unwrap();
        assert!(!local.exact && local.sources == 100);
        assert_close(&local.betweenness.values, &all.betweenness.values, 1e-9, "vertices");
        assert_close(&local.edge_betweenness.values, &all.edge_betweenness.values, 1e-9, "edges");
        let total = |scores: &farness::Scores| [scores.errors.iter().sum()];
        assert_close(&total(&local.betweenness), &total(&all.betweenness), 1e-6, "errors");
    }
}

#[test]
fn no_sources_give_zeros() {
    let (graph, mut options) = (grid(3, 1).graph(), options("all"));
    (options.from, options.normalize) = (Some(Vec::new()), true);
    for Method { mut engine, algorithm, .. } in methods(true) {
        options.algorithm = algorithm;
        let scores = engine.centrality(&graph, &options).unwrap();
        assert_eq!((scores.betweenness.values, scores.closeness), (vec![0.0; 3], vec![0.0; 3]));
    }
}

#[test]
fn a_graph_with_no_vertices_has_no_scores_within_any_radius() {
    let (graph, mut options) = (Graph::from_edges(0, []).unwrap(), options("all"));
    (options.radii, options.edges) = (vec![1.0, f64::INFINITY], true);
    let scores = engine("cpu").centrality(&graph, &options).unwrap();
    assert_eq!(Vec::from_iter(scores.by_radius().map(|it| it.closeness.len())), [0, 0]);
}

#[test]
fn wrong_demands_name_their_row() {
    let (graph, mut options) = (grid(2, 2).graph(), options("all"));
    options.from = Some(vec![3, 1]);
    for (demands, words) in [
        (vec![1.0, -2.0], "row 2, which is vertex 1, has -2.0"),
        (vec![f64::NAN, 1.0], "row 1, which is vertex 3, has NaN"),
        (vec![1.0], "2 vertices, but 1 number"),
    ] {
        options.from_demand = Some(demands);
        let error = engine("cpu").centrality(&graph, &options).unwrap_err().to_string();
        assert!(error.contains(words), "{error}");
    }
}
