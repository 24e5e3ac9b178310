//! Where a rank's live edges are kept: on its GPUs while it has any, else on the CPU.

use rayon::prelude::*;

use super::cpu;
use super::edge::Edge;
use super::edge_blocks::{EdgeBlocks, WeightBand, WeightRanks};
use super::gpu::{Contraction, EdgeShard};
use super::supervertices::{MinEdges, Supervertices};
use crate::Result;
use crate::runtime::collectives::share;
use crate::runtime::device::Device;
use crate::runtime::job::{Counters, DeviceFailure, DeviceGroup, WorkerContext};

enum Location {
    Cpu(Vec<Vec<Edge>>),
    /// A shard for each device of the group.
    Gpus(Vec<(EdgeShard, WorkerContext)>),
}

/// The edges of one phase that still join two trees.
pub struct EdgeStore<'a> {
    blocks: &'a EdgeBlocks<'a>,
    band: &'a WeightBand,
    /// Made once, in the same round on every rank, so that their keys compare.
    ranking: Option<WeightRanks>,
    /// Under the numbers that the trees had in the last call of [`Self::lightest`].
    location: Option<Location>,
}

impl<'a> EdgeStore<'a> {
    /// For the edges of `blocks` in `band`. They are listed when they are first needed.
    pub fn new(blocks: &'a EdgeBlocks<'a>, band: &'a WeightBand) -> Self {
        Self { blocks, band, ranking: None, location: None }
    }

    /// Runs all rounds of the phase on one device, if that would have all the edges. None if it
    /// would not, or if it fails: the `trees` are then as they were, for [`Self::lightest`].
    pub fn contract_on_device(
        &mut self,
        trees: &mut Supervertices,
        group: &mut DeviceGroup<'_>,
    ) -> Result<Option<Contraction>> {
        if group.devices.len() != 1 || group.runner.collectives().size() > 1 {
            return Ok(None);
        }
        let Location::Gpus(mut shards) = self.distribute(trees, group)? else { return Ok(None) };
        let (device, (shard, context)) = (&*group.devices[0], &mut shards[0]);
        match shard.contract_all(device, context, trees.count) {
            Ok(contraction) => {
                let rounds = contraction.trees.len() as u64;
                group.runner.record_work(Some(device), rounds, context.counters);
                Ok(Some(contraction))
            }
            Err(error) => group.remove_failed((0, error)).map(|()| None),
        }
    }

    /// Each tree's lightest edge on this rank. It is called once a round. When a device fails, the
    /// edges are listed again for those who are left.
    pub fn lightest(
        &mut self,
        trees: &mut Supervertices,
        group: &mut DeviceGroup<'_>,
    ) -> Result<MinEdges> {
        loop {
            let (mut location, renumbering) = match self.location.take() {
                Some(location) => (location, Some(trees.renumbering())),
                None => (self.distribute(trees, group)?, None),
            };
            let mut min_edges = MinEdges::none(trees.count)?;
            if let Err(failure) = location.round(renumbering, &mut min_edges, group) {
                group.remove_failed(failure)?;
                continue;
            }
            self.location = Some(location);
            return Ok(min_edges);
        }
    }

    fn distribute(
        &mut self,
        trees: &mut Supervertices,
        group: &mut DeviceGroup<'_>,
    ) -> Result<Location> {
        let (count, tree_of, stop) = (trees.count, trees.of_vertices()?, group.runner.stop());
        let ranking = self.ranking.get_or_insert_with(|| self.blocks.ranking(self.band, tree_of));
        let lists = self.blocks.list(self.band, tree_of, ranking);
        let shards = group.upload_all(|device, memory, (index, devices)| {
            let own = &lists[share(lists.len(), index, devices)];
            Ok((EdgeShard::new(device, memory, own, count)?, WorkerContext::new(stop)))
        })?;
        Ok(if shards.is_empty() { Location::Cpu(lists) } else { Location::Gpus(shards) })
    }
}

impl Location {
    /// Contracts the edges, if the trees have new numbers, and offers them to `min_edges`.
    fn round(
        &mut self,
        renumbering: Option<&[u32]>,
        min_edges: &mut MinEdges,
        group: &DeviceGroup<'_>,
    ) -> Result<(), DeviceFailure> {
        match self {
            Self::Cpu(blocks) => {
                cpu::round(blocks, renumbering, min_edges);
                group.runner.record_work(None, 1, Counters::default());
            }
            Self::Gpus(shards) => {
                let round =
                    |device: &dyn Device, (shard, context): &mut (EdgeShard, WorkerContext)| {
                        if let Some(renumbering) = renumbering {
                            shard.contract(device, context, renumbering)?;
                        }
                        let found = shard.lightest(device, context, min_edges.keys.len())?;
                        let counters = std::mem::take(&mut context.counters);
                        group.runner.record_work(Some(device), 1, counters);
                        Ok(found)
                    };
                let members = group.devices.par_iter().zip(shards).enumerate();
                let all = members.map(|(index, (device, shard))| {
                    round(&**device, shard).map_err(|error| (index, error))
                });
                for found in all.collect::<Result<Vec<_>, _>>()? {
                    for (tree, (key, partner)) in found.into_iter().enumerate() {
                        min_edges.offer(tree, key, partner);
                    }
                }
            }
        }
        Ok(())
    }
}
