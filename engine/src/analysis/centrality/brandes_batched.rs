//! Brandes's algorithm for unweighted graphs, on a multi-source BFS (MS-BFS) of 16 sources.
//!
//! Each source has one bit of a mask and one `f64` SIMD lane. A bit-parallel BFS first lists, level
//! by level, the union of the sources' shortest-path DAGs: each *tight* arc, with the mask of the
//! lanes in which it lies on a shortest path. Path counting and dependency accumulation are then
//! sequential passes over that list, with no branch to mispredict and every load known well ahead.

use super::dependency::Dependency;
use super::lane_f64::{self, BackwardTerms, add_where, dots, keep, mul, source_multiplicities};
use super::reduced_graph::{Batches, PartialScores, ReducedGraph};
use super::wide_float::SAFE;
use crate::Result;
use crate::paths::multi_source::DistanceStats;
use crate::paths::reordered::ReorderedGraph;
use crate::runtime::job::CancelToken;
use crate::util::memory::Pages;
use crate::util::simd::{Isa, Lane, SimdLevel, Vec512, dispatch, prefetch};

/// The 512-bit vectors in a row of path counts.
const K: usize = 2;
const LANES: usize = 8 * K;
type Row = lane_f64::Row<K>;

/// The prefetch distance, in arcs.
const AHEAD: usize = 24;

/// The estimated bytes of one worker.
pub fn bytes(reordered: &ReorderedGraph) -> u64 {
    ((3 * size_of::<Row>() + 40) * reordered.vertices()
        + 2 * size_of::<TightArc>() * reordered.outgoing().arcs()) as u64
}

/// An arc on a shortest path, in the lanes of `mask`.
#[derive(Clone, Copy, Default)]
struct TightArc {
    from: u32,
    to: u32,
    mask: u32,
    /// Its number among the outgoing arcs; or its reverse's, in an undirected graph.
    arc: u32,
}

pub struct BrandesBatched<'a> {
    reduced: &'a ReducedGraph,
    simd: SimdLevel,
    /// The path counts σ(s, v).
    counts: Pages<Row>,
    back: Pages<BackwardTerms<K>>,
    /// Per vertex, the lanes that have reached it.
    seen: Vec<u32>,
    /// Per vertex, the lanes that reach it in one level. It is zero between levels.
    fresh: Vec<u32>,
    /// The frontiers, one after another: each vertex with the lanes that reach it at that depth.
    entries: Vec<(u32, u32)>,
    /// Level after level, the arcs into it. Only a prefix is in use.
    tight: Vec<TightArc>,
    /// Where each level ends in `entries` and in `tight`.
    ends: Vec<(usize, usize)>,
    /// Scratch space for the vertices of the next frontier.
    listed: Vec<u32>,
}

impl<'a> BrandesBatched<'a> {
    pub fn new(reduced: &'a ReducedGraph, simd: SimdLevel) -> Result<Self> {
        let (n, (entries, tight, ends)) = (reduced.reordered.vertices(), Default::default());
        let (counts, back) = (Pages::zeroed(n)?, Pages::zeroed(n)?);
        Ok(Self {
            reduced,
            simd,
            counts,
            back,
            seen: vec![0; n],
            fresh: vec![0; n],
            entries,
            tight,
            ends,
            listed: vec![0; n + 1],
        })
    }

