//! [`Access`]: its means, a row per origin, and a map of the service areas.

use super::radii;
use crate::output::picture::Picture;
use crate::output::picture::map::{self, Colour, Map};
use crate::output::picture::regions::draw_regions;
use crate::output::report::Report;
use crate::output::result::{Describe, ReportOptions};
use crate::output::table::{NO_VERTEX, Table, Values};
use crate::output::writers::Coverage;
use crate::{Access, Decay, Graph, Result};

/// A map of bands marks its destinations if there are at most this many. More would hide it.
const MARKED: usize = 200;

/// What follows the name of each radius's total.
fn suffixes(found: &Access) -> impl Iterator<Item = String> {
    found.radii.iter().map(|&radius| radii::suffix(Some(radius), found.radii.len() > 1))
}

impl Describe for Access {
    const COVERAGE: Coverage = Coverage::Some;

    fn fits(&self, graph: &Graph) -> bool {
        self.service_areas.sources.len() == graph.vertex_count()
    }

    fn describe(&self, _: &Graph, _: &ReportOptions) -> Report {
        let mut report = Report::default();
        report
            .figure("origins", self.origins.len())
            .figure("destinations", self.destinations.len());
        let unreached = self.nearest.iter().filter(|&&nearest| nearest == NO_VERTEX).count();
        if unreached > 0 {
            let consequence = "and are left out of the mean distance";
            report
                .line("unreached", format_args!("{unreached} reach no destination, {consequence}"));
        }
        report.key("unreached", unreached).estimate("mean_distance", self.mean_distance());
        if !self.radii.is_empty() {
            let decay = match self.decay {
                Decay::None => String::new(),
                decay => format!(", with {decay} decay"),
            };
            report.line("within", radii::listed(&self.radii) + &decay);
            report.key("radii", self.radii.clone()).key("decay", self.decay.to_string());
        }
        for (suffix, mean) in suffixes(self).zip(self.mean_totals()) {
            report.estimate(&format!("mean_total{suffix}"), mean);
        }
        report
    }

    fn tabulate<'a>(&'a self, graph: &'a Graph) -> Vec<Table<'a>> {
        let mut table = Table::of_vertices(graph, &self.origins)
            .with("nearest", Values::Vertices((&self.nearest).into()))
            .with("distance", Values::Distances((&self.units).into()));
        for (suffix, totals) in suffixes(self).zip(&self.totals) {
            table = table.with(format!("total{suffix}"), Values::Reals(totals.into()));
        }
        vec![table]
    }

    fn require_picture(graph: &Graph) -> Result<()> {
        map::coordinates(graph, "--plot").map(drop)
    }

    /// The area that each destination is nearest to, as far as the radius. Several radii give a band
    /// each instead.
    fn draw(&self, graph: &Graph) -> Result<Picture> {
        let mut radii = self.radii.clone();
        radii.sort_by(f64::total_cmp);
        let within = match radii.is_empty() {
            true => String::new(),
            false => {
                let amounts = radii.iter().map(|&radius| map::amount(graph, radius));
                format!(", within {}", amounts.collect::<Vec<_>>().join(", "))
            }
        };
        let mut map = Map::new(graph, &format!("service areas{within}"))?;
        let limits = radii.iter().map(|&radius| graph.inner.scale().radius(radius));
        let (limits, areas) = (limits.collect::<Result<Vec<_>>>()?, &self.service_areas);
        let band = |v: u32| limits.partition_point(|&limit| limit < areas.units[v as usize]);
        if radii.len() > 1 {
            draw_bands(&mut map, graph, &radii, band);
            for &destination in
                self.destinations.iter().filter(|_| self.destinations.len() <= MARKED)
            {
                map.mark(destination, Colour(255, 220, 0), "");
            }
        } else {
            let mut centers = self.destinations.clone();
            centers.sort_unstable();
            let region_of = |v: u32| match band(v) {
                0 => centers.binary_search(&areas.sources[v as usize]).ok(),
                _ => None,
            };
            draw_regions(&mut map, graph, &centers, region_of);
        }
        Ok(Picture::of_map(map))
    }
}

/// Colours each edge by the first of the ascending `radii` that has both its ends. `band` gives that
/// index for a vertex.
fn draw_bands(map: &mut Map, graph: &Graph, radii: &[f64], band: impl Fn(u32) -> usize) {
    let mut bands = vec![Vec::new(); radii.len() + 1];
    graph.edges().for_each(|(u, v, _)| bands[band(u).max(band(v))].push((u, v)));
    let colour = |band: usize| Colour::ramp(1.0 - band as f64 / radii.len() as f64);
    let width = (150.0 / (graph.vertex_count() as f64).sqrt()).clamp(0.6, 2.0);
    for (band, edges) in bands.into_iter().enumerate().rev() {
        map.lines(edges, colour(band), width);
    }
    for (band, radius) in radii.iter().enumerate() {
        map.legend(colour(band), &format!("a destination within {}", map::amount(graph, *radius)));
    }
    map.legend(colour(radii.len()), "farther");
}
