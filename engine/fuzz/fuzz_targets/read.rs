//! Any bytes give a one-line error or a graph, and a graph survives being written and read again.
//!
//! The input's length chooses the options and the format to write, so a seed is an ordinary file.

#![no_main]

use farness_engine::graph::Graph;
use farness_engine::io::{Format, ReadOptions, Writer, read_bytes};

const NAMES: [&str; 13] = [
    "",
    "",
    "",
    "",
    "",
    "g.csv",
    "g.graph",
    "g.cedge",
    "pmed1.txt",
    "g.sif",
    "g.adjlist",
    "g.mtx",
    "g.gr",
];
const TARGETS: [&str; 7] = ["edges", "csv", "tsv", "gr", "mtx", "graphml", "farness"];

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let mut options = ReadOptions::default();
    match bytes.len() % 11 {
        0 => options.unweighted = true,
        1 => options.directed = Some(true),
        2 => options.allow_negative = true,
        3 => options.largest_component = true,
        4 => options.columns = "2,1,w".parse().ok(),
        5 => options.weights_are = "strengths".parse().ok(),
        6 => options.drop_zeros = true,
        7 => options.format = Some(Format::Matrix),
        8 => options.join = "crossing".parse().ok(),
        9 => options.weight = Some("time".into()),
        _ => {}
    }
    match read_bytes(bytes, NAMES[bytes.len() % NAMES.len()], &options) {
        Err(error) => assert!(!error.to_string().contains(char::is_control), "{error}"),
        Ok(loaded) => {
            assert!(loaded.reading.lines().iter().all(|line| !line.1.contains(char::is_control)));
            if loaded.graph.vertices() < 1000 && loaded.graph.edges() > 0 {
                write_and_read(&loaded.graph, TARGETS[bytes.len() / 7 % 7]);
            }
        }
    }
});

fn write_and_read(graph: &Graph, extension: &str) {
    let writer = Writer::new(graph, extension.parse::<Format>().unwrap()).unwrap();
    let mut file = Vec::new();
    writer.write(&mut file).unwrap();
    let mut options = ReadOptions::default();
    options.allow_negative = true;
    let back = read_bytes(&file, &format!("g.{extension}"), &options);
    if writer.losses().is_empty() {
        let facts = |graph: &Graph| {
            let weights = graph.edge_list().map(|edge| graph.scale().of(edge.2).to_string());
            let mut weights: Vec<_> = weights.collect();
            weights.sort();
            (graph.vertices(), graph.is_directed(), weights)
        };
        assert_eq!(facts(&back.unwrap().graph), facts(graph));
    }
}
