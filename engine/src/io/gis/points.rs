//! A table or a layer as a list: its rows' labels, its points on a network, and its numbers.

use rayon::prelude::*;
use serde::{Deserialize, Serialize};

use super::attributes::labels;
use super::crs::{Crs, WGS_84};
use super::layer::{Field, Layer, listed, number};
use super::wkb::Geometry;
use crate::graph::geometry::{Point, Surface, between, bounds, is_on_globe};
use crate::graph::snap::{FAR_OUT, Snapped, Snapper};
use crate::graph::{Graph, Labels};
use crate::util::text::{counted, quoted};
use crate::{Error, Result};

/// A point is far if it lies more than so many metres from the network.
const FAR: f64 = 500.0;

/// The points that are tried under another reading of their coordinates.
const TRIED: usize = 200;

/// The names of each column, best first.
const LABEL: &[&str] = &["vertex", "id"];
const LONGITUDE: &[&str] = &["lon", "longitude", "lng", "long", "stop_lon"];
const LATITUDE: &[&str] = &["lat", "latitude", "stop_lat"];
const X: &[&str] = &["x", "easting", "xcoord", "x_coord", "point_x"];
const Y: &[&str] = &["y", "northing", "ycoord", "y_coord", "point_y"];
const WKT: &[&str] = &["geometry", "wkt", "geom"];

/// A column of a list, as numbers.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct NumberColumn {
    /// Its name.
    pub name: String,
    /// For each row, NaN where the cell is empty; or what is wrong with the first cell that is no
    /// number of 0 or more.
    pub values: Result<Vec<f64>, String>,
}

/// The rows of a list, on a network.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct SnappedRows {
    /// Where each point itself lies, in the coordinates of the graph.
    pub positions: Vec<Point>,
    /// Where each meets the network.
    pub snapped: Vec<Snapped>,
    /// What the user should know.
    pub warnings: Vec<String>,
}

/// Where a layer has its points.
enum Axes<'a> {
    Geometry,
    Columns { x: &'a Field, y: &'a Field, are_degrees: bool },
    Text(&'a Field),
}

