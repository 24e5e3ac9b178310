//! Brandes's algorithm on a contraction hierarchy, by PHAST, for a batch of 32 nearby sources.
//!
//! The [hierarchy](crate::paths::contraction) is built with path counts: an arc a stands for m(a)
//! paths of the graph, and every shortest path is represented by exactly one path that goes up in
//! rank and then down. These up-down paths take the place of Brandes's shortest-path DAG. Each
//! source s has one SIMD *lane*, and an arc u → v is *tight* in that lane if d(s, u) + length =
//! d(s, v). Over the tight arcs a = u → v,
//!
//! ```text
//! forward:   σ(s, v) += m(a) · σ(s, u)
//! backward:  b(s, u) += m(a) · b(s, v)
//!            δ(a)    += σ(s, u) · m(a) · b(s, v)
//! ```
//!
//! where b is a vertex's [`BackwardTerms`], and δ(a) is the *arc dependency*, summed over the
//! sources. Before b(s, v) is propagated it gains v's own term as a target, which is 1/σ(s, v) for
//! betweenness and 1 for stress, times the multiplicities of s and v (see `degree_one`). Each
//! `[f64; 2]` holds one value for betweenness and one for stress.
//!
//! A batch takes these steps:
//!
//! 1. The [`UpwardSearch`] finds the distances along upward arcs.
//! 2. The [`DownwardSweep`] finds the true distances and the tight downward arcs. It keeps a value
//!    per lane only at *explicit* vertices; each *derived* vertex is an offset from one of those.
//! 3. Paths are counted, up and then down.
//! 4. Dependency accumulation runs the same arcs in reverse.
//!
//! A shortcut's dependency also belongs to the vertices and edges that it bypasses.
//! [`DownGraph::unpack_shortcuts`] hands it to them, once per chunk of work and not once per batch.
//!
//! Vertices are indexed by *position*, their place in the order of the downward sweep.

pub mod down_graph;
pub mod downward;
pub mod lane_distances;
pub mod subtree_sums;
pub mod upward;

use super::lane_f64::{
    BackwardTerms, Row, add_where, dots, gather, keep, propagate_back, source_multiplicities, times,
};
use super::reduced_graph::{Batches, PartialScores, ReducedGraph};
use super::wide_float::SAFE;
use crate::Result;
use crate::runtime::job::CancelToken;
use crate::util::simd::{Isa, Lane, SimdLevel, Vec512, dispatch};
use down_graph::DownGraph;
use downward::{Derived, DownwardSweep};
use lane_distances::{K, LANES};
use subtree_sums::{LaneTotals, SubtreeSums};
use upward::UpwardSearch;

/// Zero in every lane.
const NONE: Row<K> = [Vec512::ZERO; K];

/// One thread's state. The 32 distances of a vertex have type `T` and fill `N` vectors.
pub struct BrandesPhast<'a, T, const N: usize> {
    reduced: &'a ReducedGraph,
    down_graph: &'a DownGraph,
    simd: SimdLevel,
    upward: UpwardSearch<'a, T, N>,
    downward: DownwardSweep<'a, T, N>,
    /// The path counts σ(s, v) of each explicit vertex.
    counts: Vec<Row<K>>,
    /// The backward terms of each explicit vertex. They are zero between batches.
    back: Vec<BackwardTerms<K>>,
    /// By position, the dependency of the downward arcs out of the vertex, in this batch.
    onward: Vec<[f64; 2]>,
    /// By position, the dependency from paths that enter the vertex by one arc of the hierarchy and
    /// leave by another. It omits paths that pass the vertex inside a shortcut.
    vertex_dependencies: Vec<[f64; 2]>,
    /// δ(a) for each arc of the hierarchy, summed over the batches since the last `finish`.
    arc_dependencies: Vec<[f64; 2]>,
}

impl<'a, T: Lane, const N: usize> BrandesPhast<'a, T, N> {
    pub fn new(reduced: &'a ReducedGraph, down_graph: &'a DownGraph, simd: SimdLevel) -> Self {
        let n = down_graph.vertices.len();
        Self {
            reduced,
            down_graph,
            simd,
            upward: UpwardSearch::new(&down_graph.hierarchy),
            downward: DownwardSweep::new(down_graph),
            counts: vec![NONE],
            back: Vec::new(),
            onward: vec![[0.0; 2]; n],
            vertex_dependencies: vec![[0.0; 2]; n],
            arc_dependencies: vec![[0.0; 2]; down_graph.hierarchy.counts.multiples.len()],
        }
    }

