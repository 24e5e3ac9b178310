//! The threads and GPUs of one rank, which advance that rank's annealing chains in time slices.
//!
//! A GPU scores a candidate with the bit-parallel BFS of [`MultiSource`], which takes an upload and
//! a readback. So beside CPU threads it takes part only where scoring is slow enough to pay for
//! those.

use std::sync::{Arc, Mutex, PoisonError};
use std::time::Instant;

use rayon::prelude::*;

use super::Score;
use super::chain::{Chain, TimeSlice};
use super::group::Group;
use super::halving::Rules;
use super::matrix::MatrixShape;
use super::neighbourhood::Neighbourhood;
use super::scorer::{AsplScorer, Cost, Scored, Scorer};
use super::voltage_graph::VoltageGraph;
use crate::graph::EdgeList;
use crate::paths::multi_source::{Algorithm, BIT_MATRIX_SELF_TEST, MultiSource, Output};
use crate::runtime::device::Device;
use crate::runtime::job::{Counters, Job, Runner, WorkerContext};
use crate::util::memory;
use crate::util::threads::on_own_pool;
use crate::{Error, Result};

/// A candidate that takes a thread this long is large.
const LARGE_SECONDS: f64 = 5e-3;

/// The workers of one rank.
pub(super) struct ChainRunner<'a> {
    runner: &'a dyn Runner,
    rules: &'a Rules,
    threads: usize,
    devices: Vec<Arc<dyn Device>>,
    /// The end of the search, which a long score must not outlast.
    pub deadline: Option<Instant>,
}

impl<'a> ChainRunner<'a> {
    /// The workers for chains with these `groups`.
    pub fn new(runner: &'a dyn Runner, rules: &'a Rules, groups: &[Group]) -> Result<Self> {
        let (problem, resources) = (rules.problem, runner.resources());
        let has_large = groups.iter().any(|&g| rules.seconds(g) >= LARGE_SECONDS);
        let devices =
            runner.devices(&BIT_MATRIX_SELF_TEST, if has_large { f64::MAX } else { 0.0 })?;
        let sizes =
            groups.iter().map(|&g| MatrixShape::new(problem.order, problem.degree, g).bytes());
        let bytes = sizes.max().unwrap_or(1);
        if devices.is_empty() {
            memory::require_within(resources.memory, bytes, "one thread's work")?;
        }
        let threads = (resources.threads as u64).min(resources.memory / bytes) as usize;
        Ok(Self { runner, rules, threads, devices, deadline: None })
    }

    /// How many chains it can advance at once.
    pub fn size(&self) -> usize {
        self.threads + self.devices.len()
    }