#[doc(hidden)]
impl Layer {
    fn axes(&self) -> Option<Axes<'_>> {
        let columns = |x, y, are_degrees| {
            Some(Axes::Columns { x: self.field(x)?, y: self.field(y)?, are_degrees })
        };
        if !self.geometries.is_empty() {
            return Some(Axes::Geometry);
        }
        let in_columns = columns(LONGITUDE, LATITUDE, true).or_else(|| columns(X, Y, false));
        in_columns.or_else(|| self.field(WKT).map(Axes::Text))
    }

    /// Whether its rows are points.
    pub fn has_points(&self) -> bool {
        self.axes().is_some()
    }

    /// Whether a column gives its rows' labels.
    pub fn has_labels(&self) -> bool {
        self.field(LABEL).is_some()
    }

    /// Whether it looks like numbers under a header.
    pub fn has_numbers(&self) -> bool {
        self.fields.iter().all(|field| number(&field.name).is_none())
            && self.fields.iter().any(|field| number(field.get(0)).is_some())
    }

    /// Whether it is the header of a list, with nothing under it.
    pub fn is_bare_header(&self) -> bool {
        let known = [LABEL, LONGITUDE, X].concat();
        let is_known = |field: &Field| known.contains(&&*field.name.trim().to_lowercase());
        self.rows == 0 && self.fields.iter().any(is_known)
    }

    /// Refuses a header with nothing under it.
    pub fn require_rows(&self) -> Result<()> {
        match self.rows {
            0 => Err(Error::Input("it has no rows; name a vertex or a point".into())),
            _ => Ok(()),
        }
    }

    /// What the user should know of how it was read.
    pub fn warnings(&self) -> &[String] {
        &self.warnings
    }

    /// The number of rows.
    pub fn rows(&self) -> usize {
        self.rows
    }

    /// The number of columns.
    pub fn columns(&self) -> usize {
        self.fields.len()
    }

    /// The names of its columns, for a message.
    pub fn column_names(&self) -> String {
        listed(self.fields.iter().map(|field| field.name.as_str()))
    }

    /// Each row's label: its `vertex` or `id`, else its number from 1.
    pub fn labels(&self) -> Result<Labels> {
        let Some(field) = self.field(LABEL).or(self.feature_ids.as_ref()) else {
            return Ok(Labels::counting(1, self.rows));
        };
        let cells = (0..self.rows).map(|row| field.get(row));
        match cells.clone().position(|cell| cell.trim().is_empty()) {
            Some(row) => Err(Error::Input(format!(
                "row {} has no {}; fill it in",
                row + 1,
                quoted(&field.name)
            ))),
            None => Ok(labels(cells)),
        }
    }

    /// All its columns, as numbers.
    pub fn numbers(&self) -> Vec<NumberColumn> {
        let column = |field: &Field| {
            let value = |row: usize| match field.get(row).trim() {
                "" => Ok(f64::NAN),
                cell if is_ambiguous(cell) => {
                    Err((row, "may have a decimal comma or one between thousands"))
                }
                cell => number(cell)
                    .filter(|&it| it >= 0.0)
                    .ok_or((row, "is not a number of 0 or more")),
            };
            let values =
                (0..self.rows).map(value).collect::<Result<_, _>>().map_err(|(row, fault)| {
                    let (name, cell) = (quoted(&field.name), quoted(field.get(row)));
                    format!("in row {}, the {name} {cell} {fault}; write a plain number", row + 1)
                });
            NumberColumn { name: field.name.clone(), values }
        };
        self.fields.par_iter().map(column).collect()
    }

    /// The point of each row, as it is written.
    fn coordinates(&self, axes: &Axes<'_>) -> Result<Vec<Point>> {
        let point = |row: usize| {
            let point = match axes {
                Axes::Geometry => match self.geometries.get(row).unwrap_or(&Geometry::Empty) {
                    Geometry::Point(point) => Some(*point),
                    Geometry::Empty => None,
                    other => {
                        let kind = other.kind().unwrap_or_default();
                        let cure = "give one point per feature, such as its centroid";
                        return Err(Error::Input(format!(
                            "it has {kind}, as in row {}; {cure}",
                            row + 1
                        )));
                    }
                },
                Axes::Columns { x, y, .. } => {
                    number(x.get(row)).zip(number(y.get(row))).map(Point::from)
                }
                Axes::Text(field) => point_of_wkt(field.get(row)),
            };
            point.filter(|point| point.iter().all(|value| value.abs() < FAR_OUT)).ok_or_else(|| {
                Error::Input(format!(
                    "row {} has no usable coordinates; correct it, or delete the row",
                    row + 1
                ))
            })
        };
        (0..self.rows).map(point).collect()
    }

    /// Snaps its points to `graph`, which `snapper` has indexed. `given` is the CRS that the user
    /// has named for points. Where most are far from the network, they are refused.
    pub fn snap(
        &self,
        graph: &Graph,
        snapper: &Snapper<'_>,
        given: Option<&str>,
    ) -> Result<SnappedRows> {
        let axes = self.axes().expect("it has points");
        let written = self.coordinates(&axes)?;
        let network = Network::new(graph, snapper);
        // Bare x and y are in the CRS that the network came in.
        let definition = match axes {
            Axes::Columns { are_degrees: true, .. }
                if given.is_none() || written.iter().copied().all(is_on_globe) =>
            {
                Some(WGS_84)
            }
            _ => self.crs.as_deref().or(given).or(network.crs),
        };
        let crs = definition.filter(|_| network.crs.is_some()).map(Crs::new).transpose()?;

        let placed: Vec<Option<Point>> =
            written.par_iter().map(|&it| convert(crs.as_ref(), it)).collect();
        let positions: Vec<Point> = placed.iter().flatten().copied().collect();
        let snapped = snapper.snap_all(&positions);
        let far: Vec<usize> =
            (0..snapped.len()).filter(|&row| snapped[row].distance > network.far).collect();
        let (reach, astray) = (network.reach(), far.len() + written.len() - positions.len());
        if 2 * astray > written.len() {
            let cure = network.diagnose(&written, definition, self.crs.is_some());
            let points = match written.len() {
                1 => "its point lies".into(),
                all => format!("{astray} of its {all} points lie"),
            };
            return Err(Error::Input(format!("{points} more than {reach} from the network{cure}")));
        }
        if let Some(row) = placed.iter().position(Option::is_none) {
            return Err(Error::Input(format!(
                "the coordinates in row {} are out of range; correct them",
                row + 1
            )));
        }

        let mut warnings = Vec::from_iter(crs.as_ref().and_then(Crs::doubt));
        let farthest =
            far.iter().max_by(|&&a, &&b| snapped[a].distance.total_cmp(&snapped[b].distance));
        if let Some(&row) = farthest {
            warnings.push(format!(
                "{} snapped from more than {reach} away, the farthest being {} at {:.0}{}; check the \
                 column snap_distance, or use a larger map",
                counted(far.len(), "point"),
                quoted(&self.labels()?.get(row as u32).to_string()),
                snapped[row].distance,
                if network.crs.is_some() { " m" } else { "" }
            ));
        }
        Ok(SnappedRows { positions, snapped, warnings })
    }
}

fn convert(crs: Option<&Crs>, point: Point) -> Option<Point> {
    crs.map_or(Some(point), |crs| crs.to_degrees(point))
}

