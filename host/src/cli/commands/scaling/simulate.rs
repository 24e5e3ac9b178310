//! Scaling on a virtual clock.

use farness_engine::graph::Graph;
use farness_engine::paths::sequential::{self, UNREACHED};
use farness_engine::util::random::Random;
use farness_engine::{Error, Result};
use serde_json::json;

use super::{Args, Job, Point, counts};
use crate::output::Report;
use crate::runtime::schedule::simulation::{Costs, PUBLISHED, Problem};

/// The times under our policy and under a fixed split, and what they rest on.
pub fn points(args: &Args, graph: &Graph) -> Result<(Vec<Point>, Report)> {
    if args.job != Job::Summary || graph.is_weighted() {
        return Err(Error::Usage(
            "the simulation models the bit matrix; use --job summary and --unweighted".into(),
        ));
    }
    let sources = Random::new(args.running.seed, 0).sample(graph.vertices(), 32);
    let hops =
        sources.into_iter().flat_map(|source| sequential::distances(graph.outgoing(), source));
    let levels = hops.filter(|&hops| hops != UNREACHED).max().unwrap_or(0).max(1) as usize;
    let (problem, costs) = (
        Problem { vertices: graph.vertices(), arcs: graph.outgoing().arcs(), levels },
        Costs::fitted(),
    );
    let cards = counts(&[&args.gpus[..], &args.ranks].concat(), 1024);
    let series = |setup: &'static str, time: fn(&Costs, Problem, &[f64]) -> f64| {
        let seconds = move |workers| time(&costs, problem, &vec![1.0; workers]);
        cards.iter().map(move |&workers| Point {
            setup: setup.into(),
            workers,
            threshold: None,
            seconds: seconds(workers),
        })
    };
    let points = series("simulated, on demand", Costs::on_demand)
        .chain(series("simulated, fixed split", Costs::fixed_split));

    let mut report = Report::default();
    let [arc, row] = [costs.word_of_arc, costs.word_of_row].map(|seconds| seconds * 1e12);
    let [level, unit, message, handling] =
        [costs.level, costs.unit, costs.message, costs.handling].map(|seconds| seconds * 1e6);
    report.line(
        "model",
        format_args!("SIMULATED, not measured: {levels} levels on V100 cards, one to a rank"),
    );
    report.line("", format_args!("fitted: {arc:.1} ps a word and arc, {row:.1} ps a word and row"));
    report.line("", format_args!("assumed: {level:.0} µs a level, {unit:.0} a unit, {message:.0} a message, {handling:.0} for rank 0 to handle one"));
    report
        .line("", "against the times that Nakao, Murai and Sato published for their fixed split:");
    let mut checks = Vec::new();
    for (problem, gpus, published) in PUBLISHED {
        let uneven = [&[0.5][..], &vec![1.0; gpus - 1]].concat();
        let [[fixed, ours], [fixed_uneven, ours_uneven]] = [vec![1.0; gpus], uneven]
            .map(|speeds| [costs.fixed_split(problem, &speeds), costs.on_demand(problem, &speeds)]);
        let known = published.map_or("more than on 64".into(), |seconds| format!("{seconds} s"));
        let heading = format!("n = {} on {gpus}", problem.vertices);
        report.line(
            &heading,
            format_args!("published {known}; simulated {fixed:.5} s fixed, {ours:.5} s on demand"),
        );
        report.line("", format_args!("with one card at half speed: {fixed_uneven:.5} s fixed, {ours_uneven:.5} s on demand"));
        checks.push(json!({
            "problem": problem,
            "gpus": gpus,
            "published_seconds": published,
            "fixed_split_seconds": fixed,
            "on_demand_seconds": ours,
            "with_one_slow_card": {"fixed_split_seconds": fixed_uneven, "on_demand_seconds": ours_uneven},
        }));
    }
    // These fields are named as the structs' are, and scripts rely on them.
    report.key("model", json!({"problem": problem, "costs": costs, "checks": checks}));
    Ok((points.collect(), report))
}
