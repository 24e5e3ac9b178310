//! Shortest-path algorithms, which the jobs are built from.
//!
//! | module | sources | algorithm |
//! |---|---|---|
//! | [`sequential`] | one, on one thread | BFS, Dijkstra |
//! | [`bounded`] | one, up to a radius | Dijkstra |
//! | [`bfs`] | one, on all workers | direction-optimizing BFS |
//! | [`multi_source`] | many | bit-parallel BFS (MS-BFS), multi-source label correcting, PHAST |
//! | `local` | many, up to a radius | multi-source label correcting in a neighbourhood |
//! | `contraction` | | the contraction hierarchy (CH) that PHAST runs on |

pub mod bfs;
pub mod bounded;
pub(crate) mod contraction;
pub mod heap;
pub(crate) mod local;
pub mod multi_source;
pub(crate) mod reordered;
pub mod sequential;
