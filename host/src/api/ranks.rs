//! The processes of an MPI job.

use std::fmt;
use std::sync::Arc;

use farness_engine::runtime::collectives::Collectives;

use crate::Result;
use crate::runtime::cluster::{Cluster, Launcher};

/// This process among the ranks of an MPI job; by default, a process on its own.
///
/// Every rank makes an [`Engine`](crate::Engine) with these ranks, makes the same calls on it in
/// the same order, and ends with [`Self::finish`]. Several ranks need the feature `mpi`.
///
/// ```
/// use farness::{Engine, EngineOptions, Ranks, ReadOptions, SummaryOptions};
///
/// let mut options = EngineOptions::default();
/// options.ranks = Ranks::join()?;
/// let job = || {
///     let mut engine = Engine::new(&options)?;
///     let graph = engine.read("gen:grid,w=9,h=9", &ReadOptions::default())?;
///     engine.summary(&graph, &SummaryOptions::default()).map(drop)
/// };
/// options.ranks.finish(job())?;
/// # Ok::<(), farness::Error>(())
/// ```
#[derive(Clone)]
pub struct Ranks(pub(crate) Arc<Cluster>);

impl Default for Ranks {
    fn default() -> Self {
        Self(Arc::new(Cluster::alone()))
    }
}

impl fmt::Debug for Ranks {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "rank {} of {}", self.rank(), self.size())
    }
}

impl Ranks {
    /// Joins the other ranks, if a launcher such as `mpirun` or `srun` has started any. A process
    /// joins once.
    pub fn join() -> Result<Self> {
        Cluster::join().map(|cluster| Self(Arc::new(cluster)))
    }

    /// The number that a launcher has given this process, or 0. It is known before [`Self::join`].
    pub fn launched_as() -> usize {
        Launcher::detect().map_or(0, |launcher| launcher.rank)
    }

    /// This rank's number, from 0. Rank 0 reads and writes all files.
    pub fn rank(&self) -> usize {
        self.0.rank()
    }

    /// The number of ranks.
    pub fn size(&self) -> usize {
        self.0.size()
    }

    /// Whether every rank has given the same `words`, such as its version and arguments.
    pub fn all_have(&self, words: &[String]) -> Result<bool> {
        let ranks: &dyn Collectives = &*self.0;
        let differs = ranks.broadcast_value(words.to_vec())? != words;
        Ok(ranks.all_reduce_sum(differs.into())? == 0)
    }

    /// Leaves together with all other ranks. Each returns the first error that any of them had.
    pub fn finish(&self, outcome: Result<()>) -> Result<()> {
        self.0.finish(outcome)
    }

    /// Ends MPI, after [`Self::finish`]. Dropping the last clone of these ranks does so too.
    pub fn close(self) {
        self.0.close();
    }
}
