//! Reading and converting, from the command line.

use std::process::Command;

use farness_engine::graph::Coordinates;
use farness_engine::io::{ReadOptions, read};
use farness_tests::{Farness, Folder, answers, data, farness};
use serde_json::json;

const TARGETS: [&str; 7] = ["edges", "csv", "tsv", "gr", "mtx", "graphml", "farness"];

#[test]
fn public_graphs_have_their_known_sizes_and_directions() {
    let folder = Folder::default();
    for answer in answers() {
        let found = farness("convert -o g.farness").args(answer.arguments()).within(&folder).json();
        for key in ["vertices", "edges", "directed", "weighted"] {
            assert_eq!(
                found["graph"][key].to_string(),
                answer.text(key),
                "{}",
                answer.text("file")
            );
        }
    }
}

#[test]
fn public_graphs_keep_their_distances_in_every_format() {
    let folder = Folder::default();
    for answer in answers().iter().filter(|answer| answer.number("vertices") < Some(500.0)) {
        for target in TARGETS {
            farness(&format!("convert -o g.{target}"))
                .args(answer.arguments())
                .within(&folder)
                .text();
            let found = farness(&format!("summary g.{target} --device cpu")).within(&folder).json();
            ["diameter", "distance_sum"].iter().for_each(|key| answer.assert(key, &found[key]));
        }
    }
}

#[test]
fn the_report_says_what_was_understood() {
    let file = "From;To;Length\r\nx;y;2,5\r\ny;z;3\r\nz;y;4\r\nz;z;1\r\n";
    let report = farness("summary -").input(file).text();
    for words in
        ["semicolons", "undirected", "column \"Length\"", "1 self-loop, 1 repeated edge", "5.5"]
    {
        assert!(report.contains(words), "{report} lacks {words}");
    }
}

#[test]
fn degenerate_graphs_get_an_answer() {
    let path: String = (1..100_000).map(|v| format!("{} {v}\n", v - 1)).collect();
    let cases = [
        ("p edge 3 0\n", 3, 0),
        ("p edge 1 0\n", 1, 0),
        ("7 9000000000000\n", 2, 1),
        (&path, 100_000, 99_999),
    ];
    for (file, vertices, edges) in cases {
        let found = farness("convert - -o g.gr").input(file).within(&Folder::default()).json();
        assert_eq!([&found["graph"]["vertices"], &found["graph"]["edges"]], [vertices, edges]);
    }
}

#[test]
fn a_bad_file_gets_one_line_with_its_name() {
    let folder = Folder::default();
    let cut_gzip = b"\x1f\x8b\x08\0\0\0\0\0\0\x03\x01\x08\0\xf7\xff1 2\n2";
    let cases: [(&[u8], &[&str]); 7] = [
        (b"p sp 2 1\na 0 1 5\n", &["line 2", "from 1 to 2"]),
        (b"p sp 2 1\na 1 3 5\n", &["line 2", "from 1 to 2"]),
        (b"p sp 2 2\na 1 2 5\n", &["declares 2 arcs", "cut off"]),
        (cut_gzip, &["cut off"]),
        (b"0 1 2 3\n", &["\"0 1 2 3\"", "--columns"]),
        (b"a b 1\nb c -1\n", &["line 2", "negative", "--unweighted"]),
        (b"a b \x1b[2J\n", &[r"\u{1b}[2J"]),
    ];
    for (file, phrases) in cases {
        farness("summary g.txt")
            .within(folder.write("g.txt", file))
            .fails(1, &[&["g.txt"], phrases].concat());
    }
    farness("summary absent.txt").within(&folder).fails(1, &["cannot read absent.txt"]);
    farness("summary .").within(&folder).fails(1, &["cannot read ."]);
}

#[cfg(target_os = "linux")]
#[test]
fn a_header_past_the_address_space_is_refused() {
    let folder = Folder::default();
    folder.write("g.gr", "p sp 200000000 0\n");
    let mut limited = Command::new("sh");
    limited.args(["-c", "ulimit -v 1000000; exec \"$0\" summary \"$1\" --device cpu --threads 2"]);
    let output = limited.arg(Farness::program()).arg(folder.path("g.gr")).output().unwrap();
    let errors = String::from_utf8_lossy(&output.stderr);
    assert!(output.status.code() == Some(1) && errors.contains("200000000 vertices"), "{errors}");
}

