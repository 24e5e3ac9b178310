//! Paths counted on a device, by hops or by lengths, with sources in lanes.
//!
//! Relaxation gives the distances. A vertex's *depth* is the most arcs on a shortest path to it,
//! which by hops is its distance. One launch for each depth then counts forward, and one walks back.
//! Where the distances have no bits to spare for arcs of length zero, those are counted beside them.
//! Counts are integer mantissas with an exponent of their own, so they cannot overflow, need no
//! optional feature, and come out the same on every card.

use std::ops::Range;
use std::sync::Arc;

use super::degree_one::PrunedTrees;
use super::dependency::{Dependency, Requested};
use super::reduced_graph::{PartialScores, ReducedGraph};
use super::wide_float::scaled;
use crate::Result;
use crate::graph::EdgeList;
use crate::paths::multi_source::DistanceStats;
use crate::paths::multi_source::lanes::block::{self, DeviceLevels, Rounds, WARP};
use crate::paths::multi_source::lanes::is_wide;
use crate::runtime::device::kernels::{
    PATHS_BACK, PATHS_COUNT, PATHS_DEPTH, PATHS_SCORE, PATHS_ZEROS,
};
use crate::runtime::device::{Buffer, Device, Queue, SelfTest, Tiler};
use crate::runtime::job::{Worker, WorkerContext};
use crate::util::simd::Lane;

/// The words of a vertex's record in one lane, and of a thread's scores.
const RECORD: usize = 8;
const SCORES: usize = 10;

/// The most vertices or edges that one launch scores.
const SCORED: usize = 1 << 16;

/// What the workers of a device have in common.
struct SharedBuffers<'a> {
    reduced: &'a ReducedGraph,
    sources: &'a [u32],
    incoming: DeviceLevels,
    /// In a directed graph.
    outgoing: Option<DeviceLevels>,
    column_of: Buffer,
    multiplicities: Buffer,
    /// If edges are scored, their ends and lengths, `scored` to a buffer.
    edges: Vec<Buffer>,
    scored: usize,
}

/// One worker's buffers.
struct PathBlock {
    distances: Buffer,
    /// One word, unless [`ReducedGraph::has_zeros`].
    zeros: (Buffer, Rounds),
    /// In a weighted graph.
    depths: Option<(Buffer, Rounds)>,
    records: Buffer,
    rounds: Rounds,
    source_multiplicities: Buffer,
    sums: Buffer,
    scores: Buffer,
}

pub fn workers<'a>(
    device: &'a dyn Device,
    memory: u64,
    reduced: &'a ReducedGraph,
    sources: &'a [u32],
) -> Result<Vec<Worker<'a, PartialScores>>> {
    let (reordered, wide) = (&reduced.reordered, is_wide(reduced.longest));
    let (n, words, ranked) =
        (reordered.vertices(), 1 + usize::from(wide), usize::from(reduced.has_zeros));
    let pairs = reordered
        .edges()
        .filter(|_| reduced.requested.edges)
        .map(|(u, v, length)| [u, v, length as u32, (length >> 32) as u32]);
    let pairs: Vec<_> = pairs.collect();
    let scored = SCORED.min(device.info().buffer_words / SCORES).min(n.max(pairs.len()));
    let levels = Tiler::bytes(n, reordered.outgoing().arcs(), 1 + words)
        << usize::from(reordered.is_directed());
    let fixed = levels + (8 * n + 16 * pairs.len() + 8 * SCORES * scored) as u64;
    let (count, width) = block::fit(
        device,
        memory,
        fixed,
        [n, 4 * (RECORD + 2 * words + 1 + ranked) + 1, RECORD],
        sources.len(),
    )?;
    let shared = Arc::new(SharedBuffers {
        reduced,
        sources,
        incoming: DeviceLevels::whole(device, wide, reordered.incoming())?,
        outgoing: reordered
            .is_directed()
            .then(|| DeviceLevels::whole(device, wide, reordered.outgoing()))
            .transpose()?,
        column_of: block::columns(device, n, sources.iter().copied())?,
        multiplicities: device.holding(&reduced.multiplicities)?,
        edges: pairs.chunks(scored).map(|some| device.holding(some)).collect::<Result<_, _>>()?,
        scored,
    });
    let worker = |_| {
        let depths = || Ok::<_, crate::Error>((device.allocate(n * width)?, Rounds::new(device)?));
        let block = PathBlock {
            distances: device.allocate(2 * words * n * width)?,
            zeros: (device.allocate((ranked * n * width).max(1))?, Rounds::new(device)?),
            depths: reordered.outgoing().weights().map(|_| depths()).transpose()?,
            records: device.allocate(RECORD * n * width)?,
            rounds: Rounds::new(device)?,
            source_multiplicities: device.allocate(width)?,
            sums: block::scratch(device, n, width)?,
            scores: device.allocate(SCORES * scored)?,
        };
        let shared = Arc::clone(&shared);
        let worker =
            Worker::new(width.min(WARP), move |unit: Range<usize>, context: &mut WorkerContext| {
                let mut part = reduced.blank();
                for start in unit.clone().step_by(width) {
                    let (columns, mut queue) =
                        (start..unit.end.min(start + width), Queue::new(device, context));
                    block.count(&mut queue, &shared, &columns)?;
                    block.score(&mut queue, &shared, &shared.sources[columns], &mut part)?;
                }
                Ok(part)
            });
        Ok(Worker { grain: width, ..worker })
    };
    (0..count).map(worker).collect()
}

