//! `--symmetry`: what is found, what is refused, and that no answer depends on it.

use farness::{SummaryOptions, Symmetry};
use farness_engine::graph::symmetry::Orbits;
use farness_engine::io::{ReadOptions, read_bytes};
use farness_tests::{Case, cases, data, devices, engine, farness, oracle, rank_counts};
use serde_json::Value;

type Point = (u32, u32);

/// A lattice in the notation of Graph Golf, from its far corner, and then the `extra` lines.
fn lattice(width: u32, height: u32, extra: &str) -> String {
    let points = (0..width).rev().flat_map(|x| (0..height).rev().map(move |y| (x, y)));
    let edges = points.flat_map(|(x, y)| [((x, y), (x + 1, y)), ((x, y), (x, y + 1))]);
    let line = |((x, y), (u, v)): (Point, Point)| format!("{x},{y} {u},{v}\n");
    edges.filter(|&(_, (u, v))| u < width && v < height).map(line).collect::<String>() + extra
}

fn answers(summary: &Value) -> [&Value; 4] {
    ["diameter", "distance_sum", "reachable_pairs", "histogram"].map(|key| &summary[key])
}

#[test]
fn a_shift_must_keep_weights_and_directions() {
    let ring = |change: fn(usize, &mut (u32, u32, i64))| {
        let mut case = Case::new("ring", 12, (0..12).map(|v| (v, (v + 1) % 12)));
        case.edges.iter_mut().enumerate().for_each(|(index, edge)| change(index, edge));
        case
    };
    let lengths = ring(|index, edge| edge.2 = 1 + index as i64 % 3);
    let turned = ring(|index, edge| {
        if index % 6 == 0 {
            *edge = (edge.1, edge.0, 1);
        }
    });
    let mut engine = engine("cpu");
    for (case, order) in [
        (cases::cycle(12), 12),
        (cases::cycle(12).directed(), 12),
        (Case { weighted: true, ..lengths }, 4),
        (turned.clone(), 12),
        (turned.directed(), 2),
        (cases::path(12), 1),
    ] {
        let finite = oracle::finite(&oracle::distances(&case));
        let found = engine.summary(&case.graph(), &SummaryOptions::default()).unwrap();
        assert_eq!(found.symmetry, order, "{}", case.name);
        assert_eq!(found.distance_sum.units() as u128, finite.iter().sum());
        assert_eq!(found.reachable_pairs as usize, finite.len());
    }
}

#[test]
fn a_grid_turns_by_a_half_or_a_quarter() {
    let pinwheel = "0,0 1,2\n0,5 2,4\n5,5 4,3\n5,0 3,1\n";
    for (text, order) in [
        (lattice(6, 6, ""), 4),
        (lattice(6, 6, pinwheel), 4),
        (lattice(6, 6, "0,0 1,2\n5,5 4,3\n"), 2),
        (lattice(6, 6, "0,0 1,2\n"), 1),
        (lattice(4, 7, ""), 2),
        // The center would be a cycle of its own.
        (lattice(5, 5, ""), 1),
    ] {
        let plain = farness("summary - --symmetry none").input(&text).json();
        for device in devices(&["cpu", "wgpu", "cuda"]) {
            let found = farness("summary - --device").args([device]).input(&text).json();
            assert_eq!((&found["symmetry"], answers(&found)), (&order.into(), answers(&plain)));
        }
    }
    // All arcs lead up or right, which no turn keeps.
    assert_eq!(farness("summary - --directed").input(lattice(6, 6, "")).json()["symmetry"], 1);
}

#[test]
fn sources_and_sums_follow_the_cycles_of_a_turn() {
    let graph =
        read_bytes(lattice(4, 4, "").as_bytes(), "in", &ReadOptions::default()).unwrap().graph;
    let orbits = Orbits::new(&graph, Symmetry::Auto).unwrap();
    let mut marks = [0; 16];
    (0..).zip(orbits.sources()).for_each(|(index, v)| marks[v as usize] = 1 << index);
    orbits.complete(&mut marks, |a, b| a + b);
    let corners = graph.labels().find(&["0,0", "0,3", "3,3", "3,0"]).unwrap();
    assert!(corners.iter().all(|&v| marks[v as usize] == marks[corners[0] as usize]));
    marks.sort_unstable();
    assert_eq!(marks, [[1; 4], [2; 4], [4; 4], [8; 4]].as_flattened());
}

#[test]
fn a_wrong_symmetry_is_refused_with_its_edge() {
    let grid =
        |g: &str| farness("summary - --symmetry").args([g]).input(lattice(4, 4, "0,0 1,2\n"));
    grid("2").fails(1, &["no symmetry of 2", "0,0", "1,2", "3,3", "2,1"]);
    grid("3").fails(2, &["3 does not divide 16"]);
    let ring = "0 1 5\n1 2 5\n2 3 5\n3 0 6\n";
    farness("summary - --symmetry 2").input(ring).fails(1, &["edge 3 0 has no like edge 1 2"]);
}

#[test]
fn ranks_share_the_few_sources() {
    let command = |flags| farness("summary gen:symmetric,n=4096,d=4,g=4 --symmetry").args([flags]);
    let plain = command("none").json();
    for ranks in rank_counts(&[1, 2]) {
        let found = command("auto").ranks(ranks).json();
        assert_eq!((&found["symmetry"], answers(&found)), (&4.into(), answers(&plain)));
    }
}

#[test]
fn public_graphs_show_their_symmetry() {
    for (name, order) in [("n9344d6g584", 584), ("n72d4", 4), ("w6h6d3r2g2", 2), ("w6h6d3r2g4", 4)]
    {
        let Some(file) = data(&format!("golf/{name}.edges")) else { return };
        let [found, plain] =
            ["auto", "none"].map(|g| farness("summary --symmetry").args([g, &file]).json());
        assert_eq!((&found["symmetry"], answers(&found)), (&order.into(), answers(&plain)));
    }
}
