//! PHAST (Delling, Goldberg, Nowatzyk and Werneck): an upward search in a contraction
//! [`Hierarchy`], then one downward sweep.
//!
//! A batch of sources costs one linear pass over the vertices and downward arcs, with no priority
//! queue, and its rows share a few [`Slots`] of memory. Where only some targets are wanted, the
//! sweep omits the vertices that lead to none of them.

use std::marker::PhantomData;

use super::{BatchSearch, Collect, LaneParams, is_wide, relax, start};
use crate::Result;
use crate::paths::contraction::{Hierarchy, Slots};
use crate::paths::multi_source::{Accumulator, OutputPlan};
use crate::runtime::job::{CancelToken, Worker};
use crate::util::simd::{Isa, Lane, Vec512};

/// The 512-bit vectors in a row. The branch at the end of a vertex's arcs is hard to predict, and
/// many lanes share its cost.
const K: usize = 8;

/// A vertex of the downward sweep, with the number of downward arcs into it.
#[derive(Clone, Copy, Debug)]
struct SweepVertex {
    position: u32,
    vertex: u32,
    slot: u32,
    arcs: u32,
}

/// The downward graph, stored in the order of the sweep.
#[derive(Clone, Debug)]
pub struct DownwardPass {
    pub hierarchy: Hierarchy,
    vertices: Vec<SweepVertex>,
    /// For each arc, the slot of its tail and its length.
    arcs: Vec<(u32, u64)>,
    slots: usize,
}

impl DownwardPass {
    pub fn new(hierarchy: Hierarchy, output_plan: &OutputPlan) -> Self {
        let is_target = |v: u32| !matches!(output_plan, OutputPlan::Rows { column_of, .. } if column_of[v as usize] == u32::MAX);
        let (slots, down) = (Slots::new(&hierarchy, is_target), hierarchy.down());
        let (mut vertices, mut arcs) = (Vec::new(), Vec::new());
        for ((position, &vertex), slot) in (0..).zip(hierarchy.positions.old()).zip(&slots.of) {
            let Some(slot) = *slot else { continue };
            let from = |(above, length)| Some((slots.of[above as usize]?, length as u64));
            arcs.extend(down.weighted(position).filter_map(from));
            vertices.push(SweepVertex {
                position,
                vertex,
                slot,
                arcs: down.degree(position) as u32,
            });
        }
        Self { hierarchy, vertices, arcs, slots: slots.count }
    }

    /// The estimated seconds that one thread takes for all `sources`.
    pub fn seconds(&self, sources: usize, longest: u64) -> f64 {
        let batches = sources.div_ceil(if is_wide(longest) { 8 * K } else { 16 * K });
        batches as f64 * (8.0 * self.vertices.len() as f64 + 3.0 * self.arcs.len() as f64) * 1e-9
    }

    /// About the bytes of one worker.
    pub fn bytes(&self) -> u64 {
        let n = self.hierarchy.levels.len();
        (size_of::<[Vec512; K]>() * (self.slots + n.min(4096)) + 4 * n) as u64
    }
}

pub fn worker<'a>(pass: &'a DownwardPass, params: LaneParams<'a>) -> Worker<'a, Accumulator> {
    fn search<T>(pass: &DownwardPass) -> Phast<'_, T> {
        let (slots, local_indices) =
            (vec![[Vec512::ZERO; K]; pass.slots], vec![u32::MAX; pass.hierarchy.levels.len()]);
        Phast { pass, slots, local_indices, upward_rows: Vec::new(), lane: PhantomData }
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
    local_indices: Vec<u32>,
    /// The rows of the upward search by local index, and a last one that stays unreached.
    upward_rows: Vec<[Vec512; K]>,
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
        let (DownwardPass { hierarchy, vertices, arcs, .. }, upward_rows) =
            (self.pass, &mut self.upward_rows);
        let (local_indices, slots, unreached) =
            (&mut self.local_indices[..], &mut self.slots[..], [T::INFINITE.splat(); K]);
        // Upward search: relax the upward arcs of the search space, from the lowest vertex.
        let reached = hierarchy.upward_search_space(sources, local_indices);
        upward_rows.clear();
        upward_rows.resize(reached.len() + 1, unreached);
        for (lane, &source) in sources.iter().enumerate() {
            let position = hierarchy.positions.new_numbers()[source as usize];
            start::<T, K>(&mut upward_rows[local_indices[position as usize] as usize], lane);
        }
        for (local, &position) in reached.iter().enumerate() {
            let row = upward_rows[local];
            for (above, length) in hierarchy.up().weighted(position) {
                relax(
                    isa,
                    &mut upward_rows[local_indices[above as usize] as usize],
                    &row,
                    T::clamped(length as u64),
                );
            }
        }

        // Downward sweep: each vertex takes the minimum over its higher neighbours, which are
        // final.
        let mut arcs = &arcs[..];
        for current in vertices {
            let mut row =
                upward_rows[reached.len().min(local_indices[current.position as usize] as usize)];
            let own;
            (own, arcs) = arcs.split_at(current.arcs as usize);
            for &(slot, length) in own {
                relax(isa, &mut row, &slots[slot as usize], T::clamped(length));
            }
            slots[current.slot as usize] = row;
            collect.vertex(isa, current.vertex, &row);
        }
        reached.iter().for_each(|&position| local_indices[position as usize] = u32::MAX);
        Ok(())
    }
}
