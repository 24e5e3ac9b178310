//! Our own graph file, which loads without parsing.
//!
//! All numbers are little-endian. After [`MAGIC`] come the version and the [`Header`] as 64-bit
//! words, a checksum, the arrays, and a second checksum. Each checksum is the XXH3 of all before it.
//!
//! | array | type | length |
//! |---|---|---|
//! | degrees | `u32` | vertices |
//! | targets, row by row, ascending | `u32` | arcs |
//! | weights, if any | `i64` | arcs |
//! | integer labels, or the ends of text labels | `i64` | vertices, or 0 for counting labels |
//! | text of the labels | UTF-8 | as the header says |
//! | coordinates, if any | `f64` | 2 × vertices |
//!
//! That is all of version 1, in which a graph with no streets is still written. In version 2 the
//! streets follow the coordinates:
//!
//! | array | type | length |
//! |---|---|---|
//! | the lengths of the next four arrays | `u64` | 4 |
//! | streets | [`Street`] | streets |
//! | where each shape ends | `u64` | streets |
//! | the points of all shapes | `[f64; 2]` | points |
//! | ids, names, profile, CRS and unit | postcard | bytes |
//!
//! A checksum shows accidents only, so the reader also checks all that the kernels rely on.

use std::io::{self, Read, Write};

use bytemuck::{Pod, Zeroable};
use rayon::prelude::*;
use xxhash_rust::xxh3::Xxh3;

use super::assemble::mirror;
use super::decimal::Number;
use super::input::read_error;
use super::limits::{check_promise, reserve};
use super::scaling::path_bound;
use super::{ReadOptions, ReadReport};
use crate::graph::snap::FAR_OUT;
use crate::graph::streets::Unit;
use crate::graph::{
    Adjacency, Coordinates, EdgeList, Graph, Labels, MAX_DISTANCE, Scale, Street, Streets,
};
use crate::util::memory;
use crate::{Error, Result};

const _: () = assert!(cfg!(target_endian = "little"), "arrays are stored as they lie in memory");

/// The first bytes. No text starts so.
pub(super) const MAGIC: &[u8] = b"\x89farness";

/// The versions without and with streets.
const PLAIN: u64 = 1;
const WITH_STREETS: u64 = 2;

const DIRECTED: u64 = 1;
const WEIGHTED: u64 = 2;
const INTEGER_LABELS: u64 = 4;
const TEXT_LABELS: u64 = 8;
const PLACED: u64 = 16;
const GEOGRAPHIC: u64 = 32;

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct Header {
    flags: u64,
    vertices: u64,
    arcs: u64,
    decimals: i64,
    /// Where counting labels start.
    first_label: i64,
    text_bytes: u64,
}

impl Header {
    fn has(&self, flag: u64) -> bool {
        self.flags & flag != 0
    }
}

/// A reader or a writer that hashes what passes.
struct Hashed<T> {
    inner: T,
    hash: Xxh3,
}

impl Hashed<&mut dyn Write> {
    fn put<T: Pod>(&mut self, items: &[T]) -> io::Result<()> {
        self.hash.update(bytemuck::cast_slice(items));
        self.inner.write_all(bytemuck::cast_slice(items))
    }

    fn seal(&mut self) -> io::Result<()> {
        self.put(&[self.hash.digest()])
    }
}

impl Hashed<&mut dyn Read> {
    /// Reads `len` items. The array grows only as they arrive.
    fn take<T: Pod>(&mut self, len: u64) -> Result<Vec<T>> {
        const STEP: u64 = 1 << 16;
        let mut items = Vec::new();
        while (items.len() as u64) < len {
            let (start, more) = (items.len(), STEP.min(len - items.len() as u64) as usize);
            reserve(&mut items, more)?;
            items.resize(start + more, T::zeroed());
            let bytes = bytemuck::cast_slice_mut(&mut items[start..]);
            self.inner.read_exact(bytes).map_err(read_error)?;
            self.hash.update(bytes);
        }
        items.shrink_to_fit();
        Ok(items)
    }

    fn check_seal(&mut self) -> Result<()> {
        let expected = self.hash.digest();
        ensure(self.take::<u64>(1)? == [expected], "a checksum does not match")
    }
}

fn damaged(how: &str) -> Error {
    Error::Input(format!("the file is damaged ({how}); copy or convert it again"))
}

fn ensure(holds: bool, otherwise: &str) -> Result<()> {
    if holds { Ok(()) } else { Err(damaged(otherwise)) }
}

