//! One sheet of an `.xlsx` or `.ods` workbook as CSV, through `calamine`.
//!
//! A workbook is a zip file, and its XML can repeat a cell a billion times in a few bytes. So what
//! it unpacks to is measured, against the size of the file, before `calamine` holds any of it.

use std::io::{self, Cursor, Read};

use calamine::{Data, DataRef, Ods, Reader, SheetType, SheetVisible, Xlsx};
use zip::ZipArchive;

use super::SheetChoice;
use super::foreign::{contained, damaged, push_float, push_text};
use crate::io::ReadReport;
use crate::io::input::Text;
use crate::io::limits::{reserve_text, unpacked_limit};
use crate::io::parse::xml::{self, Element, Visitor};
use crate::util::memory;
use crate::util::text::{Bytes, quoted};
use crate::{Error, Result};

enum Workbook<'a> {
    Excel(Box<Xlsx<Cursor<&'a [u8]>>>),
    OpenDocument(Box<Ods<Cursor<&'a [u8]>>>),
}

/// The text of the chosen sheet of the workbook in `file`.
pub(super) fn sheet(
    file: &[u8],
    choice: &SheetChoice<'_>,
    reading: &mut ReadReport,
) -> Result<String> {
    contained(|| {
        let mut budget = unpacked_limit(file.len());
        let mut workbook = Workbook::open(file)?;
        let mut sheets = match &workbook {
            Workbook::Excel(book) => book.sheets_metadata().to_vec(),
            Workbook::OpenDocument(book) => book.sheets_metadata().to_vec(),
        };
        sheets.retain(|sheet| sheet.typ == SheetType::WorkSheet);
        if let Some(layer) = choice.layer {
            let by_name = sheets.iter().find(|it| it.name.to_lowercase() == layer.to_lowercase());
            let by_number = || sheets.get(layer.parse::<usize>().ok()?.checked_sub(1)?);
            let Some(sheet) = by_name.or_else(by_number) else {
                let names = listed(sheets.iter().map(|sheet| &sheet.name));
                return Err(Error::Input(format!(
                    "there is no sheet {}; choose one of {names}",
                    quoted(layer)
                )));
            };
            sheets = vec![sheet.clone()];
        } else {
            sheets.retain(|sheet| sheet.visible == SheetVisible::Visible);
        }

        let (mut filled, mut best) = (Vec::new(), None::<(u8, &String, String)>);
        for name in sheets.iter().map(|sheet| &sheet.name) {
            let csv = workbook.csv(name, budget)?;
            budget -= csv.len() as u64;
            if !csv.is_empty() {
                let score = (choice.score)(name, &Text::new(&mut csv.as_bytes(), &[])?);
                if best.as_ref().is_none_or(|best| score > best.0) {
                    best = Some((score, name, csv));
                }
                filled.push(name);
            }
        }
        let Some((_, name, csv)) = best else {
            return Err(Error::Input(
                "it has no cells to read; choose another file or --layer".into(),
            ));
        };
        reading.details.push(format!("sheet {}", quoted(name)));
        filled.retain(|other| *other != name);
        if !filled.is_empty() {
            let (name, others) = (quoted(name), listed(filled.into_iter()));
            reading
                .warnings
                .push(format!("only the sheet {name} was read; --layer can name {others}"));
        }
        Ok(csv)
    })
}

fn listed<'a>(names: impl Iterator<Item = &'a String>) -> String {
    names.take(8).map(|name| quoted(name)).collect::<Vec<_>>().join(", ")
}

fn too_large(limit: u64) -> Error {
    Error::Input(format!(
        "the workbook unpacks to more than {}, the limit for a file of its size; save the sheet as CSV",
        Bytes(limit)
    ))
}

impl<'a> Workbook<'a> {
    fn open(file: &'a [u8]) -> Result<Self> {
        let limit = unpacked_limit(file.len());
        let mut archive = ZipArchive::new(Cursor::new(file)).map_err(damaged)?;
        let mut total = 0u64;
        for index in 0..archive.len() {
            total = total.saturating_add(archive.by_index_raw(index).map_err(damaged)?.size());
        }
        if total > limit {
            return Err(too_large(limit));
        }
        memory::require(total, "the unpacked workbook")?;
        // The directory may understate a member's size.
        for index in 0..archive.len() {
            let member = archive.by_index(index).map_err(damaged)?;
            let size = member.size();
            if io::copy(&mut member.take(size + 1), &mut io::sink()).map_err(damaged)? > size {
                return Err(damaged("a member is larger than it says"));
            }
        }

        let Ok(mut content) = archive.by_name("content.xml") else {
            return Ok(Self::Excel(Box::new(Xlsx::new(Cursor::new(file)).map_err(damaged)?)));
        };
        let mut extent = Extent::default();
        xml::walk(&mut Text::new(&mut content, &[])?, "document-content", &mut extent)?;
        if extent.bytes > limit {
            return Err(too_large(limit));
        }
        memory::require(2 * extent.bytes, "the workbook's cells")?;
        Ok(Self::OpenDocument(Box::new(Ods::new(Cursor::new(file)).map_err(damaged)?)))
    }