/// Whether `cell` is written like `1,234`.
fn is_ambiguous(cell: &str) -> bool {
    let is_grouped = |(whole, rest): (&str, &str)| {
        (1..=3).contains(&whole.len()) && whole != "0" && rest.len() == 3
    };
    cell.split_once(',').is_some_and(is_grouped) && number(cell).is_some()
}

/// The point in `POINT (1 2)` or `POINT Z (1 2 3)`.
fn point_of_wkt(text: &str) -> Option<Point> {
    let (kind, rest) = text.trim().split_once('(')?;
    let mut values = rest.strip_suffix(')')?.split_ascii_whitespace().map(number);
    kind.to_ascii_uppercase().starts_with("POINT").then_some([values.next()??, values.next()??])
}

/// What points are judged against.
struct Network<'a> {
    snapper: &'a Snapper<'a>,
    /// The CRS that it came in, if its coordinates are now geographic.
    crs: Option<&'a str>,
    /// The distance past which a point is far.
    far: f64,
    middle: Point,
}

impl<'a> Network<'a> {
    fn new(graph: &'a Graph, snapper: &'a Snapper<'a>) -> Self {
        let coordinates = graph.coordinates().expect("it has been indexed");
        let own = graph.streets().and_then(|streets| streets.source.crs.as_deref());
        let crs = coordinates.geographic.then_some(own.unwrap_or(WGS_84));
        // The unit of a drawing is anyone's guess, so there a quarter of its size is far.
        let [low, high] = bounds(coordinates.points.iter().copied()).unwrap_or_default();
        let is_drawing = crs.is_none() && graph.streets().is_none();
        let far = if is_drawing { Surface::Plane.distance(low, high) / 4.0 } else { FAR };
        Self { snapper, crs, far, middle: between(low, high, 0.5) }
    }

    fn reach(&self) -> String {
        if self.crs.is_some() {
            format!("{FAR} m")
        } else {
            format!("{:.3} units", self.far).replace(".000", "")
        }
    }

    /// Whether most of `points` would be near if they were `read` so.
    fn fits(&self, points: &[Point], read: impl Fn(Point) -> Option<Point>) -> bool {
        let sample = points.iter().step_by(points.len().div_ceil(TRIED));
        let placed: Vec<Point> = sample.clone().filter_map(|&point| read(point)).collect();
        2 * self.snapper.snap_all(&placed).iter().filter(|it| it.distance <= self.far).count()
            >= sample.len()
    }

    /// The rest of the message that refuses points which, as `written`, were taken to be in the CRS
    /// `taken`. `is_declared` says that their layer names that one itself.
    fn diagnose(&self, written: &[Point], taken: Option<&str>, is_declared: bool) -> String {
        let crs = taken.and_then(|definition| Crs::new(definition).ok());
        let converter = crs.as_ref().filter(|_| self.crs.is_some());
        if self.fits(written, |[x, y]| convert(converter, [y, x])) {
            return ", but they fit if the axes are swapped; exchange longitude and latitude, or x and y".into();
        }
        if self.crs.is_none() && taken.is_some() {
            return ", which names no CRS to convert them to; name it with --crs, or give x and y in its own units".into();
        }
        for likely in self.likely_systems().iter().filter_map(|it| Crs::new(it).ok()) {
            let swapped = if self.fits(written, |point| likely.to_degrees(point)) {
                ""
            } else if self.fits(written, |[x, y]| likely.to_degrees([y, x])) {
                " once the axes are swapped"
            } else {
                continue;
            };
            let cure = match likely.name.strip_prefix("EPSG:") {
                _ if is_declared => "assign that one to the layer".into(),
                Some(code) => format!("name that one with --points-crs {code}"),
                None => "call the columns x and y, which are in the CRS of the network".into(),
            };
            let name = &likely.name;
            return format!(", but they fit in {name}{swapped}, so their CRS is wrong; {cure}");
        }
        match crs.filter(|crs| crs.name != WGS_84 || !written.iter().copied().all(is_on_globe)) {
            Some(Crs { name, .. }) => {
                let cure = if is_declared { "in the layer" } else { "with --points-crs" };
                format!(
                    " if they are in {name}, so they are of another place, or the CRS may be wrong; name theirs {cure}"
                )
            }
            None => "; check that the points and the map are of the same place".into(),
        }
    }

    /// The systems that points near it often come in: degrees, its own, its UTM zone, Web Mercator.
    fn likely_systems(&self) -> Vec<String> {
        let Some(own) = self.crs else { return Vec::new() };
        let [longitude, latitude] = self.middle;
        let zone = ((longitude + 180.0) / 6.0).rem_euclid(60.0) as u32 + 1;
        let utm = zone + if latitude < 0.0 { 32_700 } else { 32_600 };
        vec![WGS_84.into(), own.into(), utm.to_string(), "3857".into()]
    }
}
