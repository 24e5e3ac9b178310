//! `distances` and `diameter` against the oracle, then as a user runs them.

use std::ops::ControlFlow;

use std::cell::RefCell;

use farness::{Algorithm, DistancesOptions, Engine, Paths};
use farness_tests::cases::{self, for_random};
use farness_tests::{Case, Folder, answers, data, devices, engine, farness, oracle};
use serde_json::json;

const LENGTHS: [&[i64]; 4] = [&[], &[1, 2, 3], &[0, 0, 1], &[1, 1 << 30, 1 << 55]];

fn compare_rows(engine: &mut Engine, case: &Case, algorithms: &[Algorithm]) {
    let (matrix, paths, n) = (oracle::distances(case), oracle::Paths::new(case), case.n as u32);
    let (all, some): (Vec<u32>, Vec<u32>) = ((0..n).collect(), (0..n).rev().step_by(3).collect());
    let suits = |algorithm: &&Algorithm| {
        !case.weighted || !matches!(algorithm, Algorithm::BitMatrix | Algorithm::Bfs)
    };
    for &algorithm in algorithms.iter().filter(suits) {
        for (from, to, wanted) in [
            (&all[..], &some, Paths::None),
            (&some, &all, Paths::All),
            (&some[..1], &some, Paths::One),
        ] {
            let (mut options, mut sources) = (DistancesOptions::default(), Vec::new());
            (options.from, options.to) = (Some(from.to_vec()), Some(to.clone()));
            (options.paths, options.algorithm) = (wanted, algorithm);
            let take = |row: farness::Row<'_>| {
                sources.push(row.source());
                for (index, (distance, &target)) in row.distances().zip(to).enumerate() {
                    let (source, target) = (row.source() as usize, target as usize);
                    let mut before = paths.predecessors(source, target);
                    before.truncate([0, 1, usize::MAX][wanted as usize]);
                    let found = (distance.map(|it| it.units() as u128), row.predecessors(index));
                    assert_eq!(
                        found,
                        (matrix[source][target], &before[..]),
                        "{algorithm} on {}",
                        case.name
                    );
                }
                ControlFlow::Continue(())
            };
            engine.distances(&case.graph(), &options, take).unwrap();
            assert_eq!(sources, from);
        }
    }
}

#[test]
fn rows_and_predecessors_match_the_oracle_on_every_device() {
    use Algorithm::{Auto, Bfs, BitMatrix, Dijkstra, Mslc, Phast};
    for device in devices(&["cpu", "wgpu", "cuda"]) {
        let (engine, is_cpu) = (RefCell::new(engine(device)), device == "cpu");
        let algorithms =
            &[BitMatrix, Mslc, Phast, Auto, Bfs, Dijkstra][..if is_cpu { 6 } else { 3 }];
        let test = |case: &Case| compare_rows(&mut engine.borrow_mut(), case, algorithms);
        [cases::shapes(), cases::weighted_shapes()]
            .concat()
            .iter()
            .step_by(if is_cpu { 1 } else { 3 })
            .for_each(test);
        for_random(if is_cpu { 60 } else { 4 }, 40, &LENGTHS, test);
    }
}

#[test]
fn the_diameter_and_center_match_the_oracle() {
    for device in devices(&["cpu", "wgpu", "cuda"]) {
        let engine = RefCell::new(engine(device));
        let test = |case: &Case| {
            let (matrix, graph) = (oracle::distances(case), case.graph());
            let firsts = oracle::components(&matrix);
            let members =
                |first: usize| (0..case.n).filter(|&v| firsts[v] == first).collect::<Vec<_>>();
            let largest = (0..case.n).rev().map(members).max_by_key(Vec::len).unwrap();
            let eccentricity =
                |&u: &usize| (largest.iter().map(|&v| matrix[u][v].unwrap()).max().unwrap(), u);
            let diameter = oracle::finite(&matrix).into_iter().max().unwrap_or(0);

            let found = engine.borrow_mut().diameter(&graph, &Default::default()).unwrap();
            let [source, target] = found.endpoints.map(|v| v as usize);
            assert_eq!(
                (found.diameter.units() as u128, matrix[source][target]),
                (diameter, Some(diameter)),
                "{}",
                case.name
            );
            let center = (found.radius.units() as u128, found.center as usize);
            assert_eq!(Some(center), largest.iter().map(eccentricity).min(), "{}", case.name);
        };
        [cases::shapes(), cases::weighted_shapes()]
            .concat()
            .iter()
            .step_by(if device == "cpu" { 1 } else { 4 })
            .for_each(test);
        if device == "cpu" {
            [cases::cycle(300), cases::cycle(200).directed()].iter().for_each(test);
            for_random(400, 70, &LENGTHS, test);
        }
    }
}