impl PathBlock {
    /// Fills the records for the sources numbered `columns`.
    fn count<'a>(
        &'a self,
        queue: &mut Queue<'a>,
        shared: &'a SharedBuffers<'_>,
        columns: &Range<usize>,
    ) -> Result<()> {
        let (SharedBuffers { incoming, multiplicities, .. }, Self { distances, records, .. }) =
            (shared, self);
        let (n, width) = (shared.reduced.multiplicities.len(), columns.len());
        block::settle(queue, (incoming, &shared.column_of), (distances, &self.rounds), columns, n)?;
        let ((zeros, rounds), ranked) = (&self.zeros, usize::from(shared.reduced.has_zeros));
        if ranked == 1 {
            block::begin(queue, 1, [&shared.column_of, zeros], columns, n)?;
            let buffers = [distances, zeros, &rounds.changed];
            rounds.run(queue, n, |queue, round| {
                incoming.record(queue, &PATHS_ZEROS, width, |_| vec![round], &buffers)
            })?;
        }
        if let Some((depths, rounds)) = &self.depths {
            queue.fill(depths, n * width, 0)?;
            let buffers = [distances, zeros, &rounds.changed, depths];
            rounds.run(queue, n, |queue, round| {
                incoming.record(queue, &PATHS_DEPTH, width, |_| vec![round, ranked], &buffers)
            })?;
        }
        let depths = self.depths.as_ref().map_or(distances, |(depths, _)| depths);
        let by_lane = block::sum(queue, [depths, &self.sums], [1, width, n])?;
        let deepest = by_lane.iter().map(|reach| reach.greatest as usize).max().unwrap_or(0).min(n);
        queue.fill(records, RECORD * n * width, 0)?;
        let (buffers, outgoing) = (
            [distances, zeros, depths, multiplicities, records],
            shared.outgoing.as_ref().unwrap_or(incoming),
        );
        (0..=deepest).try_for_each(|level| {
            incoming.record(queue, &PATHS_COUNT, width, |_| vec![level, ranked], &buffers)
        })?;
        (0..deepest).rev().try_for_each(|level| {
            outgoing.record(queue, &PATHS_BACK, width, |_| vec![level, ranked], &buffers)
        })
    }

    /// Adds the records to `part`.
    fn score<'a>(
        &'a self,
        queue: &mut Queue<'a>,
        shared: &'a SharedBuffers<'_>,
        sources: &[u32],
        part: &mut PartialScores,
    ) -> Result<()> {
        let SharedBuffers { reduced, multiplicities, scored, .. } = shared;
        let Self { distances, zeros, source_multiplicities, records, .. } = self;
        let (width, wide) = (sources.len(), is_wide(reduced.longest));
        queue.write(
            source_multiplicities,
            0,
            &sources.iter().map(|&v| reduced.multiplicities[v as usize]).collect::<Vec<_>>(),
        )?;
        let mut paths = Vec::new();
        let vertices = (0..)
            .step_by(*scored)
            .zip(part.vertices.chunks_mut(*scored))
            .map(|(first, dependencies)| (first, 0, multiplicities, dependencies));
        let kind = if reduced.reordered.is_directed() { 1 } else { 2 };
        let edges = shared
            .edges
            .iter()
            .zip(part.edges.chunks_mut(*scored))
            .map(|(ends, dependencies)| (0, kind, ends, dependencies));
        for (first, kind, ends, dependencies) in vertices.chain(edges) {
            let buffers = [
                ends,
                distances,
                &zeros.0,
                multiplicities,
                source_multiplicities,
                records,
                &self.scores,
            ];
            let params = [wide.into(), width as u32, first, kind, reduced.has_zeros.into()];
            queue.launch(
                &PATHS_SCORE,
                dependencies.len(),
                4 * RECORD * width * dependencies.len(),
                &params,
                &buffers,
            )?;
            let mut scores = vec![[[0u32; 2]; SCORES / 2]; dependencies.len()];
            queue.read(&self.scores, 0, &mut scores)?;
            for (dependency, numbers) in dependencies.iter_mut().zip(scores) {
                let [a, b, c, d, from_here] = numbers
                    .map(|[mantissa, exponent]| scaled(mantissa.into(), (exponent as i32).into()));
                *dependency += Dependency { sums: [a, b], squares: [c, d] };
                paths.extend((kind == 0).then_some(from_here));
            }
        }
        let reach = match (reduced.requested.reach, wide) {
            (false, _) => vec![DistanceStats::default(); width],
            (true, true) => reach::<u64>(queue, distances, reduced, sources)?,
            (true, false) => reach::<u32>(queue, distances, reduced, sources)?,
        };
        part.sources.extend(
            sources
                .iter()
                .zip(reach)
                .map(|(&source, reach)| (source, reach, paths[source as usize])),
        );
        Ok(())
    }
}

