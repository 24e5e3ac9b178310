//! A [`Summary`]: its figures, and its histogram of hops.

use farness_engine::graph::Scale;

use crate::output::picture::Picture;
use crate::output::picture::chart::{Marks, Panel};
use crate::output::report::Report;
use crate::output::result::{Describe, ReportOptions};
use crate::output::table::{Subject, Table, Values};
use crate::{Error, Graph, Result, Summary};

/// The report lists a histogram up to this many hops.
const LISTED_HOPS: usize = 20;

fn require_hops(graph: &Graph) -> Result<()> {
    if graph.is_weighted() {
        let cause =
            "a summary's table and plot show the histogram of hops, and this graph has lengths";
        return Err(Error::Usage(format!("{cause}; add --unweighted, or use `distances`")));
    }
    Ok(())
}

impl Describe for Summary {
    fn fits(&self, graph: &Graph) -> bool {
        let n = graph.vertex_count() as u64;
        self.reachable_pairs + self.unreachable_pairs == n * n.saturating_sub(1)
    }

    fn describe(&self, _: &Graph, _: &ReportOptions) -> Report {
        let mut report = Report::default();
        report.figure("diameter", self.diameter).estimate("mean_distance", self.mean_distance);
        report.figure("distance_sum", self.distance_sum);
        report.figure("reachable_pairs", self.reachable_pairs);
        report.figure("unreachable_pairs", self.unreachable_pairs);
        report.figure("components", self.components).figure("symmetry", self.symmetry);
        if let Some(histogram) = &self.histogram {
            report.key("histogram", histogram.clone());
            if histogram.len() <= LISTED_HOPS + 1 {
                let bins = histogram.iter().enumerate().skip(1);
                report.lines(
                    "pairs by hops",
                    bins.map(|(hops, pairs)| format!("{hops:>2}  {pairs}")),
                );
            }
        }
        report
    }

    fn require_table(graph: &Graph) -> Result<()> {
        require_hops(graph)
    }

    fn tabulate<'a>(&'a self, graph: &'a Graph) -> Vec<Table<'a>> {
        let pairs = self.histogram.as_ref().and_then(|bins| bins.get(1..)).unwrap_or_default();
        let hops = (1..=pairs.len() as u64).map(|hops| Scale::WHOLE.of(hops));
        let table =
            Table::new(graph, Subject::Other).with("distance", Values::Decimals(hops.collect()));
        vec![table.with("pairs", Values::Counts(pairs.into()))]
    }

    fn require_picture(graph: &Graph) -> Result<()> {
        require_hops(graph)
    }

    fn draw(&self, graph: &Graph) -> Result<Picture> {
        Picture::of_charts(&[Panel {
            title: format!("Distances among {} vertices", graph.vertex_count()),
            axes: ["hops".into(), "ordered pairs".into()],
            marks: Marks::Bars(
                self.histogram.iter().flatten().map(|&pairs| pairs as f64).collect(),
            ),
        }])
    }
}
