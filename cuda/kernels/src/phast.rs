//! Sweeps through a contraction hierarchy. A thread walks one chain of rows in one lane.

use crate::brandes::{Demand, Record, Terms};
use crate::lanes::{Arc, Distances};
use crate::prelude::*;
use crate::wide_float::WideFloat;

/// One lane of the rest of a chain. It yields the chain's entries.
#[derive(Clone, Copy)]
struct Chain {
    words: Array<u32>,
    wide: u32,
    lanes: u32,
    lane: u32,
    stride: u32,
    at: u32,
    end: u32,
}

/// One row of a chain.
struct Entry {
    row: u32,
    /// The row's value in this lane.
    index: u32,
    /// Its arcs alone.
    arcs: Chain,
}

impl Chain {
    /// This thread's chain, unless it is spare.
    fn of_thread(
        threads: u32,
        [wide, lanes, sharing, stride]: [u32; 4],
        words: Array<u32>,
    ) -> Option<Self> {
        let t = thread_below(threads)?;
        let (chain, lane) = (t / sharing.max(1), t % lanes.max(1));
        Some(Self { words, wide, lanes, lane, stride, at: words[chain], end: words[chain + 1] })
    }
}

impl Iterator for Chain {
    type Item = Entry;

    fn next(&mut self) -> Option<Entry> {
        (self.at < self.end).then(|| {
            let (row, start) = (self.words[self.at], self.at + 2);
            self.at = start + self.words[self.at + 1];
            Entry {
                row,
                index: row * self.lanes + self.lane,
                arcs: Self { at: start, end: self.at, ..*self },
            }
        })
    }
}

impl Entry {
    /// The number of paths that the arc which starts at word `at` stands for.
    fn paths(&self, at: u32) -> WideFloat {
        let Chain { words, wide, .. } = self.arcs;
        WideFloat::from_words([words[at + 2 + wide], words[at + 3 + wide]])
    }

    /// Calls `visit` with each arc, and the word at which it starts.
    fn each_arc(&self, mut visit: impl FnMut(Arc, u32)) {
        let Chain { words, wide: is_wide, lanes, lane, stride, mut at, end: last } = self.arcs;
        while at < last {
            let (end, high) = (words[at], if is_wide == 1 { words[at + 2] } else { 0 });
            visit(Arc { end, other: end * lanes + lane, length: wide(words[at + 1], high) }, at);
            at += stride;
        }
    }
}

#[kernel]
pub unsafe fn phast_sweep(
    threads: u32,
    wide: u32,
    lanes: u32,
    sharing: u32,
    stride: u32,
    chains: Array<u32>,
    started: Array<u32>,
    distances: Array<u32>,
) {
    let Some(chain) = Chain::of_thread(threads, [wide, lanes, sharing, stride], chains) else {
        return;
    };
    let distances = Distances { words: distances, wide };
    for entry in chain {
        let is_started = started[entry.row / 32] >> (entry.row % 32) & 1 == 1;
        let mut least = if is_started { distances.get(entry.index) } else { distances.infinite() };
        entry.each_arc(|arc, _| least = least.min(distances.get(arc.other) + arc.length));
        distances.set(entry.index, least);
    }
}

#[kernel]
pub unsafe fn phast_count(
    threads: u32,
    wide: u32,
    lanes: u32,
    sharing: u32,
    stride: u32,
    chains: Array<u32>,
    distances: Array<u32>,
    demands: Array<Demand>,
    mut records: Array<Record>,
) {
    let Some(chain) = Chain::of_thread(threads, [wide, lanes, sharing, stride], chains) else {
        return;
    };
    let distances = Distances { words: distances, wide };
    for entry in chain {
        let (own, mut count) = (distances.get(entry.index), WideFloat::ZERO);
        entry.each_arc(|arc, at| {
            if distances.is_tight(distances.get(arc.other), arc.length, own) {
                count = count + records[arc.other].count * entry.paths(at);
            }
        });
        if own == 0 {
            count = WideFloat::whole(1);
        } else if !count.is_zero() {
            count = count + records[entry.index].count;
        }
        if !count.is_zero() {
            records[entry.index].set_count(count, demands[entry.row]);
        }
    }
}

#[kernel]
pub unsafe fn phast_accumulate(
    threads: u32,
    wide: u32,
    lanes: u32,
    sharing: u32,
    stride: u32,
    chains: Array<u32>,
    distances: Array<u32>,
    demands: Array<Demand>,
    mut records: Array<Record>,
) {
    let Some(chain) = Chain::of_thread(threads, [wide, lanes, sharing, stride], chains) else {
        return;
    };
    let distances = Distances { words: distances, wide };
    for entry in chain {
        let (own, mut sum) = (distances.get(entry.index), Terms::ZERO);
        entry.each_arc(|arc, at| {
            if distances.is_tight(own, arc.length, distances.get(arc.other)) {
                sum = sum + records[arc.other].terms(demands[arc.end]) * entry.paths(at);
            }
        });
        if !sum.stress.is_zero() {
            records[entry.index].dependencies = sum + records[entry.index].dependencies;
        }
    }
}
