//! The stated limits, and damaged binary graphs.

use farness_engine::io::{Format, Writer};
use xxhash_rust::xxh3::xxh3_64;

use crate::{load, refuses, spelled};

#[test]
fn a_header_is_not_taken_at_its_word() {
    let matrix = "%%MatrixMarket matrix coordinate real general\n9 9 999999999999999\n";
    refuses(&[
        ("g", "p sp 2147483648 0\n", "limit of 2147483647"),
        ("g", "p sp 2 999999999999999999\n", "is available"),
        ("g", "*Vertices 99999999999\n", "limit"),
        ("g.graph", "99999999999 1\n", "limit"),
        ("g", "DL N=99999999999\nDATA:\n", "limit"),
        ("g", matrix, "is available"),
    ]);
}

#[test]
fn nesting_is_limited() {
    refuses(&[
        ("g", &format!("<graphml>{}", "<a>".repeat(300)), "more than 256 deep"),
        ("g", &format!("{{\"nodes\": {}", "[".repeat(300)), "more than 256 deep"),
        ("g", &format!("graph {}", "{ ".repeat(300)), "more than 64 deep"),
        ("g", &format!("graph [ {}", "a [ ".repeat(300)), "more than 256 deep"),
    ]);
}

#[test]
fn lines_are_limited() {
    let error = load("g", vec![b'a'; 258 << 20]).unwrap_err().to_string();
    assert!(error.contains("line 1: it is longer than the limit of 256.0 MiB"), "{error}");
}

fn binary(text: &str) -> Vec<u8> {
    let mut file = Vec::new();
    let graph = load("g --negative", text).unwrap().graph;
    Writer::new(&graph, Format::Farness).unwrap().write(&mut file).unwrap();
    file
}

#[test]
fn options_apply_to_a_binary_graph() {
    let read = |call, text| load(call, binary(text)).map(|loaded| spelled(&loaded.graph));
    assert_eq!(read("g --directed", "a b 2\n").unwrap(), "a>b:2 b>a:2");
    assert_eq!(read("g --undirected", "# Directed\na b 2\nb a 1\n").unwrap(), "a-b:1");
    assert_eq!(read("g --unweighted", "a b -2\n").unwrap(), "a-b");
    assert_eq!(read("g --weights-are strengths", "a b 0.5\n").unwrap(), "a-b:2");
    assert_eq!(read("g --drop-zeros --unweighted", "a b 2\nb c 0\n").unwrap(), "a-b c");
    assert!(read("g", "a b -2\n").unwrap_err().to_string().contains("negative"));
}

#[test]
fn any_damage_to_a_binary_graph_shows() {
    let file = binary("a b 1.5\nb é 2\n");
    for at in 0..file.len() {
        let mut flipped = file.clone();
        flipped[at] ^= 4;
        assert!(load("g.farness", flipped).is_err(), "byte {at}");
        assert!(load("g.farness", &file[..at]).is_err(), "{at} bytes");
    }
}

/// With the checksums made right again, what is read must still be a sound graph.
#[test]
fn a_checksum_is_not_taken_as_proof() {
    let file = binary("a b 1.5\nb é 2\n");
    let mut refused = 0;
    for (at, bit) in (16..file.len()).flat_map(|at| [1, 0x40, 0x80].map(|bit| (at, bit))) {
        let mut forged = file.clone();
        forged[at] ^= bit;
        for seal in [64, file.len() - 8] {
            let checksum = xxh3_64(&forged[..seal]);
            forged[seal..][..8].copy_from_slice(&checksum.to_le_bytes());
        }
        let Ok(loaded) = load("g", forged) else {
            refused += 1;
            continue;
        };
        assert_eq!(loaded.graph.incoming(), &loaded.graph.outgoing().reversed());
        assert!(!spelled(&loaded.graph).is_empty());
    }
    assert!(refused > file.len());
}
