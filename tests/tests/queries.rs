//! Distances within a bound, as matrices and from the nearest source, against the oracle.

use std::cell::RefCell;
use std::ops::ControlFlow;

use farness::output::NO_VERTEX;
use farness::{
    Algorithm, DistancesOptions, Element, Engine, GraphBuilder, NearestSourceOptions, Paths, Row,
};
use farness_tests::cases::{self, for_random};
use farness_tests::{Case, Folder, devices, engine, farness, oracle, rank_counts};

const LENGTHS: [&[i64]; 4] = [&[], &[1, 2, 3], &[0, 0, 1], &[1, 1 << 30, 1 << 50]];

/// The graph that a search runs on.
fn searched(case: &Case, incoming: bool) -> Case {
    let turn =
        |&(u, v, length): &(u32, u32, i64)| if incoming { (v, u, length) } else { (u, v, length) };
    Case { edges: case.edges.iter().map(turn).collect(), ..case.clone() }
}

/// The distances from `source` that `options` keeps.
fn kept(matrix: &oracle::Matrix, source: u32, options: &DistancesOptions) -> Vec<Option<u128>> {
    let within = |length: &u128| options.radius.is_none_or(|radius| *length as f64 <= radius);
    let targets = options.to.as_ref().unwrap().iter();
    let row: Vec<_> =
        targets.map(|&v| matrix[source as usize][v as usize].filter(within)).collect();
    let ahead = |at: usize| {
        (0..row.len()).filter(|&i| row[i].is_some() && (row[i], i) < (row[at], at)).count()
    };
    (0..row.len())
        .map(|at| row[at].filter(|_| options.nearest.is_none_or(|k| ahead(at) < k)))
        .collect()
}

fn compare(engine: &mut Engine, case: &Case, algorithm: Algorithm) {
    let (graph, n) = (case.graph(), case.n as u32);
    let all: Vec<u32> = (0..n).collect();
    let repeated: Vec<u32> =
        (0..n).rev().step_by(2).chain((0..n).step_by(3)).chain([0, 0]).collect();
    for (from, to, radius, nearest, incoming, paths) in [
        (&repeated, &repeated, None, None, true, Paths::One),
        (&all, &repeated, Some(3.5), None, false, Paths::All),
        (&repeated, &all, None, Some(3), true, Paths::All),
        (&all, &repeated, Some(2.0), Some(4), false, Paths::None),
    ] {
        let mut options = DistancesOptions::default();
        (options.from, options.to) = (Some(from.clone()), Some(to.clone()));
        (options.radius, options.nearest, options.incoming) = (radius, nearest, incoming);
        (options.paths, options.algorithm) = (paths, algorithm);
        let case = searched(case, incoming);
        let (matrix, counted) = (oracle::distances(&case), oracle::Paths::new(&case));
        let rows: Vec<_> = from.iter().map(|&source| kept(&matrix, source, &options)).collect();
        let before = |row: usize, column: usize| match rows[row][column] {
            Some(_) => counted.predecessors(from[row] as usize, to[column] as usize),
            None => Vec::new(),
        };

        let mut count = 0;
        let take = |row: Row<'_>| {
            let entries = row.entries().map(|(index, it)| (index, it.units() as u128));
            let expected = rows[count].iter().enumerate().filter_map(|(i, it)| Some((i, (*it)?)));
            assert!(
                row.source() == from[count] && entries.eq(expected),
                "{}: {options:?}",
                case.name
            );
            assert!(row.distances().map(|it| Some(it?.units() as u128)).eq(rows[count].clone()));
            for column in 0..to.len() {
                let mut expected = before(count, column);
                expected.truncate([0, 1, usize::MAX][paths as usize]);
                assert_eq!(row.predecessors(column), expected, "{}: {options:?}", case.name);
            }
            count += 1;
            ControlFlow::Continue(())
        };
        engine.distances(&graph, &options, take).unwrap();
        assert_eq!(count, from.len());

        let (mut cells, mut firsts) =
            (vec![7u64; from.len() * to.len()], vec![7; from.len() * to.len()]);
        engine.predecessor_matrix(&graph, &options, &mut cells, &mut firsts).unwrap();
        for (at, found) in cells.into_iter().zip(firsts).enumerate() {
            let (row, column) = (at / to.len(), at % to.len());
            let first = before(row, column).first().copied().unwrap_or(NO_VERTEX);
            let distance = rows[row][column].map_or(u64::MAX, |it| it as u64);
            assert_eq!(found, (distance, first), "{}: {options:?}", case.name);
        }
    }
}

#[test]
fn bounds_repeats_and_matrices_match_the_oracle_on_every_device() {
    use Algorithm::{Auto, Dijkstra, Mslc, Phast};
    for device in devices(&["cpu", "wgpu", "cuda"]) {
        let (engine, is_cpu) = (RefCell::new(engine(device)), device == "cpu");
        let algorithms = if is_cpu { &[Auto, Dijkstra, Mslc, Phast][..] } else { &[Auto] };
        let test = |case: &Case| {
            algorithms.iter().for_each(|&it| compare(&mut engine.borrow_mut(), case, it));
        };
        let shapes = [cases::shapes(), cases::weighted_shapes()].concat();
        shapes.iter().step_by(if is_cpu { 1 } else { 5 }).for_each(test);
        for_random(if is_cpu { 30 } else { 2 }, 30, &LENGTHS, test);
    }
}

