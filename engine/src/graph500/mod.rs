//! `graph500`: the Graph500 benchmark, version 2 of its specification.
//!
//! | step | timed | here |
//! |---|---|---|
//! | draw 16 · 2^scale Kronecker edges | no | `tuples` |
//! | kernel 1: build the graph from that list | yes | `build` |
//! | draw 64 roots that have a neighbour | no | |
//! | kernel 2: a breadth-first tree from each | yes | [`crate::paths::bfs`] |
//! | kernel 3: a shortest-path tree from each | yes | `sssp` |
//! | check each tree against the list | no | `validate` |
//!
//! The list and the graph are divided among the ranks: 20 bytes per edge, or 32 with weights. Only
//! arrays with an entry for each vertex are whole on every rank.

mod build;
mod fields;
mod gpu;
mod sssp;
mod tuples;
mod validate;

use std::sync::atomic::Ordering::Relaxed;
use std::time::{Duration, Instant};

use rayon::prelude::*;

pub use fields::Trial;
pub use gpu::SELF_TEST;
pub use tuples::{Tuple, Tuples};
pub use validate::{FAR, SearchTree};

use crate::graph::generate::Kronecker;
use crate::paths::bfs::{self, CpuBfs, GpuBfs, Method, Search, Traversal};
use crate::runtime::device::SelfTest;
use crate::runtime::job::{Counters, DeviceGroup, Runner};
use crate::util::memory::Pages;
use crate::util::random::Random;
use crate::util::simd::AsAtomic;
use crate::{Error, Result};
use build::RankGraph;
use gpu::GpuSssp;

const EDGE_FACTOR: u64 = 16;
const ROOTS: usize = 64;

/// The bits of a vertex in the list.
const LARGEST_SCALE: u32 = 48;

/// About what one thread takes for each arc of the graph, in one search.
const ARC_SECONDS: f64 = 2e-10;

/// About how many times as long a shortest-path search takes.
const SSSP_COST: f64 = 20.0;

/// How to run the Graph500 benchmark.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Graph500Options {
    /// The graph has `2^scale` vertices; 16 by default.
    pub scale: u32,
    /// How threads share a breadth-first search.
    pub algorithm: Traversal,
    /// The threads that share one vertex's neighbours; by default 2 if two-level, else 1.
    pub inside: Option<usize>,
    /// Whether to run the shortest-path kernel too.
    pub sssp: bool,
    /// The seed of the graph and its roots; 1 by default.
    pub seed: u64,
}

impl Default for Graph500Options {
    fn default() -> Self {
        Self { scale: 16, algorithm: Traversal::Auto, inside: None, sssp: false, seed: 1 }
    }
}

/// A run of the Graph500 benchmark in which every tree has passed validation.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Graph500 {
    /// The graph had `2^scale` vertices.
    pub scale: u32,
    /// The time that drawing the edges took, which is no part of the benchmark.
    pub generation_seconds: f64,
    /// The time of kernel 1, with the upload to any GPUs.
    pub construction_seconds: f64,
    /// The breadth-first searches.
    pub bfs: Vec<Trial>,
    /// The shortest-path searches, if they were asked for.
    pub sssp: Vec<Trial>,
    /// The traversal that ran.
    pub algorithm: Traversal,
    /// The threads that shared one vertex's neighbours.
    pub inside: usize,
    /// The ranks that shared the graph.
    pub ranks: usize,
}

impl Graph500 {
    /// The output that the specification defines, under its names and in its order.
    pub fn fields(&self) -> Vec<(String, f64)> {
        let run = [
            ("SCALE", self.scale.into()),
            ("edgefactor", EDGE_FACTOR as f64),
            ("NBFS", self.bfs.len() as f64),
            ("construction_time", self.construction_seconds),
        ];
        let run = run.map(|(name, value)| (name.into(), value)).to_vec();
        [run, fields::fields("bfs", &self.bfs), fields::fields("sssp", &self.sssp)].concat()
    }
}

