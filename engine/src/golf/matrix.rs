//! Bit-parallel BFS on a voltage graph: the bit matrix, with only one row per base.
//!
//! At level k, row u has a bit for each target within k hops of copy 0 of base u, copy by copy.
//! What any other copy reaches is the same row, rotated. Each copy is padded to whole bytes and the
//! row is stored twice in succession, so a rotation is just a load from another address. A level
//! then loads n/g · d · n/512 cache lines: g times fewer than without symmetry, however few the
//! bases. Where the rows would outgrow the cache, the targets are taken a block at a time.
//!
//! Scoring is also incremental. A move changes a row of level k only within k − 1 hops of its ends.
//! So the first levels are kept from one candidate to the next, and only those rows are recomputed.

use std::array::from_fn;

use bytemuck::{bytes_of, cast, pod_read_unaligned};

use super::group::Group;
use super::voltage_graph::{Vertex, VoltageGraph};
use crate::util::memory::Pages;
use crate::util::simd::{Isa, Vec512};
use crate::{Error, Result};

/// A level up to this size is not cut into blocks.
const CACHED_BYTES: usize = 1 << 19;

/// The most levels that are kept.
const KEPT: usize = 8;

/// The rows that two moves change: the last candidate's, taken back, and this one's.
const CHANGED_ROWS: usize = 8;

/// The layout of a level. Sizes are in bytes.
#[derive(Clone, Copy, Debug)]
pub(super) struct MatrixShape {
    bases: usize,
    degree: usize,
    /// The bases whose copies are targets: one from each orbit.
    pub targets: usize,
    /// One copy of a block of them.
    copy: usize,
    /// All copies: one turn of a row.
    turn: usize,
    /// What is loaded at once: from a quarter of a cache line to two lines.
    pub chunk: usize,
    /// From one row to the next.
    stride: usize,
    /// The levels after level 0 that are kept.
    kept: usize,
}

impl MatrixShape {
    pub fn new(order: usize, degree: usize, group: Group) -> Self {
        let (copies, line) = (group.copies, size_of::<Vec512>());
        let (bases, targets) = (order / copies, order / group.size());
        let with = |copy: usize| {
            let turn = copy * copies;
            let widest = if turn.div_ceil(line).is_multiple_of(2) { 2 * line } else { line };
            let chunk = turn.next_power_of_two().clamp(line / 4, widest);
            let stride = turn.next_multiple_of(chunk) * if copies > 1 { 2 } else { 1 };
            Self { bases, degree, targets, copy, turn, chunk, stride, kept: 0 }
        };
        let whole = with(targets.div_ceil(8));
        if bases * whole.stride > CACHED_BYTES {
            return with((line / copies).clamp(1, whole.copy));
        }
        let (mut kept, mut ball, mut shell) = (0, 1, degree);
        // Redoing a row costs twice as much as doing it in turn.
        while kept < KEPT && 2 * CHANGED_ROWS * group.twists * ball < bases {
            (kept, ball, shell) = (kept + 1, ball + shell, shell * (degree - 1));
        }
        Self { kept, ..whole }
    }

    /// The targets in a block.
    pub fn block(self) -> usize {
        8 * self.copy
    }

    /// The memory of a [`FoldedMatrix`].
    pub fn bytes(self) -> u64 {
        let row = (self.kept + 3) * self.stride + 12 * self.degree + 9;
        (self.bases as u64).saturating_mul(row as u64)
    }

    /// The estimated time of a score that takes `levels`.
    pub fn seconds(self, levels: u32) -> f64 {
        let chunks = self.targets.div_ceil(self.block()) * self.turn.div_ceil(size_of::<Vec512>());
        let rows = self.bases as f64 * (f64::from(levels) - self.kept as f64).max(1.0);
        2e-7 + 6e-10 * rows * chunks as f64 * (self.degree + 3) as f64
    }
}

/// The levels of one block of targets.
pub(super) struct FoldedMatrix {
    pub shape: MatrixShape,
    /// Level 0, the levels that are kept, and two that take turns after them.
    levels: Pages<u8>,
    /// The slots of the last graph.
    slots: Vec<Vertex>,
    /// For each base, where the rotated rows of its neighbours start, and then its own.
    starts: Vec<u32>,
    /// The bits in each level that is kept.
    counts: [u64; KEPT + 1],
    /// The rows to redo, with room for one more; and for each row whether it is among them.
    stale: Vec<u32>,
    is_stale: Vec<bool>,
    /// The first target of the block in level 0.
    first: Option<usize>,
}

