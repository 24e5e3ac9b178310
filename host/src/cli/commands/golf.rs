//! `farness golf`.

use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::Duration;

use farness_engine::golf::{self, CheckOptions, Scorecard, SearchOptions};
use farness_engine::graph::Graph;
use farness_engine::io::{Format, Writer};
use farness_engine::{Error, Result};
use serde_json::{Value, json};

use crate::Symmetry;
use crate::cli::args::input::InputArgs;
use crate::cli::args::run::{RunArgs, seconds};
use crate::cli::invocation::{Invocation, coverage};
use crate::output::{AtomicFile, Report, number};
use crate::runtime::cluster::Cluster;

/// Score or design a network of low diameter: the order/degree problem
#[derive(clap::Args)]
#[command(after_help = "Example:\n  farness golf search --order 256 --degree 5 -o best.edges")]
pub struct Args {
    #[command(subcommand)]
    command: Command,
}

#[derive(clap::Subcommand)]
enum Command {
    Check(Check),
    Search(Search),
}

/// A graph's diameter and mean distance (ASPL), their lower bounds and the gaps
#[derive(clap::Args)]
#[command(after_help = "Example:\n  farness golf check best.edges")]
struct Check {
    /// The greatest degree allowed, which the bounds are for [default: the graph's]
    #[arg(long, value_name = "D")]
    degree: Option<usize>,

    /// On a grid, the greatest length allowed, which the bounds are for [default: the graph's]
    #[arg(long, value_name = "L")]
    length: Option<usize>,

    /// auto, none, or the order of a symmetry to verify and use
    #[arg(long, default_value = "auto", value_name = "G")]
    symmetry: Symmetry,

    #[command(flatten)]
    input: InputArgs,

    #[command(flatten)]
    running: RunArgs,
}

/// Search for the graph of least diameter, then of least mean distance
#[derive(clap::Args)]
#[command(after_help = "Examples:
  farness golf search --order 1024 --degree 4 --time-limit 60 -o best.edges
  farness golf search --width 10 --height 10 --degree 6 --length 3 -o grid.edges")]
struct Search {
    /// The number of vertices
    #[arg(long, value_name = "N")]
    order: Option<usize>,

    /// The greatest degree
    #[arg(long, value_name = "D")]
    degree: Option<usize>,

    /// For a grid graph, the number of values of x
    #[arg(long, value_name = "W")]
    width: Option<usize>,

    /// For a grid graph, the number of values of y
    #[arg(long, value_name = "H")]
    height: Option<usize>,

    /// For a grid graph, the greatest Manhattan length of an edge
    #[arg(long, value_name = "L")]
    length: Option<usize>,

    /// auto, none, or the order of the symmetry that every candidate has
    #[arg(long, default_value = "auto", value_name = "G")]
    symmetry: Symmetry,

    /// How long to search [default: 10, or no limit with --evaluations]
    #[arg(long, value_name = "SECONDS", value_parser = seconds)]
    time_limit: Option<Duration>,

    /// Score this many candidates, which gives the same graph for a seed on any workers
    #[arg(long, value_name = "N")]
    evaluations: Option<u64>,

    /// The chains that run side by side [default: one for each worker, or 8 with --evaluations]
    #[arg(long, value_name = "N")]
    chains: Option<usize>,

    /// Start from this graph, which also supplies the constraints that are not given
    #[arg(long, value_name = "FILE")]
    start: Option<PathBuf>,

    #[command(flatten)]
    running: RunArgs,

    /// Write the best graph: as an edge list, unless the extension names another format
    #[arg(short, long, value_name = "FILE", help_heading = "Output")]
    output: Option<PathBuf>,
}

pub fn run(args: &Args, cluster: &Arc<Cluster>) -> Result<()> {
    match &args.command {
        Command::Check(args) => check(args, cluster),
        Command::Search(args) => search(args, cluster),
    }
}

fn check(args: &Check, cluster: &Arc<Cluster>) -> Result<()> {
    let mut invocation = Invocation::start(&args.running, cluster)?;
    let graph = invocation.load(&args.input)?.graph;
    let mut options = CheckOptions::default();
    (options.degree, options.length, options.symmetry) = (args.degree, args.length, args.symmetry);
    let card = invocation.job(|runner| golf::check(&graph, &options, runner))?;
    describe(&card, &mut invocation.report);
    verify(&mut invocation, &graph, &card, args.running.seed)?;
    invocation.finish(card.algorithm)
}

