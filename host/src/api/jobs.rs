//! One method of the [`Engine`] for each job that returns a result whole.

use farness_engine::analysis::{centrality, diameter, summary};
use farness_engine::runtime::job::Runner;
use farness_engine::{graph500, mst};

use super::engine::{Engine, coverage};
use super::graph::Graph;
use crate::{
    Centrality, CentralityOptions, Diameter, DiameterOptions, Forest, Graph500, Graph500Options,
    MstOptions, Result, Summary, SummaryOptions,
};

impl Engine {
    /// The diameter, sum and mean of the distances between all pairs.
    ///
    /// ```
    /// # use farness::*;
    /// let grid = Graph::read("gen:grid,w=30,h=20", &ReadOptions::default())?;
    /// let summary = Engine::new(&EngineOptions::default())?.summary(&grid, &SummaryOptions::default())?;
    /// assert_eq!(summary.diameter.to_f64(), 48.0);
    /// # Ok::<(), Error>(())
    /// ```
    pub fn summary(&mut self, graph: &Graph, options: &SummaryOptions) -> Result<Summary> {
        let job = |runner: &dyn Runner| summary::summary(&graph.inner, options, runner);
        let found = self.run(Some(graph), job, |found| found.algorithm.to_string())?;
        self.verify(|seed, runner| {
            Ok(coverage(summary::verify(&graph.inner, &found, seed, runner)?, graph.vertex_count()))
        })?;
        Ok(found)
    }

    /// The diameter, radius and center, mostly from a few searches.
    ///
    /// ```
    /// # use farness::*;
    /// let path = GraphBuilder::new(4).weighted_edges([(0, 1, 1), (1, 2, 1), (2, 3, 100)]).build()?;
    /// let found = Engine::new(&EngineOptions::default())?.diameter(&path, &DiameterOptions::default())?;
    /// assert_eq!((found.diameter.to_f64(), found.radius.to_f64(), found.center), (102.0, 100.0, 2));
    /// # Ok::<(), Error>(())
    /// ```
    pub fn diameter(&mut self, graph: &Graph, options: &DiameterOptions) -> Result<Diameter> {
        let job = |runner: &dyn Runner| diameter::diameter(&graph.inner, options, runner);
        let name = |found: &Diameter| found.algorithm.map_or("bounds".into(), |it| it.to_string());
        let found = self.run(Some(graph), job, name)?;
        self.verify(|seed, runner| {
            Ok(coverage(
                diameter::verify(&graph.inner, &found, seed, runner)?,
                graph.vertex_count(),
            ))
        })?;
        Ok(found)
    }

    /// Closeness, graph centrality, stress and betweenness; exact, or estimated from a sample. They
    /// cover all pairs, or those within some radii, or from some sources to some targets.
    ///
    /// ```
    /// # use farness::*;
    /// let square = Graph::from_edges(4, [(0, 1), (1, 2), (2, 3), (3, 0)])?;
    /// let scores = Engine::new(&EngineOptions::default())?.centrality(&square, &CentralityOptions::default())?;
    /// assert_eq!((scores.stress.values, scores.betweenness.values), (vec![1.0; 4], vec![0.5; 4]));
    /// # Ok::<(), Error>(())
    /// ```
    pub fn centrality(&mut self, graph: &Graph, options: &CentralityOptions) -> Result<Centrality> {
        let job = |runner: &dyn Runner| centrality::centrality(&graph.inner, options, runner);
        let scores = self.run(Some(graph), job, |scores| scores.algorithm.to_string())?;
        self.verify(|_, runner| {
            let checked = centrality::verify(&graph.inner, options, &scores, runner)?;
            Ok(coverage(checked, scores.all_sources))
        })?;
        Ok(scores)
    }

    /// The minimum spanning forest. Direction is ignored, and weights may be negative.
    ///
    /// ```
    /// # use farness::*;
    /// let graph = GraphBuilder::new(4).weighted_edges([(0, 1, 4), (1, 2, -1), (0, 2, 3)]).build()?;
    /// let forest = Engine::new(&EngineOptions::default())?.mst(&graph, &MstOptions::default())?;
    /// assert_eq!((forest.weight.to_f64(), forest.edges().count(), forest.trees), (2.0, 2, 2));
    /// # Ok::<(), Error>(())
    /// ```
    pub fn mst(&mut self, graph: &Graph, options: &MstOptions) -> Result<Forest> {
        let job = |runner: &dyn Runner| mst::mst(&graph.inner, options, runner);
        let forest = self.run(Some(graph), job, |_| "boruvka".into())?;
        self.verify(|_, _| {
            mst::verify(&graph.inner, options, &forest)?;
            Ok("every edge, by Kruskal's method".into())
        })?;
        Ok(forest)
    }

    /// The Graph500 benchmark, on a graph that it generates.
    ///
    /// ```
    /// # use farness::*;
    /// let mut options = Graph500Options::default();
    /// options.scale = 10;
    /// let run = Engine::new(&EngineOptions::default())?.graph500(&options)?;
    /// assert_eq!(run.bfs.len(), 64);
    /// # Ok::<(), Error>(())
    /// ```
    pub fn graph500(&mut self, options: &Graph500Options) -> Result<Graph500> {
        self.run(
            None,
            |runner| graph500::graph500(options, runner),
            |run| run.algorithm.to_string(),
        )
    }
}
