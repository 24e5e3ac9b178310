//! TSPLIB, as the complete graph with the distances that its specification defines (Reinelt,
//! "TSPLIB 95"): listed in an `EDGE_WEIGHT_SECTION`, or computed from coordinates.
//!
//! Only `EUC_2D` is not rounded to whole numbers as for tours: the p-center literature uses those
//! distances as they are.

use std::ops::Range;

use super::declared::{Declared, Node};
use super::numbered::expected;
use crate::graph::Labels;
use crate::io::assemble::{Direction, Edges, ParsedGraph};
use crate::io::decimal::Number;
use crate::io::input::{Line, Text};
use crate::io::limits::{check_count, check_promise, push};
use crate::io::{ReadOptions, ReadReport};
use crate::util::memory;
use crate::util::text::quoted;
use crate::{Error, Result};

type Point = [f64; 3];

/// An `EDGE_WEIGHT_TYPE`, without its number of dimensions.
#[derive(Clone, Copy, PartialEq)]
enum Metric {
    Explicit,
    Unrounded,
    Euclidean,
    Ceiling,
    Manhattan,
    Maximum,
    Geographical,
    PseudoEuclidean,
}

/// An `EDGE_WEIGHT_FORMAT`: the columns that a row of an n × n matrix lists.
type RowSpan = fn(row: u64, n: u64) -> Range<u64>;

#[derive(Default)]
struct Problem {
    dimension: Option<u64>,
    metric: Option<Metric>,
    is_3d: bool,
    is_asymmetric: bool,
    /// How the matrix is listed, and whether in full.
    layout: Option<(RowSpan, bool)>,
    /// The name of the current section, in capitals.
    section: String,
    nodes: Declared,
    points: Vec<Point>,
    /// The entries off the diagonal so far, and the position of the next in its row.
    edges: Edges,
    row: u64,
    offset: u64,
    entries: usize,
}

pub(super) fn parse(
    text: &mut Text<'_>,
    options: &ReadOptions,
    reading: &mut ReadReport,
) -> Result<ParsedGraph> {
    let mut problem = Problem::default();
    while let Some(line) = text.next_line()? {
        let line = Line { text: line.text.trim(), ..line };
        if line.text.eq_ignore_ascii_case("EOF") {
            break;
        } else if line.text.starts_with(char::is_alphabetic) {
            problem.keyword(line, options)?;
        } else if !line.text.is_empty() {
            problem.data(line, options)?;
        }
    }
    let (Some(n), Some(metric)) = (problem.dimension, problem.metric) else {
        return Err(Error::Input(
            "TSPLIB needs a DIMENSION and an EDGE_WEIGHT_TYPE; add them, or use --format".into(),
        ));
    };
    check_promise(n, 0)?;
    if metric == Metric::Explicit {
        problem.listed(n, reading)
    } else {
        problem.computed(n, metric, options, reading)
    }
}

impl Problem {
    fn keyword(&mut self, line: Line<'_>, options: &ReadOptions) -> Result<()> {
        let (key, rest) = line.text.split_once([':', ' ', '\t']).unwrap_or((line.text, ""));
        let rest = rest.trim_start_matches([':', ' ', '\t']);
        let value = rest.to_ascii_uppercase();
        let unknown = |what: &str| {
            line.error(format!(
                "the {what} {} cannot be read; write the distances as a matrix",
                quoted(rest)
            ))
        };
        self.section = key.to_ascii_uppercase();
        match &*self.section {
            "TYPE" if matches!(&*value, "HCP" | "TOUR") => {
                return Err(
                    line.error(format!("a {value} file holds no distances; choose a TSP file"))
                );
            }
            "TYPE" => self.is_asymmetric = value.starts_with("ATSP"),
            "EDGE_DATA_SECTION" => {
                let cause =
                    "only complete graphs are read from TSPLIB, and this one lists its edges";
                return Err(line.error(format!("{cause}; write them as an edge list")));
            }
            "DIMENSION" => self.dimension = value.parse().ok(),
            "EDGE_WEIGHT_TYPE" => {
                self.metric = Some(Metric::named(&value).ok_or_else(|| unknown("type"))?);
                self.is_3d = value.ends_with("3D");
            }
            "EDGE_WEIGHT_FORMAT" if value != "FUNCTION" => {
                let span = row_span(&value).ok_or_else(|| unknown("format"))?;
                self.layout = Some((span, value == "FULL_MATRIX"));
            }
            "EDGE_WEIGHT_SECTION" => self.data(Line { text: rest, ..line }, options)?,
            _ => {}
        }
        Ok(())
    }

