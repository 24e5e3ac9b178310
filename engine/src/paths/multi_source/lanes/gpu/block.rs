//! A block of distances on a device: how many sources it holds, and how it is started and summed up.

use crate::Result;
use crate::paths::multi_source::DistanceStats;
use crate::runtime::device::kernels::{LANES_HISTOGRAM, LANES_INIT, LANES_SUM, wide_float};
use crate::runtime::device::{Buffer, Device, IN_FLIGHT, Queue};

/// The threads of a warp. So many adjacent lanes load together.
pub const WARP: usize = 32;

/// The bytes that a card moves at the least, for any access.
const SECTOR: usize = 32;

/// The sources of one block, and the size of their distances.
#[derive(Clone, Copy)]
pub struct Lanes {
    pub count: usize,
    /// The words of a distance: 1 or 2.
    pub words: usize,
}

impl Lanes {
    /// The parameters `wide` and `lanes`, and then `others`.
    pub fn params(self, others: &[usize]) -> Vec<u32> {
        [self.words - 1, self.count].iter().chain(others).map(|&value| value as u32).collect()
    }

    /// The bytes of the sectors that are touched when all lanes read the same `shared` words, and
    /// each its own distance in so many `rows`.
    pub fn bytes(self, shared: usize, rows: usize) -> usize {
        SECTOR * shared * self.count.div_ceil(WARP)
            + rows * (4 * self.words * self.count).next_multiple_of(SECTOR)
    }

    /// The same when each lane makes so many `accesses` to a sector of its own.
    pub fn scattered_bytes(self, accesses: usize) -> usize {
        SECTOR * accesses * self.count
    }
}

/// What a job needs of a device's memory.
pub struct Footprint {
    /// The bytes that all workers share.
    pub shared_bytes: u64,
    /// The bytes that each lane of a worker takes.
    pub lane_bytes: usize,
    /// The words that each lane takes of the largest buffer.
    pub lane_words: usize,
    /// More lanes than this would gain nothing, or make a launch too long.
    pub widest: usize,
}

/// How many workers a device gets, and with how many lanes each.
pub struct Fit {
    pub workers: usize,
    pub lanes: usize,
}

impl Footprint {
    /// A buffer of this many words fills any card.
    const AMPLE_WORDS: usize = 1 << 27;

    /// The widest blocks for `sources` in `memory` bytes of `device`.
    pub fn fit(&self, device: &dyn Device, memory: u64, sources: usize) -> Result<Fit> {
        // A lane takes at least one record of sums.
        let (lane_bytes, lane_words) = (self.lane_bytes as u64, self.lane_words.max(8));
        device.require_room(memory, self.shared_bytes + lane_bytes, lane_words)?;
        let affordable = ((memory - self.shared_bytes) / lane_bytes) as usize;
        let workers = IN_FLIGHT.min(affordable).min(sources.div_ceil(WARP));
        let wanted = (Self::AMPLE_WORDS / lane_words).min(self.widest).max(WARP);
        let lanes = wanted.min(affordable / workers).min(device.info().buffer_words / lane_words);
        let lanes = if lanes > WARP { lanes / WARP * WARP } else { lanes };
        Ok(Fit { workers, lanes: lanes.min(sources.div_ceil(workers).next_multiple_of(WARP)) })
    }
}

/// What [`DistanceBlock::sum`] adds up.
#[derive(Clone, Copy, Default)]
pub struct Summing<'a> {
    /// Also the reciprocals.
    pub harmonic: bool,
    /// The `trees` and the `shift` of [`LANES_SUM`], if rows stand for pruned trees.
    pub trees: Option<(&'a Buffer, u32)>,
}

/// One worker's distances.
pub struct DistanceBlock {
    /// The row of each lane's source.
    pub sources: Buffer,
    pub distances: Buffer,
    sums: Buffer,
    vertices: usize,
    words: usize,
}

impl DistanceBlock {
    /// Room for `rows` of `widest`, of which the first are the `vertices`.
    pub fn new(device: &dyn Device, vertices: usize, rows: usize, widest: Lanes) -> Result<Self> {
        Ok(Self {
            // It also stands in for absent `trees`, of which a kernel must be given at least one.
            sources: device.allocate(widest.count.max(4))?,
            distances: device.allocate(widest.words * rows * widest.count)?,
            sums: device.allocate(8 * vertices.div_ceil(chunk(vertices)) * widest.count)?,
            vertices,
            words: widest.words,
        })
    }

