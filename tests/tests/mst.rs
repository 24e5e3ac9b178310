//! `mst`: every device and number of ranks against the oracle, then as a user runs it.

use std::cell::RefCell;

use farness::{Engine, MstOptions};
use farness_tests::cases::{self, for_random};
use farness_tests::{Case, Farness, Folder, answers, devices, engine, farness, rank_counts};
use serde_json::{Value, json};

/// Ties, zeros, negative weights, and weights that 32 bits cannot tell apart.
const WEIGHTS: [&[i64]; 4] = [
    &[],
    &[-2, -1, 0, 0, 1, 2],
    &[3, 1, 4, 15, 9, 26, 53, 58, 97],
    &[-1 << 50, 0, 1, 1 << 32, (1 << 50) + 1, 1 << 50],
];

/// Takes edges in order, and paints over one tree's colour at each join.
fn oracle(case: &Case, sign: i64) -> Vec<(u32, u32, i64)> {
    let turned = |&(u, v, weight): &(u32, u32, i64)| {
        if case.directed || u < v { (u, v, weight) } else { (v, u, weight) }
    };
    let mut edges: Vec<_> = case.edges.iter().map(turned).collect();
    edges.sort();
    edges.dedup_by_key(|&mut (u, v, _)| (u, v));
    edges.sort_by_key(|&(u, v, weight)| (sign * weight, u, v));
    let mut colours: Vec<_> = (0..case.n).collect();
    edges.retain(|&(u, v, _)| {
        let (old, new) = (colours[u as usize], colours[v as usize]);
        colours.iter_mut().filter(|colour| **colour == old).for_each(|colour| *colour = new);
        old != new
    });
    edges.sort();
    edges
}

fn compare(engine: &mut Engine, case: &Case) {
    for sign in [1, -1] {
        let mut options = MstOptions::default();
        options.maximum = sign < 0;
        let (forest, expected) = (engine.mst(&case.graph(), &options).unwrap(), oracle(case, sign));
        let found: Vec<_> =
            forest.edges().map(|(u, v, weight)| (u, v, weight.units() as i64)).collect();
        assert_eq!(found, expected, "{options:?} on {} by {:?}", case.name, engine.usage().workers);
        assert_eq!(
            forest.weight.units(),
            expected.iter().map(|edge| i128::from(edge.2)).sum::<i128>()
        );
        assert_eq!(forest.trees, case.n - expected.len());
    }
}

#[test]
fn every_device_matches_the_oracle() {
    for device in devices(&["cpu", "wgpu", "cuda", "wgpu,cuda"]) {
        let engine = RefCell::new(engine(device));
        let test = |case: &Case| compare(&mut engine.borrow_mut(), case);
        cases::shapes().iter().chain(&cases::weighted_shapes()).for_each(test);
        for weights in &WEIGHTS[1..] {
            let dense = cases::scattered(300, 2500).weighted(weights);
            [dense.clone().directed(), dense].iter().for_each(test);
        }
        for_random(if device == "cpu" { 300 } else { 12 }, 90, &WEIGHTS, test);
    }
}

#[test]
fn the_worked_cases_have_their_answers() {
    let rising: String = (0..3000).map(|v| format!("{v} {} {}\n", v + 1, 3000 - v)).collect();
    let star: String = (1..=70_000).map(|leaf| format!("0 {leaf}\n")).collect();
    let triangle =
        "%%MatrixMarket matrix coordinate integer symmetric\n4 4 3\n2 1 1\n3 2 1\n3 1 1\n";
    let cases = [
        ("A B 6\nA C 1\nB C 5\nC E 4\nC F 2\nD E 3\nE F 7\n", json!([15, 5, 1])),
        ("0 1 2\n1 2 0\n2 3 3\n0 2 5\n", json!([5, 3, 1])),
        ("0 1 -0.1\n1 2 -0.2\n0 2 7\n", json!([-0.3, 2, 1])),
        (triangle, json!([2, 2, 2])),
        (&rising, json!([4_501_500, 3000, 1])),
        (&star, json!([70_000, 70_000, 1])),
    ];
    for device in devices(&["cpu", "wgpu", "cuda"]) {
        for (text, expected) in &cases {
            let it = farness(&format!("mst - --verify --device {device}")).input(text).json();
            assert_eq!(&json!([it["weight"], it["tree_edges"], it["trees"]]), expected, "{device}");
        }
    }
}

/// The table of edges and the components after each round, and the whole result.
fn forest_of(
    heaviest: u64,
    words: &str,
    change: impl FnOnce(Farness) -> Farness,
) -> ((String, Vec<Value>), Value) {
    let folder = Folder::default();
    let command =
        format!("mst gen:kronecker,scale=10,max-weight={heaviest} -o tree.csv --verify {words}");
    let result = change(farness(&command).within(&folder)).json();
    let rounds = result["per_round"].as_array().unwrap().iter().map(|round| round["trees"].clone());
    ((folder.read("tree.csv"), rounds.collect()), result)
}