    /// The sheet `name` as at most `limit` bytes of CSV.
    fn csv(&mut self, name: &str, limit: u64) -> Result<String> {
        let mut csv =
            CsvSheet { text: String::new(), row: 0, column: 0, first_column: usize::MAX, limit };
        match self {
            Self::Excel(book) => {
                let mut cells = book.worksheet_cells_reader(name).map_err(damaged)?;
                while let Some(cell) = cells.next_cell().map_err(damaged)? {
                    let (row, column) = cell.get_position();
                    if *cell.get_value() != DataRef::Empty {
                        csv.push(row as usize, column as usize, &cell.get_value().clone().into())?;
                    }
                }
            }
            Self::OpenDocument(book) => {
                let range = book.worksheet_range(name).map_err(damaged)?;
                let top = range.start().map_or(0, |(row, _)| row as usize);
                for (row, column, value) in range.used_cells() {
                    csv.push(top + row, column, value)?;
                }
            }
        }
        Ok(csv.finish())
    }
}

/// The text of a sheet so far, and the cell that it has reached.
struct CsvSheet {
    text: String,
    row: usize,
    column: usize,
    /// The leftmost column that has a value.
    first_column: usize,
    limit: u64,
}

impl CsvSheet {
    fn push(&mut self, row: usize, column: usize, value: &Data) -> Result<()> {
        if !self.text.is_empty() && (row, column) <= (self.row, self.column) {
            return Err(damaged("its cells are out of order"));
        }
        let (lines, commas) =
            (row - self.row, if row > self.row { column } else { column - self.column });
        self.check(lines + commas)?;
        reserve_text(&mut self.text, lines + commas + 32)?;
        self.text.extend(std::iter::repeat_n('\n', lines).chain(std::iter::repeat_n(',', commas)));
        (self.row, self.column, self.first_column) = (row, column, column.min(self.first_column));
        match value {
            Data::Float(number) => push_float(&mut self.text, *number),
            // A line break in a cell would put the line numbers out of step with the rows.
            Data::String(text) => {
                push_text(&mut self.text, &text.replace("\r\n", " ").replace(['\n', '\r'], " "))?
            }
            Data::DateTime(time) => {
                let (year, month, day, hour, minute, second, _) = time.to_ymd_hms_milli();
                self.text +=
                    &format!("{year}-{month:02}-{day:02}T{hour:02}:{minute:02}:{second:02}");
            }
            Data::DateTimeIso(text) | Data::DurationIso(text) => push_text(&mut self.text, text)?,
            other => self.text += &other.to_string(),
        }
        self.check(0)
    }

    fn check(&self, more: usize) -> Result<()> {
        if (self.text.len() + more) as u64 > self.limit {
            Err(too_large(self.limit))
        } else {
            Ok(())
        }
    }

    /// The text without the empty columns on its left. Every row gets its empty cells on the right,
    /// by which a matrix's row is known to be whole.
    fn finish(self) -> String {
        let width =
            self.text.lines().take(12).map(|line| line.matches(',').count()).max().unwrap_or(0);
        let mut text = String::with_capacity(self.text.len());
        for line in self.text.lines() {
            if !line.is_empty() {
                text += &line[self.first_column..];
                let fits = ((text.len() + width) as u64) < self.limit / 2;
                let missing =
                    if fits { width.saturating_sub(line.matches(',').count()) } else { 0 };
                text.extend(std::iter::repeat_n(',', missing));
            }
            text.push('\n');
        }
        text
    }
}

/// The memory that the cells of an OpenDocument file take once their repeats are spelled out.
#[derive(Default)]
struct Extent {
    bytes: u64,
    /// The rows of this sheet so far and the columns of this row, with the open one's repeats.
    position: [u64; 2],
    repeats: [u64; 2],
    /// The rows and columns of this sheet up to its last value.
    used: [u64; 2],
}

impl Extent {
    fn add(&mut self, [rows, columns]: [u64; 2], each: usize) {
        self.bytes =
            self.bytes.saturating_add(rows.saturating_mul(columns).saturating_mul(each as u64));
    }
}

impl Visitor for Extent {
    fn open(&mut self, element: &Element<'_>) -> Result<bool> {
        let (axis, attribute) = match element.name {
            "table-row" => (0, "table:number-rows-repeated"),
            "table-cell" | "covered-table-cell" => (1, "table:number-columns-repeated"),
            _ => return Ok(true),
        };
        self.repeats[axis] = element.get(attribute).and_then(|it| it.parse().ok()).unwrap_or(1);
        self.position[axis] = self.position[axis].saturating_add(self.repeats[axis]);
        if axis == 0 {
            self.position[1] = 0;
        } else if element
            .values()
            .any(|(name, _)| name.contains("value") || name.contains("formula"))
        {
            self.used = [0, 1].map(|axis| self.used[axis].max(self.position[axis]));
            self.add(self.repeats, element.values().map(|(_, value)| value.len()).sum());
        }
        Ok(true)
    }

    fn close(&mut self, name: &str, content: &str) -> Result<()> {
        self.add(self.repeats, content.trim().len());
        if name == "table" {
            self.add(self.used, size_of::<Data>());
            *self = Self { bytes: self.bytes, ..Self::default() };
        }
        Ok(())
    }
}
