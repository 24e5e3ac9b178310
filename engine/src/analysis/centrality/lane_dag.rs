//! The shortest-path DAGs of a batch of sources, as one list of steps that suits them all.
//!
//! Brandes's passes need each source's arcs in a topological order, and the orders of nearby
//! sources are alike but not equal. A *step* is an arc with a mask of the lanes that take it then.
//! The steps come from one depth-first search over (vertex, lanes) pairs: a vertex's arcs are
//! listed once its successors' are, in those lanes. Most arcs need a single step, and both passes
//! become loops with no branch.

use crate::paths::local::{LANES, LaneDistances, Neighbourhood};
use crate::util::simd::{Isa, Lane};

/// An arc between two ranks that lies on shortest paths in these `lanes`.
#[derive(Clone, Copy, Default)]
pub struct Step {
    pub tail: u32,
    pub head: u32,
    pub lanes: u32,
    /// Its place among the arcs of its tail in the whole graph.
    pub place: u32,
}

#[derive(Default)]
pub struct LaneDag {
    /// The first `len` are in use. The others are room to write to without a branch.
    steps: Vec<Step>,
    len: usize,
    /// Per rank, the lanes that reach it, and those of them in which its arcs are not yet listed.
    masks: Vec<[u32; 2]>,
    /// Ranks that are to be listed, each in some lanes.
    stack: Vec<(u32, u32)>,
}

impl LaneDag {
    /// In every lane, the arcs that leave a vertex come before those that enter it.
    pub fn steps(&self) -> &[Step] {
        &self.steps[..self.len]
    }

    /// Whether each of so many `sources` has just one shortest path to every vertex that it reaches.
    #[inline(always)]
    pub fn is_forest(&self, sources: usize) -> bool {
        let arcs: usize = self.steps().iter().map(|step| step.lanes.count_ones() as usize).sum();
        let reached: usize = self.masks.iter().map(|[lanes, _]| lanes.count_ones() as usize).sum();
        arcs + sources == reached
    }

    /// Lists the steps within `radius`. All lengths must be above 0.
    #[inline(always)]
    pub fn find<T: Lane, const K: usize>(
        &mut self,
        isa: impl Isa,
        near: &Neighbourhood,
        distances: &LaneDistances<T, K>,
        radius: u64,
    ) {
        let Self { steps, masks, stack, .. } = self;
        masks.clear();
        for rank in 0..near.size() {
            masks.push([distances.within(isa, rank, radius); 2]);
        }
        let (masks, mut len) = (&mut masks[..], 0);
        // The farthest vertices come first, so successors are mostly listed already.
        for root in (0..near.size() as u32).rev() {
            let mut next = Some((root, u32::MAX));
            while let Some((tail, lanes)) = next {
                let lanes = lanes & masks[tail as usize][1];
                let arcs = if lanes == 0 { &[] } else { &near.arcs[near.span(tail as usize)] };
                if steps.len() < len + arcs.len() {
                    steps.resize(2 * (len + arcs.len()), Step::default());
                }
                let (start, mut waiting) = (len, 0);
                for arc in arcs {
                    let [reached, open] = masks[arc.head as usize];
                    let tight = distances.tight(isa, tail as usize, arc.length, arc.head as usize);
                    let lanes = lanes & tight & reached;
                    steps[len] = Step { tail, head: arc.head, lanes, place: arc.place };
                    len += usize::from(lanes != 0);
                    waiting |= lanes & open;
                }
                if waiting == 0 {
                    masks[tail as usize][1] &= !lanes;
                } else {
                    // Take the steps back, and return to this vertex after its successors.
                    stack.push((tail, lanes));
                    for step in &steps[start..len] {
                        if step.lanes & masks[step.head as usize][1] != 0 {
                            stack.push((step.head, step.lanes));
                        }
                    }
                    len = start;
                }
                next = stack.pop();
            }
        }
        self.len = len;
    }
}

/// The lanes whose source is not `rank`.
#[inline(always)]
pub fn other_lanes(rank: usize) -> u32 {
    if rank < LANES { !(1 << rank) } else { u32::MAX }
}
