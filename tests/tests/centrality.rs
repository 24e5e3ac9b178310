//! `centrality`: every route on every device against the oracle, then as a user runs it.

use std::cell::RefCell;

use farness::{Algorithm, Centrality, CentralityOptions, Engine, Graph, ReadOptions};
use farness_tests::cases::{self, for_random};
use farness_tests::{Case, Folder, answers, data, devices, engine, farness, oracle, python};
use serde_json::json;

const LENGTHS: [&[i64]; 5] = [&[], &[1, 2, 3], &[0, 0, 1], &[1, 1 << 30, 1 << 55], &[0, 1 << 56]];

#[track_caller]
fn assert_close(found: &[f64], expected: &[f64], tolerance: f64, what: &str) {
    assert_eq!(found.len(), expected.len(), "{what}");
    for (place, (a, b)) in found.iter().zip(expected).enumerate() {
        assert!(
            a == b || (a - b).abs() <= tolerance * b.min(f64::MAX),
            "{what}: {a} at {place}, not {b}"
        );
    }
}

fn tolerance(device: &str) -> f64 {
    if device == "cpu" { 1e-9 } else { 1e-6 }
}

fn scores(
    engine: &mut Engine,
    graph: &Graph,
    set: impl FnOnce(&mut CentralityOptions),
) -> Centrality {
    let mut options = CentralityOptions::default();
    set(&mut options);
    engine.centrality(graph, &options).unwrap()
}

fn compare(engine: &mut Engine, tolerance: f64, case: &Case, algorithms: &[Algorithm]) {
    let (graph, matrix, paths) = (case.graph(), oracle::distances(case), oracle::Paths::new(case));
    let once = if case.directed { 1.0 } else { 0.5 };
    let vertices: Vec<_> =
        (0..case.n).map(|v| paths.through(v, v).map(|score| score * once)).collect();
    let edges: Vec<_> =
        graph.edges().map(|(u, v, _)| paths.through(u as usize, v as usize)).collect();
    let rows = (0..case.n)
        .map(|u| (0..case.n).filter(|&v| v != u).filter_map(|v| matrix[u][v]).collect::<Vec<_>>());
    let reach: Vec<_> = rows
        .clone()
        .map(|row| (row.len(), row.iter().sum(), row.iter().copied().max().unwrap_or(0)))
        .collect();
    let harmonic: Vec<f64> =
        rows.map(|row| row.iter().filter(|&&d| d > 0).map(|&d| 1.0 / d as f64).sum()).collect();
    for &algorithm in algorithms.iter().filter(|&&it| it != Algorithm::BitMatrix || !case.weighted)
    {
        for metrics in ["closeness,graph,stress,betweenness", "closeness,graph,harmonic"] {
            let counts = metrics.contains("stress");
            let it = scores(engine, &graph, |options| {
                (options.metrics, options.edges, options.algorithm) =
                    (Some(metrics.parse().unwrap()), counts, algorithm);
            });
            let what = format!("{} for {metrics} on {}", it.algorithm, case.name);
            let exact = |v: usize| {
                (
                    it.reached[v] as usize,
                    it.farness[v].units() as u128,
                    it.eccentricity[v].units() as u128,
                )
            };
            assert_eq!((0..case.n).map(exact).collect::<Vec<_>>(), reach, "{what}");
            assert_close(&it.harmonic, if counts { &[] } else { &harmonic }, tolerance, &what);
            let found = [
                (&it.betweenness, &vertices, 0),
                (&it.stress, &vertices, 1),
                (&it.edge_betweenness, &edges, 0),
                (&it.edge_stress, &edges, 1),
            ];
            for (found, expected, kind) in found {
                let expected: Vec<_> =
                    expected.iter().filter(|_| counts).map(|scores| scores[kind]).collect();
                assert_close(&found.values, &expected, tolerance, &what);
            }
        }
    }
}

