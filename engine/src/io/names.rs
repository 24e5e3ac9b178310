//! Labels as they are compared, stored and numbered.

use std::borrow::Cow;
use std::hash::BuildHasher;
use std::ops::Range;

use hashbrown::{DefaultHashBuilder, HashMap, HashTable};
use rayon::prelude::*;
use unicode_normalization::{UnicodeNormalization, is_nfc};

use super::decimal::plain_start;
use super::limits::{check_promise, check_room, push, reserve_text};
use crate::Result;
use crate::graph::{Label, Labels};

/// A label as it is compared: a plain number by value, and text in Unicode's composed form, so
/// that an accent, a space or a digit is the same however it was typed.
pub(super) enum Key<'a> {
    Number(i64),
    Text(Cow<'a, str>),
}

impl<'a> Key<'a> {
    #[inline]
    pub fn new(label: &'a str) -> Self {
        match plain_start(label.as_bytes()) {
            Some((number, len)) if len == label.len() => Self::Number(number),
            _ if label.is_ascii() => Self::Text(label.into()),
            _ => Self::beyond_ascii(label),
        }
    }

    fn beyond_ascii(label: &'a str) -> Self {
        const NO_BREAK: [char; 2] = ['\u{a0}', '\u{202f}'];
        if label.chars().all(|c| matches!(c, '0'..='9' | '０'..='９')) {
            return match Key::new(&label.nfkc().collect::<String>()) {
                Key::Number(number) => Self::Number(number),
                Key::Text(code) => Self::Text(code.into_owned().into()),
            };
        }
        if is_nfc(label) && !label.contains(NO_BREAK) {
            return Self::Text(label.into());
        }
        Self::Text(label.replace(NO_BREAK, " ").nfc().collect())
    }
}

/// Strings, end to end.
#[derive(Default)]
pub(super) struct Strings {
    pub text: String,
    pub ends: Vec<usize>,
}

impl Strings {
    /// Appends `string` and returns its index.
    pub fn push(&mut self, string: &str) -> Result<usize> {
        reserve_text(&mut self.text, string.len())?;
        self.text.push_str(string);
        push(&mut self.ends, self.text.len()).map(|()| self.ends.len() - 1)
    }

    #[inline]
    pub fn get(&self, index: usize) -> &str {
        &self.text[self.span(index)]
    }

    /// Unlike [`Self::get`], this does not touch the text.
    #[inline]
    fn bytes(&self, index: usize) -> &[u8] {
        &self.text.as_bytes()[self.span(index)]
    }

    #[inline]
    fn span(&self, index: usize) -> Range<usize> {
        index.checked_sub(1).map_or(0, |before| self.ends[before])..self.ends[index]
    }

    pub fn iter(&self) -> impl Iterator<Item = &str> {
        (0..self.ends.len()).map(|index| self.get(index))
    }
}

/// Numbers distinct labels in order of first appearance.
#[derive(Default)]
pub(super) struct Names {
    pub labels: Strings,
    numbers: HashMap<i64, u32>,
    texts: HashTable<u32>,
    hasher: DefaultHashBuilder,
}

impl Names {
    /// The labels of a graph, under their vertex numbers.
    pub fn of(labels: &Labels) -> Result<Self> {
        let mut names = Self::default();
        for label in labels.iter() {
            match label {
                Label::Text(text) => names.number(&Key::new(text))?,
                Label::Integer(number) => names.number(&Key::new(&number.to_string()))?,
            };
        }
        Ok(names)
    }

    pub fn len(&self) -> usize {
        self.labels.ends.len()
    }

    pub fn get(&self, number: u32) -> &str {
        self.labels.get(number as usize)
    }

    #[inline]
    pub fn find(&self, key: &Key<'_>) -> Option<u32> {
        match key {
            Key::Number(number) => self.numbers.get(number).copied(),
            Key::Text(text) => self
                .texts
                .find(self.hasher.hash_one(text.as_bytes()), |&v| self.get(v) == text)
                .copied(),
        }
    }

    /// The numbers of those of `texts` that are known, found on all threads.
    ///
    /// A look-up misses the cache at the table, the label's bounds and its bytes. Each step is
    /// taken for a whole batch before the next, so that the misses overlap.
    pub fn find_all(&self, texts: &Strings) -> Vec<Option<u32>> {
        const BATCH: usize = 128;
        let mut found = vec![None; texts.ends.len()];
        found.par_chunks_mut(BATCH).with_min_len(32).enumerate().for_each(|(batch, found)| {
            let text = |k: usize| texts.bytes(batch * BATCH + k);
            let (mut hashes, mut labels) = ([0; BATCH], [&[][..]; BATCH]);
            (0..found.len()).for_each(|k| hashes[k] = self.hasher.hash_one(text(k)));
            for (found, &hash) in found.iter_mut().zip(&hashes) {
                *found = self.texts.find(hash, |_| true).copied();
            }
            for (label, found) in labels.iter_mut().zip(&*found) {
                *label = found.map_or(&[], |v| self.labels.bytes(v as usize));
            }
            let first = labels.map(|label| label.first().copied());
            for (k, found) in found.iter_mut().enumerate() {
                found.take_if(|_| first[k] != text(k).first().copied() || labels[k] != text(k));
            }
        });
        found
    }

    /// The number of `key`, which is the next one if it is new.
    #[inline]
    pub fn number(&mut self, key: &Key<'_>) -> Result<u32> {
        self.find(key).map_or_else(|| self.insert(key), Ok)
    }

    fn insert(&mut self, key: &Key<'_>) -> Result<u32> {
        let v = self.len() as u32;
        if self.len() >= crate::graph::MAX_VERTICES {
            check_promise(u64::from(v) + 1, 0)?;
        }
        let Self { labels, numbers, texts, hasher } = self;
        match key {
            Key::Number(number) => {
                if numbers.len() == numbers.capacity() {
                    check_room(2 * numbers.allocation_size())?;
                }
                labels.push(itoa::Buffer::new().format(*number))?;
                numbers.insert(*number, v);
            }
            Key::Text(text) => {
                if texts.len() == texts.capacity() {
                    check_room(2 * texts.allocation_size())?;
                }
                labels.push(text)?;
                let hash = |&v: &u32| hasher.hash_one(labels.bytes(v as usize));
                texts.insert_unique(hash(&v), v, hash);
            }
        }
        Ok(v)
    }

    /// The labels in this order: as integers if they all print as they were written.
    pub fn into_labels(self) -> Result<Labels> {
        check_room(8 * self.len())?;
        let as_written = |label: &str| {
            label.parse().ok().filter(|&number: &i64| itoa::Buffer::new().format(number) == label)
        };
        let numbers: Option<Vec<i64>> = self.labels.iter().map(as_written).collect();
        let Strings { text, ends } = self.labels;
        Ok(numbers.map_or(Labels::Text { text, ends }, compact))
    }
}

pub(super) fn compact(numbers: Vec<i64>) -> Labels {
    let consecutive = numbers.windows(2).all(|pair| pair[0].checked_add(1) == Some(pair[1]));
    match numbers.first() {
        Some(&first) if consecutive => Labels::counting(first, numbers.len()),
        _ => Labels::Integers(numbers),
    }
}
