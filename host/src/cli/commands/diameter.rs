//! `farness diameter`.

use std::sync::Arc;

use farness_engine::Result;
use farness_engine::analysis::diameter::{self, DiameterOptions};

use crate::cli::args::input::InputArgs;
use crate::cli::args::run::RunArgs;
use crate::cli::invocation::{Invocation, coverage};
use crate::runtime::cluster::Cluster;

/// The exact diameter, radius and center, mostly from a few searches
#[derive(clap::Args)]
#[command(after_help = "Example:\n  farness diameter gen:kronecker,scale=16")]
pub struct Args {
    #[command(flatten)]
    input: InputArgs,

    #[command(flatten)]
    running: RunArgs,
}

pub fn run(args: &Args, cluster: &Arc<Cluster>) -> Result<()> {
    let mut invocation = Invocation::start(&args.running, cluster)?;
    let graph = invocation.load(&args.input)?.graph;
    let found =
        invocation.job(|runner| diameter::diameter(&graph, &DiameterOptions::default(), runner))?;

    let label = |v| graph.labels().get(v).to_string();
    let (endpoints, center) = (found.endpoints.map(label), label(found.center));
    invocation.report.figure("diameter", found.diameter);
    invocation.report.line("endpoints", endpoints.join(" to ")).key("endpoints", &endpoints[..]);
    invocation.report.figure("radius", found.radius).line("center", &center).key("center", center);
    invocation.report.figure("searches", found.searches);
    invocation.verify(|runner| {
        let sources = diameter::verify(&graph, &found, args.running.seed, runner)?;
        Ok(coverage(sources, graph.vertices()))
    })?;
    invocation.finish(found.algorithm.map_or("bounds".into(), |algorithm| algorithm.to_string()))
}
