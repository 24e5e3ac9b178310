//! `farness pcenter`.

use std::path::PathBuf;
use std::time::Duration;

use clap::builder::{PossibleValuesParser, TypedValueParser};
use farness::{Error, PCenterMethod, PCenterOptions, Ranks, Result, VertexList};

use crate::cli::args::input::InputArgs;
use crate::cli::args::run::{RunArgs, seconds};
use crate::cli::invocation::{Files, Invocation};

/// Place p facilities so that the farthest client is as near as possible to one
#[derive(clap::Args)]
#[command(
    after_help = "Example:\n  farness pcenter roads.gr -p 10 --fixed 17,4711 -o stations.csv\n\n\
    A LIST is labels with commas between them, or @FILE: a label on each line, a table, or points."
)]
pub struct Args {
    /// The number of centers, fixed ones included [default: that of an OR-Library file]
    #[arg(short)]
    p: Option<usize>,

    /// exact proves its placement best; voronoi is a quick heuristic
    #[arg(long, default_value = "exact", value_parser = method())]
    method: PCenterMethod,

    /// Settle for the best so far after this long [default: 60 for exact, none for voronoi]
    #[arg(long, value_name = "SECONDS", value_parser = seconds)]
    time_limit: Option<Duration>,

    /// The random starts of voronoi
    #[arg(long, value_name = "N", default_value_t = PCenterOptions::default().starts)]
    starts: usize,

    /// Facilities that exist already
    #[arg(long, value_name = "LIST")]
    fixed: Option<VertexList>,

    /// The sites that may get a facility [default: all vertices]
    #[arg(long, value_name = "LIST")]
    candidates: Option<VertexList>,

    /// The vertices that must be served [default: all]
    #[arg(long, value_name = "LIST")]
    clients: Option<VertexList>,

    /// Give regions of at least this size to GPUs [default: by measured speed]
    #[arg(long, value_name = "VERTICES")]
    gpu_threshold: Option<usize>,

    /// Partition from scratch in every round, to measure what the repair gains
    #[arg(long, hide = true)]
    full_repartition: bool,

    #[command(flatten)]
    input: InputArgs,

    #[command(flatten)]
    running: RunArgs,

    /// Write each client's center and distance: .csv, .tsv, .json, .parquet, .geojson or .gpkg
    #[arg(short, long, value_name = "FILE", help_heading = "Output")]
    output: Option<PathBuf>,

    /// Draw the regions and their centers on a map
    #[arg(long, value_name = "FILE.svg|html", help_heading = "Output")]
    plot: Option<PathBuf>,
}

fn method() -> impl TypedValueParser<Value = PCenterMethod> {
    PossibleValuesParser::new(["exact", "voronoi"])
        .map(|name| if name == "exact" { PCenterMethod::Exact } else { PCenterMethod::Voronoi })
}

pub fn run(args: &Args, ranks: &Ranks) -> Result<()> {
    let mut invocation = Invocation::start(&args.running, ranks)?;
    let (graph, lists) =
        invocation.load_with(&args.input, [&args.fixed, &args.candidates, &args.clients])?;
    let [fixed, candidates, clients] = lists.map(|list| list.map(|places| places.vertices));
    let mut options = PCenterOptions::default();
    options.p = args.p.or(graph.reading().p).ok_or_else(|| {
        Error::Usage("the input does not say how many centers to place; give -p".into())
    })?;
    (options.fixed, options.candidates, options.clients) =
        (fixed.unwrap_or_default(), candidates, clients);
    (options.method, options.time_limit) = (args.method, args.time_limit);
    (options.starts, options.seed) = (args.starts, args.running.seed);
    (options.gpu_threshold, options.full_repartition) = (args.gpu_threshold, args.full_repartition);
    invocation.run(&graph, Files::new(&args.output, &args.plot), |engine| {
        engine.pcenter(&graph, &options)
    })
}
