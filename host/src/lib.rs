//! Exact distance questions on large graphs, answered on every GPU and core at hand.
//!
//! Make a [`Graph`] from edges or a file, and an [`Engine`] for the devices to use. Each job is a
//! method of the engine that takes an options struct and returns a typed result.
//!
//! ```
//! use farness::{Engine, EngineOptions, Graph, SummaryOptions};
//!
//! let graph = Graph::from_edges(4, [(0, 1), (1, 2), (2, 3)])?;
//! let mut engine = Engine::new(&EngineOptions::default())?;
//! let summary = engine.summary(&graph, &SummaryOptions::default())?;
//! assert_eq!(summary.diameter.to_string(), "3");
//! assert_eq!(summary.histogram, Some(vec![0, 6, 4, 2]));
//! # Ok::<(), farness::Error>(())
//! ```
//!
//! Vertices are numbered from 0, and [`Graph::label`] gives the names that a file had for them.
//! Distances are exact [`Decimal`]s. Options, results and errors may gain fields and variants, so
//! start options from `default()` and set the fields that you need. What these pages do not show
//! is internal.
//!
//! Every result can be reported, written and drawn through [`output::Output`]. The command is
//! built on this API alone. It is the default feature `cli`, which a library can do without:
//! `default-features = false`.

// Lets the command import this crate by its name, as any other front end does.
#[cfg(feature = "cli")]
extern crate self as farness;

mod api;
#[cfg(feature = "cli")]
#[doc(hidden)]
pub mod cli;
pub mod output;
mod runtime;

pub use api::golf;

pub use api::builder::GraphBuilder;
pub use api::devices::{Cpu, DeviceList, DevicesOptions, Gpu, Timing, devices};
pub use api::distances::Distances;
pub use api::edge_list::EdgeListBuilder;
pub use api::engine::Engine;
pub use api::events::{Cancel, Event, Listener};
pub use api::files::WriteOptions;
pub use api::graph::Graph;
pub use api::locate::{Places, SnapOptions};
pub use api::options::{EngineOptions, parse_size};
pub use api::ranks::Ranks;
pub use api::scaling::{Scaling, ScalingJob, ScalingOptions, ScalingPoint};
pub use api::usage::{Usage, WorkerUsage};
pub use api::vertex_list::VertexList;
pub use farness_engine::analysis::access::{Access, AccessOptions, Decay};
pub use farness_engine::analysis::centrality::{Centrality, CentralityOptions, Metrics, Scores};
pub use farness_engine::analysis::diameter::{Diameter, DiameterOptions};
pub use farness_engine::analysis::distances::{DistancesOptions, Element, Paths, Route, Row};
pub use farness_engine::analysis::nearest_source::{NearestSourceOptions, NearestSources};
pub use farness_engine::analysis::summary::{Summary, SummaryOptions};
pub use farness_engine::graph::snap::Snap;
pub use farness_engine::graph::symmetry::Symmetry;
pub use farness_engine::graph::{Coordinates, Decimal, Dropped};
pub use farness_engine::graph500::{Graph500, Graph500Options, Trial};
pub use farness_engine::io::{BoundingBox, Join, Layer, MapReport, Profile};
pub use farness_engine::io::{Columns, Format, ReadOptions, ReadReport, WeightsAre};
pub use farness_engine::location::Region;
pub use farness_engine::location::cover::{Cover, CoverOptions};
pub use farness_engine::location::pcenter::{PCenter, PCenterMethod, PCenterOptions};
pub use farness_engine::location::pmedian::{PMedian, PMedianOptions};
pub use farness_engine::mst::{Forest, MstOptions};
pub use farness_engine::paths::bfs::Traversal;
pub use farness_engine::paths::multi_source::Algorithm;
pub use farness_engine::runtime::device::{DeviceError, Kind as WorkerKind};
pub use farness_engine::runtime::job::Split;
pub use farness_engine::util::memory::require as require_memory;
pub use farness_engine::util::setting::{Setting, respell};
pub use farness_engine::{Error, Result};
pub use runtime::devices::Devices;

/// A thread that panics ends its run, so what it held needs no mending.
fn lock<T>(mutex: &std::sync::Mutex<T>) -> std::sync::MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(std::sync::PoisonError::into_inner)
}
