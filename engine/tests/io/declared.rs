//! GraphML, GEXF and GML.

use farness_engine::io::{Attribute, Attributes, Values, Writer};

use crate::{load, reads, refuses, spelled};

fn graphml(keys: &str, direction: &str, body: &str) -> String {
    let nodes = "<node id='a'/><node id='b'/>";
    format!("<graphml>{keys}<graph edgedefault='{direction}'>{body}{nodes}</graph></graphml>")
}

#[test]
fn graphml_weights_and_directions() {
    let keys =
        "<key id='0' for='edge' attr.name='length'/><key id='1' for='edge' attr.name='toll'/>";
    let edge = "<edge source='b' target='a'><data key='0'>2</data><data key='1'>3</data></edge>";
    let default = "<key id='w' for='edge' attr.name='Weight'><default>4</default></key>";
    reads(&[
        ("g", &graphml(keys, "directed", edge), "b>a:2"),
        ("g --weight toll", &graphml(keys, "undirected", edge), "a-b:3"),
        ("g", &graphml(default, "undirected", "<edge source='a' target='b'/>"), "a-b:4"),
        ("g", &graphml("", "undirected", "<edge source='a' target='b' directed='true'/>"), "a>b"),
        ("g", &graphml("", "undirected", "<node id='&lt;&#233;'/>"), "<é a b"),
    ]);
    refuses(&[
        ("g --weight x", &graphml(keys, "directed", edge), "no edge has the attribute \"x\""),
        ("g", &graphml("", "directed", "<edge source='a' target='c'/>"), "no node has the id"),
        ("g", &graphml("", "directed", "<node id='a'/>"), "used twice"),
        ("g", &graphml("", "directed", "<hyperedge/>"), "hyperedge"),
        ("g", "<graphml><graph><node id='a'/>", "cut off"),
    ]);
}

#[test]
fn entities_of_a_document_type_are_never_expanded() {
    let doctype = "<!DOCTYPE graphml [<!ENTITY e 'text'>]>";
    let file = format!("{doctype}{}", graphml("", "directed", "<node id='&e;'/>"));
    refuses(&[("g", &file, "malformed")]);
}

#[test]
fn gexf() {
    let file = |graph: &str, second: &str, edge: &str| {
        let nodes =
            format!("<nodes><node id='0' label='a'/><node id='1' label='{second}'/></nodes>");
        format!(
            "<gexf><graph {graph}>{nodes}<edges><edge source='1' target='0' {edge}/></edges></graph></gexf>"
        )
    };
    reads(&[
        ("g", &file("", "b", ""), "a-b"),
        ("g", &file("defaultedgetype='directed'", "b", "weight='2.5'"), "b>a:2.5"),
        ("g", &file("defaultedgetype='directed'", "a", "type='mutual'"), "0-1"),
    ]);
}

#[test]
fn gml() {
    let nodes = "node [ id 1 label \"a &#233;\" ] node [ id 2 label \"]\" graphics [ x 1 y 2 ] ]";
    let edge = "edge [ source 2 target 1 value 9 weight 2 ]";
    reads(&[
        ("g", &format!("Creator \"x\"\ngraph\n[\n{nodes} {edge} ]"), "a é-]:2"),
        ("g", &format!("graph [ {edge} {nodes} directed 1 ]"), "]>a é:2"),
        (
            "g",
            &format!("graph [ {nodes} {} ]", edge.replace("t 2", "t NP.FLOAT64(2.5)")),
            "a é-]:2.5",
        ),
    ]);
    refuses(&[("g", &format!("graph [ {nodes}"), "cut off")]);
}

