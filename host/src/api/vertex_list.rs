//! Vertices as a user names them: labels with commas between them, or `@FILE` with one per line.

use std::path::{Path, PathBuf};
use std::str::FromStr;

use farness_engine::io;

use super::engine::Engine;
use super::graph::Graph;
use crate::{Error, Result};

/// Some vertices, as the user named them. [`Engine::vertices`] finds them in a graph.
///
/// It parses from the text of a LIST on the command line.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum VertexList {
    /// These labels.
    Labels(Vec<String>),
    /// A file with a label on each line.
    File(PathBuf),
}

impl FromStr for VertexList {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        if let Some(path) = text.strip_prefix('@') {
            return Ok(Self::File(path.into()));
        }
        let mut reader = csv::ReaderBuilder::new()
            .has_headers(false)
            .flexible(true)
            .from_reader(text.as_bytes());
        let records: Result<Vec<_>, _> = reader.records().collect();
        let records = records.map_err(|cause| Error::Usage(cause.to_string()))?;
        let labels: Vec<_> = records
            .iter()
            .flatten()
            .filter(|label| !label.trim().is_empty())
            .map(String::from)
            .collect();
        if labels.is_empty() {
            return Err(Error::Usage(
                "name a vertex, several with commas between them, or @FILE".into(),
            ));
        }
        Ok(Self::Labels(labels))
    }
}

impl VertexList {
    /// The file that it is read from, if any.
    pub fn file(&self) -> Option<&Path> {
        match self {
            Self::Labels(_) => None,
            Self::File(path) => Some(path),
        }
    }

    fn labels(&self) -> Result<Vec<String>> {
        match self {
            Self::Labels(labels) => Ok(labels.clone()),
            Self::File(path) => {
                let mut labels = io::read_lines(path)?;
                labels.retain(|label| !label.trim().is_empty());
                if labels.is_empty() {
                    return Err(Error::Input(format!(
                        "{} is empty; put a label on each line",
                        path.display()
                    )));
                }
                Ok(labels)
            }
        }
    }

    fn find(&self, graph: &Graph) -> Result<Vec<u32>> {
        let labels = self.labels()?;
        // Spaces and quotes round a label are punctuation, unless the label itself has them.
        let bare = |label: &String| match label
            .trim()
            .strip_prefix('"')
            .and_then(|rest| rest.strip_suffix('"'))
        {
            Some(quoted) => quoted.replace("\"\"", "\""),
            None => label.trim().to_owned(),
        };
        let mut found = graph
            .find(&labels)
            .or_else(|_| graph.find(&labels.iter().map(bare).collect::<Vec<_>>()));
        if let Self::Labels(_) = self {
            // It may be one label with commas in it, which the user has not quoted.
            found = found.or_else(|error| graph.find(&[labels.join(",")]).map_err(|_| error));
        }
        found.map_err(|error| match error {
            Error::Input(cause) if graph.reading().kept.is_some() => Error::Input(format!(
                "{cause} (--largest-component has dropped the other components)"
            )),
            error => error,
        })
    }
}

impl Engine {
    /// The vertices of `graph` that `list` names, in its order and each once. Among ranks, only
    /// rank 0 reads a file.
    pub fn vertices(&self, graph: &Graph, list: &VertexList) -> Result<Vec<u32>> {
        Ok(graph.inner.distinct(&self.vertices_with_repeats(graph, list)?))
    }

    /// The same, each as often as it is named.
    pub fn vertices_with_repeats(&self, graph: &Graph, list: &VertexList) -> Result<Vec<u32>> {
        let ranks = self.runner().collectives();
        let found = if ranks.rank() == 0 {
            self.scheduler.install(|| list.find(graph))?
        } else {
            Vec::new()
        };
        ranks.broadcast_value(found)
    }
}
