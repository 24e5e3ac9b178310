//! Both jobs as a user runs them: lists, columns, files, refusals, ranks and checkpoints.

use farness_tests::{Farness, Folder, data, farness, python, rank_counts};

/// The path a – b – c – d – e with lengths 1, 2, 3 and 4, an island, and tables of its people.
fn folder() -> Folder {
    let folder = Folder::default();
    folder.write("g.csv", "source,target,length\na,b,1\nb,c,2\nc,d,3\nd,e,4\nx,y,1\n");
    folder.write("homes.csv", "id,people,jobs\na,10,1\nb,,0\ne,2,5\n");
    folder.write("bad.csv", "id,people\na,10\nb,-3\n");
    folder
}

fn run(folder: &Folder, words: &str) -> Farness {
    farness(words).args(["--device", "cpu", "--verify"]).within(folder)
}

/// The table that the command `words` writes.
fn table(words: &str) -> String {
    let folder = folder();
    run(&folder, words).args(["-o", "out.csv"]).text();
    folder.read("out.csv").replace('\n', " ")
}

#[test]
fn several_radii_name_their_columns_and_one_does_not() {
    assert_eq!(
        table("centrality g.csv --metrics betweenness --radius 3,5.5"),
        "vertex,betweenness_3,betweenness_5.5 a,0,0 b,1,1 c,0,1 d,0,0 e,0,0 x,0,0 y,0,0 "
    );
    assert!(table("centrality g.csv --radius 3").starts_with("vertex,reached,farness,closeness,"));
    let found = run(&folder(), "centrality g.csv --radius 3,6 --edges").json();
    assert_eq!(found["top"]["betweenness_3"][0]["vertex"], "b");
    assert_eq!(found["top_edges"]["stress_6"][0]["score"], 4.0);
}

#[test]
fn pairs_weigh_the_product_of_their_demands() {
    let scores =
        |flags: &str| table(&format!("centrality g.csv --directed --metrics betweenness {flags}"));
    let column = |[a, b, c, d, e]: [u32; 5]| {
        format!("vertex,betweenness a,{a} b,{b} c,{c} d,{d} e,{e} x,0 y,0 ")
    };
    assert_eq!(scores("--from a --to d,e"), column([0, 2, 2, 1, 0]));
    assert_eq!(scores("--from a --to d,e --endpoints"), column([2, 2, 2, 2, 1]));
    assert_eq!(
        scores("--from @homes.csv --to @homes.csv --demand people"),
        column([0, 20, 20, 20, 0])
    );
    assert_eq!(
        scores("--from @homes.csv --to @homes.csv --demand people --to-demand jobs"),
        column([0, 50, 50, 50, 0])
    );
    assert_eq!(scores("--from @homes.csv --demand people"), column([0, 30, 20, 10, 0]));
    let (_, errors) =
        run(&folder(), "centrality g.csv --from @homes.csv --to c --demand people").ends(0);
    assert!(errors.contains("1 empty cell") && errors.contains("--to has no column"), "{errors}");
}

#[test]
fn access_lists_the_nearest_destination_and_the_totals() {
    assert_eq!(
        table(
            "access g.csv --to @homes.csv --from d,a,x --opportunities jobs --radius 4,8 --decay linear"
        ),
        "vertex,nearest,distance,total_4,total_8 d,e,4,0,2.75 a,a,0,1,1 x,,inf,0,0 "
    );
    assert_eq!(table("access g.csv --to e,a --from c"), "vertex,nearest,distance c,a,3 ");
    let found = run(&folder(), "access g.csv --to a,e --radius 4").json();
    let figures =
        ["origins", "unreached", "mean_distance", "mean_total"].map(|key| found[key].as_f64());
    assert_eq!(figures, [7.0, 2.0, 1.6, 5.0 / 7.0].map(Some));
}

#[test]
fn the_map_of_access_shows_service_areas() {
    let folder = Folder::default();
    for (radii, legend) in [("6", "nearest to 45"), ("3,6", "a destination within 3")] {
        run(
            &folder,
            &format!("access gen:grid,w=20,h=20 --to 45,333 --radius {radii} --plot map.svg"),
        )
        .text();
        assert!(folder.read("map.svg").contains(legend), "{radii}");
    }
}

