//! Seeded graphs are written and read again: the same graph comes back, or the writer said why not.

use std::collections::BTreeSet;

use farness_engine::graph::{Coordinates, EdgeList, Graph, Labels, Scale};
use farness_engine::io::{Format, Writer};
use farness_engine::util::random::Random;

use crate::load;

const FORMATS: [(Format, &str); 7] = [
    (Format::EdgeList, "g.edges"),
    (Format::Csv, "g.csv"),
    (Format::Tsv, "g.tsv"),
    (Format::Dimacs, "g.gr"),
    (Format::MatrixMarket, "g.mtx"),
    (Format::GraphMl, "g.graphml"),
    (Format::Farness, "g.farness"),
];

/// What labels are made of: all that means something to some format.
const PIECES: [&str; 47] = [
    "a",
    "b",
    "p",
    "c",
    "é",
    "東",
    "1",
    "2",
    "0",
    ".0",
    "-",
    "+",
    "=",
    "@",
    "'",
    "\"",
    ",",
    ";",
    " ",
    "\t",
    "\n",
    "\r",
    "--",
    ">",
    "|",
    "#",
    "%",
    "//",
    "<",
    "&",
    "(",
    ")",
    "{}",
    "[",
    "*",
    "`",
    "\\",
    ":",
    "\u{1b}",
    "source",
    "target",
    "graph",
    "sep=",
    "#N/A",
    "<graphml",
    "*Vertices",
    "1,2",
];

fn graph(seed: u64) -> Graph {
    let mut random = Random::new(seed, 0);
    let mut below = |bound: usize| random.index(bound);
    let n = 2 + below(7);
    let labels = match below(5) {
        0 => Labels::counting(below(2) as i64, n),
        1 => Labels::Integers((0..n).map(|v| (((v as i64) - 2) << 40) + below(9) as i64).collect()),
        _ => {
            let mut names = BTreeSet::new();
            while names.len() < n {
                names.insert(
                    (0..=below(3)).map(|_| PIECES[below(PIECES.len())]).collect::<String>(),
                );
            }
            Labels::from_text(names)
        }
    };
    let mut ends = vec![[0, 1]];
    ends.extend((0..below(4 * n)).map(|_| [below(n) as u32, below(n) as u32]));
    let size = [2, 5000, 1 << 59][below(3)];
    let weights: Option<Vec<_>> =
        (below(3) > 0).then(|| ends.iter().map(|_| below(size) as i64 - size as i64 / 8).collect());
    let scale = Scale { decimals: if weights.is_some() { below(24) as i32 - 3 } else { 0 } };
    let list =
        EdgeList { labels, ends, weights, scale, directed: below(2) == 0, ..EdgeList::default() };
    let mut graph = list.build().unwrap().0;
    if below(8) == 0 {
        let points = (0..n).map(|v| [v as f64 / 3.0, below(90) as f64]).collect();
        graph.set_coordinates(Coordinates::new(points, below(2) == 0));
    }
    graph
}

/// The edges by label, whatever the vertex order.
fn edges(graph: &Graph, labels: &Labels) -> BTreeSet<([String; 2], String)> {
    let edge = |(u, v, weight): (u32, u32, i64)| {
        let mut ends = [u, v].map(|end| labels.get(end).to_string());
        if !graph.is_directed() {
            ends.sort();
        }
        (ends, graph.scale().of(weight).to_string())
    };
    graph.edge_list().map(edge).collect()
}

#[test]
fn a_graph_comes_back_or_the_writer_says_what_is_lost() {
    for seed in 0..2000 {
        let graph = graph(seed);
        for (format, name) in FORMATS {
            let (writer, mut file) = (Writer::new(&graph, format).unwrap(), Vec::new());
            writer.write(&mut file).unwrap();
            let losses = writer.losses().join(". ");
            let case = format!("seed {seed}, {losses}:\n{}", String::from_utf8_lossy(&file));
            // Half the files have no name to go by, as on standard input.
            let call = format!("{} --negative", if seed % 2 == 0 { name } else { "" });
            let back = load(&call, &file).unwrap_or_else(|error| panic!("{error}\n{case}")).graph;

            let says = |words| losses.contains(words);
            assert_eq!(back.is_directed(), graph.is_directed(), "{case}");
            assert_eq!(
                back.is_weighted() != graph.is_weighted(),
                says("without weights"),
                "{case}"
            );
            assert_eq!(back.coordinates() != graph.coordinates(), says("coordinates"), "{case}");
            if says("spell") || says("carriage returns") {
                continue;
            }
            assert_eq!(back.vertices() != graph.vertices(), says("isolated"), "{case}");
            let labels = if says("numbered from 1") { back.labels() } else { graph.labels() };
            assert_eq!(edges(&back, back.labels()), edges(&graph, labels), "{case}");
            assert!(format != Format::Farness || back == graph, "{case}");
        }
    }
}
