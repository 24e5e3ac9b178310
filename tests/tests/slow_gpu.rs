//! A GPU beside the CPU never holds up a job, whatever becomes of it.
#![cfg(target_os = "linux")]

use farness_tests::{farness, rank_counts};
use serde_json::Value;

/// Each kind of job, with enough work to go through the scheduler, and the key of its answer.
const JOBS: [(&str, &str); 10] = [
    ("summary gen:regular,n=30000,d=4", "distance_sum"),
    ("summary gen:regular,n=3000,d=4 --algorithm bit-matrix --split rows", "distance_sum"),
    ("distances gen:regular,n=3000,d=4,max-weight=9", "unreachable_pairs"),
    ("centrality gen:regular,n=3000,d=4 --metrics stress", "top"),
    ("centrality gen:regular,n=9000,d=4 --metrics stress --radius 5", "top"),
    ("access gen:regular,n=30000,d=4 --to 1,20,300,4000,5000,6000 --radius 8", "mean_total"),
    ("pcenter gen:grid,w=60,h=60,max-weight=9 -p 4 --method voronoi --starts 3", "radius"),
    ("mst gen:regular,n=50000,d=4,max-weight=1000", "weight"),
    ("graph500 --scale 10 --sssp", "bfs_max_nedge"),
    ("golf search --order 64 --degree 4 --evaluations 500", "aspl"),
];

fn beside(job: &str, switches: &[(&str, &str)], ranks: usize) -> (Value, String) {
    // A run that waited for the card would outlast any test run, and then say that it was dropped.
    let run = farness(job).args(["--device", "cpu,cuda", "--threads", "1", "--json"]);
    let (out, errors) =
        run.env("FARNESS_GPU_TIMEOUT", "600").on_stand_in(switches).ranks(ranks).ends(0);
    (serde_json::from_str(&out).unwrap(), errors)
}

#[test]
fn neither_the_answer_nor_the_exit_waits_for_a_card_that_hangs() {
    let at_work = farness_tests::faults::after_the_self_test();
    for (job, key) in JOBS {
        let expected = farness(job).args(["--device", "cpu"]).json()[key].clone();
        assert!(!expected.is_null());
        for when in ["cuLaunchKernel:1", &at_work] {
            let (found, errors) = beside(job, &[("HANG", when)], 1);
            assert_eq!(found[key], expected, "{job}");
            assert!(!errors.contains("dropped"), "{job}: {errors}");
            assert_eq!(found["run"]["workers"][1]["units"], 0, "{job}");
        }
    }
}

#[test]
fn ranks_drop_what_late_cards_deliver() {
    let job = "centrality gen:regular,n=3000,d=4 --metrics stress,harmonic";
    let stress = |found: &Value| found["top"]["stress"].as_array().unwrap().clone();
    for ranks in rank_counts(&[1, 2]) {
        assert_eq!(stress(&beside(job, &[], ranks).0), stress(&farness(job).json()));
    }
}

#[test]
fn a_card_without_room_costs_no_answer() {
    let job = "golf search --order 12000 --degree 8 --symmetry none --evaluations 2 --chains 2 --force-gpus";
    let (found, errors) = beside(job, &[("FREE", "300000"), ("MEMORY", "2000000")], 1);
    assert!(found["aspl"].is_number() && errors.contains("going on without a GPU"), "{errors}");
}
