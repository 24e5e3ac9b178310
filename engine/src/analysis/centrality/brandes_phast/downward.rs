//! A batch's way down a hierarchy that counts.
//!
//! The sources lie together, so most vertices are reached by all of them over the same one arc.
//! Such a *follower* needs no lanes: its distances are those of a *root* above it plus one number,
//! and its counts are the root's times one number. The larger the map, the more follow.

use super::down_graph::{Descent, Step};
use super::lane_distances::Distances;
use super::subtree_sums::Tree;
use super::upward::Climb;
use crate::analysis::centrality::lane_f64::gather;
use crate::util::simd::{Isa, Lane};

/// How a position's rows follow from those of its root.
#[derive(Clone, Copy)]
pub struct Trail {
    pub root: u32,
    offset: u64,
    pub factor: f64,
}

/// The trail of a position that no source reaches. Root 0 is kept for it.
const NOWHERE: Trail = Trail { root: 0, offset: 0, factor: 1.0 };

/// A position that has rows of its own.
#[derive(Clone, Copy, Default)]
pub struct Root {
    pub position: u32,
    /// How many of its arcs some lane uses.
    pub arcs: u32,
    /// The lanes that reach it, and those of them that start elsewhere.
    pub reached: u32,
    pub others: u32,
    /// Its followers, and itself unless it is a source.
    pub tree: Tree,
    /// The flow that ends in a follower of mass 1 and factor 1.
    pub ending: [f64; 2],
}

impl Root {
    #[inline(always)]
    pub fn is_source(&self) -> bool {
        self.others != self.reached
    }
}

pub struct Trails<'a, T, const N: usize> {
    descent: &'a Descent,
    /// By position.
    pub of: Vec<Trail>,
    /// From the top down, as are the next three.
    pub roots: Vec<Root>,
    pub distances: Vec<Distances<T, N>>,
    /// The arcs that the roots use, each with its lanes.
    pub used: Vec<(u32, u32)>,
    /// Each follower's position and arc.
    followers: Vec<(u32, u32)>,
}

impl<'a, T: Lane, const N: usize> Trails<'a, T, N> {
    pub fn new(descent: &'a Descent) -> Self {
        Self {
            descent,
            of: vec![NOWHERE; descent.visits.len()],
            roots: vec![Root::default()],
            distances: vec![Distances::unreached()],
            used: Vec::new(),
            followers: Vec::with_capacity(descent.visits.len()),
        }
    }

    /// Goes on from `climb` to every position, and tells it its summits.
    #[inline(always)]
    pub fn descend(&mut self, isa: impl Isa, climb: &mut Climb<'_, T, N>) {
        self.roots.truncate(1);
        self.distances.truncate(1);
        self.used.clear();
        self.followers.clear();
        let (Descent { visits, steps: all_steps, shift, .. }, mut first) = (self.descent, 0);
        for (position, visit) in visits.iter().enumerate() {
            let steps = &all_steps[first..][..visit.arcs as usize];
            let place = climb.places[position];
            let mut only = if place == u32::MAX { self.shortest_in_one_tree(steps) } else { None };
            if only.is_none() {
                only = self.compare_lanes(isa, position, first, steps, climb);
            }
            if let Some(index) = only {
                let Step { above, length, multiple } = steps[index];
                let mut trail = self.of[above as usize];
                if trail.root != NOWHERE.root {
                    (trail.offset, trail.factor) = (trail.offset + length, trail.factor * multiple);
                    let tree = &mut self.roots[trail.root as usize].tree;
                    tree.graft(visit, trail.offset >> shift, trail.factor);
                    self.followers.push((position as u32, (first + index) as u32));
                }
                self.of[position] = trail;
            }
            first += steps.len();
        }
    }

