//! A block of distances on a device: how wide it may be, and how it is settled and summed up.
//! Adjacent threads take adjacent lanes of a row.
//!
//! All arcs are relaxed round after round until nothing changes, from one half of the buffer into
//! the other, so that no thread reads a 64-bit value that another is writing.

use std::ops::Range;

use crate::Result;
use crate::graph::Adjacency;
use crate::paths::multi_source::DistanceStats;
use crate::runtime::device::kernels::{LANES_INIT, LANES_RELAX, LANES_SUM};
use crate::runtime::device::{Buffer, Device, IN_FLIGHT, Queue, Step, Tile, Tiler};
use crate::util::simd::Lane;

/// The lanes of a warp.
pub const WARP: usize = 32;

/// A block with this many distances fills any card.
const AMPLE: usize = 1 << 25;

/// The most bytes that one launch should move.
const LAUNCH_BYTES: u64 = 1 << 30;

/// The most rounds between two readbacks.
const ROUNDS: usize = 64;

/// The rows that one thread of [`LANES_SUM`] takes.
const CHUNK: usize = 1024;

/// Weighted arcs on a device, as steps that run in sequence.
pub struct DeviceLevels {
    tiles: Vec<Tile>,
    /// Each with whether it holds the first segments of its rows.
    steps: Vec<(Step, bool)>,
    /// The words of a distance.
    pub words: usize,
}

impl DeviceLevels {
    /// Uploads, for each of `stages`, the arcs of some rows.
    pub fn new(device: &dyn Device, wide: bool, stages: &[(&Adjacency, &[u32])]) -> Result<Self> {
        let (words, mut steps) = (1 + usize::from(wide), Vec::new());
        let mut tiler = Tiler::new(device, 1 + words);
        for &(arcs, rows) in stages {
            steps.extend(tiler.layers(rows.iter().copied(), |row, out| {
                for (end, length) in arcs.weighted(row) {
                    let low = if wide { length as u32 } else { u32::clamped(length as u64) };
                    out.extend(&[end, low, (length >> 32) as u32][..1 + words]);
                }
            })?);
        }
        Ok(Self { tiles: tiler.finish()?, steps, words })
    }

    /// All rows of `arcs` as one stage.
    pub fn whole(device: &dyn Device, wide: bool, arcs: &Adjacency) -> Result<Self> {
        Self::new(device, wide, &[(arcs, &(0..arcs.vertices() as u32).collect::<Vec<_>>())])
    }

    /// Records `kernel` over every step. It takes `wide`, `lanes`, the first segment and what
    /// `params` gives for a step that is first or not; and the tile's buffers, then `buffers`.
    pub fn record<'a>(
        &'a self,
        queue: &mut Queue<'a>,
        kernel: &'static crate::runtime::device::Kernel,
        lanes: usize,
        params: impl Fn(bool) -> Vec<usize>,
        buffers: &[&'a Buffer],
    ) -> Result<()> {
        self.steps.iter().try_for_each(|&(step, is_first)| {
            let Tile { rows, starts, arcs } = &self.tiles[step.tile];
            let all = [self.words - 1, lanes, step.first].into_iter().chain(params(is_first));
            let params: Vec<u32> = all.map(|value| value as u32).collect();
            // In a kernel that takes one level, few threads get as far as their arcs.
            let arcs_read = if kernel.params.contains(&"level") { 0 } else { step.arcs };
            let bytes = 4 * self.words * lanes * (arcs_read + 2 * step.segments);
            queue.launch(
                kernel,
                step.segments * lanes,
                bytes,
                &params,
                &[&[rows, starts, arcs], buffers].concat(),
            )
        })
    }
}

/// Flags that let spare rounds end at once, and how many rounds the last block took.
pub struct Rounds {
    pub changed: Buffer,
    expected: std::cell::Cell<usize>,
}

impl Rounds {
    pub fn new(device: &dyn Device) -> Result<Self> {
        Ok(Self { changed: device.allocate(ROUNDS)?, expected: 8.into() })
    }

    /// Records rounds, with their numbers for the flags, until one changes nothing. Returns how
    /// many did change something; a sound device needs at most `most`.
    pub fn run<'a>(
        &'a self,
        queue: &mut Queue<'a>,
        most: usize,
        mut record: impl FnMut(&mut Queue<'a>, usize) -> Result<()>,
    ) -> Result<usize> {
        let mut done = 0;
        while done <= most {
            let ahead = (self.expected.get() + 1).checked_sub(done).unwrap_or(done / 2);
            let mut flags = vec![0u32; ahead.clamp(2, ROUNDS).next_multiple_of(2)];
            queue.fill(&self.changed, flags.len(), 0)?;
            (0..flags.len()).try_for_each(|round| record(queue, round))?;
            queue.read(&self.changed, 0, &mut flags)?;
            done += flags.iter().take_while(|&&flag| flag != 0).count();
            if flags.contains(&0) {
                self.expected.set(done);
                return Ok(done);
            }
        }
        Err(queue.device().wrong("its distances never settle"))
    }
}

