//! `golf`: the evaluator and the bounds against plain methods, then the search as a user runs it.

use std::alloc::{GlobalAlloc, Layout, System};
use std::cell::Cell;
use std::collections::{BTreeMap, BTreeSet};

use farness::golf::{Evaluator, Limit};
use farness_engine::util::random::Random;
use farness_tests::{Case, Folder, data, devices, farness, oracle, rank_counts};
use serde_json::{Value, json};

thread_local!(static ALLOCATIONS: Cell<u64> = const { Cell::new(0) });

/// Counts each thread's allocations.
struct Counting;

#[allow(unsafe_code)]
// SAFETY: every call goes on to the system's allocator as it is.
unsafe impl GlobalAlloc for Counting {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        ALLOCATIONS.set(ALLOCATIONS.get() + 1);
        // SAFETY: the caller's promises are the same.
        unsafe { System.alloc(layout) }
    }

    unsafe fn dealloc(&self, pointer: *mut u8, layout: Layout) {
        // SAFETY: the caller's promises are the same.
        unsafe { System.dealloc(pointer, layout) }
    }
}

#[global_allocator]
static ALLOCATOR: Counting = Counting;

/// The diameter, the distance sum and the pairs a diameter apart, by a search from every vertex.
fn plain_score(n: usize, edges: impl Iterator<Item = (u32, u32)>) -> Option<(u32, u128, u64)> {
    let (mut rows, mut pairs) = (vec![Vec::new(); n], vec![0u64; n]);
    for (u, v) in edges {
        rows[u as usize].push(v as usize);
        rows[v as usize].push(u as usize);
    }
    for source in 0..n {
        let (mut seen, mut level, mut hops) = (vec![false; n], vec![source], 0);
        seen[source] = true;
        while !level.is_empty() {
            pairs[hops] += level.len() as u64;
            let next = level.iter().flat_map(|&u| &rows[u]).copied();
            level = next.filter(|&v| !std::mem::replace(&mut seen[v], true)).collect();
            hops += 1;
        }
    }
    let diameter = pairs.iter().rposition(|&count| count > 0)?;
    let sum = (0..).zip(&pairs).map(|(hops, &count)| hops * u128::from(count)).sum();
    (pairs.iter().sum::<u64>() == (n * n) as u64).then_some((diameter as u32, sum, pairs[diameter]))
}

#[test]
fn the_evaluator_is_exact_and_allocates_nothing() {
    // Every width of row, with and without levels that are kept, and in blocks.
    let small =
        [(2, 1, 2), (9, 2, 9), (30, 3, 2), (63, 7, 3), (100, 4, 1), (256, 5, 64), (250, 3, 1)];
    let large = [(500, 4, 5), (700, 6, 2), (1300, 3, 1), (1330, 4, 70), (2100, 4, 1), (2250, 4, 2)];
    for (n, degree, g) in small.into_iter().chain(large) {
        let (mut graph, mut random) = (Evaluator::new(n, degree, g).unwrap(), Random::new(1, 0));
        let mut connected = 0;
        (1..n as u32).filter(|_| n > 1000).for_each(|v| _ = graph.connect(v - 1, v));
        for round in 0..if n < 1000 { 30 } else { 4 } {
            let before = ALLOCATIONS.get();
            for _ in 0..2 {
                let u = random.index(n) as u32;
                let v = graph.neighbours(u).last();
                assert!(v.is_none_or(|v| graph.disconnect(u, v) && !graph.disconnect(v, u)));
            }
            // Every third graph stays short of edges.
            for _ in 0..if round % 3 == 2 { 0 } else { 40 * n } {
                graph.connect(random.index(n) as u32, random.index(n) as u32);
            }
            let score = graph.score(Limit::default());
            assert_eq!(ALLOCATIONS.get(), before);
            let found = score.map(|it| (it.diameter, it.distance_sum, it.farthest_pairs));
            assert_eq!(found, plain_score(n, graph.edges()), "{n} {degree} {g}");

            let Some((diameter, sum, _)) = found else { continue };
            connected += 1;
            let mut within = |diameter, sum| {
                let mut limit = Limit::default();
                (limit.diameter, limit.distance_sum) = (Some(diameter), Some(sum));
                graph.score(limit)
            };
            assert_eq!([within(diameter - 1, sum), within(diameter, sum - 1)], [None; 2]);
            assert_eq!(within(diameter, sum), score);
        }
        assert!(connected > 0, "{n} {degree} {g}");
        assert!(!graph.connect(0, n as u32) && !graph.connect(0, 0));
    }
}

fn near(found: &Value, expected: f64) -> bool {
    found.as_f64().is_some_and(|found| (found - expected).abs() < 1e-9)
}

