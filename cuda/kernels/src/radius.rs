//! Sums within a radius, over the distances of a block of sources.

use crate::brandes::Record;
use crate::lanes::Distances;
use crate::prelude::{wide as join, *};
use crate::wide_float::WideFloat;

#[kernel]
pub unsafe fn radius_clip(
    threads: u32,
    wide: u32,
    low: u32,
    high: u32,
    distances: Array<u32>,
    mut records: Array<Record>,
) {
    let Some(t) = thread_below(threads) else { return };
    let distances = Distances { words: distances, wide };
    let distance = distances.get(t);
    if distance > join(low, high) && distance != distances.infinite() {
        distances.set(t, distances.infinite());
        records[t] = Record::ZERO;
    }
}

#[kernel]
pub unsafe fn radius_reach(
    threads: u32,
    wide: u32,
    lanes: u32,
    len: u32,
    chunk: u32,
    low: u32,
    high: u32,
    shift: u32,
    distances: Array<u32>,
    targets: Array<Vec4<u32>>,
    mut sums: Array<Vec4<u32>>,
) {
    let Some(t) = thread_below(threads) else { return };
    let (distances, radius) = (Distances { words: distances, wide }, join(low, high));
    let (start, lane) = (chunk * (t / lanes.max(1)), t % lanes.max(1));
    // The sums of the low and of the high halves cannot overflow.
    let (mut lows, mut highs, mut count, mut greatest) = (0u64, 0u64, 0, 0u64);
    let [mut harmonic, mut demands, mut weighted] = [WideFloat::ZERO; 3];
    for row in start..len.min(start + chunk) {
        let found = distances.get(row * lanes + lane);
        let Vec4([mantissa, exponent, is_target, _]) = targets[row];
        if found > radius || row == lane || is_target == 0 {
            continue;
        }
        let (value, demand) = (found >> (shift % 32), WideFloat::from_words([mantissa, exponent]));
        let length = WideFloat::of_u64(value);
        lows += value & 0xffff_ffff;
        highs += value >> 32;
        count += 1;
        greatest = greatest.max(value);
        if value > 0 {
            harmonic = harmonic + demand / length;
        }
        (demands, weighted) = (demands + demand, weighted + demand * length);
    }
    highs += lows >> 32;
    let [harmonic, demands, weighted] = [harmonic.words(), demands.words(), weighted.words()];
    sums[3 * t] = Vec4([lows as u32, highs as u32, (highs >> 32) as u32, count]);
    sums[3 * t + 1] = Vec4([greatest as u32, (greatest >> 32) as u32, harmonic[0], harmonic[1]]);
    sums[3 * t + 2] = Vec4([demands[0], demands[1], weighted[0], weighted[1]]);
}

#[kernel]
pub unsafe fn radius_totals(
    threads: u32,
    wide: u32,
    origins: u32,
    origin_stride: u32,
    len: u32,
    stride: u32,
    chunk: u32,
    low: u32,
    high: u32,
    terms: u32,
    distances: Array<u32>,
    opportunities: Array<WideFloat>,
    coefficients: Array<WideFloat>,
    mut totals: Array<WideFloat>,
) {
    let Some(t) = thread_below(threads) else { return };
    let (distances, radius) = (Distances { words: distances, wide }, join(low, high));
    let (first, start) = (t % origins.max(1) * origin_stride, chunk * (t / origins.max(1)));
    let mut total = WideFloat::ZERO;
    for end in start..len.min(start + chunk) {
        let (distance, offered) = (distances.get(first + end * stride), opportunities[end]);
        if offered.is_zero() || distance > radius {
            continue;
        }
        // The decay, by Horner's rule.
        let mut factor = coefficients[terms - 1];
        if terms > 1 {
            let share = WideFloat::of_u64(radius - distance) / WideFloat::of_u64(radius);
            for power in (0..terms - 1).rev() {
                factor = factor * share + coefficients[power];
            }
        }
        total = total + offered * factor;
    }
    totals[t] = total;
}
