//! Rows of distances, as workers send them and as callers read them.

use std::ops::Range;
use std::sync::OnceLock;

use serde::{Deserialize, Serialize};

use crate::Result;
use crate::graph::{Decimal, Scale};
use crate::paths::sequential::UNREACHED;
use crate::runtime::job::{decode, encode};

/// The rows of some sources.
#[derive(Debug, Default, Serialize, Deserialize)]
pub struct Block {
    pub(super) pairs: Pairs,
    /// Without it, every row has a pair for each target.
    pub(super) sparsity: Option<Sparsity>,
}

/// The pairs of all rows, end to end.
#[derive(Debug, Default, Serialize, Deserialize)]
pub(super) struct Pairs {
    pub sources: Vec<u32>,
    pub distances: Vec<u64>,
    /// Where the predecessors of each pair end. Empty if none were asked for.
    pub ends: Vec<usize>,
    pub predecessors: Vec<u32>,
}

/// Which pairs the rows have, as compressed sparse rows (CSR).
#[derive(Debug, Default, Serialize, Deserialize)]
pub(super) struct Sparsity {
    /// The number of targets.
    pub width: usize,
    /// Where the pairs of each row end.
    pub ends: Vec<usize>,
    /// Per pair, the index of its target. They ascend within a row.
    pub columns: Vec<u32>,
}

/// Where list number `index` lies, among lists that end at `ends`.
fn span(ends: &[usize], index: usize) -> Range<usize> {
    index.checked_sub(1).map_or(0, |before| ends[before])..ends[index]
}

impl Block {
    /// Calls `take` with each row, whose distances are in units of `scale`.
    pub fn try_for_each(
        &self,
        scale: Scale,
        mut take: impl FnMut(Row<'_>) -> Result<()>,
    ) -> Result<()> {
        let Pairs { sources, distances, .. } = &self.pairs;
        let width = distances.len() / sources.len().max(1);
        sources.iter().enumerate().try_for_each(|(index, &source)| {
            let Range { start, end } = match &self.sparsity {
                None => index * width..(index + 1) * width,
                Some(sparsity) => span(&sparsity.ends, index),
            };
            take(Row { source, block: self, start, end, scale, expanded: &OnceLock::new() })
        })
    }

    /// The block as an entry of a journal. That of full rows is their pairs alone.
    pub fn to_bytes(&self) -> Vec<u8> {
        if self.sparsity.is_some() { encode(self) } else { encode(&self.pairs) }
    }

    /// The reverse of [`Self::to_bytes`], for rows that are `sparse` or full.
    pub fn from_bytes(bytes: &[u8], sparse: bool) -> Result<Self> {
        if sparse { decode(bytes) } else { Ok(Self { pairs: decode(bytes)?, sparsity: None }) }
    }
}

/// The distances from one source. Targets are counted as they were asked for.
///
/// Under a radius or a number of nearest targets, the others read as if no path led there.
/// [`Self::entries`] then costs only what the row holds, and the accessors for all targets cost
/// their number.
#[derive(Clone, Copy, Debug)]
pub struct Row<'a> {
    source: u32,
    block: &'a Block,
    /// Its pairs in the block.
    start: usize,
    end: usize,
    scale: Scale,
    /// A sparse row's distance to every target, once that has been asked for.
    expanded: &'a OnceLock<Vec<u64>>,
}

impl<'a> Row<'a> {
    /// In [`Self::units`], the distance to a target that no path leads to.
    pub const UNREACHED: u64 = UNREACHED;

    /// The source.
    pub fn source(&self) -> u32 {
        self.source
    }

    /// The index and the distance of each target that is reached within the bound, in the order
    /// of the targets.
    pub fn entries(&self) -> impl Iterator<Item = (usize, Decimal)> + use<'a> {
        let (scale, columns) = (self.scale, self.columns());
        let reached = self.stored().iter().enumerate().filter(|(_, units)| **units != UNREACHED);
        reached.map(move |(pair, &units)| {
            (columns.map_or(pair, |columns| columns[pair] as usize), scale.of(units))
        })
    }

    /// The distance to each target; none where no path leads.
    pub fn distances(&self) -> impl ExactSizeIterator<Item = Option<Decimal>> + use<'a> {
        let scale = self.scale;
        self.units().iter().map(move |&units| (units != UNREACHED).then(|| scale.of(units)))
    }

    /// The same as a plain slice, in units of `10^-decimals`, the graph's own.
    pub fn units(&self) -> &'a [u64] {
        let Some(Sparsity { width, columns, .. }) = &self.block.sparsity else {
            return self.stored();
        };
        self.expanded.get_or_init(|| {
            let mut all = vec![UNREACHED; *width];
            for (&column, &units) in columns[self.start..self.end].iter().zip(self.stored()) {
                all[column as usize] = units;
            }
            all
        })
    }

    /// The same as the nearest `f64`s; infinite where no path leads.
    pub fn floats(&self) -> impl ExactSizeIterator<Item = f64> + use<'a> {
        let scale = self.scale;
        self.units().iter().map(move |&units| scale.distance_to_f64(units))
    }

    /// The vertices just before target number `index`, as far as [`Paths`](super::Paths) asked
    /// for them.
    pub fn predecessors(&self, index: usize) -> &'a [u32] {
        let pair = match self.columns() {
            None => (index < self.end - self.start).then_some(index),
            Some(columns) => columns.binary_search_by_key(&index, |&it| it as usize).ok(),
        };
        pair.map_or(&[], |pair| self.stored_predecessors(pair))
    }

    /// The index of the target of each stored pair, unless all are stored.
    pub(super) fn columns(&self) -> Option<&'a [u32]> {
        self.block.sparsity.as_ref().map(|sparsity| &sparsity.columns[self.start..self.end])
    }

    /// The distance of each stored pair.
    pub(super) fn stored(&self) -> &'a [u64] {
        &self.block.pairs.distances[self.start..self.end]
    }

    /// The predecessors of stored pair number `pair`.
    #[inline]
    pub(super) fn stored_predecessors(&self, pair: usize) -> &'a [u32] {
        let Pairs { ends, predecessors, .. } = &self.block.pairs;
        if ends.is_empty() { &[] } else { &predecessors[span(ends, self.start + pair)] }
    }

    /// A copy that outlives its block.
    pub(super) fn to_block(self) -> Block {
        let (sources, distances) = (vec![self.source], self.stored().to_vec());
        let mut pairs = Pairs { sources, distances, ..Pairs::default() };
        if !self.block.pairs.ends.is_empty() {
            for pair in 0..self.stored().len() {
                pairs.predecessors.extend(self.stored_predecessors(pair));
                pairs.ends.push(pairs.predecessors.len());
            }
        }
        let sparsity =
            self.block.sparsity.as_ref().map(|Sparsity { width, columns, .. }| Sparsity {
                width: *width,
                ends: vec![self.end - self.start],
                columns: columns[self.start..self.end].to_vec(),
            });
        Block { pairs, sparsity }
    }
}
