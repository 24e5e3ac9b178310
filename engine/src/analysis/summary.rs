//! `summary`: the diameter, sum and mean of the distances between all pairs.
//!
//! It runs one [`MultiSource`] search and keeps only sums. If the graph has a symmetry of order g,
//! one source per orbit is enough, so the time is that of n/g searches. Memory is O(n + m).

use crate::graph::symmetry::{Orbits, Symmetry};
use crate::graph::{Components, Decimal, Graph};
use crate::paths::multi_source::{Algorithm, DistanceStats, MultiSource, Output, without_sinks};
use crate::paths::sequential::{self, UNREACHED};
use crate::runtime::job::Runner;
use crate::{Error, Result};

/// How to compute a [`Summary`].
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct SummaryOptions {
    /// The algorithm.
    pub algorithm: Algorithm,
    /// A symmetry of the graph, so that one source per orbit is enough.
    pub symmetry: Symmetry,
}

/// The distances between all ordered pairs of distinct vertices. Unreachable pairs enter no figure
/// but their own count.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Summary {
    /// The greatest finite distance; 0 if there is none.
    pub diameter: Decimal,
    /// The sum of the finite distances.
    pub distance_sum: Decimal,
    /// The pairs that a path joins.
    pub reachable_pairs: u64,
    /// The pairs that none does.
    pub unreachable_pairs: u64,
    /// The mean finite distance, if there is one.
    pub mean_distance: Option<f64>,
    /// The number of components; in a directed graph, of strongly connected ones.
    pub components: usize,
    /// The order of the symmetry that was used; 1 for none.
    pub symmetry: usize,
    /// In an unweighted graph, the pairs at each number of hops from 0 to the diameter.
    pub histogram: Option<Vec<u64>>,
    /// The algorithm that ran.
    pub algorithm: Algorithm,
}

/// Summarises `graph`.
pub fn summary(graph: &Graph, options: &SummaryOptions, runner: &dyn Runner) -> Result<Summary> {
    if graph.vertices() == 0 {
        let zero = graph.scale().of(0u64);
        return Ok(Summary {
            diameter: zero,
            distance_sum: zero,
            reachable_pairs: 0,
            unreachable_pairs: 0,
            mean_distance: None,
            components: 0,
            symmetry: 1,
            histogram: (!graph.is_weighted()).then(|| vec![0]),
            algorithm: if graph.is_weighted() { Algorithm::Dijkstra } else { Algorithm::Bfs },
        });
    }
    let orbits = Orbits::new(graph, options.symmetry)?;
    let (searched, unit) = options.algorithm.simplified(graph);
    let sources = without_sinks(graph, orbits.sources(), runner);
    let searches =
        MultiSource::new(&searched, &sources, Output::Totals, options.algorithm, runner)?;
    let mut accumulator = searches.run(runner)?;
    let (n, copies, all) =
        (graph.vertices() as u64, orbits.order() as u64, accumulator.all().stretched(unit));
    let reachable_pairs = all.pairs * copies;
    let unreachable_pairs = n * n.saturating_sub(1) - reachable_pairs;
    let distance_sum = graph.scale().of((all.sum * u128::from(copies)) as i128);
    accumulator.histogram.resize(accumulator.histogram.len().max(1), 0);
    Ok(Summary {
        diameter: graph.scale().of(all.greatest),
        distance_sum,
        reachable_pairs,
        unreachable_pairs,
        mean_distance: (all.pairs > 0).then(|| distance_sum.to_f64() / reachable_pairs as f64),
        components: if unreachable_pairs == 0 { 1 } else { Components::new(graph).count() },
        symmetry: orbits.order(),
        histogram: (!graph.is_weighted())
            .then(|| accumulator.histogram.iter().map(|pairs| pairs * copies).collect()),
        algorithm: searches.algorithm(),
    })
}

/// Checks `summary` by serial reference searches, and returns the number of sources that they covered.
/// Where that is not all, they are compared with the same algorithm and workers on those sources.
pub fn verify(graph: &Graph, summary: &Summary, seed: u64, runner: &dyn Runner) -> Result<usize> {
    let sources = sequential::affordable_sources(graph, seed);
    let mut plain = DistanceStats::default();
    for &source in &sources {
        runner.stop().check()?;
        let row = (0..).zip(sequential::distances(graph.outgoing(), source));
        let finite = row.filter(|&(v, distance)| v != source && distance != UNREACHED);
        plain = finite.fold(plain, |sum, (_, distance)| sum.and(DistanceStats::at(distance, 1)));
    }
    let reported = DistanceStats {
        pairs: summary.reachable_pairs,
        sum: summary.distance_sum.units() as u128,
        greatest: summary.diameter.units() as u64,
        harmonic: 0.0,
    };
    let fast = if sources.len() == graph.vertices() {
        reported
    } else {
        let (searched, unit) = summary.algorithm.simplified(graph);
        let searches =
            MultiSource::new(&searched, &sources, Output::Totals, summary.algorithm, runner)?;
        searches.run(runner)?.all().stretched(unit)
    };
    if fast != plain || plain.greatest > reported.greatest {
        return Err(Error::wrong(format_args!("{plain:?}, not {fast:?}")));
    }
    Ok(sources.len())
}
