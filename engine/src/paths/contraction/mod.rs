//! A contraction hierarchy, or CH (Geisberger, Sanders, Schultes and Delling).
//!
//! Vertices are *contracted* one after another, and that order is their *rank*. To contract a
//! vertex is to remove it and add *shortcuts* that preserve the distances between its neighbours.
//! Every shortest path then has an *up-down path* of the same length, which first rises in rank and
//! then falls. So PHAST needs no priority queue: an upward search over a few hundred vertices, then
//! one downward sweep over all of them.
//!
//! Roads and grids gain about one shortcut per edge. Social graphs become dense, so contraction has
//! a work budget. It holds about 80 bytes per arc.
//!
//! A hierarchy can also carry path counts, for betweenness. Each arc then stands for a known number
//! of the graph's paths, and every shortest path is represented by exactly one up-down path.
//!
//! `contract` orders and contracts the vertices, `witness` is the witness search that decides on
//! shortcuts, and `remaining` is the graph of the vertices that are left. `counts` adds the path
//! counts, and `slots` lets the rows of a sweep share memory. The sweep itself is in
//! `multi_source::lanes::phast`.
//!
//! Three numberings occur: a *vertex id* is that of the input, a *position* is a vertex's place in
//! the downward sweep, and a *local index* is its place in one upward search space.

mod contract;
mod counts;
mod remaining;
mod slots;
mod witness;

pub use counts::{Counts, Triangle};
pub use slots::Slots;

use crate::Result;
use crate::graph::{Adjacency, Permutation};
use crate::paths::reordered::ReorderedGraph;
use crate::runtime::job::CancelToken;
use crate::util::simd::SimdLevel;
use contract::Contraction;
use remaining::Links;

/// The steps of contraction that take one thread about a second.
const STEPS_PER_SECOND: f64 = 6e7;

/// What a hierarchy is for, and what it may cost.
#[derive(Clone, Copy, Debug)]
pub struct ContractionParams {
    /// Whether arcs carry path counts.
    counts: bool,
    /// An upper bound on all distances. Longer shortcuts are left out.
    longest: u64,
    /// The work budget, in arcs examined.
    steps: f64,
}

impl ContractionParams {
    /// For distances of up to `longest`, built in about `seconds` or not at all.
    pub fn distances(longest: u64, seconds: f64) -> Self {
        Self { counts: false, longest, steps: seconds * STEPS_PER_SECOND }
    }

    /// The same, and to count paths. All lengths must be positive.
    pub fn paths(longest: u64, seconds: f64) -> Self {
        Self { counts: true, ..Self::distances(longest, seconds) }
    }
}

/// A graph's vertices in the order of the downward sweep, with its arcs and shortcuts in CSR form.
#[derive(Clone, Debug)]
pub struct Hierarchy {
    /// Each vertex's position. It follows soon after the last of its higher neighbours, so a pass
    /// finds those in the cache.
    pub positions: Permutation,
    /// The level at each position. No arc joins two vertices of one level.
    pub levels: Vec<u32>,
    /// The upward arcs out of each position, then, in a directed graph, the downward arcs into it.
    /// Their other ends have higher rank, and so earlier positions.
    up_and_down: Vec<Adjacency>,
    /// Empty, unless the hierarchy carries path counts.
    pub counts: Counts,
}

impl Hierarchy {
    /// The estimated seconds that one thread takes to contract a sparse graph. Infinite for a dense
    /// one.
    pub fn seconds(reordered: &ReorderedGraph) -> f64 {
        let arcs = reordered.outgoing().arcs();
        if arcs > 10 * reordered.vertices() { f64::INFINITY } else { 1.2e-6 * arcs as f64 }
    }

    /// Contracts `reordered`, unless that costs more than `params` allows.
    pub fn new(
        reordered: &ReorderedGraph,
        params: ContractionParams,
        stop: &CancelToken,
    ) -> Result<Option<Self>> {
        let mut contraction = Contraction::new(reordered, params);
        if !contraction.run(SimdLevel::chosen()?, stop)? {
            return Ok(None);
        }
        let Contraction { links, paths, levels, .. } = contraction;
        let positions = Permutation::from_old(top_down(&links), reordered.vertices());
        let levels = positions.old().iter().map(|&v| levels[v as usize]).collect();
        let up_and_down = links.into_csr(&positions);
        let mut hierarchy = Self { positions, levels, up_and_down, counts: Counts::default() };
        if params.counts {
            hierarchy.counts = Counts::new(&hierarchy, reordered, &paths);
        }
        Ok(Some(hierarchy))
    }

    /// The upward arcs out of each position.
    pub fn up(&self) -> &Adjacency {
        &self.up_and_down[0]
    }

    /// The downward arcs into each position.
    pub fn down(&self) -> &Adjacency {
        &self.up_and_down[self.up_and_down.len() - 1]
    }

