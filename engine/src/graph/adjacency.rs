//! Adjacency lists in compressed sparse row (CSR) form. *Row* v is the adjacency list of vertex v.

use std::ops::Range;

use super::sorter::Sorter;

/// The arcs of one direction: row `v` lists the other ends of `v`'s arcs.
#[derive(Clone, Debug, PartialEq)]
pub struct Adjacency {
    offsets: Vec<usize>,
    targets: Vec<u32>,
    weights: Option<Vec<i64>>,
}

impl Adjacency {
    /// Row `v` is `targets[offsets[v]..offsets[v + 1]]`.
    ///
    /// # Panics
    /// Unless [`Self::is_valid`]. Kernels rely on that to skip their bounds checks.
    pub fn new(offsets: Vec<usize>, targets: Vec<u32>, weights: Option<Vec<i64>>) -> Self {
        assert!(Self::is_valid(&offsets, &targets, weights.as_deref()), "malformed rows");
        Self { offsets, targets, weights }
    }

    /// Whether the offsets rise from 0 to the number of targets, every target is a row, and
    /// there is a weight for each target or for none.
    pub fn is_valid(offsets: &[usize], targets: &[u32], weights: Option<&[i64]>) -> bool {
        offsets.first() == Some(&0)
            && offsets.last() == Some(&targets.len())
            && offsets.is_sorted()
            && targets.iter().copied().max().is_none_or(|v| (v as usize) < offsets.len() - 1)
            && weights.is_none_or(|weights| weights.len() == targets.len())
    }

    /// The number of rows.
    #[inline]
    pub fn vertices(&self) -> usize {
        self.offsets.len() - 1
    }

    /// The number of arcs in all rows.
    #[inline]
    pub fn arcs(&self) -> usize {
        self.targets.len()
    }

    /// Where each row starts, and then where the last one ends.
    #[inline]
    pub fn offsets(&self) -> &[usize] {
        &self.offsets
    }

    /// All rows, end to end.
    #[inline]
    pub fn targets(&self) -> &[u32] {
        &self.targets
    }

    /// The weight of each arc in [`Self::targets`].
    #[inline]
    pub fn weights(&self) -> Option<&[i64]> {
        self.weights.as_deref()
    }

    /// Where row `v` lies in [`Self::targets`].
    #[inline(always)]
    pub fn span(&self, v: u32) -> Range<usize> {
        self.offsets[v as usize]..self.offsets[v as usize + 1]
    }

    /// Row `v`.
    #[inline(always)]
    pub fn neighbours(&self, v: u32) -> &[u32] {
        &self.targets[self.span(v)]
    }

    /// The length of row `v`.
    #[inline(always)]
    pub fn degree(&self, v: u32) -> usize {
        self.span(v).len()
    }

    /// Row `v` with its weights, which are 1 in an unweighted graph.
    #[inline(always)]
    pub fn weighted(&self, v: u32) -> impl ExactSizeIterator<Item = (u32, i64)> + Clone {
        self.span(v)
            .map(|arc| (self.targets[arc], self.weights.as_ref().map_or(1, |weights| weights[arc])))
    }

    /// The bytes that the rows take.
    pub fn bytes(&self) -> u64 {
        let arc = if self.weights.is_some() { 12 } else { 4 };
        (size_of_val(&self.offsets[..]) + arc * self.arcs()) as u64
    }

    pub(super) fn drop_weights(&mut self) {
        self.weights = None;
    }

    /// The arcs that `keep` accepts by their row, other end and weight.
    pub fn filtered(&self, keep: impl Fn(u32, u32, i64) -> bool) -> Self {
        let (mut offsets, mut kept) = (vec![0], (Vec::new(), Vec::new()));
        for u in 0..self.vertices() as u32 {
            kept.extend(self.weighted(u).filter(|&(v, weight)| keep(u, v, weight)));
            offsets.push(kept.0.len());
        }
        Self { offsets, targets: kept.0, weights: self.weights.is_some().then_some(kept.1) }
    }

    /// The transpose: every arc reversed. Rows come out sorted.
    pub fn reversed(&self) -> Self {
        transposed(&self.offsets, &self.targets, self.weights(), false)
    }

    /// From sorted rows that hold each edge at its lower end to sorted rows that hold it at both.
    pub(super) fn with_both_ends(self) -> Self {
        transposed(&self.offsets, &self.targets, self.weights, true)
    }
}

/// The transpose. If the rows are to be `kept`, each is appended to its transposed row. Owned
/// `weights` are freed before the targets move.
fn transposed(
    offsets: &[usize],
    targets: &[u32],
    weights: Option<impl AsRef<[i64]> + Sync>,
    kept: bool,
) -> Adjacency {
    let tail = |v: usize| offsets[v]..offsets[v + usize::from(kept)];
    let heads = |piece: Range<usize>| targets[piece].iter().copied();
    let sorter = Sorter::new((targets.len(), offsets.len() - 1), heads, |v| tail(v).len());
    let weights = weights.map(|all| {
        let all = all.as_ref();
        sorter.sort(|piece| heads(piece.clone()).zip(all[piece].iter().copied()), |v| &all[tail(v)])
    });
    let arcs = |Range { start, end }: Range<usize>| {
        let rows = offsets[1..].partition_point(|&it| it <= start)
            ..offsets.partition_point(|&it| it < end);
        let row = move |u: usize| offsets[u].max(start)..offsets[u + 1].min(end);
        rows.flat_map(move |u| heads(row(u)).map(move |v| (v, u as u32)))
    };
    let targets = sorter.sort(arcs, |v| &targets[tail(v)]);
    Adjacency { offsets: sorter.into_offsets(), targets, weights }
}

/// Consecutive rows that one thread fills.
pub(super) struct Band<'a> {
    pub rows: Range<usize>,
    pub targets: &'a mut [u32],
    pub weights: Option<&'a mut [i64]>,
}

impl Band<'_> {
    #[inline(always)]
    pub fn set(&mut self, slot: usize, target: u32, weight: i64) {
        self.targets[slot] = target;
        if let Some(weights) = &mut self.weights {
            weights[slot] = weight;
        }
    }
}

/// Cuts rows into bands of about equal size, one per thread.
pub(super) fn bands<'a>(
    offsets: &[usize],
    mut targets: &'a mut [u32],
    mut weights: Option<&'a mut [i64]>,
) -> Vec<Band<'a>> {
    const LEAST_ARCS: usize = 1 << 16;
    let (n, arcs) = (offsets.len() - 1, targets.len());
    let count = rayon::current_num_threads().min(arcs / LEAST_ARCS).max(1);
    let cut = |k: usize| {
        if k == count { n } else { offsets.partition_point(|&offset| offset < arcs / count * k) }
    };
    (0..count)
        .map(|k| {
            let rows = cut(k)..cut(k + 1);
            let len = offsets[rows.end] - offsets[rows.start];
            let targets = targets.split_off_mut(..len).expect("offsets end at the number of arcs");
            Band {
                rows,
                targets,
                weights: weights.as_mut().and_then(|weights| weights.split_off_mut(..len)),
            }
        })
        .collect()
}
