//! `mst`: the minimum spanning forest, by Borůvka's (Sollin's) algorithm in supersteps.
//!
//! Every vertex starts as a tree. A round has four steps, and at least halves the trees that have
//! an edge:
//!
//! 1. each tree picks its **lightest edge** (`cpu`), and the ranks agree on the picks (`exchange`);
//! 2. **pointer jumping** along the picks finds a root for each tree (`supervertices`);
//! 3. a prefix sum **renumbers** the roots (`supervertices`);
//! 4. **contraction** moves the edges to the new numbers, and drops those within a tree (`cpu`).
//!
//! A GPU takes steps 1 and 4 for its share of the edges, or whole rounds if it has them all (`gpu`).
//!
//! Edges are ordered by weight, then source, then target. No two tie, so the picks close no cycle
//! and there is one right forest, whoever computes it.
//!
//! In all but sparse graphs the rounds first run on the light edges alone. Few heavy ones then join
//! two trees, and only those are ever listed (Osipov, Sanders and Singler's filter).
//!
//! Time is O(m log n) at worst. Memory is at most 16 bytes per edge, divided among the ranks, and
//! about 30 bytes per vertex.

mod bsp;
mod cpu;
mod edge;
mod edge_blocks;
mod edge_store;
mod exchange;
mod gpu;
mod supervertices;

use rayon::prelude::*;

pub use bsp::{Bsp, Round};
pub use gpu::SELF_TEST;

use crate::graph::{Decimal, Graph, Scale};
use crate::runtime::job::{Counters, DeviceGroup, Runner};
use crate::util::{bitset, memory};
use crate::{Error, Result};
use edge::Edge;
use edge_blocks::EdgeBlocks;
use edge_store::EdgeStore;
use exchange::Exchange;
use supervertices::{NO_PARTNER, Supervertices, TASK};

/// About what one thread takes for an edge.
const EDGE_SECONDS: f64 = 3e-8;

/// How to find a [`Forest`].
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct MstOptions {
    /// Find the heaviest forest, not the lightest.
    pub maximum: bool,
}

/// A spanning tree for each component, with direction ignored.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Forest {
    /// The sum of its weights.
    pub weight: Decimal,
    /// The number of trees, lone vertices included.
    pub trees: usize,
    /// The rounds that it took.
    pub rounds: usize,
    /// Whether it is the heaviest forest, not the lightest.
    pub maximum: bool,
    /// What each round cost the ranks, and the speed of their network.
    #[doc(hidden)]
    pub costs: (Vec<Round>, Bsp),
    /// In pieces, as the threads found them.
    edges: Vec<Vec<(u32, u32, i64)>>,
    scale: Scale,
}

impl Forest {
    /// The number of its edges.
    pub fn edge_count(&self) -> usize {
        self.edges.iter().map(Vec::len).sum()
    }

    /// Its edges as source, target and weight, in the order of the graph's.
    pub fn edges(&self) -> impl Iterator<Item = (u32, u32, Decimal)> {
        self.edges.iter().flatten().map(|&(u, v, weight)| (u, v, self.scale.of(weight)))
    }
}

