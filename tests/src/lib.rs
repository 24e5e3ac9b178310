//! What the tests share: the oracle, named and random graphs, the devices to try, a way to run
//! the command line as a user would, and faults to stage while it runs.

pub mod cases;
mod command;
#[cfg(unix)]
pub mod faults;
mod machine;
pub mod oracle;
#[cfg(target_os = "linux")]
pub mod traffic;

pub use cases::Case;
pub use command::{Farness, Folder, farness};
pub use machine::{Answer, answers, data, devices, engine, has, python, rank_counts, skip};
