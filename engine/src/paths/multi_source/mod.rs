//! Multi-source shortest paths: the job behind `summary`, `distances` and closeness.
//!
//! A [`MultiSource`] renumbers the graph so that nearby sources are consecutive, chooses an
//! [`Algorithm`], and reduces the distances to the [`Output`] that the caller asks for. Its work
//! items are the sources.

mod accumulator;
mod bit_matrix;
pub(crate) mod lanes;
mod profile;
mod selection;
mod single;

use std::borrow::Cow;
use std::fmt;
use std::str::FromStr;

pub use accumulator::{Accumulator, DistanceStats, Output};
pub use bit_matrix::SELF_TEST as BIT_MATRIX_SELF_TEST;
pub use lanes::gpu::SELF_TEST as LANES_SELF_TEST;

use crate::graph::{Graph, Permutation};
use crate::paths::reordered::ReorderedGraph;
use crate::runtime::device::{Device, SelfTest};
use crate::runtime::job::{self, Job, PerNode, Plan, Runner, Split, Worker};
use crate::util::simd::{SimdLevel, Vec512};
use crate::util::text::Bytes;
use crate::{Error, Result};
use accumulator::OutputPlan;
use lanes::{DownwardPass, LaneParams};
pub(crate) use profile::GraphProfile;
use selection::SelectionInput;
pub(crate) use selection::{time_to_contract, without_sinks};

/// An algorithm for shortest paths from many sources.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Algorithm {
    /// The one that is estimated to be fastest.
    #[default]
    Auto,
    /// Bit-parallel BFS (MS-BFS): hundreds of searches at once, one per bit of a row. Hops only.
    BitMatrix,
    /// One breadth-first search for each source. Hops only, on the CPU.
    Bfs,
    /// Dijkstra's algorithm for each source, on the CPU.
    Dijkstra,
    /// Multi-source label correcting: nearby sources share one search, in SIMD lanes. On a GPU,
    /// rounds of relaxation.
    Mslc,
    /// PHAST: a contraction hierarchy, then one sweep with no priority queue per batch of sources.
    /// For roads and grids.
    Phast,
}

impl Algorithm {
    const NAMES: [(Self, &str); 6] = [
        (Self::Auto, "auto"),
        (Self::BitMatrix, "bit-matrix"),
        (Self::Bfs, "bfs"),
        (Self::Dijkstra, "dijkstra"),
        (Self::Mslc, "mslc"),
        (Self::Phast, "phast"),
    ];

    /// The self-test that a device must pass to run it, or `None` if it runs only on the CPU.
    fn self_test(self) -> Option<&'static SelfTest> {
        match self {
            Self::BitMatrix => Some(&BIT_MATRIX_SELF_TEST),
            Self::Mslc | Self::Phast => Some(&LANES_SELF_TEST),
            _ => None,
        }
    }

    /// Rejects an algorithm that cannot take the graph, or that needs CPU `threads` and has none.
    pub(crate) fn require_suitable(self, weighted: bool, threads: usize) -> Result<()> {
        let (cause, cure) = match self {
            Self::BitMatrix | Self::Bfs if weighted => {
                ("counts hops, but the graph has weights", "add --unweighted")
            }
            Self::Bfs | Self::Dijkstra if threads == 0 => {
                ("runs only on the CPU", "add cpu to --device")
            }
            _ => return Ok(()),
        };
        Err(Error::Usage(format!("{self} {cause}; {cure}, or use --algorithm auto")))
    }

    /// The graph to search, and the length of one of its units. Where all edges have one positive
    /// length, as when an export fills in 1.0, hops will do unless a weighted algorithm is named.
    pub(crate) fn simplified(self, graph: &Graph) -> (Cow<'_, Graph>, u64) {
        match graph.outgoing().weights() {
            Some(&[length @ 1..=i64::MAX, ref others @ ..])
                if (self == Self::Auto || self.counts_hops())
                    && others.iter().all(|&other| other == length) =>
            {
                (Cow::Owned(graph.clone().into_unweighted()), length as u64)
            }
            _ => (Cow::Borrowed(graph), 1),
        }
    }

    fn counts_hops(self) -> bool {
        matches!(self, Self::BitMatrix | Self::Bfs)
    }
}

impl fmt::Display for Algorithm {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(Self::NAMES[*self as usize].1)
    }
}

impl FromStr for Algorithm {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let found = Self::NAMES.iter().find(|(_, name)| *name == text).map(|entry| entry.0);
        let names = || Self::NAMES.map(|entry| entry.1).join(", ");
        found.ok_or_else(|| Error::Usage(format!("use one of {}", names())))
    }
}

/// Searches from many sources, ready to run.
pub struct MultiSource<'a> {
    graph: &'a Graph,
    reordered: PerNode<ReorderedGraph>,
    /// Under the vertex ids of `reordered`.
    sources: Vec<u32>,
    output: Output,
    output_plan: OutputPlan,
    algorithm: Algorithm,
    /// For `phast`.
    pass: Option<PerNode<DownwardPass>>,
    profile: GraphProfile,
    /// An upper bound on all distances.
    longest: u64,
    simd: SimdLevel,
}

