//! A matrix of `f64` in NumPy's `.npy` format, version 1.0, with its labels in a table beside it.

use std::io::Write;
use std::path::{Path, PathBuf};

use super::text::TextFile;
use crate::output::table::{Subject, Table, Values};
use crate::runtime::atomic_file::AtomicFile;
use crate::{Graph, Result, Row};

/// The bytes that gather before a write.
const BUFFER: usize = 1 << 18;

/// Where the labels of a matrix go, if `path` names one: `NAME.labels.csv` for `NAME.npy`.
pub fn labels_beside(path: &Path) -> Option<PathBuf> {
    let is_matrix = path.extension().is_some_and(|name| name.eq_ignore_ascii_case("npy"));
    is_matrix.then(|| path.with_extension("labels.csv"))
}

/// A matrix that is being written, row by row.
pub struct MatrixFile {
    file: AtomicFile,
    labels: AtomicFile,
    pending: Vec<u8>,
}

impl MatrixFile {
    /// Starts a matrix with a row for each of `sources` and a column for each of `targets`, and
    /// lists them in the file `labels`.
    pub fn create(
        path: &Path,
        labels: &Path,
        graph: &Graph,
        sources: &[u32],
        targets: &[u32],
    ) -> Result<Self> {
        let file = AtomicFile::create(path)?;
        let axes = [("source", sources), ("target", targets)].map(|(axis, vertices)| {
            Table::new(graph, Subject::Other)
                .with("axis", Values::Text(vec![axis.into(); vertices.len()].into()))
                .with("index", Values::Counts((0..vertices.len() as u64).collect()))
                .with("vertex", Values::Vertices(vertices.into()))
        });
        let mut labels = TextFile::separated(AtomicFile::create(labels)?, &axes[0], ",");
        axes.iter().try_for_each(|axis| labels.append(axis))?;

        let (rows, columns) = (sources.len(), targets.len());
        let about =
            format!("{{'descr': '<f8', 'fortran_order': False, 'shape': ({rows}, {columns}), }}");
        // Magic, version and the length of the rest, which pads the header to 128 bytes.
        let pending = [b"\x93NUMPY\x01\x00\x76\x00", format!("{about:117}\n").as_bytes()].concat();
        Ok(Self { file, labels: labels.end()?, pending })
    }

    /// Adds the next row.
    pub fn append(&mut self, row: Row<'_>) -> Result<()> {
        let start = self.pending.len();
        self.pending.resize(start + 8 * row.units().len(), 0);
        for (bytes, value) in self.pending[start..].as_chunks_mut().0.iter_mut().zip(row.floats()) {
            *bytes = value.to_le_bytes();
        }
        if self.pending.len() >= BUFFER {
            self.file.write_all(&self.pending).map_err(|cause| self.file.error(cause))?;
            self.pending.clear();
        }
        Ok(())
    }

    /// Puts both files in their places.
    pub fn commit(self) -> Result<()> {
        self.file.commit_with(self.pending)?;
        self.labels.commit()
    }
}
