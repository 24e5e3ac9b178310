//! Ranks, checkpoints, faults and scaling sweeps.

#![cfg(unix)]

use std::os::unix::process::ExitStatusExt;
use std::process::Command;
use std::time::Duration;

use farness_engine::util::random::Random;
use farness_tests::faults::{UnderWay, saved_units};
use farness_tests::{Farness, Folder, devices, farness, rank_counts};
use serde_json::Value;

/// A job that takes `auto` a moment, and hundreds of times as long when it runs [`SLOWLY`].
const SUMMARY: &str = "summary gen:regular,n=30000,d=6";

/// Flags under which a job cannot end before its signal. Any method resumes from its checkpoint.
const SLOWLY: &str = "--algorithm dijkstra --device cpu --threads 1";

/// A result without the part that tells how it was reached.
fn answer(mut result: Value) -> Value {
    result.as_object_mut().unwrap().remove("run");
    result
}

/// Starts `run`, and waits until it has added some work to the checkpoint `c`.
fn under_way(run: Farness, folder: &Folder) -> UnderWay {
    let run = run.args(["--checkpoint", "c", "--checkpoint-interval", "0"]).within(folder);
    let before = saved_units(folder, "c");
    UnderWay::start(run, || saved_units(folder, "c") > before)
}

/// Sends `signal`, and asserts that the run ends with no result, and with a word on how to go on.
#[track_caller]
fn interrupt(run: UnderWay, signal: &str) {
    let output = run.signal(signal);
    let errors = String::from_utf8_lossy(&output.stderr);
    assert_eq!((output.status.code(), &output.stdout[..]), (Some(130), &[][..]), "{errors}");
    assert!(errors.contains("resumes from the checkpoint"), "{errors}");
}

#[test]
fn any_number_of_ranks_gives_the_same_answer_on_any_worker() {
    let jobs = [
        "summary gen:kronecker,scale=8",
        "summary gen:kronecker,scale=8 --split rows",
        "summary gen:grid,w=9,h=8,max-weight=4000000000 --algorithm phast",
        "centrality gen:grid,w=9,h=8 --metrics closeness,graph",
    ];
    let expected = jobs.map(|job| answer(farness(job).json()));
    for (turn, ranks) in rank_counts(&[2, 3, 5]).into_iter().enumerate() {
        for (shift, device) in devices(&["cpu", "wgpu", "cuda"]).into_iter().enumerate() {
            for job in [0, 1 + (turn + shift) % 3] {
                let run = farness(jobs[job])
                    .args(["--device", device])
                    .env("FARNESS_MPI_PIECE_BYTES", "700");
                let found = run.ranks(ranks).json();
                assert_eq!(found["run"]["workers"][ranks - 1]["rank"], ranks - 1);
                assert_eq!(answer(found), expected[job], "{} on {ranks} × {device}", jobs[job]);
            }
        }
    }
}

#[test]
fn ranks_share_the_units_and_only_one_writes() {
    let folder = Folder::default();
    let table = |ranks| {
        let run =
            farness("distances - --algorithm bfs --paths one -o d.csv").input("a b\nb c\nc d\n");
        (run.within(&folder).ranks(ranks).json(), folder.read("d.csv"))
    };
    for ranks in rank_counts(&[5]) {
        let (found, rows) = table(ranks);
        let units = found["run"]["workers"]
            .as_array()
            .unwrap()
            .iter()
            .map(|worker| worker["units"].as_u64().unwrap());
        assert_eq!(units.filter(|&units| units > 0).count(), 4);
        assert_eq!(rows, table(1).1);
        farness("centrality gen:kronecker,scale=9 --verify --edges").ranks(ranks).text();
    }
}

#[test]
fn ranks_may_differ_and_an_error_on_any_ends_all_with_one_message() {
    for (ranks, device) in rank_counts(&[2]).into_iter().zip(devices(&["wgpu"])) {
        let job = "summary gen:regular,n=2000,d=6 --json";
        let with_third = |flags: &str| {
            farness(&format!("{job} : -n 1"))
                .args([Farness::program()])
                .args(format!("{job} {flags}").split(' '))
                .ranks(ranks)
        };
        let mixed: Value =
            serde_json::from_str(&with_third(&format!("--device {device}")).text()).unwrap();
        assert_eq!(mixed["run"]["workers"][2]["kind"], device);
        assert_eq!(answer(mixed), answer(serde_json::from_str(&farness(job).text()).unwrap()));
        with_third("--memory 1K").fails(1, &["rank 2", "--memory"]);
        with_third("--device cuda:7").fails(1, &["rank 2", "cuda:7"]);
        with_third("--split rows").fails(2, &["the ranks differ"]);
        with_third("--device tpu").fails(2, &["the ranks differ"]);
        farness("summary missing.txt").ranks(3).fails(1, &["missing.txt"]);
        farness("summary gen:grid,w=3,h=3 --algorithm fast").ranks(3).fails(2, &["fast"]);
    }
}

