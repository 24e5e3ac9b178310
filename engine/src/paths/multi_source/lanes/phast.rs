//! `phast`: a climb through a [`Hierarchy`], then one pass from the top down (Delling, Goldberg,
//! Nowatzyk and Werneck).
//!
//! A batch of sources costs one pass over the vertices and shortcuts, in a few [`Slots`] of memory.
//! Where only some targets are wanted, it leaves out all that does not lead to them.

use std::marker::PhantomData;

use super::{BatchSearch, Collect, LaneParams, is_wide, relax, start};
use crate::Result;
use crate::paths::contraction::{Hierarchy, Slots};
use crate::paths::multi_source::{Accumulator, OutputPlan};
use crate::runtime::job::{CancelToken, Worker};
use crate::util::simd::{Isa, Lane, Vec512};

/// The lines in a row. The branch at the end of a vertex's arcs is hard to predict, and many
/// lanes share its cost.
const K: usize = 8;

/// One vertex of a pass.
#[derive(Clone, Copy, Debug)]
struct SweepVertex {
    position: u32,
    vertex: u32,
    slot: u32,
    arcs: u32,
}

/// The downward pass, laid out in the order in which it runs.
#[derive(Clone, Debug)]
pub struct DownwardPass {
    pub hierarchy: Hierarchy,
    visits: Vec<SweepVertex>,
    /// The slot and the length of each arc.
    arcs: Vec<(u32, u64)>,
    slots: usize,
}

impl DownwardPass {
    pub fn new(hierarchy: Hierarchy, goal: &OutputPlan) -> Self {
        let is_target = |v: u32| !matches!(goal, OutputPlan::Rows { column_of, .. } if column_of[v as usize] == u32::MAX);
        let (slots, down) = (Slots::new(&hierarchy, is_target), hierarchy.down());
        let (mut visits, mut arcs) = (Vec::new(), Vec::new());
        for ((position, &vertex), slot) in (0..).zip(hierarchy.positions.old()).zip(&slots.of) {
            let Some(slot) = *slot else { continue };
            let from = |(above, length)| Some((slots.of[above as usize]?, length as u64));
            arcs.extend(down.weighted(position).filter_map(from));
            visits.push(SweepVertex { position, vertex, slot, arcs: down.degree(position) as u32 });
        }
        Self { hierarchy, visits, arcs, slots: slots.count }
    }

    /// About the seconds of one pass for each of `sources`.
    pub fn seconds(&self, sources: usize, longest: u64) -> f64 {
        let batches = sources.div_ceil(if is_wide(longest) { 8 * K } else { 16 * K });
        batches as f64 * (8.0 * self.visits.len() as f64 + 3.0 * self.arcs.len() as f64) * 1e-9
    }

    /// About the bytes of one worker.
    pub fn bytes(&self) -> u64 {
        let n = self.hierarchy.levels.len();
        (size_of::<[Vec512; K]>() * (self.slots + n.min(4096)) + 4 * n) as u64
    }
}

pub fn worker<'a>(pass: &'a DownwardPass, params: LaneParams<'a>) -> Worker<'a, Accumulator> {
    fn search<T>(pass: &DownwardPass) -> Phast<'_, T> {
        let (slots, places) =
            (vec![[Vec512::ZERO; K]; pass.slots], vec![u32::MAX; pass.hierarchy.levels.len()]);
        Phast { pass, slots, places, climbed: Vec::new(), lane: PhantomData }
    }
    match is_wide(params.longest) {
        true => super::worker(params, search::<u64>(pass)),
        false => super::worker(params, search::<u32>(pass)),
    }
}

struct Phast<'a, T> {
    pass: &'a DownwardPass,
    slots: Vec<[Vec512; K]>,
    /// See [`Hierarchy::upward_search_space`].
    places: Vec<u32>,
    /// The rows of the climb.
    climbed: Vec<[Vec512; K]>,
    lane: PhantomData<T>,
}

impl<T: Lane> BatchSearch<T, K> for Phast<'_, T> {
    #[inline(always)]
    fn run(
        &mut self,
        isa: impl Isa,
        sources: &[u32],
        _: &CancelToken,
        collect: &mut impl Collect<K>,
    ) -> Result<()> {
        let (DownwardPass { hierarchy, visits, arcs, .. }, climbed) =
            (self.pass, &mut self.climbed);
        let (places, slots, unreached) =
            (&mut self.places[..], &mut self.slots[..], [T::INFINITE.splat(); K]);
        let reached = hierarchy.upward_search_space(sources, places);
        climbed.clear();
        climbed.resize(reached.len() + 1, unreached);
        for (lane, &source) in sources.iter().enumerate() {
            let position = hierarchy.positions.new_numbers()[source as usize];
            start::<T, K>(&mut climbed[places[position as usize] as usize], lane);
        }
        for (place, &position) in reached.iter().enumerate() {
            let row = climbed[place];
            for (above, length) in hierarchy.up().weighted(position) {
                relax(
                    isa,
                    &mut climbed[places[above as usize] as usize],
                    &row,
                    T::clamped(length as u64),
                );
            }
        }

        let mut arcs = &arcs[..];
        for visit in visits {
            let mut row = climbed[reached.len().min(places[visit.position as usize] as usize)];
            let own;
            (own, arcs) = arcs.split_at(visit.arcs as usize);
            for &(slot, length) in own {
                relax(isa, &mut row, &slots[slot as usize], T::clamped(length));
            }
            slots[visit.slot as usize] = row;
            collect.vertex(isa, visit.vertex, &row);
        }
        reached.iter().for_each(|&position| places[position as usize] = u32::MAX);
        Ok(())
    }
}
