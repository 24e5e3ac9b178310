//! The downward sweep of PHAST, with path counts, for a batch of 32 nearby sources.
//!
//! Keeping a distance d(s, v) and a path count σ(s, v) for every source s at every vertex v would
//! dominate the time. But the sources are close together, so most vertices are reached from all of
//! them through the same single downward arc. For such a *derived* vertex,
//!
//! ```text
//! d(s, v) = d(s, r) + offset        σ(s, v) = σ(s, r) · factor
//! ```
//!
//! where r is the nearest *explicit* vertex above it: one that does keep a value per source. A
//! derived vertex stores only (r, offset, factor), so the vertices derived from r form a tree below
//! it. Their share of all vertices grows with the graph.

use super::down_graph::{DownArc, DownGraph};
use super::lane_distances::LaneDistances;
use super::subtree_sums::SubtreeSums;
use super::upward::UpwardSearch;
use crate::analysis::centrality::lane_f64::gather;
use crate::util::simd::{Isa, Lane};

/// A vertex's distances and path counts, in terms of an explicit vertex r. An explicit vertex
/// refers to itself, with offset 0 and factor 1.
#[derive(Clone, Copy)]
pub struct Derived {
    /// The index of r in [`DownwardSweep::explicit_vertices`].
    pub explicit: u32,
    /// The distance from r.
    offset: u64,
    /// The number of shortest paths from r.
    pub factor: f64,
}

/// A vertex that no source reaches. Explicit vertex 0 is a dummy kept for it.
const UNREACHED: Derived = Derived { explicit: 0, offset: 0, factor: 1.0 };

/// A vertex that keeps a distance and a path count per source.
#[derive(Clone, Copy, Default)]
pub struct Explicit {
    pub position: u32,
    /// How many downward arcs into it are tight in some lane.
    pub arcs: u32,
    /// The mask of the lanes that reach it.
    pub reached: u32,
    /// The same, without the lane whose source it is.
    pub others: u32,
    /// Sums over the vertices derived from it, and over itself unless it is a source.
    pub tree: SubtreeSums,
    /// The dependency from the paths that end at one of its derived vertices, if that has
    /// multiplicity 1 and factor 1.
    pub target_dependency: [f64; 2],
}

impl Explicit {
    #[inline(always)]
    pub fn is_source(&self) -> bool {
        self.others != self.reached
    }
}

/// The sweep's result for the current batch.
pub struct DownwardSweep<'a, T, const N: usize> {
    down_graph: &'a DownGraph,
    /// By position, the explicit vertex that each vertex refers to.
    pub of: Vec<Derived>,
    /// In sweep order, as are the next three lists.
    pub explicit_vertices: Vec<Explicit>,
    /// d(s, v) for each explicit vertex.
    pub distances: Vec<LaneDistances<T, N>>,
    /// The tight arcs into explicit vertices: each one's number, and the mask of its lanes.
    pub tight_arcs: Vec<(u32, u32)>,
    /// Each derived vertex's position, and the number of its one tight arc.
    derived_vertices: Vec<(u32, u32)>,
}

impl<'a, T: Lane, const N: usize> DownwardSweep<'a, T, N> {
    pub fn new(down_graph: &'a DownGraph) -> Self {
        Self {
            down_graph,
            of: vec![UNREACHED; down_graph.vertices.len()],
            explicit_vertices: vec![Explicit::default()],
            distances: vec![LaneDistances::unreached()],
            tight_arcs: Vec::new(),
            derived_vertices: Vec::with_capacity(down_graph.vertices.len()),
        }
    }

    /// Sweeps all vertices from the top down, and classes each as explicit, derived or unreached.
    /// Also fills [`UpwardSearch::optimal_lanes`].
    #[inline(always)]
    pub fn sweep(&mut self, isa: impl Isa, upward: &mut UpwardSearch<'_, T, N>) {
        self.explicit_vertices.truncate(1);
        self.distances.truncate(1);
        self.tight_arcs.clear();
        self.derived_vertices.clear();
        let (DownGraph { vertices, down_arcs: all_arcs, shift, .. }, mut first) =
            (self.down_graph, 0);
        for (position, vertex) in vertices.iter().enumerate() {
            let down_arcs = &all_arcs[first..][..vertex.arcs as usize];
            // Look for a single arc that serves all lanes: by scalars if possible, else by lanes.
            let local = upward.local_indices[position];
            let mut only =
                if local == u32::MAX { self.shortest_in_one_tree(down_arcs) } else { None };
            if only.is_none() {
                only = self.compare_lanes(isa, position, first, down_arcs, upward);
            }
            // If there is one, the vertex is derived from the same explicit vertex as its tail.
            if let Some(index) = only {
                let DownArc { above, length, multiple } = down_arcs[index];
                let mut derived = self.of[above as usize];
                if derived.explicit != UNREACHED.explicit {
                    (derived.offset, derived.factor) =
                        (derived.offset + length, derived.factor * multiple);
                    let tree = &mut self.explicit_vertices[derived.explicit as usize].tree;
                    tree.add_derived(vertex, derived.offset >> shift, derived.factor);
                    self.derived_vertices.push((position as u32, (first + index) as u32));
                }
                self.of[position] = derived;
            }
            first += down_arcs.len();
        }
    }

