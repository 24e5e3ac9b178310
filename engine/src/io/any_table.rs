//! Any table file as a header and rows of text, for tables that are not graphs.

use std::path::Path;

use super::input::{self, Stream, Text};
use super::limits::{check_room, push};
use super::parse::table::head::Head;
use super::parse::table::records::for_each_row;
use super::sheets::{self, SheetChoice};
use super::{ReadReport, detect};
use crate::{Error, Result};

/// A table in memory.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct TextTable {
    /// The first row below any title.
    pub header: Vec<String>,
    /// The other rows.
    pub rows: Vec<TextRow>,
    /// The sheet that was read, and any warning about that choice.
    pub reading: ReadReport,
}

/// One row of a [`TextTable`].
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct TextRow {
    /// Its line in a text file, or its row in a sheet, from 1.
    pub line: usize,
    /// At least one per name in the header.
    pub cells: Vec<String>,
}

/// Reads delimited text, a workbook or Parquet, in any wrapping that a graph may have. Of a
/// workbook it reads the sheet `layer`, or else the first.
pub fn read_table(path: &Path, layer: Option<&str>) -> Result<TextTable> {
    input::open(path, &mut |stream| of_stream(stream, layer))
}

/// [`read_table`], of a file that is open.
pub(super) fn of_stream(stream: Stream<'_>, layer: Option<&str>) -> Result<TextTable> {
    let mut reading = ReadReport::default();
    match sheets::format(stream.magic) {
        Some(format) => {
            let choice = SheetChoice { layer, score: |_, _| 0 };
            sheets::with_text(format, stream, &choice, &mut reading, collect)
        }
        None => {
            detect::refuse_binary(stream.magic)?;
            collect(&mut Text::new(stream.bytes, stream.magic)?, &mut reading)
        }
    }
}

fn collect(text: &mut Text<'_>, reading: &mut ReadReport) -> Result<TextTable> {
    // A title fills one cell, above rows that fill several.
    let head = Head::new(text, reading.format);
    let first = head.first_rows().iter().find(|row| row.cells.len() > 1).or(head.rows.first());
    let first = first.ok_or_else(|| Error::Input("it is empty".into()))?;
    let header: Vec<String> = first.cells.iter().map(|cell| cell.to_string()).collect();
    let (separator, start) = (head.separator, first.last_line() + 1);

    let mut rows = Vec::new();
    for_each_row(text, separator, start, |cells, line| {
        if rows.len() == rows.capacity() {
            check_room(rows.len() * 48 * header.len())?;
        }
        let mut cells: Vec<String> = cells.iter().map(|cell| cell.to_string()).collect();
        cells.resize(cells.len().max(header.len()), String::new());
        push(&mut rows, TextRow { line: line.number, cells })
    })?;
    Ok(TextTable { header, rows, reading: reading.clone() })
}
