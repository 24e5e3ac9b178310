//! `farness devices`.

use std::sync::Arc;

use farness_engine::runtime::bandwidth;
use farness_engine::runtime::collectives::Collectives;
use farness_engine::runtime::device::Adapter;
use farness_engine::util::memory;
use farness_engine::util::simd::SimdLevel;
use farness_engine::util::text::Bytes;
use farness_engine::{Error, Result, self_test};
use serde_json::json;

use crate::output::Report;
use crate::runtime::cluster::Cluster;
use crate::runtime::devices::{enumerate, run_self_test};

/// The arrays that each thread reads at random: one that a shared cache holds, and one that none does.
const WORKING_SETS: [usize; 2] = [4 << 20, 128 << 20];

/// The devices that can be used, and why others cannot
#[derive(clap::Args)]
#[command(after_help = "Example:\n  farness devices --check")]
pub struct Args {
    /// Run every kernel's known-answer test on each device, and measure its bandwidth
    #[arg(long)]
    check: bool,

    /// Print one JSON object in place of the report
    #[arg(long)]
    json: bool,
}

pub fn run(args: &Args, cluster: &Arc<Cluster>) -> Result<()> {
    if cluster.rank() > 0 {
        return Ok(());
    }
    let mut report = Report::default();
    let (threads, simd) =
        (std::thread::available_parallelism().map_or(1, usize::from), SimdLevel::chosen()?.name());
    report.line(
        "cpu",
        format_args!("{threads} threads, {simd}, {} free", Bytes(memory::available())),
    );
    let levels: Vec<_> = SimdLevel::available().into_iter().map(SimdLevel::name).collect();
    let mut cpu = json!({"device": "cpu", "kind": "cpu", "name": simd, "threads": threads, "simd_levels": levels});
    if args.check {
        let mut rates = Vec::new();
        for bytes in WORKING_SETS
            .into_iter()
            .filter(|&bytes| (2 * bytes * threads) as u64 <= memory::available())
        {
            let rate = bandwidth::at_random(bytes)?;
            report.line(
                "",
                format_args!(
                    "{:.1} GB/s at random, in {} a thread",
                    rate / 1e9,
                    Bytes(bytes as u64)
                ),
            );
            rates.push(json!({"working_set_bytes": bytes, "bytes_per_second": rate}));
        }
        cpu["random_access"] = rates.into();
    }

    let (found, mut devices, mut failure) = (enumerate(|_| true), vec![cpu], None);
    for adapter in &found.adapters {
        let info = adapter.info();
        let name = format!("{}:{}", info.kind, info.index);
        let remark = if info.software { "; software, so `auto` leaves it out" } else { "" };
        let limit = Bytes(4 * info.buffer_words as u64);
        report.line(&name, format_args!("{}; buffers up to {limit}{remark}", info.name));
        let mut entry = json!({
            "device": name,
            "kind": info.kind.to_string(),
            "name": info.name,
            "software": info.software,
            "pci_address": info.pci_address,
        });
        match args.check.then(|| check(&**adapter)) {
            None => {}
            Some(Ok(rate)) => {
                let remark = if info.software { ", which is no GPU's figure" } else { "" };
                report.line("", format_args!("all kernels pass; {:.3} GB/s{remark}", rate / 1e9));
                (entry["passed"], entry["bytes_per_second"]) = (true.into(), rate.into());
            }
            Some(Err(error)) => {
                report.line("", format_args!("FAILS: {error}"));
                (entry["passed"], entry["error"]) = (false.into(), error.to_string().into());
                failure = Some(error);
            }
        }
        devices.push(entry);
    }
    for problem in &found.problems {
        report.line("not usable", problem);
    }
    report.key("devices", devices).key("problems", found.problems).print(args.json)?;
    failure.map_or(Ok(()), |error: Error| Err(error))
}

/// Runs all known-answer tests, and returns the bandwidth.
fn check(adapter: &dyn Adapter) -> Result<f64> {
    let device = adapter.open()?;
    self_test::ALL.iter().try_for_each(|check| run_self_test(&*device, check))?;
    bandwidth::of_device(&*device)
}
