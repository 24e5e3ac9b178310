//! One level on GPUs, for a graph whose arcs go both ways.
//!
//! Each device keeps a share of the rank's rows, and the parents that it has found. A level sends
//! it two bit sets and reads one back: three bits a vertex, and one readback. Rows are cut into
//! segments, so a hub is the work of many threads in either direction.

use std::ops::Range;
use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;

use rayon::prelude::*;

use super::{Levels, LocalCsr, Method, NO_PARENT, Search};
use crate::Result;
use crate::graph::EdgeList;
use crate::runtime::collectives::share;
use crate::runtime::device::kernels::{BFS_BOTTOM_UP, BFS_TOP_DOWN};
use crate::runtime::device::{Buffer, Device, Kernel, Queue, SelfTest, Step, Tile, Tiler};
use crate::runtime::job::{DeviceFailure, DeviceGroup, WorkerContext};
use crate::util::bitset;

/// Some rows on one device, and the state of a search.
struct BfsShard {
    tiles: Vec<Tile>,
    steps: Vec<Step>,
    frontier: Buffer,
    seen: Buffer,
    parents: Buffer,
}

impl BfsShard {
    fn new(
        device: &dyn Device,
        memory: u64,
        rows: &LocalCsr<'_>,
        part: Range<usize>,
    ) -> Result<Self> {
        let (n, words) = (rows.vertices, 2 * rows.vertices.div_ceil(64));
        let arcs = rows.offsets[part.end] - rows.offsets[part.start];
        let bytes = Tiler::bytes(part.len(), arcs, 1) + 4 * (n + 2 * words) as u64;
        device.require_room(memory, bytes, n.max(words))?;
        let mut tiler = Tiler::new(device, 1);
        let most = tiler.segment_words();
        for v in part.map(|row| (rows.first + row) as u32) {
            rows.neighbours(v).chunks(most).try_for_each(|segment| tiler.push(v, segment))?;
        }
        let (frontier, seen) = (device.allocate(words)?, device.allocate(words)?);
        let (steps, parents) = (tiler.steps(), device.allocate(n)?);
        Ok(Self { tiles: tiler.finish()?, steps, frontier, seen, parents })
    }

    /// Runs `kernel` with `lanes` threads a segment, and returns what has been seen after it.
    fn level<'a>(
        &'a self,
        queue: &mut Queue<'a>,
        (kernel, lanes): (&'static Kernel, usize),
        [frontier, seen]: [&[u64]; 2],
    ) -> Result<Vec<u64>> {
        queue.write(&self.frontier, 0, frontier)?;
        queue.write(&self.seen, 0, seen)?;
        for step in &self.steps {
            let Tile { rows, starts, arcs } = &self.tiles[step.tile];
            let buffers = [rows, starts, arcs, &self.frontier, &self.seen, &self.parents];
            let (params, bytes) =
                (&[lanes as u32][..kernel.params.len()], 8 * (step.arcs + step.segments));
            queue.launch(kernel, step.segments * lanes, bytes, params, &buffers)?;
        }
        let mut after = vec![0; seen.len()];
        queue.read(&self.seen, 0, &mut after).map(|()| after)
    }
}

/// The devices of a rank, with its rows shared out among them.
pub struct GpuBfs {
    members: Vec<(Arc<dyn Device>, BfsShard, WorkerContext)>,
    /// Whether the devices still hold the parents of an earlier search.
    stale: bool,
    /// The first failure. From then on levels find nothing, so that the search ends in step with
    /// the other ranks.
    failure: Option<DeviceFailure>,
}

impl GpuBfs {
    /// Uploads `rows` to those of `group` that can take them. None, if none is left.
    pub fn new(group: &mut DeviceGroup<'_>, rows: &LocalCsr<'_>) -> Result<Option<Self>> {
        let shards = group.upload_all(|device, memory, (place, count)| {
            BfsShard::new(device, memory, rows, share(rows.range().len(), place, count))
        })?;
        let member = |(device, shard)| (device, shard, WorkerContext::new(group.runner.stop()));
        let members: Vec<_> = group.devices.iter().cloned().zip(shards).map(member).collect();
        Ok((!members.is_empty()).then_some(Self { members, stale: true, failure: None }))
    }

