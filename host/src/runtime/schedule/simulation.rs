//! The real scheduling policy on a virtual clock, with a model of the bit matrix on V100 cards.
//!
//! Nothing here is measured. Two costs of the model are fitted to the one-card times that Nakao,
//! Murai and Sato published (HPC Asia 2020); the others are assumptions.

use std::collections::BinaryHeap;

use farness_engine::runtime::job::Plan;

use super::load_balancer::{LoadBalancer, WorkerSpec};
use crate::runtime::ranges::Ranges;

/// The size of an all-pairs problem.
#[derive(Clone, Copy, Debug)]
pub struct Problem {
    pub vertices: usize,
    pub arcs: usize,
    pub levels: usize,
}

const SMALL: Problem = Problem { vertices: 65_536, arcs: 65_536 * 6, levels: 9 };
const LARGE: Problem = Problem { vertices: 1_000_000, arcs: 32_000_000, levels: 5 };

/// The published seconds on one card.
const FITTED: [(Problem, f64); 2] = [(SMALL, 0.060), (LARGE, 28.7)];

/// The published seconds on many, with the columns split evenly. For the small problem on 128
/// cards the authors say only that it is slower than on 64.
pub const PUBLISHED: [(Problem, usize, Option<f64>); 3] =
    [(SMALL, 64, Some(0.0016)), (SMALL, 128, None), (LARGE, 128, Some(0.284))];

/// What things take, in seconds.
#[derive(Clone, Copy, Debug)]
pub struct Costs {
    /// One 64-bit word over one arc. Fitted.
    pub word_of_arc: f64,
    /// Writing and counting one word of a row. Fitted.
    pub word_of_row: f64,
    /// The launches of one level.
    pub level: f64,
    /// The readback of one unit.
    pub unit: f64,
    /// One message between ranks.
    pub message: f64,
    /// What rank 0 spends on each message that it sends or gets.
    pub handling: f64,
}

impl Costs {
    pub fn fitted() -> Self {
        let mut costs = Self {
            word_of_arc: 0.0,
            word_of_row: 0.0,
            level: 30e-6,
            unit: 20e-6,
            message: 5e-6,
            handling: 1e-6,
        };
        // A word of a row and its arcs takes `word_of_row + degree * word_of_arc`.
        let [(low, cheap), (high, dear)] = FITTED.map(|(problem, seconds)| {
            let words = problem.levels * problem.vertices.div_ceil(64) * problem.vertices;
            (
                problem.arcs as f64 / problem.vertices as f64,
                (seconds - costs.unit(problem, problem.vertices)) / words as f64,
            )
        });
        costs.word_of_arc = (dear - cheap) / (high - low);
        costs.word_of_row = cheap - low * costs.word_of_arc;
        costs
    }

    /// A card fetches at least 32 bytes, so fewer than 4 words cost as much as 4.
    fn unit(&self, problem: Problem, columns: usize) -> f64 {
        let words = columns.div_ceil(64);
        let pass = (words.max(4) * problem.arcs) as f64 * self.word_of_arc
            + (words * problem.vertices) as f64 * self.word_of_row;
        problem.levels as f64 * (self.level + pass) + self.unit
    }

    /// Cards of these `speeds` take equal shares, and reduce their results over a tree.
    pub fn fixed_split(&self, problem: Problem, speeds: &[f64]) -> f64 {
        let slowest = speeds.iter().copied().fold(f64::MAX, f64::min);
        let hops = speeds.len().next_power_of_two().ilog2();
        self.unit(problem, problem.vertices.div_ceil(speeds.len())) / slowest
            + f64::from(hops) * self.message
    }

    /// The [`LoadBalancer`] hands units to cards of these `speeds`, one to a rank.
    pub fn on_demand(&self, problem: Problem, speeds: &[f64]) -> f64 {
        let mut balancer = LoadBalancer::new(
            &Plan { items: problem.vertices, ..Plan::default() },
            Ranges::default(),
        );
        speeds
            .iter()
            .for_each(|_| _ = balancer.join(WorkerSpec { gpu: true, step: 64, grain: 2048 }));
        // Times are not negative, so their bits are in order.
        let (mut now, mut free_at, mut results) =
            (0.0f64, vec![0.0f64; speeds.len()], BinaryHeap::new());
        loop {
            for (card, unit) in balancer.dispatch(now) {
                let seconds = self.unit(problem, unit.len()) / speeds[card];
                now += self.handling;
                free_at[card] = free_at[card].max(now + self.message) + seconds;
                results.push(std::cmp::Reverse((
                    (free_at[card] + self.message).to_bits(),
                    card,
                    seconds.to_bits(),
                )));
            }
            let Some(std::cmp::Reverse((arrival, card, seconds))) = results.pop() else {
                return now;
            };
            now = now.max(f64::from_bits(arrival)) + self.handling;
            balancer.finish(card, f64::from_bits(seconds), now);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_model_gives_the_times_that_it_was_fitted_to() {
        for (problem, seconds) in FITTED {
            assert!((Costs::fitted().fixed_split(problem, &[1.0]) / seconds - 1.0).abs() < 1e-9);
        }
    }

    #[test]
    fn a_slow_card_holds_up_a_fixed_split_but_not_the_policy() {
        let (costs, speeds) = (Costs::fitted(), [&[0.1][..], &[1.0; 7]].concat());
        let ideal = 28.7 / speeds.iter().sum::<f64>();
        assert!((ideal..1.05 * ideal).contains(&costs.on_demand(LARGE, &speeds)));
        assert!(costs.fixed_split(LARGE, &speeds) > 8.0 * ideal);
    }
}
