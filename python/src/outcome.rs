//! The result of any job: its figures, its tables as NumPy columns, its picture and its files.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use farness::output::{Output, Report, ReportOptions, Subject, Table, Values};
use farness::{Graph, Result};
use numpy::PyArray1;
use pyo3::IntoPyObjectExt;
use pyo3::prelude::*;
use pyo3::types::PyDict;

use crate::errors::detached;
use crate::keywords::{Keywords, options};
use crate::report::Figures;

/// [`Output`] as a trait object.
pub trait AnyOutput: Send + Sync {
    fn report(&self, graph: &Graph, options: &ReportOptions) -> Result<Report>;
    fn tables<'a>(&'a self, graph: &'a Graph) -> Result<Vec<Table<'a>>>;
    fn svg(&self, graph: &Graph) -> Result<String>;
    fn write(&self, graph: &Graph, path: &Path) -> Result<()>;
    fn plot(&self, graph: &Graph, path: &Path) -> Result<()>;
}

impl<T: Output + Send + Sync> AnyOutput for T {
    fn report(&self, graph: &Graph, options: &ReportOptions) -> Result<Report> {
        self.report_with(graph, options)
    }

    fn tables<'a>(&'a self, graph: &'a Graph) -> Result<Vec<Table<'a>>> {
        Output::tables(self, graph)
    }

    fn svg(&self, graph: &Graph) -> Result<String> {
        Ok(self.picture(graph)?.svg())
    }

    fn write(&self, graph: &Graph, path: &Path) -> Result<()> {
        Output::write(self, graph, path)
    }

    fn plot(&self, graph: &Graph, path: &Path) -> Result<()> {
        Output::plot(self, graph, path)
    }
}

#[pyclass(frozen, module = "farness._native")]
pub struct Outcome {
    pub graph: Arc<Graph>,
    pub result: Box<dyn AnyOutput>,
}

#[pymethods]
impl Outcome {
    fn graph(&self) -> crate::graph::Graph {
        crate::graph::Graph(Arc::clone(&self.graph))
    }

    fn report(&self, py: Python<'_>, keywords: &Keywords<'_>) -> PyResult<Figures> {
        let options = options!(keywords => ReportOptions: top);
        detached(py, || Ok(self.result.report(&self.graph, &options)?.into()))
    }

    fn tables<'py>(&self, py: Python<'py>) -> PyResult<Vec<(&str, Bound<'py, PyDict>)>> {
        let tables = detached(py, || self.result.tables(&self.graph))?;
        let subject = |table: &Table<'_>| match table.subject() {
            Subject::Vertex => "vertices",
            Subject::Edge => "edges",
            _ => "rows",
        };
        tables.iter().map(|table| Ok((subject(table), columns(py, table)?))).collect()
    }

    fn shapes(&self, py: Python<'_>) -> PyResult<Vec<Option<Vec<u8>>>> {
        let shapes = |table: &Table<'_>| (0..table.rows()).map(|row| table.wkb(row)).collect();
        detached(py, || Ok(self.result.tables(&self.graph)?.first().map_or(Vec::new(), shapes)))
    }

    fn svg(&self, py: Python<'_>) -> PyResult<String> {
        detached(py, || self.result.svg(&self.graph))
    }

    fn write(&self, py: Python<'_>, path: PathBuf) -> PyResult<()> {
        detached(py, || self.result.write(&self.graph, &path))
    }

    fn plot(&self, py: Python<'_>, path: PathBuf) -> PyResult<()> {
        detached(py, || self.result.plot(&self.graph, &path))
    }
}

/// Each column by its name. Vertices, and nothing else, are `uint32`.
fn columns<'py>(py: Python<'py>, table: &Table<'_>) -> PyResult<Bound<'py, PyDict>> {
    let columns = PyDict::new(py);
    for column in table.columns() {
        let values = match &column.values {
            Values::Vertices(all) => PyArray1::from_slice(py, all).into_any(),
            Values::Counts(all) => {
                PyArray1::from_iter(py, all.iter().map(|&count| count as i64)).into_any()
            }
            Values::Flags(all) => PyArray1::from_slice(py, all).into_any(),
            Values::Text(all) => all.to_vec().into_bound_py_any(py)?,
            _ => {
                let numbers = table.numbers(&column.name);
                numbers.map(|all| PyArray1::from_vec(py, all)).into_bound_py_any(py)?
            }
        };
        columns.set_item(&*column.name, values)?;
    }
    Ok(columns)
}
