//! The library can do all that the command does, and gives the same files.

use farness::output::{Json, Output, Values};
use farness::{
    CentralityOptions, DistancesOptions, EdgeListBuilder, Engine, EngineOptions, Graph, MstOptions,
    PCenterOptions, ReadOptions, SummaryOptions, WriteOptions, respell,
};
use farness_tests::{Folder, engine, farness};

const GRID: &str = "gen:grid,w=7,h=5,max-weight=9";

fn grid() -> Graph {
    Graph::read(GRID, &ReadOptions::default()).unwrap()
}

/// Asserts that `result` has the keys, table and picture of the `command`.
fn assert_as_command(result: &impl Output, graph: &Graph, command: &str, extension: &str) {
    let folder = Folder::default();
    let files = format!("-o theirs.{extension} --plot theirs.svg");
    let theirs = farness(&format!("{command} {files}")).within(&folder).json();
    result.write(graph, &folder.path(&format!("ours.{extension}"))).unwrap();
    result.plot(graph, &folder.path("ours.svg")).unwrap();
    for extension in [extension, "svg"] {
        assert_eq!(
            folder.read(&format!("ours.{extension}")),
            folder.read(&format!("theirs.{extension}"))
        );
    }
    let Json::Object(keys) = result.report(graph).unwrap().json() else { panic!("no object") };
    assert!(keys.len() >= 3);
    // The costs of a forest's rounds are times.
    for (key, value) in keys.iter().filter(|(key, _)| !["per_round", "bsp"].contains(&key.as_str()))
    {
        assert_eq!(value.to_string(), theirs[key].to_string(), "{key}");
    }
}

#[test]
fn results_are_written_drawn_and_reported_as_by_the_command() {
    let (graph, mut engine) = (grid(), engine("cpu"));
    let mut options = CentralityOptions::default();
    options.metrics = Some("closeness,stress".parse().unwrap());
    let scores = engine.centrality(&graph, &options).unwrap();
    assert_as_command(
        &scores,
        &graph,
        &format!("centrality {GRID} --metrics closeness,stress"),
        "graphml",
    );
    let forest = engine.mst(&graph, &MstOptions::default()).unwrap();
    assert_as_command(&forest, &graph, &format!("mst {GRID}"), "geojson");
    let placement = engine.pcenter(&graph, &PCenterOptions::default()).unwrap();
    assert_as_command(&placement, &graph, &format!("pcenter {GRID} -p 1"), "csv");
    let hops = Graph::read("gen:grid,w=7,h=5", &ReadOptions::default()).unwrap();
    let summary = engine.summary(&hops, &SummaryOptions::default()).unwrap();
    assert_as_command(&summary, &hops, "summary gen:grid,w=7,h=5", "json");
}

#[test]
fn a_result_refuses_another_graph() {
    let scores = engine("cpu").centrality(&grid(), &CentralityOptions::default()).unwrap();
    let other = Graph::from_edges(2, [(0, 1)]).unwrap();
    assert!(scores.table(&other).unwrap_err().to_string().contains("another graph"));
}

#[test]
fn labels_and_floats_make_the_graph_that_their_file_does() {
    let edges = [("b", "a", 0.1 + 0.2), ("a", "c", 1e-30), ("c", "c", 5.0), ("a", "b", 1234.5)];
    let text: String = edges.iter().map(|(u, v, length)| format!("{u} {v} {length:e}\n")).collect();
    let read = Graph::from_bytes(text.as_bytes(), &ReadOptions::default()).unwrap();
    let builder = EdgeListBuilder::from_labels(edges.map(|(u, v, _)| (u, v)))
        .lengths(edges.map(|edge| edge.2));
    let built = builder.build(&ReadOptions::default()).unwrap();
    assert!(built.edges().eq(read.edges()) && built.labels().eq(read.labels()));
    assert_eq!(built.reading().dropped, read.reading().dropped);
    let rounding =
        |graph: &Graph| graph.notes().iter().find(|note| note.contains("rounded")).cloned();
    assert_eq!(rounding(&built).unwrap(), rounding(&read).unwrap());
}

