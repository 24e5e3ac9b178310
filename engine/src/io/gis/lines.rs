//! From a layer of lines to a graph: the lines are joined, put on the globe, and made ways.

use std::collections::BTreeMap;

use rayon::prelude::*;

use super::crs::{Crs, WGS_84};
use super::join::{Contact, Junctions, Measured, TOLERANCE, contacts};
use super::layer::Layer;
use super::wkb::{CURVES, Geometry};
use crate::graph::Graph;
use crate::graph::geometry::{Point, Surface, bounds, is_on_globe};
use crate::graph::snap::FAR_OUT;
use crate::graph::streets::Source;
use crate::io::limits::check_room;
use crate::io::map_options::Join;
use crate::io::options::ReadOptions;
use crate::io::report::ReadReport;
use crate::io::ways::{Travel, Way, Ways};
use crate::util::text::counted;
use crate::{Error, Result};

/// A line of a feature.
struct Part {
    feature: u32,
    points: Vec<Point>,
}

/// The graph of the lines in `layer`.
pub(in crate::io) fn graph(
    mut layer: Layer,
    options: &ReadOptions,
    reading: &mut ReadReport,
) -> Result<Graph> {
    let parts = parts(&mut layer, reading)?;
    check_room(250 * parts.iter().map(|part| part.points.len()).sum::<usize>())?;
    let definition =
        options.crs.clone().or(layer.crs.take()).or_else(|| guess_crs(&parts, reading));
    let crs = definition.as_deref().map(Crs::new).transpose()?;
    reading.details.extend(crs.as_ref().map(|crs| crs.name.clone()));
    reading.warnings.extend(crs.as_ref().and_then(Crs::doubt));
    let on_globe = |point: Point| match &crs {
        None => Ok(point),
        Some(crs) => crs.to_degrees(point).ok_or_else(|| {
            let ([x, y], name) = (point, &crs.name);
            Error::Input(format!("{x} {y} is no place in {name}; name the right CRS with --crs"))
        }),
    };
    let surface = Surface::of(crs.is_some());
    let stretch = metres_per_unit(&parts, surface, &on_globe)?;

    // Join the lines, in metres.
    let (mut junctions, mut features, mut lines) = (Junctions::default(), Vec::new(), Vec::new());
    for Part { feature, mut points } in parts {
        points.iter_mut().for_each(|point| *point = [0, 1].map(|axis| point[axis] * stretch[axis]));
        lines.push(Measured::new(points, &mut junctions));
        features.push(feature);
    }
    let unstretched = |point: Point| [0, 1].map(|axis| point[axis] / stretch[axis]);
    let locate = |place: Point| on_globe(unstretched(place));
    let cuts = cuts(&lines, &mut junctions, options.join, &locate, reading)?;

    // The junctions are the first nodes, and every other point is a node of its own.
    let travel = layer.travel(reading);
    let (mut places, mut nodes, mut ways) = (junctions.places, Vec::new(), Vec::new());
    for ((line, cuts), feature) in lines.into_iter().zip(cuts).zip(features) {
        let start = nodes.len();
        nodes.push(line.ends[0]);
        let mut cuts = cuts.into_iter().peekable();
        for k in 1..line.points.len() - 1 {
            let mut is_replaced = false;
            while let Some(cut) = cuts.next_if(|cut| cut.along <= line.along[k] + TOLERANCE) {
                nodes.push(cut.junction);
                is_replaced = cut.along >= line.along[k] - TOLERANCE;
            }
            if !is_replaced {
                nodes.push(places.len() as u32);
                places.push(line.points[k]);
            }
        }
        nodes.extend(cuts.map(|cut| cut.junction).chain([line.ends[1]]));
        ways.push(Way { nodes: start..nodes.len(), feature, travel: travel[feature as usize] });
    }
    let places: Vec<Result<Point>> = places.into_par_iter().map(locate).collect();
    let places = places.into_iter().collect::<Result<_>>()?;

    let unit = if crs.is_some() { "metres" } else { "the units of the coordinates" };
    let costs = layer.costs(unit, options, reading)?;
    let source = Source {
        ids: layer.street_ids(reading),
        names: layer.street_names(),
        crs: definition.filter(|_| crs.as_ref().is_some_and(|crs| crs.name != WGS_84)),
        ..Source::default()
    };
    let directed = ways.iter().any(|way| way.travel != Travel::Both);
    Ways { ways, nodes, places, node_ids: None, costs, source, surface, directed }
        .build(options, reading)
}

