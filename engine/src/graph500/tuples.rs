//! The generated edge list.

use bytemuck::{Pod, Zeroable};
use rayon::prelude::*;

use crate::Result;
use crate::graph::generate::Kronecker;
use crate::runtime::collectives::share;
use crate::runtime::job::Runner;
use crate::util::memory::Pages;
use crate::util::random::Random;

/// Weights count units of `2^-WEIGHT_BITS`. Those in [0, 1) are single-precision floats, as the
/// specification asks, and their sums are exact.
pub const WEIGHT_BITS: u32 = f32::MANTISSA_DIGITS;

/// An edge, with the 48 bits for each end that the specification demands.
#[derive(Clone, Copy, Debug, Pod, Zeroable)]
#[repr(C)]
pub struct Tuple {
    low: [u32; 2],
    high: [u16; 2],
}

impl Tuple {
    /// The edge between two vertices.
    pub fn new(ends: [u32; 2]) -> Self {
        Self { low: ends, high: [0; 2] }
    }

    /// Its ends. No scale that is accepted needs the high bits.
    #[inline(always)]
    pub fn ends(self) -> [u32; 2] {
        self.low
    }
}

/// A rank's part of the edge list, loops and repeats included.
#[derive(Clone, Copy)]
pub struct Tuples<'a> {
    /// The edges.
    pub edges: &'a [Tuple],
    /// Their weights in units of `2^-WEIGHT_BITS`; or none, for hops.
    pub weights: Option<&'a [u32]>,
}

/// The blocks of the list that this rank draws, and the edges in them.
fn part(model: &Kronecker, runner: &dyn Runner) -> (usize, usize) {
    let (all, ranks) = (model.edges() as usize, runner.collectives());
    let blocks = share(all.div_ceil(Kronecker::BLOCK), ranks.rank(), ranks.size());
    (blocks.start, all.min(blocks.end * Kronecker::BLOCK) - blocks.start * Kronecker::BLOCK)
}

/// Draws this rank's edges. In rank order they are [`Kronecker::edge_list`].
pub fn draw_edges(model: &Kronecker, seed: u64, runner: &dyn Runner) -> Result<Pages<Tuple>> {
    let ((first, len), labels) = (part(model, runner), model.labels(seed));
    let mut edges = Pages::zeroed(len)?;
    let blocks = edges.par_chunks_mut(Kronecker::BLOCK).enumerate();
    blocks.try_for_each_init(Vec::new, |ends, (block, tuples)| {
        ends.resize(tuples.len(), [0; 2]);
        model.draw_block(seed, first + block, &labels, ends);
        tuples.iter_mut().zip(&*ends).for_each(|(tuple, &ends)| *tuple = Tuple::new(ends));
        runner.stop().check()
    })?;
    Ok(edges)
}

/// Draws their weights, from streams that count down where the generator's count up.
pub fn draw_weights(model: &Kronecker, seed: u64, runner: &dyn Runner) -> Result<Pages<u32>> {
    let (first, len) = part(model, runner);
    let mut weights = Pages::zeroed(len)?;
    weights.par_chunks_mut(Kronecker::BLOCK).enumerate().for_each(|(block, weights)| {
        let mut random = Random::new(seed, !((first + block) as u64));
        weights.fill_with(|| random.below(1 << WEIGHT_BITS) as u32);
    });
    Ok(weights)
}
