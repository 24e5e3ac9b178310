//! The *neighbourhood* of some sources: all that lies within a radius of any of them, as a small
//! graph of its own.
//!
//! It is found by one bounded search from all the sources at once. It holds every path of at most
//! that length from any source, so searches from each of them can keep to it.

use std::collections::VecDeque;
use std::ops::Range;

use crate::graph::Adjacency;
use crate::paths::heap::{Heap, HeapKey};
use crate::paths::sequential::UNREACHED;

/// The queue of a search: a heap by lengths, and first in, first out by hops.
#[derive(Default)]
pub struct Frontier {
    heap: Heap,
    hops: VecDeque<HeapKey>,
}

impl Frontier {
    /// Adds a vertex of `graph`.
    #[inline(always)]
    pub fn push(&mut self, graph: &Adjacency, key: HeapKey) {
        if graph.weights().is_some() { self.heap.push(key) } else { self.hops.push_back(key) }
    }

    /// Takes out a nearest vertex.
    #[inline(always)]
    pub fn pop(&mut self) -> Option<HeapKey> {
        self.heap.pop().or_else(|| self.hops.pop_front())
    }
}

/// The arcs of `u` to scan, at `distance` in a search within `radius`. By hops, the last level is
/// most of a search, and none of its arcs can be of use.
#[inline(always)]
pub fn useful_arcs(
    graph: &Adjacency,
    u: u32,
    distance: u64,
    radius: u64,
) -> impl Iterator<Item = (u32, i64)> {
    let is_last_level = graph.weights().is_none() && distance == radius;
    graph.weighted(u).take(if is_last_level { 0 } else { usize::MAX })
}

/// An arc of a [`Neighbourhood`].
#[derive(Clone, Copy)]
pub struct LocalArc {
    /// The rank of the vertex that it leads to.
    pub head: u32,
    /// Its place among the arcs of its tail in the whole graph.
    pub place: u32,
    pub length: u64,
}

/// The vertices near some sources, and the arcs among them. A vertex's number here is its *rank*:
/// the sources come first, in their order, and then the others by their distance from the nearest.
pub struct Neighbourhood {
    /// Per vertex of the whole graph, its distance from the nearest source, and its rank.
    labels: Vec<(u64, u32)>,
    frontier: Frontier,
    /// Per rank, the vertex of the whole graph.
    pub vertices: Vec<u32>,
    /// Per rank, the distance from the nearest source.
    pub nearest: Vec<u64>,
    /// Per rank, where its arcs start; and then where the last ones end.
    pub starts: Vec<usize>,
    pub arcs: Vec<LocalArc>,
}

impl Neighbourhood {
    /// For graphs of `n` vertices.
    pub fn new(n: usize) -> Self {
        let (frontier, vertices, nearest, starts, arcs) = Default::default();
        Self { labels: vec![(UNREACHED, 0); n], frontier, vertices, nearest, starts, arcs }
    }

    /// Becomes the neighbourhood of the distinct `sources`, at a cost that follows its size.
    pub fn find(&mut self, graph: &Adjacency, sources: &[u32], radius: u64) {
        let Self { labels, frontier, vertices, nearest, starts, arcs } = self;
        let labels = &mut labels[..];
        vertices.drain(..).for_each(|v| labels[v as usize].0 = UNREACHED);
        nearest.clear();
        arcs.clear();
        starts.clear();
        starts.push(0);
        for (rank, &source) in (0..).zip(sources) {
            labels[source as usize].0 = 0;
            frontier.push(graph, HeapKey::with_tie_break(0, rank, source));
        }
        while let Some(key) = frontier.pop() {
            let (distance, u) = (key.distance(), key.vertex());
            if distance > labels[u as usize].0 {
                continue;
            }
            labels[u as usize].1 = vertices.len() as u32;
            vertices.push(u);
            nearest.push(distance);
            for (place, (v, length)) in (0..).zip(useful_arcs(graph, u, distance, radius)) {
                let through = distance + length as u64;
                if through > radius {
                    continue;
                }
                arcs.push(LocalArc { head: v, place, length: length as u64 });
                if through < labels[v as usize].0 {
                    labels[v as usize].0 = through;
                    frontier.push(graph, HeapKey::with_tie_break(through, u32::MAX, v));
                }
            }
            starts.push(arcs.len());
        }
        arcs.iter_mut().for_each(|arc| arc.head = labels[arc.head as usize].1);
    }

    /// The number of vertices.
    #[inline(always)]
    pub fn size(&self) -> usize {
        self.vertices.len()
    }

    /// How many ranks lie within a smaller `radius` of some source.
    pub fn size_within(&self, radius: u64) -> usize {
        self.nearest.partition_point(|&distance| distance <= radius)
    }

    /// Where the arcs that leave `rank` lie in [`Self::arcs`].
    #[inline(always)]
    pub fn span(&self, rank: usize) -> Range<usize> {
        self.starts[rank]..self.starts[rank + 1]
    }

    /// The index in `graph` of the arc at `place` among those that leave `rank`.
    #[inline(always)]
    pub fn arc_in(&self, graph: &Adjacency, rank: usize, place: u32) -> usize {
        graph.offsets()[self.vertices[rank] as usize] + place as usize
    }
}
