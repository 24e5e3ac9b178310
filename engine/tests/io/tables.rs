//! Edge lists, CSV and TSV.

use crate::{load, reads, refuses, reports, spelled};

#[test]
fn labels_and_their_order() {
    reads(&[
        ("g", "10 2\n2 1", "1-2 2-10"),
        ("g", "y x 2\ny z 3\n", "y-x:2 y-z:3"),
        ("g", "7 9000000000000\n", "7-9000000000000"),
        ("g", "-1 2\n-5 2\n", "-5-2 -1-2"),
        ("g", "1.0 2.0\n2 3e0\n", "1-2 2-3"),
        ("g", "1.0 1\n1 a\n", "1.0-1 1-a"),
        ("g", "007 7\n7 8\n", "007-7 7-8"),
        ("g", "１ 2\n1 3\n", "1-2 1-3"),
        ("g.csv", "e\u{301} a,b\né\u{a0}a,c\n", "é a-b é a-c"),
        ("g", "\"New York\" Boston 2\n\"a,b\" Boston 1\n", "New York-Boston:2 Boston-a,b:1"),
        ("g", "1 1\n", "1"),
        ("g", "from,to\na\0\0\0\0\0\0\0b,c\n", "a\0\0\0\0\0\0\0b-c"),
    ]);
}

#[test]
fn separators() {
    reads(&[
        ("g", "  1 \t 2  \n\n2\t3\n", "1-2 2-3"),
        ("g", "1\t\t2\n2\t\t3\n", "1-2 2-3"),
        ("g", "1\t2 5\n2\t3 6\n", "1-2:5 2-3:6"),
        ("g", "a b\tc d\nc d\te\n", "a b-c d c d-e"),
        ("g", "1, 2, 5\n2, 3, 6\n", "1-2:5 2-3:6"),
        ("g", "1,\t2\n2,\t3\n", "1-2 2-3"),
        ("g", "1|2\n2|3\n", "1-2 2-3"),
        ("g", "1,2,\n2,3,\n,,\n", "1-2 2-3"),
        ("g", "1 2;\n2 3;\n", "1-2 2-3"),
        ("g", ",1,2\n,2,3\n", "1-2 2-3"),
        ("g", "1 2 \n2 3\t\n", "1-2 2-3"),
        ("g --columns 1,2,3", "1 2 5 -7 1e3\n2 3 6 8 x\n", "1-2:5 2-3:6"),
        ("g", "1 2 # first\n2 3\n", "1-2 2-3"),
        ("g.csv", "1 2\n2 3\n", "1-2 2-3"),
        ("g.csv", "sep=;\na;b;1,5\nb;c;1.000,25\n", "a-b:1.5 b-c:1000.25"),
        ("g", "1 2 0,5\n2 3 1,25\n", "1-2:0.5 2-3:1.25"),
        ("g.csv", "a,b,\"1,200.5\"\n", "a-b:1200.5"),
        ("g.csv", "a;b;2\u{a0}500\n", "a-b:2500"),
        ("g.csv", "from,to\n\"a\"\"\nb\", c \n", "a\"\nb-c"),
        ("g", "```\n1 2\n2 3\n```\n", "1-2 2-3"),
    ]);
}

