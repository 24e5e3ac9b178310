//! The bit matrix on a device. Adjacent threads take adjacent words of a row, so blocks are as wide
//! as memory allows.
//!
//! A matrix that is too large for one buffer is cut into *slabs* of rows, and the arcs into tiles
//! that each lead from one slab to one slab. Levels are recorded ahead, as many as the last block
//! needed, and the kernels skip those that turn out to be spare: a block usually costs one readback.

use std::ops::Range;
use std::sync::Arc;

use super::{capacity, place};
use crate::Result;
use crate::graph::{Adjacency, EdgeList};
use crate::paths::multi_source::{Accumulator, DistanceStats, OutputPlan};
use crate::paths::reordered::ReorderedGraph;
use crate::runtime::device::kernels::{BITS_COUNT, BITS_INIT, BITS_OR, FILL};
use crate::runtime::device::{Buffer, Device, IN_FLIGHT, Queue, SelfTest, Step, Tile, Tiler};
use crate::runtime::job::{Worker, WorkerContext};

/// The widest row, in 64-bit words.
const WIDEST: usize = 128;

/// A row of this many words keeps a warp's loads together.
const COALESCED: usize = 32;

/// A matrix of this many words fills any card, so only coalescing is a reason to go beyond.
const AMPLE_WORDS: usize = 1 << 24;

/// Rather than go narrower than this, a matrix is cut into slabs.
const NARROWEST: usize = 4;

/// The most levels between two readbacks.
const LEVELS: usize = 64;

/// Marks a segment that shares its row with others.
const SHARED_ROW: u32 = 1 << 31;

/// The arcs into some rows, on a device.
pub(super) struct DeviceCsr {
    /// The rows of each slab.
    pub slabs: Vec<Range<usize>>,
    tiles: Vec<Tile>,
    /// Each tile, with the slabs that it reads and writes.
    steps: Vec<(Step, usize, usize)>,
}

impl DeviceCsr {
    /// Uploads the arcs into `rows`, for a matrix of up to `width` words.
    pub fn new(
        device: &dyn Device,
        arcs: &Adjacency,
        rows: Range<usize>,
        width: usize,
    ) -> Result<Self> {
        let (n, height) = (arcs.vertices(), (device.info().buffer_words / (2 * width)).max(1));
        let slabs: Vec<_> =
            (0..n).step_by(height).map(|first| first..n.min(first + height)).collect();
        let (mut tiles, mut steps, mut inputs) = (Vec::new(), Vec::new(), Vec::new());
        for (to, written) in slabs.iter().enumerate() {
            for (from, read) in slabs.iter().enumerate() {
                let mut tiler = Tiler::new(device, 1);
                let most = tiler.segment_words();
                for v in written.start.max(rows.start)..written.end.min(rows.end) {
                    // A row is its own neighbour, so that it keeps its bits.
                    let all = arcs.neighbours(v as u32).iter().map(|&u| u as usize).chain([v]);
                    inputs.clear();
                    inputs
                        .extend(all.filter(|u| read.contains(u)).map(|u| (u - read.start) as u32));
                    let shared = inputs.len() > most || inputs.len() <= arcs.degree(v as u32);
                    let row = (v - written.start) as u32 | if shared { SHARED_ROW } else { 0 };
                    inputs.chunks(most).try_for_each(|segment| tiler.push(row, segment))?;
                }
                let moved = |step: Step| (Step { tile: tiles.len() + step.tile, ..step }, from, to);
                steps.extend(tiler.steps().into_iter().map(moved));
                tiles.extend(tiler.finish()?);
            }
        }
        Ok(Self { slabs, tiles, steps })
    }

    /// A matrix of `width` words.
    pub fn matrix(&self, device: &dyn Device, width: usize) -> Result<Vec<Buffer>> {
        self.slabs.iter().map(|rows| Ok(device.allocate(2 * width * rows.len())?)).collect()
    }

