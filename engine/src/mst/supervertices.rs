//! The work of a round that is done for each tree: pointer jumping and renumbering.

use std::hint::select_unpredictable;
use std::sync::atomic::AtomicU32;
use std::sync::atomic::Ordering::Relaxed;

use rayon::prelude::*;

use crate::util::memory::Pages;
use crate::util::simd::AsAtomic;
use crate::{Error, Result};

/// The key of no edge.
pub const NO_KEY: u64 = u64::MAX;

/// The partner of a tree that has no edge.
pub const NO_PARTNER: u32 = u32::MAX;

/// The trees in one task.
pub const TASK: usize = 1 << 14;

/// Each tree's lightest edge, among some of the edges.
pub struct MinEdges {
    /// Its key.
    pub keys: Pages<u64>,
    /// The tree at its other end.
    pub partners: Pages<u32>,
}

impl MinEdges {
    /// No edge for any of so many `trees`.
    pub fn none(trees: usize) -> Result<Self> {
        let (mut keys, mut partners) = (Pages::zeroed(trees)?, Pages::zeroed(trees)?);
        keys.par_chunks_mut(TASK).for_each(|keys| keys.fill(NO_KEY));
        partners.par_chunks_mut(TASK).for_each(|partners| partners.fill(NO_PARTNER));
        Ok(Self { keys, partners })
    }

    /// Takes an edge for `tree`, if it is the lightest so far.
    pub fn offer(&mut self, tree: usize, key: u64, partner: u32) {
        if key < self.keys[tree] {
            (self.keys[tree], self.partners[tree]) = (key, partner);
        }
    }
}

/// The trees, and how they have grown from single vertices.
pub struct Supervertices {
    /// Their number.
    pub count: usize,
    /// For each round, the new number of each old tree.
    history: Vec<Pages<u32>>,
}

impl Supervertices {
    /// A tree for each of `n` vertices.
    pub fn new(n: usize) -> Self {
        Self { count: n, history: Vec::new() }
    }

    /// The new number of each tree of the round before.
    pub fn renumbering(&self) -> &[u32] {
        self.history.last().map_or(&[], |numbers| numbers)
    }

    /// Each vertex's tree. The rounds so far then count as one.
    pub fn of_vertices(&mut self) -> Result<&[u32]> {
        let compose = |later: Pages<u32>, mut earlier: Pages<u32>| {
            look_up(&mut earlier, &later);
            earlier
        };
        let all = match self.history.drain(..).rev().reduce(compose) {
            Some(all) => all,
            None => numbered(self.count, |tree| tree)?,
        };
        self.history.push(all);
        Ok(self.renumbering())
    }

    /// Joins each tree to its partner. `partners` is then used as scratch space.
    pub fn join(&mut self, partners: &mut [u32]) -> Result<()> {
        // Of two that pick each other, the lower becomes the root. One with no edge picks itself.
        let picked = &*partners;
        let mut roots = numbered(self.count, |tree| {
            let partner = picked[tree as usize];
            let partner = select_unpredictable(partner == NO_PARTNER, tree, partner);
            select_unpredictable(picked[partner as usize] == tree, tree.min(partner), partner)
        })?;
        if !(0..u32::BITS).any(|_| jump(u32::shared(&mut roots))) {
            let cause = "the lightest edges close a cycle";
            return Err(Error::Failed(format!("{cause}; try --device cpu, and report this")));
        }

        // A prefix sum over the roots numbers them.
        let flags = |(task, roots)| {
            (task * TASK..)
                .zip::<&[u32]>(roots)
                .map(|(tree, &root)| u32::from(root as usize == tree))
        };
        let tasks = || roots.par_chunks(TASK).enumerate().map(flags);
        let mut firsts: Vec<u32> = tasks().map(Iterator::sum).collect();
        self.count =
            firsts.iter_mut().fold(0, |sum, first| sum + std::mem::replace(first, sum)) as usize;
        let tasks = tasks().zip(partners.par_chunks_mut(TASK)).zip(firsts);
        tasks.for_each(|((flags, numbers), mut next)| {
            flags.zip(numbers).for_each(|(flag, number)| (*number, next) = (next, next + flag));
        });
        look_up(&mut roots, partners);
        self.history.push(roots);
        Ok(())
    }
}

/// The `value` of each of so many `trees`.
fn numbered(trees: usize, value: impl Fn(u32) -> u32 + Sync) -> Result<Pages<u32>> {
    let mut values = Pages::zeroed(trees)?;
    values.par_chunks_mut(TASK).enumerate().for_each(|(task, values)| {
        ((task * TASK) as u32..).zip(values).for_each(|(tree, slot)| *slot = value(tree));
    });
    Ok(values)
}

/// Replaces each of `trees` by its entry in `table`.
fn look_up(trees: &mut [u32], table: &[u32]) {
    trees
        .par_chunks_mut(TASK)
        .for_each(|trees| trees.iter_mut().for_each(|tree| *tree = table[*tree as usize]));
}

/// Moves every pointer up three steps, and tells whether all have reached their roots. Whatever
/// another thread writes meanwhile is an ancestor too.
fn jump(parents: &[AtomicU32]) -> bool {
    let above = |tree: u32| parents[tree as usize].load(Relaxed);
    let task = |pointers: &[AtomicU32]| {
        pointers.iter().fold(true, |done, pointer| {
            let near = above(above(pointer.load(Relaxed)));
            let far = above(near);
            pointer.store(far, Relaxed);
            done & (near == far)
        })
    };
    parents.par_chunks(TASK).map(task).reduce(|| true, |a, b| a & b)
}
