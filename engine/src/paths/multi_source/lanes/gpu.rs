//! `mslc` and `phast` on a device.
//!
//! With a hierarchy, each level is one launch, upward and then downward. Without one, a block is
//! relaxed until it has settled. Sums are taken on the device.

use std::marker::PhantomData;
use std::ops::Range;
use std::sync::Arc;

use super::block::{DeviceLevels, Rounds, WARP, begin, columns, fit, scratch, settle, sum};
use super::{LaneParams, RowCollector, is_wide};
use crate::Result;
use crate::graph::EdgeList;
use crate::paths::contraction::{ContractionParams, Hierarchy};
use crate::paths::multi_source::{Accumulator, DistanceStats, OutputPlan};
use crate::paths::reordered::ReorderedGraph;
use crate::runtime::device::kernels::{LANES_INIT, LANES_RELAX, LANES_SUM};
use crate::runtime::device::{Buffer, Device, Queue, SelfTest, Tiler};
use crate::runtime::job::{CancelToken, Worker, WorkerContext};
use crate::util::simd::{Lane, SimdLevel};

/// Workers for `phast` if there is a `hierarchy`, else for relaxation.
pub(in crate::paths::multi_source) fn workers<'a>(
    device: &'a dyn Device,
    memory: u64,
    reordered: &'a ReorderedGraph,
    hierarchy: Option<&'a Hierarchy>,
    params: LaneParams<'a>,
) -> Result<Vec<Worker<'a, Accumulator>>> {
    let (n, wide) = (reordered.vertices(), is_wide(params.longest));
    let arcs =
        hierarchy.map_or(reordered.outgoing().arcs(), |it| it.up().arcs() + it.down().arcs());
    let words = (1 + usize::from(wide)) * if hierarchy.is_some() { 1 } else { 2 };
    let fixed = Tiler::bytes(2 * n, arcs, 2 + usize::from(wide)) + 4 * n as u64;
    let (count, lanes) = fit(
        device,
        memory,
        fixed,
        [n, 4 * words + 1, words.max(8usize.div_ceil(n))],
        params.sources.len(),
    )?;
    let levels = match hierarchy {
        None => DeviceLevels::whole(device, wide, reordered.incoming())?,
        Some(hierarchy) => by_levels(device, wide, hierarchy)?,
    };
    let row_of = |&v: &u32| hierarchy.map_or(v, |it| it.positions.new_numbers()[v as usize]);
    let shared = Arc::new((levels, columns(device, n, params.sources.iter().map(row_of))?));

    let worker = |_| {
        let (distances, rounds) = (device.allocate(words * n * lanes)?, Rounds::new(device)?);
        let (sums, shared) = (scratch(device, n, lanes)?, Arc::clone(&shared));
        let worker =
            Worker::new(lanes.min(WARP), move |unit: Range<usize>, context: &mut WorkerContext| {
                let (mut accumulator, (levels, column_of)) =
                    (params.goal.blank(unit.len()), &*shared);
                for start in unit.clone().step_by(lanes) {
                    let (block, mut queue) =
                        (start..unit.end.min(start + lanes), Queue::new(device, context));
                    if hierarchy.is_some() {
                        begin(&mut queue, levels.words, [column_of, &distances], &block, n)?;
                        let buffers = [&rounds.changed, &distances];
                        levels.record(
                            &mut queue,
                            &LANES_RELAX,
                            block.len(),
                            |_| vec![0; 4],
                            &buffers,
                        )?;
                    } else {
                        settle(&mut queue, (levels, column_of), (&distances, &rounds), &block, n)?;
                    }
                    let (goal, batch, first) =
                        (params.goal, &params.sources[block], start - unit.start);
                    let (accumulator, vertex) = (&mut accumulator, |row: u32| {
                        hierarchy.map_or(row, |it| it.positions.old()[row as usize])
                    });
                    match goal {
                        OutputPlan::Totals | OutputPlan::PerVertex { .. } => {
                            let reach = sum(
                                &mut queue,
                                [&distances, &sums],
                                [levels.words, batch.len(), n],
                            )?;
                            batch.iter().zip(reach).for_each(|(&source, reach)| {
                                goal.credit(accumulator, source, reach)
                            });
                        }
                        _ if wide => download(
                            &mut queue,
                            &distances,
                            n,
                            vertex,
                            RowCollector::<u64> {
                                goal,
                                accumulator,
                                first,
                                batch,
                                lane: PhantomData,
                            },
                        )?,
                        _ => download(
                            &mut queue,
                            &distances,
                            n,
                            vertex,
                            RowCollector::<u32> {
                                goal,
                                accumulator,
                                first,
                                batch,
                                lane: PhantomData,
                            },
                        )?,
                    }
                }
                Ok(accumulator)
            });
        Ok(Worker { grain: lanes, ..worker })
    };
    (0..count).map(worker).collect()
}

