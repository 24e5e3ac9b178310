//! The graph argument, and the flags that say how to read it.

use std::path::PathBuf;

use clap::builder::{PossibleValuesParser, TypedValueParser};
use farness::{
    BoundingBox, Columns, Format, Join, Profile, ReadOptions, Snap, SnapOptions, WeightsAre,
};

#[derive(clap::Args, Clone, Default)]
#[command(next_help_heading = "Input")]
pub struct InputArgs {
    /// A file, - for standard input, or a generator such as gen:regular,n=65536,d=6
    #[arg(help_heading = None)]
    pub graph: PathBuf,

    /// The file's format, in place of detection
    #[arg(long)]
    format: Option<Format>,

    /// Read edges as arcs, whatever the file says
    #[arg(long, conflicts_with = "undirected")]
    directed: bool,

    /// Read arcs as edges, whatever the file says
    #[arg(long)]
    undirected: bool,

    /// Ignore weights, and count hops
    #[arg(long)]
    unweighted: bool,

    /// The columns of a table that make an edge, by name or by number from 1
    #[arg(long, value_name = "SOURCE,TARGET[,WEIGHT]")]
    columns: Option<Columns>,

    /// The attribute or column that holds the weight; on a map also length (metres) or time (seconds)
    #[arg(long, value_name = "ATTRIBUTE")]
    weight: Option<String>,

    /// What a weight w means: the length is w, 1/w or -ln w [default: lengths]
    #[arg(long, value_name = "KIND", value_parser = weights_are())]
    weights_are: Option<WeightsAre>,

    /// Take a weight of 0 to mean no edge
    #[arg(long)]
    drop_zeros: bool,

    /// The sheet of a workbook, or the relation of a Pajek or UCINET file
    #[arg(long, value_name = "NAME")]
    layer: Option<String>,

    /// A file that gives each vertex a place
    #[arg(long, value_name = "FILE")]
    coordinates: Option<PathBuf>,

    /// Keep only the largest component; in a directed graph, the largest strongly connected one
    #[arg(long)]
    largest_component: bool,

    /// For OpenStreetMap: drive, walk, bike, osmnx-drive, osmnx-walk or osmnx-bike [default: drive]
    #[arg(long, help_heading = "Maps")]
    profile: Option<Profile>,

    /// With --weight time, the speed on every street
    #[arg(long, value_name = "KMH", help_heading = "Maps")]
    speed: Option<f64>,

    /// Read only the streets in this box, in degrees
    #[arg(long, value_name = "W,S,E,N", allow_hyphen_values = true, help_heading = "Maps")]
    bbox: Option<BoundingBox>,

    /// Join a layer's lines at their ends, also where an end is touching, or also where they are crossing
    #[arg(long, value_name = "ends|touching|crossing", help_heading = "Maps")]
    join: Option<Join>,

    /// The CRS of a layer, such as EPSG:27700, in place of what the file says
    #[arg(long, help_heading = "Maps")]
    crs: Option<String>,

    /// Snap the points of a LIST to the nearest street, or to the nearest vertex
    #[arg(long, value_name = "street|vertex", help_heading = "Maps")]
    snap: Option<Snap>,

    /// The CRS of points in columns x and y [default: that of the network]
    #[arg(long, value_name = "CRS", help_heading = "Maps")]
    points_crs: Option<String>,

    /// Set by the commands that can use negative weights.
    #[arg(skip)]
    pub allow_negative: bool,

    /// Set by the commands that have `--cost-table`.
    #[arg(skip)]
    pub cost_table: bool,
}

fn weights_are() -> impl TypedValueParser<Value = WeightsAre> {
    PossibleValuesParser::new(["lengths", "strengths", "probabilities"]).try_map(|it| it.parse())
}

impl InputArgs {
    /// The files that are read.
    pub fn files(&self) -> impl Iterator<Item = &PathBuf> {
        [&self.graph].into_iter().chain(&self.coordinates)
    }

    /// What the flags say of reading. `seed` is that of a generator.
    pub fn options(&self, seed: u64) -> ReadOptions {
        let mut options = ReadOptions::default();
        options.format = self.format;
        options.directed = (self.directed || self.undirected).then_some(self.directed);
        options.unweighted = self.unweighted;
        options.columns = self.columns.clone();
        options.weight = self.weight.clone();
        options.weights_are = self.weights_are;
        options.drop_zeros = self.drop_zeros;
        options.layer = self.layer.clone();
        options.coordinates = self.coordinates.clone();
        options.largest_component = self.largest_component;
        options.cost_table = self.cost_table;
        options.allow_negative = self.allow_negative;
        (options.profile, options.speed) = (self.profile, self.speed);
        (options.bbox, options.join, options.crs) = (self.bbox, self.join, self.crs.clone());
        options.seed = seed;
        options
    }

    /// What the flags say of points.
    pub fn snapping(&self) -> SnapOptions {
        let mut options = SnapOptions::default();
        (options.snap, options.points_crs) =
            (self.snap.unwrap_or_default(), self.points_crs.clone());
        options
    }
}
