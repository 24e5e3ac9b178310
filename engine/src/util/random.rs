//! Seeded random numbers.
//!
//! A seed must give the same graph in every release, and the `rand` crates reserve the right to
//! change how they sample. So this is SplitMix64 (Steele, Lea and Flood), fixed by a test.

/// A stream of random numbers.
#[derive(Clone, Debug)]
pub struct Random(u64);

impl Random {
    /// Stream number `stream` of `seed`. Parallel work takes a stream for each fixed piece, so
    /// that its result does not depend on the number of threads.
    pub fn new(seed: u64, stream: u64) -> Self {
        Self(Self(Self(seed).bits() ^ stream).bits())
    }

    /// 64 uniform bits.
    #[inline]
    pub fn bits(&mut self) -> u64 {
        self.0 = self.0.wrapping_add(0x9e37_79b9_7f4a_7c15);
        let z = (self.0 ^ (self.0 >> 30)).wrapping_mul(0xbf58_476d_1ce4_e5b9);
        let z = (z ^ (z >> 27)).wrapping_mul(0x94d0_49bb_1331_11eb);
        z ^ (z >> 31)
    }

    /// A number in `0..bound`, uniform to within `bound / 2^64`.
    #[inline]
    pub fn below(&mut self, bound: u64) -> u64 {
        ((u128::from(self.bits()) * u128::from(bound)) >> 64) as u64
    }

    /// An index into `len` items.
    #[inline]
    pub fn index(&mut self, len: usize) -> usize {
        self.below(len as u64) as usize
    }

    /// A number in `[0, 1)`.
    #[inline]
    pub fn fraction(&mut self) -> f64 {
        (self.bits() >> 11) as f64 / (1u64 << 53) as f64
    }

    /// Puts `items` in a uniform random order.
    pub fn shuffle<T>(&mut self, items: &mut [T]) {
        for i in (1..items.len()).rev() {
            items.swap(i, self.index(i + 1));
        }
    }

    /// `count` distinct vertices out of `n`, or all of them if there are fewer, in ascending order.
    pub fn sample(&mut self, n: usize, count: usize) -> Vec<u32> {
        // Floyd's algorithm: time and memory follow `count`, not `n`.
        let mut chosen = std::collections::BTreeSet::new();
        for top in n - count.min(n)..n {
            if !chosen.insert(self.index(top + 1) as u32) {
                chosen.insert(top as u32);
            }
        }
        chosen.into_iter().collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_stream_is_splitmix64() {
        let mut random = Random(0);
        assert_eq!([random.bits(), random.bits()], [0xe220_a839_7b1d_cdaf, 0x6e78_9e6a_a1b9_65f4]);
    }

    #[test]
    fn a_sample_is_distinct_and_capped() {
        assert_eq!(Random::new(1, 0).sample(100, 60).len(), 60);
        assert_eq!(Random::new(1, 0).sample(3, 60), [0, 1, 2]);
    }
}
