//! Direction-optimizing breadth-first search from one root, shared by threads, GPUs and ranks.
//!
//! A level goes one of two ways. *Top-down*, each vertex of the frontier visits its unseen
//! neighbours. *Bottom-up*, each unseen vertex looks for a neighbour in the frontier and stops at
//! the first, which skips most arcs when the frontier is large. The search turns when the frontier
//! has a fair share of the arcs that are left, and turns back when it is small and shrinking
//! (Beamer, Asanović and Patterson, SC 2012).
//!
//! A rank holds the adjacency lists of a range of vertices. After each level the ranks gather what
//! they have found: lists after a top-down level, bit sets after a bottom-up one. Parents stay with
//! whoever found them, and go to their owners once, at the end.
//!
//! Time is O(n + m). Beside its CSR, a rank takes 4 bytes and 3 bits per vertex, and the frontier.

mod cpu;
mod gpu;
mod local_csr;
mod method;

use std::sync::atomic::AtomicU32;
use std::sync::atomic::Ordering::Relaxed;

use rayon::prelude::*;

pub use cpu::CpuBfs;
pub use gpu::{GpuBfs, SELF_TEST};
pub use local_csr::{FirstNeighbours, LocalCsr, owned, owner};
pub use method::{Method, Traversal};

use crate::Result;
use crate::graph::Adjacency;
use crate::paths::sequential::{self, UNREACHED};
use crate::runtime::collectives::Collectives;
use crate::util::bitset::{self, SharedBits};

/// The parent of a vertex that is not in the tree: -1.
pub const NO_PARENT: u32 = u32::MAX;

/// Beamer's α: the search turns bottom-up when the frontier has more than one in so many of the arcs left.
const ALPHA: usize = 30;

/// His β: it turns back when a shrinking frontier has fewer than one in so many of the vertices.
const BETA: usize = 64;

/// The vertices at one number of hops.
#[derive(Clone)]
pub enum Frontier {
    /// In any order.
    List(Vec<u32>),
    /// A bit for each vertex.
    Bits(Vec<u64>),
}

impl Frontier {
    /// Calls `visit` with each vertex.
    pub fn for_each(&self, visit: impl FnMut(u32)) {
        match self {
            Self::List(list) => list.iter().copied().for_each(visit),
            Self::Bits(words) => bitset::members(words).for_each(visit),
        }
    }
}

