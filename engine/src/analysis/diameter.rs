//! `diameter`: the diameter, radius and center from bounds on each vertex's eccentricity.
//!
//! A search from x bounds every v of its component: ecc(v) ≥ d(v, x), ecc(v) ≥ ecc(x) − d(x, v) and
//! ecc(v) ≤ d(v, x) + ecc(x) (Takes and Kosters). Across the components of a directed graph, upper
//! bounds pass against the arcs (after Borassi et al.). A vertex that has been searched is left out
//! of ecc(x) in the upper bound, as all its pairs are known. Searches alternate between the likeliest
//! center, the vertex farthest from it, and the greatest upper bound.
//!
//! Tens of searches settle most real graphs. Where they do not, as on regular graphs, all
//! eccentricities are computed by a [`MultiSource`]. Memory is a few rows of distances.

use std::cmp::Reverse;

use crate::graph::symmetry::{Orbits, Symmetry};
use crate::graph::{Components, Decimal, Graph};
use crate::paths::bfs;
use crate::paths::multi_source::{Algorithm, DistanceStats, MultiSource, Output};
use crate::paths::sequential::{self, UNREACHED};
use crate::runtime::job::{Counters, Runner};
use crate::{Error, Result};

/// The central searches that are kept, to tighten their bounds as more vertices are searched.
const PIVOTS: usize = 3;

/// How to compute a [`Diameter`].
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct DiameterOptions {
    /// The algorithm for all pairs, should the bounds not close.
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
    /// The algorithm for all pairs, if the bounds did not close.
    pub algorithm: Option<Algorithm>,
}

/// Finds the diameter and radius of `graph`.
pub fn diameter(graph: &Graph, options: &DiameterOptions, runner: &dyn Runner) -> Result<Diameter> {
    graph.require_lengths()?;
    if graph.vertices() == 0 {
        return Err(Error::Input("a graph with no vertices has no diameter".into()));
    }
    let mut bounds = Bounds::new(graph);
    // About the searches that all pairs would cost.
    let max_searches = if runner.resources().all_threads == 0 {
        0
    } else {
        let pairs_per_vertex = bounds.largest.len().pow(2) / graph.vertices().max(1);
        (pairs_per_vertex / if graph.is_weighted() { 50 } else { 500 }).clamp(64, 2000)
    };
    // Tighten the bounds, with the three kinds of source in turn.
    let mut far = None;
    for turn in (0..3).cycle() {
        runner.stop().check()?;
        let (center, source) = (bounds.open_center(), bounds.open_source());
        if center.or(source).is_none() || bounds.searches >= max_searches {
            break;
        }
        let next = match turn {
            0 => center.or_else(|| bounds.middle(source?)),
            1 => far,
            _ => source,
        };
        if let Some(v) = next.filter(|&v| !bounds.searched[v as usize]) {
            far = bounds.search(v, if turn == 0 { Retention::Keep } else { Retention::Drop });
            runner.record_work(None, 1, Counters::default());
            let least = graph.scale().of(bounds.diameter.0);
            runner
                .status(&format!("{} searches: the diameter is at least {least}", bounds.searches));
        }
    }

    // Whatever the bounds leave open is settled from all eccentricities.
    let (mut algorithm, mut searches) = (None, bounds.searches);
    let mut all = |graph: &Graph| -> Result<Vec<DistanceStats>> {
        let orbits = Orbits::new(graph, Symmetry::Auto)?;
        let (sources, output) = (orbits.sources(), Output::PerVertex { harmonic: false });
        let all_pairs = MultiSource::new(graph, &sources, output, options.algorithm, runner)?;
        (algorithm, searches) = (Some(all_pairs.algorithm()), searches + sources.len());
        let mut reach = all_pairs.run(runner)?.reach;
        orbits.complete(&mut reach, DistanceStats::and);
        Ok(reach)
    };
    let whole = bounds.open_source().map(|_| all(graph)).transpose()?;
    if bounds.open_center().is_some() {
        let is_closed = !graph.is_directed() || bounds.largest.len() == graph.vertices();
        let own = match &whole {
            Some(whole) if is_closed => bounds.largest.iter().map(|&v| whole[v as usize]).collect(),
            _ => all(&graph.induced(&bounds.largest))?,
        };
        let pairs = own.iter().map(|reach| reach.greatest).zip(bounds.largest.iter().copied());
        bounds.radius = pairs.min().expect("a component has a vertex");
    }
    // One more search finds the other endpoint.
    if let Some((v, _)) =
        whole.iter().flat_map(|all| (0..).zip(all)).min_by_key(|(_, reach)| Reverse(reach.greatest))
    {
        bounds.search(v, Retention::Drop);
    }
    let ((length, endpoints), (radius, center), scale) =
        (bounds.diameter, bounds.radius, graph.scale());
    Ok(Diameter {
        diameter: scale.of(length),
        endpoints,
        radius: scale.of(radius),
        center,
        searches,
        algorithm,
    })
}

