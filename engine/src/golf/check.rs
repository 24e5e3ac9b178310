//! `golf check`: a graph's score, and how far it is from the lower bounds.

use rayon::prelude::*;

use super::Score;
use super::problem::Instance;
use crate::analysis::summary::{self, SummaryOptions};
use crate::graph::Graph;
use crate::graph::lattice::Lattice;
use crate::graph::symmetry::{Orbits, Symmetry};
use crate::paths::multi_source::{Accumulator, Algorithm, MultiSource, Output};
use crate::runtime::collectives::share;
use crate::runtime::job::{Job, Resources, Runner, Sum, WorkerContext};
use crate::{Error, Result};

/// How to make a [`Scorecard`].
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct CheckOptions {
    /// The degree that the graph must keep to, and that the bounds are for; by default its own.
    pub degree: Option<usize>,
    /// The same for the length of an edge on a grid.
    pub length: Option<usize>,
    /// A symmetry of the graph, so that one source per orbit is enough.
    pub symmetry: Symmetry,
}

/// The size of a grid graph.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Grid {
    /// The number of values of x.
    pub width: usize,
    /// The number of values of y.
    pub height: usize,
    /// The Manhattan length of the longest edge.
    pub length: usize,
}

/// How a graph does in the order/degree problem. A disconnected one has no score.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Scorecard {
    /// The number of vertices.
    pub order: usize,
    /// The greatest degree.
    pub degree: usize,
    /// The least degree.
    pub least_degree: usize,
    /// Its grid, if the labels are points `x,y`.
    pub grid: Option<Grid>,
    /// Whether a path joins every two vertices.
    pub connected: bool,
    /// The greatest distance.
    pub diameter: Option<u32>,
    /// The sum of the distances over all ordered pairs.
    pub distance_sum: Option<u128>,
    /// The average shortest path length.
    pub aspl: Option<f64>,
    /// No graph within the constraints has a smaller diameter. Absent if none is connected.
    pub diameter_bound: Option<u32>,
    /// The same for the ASPL.
    pub aspl_bound: Option<f64>,
    /// The order of the symmetry that was used; 1 for none.
    pub symmetry: usize,
    /// The algorithm that scored it.
    pub algorithm: Algorithm,
}

impl Scorecard {
    /// The diameter less its bound.
    pub fn diameter_gap(&self) -> Option<u32> {
        Some(self.diameter? - self.diameter_bound?)
    }

    /// The ASPL less its bound.
    pub fn aspl_gap(&self) -> Option<f64> {
        Some(self.aspl? - self.aspl_bound?)
    }
}

/// A graph that the problem applies to.
pub(super) struct Entry<'a> {
    pub graph: &'a Graph,
    /// Its grid, and the cell of each vertex.
    pub grid: Option<(Lattice, Vec<u32>)>,
}

impl<'a> Entry<'a> {
    pub fn new(graph: &'a Graph) -> Result<Self> {
        let refuse = |kind: &str, flag: &str| {
            Err(Error::Usage(format!("Graph Golf has no {kind}, but this graph does; add {flag}")))
        };
        if graph.is_directed() {
            return refuse("directions", "--undirected");
        }
        if graph.is_weighted() {
            return refuse("weights", "--unweighted");
        }
        if graph.vertices() == 0 {
            return Err(Error::Input("a graph with no vertices has no score".into()));
        }
        Ok(Self { graph, grid: Lattice::of(graph)? })
    }

    fn name(&self, v: u32) -> String {
        self.graph.labels().get(v).to_string().escape_debug().to_string()
    }

    fn degrees(&self) -> impl Iterator<Item = (usize, u32)> {
        (0..self.graph.vertices() as u32).map(|v| (self.graph.outgoing().degree(v), v))
    }

    /// The greatest degree, which must not be above `most`.
    pub fn degree(&self, most: Option<usize>) -> Result<usize> {
        let (degree, v) = self.degrees().max().unwrap_or_default();
        match most.filter(|&most| degree > most) {
            None => Ok(degree),
            Some(most) => Err(Error::Input(format!(
                "vertex {} has degree {degree}, above {most}; raise --degree, or remove edges",
                self.name(v)
            ))),
        }
    }

