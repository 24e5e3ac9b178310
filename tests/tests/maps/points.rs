//! Lists of points, and their snapping.

use farness::{Graph, Layer, ReadOptions, SnapOptions, VertexList};
use farness_tests::{Folder, devices, engine, farness, rank_counts};
use proptest::prelude::*;

use crate::town::{self, NODES, STEP, place, ways};
use crate::{assert_near, distance, rows, run};

/// A table of points, each with an id and so many steps east and north.
fn table(points: &[(&str, f64, f64)]) -> String {
    let row = |&(id, east, north): &(&str, f64, f64)| {
        let [lon, lat] = place(east, north);
        format!("{id},{lon},{lat}\n")
    };
    format!("id,lon,lat\n{}", points.iter().map(row).collect::<String>())
}

/// The town, with three points in `homes.csv`: beside Main Street, and two on the one-way street.
fn with_homes() -> Folder {
    let folder = town::folder();
    folder.write("homes.csv", table(&[("a", 0.5, 0.1), ("b", 2.1, 0.25), ("c", 2.0, 0.75)]));
    folder
}

#[test]
fn points_split_streets_and_keep_their_ids_on_every_device_and_rank_count() {
    let folder = with_homes();
    let expected = [0.0, 1.75, 2.25, 4.25, 0.0, 0.5, 3.75, 5.5, 0.0];
    let runs = devices(&["cpu", "wgpu", "cuda"]).into_iter().map(|device| (device, 1));
    for (device, ranks) in runs.chain(rank_counts(&[2]).into_iter().map(|ranks| ("cpu", ranks))) {
        let words = "distances town.pbf --from @homes.csv --to @homes.csv -o od.csv --verify";
        farness(words).args(["--device", device]).ranks(ranks).within(&folder).text();
        let pairs = rows(&folder.read("od.csv"), ',');
        assert_eq!(pairs.len(), expected.len());
        for (pair, steps) in pairs.iter().zip(expected) {
            assert_near(pair["distance"].parse().unwrap(), steps * STEP, 1e-3);
        }
        assert_eq!((&*pairs[1]["source"], &*pairs[1]["target"]), ("a", "b"));
        assert_near(pairs[1]["source_snap_distance"].parse().unwrap(), 0.1 * STEP, 1e-3);
        assert_near(pairs[1]["target_snap_distance"].parse().unwrap(), 0.1 * STEP, 1e-3);
    }
}

#[test]
fn points_avoid_islands_and_may_snap_to_vertices() {
    let folder = town::folder();
    folder.write("island.csv", table(&[("x", 5.5, 2.0)]));
    folder.write("a.csv", table(&[("a", 0.5, 0.1)]));
    let on_the_loop = distance(&folder, "town.pbf --from 4 --to @island.csv");
    assert_near(on_the_loop, 2f64.sqrt() * STEP, 1e-3);
    assert_near(distance(&folder, "town.pbf --from @a.csv --to 3 --snap vertex"), 2.0 * STEP, 1e-3);
}

#[test]
fn location_jobs_take_points_and_serve_the_largest_component() {
    let folder = with_homes();
    folder.write("depot.csv", table(&[("depot", 0.0, 0.0)]));
    let words =
        "pcenter town.pbf -p 1 --fixed @depot.csv --clients @homes.csv -o served.csv --verify";
    let found = run(&folder, words).json();
    assert_eq!((&found["centers"][0], &found["worst_served"]), (&"depot".into(), &"c".into()));
    assert_near(found["radius"].as_f64().unwrap(), 2.75 * STEP, 1e-3);
    assert!(
        folder.read("served.csv").starts_with("vertex,center,distance,snap_distance\na,depot,")
    );
    let (_, warnings) = run(&folder, "pcenter town.pbf -p 1").ends(0);
    assert!(warnings.contains("only the largest component is served"), "{warnings}");
    assert_eq!(run(&folder, "nearest town.pbf --from @homes.csv").json()["unreached"], 2);
}

