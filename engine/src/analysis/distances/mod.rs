//! `distances`: the distance from each of some sources to each of some targets.
//!
//! A [`Query`] is a checked request. Its [`Row`]s, one per source, come in one of two ways:
//!
//! - [`stream`] merges them in source order on one thread, and holds only a window of them;
//! - [`scatter`] has each worker deliver its own, in any order, which is how a matrix is filled.
//!
//! Time is that of a [`MultiSource`](crate::paths::multi_source::MultiSource) from the distinct
//! sources. With a radius or a number of nearest targets, it is that of Dijkstra's algorithm on
//! each source's neighbourhood, if that is less.

mod builder;
mod job;
mod matrix;
mod predecessors;
mod query;
mod route;
mod row;
mod scatter;
mod stream;

pub use matrix::{Element, matrix};
pub use query::{DistancesOptions, Paths, Query};
pub use route::{Route, route, routes};
pub use row::{Block, Row};
pub use scatter::scatter;
pub use stream::{RepeatedRows, each_row, stream};
