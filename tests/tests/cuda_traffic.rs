//! What the stand-in for the CUDA driver learns of whole runs: their traffic, and their races.

#![cfg(target_os = "linux")]

use farness_tests::farness;
use farness_tests::traffic::{Launches, Traffic};

#[test]
fn a_log_is_summed_per_kernel_and_per_direction() {
    let log = "0 1 <upload> 40\n0 1 fill 3\n1 2 fill 4\n0 1 scan 10\n1 2 <download> 8\n";
    let traffic = Traffic::from_log(log);
    assert_eq!((traffic.uploaded, traffic.downloaded, traffic.total.bytes()), (40, 8, 17 * 32));
    assert_eq!(traffic.kernels["fill"], Launches { count: 2, sectors: 7 });
    assert_eq!((traffic.kernels.len(), traffic.total.count), (2, 3));
}

#[test]
fn a_run_touches_at_least_what_its_method_must() {
    let (n, degree) = (2048, 4);
    let job = format!("summary gen:regular,n={n},d={degree} --algorithm bit-matrix --device cuda");
    let (result, traffic) = farness(&job).traffic();
    let workers = result["run"]["workers"].as_array().unwrap();
    let dispatches: u64 = workers.iter().map(|it| it["dispatches"].as_u64().unwrap()).sum();
    // The known-answer test adds launches that the run does not report.
    assert!((1..traffic.total.count).contains(&dispatches), "{traffic:?}");
    // The arcs go up, and one level alone reads a row of the matrix per arc.
    assert!(traffic.uploaded >= 4 * n * degree && traffic.downloaded > 0, "{traffic:?}");
    assert!(traffic.total.bytes() >= n * degree * n / 8, "{traffic:?}");
}

#[test]
fn a_planted_race_fails_the_run() {
    // The kernels raise flags with relaxed stores. As plain ones they give the same answers here.
    let plant = [("PLANT", "st.relaxed.sys.global=>st.global")];
    let run = farness("summary gen:grid,w=9,h=9,max-weight=9 --algorithm mslc --device cuda");
    let (_, errors) = run.on_stand_in(&plant).ends(1);
    let words = ["cuda:0", "kernel ", "data race", "plain write", "thread", "global address"];
    assert!(errors.lines().any(|line| words.iter().all(|word| line.contains(word))), "{errors}");
}
