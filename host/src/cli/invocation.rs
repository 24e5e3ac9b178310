//! What every command does around its job: set up, read the graph, time the job, report.

use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::Instant;

use farness_engine::graph::Graph;
use farness_engine::io::Loaded;
use farness_engine::runtime::job::Runner;
use farness_engine::util::text::counted;
use farness_engine::{Error, Result};
use serde_json::json;

use super::args::input::{self, InputArgs};
use super::args::list::List;
use super::args::run::RunArgs;
use super::terminal::{self, Signals};
use crate::output::{Report, is_same_file};
use crate::runtime::cluster::Cluster;
use crate::runtime::schedule::Scheduler;
use crate::{EngineOptions, Usage};

/// One command's run, on one rank.
pub struct Invocation<'a> {
    running: &'a RunArgs,
    options: EngineOptions,
    scheduler: Scheduler,
    signals: Signals,
    /// The time that finding the devices took, which counts toward the job's.
    setup_seconds: f64,
    load_seconds: f64,
    usage: Usage,
    /// The files that no output may replace.
    pub inputs: Vec<PathBuf>,
    /// What is printed at the end. A command adds its results.
    pub report: Report,
}

impl<'a> Invocation<'a> {
    /// Finds the devices, so that an absent one shows before a long read.
    pub fn start(running: &'a RunArgs, cluster: &Arc<Cluster>) -> Result<Self> {
        let mut options = running.options();
        options.listener = Some(terminal::listener(running.quiet));
        let (signals, start) = (Signals::catch(&options.cancel)?, Instant::now());
        let scheduler = Scheduler::new(&options, Arc::clone(cluster))?;
        let named = !running.device.is_auto() && running.device != "cpu".parse()?;
        let setup_seconds = if named { start.elapsed().as_secs_f64() } else { 0.0 };
        let (usage, inputs, report) = Default::default();
        Ok(Self {
            running,
            options,
            scheduler,
            signals,
            setup_seconds,
            load_seconds: 0.0,
            usage,
            inputs,
            report,
        })
    }

    /// What the flags say of the devices, with this run's terminal and signals.
    pub fn options(&self) -> &EngineOptions {
        &self.options
    }

    /// The ranks and threads, for what happens outside the job.
    pub fn runner(&self) -> &dyn Runner {
        &self.scheduler
    }

    /// Reads the graph, and puts it in the report.
    pub fn load(&mut self, input: &InputArgs) -> Result<Loaded> {
        let start = Instant::now();
        let loaded = self
            .scheduler
            .install(|| input.load(self.running.seed, self.scheduler.collectives()))?;
        self.load_seconds = start.elapsed().as_secs_f64();
        self.inputs.extend(input.files().cloned());
        self.report.append(input::describe(&loaded));
        if self.running.json {
            loaded.reading.notes.iter().for_each(|note| self.scheduler.warn(note));
        }
        Ok(loaded)
    }

    /// The vertices of `graph`, which was read from `input`, that a `list` names.
    pub fn vertices(
        &mut self,
        list: &Option<List>,
        input: &InputArgs,
        graph: &Graph,
    ) -> Result<Option<Vec<u32>>> {
        let Some(list) = list else { return Ok(None) };
        if let List::File(path) = list {
            self.inputs.push(path.clone());
        }
        list.vertices(graph, self.runner().collectives()).map(Some).map_err(|error| match error {
            Error::Input(cause) if input.largest_component => Error::Input(format!(
                "{cause} (--largest-component has dropped the other components)"
            )),
            error => error,
        })
    }

    /// Refuses to write a file that the command reads, or keeps its progress in.
    pub fn require_free(&self, path: &Path) -> Result<()> {
        let inputs = self.inputs.iter().map(|taken| (taken, "input"));
        let mut taken = inputs.chain(self.running.checkpoint.iter().map(|it| (it, "checkpoint")));
        match taken.find(|(taken, _)| is_same_file(taken, path)) {
            Some((_, role)) => Err(Error::Usage(format!(
                "{} is the {role}, and would be lost; name another file",
                path.display()
            ))),
            None => Ok(()),
        }
    }

    /// Starts the file at `path`, if there is one and this rank writes.
    pub fn output<T>(
        &self,
        path: &Option<PathBuf>,
        create: impl FnOnce(&Path) -> Result<T>,
    ) -> Result<Option<T>> {
        self.signals.enable_graceful_stop();
        let path = path.as_deref().filter(|_| self.runner().collectives().rank() == 0);
        path.map(|path| self.require_free(path).and_then(|()| create(path))).transpose()
    }

    /// Runs the job, and notes its time and workers.
    pub fn job<T: Send>(&mut self, job: impl FnOnce(&dyn Runner) -> Result<T> + Send) -> Result<T> {
        self.signals.enable_graceful_stop();
        let value;
        (value, self.usage) = self.scheduler.job(job)?;
        Ok(value)
    }

    /// Runs a job that opens devices itself. A card in exclusive mode cannot be open here too.
    pub fn job_on_own_devices<T>(&mut self, job: impl FnOnce() -> Result<T>) -> Result<T> {
        self.signals.enable_graceful_stop();
        let start = Instant::now();
        job().inspect(|_| self.usage.seconds = start.elapsed().as_secs_f64())
    }

    /// Under `--verify`, runs `check`, and reports what it says that it covered.
    pub fn verify(
        &mut self,
        check: impl FnOnce(&dyn Runner) -> Result<String> + Send,
    ) -> Result<()> {
        if self.running.verify {
            let covered = self.scheduler.install(|| check(&self.scheduler))?;
            self.report
                .line("verified", &covered)
                .key("verified", true)
                .key("verification", covered);
        }
        Ok(())
    }

    /// Adds the run to the report, and prints it.
    pub fn finish(mut self, algorithm: impl ToString) -> Result<()> {
        let Usage { seconds, resumed_units, workers } = &self.usage;
        let (algorithm, seconds, load_seconds) =
            (algorithm.to_string(), seconds + self.setup_seconds, self.load_seconds);
        self.report.line(
            "run",
            format_args!("{algorithm}, {seconds:.3} s, after {load_seconds:.3} s to load"),
        );
        let ranks = self.runner().collectives().size();
        let units = |count: u64| counted(count as usize, "unit");
        const LISTED: usize = 8;
        for (index, worker) in workers.iter().enumerate().take(LISTED) {
            let rank = if ranks > 1 { format!("rank {} ", worker.rank) } else { String::new() };
            let line =
                format_args!("{rank}{} ({}): {}", worker.kind, worker.name, units(worker.units));
            self.report.line(if index == 0 { "workers" } else { "" }, line);
        }
        if workers.len() > LISTED {
            self.report
                .line("", format_args!("and {} more, which --json lists", workers.len() - LISTED));
        }
        if *resumed_units > 0 {
            self.report
                .line("resumed", format_args!("{} from the checkpoint", units(*resumed_units)));
        }
        let run = json!({
            "algorithm": algorithm,
            "load_seconds": load_seconds,
            "seconds": seconds,
            "resumed_units": resumed_units,
            "workers": workers,
        });
        self.report.key("run", run);
        if self.runner().collectives().rank() == 0 {
            self.report.print(self.running.json)
        } else {
            Ok(())
        }
    }
}

/// What a check by plain searches from `sources` of the `vertices` covered.
pub fn coverage(sources: usize, vertices: usize) -> String {
    let which =
        if sources == vertices { "all".into() } else { format!("a sample of {sources} of the") };
    format!("{which} {vertices} sources, by plain serial searches")
}
