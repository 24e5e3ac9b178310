//! Checks access against plain serial searches, forward from the origins.

use super::decay::Decay;
use super::query::{Access, AccessOptions};
use crate::analysis::nearest_source;
use crate::graph::Graph;
use crate::paths::bounded::BoundedDijkstra;
use crate::runtime::job::CancelToken;
use crate::util::random::Random;
use crate::{Error, Result};

/// The tolerance for results from a GPU.
const TOLERANCE: f64 = 1e-6;

/// The arcs that a check can afford to scan in a few seconds, and the fewest origins that it takes.
const CHECKED_ARCS: usize = 100_000_000;
const CHECKED_ORIGINS: usize = 8;

/// Checks every nearest destination of `found`, and the totals of as many origins as it can afford,
/// drawn by `seed`. Returns how many those were.
pub fn verify(
    graph: &Graph,
    options: &AccessOptions,
    found: &Access,
    seed: u64,
    stop: &CancelToken,
) -> Result<usize> {
    let areas = &found.service_areas;
    nearest_source::verify(graph, &options.backward_search(), areas)?;
    for (&v, own) in found.origins.iter().zip(found.nearest.iter().zip(&found.units)) {
        if own != (&areas.sources[v as usize], &areas.units[v as usize]) {
            return Err(Error::wrong(format_args!(
                "another nearest destination of {}",
                graph.labels().get(v)
            )));
        }
    }

    let opportunities =
        graph.demands(&options.to, options.opportunities.as_deref(), "opportunities")?;
    let (arcs, scale) = (graph.outgoing(), graph.scale());
    let limits =
        options.radii.iter().map(|&radius| scale.radius(radius)).collect::<Result<Vec<_>>>()?;
    let Some(&greatest) = limits.iter().max() else { return Ok(found.origins.len()) };
    let (mut search, mut random) = (BoundedDijkstra::new(graph.vertices()), Random::new(seed, 0));
    let mut left: Vec<usize> = (0..found.origins.len()).collect();
    let (mut checked, mut scanned) = (0, 0);
    while !left.is_empty() && (scanned < CHECKED_ARCS || checked < CHECKED_ORIGINS) {
        stop.check()?;
        let row = left.swap_remove(random.index(left.len()));
        let ball = search.ball(arcs, found.origins[row], greatest);
        for ((&radius, &limit), totals) in options.radii.iter().zip(&limits).zip(&found.totals) {
            let (mut plain, mut undecayed) = (0.0, 0.0);
            for &(v, units) in ball.iter().take_while(|entry| entry.1 <= limit) {
                let share = if units == 0 { 0.0 } else { scale.distance_to_f64(units) / radius };
                let factor = match options.decay {
                    Decay::None => 1.0,
                    Decay::Linear => 1.0 - share,
                    Decay::Exponential => (-share).exp(),
                };
                plain += opportunities[v as usize] * factor;
                undecayed += opportunities[v as usize];
            }
            // At the rim of a linear decay, the plain formula itself loses its digits.
            let is_right = (totals[row] - plain).abs() <= TOLERANCE * plain + 1e-15 * undecayed;
            if !is_right {
                let origin = graph.labels().get(found.origins[row]);
                return Err(Error::wrong(format_args!(
                    "a total of {plain} for {origin}, not {}",
                    totals[row]
                )));
            }
        }
        checked += 1;
        scanned += ball.iter().map(|entry| arcs.degree(entry.0)).sum::<usize>();
    }
    Ok(checked)
}
