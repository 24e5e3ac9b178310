//! Lists of neighbours, Neo4j's tables and UCINET's DL.

use crate::{reads, refuses, warns};

#[test]
fn sif() {
    reads(&[
        ("g.sif", "a pp b c\nd\n", "a-b a-c d"),
        ("g.sif", "source\tinteraction\ttarget\na\tpp\tb\n", "a-b"),
        ("g.sif --directed", "a b\tbinds to\tc d\n", "a b>c d"),
    ]);
    refuses(&[("g.sif", "a pp b\nc pp\n", "line 2")]);
}

#[test]
fn adjacency_lists() {
    reads(&[
        ("g.adjlist", "0 1 2\n1 2\n3\n", "0-1 0-2 1-2 3"),
        ("g.txt", "#a.py\n# GMT Mon Jan  1 00:00:00 2024\n# \n0 1 2\n1 2 3\n", "0-1 0-2 1-2 1-3"),
        ("g.txt", "a b c d\nb c\nc d\nd\n", "a-b a-c a-d b-c c-d"),
        ("g.txt", "a: b, c\nb: c\nd:\n", "a-b a-c b-c d"),
        ("g.csv", "a,b,c,d\nb,c\nc,d\nd\n", "a-b a-c a-d b-c c-d"),
        ("g.adjlist", "(0, 0) (0, 1)\n(0, 1)\n", "(0, 0)-(0, 1)"),
        ("g.adjlist", "a 2\nb {'weight': 3}\nc {'weight': 4}\nd 0\n", "a-b:3 a-c:4 d"),
        ("g.csv --format adjlist", "a,b c,d\ne\n", "a-b c a-d e"),
    ]);
    refuses(&[
        ("g", "a b\na c d\n", "--format adjlist"),
        ("g.adjlist", "0 1 2 {}\n", "attributes"),
        ("g.adjlist", "0 2\n1 {}\n", "cut off"),
    ]);
}

#[test]
fn neo4j() {
    let export = "_id,_labels,name,_start,_end,_type,weight\n1,:A,a,,,,\n2,:A,b,,,,\n3,:A,c,,,,\n,,,2,1,R,4\n";
    reads(&[
        ("g.csv", export, "b>a:4 c"),
        ("g.csv", ":START_ID,weight:float,:END_ID,:TYPE\n1,2.5,2,R\n", "1-2:2.5"),
        ("g.csv", "who:START_ID,whom:END_ID,km:int,:TYPE\n1,2,3,R\n", "1-2:3"),
        ("g.csv", ":START_ID(Actor),:END_ID(Film)\n1,1\n", "Actor:1-Film:1"),
    ]);
}

#[test]
fn ucinet() {
    let two = "DL N=2 NM=2\nMATRIX LABELS:\nwork play\nDATA:\n0 1\n0 0\n0 0\n3 0\n";
    reads(&[
        ("g", "DL N = 2\nlabels:\na,\"b c\"\nData:\n0 2\n3 0\n", "a>b c:2 b c>a:3"),
        ("g", "dl n=2\nlabels embedded\ndata:\n a b\nb 1 0\na 0 1\n", "a-b"),
        ("g", "dl n=2\nlabels embedded\ndata:\n a b\nA 0 1\nB 1 0\n", "a-b"),
        ("g", "dl n=3 format=lowerhalf diagonal=absent\ndata:\n4\n0 5\n", "1-2:4 2-3:5"),
        ("g", "dl n=3, format=upperhalf\ndata:\n0 4 0\n0 5\n0\n", "1-2:4 2-3:5"),
        ("g", "dl n=2 diagonal absent data: 4 5", "1>2:4 2>1:5"),
        (
            "g",
            "dl n=3 format=edgelist1\nlabels embedded:\ndata:\na b 2\nb a 0\n",
            "a>b:2 unnamed 3",
        ),
        ("g", "dl n=3 format=nodelist1\nlabels:\na b c\ndata:\n1 2 3\n", "a>b a>c"),
        ("g", "dl n=2 format=nodelist1b\ndata:\n0\n1 1\n", "2>1"),
        ("g", "dl nr=1 nc=2\nrow labels:\na\ncol labels:\nx y\ndata:\n0 1\n", "a-y x"),
        ("g", "dl nr=2 nc=1 format=edgelist2\ndata:\n1 1\n2 1\n", "1-3 2-3"),
        ("g --layer play", two, "2>1:3"),
    ]);
    warns(&[("g", two, "2 relations")]);
    refuses(&[
        ("g", "dl n=2\ndata:\n0 1\n1\n", "cut off"),
        ("g", "dl n=2 format=el1\ndata:\n1 3\n", "line 3"),
        ("g", "dl n=2 format=blockmatrix\ndata:\n", "\"blockmatrix\""),
    ]);
}
