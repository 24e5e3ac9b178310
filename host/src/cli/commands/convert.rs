//! `farness convert`.

use std::path::PathBuf;

use farness::{Ranks, Result, WriteOptions};

use crate::cli::args::input::InputArgs;
use crate::cli::args::run::RunArgs;
use crate::cli::invocation::Invocation;

/// Write a graph in another format
#[derive(clap::Args)]
#[command(after_help = "Example:\n  farness convert roads.gr.gz -o roads.farness")]
pub struct Args {
    /// The file to write: .edges, .csv, .tsv, .gr, .mtx, .graphml, or .farness, which loads fastest
    #[arg(short, long, value_name = "FILE")]
    output: PathBuf,

    #[command(flatten)]
    input: InputArgs,

    #[command(flatten)]
    running: RunArgs,
}

pub fn run(args: &Args, ranks: &Ranks) -> Result<()> {
    let options = WriteOptions::default();
    let format = options.format_of(&args.output)?;
    let mut invocation = Invocation::start(&args.running, ranks)?;
    let graph = invocation.load(&args.input)?;
    invocation.require_free(&args.output)?;
    let losses = invocation.engine().write(&graph, &args.output, &options)?;
    invocation.report.line("wrote", format_args!("{}, as {format}", args.output.display()));
    invocation.report.key("format", format.name()).key("losses", losses);
    invocation.finish()
}
