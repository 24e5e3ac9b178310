//! The branching rule, after Ryan and Foster.
//!
//! Nearby sites are almost interchangeable, so forbidding one column changes little. The search
//! branches instead on a *split*: the set of the columns that cover both of two rows. Either the
//! cover has one of them, which adds a row to the matrix, or all of them are deleted.

use super::Cover;

/// One side of a split.
#[derive(Clone, Copy, PartialEq)]
pub enum Side {
    /// The cover has one of its columns.
    With,
    /// The cover has none of them.
    Without,
}

/// A primal value below this counts as nothing.
pub const TRACE: f32 = 0.02;

impl Cover {
    /// From 1 to `most` promising splits of a reduced matrix: pairs of rows with large multipliers that the
    /// relaxation covers together about half of the time.
    pub(super) fn splits(&self, most: usize) -> Vec<Vec<u32>> {
        // For each row, find its best partner.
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

        // Take the best pairs, each of which must involve a column that no earlier one does.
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
    pub(super) fn require(&mut self, split: &[u32], dual: f32) {
        self.rows.push(split.iter().copied());
        self.duals.push(dual);
        self.columns = self.rows.transposed(self.sites.len());
    }

    /// The matrix without the columns that are `banned`.
    pub(super) fn without(&self, banned: impl Fn(&u32) -> bool) -> Self {
        let mut columns = self.all_columns();
        columns.retain(|j| !banned(j));
        self.submatrix(&self.all_rows(), &columns)
    }
}