    /// Builds the frontiers and the tight arcs, by a direction-optimizing BFS.
    fn search(&mut self, sources: &[u32], stop: &CancelToken) -> Result<()> {
        let Self { reduced, entries, tight, ends, .. } = self;
        let (seen, fresh, listed) = (&mut self.seen[..], &mut self.fresh[..], &mut self.listed[..]);
        let (outgoing, incoming) = (reduced.reordered.outgoing(), reduced.reordered.incoming());
        entries.drain(..).for_each(|(v, _)| seen[v as usize] = 0);
        entries.extend(sources.iter().enumerate().map(|(lane, &source)| (source, 1 << lane)));
        entries.iter().for_each(|&(source, bit)| seen[source as usize] = bit);
        *ends = vec![(entries.len(), 0)];

        let all = u32::MAX >> (32 - sources.len());
        let rows = reduced.reordered.order.component_span(sources);
        // The arcs into vertices that some lane has yet to reach.
        let mut open = incoming.offsets()[rows.end] - incoming.offsets()[rows.start];
        let allows_bottom_up = !(reduced.requested.edges && reduced.reordered.is_directed());
        let (mut level, mut len) = (0..entries.len(), 0);
        while !level.is_empty() {
            stop.check()?;
            let frontier_arcs: usize =
                entries[level.clone()].iter().map(|&(u, _)| outgoing.degree(u)).sum();
            let bottom_up = allows_bottom_up && open + rows.len() < frontier_arcs;
            tight.resize(
                tight.len().max(len + 1 + if bottom_up { open } else { frontier_arcs }),
                TightArc::default(),
            );
            let (tight, start) = (&mut tight[..], len);
            if bottom_up {
                // Bottom-up: each vertex that some lane lacks looks for parents in the frontier.
                entries[level.clone()].iter().for_each(|&(u, mask)| fresh[u as usize] = mask);
                for to in rows.clone().filter(|&v| seen[v] != all).map(|v| v as u32) {
                    let (lacking, mut gained) = (!seen[to as usize], 0);
                    for (arc, &from) in incoming.span(to).zip(incoming.neighbours(to)) {
                        let mask = fresh[from as usize] & lacking;
                        tight[len] = TightArc { from, to, mask, arc: arc as u32 };
                        (len, gained) = (len + usize::from(mask != 0), gained | mask);
                    }
                    entries.extend((gained != 0).then_some((to, gained)));
                }
                entries[level.clone()].iter().for_each(|&(u, _)| fresh[u as usize] = 0);
            } else {
                // Top-down: scan the frontier's arcs, then collect their heads.
                for &(from, lanes) in &entries[level.clone()] {
                    for (arc, &to) in outgoing.span(from).zip(outgoing.neighbours(from)) {
                        let mask = lanes & !seen[to as usize];
                        tight[len] = TightArc { from, to, mask, arc: arc as u32 };
                        len += usize::from(mask != 0);
                    }
                }
                let mut count = 0;
                for &TightArc { to, mask, .. } in &tight[start..len] {
                    listed[count] = to;
                    count += usize::from(fresh[to as usize] == 0);
                    fresh[to as usize] |= mask;
                }
                // In vertex order, a large level streams through memory.
                if 8 * count > rows.len() {
                    count = 0;
                    for v in rows.clone() {
                        listed[count] = v as u32;
                        count += usize::from(fresh[v] != 0);
                    }
                }
                entries.extend(
                    listed[..count].iter().map(|&v| (v, std::mem::take(&mut fresh[v as usize]))),
                );
            }
            level = level.end..entries.len();
            for &(v, mask) in &entries[level.clone()] {
                seen[v as usize] |= mask;
                open -= usize::from(seen[v as usize] == all) * incoming.degree(v);
            }
            ends.push((entries.len(), len));
        }
        ends.pop();
        Ok(())
    }

