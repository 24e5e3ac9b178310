//! Kronecker (R-MAT) graphs, as in the Graph500 and SSCA#2 specifications.
//!
//! Each edge picks a quadrant of the adjacency matrix, with probabilities a, b, c and the rest,
//! once for every bit of its ends. Vertex numbers are then permuted. Edges are drawn independently,
//! so the list is already in a random order.

use rayon::prelude::*;

use super::RandomStream;
use crate::util::random::Random;

/// The model that a Kronecker graph is drawn from.
#[derive(Clone, Debug)]
pub struct Kronecker {
    scale: u32,
    edges_per_vertex: u64,
    /// a, a + b and a + b + c, out of 2^32.
    thresholds: [u64; 3],
}

impl Kronecker {
    /// The edges that one random stream draws.
    pub(crate) const BLOCK: usize = 1 << 14;

    /// The Graph500 model on `2^scale` vertices.
    pub fn graph500(scale: u32) -> Result<Self, String> {
        Self::new(scale, 16, [0.57, 0.19, 0.19])
    }

    pub(super) fn new(
        scale: u32,
        edges_per_vertex: u64,
        [a, b, c]: [f64; 3],
    ) -> Result<Self, String> {
        if scale > 30 {
            return Err(format!("scale {scale} is past the limit of 30"));
        }
        if !(a >= 0.0 && b >= 0.0 && c >= 0.0 && a + b + c <= 1.0 + 1e-12) {
            return Err(
                "a, b and c are probabilities: none may be negative, and their sum is at most 1"
                    .into(),
            );
        }
        let thresholds = [a, a + b, a + b + c].map(|p| (p * (1u64 << 32) as f64) as u64);
        Ok(Self { scale, edges_per_vertex, thresholds })
    }

    /// The number of vertices.
    pub fn vertices(&self) -> u64 {
        1 << self.scale
    }

    /// The number of edges drawn, self-loops and repeats included.
    pub fn edges(&self) -> u64 {
        self.edges_per_vertex << self.scale
    }

    /// Draws all edges.
    pub fn edge_list(&self, seed: u64) -> Vec<[u32; 2]> {
        let labels = self.labels(seed);
        let mut edges = vec![[0; 2]; self.edges() as usize];
        let blocks = edges.par_chunks_mut(Self::BLOCK).enumerate();
        blocks.for_each(|(block, edges)| self.draw_block(seed, block, &labels, edges));
        edges
    }

    /// The permutation of the vertex numbers.
    pub(crate) fn labels(&self, seed: u64) -> Vec<u32> {
        let mut labels: Vec<u32> = (0..self.vertices() as u32).collect();
        Random::new(seed, RandomStream::Labels as u64).shuffle(&mut labels);
        labels
    }

    /// Draws the `edges` that start at number `block * BLOCK` of the list.
    pub(crate) fn draw_block(
        &self,
        seed: u64,
        block: usize,
        labels: &[u32],
        edges: &mut [[u32; 2]],
    ) {
        let mut random = Random::new(seed, RandomStream::Edges as u64 + block as u64);
        edges.fill_with(|| self.draw(&mut random));
        edges.as_flattened_mut().iter_mut().for_each(|v| *v = labels[*v as usize]);
    }

    #[inline]
    fn draw(&self, random: &mut Random) -> [u32; 2] {
        let (mut u, mut v) = (0, 0);
        for _ in 0..self.scale.div_ceil(2) {
            let bits = random.bits();
            for draw in [bits >> 32, bits & 0xffff_ffff] {
                let [past_a, past_b, past_c] =
                    self.thresholds.map(|threshold| u32::from(draw >= threshold));
                (u, v) = (u << 1 | past_b, v << 1 | (past_a ^ past_b ^ past_c));
            }
        }
        [u, v].map(|end| end >> (self.scale % 2))
    }
}
