//! One device's share of the graph, and the launches that search it.

use std::ops::Range;

use bytemuck::{Pod, Zeroable};

use crate::Result;
use crate::paths::bfs::{ALPHA, LocalCsr, Method, NO_PARENT, Traversal};
use crate::runtime::device::kernels::{BFS_ADVANCE, BFS_EXPAND};
use crate::runtime::device::{Buffer, Device, Queue, Step, Tile, Tiler};

/// The levels between readbacks. A Kronecker graph has fewer, at any scale that fits a card, and a
/// level after the last costs only its launches.
const BATCH: usize = 10;

/// The traffic per arc that a level reads: a sector of a bit set. The arcs themselves coalesce.
const ARC_BYTES: usize = 32;

/// The traffic per segment that a level only tests: its vertex, that vertex's bit, and the record.
const SEGMENT_BYTES: usize = 10;

/// The counters of one level. Arcs are in units of [`BfsShard::degree_unit`].
#[derive(Clone, Copy, Default, Pod, Zeroable)]
#[repr(C)]
struct LevelRecord {
    /// The size of the frontier.
    vertices: u32,
    /// The arcs out of the frontier.
    arcs: u32,
    /// The arcs out of the frontier and the unseen vertices.
    unexplored: u32,
}

const RECORD_WORDS: usize = size_of::<LevelRecord>() / 4;

/// The records of a batch, and that of the level before it.
const TAIL_WORDS: usize = RECORD_WORDS * (BATCH + 1);

/// The direction of a level that the host directs.
#[derive(Clone, Copy)]
pub enum Direction {
    /// With `lanes` threads per segment, from a frontier that has about so many `arcs` here.
    TopDown {
        lanes: usize,
        arcs: usize,
    },
    BottomUp,
}

/// Some adjacency lists on one device, and the state of a search.
pub struct BfsShard {
    vertices: usize,
    tiles: Vec<Tile>,
    steps: Vec<Step>,
    degrees: Buffer,
    /// The arcs that count as one in `degrees`.
    degree_unit: usize,
    degree_sum: u32,
    frontier: Buffer,
    seen: Buffer,
    /// What had been seen when the level began.
    visited: Buffer,
    /// A word per vertex, and then [`TAIL_WORDS`].
    parents: Buffer,
}

impl BfsShard {
    /// Uploads the adjacency lists of `csr` whose local indices are in `part`.
    pub fn new(
        device: &dyn Device,
        memory: u64,
        csr: &LocalCsr<'_>,
        part: Range<usize>,
    ) -> Result<Self> {
        let (n, words) = (csr.vertices, 2 * csr.vertices.div_ceil(64));
        let arcs = csr.offsets[part.end] - csr.offsets[part.start];
        let bytes = Tiler::bytes(part.len(), arcs, 1) + 4 * (2 * n + 3 * words) as u64;
        device.require_room(memory, bytes, n + TAIL_WORDS)?;
        let mut tiler = Tiler::new(device, 1);
        let most = tiler.segment_words();
        for v in part.map(|index| (csr.first + index) as u32) {
            csr.neighbours(v).chunks(most).try_for_each(|segment| tiler.push(v, segment))?;
        }
        let (steps, degrees) = (tiler.steps(), csr.coarse_degrees());
        Ok(Self {
            vertices: n,
            tiles: tiler.finish()?,
            steps,
            degrees: device.holding(&degrees)?,
            degree_unit: csr.degree_unit(),
            degree_sum: degrees.iter().sum(),
            frontier: device.allocate(words)?,
            seen: device.allocate(words)?,
            visited: device.allocate(words)?,
            parents: device.allocate(n + TAIL_WORDS)?,
        })
    }

