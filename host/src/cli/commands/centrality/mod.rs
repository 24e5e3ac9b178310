//! `farness centrality`.

mod files;
mod picture;

use std::path::PathBuf;
use std::sync::Arc;

use farness_engine::Result;
use farness_engine::analysis::centrality::{self, Centrality, CentralityOptions, Metrics, Scores};
use farness_engine::graph::Graph;
use serde_json::{Map, Value, json};

use crate::cli::args::input::InputArgs;
use crate::cli::args::run::RunArgs;
use crate::cli::invocation::{Invocation, coverage};
use crate::output::{Report, plot, real};
use crate::runtime::cluster::Cluster;
use crate::{Algorithm, Symmetry};

/// Closeness, graph centrality, stress and betweenness, by hops or by lengths
#[derive(clap::Args)]
#[command(
    after_help = "Example:\n  farness centrality gen:grid,w=60,h=40,max-weight=9 -o scores.csv --plot scores.svg"
)]
pub struct Args {
    /// A comma list of closeness, graph, harmonic, stress and betweenness [default: all but harmonic]
    #[arg(long, value_name = "LIST")]
    metrics: Option<Metrics>,

    /// Also score the edges; a table or GeoJSON file then lists edges, not vertices
    #[arg(long)]
    edges: bool,

    /// Estimate betweenness and stress from K random sources, with standard errors
    #[arg(long, value_name = "K")]
    sample: Option<usize>,

    /// Divide betweenness by the number of pairs
    #[arg(long)]
    normalize: bool,

    /// auto, none, or the order of a symmetry to verify and use
    #[arg(long, default_value = "auto", value_name = "G")]
    symmetry: Symmetry,

    /// auto; bfs or dijkstra for one source at a time; bit-matrix or mslc for lanes; phast for the hierarchy
    #[arg(long, default_value = "auto")]
    algorithm: Algorithm,

    #[command(flatten)]
    input: InputArgs,

    #[command(flatten)]
    running: RunArgs,

    /// How many of the highest scores to show [default: 5, and 10 in JSON]
    #[arg(long, value_name = "N", help_heading = "Output")]
    top: Option<usize>,

    /// Write all scores: .csv, .tsv, .json, .parquet, .geojson or .graphml
    #[arg(short, long, value_name = "FILE", help_heading = "Output")]
    output: Option<PathBuf>,

    /// Draw the network coloured by score if it has coordinates, else the distributions
    #[arg(long, value_name = "FILE.svg", help_heading = "Output")]
    plot: Option<PathBuf>,
}

pub fn run(args: &Args, cluster: &Arc<Cluster>) -> Result<()> {
    let mut options = CentralityOptions::default();
    (options.metrics, options.edges, options.normalize) =
        (args.metrics, args.edges, args.normalize);
    (options.sample, options.seed) = (args.sample, args.running.seed);
    (options.symmetry, options.algorithm) = (args.symmetry, args.algorithm);
    options.resolved()?;
    let mut invocation = Invocation::start(&args.running, cluster)?;
    let graph = invocation.load(&args.input)?.graph;
    invocation.output(&args.output, |path| files::check(path, &graph))?;
    let picture = invocation.output(&args.plot, plot::create)?;
    let scores = invocation.job(|runner| centrality::centrality(&graph, &options, runner))?;

    let (n, sources) = (graph.vertices(), scores.sources);
    let cover = if scores.exact {
        "exact".into()
    } else {
        format!("NOT EXACT: estimates from {sources} of {n} sources, ± one standard error")
    };
    invocation.report.line("scores", cover).key("exact", scores.exact).key("sources", sources);
    if !scores.graph.is_empty() && scores.reached.iter().any(|&others| others as usize + 1 < n) {
        let cause = "a vertex that reaches few others has a high graph centrality";
        invocation
            .report
            .line("note", format_args!("{cause}; --largest-component leaves those out"));
    }
    invocation.report.append(top(
        &graph,
        &scores,
        args.top.unwrap_or(if args.running.json { 10 } else { 5 }),
    ));
    invocation.verify(|runner| {
        centrality::verify(&graph, &options, &scores, runner).map(|sources| coverage(sources, n))
    })?;
    invocation.output(&args.output, |path| files::write(path, &graph, &scores, args.edges))?;
    picture.map(|file| file.commit_with(picture::draw(&graph, &scores)?)).transpose()?;
    invocation.finish(scores.algorithm)
}

/// One computed score.
#[derive(Clone, Copy)]
struct Metric<'a> {
    name: &'static str,
    values: &'a [f64],
    errors: &'a [f64],
}

impl Metric<'_> {
    /// The places of the `count` highest values. Those that differ only by rounding keep their order.
    fn highest(&self, count: usize) -> Vec<usize> {
        let key = |&place: &usize| {
            (std::cmp::Reverse(self.values[place].to_bits().saturating_add(1 << 11) >> 12), place)
        };
        let mut places: Vec<usize> = (0..self.values.len()).collect();
        if count < places.len() {
            places.select_nth_unstable_by_key(count, key);
            places.truncate(count);
        }
        places.sort_by_key(key);
        places
    }
}

/// The scores of vertices and those of edges that were computed, the most telling first.
fn metrics(all: &Centrality) -> [Vec<Metric<'_>>; 2] {
    fn counted<'a>(name: &'static str, scores: &'a Scores) -> Metric<'a> {
        Metric { name, values: &scores.values, errors: &scores.errors }
    }
    let measured =
        [("closeness", &all.closeness), ("harmonic", &all.harmonic), ("graph", &all.graph)];
    let mut vertices =
        vec![counted("betweenness", &all.betweenness), counted("stress", &all.stress)];
    vertices.extend(measured.map(|(name, values)| Metric { name, values, errors: &[] }));
    let edges =
        vec![counted("betweenness", &all.edge_betweenness), counted("stress", &all.edge_stress)];
    [vertices, edges]
        .map(|list| list.into_iter().filter(|metric| !metric.values.is_empty()).collect())
}

fn top(graph: &Graph, scores: &Centrality, count: usize) -> Report {
    let (mut report, label) = (Report::default(), |v: u32| graph.labels().get(v).to_string());
    let [of_vertices, of_edges] = metrics(scores);
    let ends: Vec<_> = graph.edge_list().take_while(|_| !of_edges.is_empty()).collect();
    for (key, kind, list) in [("top", "", of_vertices), ("top_edges", "edge ", of_edges)] {
        let mut lists = Map::new();
        for metric in list {
            let mut entries = Vec::new();
            for place in metric.highest(count) {
                let (name, mut entry) = match ends.get(place).filter(|_| !kind.is_empty()) {
                    Some(&(u, v, _)) => (
                        format!("{} to {}", label(u), label(v)),
                        json!({"source": label(u), "target": label(v)}),
                    ),
                    None => (label(place as u32), json!({"vertex": label(place as u32)})),
                };
                let mut text = real(metric.values[place]);
                entry["score"] = metric.values[place].into();
                if let Some(&error) = metric.errors.get(place) {
                    (text, entry["standard_error"]) =
                        (format!("{text} ± {}", real(error)), error.into());
                }
                let heading = if entries.is_empty() {
                    format!("top {kind}{}", metric.name)
                } else {
                    String::new()
                };
                report.line(&heading, format_args!("{text:<16} {name}"));
                entries.push(entry);
            }
            lists.insert(metric.name.into(), entries.into());
        }
        if !lists.is_empty() {
            report.key(key, Value::Object(lists));
        }
    }
    report
}
