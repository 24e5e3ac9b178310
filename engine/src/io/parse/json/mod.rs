//! Graphs in JSON: a list of nodes and a list of links.
//!
//! | writer | nodes | links | attributes |
//! |---|---|---|---|
//! | NetworkX, d3, vis.js | `nodes` | `links` or `edges`, or `adjacency` | beside the id or the ends |
//! | Cytoscape | `elements.nodes` | `elements.edges` | in `data` |
//! | graphology, JSON Graph Format | `nodes` | `edges` | in `attributes`, `metadata` |
//!
//! A bare list of links is a graph too, as is one link per line, and an object that gives each
//! vertex its neighbours.

mod values;

use hashbrown::HashSet;
use serde_json::value::RawValue;

use super::declared::{Declared, Link, Node};
use crate::io::assemble::{Direction, ParsedGraph};
use crate::io::input::Text;
use crate::io::limits::push;
use crate::io::{ReadOptions, ReadReport};
use crate::util::text::terminal;
use crate::{Error, Result};
use values::{LineCounter, Object, end, items, scalar, standardised};

/// The keys of a link's ends, and the keys that are no attributes.
const SOURCES: [&str; 3] = ["source", "from", "src"];
const TARGETS: [&str; 3] = ["target", "to", "dst"];
const IDS: [&str; 3] = ["id", "key", "SUID"];

pub(super) fn parse(
    text: &mut Text<'_>,
    options: &ReadOptions,
    reading: &mut ReadReport,
) -> Result<ParsedGraph> {
    let source = standardised(&text.read_rest()?)?;
    let mut roots: Vec<&RawValue> = Vec::new();
    for root in serde_json::Deserializer::from_str(&source).into_iter() {
        let root = root.map_err(|cause| {
            let cause = cause.to_string();
            Error::Input(format!(
                "the JSON is malformed or cut off ({}); export it again",
                terminal(&cause)
            ))
        })?;
        push(&mut roots, root)?;
    }
    let mut lines = LineCounter::new(&source);
    let lists = match roots[..] {
        [root] => Lists::find(root, reading)?,
        _ => Some(Lists::of_elements(roots.iter().copied())).filter(|it| !it.links.is_empty()),
    };
    match (lists, &roots[..]) {
        (Some(lists), _) => from_lists(lists, &mut lines, options, reading),
        (None, [root]) => from_neighbours(root, &mut lines, options, reading),
        (None, _) => Err(no_links()),
    }
}

fn no_links() -> Error {
    let cure = "export the graph as node-link data, or a table as records";
    Error::Input(format!("it is JSON, but has no list of links or edges; {cure}"))
}

/// The attributes among the `fields` of a link.
fn attributes(fields: &Object<'_>) -> Vec<(String, String)> {
    let is_key = |name: &str| {
        SOURCES.iter().chain(&TARGETS).chain(&IDS).any(|key| key.eq_ignore_ascii_case(name))
    };
    fields.scalars().filter(|it| !is_key(it.0)).map(|(name, value)| (name.into(), value)).collect()
}

/// Reads `{"a": ["b"]}`, `{"a": {"b": 2}}` or `{"a": {"b": {"weight": 2}}}`.
fn from_neighbours(
    root: &RawValue,
    lines: &mut LineCounter<'_>,
    options: &ReadOptions,
    reading: &mut ReadReport,
) -> Result<ParsedGraph> {
    let vertices = Object::of(root).0;
    let known: HashSet<&str> = vertices.iter().map(|(id, _)| &**id).collect();
    let mut declared = Declared::default();
    for (id, raw) in &vertices {
        if !raw.get().starts_with(['[', '{']) {
            return Err(no_links());
        }
        declared.node(Node::new(id, lines.line_of(raw)))?;
    }

    let (mut links, mut to_known) = (0, 0);
    for (id, raw) in &vertices {
        let line = lines.line_of(raw);
        let mut neighbours = Vec::new();
        for item in items(raw)? {
            neighbours.push((scalar(item).ok_or_else(no_links)?, Vec::new()));
        }
        for (neighbour, value) in Object::of(raw).0 {
            let weight = scalar(value).map(|weight| vec![("weight".to_owned(), weight)]);
            neighbours.push((neighbour, weight.unwrap_or_else(|| attributes(&Object::of(value)))));
        }
        // Any document is an object of objects. In a graph, the inner keys are outer keys too.
        links += neighbours.len();
        to_known += neighbours.iter().filter(|it| known.contains(&*it.0)).count();
        for (neighbour, attributes) in neighbours {
            let ends = [Some(id.clone()), Some(neighbour)];
            let link = Link { ends, line, directed: None, attributes };
            declared
                .link(&link, options)
                .map_err(|it| if to_known == 0 { no_links() } else { it })?;
        }
    }
    if 2 * to_known <= links {
        return Err(no_links());
    }
    declared.declare_missing()?;
    Ok(ParsedGraph { direction: Direction::Unsaid, ..declared.finish(false, reading)? })
}

