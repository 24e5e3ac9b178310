//! A network Voronoi diagram on a map: the region of each center in a hue of its own.

use std::collections::BTreeSet;

use super::map::{Colour, Map};
use crate::Graph;

/// A map names its centers if there are at most this many.
const NAMED: usize = 40;

/// Hues that stay apart as thin lines on white.
const PALETTE: [Colour; 10] = [
    Colour(30, 110, 200),
    Colour(240, 130, 20),
    Colour(40, 155, 70),
    Colour(210, 45, 50),
    Colour(135, 85, 190),
    Colour(20, 175, 185),
    Colour(225, 100, 185),
    Colour(140, 90, 55),
    Colour(170, 170, 25),
    Colour(45, 60, 110),
];

/// Draws the regions of `centers`, and marks those. `region_of` gives a vertex's index among them.
/// A dense graph would be a blot, so it gets a spoke to each vertex in place of its edges.
pub fn draw_regions(
    map: &mut Map,
    graph: &Graph,
    centers: &[u32],
    region_of: impl Fn(u32) -> Option<usize>,
) {
    let (mut inside, mut between) = (vec![Vec::new(); centers.len()], Vec::new());
    let mut bordering = vec![BTreeSet::new(); centers.len()];
    if graph.edge_count() > 10 * graph.vertex_count() {
        for v in 0..graph.vertex_count() as u32 {
            region_of(v).inspect(|&region| inside[region].push((centers[region], v)));
        }
    } else {
        for (u, v, _) in graph.edges() {
            match region_of(u).zip(region_of(v)) {
                Some((a, b)) if a == b => inside[a].push((u, v)),
                ends => {
                    between.push((u, v));
                    ends.inspect(|&(a, b)| _ = bordering[a.max(b)].insert(a.min(b)));
                }
            }
        }
    }
    // Each region takes the next hue that none of its neighbours has.
    let mut hues: Vec<usize> = Vec::new();
    for (region, earlier) in bordering.iter().enumerate() {
        let mut cycle = (region..region + PALETTE.len()).map(|hue| hue % PALETTE.len());
        let free = cycle.find(|&hue| earlier.iter().all(|&other| hues[other] != hue));
        hues.push(free.unwrap_or(region % PALETTE.len()));
    }

    let width = (150.0 / (graph.vertex_count() as f64).sqrt()).clamp(0.6, 2.0);
    map.lines(between, Colour::ramp(0.0), width);
    inside.into_iter().zip(&hues).for_each(|(edges, &hue)| map.lines(edges, PALETTE[hue], width));
    let colour_of = |[u, v]: [u32; 2]| {
        region_of(u).filter(|&it| region_of(v) == Some(it)).map(|region| PALETTE[hues[region]])
    };
    map.spare_streets(colour_of, width);
    for (&center, &hue) in centers.iter().zip(&hues) {
        let name = if centers.len() <= NAMED { graph.name(center) } else { String::new() };
        map.mark(center, PALETTE[hue], &name);
    }
    // Past that many, a hue stands for several regions.
    if centers.len() <= PALETTE.len() {
        for (&center, &hue) in centers.iter().zip(&hues) {
            let street = map.street_name(&[center]).filter(|_| !graph.is_point(center));
            let street = street.map_or(String::new(), |name| format!(", on {name}"));
            map.legend(PALETTE[hue], &format!("nearest to {}{street}", graph.name(center)));
        }
    } else {
        map.legend(PALETTE[0], "each hue is the region of the disc in it");
    }
    map.legend(Colour::ramp(0.0), "between regions, or in none");
}
