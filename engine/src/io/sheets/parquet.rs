//! A Parquet table as a stream of CSV, through the `parquet` crate's column readers.
//!
//! Columns of lists or structs are left out, and bytes that are no text give empty cells. The index
//! that pandas stores comes first, as in its CSV.

use std::fmt::Write;
use std::io::{self, Read};

use bytes::Bytes;
use parquet::basic::LogicalType;
use parquet::column::page::{Page, PageMetadata, PageReader};
use parquet::column::reader::{ColumnReader, ColumnReaderImpl, get_column_reader};
use parquet::data_type::{ByteArray, DataType};
use parquet::errors::ParquetError;
use parquet::file::metadata::FileMetaData;
use parquet::file::reader::{FileReader, SerializedFileReader};
use parquet::record::Field;
use parquet::schema::types::ColumnDescPtr;

use super::foreign::{contained, damaged, push_float, push_text};
use crate::io::limits::{check_promise, reserve_text};
use crate::io::names::Strings;
use crate::util::memory;
use crate::{Error, Result};

/// The rows that are decoded at a time.
const BATCH: usize = 1024;

pub(super) struct CsvStream {
    file: SerializedFileReader<Bytes>,
    /// The columns that are read, each with its index in the file.
    columns: Vec<(usize, ColumnDescPtr)>,
    next_group: usize,
    /// A reader per column of the current row group, and the rows that they have left.
    readers: Vec<ColumnReader>,
    rows_left: usize,
    /// The text of the last batch, and how much of it has been handed out.
    text: String,
    used: usize,
}

impl CsvStream {
    pub fn new(file: Vec<u8>) -> Result<Self> {
        contained(|| {
            let file = SerializedFileReader::new(Bytes::from(file)).map_err(damaged)?;
            let metadata = file.metadata().file_metadata();
            check_promise(0, metadata.num_rows().unsigned_abs())?;
            let mut columns: Vec<_> =
                metadata.schema_descr().columns().iter().cloned().enumerate().collect();
            columns.retain(|(_, column)| {
                column.max_rep_level() == 0 && column.path().parts().len() == 1
            });
            if columns.is_empty() {
                return Err(Error::Input("all its columns are nested; save a flat table".into()));
            }
            let is_index = |column: &ColumnDescPtr| column.name() == "__index_level_0__";
            let named = index_names(metadata);
            columns.sort_by_key(|(_, it)| {
                !is_index(it) && !named.iter().any(|name| name == it.name())
            });
            let mut text = String::new();
            for (_, column) in &columns {
                push_text(&mut text, if is_index(column) { "" } else { column.name() })?;
                text.push(',');
            }
            text.replace_range(text.len() - 1.., "\n");
            Ok(Self {
                file,
                columns,
                next_group: 0,
                readers: Vec::new(),
                rows_left: 0,
                text,
                used: 0,
            })
        })
    }

    fn open_group(&mut self) -> Result<()> {
        let group = self.file.get_row_group(self.next_group).map_err(damaged)?;
        self.next_group += 1;
        self.rows_left = group.metadata().num_rows().try_into().map_err(damaged)?;
        check_promise(0, self.rows_left as u64)?;
        self.readers.clear();
        for (index, column) in &self.columns {
            let size = group.metadata().column(*index).uncompressed_size();
            memory::require(size.unsigned_abs(), "a column of the table")?;
            let pages = CheckedPages(group.get_column_page_reader(*index).map_err(damaged)?);
            self.readers.push(get_column_reader(column.clone(), Box::new(pages)));
        }
        Ok(())
    }

    /// Replaces the text with that of the next rows. It is empty after the last.
    fn next_batch(&mut self) -> Result<()> {
        self.text.clear();
        self.used = 0;
        while self.rows_left == 0 {
            if self.next_group == self.file.num_row_groups() {
                return Ok(());
            }
            self.open_group()?;
        }
        let rows = self.rows_left.min(BATCH);
        self.rows_left -= rows;
        let readers = self.readers.iter_mut().zip(&self.columns);
        let columns: Vec<Strings> = readers
            .map(|(reader, (_, column))| cells(reader, column, rows))
            .collect::<Result<_>>()?;
        reserve_text(&mut self.text, columns.iter().map(|column| column.text.len() + rows).sum())?;
        for row in 0..rows {
            columns.iter().for_each(|column| self.text.extend([column.get(row), ","]));
            self.text.pop();
            self.text.push('\n');
        }
        Ok(())
    }
}

impl Read for CsvStream {
    fn read(&mut self, bytes: &mut [u8]) -> io::Result<usize> {
        if self.used == self.text.len() {
            contained(|| self.next_batch()).map_err(io::Error::other)?;
        }
        let len = (&self.text.as_bytes()[self.used..]).read(bytes)?;
        self.used += len;
        Ok(len)
    }
}

