//! Tables as pandas, R, Cytoscape, spreadsheets and SQL shells export them.

use crate::{reads, refuses, reports, warns};

const RING: &str = "ann-bo ann-cy bo-cy";

/// Three edges between names under `header`, each row made by `row` from its number and its ends.
fn ring(header: &str, row: impl Fn(usize, &str, &str) -> String) -> String {
    let ends = [["ann", "bo"], ["bo", "cy"], ["cy", "ann"]];
    let rows = (1..).zip(ends).map(|(k, [u, v])| row(k, u, v) + "\n");
    format!("{header}\n{}", rows.collect::<String>())
}

#[test]
fn a_first_row_of_words_for_vertices_is_a_header() {
    for header in ["ego,alter", "TF,Target", "user_id,friend_id", "A,B", "V0,V1", "name.x,name.y"] {
        let file = ring(header, |_, u, v| format!("{u},{v}"));
        reads(&[("g.csv", &file, RING)]);
        warns(&[("g.csv", &file, "read as a header")]);
    }
    let weighted = "ann-bo:1 ann-cy:3 bo-cy:2";
    reads(&[
        ("g.csv", &ring("level_0,level_1,0", |k, u, v| format!("{u},{v},{k}")), weighted),
        ("g.csv", &ring(",,0", |k, u, v| format!("{u},{v},{k}")), weighted),
        ("g.csv", &ring("h,r,t", |_, u, v| format!("{u},knows,{v}")), RING),
        ("g.csv", "0,1\n15,16\n16,17\n17,18\n", "15-16 16-17 17-18"),
        ("g.csv", "0,1\n2,3\n3,4\n4,5\n", "0-1 2-3 3-4 4-5"),
        ("g", "0 1\n15 16\n16 17\n17 18\n", "0-1 15-16 16-17 17-18"),
        ("g", "a b\nc d\nd e\ne f\n", "a-b c-d d-e e-f"),
    ]);
}

#[test]
fn an_edge_that_may_be_the_header_of_pandas_gets_a_note() {
    reports(&[
        ("g.csv", "0,1\n1,2\n2,3\n3,1\n", "as pandas does"),
        ("g.csv", "0,1,2\n0,2,7\n2,3,7\n3,1,7\n", "as pandas does"),
    ]);
}

#[test]
fn row_numbers_and_times_may_stand_around_the_ends() {
    let weighted = "ann-bo:5 ann-cy:5 bo-cy:5";
    reads(&[
        ("g.csv", &ring("...1,from,to", |k, u, v| format!("{k},{u},{v}")), RING),
        ("g", &ring("from to", |k, u, v| format!("{k} {u} {v}")), RING),
        ("g.csv", &ring("", |k, u, v| format!("{k},{u},{v},5")), weighted),
        ("g.csv", &ring("id,from,to,travel_time", |k, u, v| format!("{k},{u},{v},5")), weighted),
        ("g.csv", &ring("id,from,to,lanes", |k, u, v| format!("{k},{u},{v},5")), RING),
        ("g.csv", &ring("year,who,whom", |_, u, v| format!("1999,{u},{v}")), RING),
        ("g.csv", &ring("", |k, u, v| format!("{u},{v},5,150000000{k}")), weighted),
        ("g", &ring("", |_, u, v| format!("{u} knows {v} 5")), weighted),
        ("g", &ring("", |k, u, v| format!("{u} {k} {v}")), RING),
        ("g", "|   | from | to |\n|--:|:--|:--|\n| 0 | a | b |\n", "a-b"),
    ]);
    warns(&[("g", "1500000001 1 2\n1500000002 2 3\n1500000007 3 1\n", "--columns 2,3")]);
    refuses(&[("g", "     [,1] [,2]\n[1,] 1 2\n[2,] 2 3\n", "write.csv")]);
}

#[test]
fn the_ends_are_found_among_many_columns() {
    let weighted = "ann-bo:1 ann-cy:3 bo-cy:2";
    let trains = |header| ring(header, |k, u, v| format!("red,{u},{v},{k}"));
    let cytoscape = ring("SUID,interaction,name", |k, u, v| format!("7{k},pp,{u} (pp) {v}"));
    reads(&[
        ("g.csv", &trains("Line,Station from (A),Station to (B),km"), weighted),
        ("g.csv", &trains("Linje,Avgang,Ankomst,km"), weighted),
        ("g.csv", &cytoscape, RING),
    ]);
    warns(&[("g.csv", &trains("Linje,Avgang,Ankomst,km"), "share their labels")]);
}

#[test]
fn footers_and_units_are_no_edges() {
    let table = |above: &str, below: &str| format!("from,to,km\n{above}a,b,1\nb,c,2\n{below}");
    for footer in ["Total length,,3\nAverage,,1.5\n", "Total,All,3\n\nSource: ours\n", "(2 rows)\n"]
    {
        reads(&[("g.csv", &table("", footer), "a-b:1 b-c:2")]);
        reports(&[("g.csv", &table("", footer), "skipped")]);
    }
    reads(&[
        ("g.csv", &table(",,furlongs\n", ""), "a-b:1 b-c:2"),
        ("g.csv", &table("", ",,3\n"), "a-b:1 b-c:2"),
        ("g.csv", &table(",,-\n", ""), "a-b:1 b-c:2"),
    ]);
}

#[test]
fn formats_that_are_not_read_are_named() {
    refuses(&[
        ("g.tgf", "1 a\n2 b\n#\n1 2\n", "Trivial Graph Format"),
        ("g", "nodedef>name VARCHAR\na\n", "GDF"),
        ("g", "ARROW1\0\0", "Feather"),
    ]);
}

#[test]
fn dimacs_edges_need_no_problem_line() {
    let path: String = (1..7).map(|v| format!("e {v} {}\n", v + 1)).collect();
    reads(&[("g", &path, "1-2 2-3 3-4 4-5 5-6 6-7"), ("g", "e 1 2\n", "e-1:2")]);
}
