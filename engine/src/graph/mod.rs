//! The graph: adjacency lists in CSR form, labels, exact weights and optional coordinates.

mod adjacency;
mod build;
mod components;
pub mod demand;
mod find;
pub mod generate;
pub mod geometry;
mod labels;
pub(crate) mod lattice;
mod permutation;
mod scale;
pub mod snap;
mod sorter;
pub(crate) mod streets;
pub mod symmetry;

use std::borrow::Cow;

pub use adjacency::Adjacency;
pub use build::{Dropped, EdgeList, Repeats};
pub use components::Components;
pub use labels::{Label, Labels};
pub use permutation::Permutation;
pub use scale::{Decimal, Scale};
pub use streets::{Street, StreetIndex, Streets, Unit};

/// The most vertices that a graph can have. Kernels keep a flag in a vertex number's top bit.
pub const MAX_VERTICES: usize = (1 << 31) - 1;

/// No path may be longer than this, in units of the [`Scale`]. A length added to it still fits in
/// 64 bits, so kernels need no overflow checks. Whoever makes the weights must see to it.
pub const MAX_DISTANCE: u64 = i64::MAX as u64 - 1;

/// Where the vertices lie.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Coordinates {
    /// `[x, y]` for each vertex; NaN where it is not known.
    pub points: Vec<[f64; 2]>,
    /// Whether x and y are longitude and latitude, in degrees.
    pub geographic: bool,
}

impl Coordinates {
    /// These `points`, which if `geographic` are longitude and latitude.
    pub fn new(points: Vec<[f64; 2]>, geographic: bool) -> Self {
        Self { points, geographic }
    }
}

/// A simple graph: no self-loops, no repeated edges. Vertices are `0..n`, in vertex order.
#[derive(Clone, Debug, PartialEq)]
pub struct Graph {
    outgoing: Adjacency,
    /// Absent in an undirected graph, where it would equal `outgoing`.
    incoming: Option<Adjacency>,
    labels: Labels,
    scale: Scale,
    coordinates: Option<Coordinates>,
    streets: Option<Box<Streets>>,
}

impl Graph {
    /// Builds a graph from adjacency lists that are sorted and free of loops and repeats, and that
    /// hold each edge in both directions unless `directed`.
    pub fn from_adjacency(
        outgoing: Adjacency,
        directed: bool,
        labels: Labels,
        scale: Scale,
    ) -> Self {
        debug_assert_eq!(outgoing.vertices(), labels.len());
        let incoming = directed.then(|| outgoing.reversed());
        Self { outgoing, incoming, labels, scale, coordinates: None, streets: None }
    }

    /// The number of vertices.
    pub fn vertices(&self) -> usize {
        self.outgoing.vertices()
    }

    /// The number of arcs if the graph is directed, else of edges.
    pub fn edges(&self) -> usize {
        self.outgoing.arcs() / if self.is_directed() { 1 } else { 2 }
    }

    /// Whether edges have a direction.
    pub fn is_directed(&self) -> bool {
        self.incoming.is_some()
    }

    /// Whether edges have weights.
    pub fn is_weighted(&self) -> bool {
        self.outgoing.weights().is_some()
    }

    /// Rejects negative weights, which cannot be lengths.
    pub fn require_lengths(&self) -> crate::Result<()> {
        if self.outgoing.weights().is_none_or(|weights| weights.iter().all(|&weight| weight >= 0)) {
            return Ok(());
        }
        let (u, v, _) = self.edge_list().find(|edge| edge.2 < 0).expect("one was just seen");
        let [u, v] = [u, v].map(|end| self.labels.get(end));
        Err(crate::Error::Input(format!(
            "the edge {u} {v} has a negative weight; distances need lengths of 0 or more"
        )))
    }

    /// For each vertex, the arcs that leave it.
    pub fn outgoing(&self) -> &Adjacency {
        &self.outgoing
    }

    /// For each vertex, the arcs that enter it.
    pub fn incoming(&self) -> &Adjacency {
        self.incoming.as_ref().unwrap_or(&self.outgoing)
    }

    /// Every edge once, as `(source, target, weight)`, in order. Undirected edges start at their
    /// lower end, and an unweighted edge weighs 1.
    pub fn edge_list(&self) -> impl Iterator<Item = (u32, u32, i64)> {
        let all = (0..self.vertices() as u32)
            .flat_map(|u| self.outgoing.weighted(u).map(move |(v, w)| (u, v, w)));
        all.filter(|&(u, v, _)| self.is_directed() || u < v)
    }

