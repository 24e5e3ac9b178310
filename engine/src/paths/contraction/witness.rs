//! Witness search: finds the shortcuts that the contraction of a vertex v needs.
//!
//! Two neighbours u and w need no shortcut if there is a *witness*: a path from u to w that avoids
//! v and is no longer than u → v → w. Where paths are counted, it must be strictly shorter.
//!
//! One label-correcting search looks for many witnesses at once, with a SIMD lane per arc into v
//! (an *entry*). Each lane starts at a value chosen so that all lanes arrive at v with the same
//! label. The paths through v then have one label at the head of each arc out of v (an *exit*): its
//! *threshold*. A lane that gets below a threshold has found a witness.

use super::remaining::{Link, Links, RedundantArc, Shortcut};
use crate::util::simd::{Isa, Lane, Vec512};

/// The slot of the vertex being contracted. Slot 0 stands for none.
const MIDDLE: usize = 1;

/// The graph of the vertices not yet contracted, as a witness search sees it.
#[derive(Clone, Copy)]
pub(super) struct RemainingGraph<'a> {
    pub links: &'a Links,
    /// The candidates for contraction in this round.
    pub leaving: &'a [bool],
    /// Whether a path of equal length is a witness.
    pub ties: bool,
    /// No shortest path is longer.
    pub longest: u64,
}

/// The changes that the contraction of some vertices requires.
#[derive(Default)]
pub(super) struct WitnessResult {
    pub shortcuts: Vec<Shortcut>,
    pub redundant_arcs: Vec<RedundantArc>,
    /// The number of arcs examined.
    pub steps: u64,
}

/// One thread's scratch space for witness searches.
#[derive(Default)]
pub(super) struct Witnesses {
    /// Each vertex's *slot*, its index in the next three arrays, or 0 if the search has not met it.
    slots: Vec<u32>,
    /// For each slot: its vertex, its labels, and whether it is in `queue`.
    vertices: Vec<u32>,
    rows: Vec<Vec512>,
    waiting: Vec<bool>,
    queue: Vec<u32>,
    /// For each search and each exit, the mask of the lanes that found no witness.
    open: Vec<u32>,
    /// Whether each exit, and each entry, is redundant: another path joins its ends at no more
    /// cost.
    is_redundant: [Vec<bool>; 2],
}

impl Witnesses {
    /// Simulates the contraction of `v`, and adds its shortcuts and redundant arcs to `result`.
    #[inline(always)]
    pub fn simulate(
        &mut self,
        isa: impl Isa,
        remaining: RemainingGraph<'_>,
        v: u32,
        result: &mut WitnessResult,
    ) {
        let (exits, entries) = (remaining.links.out_of(v), remaining.links.leading_to(v));
        let farthest = |links: &[Link]| links.iter().map(Link::length).max().unwrap_or(0);
        for (flags, links) in self.is_redundant.iter_mut().zip([exits, entries]) {
            flags.clear();
            flags.resize(links.len(), false);
        }
        self.open.clear();
        let span = farthest(entries) + farthest(exits);
        // Between two neighbours a shortcut adds no link, so a search would not pay.
        let lanes = if exits.len().max(entries.len()) <= 2 || span >= u64::INFINITE {
            self.open.resize(entries.len().div_ceil(32) * exits.len(), u32::MAX);
            32
        } else if span < u32::INFINITE.into() {
            self.search_all::<u32>(isa, remaining, v, farthest(exits), &mut result.steps)
        } else {
            self.search_all::<u64>(isa, remaining, v, farthest(exits), &mut result.steps)
        };

        // Add a shortcut for each entry and exit with no witness, unless either arc is redundant.
        let is_directed = remaining.links.is_directed();
        let [out, into] = &mut self.is_redundant;
        if !is_directed {
            out.iter_mut().zip(&mut *into).for_each(|(a, b)| (*a, *b) = (*a | *b, *a | *b));
        }
        let shift = usize::ilog2(lanes);
        let is_open = |i: usize, j: usize| {
            self.open[(i >> shift) * exits.len() + j] >> (i & (lanes - 1)) & 1 != 0
        };
        for (i, entry) in entries.iter().enumerate() {
            if into[i] {
                result.redundant_arcs.push(RedundantArc {
                    side: is_directed.into(),
                    vertex: v,
                    end: entry.end,
                });
                continue;
            }
            for j in if is_directed { 0 } else { i + 1 }..exits.len() {
                let (exit, length) = (exits[j], entry.length() + exits[j].length());
                if is_open(i, j) & (is_directed || is_open(j, i))
                    && !out[j]
                    && entry.end != exit.end
                    && length <= remaining.longest
                {
                    result.shortcuts.push(Shortcut { path: [entry.end, v, exit.end], length });
                }
            }
        }
        let redundant_arcs =
            exits.iter().zip(&*out).filter(|&(_, &is_redundant)| is_redundant && is_directed);
        result.redundant_arcs.extend(redundant_arcs.map(|(exit, _)| RedundantArc {
            side: 0,
            vertex: v,
            end: exit.end,
        }));
        result.steps += (1 + entries.len() * exits.len()) as u64;
    }

