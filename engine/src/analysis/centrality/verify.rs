//! Checks scores against the serial reference: Brandes's algorithm on one thread, with no
//! reduction.

use std::fmt::Display;

use super::brandes_serial::BrandesSerial;
use super::degree_one::PrunedTrees;
use super::dependency::{Counted, Dependency, Requested};
use super::options::CentralityOptions;
use super::reduced_graph::{Batches, ReducedGraph};
use super::scores::{Centrality, Check};
use super::{adaptive, counting, local};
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
    if graph.vertices() == 0 {
        return Ok(0);
    }
    if found.samples > 0 {
        return adaptive::verify(graph, options, found, runner);
    }
    let Check { sources, plain, partial } = match options.counts_all_pairs() {
        true => check_all_pairs(graph, options, found, runner)?,
        false => local::check(graph, options, found, runner)?,
    };
    let fast = partial.as_ref().unwrap_or(found);
    for ((found, fast), plain) in found.by_radius().zip(fast.by_radius()).zip(plain.by_radius()) {
        let wrong = |name: &str, place: &dyn Display, [fast, plain]: [f64; 2]| {
            let within = found.radius.map_or(String::new(), |radius| format!(" within {radius}"));
            Err(Error::wrong(format_args!("a {name} of {plain} for {place}{within}, not {fast}")))
        };
        let (label, all) = (|v| graph.labels().get(v), Vec::from_iter(0..graph.vertices() as u32));
        for (name, fast, plain, among) in [
            ("closeness", &found.closeness, &plain.closeness, &sources),
            ("graph centrality", &found.graph, &plain.graph, &sources),
            ("harmonic centrality", &found.harmonic, &plain.harmonic, &sources),
            ("stress", &fast.stress.values, &plain.stress.values, &all),
            ("betweenness", &fast.betweenness.values, &plain.betweenness.values, &all),
        ] {
            for &v in among {
                if let Some(values) = difference(fast, plain, v as usize) {
                    return wrong(name, &label(v), values);
                }
            }
        }
        for (name, fast, plain) in [
            ("stress", &fast.edge_stress.values, &plain.edge_stress.values),
            ("betweenness", &fast.edge_betweenness.values, &plain.edge_betweenness.values),
        ] {
            for (edge, (u, v, _)) in graph.edge_list().enumerate().take(plain.len()) {
                if let Some(values) = difference(fast, plain, edge) {
                    return wrong(
                        name,
                        &format_args!("the edge {} {}", label(u), label(v)),
                        values,
                    );
                }
            }
        }
    }
    Ok(sources.len())
}

/// The two scores at `index`, if both are there and they differ by more than rounding.
fn difference(fast: &[f64], plain: &[f64], index: usize) -> Option<[f64; 2]> {
    let (fast, plain) = (*fast.get(index)?, *plain.get(index)?);
    let agree = fast == plain || (fast - plain).abs() <= TOLERANCE * plain.min(f64::MAX);
    (!agree).then_some([fast, plain])
}

fn check_all_pairs(
    graph: &Graph,
    options: &CentralityOptions,
    found: &Centrality,
    runner: &dyn Runner,
) -> Result<Check> {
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
        let mut scores = Centrality {
            exact: true,
            sources: sources.len(),
            all_sources: n,
            ..Centrality::default()
        };
        scores.take_paths(graph, counted, metrics);
        if options.normalize {
            scores.normalize_over_all_pairs(graph);
        }
        scores
    };
    let mut plain = scored(&Counted { vertices, edges: Vec::new(), reach: Vec::new() });
    plain.take_distances(graph, &reach, metrics, |_| n as f64 - 1.0);
    let mut partial = None;
    if sources.len() < found.sources && metrics.needs_paths() {
        let orbits = Orbits::new(graph, Symmetry::None)?;
        partial = Some(scored(
            &counting::count(graph, Some(&sources), &orbits, requested, options.algorithm, runner)?
                .0,
        ));
    }
    Ok(Check { sources, plain, partial })
}
