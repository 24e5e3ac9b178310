//! Bit-parallel BFS on one thread. A row is one cache line, so a block has 512 sources.
//!
//! The time goes into reading rows at random. So the search is direction-optimizing: each level
//! takes the direction that reads the fewest rows.
//!
//! - *Push* (top-down), while few rows change: only those are ORed into their out-neighbours.
//! - *Pull* (bottom-up): every row ORs in its in-neighbours, with prefetching.
//! - *Top up*, a pull with early exit, near the end: full rows are skipped, and the others stop
//!   reading once they are full.
//!
//! Memory: 137 bytes per vertex.

use std::ops::Range;

use super::level::{AHEAD, CACHED_ROWS, RowVisit, commit, list_marked, list_range, pull, recount};
use super::{capacity, place};
use crate::Result;
use crate::graph::Adjacency;
use crate::paths::multi_source::{Accumulator, DistanceStats, OutputPlan};
use crate::paths::reordered::ReorderedGraph;
use crate::runtime::job::{Worker, WorkerContext};
use crate::util::memory::Pages;
use crate::util::simd::{Isa, SimdLevel, Vec512, dispatch, prefetch};

pub fn worker<'a>(
    reordered: &'a ReorderedGraph,
    sources: &'a [u32],
    output_plan: &'a OutputPlan,
    simd: SimdLevel,
) -> Result<Worker<'a, Accumulator>> {
    let (mut matrix, mut sums) = (BitMatrix::new(reordered.vertices())?, Vec::new());
    Ok(Worker::new(Vec512::BITS, move |unit, context| {
        let mut accumulator = output_plan.blank(unit.len());
        for (first, block) in (0..).step_by(Vec512::BITS).zip(sources[unit].chunks(Vec512::BITS)) {
            match *output_plan {
                OutputPlan::Totals | OutputPlan::Histogram => {
                    let new_per_level = dispatch!(simd, isa => matrix.search(isa, reordered, block, context, &mut ()))?;
                    (1..)
                        .zip(new_per_level)
                        .for_each(|(hops, pairs)| accumulator.count(hops, pairs));
                }
                OutputPlan::PerVertex { harmonic: false, .. } => {
                    sums.resize(reordered.vertices(), [0; 2]);
                    let mut visit = VertexSums(&mut sums);
                    dispatch!(simd, isa => matrix.search(isa, reordered, block, context, &mut visit))?;
                    visit.drain(reordered.order.component_span(block), &mut accumulator.reach);
                }
                OutputPlan::PerVertex { .. } => {
                    let mut visit = Harmonic(&mut accumulator.reach);
                    dispatch!(simd, isa => matrix.search(isa, reordered, block, context, &mut visit))?;
                }
                OutputPlan::Rows { .. } => {
                    (first..)
                        .zip(block)
                        .for_each(|(row, &v)| output_plan.place(&mut accumulator, row, v, 0));
                    let mut visit = Place { output_plan, accumulator: &mut accumulator, first };
                    dispatch!(simd, isa => matrix.search(isa, reordered, block, context, &mut visit))?;
                }
            }
        }
        Ok(accumulator)
    }))
}

/// Two words per vertex, for one block. The first packs the sum of the hops from the sources above
/// their count, and the second is the greatest hops.
struct VertexSums<'a>(&'a mut [[u64; 2]]);

impl VertexSums<'_> {
    const COUNT_BITS: u32 = 16;

    fn drain(self, rows: Range<usize>, reach: &mut [DistanceStats]) {
        for (sums, reach) in self.0[rows.clone()].iter_mut().zip(&mut reach[rows]) {
            let [both, greatest] = std::mem::take(sums);
            let (sum, pairs) = ((both >> Self::COUNT_BITS).into(), both % (1 << Self::COUNT_BITS));
            *reach = reach.and(DistanceStats { pairs, sum, greatest, harmonic: 0.0 });
        }
    }
}

impl RowVisit for VertexSums<'_> {
    #[inline(always)]
    fn visit(&mut self, hops: usize, v: u32, _: Vec512, ones: Vec512) {
        let ([both, greatest], count) = (&mut self.0[v as usize], ones.sum());
        *both += count * ((hops as u64) << Self::COUNT_BITS | 1);
        *greatest = std::hint::select_unpredictable(count > 0, hops as u64, *greatest);
    }
}

struct Harmonic<'a>(&'a mut [DistanceStats]);

impl RowVisit for Harmonic<'_> {
    #[inline(always)]
    fn visit(&mut self, hops: usize, v: u32, _: Vec512, ones: Vec512) {
        let reach = &mut self.0[v as usize];
        *reach = reach.and(DistanceStats::at(hops as u64, ones.sum()).with_harmonic());
    }
}

struct Place<'a> {
    output_plan: &'a OutputPlan,
    accumulator: &'a mut Accumulator,
    first: usize,
}

