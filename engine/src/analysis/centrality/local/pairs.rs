//! Which pairs of vertices count, how much each does, and what is summed over them.

use serde::Serialize;

use crate::Result;
use crate::analysis::centrality::options::CentralityOptions;
use crate::graph::{Graph, MAX_DISTANCE};
use crate::paths::local::LocalSearch;
use crate::paths::multi_source::lanes::is_wide;
use crate::paths::reordered::ReorderedGraph;

/// The places of the two scores in a [`Dependency`](crate::analysis::centrality::dependency::Dependency).
pub const BETWEENNESS: usize = 0;
pub const STRESS: usize = 1;

/// Path counts up to this are safe in `f64`, times or over any two demands.
pub const SAFE_COUNT: f64 = 1e200;

/// What is summed.
#[derive(Clone, Copy, Debug, Default, Serialize)]
pub struct Wanted {
    /// Whether [`BETWEENNESS`] and [`STRESS`] are.
    pub scores: [bool; 2],
    /// The same scores for arcs.
    pub edges: bool,
    /// A path counts for its own ends too.
    pub endpoints: bool,
    /// Sums of squares, for the standard errors of a sample.
    pub squares: bool,
    /// The number, sum and greatest of each source's distances.
    pub distances: bool,
    /// The sum of their reciprocals.
    pub harmonic: bool,
    /// Their number and sum, weighted by demand.
    pub demands: bool,
}

impl Wanted {
    pub fn paths(self) -> bool {
        self.scores.contains(&true)
    }

    /// Those of [`BETWEENNESS`] and [`STRESS`] that are wanted.
    pub fn kinds(self) -> impl Iterator<Item = usize> {
        [BETWEENNESS, STRESS].into_iter().filter(move |&kind| self.scores[kind])
    }
}

/// The pairs of a source and another target that lie within each of some radii.
#[derive(Clone, Debug, Serialize)]
pub struct Pairs {
    /// Per vertex, its demand if it is a source.
    pub sources: Vec<Option<f64>>,
    /// Per vertex, its demand if it is a target.
    pub targets: Vec<Option<f64>>,
    /// In the lengths of the graph that is searched. There is at least one.
    pub radii: Vec<u64>,
    /// Those lengths are the true ones, shifted left by this many bits. The low bits of a distance
    /// then count its edges of length zero, which makes them infinitesimally long.
    pub shift: u32,
    /// Whether lengths of zero remain, because no bits were free for that.
    pub has_zeros: bool,
    pub wanted: Wanted,
}

impl Pairs {
    /// The pairs that `options` name, for a search of `graph` as it is.
    pub fn new(graph: &Graph, options: &CentralityOptions) -> Result<Self> {
        let ends = |list: &Option<Vec<u32>>, values: &Option<Vec<f64>>| -> Result<_> {
            let listed = graph.listed(list.as_deref())?;
            let demands = graph.demands(&listed, values.as_deref(), "demand")?;
            let mut ends = vec![None; graph.vertices()];
            listed.iter().for_each(|&v| ends[v as usize] = Some(demands[v as usize]));
            Ok(ends)
        };
        let radii = options.radii.iter().map(|&radius| graph.scale().radius(radius));
        let (radii, metrics) = (radii.collect::<Result<Vec<_>>>()?, options.resolved()?);
        Ok(Self {
            sources: ends(&options.from, &options.from_demand)?,
            targets: ends(&options.to, &options.to_demand)?,
            radii: if radii.is_empty() { vec![MAX_DISTANCE] } else { radii },
            shift: 0,
            has_zeros: graph.outgoing().weights().is_some_and(|all| all.contains(&0)),
            wanted: Wanted {
                scores: [metrics.betweenness, metrics.stress],
                edges: options.edges,
                endpoints: options.endpoints,
                squares: options.sample.is_some(),
                distances: metrics.needs_distances(),
                harmonic: metrics.harmonic,
                demands: options.has_demands() && metrics.needs_distances(),
            },
        })
    }

    /// The greatest radius.
    pub fn radius(&self) -> u64 {
        self.radii.iter().copied().max().unwrap_or(0)
    }

    /// The sources, ascending.
    pub fn listed_sources(&self) -> Vec<u32> {
        (0..).zip(&self.sources).filter_map(|(v, demand)| demand.map(|_| v)).collect()
    }

    /// The demand of `v` as a source, and as a target; 0 where it is none.
    #[inline(always)]
    pub fn demands(&self, v: u32) -> [f64; 2] {
        [self.sources[v as usize], self.targets[v as usize]].map(Option::unwrap_or_default)
    }

    /// The same pairs for a faster search: `graph` renumbered, and where it has edges of length
    /// zero, with its lengths shifted.
    pub fn prepare(&self, graph: &Graph) -> (Self, ReorderedGraph) {
        let mut reordered = LocalSearch::reorder(graph);
        let has_zeros = self.has_zeros && self.wanted.paths();
        let bits = if has_zeros { usize::BITS - most_zeros(graph).leading_zeros() } else { 0 };
        let mut radius = self.radius();
        if is_wide((radius + 1).saturating_mul(1 << bits)) {
            radius = radius.min(reordered.longest());
        }
        let shift = if radius < MAX_DISTANCE >> bits { bits } else { 0 };
        if shift > 0 {
            reordered =
                reordered.reweighted(|length| (length.min(radius as i64 + 1) << shift).max(1));
        }
        let renumbered = |ends: &[Option<f64>]| {
            reordered.order.old().iter().map(|&v| ends[v as usize]).collect()
        };
        let pairs = Self {
            sources: renumbered(&self.sources),
            targets: renumbered(&self.targets),
            radii: self.radii.iter().map(|&own| ((own.min(radius) + 1) << shift) - 1).collect(),
            shift,
            has_zeros: has_zeros && shift == 0,
            wanted: self.wanted,
        };
        (pairs, reordered)
    }
}

/// A bound on the edges of length zero on one path. Snapped points often hang from the network by
/// such an edge, but a path has a leaf only at its two ends.
fn most_zeros(graph: &Graph) -> usize {
    let is_leaf = |v: u32| {
        let mut others =
            graph.outgoing().neighbours(v).iter().chain(graph.incoming().neighbours(v));
        let first = others.next();
        others.all(|other| Some(other) == first)
    };
    let (mut inner, mut outer) = (0, 0);
    for (u, v, _) in graph.edge_list().filter(|edge| edge.2 == 0) {
        *if is_leaf(u) || is_leaf(v) { &mut outer } else { &mut inner } += 1;
    }
    (inner + outer.min(2)).min(graph.vertices())
}
