//! Rows in source order.

use std::collections::HashMap;
use std::ops::{ControlFlow, Range};

use super::job::RowJob;
use super::query::{Paths, Query};
use super::row::{Block, Row};
use crate::graph::Scale;
use crate::paths::multi_source::Algorithm;
use crate::runtime::job::{Merge, Runner};
use crate::util::memory;
use crate::{Error, Result};

/// Gives `sink`, on rank 0, the rows of the distinct sources in order. [`RepeatedRows`] adds the
/// others. Returns the method that ran.
pub fn stream(
    query: &Query<'_>,
    sink: &mut dyn Merge<Block>,
    runner: &dyn Runner,
) -> Result<Algorithm> {
    if query.sources().is_empty() || query.targets().is_empty() {
        return Ok(query.algorithm);
    }
    let job = RowJob::new(query, query.graph.distinct(query.sources()), runner)?;
    job.run(&job, sink, runner)
}

/// [`stream`] for a function, which gets every row and may end the job. It cannot be resumed.
pub fn each_row(
    query: &Query<'_>,
    take: &mut dyn FnMut(Row<'_>) -> ControlFlow<()>,
    runner: &dyn Runner,
) -> Result<Algorithm> {
    struct Each<'a> {
        rows: RepeatedRows<'a>,
        take: &'a mut dyn FnMut(Row<'_>) -> ControlFlow<()>,
        has_enough: bool,
    }

    impl Merge<Block> for Each<'_> {
        fn merge(&mut self, _: Range<usize>, block: Block) -> Result<()> {
            self.rows.expand(&block, &mut |row| {
                self.has_enough = (self.take)(row).is_break();
                if self.has_enough { Err(Error::Interrupted) } else { Ok(()) }
            })
        }
    }
    let mut each = Each { rows: RepeatedRows::new(query)?, take, has_enough: false };
    let outcome = stream(query, &mut each, runner);
    if each.has_enough { Ok(query.algorithm) } else { outcome }
}

/// Holds the row of a source that is listed again, until its last turn has come.
pub struct RepeatedRows<'a> {
    sources: &'a [u32],
    scale: Scale,
    /// The index in `sources` of the next row.
    next: usize,
    /// Per repeated source, its last index.
    last: HashMap<u32, usize>,
    held: HashMap<u32, Block>,
}

impl<'a> RepeatedRows<'a> {
    /// Refuses a query that would hold more rows than fit in memory.
    pub fn new(query: &'a Query<'_>) -> Result<Self> {
        let (sources, mut last) = (query.sources(), HashMap::new());
        // Going backward, a row is held from its last turn on, until its first.
        let mut turns = vec![0u32; query.graph.vertices()];
        sources.iter().for_each(|&source| turns[source as usize] += 1);
        let (mut held, mut most_held) = (0, 0);
        for (index, &source) in sources.iter().enumerate().rev() {
            turns[source as usize] -= 1;
            if turns[source as usize] == 0 {
                held -= usize::from(last.contains_key(&source));
            } else if *last.entry(source).or_insert(index) == index {
                held += 1;
                most_held = most_held.max(held);
            }
        }
        if most_held > 0 {
            let per_pair = if query.paths == Paths::None { 12.0 } else { 24.0 };
            let bytes = per_pair * query.expected_pairs() * most_held as f64 / sources.len() as f64;
            memory::require(bytes as u64, "holding the rows of repeated sources")?;
        }
        Ok(Self { sources, scale: query.graph.scale(), next: 0, last, held: HashMap::new() })
    }

    /// Calls `take` with each row of the next `block`, and with the repeats that follow it.
    pub fn expand(
        &mut self,
        block: &Block,
        take: &mut dyn FnMut(Row<'_>) -> Result<()>,
    ) -> Result<()> {
        block.try_for_each(self.scale, |row| {
            take(row)?;
            self.next += 1;
            if self.last.contains_key(&row.source()) {
                self.held.insert(row.source(), row.to_block());
            }
            while let Some(source) = self.sources.get(self.next)
                && let Some(held) = self.held.get(source)
            {
                held.try_for_each(self.scale, &mut *take)?;
                if self.last[source] == self.next {
                    self.held.remove(source);
                }
                self.next += 1;
            }
            Ok(())
        })
    }
}
