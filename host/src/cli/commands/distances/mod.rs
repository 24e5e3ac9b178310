//! `farness distances`.

mod file;

use std::ops::Range;
use std::path::PathBuf;
use std::sync::Arc;

use clap::builder::{PossibleValuesParser, TypedValueParser};
use farness_engine::analysis::distances::{self, Block, DistancesOptions, Paths};
use farness_engine::graph::{Decimal, Graph};
use farness_engine::paths::sequential;
use farness_engine::runtime::job::{Merge, Resume, decode, encode};
use farness_engine::{Error, Result};

use crate::Algorithm;
use crate::cli::args::input::InputArgs;
use crate::cli::args::list::List;
use crate::cli::args::run::RunArgs;
use crate::cli::invocation::{Invocation, coverage};
use crate::output::map::{self, Colour, Map};
use crate::output::{Journal, Matrix, Report, number, plot};
use crate::runtime::cluster::Cluster;
use file::{File, predecessors};

/// The report lists this many pairs.
const LISTED: usize = 20;

/// Distances and shortest paths, from some vertices to some, or between all
#[derive(clap::Args)]
#[command(
    after_help = "Examples:\n  farness distances gen:grid,w=9,h=9,max-weight=20 --from 0 --to 80\n  \
                        farness distances gen:grid,w=9,h=9 -o matrix.npy"
)]
pub struct Args {
    /// The sources: labels with commas between them, or @FILE with one a line [default: all]
    #[arg(long, value_name = "LIST", allow_hyphen_values = true)]
    from: Option<List>,

    /// The targets [default: all]
    #[arg(long, value_name = "LIST", allow_hyphen_values = true)]
    to: Option<List>,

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

    /// Write every pair: a table (.csv, .tsv, .json, .parquet) or a matrix (.npy)
    #[arg(short, long, value_name = "FILE", help_heading = "Output")]
    output: Option<PathBuf>,

    /// Draw the route of one pair on the network
    #[arg(long, value_name = "FILE.svg", help_heading = "Output")]
    plot: Option<PathBuf>,
}

pub fn run(args: &Args, cluster: &Arc<Cluster>) -> Result<()> {
    let mut invocation = Invocation::start(&args.running, cluster)?;
    let graph = invocation.load(&args.input)?.graph;
    let mut listed = |list| invocation.vertices(list, &args.input, &graph);
    let mut options = DistancesOptions::default();
    (options.from, options.to) = (listed(&args.from)?, listed(&args.to)?);
    (options.paths, options.algorithm) = (args.paths.unwrap_or_default(), args.algorithm);
    let (sources, targets) =
        (distances::vertices(&graph, &options.from)?, distances::vertices(&graph, &options.to)?);

    let axes = [&sources[..], &targets[..]];
    let file = invocation.output(&args.output, |path| {
        if Matrix::suits(path) {
            invocation.require_free(&Matrix::labels_beside(path))?;
        }
        File::create(path, &graph, axes, args)
    })?;
    if args.plot.is_some() && sources.len() * targets.len() != 1 {
        return Err(Error::Usage(
            "--plot draws one route; name one vertex in --from and one in --to".into(),
        ));
    }
    let picture = invocation.output(&args.plot, |path| {
        map::coordinates(&graph, "a map").and_then(|_| plot::create(path))
    })?;
    let journal = args.running.checkpoint.as_deref().map(Journal::beside);
    journal.iter().try_for_each(|journal| invocation.require_free(journal.path()))?;
    let journal = journal.filter(|_| invocation.runner().collectives().rank() == 0);
    let stride =
        args.running.verify.then(|| sources.len().div_ceil(sequential::affordable(&graph)));
    let rows = Rows {
        graph: &graph,
        targets: &targets,
        file,
        stride,
        done: 0,
        unreachable: 0,
        first: Vec::new(),
    };
    let mut sink = Sink { rows, journal };
    let algorithm =
        invocation.job(|runner| distances::distances(&graph, &options, &mut sink, runner))?;

    let (Sink { rows, journal }, pairs) = (sink, sources.len() as u64 * targets.len() as u64);
    invocation.report.figure("pairs", pairs).figure("unreachable_pairs", rows.unreachable);
    if let ([source], [target], [(_, distance)]) = (axes[0], axes[1], &rows.first[..]) {
        let route = distances::route(&graph, *source, *target)?.vertices;
        invocation.report.append(describe(&graph, &route, *distance));
        picture
            .map(|file| file.commit_with(draw(&graph, [*source, *target], &route, *distance)?))
            .transpose()?;
    } else if args.output.is_none() {
        for (index, (line, _)) in rows.first.iter().enumerate() {
            invocation.report.line(if index == 0 { "distances" } else { "" }, line);
        }
        if pairs > LISTED as u64 {
            invocation.report.line("", "and so on; -o FILE writes them all");
        }
    }
    invocation
        .verify(|_| Ok(coverage(sources.len().div_ceil(stride.unwrap_or(1)), sources.len())))?;
    rows.file.map(File::finish).transpose()?;
    journal.into_iter().for_each(Journal::discard);
    invocation.finish(algorithm)
}

