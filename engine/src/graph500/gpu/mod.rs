//! Kernel 3 on GPUs.
//!
//! A device that has the whole graph runs the whole search (`whole`). Devices and ranks that share
//! the graph relax the arcs that the host lists for each round (`shard`).

mod shard;
mod whole;

use rayon::prelude::*;

pub use shard::{Path, Reached};

use crate::Result;
use crate::paths::bfs::LocalCsr;
use crate::runtime::collectives::share;
use crate::runtime::device::kernels::{SSSP_EXPAND, SSSP_PARENTS, SSSP_RELAX, SSSP_SELECT};
use crate::runtime::device::{Device, SelfTest};
use crate::runtime::job::{DeviceFailure, DeviceGroup, WorkerContext};
use shard::SsspShard;
use whole::WholeGraph;

/// The devices of a rank, with its arcs shared out among them.
pub struct GpuSssp<'a> {
    group: DeviceGroup<'a>,
    csr: LocalCsr<'a>,
    weights: &'a [u32],
    /// The graph, if one device of a lone rank has all of it.
    whole: Option<(WholeGraph, WorkerContext)>,
    /// Otherwise, a shard for each device.
    shards: Vec<SsspShard>,
}

impl<'a> GpuSssp<'a> {
    /// Uploads `csr` and the `weights` of its arcs to those of `group` that can take them.
    pub fn new(group: DeviceGroup<'a>, csr: LocalCsr<'a>, weights: &'a [u32]) -> Result<Self> {
        let mut all = Self { group, csr, weights, whole: None, shards: Vec::new() };
        all.upload().map(|()| all)
    }

    /// Runs a whole search from `root` if one device can, and tells whether it did. Buckets start
    /// with width `delta`, and each of `labels` becomes a distance above a parent.
    pub fn search(&mut self, root: u32, delta: u32, labels: &mut [u64]) -> Result<bool> {
        let Some((graph, context)) = &mut self.whole else { return Ok(false) };
        let device = &*self.group.devices[0];
        if let Err(error) = graph.search(device, context, [root, delta], labels) {
            return self.remove_failed((0, error)).map(|()| false);
        }
        self.group.runner.record_work(Some(device), 1, std::mem::take(&mut context.counters));
        Ok(true)
    }

    /// Paths one arc beyond the distinct vertices `reached`, with all that are the shortest so far
    /// among them. None, if no device has a shard.
    pub fn relax(&mut self, reached: &[Reached]) -> Result<Option<Vec<Path>>> {
        while !self.shards.is_empty() {
            let members = self.group.devices.par_iter().zip(&mut self.shards).enumerate();
            let found = members.map(|(index, (device, shard))| {
                shard.relax(&**device, reached).map_err(|error| (index, error))
            });
            match found.collect::<Result<Vec<_>, DeviceFailure>>() {
                Ok(paths) => return Ok(Some(paths.concat())),
                Err(failure) => self.remove_failed(failure)?,
            }
        }
        Ok(None)
    }

    /// Ends a search by [`Self::relax`], and credits the devices that took part in it.
    pub fn finish(&mut self) {
        for (device, shard) in self.group.devices.iter().zip(&mut self.shards) {
            let units = u64::from(!std::mem::replace(&mut shard.stale, true));
            let counters = std::mem::take(&mut shard.context.counters);
            self.group.runner.record_work(Some(&**device), units, counters);
        }
    }

    fn remove_failed(&mut self, failure: DeviceFailure) -> Result<()> {
        self.group.remove_failed(failure)?;
        self.upload()
    }

    fn upload(&mut self) -> Result<()> {
        let (group, csr, weights) = (&mut self.group, &self.csr, self.weights);
        (self.whole, self.shards) = (None, Vec::new());
        if group.devices.len() == 1 && group.runner.collectives().size() == 1 {
            let mut graphs = group
                .upload_all(|device, memory, _| WholeGraph::new(device, memory, csr, weights))?;
            self.whole = graphs.pop().map(|graph| (graph, WorkerContext::new(group.runner.stop())));
        } else {
            self.shards = group.upload_all(|device, memory, (index, count)| {
                SsspShard::new(device, memory, csr, weights, share(weights.len(), index, count))
            })?;
        }
        Ok(())
    }
}

/// A whole search, and rounds that the host lists.
pub static SELF_TEST: SelfTest = SelfTest {
    name: "shortest paths from one root",
    kernels: &[&SSSP_SELECT, &SSSP_EXPAND, &SSSP_PARENTS, &SSSP_RELAX],
    run: |device| Ok(searches_a_triangle(device)? && relaxes_a_hub(device)?),
};

/// From vertex 2, the way round by 1 is shorter, and ends in an edge of weight 0. Vertex 3 is alone.
fn searches_a_triangle(device: &dyn Device) -> Result<bool> {
    let (offsets, targets) = (&[0, 2, 4, 6, 6], &[1, 2, 0, 2, 0, 1]);
    let csr = LocalCsr { vertices: 4, first: 0, offsets, targets, first_neighbours: None };
    let (graph, mut labels) =
        (WholeGraph::new(device, u64::MAX, &csr, &[0, 9, 0, 5, 9, 5])?, [0; 4]);
    graph.search(device, &mut WorkerContext::default(), [2, 2], &mut labels)?;
    Ok(labels == [5 << 32 | 1, 5 << 32 | 2, 2, u64::MAX])
}

/// A hub with more arcs than a task, relaxed from too far, from nearer, and from as near again.
fn relaxes_a_hub(device: &dyn Device) -> Result<bool> {
    let leaves: Vec<u32> = (1..300).collect();
    let (offsets, targets) = (&[0, 299], &leaves[..]);
    let csr = LocalCsr { vertices: 300, first: 0, offsets, targets, first_neighbours: None };
    let mut shard = SsspShard::new(device, u64::MAX, &csr, &leaves, 0..299)?;
    let mut from = |distance| shard.relax(device, &[Reached { arcs: 0..299, vertex: 0, distance }]);
    let (far, mut near, again) = (from(u32::MAX - 2)?, from(7)?, from(7)?);
    near.sort_unstable();
    let expected = leaves.iter().map(|&leaf| [leaf, 7 + leaf, 0]);
    Ok(far == [[1, u32::MAX - 1, 0]] && near.into_iter().eq(expected) && again.is_empty())
}