fn search(args: &Search, cluster: &Arc<Cluster>) -> Result<()> {
    let format = args.output.as_deref().and_then(Format::of_extension).unwrap_or(Format::EdgeList);
    Writer::check(format)?;
    let mut invocation = Invocation::start(&args.running, cluster)?;
    let start = args.start.as_deref().map(|path| load_start(&mut invocation, path)).transpose()?;
    // A search may improve its start in place.
    invocation.inputs.clear();
    let file = invocation.output(&args.output, AtomicFile::create)?;

    let mut options = SearchOptions::default();
    (options.order, options.degree, options.symmetry) = (args.order, args.degree, args.symmetry);
    (options.width, options.height, options.length) = (args.width, args.height, args.length);
    (options.time_limit, options.evaluations) = (args.time_limit, args.evaluations);
    (options.chains, options.seed) = (args.chains, args.running.seed);
    let (graph, design) =
        invocation.job(|runner| golf::search(&options, start.as_ref(), runner))?;

    if let Some(file) = file {
        let writer = Writer::new(&graph, format)?;
        writer.losses().iter().for_each(|loss| invocation.runner().warn(loss));
        let mut bytes = Vec::new();
        writer.write(&mut bytes).map_err(|cause| file.error(cause))?;
        // The competition's tools read no comments.
        let lines = bytes.split_inclusive(|&byte| byte == b'\n');
        let header = lines.take_while(|line| format == Format::EdgeList && line.starts_with(b"#"));
        file.commit_with(&bytes[header.map(<[u8]>::len).sum()..])?;
    }
    let (vertices, edges, report) = (graph.vertices(), graph.edges(), &mut invocation.report);
    report.key(
        "graph",
        json!({"vertices": vertices, "edges": edges, "directed": false, "weighted": false}),
    );
    describe(&design.scorecard, report);
    report.figure("evaluations", design.evaluations).key("interrupted", design.interrupted);
    match &args.output {
        Some(path) => report.line("wrote", format_args!("{edges} edges to {}", path.display())),
        None => report.line("wrote", "nothing; add -o FILE to keep the graph"),
    };
    if !design.interrupted {
        verify(&mut invocation, &graph, &design.scorecard, args.running.seed)?;
    }
    invocation.finish("annealing")?;
    if design.interrupted { Err(Error::Interrupted) } else { Ok(()) }
}

/// Reads the starting graph, and keeps it out of the report, which is about the result.
fn load_start(invocation: &mut Invocation<'_>, path: &Path) -> Result<Graph> {
    let mut input = InputArgs::default();
    input.graph = path.into();
    let graph = invocation.load(&input)?.graph;
    invocation.report = Report::default();
    if graph.is_directed() || graph.is_weighted() {
        let cure = "`farness convert --undirected --unweighted` drops them";
        return Err(Error::Input(format!("the starting graph has directions or weights; {cure}")));
    }
    Ok(graph)
}

fn verify(
    invocation: &mut Invocation<'_>,
    graph: &Graph,
    card: &Scorecard,
    seed: u64,
) -> Result<()> {
    invocation.verify(|runner| {
        golf::verify(graph, card, seed, runner).map(|sources| coverage(sources, card.order))
    })
}

fn describe(card: &Scorecard, report: &mut Report) {
    report.figure("order", card.order).figure("degree", card.degree);
    report.key("least_degree", card.least_degree);
    if card.least_degree < card.degree {
        report.line("least degree", card.least_degree);
    }
    if let Some(grid) = card.grid {
        report.figure("width", grid.width).figure("height", grid.height);
        report.figure("length", grid.length);
    }
    report.line("connected", if card.connected { "yes" } else { "no" });
    report.key("connected", card.connected);
    for (key, hops) in [
        ("diameter", card.diameter),
        ("diameter_bound", card.diameter_bound),
        ("diameter_gap", card.diameter_gap()),
    ] {
        match hops {
            Some(hops) => report.figure(key, hops),
            None => report.estimate(key, None),
        };
    }
    report.estimate("aspl", card.aspl).estimate("aspl_bound", card.aspl_bound);
    report.estimate("aspl_gap", card.aspl_gap());
    report.key("distance_sum", card.distance_sum.map_or(Value::Null, number));
    report.figure("symmetry", card.symmetry);
}
