//! Where the edges come from: the graph's CSR, in blocks that go to the ranks in turn.

use std::hint::select_unpredictable;
use std::ops::{Range, RangeInclusive};
use std::sync::atomic::Ordering::Relaxed;

use bytemuck::Zeroable;
use rayon::prelude::*;

use super::edge::{Edge, Merger};
use super::supervertices::MinEdges;
use crate::Result;
use crate::graph::{Adjacency, Graph};
use crate::runtime::collectives::Collectives;
use crate::util::random::Random;
use crate::util::simd::{AsAtomic, prefetch};

/// The most arcs in a block, hubs apart. Its edges then stay in a core's own cache.
const BLOCK: usize = 1 << 15;

/// So many edges per vertex count as light.
const LIGHT: f64 = 1.5;

/// The weights that the bound on light edges is estimated from.
const SAMPLE: usize = 1024;

/// In a longer adjacency list it pays to seek the first higher neighbour, and skip the rest.
const LONG_ROW: usize = 32;

/// The prefetch distance, in vertices.
const AHEAD: usize = 8;

/// The weights that one phase takes.
pub type WeightBand = RangeInclusive<i64>;

/// A graph's edges, as one rank sees them.
pub struct EdgeBlocks<'a> {
    arcs: &'a Adjacency,
    directed: bool,
    /// All ones, to reverse the order of the weights; or none.
    flip: i64,
    blocks: Vec<Range<u32>>,
    /// This rank's share of them.
    own: Vec<Range<u32>>,
}

impl<'a> EdgeBlocks<'a> {
    /// Under [`Self::weight`], edges that belong in the forest come first.
    pub fn new(graph: &'a Graph, options: &super::MstOptions, ranks: &dyn Collectives) -> Self {
        let (arcs, n) = (graph.outgoing(), graph.vertices());
        let size = (arcs.arcs() / 64).clamp(1, BLOCK);
        let row_at = |arc| arcs.offsets().partition_point(|&start| start < arc) as u32;
        let mut cuts: Vec<_> =
            (0..arcs.arcs()).step_by(size).map(row_at).chain([n as u32]).collect();
        cuts.dedup();
        let blocks: Vec<_> = cuts.windows(2).map(|pair| pair[0]..pair[1]).collect();
        let own = blocks.iter().skip(ranks.rank()).step_by(ranks.size()).cloned().collect();
        Self { arcs, directed: graph.is_directed(), flip: -i64::from(options.maximum), blocks, own }
    }

    #[inline(always)]
    fn weight(&self, arc: usize) -> i64 {
        self.arcs.weights().map_or(1, |weights| weights[arc]) ^ self.flip
    }

    /// The least weight among some `arcs`, and the first that has it.
    #[inline(always)]
    fn lightest_of(&self, arcs: Range<usize>) -> (i64, usize) {
        let (first, flip) = ((self.weight(arcs.start), arcs.start), self.flip);
        let Some(weights) = self.arcs.weights() else { return first };
        weights[arcs.clone()].iter().zip(arcs).fold(first, |best, (&weight, arc)| {
            select_unpredictable(weight ^ flip < best.0, (weight ^ flip, arc), best)
        })
    }

    /// The bands of the phases: the light edges and then the rest, or all at once in a graph too
    /// sparse for that to pay.
    pub fn bands(&self) -> Vec<WeightBand> {
        let extremes = |weights: &[i64]| {
            let flipped = weights.iter().map(|weight| weight ^ self.flip);
            flipped.fold((i64::MAX, i64::MIN), |(least, most), w| (least.min(w), most.max(w)))
        };
        let pieces = self.arcs.weights().unwrap_or(&[1]).par_chunks(BLOCK).map(extremes);
        let Some((least, most)) = pieces.reduce_with(|a, b| (a.0.min(b.0), a.1.max(b.1))) else {
            return Vec::new();
        };
        let edges = self.arcs.arcs() / if self.directed { 1 } else { 2 };
        let (share, mut bound) = (LIGHT * self.arcs.vertices() as f64 / edges as f64, most);
        if share < 0.5 {
            let mut random = Random::new(0, 0);
            let mut sample = [(); SAMPLE].map(|()| self.weight(random.index(self.arcs.arcs())));
            bound = *sample.select_nth_unstable((share * SAMPLE as f64) as usize).1;
        }
        [least..=bound].into_iter().chain((bound < most).then(|| bound + 1..=most)).collect()
    }

