//! Files that release 1 wrote must keep opening: its graphs, and the checkpoints of its runs.
//!
//! No later version can make these files again, so a failure here calls for a change to the code.

use std::path::Path;

use farness_tests::{Folder, farness};
use serde_json::Value;

/// A folder with a copy of each of the stored `files`, under its bare name.
fn stored(files: &[&str]) -> Folder {
    let folder = Folder::default();
    for file in files {
        let path = Path::new(env!("CARGO_MANIFEST_DIR")).join("fixtures/format-1").join(file);
        std::fs::copy(&path, folder.path("").join(path.file_name().unwrap())).unwrap();
    }
    folder
}

/// Makes a test of each line `name: algorithm, job`. Release 1 ran the job with `--device cpu
/// --threads 1` by that algorithm, got SIGTERM partway, and left `part-done/NAME.checkpoint`.
macro_rules! part_done {
    ($($name:ident: $algorithm:literal, $job:literal;)*) => {$(
        #[test]
        fn $name() {
            resumes(&stringify!($name).replace('_', "-"), $algorithm, $job);
        }
    )*};
}

part_done! {
    summary_bit_matrix: "bit-matrix", "summary gen:regular,n=4000,d=6";
    summary_rows: "bit-matrix", "summary gen:regular,n=4000,d=6 --split rows";
    summary_bfs: "bfs", "summary gen:regular,n=1000,d=4 --algorithm bfs";
    summary_dijkstra: "dijkstra", "summary gen:regular,n=500,d=4,max-weight=9 --algorithm dijkstra";
    summary_mslc: "mslc", "summary gen:regular,n=800,d=12,max-weight=9";
    summary_phast: "phast", "summary gen:grid,w=100,h=60,max-weight=9";
    summary_phast_hops: "phast", "summary gen:grid,w=1500,h=3";
    summary_symmetry: "bit-matrix", "summary gen:symmetric,n=8000,d=6,g=4";
    closeness_bit_matrix: "bit-matrix", "centrality gen:regular,n=2000,d=6 --metrics closeness,graph,harmonic";
    closeness_phast: "phast", "centrality gen:grid,w=1000,h=2 --metrics closeness,graph";
    closeness_lengths: "mslc", "centrality gen:regular,n=600,d=12,max-weight=9 --metrics closeness,harmonic";
    centrality_lanes: "mslc", "centrality gen:rmat,scale=9";
    centrality_hierarchy: "phast", "centrality gen:grid,w=40,h=15,max-weight=99";
    centrality_plain: "mslc", "centrality gen:regular,n=100,d=12,max-weight=9 --edges";
    centrality_sampled: "mslc", "centrality gen:regular,n=500,d=6 --sample 400";
    diameter: "bit-matrix", "diameter gen:regular,n=2000,d=6";
    distances: "bit-matrix", "distances gen:regular,n=2000,d=6 --to 0,7,1999";
    distances_paths: "mslc", "distances gen:regular,n=500,d=12,max-weight=9 --to 0,77 --paths all";
    pcenter_exact: "exact", "pcenter gen:grid,w=30,h=30,max-weight=9 -p 8";
    pcenter_voronoi: "voronoi", "pcenter gen:grid,w=20,h=20,max-weight=9 -p 5 --method voronoi --starts 40";
    golf_check: "bit-matrix", "golf check gen:regular,n=4000,d=4";
    golf_search: "annealing", "golf search --order 64 --degree 4 --evaluations 40000";
}

