//! A network drawn at its coordinates: what a result puts on it, before it is SVG or HTML.
//!
//! A result speaks only of edges and vertices. The map gives each edge its street's shape, and adds
//! the streets that no edge stands for, the points that were snapped, a scale and the credit.

use std::collections::{BTreeMap, HashMap};

use farness_engine::graph::geometry::{Point, Surface, bounds, wrapped};
use farness_engine::graph::{Coordinates, Street, StreetIndex, Streets, Unit};

use crate::output::report::real;
use crate::{Error, Graph, Result};

/// Red, green and blue.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Colour(pub u8, pub u8, pub u8);

impl Colour {
    /// From pale grey at 0, through blue and magenta, to red at 1.
    pub fn ramp(share: f64) -> Self {
        const STOPS: [[f64; 3]; 4] = [
            [200.0, 205.0, 212.0],
            [70.0, 130.0, 200.0],
            [130.0, 40.0, 150.0],
            [220.0, 30.0, 20.0],
        ];
        let place = share.clamp(0.0, 1.0) * 3.0;
        let below = (place as usize).min(2);
        let mix = |channel: usize| {
            let (from, to) = (STOPS[below][channel], STOPS[below + 1][channel]);
            (from + (to - from) * (place - below as f64)) as u8
        };
        Self(mix(0), mix(1), mix(2))
    }
}

impl std::fmt::Display for Colour {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "#{:02x}{:02x}{:02x}", self.0, self.1, self.2)
    }
}

/// The coordinates that `output` needs.
pub fn coordinates<'a>(graph: &'a Graph, output: &str) -> Result<&'a Coordinates> {
    let known =
        graph.coordinates().filter(|all| all.points.iter().any(|point| point[0].is_finite()));
    known.ok_or_else(|| {
        Error::Usage(format!("{output} needs a place for each vertex; add --coordinates FILE"))
    })
}

/// The line that the licence of a graph's data asks for, if any.
pub fn credit(graph: &Graph) -> Option<&'static str> {
    graph.inner.streets()?.source.profile.as_ref().map(|_| "© OpenStreetMap contributors")
}

/// What the distances in `graph` count, if it is a map that says so.
pub(super) fn unit(graph: &Graph) -> Option<Unit> {
    graph.inner.streets().filter(|_| graph.is_weighted())?.source.unit
}

/// A distance in `graph`, for a title or a legend: on a map rounded, and with its unit.
pub fn amount(graph: &Graph, distance: f64) -> String {
    let whole = distance.round();
    match unit(graph) {
        Some(Unit::Metres) if whole >= 1e4 => format!("{:.1} km", distance / 1000.0),
        Some(Unit::Metres) => format!("{whole} m"),
        Some(Unit::Seconds) if whole >= 120.0 => format!("{:.1} min", distance / 60.0),
        Some(Unit::Seconds) => format!("{whole} s"),
        None => real(distance),
    }
}

/// An edge as it is drawn.
#[derive(Clone, Copy, Debug)]
pub(super) struct Line {
    pub ends: [u32; 2],
    pub street: Option<usize>,
}

/// Lines of one colour and one width, in pixels.
#[derive(Clone, Debug)]
pub(super) struct Stroke {
    pub colour: Colour,
    pub width: f64,
    pub lines: Vec<Line>,
}

/// A disc at a vertex.
#[derive(Clone, Debug)]
pub(super) struct Mark {
    pub vertex: u32,
    pub colour: Colour,
    pub text: String,
}

/// A drawing in the making. What is added later lies on top; a vertex with no place is left out.
///
/// Places run east and south from the north-west corner, and the longer side is 1.
#[derive(Clone, Debug)]
pub struct Map {
    pub(super) title: String,
    pub(super) size: [f64; 2],
    /// What a length of 1 stands for.
    pub(super) ground: f64,
    pub(super) in_metres: bool,
    pub(super) credit: Option<&'static str>,
    /// Where each vertex lies on the network.
    pub(super) places: Vec<Option<Point>>,
    /// Where the last vertices, which were snapped to it, lie themselves.
    points: Vec<Point>,
    pub(super) streets: Streets,
    pub(super) index: StreetIndex,
    strokes: Vec<Stroke>,
    pub(super) marks: Vec<Mark>,
    pub(super) legend: Vec<(Colour, String)>,
}

