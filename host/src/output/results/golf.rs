//! Graph Golf's [`Scorecard`] and [`Design`], which have figures only.

use crate::Graph;
use crate::golf::{Design, Scorecard};
use crate::output::report::Report;
use crate::output::result::{Describe, ReportOptions};

impl Describe for Scorecard {
    fn fits(&self, graph: &Graph) -> bool {
        self.order == graph.vertex_count()
    }

    fn describe(&self, _: &Graph, _: &ReportOptions) -> Report {
        let mut report = Report::default();
        report.figure("order", self.order).figure("degree", self.degree);
        report.key("least_degree", self.least_degree);
        if self.least_degree < self.degree {
            report.line("least degree", self.least_degree);
        }
        if let Some(grid) = self.grid {
            report.figure("width", grid.width).figure("height", grid.height);
            report.figure("length", grid.length);
        }
        report.line("connected", if self.connected { "yes" } else { "no" });
        report.key("connected", self.connected);
        for (key, hops) in [
            ("diameter", self.diameter),
            ("diameter_bound", self.diameter_bound),
            ("diameter_gap", self.diameter_gap()),
        ] {
            match hops {
                Some(hops) => report.figure(key, hops),
                None => report.estimate(key, None),
            };
        }
        report.estimate("aspl", self.aspl).estimate("aspl_bound", self.aspl_bound);
        report.estimate("aspl_gap", self.aspl_gap());
        report.key("distance_sum", self.distance_sum).figure("symmetry", self.symmetry);
        report
    }
}

impl Describe for Design {
    fn fits(&self, graph: &Graph) -> bool {
        self.scorecard.fits(graph)
    }

    fn describe(&self, graph: &Graph, options: &ReportOptions) -> Report {
        let mut report = Report::default();
        report.key("graph", graph.size_and_kind());
        report.append(self.scorecard.describe(graph, options));
        report.figure("evaluations", self.evaluations).key("interrupted", self.interrupted);
        report
    }
}
