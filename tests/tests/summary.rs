//! `summary`: every algorithm on every device against the oracle, then as a user runs it.

use farness::{Algorithm, Engine, EngineOptions, Split, SummaryOptions, Symmetry};
use farness_tests::cases::{self, for_random};
use farness_tests::{Case, Folder, answers, devices, engine, farness, oracle};
use serde_json::json;

const GPUS: [&str; 4] = ["wgpu", "cuda", "wgpu,wgpu", "cpu,wgpu"];

fn compare(engine: &mut Engine, case: &Case, algorithms: &[Algorithm]) {
    let matrix = oracle::distances(case);
    let finite = oracle::finite(&matrix);
    let diameter = finite.iter().copied().max().unwrap_or(0);
    let at = |hops| finite.iter().filter(|&&distance| distance == hops).count() as u64;
    let histogram = (!case.weighted).then(|| (0..=diameter).map(at).collect());
    let components =
        oracle::components(&matrix).into_iter().enumerate().filter(|(v, first)| v == first);
    let expected = (diameter, finite.iter().sum(), finite.len(), components.count(), histogram);
    for &algorithm in algorithms {
        for symmetry in [Symmetry::None, Symmetry::Auto] {
            let mut options = SummaryOptions::default();
            (options.algorithm, options.symmetry) = (algorithm, symmetry);
            let it = engine.summary(&case.graph(), &options).unwrap();
            let (diameter, sum) = (it.diameter.units() as u128, it.distance_sum.units() as u128);
            let found = (diameter, sum, it.reachable_pairs as usize, it.components, it.histogram);
            assert_eq!(
                found,
                expected,
                "{algorithm} on {} by {:?}",
                case.name,
                engine.usage().workers
            );
            assert_eq!(it.reachable_pairs + it.unreachable_pairs, (case.n * (case.n - 1)) as u64);
        }
    }
}

#[test]
fn hops_on_the_cpu_match_the_oracle() {
    let all = [
        Algorithm::Auto,
        Algorithm::BitMatrix,
        Algorithm::Bfs,
        Algorithm::Dijkstra,
        Algorithm::Mslc,
        Algorithm::Phast,
    ];
    let engine = std::cell::RefCell::new(engine("cpu"));
    let test = |case: &Case| compare(&mut engine.borrow_mut(), case, &all);
    cases::shapes().iter().for_each(test);
    [cases::scattered(600, 700), cases::scattered(560, 9000).directed(), cases::grid(40, 14)]
        .iter()
        .for_each(test);
    for_random(100, 60, &[&[]], test);
}

#[test]
fn lengths_on_the_cpu_match_the_oracle() {
    let all = [Algorithm::Auto, Algorithm::Dijkstra, Algorithm::Mslc, Algorithm::Phast];
    let engine = std::cell::RefCell::new(engine("cpu"));
    let test = |case: &Case| compare(&mut engine.borrow_mut(), case, &all);
    cases::weighted_shapes().iter().for_each(test);
    let dense = cases::scattered(120, 1500);
    [dense.clone(), dense.directed()]
        .map(|case| case.weighted(&[0, 1, 2, 3, 9, 40, 70]))
        .iter()
        .for_each(test);
    for_random(150, 60, &[&[1, 2, 3], &[0, 1, 5], &[1, 1 << 30, 1 << 55]], test);
}

#[test]
fn every_device_matches_the_oracle() {
    for device in devices(&GPUS) {
        let engine = std::cell::RefCell::new(engine(device));
        let test = |case: &Case| compare(&mut engine.borrow_mut(), case, &[Algorithm::BitMatrix]);
        cases::shapes().iter().for_each(test);
        for_random(10, 140, &[&[]], test);
        let test = |case: &Case| {
            compare(&mut engine.borrow_mut(), case, &[Algorithm::Mslc, Algorithm::Phast])
        };
        [cases::grid(6, 6), cases::star(300).weighted(&[1, 9])]
            .iter()
            .take(if device == "wgpu" { 2 } else { 1 })
            .for_each(test);
        cases::weighted_shapes().iter().filter(|_| !device.contains(',')).for_each(test);
        for_random(6, 40, &[&[0, 1, 5], &[1, 1 << 30, 1 << 55]], test);
    }
}

#[test]
fn the_row_split_matches_the_oracle() {
    for device in devices(&["cpu", "wgpu", "cpu,cuda"]) {
        let mut options = EngineOptions::default();
        (options.devices, options.split) = (device.parse().unwrap(), Split::Rows);
        options.force_gpus = true;
        let mut engine = Engine::new(&options).unwrap();
        cases::shapes().iter().for_each(|case| compare(&mut engine, case, &[Algorithm::Auto]));
    }
}