/// Finds the spanning forest of `graph`.
pub fn mst(graph: &Graph, options: &MstOptions, runner: &dyn Runner) -> Result<Forest> {
    let (n, arcs, ranks) = (graph.vertices(), graph.outgoing().arcs(), runner.collectives());
    if arcs >= u32::MAX as usize {
        let cause = format!("{} edges are more than a spanning forest can number", graph.edges());
        return Err(Error::Input(format!(
            "{cause}; split the graph, and join the forests of the parts"
        )));
    }
    let mut group = DeviceGroup::new(runner, &SELF_TEST, graph.edges() as f64 * EDGE_SECONDS)?;
    let bytes = size_of::<Edge>() * graph.edges() / ranks.size() + 30 * n;
    memory::require_within(runner.resources().memory, bytes as u64, "the spanning forest")?;
    let picks_from_csr =
        ranks.all_reduce_sum(group.devices.len() as u64)? == 0 && !graph.is_directed();

    let (mut exchange, mut trees) = (Exchange::new(ranks, arcs), Supervertices::new(n));
    let blocks = EdgeBlocks::new(graph, options, ranks);
    for band in &blocks.bands() {
        let mut store = EdgeStore::new(&blocks, band);
        if trees.count > 1
            && let Some(mut contraction) = store.contract_on_device(&mut trees, &mut group)?
        {
            exchange.settle(&mut contraction.hooks)?;
            trees.join(&mut contraction.hooks.partners)?;
            contraction.trees.into_iter().for_each(|left| exchange.end_round(left));
            continue;
        }
        while trees.count > 1 {
            runner.stop().check()?;
            let mut min_edges = if picks_from_csr && trees.count == n {
                runner.record_work(None, 1, Counters::default());
                blocks.first_picks(band)?
            } else {
                store.lightest(&mut trees, &mut group)?
            };
            exchange.settle(&mut min_edges)?;
            if min_edges.partners.iter().all(|&partner| partner == NO_PARTNER) {
                break;
            }
            trees.join(&mut min_edges.partners)?;
            exchange.end_round(trees.count);
        }
    }
    let (chosen, rounds, bsp) = exchange.finish()?;
    let edges = edges_of(graph, &chosen);
    let sum =
        |piece: &Vec<(u32, u32, i64)>| piece.iter().map(|edge| i128::from(edge.2)).sum::<i128>();
    let (weight, scale) = (edges.par_iter().map(sum).sum::<i128>(), graph.scale());
    Ok(Forest {
        weight: scale.of(weight),
        trees: trees.count,
        rounds: rounds.len(),
        maximum: options.maximum,
        costs: (rounds, bsp),
        edges,
        scale,
    })
}

/// The arcs whose bits are set in `chosen`.
fn edges_of(graph: &Graph, chosen: &[u64]) -> Vec<Vec<(u32, u32, i64)>> {
    let (arcs, offsets) = (graph.outgoing(), graph.outgoing().offsets());
    let piece = |(piece, words): (usize, &[u64])| {
        let first = piece * 64 * TASK;
        let mut row = offsets.partition_point(|&start| start <= first) - 1;
        let mut edges =
            Vec::with_capacity(words.iter().map(|word| word.count_ones() as usize).sum());
        bitset::members(words).map(|arc| first + arc as usize).for_each(|arc| {
            while offsets[row + 1] <= arc {
                row += 1;
            }
            edges.push((
                row as u32,
                arcs.targets()[arc],
                arcs.weights().map_or(1, |weights| weights[arc]),
            ));
        });
        edges
    };
    chosen.par_chunks(TASK).enumerate().map(piece).collect()
}

/// Checks `forest`, edge for edge, by Kruskal's algorithm on one thread.
pub fn verify(graph: &Graph, options: &MstOptions, forest: &Forest) -> Result<()> {
    memory::require(32 * graph.edges() as u64, "Kruskal's method")?;
    let mut edges: Vec<_> = graph.edge_list().collect();
    edges.sort_by_key(|&(_, _, weight)| if options.maximum { !weight } else { weight });
    let mut above: Vec<u32> = (0..graph.vertices() as u32).collect();
    edges.retain(|&(u, v, _)| {
        let [a, b] = [u, v].map(|mut v| {
            while above[v as usize] != v {
                above[v as usize] = above[above[v as usize] as usize];
                v = above[v as usize];
            }
            v
        });
        above[a.max(b) as usize] = a.min(b);
        a != b
    });
    edges.sort_unstable();
    let weight = graph.scale().of(edges.iter().map(|edge| i128::from(edge.2)).sum::<i128>());
    let trees = graph.vertices() - edges.len();
    if (weight, trees) == (forest.weight, forest.trees)
        && edges.iter().eq(forest.edges.iter().flatten())
    {
        return Ok(());
    }
    Err(Error::wrong(format_args!("another forest, of weight {weight} in {trees} trees")))
}
