//! Reports, as the package takes them.

use farness::output::Report;
use pyo3::prelude::*;

use crate::errors::in_python;

/// A [`Report`], as JSON and as text.
#[derive(IntoPyObject)]
pub struct Figures {
    json: String,
    text: String,
}

impl From<Report> for Figures {
    fn from(report: Report) -> Self {
        Self { json: report.json().to_string(), text: in_python(&report.to_string()) }
    }
}
