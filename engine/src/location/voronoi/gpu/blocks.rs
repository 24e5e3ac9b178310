//! Graphs on a device, cut into blocks of nearby vertices, and the round that relaxes them.
//!
//! A *node* is the work of one thread: a vertex with at most [`SEGMENT`] arcs. A hub's other arcs go
//! to helper nodes, which form a tree below it with arcs of length zero. So every node has one
//! writer, 64-bit distances need no atomics, and all of a hub runs in one launch.
//!
//! A *block* is [`BLOCK`] consecutive nodes. Blocks are BFS balls, so that on a road network most
//! arcs lie within one and a round crosses a whole block. A *tile* holds the arcs of many blocks.

use std::ops::Range;

use bytemuck::{Pod, Zeroable};

use crate::Result;
use crate::graph::{Adjacency, Permutation};
use crate::location::voronoi::partition::VoronoiLabel;
use crate::runtime::device::kernels::{GROUP, VORONOI_RELAX};
use crate::runtime::device::{Buffer, Device, Queue};

/// The nodes in a block.
pub const BLOCK: usize = GROUP as usize;

pub const LABEL_WORDS: usize = size_of::<VoronoiLabel>() / 4;

/// The most arcs of a node. A long loop would hold up its whole warp.
const SEGMENT: usize = 256;

/// The most words in a tile's buffer, which bounds the time of a launch.
const TILE_WORDS: usize = 1 << 24;

/// The traffic of a block that leaves at once: about three sectors per warp.
pub const IDLE_BLOCK_BYTES: usize = 3 * BLOCK;

/// The tail of an arc, the two words of its length, and a spare one: a single load.
type Arc = [u32; 4];

/// A region's record. [`crate::runtime::device::kernels`] defines the fields.
#[derive(Clone, Copy, Default, Pod, Zeroable)]
#[repr(C)]
pub struct RegionState {
    pub latest: u32,
    pub kibibytes: u32,
    pub phase: u32,
    pub tries: u32,
    pub first_block: u32,
    pub end_block: u32,
    pub source: u32,
    pub center: u32,
    pub radius: u64,
    pub bound: u64,
}

/// The nodes of a vertex with so many arcs. Each helper takes up one arc of the node above it.
fn nodes_for(degree: usize) -> usize {
    degree.saturating_sub(1).div_ceil(SEGMENT - 1).max(1)
}

/// Upper bounds on what some vertices take on a device.
#[derive(Clone, Copy, Default)]
pub struct Footprint {
    pub nodes: usize,
    /// The bytes of their tiles.
    pub tile_bytes: u64,
}

impl Footprint {
    /// That of `vertices`, with their arcs in each of `directions`.
    pub fn of(vertices: impl Iterator<Item = u32>, directions: &[&Adjacency]) -> Self {
        let (mut nodes, mut arcs) = (0, 0);
        for degrees in vertices.map(|v| directions.iter().map(move |arcs| arcs.degree(v))) {
            let own = nodes_for(degrees.clone().fold(0, usize::max));
            nodes += own;
            arcs += degrees.map(|degree| degree + own - 1).sum::<usize>();
        }
        let nodes = nodes.next_multiple_of(BLOCK);
        // An arc adds at most one predecessor, and a node has a start and a share of a header.
        Self { nodes, tile_bytes: (20 * arcs + 5 * nodes * directions.len()) as u64 }
    }
}

/// The labels of up to some number of nodes, and the frontier.
pub struct LabelBuffers {
    /// Round r writes copy r % 2, and reads the other.
    pub copies: [Buffer; 2],
    /// Per block, the last even round and the last odd round that changed it.
    pub changed: Buffer,
}

impl LabelBuffers {
    /// The bytes per node, rounded up.
    pub const NODE_BYTES: u64 = 2 * size_of::<VoronoiLabel>() as u64 + 1;

