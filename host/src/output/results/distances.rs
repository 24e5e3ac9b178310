//! [`Distances`] in brief, and a [`Route`].

use crate::output::json::Json;
use crate::output::picture::Picture;
use crate::output::picture::map::{self, Colour, Map};
use crate::output::report::Report;
use crate::output::result::{Describe, ReportOptions};
use crate::output::table::{Table, Values};
use crate::output::writers::Coverage;
use crate::{Decimal, Distances, Error, Graph, Result, Route};

fn shown(distance: Option<Decimal>) -> String {
    distance.map_or("inf".into(), |distance| distance.to_string())
}

impl Describe for Distances {
    fn fits(&self, graph: &Graph) -> bool {
        self.first.iter().all(|pair| graph.has(pair.source) && graph.has(pair.target))
            && self.route.as_ref().is_none_or(|route| route.fits(graph))
    }

    fn describe(&self, graph: &Graph, options: &ReportOptions) -> Report {
        let mut report = Report::default();
        report.figure("pairs", self.pairs).figure("unreachable_pairs", self.unreachable_pairs);
        if let Some(route) = &self.route {
            report.append(route.describe(graph, options));
        } else if !self.is_written {
            let lines = self.first.iter().map(|pair| {
                let [source, target] = [pair.source, pair.target].map(|v| graph.name(v));
                let after = if pair.predecessors.is_empty() { "" } else { ", after " };
                format!(
                    "{source} to {target}: {}{after}{}",
                    shown(pair.distance),
                    pair.predecessors
                )
            });
            report.lines("distances", lines);
            if self.pairs > self.first.len() as u64 {
                report.line("", "and so on; -o FILE writes them all");
            }
        }
        report
    }

    fn tabulate<'a>(&'a self, graph: &'a Graph) -> Vec<Table<'a>> {
        self.route.as_ref().map_or(Vec::new(), |route| route.tabulate(graph))
    }

    fn require_picture(graph: &Graph) -> Result<()> {
        Route::require_picture(graph)
    }

    fn draw(&self, graph: &Graph) -> Result<Picture> {
        let refusal = || {
            Error::Usage("a plot shows one route; name one vertex in --from and one in --to".into())
        };
        self.route.as_ref().ok_or_else(refusal)?.draw(graph)
    }
}

impl<'a> Table<'a> {
    /// A row for each edge of `route`, with its share of the distance.
    pub(crate) fn of_route(graph: &'a Graph, route: Option<&Route>) -> Self {
        let edges = || route.into_iter().flat_map(Route::edges);
        let weight = |(u, v)| graph.inner.scale().of(graph.weight(u, v).unwrap_or(0));
        Self::of_edges(graph, edges())
            .with("distance", Values::Decimals(edges().map(weight).collect()))
    }
}

impl Describe for Route {
    const COVERAGE: Coverage = Coverage::Some;

    fn fits(&self, graph: &Graph) -> bool {
        self.vertices.iter().chain([&self.source, &self.target]).all(|&v| graph.has(v))
    }

    fn describe(&self, graph: &Graph, _: &ReportOptions) -> Report {
        let labels: Vec<_> = self.vertices.iter().map(|&v| graph.name(v)).collect();
        let mut report = Report::default();
        report.line("distance", shown(self.distance)).key("distance", self.distance);
        report.line("route", if labels.is_empty() { "none".into() } else { labels.join(" → ") });
        report.key("route", Json::from(labels));
        if graph.is_point(self.source) || graph.is_point(self.target) {
            report.key(
                "snap_distance",
                vec![graph.snap_distance(self.source), graph.snap_distance(self.target)],
            );
        }
        report
    }

    fn tabulate<'a>(&'a self, graph: &'a Graph) -> Vec<Table<'a>> {
        vec![Table::of_route(graph, Some(self))]
    }

    fn require_picture(graph: &Graph) -> Result<()> {
        map::coordinates(graph, "a map").map(drop)
    }

    fn draw(&self, graph: &Graph) -> Result<Picture> {
        let [from, to] = [self.source, self.target].map(|v| graph.name(v));
        let length = self.distance.map_or("no route".into(), |it| map::amount(graph, it.to_f64()));
        let mut map = Map::new(graph, &format!("{from} to {to}: {length}"))?;
        map.lines(graph.edges().map(|(u, v, _)| (u, v)), Colour::ramp(0.0), 1.0);
        map.lines(self.edges(), Colour::ramp(1.0), 3.5);
        map.legend(Colour::ramp(1.0), "route");
        map.legend(Colour::ramp(0.0), "other edges");
        map.mark(self.source, Colour::ramp(1.0), &from);
        map.mark(self.target, Colour::ramp(1.0), &to);
        Ok(Picture::of_map(map))
    }
}