impl RowVisit for Place<'_> {
    #[inline(always)]
    fn visit(&mut self, hops: usize, v: u32, fresh: Vec512, _: Vec512) {
        place(self.output_plan, self.accumulator, self.first, v, &fresh.0, hops);
    }
}

/// The state of one block.
pub struct BitMatrix {
    /// The matrix, and the buffer for the next level's.
    seen: Pages<Vec512>,
    next: Pages<Vec512>,
    /// The rows that the last level changed. Like `spare`, it has one slot more than there are
    /// rows, so that it can grow without a branch.
    list: Vec<u32>,
    spare: Vec<u32>,
    /// The same rows as flags, until they are listed. A store whose address depends on a row would
    /// hold up the loads behind it, so lists are made in loops of their own.
    marks: Vec<bool>,
}

enum LevelDirection {
    /// From this many changed rows.
    Push(usize),
    Pull,
    /// A row is expected to fill after this many arcs.
    TopUp(usize),
}

impl BitMatrix {
    pub const BYTES_PER_VERTEX: u64 = 137;

    fn new(n: usize) -> Result<Self> {
        let (seen, next) = (Pages::zeroed(n)?, Pages::zeroed(n)?);
        Ok(Self { seen, next, list: vec![0; n + 1], spare: vec![0; n + 1], marks: vec![false; n] })
    }

    /// Searches from the distinct `sources`, and returns the number of new bits at each level.
    #[inline(always)]
    fn search<V: RowVisit>(
        &mut self,
        isa: impl Isa,
        reordered: &ReorderedGraph,
        sources: &[u32],
        context: &mut WorkerContext,
        visit: &mut V,
    ) -> Result<Vec<u64>> {
        // Only the rows of the sources' components can change.
        let rows = reordered.order.component_span(sources);
        self.seen[rows.clone()].fill(Vec512::ZERO);
        for (bit, &source) in sources.iter().enumerate() {
            self.seen[source as usize].0[bit / 64] = 1 << (bit % 64);
            self.list[bit] = source;
        }
        // In one undirected component, every row ends up full.
        let full = Vec512::first_bits(sources.len());
        let fills = rows == reordered.order.component_range(sources[0]) && !reordered.is_directed();
        let capacity = capacity(reordered, sources);
        let mut missing = capacity - sources.len() as u64;
        let (mut changes, mut new_per_level) = (Some(sources.len()), Vec::new());

        while missing > 0 && new_per_level.last() != Some(&0) {
            context.stop.check()?;
            let (hops, changed) =
                (new_per_level.len() + 1, changes.map(|count| &self.list[..count]));
            let direction =
                cheapest(reordered, &rows, changed, fills.then_some(missing), sources.len());
            let (new_bits, lines, changed) = match direction {
                LevelDirection::Push(count) => {
                    self.push(isa, reordered.outgoing(), &rows, count, hops, visit)
                }
                LevelDirection::TopUp(arcs) => {
                    let (count, lines) = self.top_up(isa, reordered.incoming(), &rows, full, arcs);
                    let Self { seen, next, list, spare, marks } = self;
                    let new_bits = commit(isa, &spare[..count], [seen, next], marks, hops, visit);
                    (
                        new_bits,
                        lines + 2 * count,
                        Some(list_marked(spare[..count].iter().copied(), marks, list)),
                    )
                }
                LevelDirection::Pull => {
                    let Self { seen, next, list, marks, .. } = self;
                    let new_bits = match V::IS_ACTIVE || !fills || hops == 1 {
                        true => pull(isa, reordered.incoming(), &rows, [seen, next], hops, visit),
                        false => {
                            recount(isa, reordered.incoming(), &rows, seen, next) + missing
                                - capacity
                        }
                    };
                    std::mem::swap(seen, next);
                    // Finding the rows that changed pays only if the search is dying down with far to go.
                    let mut changed = None;
                    if new_per_level.last() > Some(&new_bits) && 2 * new_bits < missing
                        || new_bits < rows.len() as u64
                    {
                        for v in rows.clone() {
                            marks[v] = isa.any(isa.without(seen[v], next[v]));
                        }
                        changed = Some(list_range(&rows, marks, list));
                    }
                    (new_bits, span(reordered.incoming(), &rows).len() + rows.len(), changed)
                }
            };
            changes = changed;
            context.counters.bytes += (size_of::<Vec512>() * lines) as u64;
            new_per_level.push(new_bits);
            missing -= new_bits;
        }
        Ok(new_per_level)
    }

