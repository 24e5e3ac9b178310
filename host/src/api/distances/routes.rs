//! Routes as a map layer: the streets of a single route, or else a line for each pair.

use std::borrow::Cow;
use std::path::Path;

use farness_engine::analysis::distances::{Query, routes};
use farness_engine::graph::{self, Labels, StreetIndex};

use crate::output::streets::straight;
use crate::output::table::{Shapes, Table, Values};
use crate::output::writers::{Coverage, TableFile};
use crate::{Graph, Result, Route};

/// A layer of routes that is being written.
pub struct RouteFile<'a> {
    pub file: TableFile<'a>,
    layout: Layout<'a>,
    /// The graph that is searched, which for `incoming` routes has its arcs turned round.
    searched: Cow<'a, graph::Graph>,
    incoming: bool,
}

struct Layout<'a> {
    graph: &'a Graph,
    index: Option<StreetIndex>,
    is_one_pair: bool,
}

impl<'a> RouteFile<'a> {
    /// Starts the file. `header` has the columns of a table of distances.
    pub fn create(
        path: &Path,
        header: Table<'a>,
        query: &Query<'_>,
        incoming: bool,
    ) -> Result<Self> {
        let graph = header.graph;
        let is_one_pair = (query.sources().len(), query.targets().len()) == (1, 1);
        let layout =
            Layout { graph, index: graph.inner.streets().map(StreetIndex::new), is_one_pair };
        let file = TableFile::create_any(path, &layout.table(header, &[]), Coverage::Some)?;
        Ok(Self { file, layout, searched: graph.inner.reversed_if(incoming), incoming })
    }

    /// Adds the `pairs` of one `source`. Their routes take one more search, on the CPU.
    pub fn append(&mut self, source: u32, pairs: Table<'_>) -> Result<()> {
        let mut routes = routes(&self.searched, source, pairs.vertices(1));
        if self.incoming {
            routes.iter_mut().for_each(|route| route.vertices.reverse());
        }
        self.file.append(&self.layout.table(pairs, &routes))
    }
}

impl<'a> Layout<'a> {
    fn table<'t>(&self, pairs: Table<'t>, routes: &[Route]) -> Table<'t>
    where
        'a: 't,
    {
        let streets = self.graph.inner.streets().zip(self.index.as_ref());
        if self.is_one_pair {
            return Table::of_route(self.graph, routes.first()).on_map(false);
        }
        let street_of =
            |(u, v)| streets.and_then(|(streets, index)| Some((streets, index.get(u, v)?)));
        let line = |route: &Route| {
            let shape = |(u, v)| match street_of((u, v)) {
                Some((streets, street)) => streets.shape_from(street, u),
                None => straight(self.graph, u, v),
            };
            let mut points: Vec<_> = route.edges().flat_map(shape).collect();
            points.dedup();
            // A route that goes nowhere has no line.
            if points.len() < 2 { Vec::new() } else { points }
        };
        let along = |labels: &Labels| {
            let list = |route: &Route| {
                let features = route
                    .edges()
                    .filter_map(street_of)
                    .map(|(streets, it)| streets.all[it].feature);
                let mut texts: Vec<String> =
                    features.map(|feature| labels.get(feature).to_string()).collect();
                texts.retain(|text| !text.is_empty());
                texts.dedup();
                texts.join(";")
            };
            Values::Text(routes.iter().map(list).collect())
        };
        let mut table = match streets {
            Some((streets, _)) => pairs
                .with("street_id", along(&streets.source.ids))
                .with("name", along(&streets.source.names)),
            None => pairs,
        };
        table.shapes = Shapes::Lines(routes.iter().map(line).collect());
        table
    }
}
