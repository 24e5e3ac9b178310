//! The public face of the scheduler: one method for each job.

use std::fmt;
use std::ops::ControlFlow;
use std::sync::Arc;

use farness_engine::analysis::centrality::{self, Centrality, CentralityOptions};
use farness_engine::analysis::diameter::{self, Diameter, DiameterOptions};
use farness_engine::analysis::distances::{self, DistancesOptions, Row};
use farness_engine::analysis::summary;
use farness_engine::graph500::{self, Graph500, Graph500Options};
use farness_engine::location::pcenter::{self, PCenter, PCenterOptions};
use farness_engine::mst::{self, Forest, MstOptions};
use farness_engine::runtime::job::Runner;

use crate::runtime::cluster::Cluster;
use crate::runtime::schedule::Scheduler;
use crate::{EngineOptions, Graph, Result, Summary, SummaryOptions, Usage};

/// Threads and GPUs that run jobs, one at a time. GPUs stay open from one job to the next.
pub struct Engine {
    scheduler: Scheduler,
    usage: Usage,
}

impl fmt::Debug for Engine {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Engine").field("usage", &self.usage).finish_non_exhaustive()
    }
}

impl Engine {
    /// Starts the threads. It fails if a GPU that `options` names is absent.
    pub fn new(options: &EngineOptions) -> Result<Self> {
        let scheduler = Scheduler::new(options, Arc::new(Cluster::alone()))?;
        Ok(Self { scheduler, usage: Usage::default() })
    }

    /// What the last job took, and who did its work.
    pub fn usage(&self) -> &Usage {
        &self.usage
    }

    pub(crate) fn run<T: Send>(
        &mut self,
        job: impl FnOnce(&dyn Runner) -> Result<T> + Send,
    ) -> Result<T> {
        let value;
        (value, self.usage) = self.scheduler.job(job)?;
        Ok(value)
    }

    /// Places p centers so that the farthest client is as near as possible to one of them. When it
    /// is cancelled or out of time, it returns the best placement so far.
    ///
    /// ```
    /// # use farness::*;
    /// let path = Graph::from_edges(6, [(0, 1), (1, 2), (2, 3), (3, 4), (4, 5)])?;
    /// let mut options = PCenterOptions::default();
    /// options.p = 2;
    /// let placement = Engine::new(&EngineOptions::default())?.pcenter(&path, &options)?;
    /// assert!(placement.optimal && placement.radius.to_f64() == 1.0);
    /// assert_eq!(placement.regions[1].center, 4);
    /// # Ok::<(), Error>(())
    /// ```
    pub fn pcenter(&mut self, graph: &Graph, options: &PCenterOptions) -> Result<PCenter> {
        self.run(|runner| pcenter::pcenter(&graph.inner, options, runner))
    }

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
        self.run(|runner| summary::summary(&graph.inner, options, runner))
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
        self.run(|runner| diameter::diameter(&graph.inner, options, runner))
    }

    /// Calls `take` with the distances from each source, in order, until it breaks. Memory stays
    /// bounded however many there are. This job keeps no checkpoint.
    ///
    /// ```
    /// # use farness::*;
    /// let graph = Graph::from_edges(4, [(0, 1), (1, 2)])?;
    /// let mut options = DistancesOptions::default();
    /// (options.from, options.paths) = (Some(vec![2]), Paths::One);
    /// Engine::new(&EngineOptions::default())?.distances(&graph, &options, |row| {
    ///     let hops: Vec<_> = row.distances().map(|hops| hops.map(Decimal::to_f64)).collect();
    ///     assert_eq!(hops, [Some(2.0), Some(1.0), Some(0.0), None]);
    ///     assert_eq!(row.predecessors(0), [1]);
    ///     std::ops::ControlFlow::Continue(())
    /// })?;
    /// # Ok::<(), Error>(())
    /// ```
    pub fn distances(
        &mut self,
        graph: &Graph,
        options: &DistancesOptions,
        take: impl FnMut(Row<'_>) -> ControlFlow<()> + Send,
    ) -> Result<()> {
        self.run(|runner| distances::each_row(&graph.inner, options, take, runner)).map(drop)
    }

    /// Closeness, graph centrality, stress and betweenness; exact, or estimated from a sample.
    ///
    /// ```
    /// # use farness::*;
    /// let square = Graph::from_edges(4, [(0, 1), (1, 2), (2, 3), (3, 0)])?;
    /// let scores = Engine::new(&EngineOptions::default())?.centrality(&square, &CentralityOptions::default())?;
    /// assert_eq!((scores.stress.values, scores.betweenness.values), (vec![1.0; 4], vec![0.5; 4]));
    /// # Ok::<(), Error>(())
    /// ```
    pub fn centrality(&mut self, graph: &Graph, options: &CentralityOptions) -> Result<Centrality> {
        self.run(|runner| centrality::centrality(&graph.inner, options, runner))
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
        self.run(|runner| mst::mst(&graph.inner, options, runner))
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
        self.run(|runner| graph500::graph500(options, runner))
    }
}
