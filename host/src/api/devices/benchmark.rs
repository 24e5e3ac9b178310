//! Times every job on each GPU and on the CPU, and checks that their answers agree.
//!
//! Devices differ in speed by a factor of thousands, so no one graph suits all. Each job runs on
//! larger and larger graphs until a device has used its share of the time. The largest graph that a
//! device has finished is reported, beside the CPU's time for that graph.

use std::fmt::{self, Display};
use std::time::{Duration, Instant};

use farness_engine::util::text;

use super::workloads::{Answer, WORKLOADS, Workload};
use crate::output::json::{Json, object};
use crate::{Engine, EngineOptions, Error, Event, Graph, Result};

/// How many times longer a job takes on its next graph.
const GROWTH: u32 = 4;

/// One job on one device.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Timing {
    /// The job.
    pub job: &'static str,
    /// Its graph, as the command names it.
    pub graph: String,
    /// The device, such as `cuda:0`; or `cpu`, on a machine with no other.
    pub device: String,
    /// The job's time on that device alone, once it is open.
    pub seconds: f64,
    /// Its time on all threads of the CPU.
    pub cpu_seconds: f64,
    /// What went wrong: an error, or an answer that is not the CPU's.
    pub failure: Option<String>,
}

/// A device under test.
struct Candidate {
    device: String,
    engine: Result<Engine>,
}

/// Runs every workload on the CPU and on the `gpus`, in about `time`. Engines take their listener
/// and their cancellation from `base`.
pub fn run(gpus: &[String], time: Duration, base: &EngineOptions) -> Result<Vec<Timing>> {
    let engine = |device: &str| {
        let mut options = EngineOptions { devices: device.parse()?, ..EngineOptions::default() };
        options.cancel = base.cancel.clone();
        Engine::new(&options)
    };
    let mut cpu = engine("cpu")?;
    let candidate = |device: &String| Candidate { device: device.clone(), engine: engine(device) };
    let mut candidates: Vec<Candidate> = gpus.iter().map(candidate).collect();

    let start = Instant::now();
    let mut timings = Vec::new();
    for (done, workload) in WORKLOADS.iter().enumerate() {
        let remaining = time.saturating_sub(start.elapsed());
        let total = WORKLOADS.len();
        let progress = Event::Progress { done, total, noun: "jobs", remaining: Some(remaining) };
        base.listener.iter().for_each(|listener| listener.hear(progress));
        let share = remaining / ((total - done) * (1 + gpus.len())) as u32;
        timings.extend(climb(workload, &mut cpu, &mut candidates, share)?);
    }
    base.listener.iter().for_each(|listener| listener.hear(Event::Finished));
    Ok(timings)
}

/// Runs `workload` on ever larger graphs, for about `share` on each device.
fn climb(
    workload: &Workload,
    cpu: &mut Engine,
    candidates: &mut [Candidate],
    share: Duration,
) -> Result<Vec<Timing>> {
    // A device stops where its next run would pass twice its share: on average it then uses one.
    let has_time = |last: Duration| last * GROWTH <= 2 * share;
    let mut timings: Vec<Option<Timing>> = vec![None; candidates.len().max(1)];
    let mut running: Vec<usize> = (0..candidates.len()).collect();
    for (step, name) in workload.graphs().enumerate() {
        let start = Instant::now();
        let graph = match Workload::generate(&name) {
            Ok(graph) => graph,
            // Memory may end the climb before time does.
            Err(_) if step > 0 => break,
            Err(error) => return Err(error),
        };
        let generating = start.elapsed();
        let (expected, cpu_time) = time(workload, cpu, &graph, step)?;
        let on_cpu = Timing {
            job: workload.job,
            graph: name,
            device: "cpu".into(),
            seconds: cpu_time.as_secs_f64(),
            cpu_seconds: cpu_time.as_secs_f64(),
            failure: None,
        };

        for index in std::mem::take(&mut running) {
            let Candidate { device, engine } = &mut candidates[index];
            let mut timing = Timing { device: device.clone(), seconds: f64::NAN, ..on_cpu.clone() };
            match engine.as_mut().map(|engine| time(workload, engine, &graph, step)) {
                Ok(Ok((answer, time))) => {
                    timing.seconds = time.as_secs_f64();
                    if !workload.agree(&expected, &answer) {
                        timing.failure = Some("its answer is not the CPU's".into());
                    } else if has_time(time) {
                        running.push(index);
                    }
                }
                Ok(Err(Error::Interrupted)) => return Err(Error::Interrupted),
                Ok(Err(error)) => timing.failure = Some(error.to_string()),
                Err(error) => timing.failure = Some(error.to_string()),
            }
            timings[index] = Some(timing);
        }

        if candidates.is_empty() {
            timings[0] = Some(on_cpu);
        } else if running.is_empty() {
            break;
        }
        if !has_time(generating + cpu_time) {
            break;
        }
    }
    Ok(timings.into_iter().flatten().collect())
}

/// Runs the job, and times it. The first `step` runs it once before, which compiles its kernels.
fn time(
    workload: &Workload,
    engine: &mut Engine,
    graph: &Graph,
    step: usize,
) -> Result<(Answer, Duration)> {
    if step == 0 {
        workload.run(engine, graph)?;
    }
    let start = Instant::now();
    let answer = workload.run(engine, graph)?;
    if engine.usage().interrupted {
        return Err(Error::Interrupted);
    }
    Ok((answer, start.elapsed()))
}

impl Timing {
    pub(super) fn json(&self) -> Json {
        object! {
            "job": self.job,
            "graph": &*self.graph,
            "device": &*self.device,
            "seconds": self.seconds,
            "cpu_seconds": self.cpu_seconds,
            "agrees": self.failure.is_none(),
            "error": self.failure.clone(),
        }
    }

    fn cells(&self) -> [String; 7] {
        let real = |value: f64| if value.is_finite() { format!("{value:.4}") } else { "".into() };
        let verdict = |failure| format!("FAILS: {}", text::terminal(failure).replace('|', "\\|"));
        [
            self.job.into(),
            self.graph.clone(),
            self.device.clone(),
            real(self.seconds),
            real(self.cpu_seconds),
            real(self.cpu_seconds / self.seconds),
            self.failure.as_deref().map_or("agrees".into(), verdict),
        ]
    }
}

/// Displays timings as a Markdown table whose columns also line up as plain text.
pub struct MarkdownTable<'a>(pub &'a [Timing]);

impl Display for MarkdownTable<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let header = ["job", "graph", "device", "seconds", "CPU seconds", "speed-up", "answer"];
        let mut rows = vec![header.map(String::from)];
        rows.extend(self.0.iter().map(Timing::cells));
        let width = |column: usize| rows.iter().map(|row| row[column].chars().count()).max();
        let widths: [usize; 7] = std::array::from_fn(|column| width(column).unwrap_or(0));
        rows.insert(1, widths.map(|width| "-".repeat(width)));
        for row in rows {
            for (cell, width) in row.iter().zip(widths) {
                write!(f, "| {cell:width$} ")?;
            }
            writeln!(f, "|")?;
        }
        Ok(())
    }
}
