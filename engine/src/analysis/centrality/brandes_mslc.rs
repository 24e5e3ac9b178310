//! Brandes's algorithm for 32 nearby sources in SIMD lanes, on distances from multi-source label
//! correcting (MSLC).
//!
//! Far from the batch, its sources share nearly all their shortest paths. So one list of steps, the
//! [`LaneDag`], serves all lanes, and visits most arcs once. That suits graphs with lengths and no
//! hierarchy, and meshes, where a BFS by levels meets a vertex once for each distance that its lanes
//! have. Where no two paths tie, every path count is 1, and only the backward pass is needed.

use super::brandes_batched::prefetch_row;
use super::dependency::Dependency;
use super::lane_dag::{LaneDag, Step, other_lanes};
use super::lane_f64::{self, add, add_where, keep, mul, source_multiplicities, times};
use super::reduced_graph::{Batches, PartialScores, ReducedGraph};
use super::wide_float::SAFE;
use crate::Result;
use crate::paths::local::{LANES, LaneDistances, Neighbourhood};
use crate::paths::multi_source::DistanceStats;
use crate::paths::reordered::ReorderedGraph;
use crate::runtime::job::CancelToken;
use crate::util::memory::Pages;
use crate::util::simd::{Isa, Lane, SimdLevel, Vec512, dispatch};

/// An `f64` per lane.
type Row = lane_f64::Row<{ LANES / 8 }>;

const ZEROS: Row = [Vec512::ZERO; LANES / 8];

/// The prefetch distance, in rows.
const AHEAD: usize = 16;

/// The estimated bytes of one worker.
pub fn bytes(reordered: &ReorderedGraph) -> u64 {
    ((4 * size_of::<Row>() + 64) * reordered.vertices() + 48 * reordered.outgoing().arcs()) as u64
}

pub struct BrandesMslc<'a, T, const K: usize> {
    reduced: &'a ReducedGraph,
    simd: SimdLevel,
    near: Neighbourhood,
    distances: LaneDistances<T, K>,
    dag: LaneDag,
    /// Per rank, the path counts σ.
    counts: Pages<Row>,
    /// Per rank and [`Score`], a row of [`BackwardTerms`](lane_f64::BackwardTerms) with its own term.
    terms: Pages<Row>,
}

/// What the backward pass accumulates.
#[derive(Clone, Copy, PartialEq)]
enum Score {
    Betweenness,
    Stress,
    /// Both, which are equal where every path count is 1.
    Both,
}

impl<'a, T: Lane, const K: usize> BrandesMslc<'a, T, K> {
    pub fn new(reduced: &'a ReducedGraph, simd: SimdLevel) -> Result<Self> {
        let (n, dag) = (reduced.reordered.vertices(), LaneDag::default());
        let (near, distances) = (Neighbourhood::new(n), LaneDistances::new());
        let (counts, terms) = (Pages::zeroed(n)?, Pages::zeroed(2 * n)?);
        Ok(Self { reduced, simd, near, distances, dag, counts, terms })
    }

    #[inline(always)]
    fn batch(
        &mut self,
        isa: impl Isa,
        sources: &[u32],
        part: &mut PartialScores,
        stop: &CancelToken,
    ) -> Result<bool> {
        let ReducedGraph { reordered, longest, requested, .. } = self.reduced;
        self.near.find(reordered.outgoing(), sources, *longest);
        if !self.distances.find(isa, &self.near, sources.len(), *longest, stop)? {
            return Ok(false);
        }
        self.dag.find(isa, &self.near, &self.distances, *longest);
        let scores: &[Score] = if self.dag.is_forest(sources.len()) {
            &[Score::Both]
        } else if !self.count(isa, sources.len()) {
            return Ok(false);
        } else if requested.stress {
            &[Score::Betweenness, Score::Stress]
        } else {
            &[Score::Betweenness]
        };
        stop.check()?;
        self.accumulate(isa, sources, scores, part);

        let reach = if requested.reach { self.reach() } else { Default::default() };
        for (lane, &source) in sources.iter().enumerate() {
            // The stress term at a source counts all shortest paths from it.
            let paths =
                f64::from_bits(lane_f64::lane(&self.terms[(lane + 1) * scores.len() - 1], lane));
            let multiplicity = f64::from(self.reduced.multiplicities[source as usize]);
            part.sources.push((source, reach[lane], paths / multiplicity));
        }
        Ok(true)
    }

    /// The forward pass: counts the shortest paths. Tells whether all counts are safe.
    #[inline(always)]
    fn count(&mut self, isa: impl Isa, sources: usize) -> bool {
        let (counts, mut all, mut ready) = (&mut self.counts[..], ZEROS, sources);
        counts[..sources].fill(ZEROS);
        (0..sources).for_each(|lane| lane_f64::set(&mut counts[lane], lane, 1.0));
        for &Step { tail, head, lanes, .. } in self.dag.steps().iter().rev() {
            // A row is cleared just before its first use, while it can stay in the cache.
            while ready <= head as usize {
                prefetch_row(counts, ready + AHEAD);
                (counts[ready], ready) = (ZEROS, ready + 1);
            }
            let paths = add_where(isa, lanes, &counts[head as usize], &counts[tail as usize]);
            (counts[head as usize], all) = (paths, add(isa, &all, &paths));
        }
        bytemuck::cast::<_, [f64; LANES]>(all).iter().all(|&sum| sum <= SAFE)
    }