pub(super) fn write(graph: &Graph, out: &mut dyn Write) -> io::Result<()> {
    let rows = graph.outgoing();
    let (kind, first_label, numbers, text): (_, _, &[u8], _) = match graph.labels() {
        Labels::Counting { first, .. } => (0, *first, &[], ""),
        Labels::Integers(numbers) => (INTEGER_LABELS, 0, bytemuck::cast_slice(numbers), ""),
        Labels::Text { text, ends } => (TEXT_LABELS, 0, bytemuck::cast_slice(ends), &text[..]),
    };
    let places = graph.coordinates();
    let flags = [
        (DIRECTED, graph.is_directed()),
        (WEIGHTED, graph.is_weighted()),
        (PLACED, places.is_some()),
        (GEOGRAPHIC, places.is_some_and(|places| places.geographic)),
    ];
    let mut out = Hashed { inner: out, hash: Xxh3::new() };
    out.put(MAGIC)?;
    out.put(&[if graph.streets().is_some() { WITH_STREETS } else { PLAIN }])?;
    out.put(&[Header {
        flags: flags.iter().filter(|flag| flag.1).fold(kind, |all, flag| all | flag.0),
        vertices: rows.vertices() as u64,
        arcs: rows.arcs() as u64,
        decimals: graph.scale().decimals.into(),
        first_label,
        text_bytes: text.len() as u64,
    }])?;
    out.seal()?;
    out.put(&rows.offsets().windows(2).map(|row| (row[1] - row[0]) as u32).collect::<Vec<_>>())?;
    out.put(rows.targets())?;
    out.put(rows.weights().unwrap_or_default())?;
    out.put(numbers)?;
    out.put(text.as_bytes())?;
    out.put(places.map_or(&[][..], |places| &places.points))?;
    if let Some(Streets { all, points, shape_ends, source }) = graph.streets() {
        let source = postcard::to_stdvec(source).map_err(io::Error::other)?;
        out.put(&[all.len(), shape_ends.len(), points.len(), source.len()])?;
        out.put(all)?;
        out.put(shape_ends)?;
        out.put(points)?;
        out.put(&source)?;
    }
    out.seal()
}

pub(super) fn read(
    bytes: &mut dyn Read,
    options: &ReadOptions,
    reading: &mut ReadReport,
) -> Result<Graph> {
    let mut file = Hashed { inner: bytes, hash: Xxh3::new() };
    let (version, header) = read_header(&mut file)?;
    let (n, arcs) = (header.vertices, header.arcs);
    let length_if = |flag, len| if header.has(flag) { len } else { 0 };
    let degrees = file.take::<u32>(n)?;
    let targets = file.take(arcs)?;
    let weights = file.take(length_if(WEIGHTED, arcs))?;
    let numbers = file.take(length_if(INTEGER_LABELS | TEXT_LABELS, n))?;
    let text = file.take(header.text_bytes)?;
    let points = file.take(length_if(PLACED, n))?;
    let streets = (version == WITH_STREETS).then(|| read_streets(&mut file)).transpose()?;
    file.check_seal()?;
    ensure(file.inner.read(&mut [0]).map_err(read_error)? == 0, "bytes follow its end")?;

    let directed = header.has(DIRECTED);
    let turned = if directed { 16 * n + 4 * arcs + length_if(WEIGHTED, 8 * arcs) } else { 0 };
    memory::require(8 * n + turned, "the graph's rows")?;
    let mut offsets = Vec::with_capacity(degrees.len() + 1);
    offsets.push(0);
    degrees.iter().for_each(|&degree| offsets.push(offsets[offsets.len() - 1] + degree as usize));
    let wants_weights = !options.unweighted || options.drop_zeros;
    let weights = (header.has(WEIGHTED) && wants_weights).then_some(weights);
    ensure(Adjacency::is_valid(&offsets, &targets, weights.as_deref()), "rows are out of range")?;
    let rows = Adjacency::new(offsets, targets, weights);
    check_rows(&rows, directed)?;
    check_weights(&rows, options)?;

    let scale = Scale { decimals: header.decimals as i32 };
    let mut graph = Graph::from_adjacency(rows, directed, labels(&header, numbers, text)?, scale);
    if reading.settle_direction(Some(directed), options) != directed {
        graph = with_other_direction(&graph, reading)?;
    }
    if header.has(PLACED) {
        graph.set_coordinates(Coordinates { points, geographic: header.has(GEOGRAPHIC) });
    }
    if let Some(streets) = streets {
        check_streets(&streets, &graph, options)?;
        graph.set_streets(streets);
    }
    let unit = match graph.streets().and_then(|streets| streets.source.unit) {
        Some(Unit::Metres) => "metres, ",
        Some(Unit::Seconds) => "seconds, ",
        None => "",
    };
    reading.weight = graph.is_weighted().then(|| format!("{unit}as stored"));
    Ok(graph)
}

fn read_header(file: &mut Hashed<&mut dyn Read>) -> Result<(u64, Header)> {
    if file.take::<u8>(MAGIC.len() as u64)? != MAGIC {
        return Err(Error::Input("it is not a farness binary graph; drop --format".into()));
    }
    let version = file.take::<u64>(1)?[0];
    if !(PLAIN..=WITH_STREETS).contains(&version) {
        return Err(Error::Input(format!(
            "it is in version {version} of the binary format, and this farness reads \
             {PLAIN} and {WITH_STREETS}; convert the original again"
        )));
    }
    let header = file.take::<Header>(1)?[0];
    file.check_seal()?;
    check_promise(header.vertices, header.arcs / 3)?;
    let is_sane = header.flags < 2 * GEOGRAPHIC
        && header.decimals.unsigned_abs() <= Number::RANGE as u64
        && header.first_label.checked_add(header.vertices as i64 - 1).is_some();
    ensure(is_sane, "the header is out of range").map(|()| (version, header))
}