/// Who does a rank's part of each level. Both directions mark what they find as seen.
pub trait Levels {
    /// The unseen neighbours of `frontier`, whose rows on this rank have so many `arcs`.
    fn top_down(&mut self, search: &Search<'_>, frontier: &[u32], arcs: usize) -> Vec<u32>;

    /// A bit for each of this rank's rows: whether it is unseen and has a neighbour in `frontier`.
    fn bottom_up(&mut self, search: &Search<'_>, frontier: &[u64]) -> Vec<u64>;

    /// Hands over any parents that it has kept to itself.
    fn finish(&mut self, _: &Search<'_>) {}
}

/// The state of a search. Nothing but its memory passes from one root to the next.
pub struct Search<'a> {
    forward: LocalCsr<'a>,
    backward: LocalCsr<'a>,
    method: Method,
    /// The ranks, if there are several.
    ranks: Option<&'a dyn Collectives>,
    seen: SharedBits,
    parents: Vec<AtomicU32>,
}

impl<'a> Search<'a> {
    /// For the graph whose arcs leave by `forward` and enter by `backward`. With `ranks`, each has
    /// the rows that are [`owned`] by it.
    pub fn new(
        [forward, backward]: [LocalCsr<'a>; 2],
        method: Method,
        ranks: Option<&'a dyn Collectives>,
    ) -> Self {
        let n = forward.vertices;
        let parents = (0..n).into_par_iter().map(|_| AtomicU32::new(NO_PARENT)).collect();
        let ranks = ranks.filter(|ranks| ranks.size() > 1);
        Self { forward, backward, method, ranks, seen: SharedBits::new(n), parents }
    }

    /// Searches from `root`, and calls `visit` with the vertices at 0 hops, at 1, and so on.
    pub fn run(
        &mut self,
        root: u32,
        levels: &mut dyn Levels,
        mut visit: impl FnMut(Frontier),
    ) -> Result<()> {
        self.start(root);
        let (n, may_turn) =
            (self.forward.vertices, self.method.traversal == Traversal::DirectionOptimizing);
        let mut arcs_left = self.total(self.forward.targets.len())?;
        let (mut frontier, mut foreign) = (vec![root], Vec::new());
        while !frontier.is_empty() {
            let own_arcs = frontier.iter().map(|&v| self.forward.span(v).len()).sum();
            let arcs = if may_turn { self.total(own_arcs)? } else { 0 };
            // A bottom-up level reads the whole bit set, however few arcs are left.
            if arcs > (arcs_left / ALPHA).max(n / 64) {
                frontier = self.go_bottom_up(&frontier, levels, &mut visit)?;
            } else {
                let mut found = levels.top_down(self, &frontier, own_arcs);
                self.share_list(&mut found, &mut foreign)?;
                visit(Frontier::List(std::mem::replace(&mut frontier, found)));
            }
            arcs_left = arcs_left.saturating_sub(arcs);
        }
        levels.finish(self);
        self.send_parents(&foreign)
    }

    /// The parents that the last search gave this rank's vertices. The root is its own.
    pub fn parents(&self) -> Vec<u32> {
        self.parents[self.forward.range()].par_iter().map(|parent| parent.load(Relaxed)).collect()
    }

    fn start(&mut self, root: u32) {
        let clear = |parents: &mut [AtomicU32]| parents.fill_with(|| AtomicU32::new(NO_PARENT));
        self.parents.par_chunks_mut(1 << 16).for_each(clear);
        self.seen.0.fill_with(Default::default);
        // The spare bits of the last word count as seen, so nothing looks for their rows.
        let n = self.forward.vertices as u32;
        self.seen.extend((n..n.next_multiple_of(64)).chain([root]));
        self.parents[root as usize].store(root, Relaxed);
    }

    /// Runs bottom-up levels for as long as they pay, and returns the frontier that is then left.
    fn go_bottom_up(
        &self,
        frontier: &[u32],
        levels: &mut dyn Levels,
        visit: &mut impl FnMut(Frontier),
    ) -> Result<Vec<u32>> {
        let n = self.forward.vertices;
        let (mut size, mut frontier) = (frontier.len(), bitset::of(frontier, n));
        loop {
            let found = self.share_bits(levels.bottom_up(self, &frontier))?;
            let count = found.iter().map(|word| word.count_ones() as usize).sum();
            visit(Frontier::Bits(std::mem::replace(&mut frontier, found)));
            if count < std::mem::replace(&mut size, count) && count <= n / BETA {
                return Ok(bitset::members(&frontier).collect());
            }
        }
    }

    fn total(&self, own: usize) -> Result<usize> {
        self.ranks.map_or(Ok(own), |ranks| Ok(ranks.all_reduce_sum(own as u64)? as usize))
    }

    /// Adds the other ranks' finds to this one's, and notes in `foreign` those of its own finds
    /// that belong to others.
    fn share_list(&self, found: &mut Vec<u32>, foreign: &mut Vec<u32>) -> Result<()> {
        let Some(ranks) = self.ranks else { return Ok(()) };
        foreign.extend(found.iter().filter(|&&v| !self.forward.range().contains(&(v as usize))));
        let all = ranks.concatenate(found)?;
        found.extend(all.into_iter().filter(|&v| self.seen.insert(v)));
        Ok(())
    }

    /// The bits of all ranks, from those of this one's rows.
    fn share_bits(&self, own: Vec<u64>) -> Result<Vec<u64>> {
        let Some(ranks) = self.ranks else { return Ok(own) };
        let all = ranks.concatenate(&own)?;
        for (seen, found) in self.seen.0.iter().zip(&all) {
            seen.store(seen.load(Relaxed) | found, Relaxed);
        }
        Ok(all)
    }

    /// Two ranks can find a vertex only in the same level, so either's parent will do.
    fn send_parents(&self, foreign: &[u32]) -> Result<()> {
        let Some(ranks) = self.ranks else { return Ok(()) };
        let mut outgoing = vec![Vec::new(); ranks.size()];
        for &v in foreign {
            let parent = self.parents[v as usize].load(Relaxed);
            outgoing[owner(self.forward.vertices, v, ranks.size())].push([v, parent]);
        }
        for [v, parent] in ranks.exchange(outgoing)?.into_iter().flatten() {
            self.parents[v as usize].store(parent, Relaxed);
        }
        Ok(())
    }
}

/// Each vertex's hops from `source`, found by all threads. `backward` is `forward` reversed.
pub fn hops(forward: &Adjacency, backward: &Adjacency, source: u32) -> Vec<u64> {
    let mut search = Search::new([forward, backward].map(LocalCsr::whole), Method::BEST, None);
    let (mut distances, mut hops) = (vec![UNREACHED; forward.vertices()], 0);
    let note = |frontier: Frontier| {
        frontier.for_each(|v| distances[v as usize] = hops);
        hops += 1;
    };
    search.run(source, &mut CpuBfs, note).expect("only an exchange between ranks can fail");
    distances
}

/// [`sequential::distances`] for a search that has the machine to itself. `backward` is `forward` reversed.
pub fn distances(forward: &Adjacency, backward: &Adjacency, source: u32) -> Vec<u64> {
    /// From so many arcs on, all threads share a lone search for hops.
    const SHARED_ARCS: usize = 1 << 18;
    debug_assert_eq!(forward.arcs(), backward.arcs());
    // With under 2.5 arcs per vertex, as on paths and roads, levels are too narrow to share.
    let ample = forward.arcs() >= SHARED_ARCS.max(5 * forward.vertices() / 2);
    if ample && forward.weights().is_none() {
        return hops(forward, backward, source);
    }
    sequential::distances(forward, source)
}
