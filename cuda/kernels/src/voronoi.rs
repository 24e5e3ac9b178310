//! The Voronoi method: block-asynchronous Bellman-Ford, and the search for a 1-center.

use core::arch::asm;

use crate::prelude::*;

const GROUP: u32 = 256;
const NONE: u32 = u32::MAX;

// The words of a region's record.
const REGION_WORDS: u32 = 12;
const LATEST: u32 = 0;
const KIBIBYTES: u32 = 1;
const PHASE: u32 = 2;
const TRIES: u32 = 3;
const FIRST_BLOCK: u32 = 4;
const END_BLOCK: u32 = 5;
const SOURCE: u32 = 6;
const CENTER: u32 = 7;
const RADIUS: u32 = 8;
const BOUND: u32 = 10;

// A region's phases.
const TOWARD_CLIENT: u32 = 0;
const FROM_SITE: u32 = 1;
const NOT_STARTED: u32 = 2;
const FINISHED: u32 = 3;

// A node's roles.
const SITE: u32 = 1;
const CLIENT: u32 = 2;

const INNER_ARCS: usize = 4;
const INNER_STEPS: u32 = 64;

/// Four words, as the two numbers by which they compare.
#[derive(Clone, Copy, PartialEq)]
struct Label {
    distance: u64,
    tie_break: u64,
}

impl Label {
    const NONE: Self = Self { distance: u64::MAX, tie_break: u64::MAX };

    fn unpack(Vec4([low, high, third, fourth]): Vec4<u32>) -> Self {
        Self { distance: wide(low, high), tie_break: wide(fourth, third) }
    }

    fn pack(self) -> Vec4<u32> {
        let Self { distance, tie_break } = self;
        Vec4([distance as u32, (distance >> 32) as u32, (tie_break >> 32) as u32, tie_break as u32])
    }

    fn least(self, other: Self) -> Self {
        let is_tied = self.distance == other.distance;
        if self.distance < other.distance || (is_tied && self.tie_break < other.tie_break) {
            self
        } else {
            other
        }
    }

    /// The least of this label, and `tail` extended by `arc`.
    fn relaxed(self, tail: Vec4<u32>, Vec4([_, low, high, _]): Vec4<u32>) -> Self {
        let Vec4([tail_low, tail_high, _, source]) = tail;
        if source == NONE {
            return self;
        }
        let distance = wide(tail_low, tail_high) + wide(low, high);
        self.least(Self { distance, tie_break: wide(source, NONE) })
    }
}

impl Shuffle for Label {
    fn shuffle(self, from: u32) -> Self {
        Self { distance: self.distance.shuffle(from), tie_break: self.tie_break.shuffle(from) }
    }
}

/// The block's shared memory, uninitialised: a label per thread, and then four words.
///
/// Each copy of the declaration is another array, so a kernel calls this once, before any branch.
fn shared_memory() -> Array<Vec4<u32>> {
    let address: u64;
    // SAFETY: the instructions touch only this register, and an `Array` is a generic address.
    unsafe {
        asm!(
            "{{ .shared .align 16 .b8 group_labels[4112]; cvta.shared.u64 {}, group_labels; }}",
            out(reg64) address,
        );
        core::mem::transmute(address)
    }
}

/// The least `label` of the block, for its first thread. All its threads must call this.
fn group_least(mut shared: Array<Vec4<u32>>, label: Label) -> Option<Label> {
    let thread = thread_number() % GROUP;
    if let Some(least) = warp_reduce(label, Label::least) {
        shared[thread / WARP] = least.pack();
    }
    sync_threads();
    let of_warps = (0..GROUP / WARP).map(|warp| Label::unpack(shared[warp]));
    (thread == 0).then(|| of_warps.fold(Label::NONE, Label::least))
}

#[kernel]
pub unsafe fn voronoi_relax(
    threads: u32,
    first: u32,
    directions: u32,
    round: u32,
    headers: Array<Vec4<u32>>,
    predecessors: Array<u32>,
    starts: Array<u32>,
    arcs: Array<Vec4<u32>>,
    before: Array<Vec4<u32>>,
    mut after: Array<Vec4<u32>>,
    mut changed: Array<u32>,
    regions: Array<u32>,
) {
    /// The last step that has work: 0 for a block outside the frontier.
    const LAST_STEP: u32 = 4 * GROUP;
    const HAS_CHANGED: u32 = LAST_STEP + 1;
    let mut shared = shared_memory();
    let flags = shared.cast::<u32>();
    let Some(t) = thread_below(threads) else { return };
    let (lane, node, previous) = (t % GROUP, first * GROUP + t, round - 1);

    // Leave unless a predecessor changed in the round before. All threads of a block agree.
    let region = REGION_WORDS * headers[t / GROUP * directions].0[2];
    if regions.atomic_load(region + LATEST) < previous {
        return;
    }
    let entry = t / GROUP * directions + regions[region + PHASE].min(directions - 1);
    let Vec4([first_predecessor, end_predecessor, _, kibibytes]) = headers[entry];
    if lane < 2 {
        flags.atomic_store(LAST_STEP + lane, 0);
    }
    sync_threads();
    let mut index = first_predecessor + lane;
    while index < end_predecessor {
        if changed[2 * predecessors[index] + previous % 2] == previous {
            flags.atomic_store(LAST_STEP, 1);
        }
        index += GROUP;
    }
    sync_threads();
    if flags.atomic_load(LAST_STEP) == 0 {
        return;
    }

    // Keep the inner arcs in registers. An unused one is a loop, which improves nothing.
    let (mut next, end) = (starts[entry * GROUP + lane], starts[entry * GROUP + lane + 1]);
    let mut inner = [Vec4([node, 0, 0, 0]); INNER_ARCS];
    for slot in &mut inner {
        if next < end {
            let arc = arcs[next];
            if arc.0[0] / GROUP == node / GROUP {
                *slot = arc;
                next += 1;
            }
        }
    }

    // Pull over the other arcs.
    let old = Label::unpack(before[node]);
    let mut best = old;
    for arc in (next..end).map(|index| arcs[index]) {
        best = best.relaxed(before[arc.0[0]], arc);
    }

    // Iterate within the block.
    for step in 1..INNER_STEPS + 1 {
        let published = best;
        shared[lane] = published.pack();
        sync_threads();
        for &arc in &inner {
            best = best.relaxed(shared[arc.0[0] % GROUP], arc);
        }
        if best != published {
            flags.atomic_store(LAST_STEP, step + 1);
        }
        sync_threads();
        if flags.atomic_load(LAST_STEP) == step {
            break;
        }
    }

    after[node] = best.pack();
    if best != old {
        flags.atomic_store(HAS_CHANGED, 1);
    }
    sync_threads();
    if lane == 0 {
        regions.atomic_add(region + KIBIBYTES, kibibytes);
        if flags.atomic_load(HAS_CHANGED) != 0 {
            changed[2 * (node / GROUP) + round % 2] = round;
            regions.atomic_store(region + LATEST, round);
        }
    }
}

