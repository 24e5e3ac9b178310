//! The bit matrix on a device. Adjacent threads take adjacent words of a row, so blocks are as wide
//! as memory allows.
//!
//! Levels are recorded ahead, as many as the last block needed, and the kernels skip those that turn out
//! to be spare. Each level counts its own gains, and sums by vertex stay on the device to the end of a
//! unit. So a block usually costs one readback. Only a table of distances downloads the matrix.

use std::cell::Cell;
use std::ops::Range;
use std::sync::Arc;

use super::device_csr::{DeviceCsr, Level, ROW_SUMS};
use super::{capacity, place};
use crate::Result;
use crate::graph::EdgeList;
use crate::paths::multi_source::{Accumulator, DistanceStats, OutputPlan};
use crate::paths::reordered::ReorderedGraph;
use crate::runtime::device::kernels::{BITS_COUNT, BITS_INIT, BITS_OR, BITS_SUM, FILL, wide_float};
use crate::runtime::device::{Buffer, Device, IN_FLIGHT, Queue, SelfTest, Tiler};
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

/// Workers that share one copy of the graph.
pub fn workers<'a>(
    device: &'a dyn Device,
    memory: u64,
    reordered: &'a ReorderedGraph,
    sources: &'a [u32],
    output_plan: &'a OutputPlan,
) -> Result<Vec<Worker<'a, Accumulator>>> {
    let (n, arcs) = (reordered.vertices(), reordered.incoming());
    let by_row = matches!(output_plan, OutputPlan::PerVertex { .. });
    let row_bytes = 4 + if by_row { IN_FLIGHT * 4 * ROW_SUMS } else { 0 };
    let fixed = Tiler::bytes(n, arcs.arcs(), 1) + (row_bytes * n) as u64;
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
    let shared = Arc::new(SharedGraph { device, reordered, sources, output_plan, csr, columns });

    let worker = |_| {
        let block = BitBlock {
            matrices: [
                shared.csr.allocate(device, 2 * width)?,
                shared.csr.allocate(device, 2 * width)?,
            ],
            counts: device.allocate(4 * (LEVELS + 1))?,
            sums: if by_row {
                shared.csr.allocate(device, ROW_SUMS)?
            } else {
                vec![device.allocate(1)?]
            },
            depth: 8.into(),
        };
        let shared = Arc::clone(&shared);
        let run = move |unit: Range<usize>, context: &mut WorkerContext| {
            block.run(&shared, unit, 64 * width, context)
        };
        Ok(Worker { grain: 64 * width.min(COALESCED), ..Worker::new(64, run) })
    };
    (0..count).map(worker).collect()
}

/// What the workers of a device have in common.
struct SharedGraph<'a> {
    device: &'a dyn Device,
    reordered: &'a ReorderedGraph,
    sources: &'a [u32],
    output_plan: &'a OutputPlan,
    csr: DeviceCsr,
    /// For each slab, the number of each row among the sources.
    columns: Vec<Buffer>,
}

/// One worker's buffers.
struct BitBlock {
    matrices: [Vec<Buffer>; 2],
    /// The bits gained and the words read in each recorded level, behind those of the level before.
    counts: Buffer,
    /// See [`Level::sums`].
    sums: Vec<Buffer>,
    /// The levels that the last block took.
    depth: Cell<usize>,
}

