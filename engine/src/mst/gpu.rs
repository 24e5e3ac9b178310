//! Borůvka's rounds on a device.
//!
//! The edges stay there, in pieces that shrink from round to round.
//!
//! - A device that has *all* the edges runs whole rounds: it also hooks each tree onto its partner
//!   and jumps pointers. Trees keep their numbers, so the result is one forest of hooks. The host
//!   reads a few counts every [`BATCH`] rounds, and that forest at the end.
//! - One that has a *share* of them only picks and contracts, as the picks of all devices and ranks
//!   must meet on the host. A round then uploads 4 bytes per tree and reads back 12.

use super::edge::Edge;
use super::supervertices::{MinEdges, NO_KEY, NO_PARTNER};
use crate::Result;
use crate::runtime::device::kernels::{MST_CONTRACT, MST_HOOK, MST_JUMP, MST_LIGHTEST};
use crate::runtime::device::{Buffer, Device, Queue, SelfTest};
use crate::runtime::job::WorkerContext;

/// The most edges in a piece, which bounds the time of a launch.
const PIECE: usize = 1 << 20;

const EDGE_WORDS: usize = size_of::<Edge>() / 4;

/// The rounds between readbacks. A launch has a thread for each edge that was left at the last
/// readback, so longer batches start more threads in vain.
const BATCH: usize = 4;

/// The logarithm of the factor by which [`MST_JUMP`] divides every depth.
const JUMP_BITS: u32 = 5;

/// The traffic of [`MST_LIGHTEST`] per edge: the edge, and on average one scattered sector. Edges
/// are listed by their first end, so loads for that end mostly coalesce.
const LIGHTEST_BYTES: usize = 48;

/// That of [`MST_CONTRACT`], which also writes most edges.
const CONTRACT_BYTES: usize = 56;

/// That of hooking a tree and jumping its pointer: a few scattered sectors.
const HOOK_BYTES: usize = 128;

/// Some edges, in one of a shard's buffers.
#[derive(Clone, Copy)]
struct Piece {
    buffer: usize,
    /// Their number, as of the last readback.
    len: usize,
}

/// Which buffer holds what. Contracting moves each piece to the buffer that was last left.
struct Pieces {
    live: Vec<Piece>,
    spare: usize,
}

impl Pieces {
    /// The index in `counts` of the number of hooks that led to `row`. Row 0 is the state at the
    /// start of a batch, and each round adds a row.
    fn hooks_at(&self, row: usize) -> usize {
        row * (1 + self.live.len())
    }

    /// The index in `counts` of the length of `piece`.
    fn length_at(&self, row: usize, piece: usize) -> usize {
        self.hooks_at(row) + 1 + piece
    }

    /// The `counts` at the start of a batch of so many `rounds`.
    fn counts(&self, rounds: usize) -> Vec<u32> {
        let lengths = self.live.iter().map(|piece| piece.len as u32);
        let mut counts: Vec<_> = [0].into_iter().chain(lengths).collect();
        counts.resize(self.hooks_at(rounds + 1), 0);
        counts
    }

    /// The edges in `row` of `counts`.
    fn edges(&self, counts: &[u32], row: usize) -> usize {
        let lengths = &counts[self.length_at(row, 0)..][..self.live.len()];
        lengths.iter().map(|&len| len as usize).sum()
    }

    /// Takes the lengths in the last row of `counts`, and drops the pieces that are empty.
    fn shrink(&mut self, device: &dyn Device, counts: &[u32]) -> Result<()> {
        let lengths = &counts[counts.len() - self.live.len()..];
        for (piece, &len) in self.live.iter_mut().zip(lengths) {
            if len as usize > std::mem::replace(&mut piece.len, len as usize) {
                return Err(device.wrong("contracting made more edges"));
            }
        }
        self.live.retain(|piece| piece.len > 0);
        Ok(())
    }
}

/// A shard's memory. All but the first two have a word per tree.
struct Buffers {
    edges: Vec<Buffer>,
    counts: Buffer,
    /// The least weight, the least arc of that weight, and that edge's other end.
    lightest: [Buffer; 3],
    parents: Buffer,
    hooked_in: Buffer,
}

