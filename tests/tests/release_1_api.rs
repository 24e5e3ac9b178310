//! A program written against release 1, which uses all of its public Rust API.
//!
//! Every later version must compile it and pass it as it stands, so add to this file and change
//! nothing in it. Types are spelled out, so that a changed signature or field does not compile.
//! It sees the project only through the crate `farness`, as a user does.

// A signature is long because it is written in full.
#![allow(clippy::type_complexity)]

use std::collections::HashSet;
use std::fmt::{Debug, Display};
use std::hash::Hash;
use std::ops::ControlFlow;
use std::path::{Path, PathBuf};
use std::str::FromStr;
use std::sync::{Arc, Mutex};
use std::time::Duration;

use farness::golf::{
    CheckOptions, Design, Evaluator, Grid, Limit, Score, Scorecard, SearchOptions,
};
use farness::{
    Algorithm, Cancel, Centrality, CentralityOptions, Columns, Decimal, DeviceError, Devices,
    Diameter, DiameterOptions, DistancesOptions, Engine, EngineOptions, Error, Event, Forest,
    Format, Graph, Graph500, Graph500Options, GraphBuilder, Listener, Metrics, MstOptions, PCenter,
    PCenterMethod, PCenterOptions, Paths, ReadOptions, Region, Result, Row, Scores, Split, Summary,
    SummaryOptions, Symmetry, Traversal, Trial, Usage, WorkerKind, WorkerUsage,
};

/// Compiles only if each of the types meets the bounds.
macro_rules! implement {
    ([$($bounds:tt)+]: $($type:ty),+ $(,)?) => {
        const _: fn() = || {
            fn meets<T: $($bounds)+>() {}
            $(meets::<$type>();)+
        };
    };
}

