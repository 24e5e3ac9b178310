//! From ways to streets, and from streets to a graph. OpenStreetMap and line layers both end here.
//!
//! A *way* is a line through numbered nodes. A node becomes a vertex where a way ends or where ways
//! share it, and a *street* is the stretch of a way between two vertices.

use std::ops::Range;

use rayon::prelude::*;

use super::decimal::Number;
use super::limits::{check_room, push, reserve};
use super::options::ReadOptions;
use super::report::ReadReport;
use crate::graph::geometry::{Point, Surface, bounds};
use crate::graph::streets::{Source, Unit, apportion};
use crate::graph::{Coordinates, EdgeList, Graph, Labels, Scale, Street, Streets};
use crate::util::text::counted;
use crate::{Error, Result};

/// Lengths and times have this many decimals. That keeps a route of ten metres right to a
/// millionth, and one across a city within 32 bits.
const DECIMALS: i32 = 5;

/// The directions in which a way is open.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Travel {
    Both,
    Forward,
    Backward,
}

/// What it costs to travel along a feature.
#[derive(Clone, Copy, Debug)]
pub(super) enum Cost {
    /// Its length.
    Length,
    /// The seconds that it takes at so many km/h.
    Speed(f64),
    /// So much for the whole feature, shared among its streets by length.
    Total(f64),
}

/// A line through nodes.
pub(super) struct Way {
    /// Where its nodes lie in [`Ways::nodes`].
    pub nodes: Range<usize>,
    /// The number of its feature. The ways of one feature follow each other.
    pub feature: u32,
    pub travel: Travel,
}

/// A map before it is cut into streets.
pub(super) struct Ways {
    pub ways: Vec<Way>,
    /// The nodes of all ways, end to end.
    pub nodes: Vec<u32>,
    /// For each node; NaN for one that the file lacks.
    pub places: Vec<Point>,
    /// For each node, if the file has ids for them. Otherwise vertices count from 0.
    pub node_ids: Option<Vec<i64>>,
    /// For each feature.
    pub costs: Vec<Cost>,
    pub source: Source,
    pub surface: Surface,
    /// Whether the map has directions.
    pub directed: bool,
}

impl Ways {
    /// The graph, with its streets.
    pub fn build(mut self, options: &ReadOptions, reading: &mut ReadReport) -> Result<Graph> {
        if self.places.len().max(self.nodes.len()) >= u32::MAX as usize {
            return Err(Error::Input("it has 2^32 points or more; cut out a smaller area".into()));
        }
        let extent = bounds(self.places.iter().copied());
        if let Some(bbox) = options.bbox {
            let outside = self.places.iter_mut().filter(|place| !bbox.contains(**place));
            outside.for_each(|place| *place = [f64::NAN; 2]);
        }
        self.drop_missing_nodes()?;
        if self.ways.is_empty() {
            return Err(Error::Input(match extent {
                Some([[west, south], [east, north]]) if options.bbox.is_some() => format!(
                    "no street lies in the box; the streets span {west:.4},{south:.4},{east:.4},\
                     {north:.4}, so give --bbox a part of that, as WEST,SOUTH,EAST,NORTH"
                ),
                _ => "none of its lines joins two known places; export it with all nodes".into(),
            }));
        }
        self.source.unit = match self.costs[self.ways[0].feature as usize] {
            Cost::Length if self.surface != Surface::Plane => Some(Unit::Metres),
            Cost::Speed(_) => Some(Unit::Seconds),
            _ => None,
        };
        let vertex_nodes = self.vertex_nodes()?;
        let mut streets = self.cut(&vertex_nodes)?;
        let scale = self.weigh(&mut streets, reading)?;
        if !options.allow_negative && streets.all.iter().any(|street| street.weight < 0) {
            let cause = "it has negative weights, and weights are lengths; correct them";
            return Err(Error::Input(cause.into()));
        }

        let directed = reading.settle_direction(Some(self.directed), options);
        let arcs = streets.all.iter().flat_map(|it| it.arcs(directed).map(|arc| (arc, it.weight)));
        let (ends, weights) = arcs.unzip();
        let labels = match &self.node_ids {
            Some(ids) => {
                Labels::Integers(vertex_nodes.iter().map(|&it| ids[it as usize]).collect())
            }
            None => Labels::counting(0, vertex_nodes.len()),
        };
        let weights = Some(weights);
        let list = EdgeList { labels, ends, weights, scale, directed, ..EdgeList::default() };
        let (mut graph, dropped) = list.build()?;
        reading.dropped = dropped;
        let places = vertex_nodes.iter().map(|&node| self.places[node as usize]).collect();
        graph.set_coordinates(Coordinates::new(places, self.surface != Surface::Plane));
        graph.set_streets(streets);
        Ok(graph)
    }

