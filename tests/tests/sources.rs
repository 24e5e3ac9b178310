//! Rules that the sources keep, which the compiler cannot check.

use std::path::{Path, PathBuf};

/// Each Rust file under `folder` of the project, with its text up to its unit tests.
fn sources(folder: &str) -> Vec<(PathBuf, String)> {
    let (mut folders, mut files) =
        (vec![Path::new(env!("CARGO_MANIFEST_DIR")).join("..").join(folder)], Vec::new());
    while let Some(folder) = folders.pop() {
        for path in std::fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path()) {
            if path.is_dir() {
                folders.push(path);
            } else if path.extension().is_some_and(|it| it == "rs") && !path.ends_with("tests.rs") {
                let text = std::fs::read_to_string(&path).unwrap();
                files.push((path, text.split("#[cfg(test)]").next().unwrap().into()));
            }
        }
    }
    assert!(!files.is_empty());
    files
}

#[test]
fn the_command_uses_only_the_public_api() {
    for (path, text) in sources("host/src/cli") {
        let text = text.replace("crate::cli::", "");
        for private in
            ["farness_engine", "crate::", "super::super", "farness::api", "farness::runtime"]
        {
            assert!(!text.contains(private), "{} names {private}", path.display());
        }
    }
}

#[test]
fn every_option_that_the_library_names_can_be_respelled() {
    // Those of cargo, mpirun, srun and spirv-val.
    let foreign = ["--features", "--bind-to", "--mpi", "--target-env", "--version"];
    let library = [
        "engine/src",
        "host/src/api",
        "host/src/output",
        "host/src/runtime",
        "shaders/src",
        "cuda/src",
    ];
    for (path, text) in library.into_iter().flat_map(sources) {
        let code = text.lines().filter(|line| !line.trim_start().starts_with("//"));
        for word in code.flat_map(|line| line.split(|c: char| !c.is_ascii_lowercase() && c != '-'))
        {
            if word.starts_with("--")
                && word.len() > 3
                && !word.ends_with('-')
                && !foreign.contains(&word)
            {
                assert_eq!(farness::respell(word, |_| String::new()), "", "in {}", path.display());
            }
        }
    }
}
