//! OpenStreetMap extracts, whole and broken, and the `.farness` files that are made of them.

use farness_engine::io::{ReadOptions, read_bytes};

use crate::town::{self, NODES, STEP, ways};
use crate::{assert_near, distance, run};

#[test]
fn profiles_and_weights_give_known_distances_in_both_encodings() {
    let folder = town::folder();
    for file in ["town.osm", "town.pbf"] {
        for (flags, expected) in [
            ("--from 3 --to 4", STEP),
            ("--from 4 --to 3", 5.0 * STEP),
            ("--from 4 --to 3 --undirected", STEP),
            ("--from 4 --to 3 --profile osmnx-bike", 5.0 * STEP),
            ("--from 4 --to 3 --profile walk", STEP),
            ("--from 2 --to 11 --profile walk", STEP),
            ("--from 1 --to 3 --weight time", 2.0 * STEP / 10.0),
            ("--from 3 --to 4 --weight time", STEP * 3.6 / 60.0),
            ("--from 3 --to 4 --weight time --speed 3.6", STEP),
            ("--from 3 --to 4 --weight time --profile walk", STEP * 3.6 / 5.0),
        ] {
            assert_near(distance(&folder, &format!("{file} {flags}")), expected, 1e-4);
        }
        assert_eq!(distance(&folder, &format!("{file} --from 1 --to 9")), f64::INFINITY);
    }
}

#[test]
fn the_report_has_the_profile_the_length_and_the_largest_component() {
    let folder = town::folder();
    let reading = &run(&folder, "summary town.pbf").json()["reading"];
    let steps = 9.0 + 3.0 * 2f64.sqrt();
    assert_eq!((&reading["profile"], &reading["streets"]), (&"drive".into(), &6.into()));
    assert_near(reading["kilometres"].as_f64().unwrap(), steps * STEP / 1000.0, 1e-3);
    assert_near(reading["largest_component_share"].as_f64().unwrap(), 1.0 - 1.0 / steps, 1e-3);
    let text = run(&folder, "summary town.pbf").text();
    assert!(text.contains("© OpenStreetMap contributors") && text.contains("1.5 km"), "{text}");
}

#[test]
fn a_gap_in_a_way_is_never_bridged() {
    let folder = town::folder();
    let clipped: Vec<_> = NODES.into_iter().filter(|node| node.0 != 2).collect();
    folder.write("clipped.pbf", town::pbf(&clipped, &ways()));
    assert_near(distance(&folder, "clipped.pbf --from 1 --to 3"), 8f64.sqrt() * STEP, 1e-4);
    assert!(run(&folder, "summary clipped.pbf").text().contains("lacks 1 node"));

    let northern = run(&folder, "summary town.osm --bbox 9.9,0.0005,10.0025,1").json();
    assert_eq!(northern["graph"]["vertices"], 2);
    run(&folder, "summary town.osm --bbox 0,9,1,11").fails(1, &["no street lies in the box"]);
}

#[test]
fn an_editors_file_is_read_from_a_pipe_too() {
    let file = "<osm generator='JOSM'>
        <relation id='-9'><member type='way' ref='-5'/><tag k='highway' v='primary'/></relation>
        <way id='-5'><nd ref='-1'/><nd ref='-2'/><nd ref='-3'/><tag k='highway' v='primary'/></way>
        <way id='-6' action='delete'><nd ref='-1'/><nd ref='-3'/><tag k='highway' v='primary'/></way>
        <node id='-1' lat='0' lon='0'/><node id='-3' lat='0.001' lon='0.001'/>
        <node id='-2' lat='0' lon='0.001' action='modify'><tag k='highway' v='stop'/></node>
        </osm>";
    let folder = town::folder();
    folder.write("edited", file);
    assert_near(distance(&folder, "edited --from -1 --to -3"), 2.0 * STEP, 1e-4);
    let piped = run(&folder, "distances - --from -1 --to -3").input(file).json();
    assert_near(piped["distance"].as_f64().unwrap(), 2.0 * STEP, 1e-4);
}

