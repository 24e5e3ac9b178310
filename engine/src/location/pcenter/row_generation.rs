//! Row generation: a growing sample of the clients, and its set cover problem at a given radius.
//!
//! Each sampled client keeps its *ball*: the sites that are nearer to it than the best radius so
//! far. The exact method stores no other distances.

use std::collections::HashSet;

use rayon::prelude::*;

use crate::location::problem::Problem;
use crate::location::set_cover::Cover;
use crate::paths::bounded::BoundedDijkstra;

/// The bytes that a site in a ball may take: there, in the [`CoverTable`], and in a cover.
const ENTRY_BYTES: u64 = 24;

/// The sites near a client, nearest first.
struct Ball {
    client: u32,
    sites: Vec<u32>,
    distances: Vec<u64>,
}

impl Ball {
    fn count_within(&self, radius: u64) -> usize {
        self.distances.partition_point(|&distance| distance <= radius)
    }
}

/// The clients that are rows of the set cover problem.
pub struct ClientSample<'a> {
    problem: &'a Problem<'a>,
    /// Each vertex's distance from the fixed centers.
    from_fixed: Vec<u64>,
    is_sampled: Vec<bool>,
    balls: Vec<Ball>,
    /// Balls are complete up to this radius.
    reach: u64,
    table: CoverTable,
}

/// Who serves whom at one radius.
#[derive(Default)]
struct CoverTable {
    radius: u64,
    /// The number of balls that it has taken in.
    balls: usize,
    /// The number of those that no fixed center serves.
    rows: usize,
    /// The rows that each vertex serves, ascending.
    served: Vec<Vec<u32>>,
    /// Sites such that every other site serves a subset of what one of them does.
    maximal: Vec<u32>,
}

impl<'a> ClientSample<'a> {
    /// An empty sample, for radii up to `reach`.
    pub fn new(problem: &'a Problem<'a>, reach: u64) -> Self {
        let (n, from_fixed) = (problem.graph.vertices(), problem.distances_from(&problem.fixed));
        let table = CoverTable { served: vec![Vec::new(); n], ..CoverTable::default() };
        Self { problem, from_fixed, is_sampled: vec![false; n], balls: Vec::new(), reach, table }
    }

    pub fn clients(&self) -> impl ExactSizeIterator<Item = u32> {
        self.balls.iter().map(|ball| ball.client)
    }

    pub fn bytes(&self) -> u64 {
        ENTRY_BYTES * self.balls.iter().map(|ball| ball.sites.len() as u64).sum::<u64>()
    }

    /// Whether `client` is outside the sample, and not within `radius` of a fixed center.
    pub fn lacks(&self, client: u32, radius: u64) -> bool {
        !self.is_sampled[client as usize] && self.from_fixed[client as usize] > radius
    }

    /// Adds those of `clients` that are new.
    pub fn add(&mut self, clients: &[u32]) {
        let Self { problem, is_sampled, reach, .. } = self;
        let mut clients = clients.to_vec();
        clients.retain(|&v| !std::mem::replace(&mut is_sampled[v as usize], true));
        let ball = |search: &mut BoundedDijkstra, client: u32| {
            let mut near = search.ball(problem.graph.incoming(), client, *reach);
            near.retain(|&(v, _)| problem.is_site[v as usize]);
            let (sites, distances) = near.into_iter().unzip();
            Ball { client, sites, distances }
        };
        let search = || BoundedDijkstra::new(problem.graph.vertices());
        self.balls.par_extend(clients.into_par_iter().map_init(search, ball));
    }

    /// Forgets the distances beyond `reach`.
    pub fn narrow(&mut self, reach: u64) {
        self.reach = reach;
        for ball in &mut self.balls {
            let count = ball.count_within(reach);
            ball.sites.truncate(count);
            ball.distances.truncate(count);
            if ball.sites.capacity() > count + count / 4 {
                ball.sites.shrink_to_fit();
                ball.distances.shrink_to_fit();
            }
        }
    }

    /// The least radius above `radius` at which the cover problem may change.
    pub fn next_radius(&self, radius: u64) -> u64 {
        let steps = self.balls.iter().flat_map(|ball| {
            let next = ball.distances.get(ball.count_within(radius)).copied();
            next.into_iter().chain([self.from_fixed[ball.client as usize]])
        });
        steps.filter(|&step| step > radius).fold(self.reach + 1, u64::min)
    }

    /// The cover at `radius`. Its columns are the sites `first`, then the undominated ones.
    pub fn cover(&mut self, radius: u64, first: &[u32]) -> Cover {
        let table = &mut self.table;
        if table.radius != radius {
            table.served.iter_mut().for_each(Vec::clear);
            (table.radius, table.balls, table.rows, table.maximal) = (radius, 0, 0, Vec::new());
        }
        // A site that was dominated stays so, unless it serves one of the new rows.
        let mut serves_new_row = vec![false; table.served.len()];
        for ball in &self.balls[table.balls..] {
            if self.from_fixed[ball.client as usize] > radius {
                for &site in &ball.sites[..ball.count_within(radius)] {
                    table.served[site as usize].push(table.rows as u32);
                    serves_new_row[site as usize] = true;
                }
                table.rows += 1;
            }
        }
        table.balls = self.balls.len();
        let is_candidate =
            |&v: &u32| serves_new_row[v as usize] && !self.problem.is_dominated(&table.served, v);
        let mut candidates: Vec<u32> = self
            .problem
            .sites
            .par_iter()
            .with_min_len(4096)
            .copied()
            .filter(is_candidate)
            .collect();
        candidates.extend(table.maximal.iter().filter(|&&v| !serves_new_row[v as usize]));
        table.maximal = table.columns(candidates).maximal_sites();
        let is_first: HashSet<_> = first.iter().collect();
        let others = table.maximal.iter().filter(|site| !is_first.contains(site));
        table.columns(first.iter().chain(others).copied().collect())
    }
}

impl CoverTable {
    fn columns(&self, sites: Vec<u32>) -> Cover {
        let columns = sites.iter().map(|&site| self.served[site as usize].iter().copied());
        Cover::new(columns.collect(), sites, self.rows)
    }
}
