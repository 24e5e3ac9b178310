//! Strong scaling: the time, speed-up and efficiency of a job on 1, 2, 4, ... workers.

mod measure;
mod plan;
mod result;
mod simulate;

use std::time::Instant;

pub use plan::{ScalingJob, ScalingOptions};
pub use result::{Scaling, ScalingPoint};

use super::engine::Engine;
use super::graph::Graph;
use super::usage::Usage;
use crate::Result;

impl Engine {
    /// Times a job on more and more of this engine's threads, GPUs or ranks; or simulates that.
    pub fn scaling(&mut self, graph: &Graph, options: &ScalingOptions) -> Result<Scaling> {
        let start = Instant::now();
        let (scaling, algorithm) = if options.simulate {
            (self.scheduler.install(|| simulate::scaling(&graph.inner, options))?, "simulation")
        } else {
            (measure::scaling(graph, options, &self.options, &self.scheduler.gpus)?, "scaling")
        };
        let (seconds, load_seconds) = (start.elapsed().as_secs_f64(), graph.load_seconds);
        self.usage =
            Usage { algorithm: algorithm.into(), seconds, load_seconds, ..Usage::default() };
        Ok(scaling)
    }
}
