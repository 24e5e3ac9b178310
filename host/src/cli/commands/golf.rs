//! `farness golf`.

use std::path::{Path, PathBuf};
use std::time::Duration;

use farness::golf::{CheckOptions, SearchOptions};
use farness::output::{Output, Report, require_writable};
use farness::{Error, Format, Graph, Ranks, Result, Symmetry, WriteOptions};

use crate::cli::args::input::InputArgs;
use crate::cli::args::run::{RunArgs, seconds};
use crate::cli::invocation::{Files, Invocation};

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

pub fn run(args: &Args, ranks: &Ranks) -> Result<()> {
    match &args.command {
        Command::Check(args) => check(args, ranks),
        Command::Search(args) => search(args, ranks),
    }
}

fn check(args: &Check, ranks: &Ranks) -> Result<()> {
    let mut options = CheckOptions::default();
    (options.degree, options.length, options.symmetry) = (args.degree, args.length, args.symmetry);
    let mut invocation = Invocation::start(&args.running, ranks)?;
    let graph = invocation.load(&args.input)?;
    invocation.run(&graph, Files::default(), |engine| engine.golf_check(&graph, &options))
}

fn search(args: &Search, ranks: &Ranks) -> Result<()> {
    let mut options = SearchOptions::default();
    (options.order, options.degree, options.symmetry) = (args.order, args.degree, args.symmetry);
    (options.width, options.height, options.length) = (args.width, args.height, args.length);
    (options.time_limit, options.evaluations) = (args.time_limit, args.evaluations);
    (options.chains, options.seed) = (args.chains, args.running.seed);
    // The competition's tools read edge lists, and no comments.
    let mut writing = WriteOptions::default();
    writing.format =
        args.output.as_deref().and_then(Format::of_extension).or(Some(Format::EdgeList));
    writing.no_comments = true;
    args.output.as_deref().map(|path| writing.format_of(path)).transpose()?;

    let mut invocation = Invocation::start(&args.running, ranks)?;
    let start = args.start.as_deref().map(|path| load_start(&mut invocation, path)).transpose()?;
    // A search may improve its start in place.
    invocation.inputs.clear();
    let output = args.output.as_deref().filter(|_| invocation.writes());
    if let Some(path) = output {
        invocation.require_free(path)?;
        require_writable(path)?;
    }
    let (graph, design) = invocation.engine().golf_search(&options, start.as_ref())?;

    invocation.report.append(design.report(&graph)?);
    if let Some(path) = output {
        graph.write(path, &writing)?.iter().for_each(|loss| invocation.warn(loss));
        invocation
            .report
            .line("wrote", format_args!("{} edges to {}", graph.edge_count(), path.display()));
    } else {
        invocation.report.line("wrote", "nothing; add -o FILE to keep the graph");
    }
    invocation.finish()
}

/// Reads the starting graph, and keeps it out of the report, which is about the result.
fn load_start(invocation: &mut Invocation<'_>, path: &Path) -> Result<Graph> {
    let mut input = InputArgs::default();
    input.graph = path.into();
    let graph = invocation.load(&input)?;
    invocation.report = Report::default();
    if graph.is_directed() || graph.is_weighted() {
        let cure = "`farness convert --undirected --unweighted` drops them";
        return Err(Error::Input(format!("the starting graph has directions or weights; {cure}")));
    }
    Ok(graph)
}
