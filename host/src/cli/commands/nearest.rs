//! `farness nearest`.

use std::path::PathBuf;

use farness::{NearestSourceOptions, Ranks, Result, VertexList};

use crate::cli::args::input::InputArgs;
use crate::cli::args::run::RunArgs;
use crate::cli::invocation::{Files, Invocation};

/// Each vertex's nearest source: the network Voronoi regions of some vertices
#[derive(clap::Args)]
#[command(
    after_help = "Example:\n  farness nearest gen:grid,w=60,h=40,max-weight=9 --from 70,1290,2222 --plot regions.svg"
)]
pub struct Args {
    /// The sources: labels with commas between them, or @FILE with labels or points. A tie goes to the earlier one
    #[arg(long, value_name = "LIST", allow_hyphen_values = true, required = true)]
    from: Option<VertexList>,

    /// Leave out the vertices that are farther than R from every source
    #[arg(long, value_name = "R", allow_negative_numbers = true)]
    radius: Option<f64>,

    /// Search against the arcs, for the distance from each vertex to the sources
    #[arg(long)]
    incoming: bool,

    #[command(flatten)]
    input: InputArgs,

    #[command(flatten)]
    running: RunArgs,

    /// Write each vertex's source, distance and predecessor: .csv, .tsv, .json, .parquet, .geojson or .gpkg
    #[arg(short, long, value_name = "FILE", help_heading = "Output")]
    output: Option<PathBuf>,

    /// Draw the regions and their sources on a map
    #[arg(long, value_name = "FILE.svg|html", help_heading = "Output")]
    plot: Option<PathBuf>,
}

pub fn run(args: &Args, ranks: &Ranks) -> Result<()> {
    let mut invocation = Invocation::start(&args.running, ranks)?;
    let (graph, [from]) = invocation.load_with(&args.input, [&args.from])?;
    let mut options = NearestSourceOptions::default();
    options.from = from.unwrap_or_default().vertices;
    (options.radius, options.incoming) = (args.radius, args.incoming);
    invocation.run(&graph, Files::new(&args.output, &args.plot), |engine| {
        engine.nearest_source(&graph, &options)
    })
}