    /// The forward pass: computes σ(s, v) at the explicit vertices, from the top down. Returns each
    /// source's totals of distances and paths.
    #[inline(always)]
    fn count(&mut self, isa: impl Isa) -> LaneTotals {
        let Self { down_graph, upward, downward, counts: rows, .. } = self;
        let (mut totals, mut tight_arcs) =
            (LaneTotals::new(down_graph.shift), &downward.tight_arcs[..]);
        rows.truncate(1);
        for (explicit, distances) in
            downward.explicit_vertices.iter().zip(&downward.distances).skip(1)
        {
            let position = explicit.position as usize;
            // Start with the paths that arrive from below, and add those over each tight downward
            // arc. The arc's tail may be derived: its count is then a multiple of an explicit one.
            let mut counts =
                *upward.counts.get(upward.local_indices[position] as usize).unwrap_or(&NONE);
            for &(arc, mask) in tight_arcs.split_off(..explicit.arcs as usize).unwrap_or_default() {
                let down_arc = &down_graph.down_arcs[arc as usize];
                let Derived { explicit, factor, .. } = downward.of[down_arc.above as usize];
                let more = times(isa, &rows[explicit as usize], factor * down_arc.multiple);
                counts = add_where(isa, mask, &counts, &more);
            }
            rows.push(counts);
            // Add the vertex and its derived vertices to the totals. A source is a target only in
            // the other sources' lanes.
            totals.add(isa, explicit.reached, distances, &counts, &explicit.tree);
            if explicit.is_source() {
                let alone = SubtreeSums::of(&down_graph.vertices[position]);
                totals.add(isa, explicit.others, distances, &counts, &alone);
            }
        }
        totals
    }

    /// Dependency accumulation at the explicit vertices, from the bottom up.
    #[inline(always)]
    fn accumulate(&mut self, isa: impl Isa, sources: &[u32]) {
        let Self { down_graph, upward, downward, back, counts: rows, .. } = self;
        let (multiplicities, mut tight_arcs) =
            (source_multiplicities(self.reduced, sources), &downward.tight_arcs[..]);
        back.resize(back.len().max(rows.len()), [NONE; 2]);
        for (index, explicit) in downward.explicit_vertices.iter_mut().enumerate().skip(1).rev() {
            let (position, counts) = (explicit.position as usize, &rows[index]);
            let (higher, rest) = back.split_at_mut(index);
            let terms = &mut rest[0];
            // Add the terms of the paths that end at this vertex or at one derived from it.
            explicit.target_dependency =
                explicit.tree.add_own_terms(isa, explicit.reached, &multiplicities, counts, terms);
            if explicit.is_source() {
                // A source is an inner vertex, and a target, only in the other sources' lanes.
                let through = dots(isa, [&keep(isa, explicit.others, counts); 2], terms);
                gather(&mut self.vertex_dependencies[position], through);
                SubtreeSums::of(&down_graph.vertices[position]).add_own_terms(
                    isa,
                    explicit.others,
                    &multiplicities,
                    counts,
                    terms,
                );
            }
            // Propagate over each tight arc, to the explicit vertex behind its tail.
            for &(arc, mask) in tight_arcs
                .split_off(tight_arcs.len() - explicit.arcs as usize..)
                .unwrap_or_default()
            {
                let down_arc = &down_graph.down_arcs[arc as usize];
                let Derived { explicit, factor, .. } = downward.of[down_arc.above as usize];
                let to = (&mut higher[explicit as usize], &rows[explicit as usize]);
                let dependency = propagate_back(isa, mask, to, terms, factor * down_arc.multiple);
                gather(&mut self.arc_dependencies[arc as usize], dependency);
                gather(&mut self.onward[down_arc.above as usize], dependency);
            }
            // Paths that have their highest vertex here continue back through the upward search.
            if let Some(upward_terms) = upward.back.get_mut(upward.local_indices[position] as usize)
            {
                *upward_terms = *terms;
            }
            *terms = [NONE; 2];
        }
    }

    /// Runs one batch and returns its sources' totals. If a path count is too large for `f64`, it
    /// accumulates nothing and returns `None`.
    ///
    /// Each step is dispatched, and so compiled, on its own, which leaves it more registers.
    fn batch(&mut self, sources: &[u32]) -> Option<LaneTotals> {
        // Distances and tight arcs.
        dispatch!(self.simd, isa => self.upward.search(isa, sources));
        dispatch!(self.simd, isa => self.downward.sweep(isa, &mut self.upward));
        // Path counts.
        dispatch!(self.simd, isa => self.upward.count(isa, sources));
        let totals = dispatch!(self.simd, isa => self.count(isa));
        if !(0..sources.len()).all(|lane| totals.of(lane).1 <= SAFE) {
            return None;
        }
        // Dependencies: explicit vertices, derived vertices, then the upward arcs.
        dispatch!(self.simd, isa => self.accumulate(isa, sources));
        let Self { onward, arc_dependencies, vertex_dependencies, .. } = self;
        self.downward.accumulate(onward, arc_dependencies, vertex_dependencies);
        dispatch!(self.simd, isa => self.upward.accumulate(isa, arc_dependencies, vertex_dependencies));
        Some(totals)
    }
}

impl<T: Lane, const N: usize> Batches for BrandesPhast<'_, T, N> {
    const LANES: usize = LANES;

    fn run(
        &mut self,
        sources: &[u32],
        part: &mut PartialScores,
        stop: &CancelToken,
    ) -> Result<bool> {
        stop.check()?;
        let Some(totals) = self.batch(sources) else { return Ok(false) };
        for (lane, &source) in sources.iter().enumerate() {
            let (reach, paths) = totals.of(lane);
            part.sources.push((source, reach, paths));
        }
        Ok(true)
    }

    fn finish(&mut self, part: &mut PartialScores) {
        self.down_graph.unpack_shortcuts(
            &mut self.arc_dependencies,
            &mut self.vertex_dependencies,
            part,
        );
    }
}