#[test]
fn headers() {
    reads(&[
        ("g.csv", "WEIGHT,Target,Source\n2,b,a\n", "a-b:2"),
        ("g.csv", "source,target,value,length\na,b,1,2\n", "a-b:2"),
        ("g.csv", "from,to,km,road\na,b,2,A1\n", "a-b:2"),
        ("g.csv", "from,to,year\na,b,1999\n", "a-b"),
        ("g.csv", "source,target,kind\na,b,friend\n", "a-b"),
        ("g.csv", "id,from_stop,to_stop,weight\n1,a,b,2\n", "a-b:2"),
        ("g.csv", ",source,target\n0,a,b\n1,b,c\n", "a-b b-c"),
        ("g.csv", "u,v,key,length\n5,6,0,2.5\n", "5-6:2.5"),
        ("g.csv", "left,right\n1,2\n2,3\n", "1-2 2-3"),
        ("g.csv", "Stadt,Ziel,Meter\nUlm,Hof,3\n", "Ulm-Hof:3"),
        ("g.csv", "A,B,Distance\nA,B,215\n", "A-B:215"),
        ("g.csv", "name1,name2\nann,bo\n", "ann-bo"),
        ("g", "Edges from A to B\n1 2 3\n2 3 4\n", "1-2:3 2-3:4"),
        ("g", "My graph\nsource target\n1 2\n", "1-2"),
        ("g.csv", "Node 1,Node 2\nann,bo\n", "ann-bo"),
        ("g.csv", "Roads, 2020\n\nfrom,to,km\na,b,1\nb,c,2\n", "a-b:1 b-c:2"),
        ("g.csv", "Roads,,\n,,\nfrom,to,km\na,b,1\n", "a-b:1"),
        ("g.csv", "Ends,,Size\nfrom,to,km\na,b,1\n", "a-b:1"),
        ("g", "My small road network\n1 2\n2 3\n", "1-2 2-3"),
        ("g.csv", "# source, target, time, weight\n1,2,9,4\n", "1-2:4"),
        ("g.csv", "source,target\n#rust,#go\n# a remark, too\n#go,c\n", "#rust-#go #go-c"),
        ("g.csv", "source,target\n1,2\n#2,3\nsource,target\n3,4\n", "1-2 3-4"),
        ("g.csv", "Source,Target,Type,Id,Weight\na,b,Directed,0,1.0\n", "a>b:1"),
        ("g.csv", "Source,Target,Type\na,b,Directed\nb,c,Undirected\n", "a>b b>c c>b"),
        ("g.csv", "start_date,start_stop,end_date,end_stop\n2020-01-01,a,2020-01-02,b\n", "a-b"),
        ("g.csv", "start_lat,end_lat,start_station,end_station\n1.5,2.5,a,b\n", "a-b"),
        ("g.csv", "start_stop_lat,end_stop_lat,start_stop_name,end_stop_name\n1,2,a,b\n", "a-b"),
        ("g.csv", "StartDate,EndDate,StartStation,EndStation\n1,2,a,b\n", "a-b"),
        ("g.csv", "from_candidate,to_candidate\nann,bo\n", "ann-bo"),
        ("g.csv", "from_flat,to_flat\nann,bo\n", "ann-bo"),
        ("g.csv", "from_zone,to_zone,from_stop_id,to_stop_id\nx,y,a,b\n", "a-b"),
        ("g.csv", "airline,source,origin,dest,distance\nLH,web,a,b,3\n", "a-b:3"),
        ("g.csv", "id,city1,city2\n1,a,b\n2,b,c\n", "a-b b-c"),
        ("g.csv", "id,node_a,node_b\n1,10,20\n", "10-20"),
        ("g.csv", "edge_id,left,right\n1,10,20\n", "10-20"),
        ("g.csv", "id,neighbour,km\n1,10,20\n", "1-10:20"),
        ("g.csv", "Roads, 2024\nFrom,To\na,b\nb,c\n", "a-b b-c"),
        ("g", "who whom\n--- ----\na b\n", "a-b"),
        ("g", "My old roads\n------------\nfrom to\na b\n", "a-b"),
        ("g", "| Who | Whom |\n|:---|---:|\n| a | b |\n", "a-b"),
        ("g", " who | whom | km\n-----+------+---\n a | b | 2\n", "a-b:2"),
        ("g.csv --columns b,A,4", "x,A,B,w\n0,1,2,3\n", "1-2:3"),
        ("g.csv --columns Who,Whom", "Who,Whom\nann,bo\n", "ann-bo"),
        ("g --columns 2,3", "0 1 2 3\n", "1-2"),
        ("g.csv --weight toll", "from,to,weight,toll\na,b,1,2\n", "a-b:2"),
    ]);
}

#[test]
fn edges_that_look_like_headers() {
    reads(&[
        ("g", "u v\nv w\n", "u-v v-w"),
        ("g", "u v\nx y\n", "u-v x-y"),
        ("g", "node1 node2\nnode3 node4\n", "node1-node2 node3-node4"),
        ("g", "source target 3\n", "source-target:3"),
        ("g", "a b\nb 1\n", "a-b b-1"),
        ("g", "a b\nfrom to\n", "a-b from-to"),
    ]);
}