    /// ORs the first `count` listed rows into their out-neighbours, and lists the rows that change.
    /// Returns the number of new bits, of cache lines moved and of rows listed.
    #[inline(always)]
    fn push(
        &mut self,
        isa: impl Isa,
        arcs: &Adjacency,
        rows: &Range<usize>,
        count: usize,
        hops: usize,
        visit: &mut impl RowVisit,
    ) -> (u64, usize, Option<usize>) {
        std::mem::swap(&mut self.list, &mut self.spare);
        let (seen, marks, senders) =
            (&mut self.seen[..], &mut self.marks[..], &self.spare[..count]);
        // The senders as they are now, since rows change in place.
        let copies = &mut self.next[..count];
        for (copy, &u) in copies.iter_mut().zip(senders) {
            *copy = seen[u as usize];
        }
        let (mut new_bits, mut sent) = (Vec512::ZERO, 0);
        let ahead = if count > CACHED_ROWS / 4 { AHEAD / 8 } else { count };
        for (i, (&u, &row)) in senders.iter().zip(&*copies).enumerate() {
            if let Some(&soon) = senders.get(i + ahead) {
                arcs.neighbours(soon).iter().take(32).for_each(|&v| prefetch(seen, v as usize));
            }
            sent += arcs.degree(u);
            for &v in arcs.neighbours(u) {
                let fresh = isa.without(row, seen[v as usize]);
                seen[v as usize] = isa.or(seen[v as usize], fresh);
                marks[v as usize] |= isa.any(fresh);
                new_bits = isa.add64(new_bits, visit.enter(isa, hops, v, fresh));
            }
        }
        let listed = match 16 * sent > rows.len() {
            true => list_range(rows, marks, &mut self.list),
            false => list_marked(
                senders.iter().flat_map(|&u| arcs.neighbours(u)).copied(),
                marks,
                &mut self.list,
            ),
        };
        (new_bits.sum(), 2 * count + sent, Some(listed))
    }

    /// Pulls into the rows that are not full. Returns the rows listed and the cache lines moved.
    #[inline(always)]
    fn top_up(
        &mut self,
        isa: impl Isa,
        arcs: &Adjacency,
        rows: &Range<usize>,
        full: Vec512,
        expected: usize,
    ) -> (usize, usize) {
        let (seen, next) = (&self.seen[..], &mut self.next[..]);
        for (mark, &row) in self.marks[rows.clone()].iter_mut().zip(&seen[rows.clone()]) {
            *mark = isa.any(isa.without(full, row));
        }
        let (len, mut lines) = (list_range(rows, &mut self.marks, &mut self.spare), rows.len());
        let listed = &self.spare[..len];
        let ahead = if rows.len() > CACHED_ROWS { AHEAD.div_ceil(expected) } else { len };
        for (i, &v) in listed.iter().enumerate() {
            if let Some(&soon) = listed.get(i + ahead) {
                arcs.neighbours(soon)
                    .iter()
                    .take(expected)
                    .for_each(|&u| prefetch(seen, u as usize));
            }
            let (mut row, mut rest) = (seen[v as usize], arcs.neighbours(v));
            let mut take = expected;
            while !rest.is_empty() && isa.any(isa.without(full, row)) {
                let (now, later) = rest.split_at(take.min(rest.len()));
                for &u in now {
                    row = isa.or(row, seen[u as usize]);
                }
                (rest, lines, take) = (later, lines + now.len(), 4);
            }
            next[v as usize] = row;
        }
        (len, lines)
    }
}

fn span(arcs: &Adjacency, rows: &Range<usize>) -> Range<usize> {
    arcs.offsets()[rows.start]..arcs.offsets()[rows.end]
}

/// Chooses a level's direction. Costs are counted in rows read by a pull. `changed` has the rows
/// that the last level changed, if they are known. `missing` is the number of bits still unset, if
/// all of them will be set.
fn cheapest(
    reordered: &ReorderedGraph,
    rows: &Range<usize>,
    changed: Option<&[u32]>,
    missing: Option<u64>,
    sources: usize,
) -> LevelDirection {
    let arcs = span(reordered.incoming(), rows).len();
    let (pull, degree) = (arcs + 2 * rows.len(), arcs.div_ceil(rows.len()).max(1));
    let open = missing.map_or(rows.len(), |missing| rows.len().min(missing as usize));
    // Each neighbour supplies a missing bit about as often as a row has one.
    let lacking = missing.map(|missing| missing as f64 / (open * sources) as f64);
    let needed = lacking.map(|share| (Vec512::BITS as f64).ln() / -share.ln().min(-1e-9) + 1.0);
    let expected = needed.map_or(degree, |needed| degree.min(needed as usize));
    let top_up = rows.len() + open * (expected * 5 / 4 + 4);
    if let Some(changed) = changed.filter(|changed| changed.len() < rows.len() / 2) {
        let sent: usize = changed.iter().map(|&u| reordered.outgoing().degree(u)).sum();
        if 3 * (changed.len() + sent) < pull.min(top_up) {
            return LevelDirection::Push(changed.len());
        }
    }
    if top_up < pull { LevelDirection::TopUp(expected) } else { LevelDirection::Pull }
}
