//! `graph500`, its validation, and the search that it shares with other jobs.

use farness::{Graph500Options, Traversal};
use farness_engine::graph::EdgeList;
use farness_engine::graph::generate::Kronecker;
use farness_engine::graph500::{FAR, SearchTree, Tuple, Tuples};
use farness_engine::paths::bfs::{self, NO_PARENT};
use farness_engine::paths::sequential;
use farness_tests::cases::{self, for_random};
use farness_tests::{Case, devices, engine, farness, oracle, rank_counts};
use serde_json::Value;

#[test]
fn hops_match_the_oracle() {
    let test = |case: &Case| {
        let mut list =
            EdgeList::numbered(case.n, case.edges.iter().map(|&(u, v, _)| [u, v]).collect());
        list.directed = case.directed;
        let graph = list.build().unwrap().0;
        for (source, row) in (0..).zip(oracle::distances(case)) {
            let expected: Vec<_> =
                row.iter().map(|hops| hops.map_or(u64::MAX, |hops| hops as u64)).collect();
            assert_eq!(
                bfs::hops(graph.outgoing(), graph.incoming(), source),
                expected,
                "{}",
                case.name
            );
        }
    };
    cases::shapes()
        .iter()
        .chain(&[cases::path(200), cases::scattered(256, 2000).directed()])
        .for_each(test);
    for_random(40, 140, &[&[]], test);
}

#[test]
fn a_lone_search_of_a_large_graph_matches_the_plain_one() {
    let edges = Kronecker::graph500(15).unwrap().edge_list(1);
    for directed in [false, true] {
        let mut list = EdgeList::numbered(1 << 15, edges.clone());
        list.directed = directed;
        let graph = list.build().unwrap().0;
        for &source in edges[..8].as_flattened() {
            let found = bfs::distances(graph.outgoing(), graph.incoming(), source);
            assert!(found == sequential::distances(graph.outgoing(), source), "from {source}");
        }
    }
}

/// The edges of the list that lie in the component of `root`.
fn component_edges(edges: &[[u32; 2]], root: u32) -> u64 {
    let mut inside = vec![false; edges.len()];
    inside[root as usize] = true;
    while let grown @ [_, ..] = &edges
        .iter()
        .filter(|ends| inside[ends[0] as usize] != inside[ends[1] as usize])
        .collect::<Vec<_>>()[..]
    {
        grown.iter().copied().flatten().for_each(|&v| inside[v as usize] = true);
    }
    edges.iter().filter(|ends| inside[ends[0] as usize]).count() as u64
}

#[test]
fn every_traversal_passes_on_every_device() {
    use Traversal::{DirectionOptimizing, TopDown, TwoLevel};
    for device in devices(&["cpu", "wgpu", "cuda", "wgpu,cuda"]) {
        let mut engine = engine(device);
        let scales: &[u32] = if device == "cpu" { &[1, 3, 6, 9, 13] } else { &[2, 7] };
        for &scale in scales {
            let edges = Kronecker::graph500(scale).unwrap().edge_list(1);
            let joined = |v: &u32| edges.iter().any(|[a, b]| a != b && [a, b].contains(&v));
            for (algorithm, inside) in
                [(TopDown, None), (TwoLevel, Some(3)), (DirectionOptimizing, None)]
            {
                let mut options = Graph500Options::default();
                (options.scale, options.algorithm, options.inside) = (scale, algorithm, inside);
                options.sssp = algorithm == TopDown;
                let run = engine.graph500(&options).unwrap();
                assert_eq!(run.bfs.len(), (0..1 << scale).filter(joined).take(64).count());
                assert_eq!(run.sssp.len(), if options.sssp { run.bfs.len() } else { 0 });
                assert!(run.bfs.is_sorted_by(|a, b| a.root < b.root));
                for trial in run.bfs.iter().chain(&run.sssp) {
                    assert!(joined(&trial.root));
                    assert_eq!(
                        trial.edges,
                        component_edges(&edges, trial.root),
                        "{device} {options:?}"
                    );
                }
            }
        }
    }
}

