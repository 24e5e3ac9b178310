//! The entry to the readers of maps, and to those of the lists that are placed on them.

use std::path::Path;

use super::any_table::{self, TextTable};
use super::gis::{self, Layer};
use super::input::{Stream, Text, read_all};
use super::limits::push;
use super::options::{Format, ReadOptions};
use super::origin::Origin;
use super::report::ReadReport;
use super::{detect, osm};
use crate::graph::Graph;
use crate::util::text::terminal;
use crate::{Error, Result};

/// The format of `stream`, if it is a map.
pub(super) fn format_of(stream: &Stream<'_>, options: &ReadOptions) -> Option<Format> {
    let found = || if osm::is_osm(stream) { Some(Format::Osm) } else { gis::format_of(stream) };
    // A file that is named as a map is refused as one, whatever is in it.
    let named = || {
        Format::of_extension(Path::new(stream.name))
            .filter(|_| !stream.magic.starts_with(b"version http"))
    };
    options.format.or_else(found).or_else(named).filter(|format| format.is_map())
}

/// Reads the map in `stream`, which `origin` has opened.
pub(super) fn read(
    format: Format,
    stream: Stream<'_>,
    origin: Origin<'_>,
    options: &ReadOptions,
    reading: &mut ReadReport,
) -> Result<Graph> {
    options.check_for(format)?;
    reading.format = Some(format);
    if stream.magic.is_empty() {
        return Err(Error::Input("it is empty; download or export it again".into()));
    }
    match format {
        Format::Osm => osm::read(stream, origin, options, reading),
        _ => gis::read(format, stream, origin, options, reading),
    }
}

/// The file of a LIST, which may be read both as lines and as a table.
pub struct ListFile<'a> {
    path: &'a Path,
    /// The sheet or layer after the colon of `FILE:LAYER`.
    layer: Option<&'a str>,
    /// The content of a pipe.
    piped: Option<Vec<u8>>,
}

impl<'a> ListFile<'a> {
    /// The file and the layer that `path` names.
    pub fn split(path: &Path) -> (&Path, Option<&str>) {
        match path.to_str().and_then(|text| text.rsplit_once(':')) {
            Some((file, layer)) if !path.exists() && Path::new(file).is_file() => {
                (Path::new(file), Some(layer))
            }
            _ => (path, None),
        }
    }

    /// Opens `path`.
    pub fn open(path: &'a Path) -> Result<Self> {
        let (path, layer) = Self::split(path);
        let origin = Origin::File(path);
        let is_pipe = origin.regular_file().is_none();
        let piped =
            is_pipe.then(|| origin.open(&mut |stream| read_all(stream.bytes))).transpose()?;
        Ok(Self { path, layer, piped })
    }

    /// What a message calls it.
    pub fn title(&self) -> String {
        terminal(&self.path.to_string_lossy()).into_owned()
    }

    fn origin(&self) -> Origin<'_> {
        self.piped
            .as_deref()
            .map_or(Origin::File(self.path), |bytes| Origin::Bytes { bytes, name: "" })
    }

    /// Its lines that are not blank, in any encoding.
    pub fn lines(&self) -> Result<Vec<String>> {
        self.origin().open(&mut |stream| {
            detect::refuse_binary(stream.magic)?;
            let (mut text, mut lines) = (Text::new(stream.bytes, stream.magic)?, Vec::new());
            while let Some(line) = text.next_line()? {
                if !line.text.trim().is_empty() {
                    push(&mut lines, line.text.to_owned())?;
                }
            }
            Ok(lines)
        })
    }

    /// Its features, or its rows under the names in its header.
    pub fn table(&self) -> Result<Layer> {
        self.origin().open(&mut |stream| {
            if let Some(format) = gis::format_of(&stream) {
                return gis::read_points(format, stream, self.origin(), self.layer);
            }
            let TextTable { header, rows, reading } = any_table::of_stream(stream, self.layer)?;
            let mut layer = Layer::default();
            for (column, name) in header.iter().enumerate() {
                layer = layer.column(name, rows.iter().map(|row| &row.cells[column]));
            }
            layer.warnings = reading.warnings;
            Ok(layer)
        })
    }
}
