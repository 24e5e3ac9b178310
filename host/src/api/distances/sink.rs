//! Where rows of distances go as they arrive: they are counted, checked, written and journalled.

use std::ops::Range;

use farness_engine::analysis::distances::{self, Block};
use farness_engine::paths::sequential;
use farness_engine::runtime::job::{Merge, Resume, decode, encode};

use super::file::{DistanceFile, predecessors};
use crate::api::engine::coverage;
use crate::runtime::journal::Journal;
use crate::{Decimal, Graph, Result, Row};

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
pub struct Verifier<'a> {
    graph: &'a Graph,
    targets: Vec<u32>,
    stride: usize,
    rows: usize,
}

impl<'a> Verifier<'a> {
    pub fn new(graph: &'a Graph, targets: Vec<u32>, sources: usize) -> Self {
        Self {
            graph,
            targets,
            stride: sources.div_ceil(sequential::affordable(&graph.inner)).max(1),
            rows: 0,
        }
    }

    pub fn check(&mut self, row: Row<'_>) -> Result<()> {
        let is_due = self.rows.is_multiple_of(self.stride);
        self.rows += 1;
        if is_due { distances::verify(&self.graph.inner, &self.targets, row) } else { Ok(()) }
    }

    pub fn coverage(&self) -> String {
        coverage(self.rows.div_ceil(self.stride), self.rows)
    }
}

/// Counts, checks and writes rows.
pub struct Rows<'a> {
    graph: &'a Graph,
    targets: &'a [u32],
    pub file: Option<DistanceFile<'a>>,
    pub verifier: Option<Verifier<'a>>,
    pub unreachable_pairs: u64,
    pub first: Vec<Pair>,
}

impl<'a> Rows<'a> {
    pub fn new(
        graph: &'a Graph,
        targets: &'a [u32],
        file: Option<DistanceFile<'a>>,
        verifier: Option<Verifier<'a>>,
    ) -> Self {
        Self { graph, targets, file, verifier, unreachable_pairs: 0, first: Vec::new() }
    }

    fn take(&mut self, block: &Block) -> Result<()> {
        for row in block.rows(self.graph.inner.scale()) {
            if let Some(verifier) = &mut self.verifier {
                verifier.check(row)?;
            }
            self.unreachable_pairs +=
                row.units().iter().filter(|&&units| units == Row::UNREACHED).count() as u64;
            let pairs = self.targets.iter().zip(row.distances()).enumerate();
            for (index, (&target, distance)) in pairs.take(LISTED - self.first.len()) {
                let predecessors = predecessors(self.graph, row, index);
                self.first.push(Pair { source: row.source(), target, distance, predecessors });
            }
            if let Some(file) = &mut self.file {
                file.append(self.graph, self.targets, row)?;
            }
        }
        Ok(())
    }
}

/// [`Rows`], and under a checkpoint the journal from which a resumed run writes them again.
pub struct Sink<'a> {
    pub rows: Rows<'a>,
    pub journal: Option<Journal>,
}

impl Merge<Block> for Sink<'_> {
    fn merge(&mut self, _: Range<usize>, block: Block) -> Result<()> {
        if let Some(journal) = &mut self.journal {
            journal.append(&encode(&block))?;
        }
        self.rows.take(&block)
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
        journal.replay(decode(saved)?, |entry| self.rows.take(&decode(entry)?))
    }
}
