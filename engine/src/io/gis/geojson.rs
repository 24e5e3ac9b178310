//! GeoJSON: a collection, one feature, or a feature per line. It is read a feature at a time.

use std::cell::Cell;
use std::fmt;
use std::io::{BufRead, BufReader, Read};

use serde::Deserialize;
use serde::de::{self, DeserializeSeed, IgnoredAny, MapAccess, SeqAccess, Visitor};
use serde_json::{Map, Value};

use super::crs::WGS_84;
use super::layer::{Layer, Purpose};
use super::wkb::Geometry;
use crate::graph::geometry::{Point, is_on_globe};
use crate::io::input::read_error;
use crate::io::limits::MAX_LINE;
use crate::util::memory;
use crate::util::text::terminal;
use crate::{Error, Result};

const BYTE_ORDER_MARK: &[u8] = b"\xef\xbb\xbf";

/// Whether a file that starts with `magic` is GeoJSON.
pub(super) fn is_geojson(magic: &[u8]) -> bool {
    let head = String::from_utf8_lossy(magic.strip_prefix(BYTE_ORDER_MARK).unwrap_or(magic));
    let signs = ["\"FeatureCollection\"", "\"Feature\"", "\"features\""];
    head.trim_start().starts_with('{') && signs.iter().any(|sign| head.contains(sign))
}

pub(super) fn read(input: &mut dyn Read, purpose: Purpose<'_>) -> Result<Layer> {
    let pending = Cell::new(0);
    let mut input = BufReader::with_capacity(1 << 16, Metered { input, pending: &pending });
    if input.fill_buf().map_err(read_error)?.starts_with(BYTE_ORDER_MARK) {
        input.consume(BYTE_ORDER_MARK.len());
    }
    let mut reader = Reader { layer: Layer::default(), purpose, pending: &pending, fault: None };
    let mut json = serde_json::Deserializer::from_reader(input);
    while json.end().is_err() {
        if let Err(error) = (&mut reader).deserialize(&mut json) {
            return Err(reader.fault.unwrap_or_else(|| malformed(error)));
        }
    }
    // The standard says degrees, but projected coordinates are often saved with no word of it.
    let mut layer = reader.layer;
    let fits = |geometry: &Geometry| match geometry {
        Geometry::Point(point) => is_on_globe(*point),
        Geometry::Lines(lines) => lines.iter().flatten().copied().all(is_on_globe),
        _ => true,
    };
    if layer.crs.is_none() && layer.geometries.iter().all(fits) {
        layer.crs = Some(WGS_84.into());
    }
    Ok(layer)
}

fn malformed(error: serde_json::Error) -> Error {
    if error.is_io() {
        return read_error(error.into());
    }
    let cause: String = error.to_string().chars().take(200).collect();
    Error::Input(format!(
        "the GeoJSON is malformed or cut off ({}); export it again",
        terminal(&cause)
    ))
}

/// Keeps one feature, which is held whole, within the limit of a line and within memory.
struct Metered<'a> {
    input: &'a mut dyn Read,
    /// The bytes since the last feature ended.
    pending: &'a Cell<usize>,
}

impl Read for Metered<'_> {
    fn read(&mut self, bytes: &mut [u8]) -> std::io::Result<usize> {
        /// What a byte of JSON may grow to when it is parsed.
        const GROWTH: u64 = 40;
        let read = self.pending.get();
        if read > MAX_LINE {
            let cause = "one of its features is longer than 256 MiB; split it";
            return Err(std::io::Error::other(Error::Input(cause.into())));
        } else if read > 1 << 20 {
            memory::require(GROWTH * read as u64, "one feature").map_err(std::io::Error::other)?;
        }
        self.input.read(bytes).inspect(|count| self.pending.set(read + count))
    }
}

#[derive(Default, Deserialize)]
#[serde(default)]
struct Feature {
    id: Value,
    geometry: Value,
    properties: Option<Map<String, Value>>,
}