#[test]
fn a_reader_that_leaves_early_ends_all_ranks_quietly() {
    let folder = Folder::default();
    assert!(Command::new("mkfifo").arg(folder.path("pipe.csv")).status().unwrap().success());
    for ranks in rank_counts(&[1, 2]) {
        let child = farness("distances gen:grid,w=40,h=40 -o pipe.csv")
            .within(&folder)
            .ranks(ranks)
            .spawn();
        drop(std::fs::File::open(folder.path("pipe.csv")).unwrap());
        let output = child.wait_with_output().unwrap();
        assert_eq!((output.status.code(), &output.stderr[..]), (Some(0), &[][..]));
    }
}

#[test]
#[cfg(target_os = "linux")]
fn the_units_of_a_gpu_that_is_lost_or_hangs_go_to_the_others() {
    let job = "summary gen:regular,n=1500,d=4 --algorithm bit-matrix --threads 1 --json";
    let expected = answer(serde_json::from_str(&farness(job).text()).unwrap());
    let launch = farness_tests::faults::after_the_self_test();
    // A CPU could finish the columns before a card had started, so there the other worker is a card.
    for (fault, cards, flags) in [
        ("FAIL", "2", "--force-gpus --device cuda --split columns"),
        ("HANG", "2", "--force-gpus --device cuda --split columns"),
        ("FAIL", "1", "--force-gpus --device cpu,cuda --split rows"),
    ] {
        let run = farness(&format!("{job} {flags}")).env("FARNESS_GPU_TIMEOUT", "0.5");
        let switches = [("CARDS", cards), ("ISOLATED", "true"), (fault, &launch)];
        let (out, errors) = run.on_stand_in(&switches).ends(0);
        let cause = if fault == "HANG" { "no answer" } else { "cuLaunchKernel failed" };
        assert_eq!(errors.matches("warning: dropped cuda:").count(), 1, "{errors}");
        assert!(errors.contains(cause), "{errors}");
        assert_eq!(answer(serde_json::from_str(&out).unwrap()), expected);
    }
}

#[test]
fn a_run_that_is_killed_at_any_moment_resumes_to_the_same_answer() {
    let (folder, mut random) = (Folder::in_memory(), Random::new(1, 0));
    for _ in 0..4 {
        let run = under_way(farness(&format!("{SUMMARY} {SLOWLY}")), &folder);
        // This only varies the moment. Nothing has to happen within it.
        std::thread::sleep(Duration::from_millis(random.below(120)));
        assert_eq!(run.signal("KILL").status.signal(), Some(9));
    }
    let (saved, ranks) = (saved_units(&folder, "c"), *rank_counts(&[1, 3]).last().unwrap());
    let resumed = farness(SUMMARY).args(["--checkpoint", "c"]).within(&folder).ranks(ranks).json();
    assert_eq!(resumed["run"]["resumed_units"], saved);
    assert_eq!(answer(resumed), answer(farness(SUMMARY).json()));
}

#[test]
fn signals_save_the_work_of_every_kind_of_job() {
    // Lengths that seldom tie keep stress small enough to be exact, in whatever order it is summed.
    let roads = "gen:grid,w=160,h=160,max-weight=999";
    let jobs = [
        ("INT", SUMMARY.into(), "out.csv"),
        ("TERM", format!("centrality {roads} --metrics stress,closeness"), "out.csv"),
        ("TERM", format!("distances {roads} --to 0,77"), "out.parquet"),
    ];
    for (signal, job, file) in jobs {
        let (job, folder) = (format!("{job} -o {file}"), Folder::in_memory());
        let slow = farness(&format!("{job} {SLOWLY}"));
        let run = if job.starts_with("distances") {
            // Its journal shows the work, so here no checkpoint is written but for the signal.
            let slow = slow.args(["--checkpoint", "c", "--checkpoint-interval", "1000000"]);
            let journal = || std::fs::metadata(folder.path("c.rows"));
            UnderWay::start(slow.within(&folder), || journal().is_ok_and(|about| about.len() > 0))
        } else {
            under_way(slow, &folder)
        };
        interrupt(run, signal);
        assert!(folder.names().iter().all(|name| name.starts_with('c')), "{:?}", folder.names());

        let saved = saved_units(&folder, "c");
        let written = |flags: &str| {
            let result = farness(&format!("{job} {flags}")).within(&folder).json();
            (result["run"]["resumed_units"].as_u64(), std::fs::read(folder.path(file)).unwrap())
        };
        assert!(saved > 0 && written("--checkpoint c") == (Some(saved), written("").1), "{job}");
    }
}

