//! Partitions and searches on a device. A search is a partition with one center.
//!
//! In each round every vertex takes the best claim among its neighbours. Rounds read one array and
//! write another, and no two threads of a launch share a vertex, so 64-bit distances need no
//! atomics. Many rounds are recorded ahead, and those after the last change do nothing.

use super::partition::{Partition, VoronoiLabel};
use super::subgraph::{SearchDirection, Subgraph};
use crate::Result;
use crate::graph::{Adjacency, Graph, Labels, Scale};
use crate::runtime::device::kernels::{CLAIMS_RELAX, FILL};
use crate::runtime::device::{Buffer, Device, Queue, SelfTest, Step, Tile, Tiler};
use crate::runtime::job::WorkerContext;

const CLAIM_WORDS: usize = size_of::<VoronoiLabel>() / 4;

/// An arc is its tail and a 64-bit length.
const ARC_WORDS: usize = 3;

/// The rounds before the first readback. They double up to [`MOST_ROUNDS`].
const FIRST_ROUNDS: u32 = 8;

const MOST_ROUNDS: u32 = 256;

/// How many graphs of this size fit in `memory` bytes of `device`: at least one.
pub fn room(device: &dyn Device, memory: u64, vertices: usize, arcs: usize) -> Result<usize> {
    let needed = (2 * size_of::<VoronoiLabel>() * vertices) as u64
        + Tiler::bytes(2 * vertices, arcs, ARC_WORDS);
    device.require_room(memory, needed, CLAIM_WORDS * vertices)?;
    Ok((memory / needed.max(1)) as usize)
}

/// The arcs into each vertex, on a device.
pub struct VoronoiCsr {
    tiles: Vec<Tile>,
    steps: Vec<Step>,
}

impl VoronoiCsr {
    /// A hub's segments go to different steps, so that it has one writer at a time.
    pub fn new(device: &dyn Device, incoming: &Adjacency) -> Result<Self> {
        let mut tiler = Tiler::new(device, ARC_WORDS);
        let steps = tiler.layers(0..incoming.vertices() as u32, |v, words| {
            for (u, length) in incoming.weighted(v) {
                words.extend([u, length as u32, (length >> 32) as u32]);
            }
        })?;
        Ok(Self {
            steps: steps.into_iter().map(|(step, _)| step).collect(),
            tiles: tiler.finish()?,
        })
    }
}

/// A region's arcs, for searches both ways.
pub struct RegionCsr {
    toward: VoronoiCsr,
    /// Absent if it would equal `toward`.
    from: Option<VoronoiCsr>,
}

impl RegionCsr {
    pub fn new(device: &dyn Device, region: &Subgraph) -> Result<Self> {
        let from =
            region.incoming.as_ref().map(|arcs| VoronoiCsr::new(device, arcs)).transpose()?;
        Ok(Self { toward: VoronoiCsr::new(device, &region.outgoing)?, from })
    }

    pub fn leading(&self, way: SearchDirection) -> &VoronoiCsr {
        self.from.as_ref().filter(|_| matches!(way, SearchDirection::From)).unwrap_or(&self.toward)
    }
}

/// The claims of some vertices, on a device.
pub struct DeviceLabels<'a> {
    device: &'a dyn Device,
    labels: [Buffer; 2],
    /// The last round that changed a claim.
    latest: Buffer,
}

impl<'a> DeviceLabels<'a> {
    /// For graphs of up to `n` vertices.
    pub fn new(device: &'a dyn Device, n: usize) -> Result<Self> {
        let array = || device.allocate(CLAIM_WORDS * n.max(1));
        Ok(Self { device, labels: [array()?, array()?], latest: device.allocate(2)? })
    }

    /// Lowers `labels` until no arc improves one. A failure leaves them as they were.
    pub fn relax(
        &self,
        csr: &VoronoiCsr,
        labels: &mut Vec<VoronoiLabel>,
        context: &mut WorkerContext,
    ) -> Result<()> {
        let mut queue = Queue::new(self.device, context);
        queue.write(&self.labels[0], 0, labels)?;
        *labels = self.settle(csr, labels.len(), queue)?;
        Ok(())
    }

    /// Fills in each vertex's distance from `source`.
    pub fn search(
        &self,
        csr: &VoronoiCsr,
        source: u32,
        distances: &mut [u64],
        context: &mut WorkerContext,
    ) -> Result<()> {
        let mut queue = Queue::new(self.device, context);
        queue.fill(&self.labels[0], CLAIM_WORDS * distances.len(), u32::MAX)?;
        queue.write(&self.labels[0], CLAIM_WORDS * source as usize, &[VoronoiLabel::seat(0)])?;
        let labels = self.settle(csr, distances.len(), queue)?;
        distances.iter_mut().zip(labels).for_each(|(distance, label)| *distance = label.distance);
        Ok(())
    }

    fn settle<'q>(
        &'q self,
        csr: &'q VoronoiCsr,
        n: usize,
        mut queue: Queue<'q>,
    ) -> Result<Vec<VoronoiLabel>> {
        let [mut before, mut after] = self.labels.each_ref();
        queue.fill(after, CLAIM_WORDS * n, u32::MAX)?;
        queue.fill(&self.latest, 1, 0)?;
        let (mut done, mut latest) = (0, [0u32]);
        while latest[0] == done {
            if done as usize > n {
                return Err(self.device.wrong("the regions never settle"));
            }
            let last = done + done.clamp(FIRST_ROUNDS, MOST_ROUNDS);
            for round in done + 1..=last {
                for step in &csr.steps {
                    let Tile { rows, starts, arcs } = &csr.tiles[step.tile];
                    let bytes = 28 * step.arcs + 56 * step.segments;
                    let buffers = [rows, starts, arcs, before, after, &self.latest];
                    let params = [step.first as u32, round];
                    queue.launch(&CLAIMS_RELAX, step.segments, bytes, &params, &buffers)?;
                }
                (before, after) = (after, before);
            }
            done = last;
            queue.read(&self.latest, 0, &mut latest)?;
        }
        // A round without a change has left both arrays the same.
        let mut labels = vec![VoronoiLabel::NONE; n];
        queue.read(before, 0, &mut labels)?;
        Ok(labels)
    }
}

/// A hub with more arcs than a segment, a tie, lengths that carry past 32 bits, and a lone vertex.
pub static SELF_TEST: SelfTest = SelfTest {
    name: "Voronoi regions",
    kernels: &[&FILL, &CLAIMS_RELAX],
    run: |device| {
        const LONG: i64 = 3 << 30;
        // Vertices 1 to 299 lead to 0, which leads to 300.
        let offsets = (0..=300).chain([300, 300]).collect();
        let targets = [300].into_iter().chain([0; 299]).collect();
        let arcs = Adjacency::new(offsets, targets, Some(vec![LONG; 300]));
        let graph = Graph::from_adjacency(arcs, true, Labels::counting(0, 302), Scale::WHOLE);
        let mut partition = Partition::empty(&graph);
        partition.reseat(&[299, 1]);
        let (csr, labels) = (VoronoiCsr::new(device, graph.incoming())?, &mut partition.labels);
        DeviceLabels::new(device, 302)?.relax(&csr, labels, &mut WorkerContext::default())?;
        let far = VoronoiLabel { distance: 2 * LONG as u64, remote: u32::MAX, region: 0 };
        Ok([labels[1], labels[300], labels[301]]
            == [VoronoiLabel::seat(1), far, VoronoiLabel::NONE])
    },
};