/// Asserts that `job` takes up the stored work, does the rest by `algorithm`, and so comes to the
/// report and the table of a fresh run.
fn resumes(name: &str, algorithm: &str, job: &str) {
    let (checkpoint, has_rows) = (format!("{name}.checkpoint"), job.starts_with("distances"));
    let (file, rows) = (format!("part-done/{checkpoint}"), format!("part-done/{checkpoint}.rows"));
    let folder = if has_rows { stored(&[&file, &rows]) } else { stored(&[&file]) };
    let has_table = !["summary", "diameter", "golf check"].iter().any(|it| job.starts_with(it));
    let run = |flags: &str| {
        let output = if has_table { "-o out.csv" } else { "" };
        let words = format!("{job} --device cpu --threads 1 {output} {flags}");
        let mut report = farness(&words).within(&folder).json();
        let how = report.as_object_mut().unwrap().remove("run").unwrap();
        (how, report, if has_table { folder.read("out.csv") } else { String::new() })
    };

    let resume = format!("--checkpoint {checkpoint}");
    let (how, report, table) = run(&resume);
    let spared = how["resumed_units"].as_u64().unwrap();
    assert!(spared > 0 && how["workers"][0]["units"].as_u64() > Some(0), "{how}");
    assert_eq!(how["algorithm"], algorithm);
    // The checkpoint has gained what was left to do. That of `distances` is removed at the end.
    if !has_rows {
        assert!(run(&resume).0["resumed_units"].as_u64() > Some(spared));
    }

    let (_, fresh_report, fresh_table) = run("");
    if name == "pcenter-exact" {
        // Many placements are optimal, and a resumed proof may come upon another.
        let proof = |it: &Value| ["radius", "lower_bound", "optimal"].map(|key| it[key].clone());
        return assert_eq!(proof(&report), proof(&fresh_report));
    }
    // Scores are sums of floats, whose last digits depend on where the units were cut.
    let tolerance = if job.starts_with("centrality") { 1e-9 } else { 0.0 };
    assert_agree(&report.to_string(), &fresh_report.to_string(), tolerance);
    assert_agree(&table, &fresh_table, tolerance);
}

/// Asserts that two texts in JSON or CSV are the same, but for a relative `tolerance` in numbers.
#[track_caller]
fn assert_agree(found: &str, expected: &str, tolerance: f64) {
    let [found, expected] =
        [found, expected].map(|text| text.split([',', ':', '}', '\n']).collect::<Vec<_>>());
    assert_eq!(found.len(), expected.len());
    for (found, expected) in found.into_iter().zip(expected) {
        let is_near = match (found.parse::<f64>(), expected.parse::<f64>()) {
            (Ok(a), Ok(b)) => (a - b).abs() < tolerance * b.abs(),
            _ => false,
        };
        assert!(found == expected || is_near, "{found} is not {expected}");
    }
}

#[test]
fn a_graph_of_format_1_still_opens() {
    let folder = stored(&["roads.farness"]);
    farness("convert roads.farness -o edges.csv").within(&folder).text();
    assert_eq!(
        folder.read("edges.csv"),
        "source,target,weight,type\nKöln,Bonn,27.5,Directed\nBonn,Mainz,0.125,Directed\nMainz,Köln,0,Directed\n"
    );
}

/// The summary was stopped partway, and the others ran to their end.
#[test]
fn checkpoints_of_format_1_still_resume() {
    let pcenter = "pcenter gen:grid,w=12,h=9,max-weight=9 -p 3";
    for (name, job, key) in [
        ("summary", "summary gen:kronecker,scale=15", "/histogram"),
        ("centrality", "centrality gen:grid,w=6,h=5,max-weight=9 --edges", "/top/stress"),
        ("pcenter", pcenter, "/radius"),
        ("voronoi", &format!("{pcenter} --method voronoi --starts 4"), "/radius"),
        ("golf", "golf search --order 24 --degree 3 --evaluations 2000", "/aspl"),
    ] {
        let file = format!("{name}.checkpoint");
        let resumed = farness(job).args(["--checkpoint", &file]).within(&stored(&[&file])).json();
        assert!(resumed["run"]["resumed_units"].as_u64() > Some(0), "{name}");
        assert!(name != "summary" || resumed["run"]["workers"][0]["units"].as_u64() > Some(0));
        assert_eq!(resumed.pointer(key).unwrap(), farness(job).json().pointer(key).unwrap());
    }
}
