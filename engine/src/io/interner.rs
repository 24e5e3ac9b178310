//! The vertices of an edge list, which are the labels that appear, in vertex order.

use rayon::prelude::*;

use super::decimal::integer;
use super::limits::{check_promise, check_room, reserve};
use super::names::{Key, Names, Strings, compact};
use crate::Result;
use crate::graph::Labels;
use crate::util::memory;

/// The ends of some edges of a list, as one thread found them. A plain number stands for itself,
/// and `!k` for text `k`.
#[derive(Default)]
pub(super) struct LocalLabels {
    pub ends: Vec<[i64; 2]>,
    texts: Strings,
}

impl LocalLabels {
    pub fn push(&mut self, labels: [&str; 2]) -> Result<()> {
        let [source, target] = labels.map(|label| match Key::new(label) {
            Key::Number(number) => Ok(number),
            Key::Text(text) => self.texts.push(&text).map(|index| !(index as i64)),
        });
        self.ends.push([source?, target?]);
        Ok(())
    }

    fn key(&self, end: i64) -> Key<'_> {
        if end >= 0 { Key::Number(end) } else { Key::Text(self.texts.get(!end as usize).into()) }
    }
}

/// The ends of an edge list, whose vertices are the labels that appear.
///
/// While every label is a 32-bit number it is stored as it is, and nothing is hashed.
#[derive(Default)]
pub(super) struct LabelInterner {
    ends: Vec<[u32; 2]>,
    /// Once present, `ends` holds its numbers.
    names: Option<Names>,
    /// All bits that any stored label has set: less than twice the greatest label.
    bits: u32,
}

impl LabelInterner {
    pub fn edges(&self) -> usize {
        self.ends.len()
    }

    pub fn append(&mut self, part: &LocalLabels) -> Result<()> {
        reserve(&mut self.ends, part.ends.len())?;
        let bits = part.ends.as_flattened().iter().fold(0, |bits, end| bits | end);
        if let (None, Ok(bits)) = (&self.names, u32::try_from(bits)) {
            self.bits |= bits;
            self.ends.extend(part.ends.iter().map(|ends| ends.map(|end| end as u32)));
            return Ok(());
        }
        let mut names = self.take_names()?;
        let known = names.find_all(&part.texts);
        let mut number = |end: i64| match known.get(!end as usize) {
            Some(&Some(number)) => Ok(number),
            _ => names.number(&part.key(end)),
        };
        for &[u, v] in &part.ends {
            self.ends.push([number(u)?, number(v)?]);
        }
        self.names = Some(names);
        Ok(())
    }

    fn take_names(&mut self) -> Result<Names> {
        if let Some(names) = self.names.take() {
            return Ok(names);
        }
        let mut names = Names::default();
        for end in self.ends.as_flattened_mut() {
            *end = names.number(&Key::Number((*end).into()))?;
        }
        Ok(names)
    }

    /// The labels in vertex order, and the edges between their numbers.
    pub fn finish(mut self) -> Result<(Labels, Vec<[u32; 2]>)> {
        let labels = if self.names.is_none() && self.bits as usize / 64 <= self.edges() + 1024 {
            self.rank_by_bitmap()?
        } else {
            let names = self.take_names()?;
            self.rank_by_sorting(names)?
        };
        Ok((labels, self.ends))
    }

    fn renumber(&mut self, new: impl Fn(u32) -> u32 + Sync) {
        let chunks = self.ends.as_flattened_mut().par_chunks_mut(1 << 17);
        chunks.for_each(|chunk| chunk.iter_mut().for_each(|end| *end = new(*end)));
    }

    /// A label's vertex number is the count of set bits before its own.
    fn rank_by_bitmap(&mut self) -> Result<Labels> {
        let words = self.bits as usize / 64 + 1;
        check_room(12 * words)?;
        let mut seen = vec![0u64; words];
        self.ends.as_flattened().iter().for_each(|&v| seen[v as usize / 64] |= 1 << (v % 64));
        let n: usize = seen.iter().map(|word| word.count_ones() as usize).sum();
        check_promise(n as u64, 0)?;
        let (mut numbers, mut before) = (Vec::with_capacity(n), Vec::with_capacity(words));
        for (index, mut word) in seen.iter().copied().enumerate() {
            before.push(numbers.len() as u32);
            while word != 0 {
                numbers.push(64 * index as i64 + i64::from(word.trailing_zeros()));
                word &= word - 1;
            }
        }
        let labels = compact(numbers);
        match labels {
            Labels::Counting { first: 0, .. } => {}
            Labels::Counting { first, .. } => self.renumber(|v| v - first as u32),
            _ => self.renumber(|v| {
                let word = v as usize / 64;
                before[word] + (seen[word] & ((1 << (v % 64)) - 1)).count_ones()
            }),
        }
        Ok(labels)
    }

    /// Sorts the labels if all are whole numbers. `1.0` is then `1`, but `007` stays as it is:
    /// leading zeros mark a code.
    fn rank_by_sorting(&mut self, names: Names) -> Result<Labels> {
        let Names { labels, .. } = names;
        if labels.iter().any(|label| integer(label).is_none()) {
            return Ok(Labels::Text { text: labels.text, ends: labels.ends });
        }
        let n = labels.ends.len();
        memory::require(48 * n as u64 + labels.text.len() as u64, "sorting the labels")?;
        let is_code = |label: &str| matches!(label.as_bytes(), [b'0', b'0'..=b'9', ..]);
        let codes = labels.iter().any(is_code);
        let mut sorted: Vec<(i64, u32)> = labels.iter().filter_map(integer).zip(0..).collect();
        sorted.par_sort_unstable();
        let (mut new, mut kept) = (vec![0; n], Vec::<(i64, u32)>::with_capacity(n));
        for (value, old) in sorted {
            if codes || kept.last().is_none_or(|last| last.0 != value) {
                kept.push((value, old));
            }
            new[old as usize] = kept.len() as u32 - 1;
        }
        self.renumber(|old| new[old as usize]);
        Ok(if codes {
            Labels::from_text(kept.iter().map(|&(_, old)| labels.get(old as usize)))
        } else {
            compact(kept.iter().map(|&(value, _)| value).collect())
        })
    }
}

/// Edges between labels, gathered on one thread, and vertices that may have none.
#[derive(Default)]
pub(super) struct LabelledEdges {
    interner: LabelInterner,
    batch: LocalLabels,
    lone: Strings,
}

impl LabelledEdges {
    pub fn push(&mut self, labels: [&str; 2]) -> Result<()> {
        if self.batch.ends.len() == 1 << 14 {
            self.interner.append(&std::mem::take(&mut self.batch))?;
        }
        self.batch.push(labels)
    }

    pub fn push_vertex(&mut self, label: &str) -> Result<()> {
        self.lone.push(label).map(drop)
    }

    /// The labels in vertex order, and the edges between their numbers.
    pub fn finish(mut self) -> Result<(Labels, Vec<[u32; 2]>)> {
        // A lone vertex is numbered as the end of a loop, which is then cut off.
        let edges = self.interner.edges() + self.batch.ends.len();
        std::mem::take(&mut self.lone).iter().try_for_each(|label| self.push([label; 2]))?;
        self.interner.append(&self.batch)?;
        let (labels, mut ends) = self.interner.finish()?;
        ends.truncate(edges);
        Ok((labels, ends))
    }
}
