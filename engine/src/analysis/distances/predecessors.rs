//! Predecessors from distances: u precedes v if the arc u → v is *tight*, d(u) + w(u, v) = d(v).
//!
//! They follow from a row of distances alone, so they are the same for every method. An edge of
//! length zero counts as infinitesimally long, which keeps them free of cycles: of the shortest
//! paths, only those with the fewest such edges count.

use std::collections::VecDeque;

use crate::graph::{Adjacency, Graph};
use crate::paths::sequential::UNREACHED;
use crate::util::simd::{SimdLevel, dispatch};

/// The rows that [`first_in_lanes`] takes at once: one cache line of distances per vertex.
pub(super) const LANES: usize = 8;

/// Stands for no predecessor.
pub(super) const NONE: u32 = u32::MAX;

/// Finds the predecessors in one row at a time, at the cost of what that row reaches.
pub(super) struct Predecessors<'a> {
    graph: &'a Graph,
    /// Per vertex, the fewest edges of length zero on a shortest path to it. Empty if the graph
    /// has none.
    zeros: Vec<u32>,
    /// The vertices whose count is set.
    touched: Vec<u32>,
}

impl<'a> Predecessors<'a> {
    pub fn new(graph: &'a Graph) -> Self {
        let has_zeros = graph.outgoing().weights().is_some_and(|all| all.contains(&0));
        let zeros = vec![u32::MAX; if has_zeros { graph.vertices() } else { 0 }];
        Self { graph, zeros, touched: Vec::new() }
    }

    /// Whether some edge has length zero.
    pub fn has_zeros(&self) -> bool {
        !self.zeros.is_empty()
    }

    /// Turns to the `row` of `source`. It counts edges of length zero by a 0-1 BFS over tight arcs.
    pub fn start(&mut self, source: u32, row: &[u64]) {
        if !self.has_zeros() {
            return;
        }
        let Self { graph, zeros, touched } = self;
        touched.drain(..).for_each(|v| zeros[v as usize] = u32::MAX);
        zeros[source as usize] = 0;
        let mut queue = VecDeque::from([source]);
        while let Some(u) = queue.pop_front() {
            touched.push(u);
            for (v, weight) in graph.outgoing().weighted(u) {
                let through = zeros[u as usize] + u32::from(weight == 0);
                if row[u as usize] + weight as u64 == row[v as usize] && through < zeros[v as usize]
                {
                    zeros[v as usize] = through;
                    if weight == 0 { queue.push_back(v) } else { queue.push_front(v) }
                }
            }
        }
    }

    /// The predecessors of `v` in the `row` that was started, in vertex order.
    #[inline]
    pub fn of(&self, v: u32, row: &[u64]) -> impl Iterator<Item = u32> {
        let is_tight = move |&(u, weight): &(u32, i64)| {
            let (u, v) = (u as usize, v as usize);
            row[u] != UNREACHED
                && row[u] + weight as u64 == row[v]
                && (!self.has_zeros() || self.zeros[u] + u32::from(weight == 0) == self.zeros[v])
        };
        self.graph.incoming().weighted(v).filter(is_tight).map(|(u, _)| u)
    }
}

/// Per target, its first predecessor, or [`NONE`], in each of up to [`LANES`] `rows` over all
/// vertices. All lengths must be positive.
///
/// Which arc is tight cannot be predicted, so a scan of one row is mostly mispredicted branches.
/// Here each arc is tested for all rows at once, without a branch.
pub(super) fn first_in_lanes(
    incoming: &Adjacency,
    rows: &[u64],
    targets: &[u32],
    simd: SimdLevel,
) -> Vec<[u32; LANES]> {
    /// Stands for no path. A length added to it neither overflows nor gives a distance.
    const FAR: u64 = 1 << 63;
    let n = incoming.vertices();
    let mut by_vertex = vec![[FAR; LANES]; n];
    for (v, lanes) in by_vertex.iter_mut().enumerate() {
        for (lane, row) in lanes.iter_mut().zip(rows.chunks_exact(n)) {
            *lane = row[v].min(FAR);
        }
    }
    let mut firsts = vec![[NONE; LANES]; targets.len()];
    dispatch!(simd, _isa => {
        for (first, &v) in firsts.iter_mut().zip(targets) {
            let (here, mut least) = (by_vertex[v as usize], [i64::from(NONE); LANES]);
            for (u, weight) in incoming.weighted(v) {
                let there = &by_vertex[u as usize];
                for lane in 0..LANES {
                    let is_tight = there[lane].wrapping_add(weight as u64) == here[lane];
                    least[lane] = least[lane].min(i64::from(if is_tight { u } else { NONE }));
                }
            }
            *first = least.map(|u| u as u32);
        }
    });
    firsts
}
