//! Searches within a radius from many sources, at a cost that follows the size of their
//! neighbourhoods and not that of the graph.
//!
//! Sources are sorted so that consecutive ones lie near each other, and taken in batches. One
//! bounded search from a whole batch cuts its [`Neighbourhood`] out of the graph. On that small
//! graph each source then gets a lane: of a SIMD vector (`lanes`), or of a block on a device (`gpu`).
//! Sources that lie too far apart to share a neighbourhood are searched one at a time.

pub mod gpu;
mod lanes;
mod neighbourhood;
mod search;
mod sums;

pub use lanes::{LANES, LaneDistances, Narrow, Wide};
pub use neighbourhood::{Frontier, Neighbourhood, useful_arcs};
pub use search::{Costs, LocalSearch, check_radii};
pub use sums::{Sums, SumsBuilder};
