//! Shapefiles: shapes in `.shp`, and beside it attributes in `.dbf`, their encoding in `.cpg`, and
//! the CRS in `.prj`. They may lie in a folder or in a zip file.

use std::fmt::Display;
use std::io::{Cursor, Read};
use std::path::Path;

use encoding_rs::Encoding;
use shapefile::{Shape, ShapeReader};
use zip::ZipArchive;

use super::layer::{Layer, Purpose};
use super::wkb::Geometry;
use crate::io::input::{read_all, read_error};
use crate::io::origin::ReadSeek;
use crate::util::text::{quoted, terminal};
use crate::{Error, Result};

/// Gives the content of the file that has this extension, if there is one.
type Sidecar<'a> = &'a mut dyn FnMut(&str) -> Result<Option<Vec<u8>>>;

/// Reads the shapes in `input`, with the files beside `path`.
pub(super) fn read(
    input: &mut dyn Read,
    path: Option<&Path>,
    purpose: Purpose<'_>,
) -> Result<Layer> {
    let mut beside = |extension: &str| {
        let spellings = [extension.to_owned(), extension.to_uppercase()];
        let paths = spellings.iter().filter_map(|extension| Some(path?.with_extension(extension)));
        let file = paths.into_iter().find(|path| path.is_file()).map(std::fs::File::open);
        file.map(|file| read_all(&mut file.map_err(read_error)?)).transpose()
    };
    layer(&read_all(input)?, &mut beside, purpose)
}

/// Reads one of the Shapefiles in `archive`.
pub(super) fn read_zipped(
    mut archive: ZipArchive<Box<dyn ReadSeek + '_>>,
    purpose: Purpose<'_>,
    details: &mut Vec<String>,
) -> Result<Layer> {
    let paths = archive.file_names_raw().map(|name| String::from_utf8_lossy(name).into_owned());
    let is_shapes =
        |path: &str| path.to_ascii_lowercase().ends_with(".shp") && !path.contains("/._");
    let members: Vec<_> = paths.enumerate().filter(|(_, path)| is_shapes(path)).collect();
    let mut layers = Vec::new();
    for (index, path) in &members {
        // The header's shape type ends in 1 for points and in 3 for lines.
        let mut header = [0; 33];
        archive.by_index(*index).map_err(damaged)?.read_exact(&mut header).map_err(read_error)?;
        let name = path[..path.len() - 4].rsplit('/').next().unwrap_or_default();
        layers.push((name.into(), header[32] % 10 == if purpose.kind == "lines" { 3 } else { 1 }));
    }
    let path = &members[purpose.choose(&layers)?].1;
    *details = vec![format!("zip member {}", quoted(path))];
    let mut member = |extension: &str| {
        let wanted = format!("{}{extension}", &path[..path.len() - 3]);
        let is_wanted = |name: &[u8]| String::from_utf8_lossy(name).eq_ignore_ascii_case(&wanted);
        let index = archive.file_names_raw().position(is_wanted);
        index.map(|index| read_all(&mut archive.by_index(index).map_err(damaged)?)).transpose()
    };
    layer(&member("shp")?.unwrap_or_default(), &mut member, purpose)
}

fn layer(shapes: &[u8], sidecar: Sidecar<'_>, purpose: Purpose<'_>) -> Result<Layer> {
    let mut text = |extension| -> Result<_> {
        let bytes = sidecar(extension)?.unwrap_or_default();
        Ok(Some(String::from_utf8_lossy(&bytes).trim().to_owned()).filter(|it| !it.is_empty()))
    };
    let (crs, code_page) = (text("prj")?, text("cpg")?);
    let mut layer = Layer { crs, ..Layer::default() };

    // An editor may leave gaps between the shapes, which only the index shows.
    let reader = match sidecar("shx")? {
        Some(index) => ShapeReader::with_shx(Cursor::new(shapes), Cursor::new(index)),
        None => ShapeReader::new(Cursor::new(shapes)),
    };
    let mut reader = reader.map_err(damaged)?;
    if !(0..=shapes.len() as i64 / 2).contains(&reader.header().file_length.into()) {
        return Err(damaged("it is shorter than its header says"));
    }
    let add =
        |shape: Result<Shape, shapefile::Error>| layer.push(geometry(shape.map_err(damaged)?));
    match reader.shape_count() {
        // The iterator would stop at the shape that lies last, where an editor puts one that grows.
        Ok(count) => (0..count).map_while(|row| reader.read_nth_shape(row)).try_for_each(add)?,
        Err(_) => reader.iter_shapes().try_for_each(add)?,
    }
    if let Some(table) = sidecar("dbf")? {
        attributes(&table, code_page.as_deref(), purpose, &mut layer)?;
    }
    Ok(layer)
}

