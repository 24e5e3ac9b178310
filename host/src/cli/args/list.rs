//! LIST arguments: labels with commas between them, or `@FILE` with one on each line.

use std::str::FromStr;

use farness_engine::graph::Graph;
use farness_engine::runtime::collectives::Collectives;
use farness_engine::{Error, Result, io};

/// Some vertices, as the user named them.
#[derive(Clone, Debug)]
pub enum List {
    Labels(Vec<String>),
    File(std::path::PathBuf),
}

impl FromStr for List {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        if let Some(path) = text.strip_prefix('@') {
            return Ok(Self::File(path.into()));
        }
        let mut reader = csv::ReaderBuilder::new()
            .has_headers(false)
            .flexible(true)
            .from_reader(text.as_bytes());
        let records =
            reader.records().collect::<Result<Vec<_>, _>>().map_err(|cause| cause.to_string())?;
        let labels: Vec<_> = records
            .iter()
            .flatten()
            .filter(|label| !label.trim().is_empty())
            .map(String::from)
            .collect();
        if labels.is_empty() {
            return Err("name a vertex, several with commas between them, or @FILE".into());
        }
        Ok(Self::Labels(labels))
    }
}

impl List {
    /// The vertices, in the order given and each once. Only rank 0 reads a file.
    pub fn vertices(&self, graph: &Graph, ranks: &dyn Collectives) -> Result<Vec<u32>> {
        let mut vertices = Vec::new();
        if ranks.rank() == 0 {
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
            let trimmed = || graph.labels().find(&labels.iter().map(bare).collect::<Vec<_>>());
            vertices =
                graph.labels().find(&labels).or_else(|_| trimmed()).or_else(
                    |error| match self {
                        // One label with commas in it, which the user has not quoted.
                        Self::Labels(_) => {
                            graph.labels().find(&[labels.join(",")]).map_err(|_| error)
                        }
                        Self::File(_) => Err(error),
                    },
                )?;
            let mut seen = std::collections::HashSet::new();
            vertices.retain(|&v| seen.insert(v));
        }
        ranks.broadcast_value(vertices)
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
}
