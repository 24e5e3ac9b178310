//! A [`Centrality`]: its highest scores, and tables of them all.

use super::centrality_picture;
use super::metric::Metric;
use crate::output::json::{Json, object};
use crate::output::picture::Picture;
use crate::output::report::{Report, real};
use crate::output::result::{Describe, ReportOptions};
use crate::output::table::{Table, Values};
use crate::output::writers::Coverage;
use crate::{Centrality, Graph, Result, Scores};

/// How many of the highest scores are shown by default, in the text and in JSON.
const TOP_LINES: usize = 5;
const TOP_KEYS: usize = 10;

impl Describe for Centrality {
    const COVERAGE: Coverage = Coverage::All;

    fn fits(&self, graph: &Graph) -> bool {
        Metric::of_vertices(self).iter().all(|metric| metric.values.len() == graph.vertex_count())
            && Metric::of_edges(self).iter().all(|metric| metric.values.len() == graph.edge_count())
    }

    fn describe(&self, graph: &Graph, options: &ReportOptions) -> Report {
        let (mut report, n, sources) = (Report::default(), graph.vertex_count(), self.sources);
        if self.exact {
            report.line("scores", "exact");
        } else {
            let cover = format!("estimates from {sources} of {n} sources, ± one standard error");
            report.line("scores", format_args!("NOT EXACT: {cover}"));
        }
        report.key("exact", self.exact).key("sources", sources);
        if !self.graph.is_empty() && self.reached.iter().any(|&others| others as usize + 1 < n) {
            let cause = "a vertex that reaches few others has a high graph centrality";
            report.line("note", format_args!("{cause}; --largest-component leaves those out"));
        }

        let vertex = |index: usize| {
            let name = graph.name(index as u32);
            (name.clone(), object! {"vertex": name})
        };
        top(&mut report, ["top", "top"], &Metric::of_vertices(self), options, vertex);
        if self.has_edges {
            let ends: Vec<_> = graph.inner.edge_list().map(|(u, v, _)| [u, v]).collect();
            let edge = |index: usize| {
                let [source, target] = ends[index].map(|end| graph.name(end));
                (format!("{source} to {target}"), object! {"source": source, "target": target})
            };
            top(&mut report, ["top edge", "top_edges"], &Metric::of_edges(self), options, edge);
        }
        report
    }

    fn tabulate<'a>(&'a self, graph: &'a Graph) -> Vec<Table<'a>> {
        let vertices = Table::of_vertices(graph, Vec::from_iter(0..graph.vertex_count() as u32))
            .with_any(
                "reached",
                Values::Counts(self.reached.iter().map(|&count| count.into()).collect()),
            )
            .with_any("farness", Values::Decimals((&self.farness).into()))
            .with_any("closeness", Values::Reals((&self.closeness).into()))
            .with_any("eccentricity", Values::Decimals((&self.eccentricity).into()))
            .with_any("graph", Values::Reals((&self.graph).into()));
        let vertices = with_path_scores(vertices, &self.stress, &self.betweenness)
            .with_any("harmonic", Values::Reals((&self.harmonic).into()));
        if !self.has_edges {
            return vec![vertices];
        }
        let edges = Table::of_edges(graph, graph.inner.edge_list().map(|(u, v, _)| (u, v)));
        vec![with_path_scores(edges, &self.edge_stress, &self.edge_betweenness), vertices]
    }

    fn draw(&self, graph: &Graph) -> Result<Picture> {
        centrality_picture::draw(graph, self)
    }
}

/// Estimates come with a standard error each, and with a column `exact` that says `false`.
fn with_path_scores<'a>(
    table: Table<'a>,
    stress: &'a Scores,
    betweenness: &'a Scores,
) -> Table<'a> {
    let estimates = stress.errors.len().max(betweenness.errors.len());
    table
        .with_any("stress", Values::Reals((&stress.values).into()))
        .with_any("betweenness", Values::Reals((&betweenness.values).into()))
        .with_any("stress_error", Values::Reals((&stress.errors).into()))
        .with_any("betweenness_error", Values::Reals((&betweenness.errors).into()))
        .with_any("exact", Values::Flags(vec![false; estimates].into()))
}

/// Adds the highest scores of each metric. `name` gives a vertex or an edge, as text and as JSON.
fn top(
    report: &mut Report,
    [heading, key]: [&str; 2],
    metrics: &[Metric<'_>],
    options: &ReportOptions,
    name: impl Fn(usize) -> (String, Json),
) {
    let mut lists = Json::Null;
    for metric in metrics {
        let (mut lines, mut entries) = (Vec::new(), Vec::new());
        for index in metric.highest(options.top.unwrap_or(TOP_KEYS)) {
            let ((name, mut entry), mut score) = (name(index), real(metric.values[index]));
            entry.set("score", metric.values[index]);
            if let Some(&error) = metric.errors.get(index) {
                score += &format!(" ± {}", real(error));
                entry.set("standard_error", error);
            }
            lines.push(format!("{score:<16} {name}"));
            entries.push(entry);
        }
        lines.truncate(options.top.unwrap_or(TOP_LINES));
        report.lines(&format!("{heading} {}", metric.name), lines);
        lists.set(metric.name, entries);
    }
    if !metrics.is_empty() {
        report.key(key, lists);
    }
}
