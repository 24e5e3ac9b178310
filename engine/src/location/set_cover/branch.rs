//! Branch and bound: a complete search for a cover by `k` columns.
//!
//! Each node reduces its matrix, drops the columns that its Lagrangian bound rules out, and solves
//! independent blocks separately. It then does strong branching, which bounds both sides of several
//! splits. If one side of a split is certified infeasible, the other is imposed without branching.
//! Otherwise the node branches on the split that raises both bounds most.
//!
//! A *split* is a set of columns. On one side the cover has one of them, and on the other none: see
//! `split`. The multipliers come from `relax`, and the bound itself is `Cover::viable_columns` in
//! `certificate`.

use super::relax::{Relaxation, SPLITS};
use super::split::{Side, TRACE};
use super::{Cover, Verdict};
use crate::location::limit::WorkBudget;
use crate::util::simd::SimdLevel;

/// The sweeps for a relaxation that starts from nothing.
const COLD_SWEEPS: usize = 420;

/// The sweeps for the children of a node.
const WARM_SWEEPS: usize = 60;

/// A search gives up below this depth, where no proof would ever end, and so spares its stack.
const DEEPEST: usize = 200;

/// What all nodes of a search share.
#[derive(Clone, Copy)]
pub struct BranchAndBound<'a> {
    pub simd: SimdLevel,
    pub budget: &'a WorkBudget<'a>,
    /// Whether threads share the tree. Which cover is found then depends on their timing.
    pub parallel: bool,
}

/// A cover that is reduced, and whose relaxation is solved.
pub struct Root {
    rest: Cover,
    taken: Vec<u32>,
}

impl Root {
    /// Whether its relaxation proves that `k` columns are too few.
    pub fn rules_out(&self, k: usize) -> bool {
        k.checked_sub(self.taken.len()).is_none_or(|k| self.rest.viable_columns(k).is_none())
    }

    /// The sites of a fractional cover, with their primal values.
    pub fn primal(&self) -> Vec<(u32, f32)> {
        let rest = self.rest.sites.iter().copied().zip(self.rest.primal.iter().copied());
        rest.filter(|&(_, share)| share > TRACE)
            .chain(self.taken.iter().map(|&v| (v, 1.0)))
            .collect()
    }
}

/// The outcome of strong branching at a node.
enum Next {
    Infeasible,
    /// Some splits had only one possible side, which this cover imposes.
    Narrowed(Box<Cover>),
    /// The two children, the one with the lower estimate first.
    Either(Box<[Cover; 2]>),
}

