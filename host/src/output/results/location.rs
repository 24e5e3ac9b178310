//! A [`PCenter`], a [`PMedian`] or a [`Cover`]: its regions, each client's center, and a map of them.

use farness_engine::paths::sequential::UNREACHED;

use crate::output::json::{Json, object};
use crate::output::picture::Picture;
use crate::output::picture::map::{self, Colour, Map};
use crate::output::picture::regions::draw_regions;
use crate::output::report::{Report, real};
use crate::output::result::{Describe, ReportOptions};
use crate::output::table::{NO_VERTEX, Table, Values};
use crate::output::writers::Coverage;
use crate::{Cover, Decimal, Graph, PCenter, PMedian, Region, Result};

/// The report lists this many regions.
const LISTED: usize = 40;

/// A figure that each region has: its key, and its value.
type RegionFigure = (&'static str, fn(&Region) -> Decimal);

const DEMAND: RegionFigure = ("demand", |region| region.demand);
const COST: RegionFigure = ("cost", |region| region.cost);
const RADIUS: RegionFigure = ("radius", |region| region.radius);

/// What the results of the location jobs have in common.
struct Placement<'a> {
    regions: &'a [Region],
    clients: &'a [u32],
    optimal: bool,
    /// The index of a vertex's region, and its distance.
    assignment: Box<dyn Fn(u32) -> Option<(usize, Decimal)> + 'a>,
}

impl<'a> Placement<'a> {
    fn centers(&self) -> impl Iterator<Item = u32> {
        self.regions.iter().map(|region| region.center)
    }

    fn fits(&self, graph: &Graph) -> bool {
        self.centers().chain(self.clients.iter().copied()).all(|v| graph.has(v))
    }

    /// The start of a report.
    fn report(&self, graph: &Graph) -> Report {
        let mut report = Report::default();
        report.key("centers", Json::from_iter(self.centers().map(|center| graph.name(center))));
        report
    }

    /// Says whether it is optimal, or else how far its `value` may be from the `bound`.
    fn add_proof(&self, report: &mut Report, value: f64, bound: f64) {
        report.key("optimal", self.optimal);
        if self.optimal {
            report.line("optimal", "yes, proven");
        } else {
            let gap = (1e4 * (1.0 - bound / value).abs()).ceil().max(1.0) / 100.0;
            report
                .line("optimal", format_args!("not proven; at most {}% can be gained", real(gap)));
        }
    }

    fn add_regions(&self, report: &mut Report, graph: &Graph, figures: &[RegionFigure]) {
        let heads = ["center", "clients"].into_iter().chain(figures.iter().map(|it| it.0));
        let row = |region: &Region| {
            let values = figures.iter().map(|(_, value)| value(region).to_string());
            [graph.name(region.center), region.clients.to_string()]
                .into_iter()
                .chain(values)
                .collect()
        };
        let mut rows: Vec<Vec<String>> = vec![heads.map(String::from).collect()];
        rows.extend(self.regions.iter().take(LISTED).map(row));
        let width = |k: usize| rows.iter().map(|row| row[k].chars().count()).max().unwrap_or(0);
        let cell = |(k, text): (usize, &String)| match k {
            1 => format!("{text:>9}"),
            _ => format!("{text:0$}", width(k)),
        };
        let line = |row: &Vec<String>| Vec::from_iter(row.iter().enumerate().map(cell)).join("  ");
        report.lines("regions", rows.iter().map(line));
        if let more @ 1.. = self.regions.len().saturating_sub(LISTED) {
            report.line("", format_args!("and {more} more, which --json lists"));
        }
        let entry = |region: &Region| {
            let mut entry =
                object! {"center": graph.name(region.center), "clients": region.clients};
            figures.iter().for_each(|(key, value)| entry.set(key, value(region)));
            entry
        };
        report.key("regions", Json::from_iter(self.regions.iter().map(entry)));
    }