fn reach<T: Lane>(
    queue: &mut Queue<'_>,
    distances: &Buffer,
    reduced: &ReducedGraph,
    sources: &[u32],
) -> Result<Vec<DistanceStats>> {
    let (n, width) = (reduced.multiplicities.len(), sources.len());
    let (mut all, mut reach) =
        (vec![T::INFINITE; n * width], vec![DistanceStats::default(); width]);
    queue.read(distances, 0, &mut all)?;
    for (v, row) in (0..).zip(all.chunks(width)) {
        for ((reach, &distance), &source) in reach.iter_mut().zip(row).zip(sources) {
            let distance: u64 = distance.into();
            if v != source && distance != T::INFINITE.into() {
                *reach = reach.and(reduced.reached(v, distance >> reduced.shift));
            }
        }
    }
    Ok(reach)
}

/// A square with a tail, whose far corners are tied: in both widths, and with zeros among lengths
/// that leave no bits for them.
pub static SELF_TEST: SelfTest = SelfTest {
    name: "path counts",
    kernels: &[&PATHS_ZEROS, &PATHS_DEPTH, &PATHS_COUNT, &PATHS_BACK, &PATHS_SCORE],
    run: |device| {
        for lengths in [[1; 5], [3_000_000_000; 5], [1 << 60, 1 << 60, 1 << 60, 1 << 60, 0]] {
            let ends = vec![[0, 1], [0, 2], [1, 3], [2, 3], [3, 4]];
            let graph = EdgeList { weights: Some(lengths.into()), ..EdgeList::numbered(5, ends) }
                .build()?
                .0;
            let requested = Requested { stress: true, edges: true, squares: false, reach: false };
            let reduced = ReducedGraph::new(&graph, &PrunedTrees::bare(5), requested);
            let part = (workers(device, 1 << 20, &reduced, &[0, 1, 2, 3, 4])?[0].run)(
                0..5,
                &mut WorkerContext::default(),
            )?;
            let known = [[1.0, 2.0], [2.0, 4.0], [2.0, 4.0], [7.0, 10.0], [0.0, 0.0], [8.0, 10.0]];
            let found = part
                .vertices
                .iter()
                .chain(part.edges.last())
                .flat_map(|dependency| dependency.sums);
            if !found.zip(known.as_flattened()).all(|(found, known)| (found - known).abs() < 1e-6) {
                return Ok(false);
            }
        }
        Ok(true)
    },
};
