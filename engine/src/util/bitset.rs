//! Bitsets: sets of small numbers, with one bit per number.

use std::sync::atomic::AtomicU64;
use std::sync::atomic::Ordering::Relaxed;

use crate::util::simd::set_bits;

/// Whether `v` is in the set.
#[inline(always)]
pub fn contains(words: &[u64], v: u32) -> bool {
    words[v as usize / 64] >> (v % 64) & 1 != 0
}

/// The members of a set, ascending.
pub fn members(words: &[u64]) -> impl Iterator<Item = u32> {
    let word =
        |(index, &word): (usize, &u64)| set_bits(word).map(move |bit| (64 * index + bit) as u32);
    words.iter().enumerate().flat_map(word)
}

/// The set of `members`, which are below `len`.
pub fn of(members: &[u32], len: usize) -> Vec<u64> {
    let mut words = vec![0; len.div_ceil(64)];
    members.iter().for_each(|&v| words[v as usize / 64] |= 1 << (v % 64));
    words
}

/// A set that threads add to at once.
pub struct SharedBits(pub Vec<AtomicU64>);

impl SharedBits {
    /// An empty set of numbers below `len`.
    pub fn new(len: usize) -> Self {
        Self((0..len.div_ceil(64)).map(|_| AtomicU64::new(0)).collect())
    }

    /// Adds `v`. Of all who add it, exactly one is told that it was new.
    #[inline(always)]
    pub fn insert(&self, v: u32) -> bool {
        let (word, bit) = (&self.0[v as usize / 64], 1 << (v % 64));
        word.load(Relaxed) & bit == 0 && word.fetch_or(bit, Relaxed) & bit == 0
    }

    /// Adds all of `members`.
    pub fn extend(&self, members: impl IntoIterator<Item = u32>) {
        for v in members {
            self.0[v as usize / 64].fetch_or(1 << (v % 64), Relaxed);
        }
    }

    /// The set as it stands.
    pub fn words(&self) -> Vec<u64> {
        self.0.iter().map(|word| word.load(Relaxed)).collect()
    }
}
