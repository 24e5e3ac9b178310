//! `farness pcenter`.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::Duration;

use clap::builder::{PossibleValuesParser, TypedValueParser};
use farness_engine::graph::Graph;
use farness_engine::location::pcenter::{self, PCenter, PCenterMethod, PCenterOptions};
use farness_engine::{Error, Result};
use serde_json::json;

use crate::cli::args::input::InputArgs;
use crate::cli::args::list::List;
use crate::cli::args::run::{RunArgs, seconds};
use crate::cli::invocation::Invocation;
use crate::output::map::{self, Colour, Map};
use crate::output::{Cell, Features, Report, Table, number, plot, real};
use crate::runtime::cluster::Cluster;

const COLUMNS: [&str; 3] = ["vertex", "center", "distance"];

/// The report lists this many regions, and a map names this many centers.
const LISTED: usize = 40;

/// Hues that stay apart as thin lines on white.
const PALETTE: [Colour; 10] = [
    Colour(30, 110, 200),
    Colour(240, 130, 20),
    Colour(40, 155, 70),
    Colour(210, 45, 50),
    Colour(135, 85, 190),
    Colour(20, 175, 185),
    Colour(225, 100, 185),
    Colour(140, 90, 55),
    Colour(170, 170, 25),
    Colour(45, 60, 110),
];

/// Place p facilities so that the farthest client is as near as possible to one
#[derive(clap::Args)]
#[command(
    after_help = "Example:\n  farness pcenter roads.gr -p 10 --fixed 17,4711 -o stations.csv\n\n\
    A LIST is labels with commas between them, or @FILE with one on each line."
)]
pub struct Args {
    /// The number of centers, fixed ones included [default: that of an OR-Library file]
    #[arg(short)]
    p: Option<usize>,

    /// exact proves its placement best; voronoi is a quick heuristic
    #[arg(long, default_value = "exact", value_parser = method())]
    method: PCenterMethod,

    /// Settle for the best so far after this long [default: 60 for exact, none for voronoi]
    #[arg(long, value_name = "SECONDS", value_parser = seconds)]
    time_limit: Option<Duration>,

    /// The random starts of voronoi
    #[arg(long, value_name = "N", default_value_t = PCenterOptions::default().starts)]
    starts: usize,

    /// Facilities that exist already
    #[arg(long, value_name = "LIST")]
    fixed: Option<List>,

    /// The sites that may get a facility [default: all vertices]
    #[arg(long, value_name = "LIST")]
    candidates: Option<List>,

    /// The vertices that must be served [default: all]
    #[arg(long, value_name = "LIST")]
    clients: Option<List>,

    /// Give regions of at least this size to GPUs [default: by measured speed]
    #[arg(long, value_name = "VERTICES")]
    gpu_threshold: Option<usize>,

    /// Partition from scratch in every round, to measure what the repair gains
    #[arg(long, hide = true)]
    full_repartition: bool,

    #[command(flatten)]
    input: InputArgs,

    #[command(flatten)]
    running: RunArgs,

    /// Write each client's center and distance: .csv, .tsv, .json, .parquet or .geojson
    #[arg(short, long, value_name = "FILE", help_heading = "Output")]
    output: Option<PathBuf>,

    /// Draw the regions and their centers on a map
    #[arg(long, value_name = "FILE.svg", help_heading = "Output")]
    plot: Option<PathBuf>,
}

fn method() -> impl TypedValueParser<Value = PCenterMethod> {
    PossibleValuesParser::new(["exact", "voronoi"])
        .map(|name| if name == "exact" { PCenterMethod::Exact } else { PCenterMethod::Voronoi })
}

pub fn run(args: &Args, cluster: &Arc<Cluster>) -> Result<()> {
    let mut invocation = Invocation::start(&args.running, cluster)?;
    let loaded = invocation.load(&args.input)?;
    let graph = &loaded.graph;
    let mut vertices = |list| invocation.vertices(list, &args.input, graph);
    let mut options = PCenterOptions::default();
    options.p = args.p.or(loaded.reading.p).ok_or_else(|| {
        Error::Usage("the input does not say how many centers to place; give -p".into())
    })?;
    options.fixed = vertices(&args.fixed)?.unwrap_or_default();
    (options.candidates, options.clients) = (vertices(&args.candidates)?, vertices(&args.clients)?);
    (options.method, options.time_limit) = (args.method, args.time_limit);
    (options.starts, options.seed) = (args.starts, args.running.seed);
    (options.gpu_threshold, options.full_repartition) = (args.gpu_threshold, args.full_repartition);
    let assignment = invocation.output(&args.output, |path| Assignment::create(path, graph))?;
    let picture = invocation.output(&args.plot, |path| {
        map::coordinates(graph, "--plot").and_then(|_| plot::create(path))
    })?;

    let placement = invocation.job(|runner| pcenter::pcenter(graph, &options, runner))?;
    let interrupted = invocation
        .runner()
        .collectives()
        .broadcast_value(invocation.runner().stop().is_requested())?;
    describe(graph, &placement, &mut invocation.report);
    if !interrupted {
        invocation.verify(|runner| {
            pcenter::verify(graph, &placement, runner)?;
            Ok("the assignment, by a plain serial search from each center".into())
        })?;
    }
    if let Some(assignment) = assignment {
        let mut clients = options.clients.unwrap_or_else(|| (0..graph.vertices() as u32).collect());
        clients.sort_unstable();
        assignment.write(graph, &placement, &clients)?;
    }
    if let Some(file) = picture {
        file.commit_with(draw(graph, &placement)?)?;
    }
    invocation.finish(args.method)?;
    if interrupted { Err(Error::Interrupted) } else { Ok(()) }
}

