//! A [`PCenter`]: its regions, each client's center, and a map of them.

use std::collections::BTreeSet;

use crate::output::json::{Json, object};
use crate::output::picture::Picture;
use crate::output::picture::map::{self, Colour, Map};
use crate::output::report::{Report, real};
use crate::output::result::{Describe, ReportOptions};
use crate::output::table::{Table, Values};
use crate::output::writers::Coverage;
use crate::{Graph, PCenter, Region, Result};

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

/// The map. A dense graph would be a blot, so it shows a spoke to each vertex in place of edges.
fn regions_map(graph: &Graph, placement: &PCenter) -> Result<Map> {
    let PCenter { regions, radius, optimal, worst_served, .. } = placement;
    let region_of = |v: u32| placement.assignment(v).map(|(region, _)| region);
    let (mut inside, mut between) = (vec![Vec::new(); regions.len()], Vec::new());
    let mut bordering = vec![BTreeSet::new(); regions.len()];
    if graph.edge_count() > 10 * graph.vertex_count() {
        for v in 0..graph.vertex_count() as u32 {
            region_of(v).inspect(|&region| inside[region].push((regions[region].center, v)));
        }
    } else {
        for (u, v, _) in graph.edges() {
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
    let width = (150.0 / (graph.vertex_count() as f64).sqrt()).clamp(0.6, 2.0);
    map.lines(between, Colour::ramp(0.0), width);
    inside.into_iter().zip(&hues).for_each(|(edges, &hue)| map.lines(edges, PALETTE[hue], width));
    let black = Colour(0, 0, 0);
    map.mark(*worst_served, black, "worst served");
    for (region, &hue) in regions.iter().zip(&hues) {
        let name = (regions.len() <= LISTED).then(|| graph.name(region.center));
        map.mark(region.center, PALETTE[hue], &name.unwrap_or_default());
    }
    Ok(map)
}
