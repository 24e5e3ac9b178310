//! A parallel, stable counting sort of a list into CSR rows.
//!
//! Writing each item straight to its row would miss the cache every time. So the sort has two
//! passes. Each thread first scatters its piece of the list into *buckets* of consecutive rows, and
//! each bucket is then sorted within a cache. Besides the list and its rows, that takes two bytes
//! per item.

use std::ops::Range;

use rayon::prelude::*;

/// About the items in a bucket, and the least that are worth a thread.
const BUCKET: usize = 1 << 15;

/// With more buckets, the cache lines that they are writing would not all stay in the cache.
const MOST_BUCKETS: usize = 2048;

/// The destination of each item of a list. It can then sort any number of arrays parallel to that
/// list.
pub(super) struct Sorter {
    pieces: Vec<Range<usize>>,
    /// A bucket has `1 << shift` rows.
    shift: u32,
    /// For each piece, its items in each bucket.
    counts: Vec<Vec<usize>>,
    /// For each bucket, the row within it of each item.
    rows: Vec<Vec<u16>>,
    /// Where each row starts, and then where the last one ends.
    offsets: Vec<usize>,
}

impl Sorter {
    /// For a list of `len` items and `n` rows, each of which has `spare` room after its items.
    /// `rows` gives the row of each item in a range of indices.
    pub fn new<I: Iterator<Item = u32>>(
        (len, n): (usize, usize),
        rows: impl Fn(Range<usize>) -> I + Sync,
        spare: impl Fn(usize) -> usize,
    ) -> Self {
        let threads = rayon::current_num_threads().min(len / BUCKET).max(1);
        let pieces: Vec<_> =
            (0..threads).map(|k| len * k / threads..len * (k + 1) / threads).collect();
        let wanted = (len / BUCKET).clamp(1, MOST_BUCKETS);
        let shift = n.div_ceil(wanted).next_power_of_two().ilog2().min(u16::BITS);
        let buckets = n.div_ceil(1 << shift);
        let count = |piece: &Range<usize>| {
            let mut counts = vec![0; buckets];
            rows(piece.clone()).for_each(|row| counts[row as usize >> shift] += 1);
            counts
        };
        let counts: Vec<_> = pieces.par_iter().map(count).collect();
        let size = |bucket: usize| counts.iter().map(|piece| piece[bucket]).sum();
        let mut within: Vec<_> = (0..buckets).map(|bucket| vec![0; size(bucket)]).collect();
        let sorter = Self { pieces, shift, counts, rows: Vec::new(), offsets: Vec::new() };
        let listed = |piece| rows(piece).map(|row| (row, (row & ((1 << shift) - 1)) as u16));
        sorter.scatter(within.iter_mut().map(|bucket| &mut bucket[..]), listed);

        let mut lengths = vec![0; n];
        lengths.par_chunks_mut(1 << shift).zip(&within).for_each(|(lengths, bucket)| {
            bucket.iter().for_each(|&row| lengths[usize::from(row)] += 1);
        });
        let offsets = prefix_sums(lengths.iter().enumerate().map(|(row, len)| len + spare(row)));
        Self { rows: within, offsets, ..sorter }
    }

    /// The offsets of the rows that [`Self::sort`] gives.
    pub fn into_offsets(self) -> Vec<usize> {
        self.offsets
    }

    /// Writes the values of the `(row, value)` items to the front of their `buckets`.
    fn scatter<'a, T: Send + 'a, I: Iterator<Item = (u32, T)>>(
        &self,
        buckets: impl Iterator<Item = &'a mut [T]>,
        listed: impl Fn(Range<usize>) -> I + Sync,
    ) {
        let mut hands: Vec<Vec<_>> = self.pieces.iter().map(|_| Vec::new()).collect();
        for (bucket, mut rest) in buckets.enumerate() {
            for (hand, counts) in hands.iter_mut().zip(&self.counts) {
                let share = rest.split_off_mut(..counts[bucket]).expect("it holds its items");
                hand.push(share.iter_mut());
            }
        }
        hands.into_par_iter().zip(&self.pieces).for_each(|(mut hand, piece)| {
            let (hand, shift) = (&mut hand[..], self.shift);
            listed(piece.clone()).for_each(|(row, value)| {
                *hand[row as usize >> shift].next().expect("the item was counted") = value;
            });
        });
    }

    /// Rows that hold the values of the `(row, value)` items, and then each row's `tail`.
    pub fn sort<'a, T, I>(
        &self,
        listed: impl Fn(Range<usize>) -> I + Sync,
        tail: impl Fn(usize) -> &'a [T] + Sync,
    ) -> Vec<T>
    where
        T: Copy + Default + Send + 'a,
        I: Iterator<Item = (u32, T)>,
    {
        let (offsets, n) = (&self.offsets[..], self.offsets.len() - 1);
        let span = |bucket: usize| bucket << self.shift..n.min((bucket + 1) << self.shift);
        let mut values = vec![T::default(); offsets[n]];
        let mut rest = &mut values[..];
        let cut = |rows: Range<usize>| {
            rest.split_off_mut(..offsets[rows.end] - offsets[rows.start]).expect("offsets rise")
        };
        let mut buckets: Vec<_> = (0..self.rows.len()).map(span).map(cut).collect();
        self.scatter(buckets.iter_mut().map(|bucket| &mut **bucket), listed);

        let scratch = || (Vec::new(), Vec::new());
        let work = buckets.into_par_iter().zip(&self.rows).enumerate();
        work.for_each_init(scratch, |(dealt, next), (bucket, (values, rows))| {
            let (span, start) = (span(bucket), offsets[span(bucket).start]);
            values[..rows.len()].clone_into(dealt);
            next.clear();
            next.extend(offsets[span.clone()].iter().map(|offset| offset - start));
            for (&row, &value) in rows.iter().zip(&*dealt) {
                let slot = &mut next[usize::from(row)];
                values[*slot] = value;
                *slot += 1;
            }
            for (tail, &slot) in span.map(&tail).zip(&*next).filter(|it| !it.0.is_empty()) {
                values[slot..][..tail.len()].copy_from_slice(tail);
            }
        });
        values
    }
}

/// 0, then the running totals of `counts`.
pub(super) fn prefix_sums(counts: impl ExactSizeIterator<Item = usize>) -> Vec<usize> {
    let mut sums = Vec::with_capacity(counts.len() + 1);
    let mut total = 0;
    sums.push(0);
    sums.extend(counts.map(|count| {
        total += count;
        total
    }));
    sums
}