#[test]
fn what_collections_and_libraries_write() {
    reads(&[
        ("g", "# Directed graph: g\n# Nodes: 2 Edges: 1\n# FromNodeId\tToNodeId\n2\t1\n", "2>1"),
        ("g --undirected", "# Directed graph\n2 1\n1 2\n", "1-2"),
        ("g", "% asym posweighted\n% 1 2 2\n2 1 .5 1234567\n", "2>1:0.5"),
        ("g", "% sym positive\n1 2 3 1234567\n", "1-2"),
        ("g", "% bip unweighted\n1 1\n2 1\n", "L1-R1 R1-L2"),
        ("g", "0,0 0,1\n0,1 1,1\n", "0,0-0,1 0,1-1,1"),
        ("g", "0 1 {}\n1 2 {}\n", "0-1 1-2"),
        ("g", "a b {'x': [1, 2], 'weight': 3}\nb c {'weight': np.float64(0.5)}\n", "a-b:3 b-c:0.5"),
        ("g", "a,b,{'n': 'it, \\'s', 'weight': 3}\n", "a-b:3"),
        ("g", "(0, 0) (0, 1) {}\n", "(0, 0)-(0, 1)"),
        ("g", "(0, 0) (0, 1)\n", "(0, 0)-(0, 1)"),
        ("g.csv", ",0,1\n0,5,6\n1,6,7\n", "5-6 6-7"),
        ("g.csv", ",0,1,2\n0,a,b,0.5\n", "a-b:0.5"),
        ("g", "\"V1\" \"V2\"\n\"1\" 5 6\n\"2\" 6 7\n", "5-6 6-7"),
        ("g", "\"from\" \"to\" \"weight\"\n\"1\" \"a\" \"b\" 2\n", "a-b:2"),
        ("g.cedge", "0 5 6 1.25\n", "5-6:1.25"),
        ("g", "4 2\n0 1 5\n1 2 6\n", "0-1:5 1-2:6 3"),
        ("g", "3\n1\n2 3 5\n", "2-3:5 1"),
    ]);
}

#[test]
fn weights_are_exact() {
    reads(&[
        ("g", "0 1 1e-9\n1 2 1e3\n2 3 0\n", "0-1:0.000000001 1-2:1000 2-3:0"),
        ("g", "0 2 9\n2 0 1.5\n1 1 3\n", "0-2:1.5 1"),
        (
            "g",
            "0 1 4e18\n1 2 4000000000000000001\n",
            "0-1:4000000000000000000 1-2:4000000000000000001",
        ),
        (
            "g",
            "0 1 5e18\n1 2 5000000000000000006\n",
            "0-1:5000000000000000000 1-2:5000000000000000010",
        ),
        ("g --negative", "0 1 -2.5\n", "0-1:-2.5"),
        ("g --unweighted", "0 1\n1 2 -2\n", "0-1 1-2"),
        ("g --largest-component --directed", "0 1\n1 2\n2 1\n", "1>2 2>1"),
    ]);
}

#[test]
fn the_report_says_what_was_understood() {
    reports(&[
        ("g", "1 2\n2 1\n3 3\n", "dropped: 1 self-loop, 1 repeated edge"),
        ("g.csv", "from;to;km\na;b;1,5\n", "weights: column \"km\""),
        ("g.csv", "from;to;km\na;b;1,5\n", "decimal commas"),
        ("g.csv", "a;b;1.500\n", "read as a decimal point"),
        ("g.csv", "from,to,a,b\n1,2,3,4\n", "--weight can name one of \"a\", \"b\""),
        ("g", "0 1 1e18\n1 2 0.001\n", "rounded to multiples of 1e0"),
        ("g.csv", "Who,Whom\nann,bo\nbo,cy\ncy,ann\n", "\"Who Whom\", was read as an edge"),
        ("g", "3 3\n0 1\n1 2\n2 0\n", "if it counts the vertices and edges"),
        ("g", "1 2\n2 3\n3 4\n4 NaN\n", "read as vertices: \"NaN\""),
        ("g.csv", "0,1\n2,6\n6,7\n7,8\n", "if it numbers the columns"),
        ("g.csv", "from_city,to_city,from_state,to_state\na,b,c,d\n", "could be the ends too"),
        ("g.csv", "source,target,cost\na,b,$3\n", "no weights were read"),
        ("g", "1 2\n#2 3\n", "skipped 1 line"),
    ]);
}

