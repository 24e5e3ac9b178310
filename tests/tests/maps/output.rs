//! Results on maps: layers with the streets' shapes and identities, and pictures.

use farness_tests::{Folder, data, python};
use serde_json::Value;

use crate::town::{self, MARKUP, STEP, place};
use crate::{assert_near, run};

/// The features that the command `words` writes.
fn features(folder: &Folder, words: &str) -> Vec<Value> {
    run(folder, words).args(["-o", "out.geojson"]).text();
    let collection: Value = serde_json::from_str(&folder.read("out.geojson")).unwrap();
    assert_eq!(collection["attribution"], "© OpenStreetMap contributors");
    collection["features"].as_array().unwrap().clone()
}

/// The line of a feature, in steps east and north.
fn steps(feature: &Value) -> Vec<[f64; 2]> {
    let step = |point: &Value, axis: usize| {
        let degrees = point[axis].as_f64().unwrap() - place(0.0, 0.0)[axis];
        (degrees * 1e5).round() / 100.0
    };
    let points = feature["geometry"]["coordinates"].as_array().unwrap();
    points.iter().map(|point| [step(point, 0), step(point, 1)]).collect()
}

fn ids(features: &[Value]) -> Vec<&str> {
    features.iter().map(|feature| feature["properties"]["street_id"].as_str().unwrap()).collect()
}

#[test]
fn scores_cover_every_street_with_its_shape_name_and_id() {
    let streets = features(&town::folder(), "centrality town.pbf --edges --undirected");
    assert_eq!(ids(&streets), ["101", "104", "103", "106", "102", "105"]);
    let (bow, ring) = (&streets[4], &streets[5]);
    assert_eq!(steps(bow), [[0.0, 0.0], [1.0, -1.0], [2.0, 0.0]]);
    assert_eq!(steps(ring), [[2.0, 1.0], [3.0, 1.0], [3.0, 2.0], [2.0, 1.0]]);
    assert_eq!(bow["properties"]["name"], MARKUP);
    assert_eq!(bow["properties"]["betweenness"].as_f64(), Some(0.0));
    assert_near(bow["properties"]["length"].as_f64().unwrap(), 8f64.sqrt() * STEP, 1e-3);
}

#[test]
fn routes_and_trees_follow_the_streets() {
    let folder = town::folder();
    let route = features(&folder, "distances town.pbf --from 4 --to 3");
    assert_eq!(ids(&route), ["104", "101"]);
    assert_eq!(steps(&route[0]), [[2.0, 1.0], [1.0, 1.0], [0.0, 1.0], [0.0, 0.0]]);
    assert_eq!(ids(&features(&folder, "mst town.pbf --undirected")), ["101", "103", "106"]);

    let routes = features(&folder, "distances town.pbf --from 3 --to 1,4,9");
    assert_eq!(ids(&routes), ["101", "103", ""]);
    assert_eq!(steps(&routes[0]), [[2.0, 0.0], [1.0, 0.0], [0.0, 0.0]]);
    assert!(routes[2]["geometry"].is_null() && routes[2]["properties"]["distance"].is_null());
    let incoming =
        features(&folder, "distances town.pbf --from 3 --to 1,4,9 --incoming --radius 900");
    assert_eq!(ids(&incoming), ["101", "104;101"]);
    assert_eq!(steps(&incoming[1])[0], [2.0, 1.0]);
}

#[test]
fn a_name_is_no_formula_in_a_table() {
    let folder = town::folder();
    run(&folder, "centrality town.pbf --edges -o scores.csv").text();
    assert!(folder.read("scores.csv").contains(",\"'=Back\","));
}

#[test]
fn an_svg_has_shapes_a_legend_a_scale_bar_and_the_credit() {
    let folder = town::folder();
    run(&folder, "pcenter town.pbf -p 2 --fixed 1,4 --plot map.svg").text();
    let svg = folder.read("map.svg");
    for part in
        [">nearest to 4, on =Back<", "<g id='scale'>", ">100 m<", "© OpenStreetMap contributors"]
    {
        assert!(svg.contains(part), "{part} is not in {svg}");
    }
    // The town is six steps wide, so a step is 2,000 units. This is the bow.
    assert!(svg.contains("l2000 2000l2000 -2000"), "{svg}");
}

#[test]
fn the_page_works_in_a_browser() {
    let Some(mut python) = python("playwright, shutil; assert shutil.which('chromium')") else {
        return;
    };
    let folder = town::folder();
    folder.write("homes.csv", "id,lon,lat\n<b>home</b>,10.0005,0.0004\n");
    run(&folder, "centrality town.pbf --edges --undirected --plot scores.html").text();
    run(&folder, "pcenter town.pbf -p 1 --fixed 3 --clients @homes.csv --plot served.html").text();
    if let Some(porto) = data("maps/porto_portugal.osm.pbf") {
        run(&folder, "nearest --from @porto.csv --plot city.html")
            .args([porto])
            .within(folder.write("porto.csv", "lon,lat\n-8.61,41.15\n-8.65,41.18\n-8.58,41.1\n"))
            .text();
    }
    let script = concat!(env!("CARGO_MANIFEST_DIR"), "/browse_maps.py");
    assert!(python.arg(script).arg(folder.path("")).arg(MARKUP).status().unwrap().success());
}
