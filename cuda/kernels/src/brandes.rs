//! Brandes's algorithm in lanes, level by level.

use core::ops::{Add, Mul};

use crate::lanes::{thread_in_round, Distances, Tile};
use crate::prelude::*;
use crate::wide_float::WideFloat;

/// What a vertex passes back over an arc into it, or has gathered from its own arcs.
#[derive(Clone, Copy)]
#[repr(C, align(16))]
pub struct Terms {
    betweenness: WideFloat,
    pub stress: WideFloat,
}

impl Terms {
    pub const ZERO: Self = Self { betweenness: WideFloat::ZERO, stress: WideFloat::ZERO };
}

impl Add for Terms {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        Self {
            betweenness: self.betweenness + other.betweenness,
            stress: self.stress + other.stress,
        }
    }
}

impl Mul<WideFloat> for Terms {
    type Output = Self;

    fn mul(self, factor: WideFloat) -> Self {
        Self { betweenness: self.betweenness * factor, stress: self.stress * factor }
    }
}

/// How much a vertex counts at either end of a path.
#[derive(Clone, Copy)]
#[repr(C, align(16))]
pub struct Demand {
    as_source: WideFloat,
    as_target: WideFloat,
}

/// One vertex in one lane. The registry defines its four numbers.
#[derive(Clone, Copy)]
#[repr(C, align(16))]
pub struct Record {
    pub count: WideFloat,
    own_term: WideFloat,
    pub dependencies: Terms,
}

impl Record {
    pub const ZERO: Self =
        Self { count: WideFloat::ZERO, own_term: WideFloat::ZERO, dependencies: Terms::ZERO };

    /// What a vertex with this `demand` passes back.
    pub fn terms(self, demand: Demand) -> Terms {
        Terms { betweenness: self.own_term, stress: demand.as_target } + self.dependencies
    }

    /// Gives it a path count above 0, and the term that follows from that.
    pub fn set_count(&mut self, count: WideFloat, demand: Demand) {
        (self.count, self.own_term) = (count, demand.as_target / count);
    }
}

/// The arcs of each source's shortest-path DAG. If `zero_ties` is 1, `zeros` has the fewest arcs of
/// length zero on a shortest path, and only paths with so few count.
#[derive(Clone, Copy)]
struct Dag {
    distances: Distances,
    zeros: Array<u32>,
    zero_ties: u32,
}

impl Dag {
    /// For an arc of `length` between the values numbered `near` and `far`.
    fn has(self, near: u32, length: u64, far: u32) -> bool {
        let Self { distances, zeros, zero_ties } = self;
        distances.is_tight(distances.get(near), length, distances.get(far))
            && (zero_ties == 0 || zeros[near] + u32::from(length == 0) == zeros[far])
    }
}

#[kernel]
pub unsafe fn brandes_bfs(
    threads: u32,
    wide: u32,
    lanes: u32,
    first: u32,
    partials: u32,
    combine: u32,
    level: u32,
    round: u32,
    rows: Array<u32>,
    starts: Array<u32>,
    arcs: Array<u32>,
    demands: Array<Demand>,
    changed: Array<u32>,
    distances: Array<u32>,
    mut records: Array<Record>,
) {
    const UNREACHED: u32 = i32::MAX as u32;
    let Some(t) = thread_in_round(threads, round, changed) else { return };
    let share = Tile { wide, lanes, first, partials, rows, starts, arcs }.share(t);
    if distances.atomic_load(share.index) != if level == 0 { 0 } else { UNREACHED } {
        return;
    }
    let mut count = WideFloat::whole(1);
    if level > 0 {
        let parents = share
            .arcs()
            .filter(|arc| combine == 1 || distances.atomic_load(arc.other) == level - 1);
        count = parents.fold(WideFloat::ZERO, |sum, arc| sum + records[arc.other].count);
    }
    if share.result != share.index {
        records[share.result].count = count;
    } else if !count.is_zero() {
        records[share.index].set_count(count, demands[share.row]);
        distances.atomic_store(share.index, level);
        changed.atomic_store(round, 1);
    }
}

#[kernel]
pub unsafe fn brandes_zeros(
    threads: u32,
    wide: u32,
    lanes: u32,
    first: u32,
    partials: u32,
    round: u32,
    rows: Array<u32>,
    starts: Array<u32>,
    arcs: Array<u32>,
    distances: Array<u32>,
    zeros: Array<u32>,
    changed: Array<u32>,
) {
    let Some(t) = thread_in_round(threads, round, changed) else { return };
    let share = Tile { wide, lanes, first, partials, rows, starts, arcs }.share(t);
    let distances = Distances { words: distances, wide };
    let (own, old) = (distances.get(share.index), zeros.atomic_load(share.index));
    let tight =
        share.arcs().filter(|arc| distances.is_tight(distances.get(arc.other), arc.length, own));
    let least = tight
        .map(|arc| zeros.atomic_load(arc.other) + u32::from(arc.length == 0))
        .fold(old, u32::min);
    if least < old {
        zeros.atomic_min(share.index, least);
        changed.atomic_store(round, 1);
    }
}