/// Visits an outermost object, and the array of its features.
struct Reader<'a> {
    layer: Layer,
    purpose: Purpose<'a>,
    pending: &'a Cell<usize>,
    /// Our own error, which serde cannot carry.
    fault: Option<Error>,
}

impl Reader<'_> {
    fn add(&mut self, feature: Feature) -> Result<()> {
        self.pending.set(0);
        let layer = &mut self.layer;
        for (name, value) in feature.properties.into_iter().flatten() {
            let field = layer.field_number(&name)?;
            if (self.purpose.keeps)(&name) {
                layer.fields[field].set(layer.rows, text(value))?;
            }
        }
        if !feature.id.is_null() {
            layer.set_feature_id(text(feature.id))?;
        }
        layer.push(geometry(&feature.geometry).ok_or_else(|| layer.bad_geometry())?)
    }

    fn add_or_stop<E: de::Error>(&mut self, feature: Feature) -> Result<(), E> {
        self.fault = self.add(feature).err();
        if self.fault.is_some() { Err(E::custom("stopped")) } else { Ok(()) }
    }
}

impl<'de> DeserializeSeed<'de> for &mut Reader<'_> {
    type Value = ();

    fn deserialize<D: de::Deserializer<'de>>(self, json: D) -> Result<(), D::Error> {
        json.deserialize_any(self)
    }
}

impl<'de> Visitor<'de> for &mut Reader<'_> {
    type Value = ();

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("features")
    }

    fn visit_map<A: MapAccess<'de>>(self, mut members: A) -> Result<(), A::Error> {
        let mut own: Option<Feature> = None;
        while let Some(key) = members.next_key::<String>()? {
            match key.as_str() {
                "features" => members.next_value_seed(&mut *self)?,
                // GeoJSON of 2008 may name a CRS, and GDAL still does so.
                "crs" => {
                    let crs: Value = members.next_value()?;
                    let named = crs["properties"].get("name").or(crs["properties"].get("code"));
                    self.layer.crs = named.cloned().map(text);
                }
                "id" => own.get_or_insert_default().id = members.next_value()?,
                "geometry" => own.get_or_insert_default().geometry = members.next_value()?,
                "properties" => own.get_or_insert_default().properties = members.next_value()?,
                _ => drop(members.next_value::<IgnoredAny>()?),
            }
        }
        own.filter(|it| !it.geometry.is_null()).map_or(Ok(()), |feature| self.add_or_stop(feature))
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut features: A) -> Result<(), A::Error> {
        while let Some(feature) = features.next_element()? {
            self.add_or_stop(feature)?;
        }
        Ok(())
    }
}

fn text(value: Value) -> String {
    match value {
        Value::Null => String::new(),
        Value::String(text) => text,
        other => other.to_string(),
    }
}

fn geometry(value: &Value) -> Option<Geometry> {
    fn each<T>(array: &Value, item: impl Fn(&Value) -> Option<T>) -> Option<Vec<T>> {
        array.as_array()?.iter().map(item).collect()
    }
    let point = |position: &Value| -> Option<Point> {
        Some([position[0].as_f64()?, position[1].as_f64()?])
    };
    let coordinates = &value["coordinates"];
    if value.is_null() || coordinates.as_array().is_some_and(Vec::is_empty) {
        return Some(Geometry::Empty);
    }
    Some(match value["type"].as_str()? {
        "Point" => Geometry::Point(point(coordinates)?),
        "MultiPoint" => Geometry::of_parts(each(coordinates, |it| point(it).map(Geometry::Point))?),
        "LineString" => Geometry::Lines(vec![each(coordinates, point)?]),
        "MultiLineString" => Geometry::Lines(each(coordinates, |line| each(line, point))?),
        "Polygon" | "MultiPolygon" => Geometry::Other("polygons"),
        "GeometryCollection" => Geometry::of_parts(each(&value["geometries"], geometry)?),
        _ => return None,
    })
}