    pub fn new(device: &dyn Device, nodes: usize) -> Result<Self> {
        let copy = || device.allocate(LABEL_WORDS * nodes);
        Ok(Self { copies: [copy()?, copy()?], changed: device.allocate(2 * nodes / BLOCK)? })
    }

    /// The copy that is up to date after `round`.
    pub fn after(&self, round: u32) -> &Buffer {
        &self.copies[round as usize % 2]
    }
}

struct Tile {
    blocks: Range<usize>,
    /// Its traffic if all its blocks are in the frontier.
    most_bytes: usize,
    /// Headers, predecessors, starts and arcs.
    buffers: [Buffer; 4],
}

/// Disjoint graphs on a device.
pub struct BlockGraph {
    directions: usize,
    tiles: Vec<Tile>,
}

impl BlockGraph {
    pub fn blocks(&self) -> usize {
        self.tiles.last().map_or(0, |tile| tile.blocks.end)
    }

    /// Records `rounds`. The traffic of the frontier is left to be counted from `regions`.
    pub fn relax<'a>(
        &'a self,
        queue: &mut Queue<'a>,
        rounds: Range<u32>,
        labels: &'a LabelBuffers,
        regions: &'a Buffer,
    ) -> Result<()> {
        for round in rounds {
            let (before, after) = (labels.after(round - 1), labels.after(round));
            for Tile { blocks, most_bytes, buffers } in &self.tiles {
                let [headers, predecessors, starts, arcs] = buffers;
                queue.launch_at_most(
                    &VORONOI_RELAX,
                    BLOCK * blocks.len(),
                    *most_bytes,
                    &[blocks.start as u32, self.directions as u32, round],
                    &[headers, predecessors, starts, arcs, before, after, &labels.changed, regions],
                )?;
            }
            queue.count_bytes(IDLE_BLOCK_BYTES * self.blocks());
        }
        Ok(())
    }
}

/// Where the vertices of one graph lie among the nodes.
pub struct Placement {
    pub blocks: Range<usize>,
    /// Each vertex's node. Its helpers follow it.
    pub node_of: Vec<u32>,
}

/// One of the nodes of a vertex.
#[derive(Clone, Copy)]
struct Node {
    vertex: u32,
    /// 0 for the vertex itself, and from 1 for its helpers.
    index: u32,
    helpers: u32,
}

impl Node {
    /// Its share of the arcs from the helpers, followed by the vertex's own in `pulled`.
    fn arcs(self, pulled: &Adjacency, node_of: &[u32]) -> impl Iterator<Item = Arc> {
        let (span, helpers) = (pulled.span(self.vertex), self.helpers as usize);
        let first = SEGMENT * self.index as usize;
        (first..(first + SEGMENT).min(helpers + span.len())).map(move |slot| {
            let Some(own) = slot.checked_sub(helpers) else {
                return [node_of[self.vertex as usize] + 1 + slot as u32, 0, 0, 0];
            };
            let tail = pulled.targets()[span.start + own];
            let length = pulled.weights().map_or(1, |lengths| lengths[span.start + own]);
            [node_of[tail as usize], length as u32, (length >> 32) as u32, 0]
        })
    }
}

/// Uploads graphs, a tile at a time.
pub struct BlockGraphBuilder<'a> {
    device: &'a dyn Device,
    graph: BlockGraph,
    // The tile that is being filled.
    headers: Vec<[u32; 4]>,
    predecessors: Vec<u32>,
    starts: Vec<u32>,
    arcs: Vec<Arc>,
}

impl<'a> BlockGraphBuilder<'a> {
    /// For graphs that are searched in so many `directions`: 1 or 2.
    pub fn new(device: &'a dyn Device, directions: usize) -> Self {
        let (tiles, headers, predecessors, starts, arcs) = Default::default();
        let graph = BlockGraph { directions, tiles };
        Self { device, graph, headers, predecessors, starts, arcs }
    }

