//! Graph Golf, the order/degree problem: of the graphs with n vertices and degree at most d, find
//! the one of least diameter, then of least average shortest path length (ASPL).
//!
//! [`Engine::golf_check`] scores a graph and [`Engine::golf_search`] designs one. An [`Evaluator`]
//! is for a search of your own. This one tries each third neighbour for the vertices of a ring:
//!
//! ```
//! use farness::golf::{Evaluator, Limit};
//!
//! // Under a symmetry of 7, an edge stands for those that adding 2 to both ends leads to.
//! let mut graph = Evaluator::new(14, 3, 7)?;
//! assert!(graph.connect(0, 1) && graph.connect(1, 2));
//! let mut best = graph.score(Limit::default()).expect("a ring is connected");
//! for far in [3, 5, 7] {
//!     assert!(graph.connect(0, far));
//!     let mut limit = Limit::default();
//!     limit.distance_sum = Some(best.distance_sum);
//!     best = graph.score(limit).unwrap_or(best);
//!     graph.disconnect(0, far);
//! }
//! assert_eq!(best.diameter, 3); // the Heawood graph
//! # Ok::<(), farness::Error>(())
//! ```

use farness_engine::golf;
pub use farness_engine::golf::{
    CheckOptions, Design, Evaluator, Grid, Limit, Score, Scorecard, SearchOptions,
};
use farness_engine::runtime::job::Runner;

use super::engine::{Engine, coverage};
use super::graph::Graph;
use crate::Result;

impl Engine {
    /// A graph's diameter and ASPL, beside the lower bounds for its order and degree.
    ///
    /// ```
    /// # use farness::*;
    /// let ring = Graph::from_edges(5, (0..5).map(|v| (v, (v + 1) % 5)))?;
    /// let card = Engine::new(&EngineOptions::default())?.golf_check(&ring, &Default::default())?;
    /// assert_eq!((card.aspl, card.aspl_gap()), (Some(1.5), Some(0.0)));
    /// # Ok::<(), Error>(())
    /// ```
    pub fn golf_check(&mut self, graph: &Graph, options: &CheckOptions) -> Result<Scorecard> {
        let job = |runner: &dyn Runner| golf::check(&graph.inner, options, runner);
        let card = self.run(Some(graph), job, |card| card.algorithm.to_string())?;
        self.verify_score(graph, &card).map(|()| card)
    }

    /// The best graph that a search finds, from `start` if there is one. If it is cancelled, that is
    /// the best so far.
    ///
    /// ```
    /// # use farness::*;
    /// let mut options = golf::SearchOptions::default();
    /// (options.order, options.degree, options.evaluations) = (Some(10), Some(3), Some(10_000));
    /// let (petersen, design) = Engine::new(&EngineOptions::default())?.golf_search(&options, None)?;
    /// assert_eq!((petersen.edges().count(), design.scorecard.diameter), (15, Some(2)));
    /// # Ok::<(), Error>(())
    /// ```
    pub fn golf_search(
        &mut self,
        options: &SearchOptions,
        start: Option<&Graph>,
    ) -> Result<(Graph, Design)> {
        let job =
            |runner: &dyn Runner| golf::search(options, start.map(|graph| &graph.inner), runner);
        let (graph, design) = self.run(start, job, |_| "annealing".into())?;
        let graph = Graph::new(graph);
        self.usage.interrupted = design.interrupted;
        self.verify_score(&graph, &design.scorecard).map(|()| (graph, design))
    }

    fn verify_score(&mut self, graph: &Graph, card: &Scorecard) -> Result<()> {
        self.verify(|seed, runner| {
            Ok(coverage(golf::verify(&graph.inner, card, seed, runner)?, card.order))
        })
    }
}
