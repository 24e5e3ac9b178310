//! Paths counted in a hierarchy, from a batch of sources in lanes.
//!
//! The [`Climb`] and the descent of `phast` find the arcs of the shortest paths, each arc counting
//! for the paths that it stands for. Only the roots of the [`Trails`] then need their paths counted
//! in lanes. All is run backward, and each arc collects the *flow* along its paths. At the end of a
//! unit the flows sink through the shortcuts, down to the graph's own edges and vertices.

pub mod down_graph;
pub mod downward;
pub mod lane_distances;
pub mod subtree_sums;
pub mod upward;

use super::lane_f64::{Back, Row, add_where, dots, gather, keep, pass, source_masses, times};
use super::reduced_graph::{Batches, Core, Part};
use super::wide_float::SAFE;
use crate::Result;
use crate::runtime::job::Stop;
use crate::util::simd::{Isa, Lane, Level, Line, dispatch};
use down_graph::Descent;
use downward::{Trail, Trails};
use lane_distances::{K, LANES};
use subtree_sums::{Totals, Tree};
use upward::Climb;

const NONE: Row<K> = [Line::ZERO; K];

/// A worker whose distances are `N` lines of `T`.
pub struct Roads<'a, T, const N: usize> {
    core: &'a Core,
    descent: &'a Descent,
    simd: Level,
    climb: Climb<'a, T, N>,
    trails: Trails<'a, T, N>,
    /// By root. `back` is zero between batches.
    counts: Vec<Row<K>>,
    back: Vec<Back<K>>,
    /// By position, the flow that descends from there in this batch.
    onward: Vec<[f64; 2]>,
    /// By position, the gains from paths that pass from one arc to another there.
    junctions: Vec<[f64; 2]>,
    /// The flow of each arc.
    flows: Vec<[f64; 2]>,
}

impl<'a, T: Lane, const N: usize> Roads<'a, T, N> {
    pub fn new(core: &'a Core, descent: &'a Descent, simd: Level) -> Self {
        let n = descent.visits.len();
        Self {
            core,
            descent,
            simd,
            climb: Climb::new(&descent.hierarchy),
            trails: Trails::new(descent),
            counts: vec![NONE],
            back: Vec::new(),
            onward: vec![[0.0; 2]; n],
            junctions: vec![[0.0; 2]; n],
            flows: vec![[0.0; 2]; descent.hierarchy.counts.multiples.len()],
        }
    }

    /// Counts the paths to the roots. Returns what the lanes reach.
    #[inline(always)]
    fn count(&mut self, isa: impl Isa) -> Totals {
        let Self { descent, climb, trails, counts: rows, .. } = self;
        let (mut totals, mut used) = (Totals::new(descent.shift), &trails.used[..]);
        rows.truncate(1);
        for (root, distances) in trails.roots.iter().zip(&trails.distances).skip(1) {
            let position = root.position as usize;
            let mut counts = *climb.counts.get(climb.places[position] as usize).unwrap_or(&NONE);
            for &(arc, mask) in used.split_off(..root.arcs as usize).unwrap_or_default() {
                let step = &descent.steps[arc as usize];
                let Trail { root, factor, .. } = trails.of[step.above as usize];
                let more = times(isa, &rows[root as usize], factor * step.multiple);
                counts = add_where(isa, mask, &counts, &more);
            }
            rows.push(counts);
            totals.add(isa, root.reached, distances, &counts, &root.tree);
            if root.is_source() {
                let alone = Tree::of(&descent.visits[position]);
                totals.add(isa, root.others, distances, &counts, &alone);
            }
        }
        totals
    }

    /// Walks the roots backward.
    #[inline(always)]
    fn send_back(&mut self, isa: impl Isa, sources: &[u32]) {
        let Self { descent, climb, trails, back, counts: rows, .. } = self;
        let (masses, mut used) = (source_masses(self.core, sources), &trails.used[..]);
        back.resize(back.len().max(rows.len()), [NONE; 2]);
        for (index, root) in trails.roots.iter_mut().enumerate().skip(1).rev() {
            let (position, counts) = (root.position as usize, &rows[index]);
            let (higher, rest) = back.split_at_mut(index);
            let sent = &mut rest[0];
            root.ending = root.tree.seed(isa, root.reached, &masses, counts, sent);
            if root.is_source() {
                let through = dots(isa, [&keep(isa, root.others, counts); 2], sent);
                gather(&mut self.junctions[position], through);
                Tree::of(&descent.visits[position]).seed(isa, root.others, &masses, counts, sent);
            }
            for &(arc, mask) in
                used.split_off(used.len() - root.arcs as usize..).unwrap_or_default()
            {
                let step = &descent.steps[arc as usize];
                let Trail { root, factor, .. } = trails.of[step.above as usize];
                let to = (&mut higher[root as usize], &rows[root as usize]);
                let flow = pass(isa, mask, to, sent, factor * step.multiple);
                gather(&mut self.flows[arc as usize], flow);
                gather(&mut self.onward[step.above as usize], flow);
            }
            if let Some(turned) = climb.back.get_mut(climb.places[position] as usize) {
                *turned = *sent;
            }
            *sent = [NONE; 2];
        }
    }

    /// What the `sources` reach, unless their counts are too large. Each step is compiled on its
    /// own, which leaves it more registers.
    fn batch(&mut self, sources: &[u32]) -> Option<Totals> {
        dispatch!(self.simd, isa => self.climb.ascend(isa, sources));
        dispatch!(self.simd, isa => self.trails.descend(isa, &mut self.climb));
        dispatch!(self.simd, isa => self.climb.count(isa, sources));
        let totals = dispatch!(self.simd, isa => self.count(isa));
        if !(0..sources.len()).all(|lane| totals.of(lane).1 <= SAFE) {
            return None;
        }
        dispatch!(self.simd, isa => self.send_back(isa, sources));
        let Self { onward, flows, junctions, .. } = self;
        self.trails.send_back(onward, flows, junctions);
        dispatch!(self.simd, isa => self.climb.send_home(isa, flows, junctions));
        Some(totals)
    }
}

impl<T: Lane, const N: usize> Batches for Roads<'_, T, N> {
    const LANES: usize = LANES;

    fn run(&mut self, sources: &[u32], part: &mut Part, stop: &Stop) -> Result<bool> {
        stop.check()?;
        let Some(totals) = self.batch(sources) else { return Ok(false) };
        for (lane, &source) in sources.iter().enumerate() {
            let (reach, paths) = totals.of(lane);
            part.sources.push((source, reach, paths));
        }
        Ok(true)
    }

    fn finish(&mut self, part: &mut Part) {
        self.descent.sink(&mut self.flows, &mut self.junctions, part);
    }
}
