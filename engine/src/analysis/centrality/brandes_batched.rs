//! Paths by hops, from a batch of sources in `f64` lanes.
//!
//! A breadth-first search on bit masks lists, level by level, each arc that lies on a shortest path
//! of any lane, with those lanes. Counting forward and walking back are then straight runs through
//! that list, with no branch to mispredict and every load known well ahead.

use super::dependency::Gain;
use super::lane_f64::{self, Back, add_where, dots, keep, mul, source_masses};
use super::reduced_graph::{Batches, Core, Part};
use super::wide_float::SAFE;
use crate::Result;
use crate::paths::multi_source::Reach;
use crate::paths::reordered::Layout;
use crate::runtime::job::Stop;
use crate::util::memory::Pages;
use crate::util::simd::{Isa, Lane, Level, Line, dispatch, prefetch};

/// The lines in a row, and its lanes.
const K: usize = 2;
const LANES: usize = 8 * K;
type Row = lane_f64::Row<K>;

/// How many arcs ahead a load starts.
const AHEAD: usize = 24;

pub fn bytes(layout: &Layout) -> u64 {
    ((3 * size_of::<Row>() + 40) * layout.vertices()
        + 2 * size_of::<Tight>() * layout.outgoing().arcs()) as u64
}

/// An arc on a shortest path, in the lanes of `mask`.
#[derive(Clone, Copy, Default)]
struct Tight {
    from: u32,
    to: u32,
    mask: u32,
    /// Its number among the outgoing arcs; or its reverse's, in an undirected graph.
    arc: u32,
}

pub struct Lanes<'a> {
    core: &'a Core,
    simd: Level,
    counts: Pages<Row>,
    back: Pages<Back<K>>,
    /// The lanes that have reached each vertex, and those that do so in the level being built.
    seen: Vec<u32>,
    fresh: Vec<u32>,
    /// Level after level, each vertex with the lanes that reach it there.
    entries: Vec<(u32, u32)>,
    /// Level after level, the arcs into it. Only a prefix is in use.
    tight: Vec<Tight>,
    /// Where each level ends in `entries` and in `tight`.
    ends: Vec<(usize, usize)>,
    listed: Vec<u32>,
}

