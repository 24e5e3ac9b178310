//! `nearest`: each vertex's nearest source, which makes a network Voronoi diagram.
//!
//! It is one run of Dijkstra's algorithm from all sources at once, in which a label is the pair
//! (distance, index of the source). Time is O(m log n) on one thread, in 16 bytes per vertex.

use crate::graph::{Adjacency, Decimal, Graph, MAX_DISTANCE, Scale};
use crate::paths::heap::{Heap, HeapKey};
use crate::paths::sequential::{Dijkstra, UNREACHED};
use crate::runtime::job::{CancelToken, Counters, Runner};
use crate::{Error, Result};

/// Stands for no vertex, and for no index.
const NONE: u32 = u32::MAX;

/// The sources, and how far they reach.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct NearestSourceOptions {
    /// The sources, which may repeat. Of two that are equally near, the earlier one wins.
    pub from: Vec<u32>,
    /// A vertex that is farther than this from all of them has none. It is inclusive.
    pub radius: Option<f64>,
    /// Measure from each vertex to the sources, against the arcs.
    pub incoming: bool,
}

/// Each vertex's nearest source.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct NearestSources {
    /// Per vertex, its nearest source; `u32::MAX` if none reaches it.
    pub sources: Vec<u32>,
    /// Per vertex, its distance in units of `10^-decimals`, the graph's own; `u64::MAX` if no
    /// source reaches it.
    pub units: Vec<u64>,
    /// Per vertex, the one before it on a shortest path from that source, or for incoming distances
    /// the one after it; `u32::MAX` at the source, and where there is none.
    pub predecessors: Vec<u32>,
    scale: Scale,
}

impl NearestSources {
    /// Per vertex, its distance; none if no source reaches it.
    pub fn distances(&self) -> impl ExactSizeIterator<Item = Option<Decimal>> {
        self.units.iter().map(|&units| (units != UNREACHED).then(|| self.scale.of(units)))
    }

    /// The same as the nearest `f64`s; infinite if no source reaches it.
    pub fn floats(&self) -> impl ExactSizeIterator<Item = f64> {
        self.units.iter().map(|&units| self.scale.distance_to_f64(units))
    }
}

/// A shortest-path forest.
pub(crate) struct Forest {
    /// Per vertex, the index of its root among the sources; `u32::MAX` for none.
    pub roots: Vec<u32>,
    pub distances: Vec<u64>,
    pub parents: Vec<u32>,
}

impl Forest {
    /// Grows it from `sources` along `arcs`, as far as `radius`.
    pub fn grow(
        arcs: &Adjacency,
        sources: &[u32],
        radius: u64,
        stop: &CancelToken,
    ) -> Result<Self> {
        let n = arcs.vertices();
        let mut forest =
            Self { roots: vec![NONE; n], distances: vec![UNREACHED; n], parents: vec![NONE; n] };
        let mut heap = Heap::new();
        for (root, &source) in (0..).zip(sources) {
            forest.relax(HeapKey::with_tie_break(0, root, source), NONE, &mut heap);
        }
        while let Some(key) = heap.pop() {
            let (distance, root, u) = (key.distance(), key.tie_break(), key.vertex());
            if (distance, root) != forest.label(u) {
                continue;
            }
            stop.check()?;
            for (v, length) in arcs.weighted(u) {
                let through = distance + length as u64;
                if through <= radius {
                    forest.relax(HeapKey::with_tie_break(through, root, v), u, &mut heap);
                }
            }
        }
        Ok(forest)
    }

    fn label(&self, v: u32) -> (u64, u32) {
        (self.distances[v as usize], self.roots[v as usize])
    }

    #[inline(always)]
    fn relax(&mut self, key: HeapKey, parent: u32, heap: &mut Heap) {
        if (key.distance(), key.tie_break()) < self.label(key.vertex()) {
            let v = key.vertex() as usize;
            (self.distances[v], self.roots[v]) = (key.distance(), key.tie_break());
            self.parents[v] = parent;
            heap.push(key);
        }
    }
}

impl NearestSourceOptions {
    /// The arcs to search along, and the radius in the graph's units.
    fn resolved<'a>(&self, graph: &'a Graph) -> Result<(&'a Adjacency, u64)> {
        let arcs = if self.incoming { graph.incoming() } else { graph.outgoing() };
        Ok((arcs, self.radius.map_or(Ok(MAX_DISTANCE), |radius| graph.scale().radius(radius))?))
    }
}

/// Finds each vertex's nearest source. Every rank does all of it.
pub fn nearest_source(
    graph: &Graph,
    options: &NearestSourceOptions,
    runner: &dyn Runner,
) -> Result<NearestSources> {
    graph.require_lengths()?;
    let (from, (arcs, radius)) = (graph.listed(Some(&options.from))?, options.resolved(graph)?);
    let Forest { roots, distances, parents } = Forest::grow(arcs, &from, radius, runner.stop())?;
    runner.record_work(None, 1, Counters::default());
    let source = |root: u32| from.get(root as usize).copied().unwrap_or(NONE);
    let sources = roots.into_iter().map(source).collect();
    Ok(NearestSources { sources, units: distances, predecessors: parents, scale: graph.scale() })
}

/// Checks every distance by a plain search, and that each vertex hangs by a tight arc from one
/// with the same source.
pub fn verify(graph: &Graph, options: &NearestSourceOptions, found: &NearestSources) -> Result<()> {
    let (arcs, radius) = options.resolved(graph)?;
    let backward = if options.incoming { graph.outgoing() } else { graph.incoming() };
    let mut plain = Dijkstra::new(graph.vertices());
    plain.run(arcs, &options.from);
    let NearestSources { sources, units, predecessors, .. } = found;
    for (v, &distance) in plain.distances().iter().enumerate() {
        let is_parent = |(u, length): (u32, i64)| {
            u == predecessors[v]
                && sources[u as usize] == sources[v]
                && units[u as usize].checked_add(length as u64) == Some(distance)
        };
        let is_right = if distance > radius {
            units[v] == UNREACHED && sources[v] == NONE
        } else {
            let is_root = distance == 0 && sources[v] == v as u32;
            units[v] == distance && (is_root || backward.weighted(v as u32).any(is_parent))
        };
        if !is_right {
            let vertex = graph.labels().get(v as u32);
            return Err(Error::wrong(format_args!("another nearest source of {vertex}")));
        }
    }
    Ok(())
}
