//! Borůvka's algorithm. An edge is its two trees, its arc and its weight.

use crate::prelude::*;

const NONE: u32 = u32::MAX;

const JUMP_STEPS: u32 = 31;

#[kernel]
pub unsafe fn mst_lightest(
    threads: u32,
    stage: u32,
    length: u32,
    edges: Array<Vec4<u32>>,
    counts: Array<u32>,
    weights: Array<u32>,
    arcs: Array<u32>,
    mut partners: Array<u32>,
) {
    let Some(t) = thread_below(threads.min(counts[length])) else { return };
    let Vec4([a, b, arc, weight]) = edges[t];
    // A load spares most atomics.
    let mut offer = |tree: u32, partner: u32| {
        let least = weights.atomic_load(tree);
        if stage == 0 {
            if weight < least {
                weights.atomic_min(tree, weight);
            }
        } else if weight == least {
            let first = arcs.atomic_load(tree);
            if arc < first {
                arcs.atomic_min(tree, arc);
            } else if stage == 2 && arc == first {
                partners[tree] = partner;
            }
        }
    };
    offer(a, b);
    offer(b, a);
}

#[kernel]
pub unsafe fn mst_hook(
    threads: u32,
    round: u32,
    hooks: u32,
    partners: Array<u32>,
    mut weights: Array<u32>,
    mut arcs: Array<u32>,
    mut parents: Array<u32>,
    mut hooked_in: Array<u32>,
    counts: Array<u32>,
) {
    let (t, mut is_hooked) = (thread_number(), false);
    if t < threads && hooked_in[t] == 0 && partners[t] != NONE {
        let partner = partners[t];
        if t < partner && partners[partner] == t {
            (weights[t], arcs[t]) = (NONE, NONE);
        } else {
            (parents[t], hooked_in[t], is_hooked) = (partner, round, true);
        }
    }
    let votes = ballot(is_hooked);
    if lane() == 0 && votes != 0 {
        counts.atomic_add(hooks, votes.count_ones());
    }
}

/// Each step is stored at once, so that other threads can leap over it.
#[kernel]
pub unsafe fn mst_jump(threads: u32, round: u32, hooked_in: Array<u32>, parents: Array<u32>) {
    let Some(t) = thread_below(threads) else { return };
    if hooked_in[t] != round {
        return;
    }
    let mut ancestor = parents.atomic_load(t);
    for _ in 0..JUMP_STEPS {
        ancestor = parents.atomic_load(ancestor);
        if ancestor == NONE {
            return;
        }
        parents.atomic_store(t, ancestor);
    }
}

#[kernel]
pub unsafe fn mst_contract(
    threads: u32,
    length: u32,
    new_length: u32,
    parents: Array<u32>,
    before: Array<Vec4<u32>>,
    mut after: Array<Vec4<u32>>,
    counts: Array<u32>,
) {
    let root = |tree: u32| if parents[tree] == NONE { tree } else { parents[tree] };
    let edge = thread_below(threads.min(counts[length])).map_or([0; 4], |t| {
        let Vec4([a, b, arc, weight]) = before[t];
        [root(a), root(b), arc, weight]
    });
    if let Some(slot) = warp_append(counts, new_length, edge[0] != edge[1]) {
        after[slot] = Vec4(edge);
    }
}
