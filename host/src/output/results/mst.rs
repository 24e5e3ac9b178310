//! A [`Forest`]: its weight, its edges, and what its rounds cost the ranks.

use farness_engine::mst::{Bsp, Round};

use crate::output::json::{Json, object};
use crate::output::picture::Picture;
use crate::output::picture::map::{self, Colour, Map};
use crate::output::report::Report;
use crate::output::result::{Describe, ReportOptions};
use crate::output::table::{Table, Values};
use crate::output::writers::Coverage;
use crate::{Forest, Graph, Result};

/// The edges of `forest`. On a map, each runs as the street that gave it its weight does.
fn ends(forest: &Forest, graph: &Graph) -> impl Iterator<Item = (u32, u32)> {
    forest.edges().map(|(u, v, weight)| {
        let is_own = graph.inner.streets().is_none()
            || graph.weight(u, v).map(i128::from) == Some(weight.units());
        if is_own { (u, v) } else { (v, u) }
    })
}

impl Describe for Forest {
    const COVERAGE: Coverage = Coverage::Some;

    fn fits(&self, graph: &Graph) -> bool {
        self.edge_count() + self.trees == graph.vertex_count()
    }

    fn describe(&self, _: &Graph, _: &ReportOptions) -> Report {
        let mut report = Report::default();
        report.figure("weight", self.weight).figure("tree_edges", self.edge_count());
        report.figure("trees", self.trees).figure("rounds", self.rounds);
        report.append(costs(&self.costs.0, &self.costs.1));
        report
    }

    fn tabulate<'a>(&'a self, graph: &'a Graph) -> Vec<Table<'a>> {
        let weights = Values::Decimals(self.edges().map(|(_, _, weight)| weight).collect());
        vec![Table::of_edges(graph, ends(self, graph)).with("weight", weights)]
    }

    fn require_picture(graph: &Graph) -> Result<()> {
        map::coordinates(graph, "--plot").map(drop)
    }

    /// The forest, over the edges that it leaves out.
    fn draw(&self, graph: &Graph) -> Result<Picture> {
        let kind = if self.maximum { "Maximum" } else { "Minimum" };
        let shape = if self.trees == 1 { "tree" } else { "forest" };
        let weight = map::amount(graph, self.weight.to_f64());
        let mut map = Map::new(graph, &format!("{kind} spanning {shape}, of weight {weight}"))?;
        let (pale, bold) = (Colour::ramp(0.0), Colour::ramp(1.0));
        let mut chosen = self.edges().map(|(u, v, _)| (u, v)).peekable();
        let others =
            graph.edges().map(|(u, v, _)| (u, v)).filter(|edge| chosen.next_if_eq(edge).is_none());
        map.lines(others, pale, 0.8);
        map.lines(ends(self, graph), bold, 1.4);
        map.legend(bold, shape);
        map.legend(pale, "other edges");
        Ok(Picture::of_map(map))
    }
}

/// What each round sent, and what the bulk-synchronous model makes of it.
fn costs(rounds: &[Round], bsp: &Bsp) -> Report {
    let each = |round: &Round| {
        object! {
            "trees": round.trees,
            "words_sent": round.words_sent,
            "h": round.h,
            "barriers": round.barriers,
            "work_seconds": round.work_seconds,
            "cost_seconds": bsp.cost(round),
        }
    };
    let words: u64 = rounds.iter().map(|round| round.words_sent).sum();
    let barriers: u64 = rounds.iter().map(|round| round.barriers).sum();
    let cost = rounds.iter().fold(0.0, |sum, round| sum + bsp.cost(round));
    let mut report = Report::default();
    report.key("per_round", Json::from_iter(rounds.iter().map(each)));
    report.key("bsp", object! {"g": bsp.g, "l": bsp.l, "words_sent": words, "barriers": barriers, "cost_seconds": cost});
    if barriers > 0 {
        let (g, l) = (bsp.g * 1e9, bsp.l * 1e6);
        let counts = format!("{words} words and {barriers} barriers");
        report.line(
            "BSP cost",
            format_args!("{cost:.3} s with {counts}, at g = {g:.2} ns and L = {l:.0} µs"),
        );
    }
    report
}