impl<'a> MultiSource<'a> {
    /// Prepares searches from the distinct `sources`. Only [`Output::Rows`] keeps their order.
    pub fn new(
        graph: &'a Graph,
        sources: &[u32],
        output: Output,
        wanted: Algorithm,
        runner: &dyn Runner,
    ) -> Result<Self> {
        let resources = runner.resources();
        graph.require_lengths()?;
        let (mut reordered, sources, profile) = reorder(graph, sources, &output);
        // Translate the output to the new vertex ids.
        let output_plan = match &output {
            Output::Totals if graph.is_weighted() => OutputPlan::Totals,
            Output::Totals => OutputPlan::Histogram,
            &Output::PerVertex { harmonic } => {
                OutputPlan::PerVertex { harmonic, vertices: graph.vertices() }
            }
            Output::Rows(targets) => {
                let mut column_of = vec![u32::MAX; graph.vertices()];
                (0..).zip(reordered.numbers(targets)).for_each(|(i, v)| column_of[v as usize] = i);
                OutputPlan::Rows { column_of, width: targets.len() }
            }
        };
        // Choose the algorithm. For PHAST, that builds the contraction hierarchy.
        let longest = reordered.longest();
        let weighted = graph.is_weighted();
        let input = SelectionInput {
            reordered: &reordered,
            profile: &profile,
            output_plan: &output_plan,
            sources: sources.len(),
            weighted,
            longest,
        };
        let (algorithm, pass) = selection::choose(wanted, &input, runner)?;
        let pass = pass.map(|pass| PerNode::new(pass, &resources));
        // BFS credits a pair to its target, so sums per source need the arcs reversed.
        if algorithm.counts_hops() && matches!(output, Output::PerVertex { .. }) {
            reordered.reverse();
        }
        let reordered = PerNode::new(reordered, &resources);
        let mut searches = Self {
            graph,
            reordered,
            sources,
            output,
            output_plan,
            algorithm,
            pass,
            profile,
            longest,
            simd: SimdLevel::chosen()?,
        };
        if wanted == Algorithm::Auto && resources.split != Split::Rows {
            searches.fit_in_memory(runner)?;
        }
        Ok(searches)
    }

    /// Falls back on one search at a time if some rank lacks the memory for a batch and no device
    /// can help. The partial results keep their meaning.
    fn fit_in_memory(&mut self, runner: &dyn Runner) -> Result<()> {
        let (resources, ranks, plan) = (runner.resources(), runner.collectives(), self.plan());
        let Some(test) = plan.self_test else { return Ok(()) };
        let lacks_memory = resources.threads > 0 && plan.cpu_bytes > resources.memory;
        if ranks.all_reduce_sum(lacks_memory.into())? == 0
            || ranks.all_reduce_sum(runner.devices(test, plan.cpu_seconds)?.len() as u64)? > 0
        {
            return Ok(());
        }
        let fallback =
            if self.algorithm.counts_hops() { Algorithm::Bfs } else { Algorithm::Dijkstra };
        if ranks.rank() == 0 {
            let (best, bytes) = (self.algorithm, Bytes(plan.cpu_bytes));
            runner.warn(&format!(
                "{best} needs {bytes}, so the slower {fallback} runs; raise --memory"
            ));
        }
        (self.algorithm, self.pass) = (fallback, None);
        Ok(())
    }

    /// The algorithm that was chosen.
    pub fn algorithm(&self) -> Algorithm {
        self.algorithm
    }

    /// With fewer sources than threads, the threads do better to share each search.
    fn searches_one_by_one(&self, runner: &dyn Runner) -> bool {
        let alone = runner.collectives().size() == 1 && !runner.resources().checkpointed;
        let is_few = self.sources.len() < runner.resources().threads;
        alone
            && is_few
            && self.algorithm == Algorithm::Bfs
            && matches!(self.output_plan, OutputPlan::Histogram)
    }

    fn params(&self) -> LaneParams<'_> {
        let Self { longest, simd, .. } = *self;
        LaneParams {
            sources: &self.sources,
            output_plan: &self.output_plan,
            vertices: self.graph.vertices(),
            longest,
            simd,
        }
    }

    /// Runs all searches, and gives every rank their sum. [`Accumulator::reach`] comes in vertex order.
    pub fn run(&self, runner: &dyn Runner) -> Result<Accumulator> {
        let resources = runner.resources();
        let can_split = self.algorithm == Algorithm::BitMatrix && self.output == Output::Totals;
        let by_rows = match resources.split {
            Split::Rows if !can_split => {
                let cause = "--split rows is for a summary by the bit matrix; use --split auto";
                return Err(Error::Usage(cause.into()));
            }
            // A checkpoint must not depend on the number of workers, and the choice does.
            Split::Auto if can_split && !resources.checkpointed => {
                self.profile.favours_rows(resources.all_threads, runner.collectives().size())
            }
            split => split == Split::Rows,
        };
        if by_rows {
            let fingerprint = || job::fingerprint(&("rows", self.fingerprint()));
            return bit_matrix::split_by_rows(
                &self.reordered,
                &self.sources,
                self.simd,
                fingerprint,
                runner,
            );
        }
        let mut accumulator = if self.searches_one_by_one(runner) {
            single::in_turn(&self.reordered, &self.sources, runner)?
        } else {
            runner.sum(self)?
        };
        if !accumulator.reach.is_empty() {
            let numbers = self.reordered.order.new_numbers();
            accumulator.reach = numbers.iter().map(|&v| accumulator.reach[v as usize]).collect();
        }
        Ok(accumulator)
    }
}

