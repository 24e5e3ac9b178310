//! GraphML. `<key>` declares an attribute and its default, and `<data>` gives a value. Nested
//! graphs are flattened, and ports are ignored. yEd's node labels and places are understood.

use hashbrown::HashMap;

use super::declared::{Declared, Link, Node};
use super::xml::{self, Element, Visitor};
use crate::Result;
use crate::io::assemble::ParsedGraph;
use crate::io::escape::trim;
use crate::io::input::{Text, at_line};
use crate::io::{ReadOptions, ReadReport};

struct Document<'a> {
    options: &'a ReadOptions,
    declared: Declared,
    /// The attribute's name for each key id.
    keys: HashMap<String, String>,
    /// The name of the open `<key>` or `<data>`.
    attribute: Option<String>,
    /// What the last `<key>` is for.
    domain: String,
    /// Whether a value is open. It may hold any XML, even with the names of GraphML's elements.
    in_value: bool,
    /// A node with the defaults of its attributes.
    blank: Node,
    /// Whether the file refers to content in another.
    has_locator: bool,
    /// The edge attributes that have a default, with it.
    defaults: Vec<(String, String)>,
    /// For each open graph, whether its edges are arcs by default.
    graphs: Vec<bool>,
    /// The same for each outermost graph so far.
    outermost: Vec<bool>,
    node: Option<Node>,
    link: Option<Link>,
}

pub(super) fn parse(
    text: &mut Text<'_>,
    options: &ReadOptions,
    reading: &mut ReadReport,
) -> Result<ParsedGraph> {
    let mut document = Document {
        options,
        declared: Declared::default(),
        keys: HashMap::new(),
        attribute: None,
        domain: String::new(),
        in_value: false,
        blank: Node::new("", 0),
        has_locator: false,
        defaults: Vec::new(),
        graphs: Vec::new(),
        outermost: Vec::new(),
        node: None,
        link: None,
    };
    xml::walk(text, "graphml", &mut document)?;
    if document.outermost.len() > 1 {
        reading.notes.push("only the file's first graph was read".into());
    }
    if document.has_locator {
        reading.notes.push("what a <locator> refers to in another file was not read".into());
    }
    document.declared.finish(document.outermost.first() == Some(&true), reading)
}

impl Document<'_> {
    /// Declares the open node or edge. Its data come before any graph inside it.
    fn flush(&mut self) -> Result<()> {
        if let Some(mut link) = self.link.take() {
            link.attributes.extend(self.defaults.iter().cloned());
            self.declared.link(&link, self.options)?;
        }
        self.node.take().map_or(Ok(()), |node| self.declared.node(node))
    }
}

impl Visitor for Document<'_> {
    fn open(&mut self, element: &Element<'_>) -> Result<bool> {
        let (line, id) = (element.line, element.get("id").unwrap_or_default());
        match element.name {
            "key" | "graph" | "node" | "edge" | "hyperedge" | "data" | "default" | "locator"
                if self.in_value =>
            {
                return Ok(false);
            }
            "default" => self.in_value = true,
            "locator" => self.has_locator = true,
            "key" => {
                let name = element.get("attr.name").unwrap_or(id);
                self.keys.insert(id.into(), name.into());
                self.domain = element.get("for").unwrap_or("all").into();
                self.attribute = Some(name.into());
            }
            "graph" => {
                self.flush()?;
                let inherited = self.graphs.last() == Some(&true);
                let directed = element.direction("edgedefault")?.unwrap_or(inherited);
                if self.graphs.is_empty() {
                    self.outermost.push(directed);
                }
                if self.outermost.len() > 1 {
                    return Ok(false);
                }
                self.graphs.push(directed);
            }
            "node" => {
                self.flush()?;
                let node = self.node.insert(self.blank.clone());
                (node.id, node.line) = (id.into(), line);
            }
            "edge" => {
                self.flush()?;
                let directed = element.direction("directed")?.or(self.graphs.last().copied());
                let (ends, directed) = (element.ends(), directed.or(Some(false)));
                self.link = Some(Link { ends, line, directed, attributes: Vec::new() });
            }
            "data" => {
                let key = element.get("key").unwrap_or_default();
                self.attribute = Some(self.keys.get(key).map_or(key, |name| name).into());
                self.in_value = true;
            }
            "Geometry" => {
                for axis in ["x", "y"] {
                    if let (Some(node), Some(value)) = (&mut self.node, element.get(axis)) {
                        node.set(axis, value);
                    }
                }
            }
            "NodeLabel" => self.attribute = Some("label".into()),
            "hyperedge" => {
                return Err(at_line(line, "a hyperedge has no length; replace it with edges"));
            }
            "port" | "desc" | "Resources" | "LabelModel" | "ModelParameter" => return Ok(false),
            _ => {}
        }
        Ok(true)
    }

    fn close(&mut self, name: &str, content: &str) -> Result<()> {
        match name {
            "graph" => drop(self.graphs.pop()),
            "node" | "edge" => self.flush()?,
            "default" | "data" | "NodeLabel" => {
                self.in_value &= name == "NodeLabel";
                let value = trim(content);
                let Some(attribute) = self.attribute.take().filter(|_| !value.is_empty()) else {
                    return Ok(());
                };
                if name == "default" {
                    let is_for = |kind: &str| self.domain == kind || self.domain == "all";
                    if is_for("node") {
                        self.blank.set(&attribute, value);
                    }
                    if is_for("edge") && self.options.rank(&attribute).is_some() {
                        self.defaults.retain(|(other, _)| *other != attribute);
                        self.defaults.push((attribute, value.into()));
                    }
                } else if let Some(link) = &mut self.link {
                    link.attributes.push((attribute, value.into()));
                } else if let Some(node) = &mut self.node {
                    node.set(&attribute, value);
                } else if attribute == "crs" {
                    self.declared.geographic = value.to_ascii_lowercase().contains("epsg:4326");
                }
            }
            _ => {}
        }
        Ok(())
    }
}