/// The columns that hold the index of a pandas data frame.
fn index_names(metadata: &FileMetaData) -> Vec<serde_json::Value> {
    let entry = metadata.key_value_metadata().into_iter().flatten().find(|it| it.key == "pandas");
    let frame: Option<serde_json::Value> =
        entry.and_then(|entry| serde_json::from_str(entry.value.as_deref()?).ok());
    frame.and_then(|frame| frame.get("index_columns")?.as_array().cloned()).unwrap_or_default()
}

/// The next `rows` cells of a column.
fn cells(reader: &mut ColumnReader, column: &ColumnDescPtr, rows: usize) -> Result<Strings> {
    let of_bytes =
        |bytes: ByteArray| Field::convert_byte_array(column, bytes).unwrap_or(Field::Null);
    // A time in nanoseconds has no `Field` of its own, and must not pass for a number.
    let is_time = matches!(column.logical_type_ref(), Some(LogicalType::Timestamp(_)));
    match reader {
        ColumnReader::BoolColumnReader(it) => read(it, column, rows, Field::Bool),
        ColumnReader::Int32ColumnReader(it) => {
            read(it, column, rows, |x| Field::convert_int32(column, x))
        }
        ColumnReader::Int64ColumnReader(it) => {
            read(it, column, rows, |x| match Field::convert_int64(column, x) {
                Field::Long(nanoseconds) if is_time => Field::TimestampMicros(nanoseconds / 1000),
                field => field,
            })
        }
        ColumnReader::Int96ColumnReader(it) => {
            read(it, column, rows, |x| Field::convert_int96(column, x))
        }
        ColumnReader::FloatColumnReader(it) => read(it, column, rows, Field::Float),
        ColumnReader::DoubleColumnReader(it) => read(it, column, rows, Field::Double),
        ColumnReader::ByteArrayColumnReader(it) => read(it, column, rows, of_bytes),
        ColumnReader::FixedLenByteArrayColumnReader(it) => {
            read(it, column, rows, |x| of_bytes(x.into()))
        }
    }
}

fn read<T: DataType>(
    reader: &mut ColumnReaderImpl<T>,
    column: &ColumnDescPtr,
    rows: usize,
    field: impl Fn(T::T) -> Field,
) -> Result<Strings> {
    let (mut levels, mut values) = (Vec::new(), Vec::new());
    let (found, ..) =
        reader.read_records(rows, Some(&mut levels), None, &mut values).map_err(damaged)?;
    if found != rows {
        return Err(damaged("a column ends early"));
    }
    // A null has a definition level below the greatest, and no value.
    let (mut cells, mut values) = (Strings::default(), values.into_iter());
    for row in 0..rows {
        let is_null = levels.get(row).is_some_and(|&level| level < column.max_def_level());
        let value = if is_null { None } else { values.next() };
        let text = &mut cells.text;
        match value.map_or(Field::Null, &field) {
            Field::Null => {}
            Field::Long(number) => text.push_str(itoa::Buffer::new().format(number)),
            Field::Float(number) => push_float(text, number),
            Field::Double(number) => push_float(text, number),
            Field::Str(string) => push_text(text, &string)?,
            Field::Bytes(bytes) => match str::from_utf8(bytes.data()) {
                Ok(string) if !string.contains(char::is_control) => push_text(text, string)?,
                _ if column.logical_type_ref() == Some(&LogicalType::Uuid) => {
                    text.extend(bytes.data().iter().map(|byte| format!("{byte:02x}")));
                }
                _ => {}
            },
            other => write!(text, "{other}").map_err(damaged)?,
        }
        cells.ends.push(cells.text.len());
    }
    Ok(cells)
}

/// Pages that are checked before a decoder allocates what their headers declare.
struct CheckedPages(Box<dyn PageReader>);

impl PageReader for CheckedPages {
    fn get_next_page(&mut self) -> Result<Option<Page>, ParquetError> {
        match self.0.get_next_page()? {
            Some(Page::DictionaryPage { buf, num_values, .. })
                if num_values as usize > 8 * buf.len() =>
            {
                Err(ParquetError::General("a dictionary declares more values than it holds".into()))
            }
            page => Ok(page),
        }
    }

    fn peek_next_page(&mut self) -> Result<Option<PageMetadata>, ParquetError> {
        self.0.peek_next_page()
    }

    fn skip_next_page(&mut self) -> Result<(), ParquetError> {
        self.0.skip_next_page()
    }
}

impl Iterator for CheckedPages {
    type Item = Result<Page, ParquetError>;

    fn next(&mut self) -> Option<Self::Item> {
        self.get_next_page().transpose()
    }
}
