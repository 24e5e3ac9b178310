//! Graph files: reading what people have, exactly, and writing it again.
//!
//! A file passes through four stages:
//!
//! 1. `input` unwraps compression and archives and decodes the text, as a stream; `sheets` turns
//!    a workbook or a Parquet table into such text;
//! 2. `detect` tells the format from the head of the text, and failing that from the name;
//! 3. a module of `parse` lists the vertices and edges, on all threads where lines stand alone;
//! 4. `assemble` scales the weights, settles the direction and builds the graph.
//!
//! Every choice on the way is recorded in a [`ReadReport`]. A guess that could change the answer
//! gets a warning, or the file is refused; both name the option that settles it.

mod any_table;
mod arrays;
mod assemble;
mod binary;
mod coordinates;
mod cost_table;
mod decimal;
mod detect;
pub mod escape;
mod gis;
mod input;
mod interner;
mod limits;
mod map_options;
mod maps;
mod names;
mod npy;
mod options;
mod origin;
mod osm;
mod parse;
mod report;
mod roles;
mod scaling;
mod sheets;
mod speed;
mod warnings;
mod ways;
mod weights;
mod write;

use std::path::Path;

pub use any_table::{TextRow, TextTable, read_table};
pub use arrays::{EdgeArrays, Ends};
pub use gis::{Layer, NumberColumn, SnappedRows};
pub use map_options::{BoundingBox, Join, Profile};
pub use maps::ListFile;
pub use options::{Columns, Format, ReadOptions, WeightsAre};
pub use report::{MapReport, ReadReport};
pub use scaling::path_bound;
pub use write::{Attribute, Attributes, Values, Writer};

use crate::graph::{Components, Graph, Labels, generate};
use crate::util::memory;
use crate::{Error, Result};
use assemble::ParsedGraph;
use input::{Stream, Text};
use origin::Origin;
use sheets::SheetChoice;

/// A graph, and how it was read.
#[derive(Clone, Debug)]
pub struct Loaded {
    /// The graph.
    pub graph: Graph,
    /// What was understood.
    pub reading: ReadReport,
}

/// Reads the file at `path`, standard input for `-`, or generates a `gen:` graph.
pub fn read(path: &Path, options: &ReadOptions) -> Result<Loaded> {
    options.check()?;
    if path == Path::new("-") && options.coordinates.as_deref() == Some(path) {
        return Err(Error::Usage("standard input cannot hold both graph and coordinates".into()));
    }
    let found = match path.to_str().filter(|name| name.starts_with(generate::PREFIX)) {
        Some(spec) => generated(spec, options)?,
        None => from_origin(Origin::File(path), options)?,
    };
    found.finish(options)
}

/// Reads `bytes` as if they were a file called `name`.
pub fn read_bytes(bytes: &[u8], name: &str, options: &ReadOptions) -> Result<Loaded> {
    options.check()?;
    from_origin(Origin::Bytes { bytes, name }, options)?.finish(options)
}

/// Builds a graph from arrays, with the rounding and the notes that a file would get.
pub fn from_arrays(arrays: EdgeArrays, options: &ReadOptions) -> Result<Loaded> {
    options.check()?;
    let mut reading = ReadReport::default();
    let graph = arrays.build(options, &mut reading)?;
    Found { graph, reading, ids: None }.finish(options)
}

/// Builds a graph from the lines of a `layer`, under the rules for one in a file.
pub fn from_layer(layer: Layer, options: &ReadOptions) -> Result<Loaded> {
    options.check()?;
    options.check_for(Format::GeoJson)?;
    let mut reading = ReadReport::default();
    let graph = gis::graph(layer, options, &mut reading)?;
    Found { graph, reading, ids: None }.finish(options)
}

/// A graph before the options that apply to all formats alike.
struct Found {
    graph: Graph,
    reading: ReadReport,
    /// The ids, where the labels are names beside them.
    ids: Option<Labels>,
}

fn generated(spec: &str, options: &ReadOptions) -> Result<Found> {
    let for_files = [
        ("--format", options.format.is_some()),
        ("--directed", options.directed == Some(true)),
        ("--columns", options.columns.is_some()),
        ("--weight", options.weight.is_some()),
        ("--weights-are", options.converts_weights()),
        ("--drop-zeros", options.drop_zeros),
        ("--layer", options.layer.is_some()),
        ("--cost-table", options.cost_table),
    ];
    if let Some((flag, _)) = for_files.iter().chain(&options.for_maps()).find(|(_, given)| *given) {
        return Err(Error::Usage(format!(
            "{flag} is for files, not for a generated graph; drop it"
        )));
    }
    let graph = generate::generate(spec, options.seed)?;
    Ok(Found { graph, reading: ReadReport::default(), ids: None })
}

