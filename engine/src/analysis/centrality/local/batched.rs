//! Brandes's algorithm within a radius, for a batch of nearby sources in SIMD lanes.
//!
//! Distances, DAG and path counts are found once, for the greatest radius. Each radius and score
//! then takes one backward pass, in which only the targets within that radius have a term.

use std::array::from_fn;

use bytemuck::cast;

use super::accumulator::{AccumulatorBuilder, TargetSums};
use super::pairs::{BETWEENNESS, Pairs, SAFE_COUNT};
use crate::Result;
use crate::analysis::centrality::dependency::Dependency;
use crate::analysis::centrality::lane_dag::{LaneDag, Step, other_lanes};
use crate::analysis::centrality::lane_f64::{self, add, add_where, keep, mul, times};
use crate::graph::Adjacency;
use crate::paths::local::{LANES, LaneDistances, Neighbourhood};
use crate::paths::multi_source::DistanceStats;
use crate::runtime::job::CancelToken;
use crate::util::simd::{Isa, Lane, Vec512};

/// An `f64` per lane.
type Row = lane_f64::Row<{ LANES / 8 }>;

const ZEROS: Row = [Vec512::ZERO; LANES / 8];

pub struct Batched<'a, T, const K: usize> {
    graph: &'a Adjacency,
    pairs: &'a Pairs,
    near: Neighbourhood,
    distances: LaneDistances<T, K>,
    dag: LaneDag,
    /// Per rank, σ.
    counts: Vec<Row>,
    /// Per rank, its own term as a target, and the sum of the terms that its successors pass back.
    terms: Vec<[Row; 2]>,
}

impl<'a, T: Lane, const K: usize> Batched<'a, T, K> {
    pub fn new(graph: &'a Adjacency, pairs: &'a Pairs, distances: LaneDistances<T, K>) -> Self {
        let (near, (dag, counts, terms)) =
            (Neighbourhood::new(graph.vertices()), Default::default());
        Self { graph, pairs, near, distances, dag, counts, terms }
    }

    /// Adds the pairs from `sources` to `accumulator`. Returns false, and adds nothing, if they lie too far
    /// apart for lanes, or their path counts are too large for `f64`.
    #[inline(always)]
    pub fn run(
        &mut self,
        isa: impl Isa,
        sources: &[u32],
        accumulator: &mut AccumulatorBuilder,
        stop: &CancelToken,
    ) -> Result<bool> {
        let (pairs, radius) = (self.pairs, self.pairs.radius());
        self.near.find(self.graph, sources, radius);
        if !self.distances.find(isa, &self.near, sources.len(), radius, stop)? {
            return Ok(false);
        }
        if pairs.wanted.paths() {
            self.dag.find(isa, &self.near, &self.distances, radius);
            if !self.count(isa, sources.len()) {
                return Ok(false);
            }
        }
        let demands: Row = cast::<[f64; LANES], _>(from_fn(|lane| {
            sources.get(lane).map_or(0.0, |&v| pairs.demands(v)[0])
        }));
        for (column, &radius) in pairs.radii.iter().enumerate() {
            stop.check()?;
            if pairs.wanted.distances {
                let reach = sources.iter().zip(self.reach(radius));
                accumulator
                    .reach
                    .extend(reach.map(|(&source, reach)| (source, column as u32, reach)));
            }
            for kind in pairs.wanted.kinds() {
                self.accumulate(isa, &demands, radius, kind);
                self.score(isa, [column, kind], accumulator);
            }
        }
        Ok(true)
    }

    /// The forward pass: counts the shortest paths. Tells whether all counts are safe.
    #[inline(always)]
    fn count(&mut self, isa: impl Isa, sources: usize) -> bool {
        self.counts.clear();
        self.counts.resize(self.near.size(), ZEROS);
        let (counts, mut all) = (&mut self.counts[..], ZEROS);
        (0..sources).for_each(|lane| lane_f64::set(&mut counts[lane], lane, 1.0));
        for &Step { tail, head, lanes, .. } in self.dag.steps().iter().rev() {
            let paths = add_where(isa, lanes, &counts[head as usize], &counts[tail as usize]);
            (counts[head as usize], all) = (paths, add(isa, &all, &paths));
        }
        cast::<_, [f64; LANES]>(all).iter().all(|&sum| sum <= SAFE_COUNT)
    }

