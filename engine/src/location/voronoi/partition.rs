//! Network Voronoi regions, kept up to date as centers move.
//!
//! It is Dijkstra's algorithm from all centers at once, in which each vertex takes the least
//! [`VoronoiLabel`] that reaches it. That order is total, so the partition is the same whatever the
//! sequence of relaxations: from scratch or by repair, on a CPU or a GPU.

use bytemuck::{Pod, Zeroable};

use crate::graph::Graph;
use crate::location::problem::Problem;
use crate::paths::heap::{Heap, HeapKey};
use crate::paths::sequential::UNREACHED;
use crate::util::jagged::Jagged;

/// A vertex's distance from a center, and that center's region. Kernels see it as four words.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Pod, Zeroable)]
#[repr(C)]
pub struct VoronoiLabel {
    pub distance: u64,
    /// 0 at the center itself and all ones elsewhere, so that no edge of length 0 can take a
    /// center from its own region.
    pub remote: u32,
    /// The center's index in the placement.
    pub region: u32,
}

impl VoronoiLabel {
    pub const NONE: Self = Self { distance: UNREACHED, remote: u32::MAX, region: u32::MAX };

    /// The label of the center of `region`.
    pub fn center(region: u32) -> Self {
        Self { distance: 0, remote: 0, region }
    }

    fn extended(self, length: i64) -> Self {
        Self { distance: self.distance + length as u64, remote: u32::MAX, ..self }
    }
}

/// The regions of a placement.
pub struct Partition {
    pub centers: Vec<u32>,
    pub labels: Vec<VoronoiLabel>,
}

/// The vertices whose labels were cleared, and the centers whose regions must grow anew.
pub struct Invalidated {
    cleared: Vec<u32>,
    restarted: Vec<u32>,
}

impl Partition {
    /// A partition with no center yet.
    pub fn empty(graph: &Graph) -> Self {
        Self { centers: Vec::new(), labels: vec![VoronoiLabel::NONE; graph.vertices()] }
    }

    /// Moves to `centers`, which are distinct and as many as before, if there were any.
    pub fn move_to(&mut self, graph: &Graph, centers: &[u32]) {
        let invalidated = self.set_centers(centers);
        self.repair(graph, &invalidated);
    }

    /// Clears the regions whose center moves, and labels the new centers. What is left are
    /// upper bounds, from which any relaxation leads to the partition.
    pub fn set_centers(&mut self, centers: &[u32]) -> Invalidated {
        let mut is_stale = vec![false; centers.len()];
        for (region, &center) in centers.iter().enumerate() {
            if self.centers.get(region) != Some(&center) {
                is_stale[region] = true;
                // Labels that passed through here at distance 0 would never be replaced.
                if let VoronoiLabel { distance: 0, region, .. } = self.labels[center as usize] {
                    is_stale[region as usize] = true;
                }
            }
        }
        let mut cleared = Vec::new();
        for (label, v) in self.labels.iter_mut().zip(0..) {
            if is_stale.get(label.region as usize) == Some(&true) {
                *label = VoronoiLabel::NONE;
                cleared.push(v);
            }
        }
        let mut restarted = Vec::new();
        for (&center, region) in centers.iter().zip(0..).filter(|&(_, r)| is_stale[r as usize]) {
            self.labels[center as usize] = VoronoiLabel::center(region);
            restarted.push(center);
        }
        if restarted.len() == centers.len() {
            // No region is left to grow in from the border.
            cleared.clear();
        }
        self.centers = centers.to_vec();
        Invalidated { cleared, restarted }
    }

    /// Relaxes from the new centers, and inward from the borders of what was cleared.
    pub fn repair(&mut self, graph: &Graph, invalidated: &Invalidated) {
        let labels = &mut self.labels[..];
        let entry =
            |label: VoronoiLabel, v: u32| HeapKey::with_tie_break(label.distance, label.region, v);
        let border = invalidated.cleared.iter().flat_map(|&v| graph.incoming().neighbours(v));
        let mut sources: Vec<u32> = border
            .chain(&invalidated.restarted)
            .copied()
            .filter(|&u| labels[u as usize] != VoronoiLabel::NONE)
            .collect();
        sources.sort_unstable();
        sources.dedup();
        let mut heap: Heap = sources.iter().map(|&u| entry(labels[u as usize], u)).collect();
        while let Some(next) = heap.pop() {
            let u = next.vertex();
            let label = labels[u as usize];
            if next == entry(label, u) {
                for (v, length) in graph.outgoing().weighted(u) {
                    let offer = label.extended(length);
                    if offer < labels[v as usize] {
                        labels[v as usize] = offer;
                        heap.push(entry(offer, v));
                    }
                }
            }
        }
    }

    /// The vertices of each region, ascending.
    pub fn members(&self) -> Jagged {
        let pairs = self.labels.iter().map(|label| label.region).zip(0..);
        Jagged::grouped(self.centers.len(), pairs.filter(|&(region, _)| region != u32::MAX))
    }

    /// The distance and number of each region's first farthest client, if it has clients.
    pub fn farthest(&self, problem: &Problem<'_>) -> Vec<Option<(u64, u32)>> {
        let mut farthest = vec![None; self.centers.len()];
        for &v in &problem.clients {
            let VoronoiLabel { distance, region, .. } = self.labels[v as usize];
            if let Some(known) = farthest.get_mut(region as usize)
                && known.is_none_or(|(most, _)| distance > most)
            {
                *known = Some((distance, v));
            }
        }
        farthest
    }

    /// The greatest distance of a client.
    pub fn radius(&self, problem: &Problem<'_>) -> u64 {
        problem.clients.iter().map(|&v| self.labels[v as usize].distance).max().unwrap_or(0)
    }
}