    /// Credits the devices with the search that has ended, unless one failed in it.
    pub fn settle(&mut self, group: &DeviceGroup<'_>) -> Result<(), DeviceFailure> {
        self.failure.take().map_or(Ok(()), Err)?;
        for (device, _, context) in &mut self.members {
            group.runner.record_work(Some(&**device), 1, std::mem::take(&mut context.counters));
        }
        Ok(())
    }

    /// What `work` gives on each device; nothing once one has failed.
    fn on_each<T: Send>(
        &mut self,
        work: impl for<'a> Fn(&'a BfsShard, &mut Queue<'a>) -> Result<T> + Sync,
    ) -> Vec<T> {
        if self.failure.is_some() {
            return Vec::new();
        }
        let outcomes =
            self.members.par_iter_mut().enumerate().map(|(place, (device, shard, context))| {
                work(shard, &mut Queue::new(&**device, context)).map_err(|error| (place, error))
            });
        outcomes.collect::<Result<_, _>>().unwrap_or_else(|failure| {
            self.failure = Some(failure);
            Vec::new()
        })
    }

    /// The vertices that `kernel` finds, which it adds to those seen.
    fn level(
        &mut self,
        search: &Search<'_>,
        kernel: (&'static Kernel, usize),
        frontier: &[u64],
    ) -> Vec<u64> {
        let (seen, stale) = (search.seen.words(), std::mem::take(&mut self.stale));
        let answers = self.on_each(|shard, queue| {
            queue.fill(&shard.parents, if stale { search.parents.len() } else { 0 }, NO_PARENT)?;
            shard.level(queue, kernel, [frontier, &seen])
        });
        let fresh = |(index, &before): (usize, &u64)| {
            let after = answers.iter().fold(before, |all, words| all | words[index]);
            search.seen.0[index].store(after, Relaxed);
            after & !before
        };
        seen.iter().enumerate().map(fresh).collect()
    }
}

impl Levels for GpuBfs {
    fn top_down(&mut self, search: &Search<'_>, frontier: &[u32], _: usize) -> Vec<u32> {
        let frontier = bitset::of(frontier, search.forward.vertices);
        bitset::members(&self.level(search, (&BFS_TOP_DOWN, search.method.inside), &frontier))
            .collect()
    }

    fn bottom_up(&mut self, search: &Search<'_>, frontier: &[u64]) -> Vec<u64> {
        let own = search.backward.range();
        self.level(search, (&BFS_BOTTOM_UP, 1), frontier)[own.start / 64..own.end.div_ceil(64)]
            .to_vec()
    }

    fn finish(&mut self, search: &Search<'_>) {
        self.stale = true;
        let answers = self.on_each(|shard, queue| {
            let mut parents = vec![0u32; search.parents.len()];
            queue.read(&shard.parents, 0, &mut parents).map(|()| parents)
        });
        for found in answers {
            let pairs = search.parents.par_iter().zip(found);
            pairs
                .for_each(|(parent, found)| parent.store(parent.load(Relaxed).min(found), Relaxed));
        }
    }
}

/// A hub with more arcs than a segment, a tail and a lone vertex, searched in each direction.
pub static SELF_TEST: SelfTest = SelfTest {
    name: "breadth-first search",
    kernels: &[&BFS_TOP_DOWN, &BFS_BOTTOM_UP],
    run: |device| {
        let ends = (1..300).map(|leaf| [0, leaf]).chain([[299, 300]]).collect();
        let (graph, _) = EdgeList::numbered(302, ends).build()?;
        let shard = BfsShard::new(device, u64::MAX, &LocalCsr::whole(graph.outgoing()), 0..302)?;
        let (mut context, mut parents) = (WorkerContext::default(), [0u32; 302]);
        let mut queue = Queue::new(device, &mut context);
        queue.fill(&shard.parents, parents.len(), NO_PARENT)?;
        let mut seen = bitset::of(&[300], 302);
        let lanes = Method::LANES;
        for kernel in [(&BFS_TOP_DOWN, 1), (&BFS_BOTTOM_UP, 1), (&BFS_TOP_DOWN, lanes)] {
            seen = shard.level(&mut queue, kernel, [&seen, &seen])?;
        }
        queue.read(&shard.parents, 0, &mut parents)?;
        let expected = [&[299][..], &[0; 298], &[300, NO_PARENT, NO_PARENT]].concat();
        Ok(parents[..] == expected && bitset::members(&seen).eq(0..=300))
    },
};