    /// Records one level. `params` are those of [`BITS_OR`]. `after` must hold no bit that the
    /// level would not set.
    pub fn record<'a>(
        &'a self,
        queue: &mut Queue<'a>,
        params: [u32; 4],
        counts: &'a Buffer,
        [before, after]: [&'a [Buffer]; 2],
    ) -> Result<()> {
        let width = params[0] as usize;
        self.steps.iter().try_for_each(|&(step, from, to)| {
            let Tile { rows, starts, arcs } = &self.tiles[step.tile];
            let bytes = 8 * width * (step.arcs + step.segments) + 4 * step.arcs;
            let buffers = [rows, starts, arcs, counts, &before[from], &after[to]];
            queue.launch(&BITS_OR, step.segments * width, bytes, &params, &buffers)
        })
    }
}

/// Workers that share one copy of the graph.
pub fn workers<'a>(
    device: &'a dyn Device,
    memory: u64,
    reordered: &'a ReorderedGraph,
    sources: &'a [u32],
    goal: &'a OutputPlan,
) -> Result<Vec<Worker<'a, Accumulator>>> {
    let (n, arcs) = (reordered.vertices(), reordered.incoming());
    let fixed = Tiler::bytes(n, arcs.arcs() + n, 1) + 4 * n as u64;
    let per_word = 16 * n as u64;
    let words = (memory.saturating_sub(fixed) / per_word) as usize;
    if words == 0 {
        return Err(device.too_small(fixed + per_word, memory));
    }
    let count = IN_FLIGHT.min(words).min(sources.len().div_ceil(64));
    let unsplit = device.info().buffer_words / (2 * n);
    let wanted = sources.len().div_ceil(64 * count).min((AMPLE_WORDS / n).clamp(COALESCED, WIDEST));
    let width = wanted.min(words / count).min(unsplit.max(NARROWEST));

    let csr = DeviceCsr::new(device, arcs, 0..n, width)?;
    let mut column_of = vec![u32::MAX; n];
    (0..).zip(sources).for_each(|(column, &source)| column_of[source as usize] = column);
    let columns = csr.slabs.iter().map(|rows| device.holding(&column_of[rows.clone()]));
    let columns = columns.collect::<Result<_, _>>()?;
    let shared = Arc::new(SharedBuffers { device, reordered, sources, goal, csr, columns });

    let worker = |_| {
        let matrices = [shared.csr.matrix(device, width)?, shared.csr.matrix(device, width)?];
        let mut block = BitBlock { matrices, counts: device.allocate(2 * (LEVELS + 2))?, depth: 8 };
        let shared = Arc::clone(&shared);
        let worker = Worker::new(64, move |unit: Range<usize>, context: &mut WorkerContext| {
            let mut accumulator = goal.blank(unit.len());
            for first in unit.clone().step_by(64 * width) {
                let columns = first..unit.end.min(first + 64 * width);
                block.search(&shared, columns, first - unit.start, context, &mut accumulator)?;
            }
            Ok(accumulator)
        });
        Ok(Worker { grain: 64 * width.min(COALESCED), ..worker })
    };
    (0..count).map(worker).collect()
}

/// What the workers of a device have in common.
struct SharedBuffers<'a> {
    device: &'a dyn Device,
    reordered: &'a ReorderedGraph,
    sources: &'a [u32],
    goal: &'a OutputPlan,
    csr: DeviceCsr,
    /// For each slab, the number of each row among the sources.
    columns: Vec<Buffer>,
}

/// One worker's buffers.
struct BitBlock {
    matrices: [Vec<Buffer>; 2],
    /// The bits after each recorded level, behind those of the two levels before.
    counts: Buffer,
    /// The levels that the last block took.
    depth: usize,
}

