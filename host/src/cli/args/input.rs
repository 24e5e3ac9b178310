//! The graph argument, and the flags that say how to read it.

use std::path::PathBuf;

use farness_engine::Result;
use farness_engine::io::{self, Columns, Format, Loaded, ReadOptions, ReadReport, Writer};
use farness_engine::runtime::collectives::Collectives;
use serde_json::json;

use crate::output::Report;

#[derive(clap::Args, Clone, Default)]
#[command(next_help_heading = "Input")]
pub struct InputArgs {
    /// A file, - for standard input, or a generator such as gen:regular,n=65536,d=6
    #[arg(help_heading = None)]
    pub graph: PathBuf,

    /// The file's format, in place of detection
    #[arg(long)]
    format: Option<Format>,

    /// Read edges as arcs, whatever the file says
    #[arg(long, conflicts_with = "undirected")]
    directed: bool,

    /// Read arcs as edges, whatever the file says
    #[arg(long)]
    undirected: bool,

    /// Ignore weights, and count hops
    #[arg(long)]
    unweighted: bool,

    /// The columns of a table that make an edge, by name or by number from 1
    #[arg(long, value_name = "SOURCE,TARGET[,WEIGHT]")]
    columns: Option<Columns>,

    /// The attribute or column that holds the weight
    #[arg(long, value_name = "ATTRIBUTE")]
    weight: Option<String>,

    /// A file that gives each vertex a place
    #[arg(long, value_name = "FILE")]
    coordinates: Option<PathBuf>,

    /// Keep only the largest component; in a directed graph, the largest strongly connected one
    #[arg(long)]
    pub largest_component: bool,

    /// Set by the commands that can use negative weights.
    #[arg(skip)]
    pub allow_negative: bool,
}

impl InputArgs {
    /// The files that are read.
    pub fn files(&self) -> impl Iterator<Item = &PathBuf> {
        [&self.graph].into_iter().chain(&self.coordinates)
    }

    /// Reads the graph on rank 0, and gives it to the others.
    pub fn load(&self, seed: u64, ranks: &dyn Collectives) -> Result<Loaded> {
        let mut options = ReadOptions::default();
        options.allow_negative = self.allow_negative;
        if ranks.rank() > 0 {
            let graph = io::read_bytes(&ranks.broadcast(Vec::new())?, "graph", &options)?.graph;
            let mut reading = ReadReport::default();
            reading.p = ranks.broadcast_value(None)?;
            return Ok(Loaded { graph, reading });
        }
        options.format = self.format;
        options.directed = (self.directed || self.undirected).then_some(self.directed);
        options.unweighted = self.unweighted;
        options.columns = self.columns.clone();
        options.weight = self.weight.clone();
        options.coordinates = self.coordinates.clone();
        options.largest_component = self.largest_component;
        options.seed = seed;
        let loaded = io::read(&self.graph, &options)?;
        if ranks.size() > 1 {
            let mut bytes = Vec::new();
            Writer::new(&loaded.graph, Format::Farness)?
                .write(&mut bytes)
                .expect("memory takes any write");
            ranks.broadcast(bytes)?;
            ranks.broadcast_value(loaded.reading.p)?;
        }
        Ok(loaded)
    }
}

/// What was read, and how.
pub fn describe(Loaded { graph, reading }: &Loaded) -> Report {
    let (vertices, edges) = (graph.vertices(), graph.edges());
    let (directed, weighted) = (graph.is_directed(), graph.is_weighted());
    let kind = [
        ["undirected", "directed"][usize::from(directed)],
        ["unweighted", "weighted"][usize::from(weighted)],
    ];
    let mut report = Report::default();
    report.line("graph", format_args!("{vertices} vertices, {edges} edges, {}", kind.join(", ")));
    report.key(
        "graph",
        json!({"vertices": vertices, "edges": edges, "directed": directed, "weighted": weighted}),
    );
    let ReadReport { format, details, weight, dropped, notes, .. } = reading;
    let understood = json!({
        "format": format.map(Format::name),
        "details": details,
        "weight": weight,
        "dropped": {"self_loops": dropped.self_loops, "repeats": dropped.repeats},
        "notes": notes,
    });
    report.key("reading", understood);
    for (heading, text) in reading.lines() {
        let remark =
            if heading == "weights" { ", as lengths (--unweighted ignores them)" } else { "" };
        report.line(heading, text + remark);
    }
    report
}
