//! Layers and lists, as the package hands them over, and what a list names in a graph.

use std::path::PathBuf;

use farness::{Layer, Result, Snap, SnapOptions, VertexList};
use numpy::{IntoPyArray, PyArray1};
use pyo3::prelude::*;
use pyo3::pybacked::PyBackedBytes;

use crate::errors::exception;
use crate::graph::Array;
use crate::keywords::{Keyword, Keywords, options};

/// The most lists that a job has.
pub const MAX_LISTS: usize = 4;

/// The package's `LayerColumns`.
#[derive(FromPyObject)]
pub struct LayerColumns {
    shapes: Vec<PyBackedBytes>,
    crs: Option<String>,
    columns: Vec<(String, Vec<String>)>,
}

impl LayerColumns {
    pub fn layer(self) -> Result<Layer> {
        let layer = self.crs.into_iter().fold(Layer::of_wkb(&self.shapes)?, Layer::crs);
        Ok(self.columns.into_iter().fold(layer, |layer, (name, cells)| layer.column(&name, cells)))
    }
}

/// A list that the engine must read.
#[derive(FromPyObject)]
pub enum List {
    File(PathBuf),
    Layer(LayerColumns),
}

impl List {
    pub fn vertex_list(self) -> Result<VertexList> {
        match self {
            Self::File(path) => Ok(VertexList::File(path)),
            Self::Layer(columns) => columns.layer().map(VertexList::Layer),
        }
    }
}

impl Keyword for Snap {
    fn read(name: &str, value: &Bound<'_, PyAny>) -> PyResult<Self> {
        String::read(name, value)?.parse().map_err(exception)
    }
}

pub fn snap_options(keywords: &Keywords<'_>) -> PyResult<SnapOptions> {
    Ok(options!(keywords => SnapOptions: snap, points_crs))
}

#[pyclass(frozen, module = "farness._native")]
pub struct Places(pub farness::Places);

#[pymethods]
impl Places {
    fn vertices<'py>(&self, py: Python<'py>) -> Array<'py, u32> {
        PyArray1::from_slice(py, &self.0.vertices)
    }

    fn with_repeats<'py>(&self, py: Python<'py>) -> Array<'py, u32> {
        self.0.with_repeats().into_pyarray(py)
    }
}
