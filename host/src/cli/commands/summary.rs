//! `farness summary`.

use std::path::PathBuf;

use farness::{Algorithm, Ranks, Result, SummaryOptions, Symmetry};

use crate::cli::args::input::InputArgs;
use crate::cli::args::run::RunArgs;
use crate::cli::invocation::{Files, Invocation};

/// The diameter, mean distance and histogram of all pairs
#[derive(clap::Args)]
#[command(after_help = "Example:\n  farness summary gen:regular,n=65536,d=6 --plot hops.svg")]
pub struct Args {
    /// auto, bit-matrix, bfs, dijkstra, mslc or phast
    #[arg(long, default_value = "auto")]
    algorithm: Algorithm,

    /// auto, none, or the order of a symmetry to verify and use
    #[arg(long, default_value = "auto", value_name = "G")]
    symmetry: Symmetry,

    #[command(flatten)]
    input: InputArgs,

    #[command(flatten)]
    running: RunArgs,

    /// Write the histogram as a table: .csv, .tsv, .json or .parquet
    #[arg(short, long, value_name = "FILE", help_heading = "Output")]
    output: Option<PathBuf>,

    /// Draw the histogram
    #[arg(long, value_name = "FILE.svg", help_heading = "Output")]
    plot: Option<PathBuf>,
}

pub fn run(args: &Args, ranks: &Ranks) -> Result<()> {
    let mut options = SummaryOptions::default();
    (options.algorithm, options.symmetry) = (args.algorithm, args.symmetry);
    let mut invocation = Invocation::start(&args.running, ranks)?;
    let graph = invocation.load(&args.input)?;
    invocation.run(&graph, Files::new(&args.output, &args.plot), |engine| {
        engine.summary(&graph, &options)
    })
}