#[test]
fn what_makes_no_sense_is_refused_with_its_cure() {
    let folder = folder();
    for (words, status, phrases) in [
        ("centrality g.csv --radius -1", 2, ["no distance", "--radius 0"]),
        ("centrality g.csv --radius 2,nan", 2, ["no distance", "--radius 0"]),
        ("centrality g.csv --radius 2,2.0", 2, ["twice", "once"]),
        ("centrality g.csv --radius 2 --algorithm phast", 2, ["phast", "--algorithm auto"]),
        ("centrality g.csv --radius 2 --symmetry 7", 2, ["all pairs", "drop --symmetry"]),
        ("centrality g.csv --endpoints --metrics closeness", 2, ["--endpoints", "--metrics"]),
        ("centrality g.csv --demand people", 2, ["--demand", "--from @FILE"]),
        ("centrality g.csv --to @homes.csv --demand folk", 1, ["\"folk\"", "\"people\""]),
        ("centrality g.csv --from @bad.csv --demand people", 1, ["row 2", "0 or more"]),
        ("access g.csv --to @bad.csv --radius 1 --opportunities people", 1, ["row 2", "0 or more"]),
        ("access g.csv --to a --radius 1 --opportunities jobs", 1, ["no column", "@FILE"]),
        ("access g.csv --to a --decay linear", 2, ["decay", "give --radius"]),
        ("access g.csv --to a --plot map.svg", 2, ["a place", "--coordinates"]),
    ] {
        run(&folder, words).fails(status, &phrases);
    }
}

#[test]
fn ranks_and_checkpoints_give_the_same_tables() {
    let everywhere = Vec::from_iter((0..3600).map(|v| v.to_string())).join("\n");
    for job in ["centrality --metrics stress,closeness", "access --to @all.txt"] {
        let folder = Folder::default();
        folder.write("all.txt", &everywhere);
        let job = format!("{job} gen:grid,w=60,h=60,max-weight=99 -o out.csv --device cpu");
        let written = |flags: &str, ranks: usize| {
            let result = farness(&format!("{job} {flags}")).within(&folder).ranks(ranks).json();
            (result["run"]["resumed_units"].as_u64() > Some(0), folder.read("out.csv"))
        };
        let (_, alone) = written("--radius 100,300 --algorithm dijkstra", 1);
        let ranks = *rank_counts(&[1, 2]).last().unwrap();
        assert!(
            written("--radius 100,300 --checkpoint c", ranks) == (false, alone.clone()),
            "{job}"
        );
        assert!(written("--radius 100,300 --checkpoint c", 1) == (true, alone), "{job}");
        let other = farness(&format!("{job} --radius 100,301 --checkpoint c"));
        other.within(&folder).fails(1, &["another graph or job"]);
    }
}

#[test]
fn scores_within_a_radius_equal_those_of_igraph_with_a_cutoff() {
    let Some(mut python) = python("igraph") else { return };
    let (folder, graph) = (Folder::default(), "gen:grid,w=40,h=30,max-weight=9");
    farness(&format!("convert {graph} -o g.mtx")).within(&folder).text();
    run(&folder, "centrality g.mtx --metrics all --radius 7,40 -o g.csv").text();
    let script = concat!(env!("CARGO_MANIFEST_DIR"), "/compare_igraph.py");
    let output = python.args([script, "--radius=7,40"]).arg(folder.path("g")).output().unwrap();
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
}

#[test]
fn the_jobs_within_a_walk_of_each_cell_are_known() {
    let files = ["osm.pbf", "hexgrid.csv", "walk_jobs_1500.csv"]
        .map(|name| data(&format!("maps/poa_{name}")));
    let [Some(city), Some(cells), Some(known)] = files else { return };
    let (folder, cells) = (Folder::default(), format!("@{cells}"));
    let words = "access --profile osmnx-walk --opportunities jobs --radius 1500 -o out.csv";
    run(&folder, words).args([&city, "--from", &cells, "--to", &cells]).text();
    let (found, known) = (folder.read("out.csv"), std::fs::read_to_string(known).unwrap());
    assert!(found.starts_with("vertex,nearest,distance,total,snap_distance\n"));
    let differs = |(found, known): &(&str, &str)| {
        let cells: Vec<_> = found.split(',').collect();
        *known != format!("{},{}", cells[0], cells[3])
    };
    // A cell whose distance is within centimetres of the radius may fall on either side.
    let (differing, rows) =
        (found.lines().zip(known.lines()).filter(differs).count(), known.lines().count());
    assert!(
        found.lines().count() == rows && 200 * differing <= rows,
        "{differing} of {rows} differ"
    );
}