    fn data(&mut self, line: Line<'_>, options: &ReadOptions) -> Result<()> {
        let mut words = line.text.split_ascii_whitespace();
        let is_explicit = self.metric == Some(Metric::Explicit);
        match &*self.section {
            "EDGE_WEIGHT_SECTION" => words.try_for_each(|word| self.entry(word, line, options)),
            "DISPLAY_DATA_SECTION"
                if !is_explicit || self.nodes.has(words.clone().next().unwrap_or_default()) =>
            {
                Ok(())
            }
            "NODE_COORD_SECTION" | "DISPLAY_DATA_SECTION" => {
                let mut node = Node::new(words.next().unwrap_or_default(), line.number);
                let mut point = [0.0; 3];
                for (axis, name) in
                    ["x", "y", "z"].into_iter().enumerate().take(2 + usize::from(self.is_3d))
                {
                    let (word, shape) = (
                        words.next().unwrap_or_default(),
                        if self.is_3d { "ID X Y Z" } else { "ID X Y" },
                    );
                    let value = word.parse().ok().filter(|x: &f64| x.is_finite());
                    point[axis] =
                        value.ok_or_else(|| line.error(expected(shape, "TSPLIB", line.text)))?;
                    node.set(name, word);
                }
                self.nodes.node(node)?;
                push(&mut self.points, point)
            }
            _ => Ok(()),
        }
    }

    /// Takes the next value of the matrix. A zero is a distance like any other.
    fn entry(&mut self, word: &str, line: Line<'_>, options: &ReadOptions) -> Result<()> {
        let (Some(n), Some((span, _))) = (self.dimension, self.layout) else {
            return Err(line.error(
                "the distances need a DIMENSION and an EDGE_WEIGHT_FORMAT above them; add them",
            ));
        };
        if self.entries == 0 {
            check_complete(n)?;
        }
        self.entries += 1;
        while self.row < n && span(self.row, n).start + self.offset >= span(self.row, n).end {
            (self.row, self.offset) = (self.row + 1, 0);
        }
        if self.row >= n {
            return Ok(());
        }
        let ends = [self.row, span(self.row, n).start + self.offset].map(|v| v as u32);
        self.offset += 1;
        if ends[0] == ends[1] {
            return Ok(());
        }
        self.edges.push(ends, options.length(word).map_err(|cause| line.error(cause))?)
    }

    fn listed(mut self, n: u64, reading: &mut ReadReport) -> Result<ParsedGraph> {
        let Some((span, is_full)) = self.layout else {
            return Err(Error::Input(
                "EXPLICIT distances need an EDGE_WEIGHT_FORMAT; add it".into(),
            ));
        };
        check_complete(n)?;
        check_count(
            (0..n).map(|row| span(row, n)).map(|it| it.end - it.start).sum(),
            self.entries,
            "distances",
        )?;
        let directed = is_full && (self.is_asymmetric || !self.is_symmetric(n));
        if is_full && !directed {
            self.edges.keep_upper_triangle();
        }
        let direction = if directed { Direction::Said { directed } } else { Direction::Symmetric };
        let mut parsed = ParsedGraph::new(Labels::counting(1, n as usize), self.edges, direction);
        if self.points.len() as u64 == n {
            parsed.coordinates = self.nodes.finish(false, reading)?.coordinates;
        }
        reading.weight = Some("the listed distances".into());
        Ok(parsed)
    }

    /// Whether a full matrix, listed without its diagonal, equals its transpose.
    fn is_symmetric(&self, n: u64) -> bool {
        let weight =
            |u: u64, v: u64| self.edges.weights.get((u * (n - 1) + v - u64::from(v > u)) as usize);
        (0..n).all(|u| (0..u).all(|v| weight(u, v) == weight(v, u)))
    }

    fn computed(
        self,
        n: u64,
        metric: Metric,
        options: &ReadOptions,
        reading: &mut ReadReport,
    ) -> Result<ParsedGraph> {
        let mut parsed = self.nodes.finish(false, reading)?;
        check_count(n, parsed.labels.len(), "points")?;
        check_complete(n)?;
        let finest = finest_decimals(&self.points)?;
        let decimals = if metric == Metric::Unrounded { finest } else { finest.min(0) };
        let unit = 10f64.powi(decimals.into());
        for (u, p) in (0..).zip(&self.points) {
            for (v, q) in (u + 1..).zip(&self.points[u as usize + 1..]) {
                let units = (metric.distance(p, q) * unit).round();
                let length = Number { mantissa: units as i64, exponent: -decimals, rounded: false };
                parsed.edges.push([u, v], (!options.unweighted).then_some(length))?;
            }
        }
        reading.weight = Some(if metric == Metric::Unrounded {
            format!("Euclidean distances, to multiples of 1e{}", -decimals)
        } else {
            "the distances that TSPLIB defines, in whole numbers".into()
        });
        if let (Metric::Geographical, Some(coordinates)) = (metric, &mut parsed.coordinates) {
            coordinates
                .points
                .iter_mut()
                .for_each(|point| *point = [degrees(point[1]), degrees(point[0])]);
            coordinates.geographic =
                coordinates.points.iter().all(|[x, y]| x.abs() <= 180.0 && y.abs() <= 90.0);
        }
        Ok(ParsedGraph { direction: Direction::Symmetric, ..parsed })
    }
}

