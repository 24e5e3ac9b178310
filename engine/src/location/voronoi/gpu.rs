//! Partitions and searches on a device. A search is a partition with one center.
//!
//! In each round every vertex takes the best claim among its neighbours. Rounds read one array and
//! write another, and no two threads of a launch share a vertex, so 64-bit distances need no
//! atomics. Many rounds are recorded ahead, and those after the last change do nothing.

use super::partition::{Claim, Partition};
use super::subgraph::{Subgraph, Way};
use crate::Result;
use crate::graph::{Adjacency, Graph, Labels, Scale};
use crate::runtime::device::kernels::{CLAIMS_RELAX, FILL};
use crate::runtime::device::{Buffer, Check, Device, Queue, Step, Tile, Tiler};
use crate::runtime::job::Watch;

const CLAIM_WORDS: usize = size_of::<Claim>() / 4;

/// An arc is its tail and a 64-bit length.
const ARC_WORDS: usize = 3;

/// The rounds before the first readback. They double up to [`MOST_ROUNDS`].
const FIRST_ROUNDS: u32 = 8;

const MOST_ROUNDS: u32 = 256;

/// How many graphs of this size fit in `memory` bytes of `device`: at least one.
pub fn room(device: &dyn Device, memory: u64, vertices: usize, arcs: usize) -> Result<usize> {
    let needed =
        (2 * size_of::<Claim>() * vertices) as u64 + Tiler::bytes(2 * vertices, arcs, ARC_WORDS);
    device.require_room(memory, needed, CLAIM_WORDS * vertices)?;
    Ok((memory / needed.max(1)) as usize)
}

/// The arcs into each vertex, on a device.
pub struct Wiring {
    tiles: Vec<Tile>,
    steps: Vec<Step>,
}

impl Wiring {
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
pub struct Wirings {
    toward: Wiring,
    /// Absent if it would equal `toward`.
    from: Option<Wiring>,
}

impl Wirings {
    pub fn new(device: &dyn Device, region: &Subgraph) -> Result<Self> {
        let from = region.incoming.as_ref().map(|arcs| Wiring::new(device, arcs)).transpose()?;
        Ok(Self { toward: Wiring::new(device, &region.outgoing)?, from })
    }

    pub fn leading(&self, way: Way) -> &Wiring {
        self.from.as_ref().filter(|_| matches!(way, Way::From)).unwrap_or(&self.toward)
    }
}

/// The claims of some vertices, on a device.
pub struct Board<'a> {
    device: &'a dyn Device,
    claims: [Buffer; 2],
    /// The last round that changed a claim.
    latest: Buffer,
}

impl<'a> Board<'a> {
    /// For graphs of up to `n` vertices.
    pub fn new(device: &'a dyn Device, n: usize) -> Result<Self> {
        let array = || device.allocate(CLAIM_WORDS * n.max(1));
        Ok(Self { device, claims: [array()?, array()?], latest: device.allocate(2)? })
    }

    /// Lowers `claims` until no arc improves one. A failure leaves them as they were.
    pub fn relax(&self, wiring: &Wiring, claims: &mut Vec<Claim>, watch: &mut Watch) -> Result<()> {
        let mut queue = Queue::new(self.device, watch);
        queue.write(&self.claims[0], 0, claims)?;
        *claims = self.settle(wiring, claims.len(), queue)?;
        Ok(())
    }

    /// Fills in each vertex's distance from `source`.
    pub fn search(
        &self,
        wiring: &Wiring,
        source: u32,
        distances: &mut [u64],
        watch: &mut Watch,
    ) -> Result<()> {
        let mut queue = Queue::new(self.device, watch);
        queue.fill(&self.claims[0], CLAIM_WORDS * distances.len(), u32::MAX)?;
        queue.write(&self.claims[0], CLAIM_WORDS * source as usize, &[Claim::seat(0)])?;
        let claims = self.settle(wiring, distances.len(), queue)?;
        distances.iter_mut().zip(claims).for_each(|(distance, claim)| *distance = claim.distance);
        Ok(())
    }

    fn settle<'q>(
        &'q self,
        wiring: &'q Wiring,
        n: usize,
        mut queue: Queue<'q>,
    ) -> Result<Vec<Claim>> {
        let [mut before, mut after] = self.claims.each_ref();
        queue.fill(after, CLAIM_WORDS * n, u32::MAX)?;
        queue.fill(&self.latest, 1, 0)?;
        let (mut done, mut latest) = (0, [0u32]);
        while latest[0] == done {
            if done as usize > n {
                return Err(self.device.wrong("the regions never settle"));
            }
            let last = done + done.clamp(FIRST_ROUNDS, MOST_ROUNDS);
            for round in done + 1..=last {
                for step in &wiring.steps {
                    let Tile { rows, starts, arcs } = &wiring.tiles[step.tile];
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
        let mut claims = vec![Claim::NONE; n];
        queue.read(before, 0, &mut claims)?;
        Ok(claims)
    }
}

/// A hub with more arcs than a segment, a tie, lengths that carry past 32 bits, and a lone vertex.
pub static CHECK: Check = Check {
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
        let (wiring, claims) = (Wiring::new(device, graph.incoming())?, &mut partition.claims);
        Board::new(device, 302)?.relax(&wiring, claims, &mut Watch::default())?;
        let far = Claim { distance: 2 * LONG as u64, remote: u32::MAX, region: 0 };
        Ok([claims[1], claims[300], claims[301]] == [Claim::seat(1), far, Claim::NONE])
    },
};
