//! The jobs that give an [`Output`](farness::output::Output), by name. A new job is a row here, and
//! a new option a word.

use std::path::PathBuf;

use farness::golf::CheckOptions;
use farness::{
    AccessOptions, CentralityOptions, CoverOptions, DiameterOptions, DistancesOptions, Engine,
    Graph, MstOptions, NearestSourceOptions, PCenterOptions, PMedianOptions, Result,
    ScalingOptions, SummaryOptions,
};
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;

use crate::keywords::{Keywords, get, options};
use crate::outcome::AnyOutput;

/// A job with its options read, so that it can run without the GIL.
pub type Job = Box<dyn FnOnce(&mut Engine, &Graph) -> Result<Box<dyn AnyOutput>> + Send>;

pub fn named(name: &str, keywords: &Keywords<'_>) -> PyResult<Job> {
    macro_rules! job {
        ($method:ident, $($options:tt)+) => {{
            let options = options!(keywords => $($options)+);
            boxed(move |engine, graph| engine.$method(graph, &options))
        }};
    }
    Ok(match name {
        "summary" => job!(summary, SummaryOptions: algorithm, symmetry),
        "diameter" => job!(diameter, DiameterOptions: algorithm),
        "centrality" => job!(centrality, CentralityOptions:
            metrics, edges, sample, error, seed, normalize, symmetry, algorithm,
            radii, from, to, from_demand, to_demand, endpoints,
        ),
        "access" => job!(access, AccessOptions: to, from, radii, opportunities, decay, algorithm),
        "nearest" => {
            let options = nearest(keywords)?;
            boxed(move |engine, graph| engine.nearest_source(graph, &options))
        }
        "mst" => job!(mst, MstOptions: maximum),
        "pcenter" => job!(pcenter, PCenterOptions:
            p, method, fixed, candidates, clients, time_limit, starts, seed, gpu_threshold,
        ),
        "pmedian" => job!(pmedian, PMedianOptions:
            p, fixed, candidates, clients, demand, time_limit, seed,
        ),
        "cover" => job!(cover, CoverOptions:
            radius, p, fixed, candidates, clients, demand, time_limit, seed,
        ),
        "golf_check" => job!(golf_check, CheckOptions: degree, length, symmetry),
        "scaling" => job!(scaling, ScalingOptions: job, gpus, ranks, simulate, p, seed),
        "route" => {
            let [source, target] = [get(keywords, "source")?, get(keywords, "target")?];
            let [source, target] = [source, target].map(Option::unwrap_or_default);
            boxed(move |engine, graph| engine.route(graph, source, target))
        }
        "write_distances" => {
            let (options, path) = (distances(keywords)?, get::<PathBuf>(keywords, "path")?);
            boxed(move |engine, graph| engine.write_distances(graph, &options, path.as_deref()))
        }
        _ => return Err(PyValueError::new_err(format!("there is no job {name:?}"))),
    })
}

pub fn distances(keywords: &Keywords<'_>) -> PyResult<DistancesOptions> {
    Ok(options!(keywords => DistancesOptions:
        from, to, paths, algorithm, radius, nearest, incoming,
    ))
}

pub fn nearest(keywords: &Keywords<'_>) -> PyResult<NearestSourceOptions> {
    Ok(options!(keywords => NearestSourceOptions: from, radius, incoming))
}

fn boxed<R: AnyOutput + 'static>(
    job: impl FnOnce(&mut Engine, &Graph) -> Result<R> + Send + 'static,
) -> Job {
    Box::new(|engine, graph| Ok(Box::new(job(engine, graph)?)))
}