    /// The backward pass for one `kind` of score, given the `demands` of the sources.
    #[inline(always)]
    fn accumulate(&mut self, isa: impl Isa, demands: &Row, radius: u64, kind: usize) {
        let size = self.near.size_within(radius);
        self.terms.clear();
        for (rank, &v) in self.near.vertices[..size].iter().enumerate() {
            let mut own = times(isa, demands, self.pairs.demands(v)[1]);
            if kind == BETWEENNESS {
                for (line, &paths) in own.iter_mut().zip(&self.counts[rank]) {
                    *line = isa.div(*line, paths);
                }
            }
            let lanes = self.distances.within(isa, rank, radius) & other_lanes(rank);
            self.terms.push([keep(isa, lanes, &own), ZEROS]);
        }
        let terms = &mut self.terms[..];
        for &Step { tail, head, lanes, .. } in self.dag.steps() {
            if tail.max(head) as usize >= size {
                continue;
            }
            let [own, below] = &terms[head as usize];
            let passed = add(isa, own, below);
            terms[tail as usize][1] = add_where(isa, lanes, &terms[tail as usize][1], &passed);
        }
    }

    /// Adds the dependencies of the last backward pass to one column and kind of `accumulator`.
    #[inline(always)]
    fn score(
        &self,
        isa: impl Isa,
        [column, kind]: [usize; 2],
        accumulator: &mut AccumulatorBuilder,
    ) {
        let wanted = self.pairs.wanted;
        for (rank, [own, below]) in self.terms.iter().enumerate() {
            let terms = if wanted.endpoints {
                add(isa, own, below)
            } else if rank < LANES {
                keep(isa, other_lanes(rank), below)
            } else {
                *below
            };
            let total = &mut accumulator.vertices.row(self.near.vertices[rank] as usize)[column];
            add_lanes(isa, total, kind, &mul(isa, &self.counts[rank], &terms), wanted.squares);
        }
        if !wanted.edges {
            return;
        }
        for &Step { tail, head, lanes, place } in self.dag.steps() {
            let Some([own, below]) = self.terms.get(head as usize) else { continue };
            let passed = keep(isa, lanes, &add(isa, own, below));
            let total =
                &mut accumulator.arcs.row(self.near.arc_in(self.graph, tail as usize, place))
                    [column];
            add_lanes(
                isa,
                total,
                kind,
                &mul(isa, &self.counts[tail as usize], &passed),
                wanted.squares,
            );
        }
    }

    /// Each lane's sums over the targets within `radius`. The compiler vectorizes the inner loops.
    #[inline(always)]
    fn reach(&self, radius: u64) -> [TargetSums; LANES] {
        let (Pairs { targets, shift, wanted, .. }, limit) = (self.pairs, T::clamped(radius));
        // A sum of distances is kept in two halves, so that neither can overflow.
        let [mut pairs, mut low, mut high, mut greatest] = [[0u64; LANES]; 4];
        let [mut harmonic, mut demands, mut weighted] = [[0f64; LANES]; 3];
        for (rank, &v) in self.near.vertices[..self.near.size_within(radius)].iter().enumerate() {
            let Some(demand) = targets[v as usize] else { continue };
            let mut row = *self.distances.row(rank);
            // A source is not its own target. A lane with no source is beyond the radius anyway.
            if let Some(own) = row.get_mut(rank) {
                *own = T::INFINITE;
            }
            let mut lengths = [0f64; LANES];
            for lane in 0..LANES {
                let distance: u64 =
                    if row[lane] <= limit { row[lane] } else { T::clamped(0) }.into();
                let distance = distance >> shift;
                pairs[lane] += u64::from(row[lane] <= limit);
                low[lane] += distance & u64::from(u32::MAX);
                high[lane] += distance >> 32;
                greatest[lane] = (greatest[lane] as i64).max(distance as i64) as u64;
                lengths[lane] = distance as f64;
            }
            if wanted.harmonic {
                for lane in 0..LANES {
                    harmonic[lane] +=
                        if lengths[lane] > 0.0 { demand / lengths[lane] } else { 0.0 };
                }
            }
            if wanted.demands {
                for lane in 0..LANES {
                    demands[lane] += if row[lane] <= limit { demand } else { 0.0 };
                    weighted[lane] += demand * lengths[lane];
                }
            }
        }
        from_fn(|lane| TargetSums {
            stats: DistanceStats {
                pairs: pairs[lane],
                sum: (u128::from(high[lane]) << 32) + u128::from(low[lane]),
                greatest: greatest[lane],
                harmonic: harmonic[lane],
            },
            demand: demands[lane],
            weighted_sum: weighted[lane],
        })
    }
}

/// Adds the dependency of each lane to one `kind` of `total`, and their squares if those are wanted.
#[inline(always)]
fn add_lanes(isa: impl Isa, total: &mut Dependency, kind: usize, lanes: &Row, squares: bool) {
    let [sum, squares] = lane_f64::sum_and_squares(isa, lanes, squares);
    total.sums[kind] += sum;
    total.squares[kind] += squares;
}
