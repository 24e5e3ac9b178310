//! Tables in binary files: workbooks and Parquet.
//!
//! Each is turned into CSV text, one line per row, so that titles, headers and the roles of columns
//! are understood exactly as in a text file.

#[cfg(any(feature = "parquet", feature = "workbooks"))]
mod foreign;
#[cfg(feature = "parquet")]
mod parquet;
#[cfg(feature = "workbooks")]
mod workbook;

use super::input::{Stream, Text};
use super::{Format, ReadReport};
use crate::{Error, Result};

/// Which sheet of a workbook to read.
#[cfg_attr(not(feature = "workbooks"), expect(dead_code))]
pub(super) struct SheetChoice<'a> {
    /// Its name, or its number from 1.
    pub layer: Option<&'a str>,
    /// Otherwise the first sheet with the highest score, given its name and its text.
    pub score: fn(&str, &Text<'_>) -> u8,
}

/// The format of a table that starts with `magic`, if it is binary.
pub(super) fn format(magic: &[u8]) -> Option<Format> {
    match magic {
        // Any other zip file has been unpacked by now.
        [b'P', b'K', 3, 4, ..] => Some(Format::Workbook),
        [b'P', b'A', b'R', b'1', ..=0x1f, ..] => Some(Format::Parquet),
        _ => None,
    }
}

/// Calls `consume` with the text of the table in `stream`, which has this binary `format`.
#[cfg_attr(not(feature = "workbooks"), expect(unused_variables))]
pub(super) fn with_text<T>(
    format: Format,
    stream: Stream<'_>,
    choice: &SheetChoice<'_>,
    reading: &mut ReadReport,
    consume: impl FnOnce(&mut Text<'_>, &mut ReadReport) -> Result<T>,
) -> Result<T> {
    reading.format = Some(format);
    match format {
        #[cfg(feature = "workbooks")]
        Format::Workbook => {
            let csv = workbook::sheet(&super::input::read_all(stream.bytes)?, choice, reading)?;
            consume(&mut Text::new(&mut csv.as_bytes(), &[])?, reading)
        }
        #[cfg(feature = "parquet")]
        Format::Parquet => {
            let mut csv = parquet::CsvStream::new(super::input::read_all(stream.bytes)?)?;
            consume(&mut Text::new(&mut csv, &[])?, reading)
        }
        _ => {
            let feature = if format == Format::Parquet { "parquet" } else { "workbooks" };
            Err(Error::Input(format!(
                "this build cannot read a {format} file; save the table as CSV, or build farness \
                 with the feature `{feature}`"
            )))
        }
    }
}
