//! The scores of a [`Centrality`], one metric at a time.

use crate::{Centrality, Scores};

/// One computed score, of all vertices or all edges.
#[derive(Clone, Copy)]
pub struct Metric<'a> {
    pub name: &'static str,
    pub values: &'a [f64],
    /// Standard errors, if the values are estimates.
    pub errors: &'a [f64],
}

impl<'a> Metric<'a> {
    fn of(name: &'static str, scores: &'a Scores) -> Self {
        Self { name, values: &scores.values, errors: &scores.errors }
    }

    /// The computed scores of the vertices, the most telling first.
    pub fn of_vertices(all: &'a Centrality) -> Vec<Self> {
        let by_paths = [Self::of("betweenness", &all.betweenness), Self::of("stress", &all.stress)];
        let by_distances =
            [("closeness", &all.closeness), ("harmonic", &all.harmonic), ("graph", &all.graph)]
                .map(|(name, values)| Self { name, values, errors: &[] });
        by_paths
            .into_iter()
            .chain(by_distances)
            .filter(|metric| !metric.values.is_empty())
            .collect()
    }

    /// The same for the edges.
    pub fn of_edges(all: &'a Centrality) -> Vec<Self> {
        let both =
            [Self::of("betweenness", &all.edge_betweenness), Self::of("stress", &all.edge_stress)];
        both.into_iter().filter(|metric| !metric.values.is_empty()).collect()
    }

    /// The indices of the `count` highest values.
    pub fn highest(&self, count: usize) -> Vec<usize> {
        Centrality::highest(self.values, count)
    }
}
