//! Results, files, limits and refusals.

use farness_tests::{Folder, farness, rank_counts};

use crate::keys;

/// Lattices have so many nearly equal placements that these stay open for long.
const HARD: [(&str, &str, &str); 3] = [
    ("pmedian gen:grid,w=45,h=45 -p 70", "lower_bound", "cost"),
    ("cover gen:grid,w=45,h=45 --radius 3", "lower_bound", "sites"),
    ("cover gen:grid,w=45,h=45 --radius 3 -p 85", "covered", "upper_bound"),
];

fn folder() -> Folder {
    let folder = Folder::default();
    folder.write("path.edges", "a b 0.1\nb c 0.2\nc d 0.3\nd e 1\nx y 1\n");
    folder.write("homes.csv", "id,people,debt,none\na,1.5,1,0\nc,2,-4,0\ne,3,1,0\nx,0,1,0\n");
    folder
}

#[test]
fn a_median_is_exact_and_need_not_reach_a_client_without_demand() {
    let folder = folder();
    let words = "pmedian path.edges -p 2 --clients @homes.csv --demand people -o o.csv --verify";
    let found = farness(words).within(&folder).json();
    assert_eq!(keys(&found, "centers cost lower_bound optimal demand"), "[c,e] 0.45 0.45 true 6.5");
    assert_eq!(keys(&found["regions"][0], "center clients demand cost radius"), "c 2 3.5 0.45 0.3");
    assert_eq!(folder.read("o.csv"), "vertex,center,distance\na,c,0.3\nc,c,0\ne,e,0\nx,,inf\n");
}

#[test]
fn a_missing_demand_counts_0_and_is_named_by_its_row() {
    let folder = folder();
    folder.write("gaps.csv", "id,people\na,1\nb,\nc,2\n");
    let words = "pmedian path.edges -p 1 --clients @gaps.csv --demand people";
    let (report, errors) = farness(words).within(&folder).ends(0);
    assert!(errors.contains("1 empty cell, counted as 0, from row 2"), "{errors}");
    assert!(report.lines().any(|line| line.starts_with("cost") && line.ends_with(" 0.3")));
}

#[test]
fn a_radius_is_inclusive_and_fixed_sites_count() {
    let (folder, words) = (folder(), "cover path.edges --radius 0.3 --clients a,b,c,d,e -o o.csv");
    let run = |more: &str| farness(&format!("{words} {more}")).within(&folder).json();
    assert_eq!(keys(&run("--fixed a"), "sites lower_bound optimal"), "3 3 true");
    assert_eq!(keys(&run("--verify"), "centers sites optimal"), "[c,e] 2 true");
    assert!(folder.read("o.csv").starts_with("vertex,center,distance\na,c,0.3\n"));
    assert_eq!(keys(&run("-p 1"), "centers covered upper_bound demand optimal"), "[c] 4 4 5 true");
    let table = folder.read("o.csv");
    assert!(table.starts_with("vertex,center,distance,covered\n"), "{table}");
    assert!(table.ends_with("d,c,0.3,true\ne,c,1.3,false\n"), "{table}");
}

#[test]
fn points_on_a_map_are_sites_and_clients() {
    let folder = Folder::default();
    let street = r#"{"type": "Feature", "geometry": {"type": "LineString", "coordinates": [[0, 0], [0.01, 0]]}}"#;
    folder.write("street.geojson", street);
    folder.write("homes.csv", "id,lon,lat,people\nA,0.001,0,1\nB,0.002,0,1\nC,0.009,0.0001,5\n");
    folder.write("lots.csv", "id,lon,lat\nwest,0.0015,0\neast,0.008,0\n");
    let lists = "street.geojson --clients @homes.csv --candidates @lots.csv --demand people";
    let run = |words: &str| {
        farness(&format!("{words} {lists} -o o.geojson --plot m.html --verify"))
            .within(&folder)
            .json()
    };
    let median = run("pmedian -p 1");
    assert_eq!(keys(&median, "centers optimal"), "[east] true");
    assert!((median["cost"].as_f64().unwrap() / (18.0 * 111.2) - 1.0).abs() < 0.005, "{median}");
    assert_eq!(keys(&run("cover --radius 120 -p 1"), "centers covered"), "[east] 5");
    assert_eq!(keys(&run("cover --radius 120"), "centers"), "[west,east]");
    assert!(folder.read("o.geojson").contains("snap_distance"));
    assert!(folder.read("m.html").contains("7 of 7 within 120"));
}