impl BitBlock {
    /// Searches from the sources numbered `unit`, so many `columns` at a time.
    fn run(
        &self,
        shared: &SharedGraph<'_>,
        unit: Range<usize>,
        columns: usize,
        context: &mut WorkerContext,
    ) -> Result<Accumulator> {
        let (mut accumulator, queue) =
            (shared.output_plan.blank(unit.len()), &mut Queue::new(shared.device, context));
        let by_row = matches!(shared.output_plan, OutputPlan::PerVertex { .. });
        if by_row {
            self.sums.iter().try_for_each(|sums| queue.fill(sums, sums.words(), 0))?;
        }
        for start in unit.clone().step_by(columns) {
            self.search(
                queue,
                shared,
                start..unit.end.min(start + columns),
                start - unit.start,
                &mut accumulator,
            )?;
        }
        if let OutputPlan::PerVertex { harmonic, .. } = *shared.output_plan {
            let mut records = vec![[0u32; ROW_SUMS]; accumulator.reach.len()];
            for (sums, rows) in self.sums.iter().zip(&shared.csr.slabs) {
                queue.read(sums, 0, &mut records[rows.clone()])?;
            }
            for (stats, [_, pairs, greatest, _, low, high, mantissa, exponent]) in
                accumulator.reach.iter_mut().zip(records)
            {
                *stats = DistanceStats {
                    pairs: pairs.into(),
                    sum: u128::from(high) << 32 | u128::from(low),
                    greatest: greatest.into(),
                    harmonic: if harmonic { wide_float::to_f64([mantissa, exponent]) } else { 0.0 },
                };
            }
        }
        Ok(accumulator)
    }

    /// Searches from the sources numbered `columns`, which start at number `first` of their unit.
    fn search<'a>(
        &'a self,
        queue: &mut Queue<'a>,
        shared: &'a SharedGraph<'_>,
        columns: Range<usize>,
        first: usize,
        accumulator: &mut Accumulator,
    ) -> Result<()> {
        // Each source has reached itself.
        let SharedGraph { csr, output_plan, .. } = shared;
        let (sources, width) = (&shared.sources[columns.clone()], columns.len().div_ceil(64));
        let [before, after] = self.matrices.each_ref().map(Vec::as_slice);
        for (slab, rows) in csr.slabs.iter().enumerate() {
            let (len, params) = (
                width * rows.len(),
                [width, columns.start, columns.len()].map(|value| value as u32),
            );
            queue.launch(
                &BITS_INIT,
                len,
                9 * len,
                &params,
                &[&shared.columns[slab], &before[slab]],
            )?;
            queue.fill(&after[slab], 2 * len, 0)?;
        }
        let by_row = matches!(output_plan, OutputPlan::PerVertex { .. });
        let mut level = Level {
            width,
            number: 0,
            counts: &self.counts,
            before,
            after,
            sums: &self.sums,
            by_row,
        };
        let mut table = matches!(output_plan, OutputPlan::Rows { .. })
            .then(|| Table::new(shared, sources, first, accumulator));

        // Record some levels, read what they gained, and go on until all pairs are found.
        let (mut missing, mut hops) =
            (capacity(shared.reordered, sources) - sources.len() as u64, 0);
        while missing > 0 {
            let depth = self.depth.get();
            let ahead = if hops < depth { depth - hops } else { 2 + hops };
            let mut counts =
                vec![[0u64; 2]; 1 + if table.is_some() { 1 } else { ahead.min(LEVELS) }];
            counts[0][0] = 1;
            queue.write(&self.counts, 0, &counts)?;
            for number in 1..counts.len() {
                csr.record(queue, Level { number, ..level })?;
                if by_row {
                    for (sums, rows) in self.sums.iter().zip(&csr.slabs) {
                        queue.launch(
                            &BITS_SUM,
                            rows.len(),
                            96 * rows.len(),
                            &[(hops + number) as u32],
                            &[sums],
                        )?;
                    }
                }
                (level.before, level.after) = (level.after, level.before);
            }
            queue.read(&self.counts, 0, &mut counts)?;

            for pair in counts.windows(2).take_while(|pair| pair[0][0] > 0) {
                let [gained, words_read] = pair[1];
                queue.count_bytes(csr.level_bytes(width, words_read as usize));
                let left = missing
                    .checked_sub(gained)
                    .ok_or_else(|| shared.device.wrong("the bit matrix lost count"))?;
                // In a directed graph some pairs stay missing, and a level that gains nothing is the last.
                (missing, hops) =
                    (if gained > 0 { left } else { 0 }, hops + usize::from(missing > 0));
                if matches!(output_plan, OutputPlan::Histogram) {
                    accumulator.count(hops, gained);
                }
            }
            if let Some(table) = &mut table {
                table.add_level(queue, shared, level.before, hops, accumulator)?;
            }
        }
        self.depth.set(hops.max(1));
        Ok(())
    }
}

