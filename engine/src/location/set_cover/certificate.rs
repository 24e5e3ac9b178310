//! Certificates of infeasibility from the Lagrangian bound, in exact integer arithmetic.
//!
//! Give each row any weight that is not negative, and call the total weight of a column's rows its
//! *load*. The loads of a cover add up to at least the weight of all rows. So if the `k` greatest
//! loads fall short of that, no `k` columns cover. This holds for any weights. Floating point only
//! proposes them, so rounding can weaken a proof but never falsify one.
//!
//! The weights are the Lagrangian multipliers u of `relax`, scaled to integers. A column's reduced
//! cost is 1 minus its load.

use super::Cover;

/// The weight that stands for a multiplier of 1. Sums over 2^32 rows and columns stay within 128 bits,
/// and a load within 64.
const ONE: u64 = 1 << 24;

impl Cover {
    /// Reduced-cost fixing: the columns that may be part of a cover by `k`, or `None` if there is
    /// no such cover. A column needs enough load to reach the total with the `k - 1` greatest.
    pub(super) fn viable_columns(&self, k: usize) -> Option<Vec<u32>> {
        let weights = self.weights();
        let (loads, total) = (self.loads(&weights), sum(&weights));
        let Some(others) = k.checked_sub(1) else { return self.duals.is_empty().then(Vec::new) };
        let mut greatest = loads.clone();
        if others < greatest.len() {
            greatest.select_nth_unstable_by(others, |a, b| b.cmp(a));
            greatest.truncate(k);
        }
        if sum(&greatest) < total {
            return None;
        }
        let missing = total.saturating_sub(sum(&greatest[..others.min(greatest.len())]));
        Some(
            self.all_columns()
                .into_iter()
                .filter(|&j| u128::from(loads[j as usize]) >= missing)
                .collect(),
        )
    }

    fn loads(&self, weights: &[u64]) -> Vec<u64> {
        self.columns.iter().map(|rows| rows.iter().map(|&i| weights[i as usize]).sum()).collect()
    }

    /// The multipliers as integers, scaled so that no load is above one, then raised where there is room.
    fn weights(&self) -> Vec<u64> {
        let whole = |&dual: &f32| ((dual * ONE as f32) as u64).min(ONE);
        let mut weights: Vec<u64> = self.duals.iter().map(whole).collect();
        let heaviest = |loads: &[u64], row: &[u32]| {
            row.iter().map(|&j| loads[j as usize]).max().unwrap_or_default()
        };
        let loads = self.loads(&weights);
        for (weight, row) in weights.iter_mut().zip(self.rows.iter()).filter(|(w, _)| **w > 0) {
            *weight = *weight * ONE / heaviest(&loads, row).max(ONE / 2);
        }
        let mut loads = self.loads(&weights);
        for (weight, row) in weights.iter_mut().zip(self.rows.iter()) {
            let room = ONE.saturating_sub(heaviest(&loads, row));
            if room > 0 {
                *weight += room;
                row.iter().for_each(|&j| loads[j as usize] += room);
            }
        }
        weights
    }
}

fn sum(values: &[u64]) -> u128 {
    values.iter().map(|&value| u128::from(value)).sum()
}
