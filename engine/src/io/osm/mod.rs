//! OpenStreetMap extracts, as PBF or XML.
//!
//! Most nodes of an extract belong to buildings, so it is read twice: first for the roads that the
//! profile takes, then for the places of their nodes alone. Memory thus follows the roads, and the
//! order of the elements does not matter. A pipe can be read only once, so all its nodes are kept.

mod extract;
#[cfg(feature = "pbf")]
mod pbf;
mod profile;
mod xml;

use hashbrown::HashSet;
use rayon::prelude::*;

use super::input::{Stream, Text};
use super::limits::check_room;
use super::options::{Format, ReadOptions};
use super::origin::Origin;
use super::report::ReadReport;
use super::ways::{Cost, Way, Ways};
use crate::graph::geometry::{Surface, is_on_globe};
use crate::graph::streets::Source;
use crate::graph::{Graph, Labels};
use crate::util::text::{counted, quoted};
use crate::{Error, Result};
use extract::{Extract, Pass, Road};

/// Whether a file that starts with `magic` is a PBF: its first block is called `OSMHeader`.
fn is_pbf(magic: &[u8]) -> bool {
    magic.get(4..15) == Some(b"\x0a\x09OSMHeader")
}

/// Whether `stream` starts as an extract does.
pub(super) fn is_osm(stream: &Stream<'_>) -> bool {
    let head = String::from_utf8_lossy(stream.magic);
    let is_xml = head.trim_start_matches('\u{feff}').trim_start().starts_with('<');
    let has_root = ["<osm ", "<osm>", "<osm\n", "<osm\r"].iter().any(|tag| head.contains(tag));
    is_pbf(stream.magic) || (is_xml && has_root)
}

/// Reads the extract in `stream`, which `origin` has opened.
pub(super) fn read(
    stream: Stream<'_>,
    origin: Origin<'_>,
    options: &ReadOptions,
    reading: &mut ReadReport,
) -> Result<Graph> {
    let profile = options.profile.unwrap_or_default();
    let is_timed = match options.weight.as_deref() {
        None | Some("length") => false,
        Some("time") => true,
        Some(other) => {
            return Err(Error::Usage(format!(
                "{} is no weight of an OpenStreetMap extract; use --weight length or --weight time",
                quoted(other)
            )));
        }
    };
    reading.details.push(if is_pbf(stream.magic) { "PBF" } else { "XML" }.into());

    // The first pass.
    let (is_pipe, mut node_blocks) = (origin.seekable().is_none(), Vec::new());
    let Extract { roads, references, nodes, highways, .. } =
        scan(stream, Pass::Roads { profile, all_nodes: is_pipe }, &mut node_blocks)?;
    if roads.is_empty() {
        return Err(Error::Input(match highways {
            0 => {
                "it has no roads, as no way has a highway tag; download an extract with them".into()
            }
            _ => format!(
                "it has no roads for the profile {profile} among its {}; choose another with --profile",
                counted(highways, "highway")
            ),
        }));
    }

    // The second pass. Nodes are numbered in the order of their ids.
    check_room(60 * references.len())?;
    let mut ids = references.clone();
    ids.par_sort_unstable();
    ids.dedup();
    let mut more = Vec::new();
    if !is_pipe {
        more = origin.open(&mut |stream| scan(stream, Pass::Nodes(&ids), &mut node_blocks))?.nodes;
    }
    let mut places = vec![[f64::NAN; 2]; ids.len()];
    for (id, place) in nodes.into_iter().chain(more).filter(|node| is_on_globe(node.1)) {
        if let Ok(node) = ids.binary_search(&id) {
            places[node] = place;
        }
    }
    let missing = places.iter().filter(|place| place[0].is_nan()).count();
    if missing > 0 {
        let nodes = counted(missing, "node");
        reading
            .notes
            .push(format!("the extract lacks {nodes} of its roads; their segments are left out"));
    }
    let number = |id: i64| ids.partition_point(|&other| other < id) as u32;
    let nodes = references.into_par_iter().map(number).collect();

    // Extracts that were merged may have a way twice.
    let (mut ways, mut seen, mut end) = (Vec::new(), HashSet::new(), 0);
    for (feature, road) in (0..).zip(&roads) {
        end += road.nodes;
        if seen.insert(road.id) {
            ways.push(Way { nodes: end - road.nodes..end, feature, travel: road.travel });
        }
    }
    let steady = options.speed.or(profile.steady_speed());
    let cost = |road: &Road| match is_timed {
        true => Cost::Speed(steady.unwrap_or(road.speed)),
        false => Cost::Length,
    };
    reading.weight = Some(match steady {
        _ if !is_timed => "metres".into(),
        Some(kmh) => format!("seconds at {kmh} km/h"),
        None => {
            let limited = 100 * roads.iter().filter(|road| road.has_limit).count() / roads.len();
            format!("seconds, by maxspeed on {limited}% of the ways and by class on the rest")
        }
    });
    let source = Source {
        ids: Labels::Integers(roads.iter().map(|road| road.id).collect()),
        names: Labels::from_text(roads.iter().map(|road| &road.name)),
        profile: Some(profile.to_string()),
        ..Source::default()
    };
    let (costs, directed) = (roads.iter().map(cost).collect(), profile.is_directed());
    drop(roads);
    Ways {
        ways,
        nodes,
        places,
        node_ids: Some(ids),
        costs,
        source,
        surface: Surface::Sphere,
        directed,
    }
    .build(options, reading)
}

#[cfg_attr(not(feature = "pbf"), allow(unused_variables, clippy::ptr_arg))]
fn scan(stream: Stream<'_>, pass: Pass<'_>, node_blocks: &mut Vec<bool>) -> Result<Extract> {
    if is_pbf(stream.magic) {
        #[cfg(feature = "pbf")]
        return pbf::scan(stream.bytes, pass, node_blocks);
        #[cfg(not(feature = "pbf"))]
        return Err(Error::Usage(
            "this farness cannot read PBF; build it with --features pbf".into(),
        ));
    }
    let mut text = Text::new(stream.bytes, stream.magic)?;
    if !text.head().contains("<osm") {
        return Err(Format::Osm.mismatch());
    }
    xml::scan(&mut text, pass)
}
