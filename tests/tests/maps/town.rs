//! A small town at 10° east on the equator, and writers of OpenStreetMap's two encodings.
//!
//! ```text
//!                    8             9 ─ 10    an island
//!                  ╱ │
//!     5 ─ 11 ─ 4 ─── 7                       a loop
//!     │   ┊    ↑                             a footway, and a one-way street
//!     1 ─ 2 ── 3
//!       ╲    ╱                               the longer of two parallel streets
//!         6
//! ```

use farness_tests::Folder;

/// A thousandth of a degree on the sphere, in metres: one step of the town's grid.
pub const STEP: f64 = 111.195_083_7;

/// A name that is markup in HTML, XML and JSON.
pub const MARKUP: &str = "</script><img src=x onerror=alert(1)> & \"Bow\" <!--";

/// An id, and the steps east and north.
pub type Node = (i64, i64, i64);

pub struct Way {
    pub id: i64,
    pub nodes: Vec<i64>,
    pub tags: Vec<(&'static str, &'static str)>,
}

pub const NODES: [Node; 11] = [
    (1, 0, 0),
    (2, 1, 0),
    (3, 2, 0),
    (4, 2, 1),
    (5, 0, 1),
    (6, 1, -1),
    (7, 3, 1),
    (8, 3, 2),
    (9, 5, 2),
    (10, 6, 2),
    (11, 1, 1),
];

pub fn ways() -> Vec<Way> {
    let way = |id, nodes: &[i64], tags: &[_]| Way { id, nodes: nodes.into(), tags: tags.into() };
    let street = ("highway", "residential");
    vec![
        way(101, &[1, 2, 3], &[street, ("name", "Main Street"), ("maxspeed", "36")]),
        way(102, &[1, 6, 3], &[street, ("name", MARKUP)]),
        way(103, &[3, 4], &[("highway", "primary"), ("oneway", "yes")]),
        way(104, &[4, 11, 5, 1], &[street, ("name", "=Back")]),
        way(105, &[4, 7, 8, 4], &[street, ("name", "Loop")]),
        way(106, &[9, 10], &[street]),
        way(107, &[2, 11], &[("highway", "footway")]),
        way(108, &[8, 9, 7, 8], &[("building", "yes")]),
    ]
}

/// A folder that has the town in `town.osm` and `town.pbf`.
pub fn folder() -> Folder {
    let folder = Folder::default();
    folder.write("town.osm", xml(&NODES, &ways())).write("town.pbf", pbf(&NODES, &ways()));
    folder
}

/// The longitude and latitude so many steps east and north.
pub fn place(east: f64, north: f64) -> [f64; 2] {
    [10.0 + east / 1000.0, north / 1000.0]
}

pub fn xml(nodes: &[Node], ways: &[Way]) -> String {
    let mut text = String::from("<?xml version='1.0' encoding='UTF-8'?>\n<osm version='0.6'>\n");
    for &(id, east, north) in nodes {
        let [lon, lat] = place(east as f64, north as f64);
        text += &format!("<node id='{id}' lon='{lon:.7}' lat='{lat:.7}'/>\n");
    }
    for Way { id, nodes, tags } in ways {
        text += &format!("<way id='{id}'>");
        text.extend(nodes.iter().map(|node| format!("<nd ref='{node}'/>")));
        let escaped = |value: &str| value.replace('&', "&amp;").replace('<', "&lt;");
        text.extend(tags.iter().map(|(k, v)| format!("<tag k='{k}' v='{}'/>", escaped(v))));
        text += "</way>\n";
    }
    text + "</osm>\n"
}

/// A PBF with uncompressed blocks. The numbers of the fields are those of `osmformat.proto`.
pub fn pbf(nodes: &[Node], ways: &[Way]) -> Vec<u8> {
    let data = |strings: &[&str], group: Vec<u8>| {
        let table: Vec<u8> = strings.iter().flat_map(|text| bytes(1, text.as_bytes())).collect();
        block("OSMData", &[bytes(1, &table), bytes(2, &group)].concat())
    };
    let mut file = block("OSMHeader", &bytes(4, b"OsmSchema-V0.6"));
    for nodes in nodes.chunks(8000) {
        // Places count in steps of 100 nanodegrees.
        let ids = deltas(1, nodes.iter().map(|node| node.0));
        let latitudes = deltas(8, nodes.iter().map(|node| 10_000 * node.2));
        let longitudes = deltas(9, nodes.iter().map(|node| 10_000 * (10_000 + node.1)));
        file.extend(data(&[""], bytes(2, &[ids, latitudes, longitudes].concat())));
    }
    for Way { id, nodes, tags } in ways {
        let mut strings = vec![""];
        strings.extend(tags.iter().flat_map(|&(key, value)| [key, value]));
        let indices = |first: u8| Vec::from_iter((first..).step_by(2).take(tags.len()));
        let (keys, values) = (bytes(2, &indices(1)), bytes(3, &indices(2)));
        let way = [number(1, *id as u64), keys, values, deltas(8, nodes.iter().copied())];
        file.extend(data(&strings, bytes(3, &way.concat())));
    }
    file
}

fn block(kind: &str, content: &[u8]) -> Vec<u8> {
    let blob = bytes(1, content);
    let header = [bytes(1, kind.as_bytes()), number(3, blob.len() as u64)].concat();
    [&(header.len() as u32).to_be_bytes()[..], &header, &blob].concat()
}

fn varint(mut value: u64, out: &mut Vec<u8>) {
    while value >= 0x80 {
        out.push(value as u8 | 0x80);
        value >>= 7;
    }
    out.push(value as u8);
}

fn number(field: u8, value: u64) -> Vec<u8> {
    let mut out = vec![field << 3];
    varint(value, &mut out);
    out
}

fn bytes(field: u8, content: &[u8]) -> Vec<u8> {
    let mut out = vec![field << 3 | 2];
    varint(content.len() as u64, &mut out);
    out.extend(content);
    out
}

/// A packed field of zigzag-coded differences.
fn deltas(field: u8, values: impl Iterator<Item = i64>) -> Vec<u8> {
    let (mut out, mut last) = (Vec::new(), 0);
    for value in values {
        let delta = value - std::mem::replace(&mut last, value);
        varint((delta << 1 ^ delta >> 63) as u64, &mut out);
    }
    bytes(field, &out)
}
