//! Demands: how much each of some listed vertices counts, such as its population or its jobs.

use super::Graph;
use crate::util::text::counted;
use crate::{Error, Result};

/// The greatest demand. Products of two demands and a path count must stay finite.
pub const MAX_DEMAND: f64 = 1e40;

impl Graph {
    /// The demand of every vertex, from the `values` of the listed `vertices`. The values of a vertex
    /// that is listed again add up, and one that is not listed has 0. With no values, each listed
    /// vertex has 1. An error calls a value a `noun`.
    pub fn demands(
        &self,
        vertices: &[u32],
        values: Option<&[f64]>,
        noun: &str,
    ) -> Result<Vec<f64>> {
        let (vertices, mut demands) = (self.listed(Some(vertices))?, vec![0.0; self.vertices()]);
        let Some(values) = values else {
            vertices.iter().for_each(|&v| demands[v as usize] = 1.0);
            return Ok(demands);
        };
        if values.len() != vertices.len() {
            return Err(Error::Usage(format!(
                "there are {} vertices, but {} for their {noun}; give one per vertex",
                vertices.len(),
                counted(values.len(), "number")
            )));
        }
        for (row, (&v, &value)) in (1..).zip(vertices.iter().zip(values)) {
            if !(0.0..=MAX_DEMAND).contains(&value) {
                return Err(Error::Input(format!(
                    "row {row}, which is vertex {}, has {value:?} for its {noun}; \
                     give a number from 0 to {MAX_DEMAND:e}",
                    self.labels().get(v)
                )));
            }
            demands[v as usize] += value;
        }
        Ok(demands)
    }
}
