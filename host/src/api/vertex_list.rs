//! Vertices as a user names them: by labels, or in a table, or as points.

use std::borrow::Cow;
use std::path::{Path, PathBuf};
use std::str::FromStr;

use farness_engine::graph::{Label, Labels};
use farness_engine::io::{ListFile, NumberColumn};

use super::graph::Graph;
use crate::{Error, Layer, Result};

/// Some vertices, as the user named them. [`Engine::locate`](crate::Engine::locate) finds them in a graph.
///
/// It parses from the text of a LIST on the command line.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum VertexList {
    /// These labels.
    Labels(Vec<String>),
    /// A file with a label on each line, a table with a header, or a layer of points. `FILE:NAME`
    /// picks a sheet or a layer.
    File(PathBuf),
    /// A table or a layer of points in memory.
    Layer(Layer),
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
            Self::File(path) => Some(ListFile::split(path).0),
            _ => None,
        }
    }

    pub(super) fn read(&self) -> Result<Content<'_>> {
        let (mut title, mut file) = ("the list".into(), None);
        let table = match self {
            Self::Labels(_) => Ok(None),
            Self::Layer(layer) => Ok(Some(Cow::Borrowed(layer))),
            Self::File(path) => {
                let file = file.insert(ListFile::open(path)?);
                title = file.title();
                file.table().map(|table| Some(Cow::Owned(table)))
            }
        };
        Ok(Content { title, list: self, file, table })
    }
}

/// A list that has been opened.
pub(super) struct Content<'a> {
    /// What a message calls it.
    pub title: String,
    list: &'a VertexList,
    file: Option<ListFile<'a>>,
    /// Its rows. A file that is no table may still be labels, so the error waits until that is known.
    table: Result<Option<Cow<'a, Layer>>>,
}

impl Content<'_> {
    /// Its rows, if they are points.
    pub fn points(&self) -> Option<&Layer> {
        self.table().filter(|table| table.has_points())
    }

    fn table(&self) -> Option<&Layer> {
        self.table.as_ref().ok()?.as_deref()
    }

    /// What the user should know of how it was read.
    pub fn warnings(&self) -> &[String] {
        self.table().map_or(&[], Layer::warnings)
    }

    /// `error`, with the list's name before it.
    pub fn titled(&self, error: Error) -> Error {
        match error {
            Error::Input(cause) => Error::Input(format!("{}: {cause}", self.title)),
            error => error,
        }
    }

    /// The vertex of each row, and the columns, of a list that has no points. A label is one of
    /// the graph's, or else one of those of the `points` that follow its vertices.
    pub fn find(self, graph: &Graph, points: &Labels) -> Result<(Vec<u32>, Vec<NumberColumn>)> {
        let own = graph.inner.labels();
        let find = |names: &[String]| match find(own, names) {
            Err(_) if !points.is_empty() => find(&own.followed_by(points), names),
            found => found,
        };
        let as_table = |table: &Layer| {
            table.require_rows()?;
            let names: Vec<String> =
                table.labels()?.iter().map(|label| label.to_string()).collect();
            Ok((find(&names)?, table.numbers()))
        };
        let as_labels = match (self.list, &self.file) {
            // It may be one label with commas in it, which the user has not quoted.
            (VertexList::Labels(names), _) => {
                find(names).or_else(|error| find(&[names.join(",")]).map_err(|_| error))
            }
            (_, Some(file)) => match file.lines() {
                Ok(lines) if lines.is_empty() => {
                    let title = &self.title;
                    return Err(Error::Input(format!(
                        "{title} is empty; put a label on each line"
                    )));
                }
                // Under a header that is no label, a search for the nearest labels would be wasted.
                Ok(lines)
                    if self.table().is_some_and(Layer::has_labels) && !has(own, &lines[0]) =>
                {
                    Err(Error::Input("its first line is a header".into()))
                }
                lines => lines.and_then(|lines| find(&lines)),
            },
            _ => Err(Error::Input("the list has no rows; name a vertex or a point".into())),
        };
        if as_labels.is_err()
            && let Err(fault) = self.table
        {
            return Err(fault);
        }
        let found = match (as_labels, self.table()) {
            (Ok(vertices), _) => Ok((vertices, Vec::new())),
            // Row numbers are labels only by chance, unless there is a row for each vertex.
            (_, Some(table))
                if table.has_labels()
                    || table.is_bare_header()
                    || table.has_numbers() && table.rows() == graph.vertex_count() =>
            {
                as_table(table).map_err(|error| self.titled(error))
            }
            (_, Some(table)) if table.has_numbers() && table.columns() > 1 => {
                let cure = "call one vertex or id for labels, or two lon and lat, or x and y";
                let cause = format!("its columns are {}; {cure}", table.column_names());
                Err(self.titled(Error::Input(cause)))
            }
            (Err(error), _) => Err(error),
        };
        found.map_err(|error| match error {
            Error::Input(cause)
                if graph.reading().kept.is_some() && graph.reading().table_sites.is_none() =>
            {
                Error::Input(format!(
                    "{cause} (--largest-component has dropped the other components)"
                ))
            }
            error => error,
        })
    }
}

/// Whether `line` is one of `labels`, but for spaces and quotes round it.
fn has(labels: &Labels, line: &str) -> bool {
    let bare = line.trim().trim_matches('"');
    labels.iter().any(|label| matches!(label, Label::Text(text) if text.trim() == bare))
}

/// The vertex of each of `names`. Spaces and quotes round a name are punctuation, unless the label
/// itself has them.
fn find(labels: &Labels, names: &[String]) -> Result<Vec<u32>> {
    let bare =
        |name: &String| match name.trim().strip_prefix('"').and_then(|rest| rest.strip_suffix('"'))
        {
            Some(quoted) => quoted.replace("\"\"", "\""),
            None => name.trim().to_owned(),
        };
    labels.find(names).or_else(|_| labels.find(&names.iter().map(bare).collect::<Vec<_>>()))
}
