//! `diameter`: the diameter, radius and center from bounds on each vertex's eccentricity.
//!
//! Single searches tighten the `bounds`. They start in turn from the likeliest center, from the
//! vertex farthest from it, and from the vertices with the greatest upper bounds. Tens of them
//! settle most real graphs. Once they have cost as much as a [`MultiSource`] from all vertices that
//! are still open, that finishes the job. On a regular graph it is a search of all pairs.

mod bounds;
mod upper;

use std::cmp::Reverse;

use crate::graph::symmetry::{Orbits, Symmetry};
use crate::graph::{Components, Decimal, Graph};
use crate::paths::multi_source::{Accumulator, Algorithm, DistanceStats, MultiSource, Output};
use crate::paths::sequential;
use crate::runtime::job::{Counters, Runner};
use crate::{Error, Result};
use bounds::{Bounds, End, Kind, farthest};

/// How to compute a [`Diameter`].
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct DiameterOptions {
    /// The algorithm for many sources, should the bounds not close.
    pub algorithm: Algorithm,
}

/// A graph's diameter and radius, with vertices that attain them.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Diameter {
    /// The greatest finite distance.
    pub diameter: Decimal,
    /// A source and a target that are so far apart.
    pub endpoints: [u32; 2],
    /// The least eccentricity in the largest component, taken alone.
    pub radius: Decimal,
    /// The first vertex that has it.
    pub center: u32,
    /// The searches that it took.
    pub searches: usize,
    /// The algorithm for many sources, if the bounds did not close.
    pub algorithm: Option<Algorithm>,
}

/// Finds the diameter and radius of `graph`.
pub fn diameter(graph: &Graph, options: &DiameterOptions, runner: &dyn Runner) -> Result<Diameter> {
    graph.require_lengths()?;
    if graph.vertices() == 0 {
        return Err(Error::Input("a graph with no vertices has no diameter".into()));
    }
    let mut bounds = Bounds::new(graph);
    if runner.resources().all_threads > 0 {
        tighten(&mut bounds, graph, runner)?;
    }
    let mut batches = Batches { wanted: options.algorithm, runner, algorithm: None, searches: 0 };

    // The diameter. A checkpoint is that of all pairs, whatever the bounds are.
    let (end, open) = bounds.fewest_open();
    let is_few = 2 * open.len() < graph.vertices() && !runner.resources().checkpointed;
    let mut whole = None;
    if !open.is_empty() && !is_few {
        // One more search finds the other endpoint.
        bounds.search(greatest(whole.insert(batches.all_pairs(graph)?)), Kind::Peripheral);
    } else if !open.is_empty()
        && batches.longest(&graph.reversed_if(end == End::Target), open)? > bounds.diameter.0
    {
        // Some algorithms credit a pair to its source and some to its target, so cover both ends.
        let ends = graph.distinct(&[bounds.open(End::Source), bounds.open(End::Target)].concat());
        bounds.search(greatest(&batches.per_vertex(graph, &ends)?), Kind::Peripheral);
    }

    // The radius, from all eccentricities within the largest component.
    if bounds.open_center().is_some() {
        let is_closed = !graph.is_directed() || bounds.largest.len() == graph.vertices();
        let own = match &whole {
            Some(whole) if is_closed => bounds.largest.iter().map(|&v| whole[v as usize]).collect(),
            _ => batches.all_pairs(&graph.induced(&bounds.largest))?,
        };
        let pairs = own.iter().map(|reach| reach.greatest).zip(bounds.largest.iter().copied());
        bounds.radius = pairs.min().expect("a component has a vertex");
    }
    let ((length, endpoints), (radius, center), scale) =
        (bounds.diameter, bounds.radius, graph.scale());
    Ok(Diameter {
        diameter: scale.of(length),
        endpoints,
        radius: scale.of(radius),
        center,
        searches: bounds.searches + batches.searches,
        algorithm: batches.algorithm,
    })
}

