//! What jobs ask of a GPU: their counts, the traffic and the races that the stand-in for the CUDA
//! driver finds, and the benchmark that an owner can run.

#![cfg(target_os = "linux")]

use farness_tests::traffic::{Launches, Traffic};
use farness_tests::{Farness, devices, farness};
use serde_json::Value;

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

/// The sum of one count over the workers.
fn count(result: &Value, key: &str) -> u64 {
    result["run"]["workers"].as_array().unwrap().iter().map(|it| it[key].as_u64().unwrap()).sum()
}

#[test]
fn reported_bytes_are_within_a_factor_of_two_of_the_sectors_touched() {
    let (hops, roads) = ("gen:regular,n=1024,d=4", "gen:grid,w=24,h=24,max-weight=99");
    let tiny = "gen:grid,w=2,h=2,max-weight=9";
    for (job, graph, tiny) in [
        ("summary --algorithm bit-matrix", hops, "gen:grid,w=2,h=2"),
        ("centrality --metrics closeness --algorithm bit-matrix", hops, "gen:grid,w=2,h=2"),
        ("summary --algorithm phast", roads, tiny),
        ("summary --algorithm mslc", "gen:regular,n=256,d=4,max-weight=99", tiny),
        ("centrality --sample 32 --algorithm mslc", hops, "gen:grid,w=2,h=2"),
        ("centrality --sample 32 --algorithm phast", roads, tiny),
        ("pcenter -p 2 --method voronoi --starts 1", roads, tiny),
        ("mst", "gen:regular,n=8192,d=6,max-weight=999", tiny),
        ("graph500 --scale", "11", "2"),
    ] {
        // The known-answer tests are the same for a tiny graph, so they cancel.
        let [found, base] = [graph, tiny].map(|graph| {
            let (result, traffic) = farness(&format!("{job} {graph} --device cuda")).traffic();
            [count(&result, "bytes"), traffic.total.bytes()].map(|bytes| bytes as f64)
        });
        let ratio = (found[0] - base[0]) / (found[1] - base[1]);
        assert!((0.5..=2.0).contains(&ratio), "{job}: {ratio}");
    }
}

#[test]
fn sums_stay_on_the_device() {
    for device in devices(&["wgpu", "cuda"]) {
        for (job, n) in [
            ("centrality gen:regular,n=1000,d=4 --metrics closeness", 1000),
            ("summary gen:grid,w=20,h=20,max-weight=99 --algorithm phast", 400),
        ] {
            let result = farness(&format!("{job} --device {device}")).json();
            // A unit reads its result, and may once wait for a device that is not yet measured.
            assert!(count(&result, "readbacks") <= 3 * count(&result, "units"), "{result}");
            let most = 64 * n * count(&result, "units");
            assert!((1..=most).contains(&count(&result, "bytes_read_back")), "{result}");
        }
    }
}

#[test]
fn a_hierarchy_spares_most_of_the_bytes_of_centrality_on_roads() {
    for device in devices(&["wgpu"]) {
        let job =
            format!("centrality gen:grid,w=60,h=20,max-weight=99 --sample 32 --device {device}");
        let [auto, rounds] =
            ["auto", "mslc"].map(|algorithm| farness(&job).args(["--algorithm", algorithm]).json());
        assert_eq!(auto["run"]["algorithm"], "phast");
        assert!(5 * count(&auto, "bytes") < count(&rounds, "bytes"), "{auto} {rounds}");
    }
}

#[test]
fn dispatches_do_not_grow_with_the_greatest_degree() {
    for device in devices(&["wgpu", "cuda"]) {
        for (job, length) in [
            ("centrality --sample 2 --algorithm mslc", ""),
            ("centrality --sample 2 --algorithm mslc", " 2"),
            ("distances --from 0,1,2 --algorithm bit-matrix", ""),
            ("distances --from 0,1,2 --algorithm mslc", " 2"),
        ] {
            // Two hubs share all other vertices.
            let dispatches = |n: usize| {
                let edges = (2..n).map(|v| format!("0 {v}{length}\n1 {v}{length}\n"));
                let run = farness(&format!("{job} - --device {device}"));
                count(&run.input(edges.collect::<String>()).json(), "dispatches")
            };
            assert_eq!(dispatches(600), dispatches(5000), "{job} on {device}");
        }
    }
}

#[test]
fn an_integrated_gpu_gets_what_the_cpu_leaves_of_the_memory() {
    // One thread's bit matrix takes 274,000 bytes here, which leaves too little for the card's.
    let job = "summary gen:regular,n=2000,d=4 --algorithm bit-matrix --threads 1 --memory 300000";
    let card = |capability: &str| {
        let run = farness(job).args(["--device", "cpu,cuda", "--force-gpus", "--json"]);
        let (out, errors) = run.on_stand_in(&[("CAPABILITY", capability)]).ends(0);
        let result: Value = serde_json::from_str(&out).unwrap();
        (result["run"]["workers"][1]["units"].as_u64().unwrap(), errors)
    };
    let (units, errors) = card("9999");
    assert!(units == 0 && errors.contains("going on without a GPU"), "{errors}");
    assert!(card("7").0 > 0, "a card with memory of its own has the whole limit");
}

/// The briefest benchmark, on the stand-in alone.
fn benchmark(switches: &[(&str, &str)]) -> Farness {
    farness("devices --benchmark 0.001").env("WGPU_BACKEND", "dx12").on_stand_in(switches)
}

#[test]
fn the_benchmark_times_every_job_and_compares_the_answers() {
    let timings = benchmark(&[]).json()["benchmark"].as_array().unwrap().clone();
    for job in
        ["summary", "distances", "betweenness", "access", "pcenter", "mst", "graph500", "golf"]
    {
        assert!(timings.iter().any(|timing| timing["job"] == job), "{job}");
    }
    for timing in timings {
        assert!(timing["device"] == "cuda:0" && timing["agrees"] == true, "{timing}");
        assert!(["seconds", "cpu_seconds"].iter().all(|key| timing[key].as_f64() > Some(0.0)));
    }
}

#[test]
fn the_benchmark_reports_a_failing_card_in_its_table() {
    let (table, _) = benchmark(&[("FAIL", "cuLaunchKernel")]).ends(1);
    let is_failure = |row: &str| row.starts_with("| mst ") && row.contains("| FAILS: ");
    assert!(table.contains("| CPU seconds |") && table.lines().any(is_failure), "{table}");
}
