//! `farness distances`.

use std::path::PathBuf;

use clap::builder::{PossibleValuesParser, TypedValueParser};
use farness::output::{labels_beside, rows_beside};
use farness::{Algorithm, DistancesOptions, Error, Paths, Ranks, Result, VertexList};

use crate::cli::args::input::InputArgs;
use crate::cli::args::run::RunArgs;
use crate::cli::invocation::{Files, Invocation};

/// Distances and shortest paths, from some vertices to some, or between all
#[derive(clap::Args)]
#[command(
    after_help = "Examples:\n  farness distances gen:grid,w=9,h=9,max-weight=20 --from 0 --to 80\n  \
                        farness distances gen:grid,w=9,h=9 -o matrix.npy"
)]
pub struct Args {
    /// The sources: labels with commas between them, or @FILE with labels or points [default: all]
    #[arg(long, value_name = "LIST", allow_hyphen_values = true)]
    from: Option<VertexList>,

    /// The targets [default: all]
    #[arg(long, value_name = "LIST", allow_hyphen_values = true)]
    to: Option<VertexList>,

    /// Keep only the pairs that are at most R apart
    #[arg(long, value_name = "R", allow_negative_numbers = true)]
    radius: Option<f64>,

    /// Keep only each source's K nearest targets, itself included if it is one
    #[arg(long, value_name = "K")]
    nearest: Option<usize>,

    /// Search against the arcs, for the distances from the targets to each source
    #[arg(long)]
    incoming: bool,

    /// Also give the vertex before each target, on one shortest path or on all
    #[arg(long, value_parser = PossibleValuesParser::new(["one", "all"]).map(|name| if name == "one" { Paths::One } else { Paths::All }))]
    paths: Option<Paths>,

    /// auto, bit-matrix, bfs, dijkstra, mslc or phast
    #[arg(long, default_value = "auto")]
    algorithm: Algorithm,

    #[command(flatten)]
    input: InputArgs,

    #[command(flatten)]
    running: RunArgs,

    /// Write every pair: a table (.csv, .tsv, .json, .parquet), a matrix (.npy) or routes (.geojson, .gpkg)
    #[arg(short, long, value_name = "FILE", help_heading = "Output")]
    output: Option<PathBuf>,

    /// Draw the route of one pair on the network
    #[arg(long, value_name = "FILE.svg|html", help_heading = "Output")]
    plot: Option<PathBuf>,
}

pub fn run(args: &Args, ranks: &Ranks) -> Result<()> {
    let mut invocation = Invocation::start(&args.running, ranks)?;
    let (graph, lists) = invocation.load_with(&args.input, [&args.from, &args.to])?;
    let mut options = DistancesOptions::default();
    [options.from, options.to] = lists.map(|list| list.map(|places| places.with_repeats()));
    (options.paths, options.algorithm) = (args.paths.unwrap_or_default(), args.algorithm);
    (options.radius, options.nearest, options.incoming) =
        (args.radius, args.nearest, args.incoming);

    let count = |list: &Option<Vec<u32>>| list.as_ref().map_or(graph.vertex_count(), Vec::len);
    if args.plot.is_some() && (count(&options.from), count(&options.to)) != (1, 1) {
        return Err(Error::Usage(
            "--plot draws one route; name one vertex in --from and one in --to".into(),
        ));
    }
    // The job writes these itself, as its rows arrive.
    let output = args.output.as_deref();
    let labels = output.and_then(labels_beside);
    let rows = args.running.checkpoint.as_deref().map(rows_beside);
    for path in [output, labels.as_deref(), rows.as_deref()].into_iter().flatten() {
        invocation.require_free(path)?;
    }
    let files = Files { output: None, plot: args.plot.as_deref() };
    invocation.run(&graph, files, |engine| engine.write_distances(&graph, &options, output))
}
