//! [`Engine::access`].

use farness_engine::analysis::access;
use farness_engine::runtime::job::Runner;

use super::engine::{Engine, coverage};
use super::graph::Graph;
use crate::{Access, AccessOptions, Result};

impl Engine {
    /// Each origin's nearest destination, and the opportunities within each radius of it.
    ///
    /// ```
    /// # use farness::*;
    /// let path = Graph::from_edges(5, [(0, 1), (1, 2), (2, 3), (3, 4)])?;
    /// let mut options = AccessOptions::default();
    /// (options.to, options.opportunities) = (vec![0, 3], Some(vec![10.0, 5.0]));
    /// options.radii = vec![2.0];
    /// let found = Engine::new(&EngineOptions::default())?.access(&path, &options)?;
    /// assert_eq!(found.nearest, [0, 0, 3, 3, 3]);
    /// assert_eq!(found.totals[0], [10.0, 15.0, 15.0, 5.0, 5.0]);
    /// # Ok::<(), Error>(())
    /// ```
    pub fn access(&mut self, graph: &Graph, options: &AccessOptions) -> Result<Access> {
        let job = |runner: &dyn Runner| access::access(&graph.inner, options, runner);
        let found = self.run(Some(graph), job, |found| found.algorithm.to_string())?;
        self.verify(|seed, runner| {
            let checked = access::verify(&graph.inner, options, &found, seed, runner.stop())?;
            Ok(match options.radii.is_empty() {
                true => "every nearest destination, by a plain serial search".into(),
                false => format!(
                    "every nearest destination, and the totals of {}",
                    coverage(checked, found.origins.len())
                ),
            })
        })?;
        Ok(found)
    }
}