#[test]
fn far_points_get_a_warning_and_misplaced_lists_a_diagnosis() {
    let folder = town::folder();
    let words = "distances town.pbf --from 1 --to @list.csv";
    folder.write("list.csv", table(&[("a", 0.0, 0.0), ("b", 0.0, 5.0), ("farm", 0.0, 7.0)]));
    let (_, warnings) = run(&folder, words).ends(0);
    assert!(warnings.contains("1 point snapped from more than 500 m") && warnings.contains("farm"));

    for (list, phrase) in [
        ("id,lon,lat\na,0.001,10.001\n", "the axes are swapped"),
        ("id,x,y\na,1113195,0\n", "CRS is wrong; name that one with --points-crs 3857"),
        ("id,lon,lat\na,0,611280\n", "fit in EPSG:32632 once the axes are swapped"),
        ("id,x,y\na,530000,180000\n", "the CRS may be wrong"),
        ("id,lon,lat\na,30,40\n", "of the same place"),
        ("id,lon,lat\na,10,0\nb,,0\n", "row 2 has no usable coordinates"),
        ("id,lon,lat\n,10,0\nb,10,0\n", "row 1 has no"),
        ("id,lon,lat\n", "no rows"),
        ("name,east,north\na,10,0\n", "lon and lat"),
        ("", "is empty"),
    ] {
        folder.write("list.csv", list);
        run(&folder, words).fails(1, &["list.csv", phrase]);
    }
    folder.write("list.csv", "id;x;y\na;1113306,23;0\n");
    let projected = distance(&folder, "town.pbf --from 1 --to @list.csv --points-crs 3857");
    assert_near(projected, STEP, 0.01);
    run(&folder, "distances gen:regular,n=8,d=3 --to @list.csv").fails(2, &["--coordinates"]);
}

#[test]
fn the_columns_of_a_list_are_numbers_for_its_vertices() {
    let folder = town::folder();
    folder.write("list.csv", "vertex,jobs,debt\n3,2,1\n1,,-4\n3,5,0\n");
    let graph = Graph::read(folder.path("town.pbf"), &ReadOptions::default()).unwrap();
    let (engine, list) = (engine("cpu"), VertexList::File(folder.path("list.csv")));
    let (_, [places]) = engine.locate(&graph, [Some(&list)], &SnapOptions::default()).unwrap();
    let places = places.unwrap();
    assert_eq!((&places.vertices, places.with_repeats()), (&vec![1, 0], vec![1, 0, 1]));
    assert_eq!(engine.column(&places, "jobs").unwrap(), [7.0, 0.0]);
    let refusal = |name| engine.column(&places, name).unwrap_err().to_string();
    assert!(refusal("debt").contains("row 2") && refusal("homes").contains("\"jobs\""));
}

/// The least distance in metres from `point` to a street of the main component, by trying them all.
fn nearest_by_trial([x, y]: [f64; 2]) -> f64 {
    let at = |id: i64| NODES.iter().find(|it| it.0 == id).map(|it| [it.1, it.2]).unwrap();
    let mut least = f64::INFINITY;
    for ends in ways()[..5].iter().flat_map(|way| way.nodes.windows(2)) {
        let [a, b] = [ends[0], ends[1]].map(|id| at(id).map(|it| it as f64));
        for share in (0..=500).map(|k| f64::from(k) / 500.0) {
            let [east, north] = [0, 1].map(|axis| a[axis] + share * (b[axis] - a[axis]));
            least = least.min(STEP * (east - x).hypot(north - y));
        }
    }
    least
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 40,
        failure_persistence: None,
        rng_seed: prop::test_runner::RngSeed::Fixed(1),
        ..ProptestConfig::default()
    })]

    /// The points lie on a coarse grid, so that many fall on vertices and on each other.
    #[test]
    fn points_go_to_the_nearest_place_and_change_no_distance(
        points in prop::collection::vec([-4..16, -6..10], 1..30),
    ) {
        let points: Vec<_> = points.iter().map(|point| point.map(|it| f64::from(it) / 4.0)).collect();
        let graph = Graph::from_bytes(&town::pbf(&NODES, &ways()), &ReadOptions::default())?;
        let list = VertexList::Layer(Layer::of_points(points.iter().map(|&[x, y]| place(x, y))));
        let engine = engine("cpu");
        let (split, [places]) = engine.locate(&graph, [Some(&list)], &SnapOptions::default())?;
        for (&point, v) in points.iter().zip(places.unwrap().with_repeats()) {
            assert_near(split.snap_distance(v).unwrap(), nearest_by_trial(point), 0.2);
            prop_assert!(engine.route(&split, v, 0)?.distance.is_some());
            prop_assert!(engine.route(&split, 0, v)?.distance.is_some());
        }
        for (u, v) in (0..25).map(|pair| (pair / 5, pair % 5)) {
            prop_assert_eq!(engine.route(&split, u, v)?.distance, engine.route(&graph, u, v)?.distance);
        }
    }
}
