//! What the columns of a table are taken for, what weights mean, and the warnings about both.

use crate::{load, reads, refuses, reports, warns};

#[test]
fn ids_categories_and_times_are_no_lengths() {
    reads(&[
        ("g.csv", "Unnamed: 0,source,target\n0,a,b\n1,b,c\n", "a-b b-c"),
        ("g.csv", "Unnamed: 0.1,Unnamed: 0,who,whom,km\n0,0,a,b,3\n1,1,b,c,4\n", "a-b:3 b-c:4"),
        ("g.csv", "X,V1,V2\n1,5,6\n3,6,7\n", "5-6 6-7"),
        ("g.csv", "X,left,right\n1,5,6\n2,6,7\n", "5-6 6-7"),
        ("g.csv", "from,to,x\na,b,5\nb,c,2\n", "a-b:5 b-c:2"),
        ("g.csv", "from;to;OBJECTID\na;b;7\n", "a-b"),
        ("g.csv", "fid,from,to,cost\n9,a,b,7\n", "a-b:7"),
        ("g.tsv", "Source\tTarget\tSeason\na\tb\t3\n", "a-b"),
        ("g.csv", "gene1,gene2,pmid\na,b,123456\n", "a-b"),
        ("g.csv", "from,to,time\na,b,1400000000\nb,c,1400000900\n", "a-b b-c"),
        ("g.csv", "from,to,time\na,b,14\nb,c,9\n", "a-b:14 b-c:9"),
        ("g.csv", "from,to,line_length\na,b,2\n", "a-b:2"),
        ("g.csv --weight line", "from,to,line\na,b,7\n", "a-b:7"),
        ("g", "0 a b\n1 b c\n", "a-b b-c"),
    ]);
    reports(&[("g.csv", "from,to,line\na,b,7\n", "--weight can name one of \"line\"")]);
}

#[test]
fn values_only_hint() {
    let rows = |row: fn(usize) -> String| (0..8).map(row).collect::<String>();
    warns(&[
        ("g", "1 2 1400000000\n2 3 1400000900\n", "Unix times"),
        ("g.csv", "from,to,w\na,b,1400000000123\nb,c,1400000900456\n", "Unix times"),
        ("g", "1 2 20240131\n2 3 20231201\n", "dates"),
        ("g", &rows(|k| format!("a{k} a{} {}\n", k + 1, k + 1)), "row numbers"),
        ("g", &rows(|k| format!("{k} {} {}\n", 10 + k % 4, 10 + k % 3)), "--columns 2,3"),
        ("g", &rows(|k| format!("{k} {} {}\n", k + 1, 1 + k * k % 7)), ""),
        ("g --weights-are lengths", "1 2 1400000000\n2 3 1400000900\n", ""),
        ("g.csv", "from,to,km\na,b,1400000000\nb,c,1400000900\n", ""),
    ]);
}

#[test]
fn strengths_are_lengths_with_a_warning_until_they_are_named() {
    let file = |name: &str| format!("from,to,{name}\na,b,0.5\nb,c,0.25\n");
    for name in ["combined_score", "Count", "Freq", "similarity", "correlation", "n_papers"] {
        reads(&[("g.csv", &file(name), "a-b:0.5 b-c:0.25")]);
        warns(&[
            ("g.csv", &file(name), "--weights-are"),
            ("g --weights-are lengths", &file(name), ""),
        ]);
    }
    warns(&[("g.csv", &file("weight"), ""), ("g.csv", &file("a0"), "")]);
    reads(&[
        ("g --weights-are strengths", &file("w"), "a-b:2 b-c:4"),
        ("g --weights-are strengths", "a b 2\nb a 4\nb c 0\n", "a-b:0.25 c"),
        ("g --weights-are strengths", "protein1 protein2 fusion score\na b 0 4\n", "a-b:0.25"),
        ("g --weights-are strengths", "p sp 2 1\na 1 2 5\n", "1>2:0.2"),
        (
            "g --weights-are probabilities",
            "a b 1\nb c 0.5\nc d 0\n",
            "a-b:0 b-c:0.6931471805599453 d",
        ),
    ]);
    refuses(&[
        ("g --weights-are probabilities", "a b 1.5\n", "1.5 is not from 0 to 1"),
        ("g --weights-are strengths", "a b -1\n", "gives no length"),
        ("g --weights-are strengths", "a b\n", "no weights to convert"),
        ("g --weights-are strengths --unweighted", "a b 1\n", "contradicts"),
    ]);
}

