//! One level on the threads of the CPU.

use std::sync::atomic::AtomicUsize;
use std::sync::atomic::Ordering::Relaxed;

use rayon::prelude::*;

use super::{Levels, NO_PARENT, Search};
use crate::util::bitset;
use crate::util::simd::{prefetch, set_bits};

/// A top-down level with fewer arcs is not worth waking a second thread for.
const SERIAL_ARCS: usize = 1 << 14;

/// The words of the bit set in one bottom-up task.
const TASK_WORDS: usize = 64;

/// The prefetch distance, in vertices.
const AHEAD: usize = 8;

/// The threads of the current pool.
pub struct CpuBfs;

impl Levels for CpuBfs {
    fn top_down(&mut self, search: &Search<'_>, frontier: &[u32], arcs: usize) -> Vec<u32> {
        if arcs < SERIAL_ARCS {
            let mut found = Vec::with_capacity(arcs);
            visit_neighbours(search, frontier, (0, 1), &mut found);
            return found;
        }
        // The lanes of one piece are consecutive tasks, so different threads have them at once.
        let (threads, lanes) = (rayon::current_num_threads(), search.method.inside);
        let (piece, next) = ((frontier.len() / (16 * threads)).clamp(1, 256), AtomicUsize::new(0));
        let work = |_| {
            let mut found = Vec::new();
            loop {
                let task = next.fetch_add(1, Relaxed);
                let Some(piece) = frontier.chunks(piece).nth(task / lanes) else { return found };
                visit_neighbours(search, piece, (task % lanes, lanes), &mut found);
            }
        };
        (0..threads).into_par_iter().map(work).collect::<Vec<_>>().concat()
    }

    fn bottom_up(&mut self, search: &Search<'_>, frontier: &[u64]) -> Vec<u64> {
        let mut found = vec![0; search.backward.range().len().div_ceil(64)];
        let tasks = found.par_chunks_mut(TASK_WORDS).enumerate();
        tasks.for_each_init(Vec::new, |open, (task, found)| {
            find_parents(search, frontier, task * TASK_WORDS, found, open);
        });
        found
    }
}

/// Visits the unseen among neighbours number `lane`, `lane + lanes` and so on of each of `piece`.
fn visit_neighbours(
    search: &Search<'_>,
    piece: &[u32],
    (lane, lanes): (usize, usize),
    found: &mut Vec<u32>,
) {
    let Search { forward: rows, seen, parents, .. } = search;
    for (index, &u) in piece.iter().enumerate() {
        if let Some(&soon) = piece.get(index + AHEAD) {
            prefetch(rows.targets, rows.span(soon).start);
        }
        let (row, mut arc) = (rows.neighbours(u), lane);
        while let Some(&v) = row.get(arc) {
            if seen.insert(v) {
                parents[v as usize].store(u, Relaxed);
                found.push(v);
            }
            arc += lanes;
        }
    }
}

/// Seeks a parent in `frontier` for the unseen rows of the words from number `first_word` on.
/// `open` is scratch space.
fn find_parents(
    search: &Search<'_>,
    frontier: &[u64],
    first_word: usize,
    found: &mut [u64],
    open: &mut Vec<u32>,
) {
    let rows = &search.backward;
    let (seen, parents) = (&search.seen.0[rows.first / 64..], &search.parents[rows.range()]);
    // Try each vertex's first neighbour, which settles most, and list those that have others.
    open.clear();
    for (word, found) in (first_word..).zip(&mut *found) {
        let mut unseen = !seen[word].load(Relaxed);
        if let Some(first_neighbours) = rows.first_neighbours {
            let mut hits = 0;
            for bit in set_bits(unseen & first_neighbours.some[word]) {
                let first = first_neighbours.targets[64 * word + bit];
                let hit = bitset::contains(frontier, first);
                let parent = std::hint::select_unpredictable(hit, first, NO_PARENT);
                parents[64 * word + bit].store(parent, Relaxed);
                hits |= u64::from(hit) << bit;
            }
            (*found, unseen) = (hits, unseen & !hits & first_neighbours.several[word]);
        }
        open.extend(set_bits(unseen).map(|bit| (64 * word + bit) as u32));
    }
    // Scan the adjacency lists of the rest.
    for (index, &row) in open.iter().enumerate() {
        if let Some(&soon) = open.get(index + AHEAD) {
            prefetch(rows.targets, rows.offsets[soon as usize]);
        }
        let row = row as usize;
        let neighbours = &rows.targets[rows.offsets[row]..rows.offsets[row + 1]];
        if let Some(&parent) = neighbours.iter().find(|&&u| bitset::contains(frontier, u)) {
            parents[row].store(parent, Relaxed);
            found[row / 64 - first_word] |= 1 << (row % 64);
        }
    }
    // No other task has these words, so they need no atomic update.
    for (seen, found) in seen[first_word..].iter().zip(found) {
        seen.store(seen.load(Relaxed) | *found, Relaxed);
    }
}
