//! Weighted local search for a cover by `k` columns.
//!
//! Each step picks a random uncovered row, and makes the swap of one column for another that covers
//! this row and leaves the least weight uncovered. Rows that stay uncovered grow heavier, which
//! drives the search out of local optima. A column that has just entered or left is tabu for a few
//! steps.

use super::Cover;
use crate::location::limit::WorkBudget;
use crate::util::random::Random;

/// The steps of work between two looks at the clock.
const BATCH: usize = 1 << 15;

#[derive(Clone, Copy)]
struct CoverRow {
    weight: i64,
    /// The number of slots whose column covers it.
    count: u32,
    /// The XOR of those slots, which names the slot if there is just one.
    slots: u32,
}

/// The search's state. The current solution has `k` *slots*, each holding a column.
pub struct Swaps<'a> {
    cover: &'a Cover,
    random: Random,
    rows: Vec<CoverRow>,
    uncovered: Vec<u32>,
    /// The column in each slot.
    chosen: Vec<u32>,
    /// For each slot, the weight of the rows that it alone covers.
    losses: Vec<i64>,
    /// The step at which each column last came or went.
    moved: Vec<u64>,
    step: u64,
}

impl<'a> Swaps<'a> {
    /// Starts from the first `k` columns.
    pub fn new(cover: &'a Cover, k: usize, random: Random) -> Self {
        Self::starting(cover, &Vec::from_iter(0..k.min(cover.sites.len()) as u32), random)
    }

    /// Starts from these distinct `columns`.
    pub fn starting(cover: &'a Cover, columns: &[u32], random: Random) -> Self {
        let k = columns.len();
        let mut swaps = Self {
            cover,
            random,
            rows: vec![CoverRow { weight: 1, count: 0, slots: 0 }; cover.rows.len()],
            uncovered: cover.all_rows(),
            chosen: vec![0; k],
            losses: vec![0; k],
            moved: vec![0; cover.sites.len()],
            step: 8,
        };
        (0..).zip(columns).for_each(|(slot, &column)| swaps.insert(slot, column));
        swaps
    }

    /// Gives up the slot that is cheapest to empty. The last one takes its number.
    pub fn shrink(&mut self) {
        let last = self.chosen.len() - 1;
        let slot = (0..=last).min_by_key(|&slot| self.losses[slot]).expect("there is a slot");
        self.remove(slot as u32, self.chosen[slot]);
        if slot < last {
            self.insert(slot as u32, self.chosen[last]);
            self.remove(last as u32, self.chosen[last]);
        }
        self.chosen.pop();
        self.losses.pop();
    }

    /// The sites of a cover, unless the budget runs out first. A later call goes on from there.
    pub fn run(&mut self, budget: &WorkBudget<'_>) -> Option<Vec<u32>> {
        let mut steps = 0;
        loop {
            self.uncovered.retain(|&i| self.rows[i as usize].count == 0);
            if self.uncovered.is_empty() {
                return Some(self.chosen.iter().map(|&j| self.cover.sites[j as usize]).collect());
            }
            self.uncovered.iter().for_each(|&i| self.rows[i as usize].weight += 1);
            let row = self.uncovered[self.random.index(self.uncovered.len())];
            self.step += 1;
            steps += 50 + self.chosen.len();
            if let Some((slot, column)) = self.best_swap(row, &mut steps) {
                let old = self.chosen[slot as usize];
                self.insert(slot, column);
                self.remove(slot, old);
            }
            if steps >= BATCH {
                budget.spend(std::mem::take(&mut steps))?;
            }
        }
    }

    /// The best slot and column to cover `row` with. Ties go to what has been left alone longest.
    fn best_swap(&mut self, row: u32, steps: &mut usize) -> Option<(u32, u32)> {
        let tabu_from = self.step - 1 - self.random.below(3);
        let Self { cover, rows, chosen, losses, moved, .. } = self;
        // The slot that is cheapest to empty, among those that are not tabu.
        let age = |slot: usize| moved[chosen[slot] as usize];
        let (mut cheapest, mut least) = (None, (i64::MAX, 0));
        for (slot, &loss) in losses.iter().enumerate() {
            if loss <= least.0 && age(slot) < tabu_from && (loss, age(slot)) < least {
                (cheapest, least) = (Some(slot), (loss, age(slot)));
            }
        }
        let cheapest = cheapest?;
        // Try each column of `row`. It makes some slots cheaper to empty, by covering their rows
        // too.
        let mut best = None;
        for &column in cover.rows[row as usize].iter().filter(|&&j| moved[j as usize] < tabu_from) {
            let covered = || cover.columns[column as usize].iter().map(|&i| rows[i as usize]);
            let (mut gain, mut leaving) = (0, cheapest);
            for row in covered() {
                if row.count == 0 {
                    gain += row.weight;
                } else if row.count == 1 {
                    let slot = row.slots as usize;
                    losses[slot] -= row.weight;
                    if losses[slot] < losses[leaving] && age(slot) < tabu_from {
                        leaving = slot;
                    }
                }
            }
            let swap = (losses[leaving] - gain, moved[column as usize], leaving as u32, column);
            best = Some(best.map_or(swap, |best| swap.min(best)));
            let alone = covered().filter(|row| row.count == 1);
            alone.for_each(|row| losses[row.slots as usize] += row.weight);
            *steps += 4 * covered().len();
        }
        best.map(|(.., slot, column)| (slot, column))
    }

    fn insert(&mut self, slot: u32, column: u32) {
        (self.chosen[slot as usize], self.moved[column as usize]) = (column, self.step);
        for &i in &self.cover.columns[column as usize] {
            let row = &mut self.rows[i as usize];
            match row.count {
                0 => self.losses[slot as usize] += row.weight,
                1 => self.losses[row.slots as usize] -= row.weight,
                _ => {}
            }
            (row.count, row.slots) = (row.count + 1, row.slots ^ slot);
        }
    }

    fn remove(&mut self, slot: u32, column: u32) {
        self.moved[column as usize] = self.step;
        for &i in &self.cover.columns[column as usize] {
            let row = &mut self.rows[i as usize];
            (row.count, row.slots) = (row.count - 1, row.slots ^ slot);
            match row.count {
                0 => {
                    self.losses[slot as usize] -= row.weight;
                    self.uncovered.push(i);
                }
                1 => self.losses[row.slots as usize] += row.weight,
                _ => {}
            }
        }
    }
}