#[test]
fn json_says_what_was_understood_too() {
    let file = "Who,Whom\nann,bo\nbo,cy\ncy,cy\n";
    let (out, errors) = farness("summary - --json").input(file).ends(0);
    let reading = &serde_json::from_str::<serde_json::Value>(&out).unwrap()["reading"];
    assert_eq!(reading["dropped"], json!({"self_loops": 1, "repeats": 0}));
    let note = reading["notes"][0].as_str().unwrap();
    assert!(note.contains("was read as an edge") && errors.contains(note), "{errors}");
}

#[test]
fn convert_keeps_labels_direction_and_exact_weights() {
    let folder = Folder::default();
    folder.write("g.txt", "# Directed\nx =y 0.1\n=y \"z z\" 4000000000.2\n");
    farness("convert g.txt -o g.csv").within(&folder).text();
    let table =
        "source,target,weight,type\nx,\"'=y\",0.1,Directed\n\"'=y\",z z,4000000000.2,Directed\n";
    assert_eq!(folder.read("g.csv"), table);
    for step in [
        "g.csv -o g.graphml",
        "g.graphml -o g.farness",
        "g.farness -o g.edges",
        "g.edges -o again.csv",
    ] {
        assert_eq!(farness(&format!("convert {step}")).within(&folder).json()["losses"], json!([]));
    }
    assert_eq!(folder.read("again.csv"), table);
}

#[test]
fn convert_warns_of_what_is_lost() {
    let folder = Folder::default();
    for (target, loss) in [("csv", "isolated vertices"), ("gr", "labels")] {
        let (_, errors) = farness(&format!("convert - -o g.{target}"))
            .input("a b\nc c\n")
            .within(&folder)
            .ends(0);
        assert!(errors.starts_with("farness: warning:") && errors.contains(loss), "{errors}");
    }
}

#[test]
fn convert_leaves_no_file_when_it_fails() {
    let folder = Folder::default();
    farness("convert absent -o g.xyz").within(&folder).fails(2, &["g.xyz", ".graphml"]);
    farness("convert absent -o g.gml").within(&folder).fails(2, &["read but not written"]);
    farness("convert - -o g.csv").input("1 2 x\n").within(&folder).fails(1, &["line 1"]);
    assert!(folder.names().is_empty());
}

#[test]
fn a_table_takes_the_format_of_its_extension() {
    let folder = Folder::default();
    for name in ["t.tsv", "t.json", "t.parquet"] {
        farness(&format!("summary - -o {name}")).input("0 1\n1 2\n").within(&folder).text();
    }
    assert_eq!(folder.read("t.tsv"), "distance\tpairs\n1\t4\n2\t2\n");
    assert_eq!(
        folder.read("t.json"),
        "[\n{\"distance\":1,\"pairs\":4},\n{\"distance\":2,\"pairs\":2}\n]\n"
    );
    assert!(std::fs::read(folder.path("t.parquet")).unwrap().ends_with(b"PAR1"));
    farness("summary - -o t.xlsx").input("0 1\n").within(&folder).fails(2, &[".parquet"]);
}

fn places(graph: &str, coordinates: &str) -> farness_engine::Result<Coordinates> {
    let mut options = ReadOptions::default();
    options.coordinates = Some(coordinates.into());
    Ok(read(graph.as_ref(), &options)?.graph.coordinates().unwrap().clone())
}