/// The distances from a vertex, and in a directed graph to it.
struct Pivot {
    vertex: u32,
    from: Vec<u64>,
    to: Option<Vec<u64>>,
}

impl Pivot {
    fn to(&self) -> &[u64] {
        self.to.as_ref().unwrap_or(&self.from)
    }
}

/// The greatest finite one of the `distances` of some vertices, and the first vertex that has it.
fn farthest(distances: &[u64], among: impl Iterator<Item = u32>) -> Option<(u64, u32)> {
    let finite =
        among.map(|v| (distances[v as usize], v)).filter(|&(distance, _)| distance != UNREACHED);
    finite.min_by_key(|&(distance, _)| Reverse(distance))
}

/// Lower and upper bounds on the eccentricities, and the best diameter and radius found so far.
struct Bounds<'a> {
    graph: &'a Graph,
    components: Components,
    /// The vertices of the largest component, ascending.
    largest: Vec<u32>,
    /// The vertices, in reverse topological order of their strong components.
    downstream_first: Vec<u32>,
    /// A lower bound on each vertex's eccentricity within its component.
    lower: Vec<u64>,
    /// An upper bound on each vertex's distances to the vertices that have not been searched.
    upper: Vec<u64>,
    searched: Vec<bool>,
    pivots: Vec<Pivot>,
    searches: usize,
    diameter: (u64, [u32; 2]),
    radius: (u64, u32),
}

impl<'a> Bounds<'a> {
    fn new(graph: &'a Graph) -> Self {
        let (n, components) = (graph.vertices(), Components::new(graph));
        let mut downstream_first: Vec<u32> = (0..n as u32).collect();
        downstream_first.sort_by_key(|&v| Reverse(components.of[v as usize]));
        let (largest, lower, upper, searched) =
            (components.largest(), vec![0; n], vec![u64::MAX; n], vec![false; n]);
        let (pivots, diameter, radius) = (Vec::new(), (0, [0, 0]), (u64::MAX, 0));
        let mut bounds = Self {
            graph,
            components,
            largest,
            downstream_first,
            lower,
            upper,
            searched,
            pivots,
            searches: 0,
            diameter,
            radius,
        };
        bounds.pass_upstream();
        bounds
    }

    /// Propagates upper bounds against the arcs between strong components. A path can at worst
    /// visit a whole component, and then leave by the arc with the greatest bound.
    fn pass_upstream(&mut self) {
        let (of, arcs) = (&self.components.of, self.graph.outgoing());
        for members in self.downstream_first.chunk_by(|&a, &b| of[a as usize] == of[b as usize]) {
            let (mut walk, mut exit) = (0u64, 0);
            for &u in members {
                let mut step = 0;
                for (v, weight) in arcs.weighted(u) {
                    match of[u as usize] == of[v as usize] {
                        true => step = step.max(weight as u64),
                        false => {
                            exit = exit.max(self.upper[v as usize].saturating_add(weight as u64))
                        }
                    }
                }
                walk = walk.saturating_add(step);
            }
            members.iter().for_each(|&v| {
                self.upper[v as usize] = self.upper[v as usize].min(walk.saturating_add(exit))
            });
        }
    }