impl Buffers {
    /// Records the stages that find each tree's lightest edge among those of `row`.
    fn pick<'a>(&'a self, queue: &mut Queue<'a>, pieces: &Pieces, row: usize) -> Result<()> {
        let [weights, arcs, partners] = &self.lightest;
        for stage in 0..3 {
            for (number, &Piece { buffer, len }) in pieces.live.iter().enumerate() {
                let params = [stage, pieces.length_at(row, number) as u32];
                let buffers = [&self.edges[buffer], &self.counts, weights, arcs, partners];
                queue.launch_at_most(
                    &MST_LIGHTEST,
                    len,
                    LIGHTEST_BYTES * len,
                    &params,
                    &buffers,
                )?;
            }
        }
        Ok(())
    }

    /// Records contracting the edges of `row` into the next row.
    fn contract<'a>(
        &'a self,
        queue: &mut Queue<'a>,
        pieces: &mut Pieces,
        row: usize,
    ) -> Result<()> {
        for number in 0..pieces.live.len() {
            let Piece { buffer, len } = pieces.live[number];
            let params = [row, row + 1].map(|row| pieces.length_at(row, number) as u32);
            let (before, after) = (&self.edges[buffer], &self.edges[pieces.spare]);
            let buffers = [&self.parents, before, after, &self.counts];
            queue.launch_at_most(&MST_CONTRACT, len, CONTRACT_BYTES * len, &params, &buffers)?;
            std::mem::swap(&mut pieces.live[number].buffer, &mut pieces.spare);
        }
        Ok(())
    }

    /// Records hooking so many `trees` in `round`, from 1, and pointing each at its root. The hooks
    /// are counted at index `hooks`.
    fn hook<'a>(
        &'a self,
        queue: &mut Queue<'a>,
        trees: usize,
        round: u32,
        hooks: u32,
    ) -> Result<()> {
        let Self { lightest: [weights, arcs, partners], parents, hooked_in, counts, .. } = self;
        let buffers = [partners, weights, arcs, parents, hooked_in, counts];
        queue.launch(&MST_HOOK, trees, 8 * trees, &[round, hooks], &buffers)?;
        // Each round has at least halved the trees that have an edge, which bounds every depth.
        let depth_bits = (trees.ilog2() + 1).saturating_sub(round - 1);
        for _ in 0..depth_bits.div_ceil(JUMP_BITS) {
            queue.launch(&MST_JUMP, trees, 4 * trees, &[round], &[hooked_in, parents])?;
        }
        Ok(())
    }
}

/// The outcome of all rounds on some edges.
pub struct Contraction {
    /// For each tree that joined another: the arc by which it did as its key, and an ancestor as
    /// its partner.
    pub hooks: MinEdges,
    /// The trees that are left after each round.
    pub trees: Vec<usize>,
}

/// Some edges on one device.
pub struct EdgeShard {
    buffers: Buffers,
    pieces: Pieces,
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
        let count_words = (BATCH + 1) * (count + 1);
        let bytes = size_of::<Edge>() * size * (count + 1) + 20 * trees;
        device.require_room(memory, bytes as u64, trees.max(count_words))?;

