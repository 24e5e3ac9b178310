//! Public extracts and layers, against the answers of OSMnx, SciPy and momepy.

use std::collections::HashMap;

use farness::{DistancesOptions, Graph, ReadOptions, SnapOptions, VertexList};
use farness_tests::{Folder, data, engine};

use crate::{assert_near, rows, run};

/// The rows of a table of answers; none without the data folder.
fn answers(file: &str) -> Vec<HashMap<String, String>> {
    let Some(path) = data(&format!("maps/{file}")) else { return Vec::new() };
    let separator = if file.ends_with(".tsv") { '\t' } else { ',' };
    let rows = rows(&std::fs::read_to_string(path).unwrap(), separator);
    assert!(!rows.is_empty());
    rows
}

fn path(file: &str) -> String {
    data(&format!("maps/{file}")).unwrap()
}

fn extract(file: &str, profile: &str) -> Graph {
    let mut options = ReadOptions::default();
    options.profile = Some(profile.parse().unwrap());
    Graph::read(path(file), &options).unwrap()
}

#[test]
fn routes_are_as_long_as_osmnx_says() {
    let (routes, engine) = (answers("routes.tsv"), engine("cpu"));
    for routes in routes.chunk_by(|a, b| (&a["file"], &a["profile"]) == (&b["file"], &b["profile"]))
    {
        let graph = extract(&routes[0]["file"], &routes[0]["profile"]);
        for route in routes {
            let ends = graph.find(&[&route["from"], &route["to"]]).unwrap();
            let found = engine.route(&graph, ends[0], ends[1]).unwrap().distance.unwrap().to_f64();
            let known: f64 = route["metres"].parse().unwrap();
            assert!((found - known).abs() <= 1e-6 * known, "{found} for {route:?}");
        }
    }
}

#[test]
fn layers_in_feet_and_in_web_mercator_are_measured_in_metres() {
    for layer in answers("lines.tsv") {
        let found = run(&Folder::default(), "summary").args([path(&layer["file"])]).json();
        assert_eq!(found["graph"]["vertices"].to_string(), layer["vertices"]);
        assert_eq!(found["components"].to_string(), layer["components"]);
        let known: f64 = layer["diameter_metres"].parse().unwrap();
        assert_near(found["diameter"].as_f64().unwrap(), known, 0.005 * known);
    }
}

#[test]
fn a_shapefile_of_points_snaps_to_one_of_streets() {
    let Some(streets) = data("maps/streets.shp") else { return };
    let list = format!("@{}", path("schools.shp"));
    let found = run(&Folder::default(), "nearest").args([&streets, "--from", &list]).json();
    assert_eq!((&found["points"]["count"], &found["unreached"]), (&8.into(), &0.into()));
    assert!(found["points"]["max_snap_distance"].as_f64().unwrap() < 150.0);
}

#[test]
fn distances_between_points_of_interest_are_known() {
    for mode in ["drive", "walk"] {
        let known = answers(&format!("poa_{mode}_distances.csv"));
        if known.is_empty() {
            return;
        }
        let (folder, list) =
            (Folder::default(), format!("@{}", path("poa_points_of_interest.csv")));
        let words = format!("distances --profile osmnx-{mode} -o od.csv");
        run(&folder, &words).args([&path("poa_osm.pbf"), "--from", &list, "--to", &list]).text();
        let found = rows(&folder.read("od.csv"), ',');
        assert_eq!(found.len(), known.len());
        for (found, known) in found.iter().zip(&known) {
            assert_eq!((&found["source"], &found["target"]), (&known["source"], &known["target"]));
            let metres: f64 = known["distance"].parse().unwrap();
            assert_near(found["distance"].parse().unwrap(), metres, (0.001 * metres).max(1.0));
        }
    }
}

#[test]
fn the_jobs_within_a_walk_of_each_cell_are_known() {
    let known = answers("poa_walk_jobs_1500.csv");
    if known.is_empty() {
        return;
    }
    let (graph, mut engine) = (extract("poa_osm.pbf", "osmnx-walk"), engine("cpu"));
    let list = VertexList::File(path("poa_hexgrid.csv").into());
    let (graph, [cells]) = engine.locate(&graph, [Some(&list)], &SnapOptions::default()).unwrap();
    let cells = cells.unwrap();
    let jobs = engine.column(&cells, "jobs").unwrap();
    let mut options = DistancesOptions::default();
    (options.from, options.to) = (Some(cells.vertices.clone()), Some(cells.vertices));
    options.radius = Some(1500.0);
    let mut totals = HashMap::new();
    let add_up = |row: farness::Row<'_>| {
        let total: f64 = row.entries().map(|(cell, _)| jobs[cell]).sum();
        totals.insert(graph.label(row.source()).unwrap(), total);
        std::ops::ControlFlow::Continue(())
    };
    engine.distances(&graph, &options, add_up).unwrap();
    for row in &known {
        assert_eq!(totals[&row["vertex"]], row["total"].parse::<f64>().unwrap(), "{row:?}");
    }
}