    /// Gives each of `chains` a time slice, all within about `seconds`. See [`TimeSlice::progress`].
    pub fn advance(
        &mut self,
        mut chains: Vec<&mut Chain>,
        seconds: f64,
        progress: [f64; 2],
    ) -> Result<()> {
        chains.retain(|chain| !chain.is_finished());
        // Most expensive first: GPUs take from the front, and threads from the back.
        chains.sort_by_key(|chain| chain.best.voltages.group.size());
        let suits_gpu = |chain: &&mut Chain| {
            self.threads == 0 || self.rules.seconds(chain.best.voltages.group) >= LARGE_SECONDS
        };
        let gpus = self.devices.len().min(chains.iter().filter(|it| suits_gpu(it)).count());
        let seconds = seconds / chains.len().div_ceil((self.threads + gpus).max(1)).max(1) as f64;
        let mut waiting = chains.into_iter();
        let firsts: Vec<_> = waiting.by_ref().take(gpus).collect();
        let waiting = Mutex::new(waiting);
        let next = || waiting.lock().unwrap_or_else(PoisonError::into_inner).next_back();

        // Each GPU runs one chain, or goes on to others if there are no CPU threads.
        let chain_runner = &*self;
        let slice = || TimeSlice { start: Instant::now(), seconds, progress };
        let (on_cpu, on_gpus) = std::thread::scope(|scope| {
            let start = |(first, device)| {
                scope.spawn(move || {
                    let more = std::iter::from_fn(next).take(if chain_runner.threads == 0 {
                        usize::MAX
                    } else {
                        0
                    });
                    let mut all = std::iter::once(first).chain(more);
                    on_own_pool(0, move || {
                        all.try_for_each(|chain| chain_runner.on_gpu(device, chain, slice()))
                    })
                })
            };
            let devices = chain_runner.devices.iter().map(|device| &**device);
            let running: Vec<_> = firsts.into_iter().zip(devices).map(start).collect();
            let work =
                |_| std::iter::from_fn(next).try_for_each(|it| chain_runner.on_cpu(it, slice()));
            let on_cpu =
                (0..chain_runner.threads).into_par_iter().with_max_len(1).try_for_each(work);
            let join = |thread: std::thread::ScopedJoinHandle<'_, _>| {
                thread.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))
            };
            (on_cpu, running.into_iter().map(join).collect::<Vec<_>>())
        });
        // Go on without any GPU that failed.
        for (index, outcome) in on_gpus.into_iter().enumerate().rev() {
            if let Err(error) = forgive_stop(outcome) {
                let device = self.devices.remove(index);
                if self.size() == 0 {
                    return Err(error);
                }
                self.runner.drop_device(&*device, error)?;
            }
        }
        forgive_stop(on_cpu)
    }

    fn on_cpu(&self, chain: &mut Chain, slice: TimeSlice) -> Result<()> {
        let mut scorer = AsplScorer::new(&chain.best.voltages, self.runner.stop())?;
        // A short score is not worth a look at the clock.
        scorer.deadline =
            self.deadline.filter(|_| self.rules.seconds(chain.best.voltages.group) > 1e-4);
        let (outcome, evaluations) = self.run(chain, &mut scorer, slice);
        self.runner.record_work(None, evaluations, Counters::default());
        outcome
    }

    fn on_gpu(&self, device: &dyn Device, chain: &mut Chain, slice: TimeSlice) -> Result<()> {
        let mut scorer =
            OnGpu { device, runner: self.runner, context: WorkerContext::new(self.runner.stop()) };
        let (outcome, evaluations) = self.run(chain, &mut scorer, slice);
        self.runner.record_work(Some(device), evaluations, scorer.context.counters);
        outcome
    }

    fn run(
        &self,
        chain: &mut Chain,
        scorer: &mut dyn Scorer,
        slice: TimeSlice,
    ) -> (Result<()>, u64) {
        let neighbourhood = Neighbourhood::new(self.rules.problem, chain.best.voltages.group);
        let before = chain.evaluations;
        (chain.advance(&neighbourhood, scorer, slice), chain.evaluations - before)
    }
}

/// A cancelled search still has a result.
fn forgive_stop(outcome: Result<()>) -> Result<()> {
    if matches!(outcome, Err(Error::Interrupted)) { Ok(()) } else { outcome }
}

struct OnGpu<'a> {
    device: &'a dyn Device,
    runner: &'a dyn Runner,
    context: WorkerContext,
}

impl Scorer for OnGpu<'_> {
    fn score(&mut self, voltages: &VoltageGraph, cost: Cost, most: u64) -> Result<Option<Scored>> {
        self.context.stop.check()?;
        let (graph, _) =
            EdgeList::numbered(voltages.order(), voltages.edges().collect()).build()?;
        let sources: Vec<_> = (0..(voltages.order() / voltages.group.size()) as u32).collect();
        let searches =
            MultiSource::new(&graph, &sources, Output::Totals, Algorithm::BitMatrix, self.runner)?;
        let mut workers =
            searches.device_workers(self.device, self.runner.device_memory(self.device))?;
        let accumulator = (workers[0].run)(0..sources.len(), &mut self.context)?;

        let (all, mut missing, mut spent) = (accumulator.all(), accumulator.all().pairs, 0u64);
        for (hops, found) in (0..).zip(&accumulator.histogram) {
            missing -= found;
            spent = spent.saturating_add(cost.of(hops, missing));
        }
        let is_connected = all.pairs == (sources.len() * (voltages.order() - 1)) as u64;
        Ok((is_connected && spent <= most).then(|| {
            let score = Score {
                diameter: all.greatest as u32,
                distance_sum: all.sum * voltages.group.size() as u128,
                farthest_pairs: accumulator.histogram[all.greatest as usize]
                    * voltages.group.size() as u64,
            };
            (score, spent)
        }))
    }
}
