//! The specification's five rules, checked against the edge list and not the built graph.
//!
//! Every rank has the whole tree and checks its own part of the list. For shortest paths, rule 2
//! is stricter than the specification's: a tree edge must account for the whole difference. With
//! rule 3 that proves every distance right.

use std::fmt;

use rayon::prelude::*;

use super::tuples::Tuples;
use crate::paths::bfs::NO_PARENT;
use crate::util::bitset::{self, SharedBits};
use crate::util::simd::prefetch;
use crate::{Error, Result};

/// The distance of a vertex that is not in the tree.
pub const FAR: u32 = u32::MAX;

/// The edges in one task.
const TASK: usize = 1 << 16;

/// The prefetch distance, in edges.
const AHEAD: usize = 24;

/// What a search gives.
#[derive(Clone, Copy)]
pub struct SearchTree<'a> {
    /// Where it started.
    pub root: u32,
    /// Each vertex's distance and parent; [`FAR`] and [`NO_PARENT`] outside the tree.
    pub labels: &'a [[u32; 2]],
}

/// The rules, by their numbers in the specification.
#[derive(Clone, Copy)]
enum Rule {
    IsTree = 1,
    TreeEdgesStep,
    EdgesAreShort,
    Spans,
    TreeEdgesExist,
}

impl fmt::Display for Rule {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::IsTree => "its parents do not lead to the root",
            Self::TreeEdgesStep => "it is not one edge farther than its parent",
            Self::EdgesAreShort => "an edge gives it a shorter path",
            Self::Spans => "it is joined to the tree, and not in it",
            Self::TreeEdgesExist => "no edge joins it to its parent",
        })
    }
}

impl SearchTree<'_> {
    /// Checks the tree, and returns the number of edges in its component. `tuples` is one part of
    /// the list, and `combine` merges values with those from the other parts, as an all-reduce.
    pub fn validate(
        &self,
        tuples: Tuples<'_>,
        combine: impl Fn(&mut [u64], fn(u64, u64) -> u64) -> Result<()>,
    ) -> Result<u64> {
        self.require(Rule::IsTree, |v| self.hangs_from_root(v))?;
        if tuples.weights.is_none() {
            self.require_of_children(Rule::TreeEdgesStep, |v| {
                let [distance, parent] = self.labels[v as usize];
                self.labels[parent as usize][0] + 1 == distance
            })?;
        }
        let marks = [(); 2].map(|()| SharedBits::new(self.labels.len()));
        let tasks = (0..tuples.edges.len().div_ceil(TASK)).into_par_iter();
        let mut edges = [tasks.map(|task| self.scan(tuples, task, &marks)).sum::<Result<u64>>()?];
        combine(&mut edges, u64::wrapping_add)?;
        for (rule, marks) in [Rule::TreeEdgesExist, Rule::TreeEdgesStep].into_iter().zip(marks) {
            let mut marked = marks.words();
            combine(&mut marked, |a, b| a | b)?;
            self.require_of_children(rule, |v| bitset::contains(&marked, v))?;
        }
        Ok(edges[0])
    }

    fn hangs_from_root(&self, v: u32) -> bool {
        let [distance, parent] = self.labels[v as usize];
        if v == self.root {
            return [distance, parent] == [0, v];
        }
        if distance == FAR || parent == NO_PARENT {
            return [distance, parent] == [FAR, NO_PARENT];
        }
        // Distances cannot fall all the way round a cycle, so it is enough to climb where they don't.
        let above = |&v: &u32| self.labels.get(v as usize).map(|label| label[1]);
        let mut ancestors = std::iter::successors(Some(parent), above).take(self.labels.len());
        self.labels.get(parent as usize).is_some_and(|label| label[0] < distance)
            || ancestors.any(|v| v == self.root)
    }

    /// Checks rules 3 and 4 on one task's edges, and counts those in the tree's component. Marks
    /// the vertices that an edge joins to their parents, and those for which it is as long as the
    /// step between them.
    fn scan(
        &self,
        tuples: Tuples<'_>,
        task: usize,
        [joined, tight]: &[SharedBits; 2],
    ) -> Result<u64> {
        let mut inside = 0;
        for edge in task * TASK..tuples.edges.len().min((task + 1) * TASK) {
            if let Some(soon) = tuples.edges.get(edge + AHEAD) {
                prefetch(self.labels, soon.ends()[0] as usize);
                prefetch(self.labels, soon.ends()[1] as usize);
            }
            let [u, v] = tuples.edges[edge].ends();
            let weight = tuples.weights.map_or(1, |weights| weights[edge]);
            let ([to_u, above_u], [to_v, above_v]) =
                (self.labels[u as usize], self.labels[v as usize]);
            if (to_u == FAR) != (to_v == FAR) || to_u.abs_diff(to_v) > weight {
                let rule = if to_u.max(to_v) == FAR { Rule::Spans } else { Rule::EdgesAreShort };
                return Err(self.broken(rule, if to_u > to_v { u } else { v }));
            }
            inside += u64::from(to_u != FAR);
            let mark = |child, step: Option<u32>| {
                joined.insert(child);
                if step == Some(weight) {
                    tight.insert(child);
                }
            };
            if above_u == v {
                mark(u, to_u.checked_sub(to_v));
            }
            if above_v == u {
                mark(v, to_v.checked_sub(to_u));
            }
        }
        Ok(inside)
    }

    fn require(&self, rule: Rule, holds: impl Fn(u32) -> bool + Sync) -> Result<()> {
        let n = self.labels.len() as u32;
        let task = |task: u32| (task << 12..n.min((task + 1) << 12)).find(|&v| !holds(v));
        let culprit = (0..=n >> 12).into_par_iter().find_map_first(task);
        culprit.map_or(Ok(()), |v| Err(self.broken(rule, v)))
    }

    fn require_of_children(&self, rule: Rule, holds: impl Fn(u32) -> bool + Sync) -> Result<()> {
        self.require(rule, |v| v == self.root || self.labels[v as usize][0] == FAR || holds(v))
    }

    fn broken(&self, rule: Rule, v: u32) -> Error {
        Error::Failed(format!(
            "the tree from {} breaks rule {} at vertex {v}: {rule}; try --device cpu, and report this",
            self.root, rule as u8
        ))
    }
}
