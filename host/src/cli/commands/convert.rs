//! `farness convert`.

use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use farness_engine::io::{Format, Writer};
use farness_engine::runtime::job::{Stop, Traffic};
use farness_engine::{Error, Result};

use crate::cli::args::input::Input;
use crate::cli::args::run::Running;
use crate::cli::invocation::Work;
use crate::output::Staged;
use crate::runtime::cluster::Cluster;

/// Write a graph in another format
#[derive(clap::Args)]
#[command(after_help = "Example:\n  farness convert roads.gr.gz -o roads.farness")]
pub struct Args {
    /// The file to write: .edges, .csv, .tsv, .gr, .mtx, .graphml, or .farness, which loads fastest
    #[arg(short, long, value_name = "FILE")]
    output: PathBuf,

    #[command(flatten)]
    input: Input,

    #[command(flatten)]
    running: Running,
}

pub fn run(args: &Args, cluster: &Arc<Cluster>) -> Result<()> {
    let format = format_of(&args.output)?;
    let mut work = Work::start(&args.running, cluster)?;
    let graph = work.load(&args.input)?.graph;
    let writer = Writer::new(&graph, format)?;
    let file = work.output(&Some(args.output.clone()), Staged::create)?;
    let losses = writer.losses();
    work.job(|runner| {
        let Some(mut file) = file else { return Ok(()) };
        let written = writer.write(&mut Watched { file: &mut file, stop: runner.stop() });
        runner.stop().check()?;
        written.map_err(|cause| file.error(cause))?;
        losses.iter().for_each(|loss| runner.warn(loss));
        runner.credit(None, 1, Traffic::default());
        file.commit()
    })?;
    work.report.line("wrote", format_args!("{}, as {format}", args.output.display()));
    work.report.key("format", format.name()).key("losses", losses);
    work.finish("convert")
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
    file: &'a mut Staged,
    stop: &'a Stop,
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