/// Takes the lines out of `layer`, and says what else it has.
fn parts(layer: &mut Layer, reading: &mut ReadReport) -> Result<Vec<Part>> {
    let (mut parts, mut others) = (Vec::new(), BTreeMap::<&str, usize>::new());
    for (feature, geometry) in (0..).zip(&mut layer.geometries) {
        let (before, kind) = (parts.len(), geometry.kind());
        if let Geometry::Lines(lines) = geometry {
            if !lines.iter().flatten().flatten().all(|value| value.abs() < FAR_OUT) {
                let row = feature + 1;
                return Err(Error::Input(format!(
                    "a coordinate of feature {row} is out of range; correct it"
                )));
            }
            let lines = std::mem::take(lines).into_iter();
            let long = lines.filter(|points| points.iter().any(|point| *point != points[0]));
            parts.extend(long.map(|points| Part { feature, points }));
        }
        if parts.len() == before {
            *others
                .entry(kind.filter(|&it| it != "lines").unwrap_or("empty shapes"))
                .or_default() += 1;
        }
    }
    if others.contains_key(CURVES) {
        let cause = "it has curves; turn them into straight segments, as ogr2ogr -nlt CONVERT_TO_LINEAR does";
        return Err(Error::Input(cause.into()));
    }
    let kinds = others.keys().copied().collect::<Vec<_>>().join(" and ");
    match (parts.is_empty(), others.values().sum()) {
        (true, 0) => {
            Err(Error::Input("the layer is empty; export it again, with its lines".into()))
        }
        (true, _) => Err(Error::Input(format!(
            "the layer has {kinds}, but no lines; give a layer of street centre lines"
        ))),
        (false, 0) => Ok(parts),
        (false, count) => {
            reading
                .notes
                .push(format!("left out {} with no line: {kinds}", counted(count, "feature")));
            Ok(parts)
        }
    }
}

/// Warns of a layer that names no CRS. It is taken for degrees if its lines would then be streets.
fn guess_crs(parts: &[Part], reading: &mut ReadReport) -> Option<String> {
    /// About five kilometres.
    const LONG_SEGMENT: f64 = 0.05;
    let is_short =
        |part: &&Part| Surface::Plane.distance(part.points[0], part.points[1]) < LONG_SEGMENT;
    let are_degrees = parts.iter().flat_map(|part| &part.points).copied().all(is_on_globe)
        && 2 * parts.iter().filter(is_short).count() > parts.len();
    let outcome = match are_degrees {
        true => "its coordinates were taken for longitude and latitude",
        false => "lengths are in the units of its coordinates",
    };
    reading.warnings.push(format!(
        "the layer names no CRS (a Shapefile has it in a .prj file), so {outcome}; name it with --crs"
    ));
    are_degrees.then(|| WGS_84.into())
}

/// The metres that a unit of each axis spans amid the layer, as the nearest power of two, by which
/// coordinates can be multiplied and divided without rounding. It is rounded down, so that the
/// tolerance of a join is never less than stated.
fn metres_per_unit(
    parts: &[Part],
    surface: Surface,
    on_globe: &dyn Fn(Point) -> Result<Point>,
) -> Result<[f64; 2]> {
    let [low, high] = bounds(parts.iter().map(|part| part.points[0])).expect("there is a line");
    let middle = parts[parts.len() / 2].points[0];
    let step = 1e-6 * Surface::Plane.distance(low, high).max(1.0);
    let along = |axis: usize| {
        let mut beside = middle;
        beside[axis] -= step.copysign(middle[axis]);
        let metres = surface.distance(on_globe(middle)?, on_globe(beside)?) / step;
        Ok::<_, Error>((metres * 1.001).clamp(1e-6, 1e6).log2().floor().exp2())
    };
    Ok([along(0)?, along(1)?])
}

/// A junction midway along a line.
#[derive(Clone, Copy)]
struct Cut {
    along: f64,
    junction: u32,
}

/// For each line, its cuts in order. Contacts that `join` leaves apart are reported.
fn cuts(
    lines: &[Measured],
    junctions: &mut Junctions,
    join: Option<Join>,
    locate: &dyn Fn(Point) -> Result<Point>,
    reading: &mut ReadReport,
) -> Result<Vec<Vec<Cut>>> {
    let mut cuts = vec![Vec::new(); lines.len()];
    let Some(found) = contacts(lines, junctions) else {
        let cause = "too many lines overlap to find where they touch or cross";
        if join > Some(Join::Ends) {
            return Err(Error::Input(format!("{cause}; use --join ends")));
        }
        reading.notes.push(cause.into());
        return Ok(cuts);
    };
    let kinds = [
        (Join::Touching, &found.touching, "an end touches a line midway", "--join touching"),
        (Join::Crossing, &found.crossing, "lines cross", "--join crossing"),
    ];
    for (kind, contacts, what, cure) in kinds.into_iter().filter(|kind| !kind.1.is_empty()) {
        let mut distinct = Junctions::default();
        contacts.iter().for_each(|contact| _ = distinct.at(contact.place));
        let places = counted(distinct.places.len(), "place");
        if join >= Some(kind) {
            for &Contact { line, along, place } in contacts {
                cuts[line].push(Cut { along, junction: junctions.at(place) });
            }
            reading.notes.push(format!("joined {places} where {what}"));
        } else if join.is_some() {
            reading.notes.push(format!("left apart {places} where {what}"));
        } else {
            let [x, y] = locate(contacts[0].place)?;
            reading.warnings.push(format!(
                "{what} at {places}, such as {x:.6} {y:.6}, with no junction, as at a bridge; {cure} \
                 joins them, and --join ends confirms that they are apart"
            ));
        }
    }
    cuts.iter_mut().for_each(|cuts| cuts.sort_by(|a, b| a.along.total_cmp(&b.along)));
    Ok(cuts)
}
