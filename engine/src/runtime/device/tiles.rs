//! Arcs on a device, cut so that no buffer, launch or thread is too large.
//!
//! A *segment* is a row's arcs, or some of them, and is the work of one thread for each lane. A
//! *tile* is a set of buffers that holds many segments. A *step* is a run of segments within one
//! tile, and is one launch.

use super::{Buffer, Device};
use crate::Result;

/// The most arcs in a segment. A long loop would hold up its whole warp, and some drivers leave a
/// loop after 65,535 turns.
pub const SEGMENT: usize = 256;

/// The most arcs in a tile, which bounds the time of a launch.
const TILE: usize = 1 << 20;

/// Segment `s` belongs to `rows[s]` and has the arcs `starts[s]..starts[s + 1]`.
pub struct Tile {
    /// A word for each segment.
    pub rows: Buffer,
    /// Where each segment starts, and where the last one ends.
    pub starts: Buffer,
    /// The words of each arc: its other end, then whatever else the kernel needs.
    pub arcs: Buffer,
}

/// Consecutive segments of one tile.
#[derive(Clone, Copy, Debug, Default)]
pub struct Step {
    /// The number of the tile.
    pub tile: usize,
    /// Its first segment.
    pub first: usize,
    /// The number of segments.
    pub segments: usize,
    /// The number of arcs in them.
    pub arcs: usize,
}

/// Uploads segments, a tile at a time.
pub struct Tiler<'a> {
    device: &'a dyn Device,
    arc_words: usize,
    tiles: Vec<Tile>,
    rows: Vec<u32>,
    starts: Vec<u32>,
    arcs: Vec<u32>,
    open: Step,
    steps: Vec<Step>,
}

impl<'a> Tiler<'a> {
    /// For arcs of `arc_words` words each.
    pub fn new(device: &'a dyn Device, arc_words: usize) -> Self {
        let (tiles, rows, starts, arcs, open, steps) = Default::default();
        Self { device, arc_words, tiles, rows, starts, arcs, open, steps }
    }

    /// About the bytes that `arcs` in `rows` rows will take.
    pub fn bytes(rows: usize, arcs: usize, arc_words: usize) -> u64 {
        (4 * arc_words * arcs + 8 * (rows + arcs / SEGMENT)) as u64
    }

    /// The most words of arcs in one segment.
    pub fn segment_words(&self) -> usize {
        SEGMENT.min(self.device.info().buffer_words / self.arc_words).max(1) * self.arc_words
    }

    /// Adds a segment of at most [`Self::segment_words`].
    pub fn push(&mut self, row: u32, arcs: &[u32]) -> Result<()> {
        let limit = self.device.info().buffer_words;
        if self.arcs.len() + arcs.len() > limit.min(TILE * self.arc_words)
            || self.rows.len() + 2 > limit.min(TILE)
        {
            self.upload()?;
        }
        self.rows.push(row);
        self.starts.push((self.arcs.len() / self.arc_words) as u32);
        self.arcs.extend_from_slice(arcs);
        self.open.segments += 1;
        self.open.arcs += arcs.len() / self.arc_words;
        Ok(())
    }

    /// Ends the current step, and returns the steps since the last call.
    pub fn steps(&mut self) -> Vec<Step> {
        self.end_step();
        std::mem::take(&mut self.steps)
    }

    /// Ends the current step: what follows may depend on it.
    pub fn end_step(&mut self) {
        let next = Step { tile: self.tiles.len(), first: self.rows.len(), ..Step::default() };
        let ended = std::mem::replace(&mut self.open, next);
        self.steps.extend(Some(ended).filter(|step| step.segments > 0));
    }

    /// Uploads what is left. Steps refer to the result.
    pub fn finish(mut self) -> Result<Vec<Tile>> {
        self.upload()?;
        Ok(self.tiles)
    }

    fn upload(&mut self) -> Result<()> {
        if !self.rows.is_empty() {
            self.starts.push((self.arcs.len() / self.arc_words) as u32);
            let [rows, starts, arcs] = [&mut self.rows, &mut self.starts, &mut self.arcs]
                .map(|words| self.device.holding(&std::mem::take(words)));
            self.tiles.push(Tile { rows: rows?, starts: starts?, arcs: arcs? });
        }
        self.end_step();
        Ok(())
    }
}
