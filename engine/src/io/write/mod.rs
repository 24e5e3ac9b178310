//! Writing a graph so that reading gives it back, and saying beforehand what a format cannot hold.

mod graphml;
mod lines;

use std::io::{self, BufWriter, Write};

pub use graphml::{Attribute, Attributes, Values};

use super::decimal::integer;
use super::escape::fits_xml;
use super::{Format, binary};
use crate::graph::{Graph, Label, Labels};
use crate::util::text::counted;
use crate::{Error, Result};

/// Writes one graph in one format.
///
/// ```
/// use farness_engine::io::{Format, ReadOptions, Writer, read_bytes};
///
/// let graph = read_bytes(b"x y 0.5\n", "in.txt", &ReadOptions::default())?.graph;
/// let writer = Writer::new(&graph, Format::Dimacs)?;
/// let mut file = Vec::new();
/// writer.write(&mut file).unwrap();
/// assert_eq!(file, b"p edge 2 1\ne 1 2 0.5\n");
/// assert!(writer.losses()[0].contains("labels"));
/// # Ok::<(), farness_engine::Error>(())
/// ```
pub struct Writer<'a> {
    graph: &'a Graph,
    format: Format,
    attributes: Attributes,
}

impl<'a> Writer<'a> {
    /// Refuses a format that can only be read.
    pub fn new(graph: &'a Graph, format: Format) -> Result<Self> {
        Self::check(format).map(|()| Self { graph, format, attributes: Attributes::default() })
    }

    /// A writer of GraphML with more values for the vertices and edges.
    ///
    /// # Panics
    /// Unless each attribute has a value for every vertex, or every edge.
    pub fn graphml(graph: &'a Graph, attributes: Attributes) -> Self {
        assert!(attributes.vertices.iter().all(|it| it.values.len() == graph.vertices()));
        assert!(attributes.edges.iter().all(|it| it.values.len() == graph.edges()));
        Self { graph, format: Format::GraphMl, attributes }
    }

    /// Refuses a format that can only be read, before there is a graph.
    pub fn check(format: Format) -> Result<()> {
        use Format::{Csv, Dimacs, EdgeList, Farness, GraphMl, MatrixMarket, Tsv};
        match format {
            EdgeList | Csv | Tsv | Dimacs | MatrixMarket | GraphMl | Farness => Ok(()),
            _ => Err(Error::Usage(format!(
                "{format} can be read but not written; choose edges, csv, tsv, gr, mtx, graphml \
                 or farness"
            ))),
        }
    }

    /// What the file will lack, a sentence each.
    pub fn losses(&self) -> Vec<String> {
        let (graph, format) = (self.graph, self.format);
        let mut lost = Vec::new();
        let mut lose = |what: &str| lost.push(format!("{format} cannot hold {what}"));
        let labels = || graph.labels().iter();
        let text_has = |test: fn(&str) -> bool| {
            labels().any(|label| matches!(label, Label::Text(text) if test(text)))
        };
        match format {
            Format::Farness => {}
            Format::GraphMl => {
                if text_has(|text| !text.chars().all(fits_xml)) {
                    lose("control characters; they are spelled out in the labels");
                }
            }
            Format::Dimacs | Format::MatrixMarket => {
                if !labels().eq(Labels::counting(1, graph.vertices()).iter()) {
                    lose("labels; the vertices are numbered from 1, in vertex order");
                }
                if format == Format::Dimacs && graph.is_directed() && !graph.is_weighted() {
                    lose("arcs without weights; each has length 1");
                }
            }
            _ => {
                let is_linked =
                    |v: u32| graph.outgoing().degree(v) + graph.incoming().degree(v) > 0;
                let linked = || (0..graph.vertices() as u32).filter(|&v| is_linked(v));
                let isolated = graph.vertices() - linked().count();
                if isolated > 0 {
                    let count = counted(isolated, "label");
                    lose(&format!("isolated vertices; it leaves out {count}"));
                }
                if format == Format::EdgeList && text_has(|text| text.contains(['\n', '\r'])) {
                    lose("line breaks in labels; they are spelled as \\n and \\r");
                } else if text_has(|text| text.contains('\r')) {
                    lose("carriage returns in labels; they read back as line feeds");
                }
                let numbers = || linked().map(|v| graph.labels().get(v).to_string());
                if matches!(graph.labels(), Labels::Text { .. })
                    && numbers().all(|label| integer(&label).is_some())
                    && numbers().any(|label| !label.bytes().all(|byte| byte.is_ascii_digit()))
                {
                    lose("the spelling of whole numbers; a label such as 1.0 reads back as 1");
                }
            }
        }
        if graph.coordinates().is_some() && !matches!(format, Format::GraphMl | Format::Farness) {
            lose("coordinates");
        }
        if graph.streets().is_some() && format != Format::Farness {
            lose("the shapes, names and ids of streets, nor loops and parallel streets");
        }
        lost
    }

    /// Writes the file. `out` needs no buffer of its own.
    pub fn write(&self, out: &mut dyn Write) -> io::Result<()> {
        let mut out = BufWriter::with_capacity(1 << 16, out);
        match self.format {
            Format::Farness => binary::write(self.graph, &mut out),
            Format::GraphMl => graphml::write(self.graph, &self.attributes, &mut out),
            Format::Dimacs => lines::dimacs(self.graph, &mut out),
            Format::MatrixMarket => lines::matrix_market(self.graph, &mut out),
            Format::Csv => lines::table(self.graph, ",", &mut out),
            Format::Tsv => lines::table(self.graph, "\t", &mut out),
            _ => lines::edge_list(self.graph, &mut out),
        }?;
        out.flush()
    }
}
