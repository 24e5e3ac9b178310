//! The plan for searches within a radius from many sources: their order, and their method.

use super::lanes::LANES;
use super::neighbourhood::Neighbourhood;
use crate::graph::{Adjacency, Graph, Scale};
use crate::paths::multi_source::Algorithm;
use crate::paths::multi_source::lanes::is_wide;
use crate::paths::reordered::ReorderedGraph;
use crate::runtime::job::{self, PerNode, Plan, Resources, Runner};
use crate::util::simd::SimdLevel;
use crate::{Error, Result};

/// The most batches that are searched to estimate the size of a neighbourhood.
const PROBES: usize = 8;

/// Refuses radii that are no distances, or that would give two columns one name.
pub fn check_radii(radii: &[f64]) -> Result<()> {
    radii.iter().try_for_each(|&radius| Scale::WHOLE.radius(radius).map(drop))?;
    let mut sorted = radii.to_vec();
    sorted.sort_by(f64::total_cmp);
    match sorted.windows(2).find(|pair| pair[0] == pair[1]) {
        None => Ok(()),
        Some(pair) => Err(Error::Usage(format!(
            "the radius {} is there twice; list each once in --radius",
            pair[0]
        ))),
    }
}

/// What a job costs per vertex of a neighbourhood, on a road network.
#[derive(Clone, Copy)]
pub struct Costs {
    /// The seconds of one source alone.
    pub serial_seconds: f64,
    /// The seconds of a batch in lanes.
    pub batch_seconds: f64,
    /// The bytes of a batch in lanes.
    pub batch_bytes: u64,
}

/// Searches within a radius, ready to run. The work items are the sources.
pub struct LocalSearch {
    pub graph: PerNode<ReorderedGraph>,
    /// Under the ids of `graph`, and ascending, so that consecutive ones lie near each other.
    pub sources: Vec<u32>,
    pub radius: u64,
    pub simd: SimdLevel,
    /// Whether CPU workers take a batch of sources in lanes, or one source at a time.
    pub in_lanes: bool,
    cpu_seconds: f64,
    cpu_bytes: u64,
}

impl LocalSearch {
    /// Renumbers `graph` for these searches. The order is part of a checkpoint's format.
    pub fn reorder(graph: &Graph) -> ReorderedGraph {
        ReorderedGraph::for_locality(graph, LANES)
    }

    /// The radius that takes in the same paths as `radius`, and fits narrow lanes if any does.
    pub fn tightened(graph: &ReorderedGraph, radius: u64) -> u64 {
        if is_wide(radius) { radius.min(graph.longest()) } else { radius }
    }

    /// Chooses the method for the distinct `sources`, which are given by their old ids.
    pub fn new(
        graph: ReorderedGraph,
        sources: &[u32],
        radius: u64,
        costs: Costs,
        wanted: Algorithm,
        runner: &dyn Runner,
    ) -> Result<Self> {
        let (resources, arcs) = (runner.resources(), graph.outgoing());
        wanted.require_suitable(arcs.weights().is_some(), resources.all_threads)?;
        let mut sources = graph.numbers(sources);
        sources.sort_unstable();

        // Lanes pay if the sources of a batch share enough of their neighbourhoods.
        let batches = sources.len().div_ceil(LANES);
        let probes = sources.chunks(LANES).step_by(batches.div_ceil(PROBES).max(PROBES));
        let (count, mut near) = (probes.len() as f64, Neighbourhood::new(arcs.vertices()));
        let (mut alone, mut together) = (0.0, 0.0);
        for batch in probes {
            runner.stop().check()?;
            let mut size = |sources: &[u32]| {
                near.find(arcs, sources, radius);
                // A road network has about three arcs per vertex.
                (near.size() + near.arcs.len()) as f64 / 4.0
            };
            alone += size(&batch[batch.len() / 2..][..1]) / count;
            together += size(batch) / count;
        }
        let serial_seconds = sources.len() as f64 * alone * costs.serial_seconds;
        let lane_seconds = batches as f64 * together * costs.batch_seconds;
        // Other neighbourhoods may well be four times as large as those of the probes.
        let largest = (4.0 * together).min((arcs.vertices() + arcs.arcs() / 16) as f64) as u64;
        let (serial_bytes, batch_bytes) =
            (96 * arcs.vertices() as u64, largest * costs.batch_bytes);
        let in_lanes = match wanted {
            Algorithm::Bfs | Algorithm::Dijkstra => false,
            Algorithm::BitMatrix | Algorithm::Mslc => true,
            Algorithm::Auto => {
                lane_seconds < serial_seconds && serial_bytes + batch_bytes <= resources.memory
            }
            Algorithm::Phast => {
                return Err(Error::Usage(
                    "phast visits every vertex, and cannot keep to some pairs; use --algorithm auto"
                        .into(),
                ));
            }
        };
        Ok(Self {
            graph: PerNode::new(graph, &resources),
            sources,
            radius,
            simd: SimdLevel::chosen()?,
            in_lanes,
            cpu_seconds: if in_lanes { lane_seconds } else { serial_seconds },
            cpu_bytes: serial_bytes + if in_lanes { batch_bytes } else { 0 },
        })
    }

    /// From every vertex of `graph` under its own ids, for a known-answer test of a device.
    pub fn from_all(graph: &Graph, radius: u64) -> Result<Self> {
        Ok(Self {
            graph: PerNode::new(ReorderedGraph::as_numbered(graph), &Resources::ONE),
            sources: graph.listed(None)?,
            radius,
            simd: SimdLevel::chosen()?,
            in_lanes: true,
            cpu_seconds: 0.0,
            cpu_bytes: 0,
        })
    }

    /// The arcs to search along, for a thread in memory `node`.
    pub fn arcs(&self, node: usize) -> &Adjacency {
        self.graph.on(node).outgoing()
    }

    /// Whether distances need 64 bits.
    pub fn is_wide(&self) -> bool {
        is_wide(self.radius)
    }

    /// The method that runs. Devices always take lanes.
    pub fn algorithm(&self, runner: &dyn Runner) -> Algorithm {
        if self.in_lanes || runner.resources().all_threads == 0 {
            Algorithm::Mslc
        } else if self.graph.outgoing().weights().is_some() {
            Algorithm::Dijkstra
        } else {
            Algorithm::Bfs
        }
    }

    /// The plan of a job on the CPU.
    pub fn plan(&self) -> Plan {
        let Self { cpu_seconds, cpu_bytes, .. } = *self;
        Plan {
            items: self.sources.len(),
            noun: "sources",
            cpu_seconds,
            cpu_bytes,
            ..Plan::default()
        }
    }

    /// A hash of what its items are.
    pub fn fingerprint(&self) -> u64 {
        job::fingerprint(&(self.graph.order.old(), &self.sources))
    }
}
