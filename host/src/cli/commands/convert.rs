//! `farness convert`.

use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use farness_engine::io::{Format, Writer};
use farness_engine::runtime::job::{CancelToken, Counters};
use farness_engine::{Error, Result};

use crate::cli::args::input::InputArgs;
use crate::cli::args::run::RunArgs;
use crate::cli::invocation::Invocation;
use crate::output::AtomicFile;
use crate::runtime::cluster::Cluster;

/// Write a graph in another format
#[derive(clap::Args)]
#[command(after_help = "Example:\n  farness convert roads.gr.gz -o roads.farness")]
pub struct Args {
    /// The file to write: .edges, .csv, .tsv, .gr, .mtx, .graphml, or .farness, which loads fastest
    #[arg(short, long, value_name = "FILE")]
    output: PathBuf,

    #[command(flatten)]
    input: InputArgs,

    #[command(flatten)]
    running: RunArgs,
}

pub fn run(args: &Args, cluster: &Arc<Cluster>) -> Result<()> {
    let format = format_of(&args.output)?;
    let mut invocation = Invocation::start(&args.running, cluster)?;
    let graph = invocation.load(&args.input)?.graph;
    let writer = Writer::new(&graph, format)?;
    let file = invocation.output(&Some(args.output.clone()), AtomicFile::create)?;
    let losses = writer.losses();
    invocation.job(|runner| {
        let Some(mut file) = file else { return Ok(()) };
        let written = writer.write(&mut Watched { file: &mut file, stop: runner.stop() });
        runner.stop().check()?;
        written.map_err(|cause| file.error(cause))?;
        losses.iter().for_each(|loss| runner.warn(loss));
        runner.record_work(None, 1, Counters::default());
        file.commit()
    })?;
    invocation.report.line("wrote", format_args!("{}, as {format}", args.output.display()));
    invocation.report.key("format", format.name()).key("losses", losses);
    invocation.finish("convert")
}

fn format_of(path: &Path) -> Result<Format> {
    let format = Format::of_extension(path).ok_or_else(|| {
        Error::Usage(format!(
            "{} names no graph format; end it in .edges, .csv, .tsv, .gr, .mtx, .graphml or .farness",
            path.display()
        ))
    })?;
    Writer::check(format).map(|()| format)
}

/// A file that takes no more once the user has cancelled.
struct Watched<'a> {
    file: &'a mut AtomicFile,
    stop: &'a CancelToken,
}

impl Write for Watched<'_> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.stop.check().map_err(io::Error::other)?;
        self.file.write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.file.flush()
    }
}