#[test]
fn what_cannot_be_solved_is_refused_with_its_cure() {
    let folder = folder();
    for (words, status, phrases) in [
        ("pmedian", 2, ["how many", "-p"]),
        ("pmedian -p 0", 2, ["p is 0", "-p 1"]),
        ("pmedian -p 3 --candidates a,x", 2, ["p is 3", "--candidates"]),
        ("pmedian -p 1", 1, ["2 components", "--largest-component"]),
        ("pmedian -p 2 --candidates a,b", 1, ["client \"x\"", "--candidates"]),
        ("pmedian -p 2 --demand people", 2, ["--demand", "--clients @FILE"]),
        ("pmedian -p 2 --clients @homes.csv --demand debt", 1, ["homes.csv", "-4"]),
        ("pmedian -p 2 --clients @homes.csv --demand none", 1, ["every demand is 0", "--demand"]),
        ("pmedian -p 2 --clients @homes.csv --demand pupils", 1, ["pupils", "people"]),
        ("cover --radius 1 --candidates a,x", 1, ["client \"e\"", "raise --radius"]),
        ("cover --radius -1", 2, ["no distance", "--radius 0"]),
        ("cover --radius 1 -p 1 --fixed a,b", 2, ["2 sites are fixed", "-p 2"]),
    ] {
        farness(words).args(["path.edges"]).within(&folder).fails(status, &phrases);
    }
}

#[test]
fn with_no_time_there_is_still_a_placement_and_a_bound() {
    for (words, low, high) in HARD {
        let found = farness(words).args(["--time-limit", "0", "--verify"]).json();
        assert!(found[low].as_u64().unwrap() < found[high].as_u64().unwrap(), "{found}");
        assert_eq!(found["optimal"], false);
    }
}

#[test]
#[cfg(unix)]
fn ctrl_c_gives_the_best_so_far_and_a_checkpoint_keeps_it() {
    use farness_tests::faults::{UnderWay, saved_units};

    for (words, low, high) in HARD {
        let folder = Folder::in_memory();
        let run = || farness(words).args(["--checkpoint", "c"]).within(&folder);
        let long = run().args("--checkpoint-interval 0 --time-limit 9999 --json".split(' '));
        let output = UnderWay::start(long, || saved_units(&folder, "c") > 2).signal("INT");
        assert_eq!(output.status.code(), Some(130), "{output:?}");
        let first: serde_json::Value = serde_json::from_slice(&output.stdout).unwrap();
        let second = run().args(["--time-limit", "0"]).json();
        let names = format!("centers {low} {high}");
        assert_eq!(keys(&first, &names), keys(&second, &names));
    }
}

#[test]
fn any_number_of_ranks_proves_the_same_value() {
    for (words, key) in [
        ("pmedian -p 4", "cost optimal"),
        ("cover --radius 25", "sites optimal"),
        ("cover --radius 20 -p 3", "covered optimal"),
    ] {
        let run = || farness(words).args(["gen:grid,w=14,h=12,max-weight=9", "--device", "cpu"]);
        let alone = keys(&run().args(["--threads", "1"]).json(), key);
        assert!(alone.ends_with("true"));
        for ranks in rank_counts(&[3]) {
            assert_eq!(keys(&run().ranks(ranks).json(), key), alone);
        }
    }
}