impl BranchAndBound<'_> {
    /// Prepares `cover` for [`Self::decide`], which may need none of that if `k` columns are
    /// plainly too few. `None` if the budget runs out.
    pub fn root(self, cover: Cover, k: usize) -> Option<Root> {
        let mut taken = Vec::new();
        let mut rest = cover.reduced(&mut taken, self.budget)?;
        for _ in 0..COLD_SWEEPS / WARM_SWEEPS {
            if rest.has_empty_row() || rest.viable_columns(k.saturating_sub(taken.len())).is_none()
            {
                break;
            }
            self.budget.spend(WARM_SWEEPS * rest.size())?;
            let mut relaxation = Relaxation::new(&rest, &[]);
            relaxation.improve(self.simd, WARM_SWEEPS);
            rest = relaxation.solution(0, Side::With);
        }
        Some(Root { rest, taken })
    }

    /// Whether `k` columns cover. `None` if the budget runs out.
    pub fn decide(self, root: &Root, k: usize) -> Option<Verdict> {
        self.node(root.rest.clone(), root.taken.clone(), k, 0)
    }

    /// Decides one node. `k` includes the sites that are already `taken`.
    fn node(
        self,
        mut cover: Cover,
        mut taken: Vec<u32>,
        k: usize,
        depth: usize,
    ) -> Option<Verdict> {
        loop {
            // Reduce, and see whether rounding the relaxation gives a cover.
            let reduced = cover.reduced(&mut taken, self.budget).filter(|_| depth <= DEEPEST)?;
            if reduced.has_empty_row() || taken.len() > k {
                return Some(Verdict::Infeasible);
            }
            let left = k - taken.len();
            if let Some(rest) = reduced.rounded().filter(|rest| rest.len() <= left) {
                return Some(Verdict::Covered([taken, rest].concat()));
            }
            // Bound. If that rules out more than 5% of the columns, reduce again.
            let Some(viable) = reduced.viable_columns(left) else {
                return Some(Verdict::Infeasible);
            };
            if 20 * viable.len() < 19 * reduced.sites.len() {
                cover = reduced.submatrix(&reduced.all_rows(), &viable);
                continue;
            }
            // Solve all independent blocks but the largest to optimality, and go on with that one.
            if let [small @ .., [rows, columns]] = &reduced.blocks()[..]
                && !small.is_empty()
            {
                for [rows, columns] in small {
                    let block = reduced.submatrix(rows, columns);
                    match self.least(&block, k - taken.len(), depth + 1)? {
                        Verdict::Covered(sites) => taken.extend(sites),
                        Verdict::Infeasible => return Some(Verdict::Infeasible),
                    }
                }
                cover = reduced.submatrix(rows, columns);
                continue;
            }
            match self.strong_branch(&reduced, left)? {
                Next::Infeasible => return Some(Verdict::Infeasible),
                Next::Narrowed(narrowed) => cover = *narrowed,
                Next::Either(children) => return self.either(*children, &taken, k, depth + 1),
            }
        }
    }

    /// The smallest cover, if it has at most `most` columns.
    fn least(self, cover: &Cover, most: usize, depth: usize) -> Option<Verdict> {
        let alone = Self { parallel: false, ..self };
        for k in (1..=most).filter(|&k| cover.viable_columns(k).is_some()) {
            if let found @ Verdict::Covered(_) = alone.node(cover.clone(), Vec::new(), k, depth)? {
                return Some(found);
            }
        }
        Some(Verdict::Infeasible)
    }

    /// Explores both children, until one of them has a cover.
    fn either(self, [a, b]: [Cover; 2], taken: &[u32], k: usize, depth: usize) -> Option<Verdict> {
        let explore = |child| {
            let verdict = self.node(child, taken.to_vec(), k, depth);
            if self.parallel && matches!(verdict, Some(Verdict::Covered(_))) {
                self.budget.cancel();
            }
            verdict
        };
        if !self.parallel {
            return match explore(a)? {
                Verdict::Infeasible => explore(b),
                found => Some(found),
            };
        }
        match rayon::join(|| explore(a), || explore(b)) {
            (Some(Verdict::Infeasible), other) | (other, Some(Verdict::Infeasible)) => other,
            (first, second) => first.or(second),
        }
    }

    /// Strong branching: solves the relaxation on both sides of several splits.
    fn strong_branch(self, cover: &Cover, k: usize) -> Option<Next> {
        const SIDES: [Side; 2] = [Side::With, Side::Without];
        self.budget.spend((WARM_SWEEPS + 40) * cover.size())?;
        let splits = cover.splits(SPLITS);
        let mut relaxation = Relaxation::new(cover, &splits);
        relaxation.improve(self.simd, WARM_SWEEPS);
        let estimates = relaxation.estimates();

        // Try to certify each side whose estimate exceeds `k` as infeasible.
        let mut forced = Vec::new();
        for (split, estimate) in estimates.iter().enumerate() {
            let infeasible = [0, 1].map(|side| {
                estimate[side] > k as f32
                    && relaxation.child(split, SIDES[side]).viable_columns(k).is_none()
            });
            match infeasible {
                [true, true] => return Some(Next::Infeasible),
                [false, false] => {}
                [with, _] => forced.push((split, usize::from(with))),
            }
        }
        // Impose all forced sides, starting from the solution of the one with the highest estimate.
        forced.sort_by(|a, b| estimates[b.0][b.1].total_cmp(&estimates[a.0][a.1]));
        if let Some(&(split, side)) = forced.first() {
            let (mut narrowed, mut banned) = (relaxation.solution(split, SIDES[side]), Vec::new());
            for (split, side) in forced {
                match SIDES[side] {
                    Side::With => narrowed.require(&splits[split], 0.0),
                    Side::Without => banned.extend_from_slice(&splits[split]),
                }
            }
            banned.sort_unstable();
            return Some(Next::Narrowed(
                narrowed.without(|j| banned.binary_search(j).is_ok()).into(),
            ));
        }

        // Nothing is forced: branch where the product of the two increases is greatest.
        let base = estimates.iter().flatten().copied().fold(f32::MAX, f32::min) - 0.01;
        let merit = |split: usize| (estimates[split][0] - base) * (estimates[split][1] - base);
        let best = (0..splits.len()).max_by(|&a, &b| merit(a).total_cmp(&merit(b)))?;
        let mut children = SIDES.map(|side| relaxation.child(best, side));
        if estimates[best][1] < estimates[best][0] {
            children.reverse();
        }
        Some(Next::Either(children.into()))
    }
}

