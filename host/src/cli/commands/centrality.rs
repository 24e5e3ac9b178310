//! `farness centrality`.

use std::path::PathBuf;

use farness::{Algorithm, CentralityOptions, Metrics, Ranks, Result, Symmetry};

use crate::cli::args::input::InputArgs;
use crate::cli::args::run::RunArgs;
use crate::cli::invocation::{Files, Invocation};

/// Closeness, graph centrality, stress and betweenness, by hops or by lengths
#[derive(clap::Args)]
#[command(
    after_help = "Example:\n  farness centrality gen:grid,w=60,h=40,max-weight=9 -o scores.csv --plot scores.svg"
)]
pub struct Args {
    /// A comma list of closeness, graph, harmonic, stress and betweenness [default: all but harmonic]
    #[arg(long, value_name = "LIST")]
    metrics: Option<Metrics>,

    /// Also score the edges; a table or GeoJSON file then lists edges, not vertices
    #[arg(long)]
    edges: bool,

    /// Estimate betweenness and stress from K random sources, with standard errors
    #[arg(long, value_name = "K")]
    sample: Option<usize>,

    /// Divide betweenness by the number of pairs
    #[arg(long)]
    normalize: bool,

    /// auto, none, or the order of a symmetry to verify and use
    #[arg(long, default_value = "auto", value_name = "G")]
    symmetry: Symmetry,

    /// auto; bfs or dijkstra for one source at a time; bit-matrix or mslc for lanes; phast for the hierarchy
    #[arg(long, default_value = "auto")]
    algorithm: Algorithm,

    #[command(flatten)]
    input: InputArgs,

    #[command(flatten)]
    running: RunArgs,

    /// How many of the highest scores to show [default: 5, and 10 in JSON]
    #[arg(long, value_name = "N", help_heading = "Output")]
    top: Option<usize>,

    /// Write all scores: .csv, .tsv, .json, .parquet, .geojson, .gpkg or .graphml
    #[arg(short, long, value_name = "FILE", help_heading = "Output")]
    output: Option<PathBuf>,

    /// Draw the network coloured by score if it has coordinates, else the distributions
    #[arg(long, value_name = "FILE.svg|html", help_heading = "Output")]
    plot: Option<PathBuf>,
}

pub fn run(args: &Args, ranks: &Ranks) -> Result<()> {
    let mut options = CentralityOptions::default();
    (options.metrics, options.edges, options.normalize) =
        (args.metrics, args.edges, args.normalize);
    (options.sample, options.seed) = (args.sample, args.running.seed);
    (options.symmetry, options.algorithm) = (args.symmetry, args.algorithm);
    options.resolved()?;
    let mut invocation = Invocation::start(&args.running, ranks)?;
    invocation.detail.top = args.top;
    let graph = invocation.load(&args.input)?;
    invocation.run(&graph, Files::new(&args.output, &args.plot), |engine| {
        engine.centrality(&graph, &options)
    })
}
