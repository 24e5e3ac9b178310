//! Scaling on a virtual clock.

use farness_engine::graph::Graph;
use farness_engine::paths::sequential::{self, UNREACHED};
use farness_engine::util::random::Random;

use super::plan::{ScalingJob, ScalingOptions, counts};
use super::result::{Scaling, ScalingPoint};
use crate::output::Report;
use crate::output::json::{Json, object};
use crate::runtime::schedule::simulation::{Costs, PUBLISHED, Problem};
use crate::{Error, Result};

/// The times under our policy and under a fixed split, and what they rest on.
pub fn scaling(graph: &Graph, options: &ScalingOptions) -> Result<Scaling> {
    if options.job != ScalingJob::Summary || graph.is_weighted() {
        return Err(Error::Usage(
            "the simulation models the bit matrix; use --job summary and --unweighted".into(),
        ));
    }
    let sources = Random::new(options.seed, 0).sample(graph.vertices(), 32);
    let hops =
        sources.into_iter().flat_map(|source| sequential::distances(graph.outgoing(), source));
    let levels = hops.filter(|&hops| hops != UNREACHED).max().unwrap_or(0).max(1) as usize;
    let (problem, costs) = (
        Problem { vertices: graph.vertices(), arcs: graph.outgoing().arcs(), levels },
        Costs::fitted(),
    );
    let cards = counts(&[&options.gpus[..], &options.ranks].concat(), 1024);
    let series = |setup: &'static str, time: fn(&Costs, Problem, &[f64]) -> f64| {
        let seconds = move |workers| time(&costs, problem, &vec![1.0; workers]);
        cards.iter().map(move |&workers| ScalingPoint {
            setup: setup.into(),
            workers,
            seconds: seconds(workers),
            ..ScalingPoint::default()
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
        checks.push(object! {
            "problem": problem_json(problem),
            "gpus": gpus,
            "published_seconds": published,
            "fixed_split_seconds": fixed,
            "on_demand_seconds": ours,
            "with_one_slow_card": object! {"fixed_split_seconds": fixed_uneven, "on_demand_seconds": ours_uneven},
        });
    }
    let costs = object! {
        "word_of_arc": costs.word_of_arc,
        "word_of_row": costs.word_of_row,
        "level": costs.level,
        "unit": costs.unit,
        "message": costs.message,
        "handling": costs.handling,
    };
    report
        .key("model", object! {"problem": problem_json(problem), "costs": costs, "checks": checks});
    Ok(Scaling::new(points.collect(), Some(report)))
}

fn problem_json(Problem { vertices, arcs, levels }: Problem) -> Json {
    object! {"vertices": vertices, "arcs": arcs, "levels": levels}
}