#[test]
fn every_route_on_the_cpu_matches_the_oracle() {
    let engine = RefCell::new(engine("cpu"));
    let all = [
        Algorithm::Auto,
        Algorithm::BitMatrix,
        Algorithm::Dijkstra,
        Algorithm::Mslc,
        Algorithm::Phast,
    ];
    let test = |case: &Case| compare(&mut engine.borrow_mut(), 1e-9, case, &all);
    [cases::shapes(), cases::weighted_shapes()].concat().iter().for_each(test);
    // Dense enough that edges on no shortest path are dropped, unless they are scored.
    for case in [cases::scattered(90, 1100), cases::scattered(90, 1100).directed()] {
        let case = case.weighted(&[0, 1, 2, 3, 9, 40, 70]);
        let (paths, once) = (oracle::Paths::new(&case), if case.directed { 1.0 } else { 0.5 });
        let expected: Vec<_> = (0..case.n).map(|v| paths.through(v, v)[0] * once).collect();
        let found = scores(&mut engine.borrow_mut(), &case.graph(), |_| {});
        assert_close(&found.betweenness.values, &expected, 1e-9, &case.name);
    }
    // Arcs both ways, and a symmetry that turns some edges into themselves.
    let tree = cases::scattered(30, 33);
    let mutual = tree.edges.iter().flat_map(|&(u, v, _)| [(u, v), (v, u)]);
    let ladder = (0..24)
        .flat_map(|v| [(v, (v + 2) % 24), (v, (v + 12) % 24)])
        .filter(|edge| edge.0 % 2 == 0);
    test(&Case::new("mutual", 30, mutual).directed());
    test(&Case::new("ladder with leaves", 24, ladder.chain((0..12).map(|v| (2 * v, 2 * v + 1)))));
    for_random(150, 40, &LENGTHS, test);
}

/// Several batches of sources, from which most vertices are reached alike.
#[test]
fn paths_in_a_hierarchy_match_the_oracle_on_streets() {
    let (mut cpu, varied) = (engine("cpu"), Vec::from_iter(1..200));
    let wide: Vec<_> = varied.iter().map(|length| length << 33).collect();
    // Their sums pass 64 bits, as those of lengths with all the digits of a double do.
    let full: Vec<_> = varied.iter().map(|length| (length << 48) + length).collect();
    for lengths in [&varied[..], &wide, &full, &[0, 1, 1, 2, 3, 5, 8]] {
        let mut town = cases::grid(17, 9).weighted(lengths);
        // The gaps leave dead ends and islands.
        town.edges.retain(|&(u, v, _)| (u * u + 3 * v) % 7 > 1);
        let mut one_way = town.clone().directed();
        let two_way = town.edges.iter().filter(|edge| edge.0 % 5 != 0);
        one_way.edges.extend(two_way.map(|&(u, v, length)| (v, u, length)));
        for case in [town, one_way] {
            let ran = scores(&mut cpu, &case.graph(), |it| it.algorithm = Algorithm::Phast);
            assert_eq!(ran.algorithm, Algorithm::Phast);
            compare(&mut cpu, 1e-9, &case, &[Algorithm::Phast]);
        }
    }
}

#[test]
fn equal_lengths_are_counted_as_hops() {
    let (mut cpu, case) = (engine("cpu"), cases::scattered(60, 200).weighted(&[25]));
    compare(&mut cpu, 1e-9, &case, &[Algorithm::Auto]);
    assert_ne!(scores(&mut cpu, &case.graph(), |_| {}).algorithm, Algorithm::Dijkstra);
    let summary = |flags: &str| {
        farness(&format!("summary - --verify {flags}")).input(case.matrix_market()).json()
    };
    let (by_hops, by_lengths) = (summary(""), summary("--algorithm dijkstra"));
    assert_eq!(by_hops["run"]["algorithm"], "bit-matrix");
    for key in ["diameter", "distance_sum", "histogram"] {
        assert_eq!(by_hops[key], by_lengths[key]);
    }
}

