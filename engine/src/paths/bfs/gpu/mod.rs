//! Breadth-first search on GPUs, for a graph whose arcs go both ways.
//!
//! Adjacency lists are cut into segments, so a hub is the work of many threads in either direction.
//!
//! - A device that has the *whole* graph runs the whole search. It keeps the frontier, counts it,
//!   and chooses each level's direction itself. The only readback is that of the parents.
//! - Devices and ranks that *share* the graph must merge their finds on the host. A level then
//!   sends each device two bit sets, and reads one back.

mod shard;

use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;

use rayon::prelude::*;

use super::{Levels, LocalCsr, Method, NO_PARENT, Search};
use crate::Result;
use crate::graph::EdgeList;
use crate::runtime::collectives::share;
use crate::runtime::device::kernels::{BFS_ADVANCE, BFS_EXPAND};
use crate::runtime::device::{Device, Queue, SelfTest};
use crate::runtime::job::{DeviceFailure, DeviceGroup, WorkerContext};
use crate::util::bitset;
use shard::{BfsShard, Direction};

struct Member {
    device: Arc<dyn Device>,
    shard: BfsShard,
    context: WorkerContext,
}

/// The devices of a rank, with its adjacency lists shared out among them.
pub struct GpuBfs {
    members: Vec<Member>,
    /// Whether the devices still hold the parents of an earlier search.
    stale: bool,
    /// The first failure. From then on levels find nothing, so that the search ends in step with
    /// the other ranks.
    failure: Option<DeviceFailure>,
}

impl GpuBfs {
    /// Uploads `csr` to those of `group` that can take it. None, if none is left.
    pub fn new(group: &mut DeviceGroup<'_>, csr: &LocalCsr<'_>) -> Result<Option<Self>> {
        let shards = group.upload_all(|device, memory, (index, count)| {
            BfsShard::new(device, memory, csr, share(csr.range().len(), index, count))
        })?;
        let stop = group.runner.stop();
        let member = |(device, shard)| Member { device, shard, context: WorkerContext::new(stop) };
        let members: Vec<_> = group.devices.iter().cloned().zip(shards).map(member).collect();
        Ok((!members.is_empty()).then_some(Self { members, stale: true, failure: None }))
    }

    /// Gives `search` the parents from `root`. They count only if [`Self::record_work`] succeeds.
    pub fn run(&mut self, search: &mut Search<'_>, root: u32) -> Result<()> {
        if self.members.len() > 1 || search.ranks.is_some() {
            return search.run(root, self, |_| {});
        }
        let method = search.method;
        for found in self.on_each(|shard, queue| shard.search(queue, root, method)) {
            let pairs = search.parents.par_iter_mut().zip(found);
            pairs.for_each(|(parent, found)| *parent.get_mut() = found);
        }
        Ok(())
    }

    /// Credits the devices with the search that has ended, unless one failed in it.
    pub fn record_work(&mut self, group: &DeviceGroup<'_>) -> Result<(), DeviceFailure> {
        self.failure.take().map_or(Ok(()), Err)?;
        for Member { device, context, .. } in &mut self.members {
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
        let outcomes = self.members.par_iter_mut().enumerate().map(|(index, member)| {
            let Member { device, shard, context } = member;
            work(shard, &mut Queue::new(&**device, context)).map_err(|error| (index, error))
        });
        outcomes.collect::<Result<_, _>>().unwrap_or_else(|failure| {
            self.failure = Some(failure);
            Vec::new()
        })
    }

    /// The vertices that one level finds, which it adds to those seen.
    fn level(&mut self, search: &Search<'_>, direction: Direction, frontier: &[u64]) -> Vec<u64> {
        let (seen, stale) = (search.seen.words(), std::mem::take(&mut self.stale));
        let answers = self.on_each(|shard, queue| {
            if stale {
                shard.clear_parents(queue)?;
            }
            shard.level(queue, direction, [frontier, &seen])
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
    fn top_down(&mut self, search: &Search<'_>, frontier: &[u32], arcs: usize) -> Vec<u32> {
        let (lanes, arcs) = (search.method.inside, arcs / self.members.len());
        let frontier = bitset::of(frontier, search.forward.vertices);
        let found = self.level(search, Direction::TopDown { lanes, arcs }, &frontier);
        bitset::members(&found).collect()
    }

    fn bottom_up(&mut self, search: &Search<'_>, frontier: &[u64]) -> Vec<u64> {
        let own = search.backward.range();
        let found = self.level(search, Direction::BottomUp, frontier);
        found[own.start / 64..own.end.div_ceil(64)].to_vec()
    }

    fn finish(&mut self, search: &Search<'_>) {
        self.stale = true;
        for found in self.on_each(|shard, queue| shard.parents(queue)) {
            search.parents.par_iter().zip(found).for_each(|(parent, found)| {
                parent.store(parent.load(Relaxed).min(found), Relaxed);
            });
        }
    }
}

/// A path with more levels than a batch, a hub with more arcs than a segment, and a lone vertex.
/// The search goes top-down along the path, and turns bottom-up at the hub.
pub static SELF_TEST: SelfTest = SelfTest {
    name: "breadth-first search",
    kernels: &[&BFS_ADVANCE, &BFS_EXPAND],
    run: |device| {
        let path = (299..310).map(|v| [v, v + 1]);
        let ends = (1..300).map(|leaf| [0, leaf]).chain(path).collect();
        let (graph, _) = EdgeList::numbered(312, ends).build()?;
        let shard = BfsShard::new(device, u64::MAX, &LocalCsr::whole(graph.outgoing()), 0..312)?;
        let (mut context, method) =
            (WorkerContext::default(), Method { inside: Method::LANES, ..Method::BEST });
        let parents = shard.search(&mut Queue::new(device, &mut context), 310, method)?;
        let expected = [299].into_iter().chain([0; 298]).chain(300..=310).chain([310, NO_PARENT]);
        Ok(parents.into_iter().eq(expected))
    },
};