        let per_tree = || device.allocate(trees);
        let buffers = Buffers {
            edges: (0..=count)
                .map(|_| device.allocate(EDGE_WORDS * size))
                .collect::<Result<_, _>>()?,
            counts: device.allocate(count_words)?,
            lightest: [per_tree()?, per_tree()?, per_tree()?],
            parents: per_tree()?,
            hooked_in: per_tree()?,
        };
        let (mut all, mut live) = (blocks.iter().flatten().copied(), Vec::new());
        for buffer in 0..count {
            let edges: Vec<_> = all.by_ref().take(size).collect();
            device.upload(&buffers.edges[buffer], 0, bytemuck::cast_slice(&edges))?;
            live.push(Piece { buffer, len: edges.len() });
        }
        Ok(Self { buffers, pieces: Pieces { live, spare: count } })
    }

    /// Runs rounds until no edge joins two of the `trees`.
    pub fn contract_all(
        &mut self,
        device: &dyn Device,
        context: &mut WorkerContext,
        trees: usize,
    ) -> Result<Contraction> {
        let (buffers, pieces) = (&self.buffers, &mut self.pieces);
        let mut result = Contraction { hooks: MinEdges::none(trees)?, trees: Vec::new() };
        if pieces.live.is_empty() {
            return Ok(result);
        }
        let mut queue = Queue::new(device, context);
        for buffer in buffers.lightest.iter().chain([&buffers.parents]) {
            queue.fill(buffer, trees, u32::MAX)?;
        }
        queue.fill(&buffers.hooked_in, trees, 0)?;

        let mut left = trees;
        while !pieces.live.is_empty() {
            let mut counts = pieces.counts(BATCH);
            queue.write(&buffers.counts, 0, &counts)?;
            for row in 0..BATCH {
                let round = (result.trees.len() + row + 1) as u32;
                buffers.pick(&mut queue, pieces, row)?;
                buffers.hook(&mut queue, trees, round, pieces.hooks_at(row + 1) as u32)?;
                buffers.contract(&mut queue, pieces, row)?;
            }
            queue.read(&buffers.counts, 0, &mut counts)?;

            // The rounds that had an edge are the ones that happened.
            for row in (0..BATCH).take_while(|&row| pieces.edges(&counts, row) > 0) {
                let hooks = counts[pieces.hooks_at(row + 1)] as usize;
                if !(1..left).contains(&hooks) {
                    return Err(device.wrong("the trees do not join"));
                }
                left -= hooks;
                result.trees.push(left);
                let edge_bytes = (3 * LIGHTEST_BYTES + CONTRACT_BYTES) * pieces.edges(&counts, row);
                queue.count_bytes(edge_bytes + HOOK_BYTES * hooks);
            }
            pieces.shrink(device, &counts)?;
        }

        let (MinEdges { keys, partners }, mut arcs) = (&mut result.hooks, vec![0u32; trees]);
        queue.read(&buffers.parents, 0, &mut partners[..])?;
        queue.read(&buffers.lightest[1], 0, &mut arcs)?;
        let mut hooks = 0;
        for tree in (0..trees).filter(|&tree| (partners[tree] as usize) < trees) {
            keys[tree] = arcs[tree].into();
            hooks += 1;
        }
        let roots = partners.iter().filter(|&&parent| parent == NO_PARTNER).count();
        if (roots, hooks) != (left, trees - left) {
            return Err(device.wrong("a lightest edge leads nowhere"));
        }
        Ok(result)
    }

    /// Moves the edges to the new numbers of their trees, and drops those within one.
    pub fn contract(
        &mut self,
        device: &dyn Device,
        context: &mut WorkerContext,
        renumbering: &[u32],
    ) -> Result<()> {
        let (buffers, pieces) = (&self.buffers, &mut self.pieces);
        if pieces.live.is_empty() {
            return Ok(());
        }
        let (mut queue, mut counts) = (Queue::new(device, context), pieces.counts(1));
        queue.write(&buffers.parents, 0, renumbering)?;
        queue.write(&buffers.counts, 0, &counts)?;
        buffers.contract(&mut queue, pieces, 0)?;
        queue.count_bytes(CONTRACT_BYTES * pieces.edges(&counts, 0));
        queue.read(&buffers.counts, 0, &mut counts)?;
        pieces.shrink(device, &counts)
    }

    /// The key and the other end of the lightest edge of each of so many `trees`.
    pub fn lightest(
        &self,
        device: &dyn Device,
        context: &mut WorkerContext,
        trees: usize,
    ) -> Result<Vec<(u64, u32)>> {
        let Self { buffers, pieces } = self;
        if pieces.live.is_empty() {
            return Ok(vec![(NO_KEY, NO_PARTNER); trees]);
        }
        let (mut queue, counts) = (Queue::new(device, context), pieces.counts(0));
        queue.write(&buffers.counts, 0, &counts)?;
        buffers.lightest.iter().try_for_each(|buffer| queue.fill(buffer, trees, u32::MAX))?;
        buffers.pick(&mut queue, pieces, 0)?;
        queue.count_bytes(3 * LIGHTEST_BYTES * pieces.edges(&counts, 0));

        let [weights, arcs, partners] = &buffers.lightest;
        let mut read = |buffer| {
            let mut words = vec![0u32; trees];
            queue.read(buffer, 0, &mut words).map(|()| words)
        };
        let key = |(weight, arc)| u64::from(weight) << 32 | u64::from(arc);
        let keys = read(weights)?.into_iter().zip(read(arcs)?).map(key);
        let min_edges: Vec<_> = keys.zip(read(partners)?).collect();
        let is_sound = |&(key, partner): &(u64, u32)| key == NO_KEY || (partner as usize) < trees;
        if !min_edges.iter().all(is_sound) {
            return Err(device.wrong("a lightest edge leads nowhere"));
        }
        Ok(min_edges)
    }
}

/// Two rounds on a triangle of equal weights with a tail of two edges, beside a lone vertex.
pub static SELF_TEST: SelfTest = SelfTest {
    name: "spanning forest",
    kernels: &[&MST_LIGHTEST, &MST_HOOK, &MST_JUMP, &MST_CONTRACT],
    run: |device| {
        let edges =
            [([0, 2], 7, 3), ([0, 1], 7, 1), ([1, 2], 7, 2), ([2, 3], 5, 4), ([3, 4], 6, 0)];
        let edges = edges.map(|(ends, weight, arc)| Edge { ends, key: weight << 32 | arc });
        let mut shard = EdgeShard::new(device, u64::MAX, &[edges.to_vec()], 6)?;
        let Contraction { hooks, trees } =
            shard.contract_all(device, &mut WorkerContext::default(), 6)?;
        Ok(trees == [3, 2]
            && hooks.keys[..] == [NO_KEY, 1, 2, 4, 0, NO_KEY]
            && hooks.partners[..] == [NO_PARTNER, 0, 0, 2, 2, NO_PARTNER])
    },
};
