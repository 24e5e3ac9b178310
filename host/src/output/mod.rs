//! Results as reports, tables and pictures.
//!
//! Every result implements [`Output`]. Its [`Table`] is the one column view that all writers
//! share, and its [`Report`] is what the command prints. Files are written whole or not at all.
//!
//! ```
//! use farness::output::Output;
//! use farness::{CentralityOptions, Engine, EngineOptions, Graph};
//!
//! let graph = Graph::from_edges(3, [(0, 1), (1, 2)])?;
//! let scores = Engine::new(&EngineOptions::default())?.centrality(&graph, &CentralityOptions::default())?;
//! let betweenness = scores.table(&graph)?.numbers("betweenness");
//! assert_eq!(betweenness, Some(vec![0.0, 1.0, 0.0]));
//!
//! let folder = tempfile::tempdir().unwrap();
//! scores.write(&graph, &folder.path().join("scores.parquet"))?;
//! scores.plot(&graph, &folder.path().join("scores.svg"))?;
//! # Ok::<(), farness::Error>(())
//! ```

pub(crate) mod json;
pub(crate) mod picture;
mod report;
pub(crate) mod result;
mod results;
pub(crate) mod streets;
pub(crate) mod table;
pub(crate) mod writers;

pub use farness_engine::util::text::terminal as printable;
pub use json::Json;
pub use picture::Picture;
pub use report::Report;
pub use result::{Output, ReportOptions};
pub use results::graph500::report as graph500_report;
pub use table::{Column, NO_VERTEX, Subject, Table, Values};
pub use writers::npy::labels_beside;

pub use crate::runtime::atomic_file::require_writable;
pub use crate::runtime::journal::rows_beside;
