//! Weighted local search for a cover by `k` columns.
//!
//! Each step picks an uncovered row, and makes the swap that covers it and leaves the least weight
//! uncovered. Rows that stay uncovered grow heavier, which drives the search out of local optima.

use super::Cover;
use crate::location::limit::WorkBudget;
use crate::util::random::Random;

/// The steps of effort between two looks at the clock.
const BATCH: usize = 1 << 15;

#[derive(Clone, Copy)]
struct CoverRow {
    weight: i64,
    /// The number of seats whose column covers it.
    count: u32,
    /// The XOR of those seats, which names the seat if there is just one.
    seats: u32,
}

/// `k` seats, each with a column.
pub struct Swaps<'a> {
    cover: &'a Cover,
    random: Random,
    rows: Vec<CoverRow>,
    uncovered: Vec<u32>,
    /// The column in each seat.
    seated: Vec<u32>,
    /// For each seat, the weight of the rows that it alone covers.
    losses: Vec<i64>,
    /// The step at which each column last came or went.
    moved: Vec<u64>,
    step: u64,
}

impl<'a> Swaps<'a> {
    /// Starts from the first `k` columns.
    pub fn new(cover: &'a Cover, k: usize, random: Random) -> Self {
        let k = k.min(cover.sites.len());
        let mut swaps = Self {
            cover,
            random,
            rows: vec![CoverRow { weight: 1, count: 0, seats: 0 }; cover.rows.len()],
            uncovered: cover.all_rows(),
            seated: vec![0; k],
            losses: vec![0; k],
            moved: vec![0; cover.sites.len()],
            step: 8,
        };
        (0..k as u32).for_each(|seat| swaps.seat(seat, seat));
        swaps
    }

    /// The sites of a cover, unless the effort runs out first. A later call goes on from there.
    pub fn run(&mut self, budget: &WorkBudget<'_>) -> Option<Vec<u32>> {
        let mut steps = 0;
        loop {
            self.uncovered.retain(|&i| self.rows[i as usize].count == 0);
            if self.uncovered.is_empty() {
                return Some(self.seated.iter().map(|&j| self.cover.sites[j as usize]).collect());
            }
            self.uncovered.iter().for_each(|&i| self.rows[i as usize].weight += 1);
            let row = self.uncovered[self.random.index(self.uncovered.len())];
            self.step += 1;
            steps += 50 + self.seated.len();
            if let Some((seat, column)) = self.best_swap(row, &mut steps) {
                let old = self.seated[seat as usize];
                self.seat(seat, column);
                self.unseat(seat, old);
            }
            if steps >= BATCH {
                budget.spend(std::mem::take(&mut steps))?;
            }
        }
    }

    /// The best seat and column to cover `row` with. Ties go to what has been left alone longest.
    fn best_swap(&mut self, row: u32, steps: &mut usize) -> Option<(u32, u32)> {
        let resting = self.step - 1 - self.random.below(3);
        let Self { cover, rows, seated, losses, moved, .. } = self;
        let age = |seat: usize| moved[seated[seat] as usize];
        let (mut cheapest, mut least) = (None, (i64::MAX, 0));
        for (seat, &loss) in losses.iter().enumerate() {
            if loss <= least.0 && age(seat) < resting && (loss, age(seat)) < least {
                (cheapest, least) = (Some(seat), (loss, age(seat)));
            }
        }
        let cheapest = cheapest?;
        let mut best = None;
        for &column in cover.rows[row as usize].iter().filter(|&&j| moved[j as usize] < resting) {
            let covered = || cover.columns[column as usize].iter().map(|&i| rows[i as usize]);
            let (mut gain, mut leaving) = (0, cheapest);
            for row in covered() {
                if row.count == 0 {
                    gain += row.weight;
                } else if row.count == 1 {
                    let seat = row.seats as usize;
                    losses[seat] -= row.weight;
                    if losses[seat] < losses[leaving] && age(seat) < resting {
                        leaving = seat;
                    }
                }
            }
            let swap = (losses[leaving] - gain, moved[column as usize], leaving as u32, column);
            best = Some(best.map_or(swap, |best| swap.min(best)));
            let alone = covered().filter(|row| row.count == 1);
            alone.for_each(|row| losses[row.seats as usize] += row.weight);
            *steps += 4 * covered().len();
        }
        best.map(|(.., seat, column)| (seat, column))
    }

    fn seat(&mut self, seat: u32, column: u32) {
        (self.seated[seat as usize], self.moved[column as usize]) = (column, self.step);
        for &i in &self.cover.columns[column as usize] {
            let row = &mut self.rows[i as usize];
            match row.count {
                0 => self.losses[seat as usize] += row.weight,
                1 => self.losses[row.seats as usize] -= row.weight,
                _ => {}
            }
            (row.count, row.seats) = (row.count + 1, row.seats ^ seat);
        }
    }

    fn unseat(&mut self, seat: u32, column: u32) {
        self.moved[column as usize] = self.step;
        for &i in &self.cover.columns[column as usize] {
            let row = &mut self.rows[i as usize];
            (row.count, row.seats) = (row.count - 1, row.seats ^ seat);
            match row.count {
                0 => {
                    self.losses[seat as usize] -= row.weight;
                    self.uncovered.push(i);
                }
                1 => self.losses[row.seats as usize] += row.weight,
                _ => {}
            }
        }
    }
}
