//! Feasibility: whether p sites can reach all clients at any radius. On a directed graph that is a
//! set cover problem of its own.

use std::collections::HashSet;

use super::limit::TimeLimit;
use super::problem::Problem;
use super::set_cover::{Cover, CoverDecision, Emphasis, Verdict};
use crate::graph::{Adjacency, Components};
use crate::paths::bounded::BoundedDijkstra;
use crate::paths::sequential::UNREACHED;
use crate::runtime::job::Runner;
use crate::util::jagged::Jagged;
use crate::util::random::Random;
use crate::util::simd::SimdLevel;
use crate::util::text::quoted;
use crate::{Error, Result};

/// Groups of sites. The fixed centers and any one site of each group reach all clients.
pub struct RequiredGroups(Vec<Vec<u32>>);

impl RequiredGroups {
    /// Fails if no p sites reach all clients.
    pub fn new(problem: &Problem<'_>, limit: &TimeLimit, runner: &dyn Runner) -> Result<Self> {
        let (graph, stop) = (problem.graph, runner.stop());
        let components = Components::new(graph);
        // A site that another reaches is no better than that one. A client that another reaches
        // is served with it.
        let [sites, clients] = [&problem.sites, &problem.clients]
            .map(|vertices| upstream(graph.outgoing(), &components, &problem.fixed, vertices));

        // One row per client, with the sites that reach it.
        let (mut rows, mut search) = (Vec::new(), BoundedDijkstra::new(graph.vertices()));
        for &client in &clients {
            stop.check()?;
            let ball = search.ball(graph.incoming(), client, UNREACHED).into_iter();
            let row: Vec<_> = ball.filter_map(|(v, _)| sites.binary_search(&v).ok()).collect();
            if row.is_empty() {
                let label = graph.labels().get(client).to_string();
                return Err(Error::Input(format!(
                    "no allowed site reaches the client {}; add one to --candidates, leave it out of --clients, or use --largest-component",
                    quoted(&label)
                )));
            }
            rows.push(row.into_iter().map(|column| column as u32));
        }
        let columns = rows.into_iter().collect::<Jagged>().transposed(sites.len());
        let cover = Cover::new(columns, sites, clients.len());

        // There is no result without an answer, so an easy one does not wait on the time limit.
        let (simd, k, patient) = (SimdLevel::chosen()?, problem.free(), TimeLimit::new(None, stop));
        let decision = |limit| CoverDecision::new(cover.clone(), k, 0, limit, simd);
        let verdict = decision(&patient).try_briefly(&patient.allow(0));
        let verdict =
            verdict.or_else(|| decision(limit).solve(Emphasis::Radius, &limit.allow(u64::MAX)));
        let verdict = runner.collectives().broadcast_value(verdict)?;
        stop.check()?;
        let (p, count) = (problem.p, components.count());
        let kind = if graph.is_directed() { "strongly connected components" } else { "components" };
        // Any site of a chosen site's strong component does as well.
        match verdict {
            Some(Verdict::Covered(chosen)) => {
                let pairs = problem.sites.iter().map(|&v| (components.of[v as usize], v));
                let groups = Jagged::grouped(count, pairs);
                let group = |&v: &u32| groups[components.of[v as usize] as usize].to_vec();
                Ok(Self(chosen.iter().map(group).collect()))
            }
            Some(Verdict::Infeasible) => Err(Error::Input(format!(
                "no placement with p = {p} can reach all clients, as the graph has {count} {kind}; raise -p, name fewer --clients, or use --largest-component"
            ))),
            None => Err(Error::Failed(format!(
                "found no placement with p = {p} that reaches all clients in time; raise -p or --time-limit"
            ))),
        }
    }

    /// One site of each group: the first that is among `preferred`, or else a random one.
    pub fn draw(&self, preferred: &[u32], random: &mut Random) -> Vec<u32> {
        let preferred: HashSet<_> = preferred.iter().collect();
        let pick = |group: &Vec<u32>| {
            let known = group.iter().find(|v| preferred.contains(v));
            *known.unwrap_or_else(|| &group[random.index(group.len())])
        };
        self.0.iter().map(pick).collect()
    }
}

/// The fewest of `vertices` that, with `fixed`, reach them all; ascending.
fn upstream(
    arcs: &Adjacency,
    components: &Components,
    fixed: &[u32],
    vertices: &[u32],
) -> Vec<u32> {
    let mut reached = vec![false; arcs.vertices()];
    let mut label = |source: u32| {
        let mut is_new = |v: u32| !std::mem::replace(&mut reached[v as usize], true);
        let mut stack = Vec::from_iter(is_new(source).then_some(source));
        let claimed = !stack.is_empty();
        while let Some(u) = stack.pop() {
            stack.extend(arcs.neighbours(u).iter().filter(|&&v| is_new(v)));
        }
        claimed
    };
    for &center in fixed {
        label(center);
    }
    let mut found = vertices.to_vec();
    found.sort_by_key(|&v| components.of[v as usize]);
    found.retain(|&v| label(v));
    found.sort_unstable();
    found
}
