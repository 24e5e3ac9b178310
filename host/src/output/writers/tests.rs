use std::io::Write;
use std::process::Command;

use serde_json::{Value, json};

use super::*;
use crate::output::table::{NO_VERTEX, Subject, Values};
use crate::{EdgeListBuilder, ReadOptions};

fn graph() -> Graph {
    let builder = EdgeListBuilder::from_numbers(3, [(0, 1)]).lengths([0.25]);
    builder.labels(["=1,\"é\"\n", "-3", "-4.5"]).build(&ReadOptions::default()).unwrap()
}

/// The first `rows` of a table with every awkward value.
fn awkward(graph: &Graph, rows: usize) -> Table<'_> {
    Table::of_vertices(graph, [0, 1, 2][..rows].to_vec())
        .with("nearest", Values::Vertices([1, NO_VERTEX, 1][..rows].to_vec().into()))
        .with("reached", Values::Counts([7, 0, 7][..rows].to_vec().into()))
        .with("distance", Values::Distances([u64::MAX, 250, 30][..rows].to_vec().into()))
        .with("score", Values::Reals([1e300, 0.5, f64::INFINITY][..rows].to_vec().into()))
}

fn written(name: &str, pieces: &[Table<'_>]) -> Vec<u8> {
    let folder = tempfile::tempdir().unwrap();
    let mut file = TableFile::create(&folder.path().join(name), &pieces[0]).unwrap();
    pieces.iter().for_each(|piece| file.append(piece).unwrap());
    file.end().unwrap().commit().unwrap();
    std::fs::read(folder.path().join(name)).unwrap()
}

#[test]
fn a_label_is_never_a_formula_and_a_negative_number_stays_one() {
    let graph = graph();
    let expected = "vertex,nearest,reached,distance,score\n\"'=1,\"\"é\"\"\n\",-3,7,inf,1e300\n\
                    -3,,0,2.5,0.5\n-4.5,-3,7,0.3,inf\n";
    assert_eq!(str::from_utf8(&written("t.CSV", &[awkward(&graph, 3)])).unwrap(), expected);
    assert_eq!(
        written("t.tsv", &[awkward(&graph, 0)]),
        b"vertex\tnearest\treached\tdistance\tscore\n"
    );
}

#[test]
fn json_has_labels_as_strings_and_null_for_infinity() {
    let graph = graph();
    let parsed = |rows| {
        serde_json::from_slice::<Value>(&written("t.json", &[awkward(&graph, rows)])).unwrap()
    };
    let table = parsed(3);
    assert_eq!((&table[0]["vertex"], &table[0]["distance"]), (&json!("=1,\"é\"\n"), &Value::Null));
    assert_eq!(
        table[1],
        json!({"vertex": "-3", "nearest": null, "reached": 0, "distance": 2.5, "score": 0.5})
    );
    assert_eq!(
        table[2],
        json!({"vertex": "-4.5", "nearest": "-3", "reached": 7, "distance": 0.3, "score": null})
    );
    assert_eq!(parsed(0), json!([]));
}

/// Asserts `check` in Python, of PyArrow's view of the `file` and of its columns, `table`.
fn pyarrow_agrees(file: &[u8], check: &str) {
    let python = || Command::new(std::env::var_os("FARNESS_PYTHON").unwrap_or("python3".into()));
    if !python().args(["-c", "import pyarrow"]).output().is_ok_and(|it| it.status.success()) {
        assert!(std::env::var_os("CI").is_none(), "CI needs PyArrow");
        return writeln!(std::io::stderr(), "skipping what needs PyArrow").unwrap();
    }
    let mut copy = tempfile::NamedTempFile::new().unwrap();
    copy.write_all(file).unwrap();
    let script = format!(
        "import sys, pyarrow.parquet as p; from math import inf\nfile = p.ParquetFile(sys.argv[1])\n\
         table = list(file.read().to_pydict().values())\nassert {check}"
    );
    let output = python().args(["-c", &script]).arg(copy.path()).output().unwrap();
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
}

#[test]
fn pyarrow_reads_the_parquet() {
    let graph = graph();
    let expected = r#"table == [['=1,"é"\n', '-3', '-4.5'], ['-3', None, '-3'], [7, 0, 7], [inf, 2.5, 0.3], [1e300, 0.5, inf]]"#;
    pyarrow_agrees(&written("t.parquet", &[awkward(&graph, 3)]), expected);
    pyarrow_agrees(&written("t.parquet", &[awkward(&graph, 0)]), "table == [[]] * 5");
}

#[test]
fn a_long_parquet_table_has_several_row_groups() {
    let graph = Graph::from_edges(1000, []).unwrap();
    let piece = |first: u32| {
        let rows = || first..first + 110_000;
        Table::new(&graph, Subject::Other)
            .with("ascending", Values::Vertices(rows().map(|k| k % 1000).collect()))
            .with("repeated", Values::Vertices(rows().map(|k| k / 9999).collect()))
    };
    let pieces: Vec<_> = (0..11).map(|index| piece(110_000 * index)).collect();
    let columns =
        "[[str(k % 1000) for k in range(1210000)], [str(k // 9999) for k in range(1210000)]]";
    pyarrow_agrees(
        &written("t.parquet", &pieces),
        &format!("file.num_row_groups == 2 and table == {columns}"),
    );
}
