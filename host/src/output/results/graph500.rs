//! A run of [`Graph500`], which has figures only.

use crate::Graph500;
use crate::output::json::Json;
use crate::output::report::{Report, real};

/// The output that the Graph500 specification defines, as the command prints it.
pub fn report(run: &Graph500) -> Report {
    let extras = [
        ("graph_generation", run.generation_seconds),
        ("num_mpi_processes", run.ranks as f64),
        ("inside", run.inside as f64),
    ];
    let mut report = Report::default();
    for (name, value) in
        run.fields().into_iter().chain(extras.map(|(name, value)| (name.into(), value)))
    {
        let is_count = value.fract() == 0.0 && value < 1e30;
        let number = if is_count { Json::Integer(value as i128) } else { Json::Real(value) };
        report.line(&format!("{name}:"), real(value)).key(&name, number);
    }
    // A tree that fails validation has ended the run.
    report.line("validated:", true).key("validated", true);
    report
}
