//! GEXF. Edges are undirected and weigh 1 unless they say otherwise, and a `mutual` edge is an
//! undirected one. Nested nodes are flattened, and time is ignored: all that ever exists is read.

use hashbrown::HashMap;

use super::declared::{Declared, Link, Node};
use super::xml::{self, Element, Visitor};
use crate::Result;
use crate::io::assemble::ParsedGraph;
use crate::io::input::Text;
use crate::io::{ReadOptions, ReadReport};

#[derive(Default)]
struct State {
    declared: Declared,
    directed: bool,
    dynamic: bool,
    /// The title for each attribute id, of nodes and of edges.
    titles: [HashMap<String, String>; 2],
    /// Whether the open `<attributes>` are those of edges.
    of_edges: bool,
    /// The title of the open `<attribute>`.
    title: String,
    /// The edge attributes that have a default, with it.
    defaults: HashMap<String, String>,
    /// The open edge's own weight, which yields to one among its attribute values.
    weight: Option<String>,
    node: Option<Node>,
    link: Option<Link>,
}

struct Document<'a>(State, &'a ReadOptions);

pub(super) fn parse(
    text: &mut Text<'_>,
    options: &ReadOptions,
    reading: &mut ReadReport,
) -> Result<ParsedGraph> {
    let mut document = Document(State::default(), options);
    xml::walk(text, "gexf", &mut document)?;
    let State { declared, directed, dynamic, .. } = document.0;
    if dynamic {
        reading.notes.push("the graph changes over time; all that ever exists was read".into());
    }
    declared.finish(directed, reading)
}

impl State {
    /// Declares the open node. Its attributes come before any nodes inside it.
    fn flush(&mut self) -> Result<()> {
        self.node.take().map_or(Ok(()), |node| self.declared.node(node))
    }

    fn set(&mut self, name: &str, value: Option<&str>) {
        match (value, &mut self.link, &mut self.node) {
            (Some(value), Some(link), _) => link.attributes.push((name.into(), value.into())),
            (Some(value), _, Some(node)) => node.set(name, value),
            _ => {}
        }
    }
}

impl Visitor for Document<'_> {
    fn open(&mut self, element: &Element<'_>) -> Result<bool> {
        let (state, line, id) = (&mut self.0, element.line, element.get("id").unwrap_or_default());
        match element.name {
            "graph" => {
                state.directed = element.direction("defaultedgetype")?.unwrap_or(false);
                state.dynamic = element.get("mode") == Some("dynamic");
            }
            "attributes" => state.of_edges = element.get("class") == Some("edge"),
            "attribute" => {
                state.title = element.get("title").unwrap_or(id).into();
                state.titles[usize::from(state.of_edges)].insert(id.into(), state.title.clone());
            }
            "node" => {
                state.flush()?;
                state.node = Some(Node::new(id, line));
                state.set("label", element.get("label"));
            }
            "edge" => {
                let directed = element.direction("type")?.or(Some(state.directed));
                let ends = element.ends();
                state.link = Some(Link { ends, line, directed, attributes: Vec::new() });
                state.weight = element.get("weight").map(String::from);
            }
            "attvalue" => {
                let key = element.get("for").unwrap_or(id);
                let title = state.titles[usize::from(state.link.is_some())].get(key).cloned();
                state.set(title.as_deref().unwrap_or(key), element.get("value"));
            }
            "position" => {
                ["x", "y"].into_iter().for_each(|axis| state.set(axis, element.get(axis)))
            }
            "meta" => return Ok(false),
            _ => {}
        }
        Ok(true)
    }

    fn close(&mut self, name: &str, content: &str) -> Result<()> {
        let Self(state, options) = self;
        match name {
            "default" if state.of_edges && options.rank(&state.title).is_some() => {
                state.defaults.insert(state.title.to_ascii_lowercase(), content.into());
            }
            "node" => state.flush()?,
            "edge" => {
                if let Some(mut link) = state.link.take() {
                    link.attributes
                        .extend(state.weight.take().map(|value| ("weight".into(), value)));
                    link.attributes.extend(state.defaults.clone());
                    state.declared.link(&link, options)?;
                }
            }
            _ => {}
        }
        Ok(())
    }
}
