//! Facility location: where to put sites, so that they serve clients best.
//!
//! | job | asks for | by |
//! |---|---|---|
//! | [`pcenter`] | the least greatest distance | `set_cover` at one radius after another, or `voronoi` |
//! | [`pmedian`] | the least sum of demand × distance | `median` |
//! | [`cover`] | the fewest sites within a radius; the most demand within it | `set_cover`; `median` |
//!
//! Each checks its options as a `problem`, and ends in an `assignment` of clients to centers.

mod anytime;
mod assignment;
pub mod cover;
mod demands;
mod feasibility;
mod incumbent;
mod limit;
mod median;
mod net;
pub mod pcenter;
pub mod pmedian;
mod problem;
mod searches;
mod set_cover;
mod voronoi;

pub use assignment::Region;