/// Finds the distances from the sources numbered `columns`, in the first half of `distances`.
/// Returns the rounds that it took.
pub fn settle<'a>(
    queue: &mut Queue<'a>,
    (levels, column_of): (&'a DeviceLevels, &'a Buffer),
    (distances, rounds): (&'a Buffer, &'a Rounds),
    columns: &Range<usize>,
    n: usize,
) -> Result<usize> {
    let (lanes, half) = (columns.len(), n * columns.len());
    begin(queue, levels.words, [column_of, distances], columns, n)?;
    rounds.run(queue, n, |queue, round| {
        let (read, written) = if round % 2 == 0 { (0, half) } else { (half, 0) };
        let params = |is_first| vec![if is_first { read } else { written }, read, written, round];
        levels.record(queue, &LANES_RELAX, lanes, params, &[&rounds.changed, distances])
    })
}

/// Starts the sources numbered `columns` at 0, in values of so many `words`.
pub fn begin<'a>(
    queue: &mut Queue<'a>,
    words: usize,
    buffers: [&'a Buffer; 2],
    columns: &Range<usize>,
    n: usize,
) -> Result<()> {
    let (params, len) = ([words - 1, columns.len(), columns.start], n * columns.len());
    queue.launch(&LANES_INIT, len, 4 * words * len, &params.map(|value| value as u32), &buffers)
}

/// The number of each row among the `sources`, as [`LANES_INIT`] takes it.
pub fn columns(
    device: &dyn Device,
    n: usize,
    sources: impl Iterator<Item = u32>,
) -> Result<Buffer> {
    let mut column_of = vec![u32::MAX; n];
    (0..).zip(sources).for_each(|(column, source)| column_of[source as usize] = column);
    Ok(device.holding(&column_of)?)
}

/// How many workers there should be, and with how many lanes. A lane takes `bytes` for each of `n`
/// vertices, `words` of them in one buffer; all workers share `fixed` bytes.
pub fn fit(
    device: &dyn Device,
    memory: u64,
    fixed: u64,
    [n, bytes, words]: [usize; 3],
    sources: usize,
) -> Result<(usize, usize)> {
    let (per_lane, limit) = ((n * bytes) as u64, device.info().buffer_words);
    let lanes = (memory.saturating_sub(fixed) / per_lane) as usize;
    device.require_room(memory, fixed + per_lane, n * words)?;
    let count = IN_FLIGHT.min(lanes).min(sources.div_ceil(WARP));
    let lanes =
        (lanes / count).min(limit / (n * words)).min((AMPLE / (n * words)).clamp(WARP, 1024));
    // A launch takes up to a tile, of some 8 MiB, once for each lane.
    let lanes = lanes.min((LAUNCH_BYTES / fixed.clamp(1, 8 << 20)) as usize);
    let lanes = if lanes > WARP { lanes / WARP * WARP } else { lanes };
    Ok((count, lanes.min(sources.div_ceil(count).next_multiple_of(WARP))))
}

/// Room for [`sum`].
pub fn scratch(device: &dyn Device, n: usize, lanes: usize) -> Result<Buffer> {
    Ok(device.allocate(8 * n.div_ceil(CHUNK) * lanes)?)
}

/// Each lane's sums over the first of `buffers`: `n` rows of distances of `words`. The second is from [`scratch`].
pub fn sum<'a>(
    queue: &mut Queue<'a>,
    buffers: [&'a Buffer; 2],
    [words, lanes, n]: [usize; 3],
) -> Result<Vec<DistanceStats>> {
    let mut partial = vec![[0u32; 8]; n.div_ceil(CHUNK) * lanes];
    let bytes = 4 * words * n * lanes;
    queue.launch(
        &LANES_SUM,
        partial.len(),
        bytes,
        &[words - 1, lanes, n].map(|value| value as u32),
        &buffers,
    )?;
    queue.read(buffers[1], 0, &mut partial)?;
    let join =
        |words: &[u32]| words.iter().rev().fold(0, |high, &low| high << 32 | u128::from(low));
    let part = |words: &[u32; 8]| DistanceStats {
        sum: join(&words[..3]),
        pairs: words[3].into(),
        greatest: join(&words[4..6]) as u64,
        harmonic: f32::from_bits(words[6]).into(),
    };
    let total = |lane| {
        partial[lane..]
            .iter()
            .step_by(lanes)
            .map(part)
            .fold(DistanceStats::default(), DistanceStats::and)
    };
    Ok((0..lanes)
        .map(total)
        .map(|reach| DistanceStats { pairs: reach.pairs.saturating_sub(1), ..reach })
        .collect())
}
