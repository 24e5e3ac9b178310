//! What every command does around its job: set up, read the graph, guard its files, report.

use std::borrow::Cow;
use std::path::{Path, PathBuf};

use farness::output::{Output, Report, ReportOptions};
use farness::{Engine, Error, Event, Graph, Listener, Places, Ranks, Result, VertexList};

use super::args::input::InputArgs;
use super::args::run::RunArgs;
use super::exit::Detachable;
use super::terminal::{self, Signals};

/// One command's run, on one rank.
pub struct Invocation<'a> {
    args: &'a RunArgs,
    engine: Detachable,
    listener: Listener,
    signals: Signals,
    /// Rank 0 alone writes files and prints.
    writes: bool,
    /// The files that no output may replace.
    pub inputs: Vec<PathBuf>,
    /// What is printed at the end.
    pub report: Report,
    /// How much of a result goes into it.
    pub detail: ReportOptions,
}

/// The files of `-o` and `--plot`.
#[derive(Clone, Copy, Default)]
pub struct Files<'a> {
    pub output: Option<&'a Path>,
    pub plot: Option<&'a Path>,
}

impl<'a> Files<'a> {
    pub fn new(output: &'a Option<PathBuf>, plot: &'a Option<PathBuf>) -> Self {
        Self { output: output.as_deref(), plot: plot.as_deref() }
    }
}

impl<'a> Invocation<'a> {
    /// Finds the devices, so that an absent one shows before a long read.
    pub fn start(args: &'a RunArgs, ranks: &Ranks) -> Result<Self> {
        let (mut options, listener) = (args.options(), terminal::listener(args.quiet));
        (options.listener, options.ranks) = (Some(listener.clone()), ranks.clone());
        let signals = Signals::catch(&options.cancel)?;
        let (engine, writes) = (Detachable::new(Engine::new(&options)?), ranks.rank() == 0);
        let (inputs, report, detail) = Default::default();
        Ok(Self { args, engine, listener, signals, writes, inputs, report, detail })
    }

    /// Reads the graph, and puts it in the report.
    pub fn load(&mut self, input: &InputArgs) -> Result<Graph> {
        let graph = self.engine.read(&input.graph, &input.options(self.args.seed))?;
        self.inputs.extend(input.files().cloned());
        self.report.append(graph.report());
        if self.args.json {
            graph.reading().notes.iter().for_each(|note| self.warn(note));
        }
        Ok(graph)
    }

    /// Reads the graph and finds all `lists` in it, as [`Engine::locate`] does.
    pub fn load_with<const N: usize>(
        &mut self,
        input: &InputArgs,
        lists: [&Option<VertexList>; N],
    ) -> Result<(Graph, [Option<Places>; N])> {
        let (mut graph, lists) = (self.load(input)?, lists.map(Option::as_ref));
        self.inputs
            .extend(lists.iter().flatten().filter_map(|list| list.file()).map(PathBuf::from));
        let (located, places) = self.engine.locate(&graph, lists, &input.snapping())?;
        if let Cow::Owned(with_points) = located {
            graph = with_points;
            self.report = graph.report();
        }
        Ok((graph, places))
    }

    /// The numbers in a `column` of a `list`, if a column is named. `flags` are those of the two.
    pub fn column(
        &self,
        column: &Option<String>,
        list: &Option<Places>,
        flags: [&str; 2],
    ) -> Result<Option<Vec<f64>>> {
        match (column, list, flags) {
            (None, ..) => Ok(None),
            (Some(name), Some(places), _) => self.engine.column(places, name).map(Some),
            (Some(_), None, [column, list]) => Err(Error::Usage(format!(
                "{column} names a column of a list; give {list} @FILE, a table with a header"
            ))),
        }
    }

    /// Whether this rank writes files.
    pub fn writes(&self) -> bool {
        self.writes
    }

    pub fn warn(&self, line: &str) {
        self.listener.hear(Event::Warning(line));
    }

    /// Refuses to write a file that the command reads, or keeps its progress in.
    pub fn require_free(&self, path: &Path) -> Result<()> {
        let inputs = self.inputs.iter().map(|taken| (taken, "input"));
        let mut taken = inputs.chain(self.args.checkpoint.iter().map(|it| (it, "checkpoint")));
        match taken.find(|(taken, _)| self.writes && is_same_file(taken, path)) {
            Some((_, role)) => Err(Error::Usage(format!(
                "{} is the {role}, and would be lost; name another file",
                path.display()
            ))),
            None => Ok(()),
        }
    }

    /// Finds out, before the job, whether its result could go to the `files`.
    fn check<R: Output>(&self, graph: &Graph, files: Files<'_>) -> Result<()> {
        if !self.writes {
            return Ok(());
        }
        if let Some(path) = files.output {
            self.require_free(path)?;
            R::check_write(graph, path)?;
        }
        if let Some(path) = files.plot {
            self.require_free(path)?;
            R::check_plot(graph, path)?;
        }
        Ok(())
    }

    /// The engine, for the job. From now on a signal cancels the job, which saves what it has.
    pub fn engine(&mut self) -> &mut Engine {
        self.signals.enable_graceful_stop();
        &mut self.engine
    }

    /// Runs a job whose result goes to the report and to the `files`.
    pub fn run<R: Output>(
        mut self,
        graph: &Graph,
        files: Files<'_>,
        job: impl FnOnce(&mut Engine) -> Result<R>,
    ) -> Result<()> {
        self.check::<R>(graph, files)?;
        let result = job(self.engine())?;
        if self.writes {
            self.report.append(result.report_with(graph, &self.detail)?);
            files.output.map(|path| result.write(graph, path)).transpose()?;
            files.plot.map(|path| result.plot(graph, path)).transpose()?;
        }
        self.finish()
    }

    /// Adds the run to the report, and prints it. A search that was cancelled still ends as such.
    pub fn finish(mut self) -> Result<()> {
        let usage = self.engine.usage();
        if !self.writes {
            // An error could reach rank 0 before its result does, so rank 0 sets the status.
            return Ok(());
        }
        terminal::print_report(self.report.append(usage.report()), self.args.json)?;
        if usage.interrupted { Err(Error::Interrupted) } else { Ok(()) }
    }
}

/// Whether two paths name one file, which need not exist yet.
fn is_same_file(a: &Path, b: &Path) -> bool {
    let resolved = |path: &Path| match path.canonicalize() {
        Ok(path) => Some(path).filter(|path| path.is_file()),
        Err(_) => {
            Some(Path::new(".").join(path).parent()?.canonicalize().ok()?.join(path.file_name()?))
        }
    };
    resolved(a).is_some_and(|a| Some(a) == resolved(b))
}