#[test]
fn graphml_carries_further_attributes() {
    let graph = load("g", "x y 1\ny z 2\n").unwrap().graph;
    let attributes = Attributes {
        vertices: vec![
            Attribute::new("<exact>", Values::Flags(vec![false; 3])),
            Attribute::new("stress", Values::Reals(vec![f64::NAN, f64::INFINITY, 1e300])),
        ],
        edges: vec![Attribute::new("betweenness", Values::Reals(vec![0.5, 4.0]))],
    };
    let mut file = Vec::new();
    Writer::graphml(&graph, attributes).write(&mut file).unwrap();
    assert_eq!(spelled(&load("g --weight betweenness", &file).unwrap().graph), "x-y:0.5 y-z:4");
    let text = String::from_utf8(file).unwrap();
    assert!(text.contains(r#""&lt;exact&gt;" attr.type="boolean""#) && text.contains(">false<"));
    assert!(text.contains(">Infinity<") && text.contains(">1e300<") && !text.contains("NaN"));
}

#[test]
fn gml_follows_its_grammar() {
    let file = |body: &str| format!("graph [ node [ id 1 ID 9 ] node [ id 02 ] {body} ]");
    reads(&[
        ("g", &file("edge [ source 1 Source \"PubMed\" target 2 Target 1 ]"), "1-2"),
        ("g", &file("edge [ Source 1 Target 2 ]"), "1-2"),
        ("g", &file("directed +1 edge [ source +2 target 01 ]"), "2>1"),
        ("g", &file("edge [ source 1 target 2 directed 0 ] directed 1"), "1-2"),
        (
            "g",
            &file("node [ id 3 ] edge [ source 1 target 2 directed 1 ] edge [ source 2 target 3 ]"),
            "1>2 2>3 3>2",
        ),
        ("g", &file("node [ ] node [ ]"), "1 2 without id 1 without id 2"),
    ]);
    refuses(&[("g", &file("directed 2"), "directed is 0 or 1")]);
    let placed = load("g", "graph [ node [ id 1 graphics [ center [ x 8.0 y 4.0 ] ] ] ]").unwrap();
    assert_eq!(placed.graph.coordinates().unwrap().points, [[8.0, 4.0]]);
}

#[test]
fn graphml_follows_its_schema() {
    let file = r#"<!-- <html> --><graphml xmlns:o="urn:o">
        <key id="x" for="node" attr.name="x"/><key id="y" for="node" attr.name="y"><default>6</default></key>
        <key id="w" for="node" attr.name="length"><default>9</default></key>
        <graph><node id="a"><data key="x">1</data><data key="d"><o:node id="z"/></data></node>
        <node id="b"><locator/><data key="x">2</data><data key="y">3</data></node>
        <edge source="a" target="b"><data key="d"><o:graph/></data><data key="weight">5</data></edge>
        </graph></graphml>"#;
    reads(&[("g", file, "a-b:5")]);
    crate::reports(&[("g", file, "<locator>")]);
    assert_eq!(
        load("g", file).unwrap().graph.coordinates().unwrap().points,
        [[1.0, 6.0], [2.0, 3.0]]
    );
}

#[test]
fn json() {
    reads(&[
        (
            "g",
            r#"{"directed": true, "nodes": [{"id": 1}, {"id": 2}], "edges": [{"source": 2, "target": 1, "weight": 0.12345678901234567}]}"#,
            "2>1:0.12345678901234567",
        ),
        (
            "g",
            r#"{"nodes": [{"name": "a"}, {"name": "b"}], "links": [{"source": 1, "target": 0, "value": 3}]}"#,
            "a-b:3",
        ),
        (
            "g",
            r#"{"nodes": [{"id": [0, 1]}, {"id": "b"}], "links": [{"source": [0, 1], "target": {"id": "b"}}]}"#,
            "(0, 1)-b",
        ),
        (
            "g",
            r#"{"nodes": ["a", "b", "c"], "links": [["a", "b", Infinity], ["b", "c", 2]]}"#,
            "b-c:2 a",
        ),
        (
            "g",
            r#"{"nodes": [{"id": "a"}, {"id": "b"}], "adjacency": [[{"id": "b", "weight": 2}], []]}"#,
            "a-b:2",
        ),
        (
            "g",
            r#"{"elements": {"nodes": [{"data": {"id": "7", "name": "a"}}, {"data": {"id": "8", "name": "b"}}], "edges": [{"data": {"source": "7", "target": "8"}}]}}"#,
            "a-b",
        ),
        (
            "g",
            r#"{"elements": [{"data": {"source": "a", "target": "b"}}, {"data": {"id": "a"}}, {"data": {"id": "b"}}]}"#,
            "a-b",
        ),
        (
            "g",
            r#"{"graph": {"directed": true, "nodes": {"a": {}, "b": {}}, "edges": [{"source": "b", "target": "a"}]}}"#,
            "b>a",
        ),
        ("g", r#"[["a", "b", {"weight": 2}], ["b", "c", 0, {"weight": 3}]]"#, "a-b:2 b-c:3"),
        ("g", "{\"Source\": 1, \"Target\": 2}\n{\"src\": 2, \"dst\": 3}\n", "1-2 2-3"),
        ("g", r#"{"schema": {}, "data": [{"source": "a", "target": "b"}]}"#, "a-b"),
        (
            "g",
            r#"{"data": {"nodes": [{"id": 7, "name": "a"}, {"id": 8, "name": "b"}], "links": [["a", "b"]]}}"#,
            "a-b",
        ),
        ("g", r#"{"nodes": [{"name": "a"}, {"name": "a"}], "links": [[0, 1]]}"#, "0-1"),
        ("g", r#"{"nodes": [{"id": 1}, {"id": 2}], "links": [[0, 1]]}"#, "1-2"),
        ("g", r#"{"a": ["b"], "b": ["a"], "c": []}"#, "a-b c"),
        ("g", r#"{"a": {"b": 2}, "b": {"c": {"weight": 3}}, "c": {}}"#, "a-b:2 b-c:3"),
        ("g --weight km", r#"[{"from": "a", "to": "b", "km": "2.5"}]"#, "a-b:2.5"),
    ]);
    refuses(&[
        ("g", r#"{"nodes": [{"id": "a"}], "links": ["#, "cut off"),
        (
            "g",
            "{\"nodes\": [\"a\"],\n\"links\": [[\"a\", \"z\"]]}",
            "line 2: no node has the id \"z\"",
        ),
        ("g", r#"{"nodes": [{"id": 1}, {"id": 2}], "links": [[1, 2], [1, 9]]}"#, "the id \"9\""),
        ("g", r#"{"source": {"0": "a"}, "target": {"0": "b"}}"#, "no list of links"),
        ("g", r#"{"type": "other"}"#, "no list of links"),
    ]);
}

#[test]
fn xgmml() {
    let nodes = "<node id='1' label='a'><graphics x='1' y='2'/></node><node id='2' label='b'/>";
    let group = "<node id='3' label='c'><att><graph><node xlink:href='#1'/><node id='4' label='d'/></graph></att></node>";
    let edge =
        "<edge source='2' target='1' cy:directed='1'><att name='weight' value='2.5'/></edge>";
    reads(&[
        ("g", &format!("<graph directed='0'>{nodes}{group}{edge}</graph>"), "b>a:2.5 c d"),
        (
            "g.xgmml",
            &format!("<graph>{nodes}<edge source='1' target='2' weight='3'/></graph>"),
            "a-b:3",
        ),
    ]);
}

#[test]
fn dot() {
    reads(&[
        ("g", "/* by igraph */\ngraph {\n0 [name=a]; 1 [name=b]\n0 -- 1;\n}\n", "a-b"),
        (
            "g",
            "strict digraph \"G 1\"\n{ rankdir=LR a:p:n -> b -> c [weight=2] // d -> e\n}",
            "a>b:2 b>c:2",
        ),
        ("g", "digraph { a -> {b c}; subgraph s { d } b -> subgraph s {} }", "a>b a>c b>d"),
        (
            "g",
            "graph { edge [weight=3]; { edge [weight=\"4\"] a--b } b--c; c--d [weight=1e-1] }",
            "a-b:4 b-c:3 c-d:0.1",
        ),
        (
            "g --weight len",
            "Graph { \"a \\\"x\\\"\" -- \"b\" + \"c\" [label=<<b>]</b>>, len=2] }",
            "a \"x\"-bc:2",
        ),
        ("g", "graph G {\ngraph [bb=1];\na -- b }", "a-b"),
        ("g", "graph b {}\nb c {}\n", "graph-b b-c"),
    ]);
    refuses(&[
        ("g", "graph {\na -> b }", "line 2: DOT has `--` here"),
        ("g", "graph { a -- b", "cut off"),
    ]);
}
