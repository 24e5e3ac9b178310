//! `farness scaling`.

use std::path::PathBuf;

use farness::{Ranks, Result, ScalingJob, ScalingOptions};

use crate::cli::args::input::InputArgs;
use crate::cli::args::run::RunArgs;
use crate::cli::invocation::{Files, Invocation};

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

pub fn run(args: &Args, ranks: &Ranks) -> Result<()> {
    let mut options = ScalingOptions::default();
    options.job = match args.job {
        Job::Summary => ScalingJob::Summary,
        Job::Centrality => ScalingJob::Centrality,
        Job::Pcenter => ScalingJob::PCenter,
        Job::Mst => ScalingJob::Mst,
    };
    (options.gpus, options.ranks) = (args.gpus.clone(), args.ranks.clone());
    (options.simulate, options.p, options.seed) = (args.simulate, args.p, args.running.seed);
    let mut input = args.input.clone();
    input.allow_negative = args.job == Job::Mst;
    let mut invocation = Invocation::start(&args.running, ranks)?;
    let graph = invocation.load(&input)?;
    invocation.run(&graph, Files::new(&args.output, &args.plot), |engine| {
        engine.scaling(&graph, &options)
    })
}
