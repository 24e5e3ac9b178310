//! What the attributes of a line layer say of its streets: id, name, direction and cost.

use super::layer::{Field, Layer, listed, number};
use crate::graph::Labels;
use crate::io::names::compact;
use crate::io::options::ReadOptions;
use crate::io::report::ReadReport;
use crate::io::speed;
use crate::io::ways::{Cost, Travel};
use crate::util::text::{counted, quoted};
use crate::{Error, Result};

/// The names of each attribute, best first.
const ID: &[&str] = &[
    "id",
    "osm_id",
    "osmid",
    "way_id",
    "street_id",
    "link_id",
    "linearid",
    "objectid",
    "gid",
    "fid",
];
const NAME: &[&str] =
    &["name", "street_name", "fullname", "full_name", "st_name", "street", "label"];
const ONE_WAY: &[&str] = &["oneway", "one_way"];
const LIMIT: &[&str] = &["maxspeed", "speed_kph"];
const CLASS: &[&str] = &["highway", "fclass"];

/// Whether the attribute `name` may be needed.
pub(super) fn is_needed(name: &str, options: &ReadOptions) -> bool {
    let known = [ID, NAME, ONE_WAY, LIMIT, CLASS].into_iter().flatten().copied();
    known.chain(options.weight.as_deref()).any(|known| known.eq_ignore_ascii_case(name.trim()))
}

/// `cells` as labels: as integers if all are written as such.
pub(super) fn labels<'a>(cells: impl Iterator<Item = &'a str> + Clone) -> Labels {
    let integer =
        |cell: &str| cell.parse::<i64>().ok().filter(|it| itoa::Buffer::new().format(*it) == cell);
    cells
        .clone()
        .map(integer)
        .collect::<Option<_>>()
        .map_or_else(|| Labels::from_text(cells), compact)
}

impl Layer {
    fn cells<'a>(&self, field: &'a Field) -> impl Iterator<Item = &'a str> + Clone + use<'a> {
        (0..self.rows).map(|row| field.get(row))
    }

    /// Each feature's id: an attribute, else the format's own, else the row number from 1.
    pub(super) fn street_ids(&self, reading: &mut ReadReport) -> Labels {
        let field = self.field(ID).or(self.feature_ids.as_ref());
        let source = field.map_or("row numbers".into(), |field| quoted(&field.name));
        reading.details.push(format!("street ids from {source}"));
        field.map_or(Labels::counting(1, self.rows), |field| labels(self.cells(field)))
    }

    pub(super) fn street_names(&self) -> Labels {
        let field = self.field(NAME);
        Labels::from_text((0..self.rows).map(|row| field.map_or("", |field| field.get(row))))
    }

    /// The directions in which each feature is open.
    pub(super) fn travel(&self, reading: &mut ReadReport) -> Vec<Travel> {
        let Some(field) = self.field(ONE_WAY) else { return vec![Travel::Both; self.rows] };
        // Geofabrik writes B for both ways, F for along the line, and T for against it. Without a
        // B, those letters are false and true.
        let has_b = self.cells(field).any(|cell| cell.trim().eq_ignore_ascii_case("b"));
        let mut unknown = Vec::new();
        let mut meaning = |cell| match &*str::trim(cell).trim_end_matches(".0").to_ascii_lowercase()
        {
            "f" if has_b => Travel::Forward,
            "t" if has_b => Travel::Backward,
            "yes" | "y" | "true" | "t" | "1" | "ft" | "forward" => Travel::Forward,
            "-1" | "reverse" | "tf" | "backward" => Travel::Backward,
            "" | "no" | "n" | "false" | "f" | "0" | "b" | "both" => Travel::Both,
            _ => {
                unknown.push(cell);
                Travel::Both
            }
        };
        let travel = self.cells(field).map(&mut meaning).collect();
        if let Some(example) = unknown.first() {
            reading.warnings.push(format!(
                "{} is not understood on {}, as in {}, which stay open both ways; write yes, no or -1",
                quoted(&field.name),
                counted(unknown.len(), "line"),
                quoted(example)
            ));
        }
        travel
    }

    /// What each feature costs. `unit` is that of its length.
    pub(super) fn costs(
        &self,
        unit: &str,
        options: &ReadOptions,
        reading: &mut ReadReport,
    ) -> Result<Vec<Cost>> {
        let name = options.weight.as_deref();
        let is_attribute =
            |name| options.speed.is_none() && self.fields.iter().any(|field| field.name == name);
        let (description, costs) = match name {
            Some("time") if !is_attribute("time") => self.times(options)?,
            Some(name) if name != "length" || is_attribute(name) => self.totals(name)?,
            _ => (unit.into(), vec![Cost::Length; self.rows]),
        };
        reading.weight = Some(description);
        Ok(costs)
    }

    fn times(&self, options: &ReadOptions) -> Result<(String, Vec<Cost>)> {
        if let Some(kmh) = options.speed {
            return Ok((format!("seconds at {kmh} km/h"), vec![Cost::Speed(kmh); self.rows]));
        }
        let (limit, class) = (self.field(LIMIT), self.field(CLASS));
        if limit.is_none() && class.is_none() {
            let cause =
                "it has no attribute maxspeed or highway to tell times from; give --speed KMH";
            return Err(Error::Input(cause.into()));
        }
        let cost = |row| {
            let by_class = || speed::of_class(class.map_or("", |field| field.get(row)));
            Cost::Speed(
                limit.and_then(|field| speed::of_limit(field.get(row))).unwrap_or_else(by_class),
            )
        };
        Ok(("seconds, by speed limit or else by class".into(), (0..self.rows).map(cost).collect()))
    }

    fn totals(&self, name: &str) -> Result<(String, Vec<Cost>)> {
        let field = self.field(&[name]).ok_or_else(|| {
            Error::Input(format!(
                "it has no values of {} (its attributes are {}); give --weight one of them, length or time",
                quoted(name),
                listed(self.fields.iter().map(|field| field.name.as_str()))
            ))
        })?;
        let total = |(row, cell): (usize, &str)| match number(cell) {
            Some(total) => Ok(Cost::Total(total)),
            None if self.geometries.get(row).is_none_or(|it| it.kind() != Some("lines")) => {
                Ok(Cost::Length)
            }
            None => Err(Error::Input(format!(
                "the {} of feature {} is {}, not a number; correct it, or drop --weight",
                quoted(&field.name),
                row + 1,
                quoted(cell)
            ))),
        };
        Ok((quoted(&field.name), self.cells(field).enumerate().map(total).collect::<Result<_>>()?))
    }
}