#[test]
fn check_scores_named_graphs() {
    let spokes = (0..5)
        .map(|v| format!("{v} {}\n{v} {}\n{} {}\n", (v + 1) % 5, v + 5, v + 5, (v + 2) % 5 + 5));
    let petersen = farness("golf check - --verify").input(spokes.collect::<String>()).json();
    let keys = ["order", "degree", "connected", "diameter", "diameter_gap", "aspl_gap"];
    assert_eq!(json!(keys.map(|key| &petersen[key])), json!([10, 3, true, 2, 0, 0.0]));
    assert!(near(&petersen["aspl"], 15.0 / 9.0));

    let path = farness("golf check - --degree 3").input("0 1\n1 2\n2 3\n").json();
    assert!(
        path["diameter_gap"] == 2 && path["least_degree"] == 1 && near(&path["aspl_bound"], 1.0)
    );
    for (text, bound) in [("0 1\n2 3\n", Value::Null), ("0 1\n1 2\n3 4\n", json!(2))] {
        let apart = farness("golf check -").input(text).json();
        assert!(
            apart["connected"] == false && apart["aspl"].is_null() && apart["diameter"].is_null()
        );
        assert_eq!(apart["diameter_bound"], bound);
    }
}

#[test]
fn the_grid_bound_counts_the_points_within_reach() {
    for (width, height, degree, length) in
        [(7, 4, 3, 2), (1, 9, 2, 3), (5, 5, 9, 1), (8, 9, 4, 4usize)]
    {
        let points = || (0..width).flat_map(|x: usize| (0..height).map(move |y: usize| (x, y)));
        let (mut sum, mut diameter) = (0, 0);
        for (x, y) in points() {
            // The i-th nearest point is no nearer than the i-th vertex of a tree.
            let mut by_grid: Vec<_> =
                points().map(|(u, v)| (x.abs_diff(u) + y.abs_diff(v)).div_ceil(length)).collect();
            by_grid.sort_unstable();
            let shell = |k| std::iter::repeat_n(k, degree * (degree - 1usize).pow(k as u32 - 1));
            for (a, b) in by_grid.into_iter().skip(1).zip((1..).flat_map(shell)) {
                (sum, diameter) = (sum + a.max(b), diameter.max(a.max(b)));
            }
        }
        let flags =
            format!("--width {width} --height {height} --degree {degree} --length {length}");
        let found = farness(&format!("golf search --evaluations 0 {flags}")).json();
        assert_eq!(found["diameter_bound"], diameter);
        assert!(near(
            &found["aspl_bound"],
            sum as f64 / (width * height * (width * height - 1)) as f64
        ));
    }
}

#[test]
fn the_bounds_are_those_that_odp_prints() {
    for (name, length, diameter, aspl) in [
        ("n12d3", None, 3, 1.9090909091),
        ("n72d4", None, 4, 2.9859154930),
        ("n256d5", None, 4, 3.4705882353),
        ("n9344d6g584", None, 6, 5.3738627850),
        ("w4h4d3r2", Some(2), 3, 2.2),
        ("w5h5d4r2", Some(2), 4, 2.2133333333),
        ("w6h6d3r2g4", Some(2), 5, 3.0730158730),
        ("w10h10d6r3", Some(3), 6, 2.8387878788),
    ] {
        let Some(file) = data(&format!("golf/{name}.edges")) else { return };
        let found = farness("golf check").args([file]).json();
        assert_eq!(
            (found["length"].as_u64(), &found["diameter_bound"]),
            (length, &json!(diameter))
        );
        assert!(near(&found["aspl_bound"], aspl), "{name}");
    }
}

/// Asserts that the edge list `text` is what `report` says, and returns the degrees, ascending.
fn audit(text: &str, report: &Value) -> Vec<usize> {
    let lines = text.lines().filter(|line| !line.starts_with('#'));
    let ends: Vec<_> = lines.map(|line| line.split_once([' ', '\t']).unwrap()).collect();
    let mut rows = BTreeMap::<_, BTreeSet<_>>::new();
    for &(u, v) in &ends {
        assert!(rows.entry(u).or_default().insert(v) && rows.entry(v).or_default().insert(u));
        let steps = u
            .split(',')
            .zip(v.split(','))
            .map(|(a, b)| a.parse::<u64>().unwrap().abs_diff(b.parse().unwrap()));
        assert!(report["length"].as_u64().is_none_or(|length| steps.sum::<u64>() <= length));
    }
    let number = |name| rows.keys().position(|&key| key == name).unwrap() as u32;
    let case =
        Case::new("design", rows.len() as u32, ends.iter().map(|&(u, v)| (number(u), number(v))));
    let finite = oracle::finite(&oracle::distances(&case));
    assert_eq!((&report["order"], finite.len()), (&json!(case.n), case.n * (case.n - 1)));
    assert_eq!(report["diameter"], *finite.iter().max().unwrap() as u64);
    assert!(near(&report["aspl"], finite.iter().sum::<u128>() as f64 / finite.len() as f64));
    let mut degrees: Vec<_> = rows.values().map(BTreeSet::len).collect();
    degrees.sort_unstable();
    degrees
}

