//! The sums of opportunities, as searches from origins or back from destinations.

use serde::Serialize;

use super::decay::Impedance;

/// What workers add up, under the vertex ids of their search.
#[derive(Serialize)]
pub struct Problem {
    /// Per vertex, its opportunities.
    pub opportunities: Vec<f64>,
    /// Per vertex, whether it is an origin.
    pub is_origin: Vec<bool>,
    /// One per radius. Each has a column of the sums.
    pub impedances: Vec<Impedance>,
    /// Whether the sources are the destinations, and the arcs are reversed. Each source then adds
    /// its opportunities to the origins that it meets.
    pub is_backward: bool,
}
