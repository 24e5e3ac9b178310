//! The fewest centers that cover all clients: a set cover problem, with row generation.
//!
//! Its rows are the clients. Where neighbourhoods are large, only a net of them is taken at first.
//! A bound for those holds for all. A cover of them is tried on the whole graph and completed, and
//! clients that it has missed become rows.

use std::cmp::Reverse;
use std::ops::ControlFlow;

use rayon::prelude::*;

use crate::location::anytime::{Anytime, Best};
use crate::location::assignment::Assignment;
use crate::location::limit::TimeLimit;
use crate::location::net::Net;
use crate::location::problem::Problem;
use crate::location::searches::{Pair, Request, Searches};
use crate::location::set_cover::{Cover, LeastCover};
use crate::paths::bounded::BoundedDijkstra;
use crate::runtime::job::Runner;
use crate::util::random::Random;
use crate::util::simd::SimdLevel;
use crate::{Error, Result};

/// A matrix of this many ones is reduced in a few seconds, so it may as well have all rows.
const ALL_ROWS: f64 = 3e7;

/// The rows per center of the first net.
const ROWS_PER_CENTER: usize = 8;

/// The bytes that a one takes: in the lists, and in the copies that a reduction makes.
const ENTRY_BYTES: u64 = 24;

/// The best cover that it finds within `limit`. Some site must be within `radius` of each client.
pub fn solve(
    problem: &Problem<'_>,
    radius: u64,
    seed: u64,
    limit: &TimeLimit,
    runner: &dyn Runner,
) -> Result<(Best, Assignment)> {
    let wording = |sites, bound| format!("{sites} sites, lower bound {bound}");
    let best = Anytime::run(problem, &("fewest", radius), &wording, limit, runner, |anytime| {
        let nearest = Assignment::new(problem.graph, problem.sites.clone());
        let served = vec![Vec::new(); problem.graph.vertices()];
        Rows { problem, radius, nearest, served, rows: 0, bytes: 0 }.search(anytime, seed)
    })?;
    let assignment = Assignment::new(problem.graph, [&problem.fixed[..], &best.sites].concat());
    if problem.clients.iter().any(|&v| assignment.distance(v) > radius) || best.cost < best.bound {
        return Err(Error::wrong("a client that is not covered, or a bound above the cover"));
    }
    Ok((best, assignment))
}

/// The clients that are rows so far.
struct Rows<'a> {
    problem: &'a Problem<'a>,
    radius: u64,
    /// The site nearest to each vertex.
    nearest: Assignment,
    /// The rows that each vertex covers, ascending.
    served: Vec<Vec<u32>>,
    rows: usize,
    bytes: u64,
}

impl Rows<'_> {
    fn search(&mut self, anytime: &mut Anytime<'_>, seed: u64) -> Result<()> {
        let (problem, radius, searches) = (self.problem, self.radius, anytime.searches);
        let (graph, fixed) = (problem.graph, problem.fixed.len());
        let (mut random, simd) = (Random::new(seed, 0), SimdLevel::chosen()?);
        let mut clients = self.try_out(Vec::new(), anytime);
        anytime.raise((fixed + usize::from(!clients.is_empty())) as u128)?;

        let most = ALL_ROWS.min((searches.runner.resources().memory / ENTRY_BYTES / 2) as f64);
        if searches.estimate(&self.request(clients.clone())) > most {
            random.shuffle(&mut clients);
            let rows = ROWS_PER_CENTER * anytime.best.sites.len();
            clients = Net::of_about(graph, &clients, rows, &mut { radius }).representatives;
        }
        let (mut sites, places) = (anytime.best.sites.clone(), problem.locality());
        for round in 1usize.. {
            clients.sort_by_key(|&v| places[v as usize]);
            self.add(clients, searches)?;
            let least = LeastCover::new(self.cover(), &sites, simd, searches.limit);
            let mut least = least.ok_or(Error::Interrupted)?;
            // While rows are still coming, a bound is worth its time only now and then.
            let (mut steps, mut with_bound) =
                (least.short_run(), round > 1 && round.is_power_of_two());
            clients = loop {
                least.improve(steps, with_bound, random.bits());
                sites = least.sites();
                let missed = self.try_out(sites.clone(), anytime);
                anytime.raise((fixed + least.bound()) as u128)?;
                if !missed.is_empty() {
                    break Net::new(graph, &missed, radius / 8).representatives;
                }
                (steps, with_bound) = (steps.saturating_mul(2), true);
            };
        }
        Ok(())
    }

    /// Offers `sites` together with the nearest site of each client that is still not covered.
    /// Returns the clients that `sites` miss, farthest first.
    fn try_out(&self, mut sites: Vec<u32>, anytime: &mut Anytime<'_>) -> Vec<u32> {
        let Problem { graph, fixed, clients, .. } = self.problem;
        let centers = [&fixed[..], &sites].concat();
        let distances = self.problem.distances_from(&centers);
        let mut missed = clients.clone();
        missed.retain(|&v| distances[v as usize] > self.radius);
        missed.sort_by_key(|&v| Reverse(distances[v as usize]));
        let mut search = BoundedDijkstra::new(graph.vertices());
        search.search(graph.outgoing(), &centers, self.radius, |_, _| ControlFlow::Continue(()));
        for &client in &missed {
            if search.distance(client) > self.radius {
                let site = self.nearest.center(client).expect("some site covers each client");
                search.add_source(graph.outgoing(), site, self.radius, |_, _| {});
                sites.push(site);
            }
        }
        anytime.offer(&sites, (fixed.len() + sites.len()) as u128);
        missed
    }

    fn request(&self, clients: Vec<u32>) -> Request {
        let spans = vec![0..self.radius + 1; clients.len()];
        Request { sites: self.problem.sites.clone(), clients, spans }
    }

    /// Makes `clients` rows.
    fn add(&mut self, clients: Vec<u32>, searches: &Searches<'_>) -> Result<()> {
        let (first, sites) = (self.rows as u32, &self.problem.sites);
        self.rows += clients.len();
        let request = self.request(clients);
        searches.pairs(
            request,
            &mut self.bytes,
            ENTRY_BYTES,
            |Pair { site, client, .. }| {
                self.served[sites[site as usize] as usize].push(first + client);
            },
        )?;
        self.served.par_iter_mut().for_each(|rows| rows.sort_unstable());
        Ok(())
    }

    fn cover(&self) -> Cover {
        let Self { problem, served, .. } = self;
        let is_useful =
            |&v: &u32| !served[v as usize].is_empty() && !problem.is_dominated(served, v);
        let sites: Vec<u32> = problem.sites.par_iter().copied().filter(is_useful).collect();
        let columns = sites.iter().map(|&site| served[site as usize].iter().copied());
        Cover::new(columns.collect(), sites, self.rows)
    }
}