/// The report of a search, and the degrees of its graph, which has been audited.
fn search(folder: &Folder, flags: &str) -> (Value, Vec<usize>) {
    let report = farness(&format!("golf search -o best.edges {flags}")).within(folder).json();
    let degrees = audit(&folder.read("best.edges"), &report);
    (report, degrees)
}

#[test]
fn searches_find_the_known_optima() {
    for flags in [
        "--order 2 --degree 1",
        "--order 7 --degree 2",
        "--order 6 --degree 99",
        "--order 10 --degree 3 --symmetry none",
        "--order 10 --degree 3 --symmetry 5",
        "--order 14 --degree 3",
        "--order 64 --degree 60",
        "--width 4 --height 4 --degree 3 --length 2",
    ] {
        let (report, _) = search(&Folder::default(), &format!("{flags} --evaluations 50000"));
        assert!(report["diameter_gap"] == 0 && report["aspl_gap"] == 0.0, "{flags}: {report}");
    }
}

#[test]
fn searches_keep_to_their_constraints() {
    let folder = Folder::default();
    for (flags, degree, short, symmetry) in [
        ("--order 96 --degree 4", 4, 0, None),
        ("--order 45 --degree 5", 5, 1, None),
        ("--order 45 --degree 5 --symmetry none", 5, 1, Some(1)),
        ("--order 42 --degree 3 --symmetry 6", 3, 0, Some(6)),
        ("--width 6 --height 6 --degree 3 --length 2 --symmetry 4", 3, 0, Some(4)),
        ("--width 7 --height 4 --degree 4 --length 3 --symmetry 2", 4, 0, Some(2)),
        ("--width 5 --height 5 --degree 3 --length 2", 3, 1, Some(1)),
        ("--width 4 --height 4 --degree 6 --length 1", 4, 12, Some(4)),
        ("--width 5 --height 3 --degree 2 --length 1", 2, 2, None),
    ] {
        let (report, degrees) = search(&folder, &format!("{flags} --evaluations 20000 --verify"));
        assert_eq!(degrees.last(), Some(&degree), "{flags}");
        assert_eq!(degrees.iter().filter(|&&it| it < degree).count(), short, "{flags}");
        assert!(symmetry.is_none_or(|g| report["symmetry"] == g), "{flags}");
        assert_eq!(farness("golf check best.edges").within(&folder).json()["aspl"], report["aspl"]);
    }
}

#[test]
fn a_seed_gives_one_graph_on_any_workers() {
    let folder = Folder::default();
    let run = |flags: &str, ranks| {
        let command = farness("golf search --order 42 --degree 3 --evaluations 80 -o best.edges");
        let report = command.args(flags.split(' ')).ranks(ranks).within(&folder).json();
        let workers = report["run"]["workers"].as_array().unwrap();
        assert!(
            report["evaluations"] == 80 && workers.iter().all(|it| it["units"] != 0),
            "{report}"
        );
        folder.read("best.edges")
    };
    let graph = run("--threads 1", 1);
    assert_ne!(run("--seed 2", 1), graph);
    for ranks in rank_counts(&[1, 3]) {
        assert_eq!(run("--threads 2", ranks), graph);
    }
    for device in devices(&["wgpu", "cuda,cuda"]) {
        assert_eq!(run(&format!("--device {device}"), 1), graph);
    }
    let long = |simd| {
        let command = farness("golf search --order 600 --degree 4 --evaluations 30000");
        command.env("FARNESS_SIMD", simd).json()["distance_sum"].clone()
    };
    assert_eq!(long("portable"), long(""));
}

#[test]
#[cfg(target_os = "linux")]
fn a_large_candidate_goes_to_a_gpu_and_survives_its_failure() {
    let flags = "golf search --order 12000 --degree 8 --symmetry none --evaluations 4 --chains 2";
    let expected = farness(flags).args(["--device", "cpu"]).json();
    let launch = farness_tests::faults::after_the_self_test();
    let command = farness(flags).args(["--force-gpus", "--device", "cpu,cuda", "--json"]);
    // A small card takes few sources at once, which keeps the launches before the fault short.
    let (out, errors) = command.on_stand_in(&[("MEMORY", "2000000"), ("FAIL", &launch)]).ends(0);
    assert_eq!(errors.matches("warning: dropped cuda:0").count(), 1, "{errors}");
    assert!(errors.contains("cuLaunchKernel failed"), "{errors}");
    let found: Value = serde_json::from_str(&out).unwrap();
    assert_eq!(found["distance_sum"].as_u64().unwrap(), expected["distance_sum"]);
    // The card scored no candidate to its end, so it failed in the search and not in the last check.
    assert_eq!(found["run"]["workers"][1]["units"], 0);
}

