//! Betweenness within a given error, by adaptive sampling.
//!
//! A sample is one of two things. In both, a vertex's mean value is its share of all ordered pairs.
//!
//! - By hops: a random pair and one of its shortest paths (Riondato and Kornaropoulos, 2014), found
//!   by a `bidirectional` search. The value is 1 for the vertices within that path.
//! - By lengths, or with no CPU thread: a random source. The value is its dependency on the vertex,
//!   over n − 1.
//!
//! Samples are drawn in rounds, until the `stopping` rule is met.

mod bidirectional;
mod pairs;
mod stopping;

use std::ops::Range;

use super::counting;
use super::dependency::Requested;
use super::options::CentralityOptions;
use super::scores::{Centrality, Scores, share_of_ordered_pair};
use crate::graph::Graph;
use crate::graph::symmetry::{Orbits, Symmetry};
use crate::paths::multi_source::Algorithm;
use crate::paths::sequential;
use crate::runtime::job::Runner;
use crate::util::random::Random;
use crate::{Error, Result};
use pairs::Pairs;
use stopping::{StoppingRule, divergence};

/// The pilot's samples, times the error.
const PILOT: f64 = 8.0;

/// The first round's samples over those expected, and each further round's over the last one's.
const MARGIN: f64 = 1.1;
const GROWTH: f64 = 1.25;

/// The most sampled pairs per vertex. The exact scores take about as long as these.
const PAIRS_PER_VERTEX: f64 = 50.0;

/// Estimates within the error that `options` allow. None if they allow none, or if the exact scores
/// would take no longer.
pub fn betweenness(
    graph: &Graph,
    options: &CentralityOptions,
    runner: &dyn Runner,
) -> Result<Option<Centrality>> {
    let (Some(allowed), n @ 3..) = (options.error, graph.vertices()) else { return Ok(None) };
    options.resolved()?;
    let (searched, _) = options.algorithm.simplified(graph);
    let mut sampler = Sampler::new(&searched, options, runner);
    // A normalized score is a share of the pairs without its vertex, and a mean is one of all pairs.
    let (vertices, n) = (n, n as f64);
    let error = allowed * (n - 2.0) / n;
    let most = if sampler.sources.is_some() { n / 2.0 } else { PAIRS_PER_VERTEX * n };

    let pilot = (PILOT / error).ceil();
    if pilot > most {
        return Ok(None);
    }
    let rule = StoppingRule::new(error, sampler.means(0, 0..pilot as u64)?);
    let (mut wanted, mut samples) = ((MARGIN * rule.expected()).ceil().max(1.0), 0.0);
    let mut means = vec![0.0; vertices];
    for round in 1.. {
        if wanted > most {
            return Ok(None);
        }
        let fresh = sampler.means(1, samples as u64..wanted as u64)?;
        for (mean, fresh) in means.iter_mut().zip(fresh) {
            *mean = (*mean * samples + fresh * (wanted - samples)) / wanted;
        }
        (samples, wanted) = (wanted, (GROWTH * wanted).ceil());
        if rule.needed(&means, round) <= samples {
            break;
        }
    }

    let pairs = n * (n - 1.0) * share_of_ordered_pair(graph);
    let deviation = |mean: &f64| (mean * (1.0 - mean) / samples).sqrt();
    let mut result = Centrality {
        betweenness: Scores {
            values: means.iter().map(|mean| mean * pairs).collect(),
            errors: means.iter().map(|mean| deviation(mean) * pairs).collect(),
        },
        counts_all_pairs: true,
        sources: vertices.min(samples as usize),
        all_sources: vertices,
        error: Some(allowed),
        samples: samples as u64,
        algorithm: sampler.algorithm,
        ..Centrality::default()
    };
    if options.normalize {
        result.normalize_over_all_pairs(graph);
    }
    Ok(Some(result))
}

/// Checks estimates against Brandes's algorithm from some random sources, and returns their number.
/// The two may differ by the allowed error, and by what so few sources miss once in a billion runs.
pub fn verify(
    graph: &Graph,
    options: &CentralityOptions,
    found: &Centrality,
    runner: &dyn Runner,
) -> Result<usize> {
    let (n, sources) = (graph.vertices(), sequential::affordable(graph).min(graph.vertices()));
    let serial = CentralityOptions { algorithm: Algorithm::Dijkstra, ..options.clone() };
    let plain = match runner.resources().all_threads {
        0 => Sampler::new(graph, options, runner),
        _ => Sampler::new(graph, &serial, runner),
    }
    .means(0, 0..sources as u64)?;
    let pairs = match options.normalize {
        true => n as f64 / (n - 2) as f64,
        false => (n * (n - 1)) as f64 * share_of_ordered_pair(graph),
    };
    // Twice the error is passed far more rarely than once in ten runs.
    let (error, chance) = (2.0 * found.error.unwrap_or(0.0), (2e9 * n as f64).ln());
    for (v, (score, plain)) in (0..).zip(found.betweenness.values.iter().zip(plain)) {
        let nearest = plain.clamp(score / pairs - error, score / pairs + error);
        if nearest != plain
            && (sources == n || sources as f64 * divergence(plain, nearest) > chance)
        {
            let (plain, label) = (plain * pairs, graph.labels().get(v));
            return Err(Error::wrong(format_args!("a betweenness of about {plain} for {label}")));
        }
    }
    Ok(sources)
}

/// Draws samples from two independent sequences: 0 for the pilot, and 1 for those that count.
struct Sampler<'a> {
    graph: &'a Graph,
    options: &'a CentralityOptions,
    runner: &'a dyn Runner,
    /// The two sequences of sources, unless the samples are pairs.
    sources: Option<[Vec<u32>; 2]>,
    /// The method that ran last.
    algorithm: Algorithm,
}

impl<'a> Sampler<'a> {
    fn new(graph: &'a Graph, options: &'a CentralityOptions, runner: &'a dyn Runner) -> Self {
        let by_pairs = !graph.is_weighted()
            && runner.resources().all_threads > 0
            && matches!(options.algorithm, Algorithm::Auto | Algorithm::Bfs);
        let shuffled = |sequence: u64| {
            let mut all = Vec::from_iter(0..graph.vertices() as u32);
            Random::new(options.seed, sequence).shuffle(&mut all);
            all
        };
        let sources = (!by_pairs).then(|| [0, 1].map(shuffled));
        Self { graph, options, runner, sources, algorithm: Algorithm::Bfs }
    }

    /// Each vertex's mean value over some `samples` of a `sequence`.
    fn means(&mut self, sequence: usize, samples: Range<u64>) -> Result<Vec<f64>> {
        let Self { graph, options, runner, .. } = *self;
        let (n, count) = (graph.vertices(), (samples.end - samples.start) as f64);
        let Some(sources) = &self.sources else {
            let (seed, mut sums) =
                (Random::new(options.seed, sequence as u64).bits(), vec![0.0; n]);
            for v in runner.sum(&Pairs { graph, seed, samples })? {
                sums[v as usize] += 1.0;
            }
            return Ok(sums.into_iter().map(|sum| sum / count).collect());
        };
        let sources = &sources[sequence][samples.start as usize..samples.end as usize];
        let requested = Requested { stress: false, edges: false, squares: false, reach: false };
        let orbits = Orbits::new(graph, Symmetry::None)?;
        let counted;
        (counted, self.algorithm) =
            counting::count(graph, Some(sources), &orbits, requested, options.algorithm, runner)?;
        Ok(counted.vertices.iter().map(|it| it.sums[0] / (count * (n - 1) as f64)).collect())
    }
}
