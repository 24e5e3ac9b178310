//! `bfs` and `dijkstra`: one search for each source.

use super::{Accumulator, DistanceStats, OutputPlan};
use crate::Result;
use crate::paths::bfs;
use crate::paths::reordered::ReorderedGraph;
use crate::paths::sequential::{Bfs, Dijkstra, UNREACHED};
use crate::runtime::job::{Counters, Runner, Worker};

/// Like the bit matrix, it credits a pair to its target, so for [`OutputPlan::PerVertex`] the graph
/// must be reversed.
pub(super) fn bfs<'a>(
    reordered: &'a ReorderedGraph,
    sources: &'a [u32],
    output_plan: &'a OutputPlan,
) -> Worker<'a, Accumulator> {
    let (arcs, mut search) = (reordered.outgoing(), Bfs::new(reordered.vertices()));
    Worker::new(1, move |unit, context| {
        let mut accumulator = output_plan.blank(unit.len());
        for (row, &source) in sources[unit].iter().enumerate() {
            context.stop.check()?;
            match *output_plan {
                OutputPlan::Totals | OutputPlan::Histogram => {
                    search.run(arcs, source, |hops, level| {
                        accumulator.count(hops, level.len() as u64)
                    });
                }
                OutputPlan::PerVertex { harmonic, .. } => {
                    search.run(arcs, source, |hops, level| {
                        let one = DistanceStats::of(hops as u64, (hops > 0).into(), harmonic);
                        for &v in level {
                            accumulator.reach[v as usize] = accumulator.reach[v as usize].and(one);
                        }
                    })
                }
                OutputPlan::Rows { .. } => search.run(arcs, source, |hops, level| {
                    level
                        .iter()
                        .for_each(|&v| output_plan.place(&mut accumulator, row, v, hops as u64));
                }),
            }
        }
        Ok(accumulator)
    })
}

/// The histogram of a few `sources`, each searched by all threads.
pub(super) fn in_turn(
    reordered: &ReorderedGraph,
    sources: &[u32],
    runner: &dyn Runner,
) -> Result<Accumulator> {
    let mut accumulator = Accumulator::default();
    for &source in sources {
        runner.stop().check()?;
        let hops = bfs::distances(reordered.outgoing(), reordered.incoming(), source);
        hops.into_iter()
            .filter(|&hops| hops != UNREACHED)
            .for_each(|hops| accumulator.count(hops as usize, 1));
        runner.record_work(None, 1, Counters::default());
    }
    Ok(accumulator)
}

pub(super) fn dijkstra<'a>(
    reordered: &'a ReorderedGraph,
    sources: &'a [u32],
    output_plan: &'a OutputPlan,
) -> Worker<'a, Accumulator> {
    let mut search = Dijkstra::new(reordered.vertices());
    Worker::new(1, move |unit, context| {
        let mut accumulator = output_plan.blank(unit.len());
        for (row, &source) in sources[unit].iter().enumerate() {
            context.stop.check()?;
            search.run(reordered.outgoing(), &[source]);
            let found = search.settled().iter().map(|&v| (v, search.distances()[v as usize]));
            let sum = |harmonic| {
                let others = found.clone().skip(1).map(|(_, distance)| distance);
                others.fold(DistanceStats::default(), |sum, distance| {
                    sum.and(DistanceStats::of(distance, 1, harmonic))
                })
            };
            match *output_plan {
                OutputPlan::Totals => output_plan.credit(&mut accumulator, source, sum(false)),
                OutputPlan::Histogram => {
                    found.for_each(|(_, hops)| accumulator.count(hops as usize, 1))
                }
                OutputPlan::PerVertex { harmonic, .. } => {
                    output_plan.credit(&mut accumulator, source, sum(harmonic))
                }
                OutputPlan::Rows { .. } => {
                    found.for_each(|(v, distance)| {
                        output_plan.place(&mut accumulator, row, v, distance)
                    });
                }
            }
        }
        Ok(accumulator)
    })
}
