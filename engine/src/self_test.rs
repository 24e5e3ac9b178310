//! What a device must get right.

use crate::paths::multi_source;
use crate::runtime::device::SelfTest;

/// The known-answer tests. Together they run every kernel. The first is run on opening.
pub static ALL: &[&SelfTest] = &[
    &multi_source::BIT_MATRIX_SELF_TEST,
    &multi_source::LANES_SELF_TEST,
    &crate::analysis::centrality::SELF_TEST,
    &crate::analysis::centrality::HIERARCHY_SELF_TEST,
    &crate::analysis::centrality::LOCAL_SELF_TEST,
    &crate::analysis::access::SELF_TEST,
    &crate::location::pcenter::SELF_TEST,
    &crate::paths::bfs::SELF_TEST,
    &crate::graph500::SELF_TEST,
    &crate::mst::SELF_TEST,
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
