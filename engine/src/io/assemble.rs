//! What every parser delivers, and the one way from there to a graph.

use super::cost_table::Sides;
use super::decimal::Number;
use super::limits::{push, reserve};
use super::warnings::is_two_sided;
use super::weights::{Weights, retain};
use super::{ReadOptions, ReadReport};
use crate::graph::{Coordinates, EdgeList, Graph, Labels, Repeats};
use crate::{Error, Result};

/// Edges as a file lists them.
#[derive(Default)]
pub(super) struct Edges {
    pub ends: Vec<[u32; 2]>,
    pub weights: Weights,
}

impl Edges {
    #[inline]
    pub fn push(&mut self, ends: [u32; 2], weight: Option<Number>) -> Result<()> {
        if let Some(weight) = weight {
            self.weights.set(self.ends.len(), weight)?;
        }
        push(&mut self.ends, ends)
    }

    /// Keeps the edges that lead to a higher vertex. Either all have a weight, or none.
    pub fn keep_upper_triangle(&mut self) {
        let is_upper: Vec<bool> = self.ends.iter().map(|[u, v]| u < v).collect();
        retain(&mut self.ends, &is_upper);
        self.weights.retain(&is_upper);
    }

    pub fn append(&mut self, part: &Self) -> Result<()> {
        self.weights.append(self.ends.len(), &part.weights)?;
        reserve(&mut self.ends, part.ends.len()).map(|()| self.ends.extend(&part.ends))
    }
}

/// What a file says about direction.
pub(super) enum Direction {
    /// Nothing.
    Unsaid,
    /// That all edges are arcs, or that none is.
    Said { directed: bool },
    /// That each entry stands for both directions.
    Symmetric,
    /// For each edge, whether it is an arc.
    Each(Vec<bool>),
}

/// A parsed file.
pub(super) struct ParsedGraph {
    pub labels: Labels,
    /// The ids, where the labels are names beside them.
    pub ids: Option<Labels>,
    pub edges: Edges,
    pub direction: Direction,
    pub repeats: Repeats,
    pub coordinates: Option<Coordinates>,
}

impl ParsedGraph {
    pub fn new(labels: Labels, edges: Edges, direction: Direction) -> Self {
        Self { labels, ids: None, edges, direction, repeats: Repeats::Lightest, coordinates: None }
    }

    /// Scales the weights, settles the direction and builds the graph.
    pub fn build(mut self, options: &ReadOptions, reading: &mut ReadReport) -> Result<Graph> {
        let Self { labels, edges: Edges { mut ends, weights }, mut direction, repeats, .. } = self;
        // An empty file is a mistake, but a program may well hold an empty graph.
        if labels.is_empty() && reading.format.is_some() {
            return Err(Error::Input("it holds no vertices and no edges".into()));
        }
        let said = match &direction {
            Direction::Unsaid => None,
            Direction::Said { directed } => Some(*directed),
            Direction::Symmetric => Some(false),
            Direction::Each(arcs) => Some(arcs.contains(&true)),
        };
        let arcs = if let Direction::Each(arcs) = &mut direction { Some(arcs) } else { None };
        let sides = options.cost_table.then(|| Sides::split(labels.len(), &mut ends));
        let n = labels.len() << u8::from(options.cost_table);
        let (weights, scale) = weights.finish(n, &mut ends, arcs, options, reading)?.unzip();
        if options.cost_table && weights.is_none() && !options.unweighted {
            let cure = "name its sites, clients and costs with --columns";
            return Err(Error::Input(format!("the cost table has no costs; {cure}")));
        }
        reading.two_sided = said.or(options.directed).is_none()
            && !options.cost_table
            && weights.is_some()
            && is_two_sided(labels.len(), &ends);
        let directed = reading.settle_direction(said, options);
        let scale = scale.unwrap_or_default();
        let mut list = EdgeList { labels, ends, weights, scale, directed, repeats };
        match (direction, sides) {
            (direction, Some(sides)) => {
                let is_mutual = |edge: usize| match &direction {
                    _ if options.directed == Some(false) => true,
                    Direction::Each(arcs) => !arcs[edge],
                    Direction::Symmetric => true,
                    _ => options.directed.or(said) == Some(false),
                };
                sides.finish(&mut list, is_mutual, self.coordinates.as_mut(), reading)?;
            }
            (Direction::Symmetric, _) if directed => mirror(&mut list, |_| true)?,
            (Direction::Each(arcs), _)
                if directed && said == Some(true) && arcs.contains(&false) =>
            {
                reading.notes.push("each undirected edge among the arcs became two arcs".into());
                mirror(&mut list, |edge| !arcs[edge])?;
            }
            _ => {}
        }
        let (mut graph, dropped) = list.build()?;
        reading.dropped = dropped;
        if let Some(coordinates) = self.coordinates {
            graph.set_coordinates(coordinates);
        }
        Ok(graph)
    }
}

/// Builds `graph` again, so that the options on weights apply to one that was stored whole.
pub(super) fn reweighed(
    graph: &Graph,
    options: &ReadOptions,
    reading: &mut ReadReport,
) -> Result<Graph> {
    let (mut edges, exponent) = (Edges::default(), -graph.scale().decimals as i16);
    for (u, v, mantissa) in graph.edge_list() {
        let weight = Number { mantissa, exponent, rounded: false };
        edges.push([u, v], graph.is_weighted().then_some(weight))?;
    }
    let direction = Direction::Said { directed: graph.is_directed() };
    let mut parsed = ParsedGraph::new(graph.labels().clone(), edges, direction);
    parsed.coordinates = graph.coordinates().cloned();
    parsed.build(options, reading)
}

/// Adds the reverse of each chosen edge.
pub(super) fn mirror(list: &mut EdgeList, chosen: impl Fn(usize) -> bool) -> Result<()> {
    for edge in (0..list.ends.len()).filter(|&edge| chosen(edge)) {
        let [u, v] = list.ends[edge];
        if u != v {
            push(&mut list.ends, [v, u])?;
            if let Some(weights) = &mut list.weights {
                let weight = weights[edge];
                push(weights, weight)?;
            }
        }
    }
    Ok(())
}
