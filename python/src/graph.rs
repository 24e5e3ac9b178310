//! A graph, and the arrays that it is made from.

use std::sync::Arc;

use farness::{EdgeListBuilder, ReadOptions};
use numpy::{IntoPyArray, PyArray1, PyReadonlyArray1, PyReadonlyArray2};
use pyo3::prelude::*;
use pyo3::types::PyString;

use crate::errors::{detached, in_python};
use crate::keywords::{Keywords, options};
use crate::report::Figures;

pub type Array<'py, T> = Bound<'py, PyArray1<T>>;

#[pyclass(frozen, module = "farness._native")]
pub struct Graph(pub Arc<farness::Graph>);

impl From<farness::Graph> for Graph {
    fn from(graph: farness::Graph) -> Self {
        Self(Arc::new(graph))
    }
}

pub fn read_options(keywords: &Keywords<'_>) -> PyResult<ReadOptions> {
    Ok(options!(keywords => ReadOptions:
        cost_table, format, directed, unweighted, columns, weight, coordinates, largest_component,
        allow_negative, seed, weights_are, drop_zeros, layer, profile, speed, bbox, join, crs,
    ))
}

/// The package's `EdgeArrays`.
#[derive(FromPyObject)]
pub struct EdgeArrays<'py> {
    vertices: usize,
    sources: PyReadonlyArray1<'py, u32>,
    targets: PyReadonlyArray1<'py, u32>,
    lengths: Option<PyReadonlyArray1<'py, f64>>,
    names: Option<Vec<Bound<'py, PyString>>>,
    points: Option<PyReadonlyArray2<'py, f64>>,
    geographic: bool,
}

impl EdgeArrays<'_> {
    pub fn builder(&self) -> EdgeListBuilder {
        let (sources, targets) = (self.sources.as_array(), self.targets.as_array());
        let ends = sources.iter().copied().zip(targets.iter().copied());
        let mut builder = EdgeListBuilder::from_numbers(self.vertices, ends);
        if let Some(lengths) = &self.lengths {
            builder = builder.lengths(lengths.as_array().iter().copied());
        }
        if let Some(names) = &self.names {
            builder = builder.labels(names.iter().map(|name| name.to_string_lossy()));
        }
        if let Some(points) = &self.points {
            let points = points.as_array();
            let pairs = points.rows().into_iter().map(|point| [point[0], point[1]]);
            builder = builder.coordinates(pairs, self.geographic);
        }
        builder
    }
}

#[pymethods]
impl Graph {
    #[new]
    fn from_bytes(py: Python<'_>, bytes: &[u8], keywords: &Keywords<'_>) -> PyResult<Self> {
        let options = read_options(keywords)?;
        detached(py, || farness::Graph::from_bytes(bytes, &options).map(Self::from))
    }

    fn to_bytes(&self, py: Python<'_>) -> Vec<u8> {
        py.detach(|| self.0.to_bytes())
    }

    fn report(&self) -> Figures {
        self.0.report().into()
    }

    fn notes(&self) -> Vec<String> {
        self.0.notes().iter().map(|note| in_python(note)).collect()
    }

    fn warnings(&self) -> Vec<String> {
        self.0.reading().notes.iter().map(|note| in_python(note)).collect()
    }

    fn is_table(&self) -> bool {
        self.0.reading().table_sites.is_some()
    }

    fn table_demand(&self, py: Python<'_>, column: &Self) -> PyResult<Vec<f64>> {
        detached(py, || self.0.table_demand(&column.0))
    }

    fn p(&self) -> Option<usize> {
        self.0.reading().p
    }

    fn kept<'py>(&self, py: Python<'py>) -> Option<Array<'py, u32>> {
        Some(PyArray1::from_slice(py, self.0.reading().kept.as_ref()?))
    }

    fn decimals(&self) -> i32 {
        self.0.decimals()
    }

    fn names(&self) -> Vec<String> {
        self.0.labels().collect()
    }

    fn numbers<'py>(&self, py: Python<'py>) -> Option<Array<'py, i64>> {
        let number = |name: String| name.parse().ok().filter(|it: &i64| it.to_string() == name);
        Some(self.0.labels().map(number).collect::<Option<Vec<_>>>()?.into_pyarray(py))
    }

    fn find(&self, py: Python<'_>, names: Vec<String>) -> PyResult<Vec<u32>> {
        detached(py, || self.0.find(&names))
    }

    fn points<'py>(&self, py: Python<'py>) -> Option<Array<'py, f64>> {
        Some(PyArray1::from_slice(py, self.0.coordinates()?.points.as_flattened()))
    }

    fn is_geographic(&self) -> bool {
        self.0.coordinates().is_some_and(|coordinates| coordinates.geographic)
    }

    fn snap_distances<'py>(&self, py: Python<'py>) -> Array<'py, f64> {
        let vertices = 0..self.0.vertex_count() as u32;
        PyArray1::from_iter(py, vertices.map(|v| self.0.snap_distance(v).unwrap_or(f64::NAN)))
    }

    fn edges<'py>(&self, py: Python<'py>) -> (Array<'py, u32>, Array<'py, u32>, Array<'py, i64>) {
        let edges = self.0.edges().map(|(u, v, length)| (u, v, length.units() as i64));
        let (sources, targets, units): (Vec<_>, Vec<_>, Vec<_>) = edges.collect();
        (sources.into_pyarray(py), targets.into_pyarray(py), units.into_pyarray(py))
    }

    fn floats<'py>(&self, units: PyReadonlyArray1<'py, u64>) -> Array<'py, f64> {
        let floats = units.as_array().into_iter().map(|&units| self.0.distance_to_f64(units));
        PyArray1::from_iter(units.py(), floats)
    }
}
