//! `farness diameter`.

use farness::{DiameterOptions, Ranks, Result};

use crate::cli::args::input::InputArgs;
use crate::cli::args::run::RunArgs;
use crate::cli::invocation::{Files, Invocation};

/// The exact diameter, radius and center, mostly from a few searches
#[derive(clap::Args)]
#[command(after_help = "Example:\n  farness diameter gen:kronecker,scale=16")]
pub struct Args {
    #[command(flatten)]
    input: InputArgs,

    #[command(flatten)]
    running: RunArgs,
}

pub fn run(args: &Args, ranks: &Ranks) -> Result<()> {
    let mut invocation = Invocation::start(&args.running, ranks)?;
    let graph = invocation.load(&args.input)?;
    invocation.run(&graph, Files::default(), |engine| {
        engine.diameter(&graph, &DiameterOptions::default())
    })
}