#[kernel]
pub unsafe fn brandes_depth(
    threads: u32,
    wide: u32,
    lanes: u32,
    first: u32,
    partials: u32,
    round: u32,
    zero_ties: u32,
    rows: Array<u32>,
    starts: Array<u32>,
    arcs: Array<u32>,
    distances: Array<u32>,
    zeros: Array<u32>,
    changed: Array<u32>,
    depths: Array<u32>,
) {
    let Some(t) = thread_in_round(threads, round, changed) else { return };
    let share = Tile { wide, lanes, first, partials, rows, starts, arcs }.share(t);
    let dag = Dag { distances: Distances { words: distances, wide }, zeros, zero_ties };
    let parents = share.arcs().filter(|arc| dag.has(arc.other, arc.length, share.index));
    let depth = parents.fold(0, |depth, arc| depth.max(depths.atomic_load(arc.other) + 1));
    if depth > depths.atomic_load(share.index) {
        depths.atomic_max(share.index, depth);
        changed.atomic_store(round, 1);
    }
}

#[kernel]
pub unsafe fn brandes_count(
    threads: u32,
    wide: u32,
    lanes: u32,
    first: u32,
    partials: u32,
    combine: u32,
    level: u32,
    zero_ties: u32,
    rows: Array<u32>,
    starts: Array<u32>,
    arcs: Array<u32>,
    distances: Array<u32>,
    zeros: Array<u32>,
    depths: Array<u32>,
    demands: Array<Demand>,
    mut records: Array<Record>,
) {
    let Some(t) = thread_below(threads) else { return };
    let share = Tile { wide, lanes, first, partials, rows, starts, arcs }.share(t);
    let dag = Dag { distances: Distances { words: distances, wide }, zeros, zero_ties };
    if depths[share.index] != level {
        return;
    }
    let count = if level > 0 {
        let parents =
            share.arcs().filter(|arc| combine == 1 || dag.has(arc.other, arc.length, share.index));
        parents.fold(WideFloat::ZERO, |sum, arc| sum + records[arc.other].count)
    } else if dag.distances.get(share.index) != dag.distances.infinite() {
        // Only the source and the unreached have no arc of the DAG into them.
        WideFloat::whole(1)
    } else {
        WideFloat::ZERO
    };
    if share.result != share.index {
        records[share.result].count = count;
    } else if !count.is_zero() {
        records[share.index].set_count(count, demands[share.row]);
    }
}

#[kernel]
pub unsafe fn brandes_accumulate(
    threads: u32,
    wide: u32,
    lanes: u32,
    first: u32,
    partials: u32,
    combine: u32,
    level: u32,
    zero_ties: u32,
    rows: Array<u32>,
    starts: Array<u32>,
    arcs: Array<u32>,
    distances: Array<u32>,
    zeros: Array<u32>,
    depths: Array<u32>,
    demands: Array<Demand>,
    mut records: Array<Record>,
) {
    let Some(t) = thread_below(threads) else { return };
    let share = Tile { wide, lanes, first, partials, rows, starts, arcs }.share(t);
    let dag = Dag { distances: Distances { words: distances, wide }, zeros, zero_ties };
    if depths[share.index] != level {
        return;
    }
    let mut sum = Terms::ZERO;
    for arc in share.arcs() {
        if combine == 1 {
            sum = sum + records[arc.other].dependencies;
        } else if dag.has(share.index, arc.length, arc.other) {
            sum = sum + records[arc.other].terms(demands[arc.end]);
        }
    }
    records[share.result].dependencies = sum;
}

#[kernel]
pub unsafe fn brandes_score(
    threads: u32,
    wide: u32,
    lanes: u32,
    first: u32,
    edges: u32,
    endpoints: u32,
    zero_ties: u32,
    ends: Array<u32>,
    distances: Array<u32>,
    zeros: Array<u32>,
    demands: Array<Demand>,
    sources: Array<u32>,
    records: Array<Record>,
    mut scores: Array<[WideFloat; 5]>,
) {
    let Some(t) = thread_below(threads) else { return };
    let dag = Dag { distances: Distances { words: distances, wide }, zeros, zero_ties };
    let edge = (edges > 0).then(|| (ends[4 * t], ends[4 * t + 1], ends.cast::<u64>()[2 * t + 1]));
    let mut totals = [WideFloat::ZERO; 5];
    for lane in 0..lanes {
        let (source, index) = (sources[lane], |row: u32| row * lanes + lane);
        let (count, terms) = if let Some((u, v, length)) = edge {
            let leads = |tail: u32, head: u32| dag.has(index(tail), length, index(head));
            let (tail, head) = if edges == 2 && leads(v, u) { (v, u) } else { (u, v) };
            if !leads(tail, head) {
                continue;
            }
            (records[index(tail)].count, records[index(head)].terms(demands[head]))
        } else {
            let record = records[index(first + t)];
            if source == first + t {
                totals[4] = record.dependencies.stress;
                if endpoints == 0 {
                    continue;
                }
            }
            let is_target = endpoints == 1 && source != first + t;
            let terms =
                if is_target { record.terms(demands[first + t]) } else { record.dependencies };
            (record.count, terms)
        };
        let Terms { betweenness, stress } = terms * (count * demands[source].as_source);
        (totals[0], totals[1]) = (totals[0] + betweenness, totals[1] + stress);
        (totals[2], totals[3]) =
            (totals[2] + betweenness * betweenness, totals[3] + stress * stress);
    }
    scores[t] = totals;
}
