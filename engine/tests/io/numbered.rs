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
    refuses(&[("g", &file("GEO", 3), "only EUC_2D"), ("g", &file("EUC_2D", 4), "cut off")]);
}