    /// The positions that upward arcs lead to from `sources`, lowest vertex first. On entry
    /// `local_indices` holds `u32::MAX` for every position. It is left with the local index of each one
    /// listed.
    pub fn upward_search_space(&self, sources: &[u32], local_indices: &mut [u32]) -> Vec<u32> {
        let mut reached: Vec<u32> =
            sources.iter().map(|&v| self.positions.new_numbers()[v as usize]).collect();
        reached.iter().for_each(|&position| local_indices[position as usize] = 0);
        let mut next = 0;
        while let Some(&position) = reached.get(next) {
            let above = self.up().neighbours(position).iter();
            reached.extend(
                above.filter(|&&end| std::mem::replace(&mut local_indices[end as usize], 0) != 0),
            );
            next += 1;
        }
        reached.sort_unstable_by_key(|&position| std::cmp::Reverse(position));
        (0..).zip(&reached).for_each(|(local, &position)| local_indices[position as usize] = local);
        reached
    }
}

/// The order of the downward sweep: a depth-first topological order, in which each vertex comes
/// after all its higher neighbours.
fn top_down(links: &Links) -> Vec<u32> {
    let n = links.vertices();
    let mut offsets = vec![0];
    let mut ends = Vec::new();
    for v in 0..n {
        ends.extend(links.neighbours(v as u32));
        offsets.push(ends.len());
    }
    let above = Adjacency::new(offsets, ends, None);
    let below = above.reversed();
    let mut waiting: Vec<usize> = (0..n as u32).map(|v| above.degree(v)).collect();
    let mut stack: Vec<u32> = (0..n as u32).rev().filter(|&v| above.degree(v) == 0).collect();
    let mut order = Vec::with_capacity(n);
    while let Some(v) = stack.pop() {
        order.push(v);
        for &u in below.neighbours(v) {
            waiting[u as usize] -= 1;
            stack.extend((waiting[u as usize] == 0).then_some(u));
        }
    }
    order
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::graph::EdgeList;
    use crate::paths::sequential;
    use crate::util::random::Random;

    /// Dense enough for a vertex to need several searches, with few distinct `lengths`.
    fn reordered(seed: u64, lengths: [i64; 3]) -> ReorderedGraph {
        let mut random = Random::new(seed, 0);
        let n = 2 + random.index(120);
        let ends = (0..random.index(14 * n)).map(|_| [(); 2].map(|()| random.index(n) as u32));
        let mut list = EdgeList::numbered(n, ends.collect());
        list.weights = Some(list.ends.iter().map(|_| lengths[random.index(3)]).collect());
        list.directed = seed % 2 == 1;
        ReorderedGraph::for_locality(&list.build().unwrap().0, 16)
    }

    fn contract(
        reordered: &ReorderedGraph,
        params: ContractionParams,
        threads: usize,
    ) -> Hierarchy {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
        pool.install(|| Hierarchy::new(reordered, params, &CancelToken::default()))
            .unwrap()
            .unwrap()
    }

    /// The distances from `source` by an upward search and a downward sweep, by vertex id.
    fn distances(hierarchy: &Hierarchy, source: u32) -> Vec<u64> {
        let positions = hierarchy.positions.new_numbers();
        let mut row = sequential::distances(hierarchy.up(), positions[source as usize]);
        for position in 0..row.len() {
            for (above, length) in hierarchy.down().weighted(position as u32) {
                row[position] =
                    row[position].min(row[above as usize].saturating_add(length as u64));
            }
        }
        positions.iter().map(|&position| row[position as usize]).collect()
    }

    #[test]
    fn contraction_keeps_all_distances_whatever_the_threads() {
        let kinds =
            [[1, 1, 1], [0, 1, 2], [1, 7, 30], [5, 1 << 30, 1 << 31], [1 << 50, 1 << 51, 3]];
        for (seed, lengths) in (0..60).zip(kinds.into_iter().cycle()) {
            let reordered = reordered(seed, lengths);
            for params in [ContractionParams::distances, ContractionParams::paths]
                .map(|params| params(reordered.longest(), 60.0))
            {
                let [one, three] = [1, 3].map(|threads| contract(&reordered, params, threads));
                assert_eq!(
                    (one.positions.old(), &one.up_and_down),
                    (three.positions.old(), &three.up_and_down)
                );
                for source in 0..reordered.vertices() as u32 {
                    let plain = sequential::distances(reordered.outgoing(), source);
                    assert_eq!(distances(&one, source), plain, "seed {seed}");
                }
            }
        }
    }

    #[test]
    fn a_lattice_gains_few_shortcuts_and_an_expander_is_given_up() {
        let reordered = |spec| {
            ReorderedGraph::for_locality(&crate::graph::generate::generate(spec, 1).unwrap(), 32)
        };
        let grid = reordered("gen:grid,w=150,h=150,max-weight=1000");
        let arcs =
            contract(&grid, ContractionParams::distances(grid.longest(), 60.0), 2).up().arcs();
        assert!(arcs < 5 * grid.vertices(), "{arcs}");
        let expander = reordered("gen:regular,n=20000,d=6");
        assert!(
            Hierarchy::new(
                &expander,
                ContractionParams::distances(99, 0.1),
                &CancelToken::default()
            )
            .unwrap()
            .is_none()
        );
    }
}
