//! A result, once as lines for people and once as JSON for programs.

use std::fmt::{self, Display};

use farness_engine::util::text;

use super::json::Json;

/// A score as people read it: ten significant digits at most.
pub(crate) fn real(value: f64) -> String {
    let rounded: f64 = format!("{value:.9e}").parse().unwrap_or(value);
    let plain = rounded == 0.0 || (1e-5..1e15).contains(&rounded.abs());
    if plain { rounded.to_string() } else { format!("{rounded:e}") }
}

/// What the command prints of a graph, a result or a run. It displays as two columns of text, and
/// [`Self::json`] has the same facts under the keys of `--json`.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Report {
    lines: Vec<(String, String)>,
    /// Text that follows the lines as it is.
    appendix: String,
    keys: Vec<(String, Json)>,
}

impl Report {
    /// Adds a line for people. An empty heading continues the line before.
    pub fn line(&mut self, heading: &str, text: impl Display) -> &mut Self {
        self.lines.push((heading.into(), text::terminal(&text.to_string()).into()));
        self
    }

    /// Adds a key for programs.
    pub fn key(&mut self, key: &str, value: impl Into<Json>) -> &mut Self {
        self.keys.retain(|entry| entry.0 != key);
        self.keys.push((key.into(), value.into()));
        self
    }

    /// Adds all of `other`.
    pub fn append(&mut self, other: Self) -> &mut Self {
        self.lines.extend(other.lines);
        self.appendix += &other.appendix;
        for (key, value) in other.keys {
            self.key(&key, value);
        }
        self
    }

    /// The keys, as one object.
    pub fn json(&self) -> Json {
        Json::Object(self.keys.clone())
    }

    /// Adds lines, of which only the first has the `heading`.
    pub(crate) fn lines(
        &mut self,
        heading: &str,
        lines: impl IntoIterator<Item: Display>,
    ) -> &mut Self {
        for (index, text) in lines.into_iter().enumerate() {
            self.line(if index == 0 { heading } else { "" }, text);
        }
        self
    }

    /// Adds a paragraph for people, after all lines.
    pub(crate) fn appendix(&mut self, text: impl Display) -> &mut Self {
        self.appendix += &format!("\n{text}");
        self
    }

    /// Adds an exact number or a label, as a line and as a key.
    pub(crate) fn figure(&mut self, key: &str, value: impl Display + Into<Json>) -> &mut Self {
        self.line(&key.replace('_', " "), &value).key(key, value)
    }

    /// Adds a number that may be undefined, as a line and as a key.
    pub(crate) fn estimate(&mut self, key: &str, value: Option<f64>) -> &mut Self {
        self.line(&key.replace('_', " "), value.map_or("undefined".into(), real)).key(key, value)
    }
}

impl Display for Report {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let width =
            self.lines.iter().map(|(heading, _)| heading.chars().count()).max().unwrap_or(0);
        for (heading, text) in &self.lines {
            writeln!(f, "{}", format!("{heading:width$}  {text}").trim_end())?;
        }
        f.write_str(&self.appendix)
    }
}