#[test]
fn bounds_close_on_uneven_graphs_and_all_pairs_take_over_on_regular_ones() {
    let found = farness("diameter - --verify").input("0 1 1\n1 2 1\n2 3 100\n").json();
    assert_eq!(
        [&found["diameter"], &found["radius"], &found["center"]],
        [&json!(102), &json!(100), &json!("2")]
    );
    for graph in ["gen:kronecker,scale=14", "gen:grid,w=90,h=70,max-weight=99"] {
        assert!(
            farness("diameter").args([graph]).json()["searches"].as_u64().unwrap() <= 50,
            "{graph}"
        );
    }
    let regular = farness("diameter gen:regular,n=3000,d=5 --verify").json();
    assert_eq!(regular["run"]["algorithm"], "bit-matrix");
    for answer in answers().iter().filter(|answer| answer.number("edges") < Some(190_000.0)) {
        answer.assert("diameter", &farness("diameter").args(answer.arguments()).json()["diameter"]);
    }
}

#[test]
fn batches_settle_what_the_bounds_leave_open() {
    let (mut cpu, mut batched) = (engine("cpu"), 0);
    for (n, edges) in (0..12).map(|i| (600 + 50 * i, 1500 + 200 * u64::from(i))) {
        let plain = cases::scattered(n, edges);
        for case in [plain.clone().directed(), plain.clone().weighted(&[2, 3]).directed(), plain] {
            let graph = case.graph();
            let found = cpu.diameter(&graph, &Default::default()).unwrap();
            let route = cpu.route(&graph, found.endpoints[0], found.endpoints[1]).unwrap();
            let all = cpu.summary(&graph, &Default::default()).unwrap();
            assert_eq!((found.diameter, route.distance), (all.diameter, Some(all.diameter)));
            batched += usize::from(found.algorithm.is_some() && found.searches < case.n / 2);
        }
    }
    assert!(batched > 0);
}

#[test]
fn one_pair_prints_its_route() {
    for (edges, to, distance, route) in [
        ("x y 2\ny z 3\n", "x --to z", "5", json!(["x", "y", "z"])),
        ("0 1 1\n1 2 0\n2 3 1\n", "0 --to 3", "2", json!(["0", "1", "2", "3"])),
        ("0 1 1e-9\n1 2 1e-9\n0 2 1e-7\n", "0 --to 2", "0.000000002", json!(["0", "1", "2"])),
        ("0 1\n2 3\n", "0 --to 3", "null", json!([])),
    ] {
        let found = farness(&format!("distances - --from {to}")).input(edges).json();
        assert_eq!(
            (found["distance"].to_string().as_str(), &found["route"], &found["pairs"]),
            (distance, &route, &json!(1))
        );
    }
    assert_eq!(
        farness("distances - --to b --from").args(["Doe, J"]).input("from;to\nDoe, J;b\n").json()["distance"],
        1
    );
    let folder = Folder::default();
    farness("distances gen:grid,w=4,h=4 --from 0 --to 15 --plot route.svg").within(&folder).text();
    assert!(folder.read("route.svg").contains("0 to 15: 6"));
    farness("distances gen:grid,w=4,h=4 --from 0 --plot route.svg")
        .within(&folder)
        .fails(2, &["one route"]);
    assert!(
        farness("distances - --from x --to z").input("x y 2\ny z 3\n").text().contains("x → y → z")
    );
}

#[test]
fn tables_and_matrices_come_in_source_order() {
    let folder = Folder::default();
    folder
        .write("g.csv", "from,to\n\"a,1\",b\n\"a,1\",c\nb,d\nc,d\n")
        .write("sources.txt", "\u{feff}d\r\n\r\na,1\r\n");
    farness("distances g.csv --directed --from @sources.txt --paths all -o od.csv --to")
        .args(["d, \"b\""])
        .within(&folder)
        .text();
    let rows = "source,target,distance,predecessors\nd,d,0,\nd,b,inf,\n\"a,1\",d,2,\"b;c\"\n\"a,1\",b,1,\"a,1\"\n";
    assert_eq!(
        folder.read("od.csv").replace("\"b;c\"", "b;c").replace("\"\"", ""),
        rows.replace("\"b;c\"", "b;c")
    );

    farness("distances g.csv --directed --from b --to d,c -o od.npy").within(&folder).text();
    let bytes = std::fs::read(folder.path("od.npy")).unwrap();
    assert!(
        String::from_utf8_lossy(&bytes[10..128]).contains("'shape': (1, 2)") && bytes[127] == b'\n'
    );
    assert_eq!(bytes[128..], [1.0, f64::INFINITY].map(f64::to_le_bytes).concat());
    assert_eq!(
        folder.read("od.labels.csv"),
        "axis,index,vertex\nsource,0,b\ntarget,0,d\ntarget,1,c\n"
    );

    // So little memory that the rows pass through in many small units.
    let matrix = |flags: &str| {
        farness(&format!("distances gen:grid,w=30,h=20,max-weight=9 --verify -o all.npy {flags}"))
            .within(&folder)
            .text();
        std::fs::read(folder.path("all.npy")).unwrap()
    };
    assert!(matrix("--algorithm dijkstra --memory 100K") == matrix("--algorithm phast"));
}

