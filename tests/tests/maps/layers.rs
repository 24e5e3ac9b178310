//! Layers of lines: joining, attributes and CRSs. `compare_gdal.py` has those that GDAL writes.

use farness::{Graph, Join, Layer, ReadOptions};
use farness_tests::{Farness, Folder, python};
use serde_json::{Value, json};

use crate::{assert_near, distance, rows, run};

/// A collection in UTM zone 31 north, whose metres are 0.04% short on its central meridian.
fn collection(features: &[(Value, Value)]) -> String {
    let feature = |(line, properties): &(Value, Value)| {
        let shifted =
            |point: &Value| [5e5 + point[0].as_f64().unwrap(), point[1].as_f64().unwrap()];
        let points: Vec<_> = line.as_array().unwrap().iter().map(shifted).collect();
        let geometry = json!({"type": "LineString", "coordinates": points});
        json!({"type": "Feature", "properties": properties, "geometry": geometry})
    };
    let crs = json!({"type": "name", "properties": {"name": "urn:ogc:def:crs:EPSG::32631"}});
    let features: Vec<_> = features.iter().map(feature).collect();
    json!({"type": "FeatureCollection", "crs": crs, "features": features}).to_string()
}

#[test]
fn lines_join_at_their_ends_and_elsewhere_on_request() {
    let lines = [
        json!([[0, 0], [100, 0]]),
        json!([[100.004, 0.003], [200, 0]]),
        json!([[200.05, 0], [300, 0]]),
        json!([[50, 0], [50, 40]]),
        json!([[150, -30], [150, 30]]),
    ];
    let folder = Folder::default();
    folder.write("a.json", collection(&lines.map(|line| (line, json!({})))));
    for (flags, vertices, components) in
        [("", 9, 4), ("--join ends", 9, 4), ("--join touching", 9, 3), ("--join crossing", 10, 2)]
    {
        let found = run(&folder, &format!("summary a.json {flags}")).json();
        assert_eq!(found["graph"]["vertices"], vertices, "{flags}");
        assert_eq!(found["components"], components, "{flags}");
        let warnings = found["reading"]["warnings"].to_string();
        let names_both =
            warnings.contains("--join touching") && warnings.contains("--join crossing");
        assert!(if flags.is_empty() { names_both } else { warnings == "[]" }, "{warnings}");
    }
}

#[test]
fn attributes_give_ids_names_directions_and_weights() {
    let folder = Folder::default();
    let features = [
        (json!([[0, 0], [300, 0]]), json!({"id": "a", "oneway": "yes", "toll": 1.5, "name": "A"})),
        (json!([[300, 0], [300, 400]]), json!({"id": "b", "oneway": false, "toll": 2})),
        (json!([[0, 0], [300, 400]]), json!({"id": "c", "oneway": -1, "toll": 0.25})),
    ];
    folder.write("a.geojson", collection(&features));
    assert_near(distance(&folder, "a.geojson --from 0 --to 2"), 700.0 / 0.9996, 0.01);
    assert_near(distance(&folder, "a.geojson --from 2 --to 0"), 500.0 / 0.9996, 0.01);
    assert_eq!(distance(&folder, "a.geojson --from 1 --to 0 --weight toll"), 2.25);
    let timed = distance(&folder, "a.geojson --from 0 --to 1 --weight time --speed 36");
    assert_near(timed, 30.0 / 0.9996, 0.01);
    run(&folder, "mst a.geojson --undirected -o tree.csv").text();
    let streets = rows(&folder.read("tree.csv"), ',');
    let named: Vec<_> = streets.iter().map(|row| (&*row["street_id"], &*row["name"])).collect();
    assert_eq!(named, [("a", "A"), ("b", "")]);
    run(&folder, "summary a.geojson --weight lanes").fails(1, &["\"lanes\"", "\"toll\""]);
    run(&folder, "summary a.geojson --weight id").fails(1, &["feature 1", "not a number"]);
    run(&folder, "summary a.geojson --weight time").fails(1, &["--speed"]);
}

#[test]
fn wrong_layers_are_refused_with_a_cure() {
    let folder = Folder::default();
    let one = |geometry: &str| format!(r#"{{"type": "Feature", "geometry": {geometry}}}"#);
    let line = one(r#"{"type": "LineString", "coordinates": [[0, 0], [1, 95]]}"#);
    let polygon = one(r#"{"type": "Polygon", "coordinates": [[[0, 0], [1, 0], [0, 1], [0, 0]]]}"#);
    let nested = one(&"[".repeat(100_000));
    for (name, content, flags, phrase) in [
        ("a.geojson", &*polygon, "", "has polygons, but no lines"),
        ("a.geojson", r#"{"type": "FeatureCollection", "features": []}"#, "", "layer is empty"),
        ("a.geojson", &line[..line.len() - 5], "", "cut off"),
        ("a.geojson", &nested, "", "malformed"),
        ("a.geojson", &one(r#"{"type": "LineString", "coordinates": [1]}"#), "", "feature 1"),
        ("a.geojson", &line, "--crs 4326", "name the right CRS"),
        ("a.geojson", &line, "--crs EPSG:1", "no known EPSG code"),
        ("a.gpkg", "", "", "it is empty"),
        ("a.gpkg", "SQLite format 3\0 and no more", "", "export the layer again"),
        ("a.shp", "1 2\n", "", "does not start as Shapefile"),
        ("a.shp", "\0\0\x27\x0a\0\0", "", "damaged or cut off"),
    ] {
        folder.write(name, content);
        run(&folder, &format!("summary {name} {flags}")).fails(1, &[phrase]);
    }
}

#[test]
fn a_layer_in_memory_follows_the_same_rules() {
    let line = |[a, b]: [[f64; 2]; 2]| {
        let values = [a, b].concat().into_iter().flat_map(f64::to_le_bytes);
        [1, 2, 0, 0, 0, 2, 0, 0, 0].into_iter().chain(values).collect::<Vec<u8>>()
    };
    // At 60° north, a metre of Web Mercator is half a metre.
    let north = 8_399_737.89;
    let lines = [[[0.0, north], [200.0, north]], [[100.0, north], [100.0, north + 50.0]]];
    let layer = Layer::of_wkb(lines.map(line)).unwrap().crs("EPSG:3857");
    let mut options = ReadOptions::default();
    options.join = Some(Join::Touching);
    let graph = Graph::from_layer(layer, &options).unwrap();
    assert_eq!(graph.edge_count(), 3);
    assert_near(graph.edges().map(|edge| edge.2.to_f64()).sum(), 125.0, 0.5);
}

#[test]
fn gdal_writes_what_we_read_and_reads_what_we_write() {
    if let Some(mut python) = python("geopandas, openpyxl, pyogrio") {
        let script = concat!(env!("CARGO_MANIFEST_DIR"), "/compare_gdal.py");
        assert!(python.arg(script).arg(Farness::program()).status().unwrap().success());
    }
}