#[test]
fn bad_arrays_are_refused_with_their_edge() {
    let pair = || EdgeListBuilder::from_numbers(3, [(0, 1), (1, 2)]);
    for (builder, phrase) in [
        (pair().lengths([1.0, f64::NAN]), "edge 1 2"),
        (pair().lengths([-1.0, 1.0]), "negative"),
        (pair().lengths([1.0]), "1 length for 2 edges"),
        (pair().labels(["a"]), "1 label for 3 vertices"),
        (EdgeListBuilder::from_numbers(2, [(0, 2)]), "edge 0 2"),
    ] {
        let error = builder.build(&ReadOptions::default()).unwrap_err().to_string();
        assert!(error.contains(phrase), "{error}");
    }
    let cut = pair().lengths([2.0, f64::INFINITY]).build(&ReadOptions::default()).unwrap();
    assert_eq!((cut.vertex_count(), cut.edge_count()), (3, 1));
}

#[test]
fn an_error_carries_the_option_that_cures_it() {
    let mut options = SummaryOptions::default();
    options.algorithm = farness::Algorithm::Bfs;
    let error = engine("cpu").summary(&grid(), &options).unwrap_err();
    assert_eq!(error.remedy().map(|setting| setting.name), Some("unweighted"));
    let keyword =
        |it: &farness::Setting| format!("{}={}", it.name, it.value.as_deref().unwrap_or("True"));
    assert!(
        respell(&error.to_string(), keyword)
            .ends_with("add unweighted=True, or use algorithm=auto")
    );
}

#[test]
fn a_route_is_verified_and_has_its_edges_as_a_table() {
    let mut options = EngineOptions::default();
    options.verify = true;
    let (graph, mut engine) = (grid(), Engine::new(&options).unwrap());
    let mut wanted = DistancesOptions::default();
    (wanted.from, wanted.to) = (Some(vec![0]), Some(vec![34]));
    let route = engine.write_distances(&graph, &wanted, None).unwrap().route.unwrap();
    assert!(engine.usage().verification.as_ref().unwrap().starts_with("all 1 sources"));
    let length = |(a, b): (u32, u32)| {
        graph.edges().find(|edge| (edge.0, edge.1) == (a.min(b), a.max(b))).unwrap().2
    };
    assert_eq!(
        route.edges().map(|edge| length(edge).to_f64()).sum::<f64>(),
        route.distance.unwrap().to_f64()
    );
    assert_eq!(
        route.table(&graph).unwrap().columns()[1].values,
        Values::Vertices(route.vertices[1..].into())
    );
}

/// No other test in this file may start that pool either.
#[test]
fn nothing_starts_the_global_thread_pool() {
    let (folder, graph) = (Folder::default(), grid());
    graph.write(folder.path("grid.farness"), &WriteOptions::default()).unwrap();
    let chain = || (1..100_000).map(|v| (v - 1, v));
    Graph::from_edges(100_000, chain()).unwrap().to_bytes();
    EdgeListBuilder::from_numbers(100_000, chain())
        .lengths(chain().map(|_| 0.5))
        .build(&ReadOptions::default())
        .unwrap();
    for devices in farness_tests::devices(&["cpu", "wgpu"]) {
        let mut engine = engine(devices);
        let graph = engine.read(folder.path("grid.farness"), &ReadOptions::default()).unwrap();
        let scores = engine.centrality(&graph, &CentralityOptions::default()).unwrap();
        scores.write(&graph, &folder.path("scores.parquet")).unwrap();
        engine
            .write_distances(
                &graph,
                &DistancesOptions::default(),
                Some(&folder.path("all.parquet")),
            )
            .unwrap();
        engine.mst(&graph, &MstOptions::default()).unwrap();
    }
    rayon::ThreadPoolBuilder::new().build_global().expect("it has not been started");
}
