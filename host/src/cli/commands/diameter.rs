//! `farness diameter`.

use std::sync::Arc;

use farness_engine::Result;
use farness_engine::analysis::diameter::{self, DiameterOptions};

use crate::cli::args::input::Input;
use crate::cli::args::run::Running;
use crate::cli::invocation::{Work, coverage};
use crate::runtime::cluster::Cluster;

/// The exact diameter, radius and center, mostly from a few searches
#[derive(clap::Args)]
#[command(after_help = "Example:\n  farness diameter gen:kronecker,scale=16")]
pub struct Args {
    #[command(flatten)]
    input: Input,

    #[command(flatten)]
    running: Running,
}

pub fn run(args: &Args, cluster: &Arc<Cluster>) -> Result<()> {
    let mut work = Work::start(&args.running, cluster)?;
    let graph = work.load(&args.input)?.graph;
    let found =
        work.job(|runner| diameter::diameter(&graph, &DiameterOptions::default(), runner))?;

    let label = |v| graph.labels().get(v).to_string();
    let (endpoints, center) = (found.endpoints.map(label), label(found.center));
    work.report.figure("diameter", found.diameter);
    work.report.line("endpoints", endpoints.join(" to ")).key("endpoints", &endpoints[..]);
    work.report.figure("radius", found.radius).line("center", &center).key("center", center);
    work.report.figure("searches", found.searches);
    work.verify(|runner| {
        let sources = diameter::verify(&graph, &found, args.running.seed, runner)?;
        Ok(coverage(sources, graph.vertices()))
    })?;
    work.finish(found.algorithm.map_or("bounds".into(), |algorithm| algorithm.to_string()))
}
