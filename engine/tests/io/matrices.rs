//! Adjacency and distance matrices, as text and from NumPy.

use crate::{load, reads, refuses, spelled, warns};

#[test]
fn labels_may_stand_anywhere() {
    let path = "a-b:2 b-c:3";
    reads(&[
        ("g.csv", ",a,b,c\na,0,2,0\nb,2,0,3\nc,0,3,0\n", path),
        ("g.csv", "Distances\nkm;a;b;c\nc;;3;-\na;-;2,0;\nb;2;-;3\n", path),
        ("g", "a b c\na 0 2 NA\nb 2 0 3\nc inf 3 0\n", path),
        ("g.csv", "a,b,c\n0,2,0\n2,0,3\n0,3,0\n", path),
        ("g.csv", ",a,b,c\n0,0,2,0\n1,2,0,3\n2,0,3,0\n", path),
        ("g", "3\na 0 2 0\nb 2 0 3\nc 0 3 0\n", path),
        ("g.csv", ",a,b,c\na,0\nb,2,0\nc,0,3,0\n", path),
        ("g.csv", ",a,b,c\na,,2,0\nb,,,3\nc,,,\n", path),
        ("g.csv", "\"\",\"V1\",\"V2\",\"V3\"\n\"1\",0,1,0\n\"2\",1,0,1\n\"3\",0,1,0\n", "1-2 2-3"),
        ("g.csv", ",0,1,2\n0,0,1,0\n1,0,0,1\n2,1,0,0\n", "0>1 1>2 2>0"),
        ("g", "0 1 2 3\n1 0 0 0\n2 0 0 0\n3 0 0 0\n", "0-1:1 0-2:2 0-3:3"),
        ("g.csv", "0,1,2,3\n0,1,0,0\n1,0,0,0\n0,0,0,1\n0,0,1,0\n", "0-1 2-3"),
        ("g.csv", ",w,x,y,z\na,1,2,0,0\nb,0,0,3,4\n", "w-a:1 x-a:2 y-b:3 z-b:4"),
    ]);
}

#[test]
fn a_first_row_of_entries_is_not_taken_for_labels() {
    let triangle = "0-1:5 0-2:7 1-2:3";
    reads(&[
        ("g", "inf 5 7\n5 inf 3\n7 3 inf\n", triangle),
        ("g", "NA 5 7\n5 NA 3\n7 3 NA\n", triangle),
        ("g.csv", ",5,,1\n5,,3,\n,3,,4\n1,,4,\n", "0-1:5 0-3:1 1-2:3 2-3:4"),
        ("g.csv", ",5,7\n5,,3\n7,3,\n", "5-7:3"),
        ("g.csv", "9,5,7,8\n0,1,0,0\n1,0,0,0\n0,0,0,1\n0,0,1,0\n", "9-5 7-8"),
    ]);
}

#[test]
fn triangles_flags_and_what_surrounds_a_matrix() {
    let path = "a-b:2 b-c:3";
    reads(&[
        ("g", "4\na\nb 2\nc 0 3\nd 0 0 0\n", "a-b:2 b-c:3 d"),
        ("g", "0\n2 0\n0 3 0\n0 0 0 0\n", "0-1:2 1-2:3 3"),
        ("g", "4 4\n0 2 0 0\n2 0 3 0\n0 3 0 0\n0 0 0 0\n", "0-1:2 1-2:3 3"),
        ("g.csv", ",a,b\na,False,True\nb,TRUE,FALSE\n", "a-b"),
        ("g.csv", ",a,b,c\n,-,-,-\na,0,2,0\nb,2,0,3\nc,0,3,0\nTotal,2,5,3\nSource: ours\n", path),
        ("g.csv", ",a,b,c,All\na,0,2,0,2\nb,2,0,3,5\nc,0,3,0,3\nAll,2,5,3,10\n", path),
    ]);
    warns(&[("g.csv", "from,b,c,d,e\na,1,,,\nb,,2,,\nc,,,3,4\n", "such as \"a\"")]);
    let labels_last: String = (0..9).map(|k| format!("0,1,0,1,0,1,0,1,0,v{k}\n")).collect();
    refuses(&[
        (
            "g.csv",
            ",a,b,c,d\na,0,x,0,0\nb,2,0,3,0\nc,0,3,0,0\nd,0,0,0,0\n",
            "line 2: the entry \"x\"",
        ),
        ("g.csv", &labels_last, "seems to be a matrix"),
    ]);
}

#[test]
fn options_apply_to_a_matrix() {
    let file = ",a,b\na,0,4\nb,4,0\n";
    reads(&[
        ("g --directed", file, "a>b:4 b>a:4"),
        ("g --unweighted", file, "a-b"),
        ("g --weights-are strengths", file, "a-b:0.25"),
        ("g --format matrix", "0 5\n6 0\n", "0>1:5 1>0:6"),
    ]);
}

#[test]
fn doubts_about_a_matrix_are_told() {
    warns(&[
        ("g", "0 1 1\n1 0 1\n1 1 0\n", "--columns 1,2,3"),
        ("g", ",a,b\na,1,0.5\nb,0.5,1\n", "--weights-are"),
        ("g", ",a,b\na,0,5\nb,0,0\n", "--undirected"),
    ]);
    refuses(&[
        ("g", "5 1 2 3\n4 7 6 8\n1 2 3 4\n9 8 7 6\n", "--format matrix"),
        ("g", ",a,b,c\na,0,1,1\nb,1,0,1\n", "cut off"),
        ("g", ",a,b\na,0,-1\nb,1,0\n", "line 2: the entry \"-1\" is negative"),
    ]);
}

#[test]
fn a_matrix_is_known_by_its_head() {
    let n = 700usize;
    let cell = |u: usize, v: usize| if u.abs_diff(v) == 1 { "1.5" } else { "0.0" };
    let row = |u| (0..n).map(|v| cell(u, v)).collect::<Vec<_>>().join(" ") + "\n";
    let graph = load("g", (0..n).map(row).collect::<String>()).unwrap().graph;
    assert_eq!((graph.vertices(), graph.edges(), graph.is_directed()), (n, n - 1, false));
}

#[test]
fn numpy_arrays() {
    let read = |kind: &str, fortran: &str, shape: &str, values: &[u8]| {
        let header =
            format!("{{'descr': '{kind}', 'fortran_order': {fortran}, 'shape': ({shape}), }}\n");
        let file =
            [&b"\x93NUMPY\x01\0"[..], &[header.len() as u8, 0], header.as_bytes(), values].concat();
        load("g", file).map_or_else(|error| error.to_string(), |loaded| spelled(&loaded.graph))
    };
    let floats = [0.0, 0.1, f32::INFINITY, 0.0f32].map(f32::to_le_bytes).concat();
    assert_eq!(read("<f4", "False", "2, 2", &floats), "0>1:0.1");
    assert_eq!(read("<f4", "True", "2, 2", &floats), "1>0:0.1");
    assert_eq!(read("|b1", "False", "2, 2", &[0, 1, 1, 0]), "0-1");
    assert_eq!(read(">i2", "False", "1, 3", &[0, 5, 0, 6, 1, 0]), "5-6:256");
    assert_eq!(read("|u1", "False", "2, 4", &[0, 1, 2, 3, 1, 2, 3, 4]), "0-1 1-2 2-3 3-4");
    assert!(read("|i1", "False", "2, 2", &[0, 255, 0, 0]).contains("negative"));
    assert!(read("<f8", "False", "9999, 9999", &[0; 8]).contains("cut off"));
    assert!(read("|O", "False", "2, 2", &[]).contains("the type"));
}