#[test]
fn every_device_matches_the_oracle() {
    for device in devices(&["wgpu", "cuda", "cpu,wgpu"]) {
        let engine = RefCell::new(engine(device));
        let test = |case: &Case| {
            compare(&mut engine.borrow_mut(), 1e-6, case, &[Algorithm::Mslc, Algorithm::Phast])
        };
        [cases::shapes(), cases::weighted_shapes()]
            .concat()
            .iter()
            .step_by(if device == "wgpu" { 1 } else { 3 })
            .for_each(test);
        for_random(8, 30, &LENGTHS, test);
        // These distances have no bits to spare for counting the zeros.
        let crowded = cases::grid(6, 4).weighted(&[0, 0, 1 << 57, 1 << 58]);
        [crowded.clone(), crowded.directed()].iter().for_each(test);
    }
}

/// Hubs with several segments, and roads with several warps of sources, against the CPU.
#[test]
fn devices_give_the_cpus_estimates_on_hubs_and_on_roads() {
    let hubs =
        Case::new("two hubs", 602, (2..602).flat_map(|v| [(0, v), (v, 1), (v, 2 + (7 * v) % 600)]));
    let roads = cases::grid(23, 11).weighted(&Vec::from_iter(1..9));
    let mut one_way = roads.clone().directed();
    one_way.edges.extend(
        roads.edges.iter().filter(|edge| edge.0 % 5 != 0).map(|&(u, v, length)| (v, u, length)),
    );
    let cases = [
        (hubs.clone(), Algorithm::Mslc),
        (hubs.clone().directed(), Algorithm::Mslc),
        (hubs.weighted(&[1, 2, 3]), Algorithm::Mslc),
        (roads, Algorithm::Phast),
        (one_way, Algorithm::Phast),
    ];
    for device in devices(&["wgpu", "cuda"]) {
        let mut engine = engine(device);
        for (case, algorithm) in &cases {
            let sample = if *algorithm == Algorithm::Phast { 100 } else { 12 };
            let on = |engine: &mut Engine| {
                scores(engine, &case.graph(), |options| {
                    (options.sample, options.edges) = (Some(sample), true);
                    if *algorithm == Algorithm::Mslc {
                        options.algorithm = *algorithm;
                    }
                })
            };
            let (found, expected) = (on(&mut engine), on(&mut farness_tests::engine("cpu")));
            assert_eq!(found.algorithm, *algorithm, "{}", case.name);
            for (found, expected) in [
                (&found.betweenness, &expected.betweenness),
                (&found.edge_stress, &expected.edge_stress),
            ] {
                assert_close(&found.values, &expected.values, 1e-6, &case.name);
                let mut errors = found.errors.iter().zip(&expected.errors).zip(&expected.values);
                assert!(
                    errors
                        .all(|((found, expected), score)| (found - expected).abs() <= 1e-4 * score),
                    "{}",
                    case.name
                );
            }
        }
    }
}

#[test]
fn ties_and_zero_lengths_have_their_known_answers() {
    let (folder, third) = (Folder::default(), 1.0 / 3.0);
    for device in devices(&["cpu", "wgpu", "cuda"]) {
        let mut engine = engine(device);
        let mut of = |edges: &str| {
            let graph =
                Graph::read(folder.write("g.txt", edges).path("g.txt"), &ReadOptions::default())
                    .unwrap();
            scores(&mut engine, &graph, |_| {})
        };
        for (edges, known) in [
            ("0 1 0.1\n1 2 0.2\n0 2 0.3", &[0.0, 0.5, 0.0][..]),
            ("0 1 1e8\n1 3 1e8\n0 2 1e8\n2 3 100000001", &[1.0, 1.0, 0.0, 0.0]),
            ("0 1 1\n1 2 0\n2 3 1", &[0.0, 2.0, 2.0, 0.0]),
            ("0 1 1\n1 2 1\n0 2 5", &[0.0, 1.0, 0.0]),
            ("0 1 1\n1 2 1\n0 2 9\n0 2 1.5", &[0.0; 3]),
        ] {
            assert_close(&of(edges).betweenness.values, known, tolerance(device), edges);
        }
        assert_close(
            &of("0 1\n1 2\n3 4").closeness,
            &[third, 0.5, third, 0.25, 0.25],
            1e-15,
            device,
        );
        let star =
            scores(&mut engine, &cases::star(70_000).graph(), |options| options.normalize = true);
        assert_close(&star.betweenness.values[..2], &[1.0, 0.0], 1e-15, device);
    }
}

