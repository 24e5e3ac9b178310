//! Set cover, as a decision problem: can `k` columns of a 0-1 matrix cover all its rows?
//!
//! For p-center a row is a client, and a column is a site, which covers the clients within some
//! radius. The linear relaxation and its dual are
//!
//! ```text
//! minimize Σ x(j)   with  Σ x(j) ≥ 1 over the columns of each row,  x ≥ 0   (primal)
//! maximize Σ u(i)   with  Σ u(i) ≤ 1 over the rows of each column,  u ≥ 0   (duals)
//! ```
//!
//! - This file holds the matrix and its reductions: dominated rows and columns, forced columns and
//!   independent blocks.
//! - `local` is a weighted local search. It finds covers fast, but proves nothing.
//! - `branch` is a complete branch and bound, with the branching rule of `split`.
//! - `relax` solves the Lagrangian relaxation approximately, in floating point.
//! - `certificate` turns its multipliers into exact proofs of infeasibility.
//! - `decision` runs the two searches in turn.
//! - `least` uses them to find the fewest columns that cover.

mod branch;
mod certificate;
mod decision;
mod least;
mod local;
mod relax;
mod split;

pub use decision::{CoverDecision, Emphasis};
pub use least::LeastCover;

use super::limit::WorkBudget;
use crate::util::jagged::{Inclusions, Jagged};

/// What a search has shown.
#[derive(serde::Serialize, serde::Deserialize)]
pub enum Verdict {
    /// These sites cover all rows.
    Covered(Vec<u32>),
    /// No cover has so few columns.
    Infeasible,
}

/// A set cover instance, with an approximate solution of its linear relaxation.
#[derive(Clone)]
pub struct Cover {
    /// The columns that cover each row, ascending.
    rows: Jagged,
    /// The rows that each column covers, ascending.
    columns: Jagged,
    /// The vertex that each column stands for.
    sites: Vec<u32>,
    /// x(j): the fraction of each column that the relaxation takes.
    primal: Vec<f32>,
    /// u(i): the Lagrangian multiplier of each row.
    duals: Vec<f32>,
}

impl Cover {
    /// Column `j` stands for `sites[j]`, and covers `columns[j]` of the `height` rows.
    pub fn new(columns: Jagged, sites: Vec<u32>, height: usize) -> Self {
        let (primal, duals) = (vec![0.0; sites.len()], vec![0.0; height]);
        Self { rows: columns.transposed(height), columns, sites, primal, duals }
    }

    /// The number of ones.
    pub fn size(&self) -> usize {
        self.rows.items()
    }

    /// The sites of the columns that no other contains, and of one among equals.
    pub fn maximal_sites(&mut self) -> Vec<u32> {
        self.maximal_columns().into_iter().map(|j| self.sites[j as usize]).collect()
    }

    /// The same problem without the rows that others imply.
    fn without_implied_rows(mut self) -> Self {
        let rows = self.minimal_rows();
        self.submatrix(&rows, &self.all_columns())
    }

    fn all_rows(&self) -> Vec<u32> {
        (0..self.rows.len() as u32).collect()
    }

    fn all_columns(&self) -> Vec<u32> {
        (0..self.columns.len() as u32).collect()
    }

    /// Column dominance: keeps the columns that no other contains. A dropped column's primal value
    /// goes to one that dominates it.
    fn maximal_columns(&mut self) -> Vec<u32> {
        let inclusions = Inclusions::new(&self.columns, &self.rows);
        let mut kept: Vec<bool> = self.columns.iter().map(|rows| !rows.is_empty()).collect();
        for j in (0..kept.len()).rev() {
            if let Some(better) = inclusions.supersets(j).find(|&other| kept[other]) {
                kept[j] = false;
                self.primal[better] += self.primal[j];
            }
        }
        marked(&kept)
    }

    /// Row dominance: drops each row that is covered whenever some other is. Its multiplier goes to
    /// that other row.
    fn minimal_rows(&mut self) -> Vec<u32> {
        let inclusions = Inclusions::new(&self.rows, &self.columns);
        let mut kept = vec![true; self.rows.len()];
        for i in 0..kept.len() {
            if kept[i] {
                for implied in inclusions.supersets(i) {
                    kept[implied] = false;
                    self.duals[i] += std::mem::take(&mut self.duals[implied]);
                }
            }
        }
        marked(&kept)
    }

    /// The submatrix of these `rows` and `columns`, which are ascending.
    fn submatrix(&self, rows: &[u32], columns: &[u32]) -> Self {
        let mut numbers = vec![None; self.rows.len()];
        rows.iter().zip(0..).for_each(|(&row, new)| numbers[row as usize] = Some(new));
        let column =
            |&j: &u32| self.columns[j as usize].iter().filter_map(|&i| numbers[i as usize]);
        let lists: Jagged = columns.iter().map(column).collect();
        Self {
            rows: lists.transposed(rows.len()),
            columns: lists,
            sites: columns.iter().map(|&j| self.sites[j as usize]).collect(),
            primal: columns.iter().map(|&j| self.primal[j as usize]).collect(),
            duals: rows.iter().map(|&i| self.duals[i as usize]).collect(),
        }
    }

    /// Drops implied rows and dominated columns, and moves a row's only column to `taken`, for as
    /// long as any of that applies. `None` if the budget runs out.
    fn reduced(mut self, taken: &mut Vec<u32>, budget: &WorkBudget<'_>) -> Option<Self> {
        while !self.has_empty_row() {
            budget.spend(15 * self.size())?;
            let (mut rows, columns) = (self.minimal_rows(), self.maximal_columns());
            // The other rows of such a column contain this one, so they have just gone.
            rows.retain(|&row| match self.rows[row as usize] {
                [only] => {
                    taken.push(self.sites[only as usize]);
                    false
                }
                _ => true,
            });
            if (rows.len(), columns.len()) == (self.rows.len(), self.columns.len()) {
                break;
            }
            self = self.submatrix(&rows, &columns);
        }
        Some(self)
    }

    /// Whether a row has no column.
    fn has_empty_row(&self) -> bool {
        self.rows.iter().any(<[u32]>::is_empty)
    }

    /// The rows and columns of each independent block, fewest rows first.
    fn blocks(&self) -> Vec<[Vec<u32>; 2]> {
        let (mut row_seen, mut column_seen) =
            (vec![false; self.rows.len()], vec![false; self.columns.len()]);
        let is_new = |seen: &mut [bool], i: u32| !std::mem::replace(&mut seen[i as usize], true);
        let mut blocks = Vec::new();
        for root in 0..self.rows.len() as u32 {
            if !is_new(&mut row_seen, root) {
                continue;
            }
            let (mut rows, mut columns, mut head) = (vec![root], Vec::new(), 0);
            while let Some(&row) = rows.get(head) {
                for &j in self.rows[row as usize].iter().filter(|&&j| is_new(&mut column_seen, j)) {
                    columns.push(j);
                    let covered = self.columns[j as usize].iter();
                    rows.extend(covered.filter(|&&i| is_new(&mut row_seen, i)));
                }
                head += 1;
            }
            rows.sort_unstable();
            columns.sort_unstable();
            blocks.push([rows, columns]);
        }
        blocks.sort_by_key(|[rows, _]| rows.len());
        blocks
    }
}

/// The indices where `marks` is true.
fn marked(marks: &[bool]) -> Vec<u32> {
    marks.iter().zip(0..).filter_map(|(&mark, index)| mark.then_some(index)).collect()
}