impl Metric {
    fn named(name: &str) -> Option<Self> {
        Some(match name {
            "EXPLICIT" => Self::Explicit,
            "EUC_2D" => Self::Unrounded,
            "EUC_3D" => Self::Euclidean,
            "CEIL_2D" => Self::Ceiling,
            "MAN_2D" | "MAN_3D" => Self::Manhattan,
            "MAX_2D" | "MAX_3D" => Self::Maximum,
            "GEO" => Self::Geographical,
            "ATT" => Self::PseudoEuclidean,
            _ => return None,
        })
    }

    #[inline]
    fn distance(self, p: &Point, q: &Point) -> f64 {
        let [x, y, z] = [0, 1, 2].map(|axis| (p[axis] - q[axis]).abs());
        let square = x * x + y * y + z * z;
        match self {
            Self::Unrounded | Self::Explicit => square.sqrt(),
            Self::Euclidean => square.sqrt().round(),
            Self::Ceiling => square.sqrt().ceil(),
            Self::Manhattan => (x + y + z).round(),
            Self::Maximum => x.max(y).max(z).round(),
            Self::PseudoEuclidean => (square / 10.0).sqrt().ceil(),
            Self::Geographical => kilometres(p, q),
        }
    }
}

/// The distance on TSPLIB's globe, with its radius and its value of π. x is the latitude.
#[expect(clippy::approx_constant)]
fn kilometres(p: &Point, q: &Point) -> f64 {
    let [p, q] = [p, q].map(|point| [0, 1].map(|axis| 3.141592 * degrees(point[axis]) / 180.0));
    let (q1, q2, q3) = ((p[1] - q[1]).cos(), (p[0] - q[0]).cos(), (p[0] + q[0]).cos());
    let cosine = 0.5 * ((1.0 + q1) * q2 - (1.0 - q1) * q3);
    (6378.388 * cosine.clamp(-1.0, 1.0).acos() + 1.0).trunc()
}

/// An angle that is written as `DDD.MM`, in degrees and minutes.
fn degrees(angle: f64) -> f64 {
    angle.trunc() + 5.0 * angle.fract() / 3.0
}

/// A triangle by columns is the other triangle by rows, as the matrix is symmetric.
fn row_span(format: &str) -> Option<RowSpan> {
    Some(match format {
        "FULL_MATRIX" => |_, n| 0..n,
        "UPPER_ROW" | "LOWER_COL" => |row, n| row + 1..n,
        "LOWER_ROW" | "UPPER_COL" => |row, _| 0..row,
        "UPPER_DIAG_ROW" | "LOWER_DIAG_COL" => |row, n| row..n,
        "LOWER_DIAG_ROW" | "UPPER_DIAG_COL" => |row, _| 0..row + 1,
        _ => return None,
    })
}

/// Refuses a complete graph on `n` vertices that memory cannot hold.
fn check_complete(n: u64) -> Result<()> {
    let pairs = n.saturating_mul(n.saturating_sub(1)) / 2;
    check_promise(n, pairs)?;
    memory::require(pairs.saturating_mul(36), format_args!("the complete graph on {n} points"))
}

/// The most decimals that an `f64` distance has right, and that leave room for the longest path.
fn finest_decimals(points: &[Point]) -> Result<i16> {
    let extent = |axis: usize| {
        let values = || points.iter().map(|point| point[axis]);
        values().fold(f64::MIN, f64::max) - values().fold(f64::MAX, f64::min)
    };
    let diagonal =
        if points.is_empty() { 0.0 } else { extent(0).hypot(extent(1)).hypot(extent(2)) };
    if diagonal > 1e100 {
        return Err(Error::Input("the points are more than 1e100 apart; scale them down".into()));
    }
    let most_units = (9e18 / points.len() as f64).min(1e15);
    Ok(if diagonal == 0.0 { 0 } else { (most_units / diagonal).log10().floor().min(100.0) as i16 })
}
