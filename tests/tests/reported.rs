//! Files of the kinds that users of other tools bring, each with its right result.

use std::collections::HashMap;
use std::fs;
use std::path::{Path, PathBuf};

use farness_engine::io::{ReadOptions, read_bytes, read_table};
use farness_engine::util::random::Random;
use farness_tests::{Folder, farness};
use serde_json::Value;

fn fixtures() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("fixtures/reported")
}

/// A row holds if its numbers are right, or else if a warning has the words in `or_message`.
#[test]
fn every_file_gets_its_answer_or_its_warning() {
    let table = fs::read_to_string(fixtures().join("answers.tsv")).unwrap();
    let (header, rows) = table.split_once('\n').unwrap();
    let mut failures = Vec::new();
    for row in rows.lines() {
        let row: HashMap<_, _> = header.split('\t').zip(row.split('\t')).collect();
        let call = format!("{} --json --device cpu {}", row["command"], row["flags"]);
        let (out, errors) = farness(call.trim()).args([fixtures().join(row["file"])]).ends(0);
        let found: Value = serde_json::from_str(&out).unwrap();
        let is_close = |key: &str| {
            let pair = row[key].parse::<f64>().ok().zip(found[key].as_f64());
            pair.is_some_and(|(expected, found)| (found - expected).abs() <= 1e-9 * expected)
        };
        let is_equal =
            |key: &str| row[key].parse::<Value>().is_ok_and(|it| it == found["graph"][key]);
        let is_right = ["vertices", "edges", "directed"].into_iter().all(is_equal)
            && ["diameter", "distance_sum"].into_iter().all(is_close);
        let is_warned = !row["or_message"].is_empty() && errors.contains(row["or_message"]);
        if !is_right && !is_warned {
            failures
                .push(format!("{} {}: {}\n{out}{errors}", row["file"], row["flags"], row["why"]));
        }
    }
    assert!(failures.is_empty(), "{}", failures.join("\n"));
}

#[test]
fn a_warning_is_in_the_report_and_on_standard_error() {
    let call = |flags: &str| farness(&format!("summary - {flags}")).input("from,to,score\na,b,2\n");
    let (report, errors) = call("--device cpu").ends(0);
    assert!(report.contains("--weights-are") && errors.contains("--weights-are"), "{errors}");
    let (out, errors) = call("--json").ends(0);
    let found: Value = serde_json::from_str(&out).unwrap();
    assert_eq!(errors.matches(found["reading"]["warnings"][0].as_str().unwrap()).count(), 1);
    assert_eq!(call("--weights-are lengths").ends(0).1, "");
}

#[test]
fn tables_of_distances_read_back_as_graphs() {
    let folder = Folder::default();
    folder.write("g.txt", "a b 0.5\nc d 2\n");
    for table in ["d.csv", "d.parquet", "d.npy"] {
        farness(&format!("distances g.txt --device cpu -o {table}")).within(&folder).text();
        let found = farness(&format!("summary {table} --device cpu")).within(&folder).json();
        assert_eq!([&found["graph"]["vertices"], &found["graph"]["edges"]], [4, 2], "{table}");
        assert_eq!(found["distance_sum"].as_f64(), Some(5.0), "{table}");
    }
}

#[test]
fn any_table_file_gives_its_header_and_rows() {
    for (file, header, first) in [
        ("edges.xlsx", 3, "Alder Birch 7"),
        ("edges.parquet", 3, "Alder Birch 7"),
        ("paired_names.csv", 4, "1 2 1 7"),
    ] {
        let table = read_table(&fixtures().join(file), None).unwrap();
        assert_eq!((table.header.len(), table.rows.len(), table.rows[0].line), (header, 10, 2));
        assert_eq!(table.rows[0].cells.join(" "), first);
    }
}

/// A short, seeded run of what the fuzz target does at length.
#[test]
fn a_damaged_file_gives_a_graph_or_one_line() {
    let seeds = Path::new(env!("CARGO_MANIFEST_DIR")).join("../engine/fuzz/seeds");
    for entry in [fixtures(), seeds].iter().flat_map(|folder| fs::read_dir(folder).unwrap()) {
        let path = entry.unwrap().path();
        let (file, name) = (fs::read(&path).unwrap(), path.file_name().unwrap().to_str().unwrap());
        let mut random = Random::new(1, file.len() as u64);
        for round in 0..150 {
            let mut damaged = file.clone();
            for _ in 0..=round % 3 {
                let [at, from] = [(); 2].map(|()| random.index(damaged.len()));
                match random.index(4) {
                    0 => damaged[at] ^= 1 << random.index(8),
                    1 => damaged[at] = damaged[from],
                    2 => damaged.insert(at, damaged[from]),
                    _ => drop(damaged.drain(at.max(1)..damaged.len().min(at + 1 + from % 9))),
                }
            }
            let mut options = ReadOptions::default();
            options.unweighted = round % 5 == 0;
            let said = match read_bytes(&damaged, name, &options) {
                Ok(loaded) => loaded.reading.lines().into_iter().map(|line| line.1).collect(),
                Err(error) => error.to_string(),
            };
            assert!(!said.contains(char::is_control), "{name}, round {round}: {said:?}");
        }
    }
}
