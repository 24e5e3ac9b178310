//! `mslc` and `phast` on a device.
//!
//! With a hierarchy, each level is one launch, upward and then downward. Without one, a block is
//! relaxed until it has settled. Sums are taken on the device.

use std::marker::PhantomData;
use std::ops::Range;
use std::sync::Arc;

use super::block::{Course, Rounds, WARP, begin, columns, fit, scratch, settle, sum};
use super::{Brief, Each, is_wide};
use crate::Result;
use crate::graph::EdgeList;
use crate::paths::contraction::{Aim, Hierarchy};
use crate::paths::multi_source::{Goal, Reach, Tally};
use crate::paths::reordered::Layout;
use crate::runtime::device::kernels::{LANES_INIT, LANES_RELAX, LANES_SUM};
use crate::runtime::device::{Buffer, Check, Device, Queue, Tiler};
use crate::runtime::job::{Stop, Watch, Worker};
use crate::util::simd::{Lane, Level};

/// Workers for `phast` if there is a `hierarchy`, else for relaxation.
pub(in crate::paths::multi_source) fn workers<'a>(
    device: &'a dyn Device,
    memory: u64,
    layout: &'a Layout,
    hierarchy: Option<&'a Hierarchy>,
    brief: Brief<'a>,
) -> Result<Vec<Worker<'a, Tally>>> {
    let (n, wide) = (layout.vertices(), is_wide(brief.longest));
    let arcs = hierarchy.map_or(layout.outgoing().arcs(), |it| it.up().arcs() + it.down().arcs());
    let words = (1 + usize::from(wide)) * if hierarchy.is_some() { 1 } else { 2 };
    let fixed = Tiler::bytes(2 * n, arcs, 2 + usize::from(wide)) + 4 * n as u64;
    let (count, lanes) = fit(
        device,
        memory,
        fixed,
        [n, 4 * words + 1, words.max(8usize.div_ceil(n))],
        brief.sources.len(),
    )?;
    let course = match hierarchy {
        None => Course::whole(device, wide, layout.incoming())?,
        Some(hierarchy) => by_levels(device, wide, hierarchy)?,
    };
    let row_of = |&v: &u32| hierarchy.map_or(v, |it| it.positions.new_numbers()[v as usize]);
    let shared = Arc::new((course, columns(device, n, brief.sources.iter().map(row_of))?));

    let worker = |_| {
        let (distances, rounds) = (device.allocate(words * n * lanes)?, Rounds::new(device)?);
        let (sums, shared) = (scratch(device, n, lanes)?, Arc::clone(&shared));
        let worker = Worker::new(lanes.min(WARP), move |unit: Range<usize>, watch: &mut Watch| {
            let (mut tally, (course, column_of)) = (brief.goal.blank(unit.len()), &*shared);
            for start in unit.clone().step_by(lanes) {
                let (block, mut queue) =
                    (start..unit.end.min(start + lanes), Queue::new(device, watch));
                if hierarchy.is_some() {
                    begin(&mut queue, course.words, [column_of, &distances], &block, n)?;
                    let buffers = [&rounds.changed, &distances];
                    course.record(
                        &mut queue,
                        &LANES_RELAX,
                        block.len(),
                        |_| vec![0; 4],
                        &buffers,
                    )?;
                } else {
                    settle(&mut queue, (course, column_of), (&distances, &rounds), &block, n)?;
                }
                let (goal, batch, first) = (brief.goal, &brief.sources[block], start - unit.start);
                let (tally, vertex) = (&mut tally, |row: u32| {
                    hierarchy.map_or(row, |it| it.positions.old()[row as usize])
                });
                match goal {
                    Goal::Totals | Goal::Reach { .. } => {
                        let reach =
                            sum(&mut queue, [&distances, &sums], [course.words, batch.len(), n])?;
                        batch
                            .iter()
                            .zip(reach)
                            .for_each(|(&source, reach)| goal.credit(tally, source, reach));
                    }
                    _ if wide => download(
                        &mut queue,
                        &distances,
                        n,
                        vertex,
                        Each::<u64> { goal, tally, first, batch, lane: PhantomData },
                    )?,
                    _ => download(
                        &mut queue,
                        &distances,
                        n,
                        vertex,
                        Each::<u32> { goal, tally, first, batch, lane: PhantomData },
                    )?,
                }
            }
            Ok(tally)
        });
        Ok(Worker { grain: lanes, ..worker })
    };
    (0..count).map(worker).collect()
}

/// The climb as a pull from below, level by level, and then the descent.
fn by_levels(device: &dyn Device, wide: bool, hierarchy: &Hierarchy) -> Result<Course> {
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
    Course::new(device, wide, &up.chain(down).collect::<Vec<_>>())
}

fn download<T: Lane>(
    queue: &mut Queue<'_>,
    distances: &Buffer,
    n: usize,
    vertex: impl Fn(u32) -> u32,
    mut each: Each<'_, T>,
) -> Result<()> {
    let mut all = vec![T::INFINITE; n * each.batch.len()];
    queue.read(distances, 0, &mut all)?;
    (0..).zip(all.chunks(each.batch.len())).for_each(|(row, lanes)| each.lanes(vertex(row), lanes));
    Ok(())
}

/// A triangle with a slow side, a tail and a lone vertex, in both widths and by both methods.
pub static CHECK: Check = Check {
    name: "shortest paths",
    kernels: &[&LANES_INIT, &LANES_RELAX, &LANES_SUM],
    run: |device| {
        for unit in [1, 3_000_000_000] {
            let (ends, weights) =
                (vec![[0, 1], [1, 2], [0, 2], [2, 3]], [1, 2, 5, 4].map(|length| length * unit));
            let graph = EdgeList { weights: Some(weights.into()), ..EdgeList::numbered(5, ends) }
                .build()?
                .0;
            let (layout, longest) = (Layout::in_balls(&graph, WARP), 7 * unit as u64);
            let brief = Brief {
                sources: &[0, 1, 2, 3, 4],
                goal: &Goal::Totals,
                vertices: 5,
                longest,
                simd: Level::Portable,
            };
            for hierarchy in
                [None, Hierarchy::new(&layout, Aim::distances(longest, 1.0), &Stop::default())?]
            {
                let mut workers = workers(device, 1 << 20, &layout, hierarchy.as_ref(), brief)?;
                let Reach { pairs, sum, greatest, .. } =
                    (workers[0].run)(0..5, &mut Watch::default())?.totals;
                if (pairs, sum, greatest) != (12, 46 * unit as u128, longest) {
                    return Ok(false);
                }
            }
        }
        Ok(true)
    },
};
