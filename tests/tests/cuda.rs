//! The CUDA device: the `Device` trait on its driver, and what a user sees when the driver misbehaves.

#![cfg(target_os = "linux")]

use std::collections::BTreeSet;

use farness_cuda_stand_in::{DOWNLOAD, UPLOAD};
use farness_engine::runtime::device::kernels::{self, BITS_COUNT, FILL};
use farness_engine::runtime::device::{Buffer, Device, DeviceError, Launch};
use farness_tests::farness;
use serde_json::Value;

/// The first card, or the stand-in.
fn open() -> Box<dyn Device> {
    farness_cuda_stand_in::install();
    let survey = farness_cuda::enumerate();
    survey.adapters.first().unwrap_or_else(|| panic!("{:?}", survey.problems)).open().unwrap()
}

fn fill(buffer: &Buffer, threads: u32, value: u32) -> Launch<'_> {
    Launch { kernel: &FILL, threads, params: vec![value], buffers: vec![buffer] }
}

fn contents(device: &dyn Device, buffer: &Buffer) -> Result<Vec<u32>, DeviceError> {
    let mut words = vec![0; buffer.words()];
    device.download(buffer, 0, &mut words).map(|()| words)
}

#[test]
fn transfers_larger_than_the_pinned_memory_arrive_whole() {
    let device = open();
    let words: Vec<u32> = (0..2_500_000).collect();
    let buffer = device.allocate(3 + words.len()).unwrap();
    device.submit(&[fill(&buffer, 4, 9)]).unwrap();
    device.upload(&buffer, 3, &words).unwrap();
    assert!(contents(&*device, &buffer).unwrap() == [&[9; 3], &words[..]].concat());
}

#[test]
fn threads_keep_their_own_order_through_long_queues() {
    let device = open();
    let device = &*device;
    let matrix = device.allocate(2).unwrap();
    device.upload(&matrix, 0, &[0b111, 0b11]).unwrap();
    let count = |launches: u32| {
        let counts = device.allocate(2).unwrap();
        let buffers = vec![&matrix, &counts];
        let add = Launch { kernel: &BITS_COUNT, threads: 1, params: vec![1, 0], buffers };
        device.submit(&[fill(&counts, 2, 0)]).unwrap();
        device.submit(&vec![add; launches as usize]).unwrap();
        assert_eq!(contents(device, &counts).unwrap(), [5 * launches, 0]);
    };
    std::thread::scope(|scope| {
        for launches in [1, 600, 1500] {
            scope.spawn(move || count(launches));
        }
    });
}

#[test]
fn threads_may_end_and_drop_buffers_with_their_launches_queued() {
    let device = open();
    let device = &*device;
    let kept = device.holding(&[4u32, 2]).unwrap();
    // Together these are far more than the card holds. The small ones are freed late.
    for share in [2, 64].repeat(6) {
        let buffer = device.allocate(device.info().buffer_words / share).unwrap();
        std::thread::scope(|scope| {
            for _ in 0..3 {
                scope.spawn(|| device.submit(&[fill(&device.allocate(8).unwrap(), 8, 1)]).unwrap());
            }
            scope.spawn(move || device.submit(&[fill(&buffer, 8, 1)]).unwrap());
        });
    }
    assert_eq!(contents(device, &kept).unwrap(), [4, 2]);
}

#[test]
fn a_refused_call_leaves_the_device_usable() {
    let (device, other) = (open(), open());
    assert!(device.allocate(1 << 40).err().unwrap().out_of_memory);
    let buffer = device.allocate(2).unwrap();
    assert!(device.upload(&buffer, 1, &[0, 0]).unwrap_err().message.contains("do not fit"));
    assert!(other.upload(&buffer, 0, &[0]).unwrap_err().message.contains("another device"));
    let short = Launch { params: vec![], ..fill(&buffer, 2, 0) };
    assert!(device.submit(&[short]).unwrap_err().message.contains("registry"));
    device.submit(&[fill(&buffer, 2, 7)]).unwrap();
    assert_eq!(contents(&*device, &buffer).unwrap(), [7, 7]);
}

