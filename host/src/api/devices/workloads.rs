//! What the benchmark of devices runs: each job on a generated graph of the kind that it is used on.

use std::ops::ControlFlow;

use crate::golf::SearchOptions;
use crate::{
    AccessOptions, CentralityOptions, Decay, DistancesOptions, Engine, Graph, Graph500Options,
    PCenterMethod, PCenterOptions, ReadOptions, Result, SummaryOptions, Symmetry,
};

/// One job on one family of graphs.
pub struct Workload {
    pub job: &'static str,
    family: Family,
    /// The base-2 logarithm of the number of vertices: the first, its step and its limit. A step
    /// makes about four times the work.
    scales: (u32, usize, u32),
    /// How far two devices' answers may differ, relative to their size. Only sums of fractions do.
    tolerance: f64,
    run: fn(&mut Engine, &Graph) -> Result<Answer>,
}

/// A result, as numbers to compare.
pub type Answer = Vec<f64>;

#[derive(Clone, Copy)]
enum Family {
    /// Random regular, as an interconnect is.
    Regular,
    /// The same with lengths. It has no useful contraction hierarchy.
    WeightedRegular,
    /// With hubs, as a social network is.
    Kronecker,
    /// A grid with lengths, as a street network is.
    Streets,
}

/// Betweenness is compared to the precision that the manual promises.
const SCORE_TOLERANCE: f64 = 1e-6;

/// The sources of the jobs that do not search from every vertex.
const SOURCES: usize = 64;

/// The radius of the local jobs, which on streets takes in about a thousand vertices.
const RADIUS: f64 = 6000.0;

pub const WORKLOADS: [Workload; 14] = [
    Workload::exact("summary", Family::Regular, (9, 1, 19), summary),
    Workload::exact("summary", Family::Streets, (8, 1, 19), summary),
    Workload::exact("summary", Family::WeightedRegular, (7, 1, 17), summary),
    Workload::exact("diameter", Family::Regular, (8, 1, 18), diameter),
    Workload::exact("distances", Family::Streets, (8, 2, 22), distances),
    Workload::exact("closeness", Family::Regular, (9, 1, 19), closeness),
    Workload::rounded("betweenness", Family::Kronecker, (7, 1, 17), betweenness),
    Workload::rounded("betweenness", Family::Streets, (7, 1, 18), betweenness),
    Workload::rounded("local centrality", Family::Streets, (6, 2, 22), local_centrality),
    Workload::rounded("access", Family::Streets, (6, 2, 22), access),
    Workload::exact("pcenter", Family::Streets, (8, 2, 22), voronoi),
    Workload::exact("mst", Family::WeightedRegular, (10, 2, 22), mst),
    Workload::exact("graph500", Family::Kronecker, (8, 2, 22), graph500),
    Workload::exact("golf", Family::Regular, (8, 1, 16), golf),
];

impl Workload {
    const fn exact(
        job: &'static str,
        family: Family,
        scales: (u32, usize, u32),
        run: fn(&mut Engine, &Graph) -> Result<Answer>,
    ) -> Self {
        Self { job, family, scales, tolerance: 0.0, run }
    }

    const fn rounded(
        job: &'static str,
        family: Family,
        scales: (u32, usize, u32),
        run: fn(&mut Engine, &Graph) -> Result<Answer>,
    ) -> Self {
        Self { job, family, scales, tolerance: SCORE_TOLERANCE, run }
    }

    /// The names of its graphs, smallest first.
    pub fn graphs(&self) -> impl Iterator<Item = String> {
        let (first, step, last) = self.scales;
        (first..=last).step_by(step).map(|scale| {
            let (n, height) = (1_u64 << scale, 1_u64 << (scale / 2));
            match self.family {
                Family::Regular => format!("gen:regular,n={n},d=6"),
                Family::WeightedRegular => format!("gen:regular,n={n},d=6,max-weight=1000"),
                Family::Kronecker => format!("gen:kronecker,scale={scale}"),
                Family::Streets => format!("gen:grid,w={},h={height},max-weight=1000", n / height),
            }
        })
    }

    pub fn generate(name: &str) -> Result<Graph> {
        Graph::read(name, &ReadOptions::default())
    }

    pub fn run(&self, engine: &mut Engine, graph: &Graph) -> Result<Answer> {
        (self.run)(engine, graph)
    }

