//! Kernel 3 on a device that has the whole graph: Δ-stepping with a sliding bucket.
//!
//! A vertex is *pending* while its distance is below the one that its arcs were last relaxed from.
//! A round expands the pending vertices within Δ of the nearest, as in the near-far method
//! (Davidson et al., 2014). Δ doubles after each round that adds under a sixteenth to the work so
//! far, so the long, thin tail of a Kronecker graph takes few rounds. The device keeps all of this,
//! and the host reads only some counters every [`BATCH`] rounds.
//!
//! Without 64-bit atomics a distance and a parent cannot change together, so the parents are found
//! at the end, in one more pass over the arcs.

use bytemuck::{Pod, Zeroable};
use rayon::prelude::*;

use crate::Result;
use crate::graph500::FAR;
use crate::paths::bfs::{LocalCsr, NO_PARENT};
use crate::runtime::device::kernels::{SSSP_EXPAND, SSSP_PARENTS, SSSP_SELECT};
use crate::runtime::device::{Buffer, Device, Queue, Step, Tile, Tiler};
use crate::runtime::job::WorkerContext;

/// The rounds between readbacks.
const BATCH: usize = 16;

/// The threads that share a segment. Their arcs fill one sector.
const LANES: usize = 4;

/// The traffic per arc that is read: the arc, and a sector for the distance of its target.
const ARC_BYTES: usize = 44;

/// The traffic per segment that a round only tests: its vertex, and when that was expanded.
const SEGMENT_BYTES: usize = 12;

/// The counters of one round. [`SSSP_SELECT`] defines them.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct RoundRecord {
    least: u32,
    arcs: u32,
    earlier: u32,
    delta: u32,
}

impl RoundRecord {
    const EMPTY: Self = Self { least: FAR, arcs: 0, earlier: 0, delta: 0 };
}

/// The records of a batch, and of the rounds before and after it.
type Records = [RoundRecord; BATCH + 2];

/// A weighted graph on one device, and the state of a search.
pub struct WholeGraph {
    tiles: Vec<Tile>,
    steps: Vec<Step>,
    degrees: Buffer,
    /// The arcs that count as one in `degrees`.
    degree_unit: usize,
    distances: Buffer,
    /// The distance from which each vertex was last expanded; after the last round, its parent.
    expanded: Buffer,
    /// The round in which that was.
    expanded_in: Buffer,
    records: Buffer,
}

impl WholeGraph {
    /// Uploads `csr`, whose arcs go both ways and have these `weights`.
    pub fn new(
        device: &dyn Device,
        memory: u64,
        csr: &LocalCsr<'_>,
        weights: &[u32],
    ) -> Result<Self> {
        let n = csr.vertices;
        device.require_room(memory, Tiler::bytes(n, weights.len(), 2) + 16 * n as u64, n)?;
        let (mut tiler, mut words) = (Tiler::new(device, 2), Vec::new());
        let most = tiler.segment_words();
        for v in 0..n as u32 {
            words.clear();
            words.extend(csr.span(v).flat_map(|arc| [csr.targets[arc], weights[arc]]));
            words.chunks(most).try_for_each(|segment| tiler.push(v, segment))?;
        }
        let steps = tiler.steps();
        Ok(Self {
            tiles: tiler.finish()?,
            steps,
            degrees: device.holding(&csr.coarse_degrees())?,
            degree_unit: csr.degree_unit(),
            distances: device.allocate(n)?,
            expanded: device.allocate(n)?,
            expanded_in: device.allocate(n)?,
            records: device.allocate(size_of::<Records>() / 4)?,
        })
    }

    /// Searches from `root`, starting with buckets of width `delta`. Each of `labels` becomes a
    /// vertex's distance above its parent.
    pub fn search(
        &self,
        device: &dyn Device,
        context: &mut WorkerContext,
        [root, delta]: [u32; 2],
        labels: &mut [u64],
    ) -> Result<()> {
        let Self { distances, expanded, expanded_in, .. } = self;
        let (mut queue, n) = (Queue::new(device, context), labels.len());
        queue.fill(distances, n, FAR)?;
        queue.fill(expanded, n, FAR)?;
        queue.fill(expanded_in, n, 0)?;
        queue.write(distances, root as usize, &[0u32])?;

        // Each round settles at least the nearest pending vertex.
        let (mut last, mut least, mut done) = (RoundRecord { delta, ..RoundRecord::EMPTY }, 0, 0);
        while least != FAR {
            if done > n {
                return Err(device.wrong("the distances never settle"));
            }
            let mut records = [RoundRecord::EMPTY; BATCH + 2];
            (records[0], records[1].least) = (last, least);
            queue.write(&self.records, 0, &records)?;
            (1..=BATCH).try_for_each(|index| self.round(&mut queue, done + index, index))?;
            queue.read(&self.records, 0, &mut records)?;
            let arcs: usize = records[1..].iter().map(|record| record.arcs as usize).sum();
            queue.count_bytes(ARC_BYTES * arcs * self.degree_unit);
            (last, least, done) = (records[BATCH], records[BATCH + 1].least, done + BATCH);
        }

        let parents = expanded;
        queue.fill(parents, n, NO_PARENT)?;
        for step in &self.steps {
            let Tile { rows, starts, arcs } = &self.tiles[step.tile];
            let buffers = [rows, starts, arcs, distances, expanded_in, parents];
            // Only an arc that is shorter than the distance has its target looked up.
            let bytes = 2 * SEGMENT_BYTES * step.segments + ARC_BYTES * step.arcs / 2;
            queue.launch(&SSSP_PARENTS, LANES * step.segments, bytes, &[LANES as u32], &buffers)?;
        }
        let (mut high, mut low) = (vec![0u32; n], vec![0u32; n]);
        queue.read(distances, 0, &mut high)?;
        queue.read(parents, 0, &mut low)?;
        low[root as usize] = root;
        labels.par_iter_mut().zip(high).zip(low).for_each(|((label, distance), parent)| {
            *label = u64::from(distance) << 32 | u64::from(parent);
        });
        Ok(())
    }

    /// Records `round` of the search, which has record `index` of its batch.
    fn round<'a>(&'a self, queue: &mut Queue<'a>, round: usize, index: usize) -> Result<()> {
        let Self { degrees, distances, expanded, expanded_in, records, .. } = self;
        let (n, params) = (distances.words(), [LANES, round, index].map(|word| word as u32));
        let buffers = [degrees, distances, expanded, expanded_in, records];
        queue.launch(&SSSP_SELECT, n, 12 * n, &params[1..], &buffers)?;
        for step in &self.steps {
            let Tile { rows, starts, arcs } = &self.tiles[step.tile];
            let buffers = [rows, starts, arcs, expanded, expanded_in, distances, records];
            let tests = SEGMENT_BYTES * step.segments;
            let bytes = tests + ARC_BYTES * step.arcs;
            queue.launch_at_most(&SSSP_EXPAND, LANES * step.segments, bytes, &params, &buffers)?;
            queue.count_bytes(tests);
        }
        Ok(())
    }
}
