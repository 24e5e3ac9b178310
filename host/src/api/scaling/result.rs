//! The timings of a scaling run, with their report, table and chart.

use crate::output::json::{Json, object};
use crate::output::picture::chart::{Marks, Panel};
use crate::output::result::Describe;
use crate::output::{Picture, Report, ReportOptions, Subject, Table, Values};
use crate::{Graph, Result};

/// One timing.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct ScalingPoint {
    /// What is counted, such as `threads`, and whether the time is no measurement of hardware.
    pub setup: String,
    /// How many of them.
    pub workers: usize,
    /// For p-center, the size of region from which GPUs take over, where that is fixed.
    pub threshold: Option<usize>,
    /// The time of the job.
    pub seconds: f64,
    /// The time of the first point, over this one's.
    pub speedup: f64,
    /// The speed-up, over the growth in workers.
    pub efficiency: f64,
}

impl ScalingPoint {
    fn name(&self) -> String {
        self.threshold
            .map_or(self.setup.clone(), |size| format!("{}, threshold {size}", self.setup))
    }
}

/// How a job's time falls as workers are added.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Scaling {
    /// The timings.
    pub points: Vec<ScalingPoint>,
    /// Whether they come from a model, not from a clock.
    pub simulated: bool,
    /// What a simulation rests on.
    model: Report,
}

impl Scaling {
    /// Works out each point's speed-up and efficiency. With a `model`, they are simulated, and each
    /// policy is compared with itself on the fewest workers.
    pub(super) fn new(mut points: Vec<ScalingPoint>, model: Option<Report>) -> Self {
        let simulated = model.is_some();
        for index in 0..points.len() {
            let point = &points[index];
            let base = points
                .iter()
                .find(|first| !simulated || first.setup == point.setup)
                .unwrap_or(point);
            let speedup = base.seconds / point.seconds;
            let efficiency = speedup * points[0].workers as f64 / point.workers as f64;
            (points[index].speedup, points[index].efficiency) = (speedup, efficiency);
        }
        Self { points, simulated, model: model.unwrap_or_default() }
    }

    fn panel(&self, title: &str, value: fn(&ScalingPoint) -> f64) -> Panel {
        let curve = |some: &[ScalingPoint]| {
            (
                some[0].name(),
                some.iter().map(|point| (point.workers as f64, value(point))).collect(),
            )
        };
        let curves: Vec<_> = self.points.chunk_by(|a, b| a.name() == b.name()).map(curve).collect();
        let across = if let [(name, _)] = &curves[..] { name.clone() } else { "workers".into() };
        Panel {
            title: if self.simulated { format!("{title} (simulated)") } else { title.into() },
            axes: [across, title.into()],
            marks: Marks::Lines { curves, logarithmic: true },
        }
    }
}

impl Describe for Scaling {
    fn fits(&self, _: &Graph) -> bool {
        true
    }

    fn describe(&self, _: &Graph, _: &ReportOptions) -> Report {
        let mut report = Report::default();
        report
            .key("simulated", self.simulated)
            .line("", "workers     seconds  speed-up  efficiency");
        for point @ ScalingPoint { workers, seconds, speedup, efficiency, .. } in &self.points {
            let percent = 100.0 * efficiency;
            report.line(
                &point.name(),
                format_args!("{workers:>7} {seconds:>11.5} {speedup:>9.2} {percent:>10.0}%"),
            );
        }
        let entry = |point: &ScalingPoint| {
            object! {
                "setup": &*point.setup,
                "workers": point.workers,
                "threshold": point.threshold,
                "seconds": point.seconds,
                "speedup": point.speedup,
                "efficiency": point.efficiency,
            }
        };
        report
            .key("points", Json::from_iter(self.points.iter().map(entry)))
            .append(self.model.clone());
        report
    }

    fn tabulate<'a>(&'a self, graph: &'a Graph) -> Vec<Table<'a>> {
        let reals = |value: fn(&ScalingPoint) -> f64| {
            Values::Reals(self.points.iter().map(value).collect())
        };
        let table = Table::new(graph, Subject::Other)
            .with("setup", Values::Text(self.points.iter().map(ScalingPoint::name).collect()))
            .with(
                "workers",
                Values::Counts(self.points.iter().map(|point| point.workers as u64).collect()),
            )
            .with("seconds", reals(|point| point.seconds))
            .with("speedup", reals(|point| point.speedup))
            .with("efficiency", reals(|point| point.efficiency));
        vec![table]
    }

    fn draw(&self, _: &Graph) -> Result<Picture> {
        let speedup = self.panel("speed-up", |point| point.speedup);
        Picture::of_charts(&[speedup, self.panel("efficiency", |point| point.efficiency)])
    }
}
