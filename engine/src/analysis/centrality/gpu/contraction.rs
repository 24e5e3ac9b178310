//! The hierarchy for GPUs, where the CPU does not count in one.

use std::sync::{Mutex, OnceLock, PoisonError};

use crate::Result;
use crate::analysis::centrality::reduced_graph::ReducedGraph;
use crate::paths::contraction::{ContractionParams, Hierarchy};
use crate::paths::multi_source::{Algorithm, GraphProfile};
use crate::runtime::job::{CancelToken, Runner};

/// How many times a typical road map's time a contraction may take, and the least seconds.
const BUDGET_FACTOR: f64 = 20.0;
const LEAST_SECONDS: f64 = 0.1;

/// The same when `phast` was asked for by name.
const NAMED_SECONDS: f64 = 5.0;

/// A hierarchy that is built when a GPU first needs it, so that CPU workers never wait for it.
///
/// Without one, a GPU reads every arc once per hop of the longest path. So on a graph like a road map
/// it pays even for a few sources.
pub struct DeviceHierarchy {
    /// The seconds that contraction may take; none if it is not to be tried.
    budget: Option<f64>,
    building: Mutex<()>,
    built: OnceLock<Option<Hierarchy>>,
}

impl DeviceHierarchy {
    /// Decides whether to contract `reduced`. With no CPU workers it does so at once, on all threads.
    pub fn new(
        reduced: &ReducedGraph,
        profile: &GraphProfile,
        wanted: Algorithm,
        runner: &dyn Runner,
    ) -> Result<Self> {
        let seconds = BUDGET_FACTOR * Hierarchy::seconds(&reduced.reordered);
        let budget = match wanted {
            _ if reduced.has_zeros => None,
            Algorithm::Phast => {
                Some(if seconds.is_finite() { seconds.max(NAMED_SECONDS) } else { NAMED_SECONDS })
            }
            Algorithm::Auto if profile.is_road_like() => Some(seconds.max(LEAST_SECONDS)),
            _ => None,
        };
        let this = Self { budget, building: Mutex::default(), built: OnceLock::new() };
        if runner.resources().all_threads == 0 {
            let is_built = this.get(reduced, runner.stop())?.is_some();
            if !is_built && wanted == Algorithm::Phast && runner.collectives().rank() == 0 {
                runner.warn("this graph has no contraction hierarchy for path counts, so another method runs in place of phast");
            }
        }
        Ok(this)
    }

    /// Whether there is a hierarchy already, which GPUs can count in.
    pub fn is_built(&self) -> bool {
        self.built.get().and_then(Option::as_ref).is_some_and(has_finite_counts)
    }

    /// The hierarchy, if the graph has one. Building it ends at `stop`.
    pub fn get(&self, reduced: &ReducedGraph, stop: &CancelToken) -> Result<Option<&Hierarchy>> {
        let Some(seconds) = self.budget else { return Ok(None) };
        let _building = self.building.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(built) = self.built.get() {
            return Ok(built.as_ref());
        }
        let hierarchy = Hierarchy::new(
            &reduced.reordered,
            ContractionParams::paths(reduced.longest, seconds),
            stop,
        )?;
        Ok(self.built.get_or_init(|| hierarchy).as_ref())
    }
}

/// A shortcut's count is an `f64` on the host, and may have overflowed.
pub fn has_finite_counts(hierarchy: &Hierarchy) -> bool {
    hierarchy.counts.multiples.iter().all(|paths| paths.is_finite())
}