/// Runs the benchmark. A tree that fails validation is an error.
pub fn graph500(options: &Graph500Options, runner: &dyn Runner) -> Result<Graph500> {
    let &Graph500Options { scale, seed, .. } = options;
    let method = Method::new(options.algorithm, options.inside)?;
    admit(options, runner)?;
    let model = Kronecker::graph500(scale)
        .map_err(|cause| Error::Usage(format!("{cause}; lower --scale")))?;
    let cpu_seconds = (2 * model.edges() * ROOTS as u64) as f64 * ARC_SECONDS;
    let mut bfs_gpus = GpuRequest::new(&bfs::SELF_TEST, cpu_seconds);
    let group = bfs_gpus.ask(runner, 0)?;

    runner.status("drawing the edges");
    let ((edges, weights), generation_seconds) = timed(runner, || {
        let weights = options.sssp.then(|| tuples::draw_weights(&model, seed, runner));
        Ok((tuples::draw_edges(&model, seed, runner)?, weights.transpose()?))
    })?;
    let tuples = Tuples { edges: &edges, weights: weights.as_deref() };
    runner.status("building the graph");
    let (part, build_seconds) = timed(runner, || RankGraph::build(tuples, runner))?;

    let bench = Bench { runner, tuples, roots: roots(&part, seed)?, part };
    let (bfs, mut sssp) = (bench.breadth_first(method, &mut bfs_gpus, group)?, Vec::new());
    let mut sssp_gpus = GpuRequest::new(&SELF_TEST, SSSP_COST * cpu_seconds);
    if options.sssp {
        sssp = bench.shortest_paths(&mut sssp_gpus)?;
    }
    let upload_seconds = slowest(runner, bfs_gpus.upload_time + sssp_gpus.upload_time)?;
    let construction_seconds = build_seconds + upload_seconds;
    let Method { traversal: algorithm, inside } = method;
    let ranks = runner.collectives().size();
    Ok(Graph500 {
        scale,
        generation_seconds,
        construction_seconds,
        bfs,
        sssp,
        algorithm,
        inside,
        ranks,
    })
}

/// Refuses a run that cannot be made, before anything is allocated.
fn admit(
    &Graph500Options { scale, sssp, .. }: &Graph500Options,
    runner: &dyn Runner,
) -> Result<()> {
    if !(1..=LARGEST_SCALE).contains(&scale) {
        let cure = "give the logarithm of the number of vertices, such as --scale 20";
        return Err(Error::Usage(format!("there is no scale {scale}; {cure}")));
    }
    let (n, ranks) = (1u64 << scale, runner.collectives().size() as u64);
    let (edge, whole_vertex) = if sssp { (32, 44) } else { (20, 28) };
    let divided = n * (EDGE_FACTOR * edge + 20) / ranks;
    let needed = divided + n * whole_vertex + build::BATCH_BYTES.min(8 * divided);
    let available = runner.resources().memory;
    if needed <= available {
        return Ok(());
    }
    let what = format!("{}scale {scale}", if ranks > 1 { "each rank at " } else { "" });
    Err(Error::Memory {
        what,
        needed,
        available,
        cure: "lower --scale, raise --memory, or add machines",
    })
}

/// Starts `work` on all ranks at once, and gives the time that the slowest took.
fn timed<T>(runner: &dyn Runner, work: impl FnOnce() -> Result<T>) -> Result<(T, f64)> {
    runner.stop().check()?;
    runner.collectives().all_reduce_sum(0)?;
    let start = Instant::now();
    let value = work()?;
    Ok((value, slowest(runner, start.elapsed())?))
}

/// The greatest `time` of any rank, in seconds above 0.
fn slowest(runner: &dyn Runner, time: Duration) -> Result<f64> {
    let mut nanoseconds = [(time.as_nanos() as u64).max(1)];
    runner.collectives().all_reduce(&mut nanoseconds, u64::max)?;
    Ok(nanoseconds[0] as f64 / 1e9)
}

fn roots(part: &RankGraph, seed: u64) -> Result<Vec<u32>> {
    let joined: Vec<u32> =
        (0..).zip(&part.grades).filter(|(_, grade)| **grade > 0).map(|(v, _)| v).collect();
    if joined.is_empty() {
        return Err(Error::Input("every edge is a loop; raise --scale, or change --seed".into()));
    }
    let picks = Random::new(seed, 0).sample(joined.len(), ROOTS);
    Ok(picks.into_iter().map(|pick| joined[pick as usize]).collect())
}

/// Gives each of `labels` its depth in the tree of `parents`, and its parent. A vertex that does not
/// hang from `root` stays [`FAR`], which validation reports if it has a parent.
fn label_by_depth(root: u32, parents: &[u32], labels: &mut [[u32; 2]]) {
    labels.par_iter_mut().zip(parents).for_each(|(label, &parent)| *label = [FAR, parent]);
    labels[root as usize][0] = 0;
    let words = u32::shared(labels.as_flattened_mut());
    let depth_of = |v: u32| words.get(2 * v as usize).map(|depth| depth.load(Relaxed));
    for depth in 0.. {
        let children = words.par_chunks(2).zip(parents).filter(|&(label, &parent)| {
            label[0].load(Relaxed) == FAR && depth_of(parent) == Some(depth)
        });
        if children.map(|(label, _)| label[0].store(depth + 1, Relaxed)).count() == 0 {
            break;
        }
    }
}

/// A search kernel's request for GPUs. The CPU starts without them, so it is made again before each
/// root, until it has been granted once.
struct GpuRequest {
    self_test: &'static SelfTest,
    /// The time of all roots on one thread.
    cpu_seconds: f64,
    is_granted: bool,
    /// The time that this rank has spent on uploading the graph.
    upload_time: Duration,
}