#[test]
fn wrong_files_and_options_are_refused_with_a_cure() {
    let folder = town::folder();
    let (pbf, xml) = (town::pbf(&NODES, &ways()), town::xml(&NODES, &ways()));
    folder.write("cut.pbf", &pbf[..pbf.len() - 9]).write("cut.osm", &xml[..xml.len() - 9]);
    folder.write("empty.osm.pbf", "").write("page.osm.pbf", "<html>Not found</html>");
    folder.write("paths.pbf", town::pbf(&NODES, &ways()[6..]));
    folder.write("houses.pbf", town::pbf(&NODES, &ways()[7..]));
    folder.write("bare.pbf", town::pbf(&[], &ways())).write("g.edges", "1 2\n");
    for (words, status, phrase) in [
        ("cut.pbf", 1, "cut off"),
        ("cut.osm", 1, "cut off"),
        ("empty.osm.pbf", 1, "it is empty"),
        ("page.osm.pbf", 1, "download or export it again"),
        ("paths.pbf", 1, "no roads for the profile drive"),
        ("houses.pbf", 1, "no way has a highway tag"),
        ("bare.pbf", 1, "export it with all nodes"),
        ("town.pbf --weight lanes", 2, "--weight length or --weight time"),
        ("town.pbf --speed 30", 2, "add --weight time"),
        ("town.pbf --join ends", 2, "--join does not apply"),
        ("g.edges --profile walk", 2, "--profile does not apply"),
    ] {
        run(&folder, &format!("summary {words}")).fails(status, &[phrase]);
    }
}

#[test]
fn no_damaged_byte_makes_a_reader_panic() {
    let pbf = town::pbf(&NODES, &ways());
    let mut refused = 0;
    for at in 0..pbf.len() {
        for flipped in [0x01, 0x40, 0xff] {
            let mut damaged = pbf.clone();
            damaged[at] ^= flipped;
            refused += usize::from(read_bytes(&damaged, "a.pbf", &ReadOptions::default()).is_err());
        }
    }
    assert!(refused > pbf.len());
}

/// Keeping the places of these nodes would take 72 MB.
#[cfg(target_os = "linux")]
#[test]
fn memory_follows_the_roads_and_not_the_buildings() {
    let folder = town::folder();
    let nodes: Vec<_> = NODES.into_iter().chain((100..3_000_000).map(|id| (id, 4, 4))).collect();
    folder.write("built-up.pbf", town::pbf(&nodes, &ways()));
    // A child's peak starts from its parent's size, so a small interpreter starts it.
    let script = "import resource, subprocess, sys
subprocess.run([sys.argv[1], 'convert', sys.argv[2], '-o', sys.argv[2] + '.farness', '--threads', '2'],
               check=True, capture_output=True)
print(resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss >> 10)";
    let mebibytes = |file: &str| -> Option<u64> {
        let mut python = farness_tests::python("resource")?;
        python.args(["-c", script]).arg(farness_tests::Farness::program()).arg(folder.path(file));
        Some(String::from_utf8(python.output().unwrap().stdout).unwrap().trim().parse().unwrap())
    };
    if let (Some(plain), Some(built_up)) = (mebibytes("town.pbf"), mebibytes("built-up.pbf")) {
        assert!(built_up < plain + 20, "{built_up} MiB, beside {plain}");
    }
}

#[test]
fn a_farness_file_keeps_the_streets() {
    let folder = town::folder();
    run(&folder, "convert town.pbf -o town.farness").text();
    let scores = |file: &str| {
        run(&folder, "centrality --edges -o scores.geojson").args([file]).text();
        folder.read("scores.geojson")
    };
    let fixture = concat!(env!("CARGO_MANIFEST_DIR"), "/fixtures/format-2/town.farness");
    assert_eq!(scores("town.farness"), scores("town.pbf"));
    assert_eq!(scores(fixture), scores("town.pbf"));

    run(&folder, "convert town.pbf --weight time -o timed.farness").text();
    let reading = &run(&folder, "summary timed.farness").json()["reading"];
    assert_eq!(
        (&reading["weight"], &reading["profile"]),
        (&"seconds, as stored".into(), &"drive".into())
    );

    // A graph without streets is written in version 1, which release 1 reads.
    run(&folder, "convert gen:grid,w=3,h=3 -o grid.farness").text();
    let version = |file: &str| std::fs::read(folder.path(file)).unwrap()[8];
    assert_eq!((version("grid.farness"), version("town.farness")), (1, 2));
    let (_, warnings) = run(&folder, "convert town.pbf -o town.graphml").ends(0);
    assert!(warnings.contains("shapes, names and ids of streets"), "{warnings}");
}