    /// Which of `steps` is the shortest, if they all come from one tree and there is no tie.
    #[inline(always)]
    fn shortest_in_one_tree(&self, steps: &[Step]) -> Option<usize> {
        let root = self.of[steps.first()?.above as usize].root;
        let (mut best, mut least, mut second, mut strangers) = (0, u64::MAX, u64::MAX, 0);
        for (index, step) in steps.iter().enumerate() {
            let trail = &self.of[step.above as usize];
            let offset = trail.offset + step.length;
            best = std::hint::select_unpredictable(offset < least, index, best);
            (least, second) = (least.min(offset), second.min(least.max(offset)));
            strangers |= trail.root ^ root;
        }
        ((strangers == 0) & (least < second)).then_some(best)
    }

    /// Which of `steps`, the arcs from number `first` on, is the only one that the lanes use. If
    /// there is no such arc, gives `position` its trail.
    #[inline(always)]
    fn compare_lanes(
        &mut self,
        isa: impl Isa,
        position: usize,
        first: usize,
        steps: &[Step],
        climb: &mut Climb<'_, T, N>,
    ) -> Option<usize> {
        let (trails, rows, place) =
            (&self.of[..], &self.distances[..], climb.places[position] as usize);
        let way = |step: &Step| {
            let Trail { root, offset, .. } = trails[step.above as usize];
            (&rows[root as usize], offset + step.length)
        };
        let mut distances = climb.distances.get(place).copied().unwrap_or(Distances::unreached());
        for (from, length) in steps.iter().map(way) {
            distances.relax(isa, from, length);
        }
        let (before, mut arcs) = (self.used.len(), 0);
        self.used.resize(before + steps.len(), (0, 0));
        let used = &mut self.used[before..];
        for (arc, (from, length)) in (first as u32..).zip(steps.iter().map(way)) {
            let mask = distances.tight(isa, from, length);
            used[arcs] = (arc, mask);
            arcs += usize::from(mask != 0);
        }
        self.used.truncate(before + arcs);
        let mut summits = 0;
        if let Some(climbed) = climb.distances.get(place) {
            summits = distances.reached(isa) & distances.tight(isa, climbed, 0);
            climb.summits[place] = summits;
        }
        if arcs == 1 && summits == 0 {
            return self.used.pop().map(|(arc, _)| arc as usize - first);
        }
        self.of[position] = NOWHERE;
        let reached = distances.reached(isa);
        if reached != 0 {
            let (others, arcs) = (reached & distances.others(isa), arcs as u32);
            let mut root =
                Root { position: position as u32, arcs, reached, others, ..Root::default() };
            if !root.is_source() {
                root.tree = Tree::of(&self.descent.visits[position]);
            }
            self.of[position].root = self.roots.len() as u32;
            self.roots.push(root);
            self.distances.push(distances);
        }
        None
    }

    /// Walks the followers backward, and adds to the `flows` of arcs and the `junctions` of
    /// positions. It takes from `onward` the flow that each position sends down to roots.
    pub fn send_back(
        &self,
        onward: &mut [[f64; 2]],
        flows: &mut [[f64; 2]],
        junctions: &mut [[f64; 2]],
    ) {
        let Descent { visits, steps, .. } = self.descent;
        for &(position, arc) in self.followers.iter().rev() {
            let (position, arc) = (position as usize, arc as usize);
            let Trail { root, factor, .. } = self.of[position];
            let (mass, ending) =
                (f64::from(visits[position].mass), self.roots[root as usize].ending);
            let mut flow = std::mem::take(&mut onward[position]);
            gather(&mut junctions[position], flow);
            gather(&mut flow, [ending[0] * mass, ending[1] * (factor * mass)]);
            gather(&mut flows[arc], flow);
            gather(&mut onward[steps[arc].above as usize], flow);
        }
        for root in &self.roots[1..] {
            let flow = std::mem::take(&mut onward[root.position as usize]);
            // Some of the flow out of a source starts there.
            if !root.is_source() {
                gather(&mut junctions[root.position as usize], flow);
            }
        }
    }
}
