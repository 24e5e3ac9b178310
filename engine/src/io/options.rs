//! What a caller can say about a file.

use std::fmt;
use std::path::{Path, PathBuf};
use std::str::FromStr;

use super::map_options::{BoundingBox, Join, Profile};
use crate::{Error, Result};

/// How to read a graph. The default understands a file from its name and content.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct ReadOptions {
    /// The format, in place of detection.
    pub format: Option<Format>,
    /// Whether edges have a direction, in place of what the file says.
    pub directed: Option<bool>,
    /// Ignore weights: every edge is one hop long.
    pub unweighted: bool,
    /// Which columns of a table hold the ends and the weight.
    pub columns: Option<Columns>,
    /// The attribute or column that holds the weight.
    pub weight: Option<String>,
    /// What the weights mean. Without it they are lengths, with a warning where that is in doubt.
    pub weights_are: Option<WeightsAre>,
    /// Take a weight of 0 to mean that there is no edge.
    pub drop_zeros: bool,
    /// The sheet of a workbook, or the relation of a Pajek or UCINET file, by name or by number
    /// from 1.
    pub layer: Option<String>,
    /// Who travels on an OpenStreetMap extract; a car by default.
    pub profile: Option<Profile>,
    /// The km/h on every street of a map whose weight is `time`.
    pub speed: Option<f64>,
    /// The part of a map to read.
    pub bbox: Option<BoundingBox>,
    /// Where the lines of a layer are joined. Without it they are joined at their ends, with a
    /// warning if they also touch or cross.
    pub join: Option<Join>,
    /// The CRS of a layer, in place of what the file says: an EPSG code, WKT or a PROJ string.
    pub crs: Option<String>,
    /// A file that gives each vertex its coordinates.
    pub coordinates: Option<PathBuf>,
    /// Keep only the largest component; on a directed graph, the largest strongly connected one.
    pub largest_component: bool,
    /// Read a table of costs from sites, its sources, to clients, its targets. The graph has the
    /// sites and then the clients, and a label on both sides is two vertices, so no path leads
    /// through another vertex. A location job then defaults to those sites and clients.
    pub cost_table: bool,
    /// Accept negative weights, which only spanning trees can use.
    pub allow_negative: bool,
    /// The seed of a generated graph; 1 by default.
    pub seed: u64,
}

impl Default for ReadOptions {
    fn default() -> Self {
        Self {
            format: None,
            directed: None,
            unweighted: false,
            columns: None,
            weight: None,
            weights_are: None,
            drop_zeros: false,
            layer: None,
            profile: None,
            speed: None,
            bbox: None,
            join: None,
            crs: None,
            coordinates: None,
            largest_component: false,
            cost_table: false,
            allow_negative: false,
            seed: 1,
        }
    }
}

impl ReadOptions {
    /// The same options, but for the plain numbers in another `column` as the weights.
    pub fn with_weight(mut self, column: &str) -> Self {
        self.columns.iter_mut().for_each(|columns| columns.weight = None);
        let (weight, weights_are) = (Some(column.into()), Some(WeightsAre::Lengths));
        Self { weight, weights_are, unweighted: false, drop_zeros: false, ..self }
    }

    /// Refuses options that contradict each other.
    pub(super) fn check(&self) -> Result<()> {
        let in_columns = self.columns.as_ref().is_some_and(|columns| columns.weight.is_some());
        let rival = if self.unweighted { "--unweighted" } else { "a third name in --columns" };
        if self.weight.is_some() && (self.unweighted || in_columns) {
            return Err(Error::Usage(format!("--weight contradicts {rival}; keep one")));
        }
        if self.unweighted && self.converts_weights() {
            return Err(Error::Usage("--weights-are contradicts --unweighted; keep one".into()));
        }
        let fault = match self.speed {
            _ if self.cost_table && self.largest_component => {
                "--largest-component is for networks, not for --cost-table; drop it"
            }
            Some(kmh) if !(1e-3..=1e6).contains(&kmh) => "--speed is out of range; give it in km/h",
            Some(_) if self.weight.as_deref() != Some("time") => {
                "--speed changes no length; add --weight time"
            }
            _ => return Ok(()),
        };
        Err(Error::Usage(fault.into()))
    }