    /// Each vertex's parent in a search from `root`. The shard must have the whole graph.
    pub fn search<'a>(
        &'a self,
        queue: &mut Queue<'a>,
        root: u32,
        method: Method,
    ) -> Result<Vec<u32>> {
        let Self { vertices: n, degrees, frontier, seen, visited, parents, .. } = self;
        self.clear_parents(queue)?;
        queue.fill(seen, seen.words(), 0)?;
        queue.fill(visited, seen.words(), 0)?;
        queue.write(parents, root as usize, &[root])?;
        queue.write(seen, root as usize / 32, &[1u32 << (root % 32)])?;

        let least_arcs = match method.traversal {
            Traversal::DirectionOptimizing => (n / 64 / self.degree_unit) as u32,
            _ => u32::MAX,
        };
        let mut last = LevelRecord { unexplored: self.degree_sum, ..LevelRecord::default() };
        let (mut words, mut unseen) = (vec![0; n + TAIL_WORDS], *n);
        loop {
            let mut records = [LevelRecord::default(); BATCH + 1];
            records[0] = last;
            queue.write(parents, *n, &records)?;
            for record in (1..=BATCH).map(|level| (n + RECORD_WORDS * level) as u32) {
                let buffers = [degrees, seen, visited, frontier, parents];
                queue.launch(&BFS_ADVANCE, seen.words(), 16 * seen.words(), &[record], &buffers)?;
                self.expand(queue, method.inside, record, least_arcs)?;
            }
            queue.read(parents, 0, &mut words)?;

            for &level in &bytemuck::cast_slice::<_, LevelRecord>(&words[*n..])[1..] {
                if level.vertices == 0 {
                    words.truncate(*n);
                    return Ok(words);
                }
                let Some(left) = unseen.checked_sub(level.vertices as usize) else {
                    return Err(queue.device().wrong("a search finds vertices twice"));
                };
                (unseen, last) = (left, level);
                queue.count_bytes(self.level_bytes(level, unseen, least_arcs));
            }
        }
    }

    /// Records forgetting the parents of an earlier search.
    pub fn clear_parents<'a>(&'a self, queue: &mut Queue<'a>) -> Result<()> {
        queue.fill(&self.parents, self.vertices, NO_PARENT)
    }

    /// Runs one level of a search that others share, and returns what has been seen after it.
    pub fn level<'a>(
        &'a self,
        queue: &mut Queue<'a>,
        direction: Direction,
        [frontier, seen]: [&[u64]; 2],
    ) -> Result<Vec<u64>> {
        // With nothing unexplored and no least number, any arc at all turns a level bottom-up.
        let (lanes, arcs, arcs_read) = match direction {
            Direction::TopDown { lanes, arcs } => (lanes, 0, arcs),
            Direction::BottomUp => (1, 1, self.segments()),
        };
        let record = LevelRecord { vertices: 1, arcs, unexplored: 0 };
        queue.write(&self.parents, self.vertices, &[record])?;
        queue.write(&self.frontier, 0, frontier)?;
        queue.write(&self.seen, 0, seen)?;
        self.expand(queue, lanes, self.vertices as u32, 0)?;
        queue.count_bytes(SEGMENT_BYTES * self.segments() + ARC_BYTES * arcs_read);
        let mut after = vec![0; seen.len()];
        queue.read(&self.seen, 0, &mut after).map(|()| after)
    }

    /// The parents that [`Self::level`] has found.
    pub fn parents<'a>(&'a self, queue: &mut Queue<'a>) -> Result<Vec<u32>> {
        let mut parents = vec![0; self.vertices];
        queue.read(&self.parents, 0, &mut parents).map(|()| parents)
    }

    fn segments(&self) -> usize {
        self.steps.iter().map(|step| step.segments).sum()
    }

    /// Records the level whose record starts at word `record` of the parents.
    fn expand<'a>(
        &'a self,
        queue: &mut Queue<'a>,
        lanes: usize,
        record: u32,
        least_arcs: u32,
    ) -> Result<()> {
        let params = [lanes as u32, record, ALPHA as u32, least_arcs];
        for step in &self.steps {
            let Tile { rows, starts, arcs } = &self.tiles[step.tile];
            let buffers = [rows, starts, arcs, &self.frontier, &self.seen, &self.parents];
            let bytes = SEGMENT_BYTES * step.segments + ARC_BYTES * step.arcs;
            queue.launch_at_most(&BFS_EXPAND, step.segments * lanes, bytes, &params, &buffers)?;
        }
        Ok(())
    }

    /// About the traffic of a `level` that began with so many `unseen` vertices.
    fn level_bytes(&self, level: LevelRecord, unseen: usize, least_arcs: u32) -> usize {
        let [arcs, unexplored] = [level.arcs, level.unexplored].map(|count| count as usize);
        let mut arcs_read = arcs * self.degree_unit;
        if arcs > (unexplored / ALPHA).max(least_arcs as usize) {
            // An unseen vertex stops at the first arc into the frontier, if it has one.
            let all = unexplored.saturating_sub(arcs) * self.degree_unit;
            arcs_read = all.min(unseen * (unexplored / arcs));
        }
        SEGMENT_BYTES * self.segments() + ARC_BYTES * (arcs_read + level.vertices as usize)
    }
}