impl<'a> Lanes<'a> {
    pub fn new(core: &'a Core, simd: Level) -> Result<Self> {
        let (n, (entries, tight, ends)) = (core.layout.vertices(), Default::default());
        let (counts, back) = (Pages::zeroed(n)?, Pages::zeroed(n)?);
        Ok(Self {
            core,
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

    /// Lists the levels and their arcs.
    fn search(&mut self, sources: &[u32], stop: &Stop) -> Result<()> {
        let Self { core, entries, tight, ends, .. } = self;
        let (seen, fresh, listed) = (&mut self.seen[..], &mut self.fresh[..], &mut self.listed[..]);
        let (outgoing, incoming) = (core.layout.outgoing(), core.layout.incoming());
        entries.drain(..).for_each(|(v, _)| seen[v as usize] = 0);
        entries.extend(sources.iter().enumerate().map(|(lane, &source)| (source, 1 << lane)));
        entries.iter().for_each(|&(source, bit)| seen[source as usize] = bit);
        *ends = vec![(entries.len(), 0)];

        let all = u32::MAX >> (32 - sources.len());
        let rows = core.layout.order.islands(sources);
        // The arcs into vertices that some lane has yet to reach.
        let mut open = incoming.offsets()[rows.end] - incoming.offsets()[rows.start];
        let can_pull = !(core.needs.edges && core.layout.is_directed());
        let (mut level, mut len) = (0..entries.len(), 0);
        while !level.is_empty() {
            stop.check()?;
            let sent: usize = entries[level.clone()].iter().map(|&(u, _)| outgoing.degree(u)).sum();
            let pulls = can_pull && open + rows.len() < sent;
            tight.resize(
                tight.len().max(len + 1 + if pulls { open } else { sent }),
                Tight::default(),
            );
            let (tight, start) = (&mut tight[..], len);
            if pulls {
                entries[level.clone()].iter().for_each(|&(u, mask)| fresh[u as usize] = mask);
                for to in rows.clone().filter(|&v| seen[v] != all).map(|v| v as u32) {
                    let (lacking, mut gained) = (!seen[to as usize], 0);
                    for (arc, &from) in incoming.span(to).zip(incoming.neighbours(to)) {
                        let mask = fresh[from as usize] & lacking;
                        tight[len] = Tight { from, to, mask, arc: arc as u32 };
                        (len, gained) = (len + usize::from(mask != 0), gained | mask);
                    }
                    entries.extend((gained != 0).then_some((to, gained)));
                }
                entries[level.clone()].iter().for_each(|&(u, _)| fresh[u as usize] = 0);
            } else {
                for &(from, lanes) in &entries[level.clone()] {
                    for (arc, &to) in outgoing.span(from).zip(outgoing.neighbours(from)) {
                        let mask = lanes & !seen[to as usize];
                        tight[len] = Tight { from, to, mask, arc: arc as u32 };
                        len += usize::from(mask != 0);
                    }
                }
                let mut count = 0;
                for &Tight { to, mask, .. } in &tight[start..len] {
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

    #[inline(always)]
    fn score(&mut self, isa: impl Isa, sources: &[u32], part: &mut Part) -> bool {
        let Self { core, entries, tight, ends, seen, .. } = self;
        let (counts, back, needs) = (&mut self.counts[..], &mut self.back[..], core.needs);
        // Each vertex is cleared once: in the level that its first lane reaches it.
        for &(v, _) in entries
            .iter()
            .filter(|&&(v, mask)| mask.trailing_zeros() == seen[v as usize].trailing_zeros())
        {
            (counts[v as usize], back[v as usize]) = ([Line::ZERO; K], [[Line::ZERO; K]; 2]);
        }
        for (lane, &source) in sources.iter().enumerate() {
            lane_f64::set(&mut counts[source as usize], lane, 1.0);
        }
        let tight = &tight[..ends[ends.len() - 1].1];
        for (index, arc) in tight.iter().enumerate() {
            if let Some(soon) = tight.get(index + AHEAD) {
                load_soon(counts, soon.from as usize);
                load_soon(counts, soon.to as usize);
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

        let (own, mut reach) = (source_masses::<K>(core, sources), [Reach::default(); LANES]);
        for (hops, pair) in ends.windows(2).enumerate().rev() {
            let (mut masses, mut heights) = ([Line::ZERO; K], [Line::ZERO; K]);
            for &(v, mask) in &entries[pair[0].0..pair[1].0] {
                let (v, mass) = (v as usize, core.masses[v as usize]);
                part.vertices[v] += gain(isa, mask, &counts[v], &back[v], core);
                let mut seeds = [own; 2];
                for k in 0..K {
                    seeds[1][k] = isa.mul(own[k], Line::of_f64(mass.into()));
                    seeds[0][k] = isa.div(seeds[1][k], counts[v][k]);
                    let here = mask >> (8 * k);
                    masses[k] = isa.add64(masses[k], isa.keep64(here, u64::from(mass).splat()));
                    heights[k] = isa.max64(heights[k], isa.keep64(here, core.heights[v].splat()));
                }
                back[v] = [
                    add_where(isa, mask, &back[v][0], &seeds[0]),
                    add_where(isa, mask, &back[v][1], &seeds[1]),
                ];
            }
            for (lane, reach) in reach.iter_mut().enumerate().filter(|_| needs.reach) {
                let level = Reach::at(hops as u64 + 1, lane_f64::lane(&masses, lane));
                *reach = reach.and(Reach {
                    greatest: level.greatest + lane_f64::lane(&heights, lane),
                    ..level
                });
            }
            let arcs = &tight[pair[0].1..pair[1].1];
            for (index, arc) in arcs.iter().enumerate() {
                if let Some(soon) = arcs.get(index + AHEAD) {
                    load_soon(back, soon.from as usize);
                    load_soon(back, soon.to as usize);
                }
                let (from, to) = (arc.from as usize, arc.to as usize);
                back[from][0] = add_where(isa, arc.mask, &back[from][0], &back[to][0]);
                if needs.stress {
                    back[from][1] = add_where(isa, arc.mask, &back[from][1], &back[to][1]);
                }
                if needs.edges {
                    part.edges[core.edge_of[arc.arc as usize] as usize] +=
                        gain(isa, arc.mask, &counts[from], &back[to], core);
                }
            }
        }
        for (lane, &source) in sources.iter().enumerate() {
            let paths = f64::from_bits(lane_f64::lane(&back[source as usize][1], lane));
            part.sources.push((
                source,
                reach[lane],
                paths / f64::from(core.masses[source as usize]),
            ));
        }
        true
    }
}

/// Starts loading all lines of `rows[v]`.
#[inline(always)]
pub fn load_soon<T: bytemuck::Pod>(rows: &[T], v: usize) {
    let lines = size_of::<T>() / size_of::<Line>();
    (0..lines).for_each(|line| prefetch(bytemuck::cast_slice::<T, Line>(rows), v * lines + line));
}

#[inline(always)]
fn gain(isa: impl Isa, mask: u32, counts: &Row, back: &Back<K>, core: &Core) -> Gain {
    let counts = keep(isa, mask, counts);
    let mut gain = Gain { sums: dots(isa, [&counts; 2], back), ..Gain::default() };
    if core.needs.squares {
        let terms = [mul(isa, &counts, &back[0]), mul(isa, &counts, &back[1])];
        gain.squares = dots(isa, terms.each_ref(), &terms);
    }
    gain
}

impl Batches for Lanes<'_> {
    const LANES: usize = LANES;

    fn run(&mut self, sources: &[u32], part: &mut Part, stop: &Stop) -> Result<bool> {
        self.search(sources, stop)?;
        Ok(dispatch!(self.simd, isa => self.score(isa, sources, part)))
    }
}
