//! Each result's report, table and picture: one module per job.

mod access;
mod centrality;
mod centrality_picture;
mod diameter;
mod distances;
mod golf;
pub mod graph500;
mod location;
mod metric;
mod mst;
mod nearest_source;
mod radii;
mod summary;
