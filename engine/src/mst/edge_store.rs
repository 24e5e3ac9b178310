//! Who holds a rank's edges: its GPUs while it has any, else the CPU.

use rayon::prelude::*;

use super::cpu;
use super::edge::Edge;
use super::edge_blocks::{EdgeBlocks, WeightBand, WeightRanks};
use super::gpu::EdgeShard;
use super::supervertices::{MinEdges, Supervertices};
use crate::Result;
use crate::runtime::collectives::share;
use crate::runtime::device::Device;
use crate::runtime::job::{Counters, DeviceFailure, DeviceGroup, WorkerContext};

enum Location {
    Cpu(Vec<Vec<Edge>>),
    /// A shard for each of the team.
    Gpus(Vec<(EdgeShard, WorkerContext)>),
}

/// The edges of one phase that still join two trees.
pub struct EdgeStore<'a> {
    source: &'a EdgeBlocks<'a>,
    band: &'a WeightBand,
    /// Made once, in the same round on every rank, so that their keys compare.
    ranking: Option<WeightRanks>,
    /// Under the numbers that the trees had in the last call of [`Self::lightest`].
    held: Option<Location>,
}

impl<'a> EdgeStore<'a> {
    /// For the edges of `source` in `band`. They are listed when they are first needed.
    pub fn new(source: &'a EdgeBlocks<'a>, band: &'a WeightBand) -> Self {
        Self { source, band, ranking: None, held: None }
    }

    /// Each tree's lightest edge on this rank. It is called once a round. When a device fails, the
    /// edges are listed again for those who are left.
    pub fn lightest(
        &mut self,
        trees: &mut Supervertices,
        group: &mut DeviceGroup<'_>,
    ) -> Result<MinEdges> {
        loop {
            let (mut held, renumbering) = match self.held.take() {
                Some(held) => (held, Some(trees.renumbering())),
                None => (self.hand_out(trees, group)?, None),
            };
            let mut min_edges = MinEdges::none(trees.count)?;
            if let Err(failure) = held.round(renumbering, &mut min_edges, group) {
                group.remove_failed(failure)?;
                continue;
            }
            self.held = Some(held);
            return Ok(min_edges);
        }
    }

    fn hand_out(
        &mut self,
        trees: &mut Supervertices,
        group: &mut DeviceGroup<'_>,
    ) -> Result<Location> {
        let (count, tree_of, stop) = (trees.count, trees.of_vertices()?, group.runner.stop());
        let ranking = self.ranking.get_or_insert_with(|| self.source.ranking(self.band, tree_of));
        let blocks = self.source.list(self.band, tree_of, ranking);
        let shards = group.upload_all(|device, memory, (place, devices)| {
            let blocks = &blocks[share(blocks.len(), place, devices)];
            Ok((EdgeShard::new(device, memory, blocks, count)?, WorkerContext::new(stop)))
        })?;
        Ok(if shards.is_empty() { Location::Cpu(blocks) } else { Location::Gpus(shards) })
    }
}

impl Location {
    /// Merges the edges, if the trees have new numbers, and offers them to `min_edges`.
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
                        renumbering
                            .map_or(Ok(()), |numbers| shard.merge(device, context, numbers))?;
                        let found = shard.lightest(device, context, min_edges.keys.len())?;
                        group.runner.record_work(
                            Some(device),
                            1,
                            std::mem::take(&mut context.counters),
                        );
                        Ok(found)
                    };
                let members = group.devices.par_iter().zip(shards).enumerate();
                let all = members.map(|(place, (device, shard))| {
                    round(&**device, shard).map_err(|error| (place, error))
                });
                for found in all.collect::<Result<Vec<_>, _>>()? {
                    found
                        .into_iter()
                        .enumerate()
                        .for_each(|(tree, (key, partner))| min_edges.offer(tree, key, partner));
                }
            }
        }
        Ok(())
    }
}