/// The fields that do not depend on the clock.
fn counts(result: &Value) -> Vec<(&String, &Value)> {
    assert_eq!(result["validated"], true);
    result
        .as_object()
        .unwrap()
        .iter()
        .filter(|(key, _)| key.ends_with("nedge") || *key == "NBFS")
        .collect()
}

#[test]
fn ranks_search_the_same_graph() {
    let runs = [
        (2, "--scale 11 --sssp"),
        (3, "--scale 11 --algorithm two-level"),
        (4, "--scale 12"),
        (5, "--scale 7"),
    ];
    for (ranks, words) in runs.into_iter().filter(|(ranks, _)| !rank_counts(&[*ranks]).is_empty()) {
        let run = || farness(&format!("graph500 {words}"));
        assert_eq!(counts(&run().ranks(ranks).json()), counts(&run().json()), "{words}");
    }
    for (ranks, device) in rank_counts(&[2, 2]).into_iter().zip(devices(&["wgpu", "cuda"])) {
        let run = |device| farness(&format!("graph500 --scale 7 --sssp --device {device}"));
        let small_buffers = run(device).env("FARNESS_WGPU_BUFFER_BYTES", "8192");
        assert_eq!(counts(&small_buffers.ranks(ranks).json()), counts(&run("cpu").json()));
    }
}

#[test]
#[cfg(target_os = "linux")]
fn a_device_that_fails_is_dropped() {
    for ranks in rank_counts(&[1, 2]) {
        let command = || farness("graph500 --scale 8 --force-gpus --device cpu,cuda").ranks(ranks);
        let halfway = format!("cuLaunchKernel:{}", command().launches() / ranks / 2);
        let result = command().on_stand_in(&[("FAIL", &halfway)]).json();
        let units: Vec<_> = result["run"]["workers"]
            .as_array()
            .unwrap()
            .iter()
            .map(|it| it["units"].as_u64().unwrap())
            .collect();
        assert!(
            result["NBFS"] == 64
                && units.len() == 2 * ranks
                && units.iter().all(|&units| 0 < units && units < 64),
            "{result}"
        );
    }
}

/// Release 1 read back over 5 times per breadth-first search here, and 37 times per search for
/// shortest paths.
#[test]
fn a_lone_gpu_keeps_the_frontier() {
    for device in devices(&["wgpu", "cuda"]) {
        let readbacks = |words: &str| {
            let result = farness(&format!("graph500 --scale 8 --device {device} {words}")).json();
            result["run"]["workers"][0]["readbacks"].as_u64().unwrap()
        };
        let (bfs, both) = (readbacks(""), readbacks("--sssp"));
        assert!((64..=96).contains(&bfs) && both <= bfs + 6 * 64, "{device}: {bfs}, {both}");
    }
}

#[test]
fn the_fields_are_those_of_the_specification() {
    let mut options = Graph500Options::default();
    (options.scale, options.sssp) = (2, true);
    let mut run = engine("cpu").graph500(&options).unwrap();
    for (trial, seconds) in run.bfs.iter_mut().zip([4.0, 1.0, 2.0, 1.0]) {
        (trial.seconds, trial.edges) = (seconds, 8);
    }
    let fields = run.fields();
    let values = |prefix| {
        fields.iter().filter(move |field| field.0.starts_with(prefix)).map(|field| field.1)
    };
    let deviation = 2f64.sqrt();
    let time = [1.0, 1.0, 1.5, 3.0, 4.0, 2.0, deviation];
    let nedge = [8.0, 8.0, 8.0, 8.0, 8.0, 8.0, 0.0];
    let teps = [2.0, 3.0, 6.0, 8.0, 8.0, 4.0, 2.0 * deviation / 3f64.sqrt()];
    assert_eq!(values("bfs").count(), 21);
    assert!(
        values("bfs").zip([time, nedge, teps].concat()).all(|(a, b)| (a - b).abs() < 1e-12),
        "{fields:?}"
    );

    let result = farness("graph500 --scale 8 --sssp").json();
    assert_eq!([&result["SCALE"], &result["edgefactor"], &result["NBFS"]], [8, 16, 64]);
    for name in [
        "min_time",
        "firstquartile_nedge",
        "thirdquartile_TEPS",
        "stddev_time",
        "harmonic_mean_TEPS",
        "harmonic_stddev_TEPS",
    ] {
        assert!(
            ["bfs", "sssp"]
                .iter()
                .all(|kernel| result[format!("{kernel}_{name}")].as_f64() > Some(0.0)),
            "{name}"
        );
    }
}

