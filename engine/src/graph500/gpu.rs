//! A round of kernel 3 on GPUs.
//!
//! The devices keep the arcs, and each the least distances that it has seen. The host keeps the
//! buckets. It sends the rows to relax as short tasks, and reads back only the paths that were
//! shorter: a device needs no 64-bit atomics, and one that fails takes nothing with it.

use std::ops::Range;

use rayon::prelude::*;

use crate::Result;
use crate::runtime::collectives::share;
use crate::runtime::device::kernels::SSSP_RELAX;
use crate::runtime::device::{Buffer, Device, Queue, SelfTest};
use crate::runtime::job::{DeviceFailure, DeviceGroup, WorkerContext};

/// A path: its last vertex, its length, and the vertex before the last.
pub type Path = [u32; 3];

/// The most arcs in a piece, which bounds the time of a launch.
const PIECE: usize = 1 << 22;

/// The most arcs in a task.
const TASK: usize = 256;

/// The threads that share a task.
const LANES: usize = 8;

/// Some arcs of one vertex, by their places among the rank's, and its distance.
pub struct Reached {
    /// The arcs.
    pub arcs: Range<usize>,
    /// The vertex and its distance.
    pub from: [u32; 2],
}

/// Consecutive arcs on one device, in pieces.
struct SsspShard {
    arcs: Range<usize>,
    /// The arcs in each piece but the last.
    size: usize,
    /// Targets and weights.
    pieces: Vec<[Buffer; 2]>,
    distances: Buffer,
    /// Whether the distances are those of an earlier search.
    stale: bool,
    tasks: Buffer,
    paths: Buffer,
    count: Buffer,
    context: WorkerContext,
}

impl SsspShard {
    fn new(device: &dyn Device, memory: u64, graph: &Arcs<'_>, arcs: Range<usize>) -> Result<Self> {
        let size = arcs.len().min(PIECE).min(device.info().buffer_words / 4).max(1);
        let bytes = 8 * arcs.len() + 28 * size + 4 * graph.vertices;
        device.require_room(memory, bytes as u64, graph.vertices)?;
        let [targets, weights] =
            [graph.targets, graph.weights].map(|all| all[arcs.clone()].chunks(size));
        let piece = |(targets, weights): (&[u32], &[u32])| {
            Ok([device.holding(targets)?, device.holding(weights)?])
        };
        Ok(Self {
            pieces: targets.zip(weights).map(piece).collect::<Result<_>>()?,
            distances: device.allocate(graph.vertices)?,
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
    fn relax(&mut self, device: &dyn Device, reached: &[Reached]) -> Result<Vec<Path>> {
        let mut tasks = vec![Vec::new(); self.pieces.len()];
        for &Reached { ref arcs, from: [u, distance] } in reached {
            let here = |arc: usize| arc.clamp(self.arcs.start, self.arcs.end) - self.arcs.start;
            let (mut arc, end) = (here(arcs.start), here(arcs.end));
            while arc < end {
                let first = arc % self.size;
                let len = TASK.min(end - arc).min(self.size - first);
                tasks[arc / self.size].push([first as u32, (first + len) as u32, distance, u]);
                arc += len;
            }
        }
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
            queue.launch(&SSSP_RELAX, LANES * tasks.len(), 12 * arcs, &[LANES as u32], &buffers)?;
            let (mut count, known) = ([0u32], paths.len());
            queue.read(&self.count, 0, &mut count)?;
            paths.resize(known + arcs.min(count[0] as usize), [0; 3]);
            if paths.len() > known {
                queue.read(&self.paths, 0, &mut paths[known..])?;
            }
        }
        match paths.iter().all(|path| (path[0] as usize) < self.distances.words()) {
            true => Ok(paths),
            false => Err(device.wrong("a path leads nowhere")),
        }
    }
}

/// A rank's arcs.
#[derive(Clone, Copy)]
pub struct Arcs<'a> {
    /// The number of vertices in the whole graph.
    pub vertices: usize,
    /// Where each leads.
    pub targets: &'a [u32],
    /// How long it is.
    pub weights: &'a [u32],
}

/// The devices of a rank, with its arcs shared out among them.
pub struct Relaxers<'a> {
    group: DeviceGroup<'a>,
    arcs: Arcs<'a>,
    /// One for each of the team.
    shards: Vec<SsspShard>,
}

impl<'a> Relaxers<'a> {
    /// Uploads `arcs` to those of `group` that can take them.
    pub fn new(group: DeviceGroup<'a>, arcs: Arcs<'a>) -> Result<Self> {
        let mut all = Self { group, arcs, shards: Vec::new() };
        all.upload().map(|()| all)
    }

    /// Whether no device is left.
    pub fn is_empty(&self) -> bool {
        self.shards.is_empty()
    }

    /// Paths one arc beyond the distinct vertices `reached`, with all that are the shortest so far
    /// among them. None, if no device is left.
    pub fn relax(&mut self, reached: &[Reached]) -> Result<Option<Vec<Path>>> {
        while !self.is_empty() {
            let members = self.group.devices.par_iter().zip(&mut self.shards).enumerate();
            let found = members.map(|(place, (device, shard))| {
                shard.relax(&**device, reached).map_err(|error| (place, error))
            });
            match found.collect::<Result<Vec<_>, DeviceFailure>>() {
                Ok(paths) => return Ok(Some(paths.concat())),
                Err(failure) => self.group.remove_failed(failure).and_then(|()| self.upload())?,
            }
        }
        Ok(None)
    }

    /// Ends a search, and credits the devices that took part in it.
    pub fn finish(&mut self) {
        for (device, shard) in self.group.devices.iter().zip(&mut self.shards) {
            let units = u64::from(!std::mem::replace(&mut shard.stale, true));
            self.group.runner.record_work(
                Some(&**device),
                units,
                std::mem::take(&mut shard.context.counters),
            );
        }
    }

    fn upload(&mut self) -> Result<()> {
        self.shards.clear();
        let arcs = self.arcs;
        self.shards = self.group.upload_all(|device, memory, (place, count)| {
            SsspShard::new(device, memory, &arcs, share(arcs.targets.len(), place, count))
        })?;
        Ok(())
    }
}

/// A hub with more arcs than a task, relaxed from too far, from nearer, and from as near again.
pub static SELF_TEST: SelfTest = SelfTest {
    name: "shortest paths from one root",
    kernels: &[&SSSP_RELAX],
    run: |device| {
        let leaves: Vec<u32> = (1..300).collect();
        let arcs = Arcs { vertices: 300, targets: &leaves, weights: &leaves };
        let mut shard = SsspShard::new(device, u64::MAX, &arcs, 0..299)?;
        let mut from =
            |distance| shard.relax(device, &[Reached { arcs: 0..299, from: [0, distance] }]);
        let (far, mut near, again) = (from(u32::MAX - 2)?, from(7)?, from(7)?);
        near.sort_unstable();
        let expected = leaves.iter().map(|&leaf| [leaf, 7 + leaf, 0]);
        Ok(far == [[1, u32::MAX - 1, 0]] && near.into_iter().eq(expected) && again.is_empty())
    },
};