fn geometry(shape: Shape) -> Geometry {
    macro_rules! lines {
        ($line:expr) => {
            Geometry::Lines(
                $line
                    .parts()
                    .iter()
                    .map(|part| part.iter().map(|it| [it.x, it.y]).collect())
                    .collect(),
            )
        };
    }
    macro_rules! points {
        ($points:expr) => {
            Geometry::of_parts($points.iter().map(|it| Geometry::Point([it.x, it.y])))
        };
    }
    match shape {
        Shape::NullShape => Geometry::Empty,
        Shape::Point(point) => points!([point]),
        Shape::PointM(point) => points!([point]),
        Shape::PointZ(point) => points!([point]),
        Shape::Multipoint(all) => points!(all.points()),
        Shape::MultipointM(all) => points!(all.points()),
        Shape::MultipointZ(all) => points!(all.points()),
        Shape::Polyline(line) => lines!(line),
        Shape::PolylineM(line) => lines!(line),
        Shape::PolylineZ(line) => lines!(line),
        _ => Geometry::Other("polygons"),
    }
}

/// Adds the cells of a dBASE table, which are text of fixed widths, to the shapes.
///
/// The `dbase` crate would turn long ids into floats, and would skip a deleted record without
/// saying which, so that later shapes got the wrong attributes.
fn attributes(
    table: &[u8],
    code_page: Option<&str>,
    purpose: Purpose<'_>,
    layer: &mut Layer,
) -> Result<()> {
    let short = |at: usize| {
        table.get(at..at + 2).map_or(0, |it| usize::from(it[0]) | usize::from(it[1]) << 8)
    };
    let (start, width) = (short(8), short(10));
    let mismatch = || damaged("its .dbf does not have a record for each shape");
    let records = table.get(start..).and_then(|rest| rest.get(..width * layer.rows));
    let records = records.filter(|_| width > 0 && start > 32).ok_or_else(mismatch)?;
    if short(4) | short(6) << 16 != layer.rows {
        return Err(mismatch());
    }
    let encoding = encoding(code_page, records);
    let text = |bytes: &[u8]| {
        encoding.decode_without_bom_handling(bytes).0.trim_matches([' ', '\0']).to_owned()
    };

    // A record starts with a flag, and each field is described in 32 bytes.
    let mut offset = 1;
    for descriptor in table[32..start].chunks_exact(32).take_while(|it| it[0] != b'\r') {
        let name = text(descriptor[..11].split(|&byte| byte == 0).next().unwrap_or_default());
        let (kind, span) = (descriptor[11], offset..offset + usize::from(descriptor[16]));
        offset = span.end;
        let field = layer.field_number(&name)?;
        if !(purpose.keeps)(&name) {
            continue;
        }
        for (row, record) in records.chunks_exact(width).enumerate() {
            let cell = text(record.get(span.clone()).ok_or_else(mismatch)?);
            let cell = match kind {
                b'N' | b'F' if cell.starts_with('*') => "",
                b'N' | b'F' if cell.contains('.') && !cell.contains(['e', 'E']) => {
                    cell.trim_end_matches('0').trim_end_matches('.')
                }
                b'L' if cell == "?" => "",
                b'L' => ["false", "true"][usize::from(cell.starts_with(['T', 't', 'Y', 'y']))],
                _ => &cell,
            };
            layer.fields[field].set(row, cell.into())?;
        }
    }
    for (record, geometry) in records.chunks_exact(width).zip(&mut layer.geometries) {
        if record[0] == b'*' {
            *geometry = Geometry::Empty;
        }
    }
    Ok(())
}

/// The encoding that a `.cpg` names, as in `UTF-8` or `1252`; else the likeliest for `records`.
fn encoding(code_page: Option<&str>, records: &[u8]) -> &'static Encoding {
    let named = code_page.map(|name| name.trim_start_matches("ANSI ")).and_then(|name| {
        let labels = [name.to_owned(), format!("cp{name}"), format!("iso{name}")];
        labels.iter().find_map(|label| Encoding::for_label(label.as_bytes()))
    });
    named.unwrap_or_else(|| {
        if str::from_utf8(records).is_ok() {
            return encoding_rs::UTF_8;
        }
        let mut detector = chardetng::EncodingDetector::new(chardetng::Iso2022JpDetection::Deny);
        detector.feed(records, true);
        detector.guess(None, chardetng::Utf8Detection::Deny)
    })
}

fn damaged(cause: impl Display) -> Error {
    Error::Input(format!(
        "the Shapefile is damaged or cut off ({}); copy or export it again, with all its files",
        terminal(&cause.to_string())
    ))
}
