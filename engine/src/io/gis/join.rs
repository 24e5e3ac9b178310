//! Noding: finds where the lines of a layer meet.
//!
//! Ends within a centimetre of each other become one *junction*, through a grid of that width; the
//! coordinates are never rounded. An R-tree of the segments then finds the ends that touch a line
//! midway, and the lines that cross. All this happens in the layer's own plane, scaled to metres,
//! since there a segment is straight.

use std::sync::atomic::{AtomicUsize, Ordering};

use hashbrown::HashMap;
use rayon::prelude::*;
use rstar::primitives::{GeomWithData, Line};
use rstar::{AABB, RTree, RTreeObject};

use crate::graph::geometry::{Point, Surface, between, nearest_share};

/// How near, in metres, two places must be to be one.
pub(super) const TOLERANCE: f64 = 0.01;

/// Places on one line are told apart if this much of the line lies between them.
const APART: f64 = 3.0 * TOLERANCE;

/// The pairs of segments that are tested before giving up: so many per segment, and so many more.
const TESTS_PER_SEGMENT: usize = 200;
const TESTS: usize = 20_000_000;

/// The places where lines meet or end.
#[derive(Default)]
pub(super) struct Junctions {
    pub places: Vec<Point>,
    grid: HashMap<[i64; 2], Vec<u32>>,
}

impl Junctions {
    /// The number of the junction at `place`, which is added if there is none.
    pub fn at(&mut self, place: Point) -> u32 {
        // Cells are twice the tolerance wide, so four of them cover all that is near enough.
        let cell = |dx: f64, dy: f64| {
            [place[0] + dx, place[1] + dy].map(|it| (it / (2.0 * TOLERANCE)).floor() as i64)
        };
        let around =
            [-TOLERANCE, TOLERANCE].map(|dx| [-TOLERANCE, TOLERANCE].map(|dy| cell(dx, dy)));
        let near = around.as_flattened().iter().filter_map(|cell| self.grid.get(cell)).flatten();
        let is_here = |&junction: &u32| {
            Surface::Plane.distance(self.places[junction as usize], place) <= TOLERANCE
        };
        near.copied().find(is_here).unwrap_or_else(|| {
            self.grid.entry(cell(0.0, 0.0)).or_default().push(self.places.len() as u32);
            self.places.push(place);
            self.places.len() as u32 - 1
        })
    }
}

/// A line, with the length up to each of its points.
pub(super) struct Measured {
    pub points: Vec<Point>,
    pub along: Vec<f64>,
    /// The junctions at its ends.
    pub ends: [u32; 2],
}

impl Measured {
    /// Measures a line of two `points` or more, and adds its ends to the `junctions`.
    pub fn new(points: Vec<Point>, junctions: &mut Junctions) -> Self {
        let mut along = vec![0.0];
        for ends in points.windows(2) {
            along.push(along[along.len() - 1] + Surface::Plane.distance(ends[0], ends[1]));
        }
        let ends = [points[0], points[points.len() - 1]].map(|end| junctions.at(end));
        Self { points, along, ends }
    }

    fn length(&self) -> f64 {
        self.along[self.along.len() - 1]
    }

    fn is_midway(&self, along: f64) -> bool {
        along > TOLERANCE && along < self.length() - TOLERANCE
    }

    /// Whether the place so far `along` it is its own end at `junction`.
    fn ends_at(&self, junction: u32, along: f64) -> bool {
        (self.ends[0] == junction && along < APART)
            || (self.ends[1] == junction && along > self.length() - APART)
    }

    /// Whether `other` is the same line again, as where each direction of a street has its own.
    fn is_twin(&self, other: &Self) -> bool {
        let [u, v] = other.ends;
        [[u, v], [v, u]].contains(&self.ends) && (self.length() - other.length()).abs() < APART
    }
}

/// A place midway along a line, where another meets it.
#[derive(Clone, Copy)]
pub(super) struct Contact {
    pub line: usize,
    pub along: f64,
    pub place: Point,
}

