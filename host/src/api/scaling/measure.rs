//! Scaling as measured: each point is a scheduler of its own, on the first so many ranks.

use std::sync::Arc;

use farness_engine::analysis::{centrality, summary};
use farness_engine::location::pcenter;
use farness_engine::mst;
use farness_engine::runtime::collectives::Collectives;
use farness_engine::runtime::job::Runner;

use super::plan::{ScalingJob, ScalingOptions, counts};
use super::result::{Scaling, ScalingPoint};
use crate::runtime::devices::{Affinity, Gpus};
use crate::runtime::schedule::Scheduler;
use crate::{
    CentralityOptions, EngineOptions, Error, Graph, PCenterMethod, PCenterOptions, Ranks, Result,
    SummaryOptions, Symmetry,
};

/// A short job runs again, up to three times in all, and its best time counts.
const SHORT_SECONDS: f64 = 1.0;

/// The workers of one point.
#[derive(Clone, Copy)]
struct Setup {
    name: &'static str,
    workers: usize,
    ranks: usize,
    /// The CPU threads of each rank: its default for none, and no CPU for 0.
    threads: Option<usize>,
    /// The GPUs of all ranks, taken in rank order.
    gpus: usize,
    threshold: Option<usize>,
}

pub fn scaling(
    graph: &Graph,
    wanted: &ScalingOptions,
    options: &EngineOptions,
    found: &Gpus,
) -> Result<Scaling> {
    let cluster = &options.ranks.0;
    if options.checkpoint.is_some() {
        return Err(Error::Usage("a resumed job cannot be timed; drop --checkpoint".into()));
    }
    let ranks: &dyn Collectives = &**cluster;
    let held: Vec<Vec<bool>> =
        ranks.gather(found.search(&|| false).iter().map(|gpu| gpu.info().software).collect())?;
    // A rank keeps its share of the machine, however few others take part.
    let own_threads = Affinity::new(options.threads, cluster)?.threads();
    let (mut points, mut agreed) = (Vec::new(), None);
    for setup in setups(wanted, graph, options, &held)? {
        let before: usize = held[..ranks.rank()].iter().map(Vec::len).sum();
        let mut options = options.clone();
        options.devices = if setup.threads == Some(0) { "gpu" } else { "cpu" }.parse()?;
        options.threads = setup.threads.filter(|&threads| threads > 0).or(Some(own_threads));
        options.force_gpus = true;
        let mut timing = (f64::INFINITY, 0.0);
        if let Some(part) = cluster.first(setup.ranks) {
            let gpus = found.first(setup.gpus.saturating_sub(before));
            options.ranks = Ranks(Arc::new(part));
            timing = time(wanted, graph, setup, &Scheduler::with_gpus(&options, gpus)?)?;
        }
        let (seconds, answer) = ranks.broadcast_value(timing)?;
        let first = *agreed.get_or_insert(answer);
        if (answer - first).abs() > 1e-6 * first.abs() {
            return Err(Error::Failed(format!(
                "{} {} give {answer}, not {first}; report this",
                setup.workers, setup.name
            )));
        }
        let is_software = held.concat()[..setup.gpus].contains(&true);
        let name = format!("{}{}", setup.name, if is_software { " (software)" } else { "" });
        points.push(ScalingPoint {
            setup: name,
            workers: setup.workers,
            threshold: setup.threshold,
            seconds,
            ..ScalingPoint::default()
        });
    }
    Ok(Scaling::new(points, None))
}

