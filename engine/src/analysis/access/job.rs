//! The job that sums the opportunities within each radius of each origin. Its items are the sources
//! of its searches.

use std::array::from_fn;

use super::gpu;
use super::problem::Problem;
use crate::Result;
use crate::graph::Adjacency;
use crate::paths::local::{
    Costs, LANES, LaneDistances, LocalSearch, Narrow, Neighbourhood, Sums, SumsBuilder, Wide,
};
use crate::runtime::device::Device;
use crate::runtime::job::{self, CancelToken, Job, Plan, Worker};
use crate::util::simd::{Lane, dispatch};

/// Measured on footways.
pub const COSTS: Costs = Costs { serial_seconds: 55e-9, batch_seconds: 150e-9, batch_bytes: 400 };

pub struct AccessJob {
    pub problem: Problem,
    pub search: LocalSearch,
    /// That of the graph.
    pub fingerprint: u64,
    /// Whether a serial algorithm was named.
    pub is_cpu_only: bool,
}

impl AccessJob {
    fn serial_worker(&self, node: usize) -> Worker<'_, Sums<f64>> {
        let (graph, (mut near, mut sums)) = (self.search.arcs(node), self.state());
        Worker::new(1, move |unit, context| {
            self.one_by_one(
                graph,
                &self.search.sources[unit],
                &mut near,
                &mut sums,
                &context.stop,
            )?;
            Ok(sums.take())
        })
    }

    fn one_by_one(
        &self,
        graph: &Adjacency,
        sources: &[u32],
        near: &mut Neighbourhood,
        sums: &mut SumsBuilder<f64>,
        stop: &CancelToken,
    ) -> Result<()> {
        for source in sources.chunks(1) {
            stop.check()?;
            near.find(graph, source, self.search.radius);
            self.add(near, 1, |rank| std::array::from_ref(&near.nearest[rank]), sums);
        }
        Ok(())
    }

    /// It takes the sources of a batch one by one if they lie too far apart.
    fn lane_worker<T: Lane, const K: usize>(
        &self,
        node: usize,
        mut distances: LaneDistances<T, K>,
    ) -> Worker<'_, Sums<f64>> {
        let (graph, (mut near, mut sums)) = (self.search.arcs(node), self.state());
        Worker::new(LANES, move |unit, context| {
            for batch in self.search.sources[unit].chunks(LANES) {
                near.find(graph, batch, self.search.radius);
                let is_done = dispatch!(self.search.simd, isa => {
                    let found = distances.find(isa, &near, batch.len(), self.search.radius, &context.stop);
                    if matches!(found, Ok(true)) {
                        self.add(&near, batch.len(), |rank| distances.row(rank), &mut sums);
                    }
                    found
                })?;
                if !is_done {
                    self.one_by_one(graph, batch, &mut near, &mut sums, &context.stop)?;
                }
            }
            Ok(sums.take())
        })
    }

    fn state(&self) -> (Neighbourhood, SumsBuilder<f64>) {
        let n = self.search.graph.vertices();
        (Neighbourhood::new(n), SumsBuilder::new(n, self.problem.impedances.len()))
    }

    /// Adds the pairs of the first `sources` ranks of `near`. `row` gives a rank's distance from each.
    #[inline(always)]
    fn add<'d, T: Lane, const N: usize>(
        &self,
        near: &Neighbourhood,
        sources: usize,
        row: impl Fn(usize) -> &'d [T; N],
        sums: &mut SumsBuilder<f64>,
    ) {
        let Problem { opportunities, is_origin, impedances, is_backward } = &self.problem;
        let sources = &near.vertices[..sources];
        for (column, impedance) in impedances.iter().enumerate() {
            let within = near.vertices[..near.size_within(impedance.limit)].iter().enumerate();
            if *is_backward {
                let offered: [f64; N] =
                    from_fn(|lane| sources.get(lane).map_or(0.0, |&v| opportunities[v as usize]));
                for (rank, &v) in within.filter(|&(_, &v)| is_origin[v as usize]) {
                    let factors = impedance.factors(row(rank));
                    // Four running sums, since one would not vectorize.
                    let mut totals = [0.0; 4];
                    for lane in 0..N {
                        totals[lane % 4] += offered[lane] * factors[lane];
                    }
                    sums.row(v as usize)[column] += totals.iter().sum::<f64>();
                }
            } else {
                let mut totals = [0.0; N];
                for (rank, &v) in within.filter(|&(_, &v)| opportunities[v as usize] > 0.0) {
                    let (offered, factors) =
                        (opportunities[v as usize], impedance.factors(row(rank)));
                    for lane in 0..N {
                        totals[lane] += offered * factors[lane];
                    }
                }
                for (&source, total) in sources.iter().zip(totals) {
                    sums.row(source as usize)[column] += total;
                }
            }
        }
    }
}

impl Job for AccessJob {
    type Part = Sums<f64>;

    fn plan(&self) -> Plan {
        let noun = if self.problem.is_backward { "destinations" } else { "origins" };
        Plan {
            noun,
            self_test: (!self.is_cpu_only).then_some(&gpu::SELF_TEST),
            ..self.search.plan()
        }
    }

    fn fingerprint(&self) -> Option<u64> {
        Some(job::fingerprint(&(
            "access",
            self.fingerprint,
            self.search.fingerprint(),
            &self.problem,
        )))
    }

    fn cpu_worker(&self, node: usize) -> Result<Worker<'_, Sums<f64>>> {
        Ok(match (self.search.in_lanes, self.search.is_wide()) {
            (false, _) => self.serial_worker(node),
            (true, false) => self.lane_worker(node, Narrow::new()),
            (true, true) => self.lane_worker(node, Wide::new()),
        })
    }

    fn device_workers<'a>(
        &'a self,
        device: &'a dyn Device,
        memory: u64,
    ) -> Result<Vec<Worker<'a, Sums<f64>>>> {
        gpu::workers(device, memory, &self.search, &self.problem)
    }
}