#[kernel]
pub unsafe fn voronoi_reduce(
    threads: u32,
    round: u32,
    owners: Array<u32>,
    regions: Array<u32>,
    mut labels: Array<Vec4<u32>>,
    mut copies: Array<Vec4<u32>>,
    mut members: Array<Vec4<u32>>,
    mut candidates: Array<Vec4<u32>>,
) {
    let shared = shared_memory();
    let Some(t) = thread_below(threads) else { return };
    let region = REGION_WORDS * owners[t / GROUP];
    let phase = regions[region + PHASE];
    if phase >= NOT_STARTED || regions[region + LATEST] >= round {
        return;
    }

    let distance = Label::unpack(labels[t]).distance;
    let Vec4([low, high, index, roles]) = members[t];
    let mut candidate = Label::NONE;
    if phase == TOWARD_CLIENT {
        if roles & SITE != 0 {
            let bound = distance.max(wide(low, high));
            members[t] = Vec4([bound as u32, (bound >> 32) as u32, index, roles]);
            candidate = Label { distance: bound, tie_break: wide(t, index) };
        }
    } else {
        if roles & CLIENT != 0 {
            candidate = Label { distance: !distance, tie_break: wide(t, !index) };
        }
        if t == regions[region + SOURCE] {
            members[t] = Vec4([NONE, NONE, index, roles]);
        }
    }
    labels[t] = Label::NONE.pack();
    copies[t] = Label::NONE.pack();

    if let Some(best) = group_least(shared, candidate) {
        candidates[t / GROUP] = best.pack();
    }
}

#[kernel]
pub unsafe fn voronoi_advance(
    threads: u32,
    round: u32,
    candidates: Array<Vec4<u32>>,
    members: Array<Vec4<u32>>,
    mut regions: Array<u32>,
    mut labels: Array<Vec4<u32>>,
    mut changed: Array<u32>,
) {
    let shared = shared_memory();
    let Some(t) = thread_below(threads) else { return };
    let region = REGION_WORDS * (t / GROUP);
    // The first thread writes these two words, but only after the barrier in `group_least`.
    let phase = regions.atomic_load(region + PHASE);
    if phase == FINISHED || regions.atomic_load(region + LATEST) >= round {
        return;
    }

    let mut best = Label::NONE;
    let mut block = regions[region + FIRST_BLOCK] + t % GROUP;
    while phase != NOT_STARTED && block < regions[region + END_BLOCK] {
        best = best.least(Label::unpack(candidates[block]));
        block += GROUP;
    }
    let Some(best) = group_least(shared, best) else { return };

    let mut values = regions.cast::<u64>();
    let (radius, bound) = ((region + RADIUS) / 2, (region + BOUND) / 2);
    let (next_phase, source) = if phase == NOT_STARTED {
        (TOWARD_CLIENT, regions[region + SOURCE])
    } else if phase == TOWARD_CLIENT {
        values[bound] = best.distance;
        (if best.distance < values[radius] { FROM_SITE } else { FINISHED }, best.tie_break as u32)
    } else {
        let eccentricity = !best.distance;
        if eccentricity < values[radius] {
            values[radius] = eccentricity;
            regions[region + CENTER] = members[regions[region + SOURCE]].0[2];
        }
        regions[region + TRIES] -= 1;
        let goes_on = regions[region + TRIES] > 0 && eccentricity != values[bound];
        (if goes_on { TOWARD_CLIENT } else { FINISHED }, best.tie_break as u32)
    };
    regions.atomic_store(region + PHASE, next_phase);
    if next_phase != FINISHED {
        regions[region + SOURCE] = source;
        regions.atomic_store(region + LATEST, round);
        labels[source] = Vec4([0; 4]);
        changed[2 * (source / GROUP) + round % 2] = round;
    }
}
