//! Distances in lanes. Adjacent threads take adjacent lanes of a row, so a warp's loads coalesce.

use core::ops::Range;

use crate::prelude::*;
use crate::wide_float::WideFloat;

/// Marks a segment of a hub.
const PARTIAL: u32 = 1 << 31;

/// Values of 32 bits, or of 64 if `wide` is 1.
#[derive(Clone, Copy)]
pub struct Distances {
    pub words: Array<u32>,
    pub wide: u32,
}

impl Distances {
    pub fn infinite(self) -> u64 {
        if self.wide == 1 {
            i64::MAX as u64
        } else {
            i32::MAX as u64
        }
    }

    pub fn get(self, index: u32) -> u64 {
        if self.wide == 1 {
            self.words.cast::<u64>()[index]
        } else {
            self.words[index].into()
        }
    }

    pub fn set(mut self, index: u32, value: u64) {
        if self.wide == 1 {
            self.words.cast::<u64>()[index] = value;
        } else {
            self.words[index] = value as u32;
        }
    }

    /// Whether an arc of `length` from a vertex at `near` is on a shortest path to one at `far`.
    pub fn is_tight(self, near: u64, length: u64, far: u64) -> bool {
        near + length == far && far != self.infinite()
    }
}

/// The parameters and buffers that every kernel over segments starts with.
pub struct Tile {
    pub wide: u32,
    pub lanes: u32,
    pub first: u32,
    pub partials: u32,
    pub rows: Array<u32>,
    pub starts: Array<u32>,
    pub arcs: Array<u32>,
}

/// A thread's share of a tile: one lane of one segment.
pub struct Share {
    pub row: u32,
    /// The row's value in this lane.
    pub index: u32,
    /// Where the segment's result goes: to the row, or for a hub to a row of its own.
    pub result: u32,
    lane: u32,
    span: Range<u32>,
    tile: Tile,
}

/// An arc, as one lane sees it.
pub struct Arc {
    /// Its other end, and that end's value in this lane.
    pub end: u32,
    pub other: u32,
    pub length: u64,
}

impl Tile {
    pub fn share(self, t: u32) -> Share {
        let Self { lanes, rows, starts, .. } = self;
        let (segment, lane) = (self.first + t / lanes.max(1), t % lanes.max(1));
        let (marked, span) = (rows[segment], starts[segment]..starts[segment + 1]);
        let row = marked & !PARTIAL;
        let result = if marked == row { row } else { self.partials + segment };
        Share {
            row,
            index: row * lanes + lane,
            result: result * lanes + lane,
            lane,
            span,
            tile: self,
        }
    }
}

impl Share {
    pub fn arcs(&self) -> impl Iterator<Item = Arc> + use<'_> {
        let Tile { wide: is_wide, lanes, arcs, .. } = self.tile;
        self.span.clone().map(move |arc| {
            let at = arc * (2 + is_wide);
            let (end, high) = (arcs[at], if is_wide == 1 { arcs[at + 2] } else { 0 });
            Arc { end, other: end * lanes + self.lane, length: wide(arcs[at + 1], high) }
        })
    }
}

/// This thread's number, unless it is spare or the round before changed nothing.
pub fn thread_in_round(threads: u32, round: u32, changed: Array<u32>) -> Option<u32> {
    thread_below(threads).filter(|_| round == 0 || changed[round - 1] != 0)
}

#[kernel]
pub unsafe fn lanes_init(
    threads: u32,
    wide: u32,
    lanes: u32,
    listed: u32,
    rows: Array<u32>,
    sources: Array<u32>,
    distances: Array<u32>,
) {
    let Some(t) = thread_below(threads) else { return };
    let (distances, number, lane) =
        (Distances { words: distances, wide }, t / lanes.max(1), t % lanes.max(1));
    let row = if listed == 1 { rows[number] } else { number };
    distances.set(row * lanes + lane, if sources[lane] == row { 0 } else { distances.infinite() });
}

#[kernel]
pub unsafe fn lanes_relax(
    threads: u32,
    wide: u32,
    lanes: u32,
    first: u32,
    partials: u32,
    combine: u32,
    read: u32,
    written: u32,
    round: u32,
    rows: Array<u32>,
    starts: Array<u32>,
    arcs: Array<u32>,
    changed: Array<u32>,
    distances: Array<u32>,
) {
    let Some(t) = thread_in_round(threads, round, changed) else { return };
    let share = Tile { wide, lanes, first, partials, rows, starts, arcs }.share(t);
    let distances = Distances { words: distances, wide };
    let (old, others) =
        (distances.get(read + share.index), if combine == 1 { written } else { read });
    let least =
        share.arcs().map(|arc| distances.get(others + arc.other) + arc.length).fold(old, u64::min);
    distances.set(written + share.result, least);
    if least != old {
        changed.atomic_store(round, 1);
    }
}

#[kernel]
pub unsafe fn lanes_sum(
    threads: u32,
    wide: u32,
    lanes: u32,
    len: u32,
    chunk: u32,
    harmonic: u32,
    weighted: u32,
    shift: u32,
    distances: Array<u32>,
    sources: Array<u32>,
    trees: Array<Vec4<u32>>,
    mut sums: Array<Vec4<u32>>,
) {
    let Some(t) = thread_below(threads) else { return };
    let (distances, start, lane) =
        (Distances { words: distances, wide }, chunk * (t / lanes.max(1)), t % lanes.max(1));
    // The sums of the low and of the high halves cannot overflow.
    let (mut low, mut high, mut count, mut greatest, mut reciprocals) = (0u64, 0u64, 0, 0u64, 0.0);
    let source = sources[lane];
    for row in start..len.min(start + chunk) {
        let value = distances.get(row * lanes + lane);
        if value == distances.infinite() || row == source {
            continue;
        }
        if harmonic == 1 && value > 0 {
            reciprocals += f64::from(1.0 / value as f32);
        }
        let Vec4([times, _, height_low, height_high]) =
            if weighted == 1 { trees[row] } else { Vec4([1, 0, 0, 0]) };
        let value = value >> (shift % 32);
        low += (value & 0xffff_ffff) * u64::from(times);
        high += (value >> 32) * u64::from(times);
        count += times;
        greatest = greatest.max(value + crate::prelude::wide(height_low, height_high));
    }
    high += low >> 32;
    let [mantissa, exponent] = WideFloat::of_f64(reciprocals).words();
    sums[2 * t] = Vec4([low as u32, high as u32, (high >> 32) as u32, count]);
    sums[2 * t + 1] = Vec4([greatest as u32, (greatest >> 32) as u32, mantissa, exponent]);
}

#[kernel]
pub unsafe fn lanes_histogram(
    threads: u32,
    greatest: u32,
    copies: u32,
    distances: Array<u32>,
    bins: Array<u32>,
) {
    let Some(t) = thread_below(threads) else { return };
    let hops = distances[t];
    if hops <= greatest {
        bins.atomic_add(hops * copies + t % copies.max(1), 1);
    }
}
