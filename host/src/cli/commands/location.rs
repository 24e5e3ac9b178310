//! `farness pcenter`, `farness pmedian` and `farness cover`.

use std::time::Duration;

use clap::builder::{PossibleValuesParser, TypedValueParser};
use farness::{CoverOptions, PCenterMethod, PCenterOptions, PMedianOptions, Ranks, Result};

use crate::cli::args::location::{Loaded, LocationArgs, after_help, centers};
use crate::cli::args::run::seconds;
use crate::cli::invocation::Invocation;

/// Place p facilities so that the farthest client is as near as possible to one
#[derive(clap::Args)]
#[command(after_help = after_help("farness pcenter roads.gr -p 10 --fixed 17,4711 -o stations.csv"))]
pub struct PCenterArgs {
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

    /// Give regions of at least this size to GPUs [default: by measured speed]
    #[arg(long, value_name = "VERTICES")]
    gpu_threshold: Option<usize>,

    /// Partition from scratch in every round, to measure what the repair gains
    #[arg(long, hide = true)]
    full_repartition: bool,

    #[command(flatten)]
    shared: LocationArgs,
}

fn method() -> impl TypedValueParser<Value = PCenterMethod> {
    PossibleValuesParser::new(["exact", "voronoi"])
        .map(|name| if name == "exact" { PCenterMethod::Exact } else { PCenterMethod::Voronoi })
}

pub fn pcenter(args: &PCenterArgs, ranks: &Ranks) -> Result<()> {
    let mut invocation = Invocation::start(&args.shared.running, ranks)?;
    let Loaded { graph, fixed, candidates, clients, .. } =
        args.shared.load(&mut invocation, &None)?;
    let mut options = PCenterOptions::default();
    (options.fixed, options.candidates, options.clients) = (fixed, candidates, clients);
    (options.p, options.time_limit) = (centers(args.p, &graph)?, args.time_limit);
    (options.method, options.starts) = (args.method, args.starts);
    (options.gpu_threshold, options.full_repartition) = (args.gpu_threshold, args.full_repartition);
    options.seed = args.shared.running.seed;
    invocation.run(&graph, args.shared.files(), |engine| engine.pcenter(&graph, &options))
}

/// The flags of a search that weighs its clients.
#[derive(clap::Args)]
struct WeighedArgs {
    /// The column of --clients, or of a cost table, that weighs each client [default: 1 each]
    #[arg(long, value_name = "COLUMN")]
    demand: Option<String>,

    /// Settle for the best so far after this long [default: 60]
    #[arg(long, value_name = "SECONDS", value_parser = seconds)]
    time_limit: Option<Duration>,
}

/// Place p facilities so that the sum of demand × distance to the nearest is least
#[derive(clap::Args)]
#[command(after_help = after_help(
    "farness pmedian city.osm.pbf -p 10 --clients @homes.csv --demand people -o served.gpkg"
))]
pub struct PMedianArgs {
    /// The number of centers, fixed ones included [default: that of an OR-Library file]
    #[arg(short)]
    p: Option<usize>,

    #[command(flatten)]
    search: WeighedArgs,

    #[command(flatten)]
    shared: LocationArgs,
}

pub fn pmedian(args: &PMedianArgs, ranks: &Ranks) -> Result<()> {
    let mut invocation = Invocation::start(&args.shared.running, ranks)?;
    let Loaded { graph, fixed, candidates, clients, demand } =
        args.shared.load(&mut invocation, &args.search.demand)?;
    let mut options = PMedianOptions::default();
    (options.fixed, options.candidates, options.clients) = (fixed, candidates, clients);
    (options.p, options.demand) = (centers(args.p, &graph)?, demand);
    (options.time_limit, options.seed) = (args.search.time_limit, args.shared.running.seed);
    invocation.run(&graph, args.shared.files(), |engine| engine.pmedian(&graph, &options))
}

/// Place the fewest facilities that have every client within a radius, or p that cover the most
#[derive(clap::Args)]
#[command(after_help = after_help("farness cover city.osm.pbf --weight time --radius 480 --plot map.html"))]
pub struct CoverArgs {
    /// A client is covered if a facility is at most this far from it, in the graph's units
    #[arg(long, value_name = "R", allow_negative_numbers = true)]
    radius: f64,

    /// Place this many, fixed ones included, to cover the most demand [default: the fewest that cover all]
    #[arg(short)]
    p: Option<usize>,

    #[command(flatten)]
    search: WeighedArgs,

    #[command(flatten)]
    shared: LocationArgs,
}

pub fn cover(args: &CoverArgs, ranks: &Ranks) -> Result<()> {
    let mut invocation = Invocation::start(&args.shared.running, ranks)?;
    let Loaded { graph, fixed, candidates, clients, demand } =
        args.shared.load(&mut invocation, &args.search.demand)?;
    let mut options = CoverOptions::default();
    (options.fixed, options.candidates, options.clients) = (fixed, candidates, clients);
    (options.radius, options.p, options.demand) = (args.radius, args.p, demand);
    (options.time_limit, options.seed) = (args.search.time_limit, args.shared.running.seed);
    invocation.run(&graph, args.shared.files(), |engine| engine.cover(&graph, &options))
}