#[test]
fn a_start_is_improved_or_refused() {
    let folder = Folder::default();
    let ring: String = (0..30).map(|v| format!("{v} {}\n", (v + 1) % 30)).collect();
    folder.write("ring.txt", ring).write("apart.txt", "0 1\n2 3\n");
    let (first, degrees) = search(&folder, "--start ring.txt --degree 3 --evaluations 5000");
    assert!(first["diameter"].as_u64().unwrap() < 7 && degrees == [3; 30]);
    let (second, _) = search(&folder, "--start best.edges --evaluations 9 --seed 5");
    assert!(second["aspl"].as_f64().unwrap() <= first["aspl"].as_f64().unwrap());

    folder.write("grid.txt", "0,0 1,1\n1,1 0,1\n1,1 1,0\n");
    assert_eq!(search(&folder, "--start grid.txt --evaluations 9").1, [3; 4]);
    for (flags, phrase) in [
        ("ring.txt --order 31", "30 vertices"),
        ("ring.txt --width 5 --height 6 --length 9", "not on a"),
        ("apart.txt --degree 3", "not connected"),
        ("grid.txt --degree 2", "vertex 1,1 has degree 3"),
        ("grid.txt --length 1", "edge 0,0 1,1 has length 2"),
        ("grid.txt --symmetry 2", "no symmetry of 2"),
    ] {
        farness(&format!("golf search --start {flags}")).within(&folder).fails(1, &[phrase]);
    }
}

#[test]
fn impossible_requests_are_named() {
    for (flags, phrase) in [
        ("--order 5 --degree 1", "no graph of order 5 and degree 1 is connected"),
        ("--order 1 --degree 3", "the order is 1"),
        ("--order 10 --degree 3 --symmetry 4", "4 does not divide 10"),
        ("--order 10", "--degree"),
        ("--order 10 --degree 3 --chains 0", "--chains"),
        ("--width 4 --degree 3 --length 2", "--height"),
        ("--width 4 --height 6 --degree 3 --length 0", "length 0"),
        ("--width 4 --height 6 --degree 3 --length 2 --symmetry 4", "no rotation of order 4"),
        ("--width 4 --height 6 --degree 3 --length 2 --order 25", "24 points"),
    ] {
        farness(&format!("golf search {flags}")).fails(2, &[phrase]);
    }
    farness("golf search --order 2000000000 --degree 900000").fails(1, &["needs", "available"]);
    farness("golf check -").input("0 1 2.5\n").fails(2, &["--unweighted"]);
    farness("golf check -").input("0,0 0,1\n0,1 1,1\n").fails(1, &["do not fill", "2 × 2"]);
}

#[test]
#[cfg(unix)]
fn an_interrupted_search_writes_its_best_and_resumes() {
    use farness_tests::faults::{UnderWay, saved_units};

    let folder = Folder::default();
    let flags = "--order 120 --degree 4 --evaluations 1000000 --threads 1";
    let command =
        farness(&format!("golf search {flags} --checkpoint state --checkpoint-interval 0"));
    let command = command.args(["-o", "best.edges", "--json"]).within(&folder);
    let output = UnderWay::start(command, || saved_units(&folder, "state") > 0).signal("INT");
    let report: Value = serde_json::from_slice(&output.stdout).unwrap();
    assert_eq!((output.status.code(), &report["interrupted"]), (Some(130), &json!(true)));
    audit(&folder.read("best.edges"), &report);

    let (resumed, _) = search(&folder, &format!("{flags} --checkpoint state"));
    assert_eq!(resumed["run"]["resumed_units"], report["evaluations"]);
    let graph = folder.read("best.edges");
    search(&folder, flags);
    assert_eq!(folder.read("best.edges"), graph);

    // Another budget goes on from the best graph; another problem is refused.
    let (sequel, _) = search(&folder, "--order 120 --degree 4 --time-limit 0.1 --checkpoint state");
    let score = |it: &Value| ["diameter", "distance_sum"].map(|key| it[key].as_u64().unwrap());
    assert!(score(&sequel) <= score(&resumed));
    let other = farness("golf search --order 120 --degree 5 --checkpoint state");
    other.within(&folder).fails(1, &["another graph or job"]);
}