fn from_lists(
    lists: Lists<'_>,
    lines: &mut LineCounter<'_>,
    options: &ReadOptions,
    reading: &mut ReadReport,
) -> Result<ParsedGraph> {
    // Nodes go by the key whose values the links use.
    const KEYS: [&str; 4] = ["id", "key", "name", "label"];
    let source = lists.links.first().and_then(|link| Object::flattened(link.1).text(&SOURCES));
    let is_used = |key: &&[&str]| {
        lists.nodes.iter().any(|node| Object::flattened(node.1).text(key) == source)
    };
    let keys = match source {
        Some(_) => KEYS.chunks(1).find(is_used).unwrap_or(&KEYS[..2]),
        None => &KEYS[..3],
    };
    let (mut declared, mut ids) = (Declared::default(), Vec::new());
    for (index, (key, raw)) in lists.nodes.into_iter().enumerate() {
        let fields = Object::flattened(raw);
        let own = fields.text(keys).or_else(|| scalar(raw));
        let id = key.or(own).unwrap_or_else(|| index.to_string());
        let mut node = Node::new(&id, lines.line_of(raw));
        fields.scalars().for_each(|(name, value)| node.set(name, &value));
        declared.node(node)?;
        ids.push(id);
    }

    // In d3's older files, links give the positions of their nodes in the list.
    let ends = |fields: &Object<'_>| [SOURCES, TARGETS].map(|keys| fields.get(&keys).and_then(end));
    let raw_ends = || {
        let fields = lists.links.iter().map(|(_, raw)| Object::flattened(raw));
        fields.flat_map(|fields| [SOURCES, TARGETS].map(|keys| fields.get(&keys))).flatten()
    };
    let is_position = |raw: &RawValue| raw.get().parse().is_ok_and(|at: usize| at < ids.len());
    let by_position = raw_ends().all(is_position) && raw_ends().any(|raw| !declared.has(raw.get()));
    if by_position {
        reading.notes.push("the links' ends are positions in the list of nodes, from 0".into());
    }
    let mut says_direction = lists.directed.is_some();
    for (owner, raw) in lists.links {
        let fields = Object::flattened(raw);
        let mut link = Link { ends: ends(&fields), line: lines.line_of(raw), ..Link::default() };
        if let Some(owner) = owner {
            link.ends = [ids.get(owner).cloned(), fields.text(&["id"])];
        } else if by_position {
            for end in link.ends.iter_mut().flatten() {
                let id = end.parse().ok().and_then(|position: usize| ids.get(position));
                *end = id.unwrap_or(end).clone();
            }
        }
        link.directed = fields.flag("directed").or(fields.flag("undirected").map(|it| !it));
        says_direction |= link.directed.is_some();
        link.attributes = attributes(&fields);
        declared.link(&link, options)?;
    }
    if ids.is_empty() {
        declared.declare_missing()?;
    }
    let parsed = declared.finish(lists.directed == Some(true), reading)?;
    Ok(if says_direction { parsed } else { ParsedGraph { direction: Direction::Unsaid, ..parsed } })
}

/// The nodes and links of a document.
#[derive(Default)]
struct Lists<'a> {
    /// Each with its id, where that is its key in an object.
    nodes: Vec<(Option<String>, &'a RawValue)>,
    /// Each with the position of its source, where it stands in that node's adjacency list.
    links: Vec<(Option<usize>, &'a RawValue)>,
    directed: Option<bool>,
}

impl<'a> Lists<'a> {
    /// Sorts a list that holds both kinds, as Cytoscape's may.
    fn of_elements(elements: impl IntoIterator<Item = &'a RawValue>) -> Self {
        let mut lists = Self::default();
        for raw in elements {
            let fields = Object::flattened(raw);
            if fields.get(&SOURCES).and(fields.get(&TARGETS)).is_some() {
                lists.links.push((None, raw));
            } else {
                lists.nodes.push((None, raw));
            }
        }
        lists
    }

    /// None if the document has no list of links.
    fn find(root: &'a RawValue, reading: &mut ReadReport) -> Result<Option<Self>> {
        const PARTS: [&str; 4] = ["nodes", "links", "edges", "elements"];
        let mut graph = Object::of(root);
        if graph.get(&PARTS).is_none() {
            let graphs = graph.get(&["graphs"]).map(items).transpose()?.unwrap_or_default();
            if graphs.len() > 1 {
                reading.notes.push("only the file's first graph was read".into());
            }
            let inner =
                graph.get(&["graph", "network", "data"]).filter(|it| it.get().starts_with('{'));
            graph = inner.or(graphs.first().copied()).map_or(graph, Object::of);
        }
        // pandas keeps a table's records in `data`, beside their `schema`.
        let records = graph.get(&["schema"]).and(graph.get(&["data"]));
        let elements = graph.get(&["elements"]).or(records).unwrap_or(root);
        let kind = graph.get(&["options"]).and_then(|options| Object::of(options).text(&["type"]));
        let mut lists = Self {
            directed: graph.flag("directed").or(kind.map(|it| it != "undirected")),
            ..Self::of_elements(items(elements)?)
        };
        let has_elements = graph.get(&["elements"]).is_some();
        graph = graph.get(&["elements"]).map_or(graph, Object::of);
        if let Some(nodes) = graph.get(&["nodes", "vertices"]) {
            lists.nodes.extend(items(nodes)?.into_iter().map(|raw| (None, raw)));
            lists.nodes.extend(Object::of(nodes).0.into_iter().map(|(id, raw)| (Some(id), raw)));
        }
        let (links, adjacency) = (graph.get(&["links", "edges"]), graph.get(&["adjacency"]));
        if let Some(links) = links {
            lists.links.extend(items(links)?.into_iter().map(|raw| (None, raw)));
            lists.links.extend(Object::of(links).0.into_iter().map(|(_, raw)| (None, raw)));
        }
        for (owner, row) in adjacency.map(items).transpose()?.into_iter().flatten().enumerate() {
            lists.links.extend(items(row)?.into_iter().map(|raw| (Some(owner), raw)));
        }
        let is_graph = !lists.links.is_empty() || links.or(adjacency).is_some() || has_elements;
        Ok(is_graph.then_some(lists))
    }
}
