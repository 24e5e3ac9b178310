//! `farness._native`: the public Rust API, as the Python package sees it.
//!
//! Vertices are numbers here, and every call blocks with the GIL released. The package adds labels,
//! conversions, progress and Ctrl-C. `farness/_native.pyi` documents each name for it.

// Only Python can load this, so Python tests it.
#![cfg(not(test))]

mod engine;
mod errors;
mod graph;
mod jobs;
mod keywords;
mod outcome;
mod places;
mod report;
mod rows;
mod ties;

#[pyo3::pymodule]
mod _native {
    use std::ffi::OsString;

    use pyo3::prelude::*;

    #[pymodule_export]
    use crate::{
        engine::Engine, graph::Graph, outcome::Outcome, places::Places, ties::settle_order,
    };

    #[pymodule_export]
    const VERSION: &str = env!("CARGO_PKG_VERSION");

    #[pyfunction]
    fn command(py: Python<'_>, arguments: Vec<OsString>) -> u8 {
        py.detach(|| farness::cli::run(&arguments))
    }

    #[pyfunction]
    fn require_memory(py: Python<'_>, bytes: u64, what: &str) -> PyResult<()> {
        crate::errors::detached(py, || farness::require_memory(bytes, what))
    }
}
