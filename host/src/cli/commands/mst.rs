//! `farness mst`.

use std::path::PathBuf;

use farness::{MstOptions, Ranks, Result};

use crate::cli::args::input::InputArgs;
use crate::cli::args::run::RunArgs;
use crate::cli::invocation::{Files, Invocation};

/// The minimum spanning forest: the cheapest edges that connect all that can be connected
#[derive(clap::Args)]
#[command(
    after_help = "Example:\n  farness mst gen:grid,w=60,h=40,max-weight=100 -o tree.csv --plot tree.svg"
)]
pub struct Args {
    /// Find the heaviest forest, not the lightest
    #[arg(long)]
    maximum: bool,

    #[command(flatten)]
    input: InputArgs,

    #[command(flatten)]
    running: RunArgs,

    /// Write the edges as .csv, .tsv, .json or .parquet; or as .geojson or .gpkg, given coordinates
    #[arg(short, long, value_name = "FILE", help_heading = "Output")]
    output: Option<PathBuf>,

    /// Draw the forest, if the vertices have coordinates
    #[arg(long, value_name = "FILE.svg|html", help_heading = "Output")]
    plot: Option<PathBuf>,
}

pub fn run(args: &Args, ranks: &Ranks) -> Result<()> {
    let (mut options, mut input) = (MstOptions::default(), args.input.clone());
    (options.maximum, input.allow_negative) = (args.maximum, true);
    let mut invocation = Invocation::start(&args.running, ranks)?;
    let graph = invocation.load(&input)?;
    invocation
        .run(&graph, Files::new(&args.output, &args.plot), |engine| engine.mst(&graph, &options))
}