#[test]
fn the_graphalytics_example_gives_its_published_outputs() {
    let Some(graph) = data("ldbc/example-directed.e") else { return };
    let folder = Folder::default();
    for device in devices(&["cpu", "wgpu", "cuda"]) {
        for (output, flags) in [
            ("SSSP", "mslc"),
            ("SSSP", "phast"),
            ("SSSP", "auto"),
            ("BFS", "bit-matrix --unweighted"),
        ] {
            let run = farness(&format!(
                "distances --directed --from 1 -o d.tsv --device {device} --algorithm {flags}"
            ));
            run.args([&graph]).within(&folder).text();
            let last = |line: &str| {
                line.split_whitespace().last().unwrap().parse::<f64>().unwrap().min(1e18)
            };
            let published =
                std::fs::read_to_string(graph.replace(".e", &format!("-{output}"))).unwrap();
            let (found, known): (Vec<_>, Vec<_>) = (
                folder.read("d.tsv").lines().skip(1).map(last).collect(),
                published.lines().map(last).collect(),
            );
            assert!(
                found.len() == 10 && found.iter().zip(&known).all(|(a, b)| (a - b).abs() < 1e-9),
                "{found:?} {known:?}"
            );
        }
    }
}

#[test]
fn bad_requests_are_refused_before_the_work() {
    let folder = Folder::default();
    farness("distances - --from Berln")
        .input("Berlin Paris\nParis Rome\n")
        .fails(1, &["Berln", "nearest", "Berlin"]);
    farness("distances - --largest-component --from 3")
        .input("0 1\n1 2\n3 4\n")
        .fails(1, &["\"3\"", "--largest-component"]);
    farness("distances -").input("0 1 2\n1 2 -3\n").fails(1, &["line 2", "negative"]);
    farness("distances gen:grid,w=3,h=3 --paths one -o m.npy")
        .within(&folder)
        .fails(2, &["--paths"]);
    for file in ["all.npy", "all.csv", "all.parquet"] {
        farness("distances gen:grid,w=3000,h=2000 -o")
            .args([file])
            .within(&folder)
            .fails(1, &[file, "free", "--from"]);
    }
    assert!(folder.names().is_empty());
    let negative = farness::GraphBuilder::new(2).weighted_edges([(0, 1, -1)]).build().unwrap();
    assert!(
        engine("cpu")
            .summary(&negative, &Default::default())
            .unwrap_err()
            .to_string()
            .contains("negative")
    );
}

#[test]
fn no_output_replaces_a_file_that_is_needed() {
    let folder = Folder::default();
    for graph in ["m.labels.csv", "c.rows"] {
        folder.write(graph, "a,b\n");
    }
    folder.write("list.csv", "a\n");
    for (call, role) in [
        ("distances m.labels.csv -o m.npy", "input"),
        ("distances c.rows --checkpoint c -o out.csv", "input"),
        ("distances c.rows --from @list.csv -o list.csv", "input"),
        ("pcenter c.rows -p 1 --clients @list.csv -o ./list.csv", "input"),
        ("distances c.rows --checkpoint out.csv -o ./out.csv", "checkpoint"),
        ("centrality c.rows --checkpoint out.svg --plot out.svg", "checkpoint"),
    ] {
        farness(call).within(&folder).fails(2, &[role, "would be lost"]);
    }
    assert_eq!((folder.names().len(), &*folder.read("m.labels.csv")), (3, "a,b\n"));
}

#[test]
fn auto_turns_to_a_method_that_fits_in_memory() {
    for (graph, lean) in
        [("gen:grid,w=50,h=40,max-weight=9", "dijkstra"), ("gen:regular,n=2000,d=4", "bfs")]
    {
        for (job, key) in [("summary", "distance_sum"), ("centrality --metrics closeness", "top")] {
            let run = |flags: &str| farness(&format!("{job} {graph} --device cpu {flags}"));
            let (out, errors) = run("--memory 220K --json").ends(0);
            let tight: serde_json::Value = serde_json::from_str(&out).unwrap();
            assert!(tight["run"]["algorithm"] == lean && errors.contains("--memory"), "{errors}");
            assert_eq!(tight[key], run("").json()[key]);
        }
    }
}

#[test]
fn a_caller_can_stop_the_rows_or_cancel_and_go_on() {
    let graph = farness::Graph::read("gen:grid,w=50,h=50", &Default::default()).unwrap();
    let setup = farness::EngineOptions::default();
    let (mut engine, mut rows) = (farness::Engine::new(&setup).unwrap(), 0);
    let take = |_: farness::Row<'_>| {
        rows += 1;
        if rows < 3 { ControlFlow::Continue(()) } else { ControlFlow::Break(()) }
    };
    engine.distances(&graph, &Default::default(), take).unwrap();
    assert_eq!(rows, 3);
    setup.cancel.cancel();
    assert!(matches!(
        engine.summary(&graph, &Default::default()),
        Err(farness::Error::Interrupted)
    ));
    setup.cancel.reset();
    assert_eq!(engine.summary(&graph, &Default::default()).unwrap().diameter.to_f64(), 98.0);
}
