//! Sets of items, as ranges.

use std::ops::Range;

use serde::{Deserialize, Serialize};

/// Ascending ranges that neither touch nor are empty.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Ranges(Vec<Range<usize>>);

impl Ranges {
    /// The number of items.
    pub fn count(&self) -> usize {
        self.0.iter().map(Range::len).sum()
    }

    /// The ranges, cut down to `bounds`.
    pub fn within(&self, bounds: Range<usize>) -> impl DoubleEndedIterator<Item = Range<usize>> {
        let cut = self
            .0
            .iter()
            .map(move |range| range.start.max(bounds.start)..range.end.min(bounds.end));
        cut.filter(|range| !range.is_empty())
    }

    /// The first item that is not in the set.
    pub fn first_gap(&self) -> usize {
        self.0.first().filter(|range| range.start == 0).map_or(0, |range| range.end)
    }

    /// Adds `items`.
    pub fn insert(&mut self, mut items: Range<usize>) {
        let first = self.0.partition_point(|range| range.end < items.start);
        let end = self.0.partition_point(|range| range.start <= items.end);
        for range in &self.0[first..end] {
            items = items.start.min(range.start)..items.end.max(range.end);
        }
        self.0.splice(first..end, Some(items).filter(|items| !items.is_empty()));
    }

    /// Takes `items` out.
    pub fn remove(&mut self, items: &Range<usize>) {
        let first = self.0.partition_point(|range| range.end <= items.start);
        let end = self.0.partition_point(|range| range.start < items.end);
        if first < end && !items.is_empty() {
            let remains = [self.0[first].start..items.start, items.end..self.0[end - 1].end];
            self.0.splice(first..end, remains.into_iter().filter(|range| !range.is_empty()));
        }
    }

    /// The items below `end` that are not in the set.
    pub fn complement(&self, end: usize) -> Self {
        let mut rest = Self::default();
        rest.insert(0..end);
        self.0.iter().for_each(|range| rest.remove(range));
        rest
    }
}
