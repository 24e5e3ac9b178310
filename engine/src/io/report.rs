//! What was understood of a file, for the report.

use super::{Format, ReadOptions, WeightsAre};
use crate::graph::{Components, Dropped, Graph};
use crate::util::text::{counted, terminal};

/// How a file was read, so that a misreading shows.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct ReadReport {
    /// The format; none for a generated graph.
    pub format: Option<Format>,
    /// More about the file's form, such as `gzip`, `UTF-16LE` or `SNAP header`.
    pub details: Vec<String>,
    /// Whether edges have a direction, and why.
    pub direction: String,
    /// The column or attribute that gave the weights, if any did.
    pub weight: Option<String>,
    /// What the weights were taken to mean.
    pub weights_are: WeightsAre,
    /// The listed edges that the graph does not hold.
    pub dropped: Dropped,
    /// Anything else that changed or was left out, such as rounding.
    pub notes: Vec<String>,
    /// Signs that the file means something other than what was read, each with its remedy.
    pub warnings: Vec<String>,
    /// Whether the file has the shape of a table of costs from sites to clients, and was read as
    /// undirected only because it does not say otherwise.
    pub two_sided: bool,
    /// The number of centers that an OR-Library file asks for.
    pub p: Option<usize>,
    /// If only the largest component was kept, the number that each of its vertices had before.
    /// In a cost table, that of each site and client among all labels.
    pub kept: Option<Vec<u32>>,
    /// If it was read as a cost table, the number of its sites. The other vertices are its clients.
    pub table_sites: Option<usize>,
    /// What was read of a map.
    pub map: Option<MapReport>,
}

/// How much of a map was read, and how well it hangs together.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct MapReport {
    /// The profile, if the map is from OpenStreetMap.
    pub profile: Option<String>,
    /// The number of streets.
    pub streets: usize,
    /// Whether lengths are in metres. With no CRS they are in the units of the coordinates.
    pub in_metres: bool,
    /// The length of all streets, each counted once, to the nearest unit.
    pub length: u64,
    /// That of the streets within the largest strong component.
    pub connected_length: u64,
}

impl MapReport {
    pub(super) fn of(graph: &Graph) -> Option<Self> {
        let streets = graph.streets()?;
        let main = Components::new(graph).largest();
        let connected =
            streets.all.iter().filter(|it| it.ends.iter().all(|v| main.binary_search(v).is_ok()));
        Some(Self {
            profile: streets.source.profile.clone(),
            streets: streets.all.len(),
            in_metres: graph.coordinates()?.geographic,
            length: streets.all.iter().map(|street| street.length).sum::<f64>().round() as u64,
            connected_length: connected.map(|street| street.length).sum::<f64>().round() as u64,
        })
    }

    /// The share of the length that lies in the largest strong component, from 0 to 1.
    pub fn connected_share(&self) -> f64 {
        if self.length == 0 { 1.0 } else { self.connected_length as f64 / self.length as f64 }
    }

    fn lines(&self) -> impl Iterator<Item = (&'static str, String)> {
        let length = match self.in_metres {
            true => format!("{:.1} km", self.length as f64 / 1000.0),
            false => format!("{} units", self.length),
        };
        let (streets, percent) =
            (counted(self.streets, "street"), (1000.0 * self.connected_share()).floor() / 10.0);
        let credit =
            |profile: &String| format!("{}; data © OpenStreetMap contributors", terminal(profile));
        let profile = self.profile.as_ref().map(|profile| ("profile", credit(profile)));
        profile.into_iter().chain([(
            "streets",
            format!("{length} in {streets}, {percent}% of it in the largest component"),
        )])
    }
}

impl ReadReport {
    /// The report, as `(heading, text)` lines. Text from the file is already escaped.
    pub fn lines(&self) -> Vec<(&'static str, String)> {
        let mut lines = Vec::new();
        if let Some(format) = self.format {
            let parts = [&[format.to_string()], &self.details[..]].concat();
            lines.push(("format", parts.join(", ")));
            lines.push(("direction", self.direction.clone()));
        }
        lines.extend(self.map.iter().flat_map(MapReport::lines));
        lines.extend(self.weight.clone().map(|weight| ("weights", weight)));
        let dropped: Vec<String> =
            [(self.dropped.self_loops, "self-loop"), (self.dropped.repeats, "repeated edge")]
                .into_iter()
                .filter(|&(count, _)| count > 0)
                .map(|(count, noun)| counted(count, noun))
                .collect();
        if !dropped.is_empty() {
            let heading = if self.map.is_some() { "on no path" } else { "dropped" };
            lines.push((heading, dropped.join(", ")));
        }
        lines.extend(self.notes.iter().map(|note| ("note", note.clone())));
        lines.extend(self.warnings.iter().map(|warning| ("warning", warning.clone())));
        lines
    }

    /// The warning that facility location gives on a graph that was read so, if any.
    pub fn location_warning(&self) -> Option<&'static str> {
        self.two_sided.then_some(
            "no vertex is both a source and a target, as in a table of costs from sites to \
             clients; read as undirected, a client may be served by way of other clients and \
             sites, so use --cost-table or --directed for such a table",
        )
    }

    /// Whether the graph is directed, given what the file `said`. Records the reason.
    pub(super) fn settle_direction(&mut self, said: Option<bool>, options: &ReadOptions) -> bool {
        let directed = options.directed.or(said).unwrap_or(false);
        let word = if directed { "directed" } else { "undirected" };
        self.direction = match (options.directed, said) {
            (Some(_), _) => format!("{word}, by --{word}"),
            (None, Some(_)) => format!("{word}, as the file says"),
            (None, None) => format!("{word}, as the file does not say (--directed reads arcs)"),
        };
        directed
    }
}