#[test]
fn edges_and_rounds_are_the_same_everywhere() {
    let (expected, alone) = forest_of(50, "--device cpu --threads 1", |it| it);
    assert_eq!(alone["bsp"]["words_sent"], 0);
    assert_eq!(expected.1.last(), Some(&alone["trees"]));
    assert_eq!(forest_of(50, "--device cpu --threads 5", |it| it).0, expected);
    for device in devices(&["wgpu"]) {
        let small_buffers = |it: Farness| it.env("FARNESS_WGPU_BUFFER_BYTES", "4096");
        assert_eq!(forest_of(50, &format!("--device {device}"), small_buffers).0, expected);
    }
    for ranks in rank_counts(&[2, 3, 4, 5]) {
        for device in devices(if ranks == 3 { &["cpu", "wgpu", "cuda"] } else { &["cpu"] }) {
            let (found, result) =
                forest_of(50, &format!("--device {device}"), |it| it.ranks(ranks));
            assert_eq!(found, expected, "{ranks} ranks of {device}");
            let number = |object: &Value, key: &str| object[key].as_f64().unwrap();
            let [g, l] = ["g", "l"].map(|key| number(&result["bsp"], key));
            for round in result["per_round"].as_array().unwrap() {
                let [w, h, barriers, words, cost] =
                    ["work_seconds", "h", "barriers", "words_sent", "cost_seconds"]
                        .map(|key| number(round, key));
                assert!(l > 0.0 && barriers >= 2.0 && 0.0 < h && h <= words, "{round}");
                assert!((w + h * g + barriers * l - cost).abs() < 1e-12, "{round}");
            }
        }
    }
}

#[test]
#[cfg(target_os = "linux")]
fn a_device_that_fails_is_dropped() {
    let expected = forest_of(1 << 40, "--device cpu", |it| it).0;
    let one_round = farness("mst - --device cuda").input("0 1 5\n").launches();
    let job = format!(
        "mst gen:kronecker,scale=10,max-weight={} --force-gpus --device cpu,cuda",
        1u64 << 40
    );
    for ranks in rank_counts(&[1, 3]) {
        // Ranks fail halfway between the first round and the last. A lone card reports whole
        // phases, so it fails in the second.
        let all_rounds = farness(&job).ranks(ranks).launches() / ranks;
        let launch = if ranks == 1 { all_rounds } else { one_round.midpoint(all_rounds) + 1 };
        let launch = format!("cuLaunchKernel:{launch}");
        let failing = |it: Farness| it.on_stand_in(&[("FAIL", &launch)]).ranks(ranks);
        let (found, result) = forest_of(1 << 40, "--force-gpus --device cpu,cuda", failing);
        assert_eq!(found, expected);
        // A rank's CPU works only once its card is gone.
        let workers = result["run"]["workers"].as_array().unwrap();
        assert_eq!(workers.len(), 2 * ranks);
        assert!(workers.iter().all(|worker| worker["units"].as_u64() > Some(0)), "{workers:?}");
    }
}

/// Release 1 read back 4 times per round.
#[test]
fn a_lone_gpu_reads_back_less_than_once_per_round() {
    for device in devices(&["wgpu", "cuda"]) {
        let job = format!("mst gen:grid,w=60,h=60,max-weight=99 --verify --device {device}");
        let result = farness(&job).json();
        let readbacks = result["run"]["workers"][0]["readbacks"].as_u64().unwrap();
        assert!(0 < readbacks && readbacks < result["rounds"].as_u64().unwrap(), "{result}");
    }
}

#[test]
fn the_table_keeps_labels_and_exact_weights() {
    let folder = Folder::default();
    let run = |words| farness(words).input("x y 0.1\ny z -2\nx z 0.25\n").within(&folder).text();
    run("mst - -o light.csv");
    run("mst - -o heavy.csv --maximum --verify");
    assert_eq!(folder.read("light.csv"), "source,target,weight\nx,y,0.1\ny,z,-2\n");
    assert_eq!(folder.read("heavy.csv"), "source,target,weight\nx,y,0.1\nx,z,0.25\n");
}

#[test]
fn the_forest_is_drawn_where_there_are_coordinates() {
    let folder = Folder::default();
    let run = |words| farness(words).within(&folder);
    run("mst gen:regular,n=10,d=3 --plot tree.svg").fails(2, &["--plot", "--coordinates"]);
    assert!(folder.names().is_empty());
    run("mst gen:grid,w=4,h=3,max-weight=9 --plot tree.svg -o tree.geojson").text();
    let svg = folder.read("tree.svg");
    let paths = svg.lines().filter_map(|line| line.split_once(" d='"));
    assert_eq!(paths.map(|(_, path)| path.matches('l').count()).collect::<Vec<_>>(), [6, 11]);
    let features: Value = serde_json::from_str(&folder.read("tree.geojson")).unwrap();
    assert_eq!(features["features"].as_array().unwrap().len(), 11);
}

#[test]
fn verification_rejects_another_forest() {
    use farness_engine::graph::generate::generate;
    use farness_engine::mst::verify;
    let (spec, options) = ("gen:grid,w=5,h=5,max-weight=9", MstOptions::default());
    let graph = farness::Graph::read(spec, &Default::default()).unwrap();
    let forest = engine("cpu").mst(&graph, &options).unwrap();
    assert!(verify(&generate(spec, 1).unwrap(), &options, &forest).is_ok());
    assert!(verify(&generate(spec, 2).unwrap(), &options, &forest).is_err());
}

#[test]
fn public_graphs_have_their_known_weights() {
    let (devices, ranks) = (devices(&["cpu", "wgpu", "cuda"]), rank_counts(&[1, 2, 3, 4, 5]));
    for (index, answer) in answers().iter().enumerate() {
        let run = |device: &str, ranks: usize| {
            let command =
                farness(&format!("mst --verify --device {device}")).args(answer.arguments());
            answer.assert("mst_weight", &command.ranks(ranks).json()["weight"]);
        };
        run("cpu", 1);
        // Every third small graph goes round the devices and numbers of ranks.
        if index % 3 == 0 && answer.number("edges") < Some(50_000.0) {
            run(devices[index / 3 % devices.len()], ranks[index / 3 % ranks.len()]);
        }
    }
}
