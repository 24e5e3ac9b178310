//! A matrix of `f64` in NumPy's `.npy` format, version 1.0, with its labels in a table beside it.

use std::io::{Seek, SeekFrom, Write};
use std::path::{Path, PathBuf};
use std::sync::Mutex;

use super::text::TextFile;
use crate::output::table::{Subject, Table, Values};
use crate::runtime::atomic_file::AtomicFile;
use crate::{Graph, Result, Row, lock};

/// The bytes that gather before a write.
const BUFFER: usize = 1 << 18;

/// The bytes before the first row.
const HEADER: usize = 128;

/// Where the labels of a matrix go, if `path` names one: `NAME.labels.csv` for `NAME.npy`.
pub fn labels_beside(path: &Path) -> Option<PathBuf> {
    let is_matrix = path.extension().is_some_and(|name| name.eq_ignore_ascii_case("npy"));
    is_matrix.then(|| path.with_extension("labels.csv"))
}

fn little_endian_floats(row: Row<'_>) -> Vec<[u8; 8]> {
    row.floats().map(f64::to_le_bytes).collect()
}

/// A matrix that is being written: by [`Self::append`] in order, or by [`Self::put`] in any order.
pub struct MatrixFile {
    file: Mutex<AtomicFile>,
    labels: AtomicFile,
    /// Appended rows that are not written yet.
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
        let mut file = AtomicFile::create(path)?;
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
        let header = [b"\x93NUMPY\x01\x00\x76\x00", format!("{about:117}\n").as_bytes()].concat();
        file.write_all(&header).map_err(|cause| file.error(cause))?;
        Ok(Self { file: Mutex::new(file), labels: labels.end()?, pending: Vec::new() })
    }

    /// Adds the next row.
    pub fn append(&mut self, row: Row<'_>) -> Result<()> {
        self.pending.extend_from_slice(little_endian_floats(row).as_flattened());
        if self.pending.len() >= BUFFER {
            let mut file = lock(&self.file);
            file.write_all(&self.pending).map_err(|cause| file.error(cause))?;
            self.pending.clear();
        }
        Ok(())
    }

    /// Whether it takes [`Self::put`], which a pipe does not.
    pub fn can_seek(&self) -> bool {
        lock(&self.file).stream_position().is_ok_and(|position| position == HEADER as u64)
    }

    /// Writes row number `index`. Threads convert their rows at the same time, and write in turn.
    pub fn put(&self, index: usize, row: Row<'_>) -> Result<()> {
        let floats = little_endian_floats(row);
        let (bytes, mut file) = (floats.as_flattened(), lock(&self.file));
        let start = SeekFrom::Start(HEADER as u64 + index as u64 * bytes.len() as u64);
        file.seek(start).and_then(|_| file.write_all(bytes)).map_err(|cause| file.error(cause))
    }

    /// Puts both files in their places.
    pub fn commit(self) -> Result<()> {
        let file = self.file.into_inner().unwrap_or_else(std::sync::PoisonError::into_inner);
        file.commit_with(self.pending)?;
        self.labels.commit()
    }
}