    /// Counts paths and accumulates dependencies over the last search. Returns false, and adds
    /// nothing, if a path count is too large for `f64`.
    #[inline(always)]
    fn score(&mut self, isa: impl Isa, sources: &[u32], part: &mut PartialScores) -> bool {
        let Self { reduced, entries, tight, ends, seen, .. } = self;
        let (counts, back, requested) =
            (&mut self.counts[..], &mut self.back[..], reduced.requested);
        // Each vertex is cleared once: in the level that its first lane reaches it.
        for &(v, _) in entries
            .iter()
            .filter(|&&(v, mask)| mask.trailing_zeros() == seen[v as usize].trailing_zeros())
        {
            (counts[v as usize], back[v as usize]) = ([Vec512::ZERO; K], [[Vec512::ZERO; K]; 2]);
        }
        for (lane, &source) in sources.iter().enumerate() {
            lane_f64::set(&mut counts[source as usize], lane, 1.0);
        }
        // Forward pass: σ(to) += σ(from) over each tight arc.
        let tight = &tight[..ends[ends.len() - 1].1];
        for (index, arc) in tight.iter().enumerate() {
            if let Some(soon) = tight.get(index + AHEAD) {
                prefetch_row(counts, soon.from as usize);
                prefetch_row(counts, soon.to as usize);
            }
            counts[arc.to as usize] =
                add_where(isa, arc.mask, &counts[arc.to as usize], &counts[arc.from as usize]);
        }
        // A level multiplies a count by less than 2^31.
        let is_large = |&(v, _): &(u32, u32)| {
            bytemuck::cast_slice::<_, f64>(&counts[v as usize]).iter().any(|&count| count > SAFE)
        };
        if ends.len() > 25 && entries.iter().any(is_large) {
            return false;
        }

        // Backward pass, from the deepest level.
        let (own, mut reach) =
            (source_multiplicities::<K>(reduced, sources), [DistanceStats::default(); LANES]);
        for (hops, pair) in ends.windows(2).enumerate().rev() {
            let (mut multiplicities, mut heights) = ([Vec512::ZERO; K], [Vec512::ZERO; K]);
            // Score the level's vertices, then add the terms of the paths that end at them.
            for &(v, mask) in &entries[pair[0].0..pair[1].0] {
                let (v, multiplicity) = (v as usize, reduced.multiplicities[v as usize]);
                part.vertices[v] += dependency(isa, mask, &counts[v], &back[v], reduced);
                let mut own_terms = [own; 2];
                for k in 0..K {
                    own_terms[1][k] = isa.mul(own[k], Vec512::of_f64(multiplicity.into()));
                    own_terms[0][k] = isa.div(own_terms[1][k], counts[v][k]);
                    let here = mask >> (8 * k);
                    multiplicities[k] = isa.add64(
                        multiplicities[k],
                        isa.keep64(here, u64::from(multiplicity).splat()),
                    );
                    heights[k] =
                        isa.max64(heights[k], isa.keep64(here, reduced.heights[v].splat()));
                }
                back[v] = [
                    add_where(isa, mask, &back[v][0], &own_terms[0]),
                    add_where(isa, mask, &back[v][1], &own_terms[1]),
                ];
            }
            // Add the level to each source's distance statistics.
            for (lane, reach) in reach.iter_mut().enumerate().filter(|_| requested.reach) {
                let level =
                    DistanceStats::at(hops as u64 + 1, lane_f64::lane(&multiplicities, lane));
                *reach = reach.and(DistanceStats {
                    greatest: level.greatest + lane_f64::lane(&heights, lane),
                    ..level
                });
            }
            // Propagate the backward terms to the level before.
            let arcs = &tight[pair[0].1..pair[1].1];
            for (index, arc) in arcs.iter().enumerate() {
                if let Some(soon) = arcs.get(index + AHEAD) {
                    prefetch_row(back, soon.from as usize);
                    prefetch_row(back, soon.to as usize);
                }
                let (from, to) = (arc.from as usize, arc.to as usize);
                back[from][0] = add_where(isa, arc.mask, &back[from][0], &back[to][0]);
                if requested.stress {
                    back[from][1] = add_where(isa, arc.mask, &back[from][1], &back[to][1]);
                }
                if requested.edges {
                    part.edges[reduced.edge_of[arc.arc as usize] as usize] +=
                        dependency(isa, arc.mask, &counts[from], &back[to], reduced);
                }
            }
        }
        for (lane, &source) in sources.iter().enumerate() {
            // The stress term at a source counts all shortest paths from it.
            let paths = f64::from_bits(lane_f64::lane(&back[source as usize][1], lane));
            part.sources.push((
                source,
                reach[lane],
                paths / f64::from(reduced.multiplicities[source as usize]),
            ));
        }
        true
    }
}

/// Prefetches all cache lines of `rows[v]`.
#[inline(always)]
pub fn prefetch_row<T: bytemuck::Pod>(rows: &[T], v: usize) {
    let lines = size_of::<T>() / size_of::<Vec512>();
    (0..lines).for_each(|line| prefetch(bytemuck::cast_slice::<T, Vec512>(rows), v * lines + line));
}

/// σ times the backward terms, summed over the lanes of `mask`.
#[inline(always)]
fn dependency(
    isa: impl Isa,
    mask: u32,
    counts: &Row,
    back: &BackwardTerms<K>,
    reduced: &ReducedGraph,
) -> Dependency {
    let counts = keep(isa, mask, counts);
    let mut dependency =
        Dependency { sums: dots(isa, [&counts; 2], back), ..Dependency::default() };
    if reduced.requested.squares {
        let terms = [mul(isa, &counts, &back[0]), mul(isa, &counts, &back[1])];
        dependency.squares = dots(isa, terms.each_ref(), &terms);
    }
    dependency
}

impl Batches for BrandesBatched<'_> {
    const LANES: usize = LANES;

    fn run(
        &mut self,
        sources: &[u32],
        part: &mut PartialScores,
        stop: &CancelToken,
    ) -> Result<bool> {
        self.search(sources, stop)?;
        Ok(dispatch!(self.simd, isa => self.score(isa, sources, part)))
    }
}
