//! What every route for counting paths starts from, and what it gives back.

use std::ops::AddAssign;

use serde::{Deserialize, Serialize};

use super::degree_one::Forest;
use super::dependency::{Gain, Needs};
use crate::Result;
use crate::graph::{Graph, MAX_DISTANCE};
use crate::paths::multi_source::Reach;
use crate::paths::reordered::Layout;
use crate::runtime::job::{Stop, Sum, add_each};

/// The sources that lie together in the layout. That order is part of a checkpoint's format.
const BALL: usize = 16;

/// The result of some sources, under the numbers of the core's layout.
#[derive(Default, Serialize, Deserialize)]
pub struct Part {
    pub vertices: Vec<Gain>,
    /// In the order of [`Layout::edges`].
    pub edges: Vec<Gain>,
    /// Each source, its distances as [`Core::reached`] counts them, and the shortest paths from it,
    /// each times the mass of its end.
    pub sources: Vec<(u32, Reach, f64)>,
}

impl Sum for Part {
    fn add(&mut self, other: Self) {
        add_each(&mut self.vertices, other.vertices, Gain::add_assign);
        add_each(&mut self.edges, other.edges, Gain::add_assign);
        self.sources.extend(other.sources);
    }
}

/// The folded graph, as the routes see it.
#[derive(Clone)]
pub struct Core {
    /// An edge of length zero is infinitesimally long: all others are shifted left by `shift` bits,
    /// and it gets length 1. Where that would not fit in 64 bits `shift` is 0, and the layout `has_zeros`.
    pub layout: Layout,
    pub shift: u32,
    pub has_zeros: bool,
    /// No distance in the layout is greater.
    pub longest: u64,
    pub masses: Vec<u32>,
    pub heights: Vec<u64>,
    /// If edges are scored, the edge of each outgoing arc.
    pub edge_of: Vec<u32>,
    pub needs: Needs,
}

impl Core {
    pub fn new(graph: &Graph, forest: &Forest, needs: Needs) -> Self {
        let mut layout = Layout::in_balls(graph, BALL);
        if !needs.edges {
            layout.drop_detours(graph.vertices());
        }
        let (n, arcs, mut longest) = (layout.vertices(), layout.outgoing(), layout.longest());
        let zeros =
            arcs.weights().map_or(0, |all| all.iter().filter(|&&weight| weight == 0).count());
        let zeros = if layout.is_directed() { zeros } else { zeros / 2 };
        let shift = usize::BITS - zeros.min(n).leading_zeros();
        let fits = longest + 2 <= MAX_DISTANCE >> shift;
        let mut edge_of = Vec::new();
        if needs.edges {
            let numbers: std::collections::HashMap<_, _> =
                layout.edges().map(|(u, v, _)| (u, v)).zip(0..).collect();
            let number = |u, v| *numbers.get(&(u, v)).unwrap_or_else(|| &numbers[&(v, u)]);
            edge_of = (0..n as u32)
                .flat_map(|u| arcs.neighbours(u).iter().map(move |&v| number(u, v)))
                .collect();
        }
        if shift > 0 && fits {
            layout = layout.reweighted(|weight| (weight.min(longest as i64 + 1) << shift).max(1));
            longest = (longest + 1) << shift;
        }
        let whole = || layout.order.old().iter().map(|&v| forest.core[v as usize] as usize);
        let (masses, heights) = (
            whole().map(|v| forest.masses[v]).collect(),
            whole().map(|v| forest.heights[v]).collect(),
        );
        Self {
            layout,
            shift: if fits { shift } else { 0 },
            has_zeros: shift > 0 && !fits,
            longest,
            masses,
            heights,
            edge_of,
            needs,
        }
    }

    /// The part of no sources.
    pub fn blank(&self) -> Part {
        let edges = self.edge_of.len() / if self.layout.is_directed() { 1 } else { 2 };
        Part {
            vertices: vec![Gain::default(); self.masses.len()],
            edges: vec![Gain::default(); edges],
            sources: Vec::new(),
        }
    }

    /// What another vertex `v` at a true `distance` adds to a source's reach.
    #[inline(always)]
    pub fn reached(&self, v: u32, distance: u64) -> Reach {
        let reach = Reach::at(distance, self.masses[v as usize].into());
        Reach { greatest: distance + self.heights[v as usize], ..reach }
    }
}

/// A route that takes several sources at once, in `f64`.
pub trait Batches: Send {
    /// The most sources in a batch.
    const LANES: usize;

    /// Adds `sources` to `part`, or returns false and adds nothing if their counts are too large.
    fn run(&mut self, sources: &[u32], part: &mut Part, stop: &Stop) -> Result<bool>;

    /// Adds what it has kept back since the last call.
    fn finish(&mut self, _: &mut Part) {}
}
