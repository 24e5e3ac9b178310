//! The input and the output that all variants of Brandes's algorithm share: the graph after
//! degree-1 reduction, and the partial scores of some sources.

use std::ops::AddAssign;

use serde::{Deserialize, Serialize};

use super::degree_one::PrunedTrees;
use super::dependency::{Dependency, Requested};
use crate::Result;
use crate::graph::{Graph, MAX_DISTANCE};
use crate::paths::multi_source::DistanceStats;
use crate::paths::reordered::ReorderedGraph;
use crate::runtime::job::{CancelToken, Sum, add_each};

/// The size of the clusters of nearby vertices that get consecutive ids. The resulting order is
/// part of a checkpoint's format.
const BALL: usize = 16;

/// The result of some sources, under the vertex ids of [`ReducedGraph::reordered`].
#[derive(Default, Serialize, Deserialize)]
pub struct PartialScores {
    pub vertices: Vec<Dependency>,
    /// In the order of [`ReorderedGraph::edges`].
    pub edges: Vec<Dependency>,
    /// For each source: its id, its distance statistics as [`ReducedGraph::reached`] counts them,
    /// and the number of shortest paths from it, each weighted by the multiplicity of its target.
    pub sources: Vec<(u32, DistanceStats, f64)>,
}

impl Sum for PartialScores {
    fn add(&mut self, other: Self) {
        add_each(&mut self.vertices, other.vertices, Dependency::add_assign);
        add_each(&mut self.edges, other.edges, Dependency::add_assign);
        self.sources.extend(other.sources);
    }
}

/// The graph after degree-1 reduction, reordered for locality.
#[derive(Clone)]
pub struct ReducedGraph {
    pub reordered: ReorderedGraph,
    /// Makes an edge of length zero infinitesimally long: it gets length 1, and all other lengths
    /// are shifted left by this many bits. It is 0 if distances would then not fit in 64 bits.
    pub shift: u32,
    /// Whether lengths of zero remain, because the shift did not fit.
    pub has_zeros: bool,
    /// An upper bound on the distances in `reordered`.
    pub longest: u64,
    /// How many vertices each one stands for: itself and the tree pruned into it.
    pub multiplicities: Vec<u32>,
    /// The greatest distance from each vertex into its pruned tree.
    pub heights: Vec<u64>,
    /// If edges are scored, the edge of each outgoing arc.
    pub edge_of: Vec<u32>,
    pub requested: Requested,
}

impl ReducedGraph {
    pub fn new(graph: &Graph, trees: &PrunedTrees, requested: Requested) -> Self {
        let mut reordered = ReorderedGraph::for_locality(graph, BALL);
        if !requested.edges {
            reordered.drop_redundant_arcs(graph.vertices());
        }
        // The shift leaves room for the most zero-length edges that one path can have.
        let (n, arcs, mut longest) =
            (reordered.vertices(), reordered.outgoing(), reordered.longest());
        let zeros =
            arcs.weights().map_or(0, |all| all.iter().filter(|&&weight| weight == 0).count());
        let zeros = if reordered.is_directed() { zeros } else { zeros / 2 };
        let shift = usize::BITS - zeros.min(n).leading_zeros();
        let fits = longest + 2 <= MAX_DISTANCE >> shift;
        let mut edge_of = Vec::new();
        if requested.edges {
            let numbers: std::collections::HashMap<_, _> =
                reordered.edges().map(|(u, v, _)| (u, v)).zip(0..).collect();
            let number = |u, v| *numbers.get(&(u, v)).unwrap_or_else(|| &numbers[&(v, u)]);
            edge_of = (0..n as u32)
                .flat_map(|u| arcs.neighbours(u).iter().map(move |&v| number(u, v)))
                .collect();
        }
        if shift > 0 && fits {
            reordered =
                reordered.reweighted(|weight| (weight.min(longest as i64 + 1) << shift).max(1));
            longest = (longest + 1) << shift;
        }
        let whole = || reordered.order.old().iter().map(|&v| trees.kept[v as usize] as usize);
        let (multiplicities, heights) = (
            whole().map(|v| trees.multiplicities[v]).collect(),
            whole().map(|v| trees.heights[v]).collect(),
        );
        Self {
            reordered,
            shift: if fits { shift } else { 0 },
            has_zeros: shift > 0 && !fits,
            longest,
            multiplicities,
            heights,
            edge_of,
            requested,
        }
    }

    /// All-zero scores, to add sources to.
    pub fn blank(&self) -> PartialScores {
        let edges = self.edge_of.len() / if self.reordered.is_directed() { 1 } else { 2 };
        PartialScores {
            vertices: vec![Dependency::default(); self.multiplicities.len()],
            edges: vec![Dependency::default(); edges],
            sources: Vec::new(),
        }
    }

    /// What a target `v` and its pruned tree add to a source's statistics. `distance` is not
    /// shifted.
    #[inline(always)]
    pub fn reached(&self, v: u32, distance: u64) -> DistanceStats {
        let reach = DistanceStats::at(distance, self.multiplicities[v as usize].into());
        DistanceStats { greatest: distance + self.heights[v as usize], ..reach }
    }
}

/// A CPU variant of Brandes's algorithm, which takes sources in batches.
pub trait Batches: Send {
    /// The most sources in a batch.
    const LANES: usize;

    /// Adds the scores from `sources` to `part`. Returns false, and adds nothing, if their path
    /// counts are too large for it.
    fn run(
        &mut self,
        sources: &[u32],
        part: &mut PartialScores,
        stop: &CancelToken,
    ) -> Result<bool>;

    /// Adds the scores that `run` has deferred since the last call.
    fn finish(&mut self, _: &mut PartialScores) {}
}