#[test]
fn paired_names_are_headers_and_ends() {
    reads(&[
        ("g.csv", "V1,V2\nann,bo\n", "ann-bo"),
        ("g.csv", "\"X1\",\"X2\"\n\"ann\",\"bo\"\n", "ann-bo"),
        ("g", "gene1\tgene2\nTP53\tMDM2\n", "TP53-MDM2"),
        ("g.csv", "GeneA,GeneB\nTP53,MDM2\n", "TP53-MDM2"),
        ("g.csv", "0,1\nann,bo\n", "ann-bo"),
        ("g.csv", "0,1,2\nann,bo,3\n", "ann-bo:3"),
        ("g.csv", "line,station1,station2,km\n9,a,b,2\n", "a-b:2"),
        ("g.csv", "x1,y1,x2,y2,stop_1_id,stop_2_id\n1,2,3,4,a,b\n", "a-b"),
        (
            "g",
            "#No\tOrganism ID A\tOrganism ID B\tInteractor A\tInteractor B\n1\t9\t9\ta\tb\n",
            "a-b",
        ),
        ("g", "BRCA1 BRCA2\nTP53 MDM2\n", "BRCA1-BRCA2 TP53-MDM2"),
        ("g", "v1 v2\nhub v7\n", "v1-v2 hub-v7"),
        ("g", "Hall1 Hall2\nRoom1 Room2\n", "Hall1-Hall2 Room1-Room2"),
    ]);
    warns(&[("g.csv", "Firma1,Firma2\nann,bo\n", "read as a header")]);
    refuses(&[("g.csv", "V1,V2,V3,V4\n1,2,3,4\n", "--columns")]);
}

#[test]
fn triples_lead_from_the_first_column_to_the_third() {
    let triples = "a\tknows\tb\nb\tlikes\tc\n";
    reads(&[
        ("g", triples, "a-b b-c"),
        ("g --unweighted", triples, "a-b b-c"),
        ("g --directed", "head,relation,tail\na,knows,b\n", "a>b"),
        ("g", "subject,predicate,object\na,knows,b\n", "a-b"),
        ("g", "drug,interaction,protein\na,binds,b\n", "a-b"),
        ("g --unweighted", "a b friend\nb c friend\n", "a-b b-c"),
    ]);
    warns(&[("g", triples, "--columns 1,3"), ("g", "1 knows 2\n2 knows 3\n", "--columns 1,3")]);
}

#[test]
fn reverse_costs_and_one_way_columns_give_direction() {
    let costs = "id,source,target,cost,reverse_cost,m\n1,a,b,1,2,7\n2,b,c,-1,3,8\n3,c,d,-1,-1,9\n";
    let streets = |[one, other, both]: [&str; 3]| {
        format!("u,v,oneway,length\na,b,{one},1\nb,c,{other},2\nc,d,{both},3\n")
    };
    reads(&[
        ("g --weight cost", costs, "a>b:1 b>a:2 c>b:3 d"),
        ("g --weight m", costs, "a>b:7 b>a:7 c>b:8 d"),
        ("g --unweighted", costs, "a>b b>a c>b d"),
        ("g", "source,target,cost,reverse_cost\na,b,1,-1\n", "a>b:1"),
        ("g --undirected", "source,target,cost,reverse_cost\na,b,3,2\n", "a-b:2"),
        ("g", &streets(["yes", "-1", "no"]), "a>b:1 c>b:2 c>d:3 d>c:3"),
        ("g", &streets(["F", "T", "B"]), "a>b:1 c>b:2 c>d:3 d>c:3"),
        ("g", &streets(["True", "1", ""]), "a>b:1 b>c:2 c>d:3 d>c:3"),
        ("g --undirected", &streets(["yes", "?", "no"]), "a-b:1 b-c:2 c-d:3"),
        ("g --directed", "from,to,one_way\na,b,0\n", "a>b b>a"),
    ]);
    refuses(&[("g", &streets(["yes", "?", "no"]), "line 3")]);
}

