//! `golf search`: checks the options, sets up successive halving, and scores its result.

use std::time::{Duration, Instant};

use super::chain::Record;
use super::chain_runner::ChainRunner;
use super::check::{Backend, Entry, check_by};
use super::group::Group;
use super::halving::{Budget, Halving, Rules};
use super::neighbourhood::Neighbourhood;
use super::problem::Instance;
use super::run::Run;
use super::{CheckOptions, Score, Scorecard};
use crate::graph::lattice::Lattice;
use crate::graph::symmetry::{Orbits, Symmetry};
use crate::graph::{Components, Graph};
use crate::runtime::job::{Runner, decode, fingerprint};
use crate::util::memory;
use crate::util::random::Random;
use crate::{Error, Result};

const DEFAULT_TIME: Duration = Duration::from_secs(10);

/// The chains of a run that must not depend on the machine.
const REPEATABLE_CHAINS: usize = 8;

/// What to search for, and for how long. A starting graph supplies the constraints that are absent.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct SearchOptions {
    /// The number of vertices. A grid needs none.
    pub order: Option<usize>,
    /// The greatest degree.
    pub degree: Option<usize>,
    /// For a grid graph, the number of values of x.
    pub width: Option<usize>,
    /// For a grid graph, the number of values of y.
    pub height: Option<usize>,
    /// For a grid graph, the greatest Manhattan length of an edge.
    pub length: Option<usize>,
    /// The symmetry of every candidate. [`Symmetry::Auto`] tries all that are plausible.
    pub symmetry: Symmetry,
    /// How long to search: 10 s, unless there is a number of `evaluations`.
    pub time_limit: Option<Duration>,
    /// How many candidates to score. The result then depends on the options alone.
    pub evaluations: Option<u64>,
    /// How many chains run side by side: one for each worker, or 8 with `evaluations`.
    pub chains: Option<usize>,
    /// The seed of all random choices; 1 by default.
    pub seed: u64,
}

impl Default for SearchOptions {
    fn default() -> Self {
        let ([order, degree, width, height, length, chains], symmetry) = Default::default();
        Self {
            order,
            degree,
            width,
            height,
            length,
            symmetry,
            time_limit: None,
            evaluations: None,
            chains,
            seed: 1,
        }
    }
}

/// What a search says of the best graph that it found.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Design {
    /// Its score, by the same code as any other graph's, and the bounds for the constraints.
    pub scorecard: Scorecard,
    /// The candidates that were scored, those before a checkpoint included.
    pub evaluations: u64,
    /// Whether the search was cancelled before its end.
    pub interrupted: bool,
}

/// Searches for the best graph within `options`, from `start` if there is one. It is never worse.
pub fn search(
    options: &SearchOptions,
    start: Option<&Graph>,
    runner: &dyn Runner,
) -> Result<(Graph, Design)> {
    let (began, start) = (Instant::now(), start.map(Entry::new).transpose()?);
    let problem = problem(options, start.as_ref())?;
    let time = Budget::Time(options.time_limit.unwrap_or(DEFAULT_TIME));
    let budget = options.evaluations.map_or(time, Budget::Evaluations);
    // Before anything takes time or memory in proportion to the order.
    memory::require(problem.bytes(1).saturating_mul(4), "a graph of this order and degree")?;
    let (bound, seed, has_start) = (problem.bound(), options.seed, start.is_some());
    let rules = Rules { problem, bound, budget, seed, has_start };
    let entrants = entrants(&rules, options.symmetry, start.as_ref())?;

    // Find the workers, and from their number the chains per round.
    let groups: Vec<_> = entrants.iter().map(|entrant| entrant.voltages.group).collect();
    let chain_runner = ChainRunner::new(runner, &rules, &groups)?;
    // The rank of each worker, with every rank's first before any rank's second.
    let sizes = runner.collectives().gather(chain_runner.size())?;
    let layer = |depth| (0..).zip(&sizes).filter(move |&(_, &size)| depth < size).map(|it| it.0);
    let homes: Vec<usize> = (0..sizes.iter().sum()).flat_map(layer).collect();
    if homes.is_empty() {
        return Err(Error::no_worker());
    }
    let width = match options.chains {
        Some(0) => return Err(Error::Usage("a search needs a chain; raise --chains to 1".into())),
        Some(chains) => chains,
        None => options.evaluations.map_or(homes.len(), |_| REPEATABLE_CHAINS),
    };
    let bytes_per_chain =
        groups.iter().map(|it| problem.bytes(it.copies).saturating_mul(2)).fold(256, u64::max);
    memory::require(bytes_per_chain.saturating_mul(width as u64), format_args!("{width} chains"))?;

    // Resume from a checkpoint. With another budget, start anew from its best graphs.
    let asked = (problem, format!("{:?}", options.symmetry), seed);
    let fingerprint = fingerprint(&("golf", asked, start.map(|start| start.graph.fingerprint())));
    let saved = runner.recall(fingerprint)?.map(|bytes| decode::<Halving>(&bytes)).transpose()?;
    let halving = match saved {
        Some(saved) if saved.budget == budget => saved,
        Some(saved) => saved.sequel(&rules, entrants, width),
        None => Halving::new(&rules, entrants, width),
    };
    let mut run = Run { runner, rules: &rules, chain_runner, homes, halving, fingerprint };
    let interrupted = run.run_to_end(began, options.time_limit)?;
    conclude(&run.halving, &rules, options, interrupted, runner)
}

