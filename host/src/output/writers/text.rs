//! CSV and TSV, and JSON as an array with one object per line.

use std::io::Write;

use farness_engine::graph::Label;
use farness_engine::io::escape;

use crate::Result;
use crate::output::json::Json;
use crate::output::table::{Cell, Table};
use crate::runtime::atomic_file::AtomicFile;

/// The bytes that gather before a write.
const BUFFER: usize = 1 << 17;

pub struct TextFile {
    file: AtomicFile,
    pending: Vec<u8>,
    /// What stands before each cell of a row.
    prefixes: Vec<String>,
    json: bool,
    has_rows: bool,
}

impl TextFile {
    pub fn separated(file: AtomicFile, header: &Table<'_>, separator: &str) -> Self {
        let names: Vec<_> =
            header.columns().iter().map(|column| escape::cell(&column.name)).collect();
        let prefixes =
            (0..names.len()).map(|k| if k == 0 { "\n" } else { separator }.into()).collect();
        Self { file, pending: names.join(separator).into(), prefixes, json: false, has_rows: false }
    }

    pub fn json(file: AtomicFile, header: &Table<'_>) -> Self {
        let names = header.columns().iter().map(|column| Json::from(&*column.name));
        let prefix = |(k, name)| format!("{}{name}:", if k == 0 { "\n{" } else { "," });
        let prefixes = names.enumerate().map(prefix).collect();
        Self { file, pending: b"[".into(), prefixes, json: true, has_rows: false }
    }

    pub fn append(&mut self, table: &Table<'_>) -> Result<()> {
        let out = &mut self.pending;
        for row in 0..table.rows() {
            if self.json && std::mem::replace(&mut self.has_rows, true) {
                out.push(b',');
            }
            for (prefix, column) in self.prefixes.iter().zip(table.columns()) {
                match prefix.as_bytes() {
                    &[byte] => out.push(byte),
                    bytes => out.extend(bytes),
                }
                push_cell(out, table.cell(column, row), self.json);
            }
            if self.json {
                out.push(b'}');
            }
            if out.len() >= BUFFER {
                self.file.write_all(out).map_err(|cause| self.file.error(cause))?;
                out.clear();
            }
        }
        Ok(())
    }

    pub fn end(mut self) -> Result<AtomicFile> {
        self.pending.extend(if self.json { "\n]\n" } else { "\n" }.as_bytes());
        self.file.write_all(&self.pending).map_err(|cause| self.file.error(cause))?;
        Ok(self.file)
    }
}

#[inline(always)]
fn push_cell(out: &mut Vec<u8>, cell: Cell<'_>, json: bool) {
    const IN_MEMORY: &str = "memory takes any write";
    let mut digits = itoa::Buffer::new();
    match cell {
        Cell::Label(Label::Integer(number)) if json => {
            out.push(b'"');
            out.extend(digits.format(number).as_bytes());
            out.push(b'"');
        }
        Cell::Label(Label::Integer(number)) => out.extend(digits.format(number).as_bytes()),
        Cell::Label(Label::Text(text)) if json => {
            serde_json::to_writer(out, text).expect(IN_MEMORY)
        }
        Cell::Label(Label::Text(text)) => out.extend(escape::cell(text).as_bytes()),
        Cell::Count(count) => out.extend(digits.format(count).as_bytes()),
        Cell::Exact(number) => escape::push_decimal(out, number),
        Cell::Real(number) if json && !number.is_finite() => out.extend(b"null"),
        Cell::Real(number) if number == 0.0 || (1e-5..1e16).contains(&number.abs()) => {
            write!(out, "{number}").expect(IN_MEMORY);
        }
        Cell::Real(number) => write!(out, "{number:e}").expect(IN_MEMORY),
        Cell::Flag(flag) => write!(out, "{flag}").expect(IN_MEMORY),
        Cell::Infinite | Cell::Missing if json => out.extend(b"null"),
        Cell::Infinite => out.extend(b"inf"),
        Cell::Missing => {}
    }
}
