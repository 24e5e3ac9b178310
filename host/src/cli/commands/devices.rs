//! `farness devices`.

use farness::{DevicesOptions, Ranks, Result};

use crate::cli::terminal;

/// The devices that can be used, and why others cannot
#[derive(clap::Args)]
#[command(after_help = "Example:\n  farness devices --check")]
pub struct Args {
    /// Run every kernel's known-answer test on each device, and measure its bandwidth
    #[arg(long)]
    check: bool,

    /// Print one JSON object in place of the report
    #[arg(long)]
    json: bool,
}

pub fn run(args: &Args, ranks: &Ranks) -> Result<()> {
    if ranks.rank() > 0 {
        return Ok(());
    }
    let mut options = DevicesOptions::default();
    options.check = args.check;
    let found = farness::devices(&options)?;
    terminal::print_report(&found.report(), args.json)?;
    found.failure().map_or(Ok(()), Err)
}
