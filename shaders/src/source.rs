//! The WGSL text of each kernel.

use farness_engine::runtime::device::Kernel;

/// Not in the registry: this backend ends every submission with it.
pub static STAMP: Kernel = Kernel { name: "stamp", params: &[], buffers: &["count"] };

macro_rules! files {
    ($($name:ident),* $(,)?) => {
        &[$((stringify!($name), include_str!(concat!("../kernels/", stringify!($name), ".wgsl")))),*]
    };
}

const FILES: &[(&str, &str)] = files![
    stamp,
    fill,
    bits_init,
    bits_or,
    bits_sum,
    bits_count,
    lanes_init,
    lanes_relax,
    lanes_sum,
    lanes_histogram,
    phast_sweep,
    phast_count,
    phast_accumulate,
    brandes_bfs,
    brandes_zeros,
    brandes_depth,
    brandes_count,
    brandes_accumulate,
    brandes_score,
    radius_clip,
    radius_reach,
    radius_totals,
    voronoi_relax,
    voronoi_reduce,
    voronoi_advance,
    bfs_advance,
    bfs_expand,
    sssp_select,
    sssp_expand,
    sssp_parents,
    sssp_relax,
    mst_lightest,
    mst_hook,
    mst_jump,
    mst_contract,
];

/// What kernels share. A file asks for a part with a line such as `// uses distance`.
const PARTS: &[(&str, &str)] = &[
    ("common", include_str!("../kernels/parts/common.wgsl")),
    ("distance", include_str!("../kernels/parts/distance.wgsl")),
    ("segment", include_str!("../kernels/parts/segment.wgsl")),
    ("round", include_str!("../kernels/parts/round.wgsl")),
    ("label", include_str!("../kernels/parts/label.wgsl")),
    ("distance_writes", include_str!("../kernels/parts/distance_writes.wgsl")),
    ("distance_sum", include_str!("../kernels/parts/distance_sum.wgsl")),
    ("chain", include_str!("../kernels/parts/chain.wgsl")),
    ("dag", include_str!("../kernels/parts/dag.wgsl")),
    ("wide_float", include_str!("../kernels/parts/wide_float.wgsl")),
    ("record", include_str!("../kernels/parts/record.wgsl")),
    ("record_writes", include_str!("../kernels/parts/record_writes.wgsl")),
];

/// The whole module of `kernel`: its parameters, the parts that it uses and its own file.
pub fn module(kernel: &Kernel) -> Option<String> {
    let (_, file) = FILES.iter().find(|(name, _)| *name == kernel.name)?;
    let params: String = kernel.params.iter().map(|name| format!(" {name}: u32,")).collect();
    let used = PARTS.iter().filter(|(name, _)| {
        *name == "common" || file.lines().any(|line| line.strip_prefix("// uses ") == Some(name))
    });
    let common: String = used.map(|(_, text)| *text).collect();
    Some(format!("struct Params {{ threads: u32,{params} }}\n{common}{file}"))
}

#[cfg(test)]
mod tests {
    use farness_engine::runtime::device::kernels::{ALL, GROUP};

    use super::*;

    #[test]
    fn each_kernel_has_a_file_that_binds_its_buffers_in_order() {
        assert_eq!(FILES.len(), ALL.len() + 1);
        for kernel in ALL.iter().chain([&&STAMP]) {
            let text = module(kernel).unwrap_or_else(|| panic!("{} has no WGSL", kernel.name));
            assert!(text.contains(&format!(
                "const GROUP = {GROUP}u;\nconst ROW = {}u;",
                crate::device::ROW
            )));
            let bound: Vec<String> = text
                .lines()
                .filter_map(|line| {
                    let (binding, rest) =
                        line.strip_prefix("@group(0) @binding(")?.split_once(')')?;
                    Some(format!("{binding}{}", rest.split_once('>')?.1.split_once(':')?.0))
                })
                .collect();
            let names = ["params"].iter().chain(kernel.buffers).enumerate();
            assert_eq!(bound, names.map(|(i, name)| format!("{i} {name}")).collect::<Vec<_>>());
            assert!(kernel.buffers.len() <= 8 && kernel.params.len() <= 15);
        }
    }
}