    /// The scalar fast path. If the tails of all `down_arcs` refer to one explicit vertex, their
    /// offsets decide for every lane at once. Returns the index of the best arc, unless two tie.
    #[inline(always)]
    fn shortest_in_one_tree(&self, down_arcs: &[DownArc]) -> Option<usize> {
        let explicit = self.of[down_arcs.first()?.above as usize].explicit;
        let (mut best, mut least, mut second, mut differing) = (0, u64::MAX, u64::MAX, 0);
        for (index, down_arc) in down_arcs.iter().enumerate() {
            let derived = &self.of[down_arc.above as usize];
            let offset = derived.offset + down_arc.length;
            best = std::hint::select_unpredictable(offset < least, index, best);
            (least, second) = (least.min(offset), second.min(least.max(offset)));
            differing |= derived.explicit ^ explicit;
        }
        ((differing == 0) & (least < second)).then_some(best)
    }

    /// The general case: relaxes `down_arcs`, whose numbers start at `first`, in every lane. If one arc
    /// alone carries all shortest paths to `position`, returns its index. Otherwise records the
    /// vertex as explicit or unreached.
    #[inline(always)]
    fn compare_lanes(
        &mut self,
        isa: impl Isa,
        position: usize,
        first: usize,
        down_arcs: &[DownArc],
        upward: &mut UpwardSearch<'_, T, N>,
    ) -> Option<usize> {
        let (derived, rows, local) =
            (&self.of[..], &self.distances[..], upward.local_indices[position] as usize);
        let via = |down_arc: &DownArc| {
            let Derived { explicit, offset, .. } = derived[down_arc.above as usize];
            (&rows[explicit as usize], offset + down_arc.length)
        };
        // Take the minimum of the upward search's distance and those over the downward arcs.
        let mut distances =
            upward.distances.get(local).copied().unwrap_or(LaneDistances::unreached());
        for (from, length) in down_arcs.iter().map(via) {
            distances.relax(isa, from, length);
        }
        // List the arcs that are tight in some lane, without a branch.
        let (before, mut arcs) = (self.tight_arcs.len(), 0);
        self.tight_arcs.resize(before + down_arcs.len(), (0, 0));
        let tight_arcs = &mut self.tight_arcs[before..];
        for (arc, (from, length)) in (first as u32..).zip(down_arcs.iter().map(via)) {
            let mask = distances.tight(isa, from, length);
            tight_arcs[arcs] = (arc, mask);
            arcs += usize::from(mask != 0);
        }
        self.tight_arcs.truncate(before + arcs);
        // Find the lanes in which the upward search already had the true distance.
        let mut optimal_lanes = 0;
        if let Some(upward_distances) = upward.distances.get(local) {
            optimal_lanes = distances.reached(isa) & distances.tight(isa, upward_distances, 0);
            upward.optimal_lanes[local] = optimal_lanes;
        }
        if arcs == 1 && optimal_lanes == 0 {
            return self.tight_arcs.pop().map(|(arc, _)| arc as usize - first);
        }
        // The vertex cannot be derived, so it is explicit if any lane reaches it.
        self.of[position] = UNREACHED;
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
                explicit.tree = SubtreeSums::of(&self.down_graph.vertices[position]);
            }
            self.of[position].explicit = self.explicit_vertices.len() as u32;
            self.explicit_vertices.push(explicit);
            self.distances.push(distances);
        }
        None
    }

    /// Dependency accumulation at the derived vertices, from the bottom up, in scalars.
    ///
    /// On entry `onward` holds, by position, the dependency of the tight arcs from that vertex to
    /// explicit vertices. It is left zero.
    pub fn accumulate(
        &self,
        onward: &mut [[f64; 2]],
        arc_dependencies: &mut [[f64; 2]],
        vertex_dependencies: &mut [[f64; 2]],
    ) {
        let DownGraph { vertices, down_arcs, .. } = self.down_graph;
        for &(position, arc) in self.derived_vertices.iter().rev() {
            let (position, arc) = (position as usize, arc as usize);
            let Derived { explicit, factor, .. } = self.of[position];
            let (multiplicity, target_dependency) = (
                f64::from(vertices[position].multiplicity),
                self.explicit_vertices[explicit as usize].target_dependency,
            );
            // The arc into the vertex carries the paths that pass through it and those that end
            // there.
            let mut dependency = std::mem::take(&mut onward[position]);
            gather(&mut vertex_dependencies[position], dependency);
            gather(
                &mut dependency,
                [
                    target_dependency[0] * multiplicity,
                    target_dependency[1] * (factor * multiplicity),
                ],
            );
            gather(&mut arc_dependencies[arc], dependency);
            gather(&mut onward[down_arcs[arc].above as usize], dependency);
        }
        // An explicit vertex is an inner vertex of all paths that leave it downward.
        for explicit in &self.explicit_vertices[1..] {
            let dependency = std::mem::take(&mut onward[explicit.position as usize]);
            // Some of those paths start at a source, so sources were scored lane by lane.
            if !explicit.is_source() {
                gather(&mut vertex_dependencies[explicit.position as usize], dependency);
            }
        }
    }
}
