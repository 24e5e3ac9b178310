//! Draws a uniform shortest path between two vertices, by balanced bidirectional BFS.
//!
//! The search grows from whichever end has fewer arcs on its frontier. On a small-world graph the
//! two meet after about the square root of the arcs.

use crate::analysis::centrality::wide_float::{Count, SAFE, WideFloat};
use crate::graph::{Adjacency, Graph};
use crate::util::random::Random;

/// The side of a vertex that neither search has met.
const UNSEEN: u8 = 2;

pub const BYTES_PER_VERTEX: u64 = 24;

pub struct PathSampler<'a> {
    /// The arcs that the search from the source follows, and the search from the target.
    arcs: [&'a Adjacency; 2],
    /// Per vertex, the search that has met it, and at what level.
    sides: Vec<u8>,
    levels: Vec<u32>,
    /// The vertices that each search has met, level by level.
    queues: [Vec<u32>; 2],
    /// The arcs on which the two met, each from the source's side to the target's.
    bridges: Vec<[u32; 2]>,
    /// Per vertex, the shortest paths from its side's end. The second is for counts past `f64`.
    narrow: Vec<f64>,
    wide: Vec<WideFloat>,
}

impl<'a> PathSampler<'a> {
    pub fn new(graph: &'a Graph) -> Self {
        let (n, (queues, bridges, narrow, wide)) = (graph.vertices(), Default::default());
        let (arcs, sides) = ([graph.outgoing(), graph.incoming()], vec![UNSEEN; n]);
        Self { arcs, sides, levels: vec![0; n], queues, bridges, narrow, wide }
    }

    /// Adds to `inner` the vertices within a random shortest path between two distinct `ends`.
    pub fn draw(&mut self, ends: [u32; 2], random: &mut Random, inner: &mut Vec<u32>) {
        let (mut narrow, mut wide) =
            (std::mem::take(&mut self.narrow), std::mem::take(&mut self.wide));
        if self.search(ends, &mut narrow, SAFE.sqrt()) {
            self.trace(&narrow, random, inner);
        } else {
            self.search(ends, &mut wide, f64::INFINITY);
            self.trace(&wide, random, inner);
        }
        (self.narrow, self.wide) = (narrow, wide);
    }

    /// Finds the bridges. Returns false if a path count exceeds `limit`.
    fn search<C: Count>(&mut self, ends: [u32; 2], counts: &mut Vec<C>, limit: f64) -> bool {
        let Self { arcs, sides, levels, queues, bridges, .. } = self;
        counts.resize(sides.len(), C::from(0.0));
        bridges.clear();
        for queue in &mut *queues {
            queue.drain(..).for_each(|v| sides[v as usize] = UNSEEN);
        }
        for (side, end) in ends.into_iter().enumerate() {
            queues[side].push(end);
            let end = end as usize;
            (sides[end], levels[end], counts[end]) = (side as u8, 0, C::from(1.0));
        }
        // Where each frontier starts in its queue, and the arcs that leave it.
        let (mut starts, mut degrees) = ([0; 2], [0, 1].map(|side| arcs[side].degree(ends[side])));
        while degrees[0] > 0 && degrees[1] > 0 {
            let side = usize::from(degrees[1] < degrees[0]);
            let (arcs, queue) = (arcs[side], &mut queues[side]);
            let frontier = starts[side]..queue.len();
            // The last level has most of the arcs, and needs only this pass.
            for &u in &queue[frontier.clone()] {
                for &v in arcs.neighbours(u) {
                    if sides[v as usize] == 1 - side as u8 {
                        bridges.push(if side == 0 { [u, v] } else { [v, u] });
                    }
                }
            }
            if !bridges.is_empty() {
                break;
            }
            (starts[side], degrees[side]) = (queue.len(), 0);
            for index in frontier {
                let u = queue[index];
                let (paths, level) = (counts[u as usize], levels[u as usize] + 1);
                if paths.into() > limit {
                    return false;
                }
                for &v in arcs.neighbours(u) {
                    let at = v as usize;
                    if sides[at] == UNSEEN {
                        (sides[at], levels[at], counts[at]) = (side as u8, level, paths);
                        queue.push(v);
                        degrees[side] += arcs.degree(v);
                    } else if levels[at] == level {
                        counts[at] = counts[at] + paths;
                    }
                }
            }
        }
        true
    }

    /// Chooses a bridge, and walks from it to both ends. Each choice follows the path counts.
    fn trace<C: Count>(&self, counts: &[C], random: &mut Random, inner: &mut Vec<u32>) {
        let paths = |[u, v]: [u32; 2]| counts[u as usize] * counts[v as usize];
        let all = self.bridges.iter().fold(C::from(0.0), |sum, &bridge| sum + paths(bridge));
        let shares = self.bridges.iter().map(|&bridge| (bridge, paths(bridge) / all));
        for (side, mut v) in choose(shares, random).into_iter().flatten().enumerate() {
            while self.levels[v as usize] > 0 {
                inner.push(v);
                let is_parent = |&&u: &&u32| {
                    self.sides[u as usize] == side as u8
                        && self.levels[u as usize] + 1 == self.levels[v as usize]
                };
                let parents = self.arcs[1 - side].neighbours(v).iter().filter(is_parent);
                let shares = parents.map(|&u| (u, counts[u as usize] / counts[v as usize]));
                v = choose(shares, random).expect("a vertex was met from a parent");
            }
        }
    }
}

/// One of some items, by their shares of 1.
fn choose<T, C: Count>(shares: impl Iterator<Item = (T, C)>, random: &mut Random) -> Option<T> {
    let (mut left, mut last) = (random.fraction(), None);
    for (item, share) in shares {
        (left, last) = (left - share.into(), Some(item));
        if left < 0.0 {
            break;
        }
    }
    last
}
