//! The job that sums over some pairs. Its items are the sources, and all workers give the same parts.

use super::accumulator::{Accumulator, AccumulatorBuilder};
use super::batched::Batched;
use super::gpu;
use super::pairs::Pairs;
use super::serial::Serial;
use crate::Result;
use crate::graph::Graph;
use crate::paths::local::{Costs, LANES, LaneDistances, LocalSearch, Narrow, Wide};
use crate::paths::multi_source::Algorithm;
use crate::runtime::device::Device;
use crate::runtime::job::{self, Job, Plan, Runner, Worker};
use crate::util::simd::{Lane, dispatch};

/// Measured on footways, for distances alone and with path counts.
const DISTANCES: Costs = Costs { serial_seconds: 60e-9, batch_seconds: 160e-9, batch_bytes: 400 };
const PATHS: Costs = Costs { serial_seconds: 90e-9, batch_seconds: 330e-9, batch_bytes: 1300 };

pub struct LocalJob<'a> {
    graph: &'a Graph,
    /// Under the ids and lengths of the search's graph.
    pairs: Pairs,
    pub search: LocalSearch,
    /// Whether a serial algorithm was named.
    is_cpu_only: bool,
}

impl<'a> LocalJob<'a> {
    /// For those of `pairs` that start at the distinct `sources`.
    pub fn new(
        graph: &'a Graph,
        pairs: &Pairs,
        sources: &[u32],
        algorithm: Algorithm,
        runner: &dyn Runner,
    ) -> Result<Self> {
        let (pairs, reordered) = pairs.prepare(graph);
        let costs = if pairs.wanted.paths() { PATHS } else { DISTANCES };
        let mut search =
            LocalSearch::new(reordered, sources, pairs.radius(), costs, algorithm, runner)?;
        if pairs.has_zeros {
            if matches!(algorithm, Algorithm::Mslc) && runner.collectives().rank() == 0 {
                runner.warn("these lengths have too many digits and zeros for mslc, so the CPU runs dijkstra");
            }
            search.in_lanes = false;
        }
        let is_cpu_only = matches!(algorithm, Algorithm::Bfs | Algorithm::Dijkstra);
        Ok(Self { graph, pairs, search, is_cpu_only })
    }

    fn serial_worker(&self, node: usize) -> Worker<'_, Accumulator> {
        let graph = self.search.arcs(node);
        let (mut serial, mut accumulator) =
            (Serial::new(graph, &self.pairs), AccumulatorBuilder::new(graph, &self.pairs));
        Worker::new(1, move |unit, context| {
            for &source in &self.search.sources[unit] {
                context.stop.check()?;
                serial.run(source, &mut accumulator);
            }
            Ok(accumulator.take())
        })
    }

    /// It falls back on [`Serial`] for the batches that have too many paths, or lie too far apart.
    fn lane_worker<T: Lane, const K: usize>(
        &self,
        node: usize,
        distances: LaneDistances<T, K>,
    ) -> Worker<'_, Accumulator> {
        let (graph, pairs) = (self.search.arcs(node), &self.pairs);
        let (mut batched, mut serial) = (Batched::new(graph, pairs, distances), None);
        let mut accumulator = AccumulatorBuilder::new(graph, pairs);
        Worker::new(LANES, move |unit, context| {
            for batch in self.search.sources[unit].chunks(LANES) {
                let stop = &context.stop;
                if dispatch!(self.search.simd, isa => batched.run(isa, batch, &mut accumulator, stop))?
                {
                    continue;
                }
                for &source in batch {
                    stop.check()?;
                    serial
                        .get_or_insert_with(|| Serial::new(graph, pairs))
                        .run(source, &mut accumulator);
                }
            }
            Ok(accumulator.take())
        })
    }
}

impl Job for LocalJob<'_> {
    type Part = Accumulator;

    fn plan(&self) -> Plan {
        Plan { self_test: (!self.is_cpu_only).then_some(&gpu::SELF_TEST), ..self.search.plan() }
    }

    fn fingerprint(&self) -> Option<u64> {
        let meaning = ("pairs", self.graph.fingerprint(), self.search.fingerprint(), &self.pairs);
        Some(job::fingerprint(&meaning))
    }

    fn cpu_worker(&self, node: usize) -> Result<Worker<'_, Accumulator>> {
        Ok(match (self.search.in_lanes, self.search.is_wide()) {
            (false, _) => self.serial_worker(node),
            (true, false) => self.lane_worker(node, Narrow::new()),
            (true, true) => self.lane_worker(node, Wide::new()),
        })
    }

    fn device_workers<'w>(
        &'w self,
        device: &'w dyn Device,
        memory: u64,
    ) -> Result<Vec<Worker<'w, Accumulator>>> {
        gpu::workers(device, memory, &self.search, &self.pairs)
    }
}
