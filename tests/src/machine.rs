//! What this machine offers the tests. What it lacks is skipped, with a word; under CI it fails.

use std::collections::HashMap;
use std::io::Write;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::sync::LazyLock;

use farness::{Engine, EngineOptions};

/// Says that what needs `what` is left out.
pub fn skip(what: &str) {
    // Past the test harness, which hides what a passing test prints.
    let _ = writeln!(std::io::stderr(), "skipping what needs {what}");
}

/// Whether something that tests need is `present`.
pub fn has(present: bool, what: &str) -> bool {
    assert!(present || std::env::var_os("CI").is_none(), "CI needs {what}");
    if !present {
        skip(what);
    }
    present
}

/// The folder with the stand-in for the CUDA driver, unless there is a real card.
pub(crate) fn stand_in() -> Option<&'static Path> {
    #[cfg(target_os = "linux")]
    return farness_cuda_stand_in::install();
    #[cfg(not(target_os = "linux"))]
    None
}

/// The Python in `FARNESS_PYTHON`, or else `python3`, if it can import `module`.
pub fn python(module: &str) -> Option<Command> {
    let python = || Command::new(std::env::var_os("FARNESS_PYTHON").unwrap_or("python3".into()));
    let import = python().args(["-c", &format!("import {module}")]).output();
    let works = import.is_ok_and(|output| output.status.success());
    has(works, &format!("a Python with {module} in FARNESS_PYTHON")).then(python)
}

/// Those of the `wanted` values of `--device` that work here.
pub fn devices<'a>(wanted: &[&'a str]) -> Vec<&'a str> {
    static WGPU: LazyLock<bool> =
        LazyLock::new(|| has(!farness_shaders::enumerate().adapters.is_empty(), "a wgpu adapter"));
    static CUDA: LazyLock<bool> = LazyLock::new(|| {
        stand_in();
        has(!farness_cuda::enumerate().adapters.is_empty(), "a CUDA driver")
    });
    let works =
        |list: &&str| (!list.contains("wgpu") || *WGPU) && (!list.contains("cuda") || *CUDA);
    wanted.iter().copied().filter(works).collect()
}

/// An engine on `devices`, with two threads. Its GPUs work, however slow they are.
pub fn engine(devices: &str) -> Engine {
    let mut options = EngineOptions::default();
    (options.devices, options.threads) = (devices.parse().expect("a list of devices"), Some(2));
    options.force_gpus = true;
    Engine::new(&options).expect("the devices open")
}

/// Those of the `wanted` numbers of ranks that can run here: just 1 without MPI.
pub fn rank_counts(wanted: &[usize]) -> Vec<usize> {
    static MPI: LazyLock<bool> = LazyLock::new(|| {
        let launcher = Command::new("mpirun").arg("--version").output();
        has(cfg!(feature = "mpi") && launcher.is_ok(), "mpirun and the feature mpi")
    });
    wanted.iter().copied().filter(|&count| count == 1 || *MPI).collect()
}

/// The path of `file` in the folder of public graphs, if `FARNESS_DATA` names one.
pub fn data(file: &str) -> Option<String> {
    static FOLDER: LazyLock<Option<PathBuf>> = LazyLock::new(|| {
        let root = Path::new(env!("CARGO_MANIFEST_DIR")).join("..");
        let folder = std::env::var_os("FARNESS_DATA").map(|folder| root.join(folder));
        let present = folder.as_ref().is_some_and(|folder| folder.join("answers.tsv").exists());
        folder
            .filter(|_| present)
            .or_else(|| has(false, "the folder in FARNESS_DATA").then(PathBuf::new))
    });
    FOLDER.as_ref().map(|folder| folder.join(file).display().to_string())
}

/// A public graph and its known values.
pub struct Answer(HashMap<String, String>);

/// The rows of `answers.tsv`; none without the data folder.
pub fn answers() -> Vec<Answer> {
    let text =
        data("answers.tsv").map_or(String::new(), |path| std::fs::read_to_string(path).unwrap());
    let mut rows = text.lines().map(|line| line.split('\t').map(String::from));
    let header = rows.next();
    rows.map(|row| Answer(header.clone().into_iter().flatten().zip(row).collect())).collect()
}

impl Answer {
    /// The text in `column`.
    pub fn text(&self, column: &str) -> &str {
        self.0.get(column).map_or("", String::as_str)
    }

    /// The number in `column`, if it is known.
    pub fn number(&self, column: &str) -> Option<f64> {
        self.text(column).parse().ok()
    }

    /// The file and the flags that it needs, as arguments.
    pub fn arguments(&self) -> Vec<String> {
        let flags = self.text("flags").split_whitespace().map(String::from);
        data(self.text("file")).into_iter().chain(flags).collect()
    }

    /// Asserts that `found` is the number in `column`, to a relative 1e-9; whole numbers exactly.
    pub fn assert(&self, column: &str, found: &serde_json::Value) {
        self.assert_within(column, found, 1e-9);
    }

    /// Asserts that `found` is the number in `column`, to a relative `tolerance`.
    pub fn assert_within(&self, column: &str, found: &serde_json::Value, tolerance: f64) {
        let (known, file) = (self.number(column).expect("a known value"), self.text("file"));
        let exact = self.text("weighted") == "false" && found.is_u64();
        let error = (found.as_f64().unwrap_or(f64::NAN) - known).abs();
        assert!(
            error <= if exact { 0.0 } else { tolerance * known },
            "{file}: {column} is {found}, not {known}"
        );
    }
}
