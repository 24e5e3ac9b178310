//! The job that samples pairs, and one shortest path of each.

use std::ops::Range;

use super::bidirectional::{BYTES_PER_VERTEX, PathSampler};
use crate::Result;
use crate::graph::Graph;
use crate::runtime::device::Device;
use crate::runtime::job::{Job, Plan, Worker};
use crate::util::random::Random;

/// Some of the samples of a `seed`. Each has a random stream of its own, so the result does not
/// depend on the workers.
pub struct Pairs<'a> {
    pub graph: &'a Graph,
    pub seed: u64,
    pub samples: Range<u64>,
}

impl Job for Pairs<'_> {
    /// The vertices within the paths, with repeats.
    type Part = Vec<u32>;

    fn plan(&self) -> Plan {
        let items = (self.samples.end - self.samples.start) as usize;
        Plan {
            items,
            noun: "pairs",
            cpu_seconds: items as f64 * 2e-8 * (self.graph.outgoing().arcs() as f64).sqrt(),
            cpu_bytes: BYTES_PER_VERTEX * self.graph.vertices() as u64,
            ..Plan::default()
        }
    }

    fn cpu_worker(&self, _: usize) -> Result<Worker<'_, Vec<u32>>> {
        let (n, mut sampler) = (self.graph.vertices(), PathSampler::new(self.graph));
        Ok(Worker::new(1, move |unit, context| {
            let mut inner = Vec::new();
            for item in unit {
                context.stop.check()?;
                let mut random = Random::new(self.seed, self.samples.start + item as u64);
                let (source, other) = (random.index(n), random.index(n - 1));
                let target = other + usize::from(other >= source);
                sampler.draw([source as u32, target as u32], &mut random, &mut inner);
            }
            Ok(inner)
        }))
    }

    fn device_workers<'a>(
        &'a self,
        _: &'a dyn Device,
        _: u64,
    ) -> Result<Vec<Worker<'a, Vec<u32>>>> {
        Ok(Vec::new())
    }
}