impl GpuRequest {
    fn new(self_test: &'static SelfTest, cpu_seconds: f64) -> Self {
        Self { self_test, cpu_seconds, is_granted: false, upload_time: Duration::ZERO }
    }

    /// The GPUs for the roots that are left when so many are `done`.
    fn ask<'a>(&mut self, runner: &'a dyn Runner, done: usize) -> Result<DeviceGroup<'a>> {
        let seconds = self.cpu_seconds * (ROOTS - done) as f64 / ROOTS as f64;
        let group = DeviceGroup::new(runner, self.self_test, seconds)?;
        self.is_granted = !group.devices.is_empty();
        Ok(group)
    }

    /// Runs `upload`, and adds its time.
    fn upload<T>(&mut self, upload: impl FnOnce() -> T) -> T {
        let (start, value) = (Instant::now(), upload());
        self.upload_time += start.elapsed();
        value
    }
}

/// What the search kernels run on.
struct Bench<'a> {
    runner: &'a dyn Runner,
    tuples: Tuples<'a>,
    part: RankGraph,
    roots: Vec<u32>,
}

impl<'a> Bench<'a> {
    fn breadth_first(
        &self,
        method: Method,
        request: &mut GpuRequest,
        mut group: DeviceGroup<'a>,
    ) -> Result<Vec<Trial>> {
        let (csr, ranks) = (self.part.rows(), self.runner.collectives());
        let mut gpus = request.upload(|| GpuBfs::new(&mut group, &csr))?;
        let mut search = Search::new([csr; 2], method, Some(ranks));
        let (mut trials, mut labels) = (Vec::new(), Pages::zeroed(csr.vertices)?);
        while let Some(&root) = self.roots.get(trials.len()) {
            self.announce("breadth-first search", trials.len());
            if !request.is_granted {
                group = request.ask(self.runner, trials.len())?;
                gpus = request.upload(|| GpuBfs::new(&mut group, &csr))?;
            }
            let ((), seconds) = timed(self.runner, || match &mut gpus {
                Some(gpus) => gpus.run(&mut search, root),
                None => search.run(root, &mut CpuBfs, |_| {}),
            })?;

            // If a device has failed on any rank, all repeat this root without it.
            let failure = gpus.as_mut().and_then(|gpus| gpus.record_work(&group).err());
            let failures = u64::from(failure.is_some());
            if let Some(failure) = failure {
                group.remove_failed(failure)?;
                drop(gpus);
                gpus = GpuBfs::new(&mut group, &csr)?;
            }
            if ranks.all_reduce_sum(failures)? > 0 {
                continue;
            }
            if gpus.is_none() {
                self.runner.record_work(None, 1, Counters::default());
            }

            label_by_depth(root, &ranks.concatenate(&search.parents())?, &mut labels);
            let hops = Tuples { weights: None, ..self.tuples };
            trials.push(self.trial(SearchTree { root, labels: &labels }, hops, seconds)?);
        }
        Ok(trials)
    }

    fn shortest_paths(&self, request: &mut GpuRequest) -> Result<Vec<Trial>> {
        let (csr, runner) = (self.part.rows(), self.runner);
        let upload = |request: &mut GpuRequest, done| {
            let group = request.ask(runner, done)?;
            request.upload(|| GpuSssp::new(group, csr, &self.part.weights))
        };
        let (mut gpus, mut trials) = (upload(request, 0)?, Vec::new());
        let (mut words, mut labels) = (Pages::zeroed(csr.vertices)?, Pages::zeroed(csr.vertices)?);
        for (done, &root) in self.roots.iter().enumerate() {
            self.announce("shortest paths", done);
            if !request.is_granted {
                gpus = upload(request, done)?;
            }
            let ((), seconds) =
                timed(runner, || sssp::search(&self.part, root, &mut words, &mut gpus, runner))?;
            let all = runner.collectives().concatenate(&words[csr.range()])?;
            for (label, word) in labels.iter_mut().zip(all) {
                *label = [(word >> 32) as u32, word as u32];
            }
            trials.push(self.trial(SearchTree { root, labels: &labels }, self.tuples, seconds)?);
        }
        Ok(trials)
    }

    fn announce(&self, kernel: &str, done: usize) {
        self.runner.status(&format!("{kernel} {} of {}", done + 1, self.roots.len()));
    }

    fn trial(&self, tree: SearchTree<'_>, tuples: Tuples<'_>, seconds: f64) -> Result<Trial> {
        let ranks = self.runner.collectives();
        let edges = tree.validate(tuples, |values, combine| ranks.all_reduce(values, combine))?;
        Ok(Trial { root: tree.root, seconds, edges })
    }
}