impl Cover {
    /// The sites with a primal value above one half, if they cover all rows.
    fn rounded(&self) -> Option<Vec<u32>> {
        let is_taken = |&j: &u32| self.primal[j as usize] > 0.5;
        self.rows.iter().all(|row| row.iter().any(is_taken)).then(|| {
            self.all_columns()
                .into_iter()
                .filter(is_taken)
                .map(|j| self.sites[j as usize])
                .collect()
        })
    }
}

/// In a whole run local search finds the covers first, and so would hide a false proof of infeasibility.
#[cfg(test)]
mod tests {
    use super::*;
    use crate::location::limit::TimeLimit;
    use crate::runtime::job::CancelToken;
    use crate::util::random::Random;

    /// Whether `k` of `columns` cover the bits of `open`.
    fn covers(columns: &[u64], open: u64, k: usize) -> bool {
        let first = open & open.wrapping_neg();
        let helps = |&column: &u64| column & first != 0 && covers(columns, open & !column, k - 1);
        open == 0 || k > 0 && columns.iter().any(helps)
    }

    /// Random columns within each of `blocks` independent groups of `height` rows, as bits.
    fn matrix(blocks: usize, height: usize, random: &mut Random) -> Vec<u64> {
        let column = |j: usize| {
            let others = random.sample(height, height / 5).into_iter().map(|i| i as usize);
            let rows = others.chain([j / blocks % height]);
            rows.fold(0, |bits, i| bits | 1 << (j % blocks * height + i))
        };
        (0..blocks * height * 3 / 2).map(column).collect()
    }

    #[test]
    fn the_search_alone_finds_a_least_cover_and_refuses_a_smaller_one() {
        let (limit, simd) =
            (TimeLimit::new(None, &CancelToken::default()), SimdLevel::chosen().unwrap());
        for seed in 0..300 {
            let (blocks, height) = [(1, 20), (1, 40), (3, 20)][seed % 3];
            let columns = matrix(blocks, height, &mut Random::new(seed as u64, 0));
            let rows_of = |block: usize| ((1 << height) - 1) << (block * height);
            let fewest = |block| (1..).find(|&k| covers(&columns, rows_of(block), k)).unwrap();
            let least: usize = (0..blocks).map(fewest).sum();

            let lists = columns.iter().map(|&bits| (0..64).filter(move |i| bits >> i & 1 != 0));
            let sites = (0..columns.len() as u32).collect();
            let cover = Cover::new(lists.collect(), sites, blocks * height);
            let decide = |k| {
                let budget = &limit.allow(u64::MAX);
                let search = BranchAndBound { simd, budget, parallel: seed % 2 == 0 };
                search.decide(&search.root(cover.clone(), k).unwrap(), k).unwrap()
            };
            assert!(matches!(decide(least - 1), Verdict::Infeasible), "seed {seed}");
            let Verdict::Covered(sites) = decide(least) else { panic!("seed {seed} is refused") };
            let covered = sites.iter().fold(0, |bits, &j| bits | columns[j as usize]);
            assert_eq!((sites.len(), covered.count_ones() as usize), (least, blocks * height));
        }
    }
}