/// Validates a right tree from vertex 0 with some `[vertex, distance, parent]` put in its place.
/// The graph is the ring 0-1-3-4-2, the edge 3-5, the edge 6-7 apart, and a loop.
fn validate(
    weights: Option<&[u32]>,
    distances: [u32; 6],
    changes: &[[u32; 3]],
) -> Result<u64, String> {
    let edges = [[0, 1], [2, 0], [1, 3], [2, 4], [3, 4], [3, 5], [6, 7], [5, 5]].map(Tuple::new);
    let mut labels: Vec<_> =
        distances.into_iter().zip([0, 0, 0, 1, 2, 3]).map(<[u32; 2]>::from).collect();
    labels.resize(8, [FAR, NO_PARENT]);
    changes.iter().for_each(|&[v, distance, parent]| labels[v as usize] = [distance, parent]);
    let tuples = Tuples { edges: &edges, weights };
    SearchTree { root: 0, labels: &labels }
        .validate(tuples, |_, _| Ok(()))
        .map_err(|error| error.to_string())
}

#[test]
fn validation_rejects_each_kind_of_corrupted_tree() {
    let hops = |changes: &[[u32; 3]]| validate(None, [0, 1, 1, 2, 2, 3], changes);
    let lengths = |changes: &[[u32; 3]]| {
        validate(Some(&[2, 5, 3, 1, 4, 0, 1, 1]), [0, 2, 5, 5, 6, 5], changes)
    };
    assert_eq!((hops(&[]), lengths(&[])), (Ok(7), Ok(7)));
    let corrupted = [
        ("a cycle", 1, hops(&[[3, 2, 4], [4, 2, 3]])),
        ("a root with a parent", 1, hops(&[[0, 0, 1]])),
        ("a second root", 1, hops(&[[6, 0, 6], [7, 1, 6]])),
        ("a parent outside the tree", 1, hops(&[[7, 1, 6]])),
        ("a parent that is no vertex", 1, hops(&[[5, 3, 99]])),
        ("a level without a parent", 1, hops(&[[5, 3, NO_PARENT]])),
        ("a parent on the same level", 2, hops(&[[4, 2, 3]])),
        ("a level skipped", 2, hops(&[[5, 4, 3]])),
        ("a depth-first tree", 3, hops(&[[4, 3, 3], [2, 4, 4]])),
        ("a vertex left out", 4, hops(&[[5, FAR, NO_PARENT]])),
        ("a parent that is no neighbour", 5, hops(&[[5, 3, 4]])),
        ("another component attached", 5, hops(&[[6, 1, 0], [7, 2, 6]])),
        ("a cycle of no length", 1, lengths(&[[3, 5, 5]])),
        ("a distance too short", 2, lengths(&[[2, 4, 0], [4, 5, 2]])),
        ("a path that is not the shortest", 3, lengths(&[[4, 9, 3]])),
        ("a vertex left out", 4, lengths(&[[5, FAR, NO_PARENT]])),
        ("a parent that is no neighbour", 5, lengths(&[[5, 5, 2]])),
    ];
    for (kind, rule, outcome) in corrupted {
        assert!(
            outcome.as_ref().is_err_and(|line| line.contains(&format!("rule {rule}"))),
            "{kind}: {outcome:?}"
        );
    }
}

#[test]
fn what_cannot_run_is_refused_at_once() {
    farness("graph500 --scale 40").fails(1, &["scale 40 needs", "TiB", "lower --scale"]);
    farness("graph500 --scale 20 --memory 100M").fails(1, &["scale 20 needs", "MiB", "100.0 MiB"]);
    farness("graph500 --scale 0").fails(2, &["no scale 0"]);
    farness("graph500 --scale 4 --inside 0").fails(2, &["--inside"]);
    farness("graph500 --scale 4 --algorithm top-down --inside 2").fails(2, &["two-level"]);
}
