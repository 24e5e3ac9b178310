//! The best solution so far.

use serde::{Deserialize, Serialize};

/// The best placement so far, and the best bound.
#[derive(Clone, Serialize, Deserialize)]
pub struct Incumbent {
    pub centers: Vec<u32>,
    pub radius: u64,
    pub lower_bound: u64,
}

impl Incumbent {
    /// Keeps `centers` if their `radius` is the best so far.
    pub fn offer(&mut self, centers: &[u32], radius: u64) {
        if radius < self.radius {
            (self.centers, self.radius) = (centers.to_vec(), radius);
        }
    }
}