    /// Whether two answers agree.
    pub fn agree(&self, a: &Answer, b: &Answer) -> bool {
        let is_close = |(a, b): (&f64, &f64)| a == b || (a - b).abs() <= self.tolerance * a.abs();
        a.len() == b.len() && a.iter().zip(b).all(is_close)
    }
}

fn summary(engine: &mut Engine, graph: &Graph) -> Result<Answer> {
    let mut options = SummaryOptions::default();
    options.symmetry = Symmetry::None;
    let found = engine.summary(graph, &options)?;
    Ok(vec![found.diameter.to_f64(), found.distance_sum.to_f64(), found.reachable_pairs as f64])
}

fn diameter(engine: &mut Engine, graph: &Graph) -> Result<Answer> {
    let found = engine.diameter(graph, &Default::default())?;
    Ok(vec![found.diameter.to_f64(), found.radius.to_f64()])
}

fn distances(engine: &mut Engine, graph: &Graph) -> Result<Answer> {
    let mut options = DistancesOptions::default();
    let stride = graph.vertex_count() / SOURCES;
    options.from = Some((0..graph.vertex_count() as u32).step_by(stride).collect());
    let mut row_sums = Vec::new();
    engine.distances(graph, &options, |row| {
        row_sums.push(row.floats().sum());
        ControlFlow::Continue(())
    })?;
    Ok(row_sums)
}

fn centrality_options(metric: &str) -> Result<CentralityOptions> {
    let mut options = CentralityOptions::default();
    (options.metrics, options.symmetry) = (Some(metric.parse()?), Symmetry::None);
    Ok(options)
}

fn closeness(engine: &mut Engine, graph: &Graph) -> Result<Answer> {
    Ok(engine.centrality(graph, &centrality_options("closeness")?)?.closeness)
}

fn betweenness(engine: &mut Engine, graph: &Graph) -> Result<Answer> {
    Ok(engine.centrality(graph, &centrality_options("betweenness")?)?.betweenness.values)
}

fn local_centrality(engine: &mut Engine, graph: &Graph) -> Result<Answer> {
    let mut options = centrality_options("harmonic,betweenness")?;
    options.radii = vec![RADIUS];
    let scores = engine.centrality(graph, &options)?;
    Ok([scores.harmonic, scores.betweenness.values].concat())
}

fn access(engine: &mut Engine, graph: &Graph) -> Result<Answer> {
    let mut options = AccessOptions::default();
    options.to = (0..graph.vertex_count() as u32).collect();
    (options.radii, options.decay) = (vec![RADIUS], Decay::Linear);
    Ok(engine.access(graph, &options)?.totals.concat())
}

fn voronoi(engine: &mut Engine, graph: &Graph) -> Result<Answer> {
    let mut options = PCenterOptions::default();
    (options.p, options.method, options.starts) = (10, PCenterMethod::Voronoi, 1);
    Ok(vec![engine.pcenter(graph, &options)?.radius.to_f64()])
}

fn mst(engine: &mut Engine, graph: &Graph) -> Result<Answer> {
    let forest = engine.mst(graph, &Default::default())?;
    Ok(vec![forest.weight.to_f64(), forest.trees as f64])
}

/// The benchmark generates its own graph, of the same scale, and validates each search.
fn graph500(engine: &mut Engine, graph: &Graph) -> Result<Answer> {
    let mut options = Graph500Options::default();
    options.scale = graph.vertex_count().ilog2();
    Ok(engine.graph500(&options)?.bfs.iter().map(|trial| trial.edges as f64).collect())
}

fn golf(engine: &mut Engine, graph: &Graph) -> Result<Answer> {
    let mut options = SearchOptions::default();
    (options.symmetry, options.chains, options.evaluations) = (Symmetry::None, Some(1), Some(8));
    let (_, design) = engine.golf_search(&options, Some(graph))?;
    Ok(design.scorecard.aspl.into_iter().collect())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_scores_may_differ_and_only_by_rounding() {
        let [exact, rounded] = ["mst", "betweenness"]
            .map(|job| WORKLOADS.iter().find(|workload| workload.job == job).unwrap());
        let (right, nearly, wrong) = (vec![0.0, 1e6], vec![0.0, 1e6 + 0.01], vec![0.0, 1e6 + 2.0]);
        assert!(exact.agree(&right, &right) && !exact.agree(&right, &nearly));
        assert!(rounded.agree(&right, &nearly) && !rounded.agree(&right, &wrong));
        assert!(!rounded.agree(&right, &vec![0.0]) && !rounded.agree(&right, &vec![0.0, f64::NAN]));
    }
}
