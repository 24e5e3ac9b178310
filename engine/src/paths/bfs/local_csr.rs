//! The arcs that one rank searches.

use std::ops::Range;

use rayon::prelude::*;

use crate::graph::Adjacency;
use crate::runtime::collectives::share;

/// The vertices whose rows `rank` holds: whole words of a bit set, but for the graph's last.
pub fn owned(vertices: usize, rank: usize, ranks: usize) -> Range<usize> {
    let words = share(vertices.div_ceil(64), rank, ranks);
    64 * words.start..vertices.min(64 * words.end)
}

/// The rank that holds the row of `v`.
#[inline]
pub fn owner(vertices: usize, v: u32, ranks: usize) -> usize {
    ((v as usize / 64 + 1) * ranks - 1) / vertices.div_ceil(64)
}

/// The CSR of consecutive vertices. A *row* is a vertex's adjacency list.
#[derive(Clone, Copy)]
pub struct LocalCsr<'a> {
    /// The number of vertices in the whole graph.
    pub vertices: usize,
    /// The vertex of the first row: a multiple of 64.
    pub first: usize,
    /// Where each row starts, and then where the last one ends.
    pub offsets: &'a [usize],
    /// All rows, end to end.
    pub targets: &'a [u32],
    /// The rows' first arcs, if they have been set apart.
    pub first_neighbours: Option<&'a FirstNeighbours>,
}

impl<'a> LocalCsr<'a> {
    /// All rows of a graph.
    pub fn whole(arcs: &'a Adjacency) -> Self {
        let (offsets, targets) = (arcs.offsets(), arcs.targets());
        Self { vertices: arcs.vertices(), first: 0, offsets, targets, first_neighbours: None }
    }

    /// The vertices that have their rows here.
    #[inline(always)]
    pub fn range(&self) -> Range<usize> {
        self.first..self.first + self.offsets.len() - 1
    }

    /// Where the row of `v` lies in [`Self::targets`]: nowhere, if another rank has it.
    #[inline(always)]
    pub fn span(&self, v: u32) -> Range<usize> {
        match self.offsets.get((v as usize).wrapping_sub(self.first)..) {
            Some(&[start, end, ..]) => start..end,
            _ => 0..0,
        }
    }

    /// The row of `v`: empty, if another rank has it.
    #[inline(always)]
    pub fn neighbours(&self, v: u32) -> &'a [u32] {
        &self.targets[self.span(v)]
    }

    /// The arcs that count as one in [`Self::coarse_degrees`]: 1 below 2^30 arcs.
    pub fn degree_unit(&self) -> usize {
        (self.targets.len() >> 30) + 1
    }

    /// Each vertex's arcs on this rank, rounded up to a unit in which their sum fits a GPU's 32 bits.
    pub fn coarse_degrees(&self) -> Vec<u32> {
        let unit = self.degree_unit();
        let degree = |v| self.span(v).len().div_ceil(unit) as u32;
        (0..self.vertices as u32).into_par_iter().map(degree).collect()
    }
}

/// The first arc of every row, in an array of its own.
///
/// Where that arc leads to the neighbour of highest degree, it settles most vertices of a
/// bottom-up level, which then streams through 4 bytes per vertex and never touches their rows.
pub struct FirstNeighbours {
    /// Each row's first target; anything for an empty row.
    pub(super) targets: Vec<u32>,
    /// A bit for each row that has an arc.
    pub(super) some: Vec<u64>,
    /// A bit for each row that has more than one.
    pub(super) several: Vec<u64>,
}

impl FirstNeighbours {
    /// Sets apart the first arcs of the rows that `offsets` cut from `targets`.
    pub fn new(offsets: &[usize], targets: &[u32]) -> Self {
        let rows = offsets.len() - 1;
        let longer_than = |arcs: usize| {
            let bit = |row: usize| u64::from(offsets[row + 1] - offsets[row] > arcs) << (row % 64);
            let word = |word: usize| (64 * word..rows.min(64 * word + 64)).map(bit).sum();
            (0..rows.div_ceil(64)).into_par_iter().map(word).collect()
        };
        let first = |&start: &usize| targets.get(start).copied().unwrap_or(0);
        let targets = offsets[..rows].par_iter().map(first).collect();
        Self { targets, some: longer_than(0), several: longer_than(1) }
    }
}