implement!([Debug + Send + Sync + Unpin + 'static]: Engine, Error, Evaluator);
implement!([Clone + Debug + Send + Sync + Unpin + 'static]:
    Algorithm, Cancel, Centrality, CentralityOptions, CheckOptions, Columns, Decimal, Design,
    DeviceError, Devices, Diameter, DiameterOptions, DistancesOptions, EngineOptions, Event<'static>,
    Forest, Format, Graph, Graph500, Graph500Options, GraphBuilder, Grid, Limit, Listener, Metrics,
    MstOptions, PCenter, PCenterMethod, PCenterOptions, Paths, ReadOptions, Region, Row<'static>,
    Score, Scorecard, Scores, SearchOptions, Split, Summary, SummaryOptions, Symmetry, Traversal,
    Trial, Usage, WorkerKind, WorkerUsage,
);
implement!([Copy]:
    Algorithm, Decimal, Event<'static>, Format, Grid, Limit, Metrics, PCenterMethod, Paths, Region,
    Row<'static>, Score, Split, Symmetry, Traversal, Trial, WorkerKind,
);
implement!([Default]:
    Algorithm, Cancel, Centrality, CentralityOptions, CheckOptions, Decimal, Devices,
    DiameterOptions, DistancesOptions, EngineOptions, Graph500Options, Limit, Metrics, MstOptions,
    PCenterMethod, PCenterOptions, Paths, ReadOptions, Score, Scores, SearchOptions, Split,
    SummaryOptions, Symmetry, Traversal, Usage, WorkerKind,
);
implement!([PartialEq]:
    Centrality, Design, Diameter, Graph500, PCenter, Scorecard, Scores, Summary, Trial,
);
implement!([Eq]:
    Algorithm, Columns, Decimal, Devices, Format, Grid, Metrics, PCenterMethod, Paths, Region, Score,
    Split, Symmetry, Traversal, WorkerKind,
);
implement!([Ord]: Decimal, Score);
implement!([Hash]: Decimal, WorkerKind);
implement!([Display]: Algorithm, Decimal, Format, PCenterMethod, Traversal, WorkerKind);
implement!([FromStr<Err = Error>]: Algorithm, Columns, Devices, Format, Metrics, Symmetry, Traversal);
implement!([std::error::Error]: DeviceError, Error);
implement!([From<DeviceError>]: Error);

// `Result` is the standard one, and takes another error type too.
const _: fn(Result<u8>) -> std::result::Result<u8, Error> = |result| result;
const _: fn(Result<u8, String>) -> std::result::Result<u8, String> = |result| result;

const _: fn(&EngineOptions) -> Result<Engine> = Engine::new;
const _: fn(&Engine) -> &Usage = Engine::usage;
const _: fn(&mut Engine, &Graph, &SummaryOptions) -> Result<Summary> = Engine::summary;
const _: fn(&mut Engine, &Graph, &DiameterOptions) -> Result<Diameter> = Engine::diameter;
const _: fn(&mut Engine, &Graph, &DistancesOptions, fn(Row<'_>) -> ControlFlow<()>) -> Result<()> =
    Engine::distances;
const _: fn(&mut Engine, &Graph, &CentralityOptions) -> Result<Centrality> = Engine::centrality;
const _: fn(&mut Engine, &Graph, &MstOptions) -> Result<Forest> = Engine::mst;
const _: fn(&mut Engine, &Graph500Options) -> Result<Graph500> = Engine::graph500;
const _: fn(&mut Engine, &Graph, &PCenterOptions) -> Result<PCenter> = Engine::pcenter;
const _: fn(&mut Engine, &Graph, &CheckOptions) -> Result<Scorecard> = Engine::golf_check;
const _: fn(&mut Engine, &SearchOptions, Option<&Graph>) -> Result<(Graph, Design)> =
    Engine::golf_search;

const _: fn(PathBuf, &ReadOptions) -> Result<Graph> = Graph::read;
const _: fn(usize, Vec<(u32, u32)>) -> Result<Graph> = Graph::from_edges;
const _: fn(&Graph) -> &[String] = Graph::notes;
const _: [fn(&Graph) -> usize; 2] = [Graph::vertex_count, Graph::edge_count];
const _: [fn(&Graph) -> bool; 2] = [Graph::is_directed, Graph::is_weighted];
const _: fn(&Graph, u32) -> Option<String> = Graph::label;
const _: fn(&Graph, &[String]) -> Result<Vec<u32>> = Graph::find;

const _: fn(usize) -> GraphBuilder = GraphBuilder::new;
const _: fn(GraphBuilder) -> GraphBuilder = GraphBuilder::directed;
const _: fn(GraphBuilder, u8) -> GraphBuilder = GraphBuilder::decimals;
const _: fn(GraphBuilder, Vec<(u32, u32)>) -> GraphBuilder = GraphBuilder::edges;
const _: fn(GraphBuilder, Vec<(u32, u32, i64)>) -> GraphBuilder = GraphBuilder::weighted_edges;
const _: fn(GraphBuilder) -> Result<Graph> = GraphBuilder::build;

const _: fn(usize, usize, usize) -> Result<Evaluator> = Evaluator::new;
const _: [fn(&mut Evaluator, u32, u32) -> bool; 2] = [Evaluator::connect, Evaluator::disconnect];
const _: fn(&mut Evaluator, Limit) -> Option<Score> = Evaluator::score;
const _: fn(&Scorecard) -> Option<u32> = Scorecard::diameter_gap;
const _: fn(&Scorecard) -> Option<f64> = Scorecard::aspl_gap;

const _: fn(Decimal) -> i128 = Decimal::units;
const _: fn(Decimal) -> i32 = Decimal::decimals;
const _: fn(Decimal) -> f64 = Decimal::to_f64;
const _: fn(Format) -> &'static str = Format::name;
const _: fn(&Graph500) -> Vec<(String, f64)> = Graph500::fields;
const _: fn(&PCenter, u32) -> Option<(usize, Decimal)> = PCenter::assignment;
const _: fn(fn(Event<'_>)) -> Listener = Listener::new;
const _: [fn(&Cancel); 2] = [Cancel::cancel, Cancel::reset];
const _: fn(usize) -> Symmetry = Symmetry::Order;
const _: [fn(String) -> Error; 3] = [Error::Usage, Error::Input, Error::Failed];
const _: fn(DeviceError) -> Error = Error::Device;
// Only a faulty GPU makes one of these.
const _: fn(DeviceError) -> (String, String, bool) = |it| (it.device, it.message, it.out_of_memory);

/// Asserts that `found`, which must be of type `T`, is `expected`.
#[track_caller]
fn is<T: PartialEq + Debug>(found: &T, expected: T) {
    assert_eq!(*found, expected);
}

/// Asserts that `found` prints as `expected`.
#[track_caller]
fn reads(found: Decimal, expected: &str) {
    assert_eq!(found.to_string(), expected);
}

/// Asserts that `found` is `expected`, but for rounding.
#[track_caller]
fn near(found: Vec<f64>, expected: &[f64]) {
    let agree = found.iter().zip(expected).all(|(a, b)| (a - b).abs() < 1e-6);
    assert!(found.len() == expected.len() && agree, "{found:?} is not {expected:?}");
}

fn floats(exact: Vec<Decimal>) -> Vec<f64> {
    exact.into_iter().map(Decimal::to_f64).collect()
}

fn listed(edges: impl Iterator<Item = (u32, u32, Decimal)>) -> Vec<(u32, u32, f64)> {
    edges.map(|(u, v, length)| (u, v, length.to_f64())).collect()
}

fn on_the_cpu() -> EngineOptions {
    let mut options = EngineOptions::default();
    (options.devices, options.threads) = ("cpu".parse().unwrap(), Some(2));
    options
}

fn engine() -> Engine {
    Engine::new(&on_the_cpu()).unwrap()
}

fn path(n: u32) -> Graph {
    Graph::from_edges(n as usize, (1..n).map(|v| (v - 1, v))).unwrap()
}

/// The path 0-1-2-3 with lengths 1.5, 0.5 and 2, and a detour of 4 from 0 to 2.
fn roads() -> Graph {
    let edges = [(0, 1, 15), (1, 2, 5), (2, 3, 20), (0, 2, 40)];
    GraphBuilder::new(4).decimals(1).weighted_edges(edges).build().unwrap()
}

#[test]
fn graphs_are_built_from_edges() -> Result<()> {
    let builder = GraphBuilder::new(3).directed().decimals(2);
    let graph =
        builder.weighted_edges([(2, 0, 125), (2, 0, 300)]).edges([(0, 1), (1, 1)]).build()?;
    assert_eq!((graph.vertex_count(), graph.edge_count()), (3, 2));
    assert!(graph.is_directed() && graph.is_weighted() && graph.notes().is_empty());
    assert_eq!(listed(graph.edges()), [(0, 1, 0.01), (2, 0, 1.25)]);
    assert_eq!((graph.label(2), graph.label(3)), (Some("2".into()), None));

    let plain = path(3);
    assert!(!plain.is_directed() && !plain.is_weighted());
    assert_eq!(listed(plain.edges()), [(0, 1, 1.0), (1, 2, 1.0)]);
    Ok(())
}

#[test]
fn graphs_are_read_from_files_and_generators() -> Result<()> {
    let mut options = ReadOptions::default();
    is::<Option<Format>>(&options.format, None);
    is::<Option<bool>>(&options.directed, None);
    is::<bool>(&options.unweighted, false);
    is::<Option<Columns>>(&options.columns, None);
    is::<Option<String>>(&options.weight, None);
    is::<Option<PathBuf>>(&options.coordinates, None);
    is::<bool>(&options.largest_component, false);
    is::<bool>(&options.allow_negative, false);
    is::<u64>(&options.seed, 1);
    assert_eq!(Graph::read("gen:grid,w=4,h=3", &options)?.edge_count(), 17);

    let folder = tempfile::tempdir().unwrap();
    let file: &Path = &folder.path().join("roads");
    std::fs::write(file, "km,a,b\n27.5,Köln,Bonn\n-2,Bonn,Mainz\n1,Kiel,Plön\n").unwrap();
    (options.format, options.columns) = (Some(Format::Csv), Some("a,b,km".parse()?));
    (options.directed, options.allow_negative, options.largest_component) =
        (Some(false), true, true);
    let graph = Graph::read(file, &options)?;
    let found = graph.find(&["Mainz", "Köln"])?;
    let labels: Vec<_> = found.into_iter().filter_map(|v| graph.label(v)).collect();
    assert_eq!(labels, ["Mainz", "Köln"]);
    assert_eq!(graph.edges().map(|edge| edge.2.to_f64()).sum::<f64>(), 25.5);
    assert!(graph.notes().iter().any(|note| note.contains("CSV")), "{:?}", graph.notes());
    Ok(())
}

#[test]
fn decimals_are_exact_and_compare_by_value() -> Result<()> {
    let length = |decimals, units| -> Result<Decimal> {
        let graph = GraphBuilder::new(2).decimals(decimals).weighted_edges([(0, 1, units)]);
        Ok(graph.build()?.edges().next().unwrap().2)
    };
    let (short, long) = (length(2, 125)?, length(4, 12_500)?);
    assert_eq!((short.units(), short.decimals(), short.to_f64()), (125, 2, 1.25));
    assert_eq!(format!("{long} {long:.3} {long:>6}"), "1.25 1.250   1.25");
    assert!(short == long && Decimal::default() < short && short < length(0, 2)?);
    assert_eq!(HashSet::from([short, long]).len(), 1);
    Ok(())
}

#[test]
fn enums_keep_their_names_and_defaults() -> Result<()> {
    for (algorithm, name) in [
        (Algorithm::Auto, "auto"),
        (Algorithm::BitMatrix, "bit-matrix"),
        (Algorithm::Bfs, "bfs"),
        (Algorithm::Dijkstra, "dijkstra"),
        (Algorithm::Mslc, "mslc"),
        (Algorithm::Phast, "phast"),
    ] {
        assert_eq!((name.parse::<Algorithm>()?, algorithm.to_string()), (algorithm, name.into()));
    }
    for (traversal, name) in [
        (Traversal::Auto, "auto"),
        (Traversal::TopDown, "top-down"),
        (Traversal::TwoLevel, "two-level"),
        (Traversal::DirectionOptimizing, "direction-optimizing"),
    ] {
        assert_eq!((name.parse::<Traversal>()?, traversal.to_string()), (traversal, name.into()));
    }
    for (format, name, title) in [
        (Format::EdgeList, "edgelist", "edge list"),
        (Format::Csv, "csv", "CSV"),
        (Format::Tsv, "tsv", "TSV"),
        (Format::Dimacs, "dimacs", "DIMACS"),
        (Format::Metis, "metis", "METIS"),
        (Format::MatrixMarket, "mtx", "Matrix Market"),
        (Format::Pajek, "pajek", "Pajek"),
        (Format::GraphMl, "graphml", "GraphML"),
        (Format::Gml, "gml", "GML"),
        (Format::Gexf, "gexf", "GEXF"),
        (Format::OrLibrary, "pmed", "OR-Library p-median"),
        (Format::Tsplib, "tsplib", "TSPLIB"),
        (Format::Cedge, "cedge", "road edge list"),
        (Format::Farness, "farness", "farness binary"),
    ] {
        assert_eq!((name.parse::<Format>()?, format.name()), (format, name));
        assert_eq!(format.to_string(), title);
    }
    for (symmetry, name) in
        [(Symmetry::Auto, "auto"), (Symmetry::None, "none"), (Symmetry::Order(6), "6")]
    {
        assert_eq!(name.parse::<Symmetry>()?, symmetry);
    }
    for (kind, name) in
        [(WorkerKind::Cpu, "cpu"), (WorkerKind::Wgpu, "wgpu"), (WorkerKind::Cuda, "cuda")]
    {
        assert_eq!(kind.to_string(), name);
        assert_eq!(serde_json::to_value(kind).unwrap(), name);
        assert_eq!(serde_json::from_value::<WorkerKind>(name.into()).unwrap(), kind);
    }
    let methods = [PCenterMethod::Exact, PCenterMethod::Voronoi];
    assert_eq!(methods.map(|method| method.to_string()), ["exact", "voronoi"]);
    let paths = serde_json::to_string(&[Paths::None, Paths::One, Paths::All]).unwrap();
    assert_eq!(paths, r#"["None","One","All"]"#);

    is(&Default::default(), (Algorithm::Auto, Traversal::Auto, Symmetry::Auto, Split::Auto));
    is(&Default::default(), (WorkerKind::Cpu, PCenterMethod::Exact, Paths::None));
    is::<Devices>(&Default::default(), "auto".parse()?);
    assert_ne!("cpu,gpu,wgpu,wgpu:1,cuda,cuda:0".parse::<Devices>()?, Devices::default());
    Ok(())
}

#[test]
fn summary() -> Result<()> {
    let mut options = SummaryOptions::default();
    is::<Algorithm>(&options.algorithm, Algorithm::Auto);
    is::<Symmetry>(&options.symmetry, Symmetry::Auto);
    (options.algorithm, options.symmetry) = (Algorithm::BitMatrix, Symmetry::Order(2));
    let two_paths = Graph::from_edges(6, [(0, 1), (1, 2), (3, 4), (4, 5)])?;
    for split in [Split::Auto, Split::Columns, Split::Rows] {
        let mut setup = on_the_cpu();
        setup.split = split;
        let found: Summary = Engine::new(&setup)?.summary(&two_paths, &options)?;
        reads(found.diameter, "2");
        reads(found.distance_sum, "16");
        is::<u64>(&found.reachable_pairs, 12);
        is::<u64>(&found.unreachable_pairs, 18);
        is::<Option<f64>>(&found.mean_distance, Some(16.0 / 12.0));
        is::<usize>(&found.components, 2);
        is::<usize>(&found.symmetry, 2);
        is::<Option<Vec<u64>>>(&found.histogram, Some(vec![0, 8, 4]));
        is::<Algorithm>(&found.algorithm, Algorithm::BitMatrix);
    }
    Ok(())
}

#[test]
fn diameter() -> Result<()> {
    let options = DiameterOptions::default();
    is::<Algorithm>(&options.algorithm, Algorithm::Auto);
    let mut found: Diameter = engine().diameter(&roads(), &options)?;
    found.endpoints.sort();
    reads(found.diameter, "4");
    is::<[u32; 2]>(&found.endpoints, [0, 3]);
    reads(found.radius, "2");
    is::<u32>(&found.center, 2);
    assert!((1..=4usize).contains(&found.searches));
    is::<Option<Algorithm>>(&found.algorithm, None);
    Ok(())
}

#[test]
fn distances() -> Result<()> {
    /// What a row gives outlives the `Row` value, and the distances know their number.
    fn parts<'a>(row: Row<'a>) -> (u32, impl ExactSizeIterator<Item = Option<Decimal>>, &'a [u32]) {
        (row.source(), row.distances(), row.predecessors(0usize))
    }

    let mut options = DistancesOptions::default();
    is::<Option<Vec<u32>>>(&options.from, None);
    is::<Option<Vec<u32>>>(&options.to, None);
    is::<Paths>(&options.paths, Paths::None);
    is::<Algorithm>(&options.algorithm, Algorithm::Auto);
    (options.from, options.to, options.paths) = (Some(vec![0, 1, 3]), Some(vec![2, 4]), Paths::All);
    let square = Graph::from_edges(5, [(0, 1), (1, 2), (2, 3), (3, 0)])?;
    let mut rows = Vec::new();
    engine().distances(&square, &options, |row| {
        let (source, distances, before) = parts(row);
        let hops: Vec<_> = distances.map(|hops| hops.map(Decimal::units)).collect();
        rows.push((source, hops, before.to_vec()));
        if source == 1 { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
    })?;
    assert_eq!(rows, [(0, vec![Some(2), None], vec![1, 3]), (1, vec![Some(1), None], vec![1])]);
    Ok(())
}

#[test]
fn centrality() -> Result<()> {
    let flags = |it: Metrics| [it.closeness, it.graph, it.harmonic, it.stress, it.betweenness];
    const NONE: Metrics = Metrics::NONE;
    is::<[bool; 5]>(&flags(NONE), [false; 5]);
    assert_eq!(flags(Metrics::default()), [true, true, false, true, true]);
    assert_eq!(flags("harmonic,stress".parse()?), [false, false, true, true, false]);

    let mut options = CentralityOptions::default();
    is::<Option<Metrics>>(&options.metrics, None);
    is::<bool>(&options.edges, false);
    is::<Option<usize>>(&options.sample, None);
    is::<u64>(&options.seed, 1);
    is::<bool>(&options.normalize, false);
    is::<Symmetry>(&options.symmetry, Symmetry::Auto);
    is::<Algorithm>(&options.algorithm, Algorithm::Auto);
    (options.metrics, options.edges) = (Some("all".parse()?), true);
    (options.normalize, options.algorithm) = (true, Algorithm::Bfs);
    let found: Centrality = engine().centrality(&path(4), &options)?;
    is::<Vec<u32>>(&found.reached, vec![3; 4]);
    near(floats(found.farness), &[6.0, 4.0, 4.0, 6.0]);
    near(found.closeness, &[0.5, 0.75, 0.75, 0.5]);
    near(floats(found.eccentricity), &[3.0, 2.0, 2.0, 3.0]);
    near(found.graph, &[1.0 / 3.0, 0.5, 0.5, 1.0 / 3.0]);
    near(found.harmonic, &[11.0 / 6.0, 2.5, 2.5, 11.0 / 6.0]);
    let exact = |scores: Scores, expected: &[f64]| {
        near(scores.values, expected);
        near(scores.errors, &[]);
    };
    exact(found.stress, &[0.0, 2.0, 2.0, 0.0]);
    exact(found.betweenness, &[0.0, 2.0 / 3.0, 2.0 / 3.0, 0.0]);
    exact(found.edge_stress, &[3.0, 4.0, 3.0]);
    exact(found.edge_betweenness, &[0.5, 2.0 / 3.0, 0.5]);
    is::<bool>(&found.exact, true);
    is::<usize>(&found.sources, 4);
    is::<Algorithm>(&found.algorithm, Algorithm::Bfs);

    (options.metrics, options.sample) = (None, Some(3));
    let sampled = engine().centrality(&path(9), &options)?;
    assert_eq!((sampled.exact, sampled.sources, sampled.betweenness.errors.len()), (false, 3, 9));
    Ok(())
}

#[test]
fn mst() -> Result<()> {
    let mut options = MstOptions::default();
    is::<bool>(&options.maximum, false);
    let forest: Forest = engine().mst(&roads(), &options)?;
    reads(forest.weight, "4");
    is::<usize>(&forest.trees, 1);
    assert!((1..=2usize).contains(&forest.rounds));
    assert_eq!(listed(forest.edges()), [(0, 1, 1.5), (1, 2, 0.5), (2, 3, 2.0)]);
    options.maximum = true;
    reads(engine().mst(&roads(), &options)?.weight, "7.5");
    Ok(())
}

#[test]
fn graph500() -> Result<()> {
    let mut options = Graph500Options::default();
    is::<u32>(&options.scale, 16);
    is::<Traversal>(&options.algorithm, Traversal::Auto);
    is::<Option<usize>>(&options.inside, None);
    is::<bool>(&options.sssp, false);
    is::<u64>(&options.seed, 1);
    (options.scale, options.sssp, options.algorithm) = (7, true, Traversal::TwoLevel);
    let run: Graph500 = engine().graph500(&options)?;
    is::<u32>(&run.scale, 7);
    is::<Traversal>(&run.algorithm, Traversal::TwoLevel);
    is::<usize>(&run.inside, 2);
    let times: [f64; 2] = [run.generation_seconds, run.construction_seconds];
    assert!(times.iter().all(|&seconds| seconds > 0.0));
    assert!(run.fields().contains(&("SCALE".into(), 7.0)));
    let kernels: [Vec<Trial>; 2] = [run.bfs, run.sssp];
    assert_eq!(kernels.each_ref().map(Vec::len), [64; 2]);
    for trial in kernels.concat() {
        let (root, seconds, edges): (u32, f64, u64) = (trial.root, trial.seconds, trial.edges);
        assert!(root < 128 && seconds > 0.0 && (1..=16 * 128).contains(&edges), "{trial:?}");
    }
    Ok(())
}

#[test]
fn pcenter() -> Result<()> {
    let mut options = PCenterOptions::default();
    is::<usize>(&options.p, 1);
    is::<PCenterMethod>(&options.method, PCenterMethod::Exact);
    is::<Vec<u32>>(&options.fixed, Vec::new());
    is::<Option<Vec<u32>>>(&options.candidates, None);
    is::<Option<Vec<u32>>>(&options.clients, None);
    is::<Option<Duration>>(&options.time_limit, None);
    is::<usize>(&options.starts, 20);
    is::<u64>(&options.seed, 1);
    is::<Option<usize>>(&options.gpu_threshold, None);
    (options.p, options.fixed, options.candidates) = (2, vec![0], Some(vec![2, 5]));
    options.clients = Some(vec![0, 1, 4, 5, 7]);
    let found: PCenter = engine().pcenter(&path(9), &options)?;
    reads(found.radius, "2");
    reads(found.lower_bound, "2");
    is::<bool>(&found.optimal, true);
    is::<u32>(&found.worst_served, 7);
    assert_eq!(found.assignment(7), Some((1, found.radius)));
    let regions: Vec<Region> = found.regions;
    let facts = |it: &Region| -> (u32, usize, f64) { (it.center, it.clients, it.radius.to_f64()) };
    assert_eq!(regions.iter().map(facts).collect::<Vec<_>>(), [(0, 2, 1.0), (5, 3, 2.0)]);
    reads(regions[1].radius, "2");
    Ok(())
}

#[test]
fn golf_check() -> Result<()> {
    let options = CheckOptions::default();
    is::<Option<usize>>(&options.degree, None);
    is::<Option<usize>>(&options.length, None);
    is::<Symmetry>(&options.symmetry, Symmetry::Auto);
    let card: Scorecard = engine().golf_check(&path(5), &options)?;
    is::<usize>(&card.order, 5);
    is::<usize>(&card.degree, 2);
    is::<usize>(&card.least_degree, 1);
    is::<Option<Grid>>(&card.grid, None);
    is::<bool>(&card.connected, true);
    is::<Option<u32>>(&card.diameter, Some(4));
    is::<Option<u128>>(&card.distance_sum, Some(40));
    is::<Option<f64>>(&card.aspl, Some(2.0));
    is::<Option<u32>>(&card.diameter_bound, Some(2));
    is::<Option<f64>>(&card.aspl_bound, Some(1.5));
    is::<usize>(&card.symmetry, 1);
    assert_ne!(Algorithm::Auto, card.algorithm);
    assert_eq!((card.diameter_gap(), card.aspl_gap()), (Some(2), Some(0.5)));
    Ok(())
}

#[test]
fn golf_search() -> Result<()> {
    let mut options = SearchOptions::default();
    let sizes = [options.order, options.degree, options.width, options.height, options.length];
    is::<[Option<usize>; 5]>(&sizes, [None; 5]);
    is::<Symmetry>(&options.symmetry, Symmetry::Auto);
    is::<Option<Duration>>(&options.time_limit, None);
    is::<Option<u64>>(&options.evaluations, None);
    is::<Option<usize>>(&options.chains, None);
    is::<u64>(&options.seed, 1);
    (options.width, options.height, options.length) = (Some(4), Some(3), Some(2));
    (options.degree, options.evaluations) = (Some(3), Some(500));
    let (graph, design): (Graph, Design) = engine().golf_search(&options, None)?;
    assert!((1..=500u64).contains(&design.evaluations));
    is::<bool>(&design.interrupted, false);
    let card: Scorecard = design.scorecard;
    let grid: Grid = card.grid.unwrap();
    is::<[usize; 3]>(&[grid.width, grid.height, grid.length], [4, 3, 2]);
    assert_eq!(engine().golf_check(&graph, &CheckOptions::default())?.aspl, card.aspl);

    let sequel = engine().golf_search(&options, Some(&graph))?.1.scorecard;
    assert!((sequel.diameter, sequel.distance_sum) <= (card.diameter, card.distance_sum));
    Ok(())
}

#[test]
fn golf_evaluator() -> Result<()> {
    let mut ring = Evaluator::new(6, 2, 3)?;
    assert!(ring.connect(0, 1) && ring.connect(1, 2) && !ring.connect(0, 3));
    let shared: &Evaluator = &ring;
    is::<HashSet<u32>>(&shared.neighbours(0u32).collect(), [1, 5].into());
    let edges: Vec<(u32, u32)> = shared.edges().collect();
    assert_eq!(edges.len(), 6);

    let mut limit = Limit::default();
    is::<Option<u32>>(&limit.diameter, None);
    is::<Option<u128>>(&limit.distance_sum, None);
    let score: Score = ring.score(limit).unwrap();
    is::<u32>(&score.diameter, 3);
    is::<u128>(&score.distance_sum, 54);
    is::<u64>(&score.farthest_pairs, 6);
    assert!(Score::default() < score);
    let text = r#"{"diameter":3,"distance_sum":54,"farthest_pairs":6}"#;
    assert_eq!(serde_json::from_str::<Score>(text).unwrap(), score);
    assert_eq!(serde_json::to_string(&score).unwrap(), text);

    limit.diameter = Some(2);
    assert_eq!(ring.score(limit), None);
    assert!(ring.disconnect(0, 1) && !ring.disconnect(2, 3));
    Ok(())
}

#[test]
fn an_engine_has_options_and_tells_who_did_the_work() -> Result<()> {
    let options = EngineOptions::default();
    is::<Devices>(&options.devices, Devices::default());
    is::<Option<usize>>(&options.threads, None);
    is::<Option<u64>>(&options.memory, None);
    is::<Split>(&options.split, Split::Auto);
    is::<Option<PathBuf>>(&options.checkpoint, None);
    is::<Duration>(&options.checkpoint_interval, Duration::from_secs(30));
    let (listener, _): (Option<Listener>, Cancel) = (options.listener, options.cancel);
    assert!(listener.is_none());

    let (folder, mut options) = (tempfile::tempdir().unwrap(), on_the_cpu());
    options.checkpoint = Some(folder.path().join("checkpoint"));
    let mut engine = Engine::new(&options)?;
    engine.summary(&path(9), &SummaryOptions::default())?;
    let usage: Usage = engine.usage().clone();
    let (seconds, workers): (f64, Vec<WorkerUsage>) = (usage.seconds, usage.workers);
    assert!(seconds > 0.0 && workers.len() == 1);
    is::<u64>(&usage.resumed_units, 0);
    let text = serde_json::to_string(&workers[0]).unwrap();
    let cpu: WorkerUsage = serde_json::from_str(&text).unwrap();
    is::<WorkerKind>(&cpu.kind, WorkerKind::Cpu);
    is::<String>(&cpu.name, workers[0].name.clone());
    is::<usize>(&cpu.rank, 0);
    is::<u64>(&cpu.bytes, workers[0].bytes);
    is::<[u64; 2]>(&[cpu.dispatches, cpu.readbacks], [0, 0]);
    assert!(cpu.units > 0);

    engine.summary(&path(9), &SummaryOptions::default())?;
    is::<u64>(&engine.usage().resumed_units, cpu.units);
    Ok(())
}

#[test]
fn a_listener_hears_a_job_and_can_cancel_it() -> Result<()> {
    let (heard, mut options) = (Arc::new(Mutex::new(Vec::new())), on_the_cpu());
    let (log, cancel) = (Arc::clone(&heard), options.cancel.clone());
    options.listener = Some(Listener::new(move |event: Event<'_>| {
        let line = match event {
            Event::Progress { done, total, noun, remaining, .. } => {
                let (done, total, noun, _): (usize, usize, &str, Option<Duration>) =
                    (done, total, noun, remaining);
                cancel.cancel();
                format!("{} of {total} {noun}", if done < total { "some" } else { "all" })
            }
            Event::Status(line) | Event::Notice(line) | Event::Warning(line) => str::to_owned(line),
            Event::Finished => "finished".into(),
            _ => return,
        };
        log.lock().unwrap().push(line);
    }));
    let mut engine = Engine::new(&options)?;
    // Minutes of work, which the first news of progress ends.
    let mut slowly = SummaryOptions::default();
    slowly.algorithm = Algorithm::Dijkstra;
    assert!(matches!(engine.summary(&path(200_000), &slowly), Err(Error::Interrupted)));
    let heard = heard.lock().unwrap().clone();
    assert!(heard.contains(&"some of 200000 sources".into()), "{heard:?}");
    assert_eq!(heard.last().unwrap(), "finished");

    options.listener = None;
    let mut engine = Engine::new(&options)?;
    assert!(matches!(engine.summary(&path(3), &slowly), Err(Error::Interrupted)));
    options.cancel.reset();
    reads(engine.summary(&path(3), &slowly)?.diameter, "2");
    Ok(())
}

#[test]
fn errors_say_what_kind_they_are() {
    let usage = "tpu".parse::<Devices>().unwrap_err();
    assert!(matches!(&usage, Error::Usage(text) if text.contains("tpu")), "{usage:?}");
    let input = path(3).find(&["Atlantis"]).unwrap_err();
    assert!(matches!(&input, Error::Input(text) if text.contains("Atlantis")), "{input:?}");
    assert_eq!(Error::Failed("it broke".into()).to_string(), "it broke");
    assert_eq!(Error::Interrupted.to_string(), "interrupted");

    let error = Graph::read("missing.gr", &ReadOptions::default()).unwrap_err();
    assert!(std::error::Error::source(&error).is_some());
    let Error::Io { action, source, .. } = error else { panic!("{error:?}") };
    let (action, source): (String, std::io::Error) = (action, source);
    assert!(action.contains("missing.gr") && source.kind() == std::io::ErrorKind::NotFound);

    let mut options = on_the_cpu();
    options.memory = Some(100);
    let mut cramped = Engine::new(&options).unwrap();
    let error = cramped.summary(&path(1000), &SummaryOptions::default()).unwrap_err();
    let Error::Memory { what, needed, available, cure, .. } = error else { panic!("{error:?}") };
    let (what, needed, cure): (String, u64, &'static str) = (what, needed, cure);
    assert!(!what.is_empty() && needed > 100 && cure.contains("memory"), "{cure}");
    is::<u64>(&available, 100);

    options.devices = "cuda:99".parse().unwrap();
    let error = Engine::new(&options).unwrap_err();
    assert!(matches!(&error, Error::Failed(text) if text.contains("cuda:99")), "{error:?}");
}