#[test]
fn a_long_strip_is_contracted_though_it_has_no_lengths() {
    let summary = |words: &str| farness(&format!("summary gen:grid,w=1500,h=8 {words}")).json();
    let (found, expected) = (summary("--symmetry none"), summary("--algorithm bit-matrix"));
    assert_eq!(found["run"]["algorithm"], "phast");
    assert_eq!(found["histogram"], expected["histogram"]);
}

#[test]
fn every_simd_level_gives_the_same_histogram() {
    let summary = |words: &str| farness(&format!("summary gen:kronecker,scale=13 {words}"));
    let expected = summary("--algorithm bfs").json()["histogram"].clone();
    for level in farness("devices").json()["devices"][0]["simd_levels"].as_array().unwrap() {
        let found =
            summary("--algorithm bit-matrix").env("FARNESS_SIMD", level.as_str().unwrap()).json();
        assert_eq!(found["histogram"], expected, "{level}");
        assert!(
            found["run"]["workers"][0]["name"].as_str().unwrap().ends_with(level.as_str().unwrap())
        );
    }
    for level in ["portable", ""] {
        for words in ["max-weight=9 --algorithm phast", "max-weight=900000000 --algorithm mslc"] {
            farness(&format!("summary --verify gen:grid,w=20,h=9,{words}"))
                .env("FARNESS_SIMD", level)
                .text();
        }
    }
    summary("").env("FARNESS_SIMD", "mmx").fails(2, &["FARNESS_SIMD", "portable"]);
}

#[test]
fn small_buffers_and_little_memory_split_the_matrix() {
    let graph = cases::scattered(700, 1500).directed().matrix_market();
    let expected = farness("summary - --algorithm bfs").input(&graph).json()["histogram"].clone();
    for flags in
        ["", "--memory 40K", "--split rows"].iter().filter(|_| !devices(&["wgpu"]).is_empty())
    {
        let run = farness(&format!("summary - --device wgpu {flags}")).input(&graph);
        assert_eq!(
            run.env("FARNESS_WGPU_BUFFER_BYTES", "8192").json()["histogram"],
            expected,
            "{flags}"
        );
    }
}

#[test]
fn pair_counts_pass_32_bits() {
    let found = farness("summary -").input(cases::star(70_000).matrix_market()).json();
    assert_eq!(found["histogram"], json!([0, 140_000, 70_000u64 * 69_999]));
    assert_eq!(found["mean_distance"].as_f64(), Some(140_000.0 / 70_001.0));
}

#[test]
fn small_cases_have_their_known_answers() {
    let cases = [
        (
            "0 1\n1 2\n",
            "--directed",
            json!({"reachable_pairs": 3, "unreachable_pairs": 3, "distance_sum": 4}),
        ),
        ("7 9000000000000\n", "", json!({"diameter": 1, "components": 1})),
        ("5 5\n", "", json!({"diameter": 0, "mean_distance": null, "histogram": [0]})),
        ("0 1 4000000000\n1 2 4000000000\n", "", json!({"diameter": 8_000_000_000u64})),
        ("0 1 4e18\n1 2 4e18\n", "", json!({"distance_sum": 32_000_000_000_000_000_000u128})),
        ("0 1 1\n1 2 1\n0 2 5\n", "", json!({"diameter": 2})),
        ("0 1 1\n1 2 1\n0 2 9\n0 2 1.5\n", "", json!({"diameter": 1.5})),
    ];
    for device in devices(&["cpu", "wgpu", "cuda"]) {
        for (edges, flags, expected) in &cases {
            let found = farness(&format!("summary - --verify --device {device} {flags}"))
                .input(edges)
                .json();
            for (key, value) in expected.as_object().unwrap() {
                assert_eq!(&found[key], value, "{key} of {edges:?} on {device}");
            }
        }
    }
}

#[test]
fn public_graphs_have_their_known_answers() {
    for answer in answers() {
        let (n, weighted) = (answer.number("vertices").unwrap(), answer.text("weighted") == "true");
        let lanes = if weighted { &["mslc", "phast"][..] } else { &["bit-matrix"] };
        let mut runs = vec![("cpu", "auto")];
        if n <= 1000.0 {
            runs.extend(["dijkstra", "mslc", "phast"].map(|algorithm| ("cpu", algorithm)));
        }
        for device in devices(
            &GPUS[..if n > 130.0 {
                0
            } else if weighted {
                2
            } else {
                4
            }],
        ) {
            runs.extend(lanes.iter().map(|&algorithm| (device, algorithm)));
        }
        for (device, algorithm) in runs {
            let run = farness(&format!("summary --device {device} --algorithm {algorithm}"));
            let found = run.args(answer.arguments()).json();
            ["diameter", "distance_sum", "reachable_pairs"]
                .iter()
                .for_each(|key| answer.assert(key, &found[key]));
        }
    }
}

