//! Kernel 1: from the edge list alone to each rank's rows.
//!
//! It is a counting sort in two passes over the list, a batch at a time. A batch's arcs go to the
//! ranks that own their rows, and there to bands of rows that one thread each fills, so nothing is
//! locked and the list is never copied whole. Loops are dropped; repeats do no harm, and stay.
//! Last, each row's neighbour of highest degree moves to its front.

use std::ops::Range;

use rayon::prelude::*;

use super::tuples::Tuples;
use crate::Result;
use crate::paths::bfs::{FirstNeighbours, LocalCsr, owned, owner};
use crate::runtime::job::Runner;
use crate::util::memory::Pages;

/// The edges that all ranks together send at a time.
const BATCH: usize = 1 << 18;

/// The bytes of a batch in transit, at most.
pub const BATCH_BYTES: u64 = (8 * BATCH * size_of::<WeightedArc>()) as u64;

/// A row, a target and a weight.
type WeightedArc = [u32; 3];

/// A rank's part of the graph.
pub struct RankGraph {
    first: usize,
    offsets: Vec<usize>,
    targets: Pages<u32>,
    /// A weight for each target, or none at all.
    pub weights: Pages<u32>,
    first_neighbours: FirstNeighbours,
    /// For every vertex of the graph, a number that grows with its degree and is 0 without one.
    pub grades: Vec<u8>,
}

impl RankGraph {
    /// Builds the rows of this rank from the `tuples` of all.
    pub fn build(tuples: Tuples<'_>, runner: &dyn Runner) -> Result<Self> {
        let ranks = runner.collectives();
        let last = tuples.edges.par_iter().map(|edge| edge.ends()[0].max(edge.ends()[1])).max();
        let mut sizes = [last.map_or(0, |v| u64::from(v) + 1), tuples.edges.len() as u64];
        ranks.all_reduce(&mut sizes, u64::max)?;
        let [vertices, longest] = sizes.map(|size| size as usize);
        let rows = owned(vertices, ranks.rank(), ranks.size());
        let band = (rows.len() / (8 * rayon::current_num_threads())).next_power_of_two();
        let router = Router { tuples, runner, vertices, longest, rows: rows.clone(), band };

        let mut offsets = vec![0; rows.len() + 1];
        let mut counts: Vec<_> = offsets[..rows.len()].chunks_mut(band).collect();
        router.deliver(&mut counts, |counts, [row, ..]| counts[row as usize] += 1)?;
        let grade = |&degree: &usize| (8.0 * (degree as f32).ln_1p()) as u8;
        let grades: Vec<u8> = offsets[..rows.len()].par_iter().map(grade).collect();
        let grades = ranks.concatenate(&grades)?;
        let arcs = offsets.iter_mut().fold(0, |sum, offset| sum + std::mem::replace(offset, sum));

        let mut targets = Pages::zeroed(arcs)?;
        let mut weights = Pages::zeroed(tuples.weights.map_or(0, |_| arcs))?;
        let mut bands = RowBand::cut(&offsets, band, &mut targets, &mut weights);
        router.deliver(&mut bands, RowBand::push)?;
        bands.into_par_iter().for_each(|band| band.put_hubs_first(&grades));
        let first_neighbours = FirstNeighbours::new(&offsets, &targets);
        Ok(Self { first: rows.start, offsets, targets, weights, first_neighbours, grades })
    }

    /// The rows, for a search.
    pub fn rows(&self) -> LocalCsr<'_> {
        let Self { first, offsets, targets, first_neighbours, grades, .. } = self;
        LocalCsr {
            vertices: grades.len(),
            first: *first,
            offsets,
            targets,
            first_neighbours: Some(first_neighbours),
        }
    }
}

/// Takes both arcs of every edge to the band that has its row.
struct Router<'a> {
    tuples: Tuples<'a>,
    runner: &'a dyn Runner,
    vertices: usize,
    /// The most edges that any rank has.
    longest: usize,
    rows: Range<usize>,
    /// The rows in a band: a power of two.
    band: usize,
}

