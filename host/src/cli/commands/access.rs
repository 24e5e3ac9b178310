//! `farness access`.

use std::path::PathBuf;

use farness::{AccessOptions, Algorithm, Decay, Ranks, Result, VertexList};

use crate::cli::args::input::InputArgs;
use crate::cli::args::run::RunArgs;
use crate::cli::invocation::{Files, Invocation};

/// Each origin's nearest destination, and the opportunities within its reach
#[derive(clap::Args)]
#[command(after_help = "Example:\n  farness access city.osm.pbf --profile walk --from @homes.csv \
    --to @firms.csv --opportunities jobs --radius 800,1500 -o jobs.csv\n\n\
    A LIST is labels with commas between them, or @FILE: a label on each line, a table, or points.")]
pub struct Args {
    /// The destinations. A tie for the nearest goes to the earlier one
    #[arg(long, value_name = "LIST", allow_hyphen_values = true, required = true)]
    to: Option<VertexList>,

    /// The origins [default: all vertices]
    #[arg(long, value_name = "LIST", allow_hyphen_values = true)]
    from: Option<VertexList>,

    /// Sum the opportunities within each of these distances
    #[arg(long, value_name = "R[,R...]", value_delimiter = ',', allow_hyphen_values = true)]
    radius: Vec<f64>,

    /// The column of --to that has each destination's opportunities [default: 1 each]
    #[arg(long, value_name = "COLUMN")]
    opportunities: Option<String>,

    /// none, linear or exponential: at a distance d, opportunities count 1, 1 - d/R or exp(-d/R)
    #[arg(long, default_value = "none")]
    decay: Decay,

    /// auto; bfs or dijkstra for one search at a time; mslc for lanes
    #[arg(long, default_value = "auto")]
    algorithm: Algorithm,

    #[command(flatten)]
    input: InputArgs,

    #[command(flatten)]
    running: RunArgs,

    /// Write each origin's nearest destination, distance and totals: .csv, .tsv, .json, .parquet, .geojson or .gpkg
    #[arg(short, long, value_name = "FILE", help_heading = "Output")]
    output: Option<PathBuf>,

    /// Draw the service areas on a map
    #[arg(long, value_name = "FILE.svg|html", help_heading = "Output")]
    plot: Option<PathBuf>,
}

pub fn run(args: &Args, ranks: &Ranks) -> Result<()> {
    let mut invocation = Invocation::start(&args.running, ranks)?;
    let (graph, [from, to]) = invocation.load_with(&args.input, [&args.from, &args.to])?;
    let mut options = AccessOptions::default();
    options.opportunities =
        invocation.column(&args.opportunities, &to, ["--opportunities", "--to"])?;
    (options.from, options.to) = (from.map(|from| from.vertices), to.unwrap_or_default().vertices);
    (options.radii, options.decay) = (args.radius.clone(), args.decay);
    options.algorithm = args.algorithm;
    invocation
        .run(&graph, Files::new(&args.output, &args.plot), |engine| engine.access(&graph, &options))
}