    fn table(&self, graph: &'a Graph) -> Table<'a> {
        let served: Vec<_> = self.clients.iter().map(|&client| (self.assignment)(client)).collect();
        let center = |it: &Option<(usize, _)>| it.map_or(NO_VERTEX, |it| self.regions[it.0].center);
        let units = |it: &Option<(_, Decimal)>| it.map_or(UNREACHED, |it| it.1.units() as u64);
        let finite = served.iter().map(|it| it.map(|it| it.1)).collect::<Option<_>>();
        let infinite = || Values::Distances(served.iter().map(units).collect());
        Table::of_vertices(graph, self.clients)
            .with("center", Values::Vertices(served.iter().map(center).collect()))
            .with("distance", finite.map_or_else(infinite, Values::Decimals))
    }

    /// A map of the regions, as far as their vertices are `shown`.
    fn map(&self, graph: &Graph, title: &str, shown: impl Fn(u32) -> bool) -> Result<Map> {
        let proof = if self.optimal { ", proven optimal" } else { "" };
        let mut map = Map::new(graph, &format!("p = {}: {title}{proof}", self.regions.len()))?;
        let region_of = |v| (self.assignment)(v).filter(|_| shown(v)).map(|(region, _)| region);
        draw_regions(&mut map, graph, &Vec::from_iter(self.centers()), region_of);
        Ok(map)
    }
}

/// The [`Placement`] of any of the three results.
macro_rules! placement {
    ($result:expr) => {
        Placement {
            regions: &$result.regions,
            clients: &$result.clients,
            optimal: $result.optimal,
            assignment: Box::new(|v| $result.assignment(v)),
        }
    };
}

/// The parts of [`Describe`] in which they do not differ.
macro_rules! alike {
    () => {
        const COVERAGE: Coverage = Coverage::Some;

        fn fits(&self, graph: &Graph) -> bool {
            placement!(self).fits(graph)
        }

        fn require_picture(graph: &Graph) -> Result<()> {
            map::coordinates(graph, "--plot").map(drop)
        }
    };
}

impl Describe for PCenter {
    alike!();

    fn describe(&self, graph: &Graph, _: &ReportOptions) -> Report {
        let placement = placement!(self);
        let mut report = placement.report(graph);
        report.figure("radius", self.radius).figure("lower_bound", self.lower_bound);
        placement.add_proof(&mut report, self.radius.to_f64(), self.lower_bound.to_f64());
        report.figure("worst_served", graph.name(self.worst_served));
        placement.add_regions(&mut report, graph, &[RADIUS]);
        report
    }

    fn tabulate<'a>(&'a self, graph: &'a Graph) -> Vec<Table<'a>> {
        vec![placement!(self).table(graph)]
    }

    fn draw(&self, graph: &Graph) -> Result<Picture> {
        let title = format!("radius {}", map::amount(graph, self.radius.to_f64()));
        let mut map = placement!(self).map(graph, &title, |_| true)?;
        map.mark(self.worst_served, Colour(0, 0, 0), "worst served");
        Ok(Picture::of_map(map))
    }
}

impl Describe for PMedian {
    alike!();

    fn describe(&self, graph: &Graph, _: &ReportOptions) -> Report {
        let placement = placement!(self);
        let mut report = placement.report(graph);
        report.figure("cost", self.cost).figure("lower_bound", self.lower_bound);
        placement.add_proof(&mut report, self.cost.to_f64(), self.lower_bound.to_f64());
        report.figure("demand", self.demand);
        report.estimate("mean_distance", Some(self.cost.to_f64() / self.demand.to_f64()));
        placement.add_regions(&mut report, graph, &[DEMAND, COST, RADIUS]);
        report
    }

    fn tabulate<'a>(&'a self, graph: &'a Graph) -> Vec<Table<'a>> {
        vec![placement!(self).table(graph)]
    }

    fn draw(&self, graph: &Graph) -> Result<Picture> {
        let title = format!("cost {}", real(self.cost.to_f64()));
        placement!(self).map(graph, &title, |_| true).map(Picture::of_map)
    }
}

impl Describe for Cover {
    alike!();

    fn describe(&self, graph: &Graph, _: &ReportOptions) -> Report {
        let (placement, sites) = (placement!(self), self.regions.len());
        let mut report = placement.report(graph);
        if let Some(bound) = self.lower_bound {
            report.figure("sites", sites).figure("lower_bound", bound);
            placement.add_proof(&mut report, sites as f64, bound as f64);
        }
        if let Some(bound) = self.upper_bound {
            report.figure("covered", self.covered).figure("upper_bound", bound);
            placement.add_proof(&mut report, self.covered.to_f64(), bound.to_f64());
        }
        report.figure("demand", self.demand);
        placement.add_regions(&mut report, graph, &[DEMAND, RADIUS]);
        report
    }

    fn tabulate<'a>(&'a self, graph: &'a Graph) -> Vec<Table<'a>> {
        let asked = self.clients.iter().filter(|_| self.upper_bound.is_some());
        let covered = Values::Flags(asked.map(|&client| self.covers(client)).collect());
        vec![placement!(self).table(graph).with_any("covered", covered)]
    }

    fn draw(&self, graph: &Graph) -> Result<Picture> {
        let [covered, demand] = [self.covered, self.demand].map(|it| real(it.to_f64()));
        let title = format!("{covered} of {demand} within {}", map::amount(graph, self.radius));
        placement!(self).map(graph, &title, |v| self.covers(v)).map(Picture::of_map)
    }
}