    /// The backward pass: dependency accumulation, for each of `scores`.
    #[inline(always)]
    fn accumulate(
        &mut self,
        isa: impl Isa,
        sources: &[u32],
        scores: &[Score],
        part: &mut PartialScores,
    ) {
        let Self { reduced, near, dag, counts, terms, .. } = self;
        let (own, kinds): (Row, _) = (source_multiplicities(reduced, sources), scores.len());
        let (terms, squares) = (&mut terms[..], reduced.requested.squares);
        // In each lane, all steps from a vertex lie in one run. An empty run comes last.
        let mut ready = near.size();
        for steps in dag.steps().chunk_by(|a, b| a.tail == b.tail).chain([&[][..]]) {
            // Start each row with the vertex's own term as a target, just before its first use.
            let first = steps.iter().map(|step| step.head.min(step.tail)).min().unwrap_or(0);
            while ready > first as usize {
                ready -= 1;
                let soon = ready.saturating_sub(AHEAD);
                (0..kinds).for_each(|kind| prefetch_row(terms, kinds * soon + kind));
                prefetch_row(counts, if scores[0] == Score::Both { 0 } else { soon });
                let multiplicity = reduced.multiplicities[near.vertices[ready] as usize];
                for (row, &score) in terms[kinds * ready..].iter_mut().zip(scores) {
                    *row = times(isa, &own, multiplicity.into());
                    if score == Score::Betweenness {
                        // The lanes that do not reach the vertex are never read.
                        for (line, &paths) in row.iter_mut().zip(&counts[ready]) {
                            *line = isa.div(*line, paths);
                        }
                    }
                    if ready < sources.len() {
                        lane_f64::set(row, ready, 0.0);
                    }
                }
            }

            let Some(tail) = steps.first().map(|step| step.tail as usize) else { break };
            for (kind, &score) in scores.iter().enumerate() {
                let (paths, mut below) = ((score != Score::Both).then(|| &counts[tail]), ZEROS);
                for &Step { head, lanes, place, .. } in steps {
                    let passed = keep(isa, lanes, &terms[kinds * head as usize + kind]);
                    below = add(isa, &below, &passed);
                    if reduced.requested.edges {
                        let arc = near.arc_in(reduced.reordered.outgoing(), tail, place);
                        let total = &mut part.edges[reduced.edge_of[arc] as usize];
                        credit(isa, total, score, paths, &passed, squares);
                    }
                }
                terms[kinds * tail + kind] = add(isa, &terms[kinds * tail + kind], &below);
                // A source does not lie within its own paths.
                let below = keep(isa, other_lanes(tail), &below);
                let total = &mut part.vertices[near.vertices[tail] as usize];
                credit(isa, total, score, paths, &below, squares);
            }
        }
    }

    /// Each lane's distance statistics. The compiler vectorizes the inner loop.
    #[inline(always)]
    fn reach(&self) -> [DistanceStats; LANES] {
        let ReducedGraph { multiplicities, heights, shift, longest, .. } = self.reduced;
        // A sum of distances is kept in two halves, so that neither can overflow.
        let [mut pairs, mut low, mut high, mut greatest] = [[0u64; LANES]; 4];
        for (rank, &v) in self.near.vertices.iter().enumerate() {
            let (multiplicity, height) = (multiplicities[v as usize], heights[v as usize]);
            let row = self.distances.row(rank);
            for lane in 0..LANES {
                // Only a lane's own source is at distance 0.
                let distance: u64 = row[lane].into();
                let mask = 0u64.wrapping_sub(u64::from(distance.wrapping_sub(1) < *longest));
                let distance = (distance & mask) >> shift;
                pairs[lane] += u64::from(multiplicity) & mask;
                low[lane] += u64::from(distance as u32) * u64::from(multiplicity);
                high[lane] += (distance >> 32) * u64::from(multiplicity);
                let far = (distance + height) & mask;
                greatest[lane] = (greatest[lane] as i64).max(far as i64) as u64;
            }
        }
        std::array::from_fn(|lane| DistanceStats {
            pairs: pairs[lane],
            sum: (u128::from(high[lane]) << 32) + u128::from(low[lane]),
            greatest: greatest[lane],
            harmonic: 0.0,
        })
    }
}

/// Adds `paths` times `terms`, over all lanes, to the `total` of a vertex or an edge.
#[inline(always)]
fn credit(
    isa: impl Isa,
    total: &mut Dependency,
    score: Score,
    paths: Option<&Row>,
    terms: &Row,
    squares: bool,
) {
    let dependencies = match paths {
        Some(paths) => mul(isa, paths, terms),
        None => *terms,
    };
    let [sum, squares] = lane_f64::sum_and_squares(isa, &dependencies, squares);
    for (kind, other) in [Score::Stress, Score::Betweenness].into_iter().enumerate() {
        if score != other {
            total.sums[kind] += sum;
            total.squares[kind] += squares;
        }
    }
}

impl<T: Lane, const K: usize> Batches for BrandesMslc<'_, T, K> {
    const LANES: usize = LANES;

    fn run(
        &mut self,
        sources: &[u32],
        part: &mut PartialScores,
        stop: &CancelToken,
    ) -> Result<bool> {
        dispatch!(self.simd, isa => self.batch(isa, sources, part, stop))
    }
}
