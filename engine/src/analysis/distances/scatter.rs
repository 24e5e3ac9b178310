//! Rows in any order, each delivered by the worker that found it.
//!
//! Converting and storing a row can cost more than finding it, so that should not be left to the
//! one thread that merges. Without an order to keep, nearby sources can also share a
//! batch, which the methods in SIMD lanes are several times as fast on.

use std::ops::Range;
use std::sync::{Mutex, PoisonError};

use super::job::RowJob;
use super::query::Query;
use super::row::{Block, Row};
use crate::Result;
use crate::graph::Permutation;
use crate::paths::multi_source::Algorithm;
use crate::runtime::device::Device;
use crate::runtime::job::{Job, Merge, Plan, Runner, Worker, WorkerContext};
use crate::util::jagged::Jagged;

/// From this many sources on, ordering them costs little beside their searches.
const ORDERED_FROM: usize = 64;

/// The sources of a batch of `mslc`.
const BATCH: usize = 32;

/// Takes a row, with its index among the sources.
type Put<'a> = dyn Fn(usize, Row<'_>) -> Result<()> + Sync + 'a;

/// Calls `put` on rank 0 once for each row, from many threads. It cannot be resumed. Returns the
/// method that ran.
pub fn scatter(query: &Query<'_>, put: &Put<'_>, runner: &dyn Runner) -> Result<Algorithm> {
    let (graph, listed) = (&*query.graph, query.sources());
    if listed.is_empty() || query.targets().is_empty() {
        return Ok(query.algorithm);
    }
    let mut sources = graph.distinct(listed);
    if sources.len() >= ORDERED_FROM {
        let order = Permutation::locality_order(graph, BATCH);
        sources.sort_unstable_by_key(|&v| order.new_numbers()[v as usize]);
    }
    let job = ScatterJob {
        rows: RowJob::new(query, sources, runner)?,
        query,
        indices: Jagged::grouped(graph.vertices(), listed.iter().copied().zip(0..)),
        is_delivered: listed.iter().map(|_| Mutex::new(false)).collect(),
        put,
        rank: runner.collectives().rank(),
        ranks: runner.collectives().size(),
    };
    job.rows.run(&job, &mut &job, runner)
}

/// Rank 0's workers deliver their rows, and return empty blocks. Those of other ranks send theirs,
/// which the merge delivers.
struct ScatterJob<'a> {
    rows: RowJob<'a>,
    query: &'a Query<'a>,
    /// Per vertex, its indices among the sources.
    indices: Jagged,
    /// Per row. A unit may run twice, even at the same time.
    is_delivered: Vec<Mutex<bool>>,
    put: &'a Put<'a>,
    rank: usize,
    ranks: usize,
}

impl ScatterJob<'_> {
    fn deliver(&self, block: &Block) -> Result<()> {
        block.try_for_each(self.query.graph.scale(), |row| {
            for &index in &self.indices[row.source() as usize] {
                let flag = &self.is_delivered[index as usize];
                let mut is_delivered = flag.lock().unwrap_or_else(PoisonError::into_inner);
                if !*is_delivered {
                    (self.put)(index as usize, row)?;
                    *is_delivered = true;
                }
            }
            Ok(())
        })
    }

    /// On rank 0, a worker that delivers a unit batch by batch, while its rows are in the cache.
    fn adapt<'w>(&'w self, worker: Worker<'w, Block>) -> Worker<'w, Block> {
        if self.rank > 0 {
            return worker;
        }
        let Worker { step, grain, mut run } = worker;
        let run = move |unit: Range<usize>, context: &mut WorkerContext| {
            for start in unit.clone().step_by(grain) {
                self.deliver(&run(start..unit.end.min(start + grain), context)?)?;
            }
            Ok(Block::default())
        };
        Worker { step, grain, run: Box::new(run) }
    }
}

impl Merge<Block> for &ScatterJob<'_> {
    fn merge(&mut self, _: Range<usize>, block: Block) -> Result<()> {
        self.deliver(&block)
    }
}

impl Job for ScatterJob<'_> {
    type Part = Block;

    fn plan(&self) -> Plan {
        // Only the blocks that other ranks send need a window.
        let plan = self.rows.plan();
        Plan { window: if self.ranks > 1 { plan.window } else { None }, ..plan }
    }

    fn cpu_worker(&self, node: usize) -> Result<Worker<'_, Block>> {
        Ok(self.adapt(self.rows.cpu_worker(node)?))
    }

    fn device_workers<'w>(
        &'w self,
        device: &'w dyn Device,
        memory: u64,
    ) -> Result<Vec<Worker<'w, Block>>> {
        let workers = self.rows.device_workers(device, memory)?;
        Ok(workers.into_iter().map(|worker| self.adapt(worker)).collect())
    }
}