impl Map {
    /// An empty map that has room for all vertices and streets, north up.
    pub fn new(graph: &Graph, title: &str) -> Result<Self> {
        let &Coordinates { points: ref vertices, geographic, .. } = coordinates(graph, "a map")?;
        let mut streets = graph.inner.streets().cloned().unwrap_or_default();
        let points = &graph.points.positions;

        // The equirectangular projection, true to scale along the middle latitude.
        let meridian = streets.points.first().filter(|_| geographic).map(|point| point[0]);
        let unbroken = |[x, y]: Point| [meridian.map_or(x, |meridian| wrapped(x, meridian)), y];
        let all = vertices.iter().chain(&streets.points).chain(points).copied().map(unbroken);
        let [[west, south], [east, north]] = bounds(all).unwrap_or_default();
        let middle = south.midpoint(north);
        let squeeze = if geographic { middle.to_radians().cos() } else { 1.0 };
        let extent = [(east - west) * squeeze, north - south];
        let side = extent[0].max(extent[1]).max(1e-300);
        let project = |point: &Point| {
            let [x, y] = unbroken(*point);
            [(x - west) * squeeze / side, (north - y) / side]
        };
        streets.points.iter_mut().for_each(|point| *point = project(point));
        let is_known = |place: &Point| place.iter().all(|value| value.is_finite());
        let unit = if geographic { Surface::Sphere.distance([0.0, 0.0], [0.0, 1.0]) } else { 1.0 };
        Ok(Self {
            title: title.into(),
            size: extent.map(|length| length / side),
            ground: side * unit,
            in_metres: geographic,
            credit: credit(graph),
            places: vertices.iter().map(|point| Some(project(point)).filter(is_known)).collect(),
            points: points.iter().map(project).collect(),
            index: StreetIndex::new(&streets),
            streets,
            strokes: Vec::new(),
            marks: Vec::new(),
            legend: Vec::new(),
        })
    }

    /// Draws `edges` as lines of `width` pixels. An edge from a vertex to itself is a dot.
    pub fn lines(
        &mut self,
        edges: impl IntoIterator<Item = (u32, u32)>,
        colour: Colour,
        width: f64,
    ) {
        let line = |(u, v): (u32, u32)| {
            self.places[u as usize].and(self.places[v as usize])?;
            Some(Line { ends: [u, v], street: self.index.get(u, v) })
        };
        let lines = edges.into_iter().filter_map(line).collect();
        self.strokes.push(Stroke { colour, width, lines });
    }

    /// Draws the loops and the longer of parallel streets, which no edge stands for, in the colour
    /// that `colour_of` gives their ends. The others stay pale.
    pub fn spare_streets(&mut self, colour_of: impl Fn([u32; 2]) -> Option<Colour>, width: f64) {
        let mut strokes = BTreeMap::<Colour, Vec<Line>>::new();
        for (number, &Street { ends, .. }) in self.streets.all.iter().enumerate() {
            if self.index.get(ends[0], ends[1]) != Some(number)
                && let Some(colour) = colour_of(ends)
            {
                strokes.entry(colour).or_default().push(Line { ends, street: Some(number) });
            }
        }
        self.strokes.extend(strokes.into_iter().map(|(colour, lines)| Stroke {
            colour,
            width,
            lines,
        }));
    }

    /// The name of a street that has all these `vertices` among its ends, if one has a name.
    pub fn street_name(&self, vertices: &[u32]) -> Option<String> {
        let Streets { all, source, .. } = &self.streets;
        let there = all.iter().filter(|street| vertices.iter().all(|v| street.ends.contains(v)));
        there.map(|street| source.names.get(street.feature).to_string()).find(|it| !it.is_empty())
    }