    /// The options that only maps take, and whether each is given.
    pub(super) fn for_maps(&self) -> [(&'static str, bool); 5] {
        [
            ("--profile", self.profile.is_some()),
            ("--speed", self.speed.is_some()),
            ("--bbox", self.bbox.is_some()),
            ("--join", self.join.is_some()),
            ("--crs", self.crs.is_some()),
        ]
    }

    /// Refuses the options for maps that `format` has no use for, and on a map, those for others.
    fn check_map_options(&self, format: Format) -> Result<()> {
        let applies = |flag: &str| match flag {
            "--profile" => format == Format::Osm,
            "--join" | "--crs" => format.is_map() && format != Format::Osm,
            "--speed" | "--bbox" => format.is_map(),
            _ => !format.is_map(),
        };
        let others = [
            ("--weights-are", self.converts_weights()),
            ("--drop-zeros", self.drop_zeros),
            ("--cost-table", self.cost_table),
        ];
        match self
            .for_maps()
            .into_iter()
            .chain(others)
            .find(|&(flag, given)| given && !applies(flag))
        {
            Some((flag, _)) => {
                Err(Error::Usage(format!("{flag} does not apply to {format} input; drop it")))
            }
            None => Ok(()),
        }
    }

    /// Whether lengths are to be computed from the weights.
    pub(super) fn converts_weights(&self) -> bool {
        self.weights_are.is_some_and(|meaning| meaning != WeightsAre::Lengths)
    }

    /// Refuses options that `format` has no use for.
    pub(super) fn check_for(&self, format: Format) -> Result<()> {
        self.check_map_options(format)?;
        let has_attributes = format.is_map()
            || matches!(
                format,
                Format::GraphMl
                    | Format::Gml
                    | Format::Gexf
                    | Format::Json
                    | Format::Xgmml
                    | Format::Dot
                    | Format::Neo4j
                    | Format::AdjacencyList
            );
        let has_layers = matches!(
            format,
            Format::Pajek
                | Format::Ucinet
                | Format::Workbook
                | Format::GeoPackage
                | Format::Shapefile
        );
        let (flag, things) = match (&self.columns, &self.weight) {
            _ if self.layer.is_some() && !has_layers => ("--layer", "layers"),
            _ if format.is_table() => return Ok(()),
            (Some(_), _) => ("--columns", "columns"),
            (_, Some(_)) if !has_attributes => ("--weight", "attributes"),
            _ => return Ok(()),
        };
        Err(Error::Usage(format!("a {format} file has no {things} to choose from; drop {flag}")))
    }
}

/// What a weight w means, and so how long its edge is.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum WeightsAre {
    /// The length is w.
    #[default]
    Lengths,
    /// The length is 1/w, so a strong tie is a short one.
    Strengths,
    /// The length is −ln w, so the shortest path is the likeliest.
    Probabilities,
}

impl FromStr for WeightsAre {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        match text {
            "lengths" => Ok(Self::Lengths),
            "strengths" => Ok(Self::Strengths),
            "probabilities" => Ok(Self::Probabilities),
            _ => Err(Error::Usage(format!(
                "weights cannot be {text:?}; use lengths, strengths or probabilities"
            ))),
        }
    }
}

/// A graph file format.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Format {
    /// One edge per line, as from SNAP, KONECT, Graph Golf, Graphalytics or NetworkX.
    EdgeList,
    /// Comma- or semicolon-separated values.
    Csv,
    /// Tab-separated values.
    Tsv,
    /// DIMACS `p sp` and `p edge` files.
    Dimacs,
    /// METIS and Chaco adjacency lists.
    Metis,
    /// Matrix Market.
    MatrixMarket,
    /// Pajek networks.
    Pajek,
    /// GraphML.
    GraphMl,
    /// The Graph Modelling Language.
    Gml,
    /// Gephi's GEXF.
    Gexf,
    /// OR-Library p-median problems.
    OrLibrary,
    /// A TSPLIB problem, as a complete graph.
    Tsplib,
    /// Roads as `id source target length`.
    Cedge,
    /// Our own binary graph.
    Farness,
    /// An adjacency or distance matrix as text, with or without labels.
    Matrix,
    /// A NumPy array: a matrix, or rows of edges.
    Npy,
    /// A sheet of an `.xlsx` or `.ods` workbook. Needs the feature `workbooks`.
    Workbook,
    /// A Parquet table. Needs the feature `parquet`.
    Parquet,
    /// Node-link JSON, as from NetworkX or d3, and Cytoscape's `.cyjs`.
    Json,
    /// Cytoscape's Simple Interaction Format.
    Sif,
    /// XGMML, as from Cytoscape.
    Xgmml,
    /// Graphviz's DOT language.
    Dot,
    /// UCINET's DL.
    Ucinet,
    /// A vertex and its neighbours on each line.
    AdjacencyList,
    /// The CSV of Neo4j's APOC export, with nodes and relationships in one table.
    Neo4j,
    /// An OpenStreetMap extract, as PBF or XML.
    Osm,
    /// A GeoJSON layer of lines.
    GeoJson,
    /// A GeoPackage with a layer of lines.
    GeoPackage,
    /// A Shapefile of lines.
    Shapefile,
}

