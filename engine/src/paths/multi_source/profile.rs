//! The cost model: each algorithm's estimated time, from the graph's size and a few sampled
//! searches.
//!
//! Times are in seconds of one thread. They depend on the graph alone, never on a clock, so every
//! rank and every resumed run makes the same choice.

use super::OutputPlan;
use crate::paths::bfs;
use crate::paths::reordered::ReorderedGraph;
use crate::paths::sequential::{self, UNREACHED};
use crate::util::random::Random;
use crate::util::simd::Vec512;

/// The most searches in a probe.
const PROBES: usize = 8;

/// Sampled statistics of the searches from some sources. A *block* is 512 consecutive sources.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct GraphProfile {
    sources: usize,
    vertices: usize,
    arcs: usize,
    /// The vertices that the blocks of the bit matrix span, in all.
    rows: usize,
    /// How many of the sources reach a vertex, on average.
    reach: f64,
    /// At how many different levels a block's sources reach a vertex, summed over the blocks. Each
    /// such level is one update of a row of the bit matrix.
    spread: f64,
    /// The most levels seen.
    depth: usize,
    /// Whether some vertex is reached from all.
    pub is_connected: bool,
}

impl GraphProfile {
    /// Searches backward from a few vertices, which tells how far every source is from them.
    pub fn new(reordered: &ReorderedGraph, sources: &[u32]) -> Self {
        let (n, blocks) = (reordered.vertices(), sources.chunks(Vec512::BITS));
        let mut profile = Self {
            sources: sources.len(),
            vertices: n,
            arcs: reordered.outgoing().arcs(),
            rows: blocks.clone().map(|block| reordered.order.component_span(block).len()).sum(),
            ..Self::default()
        };
        let (mut random, mut probes) = (Random::new(0, 0), 0);
        // One search that meets most of the sources is typical of all.
        while probes < PROBES && 2.0 * profile.reach <= sources.len() as f64 {
            let (arcs, target) = (reordered.incoming(), random.index(n) as u32);
            let hops = match arcs.weights() {
                None => bfs::distances(arcs, reordered.outgoing(), target),
                Some(_) => sequential::hops(arcs, target),
            };
            let depth = hops.iter().copied().filter(|&hops| hops != UNREACHED).max().unwrap_or(0);
            let mut last_block = vec![usize::MAX; depth as usize + 1];
            for (index, block) in blocks.clone().enumerate() {
                for &source in block {
                    if let Some(last) = last_block.get_mut(hops[source as usize] as usize) {
                        profile.reach += 1.0;
                        profile.spread += f64::from(std::mem::replace(last, index) != index);
                    }
                }
            }
            profile.depth = profile.depth.max(depth as usize);
            profile.is_connected |= !hops.contains(&UNREACHED);
            probes += 1;
        }
        Self {
            reach: profile.reach / probes as f64,
            spread: profile.spread / probes as f64,
            ..profile
        }
    }

    /// The time of `per_vertex` and `per_arc` nanoseconds over the whole graph.
    pub fn pass(&self, per_vertex: f64, per_arc: f64) -> f64 {
        (per_vertex * self.vertices as f64 + per_arc * self.arcs as f64) * 1e-9
    }

    pub fn bfs(&self) -> f64 {
        self.reach * self.pass(1.5, 0.7) + 2e-8 * self.sources as f64
    }

    pub fn dijkstra(&self) -> f64 {
        self.reach * self.pass(30.0, 2.5) + 5e-8 * self.sources as f64
    }

    pub fn bit_matrix(&self, output_plan: &OutputPlan) -> f64 {
        self.spread * self.pass(3.0, 1.0) + 1e-9 * self.rows as f64 + self.scattering(output_plan)
    }

    /// Lanes share more of a search the closer together their sources lie.
    pub fn mslc(&self) -> f64 {
        let speedup = match (self.is_road_like(), 4 * self.sources >= self.vertices) {
            (true, true) => 12.0,
            (true, false) => 1.5,
            (false, _) => 4.0,
        };
        self.dijkstra() / speedup
            * (self.sources.next_multiple_of(32) as f64 / self.sources.max(1) as f64)
    }

    /// The passes through a typical hierarchy, without building it.
    pub fn phast(&self, output_plan: &OutputPlan) -> f64 {
        let counting = if matches!(output_plan, OutputPlan::Histogram) {
            self.reach * self.pass(0.9, 0.0)
        } else {
            0.0
        };
        self.sources.div_ceil(64) as f64 * self.pass(8.0, 3.0)
            + counting
            + self.scattering(output_plan)
    }

    /// The time to transpose distances by vertex into rows by source.
    fn scattering(&self, output_plan: &OutputPlan) -> f64 {
        if let OutputPlan::Rows { width, .. } = *output_plan {
            2e-9 * self.reach * width as f64
        } else {
            0.0
        }
    }

    /// Whether the graph has a large diameter, as meshes in two or three dimensions do.
    pub fn is_deep(&self) -> bool {
        self.depth.saturating_pow(3) >= 2 * self.vertices
    }

    /// Whether it is sparse too, as those that contract well are.
    pub fn is_road_like(&self) -> bool {
        self.arcs <= 8 * self.vertices && self.is_deep()
    }

    /// The time if every level of every block reads all arcs, as on devices and in the split by
    /// rows.
    pub fn full_levels(&self) -> f64 {
        (self.sources.div_ceil(Vec512::BITS) * (self.depth + 1)) as f64 * self.pass(2.0, 0.8)
    }

    /// Whether `workers` on `ranks` finish sooner on rows than on columns.
    pub fn favours_rows(&self, workers: usize, ranks: usize) -> bool {
        const BARRIER: f64 = 50e-6;
        const NETWORK_BYTES_PER_SECOND: f64 = 5e9;
        let blocks = self.sources.div_ceil(Vec512::BITS);
        let bytes = if ranks > 1 { self.vertices * size_of::<Vec512>() } else { 0 };
        let exchanges = (blocks * (self.depth + 1)) as f64
            * (BARRIER + bytes as f64 / NETWORK_BYTES_PER_SECOND);
        blocks < workers
            && self.full_levels() / workers as f64 + exchanges
                < self.bit_matrix(&OutputPlan::Histogram) / blocks as f64
    }
}