    /// Marks `v` with a ringed disc, and `text` beside it.
    pub fn mark(&mut self, v: u32, colour: Colour, text: &str) {
        if self.places[v as usize].is_some() {
            self.marks.push(Mark { vertex: v, colour, text: text.into() });
        }
    }

    /// Adds an entry to the legend.
    pub fn legend(&mut self, colour: Colour, text: &str) {
        self.legend.push((colour, text.into()));
    }

    /// The strokes from the bottom up, with each street once: in the last stroke that drew it, or
    /// else in a pale one beneath them all.
    pub(super) fn strokes(&self) -> Vec<Stroke> {
        let (mut strokes, mut is_drawn) =
            (self.strokes.clone(), vec![false; self.streets.all.len()]);
        for stroke in strokes.iter_mut().rev() {
            stroke.lines.retain(|line| {
                line.street.is_none_or(|it| !std::mem::replace(&mut is_drawn[it], true))
            });
        }
        let undrawn = self.streets.all.iter().enumerate().filter(|(street, _)| !is_drawn[*street]);
        let lines = undrawn
            .map(|(number, street)| Line { ends: street.ends, street: Some(number) })
            .collect();
        let width = strokes.iter().map(|stroke| stroke.width).fold(1.0, f64::min);
        strokes.insert(0, Stroke { colour: Colour::ramp(0.0), width, lines });
        strokes.retain(|stroke| !stroke.lines.is_empty());
        strokes
    }

    /// The points of `line`, on a grid that has so many `steps` along the longer side.
    pub(super) fn shape(&self, line: Line, steps: f64) -> Vec<[i32; 2]> {
        let ends = line.ends.map(|end| self.places[end as usize].unwrap_or_default());
        let points = line.street.map_or(&ends[..], |street| self.streets.shape(street));
        let mut shape: Vec<_> = points.iter().map(|&point| on_grid(point, steps)).collect();
        shape.dedup();
        shape.resize(shape.len().max(2), shape[0]);
        shape
    }

    /// The first vertex that is a snapped point.
    pub(super) fn first_point(&self) -> u32 {
        (self.places.len() - self.points.len()) as u32
    }

    /// Where `v` is shown: a snapped point where it lies itself.
    pub(super) fn position(&self, v: u32) -> Point {
        match v.checked_sub(self.first_point()) {
            Some(point) => self.points[point as usize],
            None => self.foot(v),
        }
    }

    /// Where `v` meets the network.
    pub(super) fn foot(&self, v: u32) -> Point {
        self.places[v as usize].unwrap_or_default()
    }

    /// Each snapped point, in the colour of the topmost line at it.
    pub(super) fn dots(&self) -> Vec<(u32, Colour)> {
        let mut colours = HashMap::new();
        for stroke in &self.strokes {
            let ends = stroke.lines.iter().flat_map(|line| line.ends);
            colours.extend(ends.filter(|&v| v >= self.first_point()).map(|v| (v, stroke.colour)));
        }
        let colour = |v| colours.get(&v).copied().unwrap_or(Colour::ramp(0.0));
        (self.first_point()..self.places.len() as u32).map(|v| (v, colour(v))).collect()
    }

    /// The radius of a mark in pixels, which is less where there are many.
    pub(super) fn mark_radius(&self) -> f64 {
        (70.0 / (self.marks.len() as f64).sqrt()).clamp(0.6, 6.0)
    }

    /// The radius of a dot in pixels, which is less where there are many.
    pub(super) fn dot_radius(&self) -> f64 {
        (120.0 / (self.points.len() as f64).sqrt()).clamp(0.6, 3.0)
    }
}

/// The nearest point of a grid that has so many `steps` along the longer side of a map.
pub(super) fn on_grid(place: Point, steps: f64) -> [i32; 2] {
    place.map(|at| (at * steps).round() as i32)
}
