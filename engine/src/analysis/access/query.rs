//! What is asked of `access`, and what it answers.

use super::decay::Decay;
use crate::analysis::nearest_source::{NearestSourceOptions, NearestSources};
use crate::graph::{Decimal, Scale};
use crate::paths::local::check_radii;
use crate::paths::multi_source::Algorithm;
use crate::paths::sequential::UNREACHED;
use crate::{Error, Result};

/// The origins, the destinations, and how far they may lie apart.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct AccessOptions {
    /// The destinations. Of two that are equally near, the earlier one is the nearest.
    pub to: Vec<u32>,
    /// The origins; all vertices by default.
    pub from: Option<Vec<u32>>,
    /// Sum the opportunities within each of these distances, which are inclusive. With none, only the
    /// nearest destinations are found.
    pub radii: Vec<f64>,
    /// The opportunities at each of `to`; by default 1 per distinct destination.
    pub opportunities: Option<Vec<f64>>,
    /// How they fade with distance.
    pub decay: Decay,
    /// The method: `Bfs` or `Dijkstra` for one search at a time, `Mslc` for a batch in SIMD lanes.
    pub algorithm: Algorithm,
}

impl AccessOptions {
    /// Refuses options that make no sense for any graph.
    pub(super) fn check(&self) -> Result<()> {
        let cause = if self.to.is_empty() {
            "there is no destination; name one in --to"
        } else if self.radii.is_empty()
            && (self.opportunities.is_some() || self.decay != Decay::None)
        {
            "opportunities are summed, and decay, within a radius; give --radius"
        } else {
            return check_radii(&self.radii);
        };
        Err(Error::Usage(cause.into()))
    }

    /// The search for every vertex's nearest destination.
    pub(super) fn backward_search(&self) -> NearestSourceOptions {
        NearestSourceOptions { from: self.to.clone(), radius: None, incoming: true }
    }
}

/// What each origin has access to. Distances lead from an origin to a destination.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Access {
    /// The origins, each once.
    pub origins: Vec<u32>,
    /// The destinations, each once.
    pub destinations: Vec<u32>,
    /// Per origin, its nearest destination, however far; `u32::MAX` if it reaches none.
    pub nearest: Vec<u32>,
    /// Per origin, the distance to it in units of `10^-decimals`, the graph's own; `u64::MAX` if it
    /// reaches none.
    pub units: Vec<u64>,
    /// The radii, as they were given.
    pub radii: Vec<f64>,
    /// The decay that was applied.
    pub decay: Decay,
    /// For each radius, per origin, the opportunities within it, each times its decay.
    pub totals: Vec<Vec<f64>>,
    /// The nearest destination of every vertex of the graph.
    pub service_areas: NearestSources,
    /// The method that ran.
    pub algorithm: Algorithm,
    pub(super) scale: Scale,
}

impl Access {
    /// Per origin, the distance to its nearest destination, if it reaches any.
    pub fn distances(&self) -> impl ExactSizeIterator<Item = Option<Decimal>> {
        self.units.iter().map(|&units| (units != UNREACHED).then(|| self.scale.of(units)))
    }

    /// The mean of those distances, over the origins that reach a destination.
    pub fn mean_distance(&self) -> Option<f64> {
        let finite = self.units.iter().filter(|&&units| units != UNREACHED);
        let (count, sum) =
            (finite.clone().count(), finite.map(|&units| i128::from(units)).sum::<i128>());
        (count > 0).then(|| self.scale.of(sum).to_f64() / count as f64)
    }

    /// For each radius, the mean total of all origins.
    pub fn mean_totals(&self) -> impl Iterator<Item = Option<f64>> {
        let mean = |totals: &Vec<f64>| totals.iter().sum::<f64>() / totals.len() as f64;
        self.totals.iter().map(move |totals| (!totals.is_empty()).then(|| mean(totals)))
    }
}