    /// The names of the vertices.
    pub fn labels(&self) -> &Labels {
        &self.labels
    }

    /// What one unit of weight stands for.
    pub fn scale(&self) -> Scale {
        self.scale
    }

    /// Where the vertices lie, if that is known.
    pub fn coordinates(&self) -> Option<&Coordinates> {
        self.coordinates.as_ref()
    }

    /// Gives each vertex coordinates.
    pub fn set_coordinates(&mut self, coordinates: Coordinates) {
        assert_eq!(coordinates.points.len(), self.vertices(), "one point for each vertex");
        self.coordinates = Some(coordinates);
    }

    /// The streets behind the edges, if it is a map.
    pub fn streets(&self) -> Option<&Streets> {
        self.streets.as_deref()
    }

    /// Makes it a map. It must have coordinates, and an edge for each street that is no loop.
    pub(crate) fn set_streets(&mut self, mut streets: Streets) {
        if !self.is_directed() {
            streets.all.iter_mut().for_each(|street| street.one_way = 0);
        }
        self.streets = Some(Box::new(streets));
    }

    /// The same graph with every edge one hop long.
    pub fn into_unweighted(mut self) -> Self {
        self.outgoing.drop_weights();
        self.incoming.iter_mut().for_each(Adjacency::drop_weights);
        Self { scale: Scale::WHOLE, ..self }
    }

    /// The same graph as edges, if each of its arcs has a reverse of the same weight.
    pub fn into_undirected(self) -> Self {
        debug_assert!(self.outgoing() == self.incoming());
        Self { incoming: None, ..self }
    }

    /// The same graph, with every arc turned round if it is to be `reversed`.
    pub fn reversed_if(&self, reversed: bool) -> Cow<'_, Self> {
        let mut graph = Cow::Borrowed(self);
        if reversed && self.is_directed() {
            let Self { outgoing, incoming, .. } = graph.to_mut();
            incoming.iter_mut().for_each(|incoming| std::mem::swap(incoming, outgoing));
        }
        graph
    }

    /// The vertices in `list`, if they all exist; every vertex for no list.
    pub fn listed(&self, list: Option<&[u32]>) -> crate::Result<Vec<u32>> {
        let n = self.vertices();
        let Some(list) = list else { return Ok((0..n as u32).collect()) };
        match list.iter().find(|&&v| v as usize >= n) {
            None => Ok(list.to_vec()),
            Some(v) => Err(crate::Error::Usage(format!(
                "vertex {v} is not below {n}; number the vertices from 0"
            ))),
        }
    }

    /// The first occurrence of each of its vertices in `list`.
    pub fn distinct(&self, list: &[u32]) -> Vec<u32> {
        let mut seen = vec![false; self.vertices()];
        list.iter().copied().filter(|&v| !std::mem::replace(&mut seen[v as usize], true)).collect()
    }

    /// The subgraph induced by the vertices `kept`, which are ascending.
    pub fn induced(&self, kept: &[u32]) -> Self {
        let order = Permutation::from_old(kept.to_vec(), self.vertices());
        Self {
            outgoing: order.apply(&self.outgoing),
            incoming: self.incoming.as_ref().map(|arcs| order.apply(arcs)),
            labels: self.labels.select(kept),
            scale: self.scale,
            coordinates: self.coordinates.as_ref().map(|all| Coordinates {
                points: kept.iter().map(|&v| all.points[v as usize]).collect(),
                geographic: all.geographic,
            }),
            streets: self.streets().map(|streets| Box::new(streets.induced(kept))),
        }
    }

    /// A hash of everything that a result depends on: arcs, weights, direction and scale.
    pub fn fingerprint(&self) -> u64 {
        let mut hash = xxhash_rust::xxh3::Xxh3::new();
        hash.update(&[u8::from(self.is_directed()), u8::from(self.is_weighted())]);
        hash.update(&self.scale.decimals.to_le_bytes());
        hash.update(bytemuck::cast_slice(self.outgoing.offsets()));
        hash.update(bytemuck::cast_slice(self.outgoing.targets()));
        hash.update(bytemuck::cast_slice(self.outgoing.weights().unwrap_or_default()));
        hash.digest()
    }
}
