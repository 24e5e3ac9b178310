//! The bit matrix: row `v` holds the sources that have reached vertex `v`.
//!
//! Adjacent threads take adjacent 64-bit words of a row, so a warp's loads coalesce.

use crate::prelude::*;
use crate::wide_float::WideFloat;

/// Marks a segment that shares its row with others.
const SHARED_ROW: u32 = 1 << 31;

/// The sums of one row over the sources that have reached it.
#[derive(Clone, Copy)]
#[repr(C, align(16))]
pub struct RowSums {
    gained: u32,
    pairs: u32,
    greatest: u32,
    spare: u32,
    sum: u64,
    harmonic: WideFloat,
}

#[kernel]
pub unsafe fn bits_init(
    threads: u32,
    width: u32,
    first: u32,
    count: u32,
    column_of: Array<u32>,
    mut matrix: Array<u64>,
) {
    let Some(t) = thread_below(threads) else { return };
    let (row, word) = (t / width.max(1), t % width.max(1));
    let column = column_of[row].wrapping_sub(first);
    let here = column < count && column / 64 == word;
    let used = count.saturating_sub(64 * word);
    let spare = if used < 64 { u64::MAX << used } else { 0 };
    matrix[t] = spare | u64::from(here) << (column % 64);
}

#[kernel]
pub unsafe fn bits_or(
    threads: u32,
    width: u32,
    level: u32,
    by_row: u32,
    rows: Array<u32>,
    starts: Array<u32>,
    targets: Array<u32>,
    before: Array<u64>,
    own: Array<u64>,
    mut after: Array<u64>,
    counts: Array<u64>,
    sums: Array<u32>,
) {
    if counts[2 * (level - 1)] == 0 {
        return;
    }
    // Spare threads stay for the sums over the warp.
    let (mut row, mut gained, mut loads) = (u32::MAX, 0, 0);
    if let Some(t) = thread_below(threads) {
        let (segment, word) = (t / width.max(1), t % width.max(1));
        let (marked, start, end) = (rows[segment], starts[segment], starts[segment + 1]);
        row = marked & !SHARED_ROW;
        let index = row * width + word;
        let mut known = own[index];
        let mut bits = known;
        while start + loads < end && bits != u64::MAX {
            bits |= before[targets[start + loads] * width + word];
            loads += 1;
        }
        if marked == row {
            after[index] = bits;
        } else {
            // Of the segments that find one bit, only the first counts it.
            known |= after.atomic_or(index, bits);
        }
        gained = (bits & !known).count_ones();
    }

    // A warp gains at most 2^11 bits, which leaves the upper half of one sum to the loads.
    if let Some(both @ 1..) = warp_sum(loads << 16 | gained) {
        counts.atomic_add(2 * level, (both & 0xffff).into());
        counts.atomic_add(2 * level + 1, (both >> 16).into());
    }
    if by_row == 1 {
        if let Some(gained @ 1..) = sum_by_row(row, gained) {
            sums.atomic_add(8 * row, gained);
        }
    }
}

/// Adds up the values of the adjacent threads of a warp that have one `row`, and gives the sum to
/// the first of them.
fn sum_by_row(row: u32, mut value: u32) -> Option<u32> {
    for step in 0..WARP.ilog2() {
        let next = lane() + (1 << step);
        let (next_row, next_value) = (row.shuffle(next % WARP), value.shuffle(next % WARP));
        if next < WARP && next_row == row {
            value += next_value;
        }
    }
    let previous_row = row.shuffle(lane().saturating_sub(1));
    (lane() == 0 || previous_row != row).then_some(value)
}

#[kernel]
pub unsafe fn bits_sum(threads: u32, hops: u32, mut sums: Array<RowSums>) {
    let Some(t) = thread_below(threads) else { return };
    let row = sums[t];
    if row.gained > 0 {
        sums[t] = RowSums {
            gained: 0,
            pairs: row.pairs + row.gained,
            greatest: row.greatest.max(hops),
            spare: 0,
            sum: row.sum + u64::from(row.gained) * u64::from(hops),
            harmonic: row.harmonic + WideFloat::whole(row.gained) / WideFloat::whole(hops),
        };
    }
}

#[kernel]
pub unsafe fn bits_count(
    threads: u32,
    len: u32,
    level: u32,
    matrix: Array<u64>,
    counts: Array<u64>,
) {
    let mut ones = 0;
    let mut index = thread_below(threads).unwrap_or(len);
    while index < len {
        ones += matrix[index].count_ones();
        index += threads;
    }
    if let Some(ones @ 1..) = warp_sum(ones) {
        counts.atomic_add(level, ones.into());
    }
}