    /// Adds a graph, given as the arcs over which its vertices pull labels in each direction.
    pub fn push(&mut self, region: usize, directions: &[&Adjacency]) -> Result<Placement> {
        let first_block = self.blocks();
        let (mut nodes, mut node_of) = (Vec::new(), vec![0; directions[0].vertices()]);
        for &vertex in Permutation::locality_order_over(directions, BLOCK).old() {
            let degree = directions.iter().map(|arcs| arcs.degree(vertex)).fold(0, usize::max);
            let helpers = nodes_for(degree) as u32 - 1;
            node_of[vertex as usize] = (BLOCK * first_block + nodes.len()) as u32;
            nodes.extend((0..=helpers).map(|index| Node { vertex, index, helpers }));
        }

        let most_words = TILE_WORDS.min(self.device.info().buffer_words);
        for block in nodes.chunks(BLOCK) {
            let mut arcs = 0;
            for pulled in directions {
                arcs += block.iter().flat_map(|node| node.arcs(pulled, &node_of)).count();
            }
            let starts = self.starts.len() + BLOCK * directions.len() + 1;
            if starts.max(4 * (self.arcs.len() + arcs)) > most_words {
                self.upload()?;
            }
            directions.iter().for_each(|pulled| self.push_entry(region, block, pulled, &node_of));
        }
        Ok(Placement { blocks: first_block..self.blocks(), node_of })
    }

    pub fn finish(mut self) -> Result<BlockGraph> {
        self.upload().map(|()| self.graph)
    }

    /// The blocks that are complete.
    fn blocks(&self) -> usize {
        self.graph.blocks() + self.headers.len() / self.graph.directions
    }

    /// Adds one direction of the next block.
    fn push_entry(&mut self, region: usize, nodes: &[Node], pulled: &Adjacency, node_of: &[u32]) {
        let (block, first_arc) = (self.blocks() as u32, self.arcs.len());
        for node in nodes {
            let start = self.arcs.len();
            self.starts.push(start as u32);
            self.arcs.extend(node.arcs(pulled, node_of));
            self.arcs[start..].sort_unstable_by_key(|arc| arc[0] / GROUP != block);
        }
        self.starts.resize(self.starts.len().next_multiple_of(BLOCK), self.arcs.len() as u32);

        let arcs = &self.arcs[first_arc..];
        let mut predecessors: Vec<u32> =
            arcs.iter().map(|arc| arc[0] / GROUP).filter(|&other| other != block).collect();
        // A node reads its start and reads and writes its label. Each of an arc's three words
        // touches a sector, and its tail's label takes two more if it lies outside the block.
        let bytes = 40 * BLOCK + 32 * (3 * arcs.len() + 2 * predecessors.len());
        predecessors.push(block);
        predecessors.sort_unstable();
        predecessors.dedup();
        let first = self.predecessors.len();
        self.predecessors.extend(predecessors);
        let header = [first, self.predecessors.len(), region, bytes.div_ceil(1024)];
        self.headers.push(header.map(|word| word as u32));
    }

    fn upload(&mut self) -> Result<()> {
        if self.headers.is_empty() {
            return Ok(());
        }
        let (device, blocks) = (self.device, self.graph.blocks()..self.blocks());
        let kibibytes: usize = self.headers.iter().map(|header| header[3] as usize).sum();
        self.starts.push(self.arcs.len() as u32);
        // A binding must hold at least one element.
        self.arcs.resize(self.arcs.len().max(1), Arc::default());
        let buffers = [
            device.holding(&std::mem::take(&mut self.headers))?,
            device.holding(&std::mem::take(&mut self.predecessors))?,
            device.holding(&std::mem::take(&mut self.starts))?,
            device.holding(&std::mem::take(&mut self.arcs))?,
        ];
        let most_bytes = 1024 * kibibytes / self.graph.directions;
        self.graph.tiles.push(Tile { blocks, most_bytes, buffers });
        Ok(())
    }
}