impl FoldedMatrix {
    pub fn new(shape: MatrixShape) -> Result<Self> {
        let MatrixShape { bases, degree, stride, kept, .. } = shape;
        if u32::try_from(bases * stride).is_err() {
            return Err(Error::Usage("the order is too large for a search; lower it".into()));
        }
        let mut starts = vec![u32::MAX; bases * (degree + 1)];
        let rows = starts.chunks_exact_mut(degree + 1).enumerate();
        rows.for_each(|(base, row)| row[degree] = (base * stride) as u32);
        Ok(Self {
            shape,
            levels: Pages::zeroed((kept + 3) * bases * stride)?,
            slots: vec![Vertex::first(bases); bases * degree],
            starts,
            counts: [0; KEPT + 1],
            stale: vec![0; bases + 1],
            is_stale: vec![false; bases],
            first: None,
        })
    }

    /// Makes the block from target `first` the current one.
    #[inline]
    pub fn select_block(&mut self, first: usize) {
        if self.first.replace(first) == Some(first) {
            return;
        }
        let MatrixShape { bases, targets, copy, turn, stride, .. } = self.shape;
        let level = &mut self.levels[..bases * stride];
        level.fill(0);
        for column in 0..(targets - first).min(8 * copy) {
            let byte = (first + column) * stride + column / 8;
            level[byte] = 1 << (column % 8);
            level[byte + if turn > copy { turn } else { 0 }] = level[byte];
        }
    }

    /// Takes the edges of `voltages`, and brings the levels that are kept up to date.
    #[inline(always)]
    pub fn rewire<const WORDS: usize>(&mut self, isa: impl Isa, voltages: &VoltageGraph) {
        const SLOTS: usize = 16;
        let (MatrixShape { degree, copy, stride, kept, .. }, mut len) = (self.shape, 0);
        // Find the slots that differ from the last graph's, and mark their rows as stale.
        let pairs = self.slots.chunks_mut(SLOTS).zip(voltages.slots().chunks(SLOTS));
        for (index, (old, new)) in pairs.enumerate() {
            let whole = old.first_chunk::<SLOTS>().zip(new.first_chunk::<SLOTS>());
            let words = |slots: &[Vertex; SLOTS]| Chunk::<SLOTS>(cast(*slots));
            if whole.is_some_and(|(old, new)| words(old).equals(words(new))) {
                continue;
            }
            for (slot, (old, &new)) in (index * SLOTS..).zip(old.iter_mut().zip(new)) {
                if std::mem::replace(old, new) != new {
                    // Copies run backward along a row, so that a later copy's view starts later.
                    let base = slot / degree;
                    self.starts[slot + base] = new.base * stride as u32 + new.copy * copy as u32;
                    self.stale[len] = base as u32;
                    len +=
                        usize::from(kept > 0 && !std::mem::replace(&mut self.is_stale[base], true));
                }
            }
        }
        if kept == 0 {
            return;
        }
        // Recompute the stale rows of each kept level. They spread by one hop per level.
        self.select_block(0);
        let mut spread = 0;
        for hops in 1..=kept {
            for index in if hops > 1 { std::mem::replace(&mut spread, len)..len } else { 0..0 } {
                for v in &voltages.slots()[self.stale[index] as usize * degree..][..degree] {
                    self.stale[len] = v.base;
                    len +=
                        usize::from(!std::mem::replace(&mut self.is_stale[v.base as usize], true));
                }
            }
            let level = Level::new(self.shape, &mut self.levels, &self.starts, hops);
            let rows = self.stale[..len].iter().map(|&row| row as usize);
            let gain = level.run::<WORDS, true>(isa, rows);
            self.counts[hops] = self.counts[hops].wrapping_add(gain);
        }
        self.stale[..len].iter().for_each(|&row| self.is_stale[row as usize] = false);
    }

    /// The bits in level `hops`, which comes after the one that was last asked for.
    #[inline(always)]
    pub fn reach<const WORDS: usize>(&mut self, isa: impl Isa, hops: usize) -> u64 {
        if hops <= self.shape.kept {
            return self.counts[hops];
        }
        let level = Level::new(self.shape, &mut self.levels, &self.starts, hops);
        level.run::<WORDS, false>(isa, 0..self.shape.bases)
    }
}

/// The step from one level to the next.
struct Level<'a> {
    shape: MatrixShape,
    /// How many of a row's starts it reads. From level 1 on, its neighbours hold all that it does.
    inputs: usize,
    starts: &'a [u32],
    before: &'a [u8],
    after: &'a mut [u8],
}