fn draw(graph: &Graph, ends: [u32; 2], route: &[u32], distance: Option<Decimal>) -> Result<String> {
    let [from, to] = ends.map(|v| graph.labels().get(v).to_string());
    let mut map = Map::new(graph, &format!("{from} to {to}: {}", shown(distance)))?;
    map.lines(graph.edge_list().map(|(u, v, _)| (u, v)), Colour::ramp(0.0), 1.0);
    map.lines(route.windows(2).map(|leg| (leg[0], leg[1])), Colour::ramp(1.0), 3.5);
    ends.into_iter().zip([from, to]).for_each(|(v, label)| map.mark(v, Colour::ramp(1.0), &label));
    Ok(map.svg())
}

fn describe(graph: &Graph, route: &[u32], distance: Option<Decimal>) -> Report {
    let labels = route.iter().map(|&v| graph.labels().get(v).to_string());
    let (labels, mut report): (Vec<_>, _) = (labels.collect(), Report::default());
    report.line("distance", shown(distance)).key("distance", distance.map(number));
    report
        .line("route", if labels.is_empty() { "none".into() } else { labels.join(" → ") })
        .key("route", labels);
    report
}

fn shown(distance: Option<Decimal>) -> String {
    distance.map_or("inf".into(), |distance| distance.to_string())
}

/// Writes, counts and checks rows.
struct Rows<'a> {
    graph: &'a Graph,
    targets: &'a [u32],
    file: Option<File>,
    /// Under `--verify`, the rows from one that is checked to the next.
    stride: Option<usize>,
    done: usize,
    unreachable: u64,
    /// The first pairs, as lines of the report and as distances.
    first: Vec<(String, Option<Decimal>)>,
}

impl Rows<'_> {
    fn take(&mut self, block: &Block) -> Result<()> {
        let (graph, labels) = (self.graph, self.graph.labels());
        for row in block.rows(graph.scale()) {
            if self.stride.is_some_and(|stride| self.done.is_multiple_of(stride)) {
                distances::verify(graph, self.targets, row)?;
            }
            self.done += 1;
            self.unreachable += row.distances().filter(Option::is_none).count() as u64;
            let (source, pairs) =
                (labels.get(row.source()), self.targets.iter().zip(row.distances()).enumerate());
            for (index, (&target, distance)) in pairs.take(LISTED - self.first.len()) {
                let before = Some(predecessors(graph, row, index)).filter(|list| !list.is_empty());
                let before = before.map_or(String::new(), |list| format!(", after {list}"));
                self.first.push((
                    format!("{source} to {}: {}{before}", labels.get(target), shown(distance)),
                    distance,
                ));
            }
            self.file.iter_mut().try_for_each(|file| file.row(graph, self.targets, row))?;
        }
        Ok(())
    }
}

/// Rows, and under `--checkpoint` the means to write them again.
struct Sink<'a> {
    rows: Rows<'a>,
    journal: Option<Journal>,
}

impl Merge<Block> for Sink<'_> {
    fn merge(&mut self, _: Range<usize>, block: Block) -> Result<()> {
        self.journal.iter_mut().try_for_each(|journal| journal.append(&encode(&block)))?;
        self.rows.take(&block)
    }

    fn resumable(&mut self) -> Option<&mut dyn Resume> {
        Some(self)
    }
}

impl Resume for Sink<'_> {
    fn save(&mut self) -> Result<Vec<u8>> {
        Ok(encode(&self.journal.as_mut().map_or(Ok(0), Journal::sync)?))
    }

    fn restore(&mut self, saved: &[u8]) -> Result<()> {
        let len = decode(saved)?;
        self.journal
            .iter_mut()
            .try_for_each(|journal| journal.replay(len, |entry| self.rows.take(&decode(entry)?)))
    }
}
