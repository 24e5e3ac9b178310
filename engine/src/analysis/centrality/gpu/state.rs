//! One worker's state of Brandes's algorithm on a device, and the scores that it comes to.

use crate::Result;
use crate::analysis::centrality::dependency::Dependency;
use crate::analysis::centrality::reduced_graph::{PartialScores, ReducedGraph};
use crate::paths::multi_source::DistanceStats;
use crate::paths::multi_source::lanes::gpu::block::{DistanceBlock, Lanes, Summing};
use crate::runtime::device::kernels::{BRANDES_SCORE, wide_float};
use crate::runtime::device::{Buffer, Device, Queue};

/// The words of a vertex's record in one lane.
pub const RECORD: usize = 8;

/// The wide floats that one thread of [`BRANDES_SCORE`] gives.
const SCORES: usize = 5;

/// The most vertices or edges that one launch scores.
const SCORED: usize = 1 << 16;

/// What all workers of a device know of the graph, beside its arcs.
pub struct DeviceVertices {
    pub demands: Buffer,
    /// Whether a path counts for its own ends.
    endpoints: bool,
    /// If distances are summed, the `trees` of `LANES_SUM`.
    trees: Option<Buffer>,
    /// If edges are scored, their ends and lengths, `scored` to a buffer.
    edges: Vec<Buffer>,
    scored: usize,
}

impl DeviceVertices {
    /// About the bytes that they take, with the buffers for the scores.
    pub fn bytes(reduced: &ReducedGraph) -> u64 {
        let (n, edges) = (reduced.multiplicities.len(), reduced.edge_of.len());
        (32 * n + 16 * edges + 16 * SCORES * SCORED.min(n.max(edges))) as u64
    }

    /// Each vertex counts as many times as it stands for vertices.
    pub fn new(device: &dyn Device, reduced: &ReducedGraph) -> Result<Self> {
        let demands = reduced.multiplicities.iter().map(|&count| [count.into(); 2]);
        Self::with_demands(device, reduced, demands, false)
    }

    /// Each vertex has its `demands` as a source and as a target.
    pub fn with_demands(
        device: &dyn Device,
        reduced: &ReducedGraph,
        demands: impl Iterator<Item = [f64; 2]>,
        endpoints: bool,
    ) -> Result<Self> {
        let demands: Vec<_> = demands.flatten().map(wide_float::from_f64).collect();
        let wide =
            |low: u32, middle: u32, value: u64| [low, middle, value as u32, (value >> 32) as u32];
        let mut edges = Vec::new();
        if reduced.requested.edges {
            edges.extend(reduced.reordered.edges().map(|(u, v, length)| wide(u, v, length as u64)));
        }
        let most = reduced.multiplicities.len().max(edges.len());
        let scored = SCORED.min(device.info().buffer_words / (2 * SCORES)).min(most);
        let trees = reduced
            .multiplicities
            .iter()
            .zip(&reduced.heights)
            .map(|(&count, &height)| wide(count, 0, height));
        Ok(Self {
            demands: device.holding(&demands)?,
            endpoints,
            trees: reduced
                .requested
                .reach
                .then(|| device.holding(&trees.collect::<Vec<_>>()))
                .transpose()?,
            edges: edges
                .chunks(scored)
                .map(|some| device.holding(some))
                .collect::<Result<_, _>>()?,
            scored,
        })
    }
}

/// The distances and the records of one block of sources.
pub struct BrandesBlock {
    pub block: DistanceBlock,
    pub records: Buffer,
    /// One word, unless [`ReducedGraph::has_zeros`].
    pub zeros: Buffer,
    scores: Buffer,
}

impl BrandesBlock {
    /// Room for `rows` records and for `distance_rows` distances, in the `widest` lanes.
    pub fn new(
        device: &dyn Device,
        reduced: &ReducedGraph,
        vertices: &DeviceVertices,
        [rows, distance_rows]: [usize; 2],
        widest: Lanes,
    ) -> Result<Self> {
        let n = reduced.multiplicities.len();
        Ok(Self {
            block: DistanceBlock::new(device, n, distance_rows, widest)?,
            records: device.allocate(RECORD * rows * widest.count)?,
            zeros: device.allocate(if reduced.has_zeros { n * widest.count } else { 1 })?,
            scores: device.allocate(2 * SCORES * vertices.scored)?,
        })
    }

    /// Adds the finished records of `sources` to `part`.
    pub fn score<'a>(
        &'a self,
        queue: &mut Queue<'a>,
        reduced: &ReducedGraph,
        vertices: &'a DeviceVertices,
        lanes: Lanes,
        sources: &[u32],
        part: &mut PartialScores,
    ) -> Result<()> {
        let Self { block, records, zeros, scores } = self;
        let DeviceVertices { demands, endpoints, scored, .. } = vertices;
        // Scores the vertices from `first` on, or edges of a `kind`. Returns the fifth number of each.
        let mut add = |totals: &mut [Dependency], first: usize, kind: usize, ends: &'a Buffer| {
            let params =
                lanes.params(&[first, kind, (*endpoints).into(), reduced.has_zeros.into()]);
            let bytes = lanes.scattered_bytes([2, 4, 6][kind] * totals.len());
            let buffers = [ends, &block.distances, zeros, demands, &block.sources, records, scores];
            queue.launch(&BRANDES_SCORE, totals.len(), bytes, &params, &buffers)?;
            let mut found = vec![[[0u32; 2]; SCORES]; totals.len()];
            queue.read(scores, 0, &mut found)?;
            let add_one = |(total, found): (&mut Dependency, [[u32; 2]; SCORES])| {
                let [betweenness, stress, betweenness_squares, stress_squares, paths] =
                    found.map(wide_float::to_f64);
                *total += Dependency {
                    sums: [betweenness, stress],
                    squares: [betweenness_squares, stress_squares],
                };
                paths
            };
            Ok::<Vec<f64>, crate::Error>(totals.iter_mut().zip(found).map(add_one).collect())
        };
        let mut paths_from = Vec::new();
        for (first, totals) in (0..).step_by(*scored).zip(part.vertices.chunks_mut(*scored)) {
            paths_from.extend(add(totals, first, 0, demands)?);
        }
        let kind = if reduced.reordered.is_directed() { 1 } else { 2 };
        for (ends, totals) in vertices.edges.iter().zip(part.edges.chunks_mut(*scored)) {
            add(totals, 0, kind, ends)?;
        }

        let by_lane = match &vertices.trees {
            Some(trees) => block.sum(
                queue,
                lanes,
                &block.distances,
                Summing { harmonic: false, trees: Some((trees, reduced.shift)) },
            )?,
            None => vec![DistanceStats::default(); lanes.count],
        };
        part.sources.extend(
            sources
                .iter()
                .zip(by_lane)
                .map(|(&source, stats)| (source, stats, paths_from[source as usize])),
        );
        Ok(())
    }
}
