//! Which job is timed, and on how many workers.

/// A job whose scaling can be measured.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum ScalingJob {
    /// All pairs, with no use of symmetry.
    #[default]
    Summary,
    /// The default scores, with no use of symmetry.
    Centrality,
    /// The Voronoi method, on threads, on GPUs and on both.
    PCenter,
    /// The minimum spanning forest.
    Mst,
}

/// How to measure a job's scaling.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct ScalingOptions {
    /// The job.
    pub job: ScalingJob,
    /// The numbers of GPUs; by default 1, 2, 4, ..., if there are GPUs.
    pub gpus: Vec<usize>,
    /// The numbers of ranks; by default 1, 2, 4, ..., or of threads in a lone process.
    pub ranks: Vec<usize>,
    /// Measure nothing: run the scheduling policy on a virtual clock, with a model of V100 cards.
    pub simulate: bool,
    /// The number of centers for p-center; by default the file's, else 10.
    pub p: Option<usize>,
    /// The seed of all random choices; 1 by default.
    pub seed: u64,
}

impl Default for ScalingOptions {
    fn default() -> Self {
        Self {
            job: ScalingJob::Summary,
            gpus: Vec::new(),
            ranks: Vec::new(),
            simulate: false,
            p: None,
            seed: 1,
        }
    }
}

/// `listed`, or else the powers of two below `most`, and `most`.
pub(super) fn counts(listed: &[usize], most: usize) -> Vec<usize> {
    let powers = (0..).map(|power| 1 << power).take_while(|&count| count < most).chain([most]);
    if listed.is_empty() { powers.collect() } else { listed.to_vec() }
}