/// The host's copy of a block, from which each level's new bits become distances.
struct Table {
    known: Vec<u64>,
    width: usize,
    /// The block's first source within its unit.
    first: usize,
}

impl Table {
    fn new(
        shared: &SharedGraph<'_>,
        sources: &[u32],
        first: usize,
        accumulator: &mut Accumulator,
    ) -> Self {
        let (width, used) = (sources.len().div_ceil(64), sources.len() % 64);
        let mut empty_row = vec![0; width];
        empty_row[width - 1] = if used > 0 { u64::MAX << used } else { 0 };
        let mut known = empty_row.repeat(shared.reordered.vertices());
        for (bit, &source) in sources.iter().enumerate() {
            known[source as usize * width + bit / 64] |= 1 << (bit % 64);
            shared.output_plan.place(accumulator, first + bit, source, 0);
        }
        Self { known, width, first }
    }

    fn add_level(
        &mut self,
        queue: &mut Queue<'_>,
        shared: &SharedGraph<'_>,
        matrix: &[Buffer],
        hops: usize,
        accumulator: &mut Accumulator,
    ) -> Result<()> {
        for (slab, rows) in matrix.iter().zip(&shared.csr.slabs) {
            let known = &mut self.known[self.width * rows.start..self.width * rows.end];
            let mut fresh = vec![0u64; known.len()];
            queue.read(slab, 0, &mut fresh)?;
            fresh
                .iter_mut()
                .zip(known)
                .for_each(|(new, old)| *new &= !std::mem::replace(old, *new));
            for (v, words) in rows.clone().zip(fresh.chunks(self.width)) {
                place(shared.output_plan, accumulator, self.first, v as u32, words, hops);
            }
        }
        Ok(())
    }
}

/// Searches from some leaves of a hub that has more arcs than a segment, and a tail. Their block
/// does not fill its last word.
fn from_leaves(device: &dyn Device, output_plan: &OutputPlan) -> Result<Accumulator> {
    let ends = (1..300).map(|leaf| [0, leaf]).chain([[299, 300]]).collect();
    let reordered = ReorderedGraph::for_locality(&EdgeList::numbered(301, ends).build()?.0, 512);
    let sources = reordered.numbers(&(1..=70).collect::<Vec<_>>());
    let mut workers = workers(device, 1 << 20, &reordered, &sources, output_plan)?;
    (workers[0].run)(0..70, &mut WorkerContext::default())
}

/// The histogram and the sums by vertex of that search, and a count of bits.
pub static SELF_TEST: SelfTest = SelfTest {
    name: "bit matrix",
    kernels: &[&FILL, &BITS_INIT, &BITS_OR, &BITS_SUM, &BITS_COUNT],
    run: |device| {
        let by_vertex =
            from_leaves(device, &OutputPlan::PerVertex { harmonic: true, vertices: 301 })?.reach;
        let all = by_vertex.into_iter().fold(DistanceStats::default(), DistanceStats::and);
        let harmonic = 70.0 * (1.0 + 298.0 / 2.0 + 1.0 / 3.0);

        let (words, count) = (device.holding(&[0b111u64 << 31, 1])?, device.holding(&[0u64])?);
        let (mut context, mut bits) = (WorkerContext::default(), [0u64]);
        let mut queue = Queue::new(device, &mut context);
        queue.launch(&BITS_COUNT, 1, 16, &[2, 0], &[&words, &count])?;
        queue.read(&count, 0, &mut bits)?;

        Ok(from_leaves(device, &OutputPlan::Histogram)?.histogram == [0, 70, 70 * 298, 70]
            && (all.pairs, all.sum, all.greatest, bits) == (70 * 300, 70 * 600, 3, [4])
            && (all.harmonic / harmonic - 1.0).abs() < 1e-6)
    },
};