    /// The first round of an undirected graph, with no list of edges and no atomics: a row holds
    /// all edges of its vertex, in the order of their keys where weights are equal.
    pub fn first_picks(&self, band: &WeightBand) -> Result<MinEdges> {
        let mut min_edges = MinEdges::none(self.arcs.vertices())?;
        let (keys, partners) =
            (u64::shared(&mut min_edges.keys), u32::shared(&mut min_edges.partners));
        self.own.par_iter().for_each_init(Vec::new, |downward, rows| {
            downward.resize(rows.len(), [0; 2]);
            let mut count = 0;
            for u in rows.clone().filter(|&u| self.arcs.degree(u) > 0) {
                let best = self.lightest_of(self.arcs.span(u));
                if best.0 <= *band.end() {
                    let v = self.arcs.targets()[best.1];
                    keys[u as usize].store(best.1 as u64, Relaxed);
                    partners[u as usize].store(v, Relaxed);
                    downward[count] = [u, v];
                    count += usize::from(v < u);
                }
            }
            // An edge is known by its arc from the lower end.
            for (index, &[u, v]) in downward[..count].iter().enumerate() {
                if let Some(&[[_, soon], .., [_, later]]) =
                    downward.get(index + AHEAD..index + 2 * AHEAD)
                {
                    prefetch(self.arcs.offsets(), later as usize);
                    prefetch(self.arcs.targets(), self.arcs.offsets()[soon as usize] + AHEAD);
                }
                let arc =
                    self.arcs.span(v).start + self.arcs.neighbours(v).partition_point(|&w| w < u);
                keys[u as usize].store(arc as u64, Relaxed);
            }
        });
        Ok(min_edges)
    }

    /// An order for the weights of all ranks' edges that [`Self::list`] takes.
    pub fn ranking(&self, band: &WeightBand, tree_of: &[u32]) -> WeightRanks {
        if band.end().abs_diff(*band.start()) <= u32::MAX.into() {
            return WeightRanks::Above(*band.start());
        }
        let block = |slots: &mut Vec<Edge>, rows| {
            let edges = self.crossing(rows, band, tree_of, slots);
            edges.iter().map(|edge| self.weight(edge.key as usize)).collect::<Vec<_>>()
        };
        let mut weights =
            self.blocks.par_iter().map_init(Vec::new, block).collect::<Vec<_>>().concat();
        weights.par_sort_unstable();
        weights.dedup();
        WeightRanks::Among {
            index: weights.iter().copied().step_by(WeightRanks::STRIDE).collect(),
            weights,
        }
    }

    /// This rank's edges in `band` whose ends lie in different trees, block by block. `tree_of`
    /// gives each vertex's tree.
    pub fn list(
        &self,
        band: &WeightBand,
        tree_of: &[u32],
        ranking: &WeightRanks,
    ) -> Vec<Vec<Edge>> {
        let block = |(merger, slots): &mut (Merger, Vec<Edge>), rows| {
            let edges = self.crossing(rows, band, tree_of, slots);
            edges
                .iter_mut()
                .for_each(|edge| edge.key |= ranking.of(self.weight(edge.key as usize)) << 32);
            let kept = merger.merge(edges, |tree| tree);
            edges[..kept].to_vec()
        };
        self.own.par_iter().map_init(Default::default, block).collect()
    }

    /// The edges of `rows` that [`Self::list`] takes, in `slots`, with only the arc as their key.
    /// Each test writes every edge and counts those that pass, as a branch would be a coin toss.
    fn crossing<'e>(
        &self,
        rows: &Range<u32>,
        band: &WeightBand,
        tree_of: &[u32],
        slots: &'e mut Vec<Edge>,
    ) -> &'e mut [Edge] {
        let (least, width) = (*band.start(), band.end().abs_diff(*band.start()));
        let (offsets, targets, weights) =
            (self.arcs.offsets(), self.arcs.targets(), self.arcs.weights());
        let (directed, flip) = (self.directed, self.flip);
        let most = offsets[rows.end as usize] - offsets[rows.start as usize];
        slots.resize(slots.len().max(most), Edge::zeroed());
        let (slots, mut count) = (&mut slots[..], 0);
        for u in rows.clone() {
            let (mut arcs, here) = (self.arcs.span(u), tree_of[u as usize]);
            let lowest = if directed { 0 } else { u };
            if arcs.len() > LONG_ROW {
                arcs.start += targets[arcs.clone()].partition_point(|&v| v < lowest);
            }
            for (&v, arc) in targets[arcs.clone()].iter().zip(arcs) {
                let in_band =
                    weights.is_none_or(|all| (all[arc] ^ flip).wrapping_sub(least) as u64 <= width);
                slots[count] = Edge { ends: [here, v], key: arc as u64 };
                count += usize::from((v >= lowest) & in_band);
            }
        }
        slots[..count].iter_mut().for_each(|edge| edge.ends[1] = tree_of[edge.ends[1] as usize]);
        let mut kept = 0;
        for next in 0..count {
            let edge = slots[next];
            slots[kept] = edge;
            kept += usize::from(edge.ends[0] != edge.ends[1]);
        }
        &mut slots[..kept]
    }
}

/// Puts weights in 32 bits, and keeps their order.
pub enum WeightRanks {
    /// By how far they exceed the least.
    Above(i64),
    /// Where that does not fit: by their ranks among the sorted `weights`.
    Among {
        weights: Vec<i64>,
        /// Few enough of them to stay in the cache.
        index: Vec<i64>,
    },
}

impl WeightRanks {
    const STRIDE: usize = 64;

    #[inline(always)]
    fn of(&self, weight: i64) -> u64 {
        match self {
            Self::Above(least) => weight.wrapping_sub(*least) as u64,
            Self::Among { weights, index } => {
                let first = Self::STRIDE * (index.partition_point(|&other| other <= weight) - 1);
                let near = &weights[first..weights.len().min(first + Self::STRIDE)];
                (first + near.iter().filter(|&&other| other < weight).count()) as u64
            }
        }
    }
}
