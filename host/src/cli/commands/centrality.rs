//! `farness centrality`.

use std::path::PathBuf;

use farness::{Algorithm, CentralityOptions, Metrics, Places, Ranks, Result, Symmetry, VertexList};

use crate::cli::args::input::InputArgs;
use crate::cli::args::run::RunArgs;
use crate::cli::invocation::{Files, Invocation};

/// Closeness, graph centrality, stress and betweenness, by hops or by lengths
#[derive(clap::Args)]
#[command(
    after_help = "Example:\n  farness centrality gen:grid,w=60,h=40,max-weight=9 -o scores.csv --plot scores.svg\n  \
    farness centrality city.osm.pbf --profile walk --radius 400,800 --edges -o streets.gpkg\n\n\
    A LIST of vertices is labels with commas between them, or @FILE: a label on each line, a table, or points."
)]
pub struct Args {
    /// A comma list of closeness, graph, harmonic, stress and betweenness [default: all but harmonic]
    #[arg(long, value_name = "LIST")]
    metrics: Option<Metrics>,

    /// Also score the edges; a table or GeoJSON file then lists edges, not vertices
    #[arg(long)]
    edges: bool,

    /// Count only the pairs within each of these distances; several give columns that end in _R
    #[arg(long, value_name = "R[,R...]", value_delimiter = ',', allow_hyphen_values = true)]
    radius: Vec<f64>,

    /// Count only the pairs that start at these vertices [default: all]
    #[arg(long, value_name = "LIST", allow_hyphen_values = true)]
    from: Option<VertexList>,

    /// Count only the pairs that end at these vertices [default: all]
    #[arg(long, value_name = "LIST", allow_hyphen_values = true)]
    to: Option<VertexList>,

    /// Weigh each pair by the product of its ends' numbers in this column of --from and --to
    #[arg(long, value_name = "COLUMN")]
    demand: Option<String>,

    /// The column for --to, if it is another one
    #[arg(long, value_name = "COLUMN")]
    to_demand: Option<String>,

    /// Let a path count for the betweenness and stress of its own ends too
    #[arg(long)]
    endpoints: bool,

    /// Estimate betweenness and stress from K random sources, with standard errors
    #[arg(long, value_name = "K")]
    sample: Option<usize>,

    /// Estimate betweenness, with every normalized score within E of the truth in 9 runs of 10
    #[arg(long, value_name = "E", allow_hyphen_values = true)]
    error: Option<f64>,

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
    (options.sample, options.error, options.seed) = (args.sample, args.error, args.running.seed);
    (options.symmetry, options.algorithm) = (args.symmetry, args.algorithm);
    (options.radii, options.endpoints) = (args.radius.clone(), args.endpoints);
    options.resolved()?;
    let mut invocation = Invocation::start(&args.running, ranks)?;
    invocation.detail.top = args.top;
    let (graph, lists) = invocation.load_with(&args.input, [&args.from, &args.to])?;
    [options.from_demand, options.to_demand] = demands(args, &invocation, &lists)?;
    [options.from, options.to] = lists.map(|list| list.map(|places| places.vertices));
    invocation.run(&graph, Files::new(&args.output, &args.plot), |engine| {
        engine.centrality(&graph, &options)
    })
}

/// The demands of the sources and of the targets. If only one of the two lists has the column of
/// `--demand`, the vertices at the other end count 1 each.
fn demands(
    args: &Args,
    invocation: &Invocation<'_>,
    [from, to]: &[Option<Places>; 2],
) -> Result<[Option<Vec<f64>>; 2]> {
    let of_sources = || invocation.column(&args.demand, from, ["--demand", "--from"]);
    let of_targets = || invocation.column(&args.demand, to, ["--demand", "--to"]);
    let (Some(name), None) = (&args.demand, &args.to_demand) else {
        return Ok([
            of_sources()?,
            invocation.column(&args.to_demand, to, ["--to-demand", "--to"])?,
        ]);
    };
    let lacks = |flag: &str, list: &Option<Places>| {
        if list.is_some() && invocation.writes() {
            invocation
                .warn(&format!("{flag} has no column {name:?}, so its vertices count 1 each"));
        }
        None
    };
    Ok(match [from, to].map(|list| list.as_ref().map(|places| places.has_column(name))) {
        [Some(true), Some(true)] => [of_sources()?, of_targets()?],
        [_, Some(true)] | [None, Some(false)] => [lacks("--from", from), of_targets()?],
        _ => [of_sources()?, lacks("--to", to)],
    })
}