/// `held` has an entry for each GPU of each rank.
fn setups(
    wanted: &ScalingOptions,
    graph: &Graph,
    options: &EngineOptions,
    held: &[Vec<bool>],
) -> Result<Vec<Setup>> {
    let (ranks, gpus) = (held.len(), held.concat().len());
    if let Some(count) = wanted.gpus.iter().find(|&&count| count > gpus) {
        return Err(Error::Usage(format!(
            "--gpus asks for {count}, but there are {gpus}; see `farness devices`, or use --simulate"
        )));
    }
    if let Some(count) = wanted.ranks.iter().find(|&&count| count > ranks) {
        return Err(Error::Usage(format!(
            "--ranks asks for {count}, but there are {ranks}; start it with mpirun -n {count}"
        )));
    }
    let one =
        Setup { name: "threads", workers: 1, ranks: 1, threads: Some(1), gpus: 0, threshold: None };
    let holders = |count: usize| {
        (1..=ranks).find(|&ranks| held[..ranks].concat().len() >= count).unwrap_or(ranks)
    };
    let on_gpus = |count| Setup {
        name: "gpus",
        workers: count,
        ranks: holders(count),
        threads: Some(0),
        gpus: count,
        ..one
    };
    let on_ranks =
        |count| Setup { name: "ranks", workers: count, ranks: count, threads: None, ..one };
    let cores = options
        .threads
        .unwrap_or_else(|| std::thread::available_parallelism().map_or(1, usize::from));
    let by_cpu = match ranks > 1 || !wanted.ranks.is_empty() {
        true => counts(&wanted.ranks, ranks).into_iter().map(on_ranks).collect::<Vec<_>>(),
        false => counts(&[], cores)
            .into_iter()
            .map(|count| Setup { workers: count, threads: Some(count), ..one })
            .collect(),
    };
    if wanted.job != ScalingJob::PCenter {
        let by_gpus = gpus > 0 && wanted.ranks.is_empty();
        let with_own_gpus = |setup: Setup| Setup {
            gpus: if setup.threads.is_none() { held[..setup.ranks].concat().len() } else { 0 },
            ..setup
        };
        return Ok(if by_gpus {
            counts(&wanted.gpus, gpus).into_iter().map(on_gpus).collect()
        } else {
            by_cpu.into_iter().map(with_own_gpus).collect()
        });
    }
    let mut setups = vec![Setup { name: "one CPU", ..one }];
    setups.extend(by_cpu.into_iter().filter(|setup| setup.workers > 1));
    if gpus > 0 {
        let region = graph.vertex_count() / centers(wanted, graph).max(1);
        let name = if ranks > 1 { "gpus with ranks" } else { "gpus with threads" };
        let mixed =
            |threshold| Setup { name, workers: gpus + ranks, gpus, threshold, ..on_ranks(ranks) };
        setups.extend(counts(&wanted.gpus, gpus).into_iter().map(on_gpus));
        setups.extend(
            [None, Some(region / 4), Some(region / 2), Some(region), Some(2 * region)].map(mixed),
        );
    }
    Ok(setups)
}

fn centers(wanted: &ScalingOptions, graph: &Graph) -> usize {
    wanted.p.or(graph.reading().p).unwrap_or(graph.vertex_count().min(10))
}

/// The seconds of the job once its devices are open, and a number that sums up its answer.
fn time(
    wanted: &ScalingOptions,
    graph: &Graph,
    setup: Setup,
    scheduler: &Scheduler,
) -> Result<(f64, f64)> {
    let job = |runner: &dyn Runner| match wanted.job {
        ScalingJob::Summary => {
            let mut options = SummaryOptions::default();
            options.symmetry = Symmetry::None;
            summary::summary(&graph.inner, &options, runner)
                .map(|summary| summary.distance_sum.to_f64())
        }
        ScalingJob::Centrality => {
            let mut options = CentralityOptions::default();
            options.symmetry = Symmetry::None;
            centrality::centrality(&graph.inner, &options, runner)
                .map(|scores| scores.betweenness.values.iter().sum())
        }
        ScalingJob::PCenter => {
            let mut options = PCenterOptions::default();
            (options.p, options.method) = (centers(wanted, graph), PCenterMethod::Voronoi);
            (options.seed, options.gpu_threshold) = (wanted.seed, setup.threshold);
            pcenter::pcenter(&graph.inner, &options, runner)
                .map(|placement| placement.radius.to_f64())
        }
        ScalingJob::Mst => {
            mst::mst(&graph.inner, &Default::default(), runner).map(|forest| forest.weight.to_f64())
        }
    };
    scheduler.job(|_| Ok(()))?;
    let mut best = (f64::INFINITY, 0.0);
    for _ in 0..3 {
        let (answer, usage) = scheduler.job(job)?;
        best = (scheduler.collectives().broadcast_value(usage.seconds)?.min(best.0), answer);
        if best.0 > SHORT_SECONDS {
            break;
        }
    }
    Ok(best)
}
