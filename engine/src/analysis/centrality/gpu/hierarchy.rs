//! Brandes's algorithm on a contraction hierarchy whose arcs carry path counts.
//!
//! PHAST gives the distances d(s, ·). Every shortest path then has exactly one twin in the hierarchy,
//! which goes up and then down over tight arcs. That holds for the paths from s, and just as well for
//! the rest of such a path from any vertex v on. So each pass of Brandes's algorithm is two sweeps:
//!
//! | pass | first, from the bottom up | then, from the top down |
//! |---|---|---|
//! | σ(v) | the paths that only go up to v | those that come down to v |
//! | dependency of v | the paths that only go down from v | those that first go up from v |
//!
//! Every vertex of every lane ends with its own record, so no shortcut is ever unpacked, and the
//! squares that standard errors need come at no cost.

use std::sync::Arc;

use super::state::{BrandesBlock, DeviceVertices};
use crate::Result;
use crate::paths::multi_source::lanes::gpu::block::Lanes;
use crate::paths::multi_source::lanes::gpu::chains::Sweep;
use crate::paths::multi_source::lanes::gpu::phast::{Arcs, Order, SweepPlan, UpwardSearch};
use crate::runtime::device::kernels::{PHAST_ACCUMULATE, PHAST_COUNT};
use crate::runtime::device::{Device, Queue};

/// The sweeps of one pass.
#[derive(Clone)]
struct Pass {
    bottom_up: Arc<Sweep>,
    top_down: Arc<Sweep>,
}

/// The sweeps of both passes. In an undirected graph they are the same.
#[derive(Clone)]
pub struct Sweeps {
    forward: Pass,
    backward: Pass,
}

impl Sweeps {
    pub fn new(device: &dyn Device, plan: SweepPlan<'_>, is_directed: bool) -> Result<Self> {
        let pass = |first, second| -> Result<Pass> {
            let bottom_up = Arc::new(plan.upload(device, first, Order::BottomUp)?);
            Ok(Pass { bottom_up, top_down: Arc::new(plan.upload(device, second, Order::TopDown)?) })
        };
        let forward = pass(Arcs::Upward, Arcs::Downward)?;
        let backward =
            if is_directed { pass(Arcs::Downward, Arcs::Upward)? } else { forward.clone() };
        Ok(Self { forward, backward })
    }

    /// Fills the records of `state`, which are zero, for `sources`.
    pub fn count<'a>(
        &'a self,
        queue: &mut Queue<'a>,
        upward: &'a UpwardSearch<'_>,
        state: &'a BrandesBlock,
        vertices: &'a DeviceVertices,
        lanes: Lanes,
        sources: &[u32],
    ) -> Result<()> {
        let Self { forward, backward } = self;
        upward.phast(queue, &state.block, lanes, sources, &forward.top_down)?;
        // The numbers are the accesses to records per vertex. Few vertices lie on a way up from s.
        let buffers = [&state.block.distances, &vertices.demands, &state.records];
        forward.bottom_up.record(queue, &PHAST_COUNT, lanes, 0, &buffers)?;
        forward.top_down.record(queue, &PHAST_COUNT, lanes, 3, &buffers)?;
        backward.bottom_up.record(queue, &PHAST_ACCUMULATE, lanes, 3, &buffers)?;
        backward.top_down.record(queue, &PHAST_ACCUMULATE, lanes, 3, &buffers)
    }
}
