//! The file that `--coordinates` names. It is one of:
//!
//! - DIMACS `.co`: lines `v ID X Y`, in millionths of a degree if they fit;
//! - rows `LABEL X Y`, as in a `.cnode` file, or a table whose header names such columns;
//! - a count, then `LATITUDE LONGITUDE` for vertex 0, 1, and so on, as beside a `.road-d` file.

use std::path::Path;

use super::decimal::integer;
use super::escape::{trim, unguarded};
use super::input::{self, Line, Text};
use super::limits::{check_count, check_room};
use super::names::{Key, Names};
use super::parse::table::fields::{Cells, Separator};
use super::parse::table::preamble::{is_blank, is_comment};
use super::roles::plain;
use super::{ReadReport, detect};
use crate::graph::{Coordinates, Labels};
use crate::util::text::quoted;
use crate::{Error, Result};

/// What the columns hold.
struct CoordinateLayout {
    /// Without one, the rows are those of vertex 0, 1, and so on.
    label: Option<usize>,
    axes: [usize; 2],
    unit: Unit,
    count: Option<u64>,
    /// Whether the line that showed the shape is also a point.
    starts_at_once: bool,
}

#[derive(Clone, Copy, PartialEq)]
enum Unit {
    Plane,
    Degrees,
    /// Latitude, then longitude, if all values allow.
    PerhapsDegrees,
    PerhapsMicrodegrees,
}

/// The places of the vertices with these `labels`. The file may go by their `ids` instead.
pub(super) fn read(
    path: &Path,
    labels: &Labels,
    ids: Option<&Labels>,
    reading: &mut ReadReport,
) -> Result<Coordinates> {
    let coordinates = input::open(path, &mut |stream| {
        detect::refuse_binary(stream.magic)?;
        let mut keys = vec![CoordinateMatch::new(labels)?];
        keys.extend(ids.map(CoordinateMatch::new).transpose()?);
        let unit = place(&mut Text::new(stream.bytes, stream.magic)?, &mut keys)?;
        let best =
            keys.into_iter().rev().max_by_key(CoordinateMatch::placed).filter(|it| it.placed() > 0);
        let cause = "it places none of the graph's vertices; check that the labels match";
        in_unit(best.ok_or_else(|| Error::Input(cause.into()))?.points, unit)
    })?;
    let missing = coordinates.points.iter().filter(|point| point[0].is_nan()).count();
    if missing > 0 {
        reading.notes.push(format!("{missing} of {} vertices have no coordinates", labels.len()));
    }
    Ok(coordinates)
}

/// The points under one way to name the vertices.
struct CoordinateMatch {
    names: Names,
    points: Vec<[f64; 2]>,
}

impl CoordinateMatch {
    fn new(labels: &Labels) -> Result<Self> {
        check_room(16 * labels.len())?;
        Ok(Self { names: Names::of(labels)?, points: vec![[f64::NAN; 2]; labels.len()] })
    }

    fn find(&self, label: &str) -> Option<u32> {
        let as_number = || self.names.find(&Key::Number(integer(label)?));
        self.names.find(&Key::new(label)).or_else(as_number)
    }

    fn placed(&self) -> usize {
        self.points.iter().filter(|point| !point[0].is_nan()).count()
    }
}

fn place(text: &mut Text<'_>, keys: &mut [CoordinateMatch]) -> Result<Unit> {
    let is_problem =
        |line: &str| line.split_ascii_whitespace().take(4).eq(["p", "aux", "sp", "co"]);
    let is_dimacs = text.head().lines().any(is_problem);
    let is_content =
        |line: &str| !(is_blank(line) || is_comment(line) || (is_dimacs && line.starts_with('c')));
    let sample: Vec<_> = text.head().lines().filter(|line| is_content(line)).take(40).collect();
    let separator = if is_dimacs { Separator::Blanks } else { Separator::of(&sample, false) };
    let (mut shape, mut rows) = (None::<CoordinateLayout>, 0);
    // Rows without labels start at vertex 1 in a graph that has no vertex 0.
    let first = usize::from(keys.iter().all(|key| key.find("0").is_none()));
    while let Some(line) = text.next_line()? {
        if !is_content(line.text) {
            continue;
        }
        let cells = separator.cells(line.text);
        let is_first = shape.is_none();
        let shape = match &mut shape {
            Some(shape) => shape,
            none => none.insert(CoordinateLayout::new(&cells, line)?),
        };
        if is_first && !shape.starts_at_once {
            continue;
        }
        let label = match shape.label {
            Some(column) => unguarded(cells.get(column).map_or("", |cell| cell)).to_owned(),
            None => (first + rows).to_string(),
        };
        rows += 1;
        let Some(point) = shape.point(&cells, line)? else { continue };
        for key in &mut *keys {
            if let Some(v) = key.find(&label) {
                key.points[v as usize] = point;
            }
        }
    }
    let shape = shape.ok_or_else(|| Error::Input("it holds no coordinates".into()))?;
    shape.count.map_or(Ok(()), |count| check_count(count, rows, "points")).map(|()| shape.unit)
}

