//! A command's result, once as lines for people and once as JSON for programs.

use std::fmt::Display;
use std::io::Write;

use farness_engine::util::text;
use farness_engine::{Error, Result};
use serde_json::{Map, Value};

/// A JSON number with all the digits that `value` prints with.
pub fn number(value: impl Display) -> Value {
    value.to_string().parse().map_or(Value::Null, Value::Number)
}

/// A score as people read it: ten significant digits at most.
pub fn real(value: f64) -> String {
    let rounded: f64 = format!("{value:.9e}").parse().unwrap_or(value);
    let plain = rounded == 0.0 || (1e-5..1e15).contains(&rounded.abs());
    if plain { rounded.to_string() } else { format!("{rounded:e}") }
}

/// What a command prints.
#[derive(Default)]
pub struct Report {
    lines: Vec<(String, String)>,
    json: Map<String, Value>,
}

impl Report {
    /// Adds a line for people. An empty heading continues the line before.
    pub fn line(&mut self, heading: &str, text: impl Display) -> &mut Self {
        self.lines.push((heading.into(), text::terminal(&text.to_string()).into()));
        self
    }

    /// Adds a key for programs.
    pub fn key(&mut self, key: &str, value: impl Into<Value>) -> &mut Self {
        self.json.insert(key.into(), value.into());
        self
    }

    /// Adds an exact number as both.
    pub fn figure(&mut self, key: &str, value: impl Display) -> &mut Self {
        self.line(&key.replace('_', " "), &value).key(key, number(value))
    }

    /// Adds a number that may be undefined as both.
    pub fn estimate(&mut self, key: &str, value: Option<f64>) -> &mut Self {
        self.line(&key.replace('_', " "), value.map_or("undefined".into(), real)).key(key, value)
    }

    /// Adds all of `other`.
    pub fn append(&mut self, other: Self) -> &mut Self {
        self.lines.extend(other.lines);
        self.json.extend(other.json);
        self
    }

    /// The lines, in two columns.
    pub fn text(&self) -> String {
        let width =
            self.lines.iter().map(|(heading, _)| heading.chars().count()).max().unwrap_or(0);
        let line = |(heading, text): &(String, String)| {
            format!("{}\n", format!("{heading:width$}  {text}").trim_end())
        };
        self.lines.iter().map(line).collect()
    }

    /// The keys, as one object on one line.
    pub fn json(&self) -> String {
        format!("{}\n", Value::Object(self.json.clone()))
    }

    /// Prints one of the two forms.
    pub fn print(&self, json: bool) -> Result<()> {
        print(if json { self.json() } else { self.text() }.as_bytes())
    }
}

/// Writes to standard output, and never panics if that is closed.
pub fn print(bytes: &[u8]) -> Result<()> {
    let mut out = std::io::stdout().lock();
    let written = out.write_all(bytes).and_then(|()| out.flush());
    written.map_err(|cause| Error::io("write to standard output", cause))
}