#[test]
fn a_graph_that_does_not_contract_says_so() {
    let (report, errors) =
        farness("summary gen:regular,n=1500,d=1499 --symmetry none --algorithm phast").ends(0);
    assert!(errors.contains("does not contract") && report.contains("bit-matrix"), "{errors}");
}

#[test]
fn every_forced_device_takes_part_and_says_what_it_moved() {
    for device in devices(&["cpu,wgpu,wgpu"]) {
        let (out, errors) = farness(&format!(
            "summary gen:regular,n=3000,d=8 --json --threads 1 --device {device} --force-gpus"
        ))
        .ends(0);
        assert!(errors.lines().all(|line| line.starts_with("farness: note:")), "{errors}");
        let found: serde_json::Value = serde_json::from_str(&out).unwrap();
        let workers = found["run"]["workers"].as_array().unwrap();
        assert_eq!(
            workers.iter().map(|worker| worker["kind"].as_str().unwrap()).collect::<Vec<_>>(),
            ["cpu", "wgpu", "wgpu"]
        );
        assert!(
            workers
                .iter()
                .all(|worker| worker["units"].as_u64() > Some(0)
                    && worker["bytes"].as_u64() > Some(0))
        );
        assert!(workers[1]["readbacks"].as_u64() > Some(0));
    }
}

#[test]
fn the_table_and_the_plot_are_written_whole_or_not_at_all() {
    let folder = Folder::default();
    let report =
        farness("summary gen:grid,w=2,h=2 -o hops.csv --plot hops.svg").within(&folder).text();
    assert!(report.contains("mean distance      1.333333333"), "{report}");
    assert_eq!(folder.read("hops.csv"), "distance,pairs\n1,8\n2,4\n");
    assert!(folder.read("hops.svg").contains("ordered pairs"));
    farness("summary gen:grid,w=99,h=99 -o hops.csv --memory 1K")
        .within(&folder)
        .fails(1, &["--memory"]);
    assert_eq!(folder.read("hops.csv"), "distance,pairs\n1,8\n2,4\n");
    assert_eq!(folder.names(), ["hops.csv", "hops.svg"]);
}

#[test]
fn bad_input_gets_one_clear_line() {
    farness("summary missing.txt").fails(1, &["missing.txt"]);
    farness("summary -").input("").fails(1, &["empty"]);
    farness("summary -").input("0 1\n1 2\n3\n").fails(1, &["line 3"]);
    farness("summary gen:regular,n=5,d=7").fails(2, &["gen:regular"]);
    farness("summary gen:grid,w=3,h=3 --device cuda:9").fails(1, &["cuda:9", "farness devices"]);
    farness("summary gen:grid,w=3,h=3 --device tpu").fails(2, &["tpu"]);
    farness("summary gen:grid,w=3,h=3 --threads 0").fails(2, &["--threads"]);
    farness("summary gen:grid,w=3,h=3 -o nowhere/hops.csv").fails(1, &["nowhere/hops.csv"]);
    farness("summary gen:grid,w=3,h=3,max-weight=5 --algorithm bfs").fails(2, &["--unweighted"]);
    for device in devices(&["wgpu"]) {
        farness(&format!("summary gen:grid,w=3,h=3 --algorithm bfs --device {device}"))
            .fails(2, &["only on the CPU"]);
        farness(&format!("summary gen:grid,w=30,h=30 --memory 1K --device {device}"))
            .fails(1, &["--memory"]);
    }
}

#[test]
fn a_closed_pipe_ends_it_quietly() {
    let mut child = farness("summary gen:regular,n=20000,d=4").spawn();
    drop(child.stdout.take());
    let output = child.wait_with_output().unwrap();
    assert_eq!((output.status.code(), &output.stderr[..]), (Some(0), &[][..]));
}

#[test]
fn wgpu_transfers_of_several_pieces_arrive_whole_and_in_order() {
    if devices(&["wgpu"]).is_empty() {
        return;
    }
    let device = farness_shaders::enumerate().adapters[0].open().unwrap();
    let words: Vec<u32> = (0..5_000_000).collect();
    let (buffer, mut found) = (device.allocate(3 + words.len()).unwrap(), vec![0; 3 + words.len()]);
    device.upload(&buffer, 0, &[9; 4]).unwrap();
    device.upload(&buffer, 3, &words).unwrap();
    device.download(&buffer, 0, &mut found).unwrap();
    assert!(found == [&[9; 3], &words[..]].concat());
}
