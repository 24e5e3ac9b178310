//! Bit-parallel BFS with the matrix split by rows, for when there are fewer blocks than workers.
//!
//! All workers search from the same 512 sources. Each rank owns a *band* of consecutive rows, which
//! it divides among its threads and devices. In every level it pulls into its band, and then the
//! ranks exchange their bands by an all-gather.

use std::ops::Range;
use std::sync::Arc;

use rayon::prelude::*;

use super::device_csr::{DeviceCsr, Level};
use super::gpu::SELF_TEST;
use super::level::pulled;
use crate::Result;
use crate::graph::Adjacency;
use crate::paths::multi_source::Accumulator;
use crate::paths::reordered::ReorderedGraph;
use crate::runtime::collectives::share;
use crate::runtime::device::{Buffer, Device, Queue, Tiler};
use crate::runtime::job::{Counters, DeviceGroup, Runner, WorkerContext, decode, encode};
use crate::util::memory::{self, Pages};
use crate::util::simd::{Isa, SimdLevel, Vec512, dispatch};

const WORDS: usize = Vec512::BITS / 64;

/// The histogram of the pairs from `sources`.
pub fn histogram(
    reordered: &ReorderedGraph,
    sources: &[u32],
    simd: SimdLevel,
    fingerprint: impl Fn() -> u64,
    runner: &dyn Runner,
) -> Result<Accumulator> {
    let checkpoint = runner.resources().checkpointed.then(fingerprint);
    let saved = checkpoint.map(|fingerprint| runner.recall(fingerprint)).transpose()?.flatten();
    let (done, mut accumulator): (usize, Accumulator) =
        saved.map_or(Ok(Default::default()), |state| decode(&state))?;
    let mut workers = RowWorkers::new(reordered, simd, runner)?;
    let blocks = sources.chunks(Vec512::BITS);
    let count = blocks.len();
    for (index, block) in blocks.enumerate().skip(done) {
        runner.status(&format!("block {} of {count}, split by rows", index + 1));
        let ended = workers.search(reordered, block);
        (1..).zip(ended.iter().flatten()).for_each(|(hops, &pairs)| accumulator.count(hops, pairs));
        let done = index + usize::from(ended.is_ok());
        if let Some(fingerprint) = checkpoint
            && (runner.checkpoint_is_due() || ended.is_err() || done == count)
        {
            runner.remember(fingerprint, done as u64, encode(&(done, &accumulator)));
        }
        ended?;
    }
    Ok(accumulator)
}

/// This rank's workers, and the matrix that they share.
struct RowWorkers<'a> {
    runner: &'a dyn Runner,
    simd: SimdLevel,
    band: Range<usize>,
    /// They take equal shares from the front of the band. The threads have the rest.
    gpus: Vec<GpuBand>,
    group: DeviceGroup<'a>,
    seen: Pages<Vec512>,
    next: Pages<Vec512>,
}

impl<'a> RowWorkers<'a> {
    fn new(reordered: &ReorderedGraph, simd: SimdLevel, runner: &'a dyn Runner) -> Result<Self> {
        let (ranks, arcs, n) = (runner.collectives(), reordered.incoming(), reordered.vertices());
        let bytes = 2 * (n * size_of::<Vec512>()) as u64;
        memory::require_within(runner.resources().memory, bytes, "the bit matrix")?;
        let cut = |rank| {
            let arc = share(arcs.arcs(), rank, ranks.size()).start;
            arcs.offsets().partition_point(|&offset| offset < arc)
        };
        let last = ranks.rank() + 1 == ranks.size();
        let band = cut(ranks.rank())..if last { n } else { cut(ranks.rank() + 1) };
        let (seen, next) = (Pages::zeroed(n)?, Pages::zeroed(n)?);
        // Rows cross the bus every level, so only devices that were asked for take part.
        let group = DeviceGroup::new(runner, &SELF_TEST, 0.0)?;
        let mut workers = Self { runner, simd, band, gpus: Vec::new(), group, seen, next };
        workers.share_out(arcs)?;
        Ok(workers)
    }

    /// Gives each device of the group its rows, and goes on without any that cannot take them.
    fn share_out(&mut self, arcs: &Adjacency) -> Result<()> {
        self.gpus.clear();
        let takers = self.group.devices.len() + usize::from(self.runner.resources().threads > 0);
        for (place, device) in self.group.devices.iter().enumerate() {
            let rows = share(self.band.len(), place, takers);
            match GpuBand::new(
                device,
                arcs,
                self.band.start + rows.start..self.band.start + rows.end,
                self.runner,
            ) {
                Ok(gpu) => self.gpus.push(gpu),
                Err(error) => {
                    return self
                        .group
                        .remove_failed((place, error))
                        .and_then(|()| self.share_out(arcs));
                }
            }
        }
        Ok(())
    }

    /// Searches from one block of `sources`, and returns the number of new bits at each level.
    fn search(&mut self, reordered: &ReorderedGraph, sources: &[u32]) -> Result<Vec<u64>> {
        let ranks = self.runner.collectives();
        self.seen.fill(Vec512::ZERO);
        for (bit, &source) in sources.iter().enumerate() {
            self.seen[source as usize].0[bit / 64] = 1 << (bit % 64);
        }
        let (mut missing, mut new_per_level) =
            (super::capacity(reordered, sources) - sources.len() as u64, vec![]);
        while missing > 0 && new_per_level.last() != Some(&0) {
            self.runner.stop().check()?;
            let new_bits = ranks.all_reduce_sum(self.pull(reordered.incoming())?)?;
            if ranks.size() > 1 {
                let mine = bytemuck::cast_slice(&self.next[self.band.clone()]).to_vec();
                let mut all: &mut [u8] = bytemuck::cast_slice_mut(&mut self.next);
                for band in ranks.all_gather(mine)? {
                    all.split_off_mut(..band.len())
                        .expect("bands tile the rows")
                        .copy_from_slice(&band);
                }
            }
            std::mem::swap(&mut self.seen, &mut self.next);
            missing = missing.saturating_sub(new_bits);
            new_per_level.push(new_bits);
        }
        for gpu in &mut self.gpus {
            self.runner.record_work(
                Some(&*gpu.device),
                1,
                std::mem::take(&mut gpu.context.counters),
            );
        }
        if self.runner.resources().threads > 0 {
            self.runner.record_work(None, 1, Counters::default());
        }
        Ok(new_per_level)
    }