#[test]
fn a_matrix_holds_a_distance_or_refuses_it() {
    fn row<T: Element>(decimals: u8, length: i64) -> Result<[T; 3], String> {
        let graph = GraphBuilder::new(3).decimals(decimals).weighted_edges([(0, 1, length)]);
        let (mut options, mut cells) = (DistancesOptions::default(), [T::UNREACHED; 3]);
        options.from = Some(vec![0]);
        let outcome = engine("cpu").distance_matrix(&graph.build().unwrap(), &options, &mut cells);
        outcome.map(|()| cells).map_err(|error| error.to_string())
    }
    assert_eq!(row(1, 3), Ok([0.0, 0.3, f64::INFINITY]));
    assert_eq!(row(1, 3), Ok([0.0, 0.3, f32::INFINITY]));
    assert_eq!(row(2, 25_400), Ok([0, 254, u8::MAX]));
    assert!(row::<u8>(0, 255).unwrap_err().contains("255 from 0 does not fit in u8"));
    assert!(row::<i64>(1, 25).unwrap_err().contains("2.5 from 0 does not fit in i64"));
    let short =
        engine("cpu").distance_matrix(&cases::path(3).graph(), &Default::default(), &mut [0.0; 8]);
    assert!(short.unwrap_err().to_string().contains("3 rows of 3"));
}

#[test]
fn the_nearest_source_matches_the_oracle() {
    let engine = RefCell::new(engine("cpu"));
    let test = |case: &Case| {
        for (radius, incoming) in [(None, false), (Some(2.0), true)] {
            let mut options = NearestSourceOptions::default();
            options.from = (0..case.n as u32).rev().step_by(4).chain([0, 0]).collect();
            (options.radius, options.incoming) = (radius, incoming);
            let found = engine.borrow_mut().nearest_source(&case.graph(), &options).unwrap();
            let case = searched(case, incoming);
            let (matrix, edges) = (oracle::distances(&case), oracle::edges(&case));
            let distance = |source: u32, v: usize| matrix[source as usize][v];
            for v in 0..case.n {
                let reach = |&source: &u32| Some((source, distance(source, v)? as u64));
                let best = options.from.iter().filter_map(reach).min_by_key(|it| it.1);
                let best = best.filter(|it| radius.is_none_or(|radius| it.1 as f64 <= radius));
                assert_eq!(
                    (found.sources[v], found.units[v]),
                    best.unwrap_or((NO_VERTEX, u64::MAX))
                );
                let Some((source, distance)) = best else { continue };
                let (mut at, mut length) = (v, 0);
                for _ in 0..case.n {
                    if found.predecessors[at] != NO_VERTEX {
                        length += edges[found.predecessors[at] as usize][at].unwrap();
                        at = found.predecessors[at] as usize;
                    }
                }
                assert_eq!((at as u32, length as u64), (source, distance), "{}", case.name);
            }
        }
    };
    [cases::shapes(), cases::weighted_shapes()].concat().iter().for_each(test);
    for_random(100, 30, &LENGTHS, test);
}

#[test]
fn tables_hold_only_the_pairs_within_the_bound() {
    let folder = Folder::default();
    folder.write("g.txt", "a b 0.1\nb c 0.2\nc d 0.01\ne a 5\n");
    for (flags, rows) in [
        ("--from a --radius 0.3", "a,a,0 a,b,0.1 a,c,0.3"),
        ("--from c,c --nearest 2 --incoming --paths one", "c,c,0, c,b,0.2,c c,c,0, c,b,0.2,c"),
        ("--from d --to a --radius 9", ""),
    ] {
        let run = farness(&format!("distances g.txt --directed --verify -o d.csv {flags}"));
        let (found, rows) = (run.within(&folder).json(), Vec::from_iter(rows.split_whitespace()));
        assert_eq!(Vec::from_iter(folder.read("d.csv").lines().skip(1)), rows);
        assert!(found["pairs"] == rows.len() && found["unreachable_pairs"] == 0);
    }
    let route =
        |flags| farness(&format!("distances g.txt --directed --from c --to a --incoming {flags}"));
    assert_eq!(route("").within(&folder).json()["route"], serde_json::json!(["a", "b", "c"]));
    assert!(route("--radius 0.29").within(&folder).json()["distance"].is_null());
    farness("distances g.txt --radius -1").within(&folder).fails(2, &["--radius"]);
    farness("distances g.txt --nearest 0").within(&folder).fails(2, &["--nearest"]);

    let found =
        farness("nearest g.txt --directed --from b,a --verify -o n.csv").within(&folder).json();
    let rows =
        "vertex,source,distance,predecessor\na,a,0,\nb,b,0,\nc,b,0.2,b\nd,b,0.21,c\ne,,inf,\n";
    assert!(folder.read("n.csv") == rows && found["unreached"] == 1);
    farness("nearest gen:grid,w=9,h=9 --from 0,80 --radius 5 --plot n.svg").within(&folder).text();
    assert!(folder.read("n.svg").contains("the nearest of 2 sources"));
}

#[test]
fn a_matrix_file_is_the_same_however_it_is_written() {
    let folder = Folder::default();
    for bound in ["", "--radius 12", "--from 5,7,5 --nearest 9"] {
        let matrix = |flags: &str, ranks: usize| {
            let words =
                format!("distances gen:grid,w=30,h=20,max-weight=9 -o d.npy {bound} {flags}");
            let pairs = farness(&words).within(&folder).ranks(ranks).json()["pairs"].clone();
            (pairs, std::fs::read(folder.path("d.npy")).unwrap())
        };
        let in_order = matrix("--checkpoint c", 1);
        for ranks in rank_counts(&[1, 2]) {
            assert!(matrix("--verify", ranks) == in_order, "{bound} on {ranks}");
        }
    }
}
