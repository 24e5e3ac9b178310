//! The committed PTX, its sources and the registry agree.

use std::collections::BTreeMap;
use std::fs;

use farness_cuda::PTX;
use farness_engine::runtime::device::kernels;

const ROOT: &str = env!("CARGO_MANIFEST_DIR");

/// The parameters of each function that follows `marker` in `text`, as `describe` puts them.
fn signatures(
    text: &str,
    marker: &str,
    describe: fn(&str) -> String,
) -> BTreeMap<String, Vec<String>> {
    let signature = |function: &str| {
        let (head, rest) = function.split_once('(').unwrap();
        let list = rest.split_once(')').unwrap().0.split(',').map(str::trim);
        let name = head.split_whitespace().last().unwrap().to_owned();
        (name, list.filter(|parameter| !parameter.is_empty()).map(describe).collect())
    };
    text.split(marker).skip(1).map(signature).collect()
}

/// Checks that `found` is the registry, whose scalars and buffers the two functions describe.
fn assert_is_registry(
    mut found: BTreeMap<String, Vec<String>>,
    scalar: fn(&str) -> String,
    buffer: fn(&str) -> String,
) {
    for kernel in kernels::ALL {
        let scalars = ["threads"].iter().chain(kernel.params).map(|name| scalar(name));
        let expected = scalars.chain(kernel.buffers.iter().map(|name| buffer(name))).collect();
        let cure = "write it so in cuda/kernels/src, and run cuda/build-ptx";
        assert_eq!(found.remove(kernel.name), Some(expected), "kernel {}: {cure}", kernel.name);
    }
    assert!(found.is_empty(), "not in the registry: {:?}", found.keys());
}

#[test]
#[cfg(target_os = "linux")]
fn the_ptx_was_built_from_these_sources() {
    let script = format!("{ROOT}/build-ptx");
    let output = std::process::Command::new(script).arg("--hash").output().unwrap();
    let hash = String::from_utf8(output.stdout).unwrap();
    assert!(output.status.success() && hash.trim().len() == 32, "no hash: {hash:?}");
    let header = PTX.lines().next().unwrap();
    assert!(header.contains(hash.trim()), "cuda/kernels.ptx is stale; run cuda/build-ptx");
}

#[test]
fn the_ptx_has_the_kernels_and_parameter_widths_of_the_registry() {
    let width = |parameter: &str| parameter.split_whitespace().nth(1).unwrap()[2..].to_owned();
    assert_is_registry(signatures(PTX, ".entry", width), |_| "32".into(), |_| "64".into());
}

/// PTX keeps no names, so two scalars that have changed places show only in the source.
#[test]
fn the_sources_name_their_parameters_as_the_registry_does() {
    let files = fs::read_dir(format!("{ROOT}/kernels/src")).unwrap();
    let source: String = files.map(|f| fs::read_to_string(f.unwrap().path()).unwrap()).collect();
    let declared = |parameter: &str| {
        let parameter = parameter.trim_start_matches("mut ").trim_start_matches('_');
        parameter.split('<').next().unwrap().to_owned()
    };
    assert_is_registry(
        signatures(&source, "\n#[kernel]", declared),
        |name| format!("{name}: u32"),
        |name| format!("{name}: Array"),
    );
}
