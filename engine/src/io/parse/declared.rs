//! What the formats share that declare nodes by id, with attributes: such as GraphML and GML.

use crate::Result;
use crate::graph::{Coordinates, Labels};
use crate::io::assemble::{Direction, Edges, ParsedGraph};
use crate::io::decimal::hexadecimal_float;
use crate::io::escape::trim;
use crate::io::input::at_line;
use crate::io::limits::{check_room, push};
use crate::io::names::{Key, Names, Strings};
use crate::io::{ReadOptions, ReadReport};
use crate::util::text::quoted;

/// A node as it is declared.
#[derive(Clone)]
pub(super) struct Node {
    pub id: String,
    pub line: usize,
    /// The attributes `name` and `label`.
    names: [String; 2],
    /// The attributes x and y, then longitude and latitude.
    points: [[f64; 2]; 2],
}

impl Node {
    pub fn new(id: &str, line: usize) -> Self {
        Self { id: id.into(), line, names: Default::default(), points: [[f64::NAN; 2]; 2] }
    }

    /// Keeps the attribute if it names or places the node.
    pub fn set(&mut self, attribute: &str, value: &str) {
        let number = || {
            let number = trim(value).parse().ok().or_else(|| hexadecimal_float(trim(value)));
            number.filter(|x| x.is_finite()).unwrap_or(f64::NAN)
        };
        match &*attribute.to_ascii_lowercase() {
            "name" => self.names[0] = value.into(),
            "label" => self.names[1] = value.into(),
            "x" => self.points[0][0] = number(),
            "y" => self.points[0][1] = number(),
            "lon" | "lng" | "long" | "longitude" => self.points[1][0] = number(),
            "lat" | "latitude" => self.points[1][1] = number(),
            _ => {}
        }
    }
}

fn is_known(point: &[f64; 2]) -> bool {
    !point[0].is_nan() && !point[1].is_nan()
}

/// An edge as it is declared.
#[derive(Default)]
pub(super) struct Link {
    pub ends: [Option<String>; 2],
    pub line: usize,
    /// Absent where the file's default holds, which may come later.
    pub directed: Option<bool>,
    /// Names and values.
    pub attributes: Vec<(String, String)>,
}

/// The nodes and edges so far. An edge may come before its nodes.
#[derive(Default)]
pub(super) struct Declared {
    ids: Names,
    /// For each id, its vertex; or until it is declared, the line that first mentioned it.
    vertex: Vec<Result<u32, usize>>,
    /// For each vertex, its id's number.
    order: Vec<u32>,
    names: [Strings; 2],
    points: [Vec<[f64; 2]>; 2],
    edges: Edges,
    arcs: Vec<Option<bool>>,
    /// Whether the file says that x and y are degrees.
    pub geographic: bool,
}

impl Declared {
    fn mention(&mut self, id: &str, line: usize) -> Result<u32> {
        let number = self.ids.number(&Key::new(id))?;
        if number as usize == self.vertex.len() {
            push(&mut self.vertex, Err(line))?;
        }
        Ok(number)
    }

    pub fn node(&mut self, node: Node) -> Result<()> {
        if node.id.is_empty() {
            return Err(at_line(node.line, "the node has no id; give it one"));
        }
        let number = self.mention(&node.id, node.line)?;
        let vertex = &mut self.vertex[number as usize];
        if std::mem::replace(vertex, Ok(self.order.len() as u32)).is_ok() {
            let id = quoted(&node.id);
            return Err(at_line(node.line, format!("the id {id} is used twice; keep one")));
        }
        for kind in 0..2 {
            self.names[kind].push(&node.names[kind])?;
            push(&mut self.points[kind], node.points[kind])?;
        }
        push(&mut self.order, number)
    }

    /// Whether a node or an edge has had this id.
    pub fn has(&self, id: &str) -> bool {
        self.ids.find(&Key::new(id)).is_some()
    }

    /// Declares the nodes that only edges have named.
    pub fn declare_missing(&mut self) -> Result<()> {
        for number in 0..self.vertex.len() {
            if let Err(line) = self.vertex[number] {
                self.node(Node::new(self.ids.get(number as u32), line))?;
            }
        }
        Ok(())
    }

    pub fn link(&mut self, link: &Link, options: &ReadOptions) -> Result<()> {
        let [Some(source), Some(target)] = &link.ends else {
            return Err(at_line(link.line, "the edge lacks a source or a target; give it both"));
        };
        let ends = [self.mention(source, link.line)?, self.mention(target, link.line)?];
        let attributes = link.attributes.iter().map(|(name, value)| (&**name, &**value));
        let locate = |cause| at_line(link.line, cause);
        self.edges.weights.choose(self.edges.ends.len(), attributes, options, locate)?;
        self.edges.push(ends, None)?;
        push(&mut self.arcs, link.directed)
    }

    /// `directed` is the file's default, which is all that a graph without edges has to go by.
    pub fn finish(mut self, directed: bool, reading: &mut ReadReport) -> Result<ParsedGraph> {
        for end in self.edges.ends.as_flattened_mut() {
            *end = self.vertex[*end as usize].map_err(|line| {
                let id = quoted(self.ids.get(*end));
                at_line(line, format!("no node has the id {id}; declare it, or correct the edge"))
            })?;
        }
        let n = self.order.len();
        let mut ids = self.ids.into_labels()?;
        if !self.order.is_sorted() {
            check_room(64 * n)?;
            ids = ids.select(&self.order);
        }
        let direction = if self.arcs.is_empty() {
            Direction::Said { directed }
        } else {
            Direction::Each(self.arcs.into_iter().map(|own| own.unwrap_or(directed)).collect())
        };
        let mut parsed = ParsedGraph::new(ids, self.edges, direction);

        // A label comes before a name.
        let [names, labels] = self.names.each_ref().map(|all| (0..n).map(|v| all.get(v)));
        let chosen = if distinct(labels.clone())?.is_some() || names.clone().all(str::is_empty) {
            labels
        } else {
            names
        };
        choose_labels(&mut parsed, chosen, reading)?;

        let [plane, globe] = self.points;
        parsed.coordinates = [(globe, true), (plane, self.geographic)]
            .into_iter()
            .find(|(points, _)| points.iter().any(is_known))
            .map(|(points, geographic)| Coordinates { points, geographic });
        Ok(parsed)
    }
}

/// Labels the vertices with `names` in place of their ids, if each has one of its own.
pub(super) fn choose_labels<'a>(
    parsed: &mut ParsedGraph,
    mut names: impl Iterator<Item = &'a str> + Clone,
    reading: &mut ReadReport,
) -> Result<()> {
    if let Some(labels) = distinct(names.clone())? {
        parsed.ids = Some(std::mem::replace(&mut parsed.labels, labels));
    } else if names.any(|name| !name.is_empty()) {
        reading.notes.push("vertices go by their ids, as names are missing or repeated".into());
    }
    Ok(())
}

fn distinct<'a>(names: impl Iterator<Item = &'a str>) -> Result<Option<Labels>> {
    let mut seen = Names::default();
    for (v, name) in (0..).zip(names) {
        if name.is_empty() || seen.number(&Key::new(name))? != v {
            return Ok(None);
        }
    }
    seen.into_labels().map(Some)
}