fn number(cell: &str) -> Option<f64> {
    trim(cell).replacen(',', ".", 1).parse().ok().filter(|x: &f64| x.is_finite())
}

impl CoordinateLayout {
    fn new(cells: &Cells<'_>, line: Line<'_>) -> Result<Self> {
        let usual = Self {
            label: Some(0),
            axes: [1, 2],
            unit: Unit::Plane,
            count: None,
            starts_at_once: false,
        };
        let names: Vec<String> = cells.iter().map(|cell| plain(cell)).collect();
        let column =
            |known: &[&str]| known.iter().find_map(|it| names.iter().position(|name| name == it));
        let globe = column(&["longitude", "lon", "lng", "long"]).zip(column(&["latitude", "lat"]));
        if let Some((x, y)) = globe.or(column(&["x"]).zip(column(&["y"]))) {
            let other = (0..cells.len()).find(|column| ![x, y].contains(column));
            let label = column(&["vertex", "id", "node", "nodeid", "name", "label"]).or(other);
            let unit = if globe.is_some() { Unit::Degrees } else { Unit::Plane };
            return Ok(Self { label, axes: [x, y], unit, ..usual });
        }
        let count = cells.last().and_then(|cell| cell.parse().ok());
        match cells.len() {
            5 if cells[0] == "p" && count.is_some() => Ok(Self {
                label: Some(1),
                axes: [2, 3],
                unit: Unit::PerhapsMicrodegrees,
                count,
                ..usual
            }),
            1 if count.is_some() => {
                Ok(Self { label: None, axes: [0, 1], unit: Unit::PerhapsDegrees, count, ..usual })
            }
            3 => Ok(Self { starts_at_once: true, ..usual }),
            _ => Err(line.error(format!(
                "{} is not `LABEL X Y`; add a header that names id, x and y, or id, lat and lon",
                quoted(line.text)
            ))),
        }
    }

    /// The row's point; none if both its cells are empty.
    fn point(&self, cells: &Cells<'_>, line: Line<'_>) -> Result<Option<[f64; 2]>> {
        let values = self.axes.map(|column| cells.get(column).map_or("", |cell| cell));
        let is_surplus = self.unit == Unit::PerhapsDegrees && cells.len() > 2;
        match values.map(number) {
            [Some(x), Some(y)] if !is_surplus => Ok(Some([x, y])),
            _ if values == ["", ""] && !cells.is_empty() => Ok(None),
            _ => Err(line.error(format!("{} is not one point; correct it", quoted(line.text)))),
        }
    }
}

fn in_unit(mut points: Vec<[f64; 2]>, unit: Unit) -> Result<Coordinates> {
    let reach = [0, 1].map(|axis| points.iter().fold(0.0, |most, it| it[axis].abs().max(most)));
    let within = |x: f64, y: f64| reach[0] <= x && reach[1] <= y;
    let geographic = match unit {
        Unit::Degrees if !within(360.0, 90.0) => {
            let cause = "its latitudes or longitudes are out of range; call the columns x and y";
            return Err(Error::Input(cause.into()));
        }
        Unit::Degrees => true,
        Unit::PerhapsDegrees if within(90.0, 180.0) => {
            points.iter_mut().for_each(|point| point.reverse());
            true
        }
        Unit::PerhapsMicrodegrees if within(180e6, 90e6) && !within(1e6, 1e6) => {
            points.as_flattened_mut().iter_mut().for_each(|value| *value /= 1e6);
            true
        }
        _ => false,
    };
    Ok(Coordinates { points, geographic })
}
