//! CSV and TSV, and JSON as an array with an object a line.

use std::io::Write;

use farness_engine::graph::Label;
use farness_engine::io::escape;

use super::Cell;

pub(super) struct Text {
    /// What stands before each cell of a row.
    before: Vec<String>,
    json: bool,
    has_rows: bool,
}

impl Text {
    pub fn separated(separator: &str, columns: &[&str], out: &mut Vec<u8>) -> Self {
        let names: Vec<_> = columns.iter().map(|name| escape::cell(name)).collect();
        out.extend(names.join(separator).as_bytes());
        let before = (0..columns.len()).map(|k| if k == 0 { "\n" } else { separator }.into());
        Self { before: before.collect(), json: false, has_rows: false }
    }

    pub fn json(columns: &[&str], out: &mut Vec<u8>) -> Self {
        out.push(b'[');
        let key = |(k, &name): (usize, &&str)| {
            format!("{}{}:", if k == 0 { "\n{" } else { "," }, serde_json::Value::from(name))
        };
        Self { before: columns.iter().enumerate().map(key).collect(), json: true, has_rows: false }
    }

    #[inline]
    pub fn row(&mut self, cells: &[Cell<'_>], out: &mut Vec<u8>) {
        debug_assert_eq!(cells.len(), self.before.len());
        if self.json && self.has_rows {
            out.push(b',');
        }
        for (before, cell) in self.before.iter().zip(cells) {
            match before.as_bytes() {
                &[byte] => out.push(byte),
                bytes => out.extend(bytes),
            }
            self.cell(cell, out);
        }
        if self.json {
            out.push(b'}');
        }
        self.has_rows = true;
    }

    #[inline]
    fn cell(&self, cell: &Cell<'_>, out: &mut Vec<u8>) {
        const IN_MEMORY: &str = "memory takes any write";
        let mut digits = itoa::Buffer::new();
        match *cell {
            Cell::Label(Label::Integer(number)) if self.json => {
                out.push(b'"');
                out.extend(digits.format(number).as_bytes());
                out.push(b'"');
            }
            Cell::Label(Label::Integer(number)) => out.extend(digits.format(number).as_bytes()),
            Cell::Label(Label::Text(text)) if self.json => {
                serde_json::to_writer(out, text).expect(IN_MEMORY);
            }
            Cell::Label(Label::Text(text)) => out.extend(escape::cell(text).as_bytes()),
            Cell::Count(count) => out.extend(digits.format(count).as_bytes()),
            Cell::Exact(number) => escape::push_decimal(out, number),
            Cell::Real(number) if self.json && !number.is_finite() => out.extend(b"null"),
            Cell::Real(number) if number == 0.0 || (1e-5..1e16).contains(&number.abs()) => {
                write!(out, "{number}").expect(IN_MEMORY);
            }
            Cell::Real(number) => write!(out, "{number:e}").expect(IN_MEMORY),
            Cell::Flag(flag) => write!(out, "{flag}").expect(IN_MEMORY),
            Cell::Infinite => out.extend(if self.json { "null" } else { "inf" }.as_bytes()),
        }
    }

    pub fn finish(self, out: &mut Vec<u8>) {
        out.extend(if self.json { "\n]\n" } else { "\n" }.as_bytes());
    }
}
