//! The command line: a thin front end that uses only the public API, which it imports as `farness`.

// Other crates cannot write a `non_exhaustive` struct as a literal, so neither does this module.
#![allow(clippy::field_reassign_with_default)]

mod args;
mod commands;
mod exit;
mod invocation;
#[cfg(all(target_os = "linux", target_env = "gnu"))]
mod malloc;
mod terminal;

use std::ffi::OsString;
use std::io::{ErrorKind, Write};
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::process::ExitCode;

use clap::{CommandFactory, Parser, Subcommand};
use farness::output::printable;
use farness::{Error, Ranks, Result};

use commands::{
    access, centrality, convert, devices, diameter, distances, golf, graph500, location, manual,
    mst, nearest, scaling, summary,
};

/// Exact distances, centralities and facility location on large graphs, on GPUs, cores and clusters.
#[derive(Parser)]
#[command(name = "farness", bin_name = "farness", version, max_term_width = 100)]
struct Cli {
    #[command(subcommand)]
    command: Command,
}

#[derive(Subcommand)]
enum Command {
    Summary(summary::Args),
    Diameter(diameter::Args),
    Distances(distances::Args),
    Nearest(nearest::Args),
    Centrality(centrality::Args),
    Access(access::Args),
    Mst(mst::Args),
    Graph500(graph500::Args),
    Pcenter(location::PCenterArgs),
    Pmedian(location::PMedianArgs),
    Cover(location::CoverArgs),
    Golf(golf::Args),
    Convert(convert::Args),
    Scaling(scaling::Args),
    Devices(devices::Args),
    Completions(manual::Completions),
    Manual(manual::Manual),
}

impl Command {
    fn run(&self, ranks: &Ranks) -> Result<()> {
        match self {
            Self::Summary(args) => summary::run(args, ranks),
            Self::Mst(args) => mst::run(args, ranks),
            Self::Graph500(args) => graph500::run(args, ranks),
            Self::Pcenter(args) => location::pcenter(args, ranks),
            Self::Pmedian(args) => location::pmedian(args, ranks),
            Self::Cover(args) => location::cover(args, ranks),
            Self::Golf(args) => golf::run(args, ranks),
            Self::Convert(args) => convert::run(args, ranks),
            Self::Diameter(args) => diameter::run(args, ranks),
            Self::Distances(args) => distances::run(args, ranks),
            Self::Nearest(args) => nearest::run(args, ranks),
            Self::Centrality(args) => centrality::run(args, ranks),
            Self::Access(args) => access::run(args, ranks),
            Self::Scaling(args) => scaling::run(args, ranks),
            Self::Completions(args) => manual::completions(args, Cli::command(), ranks),
            Self::Manual(_) => manual::page(Cli::command(), ranks),
            Self::Devices(args) => devices::run(args, ranks),
        }
    }
}

/// Runs this process's command line.
pub fn main() -> ExitCode {
    run(&Vec::from_iter(std::env::args_os())).into()
}

/// Runs a command line that starts with the program's name, and returns 0, 2 for wrong usage, 130
/// if interrupted, or 1. It takes over the process's signals, and may end the process itself.
pub fn run(arguments: &[OsString]) -> u8 {
    #[cfg(all(target_os = "linux", target_env = "gnu"))]
    malloc::share_under_a_limit();
    let speaks = Ranks::launched_as() == 0;
    let parsed = Cli::try_parse_from(arguments);
    if let (Err(refusal), true) = (&parsed, speaks) {
        // Nothing more can be said if that stream is closed.
        let _ = refusal.print();
    }
    let outcome = match (Ranks::join(), &parsed) {
        (Ok(ranks), parsed) => {
            let run = || {
                require_one_command(arguments, parsed.is_ok(), &ranks)?;
                parsed.as_ref().map_or(Ok(()), |cli| cli.command.run(&ranks))
            };
            // A rank that unwound would leave the others waiting.
            let broke = |_| Err(Error::Failed("the run broke down; please report this".into()));
            let outcome = ranks.finish(catch_unwind(AssertUnwindSafe(run)).unwrap_or_else(broke));
            // Said before MPI ends, as a launcher kills all ranks once one has left with an error.
            let outcome =
                outcome.or_else(forgive_closed_pipe).inspect_err(|error| complain(error, speaks));
            ranks.close();
            outcome
        }
        (Err(_), Err(_)) => Ok(()),
        (Err(error), Ok(_)) => {
            complain(&error, speaks);
            if !speaks {
                std::thread::sleep(std::time::Duration::from_millis(500));
            }
            Err(error)
        }
    };
    exit::with_status(match (outcome, parsed) {
        (_, Err(refusal)) => refusal.exit_code() as u8,
        (Ok(()), _) => 0,
        (Err(Error::Usage(_)), _) => 2,
        (Err(Error::Interrupted), _) => terminal::INTERRUPTED,
        (Err(_), _) => 1,
    })
}

/// Ranks that ran different jobs would merge them into nonsense.
fn require_one_command(arguments: &[OsString], parses: bool, ranks: &Ranks) -> Result<()> {
    let mut words = arguments.iter().skip(1).map(|word| word.to_string_lossy().into_owned());
    let mut shared = vec![env!("CARGO_PKG_VERSION").to_owned(), parses.to_string()];
    while let Some(word) = words.next() {
        match word.split('=').next() {
            Some("--device" | "--threads" | "--memory") if word.contains('=') => {}
            Some("--device" | "--threads" | "--memory") => drop(words.next()),
            _ => shared.push(word),
        }
    }
    if ranks.all_have(&shared)? {
        return Ok(());
    }
    Err(Error::Usage(
        "the ranks differ in version or command; only valid --device, --threads and --memory may differ".into(),
    ))
}

/// A reader that has seen enough, such as `head`, is no failure.
fn forgive_closed_pipe(error: Error) -> Result<()> {
    match error {
        Error::Io { source, .. } if source.kind() == ErrorKind::BrokenPipe => Ok(()),
        error => Err(error),
    }
}

fn complain(error: &Error, speaks: bool) {
    if speaks {
        let _ = writeln!(std::io::stderr(), "farness: {}", printable(&error.to_string()));
    }
}
