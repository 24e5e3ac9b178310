//! `farness graph500`.

use farness::output::graph500_report;
use farness::{Graph500Options, Ranks, Result, Traversal};

use crate::cli::args::run::RunArgs;
use crate::cli::invocation::Invocation;

/// The Graph500 benchmark: timed and validated searches on a Kronecker graph
#[derive(clap::Args)]
#[command(after_help = "Example:\n  farness graph500 --scale 20 --sssp")]
pub struct Args {
    /// The graph has 2^S vertices, and 16 times as many edges
    #[arg(long, value_name = "S")]
    scale: u32,

    /// auto, top-down, two-level or direction-optimizing
    #[arg(long, default_value = "auto")]
    algorithm: Traversal,

    /// The threads that share one vertex's neighbours [default: 2 for two-level, else 1]
    #[arg(long, value_name = "K")]
    inside: Option<usize>,

    /// Run the shortest-path kernel too
    #[arg(long)]
    sssp: bool,

    #[command(flatten)]
    running: RunArgs,
}

pub fn run(args: &Args, ranks: &Ranks) -> Result<()> {
    let mut options = Graph500Options::default();
    (options.scale, options.sssp, options.seed) = (args.scale, args.sssp, args.running.seed);
    (options.algorithm, options.inside) = (args.algorithm, args.inside);
    let mut invocation = Invocation::start(&args.running, ranks)?;
    let run = invocation.engine().graph500(&options)?;
    invocation.report.append(graph500_report(&run));
    invocation.finish()
}