    /// Searches from all entries, a vector's worth at a time. Fills `open` and `is_redundant`, and
    /// returns the number of lanes in one search.
    #[inline(always)]
    fn search_all<T: Lane>(
        &mut self,
        isa: impl Isa,
        remaining: RemainingGraph<'_>,
        v: u32,
        farthest: u64,
        steps: &mut u64,
    ) -> usize {
        let RemainingGraph { links, ties, .. } = remaining;
        let (exits, entries) = (links.out_of(v), links.leading_to(v));
        let budget = budget(links, entries);
        let room = MIDDLE + 2 + entries.len() + exits.len() + budget;
        if self.vertices.len() < room {
            self.slots.resize(links.vertices(), 0);
            self.vertices.resize(2 * room, 0);
            self.rows.resize(2 * room, Vec512::ZERO);
            self.waiting.resize(2 * room, false);
            self.queue.resize(2 * room, 0);
        }
        // All lanes reach `v` at this value, which puts the highest threshold at infinity.
        let arrival = T::INFINITE.into() - farthest - u64::from(ties);
        let threshold = |exit: &Link| T::clamped(arrival + exit.length() + u64::from(ties)).splat();
        for (first, sources) in (0..).step_by(T::PER_LINE).zip(entries.chunks(T::PER_LINE)) {
            let mut search = WitnessSearch {
                slots: &mut self.slots,
                vertices: &mut self.vertices[..room],
                rows: &mut self.rows[..room],
                waiting: &mut self.waiting[..room],
                queue: &mut self.queue[..room],
                met: MIDDLE,
            };
            // Label the exits with their thresholds, and queue one entry per lane.
            search.meet(v, T::clamped(arrival).splat());
            exits.iter().for_each(|exit| _ = search.meet(exit.end, threshold(exit)));
            for (lane, entry) in sources.iter().enumerate() {
                let slot = search.meet(entry.end, T::INFINITE.splat());
                bytemuck::cast_slice_mut(&mut search.rows[slot].0)[lane] =
                    T::clamped(arrival - entry.length());
                (search.queue[lane], search.waiting[slot]) = (slot as u32, true);
            }
            *steps += search.relax_queue::<T>(isa, remaining, sources.len(), budget) as u64;

            // Test each exit. Relaxing the arcs into it first extends a short search by one hop.
            let WitnessSearch { slots, vertices, rows, waiting, met, .. } = search;
            (rows[0], slots[v as usize]) = (T::INFINITE.splat(), 0);
            for (j, exit) in exits.iter().enumerate() {
                let (mut row, last) = (rows[MIDDLE + 1 + j], links.leading_to(exit.end));
                for link in last.iter().take(budget) {
                    let length = T::clamped(link.length() + tie_penalty(remaining, v, link.end));
                    let from = rows[slots[link.end as usize] as usize];
                    row = T::relax(isa, row, from, length);
                }
                *steps += last.len().min(budget) as u64;
                let open = T::equal(isa, row, threshold(exit));
                self.open.push(open);
                // A lane without a source holds only paths that start at `v`.
                self.is_redundant[0][j] |=
                    sources.len() < T::PER_LINE && open >> sources.len() & 1 == 0;
            }
            // An entry is redundant if its lane found a shorter path to `v`.
            let direct = T::equal(isa, rows[MIDDLE], T::clamped(arrival).splat());
            (0..sources.len()).for_each(|i| self.is_redundant[1][first + i] = direct >> i & 1 == 0);
            vertices[MIDDLE..met].iter().for_each(|&u| slots[u as usize] = 0);
            waiting[..met].fill(false);
        }
        T::PER_LINE
    }
}

