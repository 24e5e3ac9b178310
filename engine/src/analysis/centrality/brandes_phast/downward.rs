//! A batch's way down a hierarchy that counts.
//!
//! The sources lie together, so most vertices are reached by all of them over the same one arc.
//! Such a *follower* needs no lanes: its distances are those of a *root* above it plus one number,
//! and its counts are the root's times one number. The larger the map, the more follow.

use super::down_graph::{DownArc, DownGraph};
use super::lane_distances::LaneDistances;
use super::subtree_sums::SubtreeSums;
use super::upward::UpwardSearch;
use crate::analysis::centrality::lane_f64::gather;
use crate::util::simd::{Isa, Lane};

/// How a position's rows follow from those of its root.
#[derive(Clone, Copy)]
pub struct Derived {
    pub explicit: u32,
    offset: u64,
    pub factor: f64,
}

/// The trail of a position that no source reaches. Root 0 is kept for it.
const NOWHERE: Derived = Derived { explicit: 0, offset: 0, factor: 1.0 };

/// A position that has rows of its own.
#[derive(Clone, Copy, Default)]
pub struct Explicit {
    pub position: u32,
    /// How many of its arcs some lane uses.
    pub arcs: u32,
    /// The lanes that reach it, and those of them that start elsewhere.
    pub reached: u32,
    pub others: u32,
    /// Its followers, and itself unless it is a source.
    pub tree: SubtreeSums,
    /// The flow that ends in a follower of mass 1 and factor 1.
    pub ending: [f64; 2],
}

impl Explicit {
    #[inline(always)]
    pub fn is_source(&self) -> bool {
        self.others != self.reached
    }
}

pub struct DownwardSweep<'a, T, const N: usize> {
    down_graph: &'a DownGraph,
    /// By position.
    pub of: Vec<Derived>,
    /// From the top down, as are the next three.
    pub explicit_vertices: Vec<Explicit>,
    pub distances: Vec<LaneDistances<T, N>>,
    /// The arcs that the roots use, each with its lanes.
    pub used: Vec<(u32, u32)>,
    /// Each follower's position and arc.
    derived_vertices: Vec<(u32, u32)>,
}

impl<'a, T: Lane, const N: usize> DownwardSweep<'a, T, N> {
    pub fn new(down_graph: &'a DownGraph) -> Self {
        Self {
            down_graph,
            of: vec![NOWHERE; down_graph.visits.len()],
            explicit_vertices: vec![Explicit::default()],
            distances: vec![LaneDistances::unreached()],
            used: Vec::new(),
            derived_vertices: Vec::with_capacity(down_graph.visits.len()),
        }
    }

    /// Goes on from `upward_search_space` to every position, and tells it its summits.
    #[inline(always)]
    pub fn descend(&mut self, isa: impl Isa, upward: &mut UpwardSearch<'_, T, N>) {
        self.explicit_vertices.truncate(1);
        self.distances.truncate(1);
        self.used.clear();
        self.derived_vertices.clear();
        let (DownGraph { visits, steps: all_steps, shift, .. }, mut first) = (self.down_graph, 0);
        for (position, visit) in visits.iter().enumerate() {
            let steps = &all_steps[first..][..visit.arcs as usize];
            let place = upward.places[position];
            let mut only = if place == u32::MAX { self.shortest_in_one_tree(steps) } else { None };
            if only.is_none() {
                only = self.compare_lanes(isa, position, first, steps, upward);
            }
            if let Some(index) = only {
                let DownArc { above, length, multiple } = steps[index];
                let mut derived = self.of[above as usize];
                if derived.explicit != NOWHERE.explicit {
                    (derived.offset, derived.factor) =
                        (derived.offset + length, derived.factor * multiple);
                    let tree = &mut self.explicit_vertices[derived.explicit as usize].tree;
                    tree.graft(visit, derived.offset >> shift, derived.factor);
                    self.derived_vertices.push((position as u32, (first + index) as u32));
                }
                self.of[position] = derived;
            }
            first += steps.len();
        }
    }

    /// Which of `steps` is the shortest, if they all come from one tree and there is no tie.
    #[inline(always)]
    fn shortest_in_one_tree(&self, steps: &[DownArc]) -> Option<usize> {
        let explicit = self.of[steps.first()?.above as usize].explicit;
        let (mut best, mut least, mut second, mut strangers) = (0, u64::MAX, u64::MAX, 0);
        for (index, step) in steps.iter().enumerate() {
            let derived = &self.of[step.above as usize];
            let offset = derived.offset + step.length;
            best = std::hint::select_unpredictable(offset < least, index, best);
            (least, second) = (least.min(offset), second.min(least.max(offset)));
            strangers |= derived.explicit ^ explicit;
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
        steps: &[DownArc],
        upward: &mut UpwardSearch<'_, T, N>,
    ) -> Option<usize> {
        let (downward, rows, place) =
            (&self.of[..], &self.distances[..], upward.places[position] as usize);
        let way = |step: &DownArc| {
            let Derived { explicit, offset, .. } = downward[step.above as usize];
            (&rows[explicit as usize], offset + step.length)
        };
        let mut distances =
            upward.distances.get(place).copied().unwrap_or(LaneDistances::unreached());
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
        let mut optimal_lanes = 0;
        if let Some(climbed) = upward.distances.get(place) {
            optimal_lanes = distances.reached(isa) & distances.tight(isa, climbed, 0);
            upward.optimal_lanes[place] = optimal_lanes;
        }
        if arcs == 1 && optimal_lanes == 0 {
            return self.used.pop().map(|(arc, _)| arc as usize - first);
        }
        self.of[position] = NOWHERE;
        let reached = distances.reached(isa);
        if reached != 0 {
            let (others, arcs) = (reached & distances.others(isa), arcs as u32);
            let mut explicit = Explicit {
                position: position as u32,
                arcs,
                reached,
                others,
                ..Explicit::default()
            };
            if !explicit.is_source() {
                explicit.tree = SubtreeSums::of(&self.down_graph.visits[position]);
            }
            self.of[position].explicit = self.explicit_vertices.len() as u32;
            self.explicit_vertices.push(explicit);
            self.distances.push(distances);
        }
        None
    }

    /// Walks the followers backward, and adds to the `arc_dependencies` of arcs and the `junctions` of
    /// positions. It takes from `onward` the flow that each position sends down to roots.
    pub fn accumulate(
        &self,
        onward: &mut [[f64; 2]],
        arc_dependencies: &mut [[f64; 2]],
        junctions: &mut [[f64; 2]],
    ) {
        let DownGraph { visits, steps, .. } = self.down_graph;
        for &(position, arc) in self.derived_vertices.iter().rev() {
            let (position, arc) = (position as usize, arc as usize);
            let Derived { explicit, factor, .. } = self.of[position];
            let (multiplicity, ending) = (
                f64::from(visits[position].multiplicity),
                self.explicit_vertices[explicit as usize].ending,
            );
            let mut flow = std::mem::take(&mut onward[position]);
            gather(&mut junctions[position], flow);
            gather(&mut flow, [ending[0] * multiplicity, ending[1] * (factor * multiplicity)]);
            gather(&mut arc_dependencies[arc], flow);
            gather(&mut onward[steps[arc].above as usize], flow);
        }
        for explicit in &self.explicit_vertices[1..] {
            let flow = std::mem::take(&mut onward[explicit.position as usize]);
            // Some of the flow out of a source starts there.
            if !explicit.is_source() {
                gather(&mut junctions[explicit.position as usize], flow);
            }
        }
    }
}
