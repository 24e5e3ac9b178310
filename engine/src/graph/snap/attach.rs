//! Gives each snapped point a vertex of its own, after those of the graph.
//!
//! A point inside a street splits it. A point on a vertex, or on another point, hangs from that
//! vertex by a two-way edge of length 0. So no distance between the graph's own vertices changes.

use hashbrown::{HashMap, HashSet};

use super::{Site, Snapped, surface};
use crate::Result;
use crate::graph::geometry::{Point, Surface};
use crate::graph::streets::apportion;
use crate::graph::{Coordinates, EdgeList, Graph, Labels, Street, Streets};

/// A place inside a street, and the vertex that it becomes.
#[derive(Clone, Copy)]
struct Cut {
    segment: usize,
    share: f64,
    place: Point,
    vertex: u32,
}

/// `graph` with a vertex for each of `points`, under these `labels`.
pub fn attach(graph: &Graph, points: &[Snapped], labels: &Labels) -> Result<Graph> {
    let (n, directed) = (graph.vertices() as u32, graph.is_directed());
    let coordinates = graph.coordinates().expect("the points were snapped to them");
    let surface = surface(graph);

    // Sort out the points that cut a street from those that hang from a vertex.
    let mut order: Vec<(&Snapped, u32)> = points.iter().zip(n..).collect();
    order.sort_by(|(a, _), (b, _)| a.site.cmp(&b.site).then(a.share.total_cmp(&b.share)));
    let mut cuts: HashMap<usize, Vec<Cut>> = HashMap::new();
    let mut hanging = Vec::new();
    for (&Snapped { site, share, place, .. }, vertex) in order {
        let (street, segment) = match site {
            Site::Vertex(v) => {
                hanging.push([v, vertex]);
                continue;
            }
            Site::Segment { street, segment } => (street as usize, segment as usize),
        };
        let streets = graph.streets().expect("a segment is part of one");
        let ends = streets.all[street].ends.map(|v| (v, coordinates.points[v as usize]));
        let before = cuts.get(&street).and_then(|cuts| cuts.last()).map(|it| (it.vertex, it.place));
        // A millimetre; coordinates in a plane may be in any unit.
        let same = if coordinates.geographic { 1e-8 } else { 1e-9 * streets.all[street].length };
        let is_here = |&(_, other): &(u32, Point)| Surface::Plane.distance(place, other) <= same;
        match ends.into_iter().chain(before).find(is_here) {
            Some((v, _)) => hanging.push([v, vertex]),
            None => cuts.entry(street).or_default().push(Cut { segment, share, place, vertex }),
        }
    }

    // Edges between the ends of a street that is cut are listed anew, from the streets.
    let (mut ends, mut weights) = (Vec::new(), Vec::new());
    let mut add = |arc: [u32; 2], weight: i64| {
        ends.push(arc);
        weights.push(weight);
    };
    let mut renewed = HashSet::new();
    let streets = graph.streets().map(|old| {
        renewed.extend(cuts.keys().map(|&street| unordered(old.all[street].ends)));
        share_with_twins(old, &renewed, &mut cuts);
        let mut new = Streets::of(old.source.clone());
        for (index, street) in old.all.iter().enumerate() {
            let first = new.all.len();
            match cuts.get(&index) {
                Some(cuts) => split(street, old.shape(index), cuts, surface, &mut new),
                None if graph.is_weighted() => new.push(*street, old.shape(index)),
                None => new.push(Street { weight: 1, ..*street }, old.shape(index)),
            }
            if renewed.contains(&unordered(street.ends)) {
                for piece in &new.all[first..] {
                    piece.arcs(directed).for_each(|arc| add(arc, piece.weight));
                }
            }
        }
        new
    });
    for (u, v, weight) in graph.edge_list() {
        if !renewed.contains(&unordered([u, v])) {
            add([u, v], weight);
        }
    }
    for [u, v] in hanging {
        add([u, v], 0);
        add([v, u], 0);
    }

    let (labels, scale) = (graph.labels().followed_by(labels), graph.scale());
    let list =
        EdgeList { labels, ends, weights: Some(weights), scale, directed, ..EdgeList::default() };
    let mut joined = list.build()?.0;
    let places = coordinates.points.iter().copied().chain(points.iter().map(|point| point.place));
    joined.set_coordinates(Coordinates::new(places.collect(), coordinates.geographic));
    if let Some(streets) = streets {
        joined.set_streets(streets);
    }
    Ok(joined)
}

fn unordered([u, v]: [u32; 2]) -> [u32; 2] {
    [u.min(v), u.max(v)]
}

/// Some layers draw a two-way street as two one-way lines of one shape. A point on either is on
/// both, so such twins get the same cuts.
fn share_with_twins(
    streets: &Streets,
    pairs: &HashSet<[u32; 2]>,
    cuts: &mut HashMap<usize, Vec<Cut>>,
) {
    let mut twins: HashMap<Vec<[u64; 2]>, Vec<(usize, bool)>> = HashMap::new();
    for (index, street) in streets.all.iter().enumerate() {
        if pairs.contains(&unordered(street.ends)) {
            let forward = streets.shape(index).iter().map(|point| point.map(f64::to_bits));
            let reversed = forward.clone().rev().lt(forward.clone());
            let shape = if reversed { forward.rev().collect() } else { forward.collect() };
            twins.entry(shape).or_default().push((index, reversed));
        }
    }
    for (shape, group) in twins.iter().filter(|(_, group)| group.len() > 1) {
        let turned = |cut: Cut, reversed: bool| match reversed {
            true => Cut { segment: shape.len() - 2 - cut.segment, share: 1.0 - cut.share, ..cut },
            false => cut,
        };
        let mut all = Vec::new();
        for &(index, reversed) in group {
            all.extend(cuts.remove(&index).into_iter().flatten().map(|cut| turned(cut, reversed)));
        }
        for &(index, reversed) in group {
            let mut own: Vec<Cut> = all.iter().map(|&cut| turned(cut, reversed)).collect();
            own.sort_by(|a, b| a.segment.cmp(&b.segment).then(a.share.total_cmp(&b.share)));
            cuts.insert(index, own);
        }
    }
}

/// Adds the pieces of `street` between its `cuts`, which are in order, to `streets`.
fn split(street: &Street, shape: &[Point], cuts: &[Cut], surface: Surface, streets: &mut Streets) {
    let last = shape.len() - 1;
    let end = Cut { segment: last - 1, share: 1.0, place: shape[last], vertex: street.ends[1] };
    let mut from = Cut { segment: 0, share: 0.0, place: shape[0], vertex: street.ends[0] };
    let (first, mut piece, mut lengths) = (streets.all.len(), Vec::new(), Vec::new());
    for &to in cuts.iter().chain([&end]) {
        piece.clear();
        piece.push(from.place);
        piece.extend(&shape[from.segment + 1..to.segment + 1]);
        piece.push(to.place);
        lengths.push(surface.length(&piece));
        streets.push(Street { ends: [from.vertex, to.vertex], ..*street }, &piece);
        from = to;
    }
    let total = lengths.iter().sum::<f64>().max(f64::MIN_POSITIVE);
    let shares = apportion(street.weight, &lengths).into_iter().zip(&lengths);
    for (piece, (weight, length)) in streets.all[first..].iter_mut().zip(shares) {
        (piece.weight, piece.length) = (weight, street.length * length / total);
    }
}
