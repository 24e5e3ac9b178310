//! Where results go: the report, tables and plots. Files are written whole or not at all.

mod geojson;
mod journal;
pub mod map;
mod matrix;
pub mod plot;
mod report;
mod table;

pub use crate::runtime::atomic_file::{AtomicFile, is_same_file, require_room};
pub use geojson::Features;
pub use journal::Journal;
pub use matrix::Matrix;
pub use report::{Report, number, print, real};
pub use table::{Cell, Table};
