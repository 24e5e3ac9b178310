//! `farness mst`.

use std::path::PathBuf;
use std::sync::Arc;

use farness_engine::Result;
use farness_engine::graph::Graph;
use farness_engine::mst::{self, Bsp, Forest, MstOptions, Round};
use serde_json::json;

use crate::cli::args::input::InputArgs;
use crate::cli::args::run::RunArgs;
use crate::cli::invocation::Invocation;
use crate::output::map::{self, Colour, Map};
use crate::output::{Cell, Features, Report, Table, plot};
use crate::runtime::cluster::Cluster;

const COLUMNS: [&str; 3] = ["source", "target", "weight"];

/// The minimum spanning forest: the cheapest edges that connect all that can be connected
#[derive(clap::Args)]
#[command(
    after_help = "Example:\n  farness mst gen:grid,w=60,h=40,max-weight=100 -o tree.csv --plot tree.svg"
)]
pub struct Args {
    /// Find the heaviest forest, not the lightest
    #[arg(long)]
    maximum: bool,

    #[command(flatten)]
    input: InputArgs,

    #[command(flatten)]
    running: RunArgs,

    /// Write the edges as .csv, .tsv, .json or .parquet; or as .geojson, given coordinates
    #[arg(short, long, value_name = "FILE", help_heading = "Output")]
    output: Option<PathBuf>,

    /// Draw the forest, if the vertices have coordinates
    #[arg(long, value_name = "FILE.svg", help_heading = "Output")]
    plot: Option<PathBuf>,
}

pub fn run(args: &Args, cluster: &Arc<Cluster>) -> Result<()> {
    let mut invocation = Invocation::start(&args.running, cluster)?;
    let mut input = args.input.clone();
    input.allow_negative = true;
    let graph = invocation.load(&input)?.graph;
    if args.plot.is_some() {
        map::coordinates(&graph, "--plot")?;
    }
    let (geojson, tabular) = match &args.output {
        Some(path) if Features::suits(path) => (&args.output, &None),
        _ => (&None, &args.output),
    };
    let features = invocation.output(geojson, |path| Features::create(path, &graph))?;
    let table = invocation.output(tabular, |path| Table::create(path, &COLUMNS))?;
    let picture = invocation.output(&args.plot, plot::create)?;

    let mut options = MstOptions::default();
    options.maximum = args.maximum;
    let forest = invocation.job(|runner| mst::mst(&graph, &options, runner))?;

    invocation
        .report
        .figure("weight", forest.weight)
        .figure("tree_edges", graph.vertices() - forest.trees);
    invocation.report.figure("trees", forest.trees).figure("rounds", forest.rounds);
    invocation.report.append(costs(&forest.costs));
    invocation.verify(|_| {
        mst::verify(&graph, &options, &forest).map(|()| "every edge, by Kruskal's method".into())
    })?;

    let label = |v| Cell::Label(graph.labels().get(v));
    let rows =
        || forest.edges().map(|(u, v, weight)| ([u, v], [label(u), label(v), Cell::Exact(weight)]));
    if let Some(mut table) = table {
        rows().try_for_each(|(_, cells)| table.row(&cells))?;
        table.finish()?;
    }
    if let Some(mut features) = features {
        rows().try_for_each(|(ends, cells)| features.add(&ends, &COLUMNS, &cells))?;
        features.finish()?;
    }
    if let Some(file) = picture {
        file.commit_with(draw(&graph, &options, &forest)?.svg())?;
    }
    invocation.finish("boruvka")
}

/// The forest, over the edges that it leaves out.
fn draw(graph: &Graph, options: &MstOptions, forest: &Forest) -> Result<Map> {
    let (kind, shape) = (
        if options.maximum { "Maximum" } else { "Minimum" },
        if forest.trees == 1 { "tree" } else { "forest" },
    );
    let mut map =
        Map::new(graph, &format!("{kind} spanning {shape}, of weight {}", forest.weight))?;
    let (pale, bold) = (Colour::ramp(0.0), Colour::ramp(1.0));
    let chosen = || forest.edges().map(|(u, v, _)| (u, v));
    let mut next = chosen().peekable();
    let others =
        graph.edge_list().map(|(u, v, _)| (u, v)).filter(|edge| next.next_if_eq(edge).is_none());
    map.lines(others, pale, 0.8);
    map.lines(chosen(), bold, 1.4);
    map.legend(bold, shape);
    map.legend(pale, "other edges");
    Ok(map)
}

/// What each round sent, and what the bulk-synchronous model makes of it.
fn costs((rounds, bsp): &(Vec<Round>, Bsp)) -> Report {
    let each = |round: &Round| {
        json!({
            "trees": round.trees,
            "words_sent": round.words_sent,
            "h": round.h,
            "barriers": round.barriers,
            "work_seconds": round.work_seconds,
            "cost_seconds": bsp.cost(round),
        })
    };
    let words: u64 = rounds.iter().map(|round| round.words_sent).sum();
    let barriers: u64 = rounds.iter().map(|round| round.barriers).sum();
    let cost = rounds.iter().fold(0.0, |sum, round| sum + bsp.cost(round));
    let mut report = Report::default();
    report.key("per_round", rounds.iter().map(each).collect::<Vec<_>>());
    report.key("bsp", json!({"g": bsp.g, "l": bsp.l, "words_sent": words, "barriers": barriers, "cost_seconds": cost}));
    if barriers > 0 {
        let (g, l) = (bsp.g * 1e9, bsp.l * 1e6);
        let counts = format!("{words} words and {barriers} barriers");
        report.line(
            "BSP cost",
            format_args!("{cost:.3} s with {counts}, at g = {g:.2} ns and L = {l:.0} µs"),
        );
    }
    report
}
