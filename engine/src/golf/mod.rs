//! Graph Golf, the order/degree problem: of the graphs with n vertices and degree at most d, find
//! the one of least diameter, then of least average shortest path length (ASPL). On a grid the
//! vertices are the points of a rectangle, and no edge may be longer than a given Manhattan length.
//!
//! [`check`] scores a graph against the lower bounds. [`search`] designs one, by simulated
//! annealing with 2-opt moves on graphs that have an imposed symmetry. From the bottom up:
//!
//! - `problem` holds the constraints and the Moore bound, and `group` the symmetries.
//! - `voltage_graph` stores a graph with a symmetry of order g as n/g adjacency lists.
//! - `scorer` finds its diameter and ASPL by the bit-parallel BFS of `matrix`. [`Evaluator`] offers
//!   that to searches written elsewhere.
//! - `neighbourhood` draws random graphs and makes the 2-opt moves.
//! - `chain` is one run of simulated annealing.
//! - `halving` divides the budget among the symmetries, by successive halving.
//! - `chain_runner` advances chains on threads and GPUs, and `run` keeps the ranks in step.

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
