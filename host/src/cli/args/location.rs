//! The flags that the location commands share.

use std::path::{Path, PathBuf};

use farness::{Error, Graph, Result, VertexList};

use super::input::InputArgs;
use super::run::RunArgs;
use crate::cli::invocation::{Files, Invocation};

/// Says what a LIST is, after a command's `example`.
pub fn after_help(example: &str) -> String {
    format!(
        "Example:\n  {example}\n\n\
         A LIST is labels with commas between them, or @FILE: a label on each line, a table, or points."
    )
}

#[derive(clap::Args)]
pub struct LocationArgs {
    /// Facilities that exist already
    #[arg(long, value_name = "LIST")]
    fixed: Option<VertexList>,

    /// The sites that may get a facility [default: all vertices]
    #[arg(long, value_name = "LIST")]
    candidates: Option<VertexList>,

    /// The vertices to serve [default: all]
    #[arg(long, value_name = "LIST")]
    clients: Option<VertexList>,

    /// Read the file as costs from sites (sources) to clients (targets), with no paths through others
    #[arg(long)]
    cost_table: bool,

    #[command(flatten)]
    input: InputArgs,

    #[command(flatten)]
    pub running: RunArgs,

    /// Write each client's center and distance: .csv, .tsv, .json, .parquet, .geojson or .gpkg
    #[arg(short, long, value_name = "FILE", help_heading = "Output")]
    output: Option<PathBuf>,

    /// Draw the regions and their centers on a map
    #[arg(long, value_name = "FILE.svg|html", help_heading = "Output")]
    plot: Option<PathBuf>,
}

/// The graph, and what the flags name in it.
pub struct Loaded {
    pub graph: Graph,
    pub fixed: Vec<u32>,
    pub candidates: Option<Vec<u32>>,
    pub clients: Option<Vec<u32>>,
    pub demand: Option<Vec<f64>>,
}

impl LocationArgs {
    /// Reads the graph and the lists. `demand` is a column of the clients, or else of a cost table.
    pub fn load(&self, invocation: &mut Invocation<'_>, demand: &Option<String>) -> Result<Loaded> {
        let mut input = self.input.clone();
        input.cost_table = self.cost_table;
        let (graph, [fixed, candidates, clients]) =
            invocation.load_with(&input, [&self.fixed, &self.candidates, &self.clients])?;
        let is_in_list = |name| clients.as_ref().is_some_and(|list| list.has_column(name));
        let demand = match demand.as_deref() {
            Some(name) if self.cost_table && !is_in_list(name) && input.graph != Path::new("-") => {
                let options = input.options(self.running.seed).with_weight(name);
                let all = graph.table_demand(&invocation.engine().read(&input.graph, &options)?)?;
                Some(match &clients {
                    None => all,
                    Some(list) => of_listed(&graph, all, &list.vertices),
                })
            }
            _ => invocation.column(demand, &clients, ["--demand", "--clients"])?,
        };
        let [fixed, candidates, clients] =
            [fixed, candidates, clients].map(|list| list.map(|places| places.vertices));
        Ok(Loaded { graph, fixed: fixed.unwrap_or_default(), candidates, clients, demand })
    }

    pub fn files(&self) -> Files<'_> {
        Files::new(&self.output, &self.plot)
    }
}

/// From the demands of `all` clients of a cost table, those with the labels of the `listed` vertices.
fn of_listed(graph: &Graph, all: Vec<f64>, listed: &[u32]) -> Vec<f64> {
    let labels = graph.labels().skip(graph.vertex_count() - all.len());
    let by_label: std::collections::HashMap<_, _> = labels.zip(all).collect();
    // The job refuses a label that is no client's.
    let demand = |&v: &u32| graph.label(v).and_then(|it| by_label.get(&it).copied());
    listed.iter().map(|v| demand(v).unwrap_or(0.0)).collect()
}

/// The number of centers: the `given` one, or else that of the file.
pub fn centers(given: Option<usize>, graph: &Graph) -> Result<usize> {
    given.or(graph.reading().p).ok_or_else(|| {
        Error::Usage("the input does not say how many centers to place; give -p".into())
    })
}
