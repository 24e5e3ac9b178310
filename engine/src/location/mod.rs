//! Facility location: where to put p sites, so that they serve clients best.

mod feasibility;
mod incumbent;
mod limit;
pub mod pcenter;
mod problem;
mod set_cover;
mod voronoi;