fn from_origin(origin: Origin<'_>, options: &ReadOptions) -> Result<Found> {
    origin.open(&mut |stream| {
        let Some(format) = maps::format_of(&stream, options) else {
            return from_stream(stream, options);
        };
        let mut reading =
            ReadReport { details: stream.containers.clone(), ..ReadReport::default() };
        let graph = maps::read(format, stream, origin, options, &mut reading)?;
        Ok(Found { graph, reading, ids: None })
    })
}

fn from_stream(stream: Stream<'_>, options: &ReadOptions) -> Result<Found> {
    let mut reading = ReadReport { details: stream.containers.clone(), ..ReadReport::default() };
    let is_binary = stream.magic.starts_with(binary::MAGIC);
    if options.format.map_or(is_binary, |format| format == Format::Farness) {
        options.check_for(Format::Farness)?;
        reading.format = Some(Format::Farness);
        let mut graph = binary::read(stream.bytes, options, &mut reading)?;
        if options.drop_zeros || options.converts_weights() || options.cost_table {
            let dropped = reading.dropped;
            graph = assemble::reweighed(&graph, options, &mut reading)?;
            reading.dropped = dropped;
        }
        return Ok(Found { graph, reading, ids: None });
    }
    let mut parsed = match (sheets::format(stream.magic), options.format) {
        (Some(format), _) => parse_sheet(format, stream, options, &mut reading)?,
        (_, told) if told.map_or(stream.magic.starts_with(npy::MAGIC), |it| it == Format::Npy) => {
            options.check_for(Format::Npy)?;
            reading.format = Some(Format::Npy);
            npy::parse(stream.bytes, options, &mut reading)?
        }
        (_, Some(format @ (Format::Workbook | Format::Parquet))) => {
            return Err(Error::Input(format!("it is not a {format} file; drop --format")));
        }
        _ => parse_text(stream, options, &mut reading)?,
    };
    let ids = parsed.ids.take();
    Ok(Found { graph: parsed.build(options, &mut reading)?, reading, ids })
}

fn parse_text(
    stream: Stream<'_>,
    options: &ReadOptions,
    reading: &mut ReadReport,
) -> Result<ParsedGraph> {
    detect::refuse_binary(stream.magic)?;
    let mut text = Text::new(stream.bytes, stream.magic)?;
    let format = detect::format(&text, stream.name, options)?;
    options.check_for(format)?;
    reading.format = Some(format);
    if format == Format::EdgeList && options.format.is_none() && options.columns.is_none() {
        reading.notes.extend(detect::doubt(&text));
    }
    let parsed = parse::parse(format, &mut text, options, reading)?;
    reading.details.extend(text.encoding());
    Ok(parsed)
}

/// Parses a workbook or a Parquet file. `--format` may say what kind of table it holds.
fn parse_sheet(
    format: Format,
    stream: Stream<'_>,
    options: &ReadOptions,
    reading: &mut ReadReport,
) -> Result<ParsedGraph> {
    options.check_for(format)?;
    let choice = SheetChoice { layer: options.layer.as_deref(), score: parse::table::sheet_score };
    sheets::with_text(format, stream, &choice, reading, |text, reading| {
        let kind = match options.format {
            Some(
                kind @ (Format::Matrix | Format::Neo4j | Format::AdjacencyList | Format::EdgeList),
            ) => kind,
            Some(other) if other != format => {
                return Err(Error::Input(format!(
                    "it is a {format} file, not {other}; drop --format"
                )));
            }
            _ => parse::table::special_format(text, format, options).unwrap_or(format),
        };
        if kind != format {
            ReadOptions { layer: None, ..options.clone() }.check_for(kind)?;
            reading.details.push(kind.to_string());
        }
        parse::parse(kind, text, options, reading)
    })
}

impl Found {
    fn finish(self, options: &ReadOptions) -> Result<Loaded> {
        let Self { mut graph, mut reading, ids } = self;
        reading.map = MapReport::of(&graph);
        if options.unweighted {
            graph = graph.into_unweighted();
        }
        if let Some(path) = &options.coordinates {
            if reading.map.is_some() {
                return Err(Error::Usage("a map has its own places; drop --coordinates".into()));
            }
            let kept = reading.kept.clone();
            let read =
                |labels: &Labels| coordinates::read(path, labels, ids.as_ref(), &mut reading);
            let points = cost_table::placed(graph.labels(), kept.as_deref(), read)?;
            graph.set_coordinates(points);
        }
        if options.largest_component {
            let (n, rows) = (graph.vertices(), graph.outgoing().bytes());
            let copies = 1 + u64::from(graph.is_directed());
            memory::require(40 * n as u64 + copies * rows, "finding the largest component")?;
            let kept = Components::new(&graph).largest();
            if kept.len() < n {
                let kind = if graph.is_directed() { "strongly connected " } else { "" };
                let size = kept.len();
                reading
                    .notes
                    .push(format!("kept the largest {kind}component: {size} of {n} vertices"));
                graph = graph.induced(&kept);
                reading.kept = Some(kept);
            }
        }
        Ok(Loaded { graph, reading })
    }
}
