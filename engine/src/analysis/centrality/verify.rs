//! Checks scores against the serial reference: Brandes's algorithm on one thread, with no
//! reduction.

use super::brandes_serial::BrandesSerial;
use super::degree_one::PrunedTrees;
use super::dependency::{Counted, Dependency, Requested};
use super::reduced_graph::{Batches, ReducedGraph};
use super::{Centrality, CentralityOptions, counting};
use crate::graph::Graph;
use crate::graph::symmetry::{Orbits, Symmetry};
use crate::paths::multi_source::DistanceStats;
use crate::paths::sequential;
use crate::runtime::job::Runner;
use crate::util::random::Random;
use crate::{Error, Result};

/// The tolerance for results from a GPU.
const TOLERANCE: f64 = 1e-6;

/// Checks `found`, and returns the number of sources that the check covered. Where that is not all
/// of them, path counts are compared with those of the same workers on those sources.
pub fn verify(
    graph: &Graph,
    options: &CentralityOptions,
    found: &Centrality,
    runner: &dyn Runner,
) -> Result<usize> {
    let (n, metrics) = (graph.vertices(), options.resolved()?);
    let sources = Random::new(options.seed, 0)
        .sample(n, (sequential::affordable(graph) / 4).min(found.sources));
    // With edges to score, none is dropped.
    let requested = Requested { stress: true, edges: true, squares: false, reach: true };
    let reduced = ReducedGraph::new(graph, &PrunedTrees::bare(n), requested);
    let mut part = reduced.blank();
    BrandesSerial::new(&reduced).run(
        &reduced.reordered.numbers(&sources),
        &mut part,
        runner.stop(),
    )?;

    let mut reach = vec![DistanceStats::default(); n];
    for (&source, (_, own, _)) in sources.iter().zip(part.sources) {
        let row = if metrics.harmonic {
            sequential::distances(graph.outgoing(), source)
        } else {
            Vec::new()
        };
        let reciprocals =
            row.into_iter().filter(|&length| length != 0 && length != sequential::UNREACHED);
        reach[source as usize] =
            DistanceStats { harmonic: reciprocals.map(|length| 1.0 / length as f64).sum(), ..own };
    }
    let vertices: Vec<Dependency> =
        reduced.reordered.order.new_numbers().iter().map(|&v| part.vertices[v as usize]).collect();
    let scored = |counted: &Counted| {
        let mut scores =
            Centrality { exact: true, sources: sources.len(), ..Centrality::default() };
        scores.take_paths(graph, counted, metrics, options);
        scores
    };
    let mut plain = scored(&Counted { vertices, edges: Vec::new(), reach: Vec::new() });
    plain.take_distances(graph, &reach, metrics);
    let mut partial = None;
    if sources.len() < found.sources && metrics.needs_paths() {
        let orbits = Orbits::new(graph, Symmetry::None)?;
        partial = Some(scored(
            &counting::count(graph, Some(&sources), &orbits, requested, options.algorithm, runner)?
                .0,
        ));
    }

    let (fast, all) = (partial.as_ref().unwrap_or(found), (0..n as u32).collect());
    for (name, fast, plain, among) in [
        ("closeness", &found.closeness, &plain.closeness, &sources),
        ("graph centrality", &found.graph, &plain.graph, &sources),
        ("harmonic centrality", &found.harmonic, &plain.harmonic, &sources),
        ("stress", &fast.stress.values, &plain.stress.values, &all),
        ("betweenness", &fast.betweenness.values, &plain.betweenness.values, &all),
    ] {
        let pairs =
            among.iter().filter_map(|&v| Some((v, *fast.get(v as usize)?, plain[v as usize])));
        let broadcast_value = |fast: f64, plain: f64| {
            fast == plain || (fast - plain).abs() <= TOLERANCE * plain.min(f64::MAX)
        };
        if let Some((v, fast, plain)) =
            pairs.into_iter().find(|&(_, fast, plain)| !broadcast_value(fast, plain))
        {
            return Err(Error::wrong(format_args!(
                "a {name} of {plain} for {}, not {fast}",
                graph.labels().get(v)
            )));
        }
    }
    Ok(sources.len())
}