#[test]
fn counts_past_f64_leave_betweenness_right() {
    let mut cpu = engine("cpu");
    for (k, algorithm) in [
        (40, Algorithm::Auto),
        (130, Algorithm::Dijkstra),
        (1100, Algorithm::BitMatrix),
        (1100, Algorithm::Phast),
    ] {
        let found =
            scores(&mut cpu, &cases::diamonds(k).graph(), |options| options.algorithm = algorithm);
        let known = |v: u32| match (f64::from(v / 3), f64::from(k - v / 3)) {
            _ if v == 0 || v == 3 * k => 0.5,
            (i, rest) if v.is_multiple_of(3) => 9.0 * i * rest + 1.0,
            (i, rest) => (3.0 * i + 1.0) * (3.0 * rest - 2.0) / 2.0,
        };
        assert_close(
            &found.betweenness.values,
            &(0..=3 * k).map(known).collect::<Vec<_>>(),
            1e-9,
            &found.algorithm.to_string(),
        );
        assert_eq!(found.stress.values[3].is_infinite(), k == 1100);
    }
    let (out, errors) = farness("centrality - --json --sample 2")
        .input(cases::diamonds(3000).matrix_market())
        .ends(0);
    assert!(out.contains("\"score\":null") && errors.contains("stress passes"), "{errors}");
    let grid = scores(&mut cpu, &cases::grid(50, 50).graph(), |_| {});
    assert_close(
        &[grid.betweenness.values.into_iter().fold(0.0, f64::max)],
        &[90107.6986],
        1e-9,
        "grid",
    );
}

/// Graphs that are too large for a software device, from a few sources.
#[test]
fn devices_count_past_f64_and_through_hubs() {
    let sampled = |device: &str, case: &Case| {
        scores(&mut engine(device), &case.graph(), |options| options.sample = Some(2))
    };
    let fans = (0..66).flat_map(|i| {
        (1..=8).flat_map(move |side| [(9 * i, 9 * i + side), (9 * i + side, 9 * i + 9)])
    });
    let cases = [
        Case::new("fans past f32", 9 * 66 + 1, fans),
        cases::grid(20, 20),
        cases::star(70_000),
        cases::diamonds(2100),
    ];
    for device in devices(&["wgpu", "cuda"]) {
        for case in &cases[..if device == "wgpu" { 4 } else { 2 }] {
            let (found, expected) = (sampled(device, case), sampled("cpu", case));
            assert_close(&found.betweenness.values, &expected.betweenness.values, 1e-6, &case.name);
            assert_close(&found.stress.values, &expected.stress.values, 1e-6, &case.name);
        }
    }
    for device in devices(&["wgpu"]) {
        let run = farness("distances - --from 5 --to 70001 --algorithm bit-matrix --device")
            .args([device]);
        assert_eq!(run.input(cases::star(70_000).matrix_market()).json()["distance"], 2);
    }
}

#[test]
fn samples_are_unbiased_and_their_errors_calibrated() {
    let graph = Graph::read("gen:regular,n=300,d=4", &ReadOptions::default()).unwrap();
    let mut cpu = engine("cpu");
    let exact = scores(&mut cpu, &graph, |_| {}).betweenness.values;
    let (mut bias, mut squared, mut predicted, mut covered) = (0.0, 0.0, 0.0, 0);
    for seed in 0..40 {
        let it =
            scores(&mut cpu, &graph, |options| (options.sample, options.seed) = (Some(120), seed));
        assert!(!it.exact && it.sources == 120 && it.closeness.is_empty());
        for ((estimate, error), exact) in
            it.betweenness.values.iter().zip(&it.betweenness.errors).zip(&exact)
        {
            let miss = estimate - exact;
            (bias, squared, predicted) =
                (bias + miss / exact, squared + miss * miss, predicted + error * error);
            covered += usize::from(miss.abs() <= 1.96 * error);
        }
    }
    assert!((bias / 12_000.0).abs() < 0.005, "{bias}");
    assert!((0.9..1.1).contains(&(predicted / squared)), "{predicted} for {squared}");
    assert!((10_500..11_700).contains(&covered), "{covered} of 12000");
    for device in devices(&["wgpu", "cuda"]) {
        let [found, expected] = [device, "cpu"]
            .map(|device| scores(&mut engine(device), &graph, |options| options.sample = Some(8)));
        assert_close(&found.stress.errors, &expected.stress.errors, 1e-5, device);
    }
}