#[test]
fn infinity_is_no_edge_and_zero_may_be_none() {
    let melted = "from,to,value\na,b,1\na,c,0\nb,c,0\n";
    reads(&[
        ("g", "a b 2\nb c inf\n", "a-b:2 c"),
        ("g --unweighted", "1 2 2\n2 3 Inf\n3 4 x\n", "1-2 3-4"),
        ("g", "from,to,d\na,b,Infinity\nb,c,1\n", "b-c:1 a"),
        ("g", "*Vertices 3\n*Arcs\n1 2 inf\n*Edges\n2 3 4\n", "2>3:4 3>2:4 1"),
        ("g --unweighted", "a b {'weight': inf}\nb c {}\n", "b-c a"),
        ("g --drop-zeros", melted, "a-b:1 c"),
        ("g --drop-zeros --unweighted", "1 2 1\n2 3 0\n", "1-2 3"),
        ("g --drop-zeros", "p sp 3 2\na 1 2 0\na 2 3 1\n", "2>3:1 1"),
        ("g", "a b 0x1.8p+1\nb c 0X1P-2\n", "a-b:3 b-c:0.25"),
    ]);
    warns(&[
        ("g", melted, "--drop-zeros"),
        ("g --unweighted", melted, "--drop-zeros"),
        ("g --drop-zeros", melted, ""),
        ("g", "a b 0\nb c 1\nc d 2\n", ""),
    ]);
}

#[test]
fn lookalikes_get_a_warning() {
    warns(&[
        ("g", "#tea ann\nann bo\n", "comment"),
        ("g", "#tea #milk\nann bo\n", "comment"),
        ("g", "#my graph\nann bo\n", ""),
        ("g", "# 2 1\n1 2\n", ""),
        ("g", "Ann bo\nann cy\n", "\"Ann\" and \"ann\""),
        ("g.csv", "from,to\nAcme Inc.,bo\nAcme Inc,cy\n", "final stop"),
        ("g", "Émile bo\némile cy\n", "1 pair"),
    ]);
}

#[test]
fn relations_merge_with_a_warning_unless_one_is_chosen() {
    let file = "*Vertices 3\n*Edges :1 \"allies\"\n1 2\n*Edges :2 \"old rivals\"\n2 3\n";
    let inline = "*Vertices 3\n*Arcs\n1: 1 2\n2: 2 3\n";
    reads(&[
        ("g", file, "1-2 2-3"),
        ("g --layer allies", file, "1-2 3"),
        ("g --layer 2", inline, "2>3 1"),
    ]);
    warns(&[("g", file, "--layer"), ("g", inline, "2 relations"), ("g --layer 2", file, "")]);
    refuses(&[("g --layer x", file, "\"old rivals\""), ("g --layer x", "1 2\n", "drop --layer")]);
}

#[test]
fn units_and_totals_are_skipped_with_a_note() {
    let file = "Von;Nach;Strecke\n;;[km]\na;b;1\nb;c;2\nSumme;;3\n";
    reads(&[
        ("g", file, "a-b:1 b-c:2"),
        ("g", "from to length\n- - m\n1 2 1\n2 3 2\nTotal: 3\n\n", "1-2:1 2-3:2"),
        ("g", "from,to,km\na,b,1\n,Grand Total,1\n", "a-b:1"),
        ("g", "from,to\nShell,BP\nTotal,BP\n", "Shell-BP BP-Total"),
    ]);
    reports(&[("g", file, "row of units"), ("g", file, "the total on line 5")]);
    refuses(&[("g", "from,to,km\na,b,1\nTotal,,1\nb,c,2\n", "line 3")]);
}

#[test]
fn a_table_from_sites_to_clients_is_noticed() {
    let costs = "S1 c1 1\nS1 c2 2\nS2 c1 3\nS2 c2 4\n";
    let is_noticed = |call, file| load(call, file).unwrap().reading.location_warning().is_some();
    assert!(is_noticed("g", costs));
    assert!(!is_noticed("g --directed", costs) && !is_noticed("g", "a b 1\nb c 1\nc a 1\n"));
}
