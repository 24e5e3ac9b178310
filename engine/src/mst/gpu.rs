//! The work of a round that is done for each edge, on a device.
//!
//! The edges stay there, in pieces that shrink from round to round. A round uploads 4 bytes a tree
//! and reads back 12. Two 32-bit minima, of the weight and then of the arc, stand in for one of the
//! 64-bit key.

use super::edge::Edge;
use super::supervertices::{NO_KEY, NO_PARTNER};
use crate::Result;
use crate::runtime::device::kernels::{MST_LIGHTEST, MST_MERGE};
use crate::runtime::device::{Buffer, Device, Queue, SelfTest};
use crate::runtime::job::WorkerContext;

/// The most edges in a piece, which bounds the time of a launch.
const PIECE: usize = 1 << 20;

const EDGE_WORDS: usize = size_of::<Edge>() / 4;

/// Some edges on one device.
pub struct EdgeShard {
    /// Buffers of one size, and the edges in each.
    pieces: Vec<(Buffer, usize)>,
    /// Where the first piece is merged to. Each other goes where the one before it was.
    spare: Buffer,
    counts: Buffer,
    renumbering: Buffer,
    /// Each tree's least weight, its least arc of that weight, and that edge's other end.
    best: [Buffer; 3],
}

impl EdgeShard {
    /// Uploads `blocks`, whose edges join so many `trees`.
    pub fn new(
        device: &dyn Device,
        memory: u64,
        blocks: &[Vec<Edge>],
        trees: usize,
    ) -> Result<Self> {
        let edges: usize = blocks.iter().map(Vec::len).sum();
        let size = edges.min(PIECE).min(device.info().buffer_words / EDGE_WORDS).max(1);
        let count = edges.div_ceil(size);
        let bytes = size_of::<Edge>() * size * (count + 1) + 16 * trees;
        device.require_room(memory, bytes as u64, trees.max(count))?;
        let mut all = blocks.iter().flatten().copied();
        let piece = |_| {
            let (edges, buffer): (Vec<_>, _) =
                (all.by_ref().take(size).collect(), device.allocate(EDGE_WORDS * size)?);
            device.upload(&buffer, 0, bytemuck::cast_slice(&edges))?;
            Ok((buffer, edges.len()))
        };
        let for_trees = || device.allocate(trees);
        Ok(Self {
            pieces: (0..count).map(piece).collect::<Result<_>>()?,
            spare: device.allocate(EDGE_WORDS * size)?,
            counts: device.allocate(count.max(1))?,
            renumbering: for_trees()?,
            best: [for_trees()?, for_trees()?, for_trees()?],
        })
    }

    /// Moves the edges to the new numbers of their trees, and drops those within one.
    pub fn merge(
        &mut self,
        device: &dyn Device,
        context: &mut WorkerContext,
        renumbering: &[u32],
    ) -> Result<()> {
        if self.pieces.is_empty() {
            return Ok(());
        }
        let (mut queue, mut counts) = (Queue::new(device, context), vec![0u32; self.pieces.len()]);
        queue.write(&self.renumbering, 0, renumbering)?;
        queue.fill(&self.counts, counts.len(), 0)?;
        let mut free = &self.spare;
        for (piece, (edges, len)) in (0..).zip(&self.pieces) {
            let buffers =
                [&self.renumbering, edges, std::mem::replace(&mut free, edges), &self.counts];
            queue.launch(&MST_MERGE, *len, 40 * len, &[piece], &buffers)?;
        }
        queue.read(&self.counts, 0, &mut counts)?;
        for ((edges, len), count) in self.pieces.iter_mut().zip(counts) {
            if count as usize > std::mem::replace(len, count as usize) {
                return Err(device.wrong("merging made more edges"));
            }
            std::mem::swap(edges, &mut self.spare);
        }
        self.pieces.retain(|&(_, len)| len > 0);
        Ok(())
    }

    /// The key and the other end of the lightest edge of each of so many `trees`.
    pub fn lightest(
        &self,
        device: &dyn Device,
        context: &mut WorkerContext,
        trees: usize,
    ) -> Result<Vec<(u64, u32)>> {
        let mut queue = Queue::new(device, context);
        self.best.iter().try_for_each(|best| queue.fill(best, trees, u32::MAX))?;
        let [weights, arcs, partners] = &self.best;
        for stage in 0..3 {
            for (edges, len) in &self.pieces {
                queue.launch(
                    &MST_LIGHTEST,
                    *len,
                    32 * len,
                    &[stage],
                    &[edges, weights, arcs, partners],
                )?;
            }
        }
        let mut read = |buffer| {
            let mut words = vec![0u32; trees];
            queue.read(buffer, 0, &mut words).map(|()| words)
        };
        let key = |(weight, arc)| u64::from(weight) << 32 | u64::from(arc);
        let keys = read(weights)?.into_iter().zip(read(arcs)?).map(key);
        let min_edges: Vec<_> = keys.zip(read(partners)?).collect();
        let sound = |&(key, partner): &(u64, u32)| key == NO_KEY || (partner as usize) < trees;
        match min_edges.iter().all(sound) {
            true => Ok(min_edges),
            false => Err(device.wrong("a lightest edge leads nowhere")),
        }
    }
}

/// Two rounds on a triangle of equal weights with a tail, beside a lone vertex.
pub static SELF_TEST: SelfTest = SelfTest {
    name: "spanning forest",
    kernels: &[&MST_LIGHTEST, &MST_MERGE],
    run: |device| {
        let keys = [7 << 32 | 3, 7 << 32 | 1, 7 << 32 | 2, 5 << 32 | 4];
        let edges = [[0, 2], [0, 1], [1, 2], [2, 3]].into_iter().zip(keys);
        let edges = edges.map(|(ends, key)| Edge { ends, key }).collect();
        let (mut shard, context) =
            (EdgeShard::new(device, u64::MAX, &[edges], 5)?, &mut WorkerContext::default());
        let first = shard.lightest(device, context, 5)?;
        shard.merge(device, context, &[0, 0, 1, 1, 2])?;
        let second = shard.lightest(device, context, 3)?;
        let none = (NO_KEY, NO_PARTNER);
        Ok(first == [(keys[1], 1), (keys[1], 0), (keys[3], 3), (keys[3], 2), none]
            && second == [(keys[2], 1), (keys[2], 0), none])
    },
};
