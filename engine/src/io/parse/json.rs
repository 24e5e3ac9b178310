//! Graphs in JSON: a list of nodes and a list of links.
//!
//! | writer | nodes | links | attributes |
//! |---|---|---|---|
//! | NetworkX, d3, vis.js | `nodes` | `links` or `edges`, or `adjacency` | beside the id or the ends |
//! | Cytoscape | `elements.nodes` | `elements.edges` | in `data` |
//! | graphology, JSON Graph Format | `nodes` | `edges` | in `attributes`, `metadata` |
//!
//! A bare list of links is a graph too. Values stay raw text until they are needed, so numbers keep
//! every digit, whichever features of `serde_json` are on.

use std::fmt;

use serde::de::{Deserialize, Deserializer, MapAccess, Visitor};
use serde_json::value::RawValue;

use super::declared::{Declared, Link, Node};
use crate::io::assemble::{Direction, ParsedGraph};
use crate::io::input::{Text, at_line};
use crate::io::limits::{MAX_DEPTH, check_room};
use crate::io::{ReadOptions, ReadReport};
use crate::util::text::{quoted, terminal};
use crate::{Error, Result};

/// The keys of a link's ends, and the keys that are no attributes.
const SOURCES: [&str; 2] = ["source", "from"];
const TARGETS: [&str; 2] = ["target", "to"];
const IDS: [&str; 3] = ["id", "key", "SUID"];

pub(super) fn parse(
    text: &mut Text<'_>,
    options: &ReadOptions,
    reading: &mut ReadReport,
) -> Result<ParsedGraph> {
    let source = standardised(&text.read_rest()?)?;
    let root: &RawValue = serde_json::from_str(&source).map_err(|cause| {
        let cause = cause.to_string();
        Error::Input(format!(
            "the JSON is malformed or cut off ({}); export it again",
            terminal(&cause)
        ))
    })?;
    let lists = Lists::find(root, reading)?;
    let mut lines = LineCounter { source: &source, offset: 0, line: 1 };

    let (mut declared, mut ids) = (Declared::default(), Vec::new());
    for (index, (key, raw)) in lists.nodes.into_iter().enumerate() {
        let fields = Object::flattened(raw);
        let own = fields
            .text(&["id", "key", "name"])
            .or_else(|| scalar(raw).filter(|_| fields.0.is_empty()));
        let id = key.or(own).unwrap_or_else(|| index.to_string());
        let mut node = Node::new(&id, lines.line_of(raw));
        fields.scalars().for_each(|(name, value)| node.set(name, &value));
        declared.node(node)?;
        ids.push(id);
    }

    // In d3's older files, links give the positions of their nodes in the list.
    let ends = |fields: &Object<'_>| [SOURCES, TARGETS].map(|keys| fields.get(&keys).and_then(end));
    let by_position = !ids.is_empty()
        && lists.links.iter().any(|(_, raw)| {
            let fields = Object::flattened(raw);
            let is_position =
                |raw: &RawValue| raw.get().parse::<usize>().is_ok() && !declared.has(raw.get());
            [SOURCES, TARGETS].iter().filter_map(|keys| fields.get(keys)).any(is_position)
        });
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
                let stray =
                    || format!("no node has the id or position {}; correct the link", quoted(end));
                *end = id.ok_or_else(|| at_line(link.line, stray()))?.clone();
            }
        }
        link.directed = fields.flag("directed").or(fields.flag("undirected").map(|it| !it));
        says_direction |= link.directed.is_some();
        let is_attribute =
            |name: &str| !SOURCES.iter().chain(&TARGETS).chain(&IDS).any(|it| *it == name);
        link.attributes.extend(
            fields
                .scalars()
                .filter(|it| is_attribute(it.0))
                .map(|(name, value)| (name.into(), value)),
        );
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
    fn find(root: &'a RawValue, reading: &mut ReadReport) -> Result<Self> {
        const PARTS: [&str; 4] = ["nodes", "links", "edges", "elements"];
        let mut graph = Object::of(root);
        if graph.get(&PARTS).is_none() {
            let graphs = graph.get(&["graphs"]).map(items).transpose()?.unwrap_or_default();
            if graphs.len() > 1 {
                reading.notes.push("only the file's first graph was read".into());
            }
            graph = graph.get(&["graph"]).or(graphs.first().copied()).map_or(graph, Object::of);
        }
        let kind = graph.get(&["options"]).and_then(|options| Object::of(options).text(&["type"]));
        let mut lists = Self {
            directed: graph.flag("directed").or(kind.map(|it| it != "undirected")),
            ..Self::default()
        };

        // Cytoscape may keep both kinds in one list.
        let elements = graph.get(&["elements"]).unwrap_or(root);
        for raw in items(elements)? {
            let fields = Object::flattened(raw);
            if fields.get(&SOURCES).and(fields.get(&TARGETS)).is_some() {
                lists.links.push((None, raw));
            } else {
                lists.nodes.push((None, raw));
            }
        }
        let is_bare = graph.0.is_empty();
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
        let has_elements = !is_bare && !std::ptr::eq(elements, root);
        if lists.links.is_empty() && links.or(adjacency).is_none() && !has_elements {
            return Err(Error::Input(
                "it is JSON, but has no list of links or edges; export the graph as node-link data"
                    .into(),
            ));
        }
        Ok(lists)
    }
}

