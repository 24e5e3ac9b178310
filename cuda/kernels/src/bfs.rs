//! Direction-optimizing breadth-first search. `frontier` and `seen` have a bit per vertex.

use crate::prelude::*;

fn has(word: u32, v: u32) -> bool {
    word >> (v % 32) & 1 != 0
}

#[kernel]
pub unsafe fn bfs_advance(
    threads: u32,
    record: u32,
    degrees: Array<u32>,
    seen: Array<u32>,
    mut visited: Array<u32>,
    mut frontier: Array<u32>,
    mut parents: Array<u32>,
) {
    let (t, mut fresh, mut arcs) = (thread_number(), 0, 0);
    if t < threads {
        let now = seen[t];
        fresh = now & !visited[t];
        (frontier[t], visited[t]) = (fresh, now);
    }
    let mut bits = fresh;
    while bits != 0 {
        // The number of the lowest set bit.
        arcs += degrees[32 * t + ((bits - 1) & !bits).count_ones()];
        bits &= bits - 1;
    }
    if let (Some(vertices @ 1..), Some(arcs)) = (warp_sum(fresh.count_ones()), warp_sum(arcs)) {
        parents.atomic_add(record, vertices);
        parents.atomic_add(record + 1, arcs);
    }
    if t == 0 {
        parents[record + 2] = parents[record - 1] - parents[record - 2];
    }
}

#[kernel]
pub unsafe fn bfs_expand(
    threads: u32,
    lanes: u32,
    record: u32,
    alpha: u32,
    least_arcs: u32,
    rows: Array<u32>,
    starts: Array<u32>,
    targets: Array<u32>,
    frontier: Array<u32>,
    seen: Array<u32>,
    mut parents: Array<u32>,
) {
    let Some(t) = thread_below(threads) else { return };
    if parents[record] == 0 {
        return;
    }
    let is_top_down = parents[record + 1] <= least_arcs.max(parents[record + 2] / alpha);
    let is_seen = |v: u32| has(seen.atomic_load(v / 32), v);
    // Of all threads that mark a vertex as seen, the first gives it its parent.
    let mut visit = |v: u32, parent: u32| {
        if !has(seen.atomic_or(v / 32, 1 << (v % 32)), v) {
            parents[v] = parent;
        }
    };

    if is_top_down {
        // The lanes of a segment take its arcs in turn, so their loads coalesce.
        let segment = t / lanes;
        let u = rows[segment];
        if !has(frontier[u / 32], u) {
            return;
        }
        let (mut arc, end) = (starts[segment] + t % lanes, starts[segment + 1]);
        while arc < end {
            let v = targets[arc];
            if !is_seen(v) {
                visit(v, u);
            }
            arc += lanes;
        }
    } else if t < threads / lanes && !is_seen(rows[t]) {
        let v = rows[t];
        let mut neighbours = (starts[t]..starts[t + 1]).map(|arc| targets[arc]);
        if let Some(u) = neighbours.find(|&u| has(frontier[u / 32], u)) {
            visit(v, u);
        }
    }
}
