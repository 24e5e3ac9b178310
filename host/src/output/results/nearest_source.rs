//! [`NearestSources`]: the sizes of the regions, each vertex's source, and a map.

use std::collections::BTreeMap;

use crate::output::json::{Json, object};
use crate::output::picture::Picture;
use crate::output::picture::map::{self, Map};
use crate::output::picture::regions::draw_regions;
use crate::output::report::Report;
use crate::output::result::{Describe, ReportOptions};
use crate::output::table::{NO_VERTEX, Table, Values};
use crate::output::writers::Coverage;
use crate::{Graph, NearestSources, Result};

/// The report lists this many regions.
const LISTED: usize = 40;

/// The vertices that one source is nearest to.
#[derive(Clone, Copy, Default)]
struct Extent {
    vertices: u64,
    /// The greatest distance, in the graph's units.
    radius: u64,
}

/// The region of each source that has one, in vertex order.
fn regions(found: &NearestSources) -> BTreeMap<u32, Extent> {
    let mut regions = BTreeMap::<u32, Extent>::new();
    for (&source, &units) in found.sources.iter().zip(&found.units) {
        if source != NO_VERTEX {
            let region = regions.entry(source).or_default();
            *region = Extent { vertices: region.vertices + 1, radius: region.radius.max(units) };
        }
    }
    regions
}

impl Describe for NearestSources {
    const COVERAGE: Coverage = Coverage::Some;

    fn fits(&self, graph: &Graph) -> bool {
        self.sources.len() == graph.vertex_count()
    }

    fn describe(&self, graph: &Graph, _: &ReportOptions) -> Report {
        let (regions, scale) = (regions(self), graph.inner.scale());
        let reached: u64 = regions.values().map(|region| region.vertices).sum();
        let mut report = Report::default();
        report.figure("reached", reached).figure("unreached", self.sources.len() as u64 - reached);
        let line = |(&source, Extent { vertices, radius }): (&u32, &Extent)| {
            format!("{}: {vertices} vertices, within {}", graph.name(source), scale.of(*radius))
        };
        report.lines("regions", regions.iter().take(LISTED).map(line));
        if regions.len() > LISTED {
            report
                .line("", format_args!("and {} more, which --json lists", regions.len() - LISTED));
        }
        let entry = |(&source, Extent { vertices, radius }): (&u32, &Extent)| {
            object! {"source": graph.name(source), "vertices": *vertices, "radius": scale.of(*radius)}
        };
        report.key("regions", Json::from_iter(regions.iter().map(entry)));
        report
    }

    fn tabulate<'a>(&'a self, graph: &'a Graph) -> Vec<Table<'a>> {
        let table = Table::of_vertices(graph, Vec::from_iter(0..graph.vertex_count() as u32))
            .with("source", Values::Vertices((&self.sources).into()))
            .with("distance", Values::Distances((&self.units).into()))
            .with("predecessor", Values::Vertices((&self.predecessors).into()));
        vec![table]
    }

    fn require_picture(graph: &Graph) -> Result<()> {
        map::coordinates(graph, "--plot").map(drop)
    }

    fn draw(&self, graph: &Graph) -> Result<Picture> {
        let centers: Vec<u32> = regions(self).into_keys().collect();
        let mut map = Map::new(graph, &format!("the nearest of {} sources", centers.len()))?;
        let region_of = |v: u32| centers.binary_search(&self.sources[v as usize]).ok();
        draw_regions(&mut map, graph, &centers, region_of);
        Ok(Picture::of_map(map))
    }
}
