//! The streets behind the edges of a map.
//!
//! The graph is simple, but a street network is not: it has loops, and parallel streets between
//! two junctions. So the streets are kept beside the graph, each with its shape and the feature of
//! the source that it is part of. An edge stands for the lightest street between its ends.

use bytemuck::{Pod, Zeroable};
use hashbrown::HashMap;
use serde::{Deserialize, Serialize};

use super::geometry::Point;
use super::labels::Labels;

/// A street between two vertices. A `.farness` file holds it as it lies in memory.
#[derive(Clone, Copy, Debug, PartialEq, Pod, Zeroable)]
#[repr(C)]
pub struct Street {
    /// Its first and last vertex, in the order of its shape.
    pub ends: [u32; 2],
    /// In units of the graph's scale.
    pub weight: i64,
    /// In metres; with no CRS, in the units of the coordinates.
    pub length: f64,
    /// The number of its feature in the source layer.
    pub feature: u32,
    /// 1 if it leads only from its first vertex to its last, else 0.
    pub one_way: u32,
}

impl Street {
    /// The edges that it gives a graph: one, or in a `directed` graph one for each open direction.
    pub fn arcs(&self, directed: bool) -> impl Iterator<Item = [u32; 2]> + use<> {
        let [u, v] = self.ends;
        let both = directed && self.one_way == 0 && u != v;
        [[u, v], [v, u]].into_iter().take(1 + usize::from(both))
    }
}

/// Where the streets came from.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Source {
    /// For each feature, its way id or its id in the layer.
    pub ids: Labels,
    /// For each feature, its name, which may be empty.
    pub names: Labels,
    /// The profile, if the source is OpenStreetMap.
    pub profile: Option<String>,
    /// The CRS that a layer was in, unless that was longitude and latitude.
    pub crs: Option<String>,
    /// What the weights count, unless they are an attribute's or in the units of the coordinates.
    pub unit: Option<Unit>,
}

/// What the weights of streets count.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Unit {
    /// They are lengths on the ground.
    Metres,
    /// They are times of travel.
    Seconds,
}

/// All streets of a graph.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Streets {
    /// The streets, in the order of the source.
    pub all: Vec<Street>,
    /// Their shapes, end to end, in the coordinates of the graph.
    pub points: Vec<Point>,
    /// Where each shape ends in `points`.
    pub shape_ends: Vec<usize>,
    /// Their ids and names.
    pub source: Source,
}

impl Streets {
    /// No streets yet.
    pub fn of(source: Source) -> Self {
        Self { source, ..Self::default() }
    }

    /// Adds a street, whose `shape` has two points or more.
    pub fn push(&mut self, street: Street, shape: &[Point]) {
        self.all.push(street);
        self.points.extend(shape);
        self.shape_ends.push(self.points.len());
    }

    /// The shape of street number `index`.
    pub fn shape(&self, index: usize) -> &[Point] {
        let start = index.checked_sub(1).map_or(0, |before| self.shape_ends[before]);
        &self.points[start..self.shape_ends[index]]
    }

    /// The shape of street number `index`, as one sees it who leaves the vertex `from`.
    pub fn shape_from(&self, index: usize, from: u32) -> Vec<Point> {
        let mut shape = self.shape(index).to_vec();
        if self.all[index].ends[0] != from {
            shape.reverse();
        }
        shape
    }

    /// The streets between the vertices `kept`, which ascend, under their new numbers.
    pub(super) fn induced(&self, kept: &[u32]) -> Self {
        let mut inside = Self::of(self.source.clone());
        for (index, street) in self.all.iter().enumerate() {
            if let [Ok(u), Ok(v)] = street.ends.map(|end| kept.binary_search(&end)) {
                inside.push(Street { ends: [u as u32, v as u32], ..*street }, self.shape(index));
            }
        }
        inside
    }
}

/// Finds the street that an edge stands for: the lightest, and of those the first.
#[derive(Clone, Debug)]
pub struct StreetIndex(HashMap<[u32; 2], u32>);

impl StreetIndex {
    /// Indexes `streets`, in linear time.
    pub fn new(streets: &Streets) -> Self {
        let mut lightest = HashMap::with_capacity(2 * streets.all.len());
        for (index, street) in (0..).zip(&streets.all) {
            for arc in street.arcs(true).filter(|[u, v]| u != v) {
                let best: &mut u32 = lightest.entry(arc).or_insert(index);
                if street.weight < streets.all[*best as usize].weight {
                    *best = index;
                }
            }
        }
        Self(lightest)
    }

    /// The number of the street from `u` to `v`, if there is one.
    pub fn get(&self, u: u32, v: u32) -> Option<usize> {
        self.0.get(&[u, v]).map(|&index| index as usize)
    }
}

/// Shares a whole weight among pieces in proportion to their lengths. The shares add up to the
/// weight exactly, so cutting a street changes no distance between its ends.
pub(crate) fn apportion(weight: i64, lengths: &[f64]) -> Vec<i64> {
    let (total, mut along, mut given) = (lengths.iter().sum::<f64>(), 0.0, 0);
    let share = |(piece, length): (usize, &f64)| {
        along += length;
        let due = if piece + 1 == lengths.len() {
            weight
        } else {
            ((weight as f64 * along / total).round() as i64).clamp(0.min(weight), 0.max(weight))
        };
        due - std::mem::replace(&mut given, due)
    };
    lengths.iter().enumerate().map(share).collect()
}
