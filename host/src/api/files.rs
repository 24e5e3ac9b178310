//! Reading and writing graph files.

use std::io::{self, Write};
use std::path::Path;

use farness_engine::io::{Loaded, ReadReport, Writer, from_layer, read, read_bytes};
use farness_engine::runtime::collectives::Collectives;
use farness_engine::runtime::job::{CancelToken, Counters};
use farness_engine::util::threads::on_own_pool;

use super::engine::Engine;
use super::graph::Graph;
use crate::runtime::atomic_file::AtomicFile;
use crate::{Error, Format, Layer, ReadOptions, Result};

/// How to write a graph.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct WriteOptions {
    /// The format, in place of the one that the file's extension names.
    pub format: Option<Format>,
    /// Leave out the comments above an edge list, which some tools cannot read.
    pub no_comments: bool,
}

impl WriteOptions {
    /// The format that `path` would be written in, unless there is none that can be.
    pub fn format_of(&self, path: &Path) -> Result<Format> {
        let format = self.format.or_else(|| Format::of_extension(path)).ok_or_else(|| {
            Error::Usage(format!(
                "{} names no graph format; end it in .edges, .csv, .tsv, .gr, .mtx, .graphml or .farness",
                path.display()
            ))
        })?;
        Writer::check(format).map(|()| format)
    }
}

impl Graph {
    /// Reads a file in any known format, standard input for `-`, or a generator such as
    /// `gen:grid,w=8,h=8`. It uses every core; [`Engine::read`] keeps to an engine's threads.
    pub fn read(path: impl AsRef<Path>, options: &ReadOptions) -> Result<Self> {
        let path = path.as_ref();
        on_own_pool(usize::MAX, || Self::timed(|| read(path, options)))
    }

    /// Writes the graph, and returns what the format could not hold, a sentence each.
    ///
    /// ```
    /// # use farness::*;
    /// # let folder = tempfile::tempdir().unwrap();
    /// # let path = folder.path().join("ring.gr");
    /// let ring = Graph::from_edges(3, [(0, 1), (1, 2), (2, 0)])?;
    /// let losses = ring.write(&path, &WriteOptions::default())?;
    /// assert!(losses[0].contains("numbered from 1"));
    /// assert_eq!(Graph::read(&path, &ReadOptions::default())?.edge_count(), 3);
    /// # Ok::<(), Error>(())
    /// ```
    pub fn write(&self, path: impl AsRef<Path>, options: &WriteOptions) -> Result<Vec<String>> {
        let path = path.as_ref();
        on_own_pool(self.edge_count(), || {
            self.write_unless_cancelled(path, options, &CancelToken::default())
        })
    }

    /// The graph as the bytes of a `.farness` file.
    pub fn to_bytes(&self) -> Vec<u8> {
        let mut bytes = Vec::new();
        let writer = Writer::new(&self.inner, Format::Farness).expect("that format can be written");
        writer.write(&mut bytes).expect("memory takes any write");
        bytes
    }

    /// Reads the contents of a file in any known format.
    pub fn from_bytes(bytes: &[u8], options: &ReadOptions) -> Result<Self> {
        on_own_pool(bytes.len() / 8, || Self::timed(|| read_bytes(bytes, "the data", options)))
    }

    /// The street network in a `layer` of lines, under the rules for one in a file.
    pub fn from_layer(layer: Layer, options: &ReadOptions) -> Result<Self> {
        on_own_pool(16 * layer.rows(), || Self::timed(|| from_layer(layer, options)))
    }

    fn write_unless_cancelled(
        &self,
        path: &Path,
        options: &WriteOptions,
        stop: &CancelToken,
    ) -> Result<Vec<String>> {
        let format = options.format_of(path)?;
        let (writer, mut file) = (Writer::new(&self.inner, format)?, AtomicFile::create(path)?);
        let written = if options.no_comments && format == Format::EdgeList {
            let mut bytes = Vec::new();
            writer.write(&mut bytes).expect("memory takes any write");
            let comments = bytes
                .split_inclusive(|&byte| byte == b'\n')
                .take_while(|line| line.starts_with(b"#"));
            file.write_all(&bytes[comments.map(<[u8]>::len).sum()..])
        } else {
            writer.write(&mut Cancellable { file: &mut file, stop })
        };
        stop.check()?;
        written.map_err(|cause| file.error(cause))?;
        file.commit().map(|()| writer.losses())
    }
}

impl Engine {
    /// [`Graph::read`], on this engine's threads. Among ranks, rank 0 reads the file and sends the
    /// graph to the others.
    pub fn read(&self, path: impl AsRef<Path>, options: &ReadOptions) -> Result<Graph> {
        let (path, ranks) = (path.as_ref(), self.runner().collectives());
        self.scheduler.install(|| {
            if ranks.rank() > 0 {
                return Graph::timed(|| receive(ranks, options));
            }
            let graph = Graph::read(path, options)?;
            graph.reading().warnings.iter().for_each(|warning| self.runner().warn(warning));
            if ranks.size() > 1 {
                ranks.broadcast(graph.to_bytes())?;
                ranks.broadcast_value((graph.reading().p, graph.reading().table_sites))?;
            }
            Ok(graph)
        })
    }

    /// [`Graph::from_layer`], on this engine's threads.
    pub fn build_from_layer(&self, layer: Layer, options: &ReadOptions) -> Result<Graph> {
        let graph = self.scheduler.install(|| Graph::from_layer(layer, options))?;
        graph.reading().warnings.iter().for_each(|warning| self.runner().warn(warning));
        Ok(graph)
    }

    /// [`Graph::write`] as a job: it can be cancelled, its losses are warnings too, and among ranks
    /// only rank 0 writes.
    pub fn write(
        &mut self,
        graph: &Graph,
        path: impl AsRef<Path>,
        options: &WriteOptions,
    ) -> Result<Vec<String>> {
        let path = path.as_ref();
        self.run(
            Some(graph),
            |runner| {
                if runner.collectives().rank() > 0 {
                    return Ok(Vec::new());
                }
                let losses = graph.write_unless_cancelled(path, options, runner.stop())?;
                losses.iter().for_each(|loss| runner.warn(loss));
                runner.record_work(None, 1, Counters::default());
                Ok(losses)
            },
            |_| "convert".into(),
        )
    }
}

/// The graph that rank 0 has read.
fn receive(ranks: &dyn Collectives, options: &ReadOptions) -> Result<Loaded> {
    let mut as_sent = ReadOptions::default();
    as_sent.allow_negative = options.allow_negative;
    let graph = read_bytes(&ranks.broadcast(Vec::new())?, "graph", &as_sent)?.graph;
    let mut reading = ReadReport::default();
    (reading.p, reading.table_sites) = ranks.broadcast_value((None, None))?;
    Ok(Loaded { graph, reading })
}

/// A file that takes no more once the user has cancelled.
struct Cancellable<'a> {
    file: &'a mut AtomicFile,
    stop: &'a CancelToken,
}

impl Write for Cancellable<'_> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.stop.check().map_err(io::Error::other)?;
        self.file.write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.file.flush()
    }
}
