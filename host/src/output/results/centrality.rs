//! A [`Centrality`]: its highest scores, and tables of them all.

use super::metric::Metric;
use super::{centrality_picture, radii};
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
        let (mut report, n, sources) = (Report::default(), self.all_sources, self.sources);
        if self.exact {
            report.line("scores", "exact");
        } else if let Some(error) = self.error {
            let cover = format!("estimates from {} samples, ± one standard error", self.samples);
            report.line("scores", format_args!("NOT EXACT: {cover}"));
            report
                .line("", format_args!("normalized, all are within {error} with probability 0.9"));
        } else {
            let cover = format!("estimates from {sources} of {n} sources, ± one standard error");
            report.line("scores", format_args!("NOT EXACT: {cover}"));
        }
        report.key("exact", self.exact).key("sources", sources);
        if let Some(error) = self.error {
            report.key("error", error).key("samples", self.samples);
        }
        let radii: Vec<f64> = self.by_radius().filter_map(|scores| scores.radius).collect();
        if !radii.is_empty() {
            report.line("within", radii::listed(&radii)).key("radii", radii);
        } else if !self.graph.is_empty()
            && self.counts_all_pairs
            && self.reached.iter().any(|&others| others as usize + 1 < n)
        {
            let cause = "a vertex that reaches few others has a high graph centrality";
            report.line("note", format_args!("{cause}; --largest-component leaves those out"));
        }

        let vertex = |index: usize| {
            let name = graph.name(index as u32);
            (name.clone(), object! {"vertex": name})
        };
        top(&mut report, ["top", "top"], &named(self, Metric::of_vertices), options, vertex);
        if self.has_edges {
            let ends: Vec<_> = graph.inner.edge_list().map(|(u, v, _)| [u, v]).collect();
            let edge = |index: usize| {
                let [source, target] = ends[index].map(|end| graph.name(end));
                (format!("{source} to {target}"), object! {"source": source, "target": target})
            };
            top(
                &mut report,
                ["top edge", "top_edges"],
                &named(self, Metric::of_edges),
                options,
                edge,
            );
        }
        report
    }

    fn tabulate<'a>(&'a self, graph: &'a Graph) -> Vec<Table<'a>> {
        let mut vertices =
            Table::of_vertices(graph, Vec::from_iter(0..graph.vertex_count() as u32));
        for (suffix, scores) in with_suffixes(self) {
            let name = |name: &str| format!("{name}{suffix}");
            let reached = scores.reached.iter().map(|&count| count.into()).collect();
            vertices = vertices
                .with_any(name("reached"), Values::Counts(reached))
                .with_any(name("reached_demand"), Values::Reals((&scores.reached_demand).into()))
                .with_any(name("farness"), Values::Decimals((&scores.farness).into()))
                .with_any(name("closeness"), Values::Reals((&scores.closeness).into()))
                .with_any(name("eccentricity"), Values::Decimals((&scores.eccentricity).into()))
                .with_any(name("graph"), Values::Reals((&scores.graph).into()));
            vertices = with_path_scores(vertices, &suffix, &scores.stress, &scores.betweenness)
                .with_any(name("harmonic"), Values::Reals((&scores.harmonic).into()));
        }
        let mut tables = vec![vertices];
        if self.has_edges {
            let mut edges = Table::of_edges(graph, graph.inner.edge_list().map(|(u, v, _)| (u, v)));
            for (suffix, scores) in with_suffixes(self) {
                edges =
                    with_path_scores(edges, &suffix, &scores.edge_stress, &scores.edge_betweenness);
            }
            tables.insert(0, edges);
        }
        // Estimates come with a column `exact` that says `false`.
        let flagged = |table: Table<'a>| {
            let estimates = if self.exact { 0 } else { table.rows() };
            table.with_any("exact", Values::Flags(vec![false; estimates].into()))
        };
        tables.into_iter().map(flagged).collect()
    }

    fn draw(&self, graph: &Graph) -> Result<Picture> {
        centrality_picture::draw(graph, self)
    }
}

/// The scores within each radius, with what follows their names.
fn with_suffixes(all: &Centrality) -> impl Iterator<Item = (String, &Centrality)> {
    let several = all.by_radius().count() > 1;
    all.by_radius().map(move |scores| (radii::suffix(scores.radius, several), scores))
}

/// The `metrics` of every radius, under their full names.
fn named<'a>(
    all: &'a Centrality,
    metrics: fn(&'a Centrality) -> Vec<Metric<'a>>,
) -> Vec<(String, Metric<'a>)> {
    let mut named = Vec::new();
    for (suffix, scores) in with_suffixes(all) {
        named.extend(metrics(scores).into_iter().map(|it| (format!("{}{suffix}", it.name), it)));
    }
    named
}

/// Estimates come with a standard error each.
fn with_path_scores<'a>(
    table: Table<'a>,
    suffix: &str,
    stress: &'a Scores,
    betweenness: &'a Scores,
) -> Table<'a> {
    let columns = [
        ("stress", &stress.values),
        ("betweenness", &betweenness.values),
        ("stress_error", &stress.errors),
        ("betweenness_error", &betweenness.errors),
    ];
    columns.into_iter().fold(table, |table, (name, values)| {
        table.with_any(format!("{name}{suffix}"), Values::Reals(values.into()))
    })
}

/// Adds the highest scores of each metric. `name` gives a vertex or an edge, as text and as JSON.
fn top(
    report: &mut Report,
    [heading, key]: [&str; 2],
    metrics: &[(String, Metric<'_>)],
    options: &ReportOptions,
    name: impl Fn(usize) -> (String, Json),
) {
    let mut lists = Json::Null;
    for (title, metric) in metrics {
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
        report.lines(&format!("{heading} {title}"), lines);
        lists.set(title, entries);
    }
    if !metrics.is_empty() {
        report.key(key, lists);
    }
}
