//! `farness devices`.

use std::time::Duration;

use farness::{DevicesOptions, Ranks, Result};

use crate::cli::args::run::seconds;
use crate::cli::terminal;

/// The devices that can be used, and why others cannot
#[derive(clap::Args)]
#[command(after_help = "Examples:\n  farness devices --check\n  farness devices --benchmark")]
pub struct Args {
    /// Run every kernel's known-answer test on each device, and measure its bandwidth
    #[arg(long)]
    check: bool,

    /// Time every job on each device and on the CPU, for about a minute or SECONDS, and check that
    /// the answers agree
    #[arg(long, value_name = "SECONDS", num_args = 0..=1, default_missing_value = "60", value_parser = seconds)]
    benchmark: Option<Duration>,

    /// Print one JSON object in place of the report
    #[arg(long)]
    json: bool,
}

pub fn run(args: &Args, ranks: &Ranks) -> Result<()> {
    if ranks.rank() > 0 {
        return Ok(());
    }
    let mut options = DevicesOptions::default();
    (options.check, options.benchmark) = (args.check, args.benchmark);
    options.listener = Some(terminal::listener(false));
    let found = farness::devices(&options)?;
    terminal::print_report(&found.report(), args.json)?;
    found.failure().map_or(Ok(()), Err)
}
