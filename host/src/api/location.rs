//! The location jobs, and the defaults that a map or a cost table gives their sites and clients.

use std::collections::HashMap;

use farness_engine::location::{cover, pcenter, pmedian};
use farness_engine::runtime::job::Runner;
use farness_engine::util::text::quoted;

use super::engine::Engine;
use super::graph::Graph;
use crate::{Cover, CoverOptions, Error, PCenter, PCenterOptions, PMedian, PMedianOptions, Result};

/// The lists that the options of every location job have.
struct Lists<'a> {
    fixed: &'a mut Vec<u32>,
    candidates: &'a mut Option<Vec<u32>>,
    clients: &'a mut Option<Vec<u32>>,
    demand: &'a mut Option<Vec<f64>>,
}

impl Engine {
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
        let options = &mut options.clone();
        let PCenterOptions { fixed, candidates, clients, .. } = options;
        self.complete(graph, Lists { fixed, candidates, clients, demand: &mut None })?;
        let job = |runner: &dyn Runner| pcenter::pcenter(&graph.inner, options, runner);
        // Whoever sets a threshold wants the GPUs, however slow.
        self.scheduler.force_gpus(self.options.force_gpus || options.gpu_threshold.is_some());
        let placement = self.run(Some(graph), job, |_| options.method.to_string());
        self.scheduler.force_gpus(self.options.force_gpus);
        self.conclude(graph, placement?, pcenter::verify)
    }

    /// Places p centers so that the sum of demand × distance to the nearest is least. When it is
    /// cancelled or out of time, it returns the best placement so far.
    ///
    /// ```
    /// # use farness::*;
    /// let path = Graph::from_edges(4, [(0, 1), (1, 2), (2, 3)])?;
    /// let mut options = PMedianOptions::default();
    /// options.demand = Some(vec![1.0, 1.0, 1.0, 4.5]);
    /// let placement = Engine::new(&EngineOptions::default())?.pmedian(&path, &options)?;
    /// assert!(placement.optimal && placement.cost.to_f64() == 6.0);
    /// assert_eq!(placement.regions[0].center, 3);
    /// # Ok::<(), Error>(())
    /// ```
    pub fn pmedian(&mut self, graph: &Graph, options: &PMedianOptions) -> Result<PMedian> {
        let options = &mut options.clone();
        let PMedianOptions { fixed, candidates, clients, demand, .. } = options;
        self.complete(graph, Lists { fixed, candidates, clients, demand })?;
        let job = |runner: &dyn Runner| pmedian::pmedian(&graph.inner, options, runner);
        let placement = self.run(Some(graph), job, |_| "lagrangian".into())?;
        self.conclude(graph, placement, pmedian::verify)
    }

    /// Places the fewest centers that have every client within a radius, or the p centers that have
    /// the most demand within it. When it is cancelled or out of time, it returns the best so far.
    ///
    /// ```
    /// # use farness::*;
    /// let path = Graph::from_edges(7, (0..6).map(|v| (v, v + 1)))?;
    /// let (mut engine, mut options) = (Engine::new(&EngineOptions::default())?, CoverOptions::default());
    /// options.radius = 1.0;
    /// assert_eq!(engine.cover(&path, &options)?.regions.len(), 3);
    /// options.p = Some(2);
    /// assert_eq!(engine.cover(&path, &options)?.covered.to_f64(), 6.0);
    /// # Ok::<(), Error>(())
    /// ```
    pub fn cover(&mut self, graph: &Graph, options: &CoverOptions) -> Result<Cover> {
        let options = &mut options.clone();
        let CoverOptions { fixed, candidates, clients, demand, .. } = options;
        self.complete(graph, Lists { fixed, candidates, clients, demand })?;
        let job = |runner: &dyn Runner| cover::cover(&graph.inner, options, runner);
        let name = if options.p.is_some() { "lagrangian" } else { "set-cover" };
        let placement = self.run(Some(graph), job, |_| name.into())?;
        self.conclude(graph, placement, cover::verify)
    }

    /// Fills in what the `lists` leave to `graph`.
    fn complete(&self, graph: &Graph, lists: Lists<'_>) -> Result<()> {
        if let Some(warning) = graph.reading().location_warning() {
            self.runner().warn(warning);
        }
        let (Lists { fixed, candidates, clients, demand }, n) = (lists, graph.vertex_count());
        if let Some(sites) = graph.reading().table_sites {
            let [sites, others] = [0..sites, sites..n].map(|side| side.map(|v| v as u32).collect());
            *fixed = among(graph, Some(fixed), Vec::clone(&sites), "site")?;
            *candidates = Some(among(graph, candidates.as_ref(), sites, "site")?);
            *clients = Some(among(graph, clients.as_ref(), others, "client")?);
            return Ok(());
        }
        let had_clients = clients.is_some();
        self.keep_to_main_component(graph, clients, candidates);
        if let (false, Some(kept), Some(all)) = (had_clients, clients, demand) {
            let checked = graph.inner.demands(&graph.inner.listed(None)?, Some(all), "demand")?;
            *all = kept.iter().map(|&v| checked[v as usize]).collect();
        }
        Ok(())
    }

    /// Notes whether the search was cancelled, and verifies its `placement` if that is asked for.
    fn conclude<T: Sync>(
        &mut self,
        graph: &Graph,
        placement: T,
        verify: fn(&farness_engine::graph::Graph, &T, &dyn Runner) -> Result<()>,
    ) -> Result<T> {
        self.usage.interrupted =
            self.runner().collectives().broadcast_value(self.options.cancel.is_cancelled())?;
        self.verify(|_, runner| {
            verify(&graph.inner, &placement, runner)?;
            Ok("the assignment, by a plain serial search from each center".into())
        })?;
        Ok(placement)
    }
}