#[test]
fn whole_score_vectors_match_igraph_on_the_public_graphs() {
    let (folder, mut pairs) = (Folder::default(), Vec::new());
    for (index, answer) in
        answers().iter().enumerate().filter(|(_, it)| it.number("max_betweenness").is_some())
    {
        let few = answer.number("edges") < Some(110.0);
        for device in devices(&["cpu", "wgpu", "cuda"][..if few { 3 } else { 1 }]).into_iter().rev()
        {
            let run =
                farness(&format!("centrality --device {device} -o {index}.csv")).within(&folder);
            let found = run.args(answer.arguments()).json();
            answer.assert_within(
                "max_betweenness",
                &found["top"]["betweenness"][0]["score"],
                tolerance(device),
            );
        }
        if answer.number("vertices").unwrap() * answer.number("edges").unwrap() < 5e7 {
            farness(&format!("convert -o {index}.mtx"))
                .args(answer.arguments())
                .within(&folder)
                .text();
            pairs.push(folder.path(&index.to_string()));
        }
    }
    // Each of these two says so if it is missing, and fails in CI.
    if let (Some(_), Some(mut python)) = (data("answers.tsv"), python("igraph")) {
        let script = concat!(env!("CARGO_MANIFEST_DIR"), "/compare_igraph.py");
        assert!(python.arg(script).args(pairs).status().unwrap().success());
    }
}

#[test]
fn scores_go_to_tables_maps_and_graph_files() {
    let folder = Folder::default();
    let run = |flags: &str| {
        farness(&format!("centrality gen:grid,w=3,h=1 --verify {flags}")).within(&folder)
    };
    assert_eq!(
        run("-o v.csv --plot map.svg").json()["top"]["betweenness"][0],
        json!({"vertex": "1", "score": 1.0})
    );
    let table = folder.read("v.csv");
    assert!(
        table.starts_with(
            "vertex,reached,farness,closeness,eccentricity,graph,stress,betweenness\n0,2,3,0.666"
        ),
        "{table}"
    );
    assert!(folder.read("map.svg").contains("highest: 1"));
    run("--edges --metrics betweenness -o e.geojson").text();
    let features: serde_json::Value = serde_json::from_str(&folder.read("e.geojson")).unwrap();
    assert_eq!(
        features["features"][1]["properties"],
        json!({"source": "1", "target": "2", "betweenness": 2.0})
    );
    assert!(run("--sample 2 --edges -o all.graphml").text().contains("NOT EXACT"));
    run("--sample 2 --edges -o e.json --plot map.svg").text();
    assert!(folder.read("e.json").contains("\"exact\":false"));
    assert!(folder.read("map.svg").contains(" to "));
    assert!(folder.read("all.graphml").contains("betweenness_error"));
    farness("centrality - --plot curves.svg").input("a<b c\nc d\n").within(&folder).text();
    assert!(folder.read("curves.svg").contains("rank of the vertex"));

    run("--sample 2 --metrics closeness").fails(2, &["--sample", "--metrics"]);
    run("--sample 1").fails(2, &["--sample"]);
    farness("centrality - -o v.geojson")
        .input("a b\n")
        .within(&folder)
        .fails(2, &["--coordinates"]);
}

