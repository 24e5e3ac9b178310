//! XGMML, as Cytoscape writes it. `<att>` gives a node or an edge an attribute, or holds the graph
//! of a group, which is flattened.

use super::declared::{Declared, Link, Node};
use super::xml::{self, Element, Visitor};
use crate::Result;
use crate::io::assemble::ParsedGraph;
use crate::io::input::Text;
use crate::io::{ReadOptions, ReadReport};

struct Document<'a> {
    options: &'a ReadOptions,
    declared: Declared,
    /// What the outermost graph says, once it is open.
    directed: Option<bool>,
    node: Option<Node>,
    link: Option<Link>,
}

pub(super) fn parse(
    text: &mut Text<'_>,
    options: &ReadOptions,
    reading: &mut ReadReport,
) -> Result<ParsedGraph> {
    let mut document =
        Document { options, declared: Declared::default(), directed: None, node: None, link: None };
    xml::walk(text, "graph", &mut document)?;
    document.declared.finish(document.directed == Some(true), reading)
}

impl Document<'_> {
    /// Declares the open node or edge.
    fn flush(&mut self) -> Result<()> {
        if let Some(link) = self.link.take() {
            self.declared.link(&link, self.options)?;
        }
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
        let line = element.line;
        match element.name {
            "graph" if self.directed.is_none() => {
                self.directed = Some(element.direction("directed")?.unwrap_or(false));
            }
            "graph" => self.flush()?,
            // A group refers so to its members, which are declared elsewhere.
            "node" | "edge" if element.get("xlink:href").is_some() => return Ok(false),
            "node" => {
                self.flush()?;
                let id = element.get("id").or(element.get("label")).unwrap_or_default();
                self.node = Some(Node::new(id, line));
                ["name", "label"].into_iter().for_each(|name| self.set(name, element.get(name)));
            }
            "edge" => {
                self.flush()?;
                let directed = element.direction("cy:directed")?;
                self.link =
                    Some(Link { ends: element.ends(), line, directed, attributes: Vec::new() });
                self.set("weight", element.get("weight"));
            }
            "att" => self.set(element.get("name").unwrap_or_default(), element.get("value")),
            "graphics" => {
                if self.link.is_none() {
                    ["x", "y"].into_iter().for_each(|axis| self.set(axis, element.get(axis)));
                }
                return Ok(false);
            }
            _ => return Ok(false),
        }
        Ok(true)
    }

    fn close(&mut self, name: &str, _: &str) -> Result<()> {
        if matches!(name, "node" | "edge") { self.flush() } else { Ok(()) }
    }
}
