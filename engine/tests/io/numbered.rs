//! The formats that number their vertices from 1.

use crate::{load, reads, refuses, reports};

#[test]
fn dimacs() {
    reads(&[
        ("g", "c x\np sp 3 2\na 2 1 5\nc y\na 1 2 0\n", "1>2:0 2>1:5 3"),
        ("g", "p edge 3 1\ne 1 3\n", "1-3 2"),
        ("g", "p edge 2 1\ne 1 2\ne 2 1\n", "1-2"),
        ("g", "p tw 2 1\n1 2\n", "1-2"),
        ("g", "p edge 1 0\n", "1"),
        ("g", "p edge 2 1\nn\t1\t5\ne 1 2\ns col 2\nb 2\nl 1 1\n", "1-2"),
    ]);
    refuses(&[
        ("g", "p sp 2 1\na 0 1 5\n", "line 2: \"0\" is not a vertex from 1 to 2"),
        ("g", "p sp 2 1\n\na 1 3 5\n", "line 3: \"3\" is not a vertex"),
        ("g", "p sp 2 2\na 1 2 5\n", "cut off"),
        ("g", "p max 2 1\na 1 2 5\n", "p sp N M"),
        ("g", "p aux sp co 1\nv 1 2 3\n", "--coordinates"),
        ("g --columns 1,2", "p sp 2 1\na 1 2 5\n", "drop --columns"),
    ]);
}

#[test]
fn metis() {
    reads(&[
        ("g", "% c\n4 2\n2\n1 4\n\n2\n", "1-2 2-4 3"),
        ("g.graph", "2 1 1\n2 7\n1 7\n", "1-2:7"),
        ("g.graph", "2 1 111 2\n9 8 8 2 7\n9 8 8 1 7\n", "1-2:7"),
        ("g.graph", "3 1\n2\n1\n", "1-2 3"),
    ]);
    refuses(&[
        ("g.graph", "3 2\n2\n1 3\n", "cut off"),
        ("g.graph", "3 1\n2\n3\n\n", "at both its ends"),
        ("g.graph", "2 1 1\n2 7\n1 8\n", "at both its ends"),
    ]);
}

#[test]
fn matrix_market() {
    let file = |kind: &str, body: &str| format!("%%MatrixMarket matrix {kind}\n% c\n{body}");
    let symmetric = file("coordinate real symmetric", "3 3 2\n2 1 1.5\n3 3 1\n");
    reads(&[
        ("g", &symmetric, "1-2:1.5 3"),
        ("g --directed", &symmetric, "1>2:1.5 2>1:1.5 3"),
        ("g", &file("coordinate pattern general", "2 2 1\n2 1\n"), "2>1"),
        ("g", &file("Coordinate Integer General", "2 2 1\n1 2 0\n"), "1>2:0"),
        ("g", &file("array real general", "2 2\n0\n3\n0\n0\n"), "2>1:3"),
        ("g --unweighted", &file("coordinate complex hermitian", "2 2 1\n2 1 1 -1\n"), "1-2"),
        ("g --unweighted", &file("array complex general", "2 2\n0 0\n0 1\n0 0\n0 0\n"), "2>1"),
    ]);
    refuses(&[
        ("g", &file("coordinate real general", "2 3 0\n"), "square"),
        ("g", &file("coordinate real general", "2 2 2\n1 2 1\n"), "cut off"),
        ("g", &file("coordinate real skew-symmetric", "2 2 1\n2 1 1\n"), "--unweighted"),
    ]);
}

#[test]
fn pajek() {
    reads(&[
        ("g", "*Vertices 3\n1 \"a b\" 0 0\n2 c\n3 d\n*Edges\n1 2 2.5 c Blue\n", "a b-c:2.5 d"),
        ("g", "*Vertices 1\n1 \"Al \"Bo\" Li\" 0 0 ic \"Red\"\n*Edges\n", "Al \"Bo\" Li"),
        ("g", "*vertices 2\n1 a\n2 a\n*arcs\n*edges\n1 2\n", "1-2"),
        ("g", "*Vertices 3\n*Arcs\n1 2\n*Edges\n2 3\n", "1>2 2>3 3>2"),
        ("g", "*Network n\n*Vertices 3\n*Arcslist\n1 2 3\n", "1>2 1>3"),
        ("g", "*Vertices 3\n*Edgeslist\n3 1 2\n", "1-3 2-3"),
        ("g", "*Vertices 3\n*Arcslist\n1 2 -3\n*Arcs\n-2 3\n", "1>2 1>3 2>3"),
        ("g", "*Partition p\n*Vertices 1\n7\n*Network n\n*Vertices 2\n*Arcs\n1 2\n", "1>2"),
        ("g", "*Vertices 2\n*Matrix\n0 4\n0 0\n", "1>2:4"),
    ]);
    refuses(&[("g", "*Partition p\n*Vertices 1\n7\n", "no Pajek network")]);
    refuses(&[("g", "*Vertices 2\n*Edges\n1 3\n", "line 3"), ("g", "*Vertices 2\n1 \"a", "quote")]);
}

