//! Where rows of distances go as they arrive: they are counted, checked, written and journalled.

use std::ops::Range;

use farness_engine::analysis::distances::{Block, Query, RepeatedRows};
use farness_engine::paths::sequential;
use farness_engine::runtime::job::{Merge, Resume, decode, encode};

use super::file::{DistanceFile, Listing, predecessors};
use crate::api::engine::coverage;
use crate::runtime::journal::Journal;
use crate::{Decimal, DistancesOptions, Graph, Result, Row};

/// The pairs that are kept for the report.
const LISTED: usize = 20;

/// One pair, for the report.
#[derive(Clone, Debug, PartialEq)]
pub struct Pair {
    pub source: u32,
    pub target: u32,
    pub distance: Option<Decimal>,
    /// Their labels, as in a table.
    pub predecessors: String,
}

/// Checks evenly spaced rows by serial searches, as many as take a few seconds.
#[derive(Clone, Copy)]
pub struct Verifier<'a> {
    query: &'a Query<'a>,
    /// None if no row is to be checked.
    stride: Option<usize>,
}

impl<'a> Verifier<'a> {
    pub fn new(graph: &Graph, query: &'a Query<'a>, is_wanted: bool) -> Self {
        let stride = query.sources().len().div_ceil(sequential::affordable(&graph.inner)).max(1);
        Self { query, stride: is_wanted.then_some(stride) }
    }

    /// Checks row number `index`, if it is its turn.
    pub fn check(&self, index: usize, row: Row<'_>) -> Result<()> {
        let is_due = self.stride.is_some_and(|stride| index.is_multiple_of(stride));
        if is_due { self.query.verify(row) } else { Ok(()) }
    }

    /// What it has covered of the first so many `rows`.
    pub fn coverage(&self, rows: usize) -> Option<String> {
        self.stride.map(|stride| coverage(rows.div_ceil(stride), rows))
    }
}

/// What the rows held.
#[derive(Default)]
pub struct Totals {
    pub pairs: u64,
    pub unreachable_pairs: u64,
    pub first: Vec<Pair>,
}

/// Counts, checks and writes rows in order. Under a checkpoint it also keeps the journal from
/// which a resumed run writes them again.
pub struct Sink<'a> {
    pub rows: Rows<'a>,
    pub repeats: RepeatedRows<'a>,
    pub journal: Option<Journal>,
}

/// The part of a [`Sink`] that takes one row at a time.
pub struct Rows<'a> {
    graph: &'a Graph,
    query: &'a Query<'a>,
    nearest_first: bool,
    verifier: Verifier<'a>,
    /// The rows so far.
    count: usize,
    pub file: Option<DistanceFile<'a>>,
    pub totals: Totals,
}

impl<'a> Rows<'a> {
    pub fn new(
        graph: &'a Graph,
        options: &DistancesOptions,
        verifier: Verifier<'a>,
        file: Option<DistanceFile<'a>>,
    ) -> Self {
        let (query, nearest_first) = (verifier.query, options.nearest.is_some());
        Self { graph, query, nearest_first, verifier, count: 0, file, totals: Totals::default() }
    }

    fn take(&mut self, row: Row<'_>) -> Result<()> {
        self.verifier.check(self.count, row)?;
        self.count += 1;
        let listing = Listing::new(self.query, row, self.nearest_first);
        let Totals { pairs, unreachable_pairs, first } = &mut self.totals;
        *pairs += listing.units.len() as u64;
        *unreachable_pairs +=
            listing.units.iter().filter(|&&it| it == Row::UNREACHED).count() as u64;
        for at in 0..listing.units.len().min(LISTED - first.len()) {
            let units = listing.units[at];
            first.push(Pair {
                source: row.source(),
                target: listing.targets[at],
                distance: (units != Row::UNREACHED).then(|| self.graph.inner.scale().of(units)),
                predecessors: predecessors(self.graph, row, listing.index(at)),
            });
        }
        self.file.as_mut().map_or(Ok(()), |file| file.append(self.graph, row, &listing))
    }
}

impl Merge<Block> for Sink<'_> {
    fn merge(&mut self, _: Range<usize>, block: Block) -> Result<()> {
        if let Some(journal) = &mut self.journal {
            journal.append(&block.to_bytes())?;
        }
        self.repeats.expand(&block, &mut |row| self.rows.take(row))
    }

    fn resumable(&mut self) -> Option<&mut dyn Resume> {
        Some(self)
    }
}

impl Resume for Sink<'_> {
    fn save(&mut self) -> Result<Vec<u8>> {
        Ok(encode(&self.journal.as_mut().map_or(Ok(0), Journal::sync)?))
    }

    fn restore(&mut self, saved: &[u8]) -> Result<()> {
        let Some(journal) = &mut self.journal else { return Ok(()) };
        journal.replay(decode(saved)?, |entry| {
            let block = Block::from_bytes(entry, self.rows.query.is_bounded())?;
            self.repeats.expand(&block, &mut |row| self.rows.take(row))
        })
    }
}
