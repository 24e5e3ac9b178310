//! Tables, in the format that the file's extension names. Rows stream to the file, so a table of
//! any length takes a few megabytes of memory.

mod column;
mod parquet;
mod text;

use std::io::Write;
use std::path::Path;

use farness_engine::graph::{Decimal, Label};
use farness_engine::{Error, Result};

use super::AtomicFile;
use parquet::Parquet;
use text::Text;

/// One value of a row. A column holds labels, or counts, or other numbers.
#[derive(Clone, Copy, Debug)]
pub enum Cell<'a> {
    /// A vertex's name. It stays text.
    Label(Label<'a>),
    /// A count.
    Count(u64),
    /// An exact distance or weight.
    Exact(Decimal),
    /// A score.
    Real(f64),
    /// True or false, which in Parquet are 1 and 0.
    Flag(bool),
    /// The distance of an unreachable pair.
    Infinite,
}

enum Encoder {
    Text(Text),
    Parquet(Parquet),
}

/// A table that is being written.
pub struct Table {
    file: AtomicFile,
    encoder: Encoder,
    pending: Vec<u8>,
}

impl Table {
    /// Starts a table with these columns.
    pub fn create(path: &Path, columns: &[&str]) -> Result<Self> {
        let mut pending = Vec::new();
        let extension = path.extension().unwrap_or_default().to_ascii_lowercase();
        let encoder = match extension.to_str() {
            Some("csv") => Encoder::Text(Text::separated(",", columns, &mut pending)),
            Some("tsv") => Encoder::Text(Text::separated("\t", columns, &mut pending)),
            Some("json") => Encoder::Text(Text::json(columns, &mut pending)),
            Some("parquet") => Encoder::Parquet(Parquet::new(columns, &mut pending)),
            _ => {
                return Err(Error::Usage(format!(
                    "{} is no kind of table; end it in .csv, .tsv, .json or .parquet",
                    path.display()
                )));
            }
        };
        Ok(Self { file: AtomicFile::create(path)?, encoder, pending })
    }

    /// Adds a row, with a cell for each column.
    #[inline]
    pub fn row(&mut self, cells: &[Cell<'_>]) -> Result<()> {
        match &mut self.encoder {
            Encoder::Text(text) => text.row(cells, &mut self.pending),
            Encoder::Parquet(parquet) => {
                parquet.row(cells, &mut self.pending).map_err(|cause| self.file.error(cause))?;
            }
        }
        if self.pending.len() >= 1 << 17 {
            self.file.write_all(&self.pending).map_err(|cause| self.file.error(cause))?;
            self.pending.clear();
        }
        Ok(())
    }

    /// Puts the file in its place.
    pub fn finish(self) -> Result<()> {
        self.end()?.commit()
    }

    /// The bytes of the whole file, which is then discarded.
    pub fn weigh(self) -> Result<u64> {
        self.end()?.written()
    }

    fn end(mut self) -> Result<AtomicFile> {
        match self.encoder {
            Encoder::Text(text) => text.finish(&mut self.pending),
            Encoder::Parquet(parquet) => {
                parquet.finish(&mut self.pending).map_err(|cause| self.file.error(cause))?;
            }
        }
        self.file.write_all(&self.pending).map_err(|cause| self.file.error(cause))?;
        Ok(self.file)
    }
}

#[cfg(test)]
mod tests;