    /// Leaves the runs of two or more known nodes. A gap is never bridged.
    fn drop_missing_nodes(&mut self) -> Result<()> {
        let (mut ways, mut nodes) = (Vec::new(), Vec::new());
        reserve(&mut nodes, self.nodes.len())?;
        for way in &self.ways {
            let is_missing = |&node: &u32| self.places[node as usize][0].is_nan();
            for run in self.nodes[way.nodes.clone()].split(is_missing) {
                let start = nodes.len();
                nodes.extend(run.chunk_by(|a, b| a == b).map(|repeats| repeats[0]));
                if nodes.len() - start < 2 {
                    nodes.truncate(start);
                    continue;
                }
                if way.travel == Travel::Backward {
                    nodes[start..].reverse();
                }
                push(&mut ways, Way { nodes: start..nodes.len(), ..*way })?;
            }
        }
        (self.ways, self.nodes) = (ways, nodes);
        Ok(())
    }

    /// The nodes that become vertices, ascending.
    fn vertex_nodes(&self) -> Result<Vec<u32>> {
        check_room(5 * self.places.len())?;
        let mut visits = vec![0u8; self.places.len()];
        let ends = self.ways.iter().flat_map(|way| [way.nodes.start, way.nodes.end - 1]);
        for &node in self.nodes.iter().chain(ends.map(|end| &self.nodes[end])) {
            visits[node as usize] = visits[node as usize].saturating_add(1);
        }
        Ok((0..).zip(visits).filter(|&(_, visits)| visits > 1).map(|(node, _)| node).collect())
    }

    /// Cuts the ways at their vertices, and measures the streets.
    fn cut(&mut self, vertex_nodes: &[u32]) -> Result<Streets> {
        check_room(4 * self.places.len() + 72 * self.nodes.len())?;
        let mut vertex_of = vec![u32::MAX; self.places.len()];
        (0..).zip(vertex_nodes).for_each(|(v, &node)| vertex_of[node as usize] = v);
        let (mut streets, mut shape) = (Streets::of(std::mem::take(&mut self.source)), Vec::new());
        for way in &self.ways {
            let (feature, one_way) = (way.feature, u32::from(way.travel != Travel::Both));
            let mut from = None;
            for &node in &self.nodes[way.nodes.clone()] {
                let (v, place) = (vertex_of[node as usize], self.places[node as usize]);
                shape.push(place);
                if v != u32::MAX {
                    if let Some(u) = from.replace(v) {
                        let street =
                            Street { ends: [u, v], weight: 0, length: 0.0, feature, one_way };
                        streets.push(street, &shape);
                    }
                    shape.drain(..shape.len() - 1);
                }
            }
            shape.clear();
        }
        let measure = |index| self.surface.length(streets.shape(index));
        let lengths: Vec<f64> = (0..streets.all.len()).into_par_iter().map(measure).collect();
        streets.all.iter_mut().zip(lengths).for_each(|(street, length)| street.length = length);
        Ok(streets)
    }

    /// Gives each street its weight, in units of the scale that it returns.
    fn weigh(&self, streets: &mut Streets, reading: &mut ReadReport) -> Result<Scale> {
        let own_cost = |street: &Street| match self.costs[street.feature as usize] {
            Cost::Length => street.length,
            Cost::Speed(kmh) => street.length * 3.6 / kmh,
            Cost::Total(total) => total,
        };
        // An attribute keeps its decimals, as far as an `f64` and the longest path allow.
        let given = self.costs.iter().filter_map(|cost| match cost {
            Cost::Total(total) => Number::of_float(*total).map(|it| -i32::from(it.exponent)),
            _ => None,
        });
        let wanted = given.max();
        let costs = || streets.all.iter().map(|street| own_cost(street).abs());
        let (most, sum) = (costs().fold(0.0, f64::max), costs().sum::<f64>());
        if sum >= 1e300 {
            return Err(Error::Input("its weights add up to 1e300 or more; correct them".into()));
        }
        let room = (15.0 - most.log10()).min(18.0 - sum.log10()).floor().min(300.0) as i32;
        let decimals = wanted.unwrap_or(0).max(DECIMALS).min(room);
        if wanted.is_some_and(|wanted| wanted > decimals) {
            let places = counted(decimals.max(0) as usize, "decimal");
            reading.notes.push(format!("the weights were rounded to {places}"));
        }

        let units = |cost: f64| (cost * 10f64.powi(decimals)).round() as i64;
        for feature in streets.all.chunk_by_mut(|a, b| a.feature == b.feature) {
            if let Cost::Total(total) = self.costs[feature[0].feature as usize] {
                let lengths: Vec<f64> = feature.iter().map(|street| street.length).collect();
                let shares = apportion(units(total), &lengths);
                feature.iter_mut().zip(shares).for_each(|(street, share)| street.weight = share);
            } else {
                feature.iter_mut().for_each(|street| street.weight = units(own_cost(street)));
            }
        }
        Ok(Scale { decimals })
    }
}