#[test]
fn coordinates_come_in_every_form() {
    let folder = Folder::default();
    let [graph, file] = ["g", "c"].map(|name| folder.path(name).display().to_string());
    let named = "*Vertices 2\n1 a\n2 b\n*Edges\n1 2\n";
    let (plane, globe) = ([[1.5, 2.0], [3.0, 4.0]], [[-73.5, 41.0], [114.0, 22.25]]);
    let cases = [
        ("0 1\n", "1 3 4\n0 1.5 2\n9 0 0\n", plane, false),
        ("0 1\n", "# roads\n2\n41 -73.5\n22.25 114\n", globe, true),
        (
            "1 2\n",
            "c x\np  aux sp co 2\nv\t1\t-73500000\t41000000\nv 2 114000000 22250000\n",
            globe,
            true,
        ),
        ("a b\n", "Name;Lat;Lon\nb;22,25;114\na;41;-73,5\n", globe, true),
        (named, "id,x,y\n1,1.5,2\n2,3,4\n", plane, false),
    ];
    for (edges, text, points, geographic) in cases {
        folder.write("g", edges).write("c", text);
        assert_eq!(places(&graph, &file).unwrap(), Coordinates::new(points.into(), geographic));
    }
    for (text, words) in
        [("7 1 2\n", "none of"), ("1 1 2\n2 x 2\n", "line 2"), ("3\n1 2\n", "cut off")]
    {
        folder.write("c", text);
        farness("summary g --coordinates c").within(&folder).fails(1, &[words]);
    }
}

#[test]
fn public_roads_have_a_place_for_every_vertex() {
    for (graph, file, geographic) in
        [("OL.cedge", "OL.cnode", false), ("Hongkong.road-d.gz", "Hongkong.co.gz", true)]
    {
        let [Some(graph), Some(file)] = [graph, file].map(|name| data(&format!("roads/{name}")))
        else {
            return;
        };
        let found = places(&graph, &file).unwrap();
        assert!(
            found.geographic == geographic && found.points.iter().all(|point| point[0].is_finite())
        );
    }
}

#[test]
fn rarer_parts_of_the_formats_are_read_as_their_makers_mean_them() {
    let folder = Folder::default();
    let yed = |id: &str, name: &str| {
        let label =
            format!("<y:NodeLabel>{name}<y:LabelModel><y:Smart/></y:LabelModel></y:NodeLabel>");
        format!("<node id='{id}'><data key='g'><y:ShapeNode>{label}</y:ShapeNode></data></node>")
    };
    let (ann, bob) = (yed("n0", "Ann"), yed("n1", "Bob"));
    let nodes = "<nodes><node id='a'/><node id='b'/></nodes>";
    let dynamic = "<attvalues><attvalue for='weight' value='7'/></attvalues>";
    for (file, edge) in [
        (format!("<graphml xmlns:y='y'><key id='g' for='node'/><graph edgedefault='undirected'>{ann}{bob}<edge source='n0' target='n1'/></graph></graphml>"), "Ann,Bob"),
        (format!("<gexf><graph>{nodes}<edges><edge source='a' target='b' type='double' weight='1'>{dynamic}</edge></edges></graph></gexf>"), "a,b,7"),
        ("graph [ node [ id 1 label \"M&uuml;ller &amp; Co\" ] node [ id 2 label \"R&D\" ] edge [ source 1 target 2 ] ]".into(), "Müller & Co,R&D"),
        ("p edge 2 1\nd 2 L2\nv 0.5 1\nv 2 3\nx SEED 4\ne 1 2\n".into(), "1,2"),
    ] {
        farness("convert - -o g.csv").input(&file).within(&folder).text();
        assert_eq!(folder.read("g.csv").lines().last(), Some(edge), "{file}");
    }
}

#[test]
fn a_title_above_two_columns_of_names_is_skipped_with_their_header() {
    for (head, flags) in [
        ("Export 2026;\nEmployé;Collègue", ""),
        ("Export of May\nName;Contact", ""),
        ("Export;2026\nName;Contact", "--columns Name,Contact"),
    ] {
        let file = format!("{head}\nJosé G;Zoë M\nZoë M;Ann L\nAnn L;José G\n");
        assert_eq!(
            farness(&format!("summary - {flags}")).input(file).json()["graph"]["vertices"],
            3,
            "{head}"
        );
    }
}

#[test]
fn no_output_replaces_the_input() {
    let folder = Folder::default();
    folder.write("g.csv", "a,b\nb,c\n");
    for command in ["centrality", "convert", "mst", "distances"] {
        farness(command)
            .args(["g.csv", "-o", "./g.csv"])
            .within(&folder)
            .fails(2, &["is the input"]);
    }
    assert_eq!(folder.read("g.csv"), "a,b\nb,c\n");
}
