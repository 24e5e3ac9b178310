//! Kernel 3: shortest paths from one root, by Δ-stepping (Meyer and Sanders, 2003).
//!
//! Vertices wait in buckets of width Δ. Each round, all ranks relax the arcs of the first bucket
//! that has any, and what they improve goes to the rank that owns it. A distance and its parent
//! change together in one word, and only for a shorter path, so edges of no length close no cycle.
//! Random lengths make the work near O(n + m), in O(n) memory.

use std::collections::BTreeMap;
use std::sync::atomic::AtomicU64;
use std::sync::atomic::Ordering::Relaxed;

use rayon::prelude::*;

use super::build::RankGraph;
use super::gpu::{GpuSssp, Path, Reached};
use super::tuples::WEIGHT_BITS;
use crate::Result;
use crate::paths::bfs::owner;
use crate::runtime::collectives::Collectives;
use crate::runtime::job::{Counters, Runner};
use crate::util::simd::{AsAtomic, prefetch};

/// A round with fewer arcs is not worth waking a second thread for.
const SERIAL_ARCS: usize = 1 << 13;

/// Where there is a CPU to work on, a round with fewer arcs is not worth a GPU's readbacks.
const CPU_ARCS: usize = 1 << 18;

/// The prefetch distance, in vertices.
const AHEAD: usize = 4;

/// Searches from `root`. `labels` has a word for each vertex. Those of this rank's vertices end as
/// the distance above the parent.
pub fn search(
    part: &RankGraph,
    root: u32,
    labels: &mut [u64],
    gpus: &mut GpuSssp<'_>,
    runner: &dyn Runner,
) -> Result<()> {
    let (csr, ranks) = (part.rows(), runner.collectives());
    // Hubs lie the closer together the larger the graph is, so Δ is about 1 / √n.
    let width_bits = WEIGHT_BITS - csr.vertices.ilog2() / 2;
    if gpus.search(root, 1 << width_bits, labels)? {
        return Ok(());
    }

    labels.par_chunks_mut(1 << 16).for_each(|labels| labels.fill(u64::MAX));
    let labels = PathLabels(u64::shared(labels));
    let cpu_arcs = if runner.resources().threads > 0 { CPU_ARCS } else { 0 };
    let (mut buckets, mut cpu_worked) = (BTreeMap::<u32, Vec<[u32; 2]>>::new(), false);
    let mut improved = labels.keep(vec![[root, 0, root]]);
    loop {
        runner.stop().check()?;
        // File the improved vertices, and take the first bucket that any rank has.
        for [v, distance, _] in labels.send_to_owners(improved, ranks)? {
            buckets.entry(distance >> width_bits).or_default().push([v, distance]);
        }
        let mut first = [buckets.keys().next().map_or(u64::MAX, |&bucket| bucket.into())];
        ranks.all_reduce(&mut first, u64::min)?;
        let Ok(first) = u32::try_from(first[0]) else { break };
        let mut bucket = buckets.remove(&first).unwrap_or_default();
        bucket.retain(|&[v, distance]| labels.distance(v) == distance);

        // Relax its arcs: on GPUs, on one thread or on all, by their number.
        let reach =
            |[vertex, distance]: [u32; 2]| Reached { vertex, distance, arcs: csr.span(vertex) };
        let reached: Vec<_> = bucket.into_iter().map(reach).collect();
        let arcs: usize = reached.iter().map(|it| it.arcs.len()).sum();
        let from_gpus = if arcs >= cpu_arcs { gpus.relax(&reached)? } else { None };
        cpu_worked |= from_gpus.is_none();
        improved = match from_gpus {
            Some(paths) => labels.keep(paths),
            None if arcs < SERIAL_ARCS => labels.relax(part, &reached),
            None => {
                let pieces = reached.par_chunks((reached.len() * SERIAL_ARCS / (2 * arcs)).max(1));
                pieces.map(|piece| labels.relax(part, piece)).collect::<Vec<_>>().concat()
            }
        };
    }
    gpus.finish();
    if cpu_worked {
        runner.record_work(None, 1, Counters::default());
    }
    Ok(())
}

/// For each vertex, the least distance that this rank knows of, above its parent. For another
/// rank's vertex it only spares messages.
#[derive(Clone, Copy)]
struct PathLabels<'a>(&'a [AtomicU64]);

impl PathLabels<'_> {
    #[inline(always)]
    fn distance(self, v: u32) -> u32 {
        (self.0[v as usize].load(Relaxed) >> 32) as u32
    }

    /// Records a path if it is the shortest so far, and tells whether it is.
    #[inline(always)]
    fn improve(self, [v, distance, parent]: Path) -> bool {
        let label = u64::from(distance) << 32 | u64::from(parent);
        let shorter = |known: u64| (label >> 32 < known >> 32).then_some(label);
        self.0[v as usize].fetch_update(Relaxed, Relaxed, shorter).is_ok()
    }

    /// Records and returns those of `paths` that are the shortest so far.
    fn keep(self, mut paths: Vec<Path>) -> Vec<Path> {
        paths.retain(|&path| self.improve(path));
        paths
    }

    /// Records and returns the paths that one more arc makes the shortest so far.
    fn relax(self, part: &RankGraph, reached: &[Reached]) -> Vec<Path> {
        let (targets, weights, mut improved) = (part.rows().targets, &part.weights[..], Vec::new());
        for (index, &Reached { ref arcs, vertex: u, distance }) in reached.iter().enumerate() {
            if let Some(soon) = reached.get(index + AHEAD) {
                prefetch(targets, soon.arcs.start);
                prefetch(weights, soon.arcs.start);
            }
            for (&v, &weight) in targets[arcs.clone()].iter().zip(&weights[arcs.clone()]) {
                let path = [v, distance.saturating_add(weight), u];
                if path[1] < self.distance(v) && self.improve(path) {
                    improved.push(path);
                }
            }
        }
        improved
    }

    /// Sends each path to the owner of its last vertex, and returns the improvements here.
    fn send_to_owners(self, paths: Vec<Path>, ranks: &dyn Collectives) -> Result<Vec<Path>> {
        if ranks.size() == 1 {
            return Ok(paths);
        }
        let mut outgoing = vec![Vec::new(); ranks.size()];
        for path in paths.into_iter().filter(|path| self.distance(path[0]) == path[1]) {
            outgoing[owner(self.0.len(), path[0], ranks.size())].push(path);
        }
        let own = std::mem::take(&mut outgoing[ranks.rank()]);
        Ok([own, self.keep(ranks.exchange(outgoing)?.concat())].concat())
    }
}