    /// One level of this rank's band. Returns the number of new bits.
    fn pull(&mut self, arcs: &Adjacency) -> Result<u64> {
        const ROWS_PER_TASK: usize = 1024;
        let (simd, seen, band) = (self.simd, &self.seen[..], self.band.clone());
        // The devices and the threads pull into their shares at the same time.
        let mut rest = &mut self.next[band.clone()];
        let shares = self.gpus.iter_mut().map(|gpu| {
            (rest.split_off_mut(..gpu.rows.len()).expect("shares lie in the band"), gpu)
        });
        let shares: Vec<_> = shares.collect();
        let first = band.end - rest.len();
        let outcomes: Vec<Result<()>> = std::thread::scope(|scope| {
            let threads: Vec<_> = shares
                .into_iter()
                .map(|(rows, gpu)| scope.spawn(|| gpu.pull(seen, rows)))
                .collect();
            rest.par_chunks_mut(ROWS_PER_TASK).enumerate().for_each(|(task, rows)| {
                dispatch!(simd, isa => for (v, row) in (first + task * ROWS_PER_TASK..).zip(rows) {
                    *row = pulled(isa, arcs, seen, v as u32, seen[v]);
                });
            });
            threads
                .into_iter()
                .map(|thread| thread.join().expect("no device call panics"))
                .collect()
        });

        // If a device failed, divide the band among the others and repeat the level.
        if let Some(failure) =
            (0..).zip(outcomes).find_map(|(place, outcome)| Some((place, outcome.err()?)))
        {
            self.group.remove_failed(failure)?;
            self.share_out(arcs)?;
            return self.pull(arcs);
        }
        let pairs = self.next[band.clone()]
            .par_chunks(ROWS_PER_TASK)
            .zip(seen[band].par_chunks(ROWS_PER_TASK));
        Ok(pairs.map(|(new, old)| dispatch!(simd, isa => count_new(isa, new, old))).sum())
    }
}

#[inline(always)]
fn count_new(isa: impl Isa, new: &[Vec512], old: &[Vec512]) -> u64 {
    let mut ones = Vec512::ZERO;
    for (&new, &old) in new.iter().zip(old) {
        ones = isa.add64(ones, isa.ones(isa.without(new, old)));
    }
    ones.sum()
}

/// A device and its share of the rows.
struct GpuBand {
    device: Arc<dyn Device>,
    rows: Range<usize>,
    arcs: usize,
    csr: DeviceCsr,
    matrices: [Vec<Buffer>; 2],
    /// The counts of a level that is never skipped, and the word that stands for sums.
    counts: Buffer,
    no_sums: [Buffer; 1],
    context: WorkerContext,
}

impl GpuBand {
    fn new(
        device: &Arc<dyn Device>,
        arcs: &Adjacency,
        rows: Range<usize>,
        runner: &dyn Runner,
    ) -> Result<Self> {
        let (device, own) =
            (Arc::clone(device), arcs.offsets()[rows.end] - arcs.offsets()[rows.start]);
        let bytes = Tiler::bytes(rows.len(), own + rows.len(), 1)
            + (2 * size_of::<Vec512>() * arcs.vertices()) as u64;
        device.require_room(runner.device_memory(&*device), bytes, 2 * WORDS)?;
        let csr = DeviceCsr::new(&*device, arcs, rows.clone(), WORDS)?;
        let matrices = [csr.allocate(&*device, 2 * WORDS)?, csr.allocate(&*device, 2 * WORDS)?];
        let (counts, no_sums) = (device.holding(&[1u64, 0, 0, 0])?, [device.allocate(1)?]);
        Ok(Self {
            device,
            rows,
            arcs: own,
            csr,
            matrices,
            counts,
            no_sums,
            context: WorkerContext::new(runner.stop()),
        })
    }

    fn pull(&mut self, seen: &[Vec512], next: &mut [Vec512]) -> Result<()> {
        let mut queue = Queue::new(&*self.device, &mut self.context);
        let [before, after] = &self.matrices;
        for (slab, rows) in self.csr.slabs.iter().enumerate() {
            queue.write(&before[slab], 0, &seen[rows.clone()])?;
            queue.fill(&after[slab], 2 * WORDS * rows.len(), 0)?;
        }
        let level = Level {
            width: WORDS,
            number: 1,
            counts: &self.counts,
            before,
            after,
            sums: &self.no_sums,
            by_row: false,
        };
        self.csr.record(&mut queue, level)?;
        queue.count_bytes(self.csr.level_bytes(WORDS, WORDS * self.arcs));
        for (slab, rows) in after.iter().zip(&self.csr.slabs) {
            let mine = rows.start.max(self.rows.start)..rows.end.min(self.rows.end);
            if !mine.is_empty() {
                let lines = &mut next[mine.start - self.rows.start..][..mine.len()];
                queue.read(slab, 2 * WORDS * (mine.start - rows.start), lines)?;
            }
        }
        Ok(())
    }
}