#[test]
fn small_reciprocals_are_not_lost_beside_a_large_one() {
    let star = (1..200).map(|v| (0, v, if v % 32 == 1 { 1 } else { 1_000_001 }));
    let graph = farness::GraphBuilder::new(200).weighted_edges(star).build().unwrap();
    let harmonic = |device: &str| {
        let set = |options: &mut CentralityOptions| {
            (options.metrics, options.algorithm) = ("harmonic".parse().ok(), Algorithm::Mslc);
        };
        scores(&mut engine(device), &graph, set).harmonic
    };
    for device in devices(&["wgpu", "cuda"]) {
        assert_close(&harmonic(device), &harmonic("cpu"), 5e-7, device);
    }
}

/// The greatest difference between normalized estimates within `error` and the `exact` scores.
fn worst_estimate(engine: &mut Engine, graph: &Graph, exact: &[f64], error: f64, seed: u64) -> f64 {
    let found =
        scores(engine, graph, |it| (it.error, it.seed, it.normalize) = (Some(error), seed, true));
    assert!(!found.exact && found.samples > 0);
    exact.iter().zip(&found.betweenness.values).map(|(a, b)| (a - b).abs()).fold(0.0, f64::max)
}

#[test]
fn estimates_keep_within_their_error_for_nine_seeds_in_ten() {
    let mut cpu = engine("cpu");
    for (case, error, seeds) in [
        (cases::scattered(300, 450), 0.02, 60),
        (cases::scattered(300, 700).directed(), 0.02, 60),
        (cases::grid(16, 16), 0.02, 40),
        (cases::star(200), 0.02, 20),
        (cases::scattered(900, 1500).weighted(&[1, 2, 3]), 0.06, 10),
        // Path counts pass f64.
        (cases::diamonds(1100), 0.1, 10),
    ] {
        let graph = case.graph();
        let exact = scores(&mut cpu, &graph, |it| it.normalize = true).betweenness.values;
        let worst = (0..seeds).map(|seed| worst_estimate(&mut cpu, &graph, &exact, error, seed));
        let failures = worst.filter(|&worst| worst > error).count() as u64;
        assert!(10 * failures <= seeds, "{}: {failures} of {seeds}", case.name);
    }
}

#[test]
fn the_command_estimates_within_an_error() {
    let job = "centrality gen:kronecker,scale=9 --error 0.03";
    let [one, two] =
        [1, 2].map(|threads| farness(&format!("{job} --threads {threads} --verify")).json());
    assert_eq!((&one["exact"], one["error"].as_f64()), (&false.into(), Some(0.03)));
    assert_eq!((&one["top"], &one["samples"]), (&two["top"], &two["samples"]));
    assert_eq!(farness("centrality gen:grid,w=4,h=4 --error 0.001").json()["exact"], true);
    for (flags, cure) in [("0", "between 0 and 1"), ("0.1 --edges", "use --sample")] {
        let (_, errors) = farness(&format!("centrality gen:grid,w=4,h=4 --error {flags}")).ends(2);
        assert!(errors.contains(cure), "{errors}");
    }
}

#[test]
fn lanes_count_meshes_and_lengths_as_one_source_at_a_time_does() {
    let mut cpu = engine("cpu");
    let distinct = Vec::from_iter((1..4000).map(|i: i64| (i * i * 7919) % 1_000_003 + (1 << 34)));
    for case in [
        cases::grid(23, 17),
        cases::scattered(400, 900).weighted(&distinct),
        cases::scattered(400, 1200).weighted(&[0, 1, 2, 3]),
        cases::scattered(400, 900).weighted(&[1, 2]).directed(),
    ] {
        let [lanes, serial] = [Algorithm::Mslc, Algorithm::Dijkstra].map(|algorithm| {
            scores(&mut cpu, &case.graph(), |it| (it.algorithm, it.edges) = (algorithm, true))
        });
        assert_eq!((lanes.algorithm, &lanes.farness), (Algorithm::Mslc, &serial.farness));
        assert_eq!(lanes.eccentricity, serial.eccentricity);
        for (lanes, serial) in [
            (&lanes.betweenness, &serial.betweenness),
            (&lanes.stress, &serial.stress),
            (&lanes.edge_betweenness, &serial.edge_betweenness),
        ] {
            assert_close(&lanes.values, &serial.values, 1e-9, &case.name);
        }
    }
}
