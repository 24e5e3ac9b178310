//! Centrality over some pairs only: those within a radius, or from some sources to some targets,
//! each weighted by the product of the demands of its ends.
//!
//! This is Brandes's algorithm with its variants for bounded distances and for weighted pairs
//! (Brandes, *On variants of shortest-path betweenness centrality*, 2008). With demands a and b, a
//! target w starts the backward pass from source s with a(s) · b(w) in place of 1, and with 0 if it
//! lies beyond the radius. Degree-1 reduction and symmetry would be wrong here, and PHAST would
//! visit every vertex. So the searches are those of [`crate::paths::local`], whose cost follows the
//! size of the neighbourhoods.

mod accumulator;
mod batched;
mod gpu;
mod job;
mod pairs;
mod scoring;
mod serial;

pub use gpu::SELF_TEST;

use super::options::CentralityOptions;
use super::scores::{Centrality, Check};
use crate::Result;
use crate::graph::Graph;
use crate::paths::multi_source::Algorithm;
use crate::paths::reordered::ReorderedGraph;
use crate::runtime::job::{Runner, Sum};
use crate::util::memory;
use crate::util::random::Random;
use accumulator::{Accumulator, AccumulatorBuilder};
use job::LocalJob;
use pairs::Pairs;
use scoring::Scoring;
use serial::Serial;

/// The arcs that a check can afford to scan in a few seconds, and the fewest sources that it takes.
const CHECKED_ARCS: usize = 50_000_000;
const CHECKED_SOURCES: usize = 8;

/// The pairs that `options` name, and the sources to search from: all of them, or a sample.
fn pairs_and_sources(graph: &Graph, options: &CentralityOptions) -> Result<(Pairs, Vec<u32>)> {
    let pairs = Pairs::new(graph, options)?;
    let mut sources = pairs.listed_sources();
    if let Some(count) = options.sample.filter(|&count| count < sources.len()) {
        let drawn = Random::new(options.seed, 0).sample(sources.len(), count);
        sources = drawn.iter().map(|&index| sources[index as usize]).collect();
    }
    Ok((pairs, sources))
}

/// Scores the pairs that `options` name.
pub fn centrality(
    graph: &Graph,
    options: &CentralityOptions,
    runner: &dyn Runner,
) -> Result<Centrality> {
    let (pairs, sources) = pairs_and_sources(graph, options)?;
    let scored = graph.vertices() + if options.edges { graph.outgoing().arcs() } else { 0 };
    memory::require(256 * (scored * pairs.radii.len()) as u64, "the scores for all radii")?;
    from_sources(
        Scoring { graph, options, pairs: &pairs, sources: &sources },
        options.algorithm,
        runner,
    )
}

fn from_sources(
    scoring: Scoring<'_>,
    algorithm: Algorithm,
    runner: &dyn Runner,
) -> Result<Centrality> {
    // Paths can be counted from either end, so start from the targets if they are fewer.
    let (Scoring { graph, pairs, sources, .. }, wanted) = (scoring, scoring.pairs.wanted);
    let is_reversed = !wanted.distances
        && !wanted.squares
        && sources.len() == pairs.sources.iter().flatten().count()
        && pairs.targets.iter().flatten().count() < sources.len();
    let searched = graph.reversed_if(is_reversed);
    let job = if is_reversed {
        let mut pairs = pairs.clone();
        std::mem::swap(&mut pairs.sources, &mut pairs.targets);
        LocalJob::new(&searched, &pairs, &pairs.listed_sources(), algorithm, runner)?
    } else {
        LocalJob::new(&searched, pairs, sources, algorithm, runner)?
    };
    let accumulator = runner.sum(&job)?;
    scoring.scores(&accumulator, &job.search.graph, is_reversed, job.search.algorithm(runner))
}

/// Repeats as much of the run that `found` its scores as a check can afford.
pub fn check(
    graph: &Graph,
    options: &CentralityOptions,
    found: &Centrality,
    runner: &dyn Runner,
) -> Result<Check> {
    let (pairs, mut left) = pairs_and_sources(graph, options)?;
    let (mut serial, mut part) =
        (Serial::new(graph.outgoing(), &pairs), AccumulatorBuilder::new(graph.outgoing(), &pairs));
    let (mut random, mut sources, mut scanned) = (Random::new(options.seed, 1), Vec::new(), 0);
    while !left.is_empty() && (scanned < CHECKED_ARCS || sources.len() < CHECKED_SOURCES) {
        runner.stop().check()?;
        let source = left.swap_remove(random.index(left.len()));
        scanned += serial.run(source, &mut part);
        sources.push(source);
    }
    let (mut accumulator, scoring) =
        (Accumulator::default(), Scoring { graph, options, pairs: &pairs, sources: &sources });
    accumulator.add(part.take());
    let plain = scoring.scores(
        &accumulator,
        &ReorderedGraph::as_numbered(graph),
        false,
        found.algorithm,
    )?;
    let is_partial = !left.is_empty() && pairs.wanted.paths();
    let partial = is_partial.then(|| from_sources(scoring, found.algorithm, runner)).transpose()?;
    Ok(Check { sources, plain, partial })
}
