//! Partitions and 1-centers on a device, by block-asynchronous Bellman-Ford.
//!
//! The vertices are cut into blocks of 256 that lie near each other. In a round, a workgroup takes
//! each block of the *frontier*: those with an arc from a block that changed in the round before. It
//! pulls labels over those arcs once, and then iterates on its own arcs in workgroup memory (as in
//! Jeong and Whitaker's fast iterative method, 2008). So a search takes about one launch per block
//! that it crosses, not one per arc. Rounds read one copy of the labels and write another, which
//! makes them deterministic. Many are recorded ahead, and those after the last change do nothing.

mod blocks;
mod center_search;
mod partitioner;

pub use blocks::{Footprint, LABEL_WORDS};
pub use center_search::CenterSearch;
pub use partitioner::Partitioner;

use super::partition::{Partition, VoronoiLabel};
use super::subgraph::Subgraph;
use crate::Result;
use crate::graph::{Adjacency, Graph, Labels, Scale};
use crate::location::limit::TimeLimit;
use crate::runtime::device::kernels::{FILL, VORONOI_ADVANCE, VORONOI_REDUCE, VORONOI_RELAX};
use crate::runtime::device::{Device, SelfTest};
use crate::runtime::job::WorkerContext;

/// A length of which two carry past 32 bits.
const LONG: i64 = 3 << 30;

/// A partition, and a 1-center.
pub static SELF_TEST: SelfTest = SelfTest {
    name: "Voronoi regions",
    kernels: &[&FILL, &VORONOI_RELAX, &VORONOI_REDUCE, &VORONOI_ADVANCE],
    run: |device| Ok(partitions_a_star(device)? && centers_a_path(device)?),
};

/// A hub with more arcs than a node, a tie, and a lone vertex.
fn partitions_a_star(device: &dyn Device) -> Result<bool> {
    // Vertices 1 to 299 lead to 0, which leads to 300.
    let offsets = (0..=300).chain([300, 300]).collect();
    let targets = [300].into_iter().chain([0; 299]).collect();
    let arcs = Adjacency::new(offsets, targets, Some(vec![LONG; 300]));
    let graph = Graph::from_adjacency(arcs, true, Labels::counting(0, 302), Scale::WHOLE);
    let mut partition = Partition::empty(&graph);
    partition.set_centers(&[299, 1]);
    let (labels, context) = (&mut partition.labels, &mut WorkerContext::default());
    Partitioner::new(device, u64::MAX, graph.incoming())?.relax(device, labels, context)?;
    let far = VoronoiLabel { distance: 2 * LONG as u64, remote: u32::MAX, region: 0 };
    Ok([labels[1], labels[300], labels[301]] == [VoronoiLabel::center(1), far, VoronoiLabel::NONE])
}

/// A path of five vertices whose center is at one end.
fn centers_a_path(device: &dyn Device) -> Result<bool> {
    let (offsets, targets) = (vec![0, 1, 3, 5, 7, 8], vec![1, 0, 2, 1, 3, 2, 4, 3]);
    let path = Subgraph {
        outgoing: Adjacency::new(offsets, targets, Some(vec![LONG; 8])),
        incoming: None,
        sites: (0..5).collect(),
        clients: (0..5).collect(),
        radius: 4 * LONG as u64,
        farthest: 4,
    };
    let mut context = WorkerContext::default();
    let limit = TimeLimit::new(None, &context.stop);
    let search = CenterSearch::new(device, blocks::BLOCK)?;
    Ok(search.run([path].into_iter(), 5, &limit, &mut context)? == [Some(2)])
}