/// The vertices on one `side` of a cost table that have the labels of `list`; all for no list.
fn among(graph: &Graph, list: Option<&Vec<u32>>, side: Vec<u32>, noun: &str) -> Result<Vec<u32>> {
    let Some(list) = list else { return Ok(side) };
    let labels = graph.inner.labels();
    let vertex_of: HashMap<_, _> = side.into_iter().map(|v| (labels.get(v), v)).collect();
    let twin = |v: u32| {
        vertex_of.get(&labels.get(v)).copied().ok_or_else(|| {
            Error::Input(format!(
                "{} is no {noun} of the cost table, whose sources are the sites and whose targets \
                 the clients; leave it out, or change --columns",
                quoted(&graph.name(v))
            ))
        })
    };
    graph.inner.listed(Some(list))?.into_iter().map(twin).collect()
}

impl Graph {
    /// The demand of each client of this cost table, where the table repeats that on every row.
    /// `column` is the same table, read [with that column](crate::ReadOptions::with_weight).
    pub fn table_demand(&self, column: &Self) -> Result<Vec<f64>> {
        let (n, scale) = (self.vertex_count(), column.inner.scale());
        let sites = self.reading().table_sites.filter(|_| self.labels().eq(column.labels()));
        let sites = sites.ok_or_else(|| {
            let cure = "name its sites, clients and costs with --columns";
            Error::Input(format!("the demands do not line up with the cost table; {cure}"))
        })?;
        let demand = |client: u32| {
            // A site's cost to its own client may be a 0 that no row has.
            let is_implied =
                |&(site, value): &_| value == 0 && self.name(site) == self.name(client);
            let mut values = column.inner.incoming().weighted(client).filter(|it| !is_implied(it));
            let first = values.next().map_or(0, |(_, value)| value);
            match values.find(|&(_, value)| value != first) {
                None => Ok(scale.of(first).to_f64()),
                Some((_, other)) => Err(Error::Input(format!(
                    "the rows of the client {} have the demands {} and {}; make them agree, or give --clients @FILE",
                    quoted(&self.name(client)),
                    scale.of(first),
                    scale.of(other)
                ))),
            }
        };
        (sites as u32..n as u32).map(demand).collect()
    }
}
