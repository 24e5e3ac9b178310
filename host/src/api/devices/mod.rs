//! The list of this machine's devices, their self-tests and their benchmark.

mod benchmark;
mod workloads;

use std::time::Duration;

use farness_engine::runtime::bandwidth;
use farness_engine::runtime::device::Adapter;
use farness_engine::self_test;
use farness_engine::util::memory;
use farness_engine::util::simd::SimdLevel;
use farness_engine::util::text::Bytes;
use farness_engine::util::threads::on_own_pool;

pub use benchmark::Timing;

use crate::output::Report;
use crate::output::json::{Json, object};
use crate::runtime::devices::{enumerate, run_self_test};
use crate::{Cancel, DeviceError, EngineOptions, Error, Listener, Result, WorkerKind};

/// The arrays that each thread reads at random: one that a shared cache holds, and one that none does.
const WORKING_SETS: [usize; 2] = [4 << 20, 128 << 20];

/// What [`devices`] does beside listing.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct DevicesOptions {
    /// Run every kernel's known-answer test on each GPU, and measure each device's bandwidth.
    pub check: bool,
    /// For about this long, time every job on each GPU and on the CPU, and compare their answers.
    pub benchmark: Option<Duration>,
    /// Hears of the benchmark's progress.
    pub listener: Option<Listener>,
    /// Keep a clone of this to cancel the benchmark.
    pub cancel: Cancel,
}

/// The devices that can be used here, and why others cannot.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct DeviceList {
    /// The CPU.
    pub cpu: Cpu,
    /// The usable GPUs and software adapters.
    pub gpus: Vec<Gpu>,
    /// Why others are not usable: one line each, with the remedy.
    pub problems: Vec<String>,
    /// The benchmark's results, if it was run.
    pub timings: Vec<Timing>,
}

/// The CPU of this machine.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Cpu {
    /// The threads that this process may use.
    pub threads: usize,
    /// The instruction set in use, such as `avx2`.
    pub simd: &'static str,
    /// All instruction sets that could be used.
    pub simd_levels: Vec<&'static str>,
    /// The free memory, in bytes.
    pub free_bytes: u64,
    /// If checked, the bytes per second of random reads, by the bytes that each thread reads from.
    pub random_access: Option<Vec<(usize, f64)>>,
}

/// A GPU, or a software adapter that stands for one.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Gpu {
    /// Its name in [`Devices`](crate::Devices), such as `cuda:0`.
    pub device: String,
    /// Its backend.
    pub kind: WorkerKind,
    /// The name that its driver gives.
    pub name: String,
    /// Whether it is emulated on the CPU.
    pub software: bool,
    /// Its PCI address, which tells one card under two backends.
    pub pci_address: Option<String>,
    /// The most bytes in one buffer.
    pub buffer_bytes: u64,
    /// If checked, its bandwidth in bytes per second, or why it failed.
    pub check: Option<Result<f64, DeviceError>>,
}

/// Lists the devices of this machine.
///
/// ```
/// let found = farness::devices(&Default::default())?;
/// assert!(found.cpu.threads >= 1);
/// # Ok::<(), farness::Error>(())
/// ```
pub fn devices(options: &DevicesOptions) -> Result<DeviceList> {
    let mut list = list(options)?;
    if let Some(time) = options.benchmark {
        let gpus: Vec<String> = list.gpus.iter().map(|gpu| gpu.device.clone()).collect();
        let (listener, cancel) = (options.listener.clone(), options.cancel.clone());
        let base = EngineOptions { listener, cancel, ..EngineOptions::default() };
        list.timings = benchmark::run(&gpus, time, &base)?;
    }
    Ok(list)
}

fn list(options: &DevicesOptions) -> Result<DeviceList> {
    on_own_pool(usize::MAX, || {
        let (threads, free_bytes) =
            (std::thread::available_parallelism().map_or(1, usize::from), memory::available());
        let fitting =
            WORKING_SETS.into_iter().filter(|&bytes| (2 * bytes * threads) as u64 <= free_bytes);
        let rates = fitting.map(|bytes| Ok((bytes, bandwidth::at_random(bytes)?)));
        let cpu = Cpu {
            threads,
            simd: SimdLevel::chosen()?.name(),
            simd_levels: SimdLevel::available().into_iter().map(SimdLevel::name).collect(),
            free_bytes,
            random_access: options.check.then(|| rates.collect::<Result<_>>()).transpose()?,
        };
        let found = enumerate(|_| true);
        let gpus = found.adapters.iter().map(|adapter| Gpu::new(&**adapter, options)).collect();
        Ok(DeviceList { cpu, gpus, problems: found.problems, timings: Vec::new() })
    })
}