/// The climb as a pull from below, level by level, and then the descent.
fn by_levels(device: &dyn Device, wide: bool, hierarchy: &Hierarchy) -> Result<DeviceLevels> {
    let (from_below, from_above) = (hierarchy.up().reversed(), hierarchy.down());
    let level = |position: &u32| hierarchy.levels[*position as usize];
    let [climbing, descending] = [&from_below, from_above].map(|arcs| {
        let mut rows: Vec<u32> =
            (0..arcs.vertices() as u32).filter(|&row| arcs.degree(row) > 0).collect();
        rows.sort_by_key(level);
        rows
    });
    let up = climbing.chunk_by(|a, b| level(a) == level(b)).map(|rows| (&from_below, rows));
    let down =
        descending.chunk_by(|a, b| level(a) == level(b)).rev().map(|rows| (from_above, rows));
    DeviceLevels::new(device, wide, &up.chain(down).collect::<Vec<_>>())
}

fn download<T: Lane>(
    queue: &mut Queue<'_>,
    distances: &Buffer,
    n: usize,
    vertex: impl Fn(u32) -> u32,
    mut each: RowCollector<'_, T>,
) -> Result<()> {
    let mut all = vec![T::INFINITE; n * each.batch.len()];
    queue.read(distances, 0, &mut all)?;
    (0..).zip(all.chunks(each.batch.len())).for_each(|(row, lanes)| each.lanes(vertex(row), lanes));
    Ok(())
}

/// A triangle with a slow side, a tail and a lone vertex, in both widths and by both methods.
pub static SELF_TEST: SelfTest = SelfTest {
    name: "shortest paths",
    kernels: &[&LANES_INIT, &LANES_RELAX, &LANES_SUM],
    run: |device| {
        for unit in [1, 3_000_000_000] {
            let (ends, weights) =
                (vec![[0, 1], [1, 2], [0, 2], [2, 3]], [1, 2, 5, 4].map(|length| length * unit));
            let graph = EdgeList { weights: Some(weights.into()), ..EdgeList::numbered(5, ends) }
                .build()?
                .0;
            let (reordered, longest) =
                (ReorderedGraph::for_locality(&graph, WARP), 7 * unit as u64);
            let params = LaneParams {
                sources: &[0, 1, 2, 3, 4],
                goal: &OutputPlan::Totals,
                vertices: 5,
                longest,
                simd: SimdLevel::Portable,
            };
            for hierarchy in [
                None,
                Hierarchy::new(
                    &reordered,
                    ContractionParams::distances(longest, 1.0),
                    &CancelToken::default(),
                )?,
            ] {
                let mut workers = workers(device, 1 << 20, &reordered, hierarchy.as_ref(), params)?;
                let DistanceStats { pairs, sum, greatest, .. } =
                    (workers[0].run)(0..5, &mut WorkerContext::default())?.totals;
                if (pairs, sum, greatest) != (12, 46 * unit as u128, longest) {
                    return Ok(false);
                }
            }
        }
        Ok(true)
    },
};
