//! Who holds a rank's edges: its GPUs while it has any, else the CPU.

use rayon::prelude::*;

use super::cpu;
use super::edge::Edge;
use super::edge_blocks::{Band, Ranking, Source};
use super::gpu::Shard;
use super::supervertices::{Picks, Trees};
use crate::Result;
use crate::runtime::collectives::share;
use crate::runtime::device::Device;
use crate::runtime::job::{Mishap, Team, Traffic, Watch};

enum Held {
    Cpu(Vec<Vec<Edge>>),
    /// A shard for each of the team.
    Gpus(Vec<(Shard, Watch)>),
}

/// The edges of one phase that still join two trees.
pub struct Holder<'a> {
    source: &'a Source<'a>,
    band: &'a Band,
    /// Made once, in the same round on every rank, so that their keys compare.
    ranking: Option<Ranking>,
    /// Under the numbers that the trees had in the last call of [`Self::lightest`].
    held: Option<Held>,
}

impl<'a> Holder<'a> {
    /// For the edges of `source` in `band`. They are listed when they are first needed.
    pub fn new(source: &'a Source<'a>, band: &'a Band) -> Self {
        Self { source, band, ranking: None, held: None }
    }

    /// Each tree's lightest edge on this rank. It is called once a round. When a device fails, the
    /// edges are listed again for those who are left.
    pub fn lightest(&mut self, trees: &mut Trees, team: &mut Team<'_>) -> Result<Picks> {
        loop {
            let (mut held, renumbering) = match self.held.take() {
                Some(held) => (held, Some(trees.renumbering())),
                None => (self.hand_out(trees, team)?, None),
            };
            let mut picks = Picks::none(trees.count)?;
            if let Err(mishap) = held.round(renumbering, &mut picks, team) {
                team.dismiss(mishap)?;
                continue;
            }
            self.held = Some(held);
            return Ok(picks);
        }
    }

    fn hand_out(&mut self, trees: &mut Trees, team: &mut Team<'_>) -> Result<Held> {
        let (count, tree_of, stop) = (trees.count, trees.of_vertices()?, team.runner.stop());
        let ranking = self.ranking.get_or_insert_with(|| self.source.ranking(self.band, tree_of));
        let blocks = self.source.list(self.band, tree_of, ranking);
        let shards = team.equip(|device, memory, (place, devices)| {
            let blocks = &blocks[share(blocks.len(), place, devices)];
            Ok((Shard::new(device, memory, blocks, count)?, Watch::new(stop)))
        })?;
        Ok(if shards.is_empty() { Held::Cpu(blocks) } else { Held::Gpus(shards) })
    }
}

impl Held {
    /// Merges the edges, if the trees have new numbers, and offers them to `picks`.
    fn round(
        &mut self,
        renumbering: Option<&[u32]>,
        picks: &mut Picks,
        team: &Team<'_>,
    ) -> Result<(), Mishap> {
        match self {
            Self::Cpu(blocks) => {
                cpu::round(blocks, renumbering, picks);
                team.runner.credit(None, 1, Traffic::default());
            }
            Self::Gpus(shards) => {
                let round = |device: &dyn Device, (shard, watch): &mut (Shard, Watch)| {
                    renumbering.map_or(Ok(()), |numbers| shard.merge(device, watch, numbers))?;
                    let found = shard.lightest(device, watch, picks.keys.len())?;
                    team.runner.credit(Some(device), 1, std::mem::take(&mut watch.traffic));
                    Ok(found)
                };
                let members = team.devices.par_iter().zip(shards).enumerate();
                let all = members.map(|(place, (device, shard))| {
                    round(&**device, shard).map_err(|error| (place, error))
                });
                for found in all.collect::<Result<Vec<_>, _>>()? {
                    found
                        .into_iter()
                        .enumerate()
                        .for_each(|(tree, (key, partner))| picks.offer(tree, key, partner));
                }
            }
        }
        Ok(())
    }
}
