//! Where to branch.
//!
//! Sites that lie together are nearly interchangeable, so forbidding one column changes little.
//! A *split* is instead the set of columns that cover both of two rows, after Ryan and Foster:
//! either the cover has one of them, which is one more row, or they can all go.

use super::Cover;

/// One side of a split.
#[derive(Clone, Copy, PartialEq)]
pub enum Side {
    /// The cover has one of its columns.
    With,
    /// The cover has none of them.
    Without,
}

/// A share below this counts as nothing.
pub const TRACE: f32 = 0.02;

impl Cover {
    /// From 1 to `most` promising splits of a reduced matrix: pairs of costly rows that the
    /// relaxation covers together about half of the time.
    pub(super) fn splits(&self, most: usize) -> Vec<Vec<u32>> {
        let mut together = vec![0.0f32; self.rows.len()];
        let mut pairs = Vec::new();
        for (i, row) in self.rows.iter().enumerate().filter(|&(i, _)| self.duals[i] > 0.0) {
            let used = || row.iter().map(|&j| j as usize).filter(|&j| self.primal[j] > TRACE);
            for j in used() {
                self.columns[j].iter().for_each(|&k| together[k as usize] += self.primal[j]);
            }
            let mut best = (0.0, i, i);
            for k in used().flat_map(|j| &self.columns[j]).map(|&k| k as usize) {
                let share = std::mem::take(&mut together[k]);
                let merit = share.min(1.0 - share) * (self.duals[i] * self.duals[k]).sqrt();
                if k != i && merit > best.0 {
                    best = (merit, i, k);
                }
            }
            pairs.extend(Some(best).filter(|best| best.0 > 0.0));
        }
        pairs.sort_by(|a, b| b.0.total_cmp(&a.0));

        let mut spoken_for = vec![false; self.columns.len()];
        let distinct = |split: &Vec<u32>| {
            let used = || split.iter().map(|&j| j as usize).filter(|&j| self.primal[j] > TRACE);
            let is_new = used().any(|j| !spoken_for[j]);
            used().for_each(|j| spoken_for[j] = true);
            is_new
        };
        let common = |&(_, i, k): &(f32, usize, usize)| {
            let both = self.rows[i].iter().filter(|j| self.rows[k].binary_search(j).is_ok());
            both.copied().collect()
        };
        let mut splits: Vec<_> = pairs.iter().map(common).filter(distinct).take(most).collect();
        if splits.is_empty() {
            let by_share = |&a: &usize, &b: &usize| self.primal[a].total_cmp(&self.primal[b]);
            splits.extend((0..self.primal.len()).max_by(by_share).map(|j| vec![j as u32]));
        }
        splits
    }

    /// Adds a row that only the columns of `split` cover.
    pub(super) fn require(&mut self, split: &[u32], price: f32) {
        self.rows.push(split.iter().copied());
        self.duals.push(price);
        self.columns = self.rows.transposed(self.sites.len());
    }

    /// The matrix without the columns that are `banned`.
    pub(super) fn without(&self, banned: impl Fn(&u32) -> bool) -> Self {
        let mut columns = self.all_columns();
        columns.retain(|j| !banned(j));
        self.part(&self.all_rows(), &columns)
    }
}