fn read_streets(file: &mut Hashed<&mut dyn Read>) -> Result<Streets> {
    let lengths = file.take::<u64>(4)?;
    let (all, shape_ends, points) =
        (file.take(lengths[0])?, file.take(lengths[1])?, file.take(lengths[2])?);
    let source = postcard::from_bytes(&file.take::<u8>(lengths[3])?);
    Ok(Streets {
        all,
        points,
        shape_ends,
        source: source.map_err(|_| damaged("streets have no ids"))?,
    })
}

fn check_streets(streets: &Streets, graph: &Graph, options: &ReadOptions) -> Result<()> {
    let Streets { all, points, shape_ends, source } = streets;
    let fits = |street: &Street| {
        street.ends.iter().all(|&end| (end as usize) < graph.vertices())
            && (street.feature as usize) < source.ids.len().min(source.names.len())
            && (street.weight >= 0 || options.allow_negative || options.unweighted)
            && (0.0..f64::INFINITY).contains(&street.length)
    };
    let starts = [&0].into_iter().chain(shape_ends);
    let total: u128 = all.iter().map(|street| u128::from(street.weight.unsigned_abs())).sum();
    let is_placed =
        |points: &[[f64; 2]]| points.as_flattened().iter().all(|value| value.abs() < FAR_OUT);
    let is_sane = source.ids.is_valid()
        && source.names.is_valid()
        && all.iter().all(fits)
        && total <= MAX_DISTANCE.into()
        && shape_ends.len() == all.len()
        && starts
            .zip(shape_ends)
            .all(|(&start, &end)| end.saturating_sub(start) >= 2 && end <= points.len())
        && is_placed(points)
        && graph.coordinates().is_some_and(|places| is_placed(&places.points));
    ensure(is_sane, "streets are out of range")
}

fn labels(header: &Header, numbers: Vec<i64>, text: Vec<u8>) -> Result<Labels> {
    if header.has(TEXT_LABELS) {
        let text = String::from_utf8(text).map_err(|_| damaged("labels are not UTF-8"))?;
        let labels =
            Labels::Text { text, ends: numbers.into_iter().map(|end| end as usize).collect() };
        ensure(labels.is_valid(), "labels are out of range").map(|()| labels)
    } else if header.has(INTEGER_LABELS) {
        Ok(Labels::Integers(numbers))
    } else {
        Ok(Labels::counting(header.first_label, header.vertices as usize))
    }
}

/// Rows ascend and hold no loop. Unless `directed`, each edge's hash enters once from either end
/// with opposite signs, so all cancel.
fn check_rows(rows: &Adjacency, directed: bool) -> Result<()> {
    use std::hash::BuildHasher;
    let hasher = hashbrown::DefaultHashBuilder::default();
    let balance = |u: u32| {
        let row = rows.neighbours(u);
        let signed = rows.weighted(u).map(|(v, weight)| {
            let hash = hasher.hash_one((u.min(v), u.max(v), weight));
            if u < v { hash } else { hash.wrapping_neg() }
        });
        (row.is_sorted_by(|a, b| a < b) && row.binary_search(&u).is_err())
            .then(|| if directed { 0 } else { signed.fold(0, u64::wrapping_add) })
    };
    let all = (0..rows.vertices() as u32).into_par_iter().with_min_len(1 << 13).map(balance);
    let total = all.try_reduce(|| 0, |a, b| Some(a.wrapping_add(b)));
    ensure(total == Some(0), "rows are out of order or do not match")
}

fn check_weights(rows: &Adjacency, options: &ReadOptions) -> Result<()> {
    let Some(weights) = rows.weights() else { return Ok(()) };
    if !(options.allow_negative || options.unweighted) && weights.iter().any(|&weight| weight < 0) {
        let cause = "it has negative weights, and weights are lengths; use --unweighted";
        return Err(Error::Input(cause.into()));
    }
    let heaviest = weights.iter().map(|weight| weight.unsigned_abs()).max().unwrap_or(0);
    let sizes = (0..rows.vertices() as u32)
        .flat_map(|u| rows.weighted(u).map(move |(v, weight)| ([u, v], weight.unsigned_abs())));
    let bound = path_bound(rows.vertices(), heaviest, sizes)?;
    ensure(bound <= MAX_DISTANCE.into(), "weights are out of range")
}

fn with_other_direction(graph: &Graph, reading: &mut ReadReport) -> Result<Graph> {
    memory::require(16 * graph.edges() as u64, "changing the direction")?;
    let (ends, weights) = graph.edge_list().map(|(u, v, weight)| ([u, v], weight)).unzip();
    let mut list = EdgeList {
        labels: graph.labels().clone(),
        ends,
        weights: graph.is_weighted().then_some(weights),
        scale: graph.scale(),
        directed: !graph.is_directed(),
        ..EdgeList::default()
    };
    if list.directed {
        mirror(&mut list, |_| true)?;
    }
    let (graph, dropped) = list.build()?;
    reading.dropped = dropped;
    Ok(graph)
}
