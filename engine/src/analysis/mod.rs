//! Jobs that describe a graph by its distances.

pub mod access;
pub mod centrality;
pub mod diameter;
pub mod distances;
pub mod nearest_source;
pub mod summary;