/// The constraints in `options` and `start`, which must agree.
fn problem(options: &SearchOptions, start: Option<&Entry<'_>>) -> Result<Instance> {
    let absent = |flag: &str| Error::Usage(format!("the search needs {flag}; add it"));
    let own_degree = start.map(|start| start.degree(options.degree)).transpose()?;
    let own = start.map(|start| start.grid(options.length)).transpose()?.flatten();
    let mut grid = None;
    if own.is_some() || options.width.or(options.height).or(options.length).is_some() {
        let width = options.width.or(own.map(|it| it.width)).ok_or_else(|| absent("--width"))?;
        let height =
            options.height.or(own.map(|it| it.height)).ok_or_else(|| absent("--height"))?;
        let length =
            options.length.or(own.map(|it| it.length)).ok_or_else(|| absent("--length"))?;
        let points = width.saturating_mul(height);
        if let Some(order) = options.order.filter(|&order| order != points) {
            return Err(Error::Usage(format!(
                "a {width} × {height} grid has {points} points, not {order}; drop --order"
            )));
        }
        if start.is_some() && own.is_none_or(|it| (it.width, it.height) != (width, height)) {
            return Err(Error::Input(format!(
                "the starting graph is not on a {width} × {height} grid; drop --width and --height"
            )));
        }
        grid = Some((Lattice { width, height }, length, points));
    }
    let own_order = start.map(|start| start.graph.vertices());
    let order =
        grid.map(|it| it.2).or(options.order).or(own_order).ok_or_else(|| absent("--order"))?;
    if let Some(own) = own_order.filter(|&own| own != order) {
        return Err(Error::Input(format!(
            "the starting graph has {own} vertices, not the order {order}; drop --order"
        )));
    }
    if let Some(count @ 2..) = start.map(|start| Components::new(start.graph).count()) {
        return Err(Error::Input(format!(
            "the starting graph is not connected: it has {count} components; join them"
        )));
    }
    let degree = options.degree.or(own_degree).ok_or_else(|| absent("--degree"))?;
    Instance::new(order, degree, grid.map(|(lattice, length, _)| (lattice, length)))
}

