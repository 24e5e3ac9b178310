//! The remaining graph during contraction, as adjacency lists that grow and shrink.

use rayon::prelude::*;

use crate::graph::{Adjacency, Permutation};
use crate::paths::reordered::ReorderedGraph;

/// An arc, as an entry in the adjacency list of one of its ends.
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

/// An arc that replaces a `path` of two arcs.
#[derive(Clone, Copy)]
pub(super) struct Shortcut {
    pub path: [u32; 3],
    pub length: u64,
}

/// An arc of a vertex being contracted that no shortest path needs.
pub(super) struct RedundantArc {
    pub side: usize,
    pub vertex: u32,
    pub end: u32,
}

/// Adjacency lists, by *side* and then by vertex. Side 0 has the outgoing arcs, and in a directed
/// graph side 1 has the incoming ones. A contracted vertex keeps the arcs that it had at that time,
/// all of which join it to vertices of higher rank.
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

    pub fn remove(&mut self, RedundantArc { side, vertex, end }: RedundantArc) {
        self.0[side][vertex as usize].retain(|link| link.end != end);
    }

    /// Each side in CSR form, renumbered by `order`.
    pub fn into_csr(self, order: &Permutation) -> Vec<Adjacency> {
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

    /// Cleans the lists of `vertices`: drops the arcs to contracted (`gone`) vertices, and keeps
    /// only the shortest of parallel arcs.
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