/// What a run of the command line on the stand-in did.
struct Run {
    status: Option<i32>,
    out: String,
    err: String,
    /// The card, the stream, the kernel and the sectors of each launch.
    launches: Vec<Vec<String>>,
}

/// Runs the command line on the stand-in. `switches` are variables, less any `CUDA_STAND_IN_`.
fn staged(switches: &[(&str, &str)], arguments: &str) -> Run {
    let log = tempfile::NamedTempFile::new().unwrap();
    let mut command = farness(arguments)
        .env("LD_LIBRARY_PATH", farness_cuda_stand_in::folder())
        .env("CUDA_VISIBLE_DEVICES", "0,1")
        .env("CUDA_STAND_IN_LOG", log.path());
    for (name, value) in switches {
        let prefix = if name.contains('_') { "" } else { "CUDA_STAND_IN_" };
        command = command.env(&format!("{prefix}{name}"), value);
    }
    let output = command.output();
    let [out, err] = [output.stdout, output.stderr].map(|bytes| String::from_utf8(bytes).unwrap());
    let log = std::fs::read_to_string(log).unwrap();
    let launches = log.lines().filter(|line| !line.contains(UPLOAD) && !line.contains(DOWNLOAD));
    let launches = launches.map(|line| line.split(' ').map(str::to_owned).collect()).collect();
    Run { status: output.status.code(), out, err, launches }
}

const SUMMARY: &str = "summary --algorithm bit-matrix";

fn summary(switches: &[(&str, &str)], device: &str) -> Run {
    staged(switches, &format!("{SUMMARY} gen:regular,n=1000,d=4 --json --device {device}"))
}

impl Run {
    /// Checks that a summary is the CPU's.
    fn assert_right(&self) {
        let [found, expected] = [self, &summary(&[], "cpu")].map(|run| {
            assert_eq!(run.status, Some(0), "{}", run.err);
            serde_json::from_str::<Value>(&run.out).unwrap()
        });
        assert!(expected["histogram"].is_array());
        assert_eq!(found["histogram"], expected["histogram"]);
    }

    /// Checks that it failed, with no result, and that one line holds all of `words`.
    fn assert_fails(&self, words: &[&str]) {
        assert_eq!((self.status, self.out.as_str()), (Some(1), ""), "{words:?}: {}", self.err);
        let says = |line: &str| words.iter().all(|word| line.contains(word));
        assert!(self.err.lines().any(says), "{words:?}: {}", self.err);
    }

    fn cards(&self) -> BTreeSet<&str> {
        self.launches.iter().map(|launch| launch[0].as_str()).collect()
    }

    fn count(&self, kernel: &str) -> usize {
        self.launches.iter().filter(|launch| launch[2] == kernel).count()
    }
}

#[test]
fn a_driver_that_will_not_do_is_explained_and_harms_nothing_else() {
    for (switch, why) in [
        (("CARDS", "0"), "no card"),
        (("VERSION", "10020"), "too old: it has CUDA 10.2"),
        (("CAPABILITY", "6"), "compute capability 6.0"),
        (("CUDA_VISIBLE_DEVICES", ""), "CUDA_VISIBLE_DEVICES"),
        (("FAIL", "cuInit"), "cuInit failed"),
    ] {
        let listing = staged(&[switch], "devices");
        assert!(listing.status == Some(0) && listing.out.contains(why), "{why}: {}", listing.out);
        summary(&[switch], "cuda").assert_fails(&[why]);
        summary(&[switch], "auto").assert_right();
    }
}

#[test]
fn a_machine_with_no_driver_says_so() {
    let no_driver = [("LD_LIBRARY_PATH", "")];
    if std::path::Path::new("/proc/driver/nvidia").exists() {
        return farness_tests::skip("a machine without NVIDIA's driver");
    }
    assert!(staged(&no_driver, "devices").out.contains("libcuda"));
    summary(&no_driver, "cuda").assert_fails(&["libcuda"]);
    summary(&no_driver, "auto").assert_right();
}

