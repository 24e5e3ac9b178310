//! A batch's way up a hierarchy that counts, and the same way back.
//!
//! Most climbs are longer than some path that turns higher up. So paths are counted only once the
//! descent has shown which climbs are shortest paths.

use super::lane_distances::{K, LaneDistances};
use crate::analysis::centrality::lane_f64::{
    BackwardTerms, Row, add_where, gather, pass, set, times,
};
use crate::paths::contraction::Hierarchy;
use crate::util::simd::{Isa, Lane, Vec512};

/// An arc between two places that lies on shortest paths, in the lanes of `mask`.
#[derive(Clone, Copy)]
struct TightArc {
    below: usize,
    above: usize,
    arc: usize,
    mask: u32,
}

pub struct UpwardSearch<'a, T, const N: usize> {
    hierarchy: &'a Hierarchy,
    /// See [`Hierarchy::upward_search_space`].
    positions: Vec<u32>,
    pub places: Vec<u32>,
    /// The shortest climbs to each place.
    pub distances: Vec<LaneDistances<T, N>>,
    /// The lanes in which those are shortest paths, and how many they are there.
    pub optimal_lanes: Vec<u32>,
    pub counts: Vec<Row<K>>,
    /// What is passed back to them.
    pub back: Vec<BackwardTerms<K>>,
    /// From the bottom up.
    tight_arcs: Vec<TightArc>,
}

impl<'a, T: Lane, const N: usize> UpwardSearch<'a, T, N> {
    pub fn new(hierarchy: &'a Hierarchy) -> Self {
        let (positions, distances, optimal_lanes, counts, back, tight_arcs) = Default::default();
        let places = vec![u32::MAX; hierarchy.levels.len()];
        Self { hierarchy, positions, places, distances, optimal_lanes, counts, back, tight_arcs }
    }

    fn place_of(&self, vertex: u32) -> usize {
        self.places[self.hierarchy.positions.new_numbers()[vertex as usize] as usize] as usize
    }

    /// Finds the `distances` from `sources`.
    #[inline(always)]
    pub fn ascend(&mut self, isa: impl Isa, sources: &[u32]) {
        self.positions.iter().for_each(|&position| self.places[position as usize] = u32::MAX);
        self.positions = self.hierarchy.upward_search_space(sources, &mut self.places);
        refill(&mut self.distances, self.positions.len(), LaneDistances::unreached());
        refill(&mut self.optimal_lanes, self.positions.len(), 0);
        for (lane, &source) in sources.iter().enumerate() {
            let place = self.place_of(source);
            self.distances[place].start(lane);
        }
        for (place, &position) in self.positions.iter().enumerate() {
            let from = self.distances[place];
            for (above, length) in self.hierarchy.up().weighted(position) {
                let above = self.places[above as usize] as usize;
                self.distances[above].relax(isa, &from, length as u64);
            }
        }
    }

    /// Finds the `counts`, once the `optimal_lanes` are known.
    #[inline(always)]
    pub fn count(&mut self, isa: impl Isa, sources: &[u32]) {
        refill(&mut self.counts, self.positions.len(), [Vec512::ZERO; K]);
        refill(&mut self.back, self.positions.len(), [[Vec512::ZERO; K]; 2]);
        for (lane, &source) in sources.iter().enumerate() {
            let place = self.place_of(source);
            set(&mut self.counts[place], lane, 1.0);
        }
        let Self {
            hierarchy, positions, places, distances, optimal_lanes, counts, tight_arcs, ..
        } = self;
        tight_arcs.clear();
        for (below, &position) in positions.iter().enumerate().filter(|it| optimal_lanes[it.0] != 0)
        {
            let numbers = hierarchy.first_upward_arc() + hierarchy.up().span(position).start..;
            for ((above, length), arc) in hierarchy.up().weighted(position).zip(numbers) {
                let above = places[above as usize] as usize;
                let tight = distances[above].tight(isa, &distances[below], length as u64);
                let mask = tight & optimal_lanes[above];
                if mask != 0 {
                    let more = times(isa, &counts[below], hierarchy.counts.multiples[arc]);
                    counts[above] = add_where(isa, mask, &counts[above], &more);
                    tight_arcs.push(TightArc { below, above, arc, mask });
                }
            }
        }
    }

    /// Passes `back` home to the sources, and adds it to the `arc_dependencies` of arcs and to the `junctions`
    /// of positions.
    #[inline(always)]
    pub fn accumulate(
        &mut self,
        isa: impl Isa,
        arc_dependencies: &mut [[f64; 2]],
        junctions: &mut [[f64; 2]],
    ) {
        let Self { hierarchy, positions, distances, counts, back, .. } = self;
        for tight_arcs in self.tight_arcs.chunk_by(|a, b| a.below == b.below).rev() {
            let (below, mut onward) = (tight_arcs[0].below, [[Vec512::ZERO; K]; 2]);
            for &TightArc { above, arc, mask, .. } in tight_arcs {
                let (to, multiple) =
                    ((&mut onward, &counts[below]), hierarchy.counts.multiples[arc]);
                gather(&mut arc_dependencies[arc], pass(isa, mask, to, &back[above], multiple));
            }
            let to = (&mut back[below], &counts[below]);
            let through = pass(isa, distances[below].others(isa), to, &onward, 1.0);
            gather(&mut junctions[positions[below] as usize], through);
        }
    }
}

#[inline(always)]
fn refill<T: Copy>(list: &mut Vec<T>, len: usize, value: T) {
    list.clear();
    list.resize(len, value);
}
