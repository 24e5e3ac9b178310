//! A [`Diameter`], which has figures only.

use crate::output::report::Report;
use crate::output::result::{Describe, ReportOptions};
use crate::{Diameter, Graph};

impl Describe for Diameter {
    fn fits(&self, graph: &Graph) -> bool {
        graph.has(self.center) && self.endpoints.iter().all(|&v| graph.has(v))
    }

    fn describe(&self, graph: &Graph, _: &ReportOptions) -> Report {
        let (mut report, endpoints) = (Report::default(), self.endpoints.map(|v| graph.name(v)));
        report.figure("diameter", self.diameter);
        report.line("endpoints", endpoints.join(" to ")).key("endpoints", endpoints.to_vec());
        report.figure("radius", self.radius).figure("center", graph.name(self.center));
        report.figure("searches", self.searches);
        report
    }
}