/// Where lines meet, other than end to end.
pub(super) struct Contacts {
    pub touching: Vec<Contact>,
    /// Each crossing has a contact on either line.
    pub crossing: Vec<Contact>,
}

/// A segment, with the numbers of its line and of its first point.
type Segment = GeomWithData<Line<Point>, (usize, usize)>;

/// The contacts among `lines`; none if they lie so densely that finding them would take too long.
pub(super) fn contacts(lines: &[Measured], junctions: &Junctions) -> Option<Contacts> {
    let of_line = |(number, line): (usize, &Measured)| -> Vec<Segment> {
        let segment =
            |k: usize| Segment::new(Line::new(line.points[k], line.points[k + 1]), (number, k));
        (0..line.points.len() - 1).map(segment).collect()
    };
    let segments: Vec<Segment> = lines.iter().enumerate().flat_map(of_line).collect();
    let tree = RTree::bulk_load(segments.clone());
    let (tested, most) = (AtomicUsize::new(0), TESTS + TESTS_PER_SEGMENT * segments.len());
    let near = |area: AABB<Point>| {
        let mut found: Vec<&Segment> = Vec::new();
        if tested.load(Ordering::Relaxed) <= most {
            found.extend(tree.locate_in_envelope_intersecting(area));
            tested.fetch_add(found.len(), Ordering::Relaxed);
        }
        found
    };
    let contact = |segment: &Segment, share: f64| {
        let ((line, k), Line { from, to }) = (segment.data, *segment.geom());
        let along = &lines[line].along;
        Contact {
            line,
            along: along[k] + share * (along[k + 1] - along[k]),
            place: between(from, to, share),
        }
    };

    let touches = |(junction, &place): (usize, &Point)| {
        let area =
            AABB::from_corners(place.map(|it| it - TOLERANCE), place.map(|it| it + TOLERANCE));
        near(area).into_iter().filter_map(move |segment| {
            let nearest =
                contact(segment, nearest_share(segment.geom().from, segment.geom().to, place));
            let is_touch = Surface::Plane.distance(nearest.place, place) <= TOLERANCE
                && !lines[nearest.line].ends_at(junction as u32, nearest.along);
            is_touch.then_some(Contact { place, ..nearest })
        })
    };
    let touching = junctions.places.par_iter().enumerate().flat_map_iter(touches).collect();

    let crosses = |one: &Segment, other: &Segment| {
        let [s, t] = intersection(one.geom(), other.geom())?;
        let (a, b) = (contact(one, s), contact(other, t));
        let is_apart = match a.line == b.line {
            true => (a.along - b.along).abs() > APART,
            false => !lines[a.line].is_twin(&lines[b.line]),
        };
        let is_midway = lines[a.line].is_midway(a.along) && lines[b.line].is_midway(b.along);
        (is_apart && is_midway).then_some([a, Contact { place: a.place, ..b }])
    };
    let crossing = segments.par_iter().flat_map_iter(|one| {
        let later = near(one.envelope()).into_iter().filter(|other| other.data > one.data);
        later.filter_map(|other| crosses(one, other)).flatten()
    });
    let contacts = Contacts { touching, crossing: crossing.collect() };
    (tested.into_inner() <= most).then_some(contacts)
}

/// The share of each segment at which they meet, ends included. Parallel ones never do.
fn intersection(one: &Line<Point>, other: &Line<Point>) -> Option<[f64; 2]> {
    const SLACK: f64 = 1e-9;
    let step = |from: Point, to: Point| [to[0] - from[0], to[1] - from[1]];
    let cross = |a: Point, b: Point| a[0] * b[1] - a[1] * b[0];
    let (r, s, gap) =
        (step(one.from, one.to), step(other.from, other.to), step(one.from, other.from));
    let shares = [cross(gap, s), cross(gap, r)].map(|area| area / cross(r, s));
    let is_angled = cross(r, s).abs() > SLACK * r[0].hypot(r[1]) * s[0].hypot(s[1]);
    (is_angled && shares.iter().all(|share| (-SLACK..=1.0 + SLACK).contains(share)))
        .then_some(shares)
}