/// A starting graph for each symmetry that takes part in successive halving.
fn entrants(rules: &Rules, wanted: Symmetry, start: Option<&Entry<'_>>) -> Result<Vec<Record>> {
    let problem = rules.problem;
    let symmetries = match wanted {
        Symmetry::None => vec![1],
        Symmetry::Order(g) => problem.require_symmetry(g).map(|()| vec![g])?,
        Symmetry::Auto => problem.symmetries(),
    };
    let edges = start.map(|Entry { graph, grid }| {
        let cell = |v: u32| grid.as_ref().map_or(v, |(_, cells)| cells[v as usize]);
        graph.edge_list().map(|(u, v, _)| [u, v].map(cell)).collect::<Vec<_>>()
    });
    // The start has a symmetry if adding the images of its edges adds nothing.
    let start_under = |g| {
        let (neighbourhood, edges) = (Neighbourhood::new(problem, g), edges.as_ref()?);
        let voltages = neighbourhood.voltages(edges.iter().copied());
        (voltages.edges().count() == edges.len() && neighbourhood.holds(&voltages, edges))
            .then_some(voltages)
    };
    let groups = symmetries.into_iter().map(Group::cyclic);
    let mut groups: Vec<_> =
        groups.filter(|&g| start.is_none() || start_under(g).is_some()).collect();
    if wanted == Symmetry::Auto {
        groups = rules.plausible(groups);
        if start.is_none() && problem.grid.is_none() {
            groups.extend(rules.twisted());
        }
    }
    // Each begins from the user's graph, filled up with edges, or else from a random one.
    let (mut records, mut random) = (Vec::new(), Random::new(!rules.seed, 0));
    for g in groups {
        let neighbourhood = Neighbourhood::new(problem, g);
        let voltages = match start_under(g) {
            Some(mut voltages) => {
                neighbourhood.fill(&mut voltages, &mut random);
                Some(voltages)
            }
            None => neighbourhood.draw(&mut random),
        };
        records.extend(voltages.map(|voltages| Record { voltages, score: Score::UNKNOWN }));
    }
    if records.is_empty() {
        // This names the edge that breaks the symmetry.
        start.map(|start| Orbits::new(start.graph, wanted)).transpose()?;
        let cause = "no connected graph with that rotation was found";
        return Err(Error::Input(format!("{cause}; raise --degree, or use --symmetry auto")));
    }
    Ok(records)
}

/// Builds the best graph, and scores it again by the code of `golf check`.
fn conclude(
    halving: &Halving,
    rules: &Rules,
    options: &SearchOptions,
    interrupted: bool,
    runner: &dyn Runner,
) -> Result<(Graph, Design)> {
    let (problem, Record { voltages, score }) = (rules.problem, halving.best());
    let mut edges = Neighbourhood::new(problem, voltages.group).edges(voltages);
    let scored_edges = edges.len();
    let has_room = scored_edges < problem.order * problem.degree / 2;
    if options.symmetry == Symmetry::Auto && has_room {
        // A symmetry can leave a whole orbit a degree short, and one more edge never hurts.
        let plain = Neighbourhood::new(problem, Group::cyclic(1));
        let mut voltages = plain.voltages(edges);
        plain.fill(&mut voltages, &mut Random::new(options.seed, 0));
        edges = plain.edges(&voltages);
    }
    let graph = problem.graph(edges)?;
    let (degree, length) = (Some(problem.degree), problem.grid.map(|grid| grid.1));
    let constraints = CheckOptions { degree, length, symmetry: options.symmetry };
    let check = |backend| {
        if matches!(backend, Backend::OwnThreads) && rules.seconds(voltages.group) > 1.0 {
            runner.warn("scoring the best graph before it is written; another Ctrl-C loses it");
        }
        check_by(backend, &graph, &constraints, runner)
    };
    let (scorecard, interrupted) = match (!interrupted).then(|| check(Backend::AllWorkers)) {
        None | Some(Err(Error::Interrupted)) => (check(Backend::OwnThreads)?, true),
        Some(outcome) => (outcome?, false),
    };
    // The two scores must agree, unless added edges have improved the graph.
    let (claimed, found) =
        ((score.diameter, score.distance_sum), scorecard.diameter.zip(scorecard.distance_sum));
    let is_same = graph.edges() == scored_edges && *score != Score::UNKNOWN;
    if !found.is_some_and(|found| if is_same { found == claimed } else { found < claimed }) {
        return Err(Error::Failed(format!(
            "the search scored its graph {claimed:?}, but a check gives {found:?}; report this"
        )));
    }
    Ok((graph, Design { scorecard, evaluations: halving.evaluations(), interrupted }))
}