impl Router<'_> {
    /// Calls `take` with each arc of each of `bands`, whose rows count from the band's first.
    fn deliver<B: Send>(
        &self,
        bands: &mut [B],
        take: impl Fn(&mut B, WeightedArc) + Sync,
    ) -> Result<()> {
        let (ranks, shift) = (self.runner.collectives(), self.band.ilog2());
        let (size, threads) = (ranks.size(), rayon::current_num_threads());
        let batch = (BATCH / size).max(1 << 10);
        // For each thread, a pile for each band.
        let mut piles = vec![vec![Vec::new(); bands.len()]; threads];
        let deal = |piles: &mut [Vec<WeightedArc>], [row, target, weight]: WeightedArc| {
            let row = row - self.rows.start as u32;
            piles[(row >> shift) as usize].push([row & (self.band as u32 - 1), target, weight]);
        };
        for start in (0..self.longest).step_by(batch) {
            self.runner.stop().check()?;
            if size == 1 {
                let piece = batch.div_ceil(threads);
                piles.par_iter_mut().enumerate().for_each(|(thread, piles)| {
                    let edges = start + thread * piece..start + batch.min((thread + 1) * piece);
                    self.arcs(edges, |arc| deal(piles, arc));
                });
            } else {
                let mut outgoing = vec![Vec::new(); size];
                self.arcs(start..start + batch, |arc| {
                    outgoing[owner(self.vertices, arc[0], size)].push(arc)
                });
                let arcs = ranks.exchange(outgoing)?.concat();
                let pieces = arcs.par_chunks(arcs.len().div_ceil(threads).max(1)).zip(&mut piles);
                pieces.for_each(|(arcs, piles)| arcs.iter().for_each(|&arc| deal(piles, arc)));
            }
            bands.par_iter_mut().enumerate().for_each(|(index, band)| {
                piles.iter().flat_map(|piles| &piles[index]).for_each(|&arc| take(band, arc));
            });
            piles.iter_mut().flatten().for_each(Vec::clear);
        }
        Ok(())
    }

    /// Calls `visit` with the arcs of those of the `edges` that this rank has.
    #[inline(always)]
    fn arcs(&self, edges: Range<usize>, mut visit: impl FnMut(WeightedArc)) {
        for edge in edges.start..edges.end.min(self.tuples.edges.len()) {
            let [u, v] = self.tuples.edges[edge].ends();
            let weight = self.tuples.weights.map_or(0, |weights| weights[edge]);
            if u != v {
                visit([u, v, weight]);
                visit([v, u, weight]);
            }
        }
    }
}

/// Consecutive rows that are being filled.
struct RowBand<'a> {
    /// Where each row has got to.
    ends: Vec<usize>,
    targets: &'a mut [u32],
    /// Empty, if there are none.
    weights: &'a mut [u32],
}

impl<'a> RowBand<'a> {
    fn cut(
        offsets: &[usize],
        rows: usize,
        mut targets: &'a mut [u32],
        mut weights: &'a mut [u32],
    ) -> Vec<Self> {
        let last = offsets.len() - 1;
        let band = |first: usize| {
            let end = last.min(first + rows);
            let arcs = ..offsets[end] - offsets[first];
            Self {
                ends: offsets[first..end].iter().map(|start| start - offsets[first]).collect(),
                targets: targets.split_off_mut(arcs).unwrap_or_default(),
                weights: weights.split_off_mut(arcs).unwrap_or_default(),
            }
        };
        (0..last).step_by(rows).map(band).collect()
    }

    #[inline(always)]
    fn push(&mut self, [row, target, weight]: WeightedArc) {
        let end = &mut self.ends[row as usize];
        self.targets[*end] = target;
        if let Some(slot) = self.weights.get_mut(*end) {
            *slot = weight;
        }
        *end += 1;
    }

    fn put_hubs_first(self, grades: &[u8]) {
        let mut start = 0;
        for end in self.ends {
            if let Some(hub) = (start..end).max_by_key(|&arc| grades[self.targets[arc] as usize]) {
                self.targets.swap(start, hub);
                if !self.weights.is_empty() {
                    self.weights.swap(start, hub);
                }
            }
            start = end;
        }
    }
}