fn describe(graph: &Graph, placement: &PCenter, report: &mut Report) {
    let PCenter { regions, radius, lower_bound, optimal, worst_served, .. } = placement;
    let label = |v: u32| graph.labels().get(v).to_string();
    report.key("centers", regions.iter().map(|region| label(region.center)).collect::<Vec<_>>());
    report.figure("radius", radius).figure("lower_bound", lower_bound).key("optimal", *optimal);
    if *optimal {
        report.line("optimal", "yes, proven");
    } else {
        let gap = (1e4 * (1.0 - lower_bound.to_f64() / radius.to_f64())).ceil() / 100.0;
        report.line("optimal", format_args!("not proven; at most {}% can be gained", real(gap)));
    }
    report.line("worst served", label(*worst_served)).key("worst_served", label(*worst_served));

    let width =
        regions.iter().map(|region| label(region.center).chars().count()).fold(6, usize::max);
    report.line("regions", format_args!("{:width$}  {:>9}  radius", "center", "clients"));
    for region in regions.iter().take(LISTED) {
        let center = label(region.center);
        report.line("", format_args!("{center:width$}  {:>9}  {}", region.clients, region.radius));
    }
    if regions.len() > LISTED {
        report.line("", format_args!("and {} more, which --json lists", regions.len() - LISTED));
    }
    let entry = |region: &pcenter::Region| json!({"center": label(region.center), "clients": region.clients, "radius": number(region.radius)});
    report.key("regions", regions.iter().map(entry).collect::<Vec<_>>());
}

/// The file of `-o`.
enum Assignment<'a> {
    Table(Box<Table>),
    Points(Features<'a>),
}

impl<'a> Assignment<'a> {
    fn create(path: &Path, graph: &'a Graph) -> Result<Self> {
        if Features::suits(path) {
            return Features::create(path, graph).map(Self::Points);
        }
        Table::create(path, &COLUMNS).map(|table| Self::Table(table.into()))
    }

    fn write(mut self, graph: &Graph, placement: &PCenter, clients: &[u32]) -> Result<()> {
        for &client in clients {
            let (region, distance) = placement.assignment(client).expect("every client is served");
            let [vertex, center] = [client, placement.regions[region].center]
                .map(|v| Cell::Label(graph.labels().get(v)));
            let cells = [vertex, center, Cell::Exact(distance)];
            match &mut self {
                Self::Table(table) => table.row(&cells)?,
                Self::Points(points) => points.add(&[client], &COLUMNS, &cells)?,
            }
        }
        match self {
            Self::Table(table) => table.finish(),
            Self::Points(points) => points.finish(),
        }
    }
}

/// The map. A dense graph would be a blot, so it shows a spoke to each vertex in place of edges.
fn draw(graph: &Graph, placement: &PCenter) -> Result<String> {
    let PCenter { regions, radius, optimal, worst_served, .. } = placement;
    let region_of = |v: u32| placement.assignment(v).map(|(region, _)| region);
    let (mut inside, mut between) = (vec![Vec::new(); regions.len()], Vec::new());
    let mut bordering = vec![BTreeSet::new(); regions.len()];
    if graph.edges() > 10 * graph.vertices() {
        for v in 0..graph.vertices() as u32 {
            region_of(v).inspect(|&region| inside[region].push((regions[region].center, v)));
        }
    } else {
        for (u, v, _) in graph.edge_list() {
            match region_of(u).zip(region_of(v)) {
                Some((a, b)) if a == b => inside[a].push((u, v)),
                ends => {
                    between.push((u, v));
                    ends.inspect(|&(a, b)| _ = bordering[a.max(b)].insert(a.min(b)));
                }
            }
        }
    }
    // Each region takes the next hue that none of its neighbours has.
    let mut hues: Vec<usize> = Vec::new();
    for (region, earlier) in bordering.iter().enumerate() {
        let mut cycle = (region..region + PALETTE.len()).map(|hue| hue % PALETTE.len());
        let free = cycle.find(|&hue| earlier.iter().all(|&other| hues[other] != hue));
        hues.push(free.unwrap_or(region % PALETTE.len()));
    }

    let proof = if *optimal { ", proven optimal" } else { "" };
    let title = format!("p = {}: radius {}{proof}", regions.len(), real(radius.to_f64()));
    let mut map = Map::new(graph, &title)?;
    let width = (150.0 / (graph.vertices() as f64).sqrt()).clamp(0.6, 2.0);
    map.lines(between, Colour::ramp(0.0), width);
    inside.into_iter().zip(&hues).for_each(|(edges, &hue)| map.lines(edges, PALETTE[hue], width));
    let black = Colour(0, 0, 0);
    map.mark(*worst_served, black, "worst served");
    for (region, &hue) in regions.iter().zip(&hues) {
        let name = (regions.len() <= LISTED).then(|| graph.labels().get(region.center).to_string());
        map.mark(region.center, PALETTE[hue], &name.unwrap_or_default());
    }
    Ok(map.svg())
}