/// Each format's name in reports, its name in `--format`, and its extensions.
const FORMATS: [(Format, &str, &str, &[&str]); 29] = [
    (Format::EdgeList, "edge list", "edgelist", &["edges", "txt", "el", "wel", "e", "road-d"]),
    (Format::Csv, "CSV", "csv", &[]),
    (Format::Tsv, "TSV", "tsv", &["tab"]),
    (Format::Dimacs, "DIMACS", "dimacs", &["gr", "col", "clq"]),
    (Format::Metis, "METIS", "metis", &["graph", "chaco"]),
    (Format::MatrixMarket, "Matrix Market", "mtx", &["mm", "matrixmarket"]),
    (Format::Pajek, "Pajek", "pajek", &["net", "paj"]),
    (Format::GraphMl, "GraphML", "graphml", &[]),
    (Format::Gml, "GML", "gml", &[]),
    (Format::Gexf, "GEXF", "gexf", &[]),
    (Format::OrLibrary, "OR-Library p-median", "pmed", &["orlib"]),
    (Format::Tsplib, "TSPLIB", "tsplib", &["tsp"]),
    (Format::Cedge, "road edge list", "cedge", &[]),
    (Format::Farness, "farness binary", "farness", &[]),
    (Format::Matrix, "matrix", "matrix", &[]),
    (Format::Npy, "NumPy array", "npy", &[]),
    (Format::Workbook, "workbook", "xlsx", &["xlsm", "ods"]),
    (Format::Parquet, "Parquet", "parquet", &["pq"]),
    (Format::Json, "JSON", "json", &["cyjs"]),
    (Format::Sif, "SIF", "sif", &[]),
    (Format::Xgmml, "XGMML", "xgmml", &[]),
    (Format::Dot, "DOT", "dot", &["gv"]),
    (Format::Ucinet, "UCINET DL", "dl", &["ucinet"]),
    (Format::AdjacencyList, "adjacency list", "adjlist", &[]),
    (Format::Neo4j, "Neo4j CSV", "neo4j", &[]),
    (Format::Osm, "OpenStreetMap", "osm", &["pbf"]),
    (Format::GeoJson, "GeoJSON", "geojson", &["geojsonl"]),
    (Format::GeoPackage, "GeoPackage", "gpkg", &[]),
    (Format::Shapefile, "Shapefile", "shp", &[]),
];

impl Format {
    /// Its short name, such as `mtx`, which it is parsed from.
    pub fn name(self) -> &'static str {
        FORMATS[self as usize].2
    }

    /// The format that a file's extension stands for.
    pub fn of_extension(path: &Path) -> Option<Self> {
        path.extension()?.to_str()?.parse().ok()
    }

    /// Whether it holds streets with their shapes.
    pub(super) fn is_map(self) -> bool {
        matches!(self, Self::Osm | Self::GeoJson | Self::GeoPackage | Self::Shapefile)
    }

    /// The error of a file that its name or the user says is in this format, but is not.
    pub(super) fn mismatch(self) -> Error {
        Error::Input(format!("it does not start as {self} data does; download or export it again"))
    }

    /// Whether each line is one edge, in columns.
    pub(super) fn is_table(self) -> bool {
        matches!(
            self,
            Self::EdgeList | Self::Csv | Self::Tsv | Self::Cedge | Self::Workbook | Self::Parquet
        )
    }
}

impl fmt::Display for Format {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(FORMATS[*self as usize].1)
    }
}

impl FromStr for Format {
    type Err = Error;

    /// Takes a format's name or any of its extensions, in any letter case.
    fn from_str(text: &str) -> Result<Self> {
        let plain = |name: &str| name.to_ascii_lowercase().replace(['-', '_', ' '], "");
        let known = FORMATS.iter().find(|(_, title, name, extensions)| {
            [title, name].into_iter().chain(*extensions).any(|name| plain(name) == plain(text))
        });
        known.map(|entry| entry.0).ok_or_else(|| {
            let names = FORMATS.map(|entry| entry.2).join(", ");
            Error::Usage(format!("{text:?} is not a format; use one of {names}"))
        })
    }
}

/// The columns of a table that make an edge: `SOURCE,TARGET[,WEIGHT]`, each a name in the header
/// or a number from 1.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Columns {
    pub(super) ends: [String; 2],
    pub(super) weight: Option<String>,
}

impl FromStr for Columns {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let names: Vec<String> = text.split(',').map(|name| name.trim().to_owned()).collect();
        match &names[..] {
            [source, target, weight @ ..]
                if weight.len() < 2 && names.iter().all(|name| !name.is_empty()) =>
            {
                Ok(Self { ends: [source.clone(), target.clone()], weight: weight.first().cloned() })
            }
            _ => Err(Error::Usage(format!(
                "{text:?} does not name two or three columns; write SOURCE,TARGET[,WEIGHT], \
                 as in from,to,km or 2,3,4"
            ))),
        }
    }
}
