//! `farness scaling`.

mod measure;
mod simulate;

use std::path::PathBuf;
use std::sync::Arc;

use farness_engine::Result;
use farness_engine::graph::Label;
use serde_json::json;

use crate::cli::args::input::InputArgs;
use crate::cli::args::run::RunArgs;
use crate::cli::invocation::Invocation;
use crate::output::plot::{self, Marks, Panel};
use crate::output::{Cell, Table};
use crate::runtime::cluster::Cluster;

/// Time, speed-up and efficiency of a job on 1, 2, 4, ... GPUs, ranks or threads
#[derive(clap::Args)]
#[command(
    after_help = "Examples:\n  farness scaling gen:regular,n=20000,d=6 --plot scaling.svg\n  \
                        farness scaling gen:regular,n=65536,d=6 --simulate"
)]
pub struct Args {
    /// The job. p-center runs its Voronoi method on four set-ups
    #[arg(long, value_enum, default_value = "summary")]
    job: Job,

    /// The numbers of GPUs [default: 1, 2, 4, ..., if there are GPUs]
    #[arg(long, value_name = "LIST", value_delimiter = ',', conflicts_with = "ranks", value_parser = count)]
    gpus: Vec<usize>,

    /// The numbers of ranks, under a launcher [default: 1, 2, 4, ...; threads in a lone process]
    #[arg(long, value_name = "LIST", value_delimiter = ',', value_parser = count)]
    ranks: Vec<usize>,

    /// Measure nothing: run the scheduling policy on a virtual clock, with a model of V100 cards
    #[arg(long)]
    simulate: bool,

    /// The number of centers, for p-center [default: the file's, else 10]
    #[arg(short)]
    p: Option<usize>,

    #[command(flatten)]
    input: InputArgs,

    #[command(flatten)]
    running: RunArgs,

    /// Write the table: .csv, .tsv, .json or .parquet
    #[arg(short, long, value_name = "FILE", help_heading = "Output")]
    output: Option<PathBuf>,

    /// Draw speed-up and efficiency
    #[arg(long, value_name = "FILE.svg", help_heading = "Output")]
    plot: Option<PathBuf>,
}

#[derive(Clone, Copy, PartialEq, clap::ValueEnum)]
enum Job {
    Summary,
    Centrality,
    Pcenter,
    Mst,
}

fn count(text: &str) -> Result<usize, &'static str> {
    text.trim()
        .parse()
        .ok()
        .filter(|count| (1..=1 << 14).contains(count))
        .ok_or("write numbers from 1 to 16384")
}

/// `listed`, or else the powers of two below `most`, and `most`.
fn counts(listed: &[usize], most: usize) -> Vec<usize> {
    let powers = (0..).map(|power| 1 << power).take_while(|&count| count < most).chain([most]);
    if listed.is_empty() { powers.collect() } else { listed.to_vec() }
}

/// One timing.
struct Point {
    /// What is counted, and whether the time is no measurement of hardware.
    setup: String,
    workers: usize,
    /// For p-center, the size of region from which GPUs take over, where that is fixed.
    threshold: Option<usize>,
    seconds: f64,
}

pub fn run(args: &Args, cluster: &Arc<Cluster>) -> Result<()> {
    let mut invocation = Invocation::start(&args.running, cluster)?;
    let mut input = args.input.clone();
    input.allow_negative = args.job == Job::Mst;
    let loaded = invocation.load(&input)?;
    let columns = ["setup", "workers", "seconds", "speedup", "efficiency"];
    let table = invocation.output(&args.output, |path| Table::create(path, &columns))?;
    let picture = invocation.output(&args.plot, plot::create)?;
    let options = invocation.options().clone();
    let (points, remarks) = invocation.job_on_own_devices(|| match args.simulate {
        true => simulate::points(args, &loaded.graph),
        false => measure::points(args, &loaded, &options, cluster)
            .map(|points| (points, Default::default())),
    })?;

    let name = |point: &Point| {
        point
            .threshold
            .map_or(point.setup.clone(), |size| format!("{}, threshold {size}", point.setup))
    };
    // Each simulated policy is compared with itself on the fewest workers.
    let base = |point: &Point| {
        points
            .iter()
            .find(|first| !args.simulate || first.setup == point.setup)
            .map_or(0.0, |first| first.seconds)
    };
    let speedup = |point: &Point| base(point) / point.seconds;
    let efficiency =
        |point: &Point| speedup(point) * points[0].workers as f64 / point.workers as f64;
    let mut rows = Vec::new();
    invocation
        .report
        .key("simulated", args.simulate)
        .line("", "workers     seconds  speed-up  efficiency");
    for point in &points {
        let (Point { setup, workers, threshold, seconds }, speedup, efficiency) =
            (point, speedup(point), efficiency(point));
        invocation.report.line(
            &name(point),
            format_args!(
                "{workers:>7} {seconds:>11.5} {speedup:>9.2} {:>10.0}%",
                100.0 * efficiency
            ),
        );
        rows.push(json!({
            "setup": setup,
            "workers": workers,
            "threshold": threshold,
            "seconds": seconds,
            "speedup": speedup,
            "efficiency": efficiency,
        }));
    }
    invocation.report.key("points", rows).append(remarks);

    if let Some(mut table) = table {
        for point in &points {
            let [seconds, speedup, efficiency] =
                [point.seconds, speedup(point), efficiency(point)].map(Cell::Real);
            table.row(&[
                Cell::Label(Label::Text(&name(point))),
                Cell::Count(point.workers as u64),
                seconds,
                speedup,
                efficiency,
            ])?;
        }
        table.finish()?;
    }
    if let Some(file) = picture {
        let panel = |title: &str, value: &dyn Fn(&Point) -> f64| {
            let curve = |some: &[Point]| {
                (
                    name(&some[0]),
                    some.iter().map(|point| (point.workers as f64, value(point))).collect(),
                )
            };
            let curves = points.chunk_by(|a, b| name(a) == name(b)).map(curve).collect();
            let across = if args.simulate || args.job == Job::Pcenter {
                "workers"
            } else {
                &points[0].setup
            };
            let heading = if args.simulate { format!("{title} (simulated)") } else { title.into() };
            Panel {
                title: heading,
                axes: [across.into(), title.into()],
                marks: Marks::Lines { curves, logarithmic: true },
            }
        };
        file.commit_with(plot::charts(&[
            panel("speed-up", &speedup),
            panel("efficiency", &efficiency),
        ])?)?;
    }
    invocation.finish(if args.simulate { "simulation" } else { "scaling" })
}