/// The members of an object, in order.
#[derive(Default)]
struct Object<'a>(Vec<(String, &'a RawValue)>);

impl<'a> Object<'a> {
    /// Empty if `raw` is no object.
    fn of(raw: &'a RawValue) -> Self {
        if raw.get().starts_with('{') {
            serde_json::from_str(raw.get()).unwrap_or_default()
        } else {
            Self::default()
        }
    }

    /// The members of a node or a link, with those of the objects that hold its attributes. A link
    /// may also be a list: its source, its target and perhaps its weight.
    fn flattened(raw: &'a RawValue) -> Self {
        let mut fields = Self::of(raw);
        for holder in ["data", "attributes", "metadata", "properties", "position"] {
            let inner = fields.get(&[holder]).map(Self::of);
            fields.0.extend(inner.unwrap_or_default().0);
        }
        if let Ok(list) = items(raw)
            && list.len() <= 3
        {
            fields.0.extend(["source", "target", "weight"].map(String::from).into_iter().zip(list));
        }
        fields
    }

    /// The value of the first of `keys` that it has.
    fn get(&self, keys: &[&str]) -> Option<&'a RawValue> {
        keys.iter()
            .find_map(|key| self.0.iter().find(|member| member.0 == *key))
            .map(|member| member.1)
    }

    fn text(&self, keys: &[&str]) -> Option<String> {
        self.get(keys).and_then(end)
    }

    fn flag(&self, key: &str) -> Option<bool> {
        self.get(&[key])?.get().parse().ok()
    }

    fn scalars(&self) -> impl Iterator<Item = (&str, String)> {
        self.0.iter().filter_map(|(name, raw)| Some((&**name, scalar(raw)?)))
    }
}

impl<'de> Deserialize<'de> for Object<'de> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_map(Self::default())
    }
}

impl<'de> Visitor<'de> for Object<'de> {
    type Value = Self;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("an object")
    }

    fn visit_map<A: MapAccess<'de>>(mut self, mut map: A) -> Result<Self, A::Error> {
        while let Some(member) = map.next_entry()? {
            self.0.push(member);
        }
        Ok(self)
    }
}

/// The items of an array; none if `raw` is no array.
fn items(raw: &RawValue) -> Result<Vec<&RawValue>> {
    if !raw.get().starts_with('[') {
        return Ok(Vec::new());
    }
    check_room(48 * memchr::memchr_iter(b',', raw.get().as_bytes()).count())?;
    Ok(serde_json::from_str(raw.get()).unwrap_or_default())
}

/// The text of a string, a number or a flag.
fn scalar(raw: &RawValue) -> Option<String> {
    match raw.get().as_bytes().first()? {
        b'"' => serde_json::from_str(raw.get()).ok(),
        b'{' | b'[' | b'n' => None,
        _ => Some(raw.get().into()),
    }
}

/// A node's id, which may be a tuple. After a layout, d3 puts the whole node in its place.
fn end(raw: &RawValue) -> Option<String> {
    match raw.get().as_bytes().first()? {
        b'{' => Object::of(raw).text(&["id", "name"]),
        b'[' => {
            let parts: Option<Vec<String>> = items(raw).ok()?.into_iter().map(end).collect();
            Some(format!("({})", parts?.join(", ")))
        }
        _ => scalar(raw),
    }
}

/// `source` with quotes around the `NaN` and `Infinity` that Python writes. Refuses deep nesting.
fn standardised(source: &str) -> Result<String> {
    check_room(source.len())?;
    let (mut standard, mut copied) = (String::with_capacity(source.len()), 0);
    let (mut depth, mut in_string, mut escaped) = (0usize, false, false);
    for (at, byte) in source.bytes().enumerate() {
        match byte {
            _ if escaped => escaped = false,
            b'\\' if in_string => escaped = true,
            b'"' => in_string = !in_string,
            _ if in_string || at < copied => {}
            b'[' | b'{' if depth == MAX_DEPTH => {
                return Err(Error::Input(format!(
                    "lists and objects nest more than {MAX_DEPTH} deep"
                )));
            }
            b'[' | b'{' => depth += 1,
            b']' | b'}' => depth = depth.saturating_sub(1),
            b'N' | b'I' | b'-' => {
                let is_here = |word: &&str| source[at..].starts_with(*word);
                if let Some(word) = ["NaN", "Infinity", "-Infinity"].into_iter().find(is_here) {
                    standard.extend([&source[copied..at], "\"", word, "\""]);
                    copied = at + word.len();
                }
            }
            _ => {}
        }
    }
    Ok(standard + &source[copied..])
}

/// Finds the lines of values. It is quickest when they come in the document's order.
struct LineCounter<'a> {
    source: &'a str,
    offset: usize,
    line: usize,
}

impl LineCounter<'_> {
    fn line_of(&mut self, raw: &RawValue) -> usize {
        let offset = raw.get().as_ptr().addr() - self.source.as_ptr().addr();
        if offset < self.offset {
            (self.offset, self.line) = (0, 1);
        }
        self.line +=
            memchr::memchr_iter(b'\n', &self.source.as_bytes()[self.offset..offset]).count();
        self.offset = offset;
        self.line
    }
}
