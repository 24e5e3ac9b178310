//! Shortest paths from one root, by Δ-stepping.

use crate::prelude::*;

const FAR: u32 = u32::MAX;

// The words of a round's record.
const RECORD_WORDS: u32 = 4;
const LEAST: u32 = 0;
const ARCS: u32 = 1;
const EARLIER: u32 = 2;
const DELTA: u32 = 3;

/// The target and the weight of an arc, from a single load.
fn unpack(arc: u64) -> (u32, u32) {
    (arc as u32, (arc >> 32) as u32)
}

#[kernel]
pub unsafe fn sssp_select(
    threads: u32,
    round: u32,
    index: u32,
    degrees: Array<u32>,
    distances: Array<u32>,
    mut expanded: Array<u32>,
    mut expanded_in: Array<u32>,
    mut records: Array<u32>,
) {
    let (v, record) = (thread_number(), RECORD_WORDS * index);
    let Vec4([_, last_arcs, last_earlier, last_delta]) = records.cast::<Vec4<u32>>()[index - 1];
    let is_thin = last_arcs < last_earlier / 16;
    let delta = if is_thin { 2 * last_delta.min(1 << 30) } else { last_delta };

    let (mut arcs, mut still_pending) = (0, FAR);
    if v < threads && distances[v] < expanded[v] {
        let distance = distances[v];
        if distance - records[record + LEAST] < delta {
            (expanded[v], expanded_in[v], arcs) = (distance, round, degrees[v]);
        } else {
            still_pending = distance;
        }
    }
    if let Some(arcs @ 1..) = warp_sum(arcs) {
        records.atomic_add(record + ARCS, arcs);
    }
    if let Some(least) = warp_reduce(still_pending, u32::min).filter(|&least| least != FAR) {
        lower(records, record + RECORD_WORDS + LEAST, least);
    }
    if v == 0 {
        (records[record + EARLIER], records[record + DELTA]) = (last_earlier + last_arcs, delta);
    }
}

/// Lowers `words[index]` to `value`, and tells whether it may have. A load spares most atomics.
fn lower(words: Array<u32>, index: u32, value: u32) -> bool {
    let is_lower = value < words.atomic_load(index);
    if is_lower {
        words.atomic_min(index, value);
    }
    is_lower
}

#[kernel]
pub unsafe fn sssp_expand(
    threads: u32,
    lanes: u32,
    round: u32,
    index: u32,
    rows: Array<u32>,
    starts: Array<u32>,
    arcs: Array<u64>,
    expanded: Array<u32>,
    expanded_in: Array<u32>,
    distances: Array<u32>,
    records: Array<u32>,
) {
    let Some(t) = thread_below(threads) else { return };
    let segment = t / lanes;
    let u = rows[segment];
    if expanded_in[u] != round {
        return;
    }
    let (here, mut least) = (expanded[u], FAR);
    let (mut arc, end) = (starts[segment] + t % lanes, starts[segment + 1]);
    while arc < end {
        let (v, weight) = unpack(arcs[arc]);
        let through = here.saturating_add(weight);
        if lower(distances, v, through) {
            least = least.min(through);
        }
        arc += lanes;
    }
    if least != FAR {
        lower(records, RECORD_WORDS * (index + 1) + LEAST, least);
    }
}

#[kernel]
pub unsafe fn sssp_parents(
    threads: u32,
    lanes: u32,
    rows: Array<u32>,
    starts: Array<u32>,
    arcs: Array<u64>,
    distances: Array<u32>,
    expanded_in: Array<u32>,
    parents: Array<u32>,
) {
    let Some(t) = thread_below(threads) else { return };
    let segment = t / lanes;
    let v = rows[segment];
    let here = distances[v];
    if here == FAR {
        return;
    }
    let (mut arc, end) = (starts[segment] + t % lanes, starts[segment + 1]);
    while arc < end {
        let (u, weight) = unpack(arcs[arc]);
        if weight <= here && distances[u] == here - weight && expanded_in[u] < expanded_in[v] {
            parents.atomic_min(v, u);
            return;
        }
        arc += lanes;
    }
}

#[kernel]
pub unsafe fn sssp_relax(
    threads: u32,
    lanes: u32,
    tasks: Array<Vec4<u32>>,
    targets: Array<u32>,
    weights: Array<u32>,
    distances: Array<u32>,
    mut paths: Array<u32>,
    count: Array<u32>,
) {
    let Some(t) = thread_below(threads) else { return };
    let Vec4([first, end, distance, u]) = tasks[t / lanes];
    let mut arc = first + t % lanes;
    while arc < end {
        let (v, through) = (targets[arc], distance.saturating_add(weights[arc]));
        if through < distances.atomic_load(v) && through < distances.atomic_min(v, through) {
            let slot = 3 * count.atomic_add(0, 1);
            (paths[slot], paths[slot + 1], paths[slot + 2]) = (v, through, u);
        }
        arc += lanes;
    }
}