impl Gpu {
    fn new(adapter: &dyn Adapter, options: &DevicesOptions) -> Self {
        let info = adapter.info();
        let check = || {
            let device = adapter.open()?;
            self_test::ALL.iter().try_for_each(|test| run_self_test(&*device, test))?;
            bandwidth::of_device(&*device, bandwidth::SECONDS)
        };
        let as_fault = |error| match error {
            Error::Device(fault) => fault,
            error => DeviceError::fault(info, error),
        };
        Self {
            device: format!("{}:{}", info.kind, info.index),
            kind: info.kind,
            name: info.name.clone(),
            software: info.software,
            pci_address: info.pci_address.clone(),
            buffer_bytes: 4 * info.buffer_words as u64,
            check: options.check.then(|| check().map_err(as_fault)),
        }
    }

    fn describe(&self, report: &mut Report) -> Json {
        let remark = if self.software { "; software, so `auto` leaves it out" } else { "" };
        report.line(
            &self.device,
            format_args!("{}; buffers up to {}{remark}", self.name, Bytes(self.buffer_bytes)),
        );
        let mut entry = object! {
            "device": &*self.device,
            "kind": self.kind.to_string(),
            "name": &*self.name,
            "software": self.software,
            "pci_address": self.pci_address.clone(),
        };
        match &self.check {
            None => {}
            Some(Ok(rate)) => {
                let remark = if self.software { ", which is no GPU's figure" } else { "" };
                report.line("", format_args!("all kernels pass; {:.3} GB/s{remark}", rate / 1e9));
                entry.set("passed", true);
                entry.set("bytes_per_second", *rate);
            }
            Some(Err(fault)) => {
                report.line("", format_args!("FAILS: {fault}"));
                entry.set("passed", false);
                entry.set("error", fault.to_string());
            }
        }
        entry
    }
}

impl Cpu {
    fn describe(&self, report: &mut Report) -> Json {
        let Self { threads, simd, .. } = *self;
        report.line(
            "cpu",
            format_args!("{threads} threads, {simd}, {} free", Bytes(self.free_bytes)),
        );
        let mut entry = object! {"device": "cpu", "kind": "cpu", "name": simd, "threads": threads, "simd_levels": self.simd_levels.clone()};
        if let Some(rates) = &self.random_access {
            for &(bytes, rate) in rates {
                report.line(
                    "",
                    format_args!(
                        "{:.1} GB/s at random, in {} per thread",
                        rate / 1e9,
                        Bytes(bytes as u64)
                    ),
                );
            }
            let each = |&(bytes, rate): &(usize, f64)| object! {"working_set_bytes": bytes, "bytes_per_second": rate};
            entry.set("random_access", Json::from_iter(rates.iter().map(each)));
        }
        entry
    }
}

impl DeviceList {
    /// The list, as the command prints it.
    pub fn report(&self) -> Report {
        let mut report = Report::default();
        let mut entries = vec![self.cpu.describe(&mut report)];
        entries.extend(self.gpus.iter().map(|gpu| gpu.describe(&mut report)));
        for problem in &self.problems {
            report.line("not usable", problem);
        }
        report.key("devices", entries).key("problems", self.problems.clone());
        if !self.timings.is_empty() {
            self.describe_benchmark(&mut report);
        }
        report
    }

    fn describe_benchmark(&self, report: &mut Report) {
        use std::env::consts::{ARCH, OS};
        report.line("farness", format_args!("{} on {OS}, {ARCH}", env!("CARGO_PKG_VERSION")));
        for gpu in self.gpus.iter().filter(|gpu| gpu.software) {
            let remark = "is software: its times say nothing of a GPU's";
            report.line("note", format_args!("{} {remark}", gpu.device));
        }
        report.appendix(benchmark::MarkdownTable(&self.timings));
        report.key("benchmark", Json::from_iter(self.timings.iter().map(Timing::json)));
    }

    /// The fault of the first GPU that has failed its check or the benchmark, if any has.
    pub fn failure(&self) -> Option<Error> {
        let in_benchmark = |timing: &Timing| {
            let Timing { job, device, failure, .. } = timing;
            Some(Error::Failed(format!(
                "{device} fails at {job}: {}; use another --device, and report the table",
                failure.as_ref()?
            )))
        };
        let in_check = self.gpus.iter().find_map(|gpu| gpu.check.clone()?.err()).map(Error::from);
        in_check.or_else(|| self.timings.iter().find_map(in_benchmark))
    }
}
