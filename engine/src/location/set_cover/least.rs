//! The fewest columns that cover. Each independent block has a cover, which local search shrinks,
//! and a bound, which branch and bound raises.

use std::collections::{BinaryHeap, HashSet};

use rayon::prelude::*;

use super::branch::{BranchAndBound, Root};
use super::local::Swaps;
use super::{Cover, Verdict};
use crate::location::limit::TimeLimit;
use crate::util::random::Random;
use crate::util::simd::SimdLevel;

/// A search in progress.
pub struct LeastCover<'a> {
    /// The sites that the reductions have forced.
    taken: Vec<u32>,
    blocks: Vec<Block>,
    simd: SimdLevel,
    limit: &'a TimeLimit,
}

struct Block {
    cover: Cover,
    /// The sites of its smallest cover so far.
    best: Vec<u32>,
    bound: usize,
    root: Option<Root>,
}

impl<'a> LeastCover<'a> {
    /// Starts from the sites `start`, as far as they are columns. The sites of `cover` ascend, and
    /// each row has one. `None` at the limit.
    pub fn new(cover: Cover, start: &[u32], simd: SimdLevel, limit: &'a TimeLimit) -> Option<Self> {
        let (mut taken, start) = (Vec::new(), start.iter().copied().collect());
        let rest = cover.reduced(&mut taken, &limit.allow(u64::MAX))?;
        let block = |[rows, columns]: [Vec<u32>; 2]| {
            let cover = rest.submatrix(&rows, &columns);
            Block { best: cover.greedy(&start), bound: cover.packing(), cover, root: None }
        };
        Some(Self {
            taken,
            blocks: rest.blocks().into_par_iter().map(block).collect(),
            simd,
            limit,
        })
    }

    /// The sites of the smallest cover so far.
    pub fn sites(&self) -> Vec<u32> {
        self.blocks.iter().flat_map(|block| &block.best).chain(&self.taken).copied().collect()
    }

    /// No cover has fewer columns.
    pub fn bound(&self) -> usize {
        self.taken.len() + self.blocks.iter().map(|block| block.bound).sum::<usize>()
    }

    /// The steps of a short run.
    pub fn short_run(&self) -> u64 {
        1_000_000 + 200 * self.blocks.iter().map(|block| block.cover.size() as u64).sum::<u64>()
    }

    /// Shares about so many `steps` among the blocks for local search, and `with_bound` as many again
    /// for their bounds.
    pub fn improve(&mut self, steps: u64, with_bound: bool, seed: u64) {
        let (simd, limit) = (self.simd, self.limit);
        let open: Vec<_> = self.blocks.iter_mut().filter(|it| it.bound < it.best.len()).collect();
        let size: usize = open.iter().map(|block| block.cover.size()).sum();
        open.into_par_iter().enumerate().for_each(|(index, block)| {
            let Block { cover, best, bound, root } = block;
            let steps = (steps as f64 * cover.size() as f64 / size as f64) as u64;
            let (least, most) = (*bound, best.len());
            let shrink = || {
                let column = |site: &u32| cover.sites.partition_point(|it| it < site) as u32;
                let columns: Vec<u32> = best.iter().map(column).collect();
                let mut swaps = Swaps::starting(cover, &columns, Random::new(seed, index as u64));
                let budget = limit.allow(steps);
                while best.len() > least {
                    swaps.shrink();
                    *best = swaps.run(&budget)?;
                }
                Some(())
            };
            let raise = || {
                let search = |budget| BranchAndBound { simd, budget, parallel: false };
                let (patient, budget) = (limit.allow(u64::MAX), limit.allow(steps));
                if root.is_none() {
                    *root = search(&patient).root(cover.clone(), most - 1);
                }
                let root = root.as_ref()?;
                *bound += Vec::from_iter(least..most).partition_point(|&k| root.rules_out(k));
                while *bound < most {
                    match search(&budget).decide(root, *bound)? {
                        Verdict::Covered(sites) => return Some(sites),
                        Verdict::Infeasible => *bound += 1,
                    }
                }
                None
            };
            if let (_, Some(Some(sites))) = rayon::join(shrink, || with_bound.then(raise)) {
                *best = sites;
            }
        });
    }
}

impl Cover {
    /// The number of some rows of which no two share a column. It is a quick lower bound.
    fn packing(&self) -> usize {
        let (mut rows, mut is_used) =
            (Vec::from_iter(self.rows.iter()), vec![false; self.sites.len()]);
        rows.sort_by_key(|row| row.len());
        rows.retain(|row| {
            let is_apart = row.iter().all(|&j| !is_used[j as usize]);
            if is_apart {
                row.iter().for_each(|&j| is_used[j as usize] = true);
            }
            is_apart
        });
        rows.len()
    }

    /// The sites of a cover: those of `start` that help, then always the column that covers most.
    fn greedy(&self, start: &HashSet<u32>) -> Vec<u32> {
        let mut is_covered = vec![false; self.rows.len()];
        let entry = |j: usize| (start.contains(&self.sites[j]), self.columns[j].len(), j);
        let mut queue: BinaryHeap<_> = (0..self.sites.len()).map(entry).collect();
        let mut sites = Vec::new();
        while let Some((is_first, known, j)) = queue.pop() {
            let gain = self.columns[j].iter().filter(|&&i| !is_covered[i as usize]).count();
            if gain == known {
                self.columns[j].iter().for_each(|&i| is_covered[i as usize] = true);
                sites.push(self.sites[j]);
            } else if gain > 0 {
                queue.push((is_first, gain, j));
            }
        }
        sites
    }
}