#[test]
fn a_foreign_or_damaged_checkpoint_is_refused_and_left_alone() {
    let folder = Folder::default();
    let run = |job: &str| farness(&format!("{job} --checkpoint c")).within(&folder);
    run("summary gen:grid,w=9,h=9").text();
    let whole = std::fs::read(folder.path("c")).unwrap();
    let flipped = [&whole[..20], &[!whole[20]], &whole[21..]].concat();
    for (bytes, job, phrase) in [
        (&whole[..], "summary gen:grid,w=9,h=8", "another graph or job"),
        (&whole[..], "centrality gen:grid,w=9,h=9", "another graph or job"),
        (&whole[..], "distances gen:grid,w=9,h=9 --from 0", "another graph or job"),
        (&whole[..], "distances gen:grid,w=9,h=9", "another graph or job"),
        (&whole[..whole.len() - 3], "summary gen:grid,w=9,h=9", "damaged"),
        (&flipped[..], "summary gen:grid,w=9,h=9", "damaged"),
        (b"my thesis", "summary gen:grid,w=9,h=9", "not a checkpoint"),
    ] {
        folder.write("c", bytes);
        run(job).fails(1, &[phrase, "--checkpoint"]);
        assert_eq!(
            (std::fs::read(folder.path("c")).unwrap(), folder.names()),
            (bytes.to_vec(), vec!["c".into()])
        );
    }
}

#[test]
#[cfg(target_os = "linux")]
fn ranks_that_get_a_signal_give_their_best_placement() {
    for ranks in rank_counts(&[2]) {
        let job = "pcenter gen:grid,w=40,h=40,max-weight=9 -p 9 --method voronoi --starts 1000000";
        let folder = Folder::in_memory();
        let launcher = under_way(farness(job).ranks(ranks), &folder);
        let children =
            std::fs::read_to_string(format!("/proc/{0}/task/{0}/children", launcher.id()));
        let status = Command::new("kill").args(children.unwrap().split_whitespace()).status();
        assert!(status.unwrap().success());
        let output = launcher.wait();
        let report = String::from_utf8_lossy(&output.stdout);
        assert!(output.status.code() == Some(130) && report.contains("radius"), "{output:?}");
    }
}

#[test]
fn a_disk_that_takes_no_more_keeps_the_previous_checkpoint() {
    let folder = Folder::in_memory();
    interrupt(under_way(farness(&format!("{SUMMARY} {SLOWLY}")), &folder), "TERM");
    let previous = std::fs::read(folder.path("c")).unwrap();
    // A limit on file size refuses writes as a full disk does, and needs no privilege.
    let script = format!("trap '' XFSZ; ulimit -f 0; exec \"$0\" {SUMMARY} --checkpoint c");
    let output = Command::new("sh")
        .arg("-c")
        .arg(script)
        .arg(Farness::program())
        .current_dir(folder.path(""))
        .output()
        .unwrap();
    assert!(
        output.status.success()
            && String::from_utf8_lossy(&output.stderr).contains("the checkpoint stays as it was")
    );
    assert_eq!(
        (std::fs::read(folder.path("c")).unwrap(), folder.names()),
        (previous, vec!["c".into()])
    );
}

#[test]
fn scaling_measures_threads_ranks_and_gpus() {
    let sweep = |run: Farness| {
        let points = run.json()["points"].as_array().unwrap().clone();
        assert_eq!(points[0]["speedup"].as_f64(), Some(1.0));
        points
            .iter()
            .map(|point| format!("{} {}", point["workers"], point["setup"].as_str().unwrap()))
            .collect::<Vec<_>>()
    };
    let (folder, job) = (Folder::default(), "scaling gen:regular,n=200,d=4");
    let threads =
        farness(&format!("{job} --job centrality --device cpu --threads 3 -o s.csv --plot s.svg"))
            .within(&folder);
    assert_eq!(sweep(threads), ["1 threads", "2 threads", "3 threads"]);
    assert!(
        folder.read("s.csv").starts_with("setup,workers,seconds,speedup,efficiency\n")
            && folder.read("s.svg").contains("speed-up")
    );
    for ranks in rank_counts(&[3]) {
        assert_eq!(
            sweep(farness(&format!("{job} --job mst --device cpu")).ranks(ranks)),
            ["1 ranks", "2 ranks", "3 ranks"]
        );
        for device in devices(&["wgpu"]) {
            let found = sweep(farness(&format!("{job} --gpus 1,3 --device {device}")).ranks(ranks));
            assert!(found[0].starts_with("1 gpus") && found[1].starts_with("3 gpus"), "{found:?}");
        }
    }
    for (ranks, device) in rank_counts(&[2]).into_iter().zip(devices(&["cpu,wgpu"])) {
        let found =
            sweep(farness(&format!("{job} --job pcenter -p 3 --device {device}")).ranks(ranks));
        assert_eq!(found[..2], ["1 one CPU", "2 ranks"]);
        assert_eq!(
            found.iter().filter(|point| point.contains("gpus with ranks")).count(),
            5,
            "{found:?}"
        );
    }
    farness(&format!("{job} --ranks 1,4")).fails(2, &["mpirun -n 4"]);
    farness(&format!("{job} --gpus 999")).fails(2, &["--simulate"]);
}

#[test]
fn a_simulation_says_that_it_is_one() {
    let found = farness("scaling gen:regular,n=65536,d=6 --simulate").json();
    let points = found["points"].as_array().unwrap();
    assert!(
        found["simulated"] == true
            && points.iter().all(|point| point["setup"].as_str().unwrap().contains("simulated"))
    );
    assert_eq!(points[10]["workers"], 1024);
    assert!((0.059..0.065).contains(&points[0]["seconds"].as_f64().unwrap()));
}
