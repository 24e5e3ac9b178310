//! Snapping: puts points on a network.
//!
//! [`Snapper`] finds each point's nearest place through an R-tree of segments, and [`attach`] then
//! gives each point a vertex there. Only the largest strong component is indexed, so that no point
//! lands on an island or in a one-way dead end.

mod attach;

pub use attach::attach;

use std::str::FromStr;

use rayon::prelude::*;
use rstar::RTree;
use rstar::primitives::{GeomWithData, Line};
use serde::{Deserialize, Serialize};

use super::geometry::{Point, Surface, between, nearest_share, wrapped};
use super::{Components, Graph};
use crate::util::memory;
use crate::{Error, Result};

/// What a point snaps to.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Snap {
    /// The nearest place on a street, which is split there.
    #[default]
    Street,
    /// The nearest vertex.
    Vertex,
}

impl FromStr for Snap {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        match text {
            "street" => Ok(Self::Street),
            "vertex" => Ok(Self::Vertex),
            _ => Err(Error::Usage(format!("points cannot snap to {text:?}; use street or vertex"))),
        }
    }
}

/// A vertex, or a segment of a street's shape.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
enum Site {
    Vertex(u32),
    Segment { street: u32, segment: u32 },
}

/// Where a point meets the network.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Snapped {
    site: Site,
    /// How far along a segment, from 0 to 1.
    share: f64,
    place: Point,
    /// The straight way from the point to its place: in metres, if the coordinates are geographic.
    pub distance: f64,
}

/// A spatial index of a network.
pub struct Snapper<'a> {
    graph: &'a Graph,
    tree: RTree<GeomWithData<Line<Point>, Site>>,
    surface: Surface,
    /// A longitude of the network, if its coordinates are geographic.
    meridian: f64,
    /// What the points do snap to. A graph with no shapes, or no lengths to split, offers vertices.
    pub snap: Snap,
}

impl<'a> Snapper<'a> {
    /// Indexes `graph`, which needs coordinates.
    pub fn new(graph: &'a Graph, snap: Snap) -> Result<Self> {
        let unplaced = || {
            let cause = "points need a place for each vertex to snap to; add --coordinates FILE";
            Error::Usage(cause.into())
        };
        let coordinates = graph.coordinates().ok_or_else(unplaced)?;
        let mut main = Components::new(graph).largest();
        if main.len() == 1 {
            main = (0..graph.vertices() as u32).collect();
        }
        main.retain(|&v| coordinates.points[v as usize].iter().all(|value| value.abs() < FAR_OUT));
        let first = coordinates.points[*main.first().ok_or_else(unplaced)? as usize];
        let (surface, meridian) = (surface(graph), first[0]);
        let flat = move |point: Point| surface.flatten(point, meridian);

        let mut items = Vec::new();
        if let Some(streets) =
            graph.streets().filter(|_| snap == Snap::Street && graph.is_weighted())
        {
            memory::require(150 * streets.points.len() as u64, "the index of the streets")?;
            let is_main = |end: &u32| main.binary_search(end).is_ok();
            let eligible = (0..streets.all.len() as u32)
                .into_par_iter()
                .filter(|&street| streets.all[street as usize].ends.iter().all(is_main));
            items.par_extend(eligible.flat_map_iter(|street| {
                let mut shape = streets.shape(street as usize).iter().map(move |&it| flat(it));
                let mut last = shape.next().expect("a shape has two points");
                shape.zip(0..).map(move |(next, segment)| {
                    let line = Line::new(std::mem::replace(&mut last, next), next);
                    GeomWithData::new(line, Site::Segment { street, segment })
                })
            }));
        }
        let snap = if items.is_empty() { Snap::Vertex } else { Snap::Street };
        if snap == Snap::Vertex {
            items.extend(main.iter().map(|&v| {
                let place = flat(coordinates.points[v as usize]);
                GeomWithData::new(Line::new(place, place), Site::Vertex(v))
            }));
        }
        Ok(Self { graph, tree: RTree::bulk_load(items), surface, meridian, snap })
    }

    /// The nearest place to each of `points`, which are in the graph's coordinates.
    pub fn snap_all(&self, points: &[Point]) -> Vec<Snapped> {
        points.par_iter().with_min_len(256).map(|&point| self.nearest(point)).collect()
    }

    fn nearest(&self, point: Point) -> Snapped {
        let query = self.surface.flatten(point, self.meridian);
        let found = self.tree.nearest_neighbor(query).expect("the tree is not empty");
        let share = nearest_share(found.geom().from, found.geom().to, query);
        let place = match (found.data, self.graph.streets(), self.graph.coordinates()) {
            (Site::Segment { street, segment }, Some(streets), _) => {
                let shape = &streets.shape(street as usize)[segment as usize..];
                let (from, [x, y]) = (shape[0], shape[1]);
                let x = if self.surface == Surface::Plane { x } else { wrapped(x, from[0]) };
                between(from, [x, y], share)
            }
            (Site::Vertex(v), _, Some(coordinates)) => coordinates.points[v as usize],
            _ => unreachable!("only what the graph has is indexed"),
        };
        let distance = self.surface.distance(point, place);
        Snapped { site: found.data, share, place, distance }
    }
}

/// No coordinate of a street or a point may reach this, so that squared distances stay finite.
pub(crate) const FAR_OUT: f64 = 1e100;

/// The surface that the streets of `graph` were measured on: for OpenStreetMap, OSMnx's sphere.
fn surface(graph: &Graph) -> Surface {
    if graph.streets().is_some_and(|streets| streets.source.profile.is_some()) {
        return Surface::Sphere;
    }
    Surface::of(graph.coordinates().is_some_and(|coordinates| coordinates.geographic))
}