#[test]
fn the_stand_in_does_not_count_as_hardware() {
    assert!(summary(&[], "gpu").launches.is_empty());
    assert!(!summary(&[("CAPABILITY", "7")], "gpu").launches.is_empty());
    assert!(summary(&[], "cuda").err.contains("software device"));
}

/// The launches of a card's known-answer tests, and a few more.
fn opening_launches() -> usize {
    staged(&[], &format!("{SUMMARY} gen:grid,w=2,h=2 --device cuda")).launches.len()
}

#[test]
fn several_cards_share_a_job_with_two_streams_each() {
    // Small cards make for many units.
    let graph = format!("{SUMMARY} gen:regular,n=3000,d=4 --device");
    let run = staged(&[("CARDS", "2"), ("MEMORY", "400000")], &format!("{graph} cuda --json"));
    let found: Value = serde_json::from_str(&run.out).expect(&run.err);
    assert_eq!(found["histogram"], farness(&format!("{graph} cpu")).json()["histogram"]);
    for card in ["0", "1"] {
        let on_card = run.launches.iter().filter(|launch| launch[0] == card);
        let streams: BTreeSet<_> =
            on_card.skip(opening_launches()).map(|launch| &launch[1]).collect();
        assert_eq!(streams.len(), 2, "card {card} used the streams {streams:?}");
    }
}

#[test]
fn cards_are_numbered_as_cuda_visible_devices_has_them() {
    let switches = [("CARDS", "4"), ("CUDA_VISIBLE_DEVICES", "3,1")];
    assert_eq!(summary(&switches, "cuda").cards(), ["1", "3"].into());
    assert_eq!(summary(&switches, "cuda:0").cards(), ["3"].into());
    summary(&switches, "cuda:2").assert_fails(&["cuda:2"]);
}

#[test]
fn a_failed_allocation_shrinks_the_unit() {
    let (roomy, tight) = (summary(&[], "cuda"), summary(&[("FREE", "80000")], "cuda"));
    tight.assert_right();
    assert!(tight.count("bits_init") > roomy.count("bits_init"));
    summary(&[("FREE", "30000")], "cuda").assert_fails(&["cuda:0", "--device cpu"]);
}

#[test]
fn any_other_error_names_the_device_and_the_call() {
    let calls = "cuDeviceGet cuDeviceGetName cuDeviceGetAttribute cuDeviceTotalMem_v2 \
        cuCtxCreate_v2 cuCtxPushCurrent_v2 cuModuleLoadDataEx cuModuleGetFunction cuStreamCreate \
        cuMemHostAlloc cuMemAlloc_v2 cuMemFree_v2 cuMemcpyHtoDAsync_v2 cuMemcpyDtoHAsync_v2 \
        cuLaunchKernel cuStreamQuery";
    for call in calls.split(' ') {
        summary(&[("FAIL", call)], "cuda").assert_fails(&["cuda:0", &format!("{call} failed")]);
    }
}

#[test]
fn a_card_that_fails_or_hangs_in_mid_run_ends_the_run() {
    let launch = format!("cuLaunchKernel:{}", opening_launches() + 1);
    summary(&[("FAIL", &launch)], "cuda").assert_fails(&["cuda:0", "cuLaunchKernel failed"]);
    summary(&[("HANG", &launch), ("FARNESS_GPU_TIMEOUT", "0.2")], "cuda").assert_fails(&[
        "cuda:0",
        "no answer",
        "FARNESS_GPU_TIMEOUT",
    ]);
}

