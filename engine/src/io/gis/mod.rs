//! GIS layers: GeoJSON, GeoPackage and Shapefile.
//!
//! Each format gives a [`Layer`]. A layer of lines becomes a graph (`lines`), and a layer of points,
//! or any table, a list of vertices (`points`).

mod attributes;
mod crs;
mod geojson;
#[cfg(feature = "gis")]
mod geopackage;
mod join;
mod layer;
mod lines;
mod points;
#[cfg(feature = "gis")]
mod shp;
mod wkb;

pub use layer::Layer;
pub(super) use lines::graph;
pub use points::{NumberColumn, SnappedRows};

use super::input::Stream;
use super::options::{Format, ReadOptions};
use super::origin::Origin;
use super::report::ReadReport;
use crate::graph::Graph;
use crate::{Error, Result};
use layer::Purpose;

/// The GIS format of a file, by its first bytes, or for GeoJSON also by its name.
pub(super) fn format_of(stream: &Stream<'_>) -> Option<Format> {
    match stream.magic {
        [0, 0, 0x27, 0x0a, ..] => Some(Format::Shapefile),
        magic if magic.starts_with(b"SQLite format 3\0") => Some(Format::GeoPackage),
        magic if geojson::is_geojson(magic) => Some(Format::GeoJson),
        _ => stream.name.ends_with(".geojson").then_some(Format::GeoJson),
    }
}

/// Reads the lines in `stream`, which `origin` has opened.
pub(super) fn read(
    format: Format,
    stream: Stream<'_>,
    origin: Origin<'_>,
    options: &ReadOptions,
    reading: &mut ReadReport,
) -> Result<Graph> {
    let keeps = |name: &str| attributes::is_needed(name, options);
    let purpose = Purpose { kind: "lines", layer: options.layer.as_deref(), keeps: &keeps };
    graph(layer(format, stream, origin, purpose, &mut reading.details)?, options, reading)
}

/// Reads the points in `stream`, which `origin` has opened, from the layer `name` if one is given.
pub(super) fn read_points(
    format: Format,
    stream: Stream<'_>,
    origin: Origin<'_>,
    name: Option<&str>,
) -> Result<Layer> {
    let purpose = Purpose { kind: "points", layer: name, keeps: &|_| true };
    let layer = layer(format, stream, origin, purpose, &mut Vec::new())?;
    if layer.rows == 0 {
        return Err(Error::Input("the layer is empty; export it again, with its points".into()));
    }
    Ok(layer)
}

#[cfg_attr(not(feature = "gis"), allow(unused_variables, clippy::ptr_arg))]
fn layer(
    format: Format,
    stream: Stream<'_>,
    origin: Origin<'_>,
    purpose: Purpose<'_>,
    details: &mut Vec<String>,
) -> Result<Layer> {
    if format == Format::GeoJson {
        return geojson::read(stream.bytes, purpose);
    }
    if format_of(&stream) != Some(format) {
        return Err(format.mismatch());
    }
    #[cfg(feature = "gis")]
    {
        let path = origin.regular_file().filter(|_| stream.containers.is_empty());
        if format == Format::GeoPackage {
            return geopackage::read(stream, path, purpose, details);
        }
        match origin.seekable().and_then(|file| zip::ZipArchive::new(file).ok()) {
            Some(archive) => shp::read_zipped(archive, purpose, details),
            None => shp::read(stream.bytes, path, purpose),
        }
    }
    #[cfg(not(feature = "gis"))]
    Err(Error::Usage(format!("this farness cannot read a {format}; build it with --features gis")))
}
