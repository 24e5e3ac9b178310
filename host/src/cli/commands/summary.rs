//! `farness summary`.

use std::path::PathBuf;
use std::sync::Arc;

use farness_engine::analysis::summary::{self, SummaryOptions};
use farness_engine::graph::Scale;
use farness_engine::{Error, Result};

use crate::cli::args::input::InputArgs;
use crate::cli::args::run::RunArgs;
use crate::cli::invocation::{Invocation, coverage};
use crate::output::plot::{self, Marks, Panel};
use crate::output::{Cell, Table};
use crate::runtime::cluster::Cluster;
use crate::{Algorithm, Symmetry};

/// The report lists a histogram up to this many hops.
const LISTED_HOPS: usize = 20;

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

pub fn run(args: &Args, cluster: &Arc<Cluster>) -> Result<()> {
    let mut invocation = Invocation::start(&args.running, cluster)?;
    let graph = invocation.load(&args.input)?.graph;
    if graph.is_weighted() && (args.output.is_some() || args.plot.is_some()) {
        let cause = "-o and --plot show the histogram of hops, and this graph has lengths";
        return Err(Error::Usage(format!("{cause}; add --unweighted, or use `farness distances`")));
    }
    let table =
        invocation.output(&args.output, |path| Table::create(path, &["distance", "pairs"]))?;
    let picture = invocation.output(&args.plot, plot::create)?;

    let mut options = SummaryOptions::default();
    (options.algorithm, options.symmetry) = (args.algorithm, args.symmetry);
    let summary = invocation.job(|runner| summary::summary(&graph, &options, runner))?;

    let report = &mut invocation.report;
    report.figure("diameter", summary.diameter).estimate("mean_distance", summary.mean_distance);
    report.figure("distance_sum", summary.distance_sum);
    report.figure("reachable_pairs", summary.reachable_pairs);
    report.figure("unreachable_pairs", summary.unreachable_pairs);
    report.figure("components", summary.components).figure("symmetry", summary.symmetry);
    let histogram = summary.histogram.as_deref().unwrap_or_default();
    let bins = || histogram.iter().copied().enumerate().skip(1);
    if summary.histogram.is_some() {
        report.key("histogram", histogram);
    }
    for (hops, pairs) in bins().filter(|_| histogram.len() <= LISTED_HOPS + 1) {
        report
            .line(if hops == 1 { "pairs by hops" } else { "" }, format_args!("{hops:>2}  {pairs}"));
    }
    invocation.verify(|runner| {
        summary::verify(&graph, &summary, args.running.seed, runner)
            .map(|sources| coverage(sources, graph.vertices()))
    })?;

    if let Some(mut table) = table {
        bins().try_for_each(|(hops, pairs)| {
            table.row(&[Cell::Exact(Scale::WHOLE.of(hops as u64)), Cell::Count(pairs)])
        })?;
        table.finish()?;
    }
    if let Some(file) = picture {
        let marks = Marks::Bars(histogram.iter().map(|&pairs| pairs as f64).collect());
        let title = format!("Distances among {} vertices", graph.vertices());
        file.commit_with(plot::charts(&[Panel {
            title,
            axes: ["hops".into(), "ordered pairs".into()],
            marks,
        }])?)?;
    }
    invocation.finish(summary.algorithm)
}