#[test]
fn a_job_that_has_lost_its_only_card_ends() {
    let job = "pcenter gen:grid,w=8,h=8,max-weight=9 -p 3 --device cuda --threads 1 --json";
    let radius = |run: &Run| serde_json::from_str::<Value>(&run.out).unwrap()["radius"].as_u64();
    let healthy = staged(&[], job);
    let launches = healthy.launches.len();
    for launch in (1..launches).step_by(launches / 12) {
        let run = staged(&[("FAIL", &format!("cuLaunchKernel:{launch}"))], job);
        assert!(run.err.contains("cuLaunchKernel failed"), "{launch}: {}", run.err);
        // The proof needs no card, so a late fault may leave a result. It must then be right.
        match run.status {
            Some(0) => assert_eq!(radius(&run).unwrap(), radius(&healthy).unwrap(), "{launch}"),
            _ => run.assert_fails(&[]),
        }
    }
}

#[test]
fn a_card_in_exclusive_mode_is_opened_once() {
    let switches = [("EXCLUSIVE", "true"), ("CARDS", "2")];
    let run = staged(&switches, "scaling gen:regular,n=600,d=4 --device cuda --gpus 1,2");
    assert_eq!((run.status, run.cards().len()), (Some(0), 2), "{}", run.err);
    summary(&switches, "cuda:0,cuda:0").assert_fails(&["cuda:0", "cuCtxCreate_v2 failed"]);
}

#[test]
fn ranks_share_out_slices_and_leave_an_exclusive_card_to_one() {
    if farness_tests::rank_counts(&[2]).is_empty() {
        return;
    }
    let cards = |switch: &str, count: &str, device: &str| {
        let command = farness(&format!("{SUMMARY} gen:regular,n=600,d=4 --device {device}"))
            .env("LD_LIBRARY_PATH", farness_cuda_stand_in::folder())
            .env("CUDA_STAND_IN_CARDS", count)
            .env(&format!("CUDA_STAND_IN_{switch}"), "true");
        let result = command.ranks(2).json();
        let on_cards =
            result["run"]["workers"].as_array().unwrap().iter().filter(|it| it["kind"] == "cuda");
        on_cards.map(|it| it["name"].as_str().unwrap().to_owned()).collect::<Vec<_>>()
    };
    assert_eq!(cards("SLICED", "2", "cuda"), ["PTX interpreter 0", "PTX interpreter 1"]);
    assert_eq!(cards("EXCLUSIVE", "1", "cpu,cuda"), ["PTX interpreter 0"]);
}

#[test]
fn threads_that_come_and_go_share_their_streams() {
    let run = staged(&[], "golf search --order 16 --degree 3 --evaluations 400 --device cuda");
    let streams: BTreeSet<_> = run.launches.iter().map(|launch| &launch[1]).collect();
    assert!(run.status == Some(0) && streams.len() <= 2, "{streams:?} {}", run.err);
}

#[test]
fn planted_kernel_bugs_are_caught() {
    for (bug, verdict) in [
        // Counts the wrong thing, and breaks no rule of the machine.
        ("popc.b64=>clz.b64", "update its driver"),
        // Lets one thread too many past its guard.
        ("setp.ge.u32=>setp.gt.u32", "out-of-bounds access"),
        // Forgets to store.
        ("st.global.b64=>//", "read of uninitialised memory"),
        // Takes 32-bit words for 64-bit ones.
        ("ld.global.b32=>ld.global.b64", "misaligned access"),
        ("popc.b64=>popcount.b64", "unknown instruction"),
    ] {
        summary(&[("PLANT", bug)], "cuda").assert_fails(&["cuda:0", verdict]);
        let check = staged(&[("PLANT", bug)], "devices --check");
        assert!(check.status == Some(1) && (check.out + &check.err).contains(verdict), "{bug}");
    }
}

#[test]
fn the_check_runs_every_kernel_on_every_card() {
    let run = staged(&[("CARDS", "2")], "devices --check");
    assert_eq!(run.status, Some(0), "{}", run.err);
    for (card, kernel) in kernels::ALL.iter().flat_map(|kernel| [("0", kernel), ("1", kernel)]) {
        let ran = run.launches.iter().any(|launch| launch[0] == card && launch[2] == kernel.name);
        assert!(ran, "{} did not run on card {card}", kernel.name);
    }
    let report = run.out.split_once("cuda:1").unwrap().1;
    assert!(report.contains("B/s"), "{}", run.out);
}