impl<'a> Level<'a> {
    #[inline(always)]
    fn new(shape: MatrixShape, levels: &'a mut [u8], starts: &'a [u32], hops: usize) -> Self {
        let len = shape.bases * shape.stride;
        let place = |hops: usize| {
            let index = if hops > shape.kept { shape.kept + 1 + hops % 2 } else { hops };
            index * len..(index + 1) * len
        };
        let [before, after] =
            levels.get_disjoint_mut([place(hops - 1), place(hops)]).expect("levels lie apart");
        Self { shape, inputs: shape.degree + usize::from(hops == 1), starts, before, after }
    }

    /// Makes each of `rows` the union of its inputs, and counts its bits: less those that it had,
    /// for an `UPDATE`.
    #[inline(always)]
    fn run<const WORDS: usize, const UPDATE: bool>(
        self,
        isa: impl Isa,
        rows: impl Iterator<Item = usize> + Clone,
    ) -> u64 {
        // A constant unrolls the loop.
        match self.inputs {
            4 => self.unite::<WORDS, UPDATE>(isa, rows, 4),
            5 => self.unite::<WORDS, UPDATE>(isa, rows, 5),
            6 => self.unite::<WORDS, UPDATE>(isa, rows, 6),
            inputs => self.unite::<WORDS, UPDATE>(isa, rows, inputs),
        }
    }

    #[inline(always)]
    fn unite<const WORDS: usize, const UPDATE: bool>(
        self,
        isa: impl Isa,
        rows: impl Iterator<Item = usize> + Clone,
        inputs: usize,
    ) -> u64 {
        let (MatrixShape { degree, copy, turn, stride, .. }, chunk) = (self.shape, 8 * WORDS);
        let last = (turn - 1) / chunk;
        let tail = &TAIL[TAIL.len() / 2 - (turn - last * chunk)..];
        let (mut mask, mut gained, mut lost) =
            (Chunk::<WORDS>::load(tail, 0), Chunk::ZERO, Chunk::ZERO);
        // From the last chunk, whose unused end the second turn then overwrites.
        for at in (0..last + 1).rev().map(|index| index * chunk) {
            let (before, after) = (&self.before[at..], &mut self.after[at..]);
            for row in rows.clone() {
                let mut union = Chunk::ZERO;
                for &start in &self.starts[row * (degree + 1)..][..inputs] {
                    union = union.with(Chunk::load(before, start), |a, b| a | b);
                }
                let (union, start) = (union.with(mask, |a, b| a & b), (row * stride) as u32);
                gained = gained.plus_ones(isa, union);
                if UPDATE {
                    lost = lost.plus_ones(isa, Chunk::load(after, start).with(mask, |a, b| a & b));
                }
                union.store(after, start);
                if turn > copy {
                    union.store(after, start + turn as u32);
                }
            }
            mask = Chunk([u64::MAX; WORDS]);
        }
        gained.0.iter().sum::<u64>().wrapping_sub(lost.0.iter().sum())
    }
}

/// Ones, then as many zeros: the mask for the end of any row.
static TAIL: [u8; 256] = {
    let mut bytes = [0; 256];
    *bytes.first_chunk_mut().expect("it has two halves") = [u8::MAX; 128];
    bytes
};

/// A piece of a row, in registers.
#[derive(Clone, Copy)]
struct Chunk<const WORDS: usize>([u64; WORDS]);

impl<const WORDS: usize> Chunk<WORDS> {
    const ZERO: Self = Self([0; WORDS]);

    #[inline(always)]
    fn load(bytes: &[u8], at: u32) -> Self {
        Self(pod_read_unaligned(&bytes[at as usize..at as usize + 8 * WORDS]))
    }

    #[inline(always)]
    fn store(self, bytes: &mut [u8], at: u32) {
        bytes[at as usize..at as usize + 8 * WORDS].copy_from_slice(bytes_of(&self.0));
    }

    #[inline(always)]
    fn with(self, other: Self, op: impl Fn(u64, u64) -> u64) -> Self {
        Self(from_fn(|word| op(self.0[word], other.0[word])))
    }

    #[inline(always)]
    fn equals(self, other: Self) -> bool {
        self.with(other, |a, b| a ^ b).0.iter().fold(0, |all, word| all | word) == 0
    }

    /// These counts, with the bits of `other` added.
    #[inline(always)]
    fn plus_ones(mut self, isa: impl Isa, other: Self) -> Self {
        if WORDS < 8 {
            return self.with(other, |count, word| count + u64::from(word.count_ones()));
        }
        for (counts, &words) in self.0.as_chunks_mut().0.iter_mut().zip(other.0.as_chunks().0) {
            *counts = isa.add64(Vec512(*counts), isa.ones(Vec512(words))).0;
        }
        self
    }
}
