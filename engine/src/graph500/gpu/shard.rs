//! A round of kernel 3 on a device that has a share of the arcs.
//!
//! The devices keep the arcs, and each the least distances that it has seen. The host keeps the
//! buckets. It sends the arcs to relax as short tasks, and reads back only the paths that were
//! shorter: a device needs no 64-bit atomics, and one that fails takes nothing with it.

use std::ops::Range;

use crate::Result;
use crate::paths::bfs::LocalCsr;
use crate::runtime::device::kernels::SSSP_RELAX;
use crate::runtime::device::{Buffer, Device, Queue};
use crate::runtime::job::WorkerContext;

/// A path: its last vertex, its length, and the vertex before the last.
pub type Path = [u32; 3];

/// The most arcs in a piece, which bounds the time of a launch.
const PIECE: usize = 1 << 22;

/// The most arcs in a task.
const TASK: usize = 256;

/// The threads that share a task.
const LANES: usize = 8;

/// The traffic per arc: its target and weight, and a sector for that target's distance.
const ARC_BYTES: usize = 48;

/// A vertex whose arcs are to be relaxed.
pub struct Reached {
    pub vertex: u32,
    pub distance: u32,
    /// The indices of its arcs among the rank's.
    pub arcs: Range<usize>,
}

/// Consecutive arcs on one device, in pieces.
pub struct SsspShard {
    arcs: Range<usize>,
    /// The arcs in each piece but the last.
    size: usize,
    /// Targets and weights.
    pieces: Vec<[Buffer; 2]>,
    distances: Buffer,
    /// Whether the distances are those of an earlier search.
    pub stale: bool,
    tasks: Buffer,
    paths: Buffer,
    count: Buffer,
    pub context: WorkerContext,
}

impl SsspShard {
    /// Uploads those `arcs` of `csr`, with their `weights`.
    pub fn new(
        device: &dyn Device,
        memory: u64,
        csr: &LocalCsr<'_>,
        weights: &[u32],
        arcs: Range<usize>,
    ) -> Result<Self> {
        let size = arcs.len().min(PIECE).min(device.info().buffer_words / 4).max(1);
        let bytes = 8 * arcs.len() + 28 * size + 4 * csr.vertices;
        device.require_room(memory, bytes as u64, csr.vertices)?;
        let [targets, weights] = [csr.targets, weights].map(|all| all[arcs.clone()].chunks(size));
        let piece = |(targets, weights): (&[u32], &[u32])| {
            Ok([device.holding(targets)?, device.holding(weights)?])
        };
        Ok(Self {
            pieces: targets.zip(weights).map(piece).collect::<Result<_>>()?,
            distances: device.allocate(csr.vertices)?,
            tasks: device.allocate(4 * size)?,
            paths: device.allocate(3 * size)?,
            count: device.allocate(1)?,
            context: WorkerContext::default(),
            stale: true,
            arcs,
            size,
        })
    }

    /// Relaxes those arcs of the distinct vertices `reached` that are here.
    pub fn relax(&mut self, device: &dyn Device, reached: &[Reached]) -> Result<Vec<Path>> {
        // Cut the arcs into tasks that each lie within one piece.
        let mut tasks = vec![Vec::new(); self.pieces.len()];
        for &Reached { ref arcs, vertex, distance } in reached {
            let here = |arc: usize| arc.clamp(self.arcs.start, self.arcs.end) - self.arcs.start;
            let (mut arc, end) = (here(arcs.start), here(arcs.end));
            while arc < end {
                let first = arc % self.size;
                let len = TASK.min(end - arc).min(self.size - first);
                tasks[arc / self.size].push([first as u32, (first + len) as u32, distance, vertex]);
                arc += len;
            }
        }

        // Run each piece's tasks, and fetch as many paths as they have listed.
        let (mut queue, mut paths) = (Queue::new(device, &mut self.context), Vec::<Path>::new());
        for ([targets, weights], tasks) in
            self.pieces.iter().zip(tasks).filter(|it| !it.1.is_empty())
        {
            if std::mem::take(&mut self.stale) {
                queue.fill(&self.distances, self.distances.words(), u32::MAX)?;
            }
            queue.write(&self.tasks, 0, &tasks)?;
            queue.fill(&self.count, 1, 0)?;
            let arcs: usize = tasks.iter().map(|task| (task[1] - task[0]) as usize).sum();
            let buffers =
                [&self.tasks, targets, weights, &self.distances, &self.paths, &self.count];
            queue.launch(
                &SSSP_RELAX,
                LANES * tasks.len(),
                ARC_BYTES * arcs,
                &[LANES as u32],
                &buffers,
            )?;
            let (mut count, known) = ([0u32], paths.len());
            queue.read(&self.count, 0, &mut count)?;
            paths.resize(known + arcs.min(count[0] as usize), [0; 3]);
            if paths.len() > known {
                queue.read(&self.paths, 0, &mut paths[known..])?;
            }
        }
        if paths.iter().any(|path| path[0] as usize >= self.distances.words()) {
            return Err(device.wrong("a path leads nowhere"));
        }
        Ok(paths)
    }
}