    /// The vertex that could be farthest from another, if that could beat the diameter so far.
    fn open_source(&self) -> Option<u32> {
        let open = (0..)
            .zip(&self.upper)
            .filter(|&(v, &upper)| upper > self.diameter.0 && !self.searched[v as usize]);
        open.min_by_key(|&(_, &upper)| Reverse(upper)).map(|(v, _)| v)
    }

    /// The vertex that could be most central, if it could beat the center so far.
    fn open_center(&self) -> Option<u32> {
        if self.searches == 0 {
            return self
                .largest
                .iter()
                .copied()
                .min_by_key(|&v| Reverse(self.graph.outgoing().degree(v)));
        }
        let best = self.largest.iter().map(|&v| (self.lower[v as usize], v)).min();
        best.filter(|&best| best < self.radius).map(|(_, v)| v)
    }

    /// A central vertex whose search may bound `v` and those near it.
    fn middle(&self, v: u32) -> Option<u32> {
        let of = &self.components.of;
        let fresh = (0..of.len() as u32)
            .filter(|&u| !self.searched[u as usize] && of[u as usize] == of[v as usize]);
        fresh.min_by_key(|&u| (self.lower[u as usize], Reverse(self.graph.outgoing().degree(u))))
    }

    /// Searches from and to `x`. Returns the farthest vertex that has not been searched.
    fn search(&mut self, x: u32, rows: Retention) -> Option<u32> {
        let (graph, all) = (self.graph, 0..self.graph.vertices() as u32);
        let (from, to) = rayon::join(
            || bfs::distances(graph.outgoing(), graph.incoming(), x),
            || graph.is_directed().then(|| bfs::distances(graph.incoming(), graph.outgoing(), x)),
        );
        let pivot = Pivot { vertex: x, from, to };
        self.searches += 1 + usize::from(graph.is_directed());
        self.searched[x as usize] = true;
        // Update the diameter, the lower bounds and the radius.
        let out = farthest(&pivot.from, all.clone()).map(|(length, v)| (length, [x, v]));
        let back = farthest(pivot.to(), all.clone()).map(|(length, v)| (length, [v, x]));
        for found in out.into_iter().chain(back) {
            self.diameter = if found.0 > self.diameter.0 { found } else { self.diameter };
        }
        let of = &self.components.of;
        let members = || all.clone().filter(|&v| of[v as usize] == of[x as usize]);
        let (eccentricity, witness) = farthest(&pivot.from, members()).expect("x reaches itself");
        for v in members().map(|v| v as usize) {
            self.lower[v] = self.lower[v].max(pivot.to()[v]).max(eccentricity - pivot.from[v]);
        }
        if self.largest.binary_search(&x).is_ok() {
            self.radius = self.radius.min((eccentricity, x));
        }

        // Update the upper bounds, from this search and from the kept ones.
        let unsearched = || all.clone().filter(|&v| !self.searched[v as usize]);
        let remaining = farthest(&pivot.from, unsearched()).map(|(_, v)| v);
        for pivot in self.pivots.iter().chain([&pivot]) {
            let reach = farthest(&pivot.from, unsearched()).map_or(0, |(length, _)| length);
            let home = self.components.of[pivot.vertex as usize];
            for ((upper, &to), _) in self
                .upper
                .iter_mut()
                .zip(pivot.to())
                .zip(&self.components.of)
                .filter(|it| *it.1 == home)
            {
                *upper = (*upper).min(to + reach);
            }
        }
        if graph.is_directed() {
            self.pass_upstream();
        }
        if rows == Retention::Keep {
            self.pivots.push(pivot);
            self.pivots.sort_by_key(|pivot| self.lower[pivot.vertex as usize]);
            self.pivots.truncate(PIVOTS);
        }
        Some(witness).filter(|&v| !self.searched[v as usize]).or(remaining)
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

/// Whether the distances of a search are needed again.
#[derive(PartialEq)]
enum Retention {
    Keep,
    Drop,
}