#[test]
fn doubts_are_refused() {
    refuses(&[
        ("g", "# c\n0 1 2 3\n", "line 2: \"0 1 2 3\" has 4 columns and no header"),
        ("g.csv", "LINK,A,B,a0\n0,1,2,6\n", "--columns"),
        ("g.csv --columns A,Z", "A,B\n1,2\n", "no column \"Z\""),
        ("g --columns 1,1", "1 2\n", "one column twice"),
        ("g", "1 2 3\n2 3 -1\n", "line 2: the weight \"-1\" is negative"),
        ("g", "1 2 3\n2 3 nan\n", "line 2: the weight \"nan\""),
        ("g", "1 2 3\n2 3\n", "line 2: the weight is missing"),
        ("g", "1 2\n2 3\n3 4 5\n", "line 3: \"3 4 5\" has 3 values"),
        ("g", "1 2 3\n2 3 4 5\n", "line 2: \"2 3 4 5\" has 4 values"),
        ("g", "1 2 {}\n2 3 4\n", "line 2: \"2 3 4\" has 3 values"),
        ("g", "1 2\n2 3\n3\n", "line 3: \"3\" lacks"),
        ("g.csv", "from,to\nParis, Texas,Rome\na,b\n", "line 2"),
        ("g.csv", "#N/A,2\n2,3\n", "line 1: \"#N/A,2\" has a spreadsheet's error"),
        ("g.csv", "a,b,\"1,234\"\n", "may hold thousands or decimals"),
        ("g.csv", "a;b;1,5\nb;c;1.200\n", "line 2: the weight \"1.200\" may hold thousands"),
        ("g.csv", "1;2\n2;1.000\n", "line 2"),
        ("g.csv", "from,to\na,b\n\"c,d\ne,f\n", "line 3: a quote is never closed"),
        ("g", "# Nodes: 3 Edges: 2\n1 2\n", "cut off"),
        ("g", "% sym unweighted\n% 2 3 3\n1 2\n", "cut off"),
        ("g", "3 3\n0 1 5\n1 2 6\n", "cut off"),
        ("g", "0 1\n1 {'weight': 2}\n", "adjacency list"),
        ("g.csv", "id,left,right\n1,2,3\n", "--columns"),
        ("g --unweighted", "A -> B\nB -> C\n", "--columns 1,3"),
        ("g", "(1, 2)\n(2, 3)\n", "in brackets"),
        ("g.lgl", "# a\nb 1.5\n# b\nc 2\n", "list of neighbours"),
        ("g", " \n", "empty"),
        ("g", "\x7fELF\x02\x01\x01\0\0\0\0\0", "binary data"),
        ("g.csv", "source,target\n", "no edges"),
        ("g", "<!DOCTYPE html>\n<html>", "web page"),
        ("g", "{\"nodes\": []}", "JSON"),
    ]);
}

/// Blocks end where they will: inside a quoted cell, a character or a CRLF.
#[test]
fn a_large_table_reads_as_its_rows_say() {
    let label = |v: usize| format!("é\n{v}\n1,2");
    let rows = (0..60_000).map(|v| format!("\"{}\",\"{}\",{v}.5\r\n", label(v), label(v + 1)));
    let file = format!("from,to,km\r\n{}", rows.collect::<String>());
    let edges: Vec<_> =
        (0..60_000).map(|v| format!("{}-{}:{v}.5", label(v), label(v + 1))).collect();
    assert!(spelled(&load("g.csv", &file).unwrap().graph) == edges.join(" "));
    let error = load("g.csv", file + "a,b,-1\r\n").unwrap_err().to_string();
    assert!(error.starts_with("line 300002:"), "{error}");
}

#[test]
fn a_late_text_label_keeps_the_order_of_appearance() {
    let rows: String = (1..100_000).rev().map(|v| format!("{v} {}\n", v - 1)).collect();
    let graph = load("g", rows + "0 end\n").unwrap().graph;
    let ends = [0, 100_000].map(|v| graph.labels().get(v).to_string());
    assert_eq!((graph.edges(), ends), (100_000, ["99999".into(), "end".into()]));
}
