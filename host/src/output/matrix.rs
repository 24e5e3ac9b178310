//! A matrix of `f64` in NumPy's `.npy` format, version 1.0, with its labels in a table beside it.

use std::io::Write;
use std::path::{Path, PathBuf};

use farness_engine::Result;
use farness_engine::graph::{Label, Labels};

use super::{AtomicFile, Cell, Table};

/// A matrix that is being written, row by row.
pub struct Matrix {
    file: AtomicFile,
    labels: Table,
    pending: Vec<u8>,
}

impl Matrix {
    /// Whether `path` asks for one.
    pub fn suits(path: &Path) -> bool {
        path.extension().is_some_and(|name| name.eq_ignore_ascii_case("npy"))
    }

    /// Where the labels of the matrix at `path` go.
    pub fn labels_beside(path: &Path) -> PathBuf {
        path.with_extension("labels.csv")
    }

    /// Starts `NAME.npy` with a row for each of the first `axes` and a column for each of the
    /// second, and lists them in `NAME.labels.csv`.
    pub fn create(path: &Path, names: &Labels, axes: [&[u32]; 2]) -> Result<Self> {
        let file = AtomicFile::create(path)?;
        let mut labels = Table::create(&Self::labels_beside(path), &["axis", "index", "vertex"])?;
        for (axis, vertices) in ["source", "target"].into_iter().zip(axes) {
            for (index, &v) in (0..).zip(vertices) {
                labels.row(&[
                    Cell::Label(Label::Text(axis)),
                    Cell::Count(index),
                    Cell::Label(names.get(v)),
                ])?;
            }
        }
        let [rows, columns] = axes.map(<[u32]>::len);
        let about =
            format!("{{'descr': '<f8', 'fortran_order': False, 'shape': ({rows}, {columns}), }}");
        // Magic, version and the length of the rest, which pads the header to 128 bytes.
        let pending = [b"\x93NUMPY\x01\x00\x76\x00", format!("{about:117}\n").as_bytes()].concat();
        Ok(Self { file, labels, pending })
    }

    /// Adds the next row.
    pub fn row(&mut self, values: impl Iterator<Item = f64>) -> Result<()> {
        values.for_each(|value| self.pending.extend_from_slice(&value.to_le_bytes()));
        if self.pending.len() >= 1 << 18 {
            self.file.write_all(&self.pending).map_err(|cause| self.file.error(cause))?;
            self.pending.clear();
        }
        Ok(())
    }

    /// Puts both files in their places.
    pub fn finish(self) -> Result<()> {
        self.file.commit_with(self.pending).and_then(|()| self.labels.finish())
    }
}
