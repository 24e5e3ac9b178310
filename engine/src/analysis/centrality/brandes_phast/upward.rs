//! The upward search of PHAST, with path counts and dependency accumulation, for a batch of
//! sources.
//!
//! The *search space* is the set of vertices that upward arcs lead to from any source. It is small
//! and acyclic, so it is relaxed in rank order with no priority queue. Its vertices have *local
//! indices*, from the lowest up.
//!
//! Most upward distances are not true distances, because a path through a higher vertex is shorter.
//! So paths are counted only after the downward sweep has shown which ones are.

use super::lane_distances::{K, LaneDistances};
use crate::analysis::centrality::lane_f64::{
    BackwardTerms, Row, add_where, gather, propagate_back, set, times,
};
use crate::paths::contraction::Hierarchy;
use crate::util::simd::{Isa, Lane, Vec512};

/// An upward arc that lies on shortest paths in the lanes of `mask`. Its ends are local indices.
#[derive(Clone, Copy)]
struct TightUpArc {
    below: usize,
    above: usize,
    arc: usize,
    mask: u32,
}

/// The search's result for the current batch. Values per vertex are listed by local index.
pub struct UpwardSearch<'a, T, const N: usize> {
    hierarchy: &'a Hierarchy,
    /// The position of each vertex. See [`Hierarchy::upward_search_space`].
    positions: Vec<u32>,
    /// By position, the local index, or `u32::MAX` outside the search space.
    pub local_indices: Vec<u32>,
    /// The distances along upward arcs alone.
    pub distances: Vec<LaneDistances<T, N>>,
    /// The mask of the lanes in which those are true distances. The downward sweep fills it.
    pub optimal_lanes: Vec<u32>,
    /// The number of shortest paths that use upward arcs alone.
    pub counts: Vec<Row<K>>,
    /// The backward terms of the paths that arrive by an upward arc.
    pub back: Vec<BackwardTerms<K>>,
    /// Grouped by tail, from the bottom up.
    tight_arcs: Vec<TightUpArc>,
}

impl<'a, T: Lane, const N: usize> UpwardSearch<'a, T, N> {
    pub fn new(hierarchy: &'a Hierarchy) -> Self {
        let (positions, distances, optimal_lanes, counts, back, tight_arcs) = Default::default();
        let local_indices = vec![u32::MAX; hierarchy.levels.len()];
        Self {
            hierarchy,
            positions,
            local_indices,
            distances,
            optimal_lanes,
            counts,
            back,
            tight_arcs,
        }
    }

    /// The local index of the vertex with this id.
    fn local_index(&self, vertex: u32) -> usize {
        self.local_indices[self.hierarchy.positions.new_numbers()[vertex as usize] as usize]
            as usize
    }

    /// Finds the search space of `sources`, and the upward `distances` within it.
    #[inline(always)]
    pub fn search(&mut self, isa: impl Isa, sources: &[u32]) {
        self.positions
            .iter()
            .for_each(|&position| self.local_indices[position as usize] = u32::MAX);
        self.positions = self.hierarchy.upward_search_space(sources, &mut self.local_indices);
        refill(&mut self.distances, self.positions.len(), LaneDistances::unreached());
        refill(&mut self.optimal_lanes, self.positions.len(), 0);
        for (lane, &source) in sources.iter().enumerate() {
            let local = self.local_index(source);
            self.distances[local].start(lane);
        }
        for (local, &position) in self.positions.iter().enumerate() {
            let from = self.distances[local];
            for (above, length) in self.hierarchy.up().weighted(position) {
                let above = self.local_indices[above as usize] as usize;
                self.distances[above].relax(isa, &from, length as u64);
            }
        }
    }

    /// Finds the `counts` and the tight arcs, once the `optimal_lanes` are known.
    #[inline(always)]
    pub fn count(&mut self, isa: impl Isa, sources: &[u32]) {
        refill(&mut self.counts, self.positions.len(), [Vec512::ZERO; K]);
        refill(&mut self.back, self.positions.len(), [[Vec512::ZERO; K]; 2]);
        for (lane, &source) in sources.iter().enumerate() {
            let local = self.local_index(source);
            set(&mut self.counts[local], lane, 1.0);
        }
        let Self {
            hierarchy,
            positions,
            local_indices,
            distances,
            optimal_lanes,
            counts,
            tight_arcs,
            ..
        } = self;
        tight_arcs.clear();
        for (below, &position) in positions.iter().enumerate().filter(|it| optimal_lanes[it.0] != 0)
        {
            let numbers = hierarchy.first_upward_arc() + hierarchy.up().span(position).start..;
            for ((above, length), arc) in hierarchy.up().weighted(position).zip(numbers) {
                let above = local_indices[above as usize] as usize;
                let tight = distances[above].tight(isa, &distances[below], length as u64);
                let mask = tight & optimal_lanes[above];
                if mask != 0 {
                    let more = times(isa, &counts[below], hierarchy.counts.multiples[arc]);
                    counts[above] = add_where(isa, mask, &counts[above], &more);
                    tight_arcs.push(TightUpArc { below, above, arc, mask });
                }
            }
        }
    }

    /// Dependency accumulation over the tight upward arcs, from the top down to the sources. On
    /// entry, `back` holds the terms of the paths that have their highest vertex at each vertex.
    #[inline(always)]
    pub fn accumulate(
        &mut self,
        isa: impl Isa,
        arc_dependencies: &mut [[f64; 2]],
        vertex_dependencies: &mut [[f64; 2]],
    ) {
        let Self { hierarchy, positions, distances, counts, back, .. } = self;
        for tight_arcs in self.tight_arcs.chunk_by(|a, b| a.below == b.below).rev() {
            let (below, mut onward) = (tight_arcs[0].below, [[Vec512::ZERO; K]; 2]);
            // Sum the terms of the paths that go on upward from this vertex.
            for &TightUpArc { above, arc, mask, .. } in tight_arcs {
                let (to, multiple) =
                    ((&mut onward, &counts[below]), hierarchy.counts.multiples[arc]);
                gather(
                    &mut arc_dependencies[arc],
                    propagate_back(isa, mask, to, &back[above], multiple),
                );
            }
            // It is an inner vertex of those paths, except in the lane whose source it is.
            let to = (&mut back[below], &counts[below]);
            let through = propagate_back(isa, distances[below].others(isa), to, &onward, 1.0);
            gather(&mut vertex_dependencies[positions[below] as usize], through);
        }
    }
}

#[inline(always)]
fn refill<T: Copy>(list: &mut Vec<T>, len: usize, value: T) {
    list.clear();
    list.resize(len, value);
}
