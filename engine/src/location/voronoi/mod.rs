//! The Voronoi method (Furuta et al.): give each vertex to its nearest center, move each center to
//! the 1-center of its region, and repeat until none moves. No round makes the radius worse.

pub mod gpu;
pub mod one_center;
pub mod partition;
mod subgraph;

use std::collections::HashSet;
use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::feasibility::RequiredGroups;
use super::incumbent::Incumbent;
use super::limit::TimeLimit;
use super::pcenter::options::PCenterOptions;
use super::problem::Problem;
use crate::Result;
use crate::runtime::device::Device;
use crate::runtime::job::{Runner, WorkerContext, decode, encode};
use crate::util::random::Random;
use gpu::Partitioner;
use one_center::VoronoiRound;
use partition::Partition;

/// About the searches of the whole graph that one start takes.
const SEARCHES_PER_START: f64 = 60.0;

/// The starts that are finished, and the best of them.
#[derive(Serialize, Deserialize)]
struct Progress {
    starts: usize,
    best: Incumbent,
}

/// Runs starts on all workers of all ranks.
pub struct Voronoi<'a> {
    pub problem: &'a Problem<'a>,
    pub options: &'a PCenterOptions,
    pub limit: &'a TimeLimit,
    pub runner: &'a dyn Runner,
}

/// The whole graph on a device.
struct DeviceGraph {
    device: Arc<dyn Device>,
    partitioner: Partitioner,
    context: WorkerContext,
}

impl Voronoi<'_> {
    /// Improves `best` by the seeded starts. `fingerprint` is that of its checkpoint.
    pub fn many_starts(
        &self,
        required: &RequiredGroups,
        best: &mut Incumbent,
        fingerprint: u64,
    ) -> Result<()> {
        let Self { problem, options, runner, .. } = *self;
        let mut first = 0;
        if let Some(saved) = runner.recall(fingerprint)? {
            Progress { starts: first, best: *best } = decode(&saved)?;
        }
        let draw = |start: usize| {
            let mut random = Random::new(options.seed, start as u64);
            let mut drawn = random.sample(problem.sites.len(), problem.free());
            drawn.iter_mut().for_each(|site| *site = problem.sites[*site as usize]);
            random.shuffle(&mut drawn);
            problem.placement(required.draw(&drawn, &mut random).into_iter().chain(drawn))
        };
        let save = |starts: usize, best: &Incumbent| {
            let progress = Progress { starts, best: best.clone() };
            runner.remember(fingerprint, starts as u64, encode(&progress));
        };
        let mut done = first;
        self.run((first..options.starts).map(draw), best, |best| {
            done += 1;
            let radius = problem.graph.scale().of(best.radius);
            runner.status(&format!("radius {radius} after {done} of {} starts", options.starts));
            if runner.checkpoint_is_due() {
                save(done, best);
            }
        })?;
        save(done, best);
        Ok(())
    }

    /// Improves `best` from each of `starts`, and calls `finished` after each that runs to its end.
    pub fn run(
        &self,
        starts: impl ExactSizeIterator<Item = Vec<u32>>,
        best: &mut Incumbent,
        mut finished: impl FnMut(&Incumbent),
    ) -> Result<()> {
        let steps = starts.len() as f64 * SEARCHES_PER_START * self.problem.search_steps() as f64;
        // Whoever sets a threshold wants the GPUs, however small the job.
        let seconds = self.options.gpu_threshold.map_or(1e-9 * steps, |_| f64::MAX);
        let (mut has_gpu, mut device_graph) = (false, None);
        for centers in starts {
            // A GPU may become ready while the CPU runs the first starts.
            if !has_gpu && let Some(device) = self.runner.devices(&gpu::SELF_TEST, seconds)?.first()
            {
                (has_gpu, device_graph) = (true, self.upload(device)?);
            }
            let whole_seconds = if has_gpu { seconds } else { 0.0 };
            if !self.descend(centers, &mut device_graph, whole_seconds, best)? {
                break;
            }
            finished(best);
        }
        Ok(())
    }

    /// Runs one start, and tells whether it ended before the limit.
    fn descend(
        &self,
        mut centers: Vec<u32>,
        device_graph: &mut Option<DeviceGraph>,
        whole_seconds: f64,
        best: &mut Incumbent,
    ) -> Result<bool> {
        let Self { problem, options, runner, limit } = *self;
        let mut partition = Partition::empty(problem.graph);
        let (mut solved, mut seen) = (vec![None; problem.p], HashSet::new());
        // A placement that comes back ends the start, be it after one round or in a cycle.
        while seen.insert(centers.clone()) {
            if options.full_repartition {
                partition = Partition::empty(problem.graph);
            }
            self.repartition(&mut partition, &centers, device_graph)?;
            best.offer(&centers, partition.radius(problem));
            if runner.collectives().broadcast_value(limit.is_reached())? {
                return Ok(false);
            }
            let mut round = VoronoiRound::new(problem, &partition, 0, &mut solved, limit);
            (round.gpu_threshold, round.whole_seconds) = (options.gpu_threshold, whole_seconds);
            for (region, center) in runner.sum(&round)? {
                centers[region as usize] = center;
            }
        }
        // The last round may have been cut short.
        runner.collectives().broadcast_value(!limit.is_reached())
    }

    /// A GPU makes a start's first partition. Repairs are small, so they go to the CPU if they may.
    fn repartition(
        &self,
        partition: &mut Partition,
        centers: &[u32],
        device_graph: &mut Option<DeviceGraph>,
    ) -> Result<()> {
        let for_gpu = partition.centers.is_empty() || self.runner.resources().threads == 0;
        let invalidated = partition.set_centers(centers);
        if for_gpu && let Some(DeviceGraph { device, partitioner, context }) = device_graph {
            let outcome = partitioner.relax(&**device, &mut partition.labels, context);
            if self.survive(&**device, outcome)?.is_some() {
                self.runner.record_work(Some(&**device), 0, std::mem::take(&mut context.counters));
                return Ok(());
            }
            *device_graph = None;
        }
        partition.repair(self.problem.graph, &invalidated);
        Ok(())
    }

    /// Puts the graph in half of the memory of `device`, if it fits. The rest is for regions.
    fn upload(&self, device: &Arc<dyn Device>) -> Result<Option<DeviceGraph>> {
        let memory = self.runner.device_memory(&**device) / 2;
        let outcome = Partitioner::new(&**device, memory, self.problem.graph.incoming());
        Ok(self.survive(&**device, outcome)?.map(|partitioner| DeviceGraph {
            device: Arc::clone(device),
            partitioner,
            context: WorkerContext::default(),
        }))
    }

    /// Turns a device's failure into a warning, after which the CPU makes the partitions.
    fn survive<T>(&self, device: &dyn Device, outcome: Result<T>) -> Result<Option<T>> {
        outcome.map(Some).or_else(|error| self.runner.drop_device(device, error).map(|()| None))
    }
}
