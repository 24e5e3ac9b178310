//! A [`PCenter`]: its regions, each client's center, and a map of them.

use crate::output::json::{Json, object};
use crate::output::picture::Picture;
use crate::output::picture::map::{self, Colour, Map};
use crate::output::picture::regions::draw_regions;
use crate::output::report::{Report, real};
use crate::output::result::{Describe, ReportOptions};
use crate::output::table::{Table, Values};
use crate::output::writers::Coverage;
use crate::{Graph, PCenter, Region, Result};

/// The report lists this many regions.
const LISTED: usize = 40;

impl Describe for PCenter {
    const COVERAGE: Coverage = Coverage::Some;

    fn fits(&self, graph: &Graph) -> bool {
        self.clients
            .iter()
            .chain(self.regions.iter().map(|region| &region.center))
            .all(|&v| graph.has(v))
    }

    fn describe(&self, graph: &Graph, _: &ReportOptions) -> Report {
        let Self { regions, radius, lower_bound, optimal, worst_served, .. } = self;
        let (mut report, center) = (Report::default(), |region: &Region| graph.name(region.center));
        report.key("centers", Json::from_iter(regions.iter().map(center)));
        report
            .figure("radius", *radius)
            .figure("lower_bound", *lower_bound)
            .key("optimal", *optimal);
        if *optimal {
            report.line("optimal", "yes, proven");
        } else {
            let gap = (1e4 * (1.0 - lower_bound.to_f64() / radius.to_f64())).ceil() / 100.0;
            report
                .line("optimal", format_args!("not proven; at most {}% can be gained", real(gap)));
        }
        report.figure("worst_served", graph.name(*worst_served));

        let width = regions.iter().map(|region| center(region).chars().count()).fold(6, usize::max);
        report.line("regions", format_args!("{:width$}  {:>9}  radius", "center", "clients"));
        for region in regions.iter().take(LISTED) {
            report.line(
                "",
                format_args!("{:width$}  {:>9}  {}", center(region), region.clients, region.radius),
            );
        }
        if regions.len() > LISTED {
            report
                .line("", format_args!("and {} more, which --json lists", regions.len() - LISTED));
        }
        let entry = |region: &Region| object! {"center": center(region), "clients": region.clients, "radius": region.radius};
        report.key("regions", Json::from_iter(regions.iter().map(entry)));
        report
    }

    fn tabulate<'a>(&'a self, graph: &'a Graph) -> Vec<Table<'a>> {
        let served = self
            .clients
            .iter()
            .map(|&client| self.assignment(client).expect("every client is served"));
        let (centers, distances): (Vec<_>, Vec<_>) =
            served.map(|(region, distance)| (self.regions[region].center, distance)).unzip();
        let table = Table::of_vertices(graph, &self.clients)
            .with("center", Values::Vertices(centers.into()));
        vec![table.with("distance", Values::Decimals(distances.into()))]
    }

    fn require_picture(graph: &Graph) -> Result<()> {
        map::coordinates(graph, "--plot").map(drop)
    }

    fn draw(&self, graph: &Graph) -> Result<Picture> {
        regions_map(graph, self).map(Picture::of_map)
    }
}

fn regions_map(graph: &Graph, placement: &PCenter) -> Result<Map> {
    let PCenter { regions, radius, optimal, worst_served, .. } = placement;
    let proof = if *optimal { ", proven optimal" } else { "" };
    let title = format!("p = {}: radius {}{proof}", regions.len(), real(radius.to_f64()));
    let mut map = Map::new(graph, &title)?;
    let centers: Vec<u32> = regions.iter().map(|region| region.center).collect();
    draw_regions(&mut map, graph, &centers, |v| placement.assignment(v).map(|(region, _)| region));
    map.mark(*worst_served, Colour(0, 0, 0), "worst served");
    Ok(map)
}
