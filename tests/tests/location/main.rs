//! `pmedian`, `cover` and `--cost-table`: against brute force, HiGHS and published optima, then as
//! a user runs them.

mod command;
mod optima;
mod tables;

use serde_json::Value;

/// The values of some keys of a result, as text with spaces between them.
fn keys(result: &Value, names: &str) -> String {
    let values: Vec<_> = names.split(' ').map(|name| result[name].to_string()).collect();
    values.join(" ").replace('"', "")
}
