//! `farness graph500`.

use std::sync::Arc;

use farness_engine::Result;
use farness_engine::graph500::{self, Graph500Options};

use crate::Traversal;
use crate::cli::args::run::RunArgs;
use crate::cli::invocation::Invocation;
use crate::output::{number, real};
use crate::runtime::cluster::Cluster;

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

pub fn run(args: &Args, cluster: &Arc<Cluster>) -> Result<()> {
    let mut invocation = Invocation::start(&args.running, cluster)?;
    let mut options = Graph500Options::default();
    (options.scale, options.sssp, options.seed) = (args.scale, args.sssp, args.running.seed);
    (options.algorithm, options.inside) = (args.algorithm, args.inside);
    let result = invocation.job(|runner| graph500::graph500(&options, runner))?;

    let extras = [
        ("graph_generation", result.generation_seconds),
        ("num_mpi_processes", invocation.runner().collectives().size() as f64),
        ("inside", result.inside as f64),
    ];
    let extras = extras.map(|(name, value)| (name.into(), value));
    for (name, value) in result.fields().into_iter().chain(extras) {
        invocation.report.line(&format!("{name}:"), real(value)).key(&name, number(value));
    }
    // A tree that fails validation has ended the run.
    invocation.report.line("validated:", true).key("validated", true);
    invocation.finish(result.algorithm)
}