impl BitBlock {
    /// Searches from the sources numbered `columns`, which start at number `first` of their unit.
    fn search(
        &mut self,
        shared: &SharedBuffers<'_>,
        columns: Range<usize>,
        first: usize,
        context: &mut WorkerContext,
        accumulator: &mut Accumulator,
    ) -> Result<()> {
        let SharedBuffers { csr, goal, .. } = shared;
        let (sources, width) = (&shared.sources[columns.clone()], columns.len().div_ceil(64));
        let full = capacity(shared.reordered, sources);
        let mut queue = Queue::new(shared.device, context);
        let [mut before, mut after] = self.matrices.each_ref().map(Vec::as_slice);
        for (slab, rows) in csr.slabs.iter().enumerate() {
            let (len, params) = (width * rows.len(), [width, columns.start, columns.len()]);
            let buffers = [&shared.columns[slab], &before[slab]];
            queue.launch(&BITS_INIT, len, 8 * len, &params.map(|value| value as u32), &buffers)?;
            queue.fill(&after[slab], 2 * len, 0)?;
        }
        // Anything but a histogram needs each level's rows.
        let mut known = Vec::new();
        if !matches!(goal, OutputPlan::Histogram) {
            known = vec![0u64; width * shared.reordered.vertices()];
            for (bit, &source) in sources.iter().enumerate() {
                known[source as usize * width + bit / 64] = 1 << (bit % 64);
                goal.place(accumulator, first + bit, source, 0);
            }
        }

        let (mut counts, mut hops) = ([0, sources.len() as u64], 0);
        while counts[1] != counts[0] && counts[1] != full {
            let ahead = if hops < self.depth { self.depth - hops } else { 2 + hops / 2 };
            let levels = if known.is_empty() { ahead.min(LEVELS) } else { 1 };
            let mut recorded = [&counts[..], &vec![0; levels]].concat();
            queue.write(&self.counts, 0, &recorded)?;
            for level in 2..2 + levels as u32 {
                let params = [width as u32, level, full as u32, (full >> 32) as u32];
                csr.record(&mut queue, params, &self.counts, [before, after])?;
                for (slab, rows) in after.iter().zip(&csr.slabs) {
                    let (len, buffers) = (width * rows.len(), [slab, &self.counts]);
                    queue.launch(
                        &BITS_COUNT,
                        len.div_ceil(16),
                        8 * len,
                        &[len as u32, level],
                        &buffers,
                    )?;
                }
                (before, after) = (after, before);
            }
            queue.read(&self.counts, 0, &mut recorded)?;
            for &count in &recorded[2..] {
                if counts[1] != counts[0] && counts[1] != full {
                    if !(counts[1]..=full).contains(&count) {
                        return Err(shared.device.wrong("the bit matrix lost count"));
                    }
                    (counts, hops) = ([counts[1], count], hops + 1);
                    if known.is_empty() {
                        accumulator.count(hops, counts[1] - counts[0]);
                    }
                }
            }
            for (slab, rows) in before.iter().zip(&csr.slabs).filter(|_| levels == 1) {
                let Some(known) = known.get_mut(width * rows.start..width * rows.end) else {
                    break;
                };
                let mut fresh = vec![0u64; known.len()];
                queue.read(slab, 0, &mut fresh)?;
                fresh
                    .iter_mut()
                    .zip(known)
                    .for_each(|(new, old)| *new &= !std::mem::replace(old, *new));
                for (v, words) in rows.clone().zip(fresh.chunks(width)) {
                    if let OutputPlan::PerVertex { harmonic, .. } = **goal {
                        let pairs = words.iter().map(|word| u64::from(word.count_ones())).sum();
                        accumulator.reach[v] = accumulator.reach[v].and(DistanceStats::of(
                            hops as u64,
                            pairs,
                            harmonic,
                        ));
                    } else {
                        place(goal, accumulator, first, v as u32, words, hops);
                    }
                }
            }
        }
        self.depth = hops.max(1);
        Ok(())
    }
}

/// A hub with more arcs than a segment, a tail, and a last block that does not fill its word.
pub static SELF_TEST: SelfTest = SelfTest {
    name: "bit matrix",
    kernels: &[&FILL, &BITS_INIT, &BITS_OR, &BITS_COUNT],
    run: |device| {
        let ends = (1..300).map(|leaf| [0, leaf]).chain([[299, 300]]).collect();
        let reordered =
            ReorderedGraph::for_locality(&EdgeList::numbered(301, ends).build()?.0, 512);
        let sources = reordered.numbers(&(1..=70).collect::<Vec<_>>());
        let mut workers = workers(device, 1 << 20, &reordered, &sources, &OutputPlan::Histogram)?;
        let accumulator = (workers[0].run)(0..70, &mut WorkerContext::default())?;
        Ok(accumulator.histogram == [0, 70, 70 * 298, 70])
    },
};
