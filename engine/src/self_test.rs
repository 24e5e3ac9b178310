//! What a device must get right.

use crate::paths::multi_source;
use crate::runtime::device::Check;

/// The known-answer tests. Together they run every kernel. The first is run on opening.
pub static ALL: &[&Check] = &[
    &multi_source::BIT_MATRIX_CHECK,
    &multi_source::LANES_CHECK,
    &crate::analysis::centrality::CHECK,
    &crate::location::pcenter::CHECK,
    &crate::paths::bfs::CHECK,
    &crate::graph500::CHECK,
    &crate::mst::CHECK,
];

#[cfg(test)]
mod tests {
    use crate::runtime::device::kernels;

    #[test]
    fn every_kernel_has_a_known_answer_test() {
        for kernel in kernels::ALL {
            let covered = super::ALL.iter().any(|check| check.kernels.contains(kernel));
            assert!(covered, "{} has none", kernel.name);
        }
    }
}
