//! A network drawn at its coordinates, as SVG. All edges of one colour make one path, so a city
//! takes a megabyte or two.

use std::fmt::Write;

use farness_engine::graph::Coordinates;
use farness_engine::io::escape;

use crate::{Error, Graph, Result};

/// The longer side of the drawing, in tenths of a pixel, which is the unit of all positions.
const SIDE: f64 = 12_000.0;
const MARGIN: f64 = 400.0;
const HEADER: f64 = 900.0;

/// Red, green and blue.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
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

/// A drawing in the making. What is added later lies on top; a vertex with no place is left out.
pub struct Map {
    places: Vec<Option<[i32; 2]>>,
    size: [f64; 2],
    body: String,
    /// Where the next entry of the legend starts.
    legend_end: f64,
}

impl Map {
    /// An empty map that has room for all vertices, north up.
    pub fn new(graph: &Graph, title: &str) -> Result<Self> {
        let Coordinates { points, geographic, .. } = coordinates(graph, "a map")?;
        let is_known = |point: &&[f64; 2]| point.iter().all(|value| value.is_finite());
        let bounds = |axis: usize| {
            let values = points.iter().filter(is_known).map(|point| point[axis]);
            values
                .fold([f64::MAX, f64::MIN], |[low, high], value| [low.min(value), high.max(value)])
        };
        let ([west, east], [south, north]) = (bounds(0), bounds(1));
        let squeeze = if *geographic { south.midpoint(north).to_radians().cos() } else { 1.0 };
        let extent = [(east - west) * squeeze, north - south];
        let scale = SIDE / extent[0].max(extent[1]).max(1e-300);
        let size = [
            (extent[0] * scale).max(SIDE * 0.6) + 2.0 * MARGIN,
            extent[1] * scale + 2.0 * MARGIN + HEADER,
        ];
        let left = (size[0] - extent[0] * scale) / 2.0;
        let place = |&[x, y]: &[f64; 2]| {
            [left + (x - west) * squeeze * scale, HEADER + MARGIN + (north - y) * scale]
                .map(|at| at.round() as i32)
        };
        let places = points.iter().map(|point| Some(point).filter(is_known).map(place)).collect();
        let body =
            format!("<text x='{MARGIN}' y='400' font-size='220'>{}</text>\n", escape::xml(title));
        Ok(Self { places, size, body, legend_end: MARGIN })
    }

    /// Draws `edges` as lines of `width` pixels. An edge from a vertex to itself is a dot.
    pub fn lines(
        &mut self,
        edges: impl IntoIterator<Item = (u32, u32)>,
        colour: Colour,
        width: f64,
    ) {
        let ends = |(u, v): (u32, u32)| Some((self.places[u as usize]?, self.places[v as usize]?));
        let segments: Vec<_> = edges.into_iter().filter_map(ends).collect();
        // XML readers refuse an attribute of many megabytes.
        for some in segments.chunks(20_000) {
            let (mut path, mut pen) = (String::new(), None);
            for &(from, to) in some {
                if pen.replace(to) != Some(from) {
                    let _ = write!(path, "M{} {}", from[0], from[1]);
                }
                let _ = write!(path, "l{} {}", to[0] - from[0], to[1] - from[1]);
            }
            let width = (10.0 * width).round();
            self.body += &format!(
                "<path fill='none' stroke='{colour}' stroke-width='{width}' d='{path}'/>\n"
            );
        }
    }

    /// Marks `v` with a ringed disc, and `text` beside it.
    pub fn mark(&mut self, v: u32, colour: Colour, text: &str) {
        let Some([x, y]) = self.places[v as usize] else { return };
        self.body += &format!(
            "<circle cx='{x}' cy='{y}' r='55' fill='{colour}' stroke='black' stroke-width='18'/>\n"
        );
        if !text.is_empty() {
            let (side, anchor) =
                if f64::from(x) > 0.8 * self.size[0] { (-90, "end") } else { (90, "start") };
            let at =
                format!("x='{}' y='{}' text-anchor='{anchor}' font-size='140'", x + side, y + 45);
            let halo = "stroke='white' stroke-width='40' stroke-linejoin='round'";
            self.body +=
                &format!("<text {at} {halo}>{0}</text><text {at}>{0}</text>\n", escape::xml(text));
        }
    }

    /// Adds an entry to the legend under the title.
    pub fn legend(&mut self, colour: Colour, text: &str) {
        let x = self.legend_end;
        self.body += &format!("<rect x='{x}' y='620' width='260' height='110' fill='{colour}'/>");
        self.body += &format!(
            "<text x='{}' y='730' font-size='150'>{}</text>\n",
            x + 320.0,
            escape::xml(text)
        );
        self.legend_end += 520.0 + 90.0 * text.chars().count() as f64;
    }

    /// The whole file.
    pub fn svg(&self) -> String {
        let [width, height] =
            [self.size[0].max(self.legend_end), self.size[1]].map(|side| (side / 10.0).ceil());
        format!(
            "<svg xmlns='http://www.w3.org/2000/svg' width='{width}' height='{height}' viewBox='0 0 {width}0 {height}0' \
             font-family='sans-serif' stroke-linecap='round' stroke-linejoin='round'>\n\
             <rect width='100%' height='100%' fill='white'/>\n{}</svg>\n",
            self.body
        )
    }
}