/// The number of arcs that a search from `entries` may relax. Stopping early only adds needless
/// shortcuts, but where all degrees are high each of those causes more.
#[inline(always)]
fn budget(links: &Links, entries: &[Link]) -> usize {
    // A hub next door must not set the budget.
    let most = 4 * entries.len() + 8;
    let first_hop: usize = entries.iter().map(|it| links.out_of(it.end).len().min(most)).sum();
    first_hop * (entries.len() * 3 / 4).clamp(2, 8)
}

/// One search, in the arrays of [`Witnesses`].
struct WitnessSearch<'a> {
    slots: &'a mut [u32],
    vertices: &'a mut [u32],
    rows: &'a mut [Vec512],
    waiting: &'a mut [bool],
    queue: &'a mut [u32],
    /// The next free slot.
    met: usize,
}

impl WitnessSearch<'_> {
    /// The slot of `u`. If it has none it gets one, with `row`.
    #[inline(always)]
    fn meet(&mut self, u: u32, row: Vec512) -> usize {
        let known = self.slots[u as usize] as usize;
        let slot = std::hint::select_unpredictable(known == 0, self.met, known);
        (self.vertices[self.met], self.rows[self.met]) = (u, row);
        self.slots[u as usize] = slot as u32;
        self.met += usize::from(known == 0);
        slot
    }

    /// Label correction with a FIFO queue, which starts with `queued` slots. Returns the number of
    /// arcs relaxed.
    #[inline(always)]
    fn relax_queue<T: Lane>(
        &mut self,
        isa: impl Isa,
        remaining: RemainingGraph<'_>,
        mut queued: usize,
        budget: usize,
    ) -> usize {
        let (v, mut served, mut looked) = (self.vertices[MIDDLE], 0, 0);
        // No witness passes `v`, so it never gets a turn.
        self.waiting[MIDDLE] = true;
        while served < queued && looked < budget {
            let slot = self.queue[served] as usize;
            let (u, row) = (self.vertices[slot], self.rows[slot]);
            let (links, tie_penalty) = (remaining.links.out_of(u), tie_penalty(remaining, v, u));
            let links = &links[..links.len().min(budget - looked)];
            (served, looked, self.waiting[slot]) = (served + 1, looked + links.len(), false);
            for link in links {
                let slot = self.meet(link.end, T::INFINITE.splat());
                let (old, length) = (self.rows[slot], T::clamped(link.length() + tie_penalty));
                let new = T::relax(isa, old, row, length);
                let is_lower = T::equal(isa, old, new) != (1 << T::PER_LINE) - 1;
                (self.rows[slot], self.queue[queued]) = (new, slot as u32);
                queued += usize::from(is_lower & !self.waiting[slot]);
                self.waiting[slot] |= is_lower;
            }
        }
        looked
    }
}

/// The extra length that a witness for `v` pays to pass through `u`. Two vertices that are
/// contracted in one round must not each rely on an equally long path through the other, so the one
/// with the greater id needs a strictly shorter path.
#[inline(always)]
fn tie_penalty(remaining: RemainingGraph<'_>, v: u32, u: u32) -> u64 {
    u64::from(remaining.ties && (u < v) & remaining.leaving[u as usize])
}
