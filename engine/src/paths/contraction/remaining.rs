//! The graph as it shrinks.

use rayon::prelude::*;

use crate::graph::{Adjacency, Permutation};
use crate::paths::reordered::ReorderedGraph;

/// An arc, as one of its ends sees it.
#[derive(Clone, Copy)]
#[repr(C, packed(4))]
pub(super) struct Link {
    /// The other end.
    pub end: u32,
    length: u64,
}

impl Link {
    #[inline(always)]
    pub fn length(&self) -> u64 {
        self.length
    }
}

/// An arc that stands for a `path` of two.
#[derive(Clone, Copy)]
pub(super) struct Shortcut {
    pub path: [u32; 3],
    pub length: u64,
}

/// A link of a vertex that is leaving, which lies on no shortest path.
pub(super) struct RedundantArc {
    pub side: usize,
    pub vertex: u32,
    pub end: u32,
}

/// The links out of each vertex, and in a directed graph as a second *side* those into it. A vertex
/// that has gone keeps the links that it had then, all of which lead higher up.
pub(super) struct Links(Vec<Vec<Vec<Link>>>);

impl Links {
    pub fn new(reordered: &ReorderedGraph) -> Self {
        let side = |arcs: &Adjacency| {
            let link = |(end, length)| Link { end, length: length as u64 };
            (0..reordered.vertices() as u32).map(|v| arcs.weighted(v).map(link).collect()).collect()
        };
        let both = [reordered.outgoing(), reordered.incoming()];
        Self(both.into_iter().take(1 + usize::from(reordered.is_directed())).map(side).collect())
    }

    pub fn vertices(&self) -> usize {
        self.0[0].len()
    }

    #[inline(always)]
    pub fn is_directed(&self) -> bool {
        self.0.len() > 1
    }

    #[inline(always)]
    pub fn out_of(&self, v: u32) -> &[Link] {
        &self.0[0][v as usize]
    }

    #[inline(always)]
    pub fn leading_to(&self, v: u32) -> &[Link] {
        &self.0[self.0.len() - 1][v as usize]
    }

    /// The other end of each link of `v`, on all sides.
    #[inline(always)]
    pub fn neighbours(&self, v: u32) -> impl Iterator<Item = u32> {
        self.0.iter().flat_map(move |side| side[v as usize].iter().map(|link| link.end))
    }

    /// The number of links of `v`, on all sides.
    #[inline(always)]
    pub fn degree(&self, v: u32) -> usize {
        self.0.iter().map(|side| side[v as usize].len()).sum()
    }

    /// Adds `shortcut`, even beside an arc between the same ends.
    pub fn add(&mut self, Shortcut { path: [from, _, to], length }: Shortcut) {
        let back = self.0.len() - 1;
        self.0[0][from as usize].push(Link { end: to, length });
        self.0[back][to as usize].push(Link { end: from, length });
    }

    pub fn forget(&mut self, RedundantArc { side, vertex, end }: RedundantArc) {
        self.0[side][vertex as usize].retain(|link| link.end != end);
    }

    /// For each side, the links of the vertices in `order`, under its numbers.
    pub fn into_rows(self, order: &Permutation) -> Vec<Adjacency> {
        let rows = |side: Vec<Vec<Link>>| {
            let (mut offsets, mut ends, mut lengths) = (vec![0], Vec::new(), Vec::new());
            for row in order.old().iter().map(|&v| &side[v as usize]) {
                ends.extend(row.iter().map(|link| order.new_numbers()[link.end as usize]));
                lengths.extend(row.iter().map(|link| link.length as i64));
                offsets.push(ends.len());
            }
            Adjacency::new(offsets, ends, Some(lengths))
        };
        self.0.into_iter().map(rows).collect()
    }

    /// Leaves each of `vertices` its shortest link to each neighbour that is not `gone`.
    pub fn tidy(&mut self, vertices: &[u32], gone: &[bool]) {
        for side in &mut self.0 {
            let taken = vertices.iter().map(|&v| std::mem::take(&mut side[v as usize]));
            let mut lists: Vec<_> = taken.collect();
            lists.par_iter_mut().with_min_len(128).for_each(|list| {
                list.retain(|link| !gone[link.end as usize]);
                list.sort_by_key(|link| link.end);
                list.dedup_by(|next, kept| {
                    let is_repeat = next.end == kept.end;
                    if is_repeat {
                        kept.length = kept.length().min(next.length);
                    }
                    is_repeat
                });
            });
            vertices.iter().zip(lists).for_each(|(&v, list)| side[v as usize] = list);
        }
    }
}
