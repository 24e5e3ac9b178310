//! Paths counted in a hierarchy, from a batch of sources in lanes.
//!
//! The [`UpwardSearch`] and the descent of `phast` find the arcs of the shortest paths, each arc counting
//! for the paths that it stands for. Only the roots of the [`DownwardSweep`] then need their paths counted
//! in lanes. All is run backward, and each arc collects the *flow* along its paths. At the end of a
//! unit the flows sink through the shortcuts, down to the graph's own edges and vertices.

pub mod down_graph;
pub mod downward;
pub mod lane_distances;
pub mod subtree_sums;
pub mod upward;

use super::lane_f64::{
    BackwardTerms, Row, add_where, dots, gather, keep, pass, source_multiplicities, times,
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

const NONE: Row<K> = [Vec512::ZERO; K];

/// A worker whose distances are `N` lines of `T`.
pub struct BrandesPhast<'a, T, const N: usize> {
    reduced: &'a ReducedGraph,
    down_graph: &'a DownGraph,
    simd: SimdLevel,
    upward: UpwardSearch<'a, T, N>,
    downward: DownwardSweep<'a, T, N>,
    /// By root. `back` is zero between batches.
    counts: Vec<Row<K>>,
    back: Vec<BackwardTerms<K>>,
    /// By position, the flow that descends from there in this batch.
    onward: Vec<[f64; 2]>,
    /// By position, the gains from paths that pass from one arc to another there.
    junctions: Vec<[f64; 2]>,
    /// The flow of each arc.
    arc_dependencies: Vec<[f64; 2]>,
}

impl<'a, T: Lane, const N: usize> BrandesPhast<'a, T, N> {
    pub fn new(reduced: &'a ReducedGraph, down_graph: &'a DownGraph, simd: SimdLevel) -> Self {
        let n = down_graph.visits.len();
        Self {
            reduced,
            down_graph,
            simd,
            upward: UpwardSearch::new(&down_graph.hierarchy),
            downward: DownwardSweep::new(down_graph),
            counts: vec![NONE],
            back: Vec::new(),
            onward: vec![[0.0; 2]; n],
            junctions: vec![[0.0; 2]; n],
            arc_dependencies: vec![[0.0; 2]; down_graph.hierarchy.counts.multiples.len()],
        }
    }

    /// Counts the paths to the roots. Returns what the lanes reach.
    #[inline(always)]
    fn count(&mut self, isa: impl Isa) -> LaneTotals {
        let Self { down_graph, upward, downward, counts: rows, .. } = self;
        let (mut totals, mut used) = (LaneTotals::new(down_graph.shift), &downward.used[..]);
        rows.truncate(1);
        for (explicit, distances) in
            downward.explicit_vertices.iter().zip(&downward.distances).skip(1)
        {
            let position = explicit.position as usize;
            let mut counts = *upward.counts.get(upward.places[position] as usize).unwrap_or(&NONE);
            for &(arc, mask) in used.split_off(..explicit.arcs as usize).unwrap_or_default() {
                let step = &down_graph.steps[arc as usize];
                let Derived { explicit, factor, .. } = downward.of[step.above as usize];
                let more = times(isa, &rows[explicit as usize], factor * step.multiple);
                counts = add_where(isa, mask, &counts, &more);
            }
            rows.push(counts);
            totals.add(isa, explicit.reached, distances, &counts, &explicit.tree);
            if explicit.is_source() {
                let alone = SubtreeSums::of(&down_graph.visits[position]);
                totals.add(isa, explicit.others, distances, &counts, &alone);
            }
        }
        totals
    }

    /// Walks the roots backward.
    #[inline(always)]
    fn accumulate(&mut self, isa: impl Isa, sources: &[u32]) {
        let Self { down_graph, upward, downward, back, counts: rows, .. } = self;
        let (multiplicities, mut used) =
            (source_multiplicities(self.reduced, sources), &downward.used[..]);
        back.resize(back.len().max(rows.len()), [NONE; 2]);
        for (index, explicit) in downward.explicit_vertices.iter_mut().enumerate().skip(1).rev() {
            let (position, counts) = (explicit.position as usize, &rows[index]);
            let (higher, rest) = back.split_at_mut(index);
            let sent = &mut rest[0];
            explicit.ending =
                explicit.tree.add_own_terms(isa, explicit.reached, &multiplicities, counts, sent);
            if explicit.is_source() {
                let through = dots(isa, [&keep(isa, explicit.others, counts); 2], sent);
                gather(&mut self.junctions[position], through);
                SubtreeSums::of(&down_graph.visits[position]).add_own_terms(
                    isa,
                    explicit.others,
                    &multiplicities,
                    counts,
                    sent,
                );
            }
            for &(arc, mask) in
                used.split_off(used.len() - explicit.arcs as usize..).unwrap_or_default()
            {
                let step = &down_graph.steps[arc as usize];
                let Derived { explicit, factor, .. } = downward.of[step.above as usize];
                let to = (&mut higher[explicit as usize], &rows[explicit as usize]);
                let flow = pass(isa, mask, to, sent, factor * step.multiple);
                gather(&mut self.arc_dependencies[arc as usize], flow);
                gather(&mut self.onward[step.above as usize], flow);
            }
            if let Some(turned) = upward.back.get_mut(upward.places[position] as usize) {
                *turned = *sent;
            }
            *sent = [NONE; 2];
        }
    }

    /// What the `sources` reach, unless their counts are too large. Each step is compiled on its
    /// own, which leaves it more registers.
    fn batch(&mut self, sources: &[u32]) -> Option<LaneTotals> {
        dispatch!(self.simd, isa => self.upward.ascend(isa, sources));
        dispatch!(self.simd, isa => self.downward.descend(isa, &mut self.upward));
        dispatch!(self.simd, isa => self.upward.count(isa, sources));
        let totals = dispatch!(self.simd, isa => self.count(isa));
        if !(0..sources.len()).all(|lane| totals.of(lane).1 <= SAFE) {
            return None;
        }
        dispatch!(self.simd, isa => self.accumulate(isa, sources));
        let Self { onward, arc_dependencies, junctions, .. } = self;
        self.downward.accumulate(onward, arc_dependencies, junctions);
        dispatch!(self.simd, isa => self.upward.accumulate(isa, arc_dependencies, junctions));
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
        self.down_graph.sink(&mut self.arc_dependencies, &mut self.junctions, part);
    }
}
