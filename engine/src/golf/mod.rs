//! Graph Golf, the order/degree problem: of the graphs with n vertices and degree at most d, find
//! the one of least diameter, then of least average shortest path length (ASPL). On a grid the
//! vertices are the points of a rectangle, and no edge may be longer than a given Manhattan length.
//!
//! [`check`] scores a graph against the lower bounds, and [`search`] designs one. From the bottom up:
//!
//! - `voltages` holds a graph with the symmetries of a `group` as n/g rows;
//! - `reach` scores a wiring with a bit `matrix`, and [`Evaluator`] offers the two to other searches;
//! - `neighbourhood` knows which wirings a `problem` allows, and the moves between them;
//! - a `chain` anneals one wiring, and the `halving` decides which chains run;
//! - the `chain_runner` advances them on threads and GPUs, and `run` keeps the ranks in step.

mod chain;
mod chain_runner;
mod check;
mod evaluator;
mod group;
mod halving;
mod matrix;
mod neighbourhood;
mod problem;
mod run;
mod scorer;
mod search;
mod voltage_graph;

pub use check::{CheckOptions, Grid, Scorecard, check, verify};
pub use evaluator::{Evaluator, Limit};
pub use scorer::Score;
pub use search::{Design, SearchOptions, search};