#[test]
fn or_library_keeps_the_last_of_a_repeated_edge() {
    let file = " 3 5 2\n 1 2 3\n 2 3 4\n 2 1 7\n 1 3 1\n 1 3 2\n";
    reads(&[("g.txt", file, "1-2:7 1-3:2 2-3:4")]);
    assert_eq!(load("g.txt", file).unwrap().reading.p, Some(2));
    refuses(&[("pmed1.txt", "3 2 1\n1 2 3\n", "cut off")]);
}

#[test]
fn a_first_line_that_may_be_a_header_gets_a_note() {
    reports(&[
        ("g.txt", "3 3\n2 3\n1 3\n1 2\n", "--format metis"),
        ("g.txt", "4 4 2\n1 2 5\n2 3 1\n3 4 1\n2 1 9\n", "--format pmed"),
    ]);
    reads(&[("g.txt --format pmed", "3 1 2\n1 2 5\n", "1-2:5 3")]);
}

#[test]
fn tsplib_is_complete_and_unrounded() {
    let file = |kind: &str, n: usize| {
        format!(
            "DIMENSION : {n}\nEDGE_WEIGHT_TYPE: {kind}\nNODE_COORD_SECTION\n1 0 0\n2 1.5 2e0\n3 0 2\n"
        )
    };
    reads(&[("g", &file("EUC_2D", 3), "1-2:2.5 1-3:2 2-3:1.5")]);
    let wrapped = format!("COMMENT : see graph [1]\n{}EOF\n4 4 4\n", file("EUC_2D", 3));
    reads(&[("g", &wrapped, "1-2:2.5 1-3:2 2-3:1.5")]);
    refuses(&[
        ("g", &(file("EUC_2D", 3) + "EDGE_DATA_SECTION\n1 2\n-1\n"), "lists its edges"),
        ("g", "TYPE : HCP\nDIMENSION : 3\n", "no distances"),
    ]);
    refuses(&[("g", &file("XRAY1", 3), "cannot be read"), ("g", &file("EUC_2D", 4), "cut off")]);
}

#[test]
fn tsplib_distances_follow_its_specification() {
    let pair = |kind: &str, p: &str, q: &str| {
        format!("DIMENSION: 2\nEDGE_WEIGHT_TYPE: {kind}\nNODE_COORD_SECTION\n1 {p}\n2 {q}\n")
    };
    let listed = |format: &str, values: &str| {
        format!(
            "DIMENSION: 3\nEDGE_WEIGHT_TYPE: EXPLICIT\nEDGE_WEIGHT_FORMAT: {format}\nEDGE_WEIGHT_SECTION\n{values}\n"
        )
    };
    reads(&[
        ("g", &pair("CEIL_2D", "0 0", "1 1"), "1-2:2"),
        ("g", &pair("EUC_3D", "0 0 0", "1 1 1"), "1-2:2"),
        ("g", &pair("MAN_2D", "0 0", "1.3 -2.3"), "1-2:4"),
        ("g", &pair("MAX_3D", "0 0 0", "1 2 5.4"), "1-2:5"),
        ("g", &pair("ATT", "0 0", "10 0"), "1-2:4"),
        // One and a half degrees of the equator are 166.99 km.
        ("g", &pair("GEO", "0 0", "0 -1.30"), "1-2:167"),
        ("g", &listed("FULL_MATRIX", "9 1 2 3 9 4 5 6 9"), "1>2:1 1>3:2 2>1:3 2>3:4 3>1:5 3>2:6"),
    ]);
    for (format, values) in [
        ("FULL_MATRIX", "0 5 0\n5 0 7\n0 7 0"),
        ("UPPER_ROW", "5 0\n7"),
        ("LOWER_ROW", "5\n0 7"),
        ("UPPER_COL", "5 0 7"),
        ("UPPER_DIAG_ROW", "0 5 0 0 7 0"),
        ("UPPER_DIAG_COL", "0 5 0 0 7 0"),
    ] {
        reads(&[("g", &listed(format, values), "1-2:5 1-3:0 2-3:7")]);
    }
    refuses(&[("g", &listed("UPPER_ROW", "5 0"), "cut off")]);
}

#[test]
fn a_lost_header_is_done_without() {
    let banner = "%%MatrixMarket matrix coordinate real general\n";
    reads(&[
        ("g", "c roads\na 0 1 5\na 1 2 6\n", "0>1:5 1>2:6"),
        ("g.col", "e 1 2\ne 2 3\n", "1-2 2-3"),
        ("g.mtx", "% c\n4 4 2\n2 1\n3 2\n", "1-2 2-3 4"),
        ("g.mtx", "3 3 2\n2 1 0.5\n3 2 4\n", "1-2:0.5 2-3:4"),
        ("g.txt", "5 5 3\n2 1 7\n3 2 4\n4 3 1\n", "1-2:7 2-3:4 3-4:1 5"),
        ("g.mtx", "2 1\n3 2\n", "1-2 2-3"),
        ("g", &format!("{banner}2 1 7\n3 2 4\n"), "2>1:7 3>2:4"),
        ("g", &format!("{banner}1 1 7\n3 2 4\n"), "3>2:4 1"),
    ]);
    refuses(&[("g.mtx", "4 4 3\n2 1\n3 2\n", "cut off"), ("g.gr", "a 1 2 3\na 1\n", "line 2")]);
}
