//! Rows of distances, gathered into blocks so that the GIL is seldom taken.

use farness::{DistancesOptions, Paths, Row};
use numpy::IntoPyArray;
use pyo3::prelude::*;
use pyo3::types::PyDict;

/// A block is handed over once it has this many pairs and rows together.
const FULL: usize = 1 << 17;

/// The `Block` of `_native.pyi`.
#[derive(Default)]
pub struct Block {
    ends: Vec<i64>,
    columns: Vec<u32>,
    units: Vec<u64>,
    predecessor_ends: Vec<i64>,
    predecessors: Vec<u32>,
}

impl Block {
    pub fn push(&mut self, row: Row<'_>, options: &DistancesOptions) {
        let first = self.units.len();
        let is_sparse = options.radius.is_some() || options.nearest.is_some();
        if is_sparse {
            for (column, distance) in row.entries() {
                self.columns.push(column as u32);
                self.units.push(distance.units() as u64);
            }
        } else {
            self.units.extend(row.units());
        }
        self.ends.push(self.units.len() as i64);
        if options.paths != Paths::None {
            for pair in first..self.units.len() {
                let column = if is_sparse { self.columns[pair] as usize } else { pair - first };
                self.predecessors.extend(row.predecessors(column));
                self.predecessor_ends.push(self.predecessors.len() as i64);
            }
        }
    }

    pub fn is_full(&self) -> bool {
        self.units.len() + self.ends.len() >= FULL
    }

    /// Calls `take` with it, and returns whether that wants more.
    pub fn hand_to(self, take: &Py<PyAny>) -> PyResult<bool> {
        let call = |py: Python<'_>| {
            let block = PyDict::new(py);
            block.set_item("ends", self.ends.into_pyarray(py))?;
            block.set_item("columns", self.columns.into_pyarray(py))?;
            block.set_item("units", self.units.into_pyarray(py))?;
            block.set_item("predecessor_ends", self.predecessor_ends.into_pyarray(py))?;
            block.set_item("predecessors", self.predecessors.into_pyarray(py))?;
            take.bind(py).call1((block,))?.is_truthy()
        };
        // An interpreter that is shutting down wants no more.
        Python::try_attach(call).unwrap_or(Ok(false))
    }
}