/// Reorders `graph` for searches from `sources`. Also returns their new ids, and their profile.
fn reorder(
    graph: &Graph,
    sources: &[u32],
    output: &Output,
) -> (ReorderedGraph, Vec<u32>, GraphProfile) {
    let probed = |reordered: ReorderedGraph| {
        let mut sources = reordered.numbers(sources);
        if !matches!(output, Output::Rows(_)) {
            sources.sort_unstable();
        }
        let profile = GraphProfile::new(&reordered, &sources);
        (reordered, sources, profile)
    };
    // A few blocks of the bit matrix take less time than renumbering does.
    let has_few_sources = sources.len() <= (graph.vertices() / 32).min(4 * Vec512::BITS);
    if has_few_sources && !graph.is_weighted() && !graph.is_directed() {
        let found = probed(ReorderedGraph::as_numbered(graph));
        if found.2.is_connected {
            return found;
        }
    }
    let mut order =
        Permutation::locality_order(graph, if graph.is_weighted() { 32 } else { Vec512::BITS });
    if !graph.is_weighted() {
        order.sort_runs(Vec512::BITS, graph.incoming());
    }
    let mut reordered = ReorderedGraph::new(graph, order);
    reordered.pair_up(graph);
    reordered.drop_redundant_arcs(sources.len());
    probed(reordered)
}

impl Job for MultiSource<'_> {
    type Part = Accumulator;

    fn plan(&self) -> Plan {
        let (profile, n) = (&self.profile, self.graph.vertices() as u64);
        let (cpu_seconds, bytes) = match (self.algorithm, &self.pass) {
            (_, Some(pass)) => (pass.seconds(self.sources.len(), self.longest), pass.bytes()),
            (Algorithm::BitMatrix, _) => {
                (profile.bit_matrix(&self.output_plan), n * bit_matrix::BitMatrix::BYTES_PER_VERTEX)
            }
            (Algorithm::Mslc, _) => (profile.mslc(), n * lanes::MSLC_BYTES_PER_VERTEX),
            (Algorithm::Bfs, _) => (profile.bfs(), n * 5),
            _ => (profile.dijkstra(), n * 28),
        };
        let kept = match (&self.output_plan, self.algorithm) {
            (OutputPlan::PerVertex { .. }, _) => size_of::<DistanceStats>() as u64 + 16,
            (OutputPlan::Histogram, Algorithm::Mslc | Algorithm::Phast) => lanes::BYTES_PER_BIN,
            _ => 0,
        };
        Plan {
            items: self.sources.len(),
            noun: "sources",
            cpu_seconds,
            cpu_bytes: bytes + kept * n,
            self_test: self.algorithm.self_test(),
            ..Plan::default()
        }
    }

    fn fingerprint(&self) -> Option<u64> {
        let by_target =
            self.algorithm.counts_hops() && matches!(self.output, Output::PerVertex { .. });
        Some(job::fingerprint(&(
            self.graph.fingerprint(),
            self.reordered.order.old(),
            &self.sources,
            &self.output,
            by_target,
        )))
    }

    fn cpu_worker(&self, node: usize) -> Result<Worker<'_, Accumulator>> {
        let (reordered, sources, output_plan) =
            (self.reordered.on(node), &self.sources[..], &self.output_plan);
        match (self.algorithm, &self.pass) {
            (_, Some(pass)) => Ok(lanes::phast_worker(pass.on(node), self.params())),
            (Algorithm::BitMatrix, _) => {
                bit_matrix::cpu_worker(reordered, sources, output_plan, self.simd)
            }
            (Algorithm::Mslc, _) => lanes::mslc_worker(reordered.outgoing(), self.params()),
            (Algorithm::Bfs, _) => Ok(single::bfs(reordered, sources, output_plan)),
            _ => Ok(single::dijkstra(reordered, sources, output_plan)),
        }
    }

    fn device_workers<'a>(
        &'a self,
        device: &'a dyn Device,
        memory: u64,
    ) -> Result<Vec<Worker<'a, Accumulator>>> {
        if self.algorithm == Algorithm::BitMatrix {
            return bit_matrix::device_workers(
                device,
                memory,
                &self.reordered,
                &self.sources,
                &self.output_plan,
            );
        }
        let hierarchy = self.pass.as_ref().map(|pass| &pass.hierarchy);
        lanes::gpu::workers(device, memory, &self.reordered, hierarchy, self.params())
    }
}
