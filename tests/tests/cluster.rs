//! Ranks, checkpoints, faults and scaling sweeps.

#![cfg(unix)]

use std::process::{Child, Command};
use std::time::Duration;

use farness_engine::util::random::Random;
use farness_tests::{Farness, Folder, devices, farness, rank_counts, uses_stand_in};
use serde_json::Value;

/// A job of a second or so, in many units.
const LONG: &str = "summary gen:regular,n=12000,d=6 --algorithm bfs --threads 1";

/// A result without the part that tells how it was reached.
fn answer(mut result: Value) -> Value {
    result.as_object_mut().unwrap().remove("run");
    result
}

/// Starts `run`, and waits until it has written a checkpoint with some work in it.
fn under_way(run: Farness, folder: &Folder) -> Child {
    let mut child =
        run.args(["--checkpoint", "c", "--checkpoint-interval", "0"]).within(folder).spawn();
    let size = || std::fs::metadata(folder.path("c")).map_or(0, |about| about.len());
    let mut first = 0;
    while (first == 0 || size() == first && first < 48) && child.try_wait().unwrap().is_none() {
        first = if first == 0 { size() } else { first };
        std::thread::sleep(Duration::from_millis(2));
    }
    child
}

/// The folder of a `job` that `signal` ended halfway. A job can finish while a busy disk holds up
/// its first checkpoint, and is then run again.
fn interrupted(job: &str, signal: &str) -> Folder {
    let attempt = |_| {
        let folder = Folder::default();
        let mut child = under_way(farness(job), &folder);
        if child.try_wait().unwrap().is_none() {
            Command::new("kill").args([signal, &child.id().to_string()]).status().unwrap();
        }
        let code = child.wait_with_output().unwrap().status.code();
        assert!(matches!(code, Some(0 | 130)), "{job}: {code:?}");
        (code == Some(130)).then_some(folder)
    };
    (0..5).find_map(attempt).unwrap_or_else(|| panic!("{job} takes no notice of {signal}"))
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
fn the_units_of_a_gpu_that_is_lost_or_hangs_go_to_the_others() {
    let job = "summary gen:regular,n=1500,d=4 --algorithm bit-matrix --threads 1 --json";
    let expected = answer(serde_json::from_str(&farness(job).text()).unwrap());
    for (fault, flags) in [("FAIL", ""), ("HANG", ""), ("FAIL", "--split rows")]
        .into_iter()
        .filter(|_| uses_stand_in())
    {
        let run =
            farness(&format!("{job} --device cpu,cuda {flags}")).env("FARNESS_GPU_TIMEOUT", "0.5");
        // The known-answer test on opening takes fewer launches than this.
        let (out, errors) = run.env(&format!("CUDA_STAND_IN_{fault}"), "cuLaunchKernel:45").ends(0);
        assert_eq!(errors.matches("warning: dropped cuda:0").count(), 1, "{errors}");
        assert_eq!(answer(serde_json::from_str(&out).unwrap()), expected);
    }
}

#[test]
fn a_run_that_is_killed_at_any_moment_resumes_to_the_same_answer() {
    let (folder, mut random) = (Folder::default(), Random::new(1, 0));
    for _ in 0..4 {
        let mut child = under_way(farness(LONG), &folder);
        std::thread::sleep(Duration::from_millis(random.below(120)));
        child.kill().and_then(|()| child.wait()).unwrap();
    }
    let elsewhere = LONG.replace("bfs --threads 1", "auto");
    let ranks = *rank_counts(&[1, 3]).last().unwrap();
    let resumed =
        farness(&elsewhere).args(["--checkpoint", "c"]).within(&folder).ranks(ranks).json();
    assert!(resumed["run"]["resumed_units"].as_u64() > Some(0));
    assert_eq!(answer(resumed), answer(farness(&elsewhere).json()));
}

#[test]
fn signals_save_the_work_of_every_kind_of_job() {
    let jobs = [
        ("-INT", LONG, "out.csv"),
        (
            "-TERM",
            "centrality gen:regular,n=3000,d=6 --algorithm bfs --threads 1 --metrics stress,closeness",
            "out.csv",
        ),
        (
            "-TERM",
            "distances gen:grid,w=60,h=60,max-weight=9 --algorithm dijkstra --threads 1 --to 0,77",
            "out.parquet",
        ),
    ];
    for (name, job, file) in jobs {
        let job = format!("{job} -o {file}");
        let folder = interrupted(&job, name);
        assert!(folder.names().iter().all(|name| name.starts_with('c')), "{:?}", folder.names());
        let written = |flags: &str| {
            let result = farness(&format!("{job} {flags}")).within(&folder).json();
            (
                result["run"]["resumed_units"].as_u64() > Some(0),
                std::fs::read(folder.path(file)).unwrap(),
            )
        };
        assert!(written("--checkpoint c") == (true, written("").1), "{job}");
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
        let folder = Folder::default();
        let launcher = under_way(farness(job).ranks(ranks), &folder);
        let children =
            std::fs::read_to_string(format!("/proc/{0}/task/{0}/children", launcher.id()));
        let status = Command::new("kill").args(children.unwrap().split_whitespace()).status();
        assert!(status.unwrap().success());
        let report = String::from_utf8(launcher.wait_with_output().unwrap().stdout).unwrap();
        assert!(report.contains("radius"), "{report}");
    }
}

#[test]
fn a_disk_that_takes_no_more_keeps_the_previous_checkpoint() {
    let folder = interrupted(LONG, "-TERM");
    let previous = std::fs::read(folder.path("c")).unwrap();
    // A limit on file size refuses writes as a full disk does, and needs no privilege.
    let script = format!("trap '' XFSZ; ulimit -f 0; exec \"$0\" {LONG} --checkpoint c");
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
