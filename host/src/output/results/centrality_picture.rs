//! Scores as a map, or as distributions.

use super::metric::Metric;
use crate::output::picture::Picture;
use crate::output::picture::chart::{Marks, Panel};
use crate::output::picture::map::{self, Colour, Map};
use crate::output::report::real;
use crate::{Centrality, Error, Graph, Result};

/// The shades of a map.
const CLASSES: usize = 8;

/// The points of a curve.
const POINTS: usize = 400;

pub fn draw(graph: &Graph, scores: &Centrality) -> Result<Picture> {
    let (of_vertices, of_edges) = (Metric::of_vertices(scores), Metric::of_edges(scores));
    if of_vertices.is_empty() {
        return Err(Error::Usage("a graph with no vertices has no picture".into()));
    }
    let within = scores.radius.map_or(String::new(), |radius| format!(" within {radius}"));
    let title = |metric: &Metric<'_>| match scores.exact {
        true => format!("{}{within}", metric.name),
        false => format!("{}{within}, estimated from {} sources", metric.name, scores.sources),
    };
    if map::coordinates(graph, "a map").is_ok() {
        return network(graph, &title(&of_vertices[0]), of_vertices[0], of_edges.first());
    }
    let panel = |metric: &Metric<'_>| {
        let ranked = metric.highest(usize::MAX);
        // Ranks that are evenly spaced on a logarithmic axis.
        let rank =
            |step: usize| (ranked.len() as f64).powf(step as f64 / POINTS as f64).round() as usize;
        let mut points: Vec<_> = (0..=POINTS)
            .map(rank)
            .map(|rank| (rank as f64, metric.values[ranked[rank - 1]]))
            .collect();
        points.dedup();
        let marks = Marks::Lines { curves: vec![(metric.name.into(), points)], logarithmic: true };
        Panel { title: title(metric), axes: ["rank of the vertex".into(), "score".into()], marks }
    };
    // Stress may pass every number, and then has no curve.
    let fits = |metric: &&Metric<'_>| metric.values.iter().all(|value| value.is_finite());
    let drawn = of_vertices.iter().filter(|metric| of_vertices.len() == 1 || fits(metric));
    Picture::of_charts(&drawn.map(panel).collect::<Vec<_>>())
}

/// Edges take their own score, or else that of their lesser end, which keeps side streets pale.
fn network(
    graph: &Graph,
    title: &str,
    vertices: Metric<'_>,
    edges: Option<&Metric<'_>>,
) -> Result<Picture> {
    let score = |edge: usize, u: u32, v: u32| {
        edges.map_or(vertices.values[u as usize].min(vertices.values[v as usize]), |edges| {
            edges.values[edge]
        })
    };
    let mut scored: Vec<_> =
        graph.edges().enumerate().map(|(edge, (u, v, _))| (score(edge, u, v), u, v)).collect();
    scored.sort_by(|a, b| a.0.total_cmp(&b.0));
    // Path counts are skewed, so each shade has fewer edges than the one below.
    let shrink = if matches!(vertices.name, "betweenness" | "stress") { 0.55f64 } else { 0.9 };
    let start = |class: usize| {
        let below = (1.0 - shrink.powi(class as i32)) / (1.0 - shrink.powi(CLASSES as i32));
        let first = scored.get((below * scored.len() as f64).round() as usize);
        first.map_or(scored.len(), |first| scored.partition_point(|edge| edge.0 < first.0))
    };
    let (mut map, thin) =
        (Map::new(graph, title)?, (120.0 / (scored.len() as f64).sqrt()).clamp(0.5, 2.5));
    for class in 0..CLASSES {
        let (mut members, share) =
            (scored[start(class)..start(class + 1)].to_vec(), class as f64 / (CLASSES - 1) as f64);
        if let Some(&(least, ..)) = members.first() {
            map.legend(Colour::ramp(share), &format!("≥ {}", rounded(least)));
            members.sort_by_key(|&(_, u, v)| (u, v));
            map.lines(
                members.iter().map(|&(_, u, v)| (u, v)),
                Colour::ramp(share),
                thin + 2.5 * share * share,
            );
        }
    }
    let (top, label) = (edges.unwrap_or(&vertices).highest(1)[0], |v| graph.name(v));
    let (place, name) = match edges.and_then(|_| graph.edges().nth(top)) {
        Some((u, v, _)) => {
            (u, map.street_name(&[u, v]).unwrap_or_else(|| format!("{} to {}", label(u), label(v))))
        }
        None => (top as u32, label(top as u32)),
    };
    map.mark(place, Colour(255, 220, 0), &format!("highest: {name}"));
    Ok(Picture::of_map(map))
}

/// `score` to three significant digits.
fn rounded(score: f64) -> String {
    real(format!("{score:.2e}").parse().unwrap_or(score))
}
