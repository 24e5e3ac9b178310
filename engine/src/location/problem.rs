//! The problem that all location jobs share: who must be served, and from where.

use std::collections::{BinaryHeap, HashSet};

use crate::graph::{Graph, Permutation};
use crate::paths::bounded::BoundedDijkstra;
use crate::paths::sequential::{Dijkstra, UNREACHED};
use crate::util::jagged::is_subset;
use crate::{Error, Result};

/// How many of a site's neighbours are asked whether they serve all that it does.
const NEIGHBOURS: usize = 6;

/// The vertices in a cluster of [`Problem::locality`].
const CLUSTER: usize = 256;

/// What the options of every location job say.
#[derive(Clone, Copy)]
pub struct Roles<'a> {
    /// The number of centers, if it is limited.
    pub p: Option<usize>,
    pub fixed: &'a [u32],
    pub candidates: Option<&'a [u32]>,
    pub clients: Option<&'a [u32]>,
}

/// [`Roles`] that have been checked against a graph.
#[derive(Clone)]
pub struct Problem<'a> {
    pub graph: &'a Graph,
    /// The number of centers, fixed ones included.
    pub p: usize,
    /// The centers that exist, ascending. They come first in every *placement*, which is a list of p centers.
    pub fixed: Vec<u32>,
    /// The vertices that may get a new center, ascending. No fixed one is among them.
    pub sites: Vec<u32>,
    pub is_site: Vec<bool>,
    pub clients: Vec<u32>,
    pub is_client: Vec<bool>,
    /// The most sites to try as the 1-center of a region.
    pub tries: usize,
}

impl<'a> Problem<'a> {
    pub fn new(graph: &'a Graph, roles: Roles<'_>) -> Result<Self> {
        graph.require_lengths()?;
        let n = graph.vertices();
        let marks = |list: Option<&[u32]>, name: &str| {
            let mut marks = vec![list.is_none(); n];
            for &v in list.into_iter().flatten() {
                *marks.get_mut(v as usize).ok_or_else(|| {
                    Error::Usage(format!("{name} has vertex {v}; use numbers below {n}"))
                })? = true;
            }
            Ok::<_, Error>(marks)
        };
        let is_fixed = marks(Some(roles.fixed), "fixed")?;
        let is_client = marks(roles.clients, "clients")?;
        let mut is_site = marks(roles.candidates, "candidates")?;
        roles.fixed.iter().for_each(|&v| is_site[v as usize] = false);
        let [fixed, sites, clients] = [&is_fixed, &is_site, &is_client]
            .map(|marks| (0..n as u32).filter(|&v| marks[v as usize]).collect::<Vec<_>>());

        let (existing, places) = (fixed.len(), fixed.len() + sites.len());
        let p = roles.p.unwrap_or(places);
        let cause = if roles.p == Some(0) {
            "p is 0, which serves nobody; give -p 1 or more".into()
        } else if existing > p {
            format!(
                "{existing} sites are fixed, but p is {p} and counts them too; give -p {existing} or more, or fix fewer"
            )
        } else if p > places && roles.candidates.is_some() {
            format!(
                "p is {p}, but the candidates and fixed sites number only {places}; lower -p, or add to --candidates"
            )
        } else if p > places {
            format!("p is {p}, but the graph's vertices, the candidates, number only {n}; lower -p")
        } else if clients.is_empty() {
            "there is no client to serve; name one in --clients, or leave that out".into()
        } else {
            return Ok(Self { graph, p, fixed, sites, is_site, clients, is_client, tries: n });
        };
        Err(Error::Usage(cause))
    }

    /// The same problem with only these `clients`, which ascend.
    pub fn serving(&self, clients: Vec<u32>) -> Self {
        let mut is_client = vec![false; self.graph.vertices()];
        clients.iter().for_each(|&v| is_client[v as usize] = true);
        Self { clients, is_client, ..self.clone() }
    }

    /// Whether a neighbour of `site` serves all the rows that it does. `served` has them per vertex,
    /// ascending. That is a cheap filter before a full test for dominance.
    pub fn is_dominated(&self, served: &[Vec<u32>], site: u32) -> bool {
        self.graph.incoming().neighbours(site).iter().take(NEIGHBOURS).any(|&u| {
            let [own, other] = [site, u].map(|v| &served[v as usize]);
            (own.len(), u) < (other.len(), site) && is_subset(own, other)
        })
    }

    /// Each vertex's place in an order that keeps nearby ones together. Searches from clients in that
    /// order find much of what they touch in the cache.
    pub fn locality(&self) -> Vec<u32> {
        Permutation::locality_order(self.graph, CLUSTER).new_numbers().to_vec()
    }

    /// The number of centers to place.
    pub fn free(&self) -> usize {
        self.p - self.fixed.len()
    }

    /// About the nanoseconds that one search of the whole graph takes.
    pub fn search_steps(&self) -> usize {
        60 * self.graph.vertices() + 2 * self.graph.outgoing().arcs()
    }

    /// A placement: the fixed centers, the first distinct sites among `wanted`, and any others.
    pub fn placement(&self, wanted: impl IntoIterator<Item = u32>) -> Vec<u32> {
        let mut seen = HashSet::new();
        let all = wanted.into_iter().chain(self.sites.iter().copied());
        let new = all.filter(|&v| self.is_site[v as usize] && seen.insert(v));
        self.fixed.iter().copied().chain(new).take(self.p).collect()
    }

    /// Each vertex's distance from the nearest of `sources`.
    pub fn distances_from(&self, sources: &[u32]) -> Vec<u64> {
        let mut search = Dijkstra::new(self.graph.vertices());
        search.run(self.graph.outgoing(), sources);
        search.distances().to_vec()
    }

    /// Up to p + 1 clients, by farthest-first traversal (Gonzalez), and a lower bound on the radius.
    ///
    /// No client is nearer to a center than to its nearest site. And two of these clients share a
    /// center, so on an undirected graph the radius is at least half of their distance.
    pub fn scattered_clients(&self) -> (Vec<u32>, u64) {
        let mut search = BoundedDijkstra::new(self.graph.vertices());
        let mut queue: BinaryHeap<_> = self.clients.iter().map(|&v| (UNREACHED, v)).collect();
        let (mut chosen, mut apart) = (Vec::new(), 0);
        while let Some((known, v)) = queue.pop().filter(|_| chosen.len() <= self.p) {
            if search.distance(v) < known {
                queue.push((search.distance(v), v));
            } else {
                chosen.push(v);
                apart = known;
                search.add_source(self.graph.outgoing(), v, known, |_, _| {});
            }
        }
        let shared = chosen.len() > self.p && apart != UNREACHED && !self.graph.is_directed();
        let mut bound = if shared { apart.div_ceil(2) } else { 0 };
        if self.fixed.len() + self.sites.len() < self.graph.vertices() {
            let nearest = self.distances_from(&[&self.fixed[..], &self.sites].concat());
            bound = self.clients.iter().map(|&v| nearest[v as usize]).fold(bound, u64::max);
        }
        (chosen, bound)
    }
}
