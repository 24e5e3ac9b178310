//! What is asked of `distances`, and the same once it has been checked against a graph.

use std::borrow::Cow;
use std::ops::ControlFlow;

use serde::Serialize;

use super::row::Row;
use crate::graph::{Graph, MAX_DISTANCE};
use crate::paths::bounded::BoundedDijkstra;
use crate::paths::multi_source::Algorithm;
use crate::paths::sequential::{self, UNREACHED};
use crate::util::jagged::Jagged;
use crate::{Error, Result};

/// The most searches that estimate the size of a neighbourhood.
const PROBES: usize = 8;

/// Which predecessors come with a distance.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub enum Paths {
    /// None.
    #[default]
    None,
    /// The first in vertex order.
    One,
    /// The vertex before the target on every shortest path.
    All,
}

/// Which distances to find, and how.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct DistancesOptions {
    /// The sources, which may repeat; all vertices by default.
    pub from: Option<Vec<u32>>,
    /// The targets, which may repeat; all vertices by default.
    pub to: Option<Vec<u32>>,
    /// Keep only the pairs that are at most this far apart, in the graph's own units. It is taken
    /// as the shortest decimal that prints as it, so 0.3 includes 0.1 + 0.2.
    pub radius: Option<f64>,
    /// Keep only this many targets per source: the nearest, with ties to the earlier in the list.
    /// A source that is a target counts among them.
    pub nearest: Option<usize>,
    /// Search against the arcs: a source's row has the distances from the targets to it, and a
    /// target's predecessor is the next vertex on its way there.
    pub incoming: bool,
    /// The predecessors.
    pub paths: Paths,
    /// The method.
    pub algorithm: Algorithm,
}

/// A target, by its index in the list, and its distance. They sort by distance.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Entry {
    pub distance: u64,
    pub column: u32,
}

/// Which entries of a row are kept.
#[derive(Clone, Copy, Debug, Serialize)]
pub(super) struct Bound {
    radius: u64,
    nearest: usize,
}

impl Bound {
    /// Keeps the nearest of `entries`, which all lie within the radius, in the order of the targets.
    fn keep_nearest(self, entries: &mut Vec<Entry>) {
        if entries.len() > self.nearest {
            entries.select_nth_unstable(self.nearest);
            entries.truncate(self.nearest);
        }
        entries.sort_unstable_by_key(|entry| entry.column);
    }

    /// Puts in `entries` those that are kept of the `distances` to all targets.
    pub fn select(self, distances: impl Iterator<Item = u64>, entries: &mut Vec<Entry>) {
        let all = distances.zip(0..).map(|(distance, column)| Entry { distance, column });
        entries.clear();
        entries.extend(all.filter(|entry| entry.distance <= self.radius));
        self.keep_nearest(entries);
    }
}

/// What a bounded search from a source meets, on average.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Neighbourhood {
    /// The vertices that it settles.
    pub vertices: f64,
    /// The entries that it keeps.
    pub entries: f64,
}

/// A request for distances that fits its graph.
#[derive(Debug)]
pub struct Query<'a> {
    /// With its arcs turned round, for incoming distances.
    pub(super) graph: Cow<'a, Graph>,
    sources: Vec<u32>,
    targets: Vec<u32>,
    /// Per vertex, its indices among the targets. Only a bound needs it.
    columns: Jagged,
    pub(super) bound: Option<Bound>,
    pub(super) paths: Paths,
    pub(super) algorithm: Algorithm,
}

impl<'a> Query<'a> {
    /// Checks `options` against `graph`.
    pub fn new(graph: &'a Graph, options: &DistancesOptions) -> Result<Self> {
        graph.require_lengths()?;
        let sources = graph.listed(options.from.as_deref())?;
        let targets = graph.listed(options.to.as_deref())?;
        if options.nearest == Some(0) {
            return Err(Error::Usage("--nearest 0 keeps no target; give 1 or more".into()));
        }
        let radius = options.radius.map(|radius| graph.scale().radius(radius)).transpose()?;
        let (mut bound, mut columns) = (None, Jagged::grouped(0, std::iter::empty()));
        if radius.is_some() || options.nearest.is_some() {
            let nearest = options.nearest.unwrap_or(usize::MAX).min(targets.len());
            bound = Some(Bound { radius: radius.unwrap_or(MAX_DISTANCE), nearest });
            columns = Jagged::grouped(graph.vertices(), targets.iter().copied().zip(0..));
        }
        let DistancesOptions { incoming, paths, algorithm, .. } = *options;
        let graph = graph.reversed_if(incoming);
        Ok(Self { graph, sources, targets, columns, bound, paths, algorithm })
    }

    /// The source of each row.
    pub fn sources(&self) -> &[u32] {
        &self.sources
    }

    /// The target of each column.
    pub fn targets(&self) -> &[u32] {
        &self.targets
    }

    /// Whether its rows hold only the pairs within a bound.
    pub fn is_bounded(&self) -> bool {
        self.bound.is_some()
    }

    /// The pairs that its rows hold: under a bound, an estimate from a few searches.
    pub fn expected_pairs(&self) -> f64 {
        let per_row = self.bound.map_or(self.targets.len() as f64, |it| self.probe(it).entries);
        self.sources.len() as f64 * per_row
    }

    /// Checks a `row` by a plain serial search.
    pub fn verify(&self, row: Row<'_>) -> Result<()> {
        let plain = sequential::distances(self.graph.outgoing(), row.source());
        let mut expected: Vec<u64> = self.targets.iter().map(|&v| plain[v as usize]).collect();
        if let Some(Bound { radius, nearest }) = self.bound {
            let mut ranking: Vec<usize> = (0..expected.len()).collect();
            ranking.sort_by_key(|&column| expected[column]);
            for (rank, column) in ranking.into_iter().enumerate() {
                if rank >= nearest || expected[column] > radius {
                    expected[column] = UNREACHED;
                }
            }
        }
        if row.units() == expected {
            return Ok(());
        }
        let source = self.graph.labels().get(row.source());
        Err(Error::wrong(format_args!("other distances from {source}")))
    }

    /// Puts in `entries` those of `source`, by a search that goes no farther than `bound` needs.
    /// Returns the number of vertices that it settled.
    pub(super) fn search_within(
        &self,
        bound: Bound,
        search: &mut BoundedDijkstra,
        source: u32,
        entries: &mut Vec<Entry>,
    ) -> usize {
        let mut settled = 0;
        entries.clear();
        search.search(self.graph.outgoing(), &[source], bound.radius, |v, distance| {
            // Entries come nearest first. Those that tie with the last one needed may displace it.
            let last_needed = entries.get(bound.nearest.saturating_sub(1));
            if last_needed.is_some_and(|last| last.distance < distance) {
                return ControlFlow::Break(());
            }
            entries
                .extend(self.columns[v as usize].iter().map(|&column| Entry { distance, column }));
            settled += 1;
            ControlFlow::Continue(())
        });
        bound.keep_nearest(entries);
        settled
    }

    /// Searches from a few evenly spaced sources. Every rank comes to the same figures.
    pub(super) fn probe(&self, bound: Bound) -> Neighbourhood {
        let (mut search, mut entries) = (BoundedDijkstra::new(self.graph.vertices()), Vec::new());
        let sample = self.sources.iter().step_by(self.sources.len().div_ceil(PROBES).max(1));
        let (mut mean, count) = (Neighbourhood::default(), sample.len() as f64);
        for &source in sample {
            mean.vertices +=
                self.search_within(bound, &mut search, source, &mut entries) as f64 / count;
            mean.entries += entries.len() as f64 / count;
        }
        mean
    }
}
