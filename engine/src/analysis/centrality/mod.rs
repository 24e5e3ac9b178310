//! `centrality`: closeness, graph centrality, stress and betweenness, exact or sampled.
//!
//! Scores that need only distances come from a [`MultiSource`] search. Stress and betweenness use
//! Brandes's algorithm. From each source, a forward pass counts the shortest paths σ(v) to every
//! vertex. A backward pass, the dependency accumulation, then visits the arcs v → w of the
//! shortest-path DAG, farthest first:
//!
//! ```text
//! b(v) += 1/σ(w) + b(w)        betweenness(v) += σ(v) · b(v)
//! s(v) += 1 + s(w)             stress(v)      += σ(v) · s(v)
//! ```
//!
//! So σ(v) · b(v) is Brandes's dependency δ(v). The forward pass gives the distances too. A source
//! takes O(n + m) time by hops and O(m log n) by lengths, and a worker holds a few hundred bytes
//! per vertex. [`Centrality`] defines the scores.
//!
//! `degree_one` first prunes the trees that hang from the graph (degree-1 reduction). `counting`
//! then runs one of five variants on what is left:
//!
//! - `brandes_batched`: multi-source BFS (MS-BFS), for unweighted graphs of small diameter;
//! - `brandes_mslc`: multi-source label correcting, for meshes and for graphs with lengths;
//! - `brandes_phast`: PHAST on a contraction hierarchy, for road-like graphs;
//! - `brandes_serial`: one source at a time, where no batch would pay;
//! - `gpu`: on devices.
//!
//! Scores over some pairs only, such as those within a radius, come from `local` instead, and
//! estimates within a given error from `adaptive`.

mod adaptive;
mod brandes_batched;
mod brandes_mslc;
mod brandes_phast;
mod brandes_serial;
mod counting;
mod degree_one;
mod dependency;
mod gpu;
mod lane_dag;
mod lane_f64;
mod local;
mod metrics;
mod options;
mod reduced_graph;
mod scores;
mod verify;
mod wide_float;

pub use gpu::{HIERARCHY_SELF_TEST, SELF_TEST};
pub use local::SELF_TEST as LOCAL_SELF_TEST;
pub use metrics::Metrics;
pub use options::CentralityOptions;
pub use scores::{Centrality, Scores};
pub use verify::verify;

use crate::Result;
use crate::graph::Graph;
use crate::graph::symmetry::{Orbits, Symmetry};
use crate::paths::multi_source::{DistanceStats, MultiSource, Output};
use crate::runtime::job::Runner;
use crate::util::random::Random;
use dependency::Requested;

/// Scores `graph`.
pub fn centrality(
    graph: &Graph,
    options: &CentralityOptions,
    runner: &dyn Runner,
) -> Result<Centrality> {
    graph.require_lengths()?;
    let result = match options.counts_all_pairs() {
        true => match adaptive::betweenness(graph, options, runner)? {
            Some(estimates) => estimates,
            None => of_all_pairs(graph, options, runner)?,
        },
        false => local::centrality(graph, options, runner)?,
    };
    let overflows = |scores: &Scores| scores.values.contains(&f64::INFINITY);
    if result.by_radius().any(|it| overflows(&it.stress) || overflows(&it.edge_stress))
        && runner.collectives().rank() == 0
    {
        runner.warn("some stress passes 1e308, and is given as inf; betweenness is not affected");
    }
    Ok(result)
}

fn of_all_pairs(
    graph: &Graph,
    options: &CentralityOptions,
    runner: &dyn Runner,
) -> Result<Centrality> {
    let (n, metrics) = (graph.vertices(), options.resolved()?);
    let sample = options
        .sample
        .filter(|&count| count < n)
        .map(|count| Random::new(options.seed, 0).sample(n, count));
    let orbits =
        Orbits::new(graph, if sample.is_some() { Symmetry::None } else { options.symmetry })?;
    let sources = sample.as_ref().map_or(n, Vec::len);
    let mut result = Centrality {
        exact: sample.is_none(),
        sources,
        all_sources: n,
        counts_all_pairs: true,
        error: options.error,
        has_edges: options.edges,
        ..Centrality::default()
    };
    if n == 0 {
        return Ok(result);
    }

    // Brandes's algorithm, which also gives each source's distance statistics.
    let ((searched, unit), mut reach) = (options.algorithm.simplified(graph), Vec::new());
    if metrics.needs_paths() {
        let requested = Requested {
            stress: metrics.stress,
            edges: options.edges,
            squares: sample.is_some(),
            reach: metrics.needs_distances(),
        };
        let (counted, algorithm) = counting::count(
            &searched,
            sample.as_deref(),
            &orbits,
            requested,
            options.algorithm,
            runner,
        )?;
        result.take_paths(graph, &counted, metrics);
        if options.normalize {
            result.normalize_over_all_pairs(graph);
        }
        (reach, result.algorithm) = (counted.reach, algorithm);
    }
    // A search for distances alone. Harmonic centrality always needs one, because a pruned vertex's
    // sum of reciprocals does not follow from its parent's.
    if metrics.harmonic || !metrics.needs_paths() {
        let output = Output::PerVertex { harmonic: metrics.harmonic };
        let searches =
            MultiSource::new(&searched, &orbits.sources(), output, options.algorithm, runner)?;
        reach = searches.run(runner)?.reach;
        orbits.complete(&mut reach, DistanceStats::and);
        if !metrics.needs_paths() {
            result.algorithm = searches.algorithm();
        }
    }
    reach.iter_mut().for_each(|reach| *reach = reach.stretched(unit));
    result.take_distances(graph, &reach, metrics, |_| n as f64 - 1.0);
    Ok(result)
}
