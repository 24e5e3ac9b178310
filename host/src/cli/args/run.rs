//! The flags that say what to run on, and how to report.

use std::path::PathBuf;
use std::time::Duration;

use clap::builder::{PossibleValuesParser, TypedValueParser};
use farness::{Devices, EngineOptions, Split, parse_size};

#[derive(clap::Args, Clone)]
#[command(next_help_heading = "Running")]
pub struct RunArgs {
    /// A comma list of auto, cpu, gpu, wgpu[:I] and cuda[:I]
    #[arg(long, default_value = "auto", value_name = "LIST")]
    device: Devices,

    /// Wait for the GPUs and leave them their work, even where the CPU is faster
    #[arg(long)]
    force_gpus: bool,

    /// CPU threads [default: one for each core]
    #[arg(long, value_name = "N")]
    threads: Option<usize>,

    /// The memory that workers may take, such as 512M or 8G [default: most of what is free]
    #[arg(long, value_name = "SIZE", value_parser = parse_size)]
    memory: Option<u64>,

    /// The seed of generators, samples and searches
    #[arg(long, default_value_t = 1, value_name = "N")]
    pub seed: u64,

    /// Keep progress in this file, and resume from it
    #[arg(long, value_name = "FILE")]
    pub checkpoint: Option<PathBuf>,

    /// The least time between two checkpoints
    #[arg(long, default_value = "30", value_name = "SECONDS", value_parser = seconds)]
    checkpoint_interval: Duration,

    /// How workers share the bit matrix
    #[arg(long, default_value = "auto", value_parser = split())]
    split: Split,

    /// Check the result, or a sample of it, with the plain serial method
    #[arg(long)]
    verify: bool,

    /// Show no progress and no notices
    #[arg(long, short)]
    pub quiet: bool,

    /// Print one JSON object in place of the report
    #[arg(long, help_heading = "Output")]
    pub json: bool,
}

impl RunArgs {
    pub fn options(&self) -> EngineOptions {
        EngineOptions {
            devices: self.device.clone(),
            force_gpus: self.force_gpus,
            threads: self.threads,
            memory: self.memory,
            split: self.split,
            checkpoint: self.checkpoint.clone(),
            checkpoint_interval: self.checkpoint_interval,
            verify: self.verify,
            verify_seed: self.seed,
            ..EngineOptions::default()
        }
    }
}

fn split() -> impl TypedValueParser<Value = Split> {
    PossibleValuesParser::new(["auto", "columns", "rows"]).map(|name| match &*name {
        "columns" => Split::Columns,
        "rows" => Split::Rows,
        _ => Split::Auto,
    })
}

/// A span of time, in seconds.
pub fn seconds(text: &str) -> Result<Duration, &'static str> {
    let seconds = text.parse().ok().and_then(|seconds| Duration::try_from_secs_f64(seconds).ok());
    seconds
        .filter(|time| time.as_secs() < 1 << 32)
        .ok_or("write a number of seconds, such as 0.5 or 60")
}
