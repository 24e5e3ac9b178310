//! A batch's way up a hierarchy that counts, and the same way back.
//!
//! Most climbs are longer than some path that turns higher up. So paths are counted only once the
//! descent has shown which climbs are shortest paths.

use super::lane_distances::{Distances, K};
use crate::analysis::centrality::lane_f64::{Back, Row, add_where, gather, pass, set, times};
use crate::paths::contraction::Hierarchy;
use crate::util::simd::{Isa, Lane, Line};

/// An arc between two places that lies on shortest paths, in the lanes of `mask`.
#[derive(Clone, Copy)]
struct Rung {
    below: usize,
    above: usize,
    arc: usize,
    mask: u32,
}

pub struct Climb<'a, T, const N: usize> {
    hierarchy: &'a Hierarchy,
    /// See [`Hierarchy::climb`].
    positions: Vec<u32>,
    pub places: Vec<u32>,
    /// The shortest climbs to each place.
    pub distances: Vec<Distances<T, N>>,
    /// The lanes in which those are shortest paths, and how many they are there.
    pub summits: Vec<u32>,
    pub counts: Vec<Row<K>>,
    /// What is passed back to them.
    pub back: Vec<Back<K>>,
    /// From the bottom up.
    rungs: Vec<Rung>,
}

impl<'a, T: Lane, const N: usize> Climb<'a, T, N> {
    pub fn new(hierarchy: &'a Hierarchy) -> Self {
        let (positions, distances, summits, counts, back, rungs) = Default::default();
        let places = vec![u32::MAX; hierarchy.levels.len()];
        Self { hierarchy, positions, places, distances, summits, counts, back, rungs }
    }

    fn place_of(&self, vertex: u32) -> usize {
        self.places[self.hierarchy.positions.new_numbers()[vertex as usize] as usize] as usize
    }

    /// Finds the `distances` from `sources`.
    #[inline(always)]
    pub fn ascend(&mut self, isa: impl Isa, sources: &[u32]) {
        self.positions.iter().for_each(|&position| self.places[position as usize] = u32::MAX);
        self.positions = self.hierarchy.climb(sources, &mut self.places);
        refill(&mut self.distances, self.positions.len(), Distances::unreached());
        refill(&mut self.summits, self.positions.len(), 0);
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

    /// Finds the `counts`, once the `summits` are known.
    #[inline(always)]
    pub fn count(&mut self, isa: impl Isa, sources: &[u32]) {
        refill(&mut self.counts, self.positions.len(), [Line::ZERO; K]);
        refill(&mut self.back, self.positions.len(), [[Line::ZERO; K]; 2]);
        for (lane, &source) in sources.iter().enumerate() {
            let place = self.place_of(source);
            set(&mut self.counts[place], lane, 1.0);
        }
        let Self { hierarchy, positions, places, distances, summits, counts, rungs, .. } = self;
        rungs.clear();
        for (below, &position) in positions.iter().enumerate().filter(|it| summits[it.0] != 0) {
            let numbers = hierarchy.first_climbing() + hierarchy.up().span(position).start..;
            for ((above, length), arc) in hierarchy.up().weighted(position).zip(numbers) {
                let above = places[above as usize] as usize;
                let tight = distances[above].tight(isa, &distances[below], length as u64);
                let mask = tight & summits[above];
                if mask != 0 {
                    let more = times(isa, &counts[below], hierarchy.counts.multiples[arc]);
                    counts[above] = add_where(isa, mask, &counts[above], &more);
                    rungs.push(Rung { below, above, arc, mask });
                }
            }
        }
    }

    /// Passes `back` home to the sources, and adds it to the `flows` of arcs and to the `junctions`
    /// of positions.
    #[inline(always)]
    pub fn send_home(&mut self, isa: impl Isa, flows: &mut [[f64; 2]], junctions: &mut [[f64; 2]]) {
        let Self { hierarchy, positions, distances, counts, back, .. } = self;
        for rungs in self.rungs.chunk_by(|a, b| a.below == b.below).rev() {
            let (below, mut onward) = (rungs[0].below, [[Line::ZERO; K]; 2]);
            for &Rung { above, arc, mask, .. } in rungs {
                let (to, multiple) =
                    ((&mut onward, &counts[below]), hierarchy.counts.multiples[arc]);
                gather(&mut flows[arc], pass(isa, mask, to, &back[above], multiple));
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