    /// Gives each of `sources` a lane.
    pub fn begin(&self, queue: &mut Queue<'_>, sources: &[u32]) -> Result<Lanes> {
        queue.write(&self.sources, 0, sources)?;
        Ok(Lanes { count: sources.len(), words: self.words })
    }

    /// Sets every vertex's row of `values` to infinite, and each source's own value to 0.
    pub fn init<'a>(
        &'a self,
        queue: &mut Queue<'a>,
        lanes: Lanes,
        values: &'a Buffer,
    ) -> Result<()> {
        let bytes =
            lanes.bytes(0, self.vertices) + Lanes { words: 1, ..lanes }.bytes(0, self.vertices);
        let buffers = [&self.sources, &self.sources, values];
        queue.launch(&LANES_INIT, self.vertices * lanes.count, bytes, &lanes.params(&[0]), &buffers)
    }

    /// Each lane's sums over `values`, which has a row for each vertex.
    pub fn sum<'a>(
        &'a self,
        queue: &mut Queue<'a>,
        lanes: Lanes,
        values: &'a Buffer,
        summing: Summing<'a>,
    ) -> Result<Vec<DistanceStats>> {
        let (n, (trees, shift)) = (self.vertices, summing.trees.unwrap_or((&self.sources, 0)));
        let (weighted, harmonic) = (summing.trees.is_some().into(), summing.harmonic.into());
        let mut chunks = vec![[0u32; 8]; n.div_ceil(chunk(n)) * lanes.count];
        let params = lanes.params(&[n, chunk(n), harmonic, weighted, shift as usize]);
        let bytes = lanes.bytes(weighted * n, n) + 2 * SECTOR * chunks.len();
        queue.launch(
            &LANES_SUM,
            chunks.len(),
            bytes,
            &params,
            &[values, &self.sources, trees, &self.sums],
        )?;
        queue.read(&self.sums, 0, &mut chunks)?;

        let join =
            |words: &[u32]| words.iter().rev().fold(0, |high, &low| high << 32 | u128::from(low));
        let stats = |words: &[u32; 8]| DistanceStats {
            sum: join(&words[..3]),
            pairs: words[3].into(),
            greatest: join(&words[4..6]) as u64,
            harmonic: wide_float::to_f64([words[6], words[7]]),
        };
        let of_lane = |lane| {
            chunks[lane..]
                .iter()
                .step_by(lanes.count)
                .map(stats)
                .fold(DistanceStats::default(), DistanceStats::and)
        };
        Ok((0..lanes.count).map(of_lane).collect())
    }

    /// The pairs at each number of hops, from 0 on. `bins` has at least a word per vertex.
    pub fn histogram<'a>(
        &'a self,
        queue: &mut Queue<'a>,
        lanes: Lanes,
        bins: &'a Buffer,
    ) -> Result<Vec<u64>> {
        let by_lane = self.sum(queue, lanes, &self.distances, Summing::default())?;
        let greatest = by_lane.iter().map(|stats| stats.greatest as usize).max().unwrap_or(0);
        if greatest >= self.vertices {
            return Err(queue.device().wrong("it finds a path longer than the graph"));
        }
        let (copies, values) =
            ((bins.words() / (greatest + 1)).min(WARP), self.vertices * lanes.count);
        let mut counts = vec![0u32; copies * (greatest + 1)];
        queue.fill(bins, counts.len(), 0)?;
        // The lanes of a warp are near each other, so about two of them share a sector of bins.
        let bytes = lanes.bytes(0, self.vertices) + lanes.scattered_bytes(self.vertices) / 2;
        queue.launch(
            &LANES_HISTOGRAM,
            values,
            bytes,
            &[greatest as u32, copies as u32],
            &[&self.distances, bins],
        )?;
        queue.read(bins, 0, &mut counts)?;
        Ok(counts.chunks(copies).map(|bin| bin.iter().copied().map(u64::from).sum()).collect())
    }
}

/// The rows that one thread of [`LANES_SUM`] takes: few chunks to read back, each a short loop.
fn chunk(vertices: usize) -> usize {
    (vertices / 64).clamp(256, 4096)
}
