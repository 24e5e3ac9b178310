//! Features with attributes, as every GIS format delivers them.

use super::wkb::{self, Geometry};
use crate::io::limits::{push, reserve};
use crate::util::text::quoted;
use crate::{Error, Result};

/// The most attributes that are kept of a layer. It is SQLite's limit too.
const MAX_FIELDS: usize = 2000;

/// One attribute of all features.
#[derive(Clone, Debug, PartialEq)]
pub(super) struct Field {
    pub name: String,
    /// As text. The cells past its end are empty.
    pub cells: Vec<String>,
}

impl Field {
    pub fn get(&self, row: usize) -> &str {
        self.cells.get(row).map_or("", |cell| cell)
    }

    pub fn set(&mut self, row: usize, cell: String) -> Result<()> {
        if !cell.is_empty() {
            let more = (row + 1).saturating_sub(self.cells.len());
            reserve(&mut self.cells, more)?;
            self.cells.resize(self.cells.len() + more, String::new());
            self.cells[row] = cell;
        }
        Ok(())
    }
}

/// A GIS layer or a table in memory: rows with named columns, and perhaps a geometry each.
///
/// Lines make a graph, and points a list of vertices, under the same rules as those in a file.
#[derive(Clone, Debug, Default, PartialEq)]
#[must_use]
pub struct Layer {
    pub(super) crs: Option<String>,
    /// One for each row, or none at all in a plain table.
    pub(super) geometries: Vec<Geometry>,
    pub(super) fields: Vec<Field>,
    /// The ids that the format itself gives the features, if it does.
    pub(super) feature_ids: Option<Field>,
    pub(super) rows: usize,
    pub(in crate::io) warnings: Vec<String>,
}

impl Layer {
    /// A row for each of these points, in the CRS that [`Self::crs`] names.
    pub fn of_points(points: impl IntoIterator<Item = [f64; 2]>) -> Self {
        let geometries: Vec<_> = points.into_iter().map(Geometry::Point).collect();
        Self { rows: geometries.len(), geometries, ..Self::default() }
    }

    /// A row for each of these geometries in well-known binary. No bytes are no geometry.
    pub fn of_wkb(geometries: impl IntoIterator<Item = impl AsRef<[u8]>>) -> Result<Self> {
        let mut layer = Self::default();
        for bytes in geometries {
            layer.push(wkb::parse(bytes.as_ref()).ok_or_else(|| layer.bad_geometry())?)?;
        }
        Ok(layer)
    }

    /// Names the CRS: by an EPSG code such as `EPSG:4326`, in WKT, or as a PROJ string.
    pub fn crs(self, crs: impl Into<String>) -> Self {
        Self { crs: Some(crs.into()), ..self }
    }

    /// Adds a column. An empty cell stands for no value.
    pub fn column(mut self, name: &str, cells: impl IntoIterator<Item = impl ToString>) -> Self {
        let cells: Vec<String> = cells.into_iter().map(|cell| cell.to_string()).collect();
        self.rows = self.rows.max(cells.len());
        self.fields.push(Field { name: name.into(), cells });
        self
    }

    /// Ends a row.
    pub(super) fn push(&mut self, geometry: Geometry) -> Result<()> {
        self.rows += 1;
        push(&mut self.geometries, geometry)
    }

    /// The number of the field `name`, which is added if it is new.
    pub(super) fn field_number(&mut self, name: &str) -> Result<usize> {
        if let Some(number) = self.fields.iter().position(|field| field.name == name) {
            return Ok(number);
        }
        if self.fields.len() == MAX_FIELDS {
            return Err(Error::Input(format!(
                "it has more than {MAX_FIELDS} attributes; export only those that you need"
            )));
        }
        self.fields.push(Field { name: name.into(), cells: Vec::new() });
        Ok(self.fields.len() - 1)
    }

    /// Gives the row that is being read the format's own `id`.
    pub(super) fn set_feature_id(&mut self, id: String) -> Result<()> {
        let unnamed = || Field { name: "feature id".into(), cells: Vec::new() };
        self.feature_ids.get_or_insert_with(unnamed).set(self.rows, id)
    }

    /// The first of `names` that is a field with some value, in any letter case.
    pub(super) fn field(&self, names: &[&str]) -> Option<&Field> {
        let filled =
            || self.fields.iter().filter(|it| it.cells.iter().any(|cell| !cell.is_empty()));
        names.iter().find_map(|name| {
            let exact = filled().find(|field| field.name == *name);
            exact.or_else(|| filled().find(|field| field.name.trim().eq_ignore_ascii_case(name)))
        })
    }

    /// The error of the row that is being read.
    pub(super) fn bad_geometry(&self) -> Error {
        let row = self.rows + 1;
        Error::Input(format!("the geometry of feature {row} is damaged; export the layer again"))
    }
}

/// What a layer is read for.
#[derive(Clone, Copy)]
pub(super) struct Purpose<'a> {
    /// `lines` or `points`.
    #[cfg_attr(not(feature = "gis"), allow(dead_code))]
    pub kind: &'static str,
    /// The layer that the user has named, in a file that has several.
    pub layer: Option<&'a str>,
    /// Whether the cells of an attribute are needed.
    pub keeps: &'a dyn Fn(&str) -> bool,
}

impl Purpose<'_> {
    /// The number of the layer to read, given each one's name and whether it is of the right kind.
    #[cfg_attr(not(feature = "gis"), allow(dead_code))]
    pub fn choose(&self, layers: &[(String, bool)]) -> Result<usize> {
        let how = if self.kind == "lines" { "--layer" } else { "@FILE:LAYER" };
        let names = |fitting: bool| {
            let chosen = layers.iter().filter(|layer| layer.1 || !fitting);
            listed(chosen.map(|layer| layer.0.as_str()))
        };
        if let Some(wanted) = self.layer {
            let by_name = layers.iter().position(|layer| layer.0.eq_ignore_ascii_case(wanted));
            let by_number =
                || wanted.parse::<usize>().ok()?.checked_sub(1).filter(|&k| k < layers.len());
            return by_name.or_else(by_number).ok_or_else(|| {
                Error::Input(format!(
                    "it has no layer {}; give {how} one of {}",
                    quoted(wanted),
                    names(false)
                ))
            });
        }
        let fitting: Vec<usize> = (0..layers.len()).filter(|&number| layers[number].1).collect();
        let kind = self.kind;
        match fitting[..] {
            [only] => Ok(only),
            [] if layers.len() == 1 => Ok(0),
            [] if layers.is_empty() => {
                Err(Error::Input(format!("it has no layer of features; export the {kind} again")))
            }
            [] => Err(Error::Input(format!(
                "none of its layers ({}) is declared as {kind}; choose one with {how}",
                names(false)
            ))),
            _ => Err(Error::Input(format!(
                "it has several layers of {kind} ({}); choose one with {how}",
                names(true)
            ))),
        }
    }
}

/// Some of `names`, for a message.
pub(super) fn listed<'a>(names: impl Iterator<Item = &'a str>) -> String {
    let names: Vec<String> = names.take(30).map(quoted).collect();
    if names.is_empty() { "none".into() } else { names.join(", ") }
}

/// The finite number in a cell, which may have a decimal comma.
pub(super) fn number(cell: &str) -> Option<f64> {
    let parsed = cell.trim().parse().or_else(|_| cell.trim().replacen(',', ".", 1).parse());
    parsed.ok().filter(|value: &f64| value.is_finite())
}
