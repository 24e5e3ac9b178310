//! `bfs` and `dijkstra`: one search for each source.

use super::{Goal, Reach, Tally};
use crate::Result;
use crate::paths::bfs;
use crate::paths::reordered::Layout;
use crate::paths::sequential::{Bfs, Dijkstra, UNREACHED};
use crate::runtime::job::{Runner, Traffic, Worker};

/// Like the bit matrix, it credits a pair to the vertex that it reaches, so for
/// [`Goal::Reach`] the layout must be reversed.
pub(super) fn bfs<'a>(layout: &'a Layout, sources: &'a [u32], goal: &'a Goal) -> Worker<'a, Tally> {
    let (arcs, mut search) = (layout.outgoing(), Bfs::new(layout.vertices()));
    Worker::new(1, move |unit, watch| {
        let mut tally = goal.blank(unit.len());
        for (row, &source) in sources[unit].iter().enumerate() {
            watch.stop.check()?;
            match *goal {
                Goal::Totals | Goal::Histogram => {
                    search.run(arcs, source, |hops, level| tally.count(hops, level.len() as u64));
                }
                Goal::Reach { harmonic, .. } => search.run(arcs, source, |hops, level| {
                    let one = Reach::of(hops as u64, (hops > 0).into(), harmonic);
                    for &v in level {
                        tally.reach[v as usize] = tally.reach[v as usize].and(one);
                    }
                }),
                Goal::Rows { .. } => search.run(arcs, source, |hops, level| {
                    level.iter().for_each(|&v| goal.place(&mut tally, row, v, hops as u64));
                }),
            }
        }
        Ok(tally)
    })
}

/// The histogram of a few `sources`, each searched by all threads.
pub(super) fn in_turn(layout: &Layout, sources: &[u32], runner: &dyn Runner) -> Result<Tally> {
    let mut tally = Tally::default();
    for &source in sources {
        runner.stop().check()?;
        let hops = bfs::distances(layout.outgoing(), layout.incoming(), source);
        hops.into_iter()
            .filter(|&hops| hops != UNREACHED)
            .for_each(|hops| tally.count(hops as usize, 1));
        runner.credit(None, 1, Traffic::default());
    }
    Ok(tally)
}

pub(super) fn dijkstra<'a>(
    layout: &'a Layout,
    sources: &'a [u32],
    goal: &'a Goal,
) -> Worker<'a, Tally> {
    let mut search = Dijkstra::new(layout.vertices());
    Worker::new(1, move |unit, watch| {
        let mut tally = goal.blank(unit.len());
        for (row, &source) in sources[unit].iter().enumerate() {
            watch.stop.check()?;
            search.run(layout.outgoing(), &[source]);
            let found = search.settled().iter().map(|&v| (v, search.distances()[v as usize]));
            let sum = |harmonic| {
                let others = found.clone().skip(1).map(|(_, distance)| distance);
                others.fold(Reach::default(), |sum, distance| {
                    sum.and(Reach::of(distance, 1, harmonic))
                })
            };
            match *goal {
                Goal::Totals => goal.credit(&mut tally, source, sum(false)),
                Goal::Histogram => found.for_each(|(_, hops)| tally.count(hops as usize, 1)),
                Goal::Reach { harmonic, .. } => goal.credit(&mut tally, source, sum(harmonic)),
                Goal::Rows { .. } => {
                    found.for_each(|(v, distance)| goal.place(&mut tally, row, v, distance));
                }
            }
        }
        Ok(tally)
    })
}