    /// Its grid, on which no edge may be longer than `most`.
    pub fn grid(&self, most: Option<usize>) -> Result<Option<Grid>> {
        let Some((lattice, cells)) = &self.grid else {
            let cause = "the graph is not on a grid, as its labels are not points x,y";
            return most.map_or(Ok(None), |_| Err(Error::Input(format!("{cause}; drop --length"))));
        };
        let measure = |(u, v, _)| (lattice.distance(cells[u as usize], cells[v as usize]), u, v);
        let (length, u, v) = self.graph.edge_list().map(measure).max().unwrap_or_default();
        match most.filter(|&most| length > most) {
            None => Ok(Some(Grid { width: lattice.width, height: lattice.height, length })),
            Some(most) => Err(Error::Input(format!(
                "the edge {} {} has length {length}, above {most}; raise --length, or remove it",
                self.name(u),
                self.name(v)
            ))),
        }
    }
}

/// Who does the searches of a check.
#[derive(Clone, Copy)]
pub(super) enum Backend {
    AllWorkers,
    /// For a run that has been cancelled, whose scheduler takes no more work.
    OwnThreads,
}

/// Scores `graph`.
pub fn check(graph: &Graph, options: &CheckOptions, runner: &dyn Runner) -> Result<Scorecard> {
    check_by(Backend::AllWorkers, graph, options, runner)
}

pub(super) fn check_by(
    backend: Backend,
    graph: &Graph,
    options: &CheckOptions,
    runner: &dyn Runner,
) -> Result<Scorecard> {
    let (entry, order) = (Entry::new(graph)?, graph.vertices());
    let (degree, grid) = (entry.degree(options.degree)?, entry.grid(options.length)?);
    let orbits = Orbits::new(graph, options.symmetry)?;
    let sources = orbits.sources();
    let searches = MultiSource::new(graph, &sources, Output::Totals, Algorithm::Auto, runner)?;
    let accumulator = match backend {
        Backend::AllWorkers => searches.run(runner)?,
        Backend::OwnThreads => {
            let Resources { threads, memory, .. } = runner.resources();
            let fitting = memory / searches.plan().cpu_bytes.max(1);
            let count = (threads.min(sources.len()) as u64).min(fitting).max(1) as usize;
            let part = |index| {
                (searches.cpu_worker(0)?.run)(
                    share(sources.len(), index, count),
                    &mut WorkerContext::default(),
                )
            };
            let sum = |mut sum: Accumulator, part| {
                sum.add(part);
                Ok(sum)
            };
            (0..count).into_par_iter().map(part).try_reduce(Accumulator::default, sum)?
        }
    };
    let all = accumulator.all();
    let connected = all.pairs == sources.len() as u64 * (order as u64 - 1);
    let score = connected.then(|| Score {
        diameter: all.greatest as u32,
        distance_sum: all.sum * orbits.order() as u128,
        ..Score::default()
    });
    let limits = grid.map(|Grid { width, height, length }| {
        (Lattice { width, height }, options.length.unwrap_or(length))
    });
    let problem = Instance::new(order, options.degree.unwrap_or(degree), limits).ok();
    let bound = problem.map(|problem| problem.bound());
    let aspl = |score: Option<Score>| Some(problem?.aspl(score?));
    Ok(Scorecard {
        order,
        degree,
        least_degree: entry.degrees().min().unwrap_or_default().0,
        grid,
        connected,
        diameter: score.map(|score| score.diameter),
        distance_sum: score.map(|score| score.distance_sum),
        aspl: aspl(score),
        diameter_bound: bound.map(|bound| bound.diameter),
        aspl_bound: aspl(bound),
        symmetry: orbits.order(),
        algorithm: searches.algorithm(),
    })
}

/// Checks `card` against a summary, and that by serial reference searches. Returns the number of sources
/// that they covered.
pub fn verify(graph: &Graph, card: &Scorecard, seed: u64, runner: &dyn Runner) -> Result<usize> {
    let summary = summary::summary(graph, &SummaryOptions::default(), runner)?;
    let plain = (summary.unreachable_pairs == 0)
        .then(|| (summary.diameter.units() as u32, summary.distance_sum.units() as u128));
    let reported = card.diameter.zip(card.distance_sum);
    if plain != reported {
        return Err(Error::Failed(format!(
            "the score is wrong: a summary gives {plain:?}, not {reported:?}; report this"
        )));
    }
    summary::verify(graph, &summary, seed, runner)
}
