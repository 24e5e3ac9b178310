//! The arcs of the bit matrix on a device, and one level over them.
//!
//! A matrix that is too large for one buffer is cut into *slabs* of rows, and the arcs into tiles
//! that each lead from one slab to one slab.

use std::ops::Range;

use crate::Result;
use crate::graph::Adjacency;
use crate::runtime::device::kernels::BITS_OR;
use crate::runtime::device::{Buffer, Device, Queue, Step, Tile, Tiler};

/// Marks a segment that shares its row with others.
const SHARED_ROW: u32 = 1 << 31;

/// The words of a row's record of sums.
pub const ROW_SUMS: usize = 8;

/// The arcs into some rows, on a device.
pub struct DeviceCsr {
    /// The rows of each slab.
    pub slabs: Vec<Range<usize>>,
    tiles: Vec<Tile>,
    /// Each tile, with the slabs that it reads and writes.
    steps: Vec<(Step, usize, usize)>,
}

/// The arguments of one level. The kernel registry describes them.
#[derive(Clone, Copy)]
pub struct Level<'a> {
    pub width: usize,
    pub number: usize,
    pub counts: &'a Buffer,
    /// A buffer for each slab.
    pub before: &'a [Buffer],
    pub after: &'a [Buffer],
    /// The records of each slab if rows are summed, else one spare word.
    pub sums: &'a [Buffer],
    pub by_row: bool,
}

impl DeviceCsr {
    /// Uploads the arcs into `rows`, for a matrix of up to `width` words.
    pub fn new(
        device: &dyn Device,
        arcs: &Adjacency,
        rows: Range<usize>,
        width: usize,
    ) -> Result<Self> {
        let (n, height) =
            (arcs.vertices(), (device.info().buffer_words / ROW_SUMS.max(2 * width)).max(1));
        let slabs: Vec<_> =
            (0..n).step_by(height).map(|first| first..n.min(first + height)).collect();
        let (mut tiles, mut steps, mut inputs) = (Vec::new(), Vec::new(), Vec::new());
        for (to, written) in slabs.iter().enumerate() {
            for (from, read) in slabs.iter().enumerate() {
                let mut tiler = Tiler::new(device, 1);
                let most = tiler.segment_words();
                for v in written.start.max(rows.start)..written.end.min(rows.end) {
                    let all = arcs.neighbours(v as u32);
                    inputs.clear();
                    inputs.extend(
                        all.iter()
                            .filter(|&&u| read.contains(&(u as usize)))
                            .map(|u| u - read.start as u32),
                    );
                    let is_shared = inputs.len() > most || inputs.len() < all.len();
                    let row = (v - written.start) as u32 | if is_shared { SHARED_ROW } else { 0 };
                    inputs.chunks(most).try_for_each(|segment| tiler.push(row, segment))?;
                    // A row with no arcs still needs a segment, to keep its bits.
                    if all.is_empty() && from == to {
                        tiler.push(row, &[])?;
                    }
                }
                let moved = |step: Step| (Step { tile: tiles.len() + step.tile, ..step }, from, to);
                steps.extend(tiler.steps().into_iter().map(moved));
                tiles.extend(tiler.finish()?);
            }
        }
        Ok(Self { slabs, tiles, steps })
    }

    /// A buffer for each slab, with so many `words` per row.
    pub fn allocate(&self, device: &dyn Device, words: usize) -> Result<Vec<Buffer>> {
        self.slabs.iter().map(|rows| Ok(device.allocate(words * rows.len())?)).collect()
    }

    /// Records one level. The caller counts its bytes, once it knows how many words were read.
    pub fn record<'a>(&'a self, queue: &mut Queue<'a>, level: Level<'a>) -> Result<()> {
        let Level { width, number, counts, before, after, sums, by_row } = level;
        self.steps.iter().try_for_each(|&(step, from, to)| {
            let Tile { rows, starts, arcs } = &self.tiles[step.tile];
            let sums = &sums[if by_row { to } else { 0 }];
            let buffers =
                [rows, starts, arcs, &before[from], &before[to], &after[to], counts, sums];
            let bytes = Self::bytes(width, step.segments, width * step.arcs);
            queue.launch_at_most(
                &BITS_OR,
                step.segments * width,
                bytes,
                &[width as u32, number as u32, by_row.into()],
                &buffers,
            )
        })
    }

    /// The bytes of a level that has read so many `words` over its arcs.
    pub fn level_bytes(&self, width: usize, words: usize) -> usize {
        Self::bytes(width, self.steps.iter().map(|(step, ..)| step.segments).sum(), words)
    }

    /// Each row is read and written, and a warp reads one sector for each index and each count.
    fn bytes(width: usize, segments: usize, words: usize) -> usize {
        let (row, warps) = ((8 * width).next_multiple_of(32), segments * width / 32);
        2 * row * segments + 6 * 32 * warps + (row + 32 * width.div_ceil(32)) * words / width
    }
}
