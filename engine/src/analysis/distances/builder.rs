//! Turns what the searches find into the [`Block`]s that a query asks for.

use super::predecessors::{LANES, NONE, Predecessors, first_in_lanes};
use super::query::{Bound, Entry, Paths, Query};
use super::row::{Block, Pairs, Sparsity};
use crate::paths::bounded::BoundedDijkstra;
use crate::util::simd::SimdLevel;

/// One worker's means to make blocks.
pub(super) struct BlockBuilder<'a> {
    query: &'a Query<'a>,
    /// If the query asks for them.
    predecessors: Option<Predecessors<'a>>,
    entries: Vec<Entry>,
    simd: SimdLevel,
}

impl<'a> BlockBuilder<'a> {
    pub fn new(query: &'a Query<'a>, simd: SimdLevel) -> Self {
        let predecessors = (query.paths != Paths::None).then(|| Predecessors::new(&query.graph));
        Self { query, predecessors, entries: Vec::new(), simd }
    }

    /// A block for `sources` that has no pairs yet.
    pub fn empty(&self, sources: &[u32]) -> Block {
        let width = self.query.targets().len();
        Block {
            pairs: Pairs { sources: sources.to_vec(), ..Pairs::default() },
            sparsity: self.query.bound.map(|_| Sparsity { width, ..Sparsity::default() }),
        }
    }

    /// The block of `sources` from their full `rows`, in which target number i has the place
    /// `places[i]`. For predecessors, the rows must be over all vertices.
    pub fn pick(&mut self, sources: &[u32], rows: Vec<u64>, places: &[u32]) -> Block {
        let (mut block, width) = (self.empty(sources), rows.len() / sources.len());
        if let Some(bound) = self.query.bound {
            for (&source, row) in sources.iter().zip(rows.chunks(width)) {
                bound.select(places.iter().map(|&place| row[place as usize]), &mut self.entries);
                self.push_entries(&mut block, source, row);
            }
            return block;
        }
        self.push_all_predecessors(&mut block.pairs, sources, &rows);
        if places.iter().copied().eq(0..width as u32) {
            block.pairs.distances = rows;
        } else {
            for row in rows.chunks(width) {
                block.pairs.distances.extend(places.iter().map(|&place| row[place as usize]));
            }
        }
        block
    }

    /// Adds to `block` the row of `source`, by a search within `bound`.
    pub fn search(
        &mut self,
        block: &mut Block,
        source: u32,
        bound: Bound,
        search: &mut BoundedDijkstra,
    ) {
        self.query.search_within(bound, search, source, &mut self.entries);
        self.push_entries(block, source, search.distances());
    }

    /// Adds the entries as the sparse row of `source`, whose distances are `row`.
    fn push_entries(&mut self, block: &mut Block, source: u32, row: &[u64]) {
        let sparsity = block.sparsity.as_mut().expect("a bound makes rows sparse");
        sparsity.columns.extend(self.entries.iter().map(|entry| entry.column));
        sparsity.ends.push(sparsity.columns.len());
        block.pairs.distances.extend(self.entries.iter().map(|entry| entry.distance));
        if let Some(predecessors) = &mut self.predecessors {
            let targets = self.entries.iter().map(|it| self.query.targets()[it.column as usize]);
            predecessors.start(source, row);
            push_lists(
                &mut block.pairs,
                self.query.paths,
                targets.map(|v| predecessors.of(v, row)),
            );
        }
    }

    /// Adds the predecessors of every target in the `rows` of `sources`, if they are asked for.
    fn push_all_predecessors(&mut self, pairs: &mut Pairs, sources: &[u32], rows: &[u64]) {
        let Some(predecessors) = &mut self.predecessors else { return };
        let (Query { graph, paths, .. }, targets) = (self.query, self.query.targets());
        let n = graph.vertices();
        pairs.ends.reserve(sources.len() * targets.len());
        // Lanes first turn whole rows round, which pays only for many targets.
        let fills_lanes = 2 * sources.len() >= LANES && 8 * targets.len() >= n;
        if *paths == Paths::One && !predecessors.has_zeros() && fills_lanes {
            pairs.predecessors.reserve(sources.len() * targets.len());
            for rows in rows.chunks(LANES * n) {
                let firsts = first_in_lanes(graph.incoming(), rows, targets, self.simd);
                for lane in 0..rows.len() / n {
                    pairs.ends.extend(firsts.iter().map(|first| {
                        if first[lane] != NONE {
                            pairs.predecessors.push(first[lane]);
                        }
                        pairs.predecessors.len()
                    }));
                }
            }
            return;
        }
        for (&source, row) in sources.iter().zip(rows.chunks(n)) {
            predecessors.start(source, row);
            push_lists(pairs, *paths, targets.iter().map(|&v| predecessors.of(v, row)));
        }
    }
}

/// Adds as much of each pair's list of predecessors as `paths` asks for.
fn push_lists(pairs: &mut Pairs, paths: Paths, lists: impl Iterator<Item: Iterator<Item = u32>>) {
    let most = if paths == Paths::One { 1 } else { usize::MAX };
    for list in lists {
        pairs.predecessors.extend(list.take(most));
        pairs.ends.push(pairs.predecessors.len());
    }
}