/// Searches from single vertices until the bounds close, or batches would be cheaper.
fn tighten(bounds: &mut Bounds<'_>, graph: &Graph, runner: &dyn Runner) -> Result<()> {
    // About the sources of a batch that cost as much as one search.
    let batched = if graph.is_weighted() { 50 } else { 500 };
    let all_centers = bounds.largest.len().pow(2) / graph.vertices().max(1);
    let mut far = None;
    for turn in 0.. {
        runner.stop().check()?;
        let (center, open) = (bounds.open_center(), bounds.fewest_open().1.len());
        let sources = if center.is_some() { all_centers.max(open) } else { open };
        if center.is_none() && open == 0 || bounds.searches >= (sources / batched).clamp(64, 2000) {
            break;
        }
        let (next, kind) = match turn % 3 {
            0 => (center.or_else(|| bounds.middle()), Kind::Central),
            1 => (far, Kind::Peripheral),
            _ if turn % 2 == 0 => (bounds.loosest(End::Source), Kind::Peripheral),
            _ => (bounds.loosest(End::Target), Kind::Peripheral),
        };
        if let Some(v) = next.filter(|&v| !bounds.is_searched(v)) {
            far = bounds.search(v, kind);
            runner.record_work(None, 1, Counters::default());
            let least = graph.scale().of(bounds.diameter.0);
            runner
                .status(&format!("{} searches: the diameter is at least {least}", bounds.searches));
        }
    }
    Ok(())
}

/// The first vertex whose `reach` has the greatest distance.
fn greatest(reach: &[DistanceStats]) -> u32 {
    (0..).zip(reach).min_by_key(|(_, reach)| Reverse(reach.greatest)).map_or(0, |(v, _)| v)
}

/// Runs searches from many sources, and keeps count of them.
struct Batches<'a> {
    wanted: Algorithm,
    runner: &'a dyn Runner,
    algorithm: Option<Algorithm>,
    searches: usize,
}

impl Batches<'_> {
    fn run(&mut self, graph: &Graph, sources: &[u32], output: Output) -> Result<Accumulator> {
        let batch = MultiSource::new(graph, sources, output, self.wanted, self.runner)?;
        (self.algorithm, self.searches) = (Some(batch.algorithm()), self.searches + sources.len());
        batch.run(self.runner)
    }

    /// The greatest finite distance from any of `sources`.
    fn longest(&mut self, graph: &Graph, sources: &[u32]) -> Result<u64> {
        let Accumulator { totals, histogram, .. } = self.run(graph, sources, Output::Totals)?;
        let hops = histogram.iter().rposition(|&pairs| pairs > 0).unwrap_or(0);
        Ok(totals.greatest.max(hops as u64))
    }

    fn per_vertex(&mut self, graph: &Graph, sources: &[u32]) -> Result<Vec<DistanceStats>> {
        Ok(self.run(graph, sources, Output::PerVertex { harmonic: false })?.reach)
    }

    fn all_pairs(&mut self, graph: &Graph) -> Result<Vec<DistanceStats>> {
        let orbits = Orbits::new(graph, Symmetry::Auto)?;
        let mut reach = self.per_vertex(graph, &orbits.sources())?;
        orbits.complete(&mut reach, DistanceStats::and);
        Ok(reach)
    }
}

/// Checks `found` by serial reference searches: from its first endpoint and its center, and from a
/// sample that must not beat them. Returns the size of the sample.
pub fn verify(graph: &Graph, found: &Diameter, seed: u64, runner: &dyn Runner) -> Result<usize> {
    let (sample, largest) =
        (sequential::affordable_sources(graph, seed), Components::new(graph).largest());
    let (diameter, radius) = (found.diameter.units() as u64, found.radius.units() as u64);
    for &v in sample.iter().chain([&found.endpoints[0], &found.center]) {
        runner.stop().check()?;
        let row = sequential::distances(graph.outgoing(), v);
        let within = largest.binary_search(&v).ok().and(farthest(&row, largest.iter().copied()));
        if farthest(&row, 0..row.len() as u32).is_some_and(|(length, _)| length > diameter)
            || (v == found.endpoints[0] && row[found.endpoints[1] as usize] != diameter)
            || within
                .is_some_and(|(length, _)| length < radius || v == found.center && length > radius)
        {
            return Err(Error::wrong(format_args!(
                "another eccentricity for {}",
                graph.labels().get(v)
            )));
        }
    }
    Ok(sample.len())
}
